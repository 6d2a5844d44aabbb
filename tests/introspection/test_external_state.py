"""Players that keep state outside self, or use chance, are refused with the place and the cause."""

import array
import collections
import datetime
import functools
import heapq
import logging
import os
import random
import threading
import time
import types

import networkx
import numpy
import pytest
from support.exploring import refutation

from advgame import Algorithm, IndependentSet, IntervalScheduling, Problem, verify
from advgame.errors import Untrustworthy

P3 = IntervalScheduling(3)
STAR = IndependentSet(networkx.Graph({0: [1, 2, 3], 4: []}))

SEEN = []
MEMO = {}
CALLS = 0
LOCAL = threading.local()
ARRAY = numpy.zeros(2, int)
LONG_LIST = [0] * 1000
MARKS = IntervalScheduling(9).schedule([(0, 9)])
TABLES = ({}, {}, {}, {})
BOX = [TABLES[0]]
ORDER = dict.fromkeys(range(4))
RING = {1, 2, 3}


def doing(action):
    class Doing(Algorithm):
        armed = False

        def decide(self, request):
            action(self, request)
            return self.fits(request)

    return Doing()


def count_call(player, request):
    global CALLS
    CALLS += 1


def with_default(player, request, seen={}):  # noqa: B006
    seen[request] = True


def counting_in_a_closure():
    steps = 0

    def step(player, request):
        nonlocal steps
        steps += 1

    return step


def import_random(player, request):
    import random

    random.random()


@functools.cache
def listed(request):
    return list(request)


class CachedMethod(Algorithm):
    @functools.cache  # noqa: B019
    def decide(self, request):
        return self.fits(request)


class Loads(array.array):
    pass


STEPS = iter(range(10**9))
LOADS = Loads("i", [0])

REFUSED = {
    "a global list": (doing(lambda _, request: SEEN.append(request)), "changes SEEN"),
    "a global memo": (doing(lambda _, request: MEMO.setdefault(request, 1)), "changes MEMO"),
    "a global counter": (doing(count_call), "changes the global CALLS"),
    "a class attribute": (
        doing(lambda player, r: setattr(type(player), "armed", r == (2, 3))),
        "Doing.armed",
    ),
    "a closure": (doing(counting_in_a_closure()), "changes steps"),
    "an iterator": (doing(lambda *_: next(STEPS)), "changes STEPS"),
    "a default": (doing(with_default), "a default of with_default"),
    "the problem": (doing(lambda player, r: setattr(player.problem, "last", r)), "attribute last"),
    "a set's order": (doing(lambda *_: RING.add(RING.pop())), "changes RING"),
    "a thread's own": (doing(lambda *_: LOCAL), "LOCAL .* cannot be watched"),
    "a subclass of an array": (doing(lambda *_: LOADS), "LOADS .* cannot be watched"),
    "a cached method": (CachedMethod(), r"CachedMethod.decide \(.*line \d+\) has self .* Remove the cache"),
    "a cached list": (doing(lambda _, request: listed(request)), "cache of listed .* holds a list"),
    "random": (doing(lambda *_: random.random()), "uses random .* randomness"),
    "an import of random": (doing(import_random), "uses random .* randomness"),
    "numpy.random": (doing(lambda *_: numpy.random.random()), "uses numpy.random .* randomness"),
    "the time": (doing(lambda *_: time.time()), "uses time .* the clock"),
    "the date": (doing(lambda *_: datetime.datetime.now()), "uses datetime .* the clock"),
}


@pytest.mark.parametrize("place", REFUSED)
def test_a_player_is_refused_with_the_cause(place):
    player, cause = REFUSED[place]
    with pytest.raises(Untrustworthy, match=cause):
        refutation(player, IntervalScheduling(3), "3*ALG >= OPT")


def test_the_refusal_has_the_line_and_the_remedy():
    line = count_call.__code__.co_firstlineno + 2
    with pytest.raises(Untrustworthy, match=rf"test_external_state.py, line {line}\).* attribute of self"):
        refutation(doing(count_call), P3, "3*ALG >= OPT")


def mark(player, count):
    MARKS.remove(min(MARKS))
    MARKS.add((count, 9))


def put_last(player, count):
    ORDER[count] = ORDER.pop(count)


class Singleton(type):
    def __call__(cls):
        return INSTANCES[cls]


class Tracker(metaclass=Singleton):
    pass


class Shared:
    @functools.cached_property
    def counts(self):
        return [0]


@functools.wraps(heapq.heapify)
def wrapped_counts():
    return WRAPPED


def counts_in(module):
    return module.COUNTS


def in_list(counts, name):
    """The first item of the list that ``counts`` returns for a player."""
    return Place(lambda p: counts(p)[0], lambda p, n: counts(p).__setitem__(0, n), name)


INSTANCES = {Tracker: [0]}
SHARED = Shared()
WRAPPED = [0]
ALIASED = []
HUGE_LIST = [0] * 100_001
SETTINGS = types.ModuleType("settings_of_a_user")
SETTINGS.COUNTS = [0]

Place = collections.namedtuple("Place", "read write name")

PLACES = {
    "graph": Place(
        lambda p: p.problem.graph.graph["n"], lambda p, n: p.problem.graph.graph.update(n=n), "problem.graph"
    ),
    "schedule": Place(lambda p: min(MARKS)[0], mark, "MARKS"),
    "array": Place(lambda p: ARRAY[0], lambda p, n: ARRAY.fill(n), "ARRAY"),
    "list": Place(lambda p: LONG_LIST[0], lambda p, n: LONG_LIST.__setitem__(0, n), "LONG_LIST"),
    "environment": Place(lambda p: int(os.environ["N"]), lambda p, n: os.environ.update(N=str(n)), "environ"),
    "base class": Place(lambda p: Algorithm.n, lambda p, n: setattr(Algorithm, "n", n), "Algorithm.n"),
    "logger": Place(lambda p: p.log.level, lambda p, n: setattr(p.log, "level", n), "Sulks.log"),
    "identity": Place(
        lambda p: [BOX[0] is table for table in TABLES].index(True),
        lambda p, n: BOX.__setitem__(0, TABLES[n]),
        "BOX",
    ),
    "order": Place(lambda p: list(ORDER)[-1], put_last, "ORDER"),
    "a singleton": in_list(lambda p: Tracker(), "INSTANCES"),
    "a cached property": in_list(lambda p: SHARED.counts, "counts"),
    "a wrapper of a library's function": in_list(lambda p: wrapped_counts(), "WRAPPED"),
    "a module as an argument": in_list(lambda p: counts_in(SETTINGS), "SETTINGS.COUNTS"),
    "an attribute of a built-in problem": in_list(lambda p: p.problem.counts, "counts"),
    "an attribute of the graph": Place(
        lambda p: p.problem.graph.count, lambda p, n: setattr(p.problem.graph, "count", n), "problem.graph"
    ),
}


@pytest.mark.parametrize("place", PLACES)
def test_a_rare_change_that_start_undoes_is_not_missed(place, monkeypatch):
    read, write, name = PLACES[place]
    monkeypatch.setenv("N", "0")
    monkeypatch.setattr(Algorithm, "n", 0, raising=False)
    put_last(None, 0)
    star = IndependentSet(STAR.graph)
    star.counts = [0]

    class Sulks(Algorithm):
        """It rejects everything once 3, 2 and 1 have been blocked in that order."""

        log = logging.getLogger("sulks")

        def start(self):
            write(self, 0)

        def decide(self, vertex):
            if not self.fits(vertex) and read(self) == 3 - vertex:
                write(self, read(self) + 1)
            return bool(read(self) < 3) and self.fits(vertex)

    with pytest.raises(Untrustworthy, match=f"changes .*{name}|attribute {name} .*changes"):
        refutation(Sulks(), star, "ALG >= OPT - 2", prediction="none")


def test_a_global_that_start_makes_anew_is_not_taken_for_the_old_one():
    class Sulks(Algorithm):
        """It writes to the list through self, and reads it through the global."""

        def start(self):
            global ALIASED
            self.blocked = ALIASED = []

        def decide(self, vertex):
            if vertex == 3 and list(self.accepted) == [0, 4]:
                self.blocked.append(vertex)
            return not ALIASED and self.fits(vertex)

    with pytest.raises(Untrustworthy, match="changes the global ALIASED"):
        refutation(Sulks(), STAR, "ALG >= 0", prediction="none", max_requests=2)


def test_a_huge_list_is_compared_before_start_wipes_it():
    class Wipes(Algorithm):
        def start(self):
            HUGE_LIST[0] = 0

        def decide(self, vertex):
            if vertex == 3 and list(self.accepted) == [0, 4]:
                HUGE_LIST[0] = 1
            return self.fits(vertex)

    with pytest.raises(Untrustworthy, match="changes HUGE_LIST"):
        refutation(Wipes(), STAR, "ALG >= 0", prediction="none")


class Cheap(Algorithm):
    """It refuses the vertices that the problem's graph labels as dear."""

    def decide(self, vertex):
        return not self.problem.graph.nodes[vertex].get("dear") and self.fits(vertex)


def test_the_labels_of_a_problems_graph_reach_the_workers():
    problem = IndependentSet(networkx.empty_graph(2))
    problem.graph.nodes[1]["dear"] = True
    verdict = verify(Cheap(), problem, "ALG == OPT", workers=1)
    assert verdict.counterexample.requests == (1,)


def test_a_label_that_was_there_before_is_watched_too():
    problem = IndependentSet(networkx.empty_graph(2))
    problem.graph.nodes[1]["dear"] = False
    player = doing(lambda player, vertex: player.problem.graph.nodes[1].update(dear=vertex == 0))
    with pytest.raises(Untrustworthy, match="the problem's attribute graph"):
        refutation(player, problem, "ALG == OPT")


def test_a_problem_may_draw_its_conflicts_in_its_constructor_and_cache_a_table():
    class Drawn(Problem):
        def __init__(self, seed):
            self.clashing = random.Random(seed).sample(range(4), 2)

        @functools.cached_property
        def rivals(self):
            return {request: list(self.clashing) for request in self.clashing}

        def requests(self):
            return range(4)

        def conflict(self, a, b):
            return b in self.rivals.get(a, ())

    assert refutation("greedy", Drawn(1), "ALG == OPT") is None


@pytest.mark.slow
def test_compiled_helpers_are_looked_into():
    import numba

    toss = numba.njit(lambda: numpy.random.random() < 0.999999)
    with pytest.raises(Untrustworthy, match="randomness"):
        refutation(doing(lambda *_: toss()), P3, "3*ALG >= OPT")


@pytest.mark.parametrize(
    "use", ["getattr(rules, self.name)(request)", "import rules as late; late.rule(request)"]
)
def test_helpers_that_are_reached_late_are_watched(use, tmp_path):
    (tmp_path / "rules.py").write_text("SEEN = []\ndef rule(request):\n    SEEN.append(request)\n")
    imports = "advgame" if "import" in use else "advgame, rules"
    (tmp_path / "mine.py").write_text(
        f"import {imports}\nclass Mine(advgame.Algorithm):\n    name = 'rule'\n"
        f"    def decide(self, request):\n        {use}\n        return False\n"
    )
    with pytest.raises(Untrustworthy, match=r"changes (rules\.)?SEEN"):
        refutation(f"{tmp_path / 'mine.py'}:Mine", P3, "ALG == 0")

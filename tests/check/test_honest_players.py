"""Trust with one more line. Each such player gets a verdict, or else the true cause and its remedy."""

import collections
import dataclasses
import datetime
import functools
import itertools
import logging
import operator
import os
import queue
import re
import sys
import types

import networkx
import numpy
import pytest
from support.exploring import explorer_for, refutation, slices

import advgame
from advgame import Algorithm, IntervalScheduling, Problem, measures, verify
from advgame.conflict.check.explicit.explorer import Explorer
from advgame.conflict.check.scope import Scope, Subject

BOUND = "ALG >= OPT - 2*eta"
P4 = IntervalScheduling(4)
PAUSE = datetime.timedelta(minutes=5)


class Plan(set):
    pass


class Tally(collections.Counter):
    pass


@dataclasses.dataclass(frozen=True)
class Span:
    length: int


@functools.singledispatch
def length(request):
    return 0


@length.register
def _(request: tuple):
    return request[1] - request[0]


@functools.cache
def span_of(request):
    return Span(request[1] - request[0])


@functools.cache
def plan_of(problem, prediction):
    return problem.optimum(prediction)


def local_class(plan):
    class Holder:
        def __contains__(self, request):
            return request in plan

    return Holder()


def local_dataclass(plan):
    @dataclasses.dataclass
    class Holder:
        plan: object

    return Holder(plan)


def trust_and(make=lambda player: None, step=lambda player, request: None):
    class Honest(Algorithm):
        def start(self):
            self.plan = self.problem.optimum(self.prediction)
            self.extra = make(self)

        def decide(self, request):
            step(self, request)
            return request in self.plan

    return Honest()


MERGED = {
    "a subclass of set": trust_and(lambda player: Plan(player.plan)),
    "a subclass of Counter": trust_and(lambda player: Tally(player.plan)),
    "the keys of a dict": trust_and(lambda player: dict.fromkeys(player.plan).keys()),
    "a class made in start": trust_and(lambda player: local_class(player.plan)),
    "a dataclass made in start": trust_and(lambda player: local_dataclass(player.plan)),
    "a named tuple made in start": trust_and(lambda player: collections.namedtuple("Pair", "a b")(1, 2)),
    "a graph": trust_and(lambda player: networkx.Graph(list(player.plan))),
    "an array": trust_and(lambda player: numpy.zeros(3)),
    "a bound method": trust_and(lambda player: (player.fits, player.decide, player.plan.route)),
    "a logger": trust_and(lambda player: logging.getLogger("honest")),
    "a simulation": trust_and(
        lambda player: player.simulate("trust"), lambda player, r: player.extra.offer(r)
    ),
    "a duration": trust_and(lambda player: PAUSE + datetime.timedelta(1), lambda player, _: player.extra * 2),
    "singledispatch": trust_and(step=lambda player, request: length(request)),
    "a cached dataclass": trust_and(step=lambda player, request: span_of(request)),
    "the first of a set": trust_and(lambda player: {3, 11, 19}, lambda player, _: next(iter(player.extra))),
}


def nodes_of(algorithm):
    results = list(slices(explorer_for(algorithm, P4), BOUND))
    assert results[-1].found is None
    return sum(result.nodes for result in results)


@pytest.mark.parametrize("extra", MERGED)
def test_the_extra_line_adds_no_states(extra):
    assert nodes_of(MERGED[extra]) == nodes_of(trust_and())


def test_a_set_may_be_popped_and_refilled():
    player = trust_and(lambda player: {1, 2, 3}, lambda player, _: player.extra.add(player.extra.pop()))
    assert refutation(player, P4, BOUND) is None


def test_a_cached_function_may_be_called_with_the_prediction():
    player = trust_and(lambda player: plan_of(player.problem, player.prediction))
    assert refutation(player, IntervalScheduling(3), BOUND) is None


@pytest.mark.slow
@pytest.mark.parametrize("extra", ["singledispatch", "a class made in start", "a cached dataclass"])
def test_such_a_player_travels_to_the_workers(extra):
    verdict = verify(MERGED[extra], IntervalScheduling(3), BOUND, workers=1)
    assert verdict, verdict.reason


GROWING = {
    "a log": (trust_and(lambda player: [], lambda player, r: player.extra.append(r)), "keeps taking new"),
    "a set": (trust_and(lambda player: set(), lambda player, r: player.extra.add(r)), "keeps taking new"),
    "a generator": (trust_and(lambda player: (n for n in itertools.count())), "type generator"),
    "a queue": (trust_and(lambda player: queue.PriorityQueue(), lambda p, r: p.extra.put(r)), "type lock"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "extra", ["a log", *(pytest.param(name, marks=pytest.mark.slow) for name in list(GROWING)[1:])]
)
def test_an_attribute_that_keeps_states_apart_is_named(extra):
    player, cause = GROWING[extra]
    verdict = verify(player, IntervalScheduling(5), BOUND, workers=1)
    assert verdict.status == "unknown"
    assert "time limit" not in verdict.reason
    assert "self.extra" in verdict.reason
    assert cause in verdict.reason
    assert "state_key(self)" in verdict.reason


@pytest.mark.parametrize(("m", "is_hopeless"), [(4, False), (5, True)])
def test_one_graph_shows_whether_a_set_of_the_requests_seen_is_too_much(m, is_hopeless):
    player, _ = GROWING["a set"]
    scope = Scope.of(IntervalScheduling(m))
    explorer = Explorer(Subject(player, scope, measures.eta), list(scope.stages())[3])
    first = next(slices(explorer, BOUND))
    assert "self.extra" in first.advice
    assert first.is_hopeless == is_hopeless


def test_the_state_key_that_is_suggested_helps():
    class Logging(Algorithm):
        def start(self):
            self.log = []

        def decide(self, request):
            self.log.append(request)
            return self.fits(request)

        def state_key(self):
            return None

    verdict = verify(Logging(), IntervalScheduling(5), "5*ALG >= OPT", workers=1)
    assert verdict
    assert verdict.assumptions == ("states with an equal state_key() and equal holdings behave alike",)


@pytest.mark.slow
def test_honest_uses_of_libraries_are_not_refused():
    log = logging.getLogger("honest")
    pattern = re.compile("a")
    end = operator.itemgetter(1)
    graph = networkx.path_graph(3)
    table = types.MappingProxyType({1: 2})

    class Honest(Algorithm):
        tie = "first"

        @functools.cached_property
        def ends(self):
            return []

        def decide(self, request):
            log.debug("%s", (pattern.match("a"), end(request), graph.degree[0], table[1], self.ends))
            print(os.environ.get("DEBUG"), numpy.minimum(*request), file=sys.stderr)
            return self.tie != "random" and self.fits(request) and advgame.Accept()

    verdict = verify(Honest(), IntervalScheduling(2), "2*ALG >= OPT", workers=1)
    assert verdict, verdict.reason


@pytest.mark.slow
def test_a_problem_may_have_requests_of_its_own_class():
    @dataclasses.dataclass(frozen=True)
    class Job:
        size: int

    class Jobs(Problem):
        def requests(self):
            return map(Job, range(1, 4))

        def conflict(self, a, b):
            return abs(a.size - b.size) == 1

        def profit(self, request):
            return request.size

    assert verify("greedy", Jobs(), "2*ALG >= OPT", workers=1)
    assert verify("greedy", Jobs(), "2*ALG/OPT > 1", workers=1).counterexample.requests == (Job(1), Job(2))

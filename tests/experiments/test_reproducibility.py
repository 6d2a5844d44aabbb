"""Results depend on the seed alone, or a warning says what else they depend on."""

import functools
import threading
from random import random

import pytest
from advgame.strategies import TraceWorkload
from support.submissions import algorithm, write

from advgame import Adversary, Algorithm, IntervalScheduling, Results, play, sweep, tournament
from advgame.experiments.isolation import leak_of, watch_for_leaks

COUNTS = {"calls": 0}


def test_results_depend_on_neither_workers_nor_company():
    one = tournament(["crs", "greedy"], ["random:n=8", "phases:c=2|3"], repetitions=30, workers=1, seed=5)
    two = tournament(
        ["trust", "greedy", "crs"], ["phases:c=3|2", "random:n=8"], repetitions=30, workers=2, seed=5
    )

    assert {row._replace(game=0) for row in one} < {row._replace(game=0) for row in two}
    assert len({(row.repetition, row.opt, row.eta) for row in two if row.adversary == "random:n=8"}) == 30
    for row in one.games[::17]:
        assert one.replay(row).moves == play(row.algorithm, row.adversary, seed=row.seed).moves


def test_a_player_that_bypasses_its_coins_is_seeded_all_the_same():
    class Gambler(Algorithm):
        def decide(self, request):
            import numpy

            return random() + numpy.random.random() < 1 and self.fits(request)

    one, two = (tournament(Gambler, "random:n=20", repetitions=6, workers=workers) for workers in (1, 2))

    assert one.games == two.games
    assert one.warnings == ()


def test_state_on_a_class_is_named_in_a_warning_that_is_kept(tmp_path, caplog):
    class Remembers(Algorithm):
        seen = []

        def decide(self, request):
            self.seen.append(request)
            return False

    class Counts(Adversary):
        problem = IntervalScheduling(1)
        games = 0

        def attack(self):
            type(self).games += 1
            yield (0, 1)

    tournament(Remembers, Counts, out=tmp_path)

    assert "the algorithm Remembers changes the class attribute Remembers.seen" in caplog.text
    assert "the adversary Counts changes the class attribute Counts.games" in Results(tmp_path).warnings[1]
    assert "Remembers.seen" in sweep(TraceWorkload().trace, Remembers, steps=1).warnings[0]


class UsesGlobal(Algorithm):
    def decide(self, request):
        COUNTS["calls"] += 1
        return False


class UsesDefault(Algorithm):
    def decide(self, request, seen=[]):  # noqa: B006
        seen.append(request)
        return False


class AddsAttribute(Algorithm):
    def decide(self, request):
        AddsAttribute.last = request
        return False


class Honest(Algorithm):
    LOCK = threading.Lock()
    TABLE = {1: [2]}

    def start(self):
        self.seen = []

    @staticmethod
    @functools.cache
    def length(request):
        return request[1] - request[0]

    def decide(self, request):
        self.seen.append(self.length(request) + random())
        return False


@pytest.mark.parametrize(
    ("kind", "named"),
    [
        (UsesGlobal, "the global COUNTS"),
        (UsesDefault, "argument of decide()"),
        (AddsAttribute, "Attribute.last"),
    ],
)
def test_other_state_that_outlives_a_game_is_named(kind, named):
    template = kind()
    watch_for_leaks(template)
    play(template, "phases")
    assert named in leak_of(template)


def test_state_in_self_and_caches_get_no_warning():
    template = Honest()
    watch_for_leaks(template)
    play(template, "phases")
    assert leak_of(template) == ""


def test_state_in_a_helper_is_named(tmp_path):
    source = algorithm("import helper; helper.calls += 1; return False")
    write(tmp_path, {"alg.py": source, "helper.py": "calls = 0"})
    (warning,) = tournament(tmp_path, "phases").warnings
    assert "the global calls" in warning

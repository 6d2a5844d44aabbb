"""Results depend on the seed alone."""

import functools
import os
from fractions import Fraction
from random import random

import pytest
from advgame.strategies import TraceWorkload
from support.submissions import algorithm, write

from advgame import Adversary, Algorithm, Instance, IntervalScheduling, play, sweep, tournament


@pytest.mark.slow
def test_results_depend_on_neither_workers_nor_company():
    one = tournament(["crs", "greedy"], ["random:n=8", "phases:c=2|3"], repetitions=30, workers=1, seed=5)
    two = tournament(
        ["trust", "greedy", "crs"], ["phases:c=3|2", "random:n=8"], repetitions=30, workers=2, seed=5
    )

    assert {row._replace(game=0) for row in one} < {row._replace(game=0) for row in two}
    assert len({(row.repetition, row.opt, row.eta) for row in two if row.adversary == "random:n=8"}) == 30
    for row in one.games[::17]:
        assert one.replay(row).moves == play(row.algorithm, row.adversary, seed=row.seed).moves


@pytest.mark.slow
def test_a_player_that_bypasses_its_coins_is_seeded_all_the_same():
    class Gambler(Algorithm):
        def decide(self, request):
            import numpy

            return random() + numpy.random.random() < 1 and self.fits(request)

    one, two = (tournament(Gambler, "random:n=20", repetitions=6, workers=workers) for workers in (1, 2))

    assert one.games == two.games
    assert one.warnings == ()


NEXT = "return first() and self.fits(request)"
STATES = {
    "global": "SEEN = []\ndef first():\n    SEEN.append(1)\n    return len(SEEN) == 1",
    "class": "class K: n = 0\ndef first():\n    K.n += 1\n    return K.n == 1",
    "attribute": "class K: pass\ndef first():\n    new = not hasattr(K, 'n')\n    K.n = 1\n    return new",
    "default": "def first(seen=[]):\n    seen.append(1)\n    return len(seen) == 1",
    "closure": "first = (lambda seen: lambda: seen.append(1) or len(seen) == 1)([])",
    "generator": "TURNS = (n == 0 for n in range(999))\ndef first(): return next(TURNS)",
    "toggle": "ON = False\ndef first():\n    global ON\n    ON = not ON\n    return ON",
    "helper": "def first():\n    import helper\n    helper.calls += 1\n    return helper.calls == 1",
}
ONE = Instance(IntervalScheduling(1), [], [(0, 1)])


@pytest.mark.slow
@pytest.mark.parametrize("state", STATES)
def test_no_state_passes_from_one_game_to_the_next(tmp_path, state):
    write(tmp_path, {"alg.py": algorithm(NEXT, STATES[state]), "helper.py": "calls = 0"})
    results = tournament(tmp_path / "alg.py", ONE, repetitions=12, workers=1)
    assert [row.alg for row in results] == [1] * 12


def test_no_state_passes_between_falls_of_the_coins_or_on_the_other_side():
    class Tires(Algorithm):
        games = 0

        def decide(self, request):
            Tires.games += 1
            return self.coins.integer(4) > 0 and Tires.games == 1

    class Grows(Adversary):
        problem = IntervalScheduling(50)
        games = 0

        def attack(self):
            Grows.games += 1
            return [(n, n + 1) for n in range(Grows.games)]

    rows = tournament(Tires, Grows, repetitions=3, workers=1)
    assert {row.scores[:2] for row in rows} == {(Fraction(3, 4), 1)}


@pytest.mark.slow
def test_no_state_passes_between_the_levels_of_a_sweep(tmp_path):
    write(tmp_path, {"alg.py": algorithm(NEXT, STATES["global"])})
    assert [row.alg for row in sweep(TraceWorkload().trace, tmp_path, steps=4, workers=1)] == [1] * 4


@pytest.mark.parametrize(
    ("end", "status", "reason"),
    [("os._exit(5)", "crash", "status 5"), ("os.abort()", "crash", "SIGABRT"), ("1 / 0", "error", "ZeroDiv")],
)
def test_a_game_in_a_fork_fails_like_any_other(tmp_path, end, status, reason):
    write(tmp_path, {"alg.py": algorithm(f"next(TURNS); {end}", "import os; TURNS = (n for n in range(9))")})
    (row,) = tournament(tmp_path, ONE)
    assert row.status == status
    assert reason in row.reason


def test_a_player_without_such_state_is_not_forked():
    class Honest(Algorithm):
        TABLE = {1: [2]}

        @staticmethod
        @functools.cache
        def cached(request):
            return [request]

        def decide(self, request):
            import numpy

            self.seen = self.cached(request), random(), numpy.random.random()
            raise ValueError(os.getpid())

    rows = tournament(Honest, ONE, repetitions=5, workers=1)
    assert len({row.reason for row in rows}) == 1

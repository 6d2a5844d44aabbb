"""Conflict problems, written as online ones, must get the answers of their own solver."""

from fractions import Fraction

import pytest
from support.online import Adapted, subsets

from advgame import IntervalScheduling, best_constant, frontier, solve


@pytest.mark.parametrize(
    "claim",
    [
        "ALG >= OPT - eta",
        "ALG >= OPT - 0.99*eta",
        pytest.param("ALG >= OPT/2", marks=pytest.mark.slow),
        pytest.param("ALG > OPT - 1", marks=pytest.mark.slow),
    ],
)
def test_solve_agrees(claim):
    problem = IntervalScheduling(2)
    direct = solve(problem, claim, workers=1)
    adapted = solve(Adapted(problem), claim, workers=1)
    assert adapted.status == direct.status
    assert adapted.reason.split(";")[0] == direct.reason.split(";")[0]


def test_the_best_ratio_agrees():
    problem = IntervalScheduling(2)
    assert best_constant(problem, ratio=True, workers=1).ratio == Fraction(1, 2)
    assert best_constant(Adapted(problem), ratio=True, workers=1).ratio == Fraction(1, 2)


@pytest.mark.parametrize(
    "prediction", subsets([(0, 1), (0, 2), (1, 2)])[1:], ids=lambda each: str(sorted(each))
)
def test_the_curve_agrees(prediction, in_process):
    problem = IntervalScheduling(2)
    direct = frontier(problem, prediction=prediction)
    assert frontier(Adapted(problem), prediction=prediction).curve == direct.curve


@pytest.mark.slow
def test_the_randomized_ratio_agrees():
    assert frontier(Adapted(IntervalScheduling(3)), prediction=frozenset()).ratio == Fraction(5, 9)

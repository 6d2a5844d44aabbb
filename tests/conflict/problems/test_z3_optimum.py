import networkx
import pytest
from support.problems import Coprime

import advgame
from advgame import DisjointPaths, IndependentSet, IntervalScheduling, LimitReached, Matching
from advgame.conflict.problems import z3_optimum
from advgame.conflict.problems.z3_optimum import IntervalCertificate, Z3Optimum
from advgame.game.problem import BACKEND


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [IntervalScheduling(3, weight="length"), Matching.complete(4), DisjointPaths(networkx.cycle_graph(4))],
    ids=str,
)
def test_the_exhaustive_comparison_with_z3(problem):
    assert advgame.check_opt(problem)


def test_z3_notices_a_wrong_optimum(monkeypatch):
    problem = IntervalScheduling(400)
    many = [(start, start + 3) for start in range(300)]
    assert advgame.certify_opt(problem, many, many[5:], opt=100, eta=2)
    for wrong in ({"opt": 99}, {"opt": 101}, {"eta": 1}):
        assert advgame.certify_opt(problem, many, many[5:], **wrong).status == "refuted"
    large = Matching.complete(11)
    assert advgame.certify_opt(large, large.requests(), opt=5)
    monkeypatch.setattr("advgame.conflict.problems.intervals.earliest_end", lambda intervals: intervals[:1])
    assert advgame.check_opt(IntervalScheduling(2)).status == "refuted"


UNITS = [(start, start + 1) for start in range(50)]
RISING = {point: point for point in range(51)}


@pytest.mark.parametrize(
    "certificate",
    [
        pytest.param(IntervalCertificate(UNITS[:-1], RISING), id="the solution earns less than the bound"),
        pytest.param(IntervalCertificate(UNITS[:-1], RISING | {50: 49}), id="the bound is too low"),
        pytest.param(IntervalCertificate([UNITS[0], *UNITS], RISING | {50: 51}), id="the solution overlaps"),
    ],
)
def test_z3_rejects_a_false_certificate(monkeypatch, certificate):
    monkeypatch.setattr(z3_optimum, "propose_certificate", lambda profits: certificate)
    with pytest.raises(LimitReached, match="Z3 rejected the certificate"):
        Z3Optimum(IntervalScheduling(50)).opt(UNITS)


def test_z3_rejects_a_bound_that_falls(monkeypatch):
    intervals = [*UNITS, (51, 52)]
    falling = IntervalCertificate(UNITS[:1], RISING | {51: 0, 52: 1})
    monkeypatch.setattr(z3_optimum, "propose_certificate", lambda profits: falling)
    with pytest.raises(LimitReached, match="Z3 rejected the certificate"):
        Z3Optimum(IntervalScheduling(52)).opt(intervals)


def test_profits_too_large_for_boolean_constraints():
    problem = IntervalScheduling(10**12, weight="length")
    assert Z3Optimum(problem).opt([(0, 10**9), (5, 10**11), (10**9, 10**10)]) == 10**11 - 5


@pytest.mark.parametrize(
    ("problem", "opt"),
    [
        (IntervalScheduling(3), 3),
        (DisjointPaths.star(4), 2),
        (DisjointPaths(networkx.cycle_graph(4)), 4),
        (Matching.complete(5), 2),
        (IndependentSet(networkx.cycle_graph(5)), 2),
        (Coprime(), 29),
    ],
    ids=["path", "star", "cycle", "matching", "independent set", "own"],
)
def test_z3_never_touches_the_backend(problem, opt):
    assert Z3Optimum(problem).opt(problem.requests()) == opt
    assert BACKEND not in vars(problem)

import networkx
import pytest

import advgame
from advgame import Copies, DisjointPaths, IntervalScheduling, Matching, best_constant, forces, solve, verify

BOUND = "ALG >= OPT - eta"
THEOREM_2 = "eta == 0 or ALG > OPT - 2*eta"
PAPER = [(1, 2), (2, 3), (3, 4), (4, 5), (6, 7), (7, 8)]


@pytest.fixture(scope="module")
def theorem_2():
    return solve(DisjointPaths.star(8), THEOREM_2, prediction=PAPER, workers=1).adversary


@pytest.mark.slow
def test_the_solver_finds_theorem_2(theorem_2):
    verdict = forces(Copies(theorem_2, 2), "eta >= 2 and ALG <= OPT - 2*eta")
    assert verdict.status == "holds"
    assert max(len(leaf.requests) for leaf in verdict.leaves) == 12


def test_a_solved_adversary_prints_as_its_tree(theorem_2):
    assert "├─ accept" in str(theorem_2)


def test_a_solved_adversary_plays_in_a_tournament(theorem_2):
    rows = advgame.tournament(["greedy", "trust"], [theorem_2], workers=1)
    assert [row.opt - row.alg >= 2 for row in rows] == [True, True]


@pytest.mark.slow
def test_the_shipped_answer_on_the_smallest_star():
    result = advgame.run_scenario("smallest-star")
    assert result
    assert [check.verdict.status for check in result.checks] == ["refuted", "holds", "holds", "holds"]


@pytest.mark.slow
def test_the_shipped_bounds_with_revocation():
    result = advgame.run_scenario("revocation")
    assert result
    assert len(result.checks) == 9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "claim", "options"),
    [
        (IntervalScheduling(3), BOUND, {}),
        (IntervalScheduling(3, revocable=True, order="sorted"), "ALG == OPT", {"prediction": "none"}),
        pytest.param(
            IntervalScheduling(4),
            BOUND,
            {"prediction": [(0, 2), (1, 3), (2, 4), (0, 4)]},
            marks=pytest.mark.slow,
        ),
        pytest.param(
            DisjointPaths(networkx.cycle_graph(4)),
            BOUND,
            {"max_predicted": 2, "error": "hamming"},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_verify_confirms_the_algorithm_that_was_found(problem, claim, options):
    algorithm = solve(problem, claim, workers=1, **options).algorithm
    verdict = verify(algorithm, problem, claim, workers=1, **options)
    assert verdict.status == "holds", verdict.reason


def test_the_best_constant_is_bounded_from_both_sides():
    best = best_constant(IntervalScheduling(2), workers=1)
    assert best.constant == 1
    assert best.upper.status == "holds"
    assert forces(best.lower.adversary, "ALG <= OPT - eta").status == "holds"


@pytest.mark.slow
def test_the_best_constant_on_the_papers_star():
    assert best_constant(DisjointPaths.star(8), prediction=PAPER).constant == 2


def test_there_may_be_no_best_constant():
    assert best_constant(IntervalScheduling(2), error="false-positives", workers=1).constant is None


def test_the_scope_says_what_was_covered_and_assumed():
    def own(problem, prediction, requests):
        return len(set(prediction) ^ set(requests))

    verdict = solve(Matching(networkx.path_graph(3)), "ALG >= (1 - gamma) * OPT", error=own, workers=1)
    assert verdict.status == "holds"
    assert "(the edges {(0, 1), (1, 2)})" in verdict.scope
    assert "inputs with OPT = 0 are not judged" in verdict.scope
    assert verdict.assumptions == ("the error measure depends on nothing but its arguments",)


def test_a_game_with_too_many_requests_is_unknown():
    verdict = solve(IntervalScheduling(100), "ALG >= 0")
    assert verdict.status == "unknown"
    assert "games are solved up to 45" in verdict.reason


def test_a_game_that_takes_too_long_is_unknown():
    verdict = solve(IntervalScheduling(6), BOUND, timeout=0.5, workers=1)
    assert verdict.status == "unknown"
    assert "time limit" in verdict.reason

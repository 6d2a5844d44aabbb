"""``forces`` on online problems."""

import math

import pytest
from support.online import Knapsack, RandomProblem, brute_opt

from advgame import Adversary, AdvgameError, Instance, LimitReached, NotApplicable, OnlineProblem, forces
from advgame.check.case_analysis import CaseAnalysis, Contest
from advgame.claims.claim import Claim
from advgame.measures import eta
from advgame.online import backend


def leaves_of(adversary, claim="ALG == ALG", trusting=False):
    analysis = CaseAnalysis(Contest(adversary, eta), Claim(claim), trusting, math.inf, 600)
    analysis.run()
    return analysis.leaves


def totals(problem, state, requests):
    """The total of every sequence of moves."""
    if not requests:
        return [0]
    moves = problem.moves(state, requests[0])
    return [amount + rest for _, after, amount in moves for rest in totals(problem, after, requests[1:])]


def test_the_last_day_forces_the_ratio_of_ski_rental():
    verdict = forces("last-day:b=4", "ALG >= (2 - 1/b)*OPT")
    assert verdict.status == "holds"
    assert len(verdict.leaves) == 9
    assert "with OPT computed from the problem's moves" in verdict.scope
    assert "Z3" not in verdict.scope


def test_it_forces_no_more():
    verdict = forces("last-day:b=4", "ALG > 7/4*OPT")
    assert verdict.status == "refuted"
    assert verdict.reason.startswith("ALG = 7, OPT = 4")


def test_there_is_a_leaf_for_every_sequence_of_moves():
    for seed in range(20):
        problem = RandomProblem(seed, signed=True)
        requests = problem.listed + problem.listed[:1]
        leaves = leaves_of(Instance(problem, None, requests))
        assert sorted(leaf.alg for leaf in leaves) == sorted(totals(problem, problem.initial, requests))
        assert {leaf.opt for leaf in leaves} == {brute_opt(problem, requests)}


def test_a_problem_that_is_drawn_anew_in_each_game_is_not_trusted():
    class Redraws(Adversary):
        problem = RandomProblem(0)

        def start(self):
            self.problem = RandomProblem(None)

        def attack(self):
            return []

    with pytest.raises(LimitReached, match="randomness that bypasses"):
        leaves_of(Redraws())


def test_a_step_shows_its_hint():
    leaf, _ = leaves_of(Instance(OnlineProblem.named("bits", 1), None, [((0, 1), True)]))
    assert leaf.steps == (("request (0, 1) with the hint True", "action False"),)


def test_a_wrong_opt_is_caught_beyond_what_a_game_confirms(monkeypatch):
    class Flattering(Knapsack):
        def opt(self, requests):
            return 100

    monkeypatch.setattr(backend, "_CONFIRMING_MOVES", 0)
    with pytest.raises(AdvgameError, match="returns 100, but the best total of its moves is 1"):
        leaves_of(Instance(Flattering(1, [(1, 1)]), None, [(1, 1)]))


class Sized(Knapsack):
    N = 3


class Nothing(Adversary):
    problem = Sized(1, [(1, 1)])

    def attack(self):
        return []


@pytest.mark.parametrize("name", ["m", "k", "N"])
def test_a_claim_cannot_use_the_sizes_of_conflict_problems(name):
    with pytest.raises(AdvgameError, match=f"cannot use {name}.*f-string"):
        leaves_of(Nothing(), f"ALG <= {name}*OPT")


def test_a_claim_can_count_the_requests():
    assert [leaf.holds for leaf in leaves_of(Nothing(), "n == 0")] == [True]


def test_trusting_needs_a_plan():
    with pytest.raises(NotApplicable, match="trusting is for conflict problems"):
        leaves_of(Nothing(), trusting=True)

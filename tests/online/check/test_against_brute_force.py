"""Seeded random problems and algorithms, against the engine and plain recursion on every short input."""

import math
from fractions import Fraction

import pytest
from support.online import RandomProblem, all_inputs, brute_opt
from support.online_checks import findings

from advgame import AdvgameError, Algorithm, Instance, expect

LENGTH = 4


class Tabled(Algorithm):
    """Looks its move and its next bit up. With ``tosses`` it plays one of two tables, chosen at the start."""

    def __init__(self, seed, tosses=False):
        self.seed = seed
        self.tosses = tosses

    def start(self):
        self.bit = 0
        self.table = self.seed + (self.tosses and self.coins.flip(Fraction(1, 3)))

    def decide(self, request):
        problem = self.problem
        digits = hash((self.table, self.bit, problem.states.index(self.state), problem.listed.index(request)))
        self.bit = digits // 7 % 2
        moves = problem.table[self.state, request]
        action, _, _ = moves[digits // 101 % len(moves)]
        return action


def scores(algorithm, problem, requests):
    return expect(algorithm, Instance(problem, None, requests)).alg, brute_opt(problem, requests)


def all_scores(algorithm, problem):
    return [(requests, *scores(algorithm, problem, requests)) for requests in all_inputs(problem, LENGTH)]


def badness(problem, alg, opt):
    sign = 1 if problem.goal == "min" else -1
    if opt == 0:
        return math.inf if alg else -math.inf
    return sign * Fraction(alg, opt)


def seeds(quick, in_all):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, in_all))]


@pytest.mark.parametrize("seed", seeds(20, 50))
def test_a_bounded_check_finds_a_shortest_breach_if_there_is_one(seed):
    problem = RandomProblem(seed, signed=True)
    problem.repeats = seed % 5 != 0
    algorithm = Tabled(seed, tosses=seed % 2 == 0)
    breaches = [
        len(sent) for sent, alg, opt in all_scores(algorithm, problem) if abs(alg - opt) > 4 - len(sent) / 2
    ]

    found = findings(algorithm, problem, "max(ALG - OPT, OPT - ALG) <= 4 - n/2", max_requests=LENGTH)

    assert (found.breach and len(found.breach.input.arrivals)) == min(breaches, default=None)


@pytest.mark.parametrize("seed", seeds(30, 80))
def test_ratios_bound_every_short_input_and_their_cycles_replay(seed):
    problem = RandomProblem(seed)
    algorithm = Tabled(seed, tosses=seed % 3 == 0)
    sign = 1 if problem.goal == "min" else -1
    played = all_scores(algorithm, problem)
    worst_short = max(badness(problem, alg, opt) for _, alg, opt in played)
    if worst_short == -math.inf:
        with pytest.raises(AdvgameError, match="OPT is 0"):
            findings(algorithm, problem, max_requests=LENGTH)
        return

    assert sign * findings(algorithm, problem, max_requests=LENGTH).ratio == worst_short

    found = findings(algorithm, problem, patience=0.3)
    if found.why_unfinished:
        assert "work functions do not close" in found.why_unfinished
        return
    assert sign * found.ratio >= worst_short
    if found.additive is not None:
        assert max(sign * (alg - found.asymptotic_ratio * opt) for _, alg, opt in played) <= found.additive

    [witness] = found.worst
    if not witness.input.cycle:
        assert badness(problem, witness.alg, witness.opt) == sign * found.ratio
    if found.cycle is not None:
        assert (
            badness(problem, *one_turn(algorithm, problem, found.cycle.input))
            == sign * found.asymptotic_ratio
        )


def one_turn(algorithm, problem, given):
    """What the second turn of the cycle adds to ALG and to OPT, by the engine."""
    listed = problem.__advgame_backend__.requests
    before, after = (
        expect(algorithm, given._replace(turns=turns).instance(problem, [None], listed)) for turns in (1, 2)
    )
    return after.alg - before.alg, after.opt - before.opt


@pytest.mark.parametrize("seed", seeds(15, 40))
def test_claims_of_any_length_with_amounts_of_both_signs(seed):
    problem = RandomProblem(seed, signed=True)
    algorithm = Tabled(seed)
    sign = 1 if problem.goal == "min" else -1

    found = findings(algorithm, problem, f"{sign}*(ALG - OPT) < 6", patience=0.3)

    if found.breach is None:
        assert max(sign * (alg - opt) for _, alg, opt in all_scores(algorithm, problem)) < 6
    else:
        game = expect(
            algorithm, found.breach.input.instance(problem, [None], problem.__advgame_backend__.requests)
        )
        assert sign * (game.alg - game.opt) >= 6

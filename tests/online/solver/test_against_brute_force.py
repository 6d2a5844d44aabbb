"""Seeded random problems, against plain recursion and against the engine."""

import random
from fractions import Fraction
from functools import cache

import pytest
from support.online import RandomAlgorithm, RandomProblem, all_inputs, brute_opt

from advgame import Instance, LimitReached, best_constant, frontier, play, solve
from advgame.claims.claim import Claim, Values

pytestmark = pytest.mark.usefixtures("in_process")


def has_a_ratio(problem):
    return any(brute_opt(problem, [request]) for request in problem.requests())


SEEDS = [
    pytest.param(seed, marks=[pytest.mark.slow] if seed >= 16 else [])
    for seed in range(80)
    if has_a_ratio(RandomProblem(seed))
]


class Predicted(RandomProblem):
    """It has repeats or not, and hints or an up-front prediction that cannot be hashed."""

    def __init__(self, seed, signed=False):
        super().__init__(seed, signed)
        self.repeats = seed % 4 < 2
        self.hints = (False, True) if seed % 2 else None

    def predictions(self):
        return [None] if self.hints else [[0], [1], [2]]

    def error(self, prediction, requests):
        first = self.listed[0]
        if self.hints is None:
            return abs(prediction[0] - sum(request == first for request in requests))
        pairs = zip(requests, prediction, strict=True) if self.repeats else prediction.items()
        return sum(hint != (request == first) for request, hint in pairs)


def values_on(problem, prediction, arrivals, alg):
    requests = [request for request, _ in arrivals] if problem.hints else list(arrivals)
    if problem.hints:
        prediction = tuple(hint for _, hint in arrivals) if problem.repeats else dict(arrivals)
    return Values(alg, brute_opt(problem, requests), problem.error(prediction, requests), 0, len(arrivals))


def can_guarantee(problem, text, horizon):
    """Minimax with nothing merged, and nothing pruned from OPT."""
    claim = Claim(text)
    inputs = set(all_inputs(problem, horizon))
    arrivals = [each[0] for each in inputs if len(each) == 1]

    def is_safe(prediction, sent, state, alg):
        if not claim.holds(values_on(problem, prediction, sent, alg)):
            return False
        for arrival in arrivals:
            longer = (*sent, arrival)
            moves = problem.moves(state, arrival[0] if problem.hints else arrival)
            if longer in inputs and not any(is_safe(prediction, longer, to, alg + x) for _, to, x in moves):
                return False
        return True

    return all(is_safe(prediction, (), problem.initial, 0) for prediction in problem.predictions())


def some_claim(problem, seed, error=""):
    chance = random.Random(seed)
    slack = f"({chance.choice([0, 0, 1, 2])}{error})"
    link = chance.choice(["=", "=", ""])
    if problem.goal == "min":
        return f"ALG <{link} {chance.choice([1, '5/4', 2])}*OPT + {slack}"
    return f"ALG >{link} {chance.choice([1, '4/5', '1/2'])}*OPT - {slack}"


def is_true_of(text, game):
    return Claim(text).holds(Values(game.alg, game.opt, game.eta, 0, len(game.requests)))


def check_players(verdict, problem, horizon):
    """The algorithm must meet the claim on every input, and the adversary beat some algorithms."""
    if verdict.status == "refuted":
        for seed in range(4):
            assert not is_true_of(verdict.claim, play(RandomAlgorithm(seed), verdict.adversary))
        return

    assert verdict.status == "holds"
    for prediction in problem.predictions():
        for arrivals in all_inputs(problem, horizon):
            assert is_true_of(verdict.claim, play(verdict.algorithm, Instance(problem, prediction, arrivals)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("error", ["", " + eta/2"])
def test_a_bounded_game_agrees_with_plain_minimax(seed, error):
    problem = Predicted(seed, signed=seed % 3 == 0)
    claim = some_claim(problem, seed, error)
    verdict = solve(problem, claim, max_requests=3)

    assert bool(verdict) == can_guarantee(problem, claim, 3)
    check_players(verdict, problem, 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_adversary_is_quicker_than_the_one_found(seed):
    problem = RandomProblem(seed, signed=True)
    verdict = solve(problem, "ALG == OPT", max_requests=4)

    longest = max((len(leaf.requests) for leaf in verdict.leaves), default=5)
    assert can_guarantee(problem, "ALG == OPT", longest - 1)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("signed", [False, True])
def test_the_game_of_any_length_agrees_with_a_long_one(seed, signed, monkeypatch):
    monkeypatch.setattr("advgame.online.solver.energy.MAX_FUNCTIONS", 200)
    monkeypatch.setattr("advgame.online.solver.verdicts.MAX_HORIZON", 8)
    problem = RandomProblem(seed, signed)
    claim = some_claim(problem, seed)
    verdict = solve(problem, claim)
    if verdict.status == "unknown":
        assert "does not close" in verdict.reason
        return

    check_players(verdict, problem, 3)
    if verdict:
        assert solve(problem, claim, max_requests=8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_ratios_are_in_order_and_tight(seed, monkeypatch):
    monkeypatch.setattr("advgame.online.solver.energy.MAX_FUNCTIONS", 200)
    problem = RandomProblem(seed)
    sign = 1 if problem.goal == "min" else -1
    bounded = best_constant(problem, ratio=True, max_requests=3)
    assert sign * frontier(problem, max_requests=3).ratio <= sign * bounded.ratio

    if bounded.constant is not None:
        link = "<=" if sign > 0 else ">="
        better = bounded.ratio - Fraction(sign, 1000)
        assert can_guarantee(problem, f"ALG {link} {bounded.ratio}*OPT", 3)
        assert not can_guarantee(problem, f"ALG {link} {better}*OPT", 3)

    try:
        best = best_constant(problem, ratio=True)
    except LimitReached as limit:
        if "does not close" not in str(limit):
            raise
        return
    assert sign * bounded.ratio <= sign * best.ratio
    assert sign * best.asymptotic_ratio <= sign * best.ratio
    if best.upper is not None:
        check_players(best.upper, problem, 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_algorithm_beats_the_ratio_on_the_hard_inputs(seed):
    problem = RandomProblem(seed)
    found = frontier(problem, max_requests=3)
    best = min if problem.goal == "min" else max

    @cache
    def best_expected(sent, state):
        """The best reply to the distribution, each amount weighted by the chance that it arises."""
        total = 0
        for request in problem.requests():
            longer = (*sent, request)
            chance = sum(p for each, p in found.hard_inputs.items() if each[: len(longer)] == longer)
            if chance:
                moves = problem.moves(state, request)
                total += best(chance * amount + best_expected(longer, after) for _, after, amount in moves)
        return total

    opt = sum(p * brute_opt(problem, each) for each, p in found.hard_inputs.items())
    if opt:
        assert best_expected((), problem.initial) == found.ratio * opt
    else:
        assert best_expected((), problem.initial) > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_each_step_of_a_staircase_is_tight_and_no_better_than_with_coins(seed):
    problem = Predicted(seed)
    stairs = frontier(problem, max_requests=2, deterministic=True)
    curve = frontier(problem, max_requests=2)
    sign = 1 if problem.goal == "min" else -1
    link = "<=" if sign > 0 else ">="

    def is_possible(robustness, consistency):
        return can_guarantee(
            problem, f"ALG {link} {robustness}*OPT and (eta > 0 or ALG {link} {consistency}*OPT)", 2
        )

    for robustness, consistency in stairs.curve:
        assert is_possible(robustness, consistency)
        assert not is_possible(robustness - Fraction(sign, 1000), consistency)
        if curve.curve:
            assert not is_possible(robustness, consistency - Fraction(sign, 1000))
            assert sign * curve.consistency(robustness) <= sign * consistency

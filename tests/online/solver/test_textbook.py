"""Known values of ski rental, paging, list update, matching, knapsack and intervals."""

import math
from fractions import Fraction

import pytest
from support.online import Knapsack, ListUpdate

from advgame import (
    AdvgameError,
    Instance,
    OnlineProblem,
    best_constant,
    frontier,
    solve,
)

pytestmark = pytest.mark.usefixtures("in_process")

named = OnlineProblem.named
slow = pytest.mark.slow


class EndlessPath(OnlineProblem):
    """Sorted intervals. The state is how long the machine stays busy, and the request 0 moves one slot on."""

    goal = "max"
    initial = 0

    def __init__(self, longest, weighted):
        self.longest = longest
        self.weighted = weighted

    def requests(self):
        return range(self.longest + 1)

    def moves(self, busy, length):
        if length == 0:
            yield False, max(0, busy - 1), 0
            return
        yield False, busy, 0
        if busy == 0:
            yield True, length, length if self.weighted else 1


@pytest.mark.parametrize("b", range(2, 7))
class TestSkiRental:
    def test_the_best_ratio_for_any_length(self, b):
        assert best_constant(named("ski-rental", b), ratio=True).ratio == 2 - Fraction(1, b)

    def test_the_best_ratio_up_to_a_length(self, b):
        assert best_constant(named("ski-rental", b), ratio=True, max_requests=3 * b).ratio == 2 - Fraction(
            1, b
        )

    def test_the_best_randomized_ratio(self, b):
        found = frontier(named("ski-rental", b), max_requests=3 * b, prediction=1)
        assert found.ratio == 1 / (1 - (1 - Fraction(1, b)) ** b)


@pytest.mark.parametrize("b", [2, 3, 4, pytest.param(5, marks=slow), pytest.param(6, marks=slow)])
def test_the_staircase_of_ski_rental(b):
    corners = [(Fraction(b + j - 1, j), Fraction(b + j - 1, b)) for j in range(1, b + 1)]
    assert list(frontier(named("ski-rental", b), max_requests=3 * b, deterministic=True).curve) == corners


def test_consistency_steps_between_the_corners_of_a_staircase():
    found = frontier(named("ski-rental", 4), max_requests=12, deterministic=True)
    assert [found.consistency(each) for each in ("7/4", 1.9, 3, 99)] == [1.75, 1.75, 1.25, 1]
    with pytest.raises(AdvgameError, match="robustness must be at least 7/4"):
        found.consistency(1.7)


@pytest.mark.parametrize(
    ("b", "consistencies"),
    [(3, ["11/8", "7/6", "1"]), (4, ["311/216", "11/9", "13/12"]), (5, ["3787/2560", "399/320", "11/10"])],
)
def test_the_randomized_frontier_of_ski_rental(b, consistencies):
    found = frontier(named("ski-rental", b), max_requests=3 * b)
    assert [str(found.consistency(each)) for each in (1.5, 2, 3)] == consistencies


def test_an_algorithm_has_its_point_on_the_frontier():
    found = frontier(named("ski-rental", 4), max_requests=12)
    assert found.point("psk:trust=1/2") == (Fraction(11, 4), Fraction(5, 4))


def test_where_opt_is_bounded_the_asymptotic_ratio_is_marked_as_empty():
    best = best_constant(named("ski-rental", 4), ratio=True)
    assert (best.opt_is_bounded, best.asymptotic_ratio, best.additive) == (True, 1, 3)


def test_ski_rental_has_the_constant_1():
    assert best_constant(named("ski-rental", 4), max_requests=12).constant == 1


def test_a_smaller_constant_is_refuted_with_the_prediction_b():
    verdict = solve(named("ski-rental", 4), "ALG <= OPT + 0.99*eta", max_requests=12)
    assert verdict.adversary.prediction == 4


@pytest.mark.parametrize(("k", "pages"), [(2, 3), (2, 4), (3, 4), (3, 5), pytest.param(4, 6, marks=slow)])
def test_paging_has_the_ratio_k(k, pages):
    best = best_constant(named("paging", k, pages=pages), ratio=True)
    assert (best.ratio, best.asymptotic_ratio, best.additive, best.opt_is_bounded) == (k, k, 0, False)


def test_no_additive_constant_helps_paging_below_k():
    verdict = solve(named("paging", 3, pages=5), "ALG <= 2.999999*OPT + 1000000")
    assert verdict.status == "refuted"


def test_the_horizon_is_part_of_the_randomized_ratio_of_paging():
    ratios = [frontier(named("paging", 2, pages=3), max_requests=n).ratio for n in range(1, 5)]
    assert ratios == [1, 1.5, 1.5, 1.5]


@pytest.mark.parametrize(("items", "ratio"), [(2, "4/3"), (3, "3/2")])
def test_list_update(items, ratio):
    assert best_constant(ListUpdate(items), ratio=True).asymptotic_ratio == Fraction(ratio)


@pytest.mark.parametrize(("n", "randomized"), [(2, "3/4"), (3, "13/18")])
def test_bipartite_matching(n, randomized):
    problem = named("bipartite", n)
    assert best_constant(problem, ratio=True, max_requests=n).ratio == Fraction(1, 2)
    assert frontier(problem, max_requests=n).ratio == Fraction(randomized)


@pytest.mark.parametrize("capacity", [2, 3, 4])
def test_knapsack(capacity):
    problem = Knapsack(capacity, [(size, size) for size in range(1, capacity + 1)])
    assert best_constant(problem, ratio=True).ratio == Fraction(1, capacity)
    assert frontier(problem, max_requests=capacity).ratio == Fraction(capacity, 2 * capacity - 1)


@pytest.mark.parametrize(
    ("values", "length", "deterministic", "randomized"),
    [((1, 2), 4, "1/2", "2/3"), pytest.param((1, 2, 4), 6, "3/8", "1/2", marks=slow)],
)
def test_knapsack_with_unit_sizes(values, length, deterministic, randomized):
    problem = Knapsack(2, [(1, value) for value in values])
    assert frontier(problem, max_requests=length, deterministic=True).ratio == Fraction(deterministic)
    assert frontier(problem, max_requests=length).ratio == Fraction(randomized)


@pytest.mark.parametrize(("m", "ratio"), [(2, "1"), (3, "2/3"), pytest.param(4, "1/2", marks=slow)])
def test_two_machines(m, ratio):
    assert best_constant(named("machines", m, k=2), ratio=True).ratio == Fraction(ratio)


@slow
def test_two_machines_have_the_constant_1():
    assert best_constant(named("machines", 3, k=2)).constant == 1


@slow
def test_a_curve_that_is_too_large_leaves_the_ratio_and_says_why():
    found = frontier(named("machines", 3, k=2))
    assert found.ratio == Fraction(4, 5)
    with pytest.raises(AdvgameError, match="give one prediction"):
        found.consistency(0.5)


def test_one_bit_for_each_interval_has_the_constant_1():
    assert best_constant(named("bits", 2)).constant == 1


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("longest", [1, 2, 3, 4])
def test_sorted_intervals_on_an_endless_path(longest, weighted):
    assert best_constant(EndlessPath(longest, weighted), ratio=True).ratio == Fraction(1, longest)


def test_the_prefixes_of_one_sequence_have_a_frontier():
    problem = named("ski-rental", 4)
    sequence = Instance(problem, 12, ["day"] * 12)
    assert frontier(sequence).curve == frontier(problem, max_requests=12, prediction=12).curve


class Guess(OnlineProblem):
    """The first answer guesses the second request, and a wrong guess costs 1."""

    def requests(self):
        return [0, 1]

    def moves(self, guess, request):
        if guess is None:
            yield from [(0, 0, 0), (1, 1, 0)]
        else:
            yield None, "over", int(guess == 1 - request)


def test_a_cost_where_opt_is_0_makes_every_strict_ratio_infinite():
    assert best_constant(Guess(), ratio=True).ratio == math.inf
    assert best_constant(Guess(), ratio=True, max_requests=2).ratio == math.inf
    assert frontier(Guess(), max_requests=2, deterministic=True).ratio == math.inf


def test_no_coin_mends_a_cost_where_opt_is_0():
    class Priced(Guess):
        def requests(self):
            return [0, 1, 2]

        def moves(self, guess, request):
            return [(None, "over", 1)] if request == 2 else super().moves(guess, request)

    assert frontier(Priced(), max_requests=2).ratio == math.inf
    assert frontier(Guess(), max_requests=2).ratio == math.inf

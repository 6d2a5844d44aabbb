"""Ratios from the textbooks, on inputs of any length and up to a length."""

import math
from fractions import Fraction

import pytest
from support.online import Adapted, AdaptedTrust, Knapsack, ListUpdate, MoveToFront
from support.online_checks import LFU, RandomEviction, check, findings, paging, ski, worst

from advgame import Algorithm, IntervalScheduling, OnlineProblem

slow = pytest.mark.slow


class Bit(Algorithm):
    def start(self):
        self.bits = [self.coins.flip() for _ in self.state]

    def decide(self, item):
        self.bits[item] = not self.bits[item]
        if not self.bits[item]:
            return self.state
        return (item, *(other for other in self.state if other != item))


class Transpose(Algorithm):
    def decide(self, item):
        order = list(self.state)
        place = order.index(item)
        order.insert(max(0, place - 1), order.pop(place))
        return tuple(order)


class EndlessPath(OnlineProblem):
    """Sorted intervals. The state is how long the machine stays busy, and 0 moves one slot on."""

    goal = "max"
    initial = 0

    def __init__(self, longest):
        self.longest = longest

    def requests(self):
        return range(self.longest + 1)

    def moves(self, busy, length):
        yield False, busy if length else max(0, busy - 1), 0
        if length and not busy:
            yield True, length, 1


@pytest.mark.parametrize(
    ("algorithm", "problem", "ratio"),
    [
        ("lru", paging(2, 3), 2),
        ("lru", paging(3, 4, start="empty"), 3),
        ("lru", paging(3, 5), 3),
        ("fifo", paging(2, 4), 2),
        ("fifo", paging(3, 4), 3),
        ("marking", paging(2, 3), Fraction(3, 2)),
        ("marking", paging(2, 4), 2),
        ("marking", paging(3, 4), Fraction(11, 6)),
        ("marking", paging(3, 5), Fraction(8, 3)),
        (LFU(cap=1), paging(), math.inf),
        (LFU(cap=4), paging(), math.inf),
        (MoveToFront(), ListUpdate(2), Fraction(4, 3)),
        (MoveToFront(), ListUpdate(3), Fraction(3, 2)),
        (MoveToFront(), ListUpdate(3, first=0), 2),
        (Transpose(), ListUpdate(3), 2),
        (Bit(), ListUpdate(3, first=0), Fraction(7, 4)),
        ("greedy", EndlessPath(2), Fraction(1, 2)),
        ("greedy", EndlessPath(5), Fraction(1, 5)),
        pytest.param("lru", paging(5, 7), 5, marks=slow),
        pytest.param("fifo", paging(4, 6), 4, marks=slow),
        pytest.param(MoveToFront(), ListUpdate(4), Fraction(8, 5), marks=slow),
        pytest.param(Bit(), ListUpdate(4, first=0), Fraction(7, 4), marks=slow),
    ],
    ids=str,
)
def test_strict_and_asymptotic_ratios(algorithm, problem, ratio):
    found = findings(algorithm, problem)

    assert found.ratio == ratio
    assert found.asymptotic_ratio == ratio


@pytest.mark.parametrize(
    ("algorithm", "problem", "ratio"),
    [
        ("break-even", ski(4), Fraction(7, 4)),
        ("psk", ski(4), Fraction(11, 4)),
        ("psk", ski(5), Fraction(14, 5)),
        ("psk:trust=1/3", ski(6), Fraction(23, 6)),
        ("first-free", OnlineProblem.named("bipartite", 3), Fraction(1, 2)),
        ("ranking", OnlineProblem.named("bipartite", 2), Fraction(3, 4)),
        ("ranking", OnlineProblem.named("bipartite", 3), Fraction(13, 18)),
        ("greedy", Knapsack(4, [(size, size) for size in (1, 2, 3, 4)]), Fraction(1, 4)),
    ],
    ids=str,
)
def test_where_opt_is_bounded_a_finite_input_has_the_strict_ratio(algorithm, problem, ratio):
    found = worst(algorithm, problem)

    assert found.ratio == ratio
    assert found.witness.ratio == ratio
    assert found.asymptotic_witness is None


def test_ski_rental_costs_a_constant():
    found = worst("break-even", ski(4))

    assert found.asymptotic_ratio == 0
    assert found.additive == 7


@pytest.mark.parametrize(
    ("algorithm", "b", "ratio"),
    [("psk", 4, Fraction(5, 4)), ("psk", 5, Fraction(7, 5)), ("psk:trust=1/3", 6, Fraction(7, 6))],
)
def test_consistency_is_the_ratio_with_a_perfect_prediction(algorithm, b, ratio):
    assert worst(algorithm, ski(b), prediction="perfect", max_requests=4 * b).ratio == ratio


def test_the_bound_of_purohit_svitkina_and_kumar():
    assert check("psk", ski(4), "ALG <= min(3*OPT, 3/2*OPT + 2*eta)", max_requests=16).status == "holds"


def test_a_given_prediction_is_the_only_one_tried():
    found = check("psk", ski(4), "ALG <= OPT + eta", prediction=2, max_requests=16).counterexample

    assert (found.prediction, found.alg, found.opt, found.eta) == (2, 11, 4, 6)


@pytest.mark.parametrize(
    ("algorithm", "length", "ratio"),
    [
        (LFU(), 4, 2),
        (LFU(), 8, 6),
        (RandomEviction(), 3, Fraction(7, 4)),
        (RandomEviction(), 8, Fraction(255, 128)),
    ],
    ids=str,
)
def test_paging_up_to_a_length(algorithm, length, ratio):
    assert findings(algorithm, paging(), max_requests=length).ratio == ratio


@pytest.mark.parametrize("length", [4, pytest.param(5, marks=slow)])
def test_blind_oracle_loses_at_most_the_error(length):
    assert check("blind-oracle", paging(hints=3), "ALG <= OPT + eta", max_requests=length).status == "holds"


def test_blind_oracle_can_lose_the_whole_error():
    found = check("blind-oracle", paging(hints=3), "ALG <= OPT + 0.99*eta", max_requests=5).counterexample

    assert len(found.requests) == 4
    assert (found.alg, found.opt, found.eta) == (4, 3, 1)


def test_a_worst_case_merges_inputs_where_there_are_too_many_to_group_by_error():
    found = worst("blind-oracle", paging(hints=3), max_requests=7)

    assert found.ratio == Fraction(7, 3)
    assert list(found.by_eta.values()) == [found.witness]
    assert "too many" in found.scope


@slow
def test_ranking_on_four_vertices():
    assert worst("ranking", OnlineProblem.named("bipartite", 4), max_requests=4).ratio == Fraction(67, 96)


@pytest.mark.parametrize(("m", "ratio"), [(2, 1), (3, Fraction(2, 3))])
def test_first_fit_on_two_machines(m, ratio):
    assert worst("first-fit", OnlineProblem.named("machines", m, k=2), prediction=frozenset()).ratio == ratio


@slow
def test_the_least_constant_of_trust_on_two_machines():
    verdict = check(
        "trust-machines", OnlineProblem.named("machines", 3, k=2), "ALG >= OPT - c*eta", least="c"
    )

    assert verdict.least == Fraction(3, 2)


def test_following_the_bits_loses_at_most_the_error():
    assert check("follow-bits", OnlineProblem.named("bits", 3), "ALG >= OPT - eta").status == "holds"


def test_greedy_has_its_ratio_through_an_adapter():
    assert worst("greedy", Adapted(IntervalScheduling(4)), prediction=frozenset()).ratio == Fraction(1, 4)


@pytest.mark.parametrize(
    ("claim", "status"), [("ALG >= OPT - 2*eta", "holds"), ("ALG >= OPT - eta", "refuted")]
)
def test_trust_has_its_verdicts_through_an_adapter(claim, status):
    assert check(AdaptedTrust(), Adapted(IntervalScheduling(3)), claim).status == status

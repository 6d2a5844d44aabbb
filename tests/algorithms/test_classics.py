"""The classic algorithms, on inputs that tell them apart."""

from fractions import Fraction

import pytest

from advgame import Instance, NotApplicable, OnlineProblem, expect, play, run_scenario
from advgame.formats.problems import parse_problem


@pytest.mark.parametrize(
    ("algorithm", "problem", "prediction", "requests", "actions"),
    [
        ("break-even", "ski-rental:3", None, ["day"] * 4, (False, False, True, False)),
        ("psk:trust=1/2", "ski-rental:3", 3, ["day"] * 3, (False, True, False)),
        ("psk:trust=2/3", "ski-rental:3", 2, ["day"] * 5, (False, False, False, False, True)),
        ("lru", "paging:2", None, [0, 2, 1], (None, 1, 0)),
        ("fifo", "paging:2", None, [0, 2, 1], (None, 0, None)),
        ("blind-oracle", "paging:2,hints=3", None, [(0, 3), (1, 3), (2, 1)], (None, None, 1)),
        ("blind-oracle", "paging:2,hints=3", None, [(1, 3), (0, 2), (2, 2)], (None, None, 0)),
        ("first-fit", "machines:3", None, [(0, 2), (0, 1), (1, 2), (1, 3)], (0, 1, 1, False)),
        (
            "trust-machines",
            "machines:3",
            {(0, 1), (0, 2), (2, 3), (1, 3)},
            [(2, 3), (0, 3), (1, 3)],
            (1, False, 0),
        ),
        (
            "follow-bits",
            "bits:2",
            None,
            [((0, 1), False), ((0, 2), True), ((1, 2), True)],
            (False, True, False),
        ),
        ("first-free", "bipartite:2", None, [{0, 1}, {0}, {0, 1}], (0, None, 1)),
    ],
)
def test_an_algorithm_follows_its_rule(algorithm, problem, prediction, requests, actions):
    assert play(algorithm, Instance(parse_problem(problem), prediction, requests)).actions == actions


def test_marking_evicts_a_random_unmarked_page():
    assert expect("marking", Instance(parse_problem("paging:3"), None, [3, 0, 1])).alg == Fraction(11, 6)


def test_ranking_on_the_triangle():
    instance = Instance(OnlineProblem.named("bipartite", 3), None, [{0, 1, 2}, {0, 1}, {0}])
    assert expect("ranking", instance).ratio == Fraction(13, 18)


@pytest.mark.parametrize("algorithm", ["lru", "fifo"])
def test_the_missing_page_costs_k_times_opt(algorithm):
    assert play(algorithm, "missing-page:k=5").ratio == 5


@pytest.mark.parametrize(
    ("algorithm", "adversary"),
    [("lru", "last-day"), ("psk", "missing-page"), ("blind-oracle", "missing-page"), ("ranking", "dyadic")],
)
def test_an_algorithm_declines_other_problems(algorithm, adversary):
    with pytest.raises(NotApplicable):
        play(algorithm, adversary)


@pytest.mark.slow
def test_the_textbook_is_reproduced():
    result = run_scenario("classics")
    assert len(result.checks) == 25
    assert [finding.name for finding in result.checks if not finding.met] == []

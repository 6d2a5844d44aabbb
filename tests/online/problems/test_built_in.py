"""The fast code of the built-in problems, against their moves and their definitions."""

import pickle
import random
from itertools import combinations

import pytest

from advgame import AdvgameError, OnlineProblem
from advgame.formats.problems import parse_problem
from advgame.game.problem import Foul, backend_of
from advgame.online.backend import OnlineBackend
from advgame.online.position import best_totals


@pytest.mark.parametrize(
    "text",
    [
        "ski-rental:4",
        "paging:2,pages=3",
        "paging:2,pages=4,hints=3",
        "paging:2,pages=4,start=empty",
        "paging:2,pages=4,hints=3,start=full",
        "machines:4,k=2",
        "bits:3",
        "bits:3,revocable=true",
        "bipartite:3",
    ],
)
def test_a_problem_is_written_as_it_is_read(text):
    problem = parse_problem(text)
    assert str(problem) == text
    assert eval(repr(problem)) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("paging", "write the problem as paging:K"),
        ("paging:0", "K in paging:K must be from 1"),
        ("paging:3,pages=2", "cannot start full"),
        ("paging:3,page=5", "Did you mean 'pages'"),
        ("paging:3,start=warm", "full or empty"),
        ("ski-rental:1/2", "B in ski-rental:B"),
        ("bits:3,revocable=2", "true or false"),
        ("bipartite:40", "from 1 to 16"),
    ],
)
def test_a_bad_problem_is_refused(text, complaint):
    with pytest.raises(AdvgameError, match=complaint):
        parse_problem(text)


@pytest.mark.parametrize("start", ["full", "empty"])
@pytest.mark.parametrize("k", [1, 2, 3])
def test_beladys_rule_is_optimal_on_every_prefix(k, start):
    problem = OnlineProblem.named("paging", k, pages=k + 3, start=start)
    backend = backend_of(problem)
    chance = random.Random(k)
    for _ in range(25):
        pages = chance.choices(range(k + 3), k=chance.randrange(30))
        assert problem.opt(pages) == OnlineProblem.opt(problem, pages)
        assert list(backend.opt_by_prefix(pages)) == list(best_totals(backend, pages))


def test_the_short_cut_of_paging_agrees_with_its_moves():
    problem = OnlineProblem.named("paging", 2, pages=3)

    def outcome(backend, *move):
        try:
            return backend.option(*move)
        except Foul as foul:
            return str(foul)

    for state in map(frozenset, [(), (0,), (0, 1), (1, 2)]):
        for page in range(3):
            for action in (None, False, True, 0, 1, 2, 3):
                plain = outcome(OnlineBackend(problem), state, page, action)
                assert outcome(backend_of(problem), state, page, action) == plain


def test_the_error_of_hints_is_their_distance_from_the_truth():
    problem = OnlineProblem.named("paging", 2, hints=3)
    assert problem.error((3, 2, 2, 1), (0, 1, 2, 0)) == 1
    assert problem.error((1, 1, 1, 1), (0, 1, 2, 0)) == 5


@pytest.mark.parametrize(
    "text", ["machines:5,k=1", "machines:5,k=2", "machines:4,k=3", "bits:5,revocable=true"]
)
def test_the_greedy_optimum_of_intervals_is_that_of_the_moves(text):
    problem = parse_problem(text)
    chance = random.Random(0)
    for _ in range(25):
        intervals = chance.sample(list(problem.requests()), chance.randrange(7))
        assert problem.opt(intervals) == OnlineProblem.opt(problem, intervals)


def test_the_error_of_bits_is_the_least_harm_over_all_optima():
    problem = OnlineProblem.named("bits", 5)
    chance = random.Random(0)

    def harm(best, bits):
        missed = sum(not bits[interval] for interval in best)
        wrong = [interval for interval, bit in bits.items() if bit and interval not in best]
        return missed + sum(sum(a < d and c < b for c, d in best) - 1 for a, b in wrong)

    for _ in range(150):
        intervals = chance.sample(list(problem.requests()), chance.randrange(8))
        bits = {interval: chance.random() < 0.5 for interval in intervals}
        size = problem.opt(intervals)
        optima = [part for part in combinations(intervals, size) if problem.opt(part) == size]
        assert problem.error(bits, frozenset(intervals)) == min(harm(best, bits) for best in optima)

from fractions import Fraction
from itertools import product

import pytest
from support.online import ListUpdate, RandomProblem

from advgame import OnlineProblem
from advgame.online import work_functions
from advgame.online.work_functions import WorkFunctions


def closed(problem):
    work = WorkFunctions(problem)
    function = 0
    while function < len(work):
        assert function < 2000
        for request in work.requests:
            work.step(function, request)
        function += 1
    return work


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        (OnlineProblem.named("ski-rental", 4), 5),
        (OnlineProblem.named("ski-rental", 300), 301),
        (OnlineProblem.named("paging", 2, pages=3), 6),
        (OnlineProblem.named("paging", 2, pages=4), 22),
        (OnlineProblem.named("paging", 3, pages=5), 105),
        (ListUpdate(3), 19),
    ],
    ids=str,
)
def test_pruning_leaves_finitely_many_work_functions(problem, count):
    assert len(closed(problem)) == count


def assert_opt_is_exact(problem, work):
    for requests in product(problem.listed, repeat=4):
        function = work.start
        total = 0
        for request in requests:
            function, growth = work.step(function, request)
            total += growth
        assert total == problem.opt(requests)


@pytest.mark.slow
@pytest.mark.parametrize("signed", [False, True])
def test_pruning_keeps_opt_exact(signed):
    for seed in range(50):
        problem = RandomProblem(seed, signed)
        assert_opt_is_exact(problem, WorkFunctions(problem))


def test_opt_stays_exact_when_the_search_for_bounds_gives_up(monkeypatch):
    monkeypatch.setattr(work_functions, "_MIN_SWEEPS", 2)
    monkeypatch.setattr(work_functions, "_MAX_LEAD_WORK", 0)
    for seed in range(25):
        problem = RandomProblem(seed, signed=True)
        assert_opt_is_exact(problem, WorkFunctions(problem))


def test_the_lead_meets_its_inequalities():
    positive = 0
    for seed in range(100):
        problem = RandomProblem(seed, signed=True)
        sign = 1 if problem.goal == "min" else -1
        lead = WorkFunctions(problem).lead
        for ((t, s), bound), request in product(lead.items(), problem.listed):
            positive += bound > 0
            for _, s_after, x in problem.moves(s, request):
                replies = [
                    (t_after, y) for _, t_after, y in problem.moves(t, request) if (t_after, s_after) in lead
                ]
                assert min(sign * (y - x) + lead[t_after, s_after] for t_after, y in replies) <= bound
    assert positive > 0


def test_endless_states_are_not_pruned():
    class Counter(OnlineProblem):
        initial = 0

        def requests(self):
            return [1]

        def moves(self, state, request):
            yield None, state + 1, Fraction(1, 2)

    work = WorkFunctions(Counter())
    assert work.lead == {}
    assert work.step(work.start, 1).amount == Fraction(1, 2)

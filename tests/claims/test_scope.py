import networkx
import pytest

from advgame import DisjointPaths, IndependentSet, IntervalScheduling, Matching, Problem
from advgame.claims.coverage import games_on
from advgame.conflict.check.scope import Scope
from advgame.game.problem import backend_of


@pytest.mark.parametrize(
    "problem", [IntervalScheduling(3), DisjointPaths.star(4), Matching.complete(4)], ids=str
)
def test_a_name_that_fixes_the_problem_is_enough(problem):
    assert backend_of(problem).words() == str(problem)


@pytest.mark.parametrize("kind", [Matching, IndependentSet, DisjointPaths])
@pytest.mark.parametrize("size", [5, 100])
def test_graphs_of_one_size_have_different_scopes(kind, size):
    path = networkx.path_graph(size)
    fork = networkx.path_graph(size - 1)
    fork.add_edge(1, size - 1)
    assert Scope(kind(path)).games().words != Scope(kind(fork)).games().words
    assert len(Scope(kind(path)).games().words) < 250


def test_terminals_are_named():
    assert "the terminals {0, 2}" in games_on(DisjointPaths(networkx.cycle_graph(4), terminals=[0, 2])).words


def test_a_users_problem_is_named_with_its_requests():
    class Slots(Problem):
        def requests(self):
            return range(3)

        def conflict(self, a, b):
            return abs(a - b) == 1

    assert games_on(Slots()).words == "Slots (with the requests {0, 1, 2})"

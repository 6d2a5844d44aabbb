import subprocess
import sys
from itertools import combinations, pairwise

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import brute
from support.problems import Coprime

import advgame
from advgame import (
    AdvgameError,
    DisjointPaths,
    IndependentSet,
    IntervalScheduling,
    LimitReached,
    Matching,
)


@st.composite
def instances(draw):
    edges = draw(st.lists(st.sampled_from(list(combinations(range(6), 2))), min_size=1, max_size=8))
    graph = networkx.Graph(edges)
    problem = draw(
        st.sampled_from(
            [
                IntervalScheduling(7),
                IntervalScheduling(7, weight="length"),
                DisjointPaths(graph),
                DisjointPaths.star(6),
                DisjointPaths(networkx.minimum_spanning_tree(graph)),
                Matching(graph),
                IndependentSet(graph),
                Coprime(),
            ]
        )
    )
    return problem, draw(st.lists(st.sampled_from(list(problem.requests())), max_size=7, unique=True))


@pytest.mark.slow
@given(instances())
def test_opt_equals_brute_force_and_z3(instance):
    problem, requests = instance
    solution = problem.optimum(requests)
    assert problem.opt(requests) == brute.optimum(problem)(requests)
    assert problem.opt(requests) == sum(map(problem.profit, solution))
    assert solution <= set(requests)
    assert list(problem.optimum(requests[::-1])) == list(solution)
    assert list(problem.schedule(solution)) == list(solution)
    assert advgame.certify_opt(problem, requests)


def test_routes_of_an_optimum_are_disjoint_on_a_grid():
    problem = DisjointPaths(networkx.grid_2d_graph(5, 5))
    requests = [((0, i), (4, 4 - i)) for i in range(5)] + [((i, 0), (i, 4)) for i in range(3)]
    solution = problem.optimum(requests)
    edges = [frozenset(edge) for request in solution for edge in pairwise(solution.route(request))]
    assert len(edges) == len(set(edges))
    assert all(problem.graph.has_edge(*edge) for edge in edges)
    assert advgame.certify_opt(problem, requests, opt=len(solution))


def test_a_hard_optimum_raises_and_is_not_approximated():
    problem = IndependentSet(networkx.gnp_random_graph(400, 0.05, seed=1))
    with pytest.raises(LimitReached, match="ran out of time"):
        problem.opt(range(400), timeout=0.2)


def test_ties_go_to_the_earlier_start_and_pairs_have_no_order():
    assert list(IntervalScheduling(10**30).optimum([(1, 2), (0, 2), (2, 10**30)])) == [(0, 2), (2, 10**30)]
    assert (7, 6) in DisjointPaths.star(8).optimum([(6, 7)])


@pytest.mark.slow
def test_the_optimum_is_the_same_under_every_hash_seed():
    code = (
        "import advgame, networkx; g = networkx.relabel_nodes(networkx.petersen_graph(), str)\n"
        "print(advgame.Matching(g).optimum(set(g.edges)), advgame.IndependentSet(g).optimum(set(g)))"
    )
    seen = {
        subprocess.check_output([sys.executable, "-c", code], env={"PYTHONHASHSEED": seed}) for seed in "123"
    }
    assert len(seen) == 1


@pytest.mark.parametrize("request_", [(2, 2), (0, 9), (0.5, 2), "ab", (True, 2), None])
def test_strangers_are_refused(request_):
    with pytest.raises(AdvgameError, match="is not a request of path:4"):
        IntervalScheduling(4).opt([request_])


@pytest.mark.parametrize("seed", range(5))
def test_branch_and_bound_equals_a_clique_search(seed):
    graph = networkx.gnp_random_graph(30, 0.2, seed=seed)
    _, size = networkx.max_weight_clique(networkx.complement(graph), weight=None)
    assert IndependentSet(graph).opt(graph) == size

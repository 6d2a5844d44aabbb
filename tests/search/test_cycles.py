"""Ratios and potentials in small random graphs, against a list of all their walks."""

import random
from fractions import Fraction

import pytest

from advgame.claims.linear import Form
from advgame.search.cycles import Lasso, ScoreGraph

SIZE = 4
COST = Form(alg=-1)
BY_OPT = Form(opt=1)


def random_graph(seed):
    chance = random.Random(seed)
    graph = ScoreGraph()
    for source in range(SIZE):
        for target in ((source + 1) % SIZE, chance.randrange(SIZE)):
            graph.add(source, target, alg=Fraction(chance.randint(-1, 6), 2), opt=chance.randint(1, 3))
    return graph


def walks(graph, start, longest):
    layer = [(edge,) for edge in graph.out_of[start]]
    for _ in range(longest):
        yield from layer
        layer = [(*walk, edge) for walk in layer for edge in graph.out_of[walk[-1].target]]


def cycles(graph):
    return [walk for node in range(SIZE) for walk in walks(graph, node, SIZE) if walk[-1].target == node]


def largest_ratio(graph, among):
    return max(0, *(Fraction(*graph.totals(walk)) for walk in among))


@pytest.mark.parametrize("seed", range(30))
def test_the_ratios_are_those_of_the_worst_cycle_and_the_worst_walk(seed):
    graph = random_graph(seed)

    assert graph.least_constant(COST, BY_OPT, cycles_only=True).value == largest_ratio(graph, cycles(graph))
    assert graph.least_constant(COST, BY_OPT).value == largest_ratio(
        graph, [*cycles(graph), *walks(graph, 0, SIZE)]
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_breach_is_a_shortest_one(seed):
    graph = random_graph(seed)
    form = Form(alg=-1, opt=Fraction(1, 2), constant=2)
    lengths = [len(walk) for walk in walks(graph, 0, 6) if form.of(*graph.totals(walk)) <= 0]

    found = graph.shortest_breach(form, 6, strict=True)

    assert (found and len(found.prefix)) == min(lengths, default=None)


def test_no_constant_helps_against_a_cycle_on_which_opt_stands_still():
    graph = ScoreGraph()
    graph.add(0, 1, alg=0, opt=1, label="in")
    graph.add(1, 1, alg=1, opt=0, label="round")

    least = graph.least_constant(COST, BY_OPT)

    assert least.value is None
    assert least.witness == Lasso(0, tuple(graph.out_of[0]), tuple(graph.out_of[1]))

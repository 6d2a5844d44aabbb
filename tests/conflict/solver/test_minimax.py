import random

import networkx
import pytest
from support import brute

from advgame import DisjointPaths, IndependentSet, IntervalScheduling, Matching, measures
from advgame.claims.claim import Claim, Values
from advgame.conflict.problems.universe import Universe
from advgame.conflict.solver import minimax
from advgame.conflict.solver.symmetry import representatives, symmetries

CLAIMS = [
    "ALG >= OPT - eta",
    "ALG >= OPT - eta/2",
    "2*ALG >= OPT",
    "ALG == OPT",
    "eta == 0 or ALG > OPT - eta",
    "ALG != 1 or OPT < 2",
    "3*ALG + eta >= n",
]
PROBLEMS = [
    IntervalScheduling(3),
    IntervalScheduling(3, weight="length"),
    IntervalScheduling(3, revocable=True),
    IntervalScheduling(3, order="sorted"),
    IntervalScheduling(3, revocable=True, order="sorted", weight="length"),
    DisjointPaths(networkx.cycle_graph(4)),
    DisjointPaths(networkx.cycle_graph(3), revocable=True),
    DisjointPaths(networkx.Graph([(0, 1), (2, 3)])),
    Matching.complete(4),
    IndependentSet(networkx.wheel_graph(7)),
]


def by_brute_force(problem, claim, prediction):
    def fails(alg, opt, eta, shown):
        lengths = {end - start for start, end in shown} if "k" in claim.variables else ()
        return claim.fails(Values(alg, opt, eta, m=problem.m, n=len(shown), k=len(lengths)))

    return brute.fewest_requests(problem, frozenset(prediction), fails)


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
@pytest.mark.parametrize("compiled", [False, True])
def test_the_kernel_equals_plain_minimax(problem, compiled, monkeypatch):
    monkeypatch.setattr(minimax, "COMPILED_FROM", 0 if compiled else 99)
    chance = random.Random(f"{problem} {compiled}")
    texts = list(CLAIMS)
    if isinstance(problem, IntervalScheduling):
        texts.append("k * ALG >= OPT")

    for claim in map(Claim, texts):
        game = minimax.Minimax(problem, claim, measures.eta)
        size = game.universe.size
        for prediction in chance.sample(range(1 << size), 3):
            game.aim(prediction)
            found = game.fewest(0, 0, size) if game.wins(0, 0, size) else None
            expected = by_brute_force(problem, claim, game.universe.members(prediction))
            assert found == expected, (claim.text, prediction)


@pytest.mark.parametrize(("leaves", "graphs"), [(4, 11), (5, 34), (6, 156)])
def test_predictions_up_to_symmetry_are_graphs_up_to_isomorphism(leaves, graphs):
    star = DisjointPaths.star(leaves)
    universe = Universe(star, star.requests())
    assert sum(map(len, representatives(universe.size, symmetries(universe), 99))) == graphs

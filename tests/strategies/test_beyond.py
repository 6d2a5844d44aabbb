"""The results beyond the paper, on more sizes than their scenario has."""

from collections import defaultdict
from fractions import Fraction

import networkx
import pytest
from advgame.strategies import TwoCycles, Wall
from support.brute import subsets

from advgame import (
    AdvgameError,
    IndependentSet,
    Instance,
    IntervalScheduling,
    NotApplicable,
    forces,
    play,
    run_scenario,
    verify,
)
from advgame.search.exact_lp import Program


@pytest.mark.parametrize(
    ("adversary", "claim"),
    [
        ("short-star", "OPT == 4 and eta == 1 and ALG <= 2"),
        ("short-star:revocable=true", "OPT == 4 and eta == 1 and ALG <= 2"),
        pytest.param("wall", "OPT == 3 and eta == 1 and ALG <= 1", marks=pytest.mark.slow),
        ("wall:k=1,on=independent-set", "OPT == 3 and eta == 1 and ALG <= 1"),
        ("wall:k=2,on=independent-set", "OPT == 5 and eta == 2 and ALG <= 1"),
        pytest.param(
            "wall:k=10,on=independent-set", "OPT == 21 and eta == 10 and ALG <= 1", marks=pytest.mark.slow
        ),
        ("square", "OPT == 3 and eta == 1 and ALG <= 1"),
        ("mixed-star:stars=1,paths=2", "2*ALG <= OPT and eta == OPT - 3"),
        ("mixed-star:stars=0,paths=2", "2*ALG <= OPT and eta == OPT"),
        ("two-cycles", "eta == 1 and ALG <= OPT - 2"),
        ("short-chain", "OPT == 2 and eta == 1 and ALG <= 1"),
    ],
)
def test_deterministic_adversaries(adversary, claim):
    verdict = forces(adversary, claim)
    assert verdict.status == "holds", verdict.reason


@pytest.mark.parametrize(
    ("adversary", "loss"),
    [
        ("spider", Fraction(7, 6)),
        ("spider:legs=3,cycle=5,revocable=true", 2 - Fraction(1, 3) - Fraction(1, 5)),
        pytest.param("spider:legs=20,cycle=21", Fraction(799, 420), marks=pytest.mark.slow),
        ("whole-path:length=7", Fraction(6, 7)),
        ("chain:gaps=5", Fraction(4, 5)),
        ("chain:gaps=2,revocable=false", Fraction(1, 2)),
    ],
)
def test_oblivious_adversaries(adversary, loss):
    expected = forces(adversary, "ALG <= OPT", randomized=True).expected
    assert (expected.opt - expected.alg, expected.eta) == (loss, 1)


@pytest.mark.parametrize("k", [1, 4])
def test_the_wall_is_planar_with_its_ends_in_order_around_it(k):
    wall = Wall(k)
    graph = networkx.Graph(wall.problem.graph)
    assert max(degree for _, degree in graph.degree) == 3

    west, east = zip(*wall.rows, strict=True)
    north, south = zip(*wall.columns, strict=True)
    rim = [*north, *east, *reversed(south), *reversed(west)]
    networkx.add_cycle(graph, rim)
    networkx.add_star(graph, ["outside", *rim])
    assert networkx.is_planar(graph)


def test_the_two_cycles_are_outerplanar():
    graph = networkx.Graph(TwoCycles().problem.graph)
    networkx.add_star(graph, ["outside", *graph])
    assert networkx.is_planar(graph)


@pytest.mark.parametrize("adversary", ["spider:cycle=4", "wall:on=path", "mixed-star:stars=0,paths=0"])
def test_bad_parameters(adversary):
    with pytest.raises(AdvgameError, match="must be"):
        play("greedy", adversary)


def graphs(*sizes):
    return [graph for graph in networkx.graph_atlas_g() if len(graph) in sizes]


def test_chordal_trust_greedy_plays_exactly_the_chordal_graphs():
    for graph in graphs(4, 5, 6):
        instance = Instance(IndependentSet(graph), graph, graph)
        if networkx.is_chordal(graph):
            assert play("chordal-trust-greedy", instance).ratio == 1
        else:
            with pytest.raises(NotApplicable, match="chordal graphs only"):
                play("chordal-trust-greedy", instance)


@pytest.mark.slow
def test_chordal_trust_greedy_keeps_its_bound():
    for graph in filter(networkx.is_connected, filter(networkx.is_chordal, graphs(5))):
        assert (
            verify("chordal-trust-greedy", IndependentSet(graph), "ALG >= OPT - eta", workers=1).status
            == "holds"
        )


@pytest.mark.slow
def test_the_scenario():
    result = run_scenario("beyond")
    assert result
    assert len(result.checks) == 19


def least_constant_with_coins(m, prediction):
    """The least c with E[ALG] >= OPT - c*eta on every input, with a variable for each decision."""
    problem = IntervalScheduling(m)
    requests = list(problem.requests())
    program = Program()
    c, one = program.variable(), program.variable()
    program.add({one: 1}, 1, equal=True)

    waiting = [((), {frozenset(): [one]})]
    for sent, flow in waiting:
        loss = {share: -len(held) for held, shares in flow.items() for share in shares}
        program.add({**loss, c: -problem.opt(set(sent) ^ set(prediction))}, -problem.opt(sent))
        for request in (request for request in requests if request not in sent):
            after = defaultdict(list)
            for held, shares in flow.items():
                if any(problem.conflict(request, other) for other in held):
                    after[held] += shares
                    continue
                accept, reject = program.variable(), program.variable()
                program.add({**dict.fromkeys(shares, -1), accept: 1, reject: 1}, 0, equal=True)
                after[held | {request}].append(accept)
                after[held].append(reject)
            waiting.append(((*sent, request), after))
    return program.maximize({c: -1}).primal[c]


@pytest.mark.parametrize("m", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_the_whole_path_is_the_hardest_on_short_paths(m):
    predictions = subsets(IntervalScheduling(m).requests())
    assert max(least_constant_with_coins(m, prediction) for prediction in predictions) == 1 - Fraction(1, m)

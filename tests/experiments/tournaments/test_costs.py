"""Tournaments on online problems, where a larger ratio may be worse and scores may be fractions."""

from fractions import Fraction

import pytest
from support.online import RandomAlgorithm, RandomProblem

from advgame import Instance, Results, figure, play, tournament
from advgame.experiments.tournaments.standings import Tally, ranked
from advgame.experiments.tournaments.store import DistinctGame, Row
from advgame.report import tables

EMPTY = Row(*[None] * len(Row._fields))._replace(status="ok", adaptivity="oblivious", adversary="a", eta=0)


def standing_of(name, goal, *scores, sampled=False):
    tally = Tally(goal)
    for alg, opt in scores:
        tally.add(DistinctGame(EMPTY._replace(alg=alg, opt=opt), 1, sampled))
    return tally.standing(name, "", planned=len(scores), verdict=None)


def order_of(*standings):
    return [standing.algorithm for standing in ranked(standings, lambda name: [])]


def test_the_worst_ratio_of_costs_is_the_largest():
    standing = standing_of("a", "min", (3, 2), (4, 1), (1, 1))
    assert standing.worst_ratio == 4
    assert standing.consistency == 4
    assert standing.slack is None


def test_the_interval_of_costs_lies_above_1():
    low, high = standing_of("a", "min", (1, 1), (3, 1), sampled=True).interval
    assert low == 1
    assert high > 3


def test_the_interval_of_negative_gains_holds_their_mean():
    low, high = standing_of("a", "max", (-1, 1), (-3, 1), sampled=True).interval
    assert low < -2 < high


def test_a_cost_where_opt_is_0_is_worse_than_any_ratio():
    wasteful = standing_of("wasteful", "min", (1, 1), (1, 0))
    slow = standing_of("slow", "min", (9, 1), (0, 0))
    assert order_of(wasteful, slow) == ["slow", "wasteful"]


@pytest.mark.parametrize(("goal", "far", "near"), [("min", -1, -3), ("max", -9, -5)])
def test_a_negative_opt_does_not_turn_the_order_round(goal, far, near):
    standings = standing_of("far", goal, (far, -4)), standing_of("near", goal, (near, -4))
    assert order_of(*standings) == ["near", "far"]


def test_a_tournament_of_costs_ranks_the_lowest_ratio_first(tmp_path):
    tournament(["fifo", "lru", "blind-oracle"], ["pages:hints=true"], workers=1, out=tmp_path)
    results = Results(tmp_path)
    assert [standing.algorithm for standing in results.standings] == ["blind-oracle", "lru", "fifo"]
    assert results.replay(1).actions == play("fifo", "pages:hints=true").actions
    assert "ALG and OPT are costs, so a larger ratio is worse." in tables.standings(results).notes

    _, top = figure(results, "ratio-gamma").axes[0].get_ylim()
    assert top > results.standings[-1].worst_ratio


def test_costs_count_inverted_among_gains():
    results = tournament(["greedy"], ["last-day:b=4", "dyadic:m=2"], workers=1)
    [standing] = results.standings
    assert standing.mean_ratio == (Fraction(1, 4) + Fraction(1, 2)) / 2
    assert [pair.mean_ratio for pair in results.pairs] == [4, Fraction(1, 2)]


@pytest.mark.slow
def test_fractions_and_a_users_problem_are_stored():
    problem = RandomProblem(3, signed=True)
    instance = Instance(problem, None, problem.listed * 3)
    games = [play(RandomAlgorithm(seed), instance) for seed in range(4)]
    results = tournament([RandomAlgorithm(seed) for seed in range(4)], [instance], workers=1)
    assert any(isinstance(row.alg, Fraction) for row in results)
    assert [results.replay(row).moves for row in results] == [game.moves for game in games]


@pytest.mark.slow
def test_grading_on_costs_lets_everyone_meet_the_counterexample():
    results = tournament(["psk", "break-even"], claim="ALG <= 7/4*OPT", on="ski-rental:4", workers=1)
    assert [(one.algorithm, one.verdict) for one in results.standings] == [
        ("break-even", "holds"),
        ("psk", "refuted"),
    ]
    assert results.standings[1].worst_ratio == results.grades["psk"].counterexample.ratio

import itertools
import random
import time

import pytest

from advgame import Adversary, Algorithm, IntervalScheduling, tournament
from advgame.experiments.tournaments.scheduler import Planner
from advgame.experiments.tournaments.store import Pair


def given_up(culprit_of, size, repetitions, luck=None):
    """Play by the plans until one is final. With ``luck``, workers have also played games ahead."""
    pairs = [Pair(*positions) for positions in itertools.product(*map(range, size))]
    games = [(pair, repetition) for pair in pairs for repetition in range(repetitions)]
    played = {game for game in games if luck and luck.random() < 0.4}
    while True:
        overruns = {}
        for pair, repetition in played:
            if (culprit := culprit_of(pair, repetition)) is not None:
                overruns.setdefault(pair, {})[repetition] = culprit
        plan = Planner(3, repetitions, overruns, lambda *game: game in played).plan(pairs)

        wanted = [(pair, n) for pair, n in games if n < plan.stops.get(pair, repetitions)]
        unplayed = [game for game in wanted if game not in played]
        if not unplayed:
            assert plan.stops.keys() == plan.quitters.keys()
            return set(games) - set(wanted), played
        played.add(luck.choice(unplayed) if luck else unplayed[0])


@pytest.mark.parametrize(("size", "repetitions", "cost"), [((1, 1), 50, 3), ((1, 20), 1, 3), ((1, 20), 9, 5)])
def test_a_looping_algorithm_costs_a_few_games(size, repetitions, cost):
    _, played = given_up(lambda pair, repetition: "algorithm", size, repetitions)
    assert len(played) == cost


def test_a_looping_adversary_costs_a_few_games_and_no_algorithm_its_others():
    skipped, played = given_up(lambda pair, _: "adversary" if pair.adversary == 0 else None, (9, 2), 4)
    assert {pair.adversary for pair, _ in skipped} == {0}
    assert sum(pair.adversary == 0 for pair, _ in played) == 5


def test_an_algorithm_that_is_slow_against_one_adversary_still_meets_the_others():
    skipped, _ = given_up(lambda pair, _: "" if pair.adversary == 0 else None, (1, 3), 5)
    assert skipped == {(Pair(0, 0), 3), (Pair(0, 0), 4)}


def test_time_outs_that_are_not_in_a_row_cost_nothing_more():
    skipped, _ = given_up(lambda _, repetition: "" if repetition % 3 else None, (1, 2), 9)
    assert skipped == set()


def test_a_player_on_a_streak_is_given_one_game_at_a_time():
    planner = Planner(3, 9, {Pair(0, 0): {0: "algorithm"}}, lambda pair, repetition: False)
    plan = planner.plan([Pair(0, 0), Pair(0, 1), Pair(1, 0)])
    assert plan.stops == {Pair(0, 0): 2, Pair(0, 1): 0}
    assert plan.quitters == {}


@pytest.mark.parametrize("seed", range(20))
def test_what_is_given_up_does_not_depend_on_the_order_of_play(seed):
    def culprit_of(pair, repetition):
        return random.Random(f"{seed} {pair} {repetition}").choice(
            ["", "", "", "adversary", "adversary", None]
        )

    in_order, _ = given_up(culprit_of, (3, 4), 4)
    by_luck, _ = given_up(culprit_of, (3, 4), 4, luck=random.Random(seed))
    assert by_luck == in_order


class Sleeps(Algorithm):
    def decide(self, request):
        time.sleep(1000)


def not_played(results):
    return [row.reason.startswith("not played") for row in results]


@pytest.mark.slow
def test_the_games_that_are_given_up_say_so_with_any_number_of_workers(tmp_path):
    options = {"repetitions": 3, "timeout": 0.2, "give_up_after": 1}
    one = tournament(Sleeps, "phases", workers=1, out=tmp_path, **options)
    two = tournament(Sleeps, "phases", workers=2, **options)

    assert one.games == two.games
    assert not_played(one) == [False, True, True]
    assert one.standings[0].faults == 3

    all_played = tournament(Sleeps, "phases", out=tmp_path, **options | {"give_up_after": 0})
    assert not_played(all_played) == [False] * 3
    assert {row.status for row in all_played} == {"timeout"}


@pytest.mark.slow
def test_a_users_adversary_that_hangs_is_told_from_a_users_algorithm():
    class Rejects(Algorithm):
        def decide(self, request):
            return False

    class Hangs(Adversary):
        def start(self):
            time.sleep(1000)

    class Fine(Adversary):
        problem = IntervalScheduling(1)

        def attack(self):
            yield (0, 1)

    results = tournament([Rejects, Sleeps], [Hangs, Fine], timeout=2, give_up_after=1)

    assert [row.status for row in results] == ["timeout", "ok", "timeout", "timeout"]
    assert [row.culprit for row in results] == ["adversary", "", "adversary", ""]
    assert not_played(results) == [False, False, True, False]

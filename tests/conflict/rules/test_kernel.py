import random

import pytest
from support.plan_rules import BOLD, CREDIT, TRUST_GREEDY, WithMaybe, random_rule

from advgame import IntervalScheduling, PlanRule, play
from advgame.experiments.entrants import kernel_of
from advgame.experiments.sweeps.sample import Split, by_end


def assert_kernel_plays_like_the_engine(rule, chance, m):
    lengths = chance.choice([[1, 2], [1, 2, 3, 4], [1, 1, 2, 9]])
    starts = [chance.randrange(m - 9) for _ in range(2 * m)]
    jobs = sorted({(start, start + chance.choice(lengths)) for start in starts})
    split = Split(by_end(jobs, m), chance.randrange(100))
    errors = chance.randint(0, split.n), chance.randint(0, split.n)

    game = play(PlanRule(rule), split.instance(IntervalScheduling(m), *errors))
    assert split.scores([rule], *errors) == (game.eta, [game.alg]), rule


def test_the_kernel_plays_any_table():
    chance = random.Random(0)
    for _ in range(300):
        rule = random_rule(chance, chance.choice([(), ("affordable",)]), chance.randint(0, 3))
        assert_kernel_plays_like_the_engine(rule, chance, 80)


@pytest.mark.parametrize("rule", ["True", "False", "planned", "rivals <= 7", TRUST_GREEDY, BOLD, CREDIT])
def test_the_kernel_plays_paths_of_many_words(rule):
    assert_kernel_plays_like_the_engine(rule, random.Random(rule), 6000)


def test_a_users_rule_has_a_kernel():
    class Mine(PlanRule):
        rule = CREDIT

    assert kernel_of(Mine()) == CREDIT


def test_a_rule_with_maybe_has_no_kernel():
    assert kernel_of(WithMaybe("maybe")) is None

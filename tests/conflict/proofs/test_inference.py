import random

import pytest
from support.plan_rules import CREDIT, ByDefinition, random_instance, random_rule

from advgame import PlanRule, play
from advgame.conflict.proofs.inference import guess_rule, probes


@pytest.mark.parametrize("rule", [CREDIT, *(random_rule(random.Random(seed)) for seed in range(4))])
def test_the_guessed_rule_plays_like_the_code_in_other_games(rule):
    code = ByDefinition(rule)
    guess = guess_rule([play(code, instance) for instance in probes()])
    assert guess.settled == guess.decisions

    chance = random.Random(1)
    for instance in (random_instance(chance) for _ in range(100)):
        assert play(PlanRule(guess.rule), instance).accepted == play(code, instance).accepted

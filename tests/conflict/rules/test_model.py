import random

import pytest
from support.plan_rules import CREDIT, WithMaybe, random_instance, random_rule

from advgame import AdvgameError, IntervalScheduling, PlanRule, play, verify
from advgame.conflict.check.symbolic.conformance import model_answers

BOUND = "ALG >= OPT - eta"


def test_the_model_of_any_table_decides_like_its_player():
    chance = random.Random(0)
    for _ in range(150):
        algorithm = PlanRule(random_rule(chance, depth=chance.randint(0, 3)))
        for instance in (random_instance(chance, 8) for _ in range(4)):
            accepted = play(algorithm, instance).accepted
            assert model_answers(algorithm, instance) == tuple(r in accepted for r in instance.requests)


@pytest.mark.slow
def test_the_model_finds_the_first_failure_of_trust_replace():
    verdict = verify("trust-replace", IntervalScheduling(6), BOUND, method="model", workers=1)
    assert (verdict.status, verdict.method) == ("refuted", "model")


def test_a_users_rule_has_a_model_with_symbolic_ends():
    rule = PlanRule("planned or rivals == 1 and (ends_after or same_end and starts_before)")
    assert verify(rule, IntervalScheduling, BOUND, intervals=4, workers=1).status == "holds"


@pytest.mark.parametrize("algorithm", [PlanRule(CREDIT), WithMaybe("maybe")], ids=["affordable", "maybe"])
def test_an_open_rule_has_no_model(algorithm):
    with pytest.raises(AdvgameError, match="needs a Z3 model"):
        verify(algorithm, IntervalScheduling(3), BOUND, method="model")


def test_the_code_of_trust_credit_is_checked():
    verdict = verify("trust-credit", IntervalScheduling(4), BOUND, workers=1)
    assert (verdict.status, verdict.method) == ("holds", "code")

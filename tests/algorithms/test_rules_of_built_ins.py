"""Each built-in holds the same intervals as its rule. ``prove greedy`` and ``prove trust`` rest on this."""

import random

import pytest
from advgame.algorithms import Greedy, Trust, TrustCredit, TrustGreedy, TrustReplace
from support.plan_rules import ByDefinition, PlainReplace, PlainTrustGreedy, random_instance

from advgame import Algorithm, IntervalScheduling, PlanRule, play, verify
from advgame.conflict.rules.player import rule_followed

RULED = [Greedy, Trust, TrustGreedy, TrustReplace, TrustCredit]


def rule_of(kind):
    return rule_followed(kind()).table.text


class Twins(Algorithm):
    """Plays like the first algorithm, and raises where the second decides otherwise."""

    def __init__(self, first, second):
        self.first = first
        self.second = second

    def start(self):
        self.first = self.spawn(self.first)
        self.second = self.spawn(self.second)

    def decide(self, request):
        accepts = bool(self.first.decide(request))
        if accepts != bool(self.second.decide(request)):
            raise AssertionError("they differ")
        return accepts


@pytest.mark.parametrize("m", [4, pytest.param(5, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", [Greedy, Trust])
def test_code_and_rule_agree_on_every_prediction_input_and_order(kind, m):
    twins = Twins(kind(), PlanRule(rule_of(kind)))
    assert verify(twins, IntervalScheduling(m), "ALG >= 0", method="code", workers=1).status == "holds"


def test_the_exhaustive_comparison_notices_a_wrong_rule():
    twins = Twins(Trust(), PlanRule("planned or rivals == 1 and same_end and starts_before"))
    assert "they differ" in verify(twins, IntervalScheduling(4), "ALG >= 0", method="code", workers=1).reason


@pytest.mark.parametrize("kind", RULED)
def test_code_and_rule_agree_on_long_paths(kind):
    chance = random.Random(0)
    for _ in range(300):
        instance = random_instance(chance, 24)
        assert play(kind(), instance).accepted == play(ByDefinition(rule_of(kind)), instance).accepted


@pytest.mark.parametrize(("kind", "plain"), [(TrustGreedy, PlainTrustGreedy), (TrustReplace, PlainReplace)])
def test_the_rules_are_the_algorithms_as_they_are_usually_written(kind, plain):
    twins = Twins(kind(), plain())
    assert verify(twins, IntervalScheduling(4), "ALG >= 0", method="code", workers=1).status == "holds"

"""Subclasses of TrustGreedy and TrustReplace may use any name, and may change the plan."""

import dataclasses
import random

import networkx
import pytest
from advgame.algorithms import TrustGreedy, TrustReplace
from support.plan_rules import PlainReplace, PlainTrustGreedy, random_instance

from advgame import Algorithm, IndependentSet, Instance, IntervalScheduling, play


def same_games(ours, plain):
    chance = random.Random(0)
    instances = [random_instance(chance) for _ in range(60)]
    return all(play(ours, each).accepted == play(plain, each).accepted for each in instances)


def with_our_words(base):
    class Mine(base):
        rule = "not a rule at all"
        table = None

        def __init__(self, k=1):
            self._table = self._rule = self.credit = self._slots = k

        def maybe(self):
            raise AssertionError

    return Mine()


def with_fields(base):
    @dataclasses.dataclass
    class Mine(base):
        rule: str
        weight: int

    return Mine("True", 2)


def with_a_mix_in(base):
    class Tuned:
        rule = 3

        def __init__(self, k):
            self.k = k

    class Mine(base, Tuned):
        def decide(self, request):
            return self.rule + self.k == 5 and super().decide(request)

    return Mine(2)


def with_a_plan_of_its_own(base):
    class Mine(base):
        def start(self):
            self.plan = self.problem.schedule()
            for start, end in sorted(self.prediction, reverse=True):
                if self.plan.fits((start, end + 1)) and end < self.problem.m:
                    self.plan.add((start, end + 1))  # not even predicted

    return Mine()


def with_a_changing_plan(base):
    class Mine(base):
        def decide(self, request):
            if len(self.plan) % 3 == 2:
                self.plan.remove(max(self.plan))
            if sum(request) % 5 == 0:
                return self.fits(request)
            return super().decide(request)

    return Mine()


def with_borrowed_methods(base):
    class Mine(Algorithm):
        start = base.start
        decide = base.decide
        allows = getattr(base, "allows", None)

    return Mine()


@pytest.mark.parametrize(("ours", "plain"), [(TrustGreedy, PlainTrustGreedy), (TrustReplace, PlainReplace)])
@pytest.mark.parametrize(
    "make",
    [
        with_our_words,
        with_fields,
        with_a_mix_in,
        with_a_plan_of_its_own,
        with_a_changing_plan,
        with_borrowed_methods,
    ],
)
def test_a_subclass_plays_as_on_plain_code(make, ours, plain):
    assert same_games(make(ours), make(plain))


def test_a_class_can_use_both():
    class Either(TrustGreedy, TrustReplace):
        def decide(self, request):
            return TrustReplace.decide(self, request)

    assert same_games(Either(), PlainReplace())


def test_trust_replace_needs_no_intervals_once_it_has_a_plan():
    class Anywhere(TrustReplace):
        def start(self):
            self.plan = self.problem.schedule(self.problem.optimum(self.prediction))

    instance = Instance(IndependentSet(networkx.path_graph(5)), [0, 2], [1, 3, 0])
    assert play(Anywhere(), instance).accepted == {0, 3}


def test_the_plan_keeps_what_is_accepted():
    seen = []

    class Watching(TrustGreedy):
        def decide(self, request):
            accepted = super().decide(request)
            seen.append(list(self.plan))
            return accepted

    play(Watching(), Instance(IntervalScheduling(5), [(0, 2), (3, 5)], [(0, 1), (3, 5)]))
    assert seen == [[(0, 1), (3, 5)], [(0, 1), (3, 5)]]

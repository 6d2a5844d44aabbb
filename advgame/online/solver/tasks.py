"""What a worker does for an online problem. No strategy leaves it before the checker has confirmed it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import attrs

from ...claims.case_tree import Leaf
from ...claims.claim import Claim, Values
from ...claims.linear import any_length_refusal, inequality_of
from ...game.measures import Measure
from ...game.problem import backend_of
from ...util.values import Request
from ..scope import OnlineScope
from ..work_functions import WorkFunctions
from .checker import StrategyChecker
from .energy import Arena, Defence, EnergyGame
from .inputs import arrivals_of
from .minimax import HorizonMinimax
from .strategies import Attack, Policy


class Setting:
    """The games to solve. A worker keeps it from one task to the next, and with it the work functions."""

    def __init__(self, scope: OnlineScope, measure: Measure) -> None:
        self.scope = scope
        self.measure = measure
        self._checkers: dict[bool, StrategyChecker] = {}

    @cached_property
    def works(self) -> WorkFunctions:
        return WorkFunctions(self.scope.problem)

    @cached_property
    def arena(self) -> Arena:
        return Arena(self.works, arrivals_of(self.scope, every_hint=False))

    def checker(self, *, every_hint: bool = False) -> StrategyChecker:
        if every_hint not in self._checkers:
            arrivals = arrivals_of(self.scope, every_hint=every_hint)
            self._checkers[every_hint] = StrategyChecker(self.works, arrivals, self.measure)
        return self._checkers[every_hint]


class Refutation(NamedTuple):
    """An attack. One of a bounded ``length`` has the scores with which its games can end."""

    attack: Attack
    leaves: Sequence[Leaf]
    length: int | None = None
    ends: frozenset[Values] = frozenset()


def solve_bounded(
    setting: Setting, claim: Claim, predictions: Sequence[Any], horizon: int, wants_policies: bool
) -> Refutation | list[Policy]:
    """Find the shortest attack, with the first prediction that has it, or else a policy for each."""
    arrivals = arrivals_of(setting.scope, every_hint=claim.uses_error)
    minimax = HorizonMinimax(setting.works, arrivals, claim, setting.measure)
    checker = setting.checker(every_hint=claim.uses_error)

    best = None
    policies = []
    for prediction in predictions:
        while horizon >= 0 and (attack := minimax.solve(prediction, horizon)):
            ends = checker.attack_ends(attack, claim, horizon)
            length = max(values.n for values in ends)
            best = Refutation(attack, (), length, frozenset(ends))
            horizon = length - 1
        if best is None and wants_policies:
            policies.append(minimax.policy())
            checker.policy_holds(policies[-1], claim, horizon)

    if best is None:
        return policies
    return best._replace(leaves=checker.leaves(best.attack, claim))


def solve_any_length(setting: Setting, claim: Claim, prediction: Any) -> Refutation | list[Policy]:
    form, _, is_strict, _ = inequality_of(claim)
    # Such a claim has been multiplied by OPT, which must not change its meaning.
    if claim.needs_opt and (form.constant < 0 or not setting.arena.has_plain_ratios()):
        raise any_length_refusal(claim, "it divides by OPT, which can be 0 or less here; multiply that out")

    found = EnergyGame(setting.arena, form, prediction).decide(form.constant, strict=is_strict)
    checker = setting.checker()
    if isinstance(found, Defence):
        checker.policy_keeps(found.policy, form, strict=is_strict)
        return [found.policy]

    checker.attack_breaks(found, form, strict=is_strict)
    return until_it_fails(found, claim, checker)


def until_it_fails(attack: Attack, claim: Claim, checker: StrategyChecker) -> Refutation:
    attack = attrs.evolve(attack, until=claim.text)
    return Refutation(attack, checker.leaves(attack, claim))


def has_nonzero_opt(setting: Setting) -> bool:
    """Whether OPT is other than 0 on any input of the scope."""
    scope = setting.scope
    repeats = backend_of(scope.problem).repeats
    layer: set[tuple[int, frozenset[Request]]] = {(setting.works.start, frozenset())}
    seen = set(layer)
    length = 0
    while layer and length != scope.longest:
        after = set()
        for function, spent in layer:
            for request in set(scope.requests) - spent:
                growth = setting.works.step(function, request)
                if growth.amount != 0:
                    return True
                after.add((growth.after, spent if repeats else spent | {request}))
        layer = after - seen
        seen |= after
        length += 1
    return False

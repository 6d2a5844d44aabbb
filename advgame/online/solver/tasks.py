"""What a worker does for an online problem. No strategy leaves it before the checker has confirmed it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import attrs

from ...claims.case_tree import Leaf
from ...claims.claim import Claim, Values
from ...claims.linear import Form, any_length_refusal, inequality_of
from ...game.measures import Measure
from ...game.problem import backend_of
from ...search.solver import ratio_claim
from ...util.numbers import Number, tidy
from ...util.values import Request
from ..scope import OnlineScope
from ..work_functions import WorkFunctions
from .checker import StrategyChecker
from .energy import Arena, Defence, EnergyGame, needed_rise
from .inputs import arrivals_of
from .minimax import HorizonMinimax, OnlineCaseBoard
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


def case_board(setting: Setting, claim: Claim, prediction: Any) -> OnlineCaseBoard:
    arrivals = arrivals_of(setting.scope, every_hint=claim.uses_error)
    return OnlineCaseBoard(setting.works, arrivals, claim, setting.measure, prediction)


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


# The adversary of a best ratio stops once it has come this close to it.
_MARGIN = Fraction(1, 100)


class Ratios(NamedTuple):
    """The best ratios, each None if there is none. The ``policy`` reaches the strict one."""

    strict: Number | None
    asymptotic: Number | None
    additive: Number | None
    opt_is_bounded: bool
    policy: Policy | None
    refuted_claim: Claim | None
    refutation: Refutation | None


def best_ratios(setting: Setting, prediction: Any) -> Ratios:
    return _RatioSearch(setting, prediction).run()


class _RatioSearch:
    """Starts from the ratio 1, and gives way to what each winning adversary forces, until none wins."""

    def __init__(self, setting: Setting, prediction: Any) -> None:
        self._setting = setting
        self._prediction = prediction
        self._checker = setting.checker()
        self._sign = 1 if backend_of(setting.scope.problem).minimizes else -1

        self._ratio: Number = 1
        self._game = EnergyGame(setting.arena, self._form(1), prediction)
        self._last_win: tuple[Number, Attack] | None = None

    def run(self) -> Ratios:
        asymptotic = None
        additive = None
        defence = self._give_way(math.inf)
        if defence is not None:
            asymptotic = self._ratio
            defence = self._least_fall(defence)
            additive = defence.fall

        # The strict ratio is no better than the asymptotic one, so its search goes on from there.
        if additive:
            defence = self._give_way(0)
            if defence is not None:
                self._checker.policy_keeps(defence.policy, self._form(self._ratio))

        strict = None if defence is None else self._ratio
        refuted_claim, refutation = self._refutation(strict)
        return Ratios(
            strict=strict,
            asymptotic=asymptotic,
            additive=additive,
            opt_is_bounded=asymptotic == 1 and self._opt_is_bounded(),
            policy=None if defence is None else defence.policy,
            refuted_claim=refuted_claim,
            refutation=refutation,
        )

    def _form(self, ratio: Number, additive: Number = 0) -> Form:
        return Form(alg=-self._sign, opt=self._sign * ratio, constant=additive)

    def _give_way(self, allowance: Number | float) -> Defence | None:
        """Move the ratio on to the first that can be kept with this additive constant, if there is one."""
        while True:
            found = self._game.decide(allowance)
            if isinstance(found, Defence):
                return found

            # Falls are linear in the ratio. So an attack that wins at one ratio, and at least ties at the
            # next, wins at every ratio between them. If it ties on OPT alone, no ratio will do.
            form = self._form(self._ratio)
            self._checker.attack_breaks(found, form)
            self._last_win = self._ratio, found
            rise = needed_rise(found, form)
            if rise is None:
                self._checker.attack_breaks(found, Form(opt=1), ties=True)
                return None

            self._ratio = tidy(self._ratio + self._sign * rise)
            self._checker.attack_breaks(found, self._form(self._ratio), ties=True)
            self._game = EnergyGame(self._setting.arena, self._form(self._ratio), self._prediction)

    def _least_fall(self, defence: Defence) -> Defence:
        """Find the least additive constant for the present ratio."""
        while defence.fall > 0:
            found = self._game.decide(defence.fall, strict=True)
            if isinstance(found, Attack):
                self._checker.attack_breaks(found, self._form(self._ratio, defence.fall), strict=True)
                break
            defence = found

        self._checker.policy_keeps(defence.policy, self._form(self._ratio, defence.fall))
        return defence

    def _opt_is_bounded(self) -> bool:
        game = EnergyGame(self._setting.arena, Form(opt=-1), self._prediction)
        return isinstance(game.decide(math.inf), Defence)

    def _refutation(self, strict: Number | None) -> tuple[Claim | None, Refutation | None]:
        """Set the last winning attack to a claim that is just short of the best ratio."""
        if self._last_win is None:
            return None, None

        ratio, attack = self._last_win
        if strict is not None:
            ratio = tidy(strict - self._sign * min(_MARGIN, abs(Fraction(strict - ratio))))
        claim = Claim(ratio_claim(ratio, minimizes=self._sign > 0))
        return claim, until_it_fails(attack, claim, self._checker)

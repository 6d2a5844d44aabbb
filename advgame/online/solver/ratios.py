"""The best deterministic ratios on inputs of any length, strict and asymptotic. A worker runs this."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

from ...claims.claim import Claim
from ...claims.linear import Form
from ...game.problem import backend_of
from ...search.solver import ratio_claim
from ...util.numbers import Number, tidy
from .energy import Defence, EnergyGame, needed_rise
from .strategies import Attack, Policy
from .tasks import Refutation, Setting, until_it_fails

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

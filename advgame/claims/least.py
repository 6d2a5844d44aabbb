"""The least value of a claim's free constant, by way of any check that decides the claim for one value.

Each counterexample raises the constant to the least value that suits that game. So the value at which the
check first holds is the least, and the last counterexample breaks the claim for every smaller one.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import attrs

from ..errors import AdvgameError, clip
from ..util.numbers import Number
from .claim import Claim, Values
from .counterexample import Counterexample
from .coverage import NOTHING
from .thresholds import stretches
from .trial import values_of
from .verdict import HOLDS, UNKNOWN, Verdict, verdict_of

MAX_ROUNDS = 100

_NEARLY_ZERO = Fraction(1, 1000)


def decide_for_least(claim: Claim, problem: Any, check: Callable[[Claim], Verdict]) -> Verdict:
    """Return the verdict for the least value from 0 upwards, or the plain verdict if no constant is free."""
    if claim.free is None:
        return check(claim)

    value = _first_value(claim, problem)
    tight = None
    for _ in range(MAX_ROUNDS):
        verdict = check(claim.bound(value))
        if verdict.status == HOLDS:
            return _holds(verdict, claim, value, tight)
        if verdict.status == UNKNOWN:
            return _unknown(verdict, claim, value, tight)

        assert verdict.counterexample is not None
        if verdict.counterexample.fault:
            return verdict
        needed = _least_for(claim, verdict.counterexample, value)
        if needed is None:
            reason = f"{verdict.reason}. No value of {claim.free} will do: this game breaks the claim for all"
            return attrs.evolve(verdict, reason=reason)
        tight = verdict.counterexample
        value = needed

    reason = f"{MAX_ROUNDS} games in a row have each needed more than the last"
    unfinished = verdict_of(
        UNKNOWN, NOTHING, subject=verdict.subject, claim=verdict.claim, method=verdict.method, reason=reason
    )
    return _unknown(unfinished, claim, value, tight)


def _first_value(claim: Claim, problem: Any) -> Number:
    """Try the claim on an ordinary game, so that one which has no least value is refused before any work."""
    ordinary = values_of(problem, (), alg=5, opt=7, eta=3)._replace(n=11, k=2)
    truths = [stretch.holds for stretch in stretches(claim, ordinary)]
    if True in truths[:2] and not truths[-1]:
        refuse_as_harder(claim)

    try:
        claim.bound(0).holds(ordinary)
    except ZeroDivisionError:
        return _NEARLY_ZERO  # The constant divides, as in ALG >= OPT / c.
    return 0


def _least_for(claim: Claim, game: Counterexample, tried: Number) -> Number | None:
    """The least value at which the claim is true of a game that has broken it for the value ``tried``."""
    values: Values = values_of(game.problem, game.requests, game.alg, game.opt, game.eta)
    for stretch in stretches(claim, values):
        if not stretch.holds:
            continue
        if stretch.start < tried:
            refuse_as_harder(claim)
        if stretch.is_open:
            raise AdvgameError(
                f"{clip(claim.text)!r} has no least {claim.free}: there is a game of which it is true above "
                f"{stretch.start}, but not at {stretch.start}. Compare with >= or <="
            )
        return stretch.start
    return None


def refuse_as_harder(claim: Claim) -> NoReturn:
    raise AdvgameError(
        f"a larger {claim.free} can make {clip(claim.text)!r} harder to meet, so it has no least value. "
        f"Write the claim so that a larger one helps, as in ALG >= OPT / {claim.free}"
    )


def _holds(verdict: Verdict, claim: Claim, value: Number, tight: Counterexample | None) -> Verdict:
    if tight is None and value != 0:
        reason = f"the claim holds with {claim.free} = {value}, and a smaller value may do"
        return attrs.evolve(verdict, status=UNKNOWN, reason=reason)
    return attrs.evolve(verdict, least=value, tight=tight)


def _unknown(verdict: Verdict, claim: Claim, value: Number, tight: Counterexample | None) -> Verdict:
    if tight is None:
        return verdict
    reason = f"{verdict.reason}. A game shows that {claim.free} must be at least {value}"
    return attrs.evolve(verdict, reason=reason, tight=tight)

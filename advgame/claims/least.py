"""The least value of a claim's free constant, by way of any check that decides the claim for one value.

Each counterexample raises the constant to the least value that suits that game. So the value at which the
check first holds is the least, and the last counterexample breaks the claim for every smaller one.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise, product, zip_longest
from typing import Any, NamedTuple, NoReturn, TypeAlias

import attrs

from ..errors import AdvgameError, clip
from ..util.numbers import Number, tidy
from .claim import Claim, Values
from .counterexample import Counterexample
from .coverage import NOTHING
from .expression import Kind, Node, evaluate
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


# For one game, the values of a claim's free constant at which the claim can turn true or false.
#
# Each number in the claim is one of a few quotients of polynomials in the constant, and min and max choose
# among them. A comparison can change only where two such quotients meet, or where a divisor is zero.


_MAX_CHOICES = 1000

_Polynomial: TypeAlias = tuple[Number, ...]  # the coefficients, from the lowest power upwards


class _Quotient(NamedTuple):
    above: _Polynomial
    below: _Polynomial = (1,)


class Stretch(NamedTuple):
    """The value ``start`` alone or, if it ``is_open``, all values between it and the next threshold."""

    start: Number
    is_open: bool
    holds: bool


def stretches(claim: Claim, values: Values) -> Iterator[Stretch]:
    """Cut the numbers from 0 upwards into stretches, on each of which the claim is true or false as a whole.

    >>> claim = Claim("ALG >= OPT - c*eta", free="c")
    >>> next(each.start for each in stretches(claim, Values(alg=1, opt=4, eta=2, m=4)) if each.holds)
    Fraction(3, 2)
    """
    points = sorted({0, *(point for point in _Thresholds(claim, values).found if point > 0)})
    for point, following in pairwise([*points, points[-1] + 2]):
        between = Fraction(point + following, 2)
        yield Stretch(point, is_open=False, holds=not claim.bound(point).fails(values))
        yield Stretch(point, is_open=True, holds=not claim.bound(between).fails(values))


class _Thresholds:
    """``found`` has every value at which the claim changes, and perhaps some others."""

    def __init__(self, claim: Claim, values: Values) -> None:
        self.claim = claim
        self.values = values
        self.found: set[Number] = set()

        for node in claim.root.walk():
            if node.kind is Kind.COMPARE:
                for left, right in pairwise(node.parts):
                    # A side that has no value for any constant has no threshold either.
                    with contextlib.suppress(ArithmeticError):
                        for difference in self.combined(self.choices(left), "-", self.choices(right)):
                            self.note_zero(difference.above)

    def choices(self, node: Node) -> list[_Quotient]:
        """List quotients of which, for each value of the constant, one is the value of the node."""
        if not any(part.kind is Kind.PARAMETER and part.value is None for part in node.walk()):
            return [_Quotient((evaluate(node, self.values),))]
        if node.kind is Kind.PARAMETER:
            return [_Quotient((0, 1))]
        if node.kind is Kind.MINUS:
            return self.combined([_Quotient((0,))], "-", self.choices(node.parts[0]))
        if node.kind in (Kind.MIN, Kind.MAX):
            return [choice for part in node.parts for choice in self.choices(part)]
        if node.kind not in (Kind.SUM, Kind.PRODUCT):
            self.refuse(f"stands in a {node.kind.name.lower()}")

        result = self.choices(node.parts[0])
        for link, part in zip(node.links, node.parts[1:], strict=True):
            result = self.combined(result, link, self.choices(part))
        return result

    def combined(self, lefts: list[_Quotient], link: str, rights: list[_Quotient]) -> list[_Quotient]:
        if len(lefts) * len(rights) > _MAX_CHOICES:
            self.refuse("stands in too many uses of min and max")
        if link == "/":
            for divisor in rights:
                self.note_zero(divisor.above)
        return [_combined(left, link, right) for left, right in product(lefts, rights)]

    def note_zero(self, polynomial: _Polynomial) -> None:
        """Note where a polynomial is zero. Factors of the constant itself are left out, as 0 is known."""
        powers = [power for power, coefficient in enumerate(polynomial) if coefficient]
        if len(powers) < 2:
            return
        lowest = powers[0]
        if powers != [lowest, lowest + 1]:
            self.refuse("is multiplied by itself")
        self.found.add(tidy(-Fraction(polynomial[lowest], polynomial[lowest + 1])))

    def refuse(self, why: str) -> NoReturn:
        free = self.claim.free
        raise AdvgameError(
            f"the least {free} can be found where the claim is linear in it, "
            f"but in {clip(self.claim.text)!r} it {why}"
        )


def _combined(left: _Quotient, link: str, right: _Quotient) -> _Quotient:
    if link == "*":
        return _Quotient(_times(left.above, right.above), _times(left.below, right.below))
    if link == "/":
        return _Quotient(_times(left.above, right.below), _times(left.below, right.above))

    sign = 1 if link == "+" else -1
    if left.below == right.below:
        return _Quotient(_sum(left.above, right.above, sign), left.below)
    above = _sum(_times(left.above, right.below), _times(right.above, left.below), sign)
    return _Quotient(above, _times(left.below, right.below))


def _sum(left: _Polynomial, right: _Polynomial, sign: int) -> _Polynomial:
    return tuple(first + sign * second for first, second in zip_longest(left, right, fillvalue=0))


def _times(left: _Polynomial, right: _Polynomial) -> _Polynomial:
    result: list[Number] = [0] * (len(left) + len(right) - 1)
    for (first_power, first), (second_power, second) in product(enumerate(left), enumerate(right)):
        result[first_power + second_power] += first * second
    return tuple(result)

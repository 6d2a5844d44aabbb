"""The worst ratio among the games of one path: bisect, guess a simple number, and prove both bounds.

A *score* is ALG / OPT for costs, and its negative for gains. So a higher score is always worse.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from ..claims.expression import Values
from ..errors import AdvgameError
from ..game.problem import backend_of
from ..util.numbers import ExactReal
from .algebraic import sqrt
from .regions import Region, Wish
from .symbolic import has_signs, number_of, value_in
from .terms import NEGATIVE, POSITIVE, ZERO, Fact, Model, all_of, negated, unknown

_NARROW = Fraction(1, 10**12)
_QUADRATIC_FROM = Fraction(1, 10**7)  # In a wider bracket, too many quadratic numbers lie by chance.
_MAX_COEFFICIENT = 40
_LARGE = 2**12
_HUGE = 2**64
_STEP_SECONDS = 10
_NEAR = 100  # A witness of a score that is not attained misses it by about one part in so many.


class Peak(NamedTuple):
    """The supremum of some scores lies from ``low`` to ``high``. If these differ, ``attained`` is None."""

    low: Any
    high: Any
    attained: bool | None

    def joined(self, other: Peak) -> Peak:
        """The peak of both sets of scores."""
        first, second = sorted((self, other), key=lambda peak: (peak.low, peak.attained is True))
        return second if second.high >= first.high else Peak(second.low, first.high, None)


class Climb:
    """Searches one region."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._sign = 1 if backend_of(region.course.problem).minimizes else -1

    def beyond(self, score: Any, *, or_equal: bool = False) -> Wish:
        def test(values: Values) -> bool:
            if isinstance(score, float):  # Only a cost can be infinitely worse than OPT.
                return or_equal and values.opt == 0 and values.alg != 0
            gap = self._sign * values.alg - score * values.opt
            return bool(gap > 0 or (or_equal and gap == 0 and values.opt > 0))

        return self._region.wish(test)

    def witness_of(self, peak: Peak) -> Wish:
        """The games that attain the peak, or else come near it."""
        if peak.attained is not False:
            return self.beyond(peak.low, or_equal=True)
        if isinstance(peak.low, float):
            return self.beyond(_NEAR)
        return self.beyond(peak.low - Fraction(math.ceil(abs(peak.low)) or 1, _NEAR))

    def above(self, known: Peak | None) -> Peak | None:
        """The peak of this region, unless it adds nothing to a known one."""
        if known is None:
            wish = self._region.wish(lambda values: values.opt != 0 or values.alg != 0)
        else:
            wish = self.beyond(known.high, or_equal=known.attained is False)
        model = self._region.find(wish)
        return None if model is None else self._narrowed(self._score(model))

    def _score(self, model: Model) -> Any:
        alg, opt = (value_in(model, number) for number in self._region.values[:2])
        if alg < 0 or opt < 0:
            raise AdvgameError(
                f"a ratio needs totals of at least 0, but a game has ALG = {alg} and OPT = {opt}"
            )
        return self._sign * Fraction(1) * alg / opt if opt else math.inf

    def _narrowed(self, low: Any) -> Peak:
        """Bisect upwards from a score that some game has. If Z3 gives up, the answer is a bracket."""
        high: Any = math.inf
        tried = set()

        def bracket() -> tuple[Any, Any]:
            return low, high

        with self._region.space.hurried(_STEP_SECONDS):
            for guess in self._guesses(bracket):
                if guess in tried or not low <= guess <= high:
                    continue
                tried.add(guess)
                model = None if isinstance(guess, float) else self._region.find(self.beyond(guess))
                if model is not None:
                    low = self._score(model)
                    continue

                high = guess
                if low == guess or self._region.find(self.beyond(guess, or_equal=True)) is not None:
                    return Peak(guess, guess, True)
                if _is_telling(guess, low) and self._approaches(guess):
                    return Peak(guess, guess, False)
                if not _is_telling(guess, low):
                    tried.remove(guess)  # It is worth a proof once the scores have come nearer.
        return Peak(_below(low), high, None)

    def _guesses(self, bracket: Any) -> Iterator[Any]:
        """Numbers to try. Each answer narrows the bracket, which ``bracket()`` shows."""
        yield bracket()[0]
        while True:
            low, high = bracket()
            if isinstance(high, float):
                if low > _LARGE:
                    yield math.inf
                if low > _HUGE:
                    return
                yield max(math.floor(low) + 1, 2 * math.floor(low))
                continue

            low, high = _below(low), -_below(-high)
            width = high - low
            simplest = _simplest_between(low, high)
            if _is_telling(simplest, low):
                yield simplest
            if width < _QUADRATIC_FROM:
                yield from _quadratics_between(low, high)
            if width < _NARROW:
                return
            yield _simplest_between(low + width / 3, high - width / 3)

    def _approaches(self, score: Any) -> bool:
        """Whether Z3 proves that games come arbitrarily near a score that none exceeds."""
        region = self._region
        space = region.space
        alg, opt = region.values[:2]
        name = space.variable("any", "any")
        any_number = number_of(space, unknown(name))
        facts = [*region.facts, has_signs(opt, POSITIVE)]
        names = list(region.names)
        if region.optimum is not None:
            # This OPT may be poorer than the true one, but that only makes a score look lower.
            facts.append(region.optimum.reached)
            names.append(region.optimum.name)

        def less(small: Any, large: Any) -> Fact:
            return has_signs(small - large, NEGATIVE)

        # Each way is enough if some game meets it for any positive number. The first two are linear, and one
        # of them is true of a linear path unless its numbers are extreme.
        tiny = Fraction(1, _HUGE)
        if isinstance(score, float):
            ways = [[less(tiny, alg), less(opt, any_number)], [less(opt, _HUGE), less(any_number, alg)]]
            ways.append([less(any_number * opt, alg)])
        else:
            gap = score * opt - self._sign * alg
            ways = [[less(tiny, opt), less(gap, any_number)], [less(gap, _HUGE), less(any_number, opt)]]
            ways.append([less(gap, any_number * opt)])

        is_linear = not all_of([*facts, *ways[0]]).needs
        for way in ways[:2] if is_linear else ways:
            with space.hurried(_STEP_SECONDS / 4):
                is_met = space.closed(names, all_of([*facts, *way]))
                if (
                    space.solve([negated(has_signs(any_number, NEGATIVE | ZERO)), negated(is_met)], ())
                    is None
                ):
                    return True
        return False


def _below(number: Any) -> Any:
    """A fraction at or just below a number."""
    return number.bounds()[0] if isinstance(number, ExactReal) else Fraction(number)  # type: ignore[attr-defined]


def _is_telling(guess: Any, low: Any) -> bool:
    """Whether a number that is so simple would hardly be so near the scores by chance."""
    if isinstance(guess, float | ExactReal):
        return True
    return bool((guess - low) * 32 * guess.denominator**2 < 1)


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    whole = math.ceil(low)
    if whole <= high:
        return Fraction(whole)
    return whole - 1 + 1 / _simplest_between(1 / (high - whole + 1), 1 / (low - whole + 1))


def _quadratics_between(low: Fraction, high: Fraction) -> Iterator[Any]:
    """The root of the smallest a·x² + b·x + c that has one in the bracket. Floats only guide the guess."""
    x = float(low)
    pairs = [
        (a, b) for a in range(1, _MAX_COEFFICIENT) for b in range(-3 * _MAX_COEFFICIENT, 3 * _MAX_COEFFICIENT)
    ]
    for a, b in sorted(pairs, key=lambda pair: pair[0] + abs(pair[1])):
        c = -round(a * x * x + b * x)
        is_near = abs(a * x * x + b * x + c) < 1e-4
        if is_near and (a * low * low + b * low + c) * (a * high * high + b * high + c) < 0:
            yield (-b + (1 if 2 * a * x + b > 0 else -1) * sqrt(b * b - 4 * a * c)) / (2 * a)
            return

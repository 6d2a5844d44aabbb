"""Exact numbers: reading them, checking them and keeping them tidy, and whole ones as sets of bits."""

from __future__ import annotations

import math
import numbers
import pkgutil
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from ..errors import AdvgameError, clip

Number: TypeAlias = int | Fraction

_NUMERAL = re.compile(r"[+-]?(\d{1,200}/\d{1,200}|(\d{1,200}\.?\d{0,200}|\.\d{1,200})([eE][+-]?\d{1,3})?)")


class ExactReal:
    """Marks a ``Fraction`` that has no numerator: an irrational number, or an unknown one in a check."""

    __slots__ = ()

    def as_exact(self) -> Any:
        """What ``exact`` makes of it."""
        return self


class NumberRange:
    """Marks a range of real numbers, which stands for any one of them."""


def tidy(value: Number) -> Number:
    """An ``int`` if the value is whole, else the ``Fraction``."""
    return value if isinstance(value, ExactReal) or value.denominator != 1 else value.numerator


def divided(top: Number, bottom: Number) -> Fraction:
    """``top / bottom``, which is exact also for two integers."""
    return Fraction(top, bottom) if type(top) is int and type(bottom) is int else Fraction(1) * top / bottom


def quotient(top: Number, bottom: Number) -> Number | None:
    """``top / bottom`` exactly, or ``None`` where ``bottom`` is 0."""
    return tidy(divided(top, bottom)) if bottom else None


def exact(value: object, name: str, low: Number | None = None, high: Number | None = None) -> Number:
    """Read the parameter ``name`` as an exact number from ``low`` to ``high``.

    A float becomes the fraction that it was meant to be. The result is an ``int`` or a ``Fraction``.

    Args:
        value: A number, or text that spells one.
        name: What an error message calls the parameter.
        low: The least value that is allowed, if there is one.
        high: The greatest value that is allowed, if there is one.

    >>> exact(0.1, "eps"), exact(1 / 3, "alpha"), exact("2/4", "alpha")
    (Fraction(1, 10), Fraction(1, 3), Fraction(1, 2))
    """
    number = _convert(value)
    if number is None:
        raise AdvgameError(f"{name} must be a number such as 2, 0.25 or 1/3, not {clip(repr(value))}")

    too_low = low is not None and number < low
    too_high = high is not None and number > high
    if too_low or too_high:
        raise AdvgameError(f"{name} must be {_range_in_words(low, high)}, not {number}")
    return number


def whole(value: object, name: str, low: int | None = None, high: int | None = None) -> int:
    """Read the parameter ``name`` as an integer from ``low`` to ``high``.

    Args:
        value: A number, or text that spells one.
        name: What an error message calls the parameter.
        low: The least value that is allowed, if there is one.
        high: The greatest value that is allowed, if there is one.

    >>> whole("12", "p", 1), whole(3.0, "p", 1)
    (12, 3)
    """
    if type(value) is int and (low is None or low <= value) and (high is None or value <= high):
        return value  # Coins ask at every draw, so the usual case is quick.

    number = exact(value, name, low, high)
    if not isinstance(number, int):
        raise AdvgameError(f"{name} must be a whole number, not {number}")
    return number


def _range_in_words(low: Number | None, high: Number | None) -> str:
    if high is None:
        return f"at least {low}"
    if low is None:
        return f"at most {high}"
    return f"from {low} to {high}"


def _convert(value: object) -> Number | None:
    if type(value) is int:
        return value
    if isinstance(value, bool):
        return None
    if isinstance(value, ExactReal):
        return value.as_exact()  # type: ignore[no-any-return]
    if isinstance(value, numbers.Rational):
        return tidy(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, numbers.Real):
        return _from_float(float(value))
    if isinstance(value, str | Decimal):
        return _from_text(str(value).strip())
    return None


def _from_float(real: float) -> Number | None:
    """A simple fraction that rounds to this float, or else the decimal that Python prints for it."""
    if not math.isfinite(real):
        return None
    simple = Fraction(real).limit_denominator(10**6)
    if float(simple) == real:
        return tidy(simple)
    return tidy(Fraction(repr(real)))


def _from_text(text: str) -> Number | None:
    if "sqrt(" in text or text.startswith("root("):
        irrational: Number | None = pkgutil.resolve_name("advgame.real.algebraic:from_text")(text)
        return None if irrational is None else tidy(irrational)
    # The pattern limits digits and exponents, since Fraction would work on 1e999999999 for minutes.
    if not _NUMERAL.fullmatch(text):
        return None
    try:
        return tidy(Fraction(text))
    except ZeroDivisionError:
        return None


def check_flag(value: object, name: str) -> bool:
    """The value of the parameter ``name``, which must be a bool."""
    if not isinstance(value, bool):
        raise AdvgameError(f"{name} must be true or false, not {clip(repr(value))}")
    return value


def bits(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def submasks(mask: int) -> Iterator[int]:
    """Every subset, in increasing order."""
    subset = 0
    while True:
        yield subset
        if subset == mask:
            return
        subset = (subset - mask) & mask

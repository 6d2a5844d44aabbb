"""``Real``, and *shapes*: requests, predictions and actions that have ranges in place of some numbers."""

from __future__ import annotations

import copy
import dataclasses
import math
import numbers
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, NoReturn

from ..errors import AdvgameError, clip
from ..online.moves import Flaw
from ..util.numbers import NumberRange, exact
from ..util.values import action_key, spelled
from .algebraic import BeyondFraction, Inexact, float_words

_ENDS = ("above", "at_least", "below", "at_most")
_SIGNS = {"above": ">", "at_least": ">=", "below": "<", "at_most": "<="}
_MIRRORED = str.maketrans("<>", "><")

RUNNING_PATH: ContextVar[Any] = ContextVar("the running path", default=None)


class NoValue(AdvgameError):
    """A range is used as if it were a number. That refutes nothing, so no player is blamed."""


class Real(NumberRange):
    """Any real number in a range. An end that is left out is infinite.

    It may stand in a request, in a prediction, as the action of a move, or as an attribute of a problem or a
    player. An attribute is a parameter: one number for the whole game, of which a check covers every value.

    Args:
        above: A lower end that is excluded.
        at_least: A lower end that is included.
        below: An upper end that is excluded.
        at_most: An upper end that is included.

    >>> Real(above=0, at_most=1)
    Real(above=0, at_most=1)
    >>> 1 in Real(above=0, at_most=1), 0 in Real(above=0, at_most=1)
    (True, False)
    """

    def __init__(
        self, *, above: Any = None, at_least: Any = None, below: Any = None, at_most: Any = None
    ) -> None:
        if (above is not None and at_least is not None) or (below is not None and at_most is not None):
            raise AdvgameError("a Real takes one of above and at_least, and one of below and at_most")
        given = zip(_ENDS, (above, at_least, below, at_most), (-math.inf, -math.inf, math.inf, math.inf))  # noqa: B905
        self.ends = {
            name: _end(name, end)
            for name, end, endless in given
            if end is not None and not (isinstance(end, float) and end == endless)
        }

    @property
    def low(self) -> Any:
        return self.ends.get("above", self.ends.get("at_least"))

    @property
    def high(self) -> Any:
        return self.ends.get("below", self.ends.get("at_most"))

    def is_empty(self) -> bool:
        """Whether no number lies in it."""
        if self.low is None or self.high is None:
            return False
        is_closed = "at_least" in self.ends and "at_most" in self.ends
        return bool(self.low > self.high if is_closed else self.low >= self.high)

    def __contains__(self, number: Any) -> bool:
        ends = self.ends
        return (
            ("above" not in ends or number > ends["above"])
            and ("at_least" not in ends or number >= ends["at_least"])
            and ("below" not in ends or number < ends["below"])
            and ("at_most" not in ends or number <= ends["at_most"])
        )

    def __repr__(self) -> str:
        return f"Real({', '.join(f'{name}={spelled(end)}' for name, end in self.ends.items())})"

    def __eq__(self, other: object) -> bool:
        if isinstance(other, numbers.Number):
            self._refuse()
        return isinstance(other, Real) and repr(self) == repr(other)

    def _refuse(self, *others: object) -> NoReturn:
        refusal = NoValue(
            f"{self} is a range, and has no value here. A check gives a value to each attribute that is a "
            "Real, so keep it as one, and compute with it in start() or later. To play, give it a value"
        )
        path = RUNNING_PATH.get()
        if path is not None and path.refusal is None and path.users_place():
            path.refusal = refusal  # The user's code may catch it.
        raise refusal

    __hash__ = __bool__ = __float__ = __int__ = __neg__ = __abs__ = __lt__ = __le__ = __gt__ = __ge__ = (
        _refuse
    )
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _refuse
    __truediv__ = __rtruediv__ = __pow__ = __rpow__ = _refuse


def _end(name: str, end: Any) -> Any:
    if isinstance(end, float):
        raise Inexact(f"in Real({name}=...), {float_words(end)}")
    return end if isinstance(end, Real) else exact(end, f"in a Real, {name}")


def range_words(name: str, span: Real, spell: Callable[[Any], str] = spelled) -> str:
    """Such as ``0 < lam <= 1``."""
    sides = [(_SIGNS[end], spell(value)) for end, value in span.ends.items()]
    if len(sides) == 2:
        return f"{sides[0][1]} {sides[0][0].translate(_MIRRORED)} {name} {' '.join(sides[1])}"
    return " ".join([name, *sides[0]]) if sides else name


def read_ranges(given: Any) -> dict[str, Real]:
    """The option ``for_all``: texts such as ``0 < lam <= 1``, or a dict from names to ranges."""
    if isinstance(given, Mapping) and all(isinstance(span, Real) for span in given.values()):
        return dict(given)
    texts = [given] if isinstance(given, str) else given or []
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise AdvgameError(f'for_all is text such as "0 < lam <= 1", not {clip(repr(given))}')

    ranges: dict[str, Real] = {}
    for text in texts:
        for part in re.split(r",|\band\b", text):
            name, span = _read_range(part)
            if name in ranges:
                raise AdvgameError(
                    f'for_all names {name} twice; give both ends at once, as in "0 < {name} <= 1"'
                )
            ranges[name] = span
    return ranges


def _read_range(text: str) -> tuple[str, Real]:
    words = [word.strip() for word in re.split(r"([<>]=?)", text.replace("≤", "<=").replace("≥", ">="))]
    places = [at for at, word in enumerate(words) if word.isidentifier()]
    ends = {}
    if len(places) == 1:
        at = places[0]
        sides = [(words[at - 1].translate(_MIRRORED), words[at - 2])] if at else []
        sides += [(words[at + 1], words[at + 2])] if at + 1 < len(words) else []
        ends = {end: number for sign, number in sides for end in _ENDS if _SIGNS[end] == sign}
    if len(places) != 1 or len(ends) != len(words) // 2:
        raise AdvgameError(f'for_all needs a range such as "0 < lam <= 1", not {clip(text.strip())!r}')
    return words[places[0]], Real(
        **{end: exact(ends[end], f"in {clip(text.strip())!r}, an end") for end in ends}
    )


# Shapes


def parts_of(value: Any) -> Sequence[Any] | None:
    """The parts of a tuple, a list or a dataclass. Anything else has none."""
    if isinstance(value, tuple | list):
        return value
    if hasattr(type(value), "__dataclass_fields__"):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    return None


def _with_parts(value: Any, parts: Sequence[Any]) -> Any:
    if isinstance(value, tuple):
        return tuple.__new__(type(value), parts)
    if isinstance(value, list):
        return list(parts)
    twin = copy.copy(value)
    for field, part in zip(dataclasses.fields(value), parts, strict=True):
        object.__setattr__(twin, field.name, part)
    return twin


def atoms_of(value: Any) -> Iterator[Any]:
    parts = parts_of(value)
    if parts is None:
        yield value
    for part in parts or ():
        yield from atoms_of(part)


def refuse_changeable(value: Any, what: str) -> None:
    """A player could change such a state or request, and with it the scores."""
    if isinstance(value, tuple):
        for part in value:
            refuse_changeable(part, what)
    elif not isinstance(value, Fraction | int | str | NumberRange):
        is_frozen = not dataclasses.is_dataclass(value) or value.__dataclass_params__.frozen  # type: ignore[union-attr]
        if not is_frozen or not isinstance(value, Hashable):
            raise Flaw(f"has {what} with a {type(value).__name__}; use a tuple or a frozen dataclass")
        refuse_changeable(tuple(parts_of(value) or ()), what)


def has_range(shape: Any) -> bool:
    return any(isinstance(atom, Real) for atom in atoms_of(shape))


def mapped(change: Callable[[Any], Any], value: Any) -> Any:
    """The value with each of its atoms changed."""
    parts = parts_of(value)
    return change(value) if parts is None else _with_parts(value, [mapped(change, part) for part in parts])


MISFIT = object()


def fitted(shape: Any, value: Any) -> Any:
    """The value as the shape spells it, or ``MISFIT``.

    A number in a range becomes a new ``Fraction``, even if it is whole. So ``x / 2`` is exact, and neither
    ``isinstance`` nor ``is`` shows more of it in a game than in a check.
    """
    if isinstance(shape, Real):
        number = as_real(value)
        return number if number is not MISFIT and number in shape else MISFIT

    places = parts_of(shape)
    if places is None:
        return shape if action_key(shape) == action_key(value) else MISFIT
    parts = parts_of(value)
    is_alike = type(value) is type(shape) or isinstance(value, tuple | list)
    if parts is None or not is_alike or len(parts) != len(places):
        return MISFIT

    found = []
    for place, part in zip(places, parts, strict=True):
        found.append(fitted(place, part))
        if found[-1] is MISFIT:
            return MISFIT
    return _with_parts(shape, found)


def as_real(value: Any) -> Any:
    if isinstance(value, BeyondFraction):
        return +value
    if isinstance(value, float):
        if not value.is_integer():
            raise Inexact(float_words(value))
        return Fraction(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Rational):
        return MISFIT
    return Fraction(int(value.numerator), int(value.denominator))

"""A number whose value is unknown. It does what a ``Fraction`` would do for each value, or it refuses."""

from __future__ import annotations

import builtins
import functools
import math
import numbers
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias

from ..errors import is_machinery
from ..introspection.reachability import Reach
from ..introspection.value_keys import StateKeys
from ..util.numbers import ExactReal, NumberRange
from .algebraic import Algebraic, BeyondFraction, Inexact, float_words
from .terms import (
    ALWAYS,
    NEGATIVE,
    NEVER,
    OPTS_CHOICE,
    POSITIVE,
    ZERO,
    Fact,
    Model,
    Polynomial,
    Space,
    added,
    constant,
    constant_in,
    multiplied,
    scaled,
    sign_of,
    smt,
)

MAX_WHOLE = 64

Factors: TypeAlias = tuple[Polynomial, ...]
Quotient: TypeAlias = tuple[Polynomial, Factors]

_AS_KEY = "a real number is hashed, as in a set, a key of a dict or a cache; use a tuple or a list"
_AS_FLOAT = "a real number is turned into a float; compute with + - * / and advgame.sqrt"
_AS_FRACTION = (
    "a real number is asked for its numerator or denominator, as Fraction(x), Decimal and statistics do; "
    "compute with x itself"
)
_AS_TEXT = "a real number is turned into text, as by str, print or an f-string; leave that out"
_AS_POWER = "a power has a real number in it, and an exponent that is not whole; for a root use advgame.sqrt"


def _operator(compute: Callable[[Space, Quotient, Quotient], Any]) -> tuple[Any, Any]:
    def forward(number: Symbolic, other: Any) -> Any:
        parts = _parts(number.space, other)
        return NotImplemented if parts is None else compute(number.space, number.quotient, parts)

    def reflected(number: Symbolic, other: Any) -> Any:
        parts = _parts(number.space, other)
        return NotImplemented if parts is None else compute(number.space, parts, number.quotient)

    return forward, reflected


def _comparison(signs: int) -> Any:
    def compare(number: Symbolic, other: Any) -> Any:
        if isinstance(other, float) and math.isinf(other):
            return bool(signs & sign_of(-other))
        parts = _parts(number.space, other)
        if parts is None:
            return NotImplemented
        (left, right), _ = _over_one_divisor([number.quotient, parts])
        return number.path.decide(added(left, right, -1), signs)

    return compare


def _refusal(why: str) -> Any:
    def refuse(number: Symbolic, *arguments: object) -> NoReturn:
        number.path.refuse(why)
        raise AssertionError

    return refuse


def _sum(space: Space, left: Quotient, right: Quotient, factor: int = 1) -> Any:
    (first, second), divisor = _over_one_divisor([left, right])
    return number_of(space, added(first, second, factor), divisor)


def _product(space: Space, left: Quotient, right: Quotient) -> Any:
    return number_of(space, multiplied(left[0], right[0]), _in_order([*left[1], *right[1]]))


def _division(space: Space, left: Quotient, right: Quotient) -> Any:
    (above, below), _ = _over_one_divisor([left, right])
    if space.path.decide(below, ZERO):
        raise ZeroDivisionError("division by zero")

    # The divisor is made positive on this path, so that a quotient has the sign of what stands above.
    factor = abs(Fraction(1, min(below)[1])) * (1 if space.path.decide(below, POSITIVE) else -1)
    divisor = () if constant_in(below) else (scaled(below, factor),)
    return number_of(space, scaled(above, factor), divisor)


class Symbolic(BeyondFraction):
    """A polynomial over a product of polynomials, each of which is positive on the current path.

    The slots of ``Fraction`` stay empty and their names refuse. So whatever this class does not define,
    and whichever code reads a ``Fraction`` directly, gets no value that could be wrong.
    """

    __slots__ = ("quotient", "space")
    quotient: Quotient
    space: Space

    @property
    def path(self) -> Any:
        if self.space.path is None:
            raise Inexact("a real number of one game is used outside that game")
        return self.space.path

    __add__, __radd__ = _operator(_sum)
    __sub__, __rsub__ = _operator(functools.partial(_sum, factor=-1))
    __mul__, __rmul__ = _operator(_product)
    __truediv__, __rtruediv__ = _operator(_division)
    __eq__ = _comparison(ZERO)
    __lt__ = _comparison(NEGATIVE)
    __le__ = _comparison(NEGATIVE | ZERO)
    __gt__ = _comparison(POSITIVE)
    __ge__ = _comparison(POSITIVE | ZERO)

    __hash__ = _refusal(_AS_KEY)
    __float__ = _refusal(_AS_FLOAT)
    __rpow__ = _refusal(_AS_POWER)
    __round__ = _refusal("a real number is rounded with round(); use math.floor or math.ceil")
    __reduce__ = __reduce_ex__ = __getstate__ = _refusal("a real number is pickled; use copy.deepcopy")
    __sizeof__ = _refusal("a real number is asked for its size in memory; leave that out")
    numerator = denominator = _numerator = _denominator = property(_refusal(_AS_FRACTION))

    def __abs__(self) -> Any:
        return _extreme([self, -self], 1)

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, ExactReal) or not isinstance(exponent, numbers.Rational):
            self.path.refuse(_AS_POWER)
        if exponent.denominator != 1 or abs(exponent) > MAX_WHOLE:
            self.path.refuse(_AS_POWER if exponent.denominator != 1 else f"an exponent is above {MAX_WHOLE}")
        return self.whole_power(int(exponent))

    def __floor__(self) -> int:
        # The questions must not depend on the model, since another model will have to answer the same.
        whole = 0
        while abs(whole) <= MAX_WHOLE:
            if self < whole:
                whole -= 1
            elif self >= whole + 1:
                whole += 1
            else:
                return whole
        self.path.refuse(
            f"a real number is rounded to a whole one beyond {MAX_WHOLE}; give it a smaller range"
        )
        raise AssertionError

    def as_exact(self) -> Any:
        """``exact`` turns a whole number into an int. That is a case of its own for code that can notice."""
        frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))  # noqa: SLF001
        caller = next(frame for frame in frames if frame.f_globals["__name__"] != ExactReal.__module__)
        if is_machinery(caller.f_code.co_filename) or not self.space.shows_ints:
            return self
        whole = math.floor(self)
        return whole if self == whole else self

    def square_root(self) -> Any:
        above, divisor = self.quotient
        square = multiplied(above, *divisor)
        if OPTS_CHOICE in self.space.needs_of(square):
            self.path.refuse("moves() takes the root of a real action; let the root be the action")
        return number_of(self.space, self.space.square_root(square), divisor)

    def __format__(self, form: str = "") -> str:
        """Only the framework's own messages may show it."""
        if self.space.path is not None and self.space.path.users_place(past_names=False):
            self.path.refuse(_AS_TEXT)
        above, divisor = self.quotient
        texts = [self.space.words(part) for part in (above, *divisor)]
        return "/".join(f"({text})" if divisor and not text.isalnum() else text for text in texts)

    __repr__ = __str__ = __format__


def number_of(space: Space, above: Polynomial, divisor: Factors = ()) -> Any:
    """Always a new object, as the result of arithmetic on fractions is."""
    known = None if divisor and above else constant_in(above)
    if known is not None:
        return Fraction(known)
    number = object.__new__(Symbolic)
    number.space = space
    number.quotient = above, divisor
    return number


def _parts(space: Space, number: Any) -> Quotient | None:
    """Any exact number as a quotient, or None if it is no number."""
    kind = type(number)
    if kind is Symbolic:
        if number.space is not space:
            number.path.refuse("OPT is computed during a game on real numbers; compute it with your own code")
        quotient: Quotient = number.quotient
        return quotient
    if kind is int or kind is Fraction:
        return constant(number), ()
    if kind is Algebraic:
        return space.irrational(number), ()
    if isinstance(number, numbers.Rational):
        return constant(Fraction(int(number.numerator), int(number.denominator))), ()
    if isinstance(number, numbers.Real):
        space.path.refuse(float_words(float(number)))
    if isinstance(number, numbers.Number | NumberRange):
        space.path.refuse(f"a real number meets {number!r}, which is no exact number; use a Fraction")
    return None


def _in_order(factors: Any) -> Factors:
    return tuple(sorted(factors, key=smt))


def _over_one_divisor(quotients: Sequence[Quotient]) -> tuple[list[Polynomial], Factors]:
    first = quotients[0][1]
    if all(divisor == first for _, divisor in quotients):
        return [above for above, _ in quotients], first

    common: Counter[Polynomial] = Counter()
    for _, divisor in quotients:
        common |= Counter(divisor)
    raised = [multiplied(above, *(common - Counter(divisor)).elements()) for above, divisor in quotients]
    return raised, _in_order(common.elements())


def has_signs(number: Any, signs: int) -> Fact:
    """The fact that a number has one of these signs. Nothing is decided."""
    if type(number) is Symbolic:
        return number.space.fact(number.quotient[0], signs)
    return ALWAYS if sign_of(number) & signs else NEVER


def value_in(model: Model, number: Any) -> Any:
    """The value of a symbolic number. Anything else stays as it is."""
    if type(number) is not Symbolic:
        return number
    above, divisor = number.quotient
    value = number.space.value(above, model) * Fraction(1)
    for factor in divisor:
        value /= number.space.value(factor, model)
    return value


class TermKeys(StateKeys):
    """Keys for states, in which a symbolic number stands by its polynomials."""

    def __init__(self) -> None:
        super().__init__(Reach(None))

    def key(self, thing: Any) -> Hashable:
        return (Symbolic, thing.quotient) if type(thing) is Symbolic else super().key(thing)


# Python's max and min, as terms

_EXACT_TYPES = frozenset({Symbolic, Fraction, Algebraic, int})


def _extreme(values: Sequence[Any], sign: int) -> Any:
    space = next(value.space for value in values if type(value) is Symbolic)
    quotients: list[Any] = [_parts(space, value) for value in values]
    parts, divisor = _over_one_divisor(quotients)
    if sign > 0:
        return number_of(space, space.largest(frozenset(parts)), divisor)
    largest = space.largest(frozenset(scaled(part, -1) for part in parts))
    return number_of(space, scaled(largest, -1), divisor)


def _without_forks(original: Any, sign: int, *, merges_ints: bool) -> Any:
    @functools.wraps(original)
    def choose(*arguments: Any, **keywords: Any) -> Any:
        if not arguments or keywords.keys() - {"default"} or (keywords and len(arguments) > 1):
            return original(*arguments, **keywords)
        values = list(arguments[0]) if len(arguments) == 1 else arguments
        kinds = set(map(type, values))
        if Symbolic not in kinds or not kinds <= _EXACT_TYPES:
            return original(values, **keywords)
        if merges_ints or int not in kinds:
            return _extreme(values, sign)

        # Whether the result is an int must be decided. Among equals the first wins, so the order is kept.
        whole = original(value for value in values if type(value) is int)
        at = next(at for at, value in enumerate(values) if value is whole)
        before, after = ([x for x in side if type(x) is not int] for side in (values[:at], values[at:]))
        return original([*([choose(before)] if before else []), whole, *([choose(after)] if after else [])])

    return choose


def fast_builtins(*, merges_ints: bool) -> dict[str, Any]:
    """Versions of ``max`` and ``min`` that build a term. ``abs`` needs none, since it asks the number.

    A term stands for a new ``Fraction``, where Python gives one of the arguments. So they are only for code
    that does not use ``is``, and ``merges_ints`` is only for code that cannot tell 0 from ``Fraction(0)``.
    """
    return {
        "max": _without_forks(builtins.max, 1, merges_ints=merges_ints),
        "min": _without_forks(builtins.min, -1, merges_ints=merges_ints),
    }

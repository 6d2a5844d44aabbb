"""Irrational numbers such as ``sqrt(2)``, kept exactly. Z3 does their arithmetic."""

from __future__ import annotations

import functools
import math
import numbers
import operator
import re
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, Self

from ..errors import AdvgameError, LimitReached, clip
from ..util.numbers import ExactReal, exact

_DIGITS = 20
_MAX_DEGREE = 64
_LARGEST_FACTOR = 1000  # whose square is taken out of a root
_WHOLE = r"\d{1,200}"
_QUADRATIC = re.compile(rf"(\()?(-?{_WHOLE}(?=[+-]))?([+-])?(?:({_WHOLE})\*)?sqrt\(({_WHOLE})\)(?(1)\))")
_ROOT = re.compile(rf"root\((\d{{1,2}}),\[(-?{_WHOLE}(?:,-?{_WHOLE}){{2,{_MAX_DEGREE}}})\]\)")

_lock = threading.RLock()  # A context of Z3 serves one thread at a time.


class Inexact(LimitReached):
    """A number would have to be rounded."""


class Root(NamedTuple):
    """A real root of a polynomial. The roots count from 1 upwards, and the coefficients from the constant."""

    index_from_one: int
    coefficients: tuple[int, ...]


def sqrt(number: Any) -> Any:
    """The exact square root. It is a ``Fraction`` if it is rational, and else computes and compares like one.

    Args:
        number: An integer, a ``Fraction``, a result of ``sqrt``, or a real number in a check.

    >>> golden = (1 + sqrt(5)) / 2
    >>> golden, golden * golden == golden + 1, sqrt(9)
    ((1 + sqrt(5))/2, True, Fraction(3, 1))
    """
    if isinstance(number, float):
        raise Inexact(float_words(number))
    if number < 0:
        raise ValueError("sqrt() of a negative number")
    if isinstance(number, ExactReal):
        return number.square_root()  # type: ignore[attr-defined]

    number = Fraction(number)
    root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
    return (
        root if root * root == number else Algebraic.of(Root(2, (-number.numerator, 0, number.denominator)))
    )


def float_words(number: float) -> str:
    """Say that a float is refused, and what to write in its place."""
    if not math.isfinite(number):
        return f"the float {number} is no real number; one may only compare with infinity"
    meant = Fraction(exact(number, "a float"))
    return f"the float {number} is not exact; write Fraction({meant.numerator}, {meant.denominator})"


def _arithmetic(name: str, plain: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """An operator and its reflection. With a float the result is a float, as it is for a ``Fraction``."""

    def apply(left: Any, right: Any) -> Any:
        if isinstance(left, float) or isinstance(right, float):
            return plain(float(left), float(right))
        keys = _key(left), _key(right)
        if keys[0] is None or keys[1] is None:
            return NotImplemented
        if name == "div" and keys[1] == 0:
            raise ZeroDivisionError("division by zero")
        return _computed(name, *keys)

    return apply, lambda right, left: apply(left, right)


def _comparison(compare: Callable[[Any, Any], bool]) -> Any:
    def apply(left: Algebraic, right: Any) -> Any:
        if isinstance(right, float):
            return compare(left, Fraction(right)) if math.isfinite(right) else compare(0, right)
        key = _key(right)
        return NotImplemented if key is None else compare(_order(left.root, key), 0)

    return apply


class BeyondFraction(ExactReal, Fraction):
    """What follows from + - * /, the comparisons and ``floor``, without a numerator.

    It is a subclass of ``Fraction``, so that Python asks its operators before those of a fraction.
    """

    __slots__ = ()

    def whole_power(self, exponent: int) -> Any:
        power = math.prod([self] * abs(exponent), start=Fraction(1))
        return power if exponent >= 0 else 1 / power

    def __pos__(self) -> Any:
        return self * 1

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return -self if self < 0 else +self

    def __bool__(self) -> bool:
        return self != 0

    def __ceil__(self) -> int:
        negative: Fraction = -self
        return -math.floor(negative)

    def __trunc__(self) -> int:
        return math.ceil(self) if self < 0 else math.floor(self)

    __int__ = __trunc__  # type: ignore[assignment]

    def __floordiv__(self, other: Any) -> Any:
        return math.floor(self / other)

    def __rfloordiv__(self, other: Any) -> Any:
        return math.floor(other / self)

    def __mod__(self, other: Any) -> Any:
        return self - self // other * other

    def __rmod__(self, other: Any) -> Any:
        return other - other // self * self

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Algebraic(BeyondFraction):
    """An irrational number."""

    __slots__ = ("root",)
    root: Root

    @classmethod
    def of(cls, root: Root) -> Self:
        number = object.__new__(cls)
        number.root = root
        return number

    __add__, __radd__ = _arithmetic("add", operator.add)
    __sub__, __rsub__ = _arithmetic("sub", operator.sub)
    __mul__, __rmul__ = _arithmetic("mul", operator.mul)
    __truediv__, __rtruediv__ = _arithmetic("div", operator.truediv)
    __eq__ = _comparison(operator.eq)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)

    def square_root(self) -> Any:
        import z3

        with _lock:
            return _from_result(z3.Z3_algebraic_root(_context().ref(), _term(self.root).as_ast(), 2))

    def bounds(self) -> tuple[Fraction, Fraction]:
        """Two close fractions, between which its polynomial has no other root."""
        return _bounds(self.root)

    def quadratic(self) -> tuple[Fraction, Fraction, int] | None:
        """The a, b and d for which it is a + b·√d, if there are such."""
        if len(self.root.coefficients) != 3:
            return None
        c, b, a = self.root.coefficients
        radicand = b * b - 4 * a * c
        factor = 1 if self.root.index_from_one == 2 else -1
        for divisor in range(2, _LARGEST_FACTOR):
            while radicand % divisor**2 == 0:
                radicand //= divisor**2
                factor *= divisor
        return Fraction(-b, 2 * a), Fraction(factor, 2 * abs(a)), radicand

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, numbers.Rational) and exponent == math.floor(exponent):
            return self.whole_power(math.floor(exponent))  # type: ignore[arg-type]
        return float(self) ** exponent

    def __rpow__(self, base: Any) -> Any:
        return base ** float(self)

    def __floor__(self) -> int:
        below = math.floor(self.bounds()[1])
        return below if below < self else below - 1

    def __round__(self, digits: int | None = None) -> Any:
        scale = 1 if digits is None else Fraction(10) ** digits
        nearest = math.floor(self * scale + Fraction(1, 2))
        return nearest if digits is None else nearest / scale

    def __float__(self) -> float:
        return float(self.bounds()[0])

    def __hash__(self) -> int:  # type: ignore[override]
        return _hash(self.root)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, tuple(self.root)

    def __format__(self, form: str) -> str:
        return format(float(self) if form[-1:] in tuple("eEfFgG%") else str(self), form)

    def __str__(self) -> str:
        parts = self.quadratic()
        if parts is None:
            return f"root({self.root.index_from_one}, {list(self.root.coefficients)})"

        a, b, radicand = parts
        below = math.lcm(a.denominator, b.denominator)
        text = f"sqrt({radicand})" if abs(b * below) == 1 else f"{abs(b * below)}*sqrt({radicand})"
        if not a:
            text = text if b > 0 else f"-{text}"
            return text if below == 1 else f"{text}/{below}"
        text = f"{a * below} {'+' if b > 0 else '-'} {text}"
        return text if below == 1 else f"({text})/{below}"

    def __repr__(self) -> str:
        return str(self) if self.quadratic() else f"exact('{self}', 'a root')"

    @property
    def numerator(self) -> NoReturn:
        raise Inexact(f"{self} is irrational, but a fraction is needed here")

    denominator = _numerator = _denominator = numerator


def _unpickled(index: int, coefficients: tuple[int, ...]) -> Algebraic:
    return Algebraic.of(Root(index, coefficients))


def from_text(text: str) -> Any:
    """The number that prints as this text, or None."""
    import z3

    text = text.replace(" ", "")
    if found := _ROOT.fullmatch(text):
        root = Root(int(found[1]), tuple(map(int, found[2].split(","))))
        try:
            with _lock:
                return from_z3(_term(root))
        except z3.Z3Exception:
            return None

    above, slash, below = text.partition("/")
    found = _QUADRATIC.fullmatch(above)
    if found is None or (slash and not (re.fullmatch(_WHOLE, below) and int(below))):
        return None
    bracket, whole, sign, factor, radicand = found.groups()
    part = int(f"{sign or ''}{factor or 1}") * sqrt(int(radicand))
    if bracket:
        return (int(whole or 0) + part) / int(below or 1)
    return int(whole or 0) + part / int(below or 1)


def from_z3(numeral: Any) -> Any:
    """A number of Z3 as a ``Fraction`` or an ``Algebraic``."""
    import z3

    if z3.is_rational_value(numeral):
        return Fraction(numeral.as_string())
    if not z3.is_algebraic_value(numeral):
        raise AdvgameError(f"Z3 gave {clip(str(numeral))} in place of a number")
    coefficients = tuple(int(coefficient.as_string()) for coefficient in numeral.poly())
    return Algebraic.of(Root(numeral.index(), coefficients))


def _key(number: object) -> Root | int | Fraction | None:
    """What stands for a known number in the caches below."""
    if type(number) is int or type(number) is Fraction:
        return number
    if isinstance(number, ExactReal):
        return number.root if isinstance(number, Algebraic) else None
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return None


@functools.cache
def _context() -> Any:
    import z3

    return z3.Context()


@functools.lru_cache(maxsize=4096)
def _term(key: Root | int | Fraction) -> Any:
    import z3

    if not isinstance(key, Root):
        return z3.RealVal(str(key), _context())
    terms = (f"(* (- 0 {-c}) (^ x {i}))" if c < 0 else f"(* {c} (^ x {i}))" for i, c in enumerate(key[1]))
    text = f"(declare-const y Real) (assert (= y (root-obj (+ {' '.join(terms)}) {key.index_from_one})))"
    return z3.parse_smt2_string(text, ctx=_context())[0].arg(1)


def _from_result(result: Any) -> Any:
    import z3

    numeral = z3.ArithRef(result, _context())
    return from_z3(z3.simplify(numeral))  # which gives it its class


@functools.lru_cache(maxsize=65536)
def _computed(name: str, left: Any, right: Any) -> Any:
    import z3

    with _lock:
        terms = _term(left), _term(right)
        compute = getattr(z3, f"Z3_algebraic_{name}")
        return _from_result(compute(_context().ref(), *(term.as_ast() for term in terms)))


@functools.lru_cache(maxsize=65536)
def _order(left: Root, right: Any) -> int:
    low, high = _bounds(left)
    other_low, other_high = _bounds(right) if isinstance(right, Root) else (right, right)
    if high < other_low or other_high < low:
        return -1 if high < other_low else 1

    import z3

    with _lock:
        terms = _term(left), _term(right)
        arguments = _context().ref(), *(term.as_ast() for term in terms)
        return int(z3.Z3_algebraic_gt(*arguments)) - int(z3.Z3_algebraic_lt(*arguments))


@functools.lru_cache(maxsize=4096)
def _bounds(root: Root) -> tuple[Fraction, Fraction]:
    import z3

    with _lock:
        term = _term(root)
        ends = z3.Z3_get_algebraic_number_lower, z3.Z3_get_algebraic_number_upper
        low, high = (_from_result(end(_context().ref(), term.as_ast(), _DIGITS)) for end in ends)
    return low, high


@functools.lru_cache(maxsize=4096)
def _hash(root: Root) -> int:
    """Equal numbers may come with different polynomials, so the hash is made from the value."""
    scaled: Fraction = Algebraic.of(root) * 2**20
    return math.floor(scaled)

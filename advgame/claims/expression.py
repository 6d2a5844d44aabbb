"""The expression tree of a claim, and its exact value."""

from __future__ import annotations

import enum
import math
import operator
import pkgutil
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from ..util.numbers import ExactReal, Number, divided, tidy
from ..util.tokens import COMPARISONS

MAX_POWER_BITS = 10_000

VARIABLES = ("alg", "opt", "eta", "gamma", "m", "n", "k")
_ARITHMETIC: dict[str, Callable[[Any, Any], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": divided,
}


class Values(NamedTuple):
    """What a claim can speak of. ``n`` counts the requests of the input, and ``k`` their distinct lengths."""

    alg: Number
    opt: Number
    eta: Number
    m: int
    n: int = 0
    k: int = 0


class Undefined(ArithmeticError):
    """A power or a logarithm has no exact value. The text completes the sentence "the claim …"."""


class Kind(enum.StrEnum):
    """The kinds of node. The value of each says which fields of the node it uses."""

    NUMBER = "value"
    VARIABLE = "name, one of VARIABLES"
    PARAMETER = "name, and value unless the parameter is free"
    MINUS = "one part, which is negated"
    SUM = "parts, with the links + and -"
    PRODUCT = "parts, with the links * and /"
    POWER = "two parts, the base and the exponent"
    MIN = "parts, of which the least counts"
    MAX = "parts, of which the greatest counts"
    FLOOR = "one part, which is rounded down"
    CEIL = "one part, which is rounded up"
    LOG2 = "one part; it stands only directly inside FLOOR or CEIL"
    SQRT = "one part; only a check on real numbers has it"
    COMPARE = "parts, with links from COMPARISONS"
    NOT = "one part, which must be false"
    AND = "parts, which must all be true"
    OR = "parts, of which one must be true"


@attrs.frozen
class Node:
    """A part of a claim that starts at the character ``at``. ``links[i]`` stands before ``parts[i + 1]``."""

    kind: Kind
    at: int
    parts: tuple[Node, ...] = ()
    links: tuple[str, ...] = ()
    name: str = ""
    value: Number | None = None

    @property
    def is_truth(self) -> bool:
        """Whether it is true or false, and not a number."""
        return self.kind in (Kind.OR, Kind.AND, Kind.NOT, Kind.COMPARE)

    @property
    def is_constant(self) -> bool:
        """Whether it has no variable and no free parameter."""
        return all(node.parts or node.value is not None for node in self.walk())

    def walk(self) -> Iterator[Node]:
        """Yield this node and all below it, each before its parts."""
        yield self
        for part in self.parts:
            yield from part.walk()


def constant_value(node: Node) -> Number:
    """Evaluate a number that ``is_constant``. Raises ArithmeticError as ``evaluate`` does."""
    value: Number = evaluate(node, Values(alg=0, opt=0, eta=0, m=0))
    return tidy(value)


def evaluate(node: Node, values: Values) -> Any:
    """Return the exact number or the truth value. Raises ZeroDivisionError or Undefined if there is none."""
    if node.value is not None:
        return node.value
    return _EVALUATORS[node.kind](node, values)


def _variable(node: Node, values: Values) -> Any:
    if node.name == "gamma":
        return divided(values.eta, values.opt)
    return getattr(values, node.name)


def _free_parameter(node: Node, values: Values) -> Any:
    raise ValueError(f"the parameter {node.name} must be bound before the claim is judged")


def _arithmetic(node: Node, values: Values) -> Any:
    total = evaluate(node.parts[0], values)
    for link, part in zip(node.links, node.parts[1:], strict=True):
        total = _ARITHMETIC[link](total, evaluate(part, values))
    return total


def _comparison(node: Node, values: Values) -> bool:
    left = evaluate(node.parts[0], values)
    for link, part in zip(node.links, node.parts[1:], strict=True):
        right = evaluate(part, values)
        if not COMPARISONS[link](left, right):
            return False
        left = right
    return True


def _fraction(node: Node, values: Values) -> Fraction:
    number: Fraction = evaluate(node, values)
    return number if isinstance(number, ExactReal) else Fraction(number)


def _square_root(node: Node, values: Values) -> Any:
    square = evaluate(node.parts[0], values)
    if square < 0:
        raise Undefined("takes sqrt of a negative number")
    return pkgutil.resolve_name("advgame:sqrt")(square)


def _power(node: Node, values: Values) -> Number:
    base = _fraction(node.parts[0], values)
    exponent = evaluate(node.parts[1], values)
    if exponent != math.floor(exponent):
        raise Undefined("has an exponent that is not a whole number")
    exponent = math.floor(exponent)

    # This is a lower bound on the bits that each factor adds. It is 0 for the bases 0, 1 and -1.
    bits = 1 if isinstance(base, ExactReal) else max(abs(base.numerator), base.denominator).bit_length() - 1
    if bits * abs(exponent) > MAX_POWER_BITS:
        raise Undefined(f"has a power of more than the limit of {MAX_POWER_BITS:,} bits")
    return tidy(base ** int(exponent))


def _floor(node: Node, values: Values) -> int:
    (inner,) = node.parts
    if inner.kind is Kind.LOG2:
        return _floor_of_log2(_positive(inner.parts[0], values))
    return math.floor(_fraction(inner, values))


def _ceil(node: Node, values: Values) -> int:
    (inner,) = node.parts
    if inner.kind is Kind.LOG2:
        return -_floor_of_log2(1 / _positive(inner.parts[0], values))
    return math.ceil(_fraction(inner, values))


def _positive(node: Node, values: Values) -> Fraction:
    number = _fraction(node, values)
    if number <= 0:
        raise Undefined("takes log2 of a number that is not positive")
    return number


def _floor_of_log2(number: Fraction) -> int:
    if isinstance(number, ExactReal):
        return (
            math.floor(number).bit_length() - 1 if number >= 1 else -(math.ceil(1 / number) - 1).bit_length()
        )

    # By the lengths of its two sides, the number lies strictly between 2^(guess - 1) and 2^(guess + 1).
    guess = number.numerator.bit_length() - number.denominator.bit_length()
    if Fraction(2) ** guess > number:
        return guess - 1
    return guess


def _parts(node: Node, values: Values) -> Iterator[Any]:
    # The parts are evaluated lazily, so that "eta == 0 or ALG / eta > 1" never divides by zero.
    return (evaluate(part, values) for part in node.parts)


_EVALUATORS: dict[Kind, Callable[[Node, Values], Any]] = {
    Kind.VARIABLE: _variable,
    Kind.PARAMETER: _free_parameter,
    Kind.MINUS: lambda node, values: -evaluate(node.parts[0], values),
    Kind.SUM: _arithmetic,
    Kind.PRODUCT: _arithmetic,
    Kind.POWER: _power,
    Kind.MIN: lambda node, values: min(_parts(node, values)),
    Kind.MAX: lambda node, values: max(_parts(node, values)),
    Kind.FLOOR: _floor,
    Kind.CEIL: _ceil,
    Kind.SQRT: _square_root,
    Kind.COMPARE: _comparison,
    Kind.NOT: lambda node, values: not evaluate(node.parts[0], values),
    Kind.AND: lambda node, values: all(_parts(node, values)),
    Kind.OR: lambda node, values: any(_parts(node, values)),
}


def slack(node: Node, values: Values) -> Number:
    """Measure how far a truth is from being false. It only guides a search, and decides nothing."""
    if node.kind is Kind.NOT:
        return -slack(node.parts[0], values)
    if node.kind is Kind.OR:
        return max(slack(part, values) for part in node.parts)
    if node.kind is Kind.AND:
        return min(slack(part, values) for part in node.parts)

    try:
        sides = list(_parts(node, values))
    except ArithmeticError:
        return 0
    return min(map(_margin, node.links, sides, sides[1:]))


def _margin(comparison: str, left: Number, right: Number) -> Number:
    if comparison in (">", ">="):
        return left - right
    if comparison in ("<", "<="):
        return right - left
    distance = max(left - right, right - left)
    if comparison == "==":
        return -distance
    return distance

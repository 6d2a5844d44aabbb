"""Multiplies a claim out, for the checks that need it to be linear. A proof trusts this file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ..errors import AdvgameError, clip
from ..util.numbers import Number, tidy
from .claim import Claim
from .expression import Kind, Node, constant_value

_MAX_EXPONENT = 4
_MAX_TERMS = 100
_NEGATIONS = {"<": ">=", ">": "<=", "<=": ">", ">=": "<", "==": "!=", "!=": "=="}


class NotLinear(Exception):
    """Says why a claim is not linear. Whoever catches it knows which claims are wanted."""


class Monomial(NamedTuple):
    """The exponents of ALG, OPT, η and the free constant."""

    alg: int = 0
    opt: int = 0
    eta: int = 0
    free: int = 0

    def times(self, other: Monomial) -> Monomial:
        return Monomial(*(a + b for a, b in zip(self, other, strict=True)))


Polynomial: TypeAlias = dict[Monomial, Number]  # no coefficient is 0

VARIABLES = {
    "alg": Monomial(alg=1),
    "opt": Monomial(opt=1),
    "eta": Monomial(eta=1),
    "gamma": Monomial(eta=1, opt=-1),
}


class Form(NamedTuple):
    """The linear form ``alg * ALG + opt * OPT + eta * η + constant``. A game meets it if it is at least 0."""

    alg: Number = 0
    opt: Number = 0
    eta: Number = 0
    constant: Number = 0

    def of(self, alg: Number, opt: Number, eta: Number = 0) -> Number:
        return tidy(self.alg * alg + self.opt * opt + self.eta * eta + self.constant)

    def plus(self, factor: Number, other: Form) -> Form:
        """Return ``self + factor * other``."""
        return Form(*(tidy(own + factor * added) for own, added in zip(self, other, strict=True)))

    def without_constant(self) -> Form:
        return self._replace(constant=0)


class Inequality(NamedTuple):
    """A claim as ``base + c * slope >= 0``, or as ``> 0`` if it is strict. Its free constant is c.

    A claim that divides by OPT or by c has been multiplied by it. Where OPT is 0, the inequality then says
    more than the claim, and where OPT is negative, it says something else.
    """

    base: Form
    slope: Form
    is_strict: bool
    divides_by_constant: bool


def inequality_of(claim: Claim) -> Inequality:
    """Read a claim on inputs of any length, or refuse it.

    >>> inequality_of(Claim("ALG < 2*(OPT + 1)")).base
    Form(alg=-1, opt=2, eta=0, constant=2)
    """
    try:
        return _inequality(claim)
    except NotLinear as why:
        raise any_length_refusal(claim, str(why)) from None


def any_length_refusal(claim: Claim, why: str) -> AdvgameError:
    return AdvgameError(
        "on inputs of any length, a claim must be one inequality that is linear in ALG and OPT, such as "
        f"ALG <= 2*OPT + 1, and {clip(claim.text)!r} is not: {why}. "
        "Any claim can be checked on inputs up to a length, with max_requests (--max-requests)"
    )


def _inequality(claim: Claim) -> Inequality:
    if claim.uses_error:
        raise NotLinear("it uses the error η, which depends on the whole input")
    difference, link = multiplied_out(claim)
    if link in ("==", "!="):
        raise NotLinear(f"it compares with {link}")

    is_strict = link in ("<", ">")
    if is_strict and claim.needs_opt:
        raise NotLinear("it is strict and divides by OPT; multiply that out")
    if is_strict and claim.free is not None:
        raise NotLinear(f"it is strict, so {claim.free} need not have a least value")

    base, slope, factor = _forms(difference)
    return Inequality(base, slope, is_strict, divides_by_constant=factor.free > 0)


def _forms(difference: Polynomial) -> tuple[Form, Form, Monomial]:
    """Multiply by all that divides. Return the base, the slope in the free constant, and that factor."""
    factor = Monomial(
        opt=-min([0, *(term.opt for term in difference)]),
        free=-min([0, *(term.free for term in difference)]),
    )
    difference = {term.times(factor): coefficient for term, coefficient in difference.items()}
    terms = (VARIABLES["alg"], VARIABLES["opt"], VARIABLES["eta"], Monomial())
    base = Form(*(tidy(difference.pop(term, 0)) for term in terms))
    slope = Form(*(tidy(difference.pop(term._replace(free=1), 0)) for term in terms))
    if difference:
        raise NotLinear("it is not linear")
    return base, slope, factor


class Condition(NamedTuple):
    """A form that must be at least 0, or more than 0 if it is strict."""

    form: Form
    is_strict: bool

    def fails_from(self, alg: Number, opt: Number, eta: Number) -> int | None:
        """The least p ≥ 1 for which p times these scores break the condition, if there is one.

        >>> Condition(Form(alg=-1, constant=5), is_strict=False).fails_from(2, 0, 0)
        3
        """
        once = self.form.of(alg, opt, eta)
        if once < 0 or (once == 0 and self.is_strict):
            return 1

        step = self.form.without_constant().of(alg, opt, eta)
        if step >= 0:
            return None
        zero = Fraction(self.form.constant) / -step
        return math.ceil(zero) if self.is_strict else math.floor(zero) + 1


def conditions_of(claim: Claim) -> list[Condition]:
    """Read a conjunction of linear comparisons. They say the same as the claim wherever OPT is positive.

    >>> [condition.form for condition in conditions_of(Claim("gamma == 1/2"))]
    [Form(alg=0, opt=Fraction(-1, 2), eta=1, constant=0), Form(alg=0, opt=Fraction(1, 2), eta=-1, constant=0)]
    """
    conditions = []
    for left, link, right in _comparisons(claim.root, negated=False):
        if link == "!=":
            raise NotLinear("it compares with !=")
        form, _, _ = _forms(_difference(claim, left, link, right))
        conditions.append(Condition(form, is_strict=link in ("<", ">")))
        if link == "==":
            conditions.append(Condition(Form().plus(-1, form), is_strict=False))
    return conditions


def _comparisons(node: Node, *, negated: bool) -> Iterator[tuple[Node, str, Node]]:
    """The comparisons that must all be true."""
    if node.kind is Kind.NOT:
        yield from _comparisons(node.parts[0], negated=not negated)
    elif node.kind is (Kind.OR if negated else Kind.AND):
        for part in node.parts:
            yield from _comparisons(part, negated=negated)
    elif node.kind is Kind.COMPARE and not (negated and len(node.links) > 1):
        for link, (left, right) in zip(node.links, pairwise(node.parts), strict=True):
            yield left, _NEGATIONS[link] if negated else link, right
    else:
        raise NotLinear("it has alternatives")


def multiplied_out(claim: Claim) -> tuple[Polynomial, str]:
    """Return the side that must be larger less the other side, and the sign that compares them."""
    node = claim.root
    negated = False
    while node.kind is Kind.NOT:
        (node,) = node.parts
        negated = not negated

    if node.kind is not Kind.COMPARE or len(node.links) > 1:
        raise NotLinear("it is not a single comparison")
    link = _NEGATIONS[node.links[0]] if negated else node.links[0]
    left, right = node.parts
    return _difference(claim, left, link, right), link


def _difference(claim: Claim, left: Node, link: str, right: Node) -> Polynomial:
    first, second = map(_Expander(claim).expand, (left, right))
    return _sum(second, first, -1) if link in ("<", "<=") else _sum(first, second, -1)


class _Expander:
    def __init__(self, claim: Claim) -> None:
        self.claim = claim

    def expand(self, node: Node) -> Polynomial:
        if node.is_constant:
            return _sum({}, {Monomial(): self.constant(node)}, 1)
        if node.kind is Kind.PARAMETER:
            return {Monomial(free=1): 1}
        if node.kind is Kind.VARIABLE:
            if node.name not in VARIABLES:
                raise NotLinear(f"it uses {node.name}")
            return {VARIABLES[node.name]: 1}
        if node.kind is Kind.MINUS:
            return _sum({}, self.expand(node.parts[0]), -1)
        if node.kind is Kind.POWER:
            return self.power(*node.parts)
        if node.kind not in (Kind.SUM, Kind.PRODUCT):
            raise NotLinear(f"it uses {node.kind.name.lower()}")

        result = self.expand(node.parts[0])
        for link, part in zip(node.links, node.parts[1:], strict=True):
            result = self.combine(result, link, self.expand(part))
        return result

    def constant(self, node: Node) -> Number:
        try:
            return constant_value(node)
        except ArithmeticError:
            raise AdvgameError(
                f"the claim has no value at column {node.at + 1}: it divides by zero, "
                "or has a power or a logarithm that is not exact"
            ) from None

    def combine(self, left: Polynomial, link: str, right: Polynomial) -> Polynomial:
        if link in ("+", "-"):
            return _sum(left, right, 1 if link == "+" else -1)
        if link == "/":
            right = self.inverse(right)

        product: Polynomial = {}
        for term, coefficient in right.items():
            product = _sum(product, {own.times(term): value for own, value in left.items()}, coefficient)
        if len(product) > _MAX_TERMS:
            raise NotLinear("it is not linear")
        return product

    def inverse(self, divisor: Polynomial) -> Polynomial:
        """Only what is positive wherever the claim is judged may divide: OPT, and the free constant."""
        if len(divisor) == 1:
            ((term, coefficient),) = divisor.items()
            if term.alg == term.eta == 0 and (term.opt == 0 or self.claim.needs_opt):
                return {Monomial(opt=-term.opt, free=-term.free): Fraction(1, coefficient)}
        raise NotLinear("it divides by something that can be 0; multiply that out")

    def power(self, base: Node, exponent: Node) -> Polynomial:
        times = self.constant(exponent) if exponent.is_constant else None
        if not isinstance(times, int) or abs(times) > _MAX_EXPONENT:
            raise NotLinear("it is not linear")

        factor = self.expand(base)
        result: Polynomial = {Monomial(): 1}
        for _ in range(abs(times)):
            result = self.combine(result, "*" if times > 0 else "/", factor)
        return result


def _sum(left: Polynomial, right: Polynomial, factor: Number) -> Polynomial:
    """``left + factor * right``."""
    result = dict(left)
    for term, coefficient in right.items():
        result[term] = result.get(term, 0) + factor * coefficient
    return {term: coefficient for term, coefficient in result.items() if coefficient}

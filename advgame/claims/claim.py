"""Claims: a small language of exact arithmetic and logic. It is parsed, never run as Python."""

from __future__ import annotations

from collections.abc import Mapping

from ..errors import AdvgameError, clip
from ..game.problem import AnyProblem, backend_of
from ..util.numbers import Number
from .expression import Kind, Node, constant_value, evaluate, slack
from .expression import Values as Values
from .parser import parse_claim

MAX_LENGTH = 1000


class Claim:
    """A parsed claim, with its expression tree in ``root``.

    Args:
        text: The claim as the user typed it.
        parameters: Values that the claim may name. Only those that it names must be numbers, and only
            they are kept in the attribute ``parameters``. A variable such as ``m`` hides a parameter.
        free: A name that is left without a value, until ``bound`` gives it one.
        roots: Whether it may use ``sqrt``, which only a check on real numbers can decide.

    >>> Claim("ALG ≥ (1 − 2γ)·OPT").holds(Values(alg=1, opt=4, eta=1, m=4))
    False
    >>> Claim("ALG >= OPT - c*eta", free="c").bound(3).holds(Values(alg=1, opt=4, eta=1, m=4))
    True
    """

    def __init__(
        self,
        text: str,
        parameters: Mapping[str, object] | None = None,
        *,
        free: str | None = None,
        roots: bool = False,
    ) -> None:
        if not isinstance(text, str):
            raise AdvgameError(f'a claim is text such as "ALG >= OPT - eta", not {clip(repr(text))}')
        if len(text) > MAX_LENGTH:
            raise AdvgameError(f"the claim has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
        if free is not None and not isinstance(free, str):
            raise AdvgameError(f'the constant to find is a name such as "c", not {clip(repr(free))}')

        self.text = text.strip()
        self.free = free
        self.root = parse_claim(self.text, parameters or {}, free, roots)

        nodes = list(self.root.walk())
        named = {node.name: node.value for node in nodes if node.kind is Kind.PARAMETER}
        if free is not None and free not in named:
            raise AdvgameError(f"the claim {clip(self.text)!r} does not use the constant {clip(free, 20)!r}")
        self.parameters = {name: value for name, value in named.items() if value is not None}
        self.variables = frozenset(node.name for node in nodes if node.kind is Kind.VARIABLE)
        self.uses_error = not self.variables.isdisjoint(("eta", "gamma"))
        self.needs_opt = "gamma" in self.variables or any(map(_divides_by_opt, nodes))

    def bound(self, value: Number) -> Claim:
        """Return this claim with a value for its free parameter."""
        assert self.free is not None
        return Claim(self.text, {**self.parameters, self.free: value})

    def check_fits(self, problem: AnyProblem) -> None:
        backend_of(problem).check_claim(self)

    def skips(self, values: Values) -> bool:
        """Tell whether the claim is not judged here, since it needs OPT to be more than 0."""
        return self.needs_opt and not values.opt

    def holds(self, values: Values) -> bool:
        """Judge the claim; it counts as true where it skips. Raises ArithmeticError where it has no value."""
        return self.skips(values) or bool(evaluate(self.root, values))

    def fails(self, values: Values) -> bool:
        """Tell whether a search must stop here, since the claim is false or has no value."""
        try:
            return not self.holds(values)
        except ArithmeticError:
            return True

    def slack(self, values: Values) -> Number | None:
        """Measure how far the claim is from failing, to guide a search. It is None where the claim skips."""
        if self.skips(values):
            return None
        return slack(self.root, values)

    def __str__(self) -> str:
        return self.text


def _divides_by_opt(node: Node) -> bool:
    if node.kind is Kind.POWER:
        base, exponent = node.parts
        return _constant_sign(exponent) < 0 and _vanishes_with_opt(base)
    divisors = [part for link, part in zip(node.links, node.parts[1:], strict=False) if link == "/"]
    return any(map(_vanishes_with_opt, divisors))


def _vanishes_with_opt(node: Node) -> bool:
    if node.kind in (Kind.PRODUCT, Kind.MINUS, Kind.SQRT):
        return any(map(_vanishes_with_opt, node.parts))
    if node.kind is Kind.POWER:
        base, exponent = node.parts
        return _constant_sign(exponent) > 0 and _vanishes_with_opt(base)
    return node.kind is Kind.VARIABLE and node.name == "opt"


def _constant_sign(node: Node) -> Number:
    """Return a number with the sign of the node, or 0 if that is not the same on all instances."""
    if not node.is_constant:
        return 0
    try:
        return constant_value(node)
    except ArithmeticError:
        return 0

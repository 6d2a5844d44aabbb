"""Reads the text of a claim into an expression tree, by recursive descent.

From the loosest to the tightest, the operators are: or; and; not; comparisons; + and -; * and /; a sign; ^.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from ..errors import AdvgameError, clip, suggest
from ..util.numbers import exact, tidy
from ..util.tokens import COMPARISONS, Token, Tokens
from .expression import VARIABLES, Kind, Node, Undefined, constant_value

_SPELLINGS = {
    "**": "^",
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "η": "eta",
    "λ": "lambda",
    "ρ": "rho",
}
_HINTS = {"&": "write and", "|": "write or", "!": "write not", "²": "write ^2"}
_FUNCTIONS = {
    "min": Kind.MIN,
    "max": Kind.MAX,
    "floor": Kind.FLOOR,
    "ceil": Kind.CEIL,
    "log2": Kind.LOG2,
    "sqrt": Kind.SQRT,
}
_INEXACT_FUNCTIONS = ("log", "lg", "ln", "exp")
_CONNECTIVES = ("and", "or", "not")
_RESERVED = (*VARIABLES, *_FUNCTIONS, *_CONNECTIVES)


def standard_spelling(name: str) -> str:
    """Return the word that the parser sees where this name is typed."""
    return _SPELLINGS.get(name.lower(), name.lower())


def parse_claim(text: str, parameters: Mapping[str, object], free: str | None, roots: bool = False) -> Node:
    """Parse a claim that may name the ``parameters``, and the parameter ``free``, which has no value yet."""
    if free is not None and standard_spelling(free) in _RESERVED:
        raise AdvgameError(f"{free} has a meaning of its own in claims; give the constant another name, as c")
    return _Parser(text, parameters, free, roots).claim()


class _Parser:
    """Each method reads one level of the grammar, and leaves the cursor after it."""

    def __init__(self, text: str, parameters: Mapping[str, object], free: str | None, roots: bool) -> None:
        self.tokens = Tokens(text, "claim", _SPELLINGS, _HINTS)
        self.parameters = parameters
        self.free = free
        self.roots = roots

    def claim(self) -> Node:
        root = self.disjunction()
        if self.tokens.next.word:
            self.tokens.unexpected("an operator")
        self.truth(root)
        self.check_exact(root)
        return root

    def truth(self, node: Node) -> Node:
        if not node.is_truth:
            self.tokens.fail("expected a comparison such as ALG >= OPT, but this is a number", node.at)
        return node

    def number(self, node: Node) -> Node:
        if node.is_truth:
            self.tokens.fail("expected a number, but this is a comparison", node.at)
        return node

    def nested(self, parse: Callable[[], Node]) -> Node:
        with self.tokens.deeper():
            return parse()

    def chain(self, kind: Kind, operators: Collection[str], operand: Callable[[], Node]) -> Node:
        """Read operands with operators of one level between them."""
        parts = [operand()]
        links: list[str] = []
        while True:
            if self.tokens.next.word in operators:
                links.append(self.tokens.take().word)
            elif kind is Kind.PRODUCT and self.factor_follows(parts[-1], links):
                links.append("*")
            else:
                break
            parts.append(operand())
        if not links:
            return parts[0]

        check = self.truth if kind in (Kind.OR, Kind.AND) else self.number
        return Node(kind, parts[0].at, tuple(map(check, parts)), tuple(links))

    def factor_follows(self, last: Node, links: list[str]) -> bool:
        """Tell whether a factor follows with no sign, as in 2γ, (1 − γ)OPT or cη."""
        before = self.tokens.previous
        after = self.tokens.next
        if not (before.word == ")" or before.word[-1].isdigit() or self.parameters_called(before)):
            return False
        if not (after.word in (*VARIABLES, *_FUNCTIONS, "(") or self.parameters_called(after)):
            return False

        if links[-1:] == ["/"]:
            self.tokens.fail("it is unclear whether this factor is in the divisor; add * or brackets")
        while last.kind is Kind.MINUS:
            last = last.parts[0]
        if last.kind is Kind.POWER and before.word != ")":
            self.tokens.fail("it is unclear whether this factor is in the exponent; add * or brackets")
        return True

    def disjunction(self) -> Node:
        return self.chain(Kind.OR, ["or"], self.conjunction)

    def conjunction(self) -> Node:
        return self.chain(Kind.AND, ["and"], self.negation)

    def negation(self) -> Node:
        if self.tokens.next.word != "not":
            return self.chain(Kind.COMPARE, COMPARISONS, self.sum)
        word = self.tokens.take()
        operand = self.truth(self.nested(self.negation))
        return Node(Kind.NOT, word.at, (operand,))

    def sum(self) -> Node:
        return self.chain(Kind.SUM, ["+", "-"], self.product)

    def product(self) -> Node:
        return self.chain(Kind.PRODUCT, ["*", "/"], self.signed)

    def signed(self) -> Node:
        if self.tokens.next.word not in ("+", "-"):
            return self.power()
        sign = self.tokens.take()
        operand = self.number(self.nested(self.signed))
        if sign.word == "+":
            return operand
        return Node(Kind.MINUS, sign.at, (operand,))

    def power(self) -> Node:
        base = self.atom()
        if self.tokens.next.word != "^":
            return base
        self.tokens.take()
        exponent = self.nested(self.signed)
        return Node(Kind.POWER, base.at, (self.number(base), self.number(exponent)))

    def atom(self) -> Node:
        token = self.tokens.next
        if token.word == "(":
            self.tokens.take()
            inner = self.nested(self.disjunction)
            self.tokens.expect(")")
            return inner
        if token.word in _FUNCTIONS:
            return self.call()
        if token.word in VARIABLES:
            self.tokens.take()
            return Node(Kind.VARIABLE, token.at, name=token.word)
        if re.match(r"\.?[0-9]", token.word):
            self.tokens.take()
            return Node(Kind.NUMBER, token.at, value=tidy(Fraction(token.word)))
        if token.word.isidentifier() and token.word not in _CONNECTIVES:
            return self.parameter()
        self.tokens.unexpected("a number, a variable or (")

    def call(self) -> Node:
        name = self.tokens.take()
        kind = _FUNCTIONS[name.word]
        if kind is Kind.SQRT and not self.roots:
            self.tokens.fail(
                "claims have no sqrt, unless the problem or the player has a Real; square both sides, "
                "or write a fraction near its value",
                name.at,
            )
        self.tokens.expect("(")
        arguments = [self.nested(self.disjunction)]
        if kind in (Kind.MIN, Kind.MAX):
            while self.tokens.next.word == "," or len(arguments) < 2:
                self.tokens.expect(",")
                arguments.append(self.nested(self.disjunction))
        self.tokens.expect(")")
        return Node(kind, name.at, tuple(map(self.number, arguments)))

    def parameters_called(self, token: Token) -> list[str]:
        """List the parameters that a token can mean. The language's own words never mean a parameter."""
        if token.word in _RESERVED:
            return []
        names = list(self.parameters)
        if self.free is not None and self.free not in names:
            names.append(self.free)
        if token.typed in names:
            return [token.typed]
        return [name for name in names if standard_spelling(name) == token.word]

    def parameter(self) -> Node:
        token = self.tokens.take()
        names = self.parameters_called(token)
        if len(names) > 1:
            self.tokens.fail(f"this could be {' or '.join(names)}; spell it as one of them", token.at)
        if not names:
            self.tokens.fail(self.why_unknown(token), token.at)

        (name,) = names
        if name == self.free:
            return Node(Kind.PARAMETER, token.at, name=name)
        try:
            value = exact(self.parameters[name], f"the parameter {name}")
        except AdvgameError as error:
            self.tokens.fail(str(error), token.at)
        return Node(Kind.PARAMETER, token.at, name=name, value=value)

    def why_unknown(self, token: Token) -> str:
        if token.word in _INEXACT_FUNCTIONS:
            return (
                f"claims have no {token.word}, as it is not exact; "
                "write ceil(log2(...)), floor(log2(...)), a whole power, or its value as a number"
            )
        known = ["ALG", "OPT", *VARIABLES[2:], *_FUNCTIONS, *self.parameters]
        if self.free is not None:
            known.append(self.free)
        return f"unknown name {clip(token.typed, 20)!r}. {suggest(token.word, set(known))}"

    def check_exact(self, node: Node) -> None:
        """Refuse what has no exact value on any instance, starting from the innermost parts."""
        for part in node.parts:
            if part.kind is Kind.LOG2 and node.kind not in (Kind.FLOOR, Kind.CEIL):
                self.tokens.fail(
                    "claims have no log2 on its own, as it is not exact; "
                    "write ceil(log2(...)) or floor(log2(...))",
                    part.at,
                )
            self.check_exact(part)

        try:
            self.evaluate_constants(node)
        except Undefined as undefined:
            self.tokens.fail(f"it {undefined}", node.at)
        except ZeroDivisionError:
            pass  # A guard may keep the division from being reached, as in "c == 0 or ALG >= OPT / c".

    def evaluate_constants(self, node: Node) -> None:
        if node.kind is not Kind.POWER:
            return
        base, exponent = node.parts
        if not base.is_constant:
            # With 2 in its place, an exponent that is too large for any real base is found at once.
            base = Node(Kind.NUMBER, base.at, value=2)
        if exponent.is_constant:
            constant_value(Node(Kind.POWER, node.at, (base, exponent)))

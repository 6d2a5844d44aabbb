"""The language of plan rules. A rule is parsed into a condition, and never run as Python."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from ...errors import AdvgameError, clip, suggest
from ...util.tokens import COMPARISONS, Tokens

MAX_LENGTH = 2000
MAX_CONSTANT = 64

TERMS = (
    "predicted",
    "planned",
    "ends_after",
    "same_end",
    "starts_before",
    "same_start",
    "maybe",
    "affordable",
)

# The number of ``rivals``, and a truth value for each of the terms.
Facts: TypeAlias = Mapping[str, int]
Condition: TypeAlias = Callable[[Facts], bool]

_HINTS = {"&": "write and", "|": "write or", "!": "write not", "~": "write not"}


class Parsed(NamedTuple):
    """A rule's condition, and the largest number that it compares ``rivals`` with."""

    condition: Condition
    largest_constant: int


def parse_rule(text: str) -> Parsed:
    """Read a rule, or raise an error that shows where it is wrong.

    >>> parse_rule("rivals <= 1 and not predicted").condition({"rivals": 1, "predicted": False})
    True
    """
    if len(text) > MAX_LENGTH:
        raise AdvgameError(
            f"the rule is too large: it has {len(text):,} characters; the limit is {MAX_LENGTH:,}"
        )

    parser = _Parser(text)
    condition = parser.disjunction()
    if parser.tokens.next.word:
        parser.tokens.unexpected("'and', 'or' or the end of the rule")
    return Parsed(condition, parser.largest_constant)


class _Parser:
    """Recursive descent, with Python's precedence: comparisons, then not, then and, then or."""

    def __init__(self, text: str) -> None:
        self.tokens = Tokens(text, "rule", {}, _HINTS)
        self.largest_constant = 0

    def skip(self, word: str) -> bool:
        """Move past the next token if it is this word."""
        if self.tokens.next.word != word:
            return False
        self.tokens.take()
        return True

    def disjunction(self) -> Condition:
        parts = [self.conjunction()]
        while self.skip("or"):
            parts.append(self.conjunction())
        return lambda facts: any(part(facts) for part in parts)

    def conjunction(self) -> Condition:
        parts = [self.factor()]
        while self.skip("and"):
            parts.append(self.factor())
        return lambda facts: all(part(facts) for part in parts)

    def factor(self) -> Condition:
        if self.skip("not"):
            with self.tokens.deeper():
                negated = self.factor()
            return lambda facts: not negated(facts)

        if self.skip("("):
            with self.tokens.deeper():
                inner = self.disjunction()
            self.tokens.expect(")")
            return inner

        word = self.tokens.next.word
        if word == "rivals" or word[:1].isdigit():
            return self.comparison()
        return self.term()

    def term(self) -> Condition:
        word, typed, _ = self.tokens.next
        if word in ("true", "false"):
            self.tokens.take()
            return lambda facts: word == "true"

        if word in TERMS:
            self.tokens.take()
            return lambda facts: bool(facts[word])

        if word.isidentifier() and word not in ("and", "or"):
            known = ("rivals", "True", "False", *TERMS)
            self.tokens.fail(f"unknown term {clip(typed, 20)!r}. {suggest(word, known)}")
        self.tokens.unexpected("a term such as planned or rivals <= 1")

    def comparison(self) -> Condition:
        """Read a comparison, or a chain of them such as ``1 <= rivals < 3``."""
        left = self.number()
        if self.tokens.next.word not in COMPARISONS:
            self.tokens.unexpected("a comparison, as in rivals <= 1")

        links = []
        while self.tokens.next.word in COMPARISONS:
            compare = COMPARISONS[self.tokens.take().word]
            right = self.number()
            links.append((left, compare, right))
            left = right
        return lambda facts: all(compare(a(facts), b(facts)) for a, compare, b in links)

    def number(self) -> Callable[[Facts], int]:
        if self.skip("rivals"):
            return operator.itemgetter("rivals")

        word = self.tokens.next.word
        if not (word.isascii() and word.isdigit()):
            self.tokens.unexpected("rivals or a whole number")
        value = int(word)
        if value > MAX_CONSTANT:
            self.tokens.fail(f"the rule is too large: the limit for a number in it is {MAX_CONSTANT}")

        self.tokens.take()
        self.largest_constant = max(self.largest_constant, value)
        return lambda facts: value

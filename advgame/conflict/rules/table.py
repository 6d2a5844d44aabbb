"""Plan rules: their language, and the table that each comes to."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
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


# The table of a plan rule: its answer on each view that a request can have of the plan.
#
# The player, the prover, the Z3 model and the sweep kernel read this table, and never the rule's text.


# Where an end of a rival lies, compared with the same end of the request.
EARLIER = -1
SAME = 0
LATER = 1
ORDERS = (EARLIER, SAME, LATER)


class View(NamedTuple):
    """All that a rule can see of a request. Rivals are disjoint, so only the outermost ends matter."""

    predicted: bool
    rivals: int  # how many, up to the table's cap
    first_start: int = SAME  # of the first rival; SAME if there is none
    last_end: int = SAME  # of the last rival; SAME if there is none

    @property
    def planned(self) -> bool:
        """Whether the request is its own rival."""
        return self.rivals == 1 and self.first_start == SAME and self.last_end == SAME

    @property
    def can_make_debt(self) -> bool:
        """Whether accepting can leave more debts than extras, if there were no more before.

        A request without rivals is an extra, which pays for the one debt that it may make. A request whose
        last rival ends no earlier ends inside that rival, and so in no gap.
        """
        return self.rivals > 0 and self.last_end == EARLIER

    def facts(self) -> dict[str, int]:
        """The value of each term that the view settles."""
        some = self.rivals > 0
        return {
            "rivals": self.rivals,
            "predicted": self.predicted,
            "planned": self.planned,
            "ends_after": some and self.last_end == LATER,
            "same_end": some and self.last_end == SAME,
            "starts_before": some and self.first_start == EARLIER,
            "same_start": some and self.first_start == SAME,
        }


def compare(point: int, other: int) -> int:
    """Whether a point is EARLIER than another, the SAME, or LATER."""
    if point < other:
        return EARLIER
    return SAME if point == other else LATER


def view_of(request: Sequence[int], rivals: Sequence[Sequence[int]], predicted: bool, cap: int) -> View:
    """The view of a request, given all its rivals from left to right."""
    if not rivals:
        return View(predicted, 0)
    first_start = compare(rivals[0][0], request[0])
    last_end = compare(rivals[-1][1], request[1])
    return View(predicted, min(len(rivals), cap), first_start, last_end)


def all_views(cap: int) -> Iterator[View]:
    for predicted in (False, True):
        yield View(predicted, 0)
        for rivals, first_start, last_end in product(range(1, cap + 1), ORDERS, ORDERS):
            yield View(predicted, rivals, first_start, last_end)


class RuleCase(NamedTuple):
    """The values of the two terms that no view settles."""

    maybe: bool
    affordable: bool


# An entry of a table has the cases in which the rule accepts.
Entry: TypeAlias = frozenset[RuleCase]
ACCEPT: Entry = frozenset(
    RuleCase(maybe, affordable) for maybe in (False, True) for affordable in (False, True)
)
REJECT: Entry = frozenset()


def depends_on(entry: Entry, term: str) -> bool:
    """Whether "maybe" or "affordable" can change the entry's answer."""
    return any(case._replace(**{term: not getattr(case, term)}) not in entry for case in entry)


class RuleRow(NamedTuple):
    """What must be found out about an unplanned request with some number of rivals, to look it up."""

    reads_start: bool
    reads_end: bool
    # By (first_start, last_end): the entry for an unpredicted request, and that for a predicted one.
    entries: Mapping[tuple[int, int], tuple[Entry, Entry]]


class RuleTable:
    """A rule, evaluated once on every view. It never changes.

    ``cap`` is above every number in the rule, so the rule treats all counts from ``cap`` upwards alike.
    """

    def __init__(self, text: str) -> None:
        condition, largest_constant = parse_rule(text)
        self.text = " ".join(text.split())
        self.cap = max(largest_constant + 1, 2)
        self.entries = {view: _evaluate(condition, view) for view in all_views(self.cap)}

        self.uses_maybe = any(depends_on(entry, "maybe") for entry in self.entries.values())
        self.uses_credit = any(depends_on(entry, "affordable") for entry in self.entries.values())
        self.is_closed = not self.uses_maybe and not self.uses_credit

        # The same entries, arranged so that a player looks at no more than it must.
        self.planned = self.entries[View(predicted=True, rivals=1)]
        self.rows = tuple(self._row(rivals) for rivals in range(self.cap + 1))

    def _row(self, rivals: int) -> RuleRow:
        entries = {
            (view.first_start, view.last_end): (entry, self.entries[view._replace(predicted=True)])
            for view, entry in self.entries.items()
            if view.rivals == rivals and not view.predicted and not view.planned
        }
        by_start = {(start, pair) for (start, _), pair in entries.items()}
        by_end = {(end, pair) for (_, end), pair in entries.items()}
        reads_start = len(by_end) > len({end for _, end in entries})
        reads_end = len(by_start) > len({start for start, _ in entries})

        # An end that is not read counts as SAME. With one rival that would be the planned request, whose
        # place is free here, so it gets the entries of a view that differs only in what is not read.
        if rivals == 1:
            entries[SAME, SAME] = entries[SAME, LATER] if reads_start else entries[LATER, SAME]
        return RuleRow(reads_start, reads_end, entries)

    def __repr__(self) -> str:
        return f"RuleTable({self.text!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return table_of, (self.text,)


def _evaluate(condition: Condition, view: View) -> Entry:
    facts = view.facts()
    entry = frozenset(case for case in ACCEPT if condition({**facts, **case._asdict()}))
    return _shared(entry)


@lru_cache(maxsize=None, typed=True)
def _shared(entry: Entry) -> Entry:
    """One object for all equal entries, so that a player can compare them by identity."""
    for known in (ACCEPT, REJECT):
        if entry == known:
            return known
    return entry


@lru_cache(maxsize=512)
def table_of(text: str) -> RuleTable:
    """The table of a rule.

    >>> table_of("rivals <= 1").entries[View(predicted=False, rivals=2)] is REJECT
    True
    """
    return RuleTable(text)


def checked_table(text: object) -> RuleTable:
    """The table of whatever a user gave as a rule."""
    if not isinstance(text, str):
        raise AdvgameError(f'a rule is text such as "rivals <= 1", not {clip(repr(text))}')
    return table_of(text)

"""What a Z3 model of an algorithm is written with.

A model is a method ``z3_model(self, now)`` that says when the interval ``now.request`` is accepted. It
can see the prediction and the past only, so each input and order has exactly one outcome: no model can
be contradictory, and make every claim hold for want of games.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NoReturn, Protocol

from ...errors import AdvgameError, clip
from ...search.formula import FALSE, TRUE, Formula


class Encoding(Protocol):
    """The facts about a game that a model may use, as SMT-LIB terms. Intervals are numbered."""

    formula: Formula
    predicted: list[str]
    planned: list[str]

    def near(self, index: int) -> Iterable[int]: ...

    def held(self, index: int, now: int) -> str: ...

    def blocked(self, index: int, now: int) -> str: ...

    def overlap(self, a: int, b: int) -> str: ...

    def starts_before(self, a: int, b: int) -> str: ...

    def ends_before(self, a: int, b: int) -> str: ...


class Term:
    """A truth value that Z3 will choose. Combine terms with ``&``, ``|`` and ``~``. It prints as SMT-LIB."""

    __slots__ = ("_formula", "_text")

    def __init__(self, formula: Formula, text: str) -> None:
        self._formula = formula
        self._text = text

    def __and__(self, other: Term | bool) -> Term:
        return Term(self._formula, self._formula.all((self._text, text_of(other))))

    def __or__(self, other: Term | bool) -> Term:
        return Term(self._formula, self._formula.any((self._text, text_of(other))))

    __rand__ = __and__
    __ror__ = __or__

    def __invert__(self) -> Term:
        return Term(self._formula, self._formula.no(self._text))

    def __bool__(self) -> NoReturn:
        raise AdvgameError(
            "a model's terms have no truth value yet: write &, |, ~ and now.any, not and, or, not, if"
        )

    def __eq__(self, other: object) -> NoReturn:
        raise AdvgameError("a model cannot compare terms with == or !=; write &, | and ~")

    def __str__(self) -> str:
        return self._text


def text_of(term: object) -> str:
    if isinstance(term, Term):
        return str(term)
    if isinstance(term, bool):
        return TRUE if term else FALSE
    raise AdvgameError(f"a model works with the terms that `now` gives, not with {term!r}")


class Slot:
    """Stands for an interval. Its ends may be symbolic, so a model can only ask ``now`` about it."""

    __slots__ = ()


class Moment:
    """The arrival of one interval, as a method ``z3_model(self, now)`` sees it.

    Attributes:
        request: The interval that arrives.
        intervals: All the intervals that there are.
        neighbours: The other intervals that may overlap the request. Ask ``overlap`` whether they do.
    """

    def __init__(self, sketch: Encoding, slots: Sequence[Slot], index: int) -> None:
        self._encoding = sketch
        self._numbers = {slot: number for number, slot in enumerate(slots)}
        self._now = index
        self.request = slots[index]
        self.intervals = tuple(slots)
        self.neighbours = tuple(slots[other] for other in sketch.near(index) if other != index)

    def _term(self, text: str) -> Term:
        return Term(self._encoding.formula, text)

    def _number(self, interval: Slot) -> int:
        try:
            return self._numbers[interval]
        except KeyError:
            raise AdvgameError(
                f"a model can ask only about the intervals that `now` gives, not about {clip(repr(interval))}"
            ) from None

    def predicted(self, interval: Slot) -> Term:
        """The interval is in the prediction."""
        return self._term(self._encoding.predicted[self._number(interval)])

    def planned(self, interval: Slot) -> Term:
        """The interval is in ``problem.optimum(prediction)``, the earliest-end solution."""
        return self._term(self._encoding.planned[self._number(interval)])

    def held(self, interval: Slot) -> Term:
        """The interval was accepted before this moment."""
        return self._term(self._encoding.held(self._number(interval), self._now))

    def blocked(self, interval: Slot) -> Term:
        """The interval overlaps a held one, or is one."""
        return self._term(self._encoding.blocked(self._number(interval), self._now))

    def overlap(self, a: Slot, b: Slot) -> Term:
        """The intervals ``a`` and ``b`` share an edge."""
        return self._term(self._encoding.overlap(self._number(a), self._number(b)))

    def starts_before(self, a: Slot, b: Slot) -> Term:
        """The interval ``a`` starts strictly before ``b`` does."""
        return self._term(self._encoding.starts_before(self._number(a), self._number(b)))

    def ends_before(self, a: Slot, b: Slot) -> Term:
        """The interval ``a`` ends strictly before ``b`` does."""
        return self._term(self._encoding.ends_before(self._number(a), self._number(b)))

    def any(self, terms: Iterable[Term | bool]) -> Term:
        """At least one of the terms is true."""
        return self._term(self._encoding.formula.any(map(text_of, terms)))

    def all(self, terms: Iterable[Term | bool]) -> Term:
        """Each of the terms is true."""
        return self._term(self._encoding.formula.all(map(text_of, terms)))

"""The Z3 model of a plan rule, made from its table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, NoReturn, Protocol, TypeAlias

from ...errors import AdvgameError, clip
from ...search.formula import FALSE, TRUE, Formula
from .table import ACCEPT, EARLIER, LATER, RuleTable, View

# What a Z3 model of an algorithm is written with.
#
# A model is a method ``z3_model(self, now)`` that says when the interval ``now.request`` is accepted. It
# can see the prediction and the past only, so each input and order has exactly one outcome: no model can
# be contradictory, and make every claim hold for want of games.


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


class _Question(NamedTuple):
    """A question about an unplanned request, which both a view and the model can answer."""

    name: str
    least: int = 0  # for "rivals": are there at least so many?

    def answer(self, view: View) -> bool:
        if self.name == "rivals":
            return view.rivals >= self.least
        if self.name == "ends_earlier":  # of two rivals, the first ends inside the request
            return view.rivals >= 2 or (view.rivals == 1 and view.last_end == EARLIER)
        if self.name == "ends_no_earlier":
            return view.rivals > 0 and view.last_end != EARLIER
        if self.name == "starts_no_later":
            return view.rivals > 0 and view.first_start != LATER
        return bool(view.facts()[self.name])


class _Branch(NamedTuple):
    question: _Question
    if_yes: _Tree
    if_no: _Tree


_Tree: TypeAlias = _Branch | bool


def accepts_in_model(table: RuleTable, now: Moment) -> Term:
    """The term that says that the rule accepts ``now.request``."""
    if not table.is_closed:
        raise AdvgameError("a rule with maybe or affordable has no Z3 model; its code is run instead")

    planned = now.planned(now.request)
    if _accepts_only_the_plan(table):
        # Nothing else is ever held, so nothing can block a planned request.
        return planned

    # Z3's time depends on the order in which terms are made. The facts come first, and then the decision.
    decision = _decision_tree(table)
    questioner = _Questioner(now)
    answers = {question: questioner.ask(question) for question in dict.fromkeys(_questions_in(decision))}
    blocked = now.blocked(now.request)

    @cache
    def term_of(tree: _Tree) -> Term | bool:
        if isinstance(tree, bool):
            return tree
        return _choice(answers[tree.question], term_of(tree.if_yes), term_of(tree.if_no))

    # A planned request that is not blocked is still in the plan: only what overlaps it can remove it.
    return ~blocked & _choice(planned, table.planned is ACCEPT, term_of(decision))


def _questions_in(tree: _Tree) -> Iterator[_Question]:
    if isinstance(tree, _Branch):
        yield tree.question
        yield from _questions_in(tree.if_yes)
        yield from _questions_in(tree.if_no)


def _accepts_only_the_plan(table: RuleTable) -> bool:
    return table.planned is ACCEPT and _decision_tree(table) is False


def _choice(condition: Term, if_yes: Term | bool, if_no: Term | bool) -> Term | bool:
    """If-then-else, as a small formula where a side is constant."""
    if if_yes is if_no:
        return if_yes
    if if_yes is True:
        return condition | if_no
    if if_no is True:
        return ~condition | if_yes
    return (condition & if_yes) | (~condition & if_no)


@lru_cache(maxsize=64)
def _decision_tree(table: RuleTable) -> _Tree:
    """The table on unplanned requests, as a tree that asks only questions that it cannot do without."""
    accepted = {view: entry is ACCEPT for view, entry in table.entries.items() if not view.planned}

    # The questions come in the order of the size of their formulas, and the dearest are dropped first.
    questions = [_Question("predicted"), _Question("ends_earlier"), _Question("rivals", 1)]
    questions += map(_Question, ("ends_no_earlier", "ends_after", "starts_no_later", "starts_before"))
    questions += [_Question("rivals", least) for least in range(2, table.cap + 1)]

    for question in reversed(questions.copy()):
        others = [other for other in questions if other != question]
        if _settle(others, accepted):
            questions = others
    return _grow(questions, accepted)


def _settle(questions: Sequence[_Question], accepted: dict[View, bool]) -> bool:
    """Whether views that answer these questions alike are decided alike."""
    decisions: dict[tuple[bool, ...], bool] = {}
    for view, accepts in accepted.items():
        answers = tuple(question.answer(view) for question in questions)
        if decisions.setdefault(answers, accepts) != accepts:
            return False
    return True


def _grow(questions: Sequence[_Question], accepted: dict[View, bool]) -> _Tree:
    if len(set(accepted.values())) == 1:
        return next(iter(accepted.values()))

    question, *rest = questions
    yes = {view: accepts for view, accepts in accepted.items() if question.answer(view)}
    no = {view: accepts for view, accepts in accepted.items() if view not in yes}
    if not yes or not no:
        return _grow(rest, accepted)
    return _Branch(question, _grow(rest, yes), _grow(rest, no))


class _Questioner:
    """Answers questions about the request with Z3 terms."""

    def __init__(self, now: Moment) -> None:
        self.now = now

    def ask(self, question: _Question) -> Term:
        now = self.now
        request = now.request
        if question.name == "predicted":
            return now.predicted(request)
        if question.name == "rivals":
            return self.at_least(question.least)

        tests: dict[str, Callable[[Slot], Term]] = {
            "ends_earlier": lambda rival: now.ends_before(rival, request),
            "ends_no_earlier": lambda rival: ~now.ends_before(rival, request),
            "ends_after": lambda rival: now.ends_before(request, rival),
            "starts_no_later": lambda rival: ~now.starts_before(request, rival),
            "starts_before": lambda rival: now.starts_before(rival, request),
        }
        return now.any(self.is_rival(other) & tests[question.name](other) for other in now.neighbours)

    def is_rival(self, other: Slot) -> Term:
        # A planned interval leaves the plan exactly when an accepted one overlaps it.
        now = self.now
        return now.planned(other) & ~now.blocked(other) & now.overlap(other, now.request)

    def at_least(self, least: int) -> Term:
        """Count the rivals in unary: ``reached[n]`` says that at least n were met so far."""
        now = self.now
        reached = [now.all([])] + [now.any([])] * least
        for other in now.neighbours:
            is_rival = self.is_rival(other)
            for count in range(least, 0, -1):
                reached[count] |= reached[count - 1] & is_rival
        return reached[least]

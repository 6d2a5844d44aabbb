"""The Z3 model of a plan rule, made from its table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from ...errors import AdvgameError
from .table import ACCEPT, EARLIER, LATER, RuleTable, View
from .terms import Moment, Slot, Term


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

"""Runs a function once for each way in which its comparisons can go.

A run follows a model, and asks Z3 nothing. Afterwards Z3 says for each new comparison whether the other
answer is possible, and gives a model for it. That side is run later, from the start.
"""

from __future__ import annotations

import builtins
import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from ..errors import AdvgameError, diverged, is_machinery
from ..workers.ownership import is_users_file
from ..workers.watchdog import HOOKS
from .algebraic import Inexact
from .ranges import RUNNING_PATH, Real, mapped
from .symbolic import Symbolic, has_signs, number_of, value_in
from .terms import (
    ALWAYS,
    ANY_SIGN,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Fact,
    Model,
    Polynomial,
    Space,
    sign_of,
    signs_of,
    unknown,
    variables_in,
)

MAX_QUESTIONS = 20_000  # on one path
MAX_TURNS = 200

_ENDLESS = "the comparisons of real numbers do not seem to end; bound the loop, or the numbers' range"
_END_SIGNS = {"above": POSITIVE, "at_least": POSITIVE | ZERO, "below": NEGATIVE, "at_most": NEGATIVE | ZERO}


class EmptyRange(AdvgameError):
    """No game takes this path, since it needs a number from a range that has none."""


class Lead(NamedTuple):
    """How a path begins: questions with their answers, and a model of them.

    Without a model, every answer is taken to be possible. ``turns`` counts the comparisons in which it
    differs from the first path.
    """

    script: tuple[tuple[str, int], ...]
    model: Model | None
    turns: int = 0


class Fork(NamedTuple):
    """One of ``options`` answers. A comparison has the answer 1 if its polynomial has one of its signs."""

    question: str
    answer: int
    options: int
    fact: Fact = ALWAYS
    comparison: tuple[Polynomial, int] | None = None


class Path:
    """One run, under some ``given`` facts. It ends with a ``result``, or with an ``error``.

    Attributes:
        refusal: Why the run says nothing. It is noted before it is raised, since code may catch anything.
    """

    def __init__(self, space: Space, lead: Lead, given: Sequence[Fact] = ()) -> None:
        self.space = space
        self.lead = lead
        self.given = given
        self.model: Any = None if lead.model is None else variables_in(lead.model)
        self.steps: list[Fork] = []
        self.result: Any = None
        self.error: Exception | None = None
        self.refusal: AdvgameError | None = None
        self._known: dict[Polynomial, int] = {}

    def run(self, function: Callable[[Path], Any]) -> Path:
        outer = self.space.path
        originals = {name: getattr(builtins, name) for name in self.space.patches}
        self.space.path = self
        running = RUNNING_PATH.set(self)
        vars(builtins).update(self.space.patches)
        try:
            self.result = function(self)
        except MemoryError:
            raise
        except Exception as error:
            self.error = error
        finally:
            vars(builtins).update(originals)
            self.space.path = outer
            RUNNING_PATH.reset(running)

        if self.refusal is None and len(self.steps) < len(self.lead.script):
            self.refusal = diverged()
        self.error = self.refusal or self.error
        return self

    @property
    def facts(self) -> list[Fact]:
        return [*self.given, *(step.fact for step in self.steps)]

    def onward(self) -> Lead:
        """The lead for a longer run that begins as this one."""
        return Lead(tuple(step[:2] for step in self.steps), variables_in(self.model))

    # What the running code asks

    def decide(self, polynomial: Polynomial, signs: int) -> bool:
        """Whether the polynomial has one of these signs, on this path."""
        possible = self._known.get(polynomial) or signs_of(polynomial)
        if not possible & ~signs or not possible & signs:
            return bool(possible & signs)

        question = self.space.fact(polynomial, signs).text
        answer = self._scripted(question)
        if answer is None:
            answer = self.model is None or bool(sign_of(self.space.value(polynomial, self.model)) & signs)
        taken = signs if answer else ANY_SIGN ^ signs
        self._known[polynomial] = possible & taken
        self.steps.append(Fork(question, answer, 2, self.space.fact(polynomial, taken), (polynomial, signs)))
        return bool(answer)

    def choose(self, question: str, options: int) -> int:
        """One of so many options. Each of the others gets a path too."""
        answer = self._scripted(f"{question} of {options}") or 0
        self.steps.append(Fork(f"{question} of {options}", answer, options))
        return answer

    def _scripted(self, question: str) -> int | None:
        if self.refusal is not None:
            raise self.refusal
        at = len(self.steps)
        script = self.lead.script
        if at >= MAX_QUESTIONS or (self.lead.turns > MAX_TURNS and at == len(script) - 1):
            self.refuse(_ENDLESS)
        if at >= len(script):
            return None
        if script[at][0] != question:
            self.refusal = diverged()
            raise self.refusal
        return script[at][1]

    def number(self, span: Real, label: str, words: str, *marks: str) -> Any:
        """A new variable, which is any number in the range."""
        if span.is_empty():
            raise EmptyRange
        low = span.low
        least = (
            signs_of(low.quotient[0]) if type(low) is Symbolic else ANY_SIGN if low is None else sign_of(low)
        )
        signs = ANY_SIGN if least & NEGATIVE else POSITIVE if "above" in span.ends else POSITIVE | least
        name = self.space.variable(label, words, signs, *marks)
        number = number_of(self.space, unknown(name))

        if self._scripted(name) is None:
            self.model[name] = _inside(value_in(self.model, low), value_in(self.model, span.high))
        self.steps.append(Fork(name, 0, 1))
        for end, bound in span.ends.items():
            gap = number - bound
            fact = has_signs(gap, _END_SIGNS[end])
            self._scripted(fact.text)
            self._known[gap.quotient[0]] = _END_SIGNS[end]
            self.steps.append(Fork(fact.text, 0, 1, fact))
        return number

    def filled(self, shape: Any, label: str, *marks: str) -> Any:
        """The shape with a new variable for each range."""
        labels = (f"{label}_{at}" if at else label for at in range(sys.maxsize))

        def fill(atom: Any) -> Any:
            if not isinstance(atom, Real):
                return atom
            name = next(labels)
            return self.number(atom, name, name, *marks)

        return mapped(fill, shape)

    def refuse(self, why: str) -> NoReturn:
        if self.refusal is None:
            place = self.users_place()
            self.refusal = Inexact(f"at {place}, {why}" if place else why)
        raise self.refusal

    def users_place(self, *, past_names: bool = True) -> str:
        """The line of the user's code that is running, if any. A problem's name is made for the framework."""
        frame: Any = sys._getframe(1)  # noqa: SLF001
        while frame is not None and frame.f_code is not Path.run.__code__:
            file = frame.f_code.co_filename
            if not past_names and frame.f_code.co_name == "arguments_in_words" and is_machinery(file):
                break
            is_generated = frame.f_code.co_name.startswith("__") and file.startswith("<")
            is_users = frame.f_code.co_name in HOOKS or (is_users_file(file) and not is_generated)
            if is_users and not is_machinery(file):
                return f"{file}, line {frame.f_lineno}"
            frame = frame.f_back
        return ""

    # The other paths

    def others(self, lane: str = "") -> Iterator[Lead]:
        """A lead for each possible answer that this path was the first to pass by."""
        script = tuple(step[:2] for step in self.steps)
        facts = self.facts
        names = None if self.model is None else list(variables_in(self.model))
        for at in range(len(self.lead.script), len(self.steps)):
            step = self.steps[at]
            if step.comparison is None:
                for answer in reversed(range(1, step.options)):
                    yield Lead((*script[:at], (step.question, answer)), self.model, self.lead.turns)
                continue

            model = None
            if names is not None:
                polynomial, signs = step.comparison
                other = self.space.fact(polynomial, ANY_SIGN ^ signs if step.answer else signs)
                model = self.space.solve([*facts[: len(self.given) + at], other], names, lane)
                if model is None:
                    continue
            yield Lead((*script[:at], (step.question, not step.answer)), model, self.lead.turns + 1)


def _inside(low: Any, high: Any) -> Any:
    if low is not None and high is not None:
        return (low + high) / Fraction(2)
    if high is not None:
        return high - Fraction(1)
    return Fraction(1) if low is None else low + Fraction(1)


def every_path(
    space: Space,
    function: Callable[[Path], Any],
    given: Sequence[Fact],
    model: Model | None,
    lane: str = "",
) -> Iterator[Path]:
    """The runs of a function that together cover all models of the given facts. ``model`` is one of these."""
    leads = [Lead((), model)]
    while leads:
        path = Path(space, leads.pop(), given).run(function)
        if not isinstance(path.error, EmptyRange):
            yield path
        leads += path.others(lane)

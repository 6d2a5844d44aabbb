"""Questions about all the games of one path: is there one in which …, and which is the simplest?"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import attrs

from ..claims.expression import Values
from ..errors import LimitReached
from ..util.numbers import ExactReal
from .games import Course, Example
from .optimum import BestPlay, OptFacts, impure
from .paths import Lead, Path, every_path
from .symbolic import has_signs, number_of
from .terms import NEVER, ZERO, Fact, Model, Space, all_of, any_of, unknown, variables_in

_HEIGHTS = (1, 2, 3, 4, 6, 10)  # of the numerators and denominators that are tried first
_SIMPLIFYING_SECONDS = 2


class Wish(NamedTuple):
    """A test of a game's scores, with the fact that says where it is true."""

    test: Callable[[Values], bool]
    fact: Fact


@attrs.frozen
class Region:
    """The games that meet some facts. OPT in their ``values`` is the variable of ``optimum``, if any.

    Attributes:
        names: The variables of the path.
        best_play: It computes OPT for one of the games.
    """

    space: Space
    course: Course
    facts: Sequence[Fact]
    names: Sequence[str]
    values: Values
    optimum: OptFacts | None
    best_play: Callable[[Example], BestPlay]

    def wish(self, test: Callable[[Values], bool]) -> Wish:
        """Run the test with every answer to each of its comparisons, possible or not."""
        cases = []
        for path in every_path(self.space, lambda _: test(self.values), (), None):
            if path.error is not None and not isinstance(path.error, LimitReached):
                raise path.error
            if path.result or path.error:  # A refusal is raised once a real game leads to it.
                cases.append(all_of(path.facts))
        return Wish(test, any_of(cases))

    def find(self, wish: Wish, *more: Fact) -> Model | None:
        """A game in which the wish comes true, with its true OPT, or None if there is none."""
        optimum = self.optimum
        asked = [*self.facts, wish.fact, *more]
        if optimum is None or wish.fact is NEVER:
            model = self.space.solve(asked, self.names)
            return model if model is None else self._checked(wish, model)

        if optimum.is_listed and optimum.credit > 0 and optimum.exact is None and optimum.guesses:
            is_enough = self.space.solve([*optimum.guesses, *asked], (), "guesses") is None
            optimum.credit += 1 if is_enough else -1
            if is_enough:
                return None

        names = [*self.names, optimum.name]
        while True:
            if optimum.is_listed and optimum.exact is not None:
                model = self.space.solve([*optimum.exact, *asked], names, "OPT")
                return model if model is None else self._checked(wish, model)

            listed = [*optimum.guesses, optimum.reached] if optimum.is_listed else []
            model = self.space.solve([*listed, *optimum.learned, *asked], names, "OPT")
            if model is None:
                return None
            best = self.best_play(self.course.example(model))
            true = variables_in(model) | {optimum.name: best.total}
            if self._passes(wish, true):
                return true
            optimum.correct(model[optimum.name], best, true)

    def _passes(self, wish: Wish, model: Model) -> bool:
        path = Path(self.space, Lead((), model)).run(lambda _: wish.test(self.values))
        if path.error is not None:
            raise path.error
        return bool(path.result)

    def _checked(self, wish: Wish, model: Model) -> Model:
        if not self._passes(wish, model):
            raise impure(self.course.problem)
        return model

    def simplest(self, wish: Wish, model: Model) -> Model:
        """Another game of the wish, with numbers as simple as a short search finds."""
        deadline = time.monotonic() + _SIMPLIFYING_SECONDS
        fixed: list[Fact] = []

        def attempt(fact: Fact) -> bool:
            nonlocal model
            found = None
            if time.monotonic() < deadline:
                with self.space.hurried(_SIMPLIFYING_SECONDS / 8):
                    found = self.find(wish, *fixed, fact)
            if found is not None:
                model = found
                fixed.append(fact)
            return found is not None

        def among(name: str, numbers: Sequence[Fraction]) -> Fact:
            variable = number_of(self.space, unknown(name))
            return any_of(has_signs(variable - number, ZERO) for number in numbers)

        # One simple number can force the next to be ugly, so at first all are made simple at once.
        # Where a number is irrational, that is slow and seldom possible.
        heights = () if any(isinstance(model[name], ExactReal) for name in self.names) else _HEIGHTS
        any(attempt(all_of(among(name, _fractions(height)) for name in self.names)) for height in heights)
        for name in self.names:
            is_simpler = any(attempt(among(name, [number])) for number in _simpler_than(model[name]))
            if not is_simpler and not isinstance(model[name], ExactReal):
                fixed.append(among(name, [model[name]]))
        return model


@cache
def _fractions(height: int) -> list[Fraction]:
    numbers = {Fraction(p, q) for p in range(-height, height + 1) for q in range(1, height + 1)}
    return sorted(numbers, key=_ugliness)


def _ugliness(number: Any) -> tuple[float, ...]:
    if isinstance(number, ExactReal):
        return (math.inf,)
    return abs(number.numerator) + 2 * number.denominator, number < 0


def _simpler_than(number: Any) -> Iterator[Fraction]:
    near = []
    for below in (1, 2, 3, 4, 5, 10, 100, 1000, 10**4, 10**6):
        near += [Fraction(math.floor(number * below), below), Fraction(math.ceil(number * below), below)]
        if not isinstance(number, ExactReal):
            near.append(number.limit_denominator(below))
    candidates = sorted({*_fractions(3), *near}, key=_ugliness)
    return (candidate for candidate in candidates if _ugliness(candidate) < _ugliness(number))

"""The adversary that plays a fixed sequence."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

from ..errors import AdvgameError, clip
from ..util.values import Request, is_iterable
from .players import Adversary
from .problem import AnyProblem, backend_of, check_any_problem, in_one_moment, in_sequence

_MAX_SHOWN = 200


class Instance(Adversary):
    """The adversary that plays a fixed sequence. It is checked once, and is immutable.

    Args:
        problem: The problem.
        prediction: The predicted requests, in any collection. ``None`` predicts nothing.
            In an ``OnlineProblem`` it is any value.
        requests: Distinct requests, in their order of arrival. A set is played in sorted order.
            In an ``OnlineProblem`` they may repeat, and with hints each is a pair ``(request, hint)``.

    >>> from advgame import IntervalScheduling
    >>> Instance(IntervalScheduling(3), {(0, 2)}, [(1, 3), (0, 1)]).requests
    ((1, 3), (0, 1))
    """

    requests: tuple[Request, ...]

    @in_one_moment
    def __init__(self, problem: AnyProblem, prediction: Any, requests: Iterable[Request]) -> None:
        backend = backend_of(check_any_problem(problem))
        predicted = backend.checked_prediction(prediction)
        if predicted is prediction:  # It may be one of our own schedules, which goes on changing.
            predicted = backend.checked_prediction(backend.plain_prediction(prediction))
        if not is_iterable(requests):
            raise AdvgameError(f"requests must be a sequence, not {clip(repr(requests))}")

        attributes = vars(self)
        attributes["problem"] = problem
        attributes["prediction"] = predicted
        attributes["requests"] = tuple(backend.checked_requests(in_sequence(problem, requests), "Instance"))

    def attack(self) -> tuple[Request, ...]:
        return self.requests

    def possible_requests(self) -> tuple[Request, ...]:
        return self.requests

    def __setattr__(self, name: str, value: object) -> None:
        if name in ("problem", "prediction", "requests"):
            raise _Immutable(f"an Instance is immutable: make a new one instead of assigning to {name}")
        super().__setattr__(name, value)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return bool(
            self.problem == other.problem
            and self.prediction == other.prediction
            and self.requests == other.requests
        )

    def __hash__(self) -> int:
        return hash(self.requests)

    def __repr__(self) -> str:
        backend = backend_of(self.problem)
        predicted = len(self.prediction) if backend.predicts_requests else 0
        if len(self.requests) + predicted > _MAX_SHOWN:
            sizes = f"{predicted} predicted, " if backend.predicts_requests else ""
            return f"<Instance of {self.problem}: {sizes}{len(self.requests)} requests>"
        prediction = list(self.prediction) if backend.predicts_requests else self.prediction
        return f"Instance({self.problem!r}, {prediction!r}, {list(self.requests)!r})"


class _Immutable(AdvgameError, AttributeError):
    """An assignment to a part of an instance."""


def fixed_requests(adversary: Adversary) -> tuple[Request, ...] | None:
    """The checked sequence of an ``Instance``, or None if any code of a user's has a say in the game."""
    if not isinstance(adversary, Instance):
        return None

    own = vars(adversary)
    if "start" in own or "attack" in own:
        return None

    kind = type(adversary)
    if kind is not Instance:
        if kind.start is not Instance.start or kind.attack is not Instance.attack:
            return None
        if hasattr(kind, "problem") or hasattr(kind, "requests"):
            return None  # the class may hide what the constructor has checked
    return adversary.requests

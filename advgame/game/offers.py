"""What an adversary offers: its problem, its prediction and its sequence of requests."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import GeneratorType
from typing import Any

from ..conflict.problems.backend import is_iterable, refuse_values
from ..conflict.problems.problem import Problem
from ..errors import AdvgameError, IllegalMove, PlayerError, clip
from ..online.problem import OnlineProblem
from .players import Adversary
from .problem import backend_of

_ANY_PROBLEM = (Problem, OnlineProblem)
_MISSPELT_PREDICTION = ("predictions", "Prediction", "PREDICTION", "prediciton", "predicton", "predition")


def opening(adversary: Adversary, name: str) -> tuple[Any, Any]:
    """Read the problem and the prediction of a started adversary."""
    problem = getattr(adversary, "problem", None)
    if not isinstance(problem, _ANY_PROBLEM):
        raise PlayerError(
            f"the adversary {name} needs an attribute such as problem = IntervalScheduling(4); "
            f"it has {clip(repr(problem))}",
            role="adversary",
        )

    if not hasattr(adversary, "prediction"):
        for typo in _MISSPELT_PREDICTION:
            if hasattr(adversary, typo):
                raise PlayerError(
                    f"the adversary {name} has {typo}, but no prediction. Did you mean that?",
                    role="adversary",
                )

    prediction = getattr(adversary, "prediction", None)
    try:
        return problem, checked_prediction(problem, prediction)
    except AdvgameError as error:
        raise IllegalMove("adversary", name, 0, f"in its prediction, {error}") from None


def checked_prediction(problem: Problem | OnlineProblem, prediction: Any) -> Any:
    """A user's prediction, as a game keeps it. None predicts nothing."""
    if isinstance(problem, Problem):
        return backend_of(problem).checked_set(() if prediction is None else prediction)
    return backend_of(problem).checked_prediction(prediction)


def requests_of(adversary: Adversary, name: str) -> Iterable[Any]:
    """Call ``attack``, and check that requests can come from the result."""
    requests: Any = adversary.attack()
    if not is_iterable(requests):
        reason = f"attack() must yield requests or return a list of them, not {clip(repr(requests))}"
        raise IllegalMove("adversary", name, 1, reason)
    return in_sequence(adversary.problem, requests)


def in_sequence(problem: Problem | OnlineProblem, requests: Iterable[Any]) -> Iterable[Any]:
    """A user's requests in their order of arrival. A set has none, so it is sorted."""
    if type(requests) in (GeneratorType, list, tuple):
        return requests
    if isinstance(problem, OnlineProblem) and isinstance(requests, Mapping):
        raise AdvgameError("expected requests, not a dict; for requests with hints, pass its items()")
    refuse_values(requests)
    if isinstance(requests, set | frozenset):
        return backend_of(problem).sorted(requests)
    return requests

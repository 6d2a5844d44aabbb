"""What an adversary offers: its problem, its prediction and its sequence of requests."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import GeneratorType
from typing import Any

from ..errors import AdvgameError, IllegalMove, PlayerError, clip
from ..util.values import is_iterable
from .players import Adversary
from .problem import AnyProblem, backend_of

_MISSPELT_PREDICTION = ("predictions", "Prediction", "PREDICTION", "prediciton", "predicton", "predition")


def opening(adversary: Adversary, name: str) -> tuple[Any, Any]:
    """Read the problem and the prediction of a started adversary."""
    problem = getattr(adversary, "problem", None)
    if not isinstance(problem, AnyProblem):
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
        return problem, backend_of(problem).checked_prediction(prediction)
    except AdvgameError as error:
        raise IllegalMove("adversary", name, 0, f"in its prediction, {error}") from None


def requests_of(adversary: Adversary, name: str) -> Iterable[Any]:
    """Call ``attack``, and check that requests can come from the result."""
    requests: Any = adversary.attack()
    if not is_iterable(requests):
        reason = f"attack() must yield requests or return a list of them, not {clip(repr(requests))}"
        raise IllegalMove("adversary", name, 1, reason)
    return in_sequence(adversary.problem, requests)


def in_sequence(problem: AnyProblem, requests: Iterable[Any]) -> Iterable[Any]:
    """A user's requests in their order of arrival. A set has none, so it is sorted."""
    if type(requests) in (GeneratorType, list, tuple):
        return requests
    backend = backend_of(problem)
    if isinstance(requests, Mapping):
        backend.check_dict(requests)
    return backend.sorted(requests) if isinstance(requests, set | frozenset) else requests

"""Which predictions and inputs a check of an ``OnlineProblem`` covers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice, product
from typing import Any

import attrs

from ..claims.coverage import Games
from ..errors import AdvgameError, LimitReached
from ..game.measures import Measure, eta
from ..game.problem import backend_of, conflict_only
from ..util.numbers import whole
from ..util.values import Request, shown
from .backend import Arrival
from .problem import OnlineProblem

MAX_PREDICTIONS = 100_000
MAX_ARRIVALS = 10_000

_MAX_LISTED = 8


@attrs.frozen
class OnlineScope:
    """A set of games. An *arrival* is a request, together with its hint if the problem has hints.

    Attributes:
        given: The predictions to cover, or None for all that the problem lists.
        perfect: Whether only inputs with the error 0 count.
    """

    problem: OnlineProblem
    given: tuple[Any, ...] | None = None
    perfect: bool = False
    max_requests: int | None = None
    among: tuple[Request, ...] | None = None

    @classmethod
    def of(
        cls,
        problem: OnlineProblem,
        prediction: Any = None,
        max_requests: int | None = None,
        max_predicted: int | None = None,
        among: Iterable[Request] | None = None,
    ) -> OnlineScope:
        """Check a user's options, and make a scope of them."""
        backend = backend_of(problem)
        if max_predicted is not None:
            raise conflict_only("max_predicted", problem)
        if max_requests is not None:
            max_requests = whole(max_requests, "max_requests", 0)
        if among is not None:
            if not isinstance(among, Iterable):
                raise AdvgameError(f"among must be a collection of requests, not {shown(among)}")
            among = tuple(backend.sorted(set(map(backend.normalize, among))))

        word = prediction if isinstance(prediction, str) else None
        given = None
        if prediction is not None and word not in ("all", "perfect"):
            given = (backend.checked_prediction(prediction),)

        scope = cls(problem, given, perfect=word == "perfect", max_requests=max_requests, among=among)
        if not scope.requests:
            raise AdvgameError(f"there is no request to try on {problem}, so there is nothing to check")
        if scope.perfect and scope.longest is None:
            raise AdvgameError(
                "a perfect prediction is one with the error 0, which depends on the whole input. "
                "So it can be checked only on inputs up to a length: give max_requests (--max-requests)"
            )
        return scope

    @property
    def requests(self) -> Sequence[Request]:
        return backend_of(self.problem).requests if self.among is None else self.among

    @property
    def longest(self) -> int | None:
        """The length of the longest input, or None if inputs may have any length."""
        if backend_of(self.problem).repeats:
            return self.max_requests
        if self.max_requests is None:
            return len(self.requests)
        return min(self.max_requests, len(self.requests))

    def arrivals(self) -> list[Arrival]:
        """List all that the adversary can send, by request and then by hint."""
        hints = backend_of(self.problem).hints
        # len() refuses a range of 2^63 or more, such as all addresses.
        if len(self.requests[: MAX_ARRIVALS + 1]) * len(hints or [None]) > MAX_ARRIVALS:
            raise LimitReached(
                f"{self.problem} has more than {MAX_ARRIVALS:,} requests, counted with their hints, "
                "which are too many to try. Take a smaller problem, or list some with among"
            )
        return list(self.requests if hints is None else product(self.requests, hints))

    def predictions(self) -> list[Any]:
        """List the up-front predictions."""
        if self.given is not None:
            return list(self.given)

        listed = list(islice(backend_of(self.problem).predictions(), MAX_PREDICTIONS + 1))
        if len(listed) > MAX_PREDICTIONS:
            raise LimitReached(
                f"{self.problem} has more than {MAX_PREDICTIONS:,} predictions, which are too many to try. "
                "Take a smaller problem, or give one prediction"
            )
        return listed

    def has_error(self, measure: Measure) -> bool:
        """Whether η can be anything but 0."""
        return measure is not eta or backend_of(self.problem).has_error

    def games(self, length: int | None = None) -> Games:
        """Describe the scope, or its part with inputs up to a ``length``."""
        if length is None:
            length = self.max_requests

        inputs = "every input"
        limits = ["perfect prediction"] if self.perfect else []
        if length is not None:
            inputs += " of at most 1 request" if length == 1 else f" of at most {length} requests"
        elif self.longest is None:
            inputs += " of any length"
            limits.append("any length")
        if not backend_of(self.problem).repeats:
            inputs += " without repeats"
        if self.perfect:
            inputs += " that has the error 0"

        listed = self.predictions()
        if len(listed) == 1 and listed[0] is not None:
            limits.append("one prediction")
        if length is not None:
            limits.append(f"≤ {length} requests")

        place = backend_of(self.problem).words()
        if self.among is not None:
            place += f", among the requests {{{', '.join(map(shown, self.among))}}}"
        return Games(f"{_prediction_words(listed)}{inputs} on {place}", place, tuple(limits))


def _prediction_words(listed: Sequence[Any]) -> str:
    if len(listed) == 1:
        return "" if listed[0] is None else f"the prediction {shown(listed[0])} and "
    if len(listed) <= _MAX_LISTED:
        return f"the predictions {', '.join(map(shown, listed))} and "
    return f"the {len(listed):,} listed predictions, from {shown(listed[0])} to {shown(listed[-1])}, and "

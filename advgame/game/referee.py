"""The rules for an adversary's requests."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..conflict.problems.problem import Problem
from ..errors import AdvgameError, IllegalMove, PlayerError
from ..online.problem import OnlineProblem
from ..util.values import shown
from .problem import BadProblem, Request, backend_of


def checked_requests(problem: Problem | OnlineProblem, requests: Iterable[Any], player: str) -> Iterator[Any]:
    """Pass on an adversary's requests in canonical form, and raise at the first illegal one."""
    if isinstance(problem, OnlineProblem):
        return _checked_arrivals(problem, requests, player)
    return _checked_distinct(problem, requests, player)


def _checked_arrivals(problem: OnlineProblem, arrivals: Iterable[Any], player: str) -> Iterator[Any]:
    backend = backend_of(problem)
    seen: set[Request] = set()
    for step, given in enumerate(arrivals, 1):
        try:
            arrival = backend.checked_arrival(given)
        except BadProblem:
            raise
        except AdvgameError as error:
            raise IllegalMove("adversary", player, step, str(error)) from None

        if not backend.repeats:
            request = backend.request_of(arrival)
            if request in seen:
                raise IllegalMove("adversary", player, step, f"it repeated the request {shown(request)}")
            seen.add(request)
        yield arrival


def _checked_distinct(problem: Problem, requests: Iterable[Any], player: str) -> Iterator[Request]:
    backend = backend_of(problem)
    normalize = backend.normalize
    is_ordered = backend.is_ordered
    seen: set[Request] = set()
    previous = None

    for step, given in enumerate(requests, 1):
        try:
            request = normalize(given)
        except PlayerError:
            raise  # the fault is in the problem's own code, not in the request
        except AdvgameError as error:
            raise IllegalMove("adversary", player, step, str(error)) from None

        if request in seen:
            raise IllegalMove("adversary", player, step, f"it repeated the request {request!r}")
        if is_ordered and seen and not backend.may_follow(previous, request):
            reason = f"{request!r} starts before the previous request, against the rule order=sorted"
            raise IllegalMove("adversary", player, step, reason)

        seen.add(request)
        previous = request
        yield request

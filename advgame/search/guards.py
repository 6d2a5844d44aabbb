"""The guards of a run on the problem and the error measure, in the caller's process and in each worker."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from ..errors import Untrustworthy
from ..game.measures import MEASURES, Measure
from ..game.problem import MOMENT, AnyProblem, backend_of
from ..introspection.external_state import ExternalStateMonitor
from ..workers.payload import Payload
from ..workers.watchdog import watchdog

T = TypeVar("T")

# What a worker is sent never changes, so its whole life is one moment.
_WORKERS_MOMENT = object()


class Watch:
    """Refuses a problem or a measure that uses chance, or that keeps anything from one call to the next.

    A search that runs a player watches it after every call, and with it the problem. It passes none here.
    """

    def __init__(self, measure: Measure, problem: object) -> None:
        self._monitors = []
        if measure not in MEASURES.values():
            self._monitors.append(ExternalStateMonitor(measure))
        if isinstance(problem, AnyProblem) and backend_of(problem).may_change:
            self._monitors.append(ExternalStateMonitor(None, problem))

    def check(self) -> None:
        for monitor in self._monitors:
            monitor.check_all()

    def hand_over(self) -> None:
        """From here on the workers watch. Their answers bring copies of the user's classes back here."""
        self.check()
        self._monitors.clear()


class GuardedCargo:
    """The cargo for a worker, with what it takes to guard it there."""

    def __init__(self, cargo: object, measure: Measure, problem: object, *, has_player: bool) -> None:
        self.cargo = cargo
        self._measure = measure
        self._problem = problem
        self._has_player = has_player
        self._count = self._count_requests()

    def _count_requests(self) -> int:
        return backend_of(self._problem).count() if isinstance(self._problem, AnyProblem) else 0

    @cached_property
    def watch(self) -> Watch:
        watch = Watch(self._measure, None if self._has_player else self._problem)
        # The scope is written from the caller's list, and the worker makes its own.
        if self._count_requests() != self._count:
            raise Untrustworthy(
                f"requests() of {self._problem} does not list the same requests each time. "
                "If it returns an iterator that the problem keeps, keep a list instead"
            )
        return watch


def call_guarded(function: Callable[..., T], payload: Payload, stall_seconds: float, *arguments: Any) -> T:
    """Every task of a check is this call."""
    MOMENT.set(_WORKERS_MOMENT)
    with watchdog(stall_seconds):
        guarded: GuardedCargo = payload.open()
        watch = guarded.watch
        result = function(guarded.cargo, *arguments)
        watch.check()
    return result

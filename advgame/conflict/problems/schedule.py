"""A position as players see it: a set of requests that they can read, or also change."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

from ...errors import AdvgameError
from ...util.values import Request
from .position import ConflictPosition
from .sets import Route, Routed


class PositionSet(Routed):
    """The members of a position, which it follows as the position changes."""

    __slots__ = ("_members", "_position")

    def __init__(self, position: ConflictPosition) -> None:
        self._position = position
        self._backend = position.backend
        self._members = position.members

    def __iter__(self) -> Iterator[Request]:
        return iter(self._position.in_order())


class ScheduleView(PositionSet):
    """What an algorithm holds. Only the engine changes it."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return ScheduleView, (self._position,)


class Schedule(PositionSet):
    """A mutable set of requests of which no two conflict. ``problem.schedule()`` makes one."""

    __slots__ = ()

    def fits(self, request: Request) -> bool:
        """Whether ``request`` can be added as things stand."""
        return self._position.fits(request)

    def conflicts(self, request: Request, limit: int | None = None) -> tuple[Request, ...]:
        """The members in the way of ``request``, sorted; with ``limit``, only the first few."""
        return self._position.conflicts(request, limit)

    def add(self, request: Request, route: Route = None) -> None:
        """Add a request that fits, along ``route`` or else along a shortest free route."""
        request = self._backend.problem.normalize(request)
        checked = None if route is None else self._backend.checked_route(request, route)
        if not self._position.take(request, checked):
            objection = self._position.objection(request, route)
            raise AdvgameError(f"cannot add {request!r} to a schedule: {objection}")

    def remove(self, request: Request) -> None:
        """Remove a member."""
        if request not in self:
            raise AdvgameError(f"cannot remove {request!r} from a schedule that does not have it")
        self._position.drop(self._backend.canonical(request))

    def __copy__(self) -> Schedule:
        return Schedule(self._position.copy())

    def __reduce__(self) -> tuple[Any, ...]:
        return Schedule, (self._position,)


position_of: Callable[[PositionSet], ConflictPosition] = attrgetter("_position")

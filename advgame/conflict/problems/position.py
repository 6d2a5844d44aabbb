"""What an algorithm holds in a conflict problem, and the rules for one decision."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations, islice
from typing import Any, Self, TypeAlias

import attrs

from ...errors import AdvgameError, clip
from ...game.problem import Foul, Position, backend_of
from ...util.values import Request
from .sets import Entry, Route, Rules, Solution

PositionKey: TypeAlias = frozenset[Entry]


class BadRoute(AdvgameError):
    """The route is no way of serving the request."""


def _kept(value: Any) -> Any:
    """An iterator can be read only once, so its items are kept in its place."""
    return tuple(value) if isinstance(value, Iterator) else value


@attrs.frozen(kw_only=True)
class Accept:
    """The answer that accepts a request along a chosen route, or after giving up held requests.

    Args:
        route: The vertices from one end of the request to the other. By default it is a shortest free route.
        revoke: The held requests to give up first. The problem must have the rule ``revocable=True``.

    >>> from advgame import Algorithm, Instance, IntervalScheduling, play
    >>> class Newest(Algorithm):
    ...     def decide(self, request):
    ...         return Accept(revoke=self.conflicts(request))
    >>> problem = IntervalScheduling(3, revocable=True)
    >>> play(Newest(), Instance(problem, [], [(0, 3), (1, 2)])).accepted
    {(1, 2)}
    """

    route: Route = attrs.field(default=None, converter=_kept)
    revoke: Any = attrs.field(default=(), converter=_kept)


class ConflictPosition(Position):
    """Requests of which no two conflict. ``members`` maps each to its route, or to None if it had no choice.

    This class works for every problem by scanning, and the built-in problems bring faster ones. ``fits`` and
    ``conflicts`` are handed to players. All other methods take only canonical requests.
    """

    __slots__ = ("_key", "backend", "members")

    def __init__(self, backend: Rules) -> None:
        self.backend = backend
        self.members: dict[Request, Route] = {}  # views share this dict, so it is never replaced
        self._key: PositionKey | None = None  # whatever changes the members must clear it

    def fits(self, request: Request) -> bool:
        """Whether ``request`` can be added as things stand."""
        return not self.conflicts(request, 1)

    def conflicts(self, request: Request, limit: int | None = None) -> tuple[Request, ...]:
        """The members in the way of ``request``, sorted; with ``limit``, only the first few."""
        request = self.backend.problem.normalize(request)
        return tuple(islice(self._in_the_way(request), limit))

    def _in_the_way(self, request: Request) -> Iterable[Request]:
        clash = self.backend.clash
        return (held for held in self.in_order() if held == request or clash(held, request))

    def in_order(self) -> list[Request]:
        """The members, sorted."""
        return self.backend.sorted(self.members)

    def take(self, request: Request, route: Route = None) -> bool:
        """Add a request with a checked route. If it does not fit, return False and change nothing."""
        for _ in self._in_the_way(request):
            return False
        self.members[request] = None
        self._key = None
        return True

    def drop(self, request: Request) -> None:
        """Remove a member."""
        del self.members[request]
        self._key = None

    def free_routes(self, request: Request) -> Iterator[Route]:
        """Every way of adding ``request`` without revoking anything."""
        if self.fits(request):
            yield None

    def objection(self, request: Request, route: Route) -> str:
        """Why ``take`` has failed, in words."""
        return "it conflicts with " + ", ".join(map(repr, self.conflicts(request, 3)))

    def acceptances(self, request: Request) -> Iterator[Accept]:
        """Each way of accepting: each free route, after each set of revocations that the rules allow."""
        for route in self.free_routes(request):
            yield Accept(route=route)
        if not self.backend.problem.revocable:
            return

        held = self.in_order()
        for count in range(1, len(held) + 1):
            for revoked in combinations(held, count):
                rest = self.copy()
                for gone in revoked:
                    rest.drop(gone)
                for route in rest.free_routes(request):
                    yield Accept(route=route, revoke=revoked)

    def has_choice(self, request: Request) -> bool:
        """Whether the request can be accepted, if only by revoking all that is held."""
        if self.fits(request):
            return True
        return self.backend.problem.revocable and bool(self.conflicts(request, 1))

    def legal_actions(self, request: Request) -> Iterator[Accept | bool]:
        yield from self.acceptances(request)
        yield False

    def idle_action(self, request: Request) -> bool:
        return False

    def eager_action(self, request: Request, coins: Any) -> bool:
        return self.fits(request)

    def apply(self, request: Request, action: object) -> dict[Request, Route] | None:
        """Carry out a decision. Return None for a rejection, and else what was revoked, with its routes."""
        if action is False:
            return None

        route = None
        revoked: dict[Request, Route] = {}
        if isinstance(action, Accept):
            try:
                route = self.backend.checked_route(request, action.route)
            except BadRoute as error:
                raise Foul(str(error)) from None
            for gone in self._to_revoke(action.revoke):
                revoked[gone] = self.members[gone]
                self.drop(gone)
        elif action is not True and not _numpy_truth(request, action):
            return None

        if not self.take(request, route):
            objection = self.objection(request, route)
            for gone, old_route in revoked.items():
                self.take(gone, old_route)
            raise Foul(f"it accepted {request!r}, but {objection}")
        return revoked

    def _to_revoke(self, revoke: Any) -> list[Request]:
        """The members that a player's ``revoke`` names, whether it is a collection or one request."""
        if revoke is None:
            return []
        several = isinstance(revoke, Iterable) and not isinstance(revoke, str)
        named = list(revoke) if several else [revoke]
        if not named:
            return []

        problem = self.backend.problem
        if not problem.revocable:
            raise Foul(f"it revoked {clip(repr(revoke))}, but {problem} lacks the rule revocable=True")

        held = Solution(problem, self.members)  # which knows every spelling of its members
        missing = [request for request in named if request not in held]
        if missing:
            if revoke not in held:
                raise Foul(f"it revoked {clip(repr(missing[0]))}, which it does not hold")
            named = [revoke]
        return self.backend.sorted(set(map(self.backend.canonical, named)))

    @property
    def value(self) -> int:
        return self.backend.value(self.members)

    def entries(self) -> tuple[Entry, ...]:
        """The members in sorted order, each with its route if it had a choice."""
        return tuple([(request, self.members[request]) for request in self.in_order()])

    def solution(self) -> Solution:
        """What is held now, as a set that does not change."""
        return Solution(self.backend.problem, dict(self.members))

    def key(self) -> PositionKey:
        if self._key is None:
            self._key = frozenset(self.members.items())
        return self._key

    def restore(self, key: PositionKey) -> None:
        if key is self._key:
            return

        # A search moves between neighbouring positions, so the difference is small.
        # Dropping comes first: what then remains is a part of the target, and so everything else fits.
        current = self.key()
        for request, _ in current - key:
            self.drop(request)
        for request, route in key - current:
            self.take(request, route)
        self._key = key

    def copy(self) -> Self:
        twin = type(self)(self.backend)
        twin.restore(self.key())
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return position_from, (self.backend.problem, self.entries())


def position_from(problem: Any, entries: Iterable[Entry]) -> ConflictPosition:
    """A new position with the ``entries()`` or the ``key()`` of another."""
    position: ConflictPosition = backend_of(problem).start_position()
    for request, route in entries:
        position.take(request, route)
    return position


def _numpy_truth(request: Request, action: object) -> bool:
    """The value of a numpy bool. Anything else that comes here is no decision."""
    kind = type(action)
    if kind.__module__ == "numpy" and kind.__name__ in ("bool", "bool_"):
        return bool(action)

    reason = f"decide({request!r}) returned {clip(repr(action))}, but must return True, False or Accept(...)."
    if action is None:
        reason += " Does a branch of decide lack a return?"
    raise Foul(reason)

"""Sets of requests. All of them iterate in sorted order, so none betrays the order of arrival.

Players hold these sets, so their insides are private. The framework reads them with ``members_of``,
``problem_of`` and ``entries_of``.
"""

from __future__ import annotations

from abc import ABCMeta
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from itertools import islice
from operator import attrgetter
from typing import Any, Protocol, Self, TypeAlias

from ...errors import AdvgameError
from ...game.problem import backend_of
from ...util.values import Request

Route: TypeAlias = Sequence[Any] | None
Entry: TypeAlias = tuple[Request, Route]

_MAX_SHOWN = 40


class Rules(Protocol):
    """The part of a conflict problem's backend that sets and positions use."""

    problem: Any
    unordered: bool

    def sorted(self, requests: Iterable[Request]) -> list[Request]: ...

    def canonical(self, request: Any) -> Request: ...

    def clash(self, a: Request, b: Request) -> bool: ...

    def value(self, requests: Collection[Request]) -> int: ...

    def only_route(self, request: Request) -> Route: ...

    def checked_route(self, request: Request, route: Any) -> Route: ...


class _ByInheritance(ABCMeta):
    """No class is registered as one of these sets, so ``isinstance`` can skip ABCMeta's slow search."""

    __instancecheck__ = type.__instancecheck__


class SortedView(Set[Request], metaclass=_ByInheritance):
    """What predictions, solutions and schedules share. A subclass supplies canonical ``_members``."""

    __slots__ = ("_backend",)
    _members: Any

    def __init__(self, problem: Any) -> None:
        self._backend: Rules = backend_of(problem)

    def __contains__(self, request: object) -> bool:
        try:
            if request in self._members:
                return True
        except TypeError:
            return isinstance(request, list) and tuple(request) in self

        if self._backend.unordered and isinstance(request, tuple):
            return request[::-1] in self._members
        return False

    def __iter__(self) -> Iterator[Request]:
        return iter(self._backend.sorted(self._members))

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, islice(self, _MAX_SHOWN)))
        if len(self) > _MAX_SHOWN:
            shown += f", … {len(self) - _MAX_SHOWN} more"
        return "{" + shown + "}"

    def _canonical(self, other: Iterable[Any]) -> frozenset[Request]:
        """The members of any collection, spelt as this set would spell them."""
        if isinstance(other, SortedView):
            return frozenset(members_of(other))
        return frozenset(map(self._backend.canonical, other))

    def _result(self, members: Iterable[Any]) -> RequestSet:
        return UncheckedSet(self._backend.problem, frozenset(members))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return self._canonical(self) == self._canonical(other)

    def issubset(self, other: Iterable[Any]) -> bool:
        return self._canonical(self) <= self._canonical(other)

    def issuperset(self, other: Iterable[Any]) -> bool:
        return all(request in self for request in other)

    def __le__(self, other: Set[Any]) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        return self.issubset(other)

    def __or__(self, other: Iterable[Any]) -> RequestSet:
        return self._result(self._canonical(self) | self._canonical(other))

    def __and__(self, other: Iterable[Any]) -> RequestSet:
        # Asking one by one, in a fixed order, leaves the rest of an undecided set open.
        candidates = self._backend.sorted(self._canonical(other))
        return self._result(request for request in candidates if request in self)

    def __sub__(self, other: Iterable[Any]) -> RequestSet:
        return self._result(self._canonical(self) - self._canonical(other))

    def __rsub__(self, other: Iterable[Any]) -> RequestSet:
        candidates = self._backend.sorted(self._canonical(other))
        return self._result(request for request in candidates if request not in self)

    def __xor__(self, other: Iterable[Any]) -> RequestSet:
        return self._result(self._canonical(self) ^ self._canonical(other))

    __ror__ = union = __or__
    __rand__ = intersection = __and__
    __rxor__ = symmetric_difference = __xor__
    difference = __sub__


class RequestSet(SortedView):
    """An immutable set of canonical requests, such as a prediction."""

    __slots__ = ("_members", "_sorted")

    def __init__(self, problem: Any, members: Collection[Request]) -> None:
        self._backend = backend_of(problem)
        self._members = members
        self._sorted: list[Request] | None = None

    def __iter__(self) -> Iterator[Request]:
        if self._sorted is None:
            self._sorted = self._backend.sorted(self._members)
        return iter(self._sorted)

    def __hash__(self) -> int:
        return hash(frozenset(self._members))

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _request_set, (type(self), self._backend.problem, tuple(self))


def _request_set(kind: type[RequestSet], problem: Any, members: Iterable[Request]) -> RequestSet:
    return kind(problem, frozenset(members))


class UncheckedSet(RequestSet):
    """The result of a set operation, whose other operand may have held anything."""

    __slots__ = ()


class Undecided(SortedView):
    """A subset of some candidates, whose members the checker decides only when they are asked for.

    A problem that can find its optimum with few membership tests should make only those.
    """

    __slots__ = ("_candidates",)

    def __init__(self, problem: Any, candidates: Sequence[Request]) -> None:
        super().__init__(problem)
        self._candidates = candidates


class Routed(SortedView):
    """A feasible set. ``_members`` maps each request to its route, or to None if it has no choice."""

    __slots__ = ()

    def route(self, request: Request) -> Route:
        """The vertices along which a member runs, or ``None`` in a problem without routes.

        Args:
            request: A member of this set.

        >>> from advgame import DisjointPaths
        >>> DisjointPaths.star(3).optimum([(1, 2)]).route((2, 1))
        (1, 0, 2)
        """
        if request not in self:
            raise AdvgameError(f"{request!r} has no route, because it is not in {self!r}")

        request = self._backend.canonical(request)
        route: Route = self._members[request]
        if route is None:
            return self._backend.only_route(request)
        return route


class Solution(Routed, RequestSet):
    """An immutable feasible set of requests, each with its ``route``.

    ``problem.optimum`` returns one, and so does ``game.accepted``. It iterates in sorted order.

    >>> from advgame import IntervalScheduling
    >>> solution = IntervalScheduling(3).optimum([(1, 3), (0, 1), (0, 2)])
    >>> list(solution), (0, 2) in solution
    ([(0, 1), (1, 3)], False)
    """

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._backend.problem, dict(entries_of(self)))


# The members come in no particular order, and must not be changed. Those of a feasible set map to routes.
members_of: Callable[[SortedView], Any] = attrgetter("_members")
problem_of: Callable[[SortedView], Any] = attrgetter("_backend.problem")
candidates_of: Callable[[Undecided], Sequence[Request]] = attrgetter("_candidates")


def entries_of(feasible: Routed) -> tuple[Entry, ...]:
    """The members in sorted order, each with its route if it had a choice."""
    routes = members_of(feasible)
    return tuple([(request, routes[request]) for request in feasible])

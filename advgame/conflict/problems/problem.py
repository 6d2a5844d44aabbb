"""The base class of conflict problems. It has only public names, so users may have any private ones."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from ...errors import AdvgameError, NotApplicable, clip
from ...game.problem import (
    BACKEND,
    OPT_SECONDS,
    AnyProblem,
    backend_of,
    conflict_only,
    defining_class,
    in_one_moment,
)
from ...util.numbers import check_flag
from ...util.values import Request
from ...workers.ownership import is_ours
from .backend import DEFAULT_RULES, BuiltInBackend, ConflictBackend
from .schedule import Schedule
from .sets import Routed, Solution, SortedView, members_of, problem_of

P = TypeVar("P", bound="Problem")

_DEFINING_METHODS = ("conflict", "profit", "requests")
_OTHER_RULES = {"revocable": True, "order": "sorted", "weight": "length"}


class _Uncached(cached_property[int]):
    """It is worked out each time. Unlike a property, it lets a subclass assign a value of its own."""

    if not TYPE_CHECKING:

        def __get__(self, problem, kind=None):
            return self if problem is None else self.func(problem)


class Problem(AnyProblem):
    """An online problem in which requests are accepted as long as none conflict.

    A new problem says what its requests are and which conflict. It may also override ``profit``.

    Args:
        revocable: Whether an algorithm may give up held requests to accept a new one.

    >>> class Coprime(Problem):
    ...     def requests(self):
    ...         return range(2, 10)
    ...     def conflict(self, a, b):
    ...         return any(a % d == b % d == 0 for d in range(2, 10))
    >>> Coprime().opt([2, 3, 4, 6, 7])
    3
    """

    revocable: bool = False
    order: str = "any"
    weight: str = "unit"

    def __init__(self, *, revocable: bool = False) -> None:
        self.revocable = check_flag(revocable, "revocable")

    def requests(self) -> Iterable[Request]:
        """Every possible request. Requests are hashable values."""
        raise AdvgameError(f"the problem {type(self).__name__} must define requests()")

    def conflict(self, a: Request, b: Request) -> bool:
        """Whether two different requests cannot both be held.

        Args:
            a: A request.
            b: Another request. The two conflict if this method says so in either order.
        """
        raise AdvgameError(f"the problem {type(self).__name__} must define conflict(a, b)")

    def profit(self, request: Request) -> int:
        """What holding a request earns: a positive integer.

        Args:
            request: A request.
        """
        return 1

    @_Uncached
    def m(self) -> int:
        """The size that claims call ``m``: the number of edges, or in a new problem of requests."""
        return backend_of(self).count()

    def normalize(self, request: object) -> Request:
        """The canonical form of a request. Anything else raises an error that says why it is none.

        Args:
            request: A request, in any spelling.

        >>> from advgame import Matching
        >>> Matching.complete(3).normalize([3, 1])
        (1, 3)
        """
        listed = backend_of(self).listed
        try:
            return listed[request]
        except (KeyError, TypeError):
            raise not_a_request(self, request, "requests() does not list it") from None

    @in_one_moment
    def opt(self, requests: Iterable[Request], *, timeout: float = OPT_SECONDS) -> int:
        """The largest profit of a feasible subset of some requests. It is exact.

        Args:
            requests: Any collection of requests.
            timeout: The seconds after which a search raises ``LimitReached``.

        >>> from advgame import IntervalScheduling
        >>> IntervalScheduling(3).opt([(0, 3), (0, 1), (1, 2)])
        2
        """
        return backend_of(self).best_value(_keys_or_members(self, requests), timeout)

    @in_one_moment
    def optimum(self, requests: Iterable[Request], *, timeout: float = OPT_SECONDS) -> Solution:
        """A solution that earns ``opt(requests)``. It is always the same one for the same set.

        Args:
            requests: Any collection of requests.
            timeout: The seconds after which a search raises ``LimitReached``.

        >>> from advgame import IntervalScheduling
        >>> IntervalScheduling(3).optimum([(0, 3), (0, 1), (1, 2)])
        {(0, 1), (1, 2)}
        """
        checked = _keys_or_members(self, requests)
        return Solution(self, backend_of(self).solve(checked, time.monotonic() + timeout))

    @in_one_moment
    def schedule(self, requests: Iterable[Request] = ()) -> Schedule:
        """A mutable feasible set, with the methods ``fits``, ``conflicts``, ``add`` and ``remove``.

        Args:
            requests: Its first members. Those of a solution keep their routes.

        >>> from advgame import IntervalScheduling
        >>> plan = IntervalScheduling(4).schedule([(0, 2), (2, 4)])
        >>> plan.conflicts((1, 2))
        ((0, 2),)
        """
        position = backend_of(self).empty_position()
        schedule = Schedule(position)

        if isinstance(requests, Routed) and problem_of(requests) is self:
            routes = members_of(requests)
            for request in requests:
                position.take(request, routes[request])
        else:
            for request in _keys_or_members(self, requests):
                schedule.add(request)
        return schedule

    def require(self, kind: type[P], **rules: object) -> P:
        """This problem, if it is of a certain kind. Otherwise it raises ``NotApplicable``.

        An algorithm calls this in ``start`` to say which problems it plays.

        Args:
            kind: The class that the problem must have.
            **rules: The values that its rules must have, such as ``revocable=True``.

        >>> from advgame import IntervalScheduling
        >>> IntervalScheduling(4).require(IntervalScheduling, weight="unit").m
        4
        """
        if not isinstance(self, kind):
            raise NotApplicable(f"it plays {kind.__name__} only, not {self}")
        for rule, wanted in rules.items():
            if getattr(self, rule) != wanted:
                raise NotApplicable(f"it needs the rule {rule}={str(wanted).lower()}, which {self} lacks")
        return self

    def __str__(self) -> str:
        backend = backend_of(self)
        rules = [f"{rule}={str(value).lower()}" for rule, value in backend.rules()]
        return ",".join([backend.describe(), *rules])

    @cached_property
    def __advgame_backend__(self) -> ConflictBackend:
        return ConflictBackend(self)


class BuiltIn(Problem):
    """A problem of the framework. It is immutable, and equal to one that is set up alike."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in _DEFINING_METHODS:
            if not is_ours(defining_class(cls, name)):
                raise AdvgameError(
                    f"{cls.__name__} overrides {name}(), which the fast code of its base class "
                    "would ignore. Derive it from Problem instead."
                )

    def __setattr__(self, name: str, value: object) -> None:
        if any(name in vars(base) for base in type(self).__mro__ if is_ours(base)):
            raise AdvgameError(f"a problem cannot be changed: {name} of {type(self).__name__} is read-only")
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BuiltIn) or type(other) is not type(self):
            return NotImplemented
        ours = backend_of(self)
        theirs = backend_of(other)
        return ours.parameters() == theirs.parameters() and ours.rules() == theirs.rules()

    def __hash__(self) -> int:
        return hash((type(self).__name__, self.m))

    def __repr__(self) -> str:
        backend = backend_of(self)
        rules = "".join(f", {rule}={value!r}" for rule, value in backend.rules())
        return f"{backend.call()}{rules})"

    @cached_property
    def __advgame_backend__(self) -> BuiltInBackend:
        raise NotImplementedError


def set_up(problem: BuiltIn, **values: object) -> None:
    """Give a built-in problem its read-only attributes."""
    if not is_ours(type(problem)):
        _refuse_dropped_rules(type(problem), values)
    vars(problem).update(values)


def _refuse_dropped_rules(kind: type, values: Mapping[str, object]) -> None:
    """Refuse to drop a rule that a subclass states for a mere default, which would be another problem.

    Otherwise the constructor wins over a class attribute, as usual in Python.
    """
    for name, value in values.items():
        if name not in DEFAULT_RULES or value != DEFAULT_RULES[name]:
            continue
        stated = getattr(kind, name)
        if type(stated) is type(value) and stated == _OTHER_RULES[name]:
            raise AdvgameError(
                f"{kind.__name__} sets {name} = {clip(repr(stated))} on the class, but its constructor makes "
                f"it {value!r}. Pass the value to the constructor, or give yours another name"
            )


def _keys_or_members(problem: Problem, requests: Iterable[Request]) -> SortedView:
    """A player may keep its requests as the keys of a dict, and ask for their optimum."""
    if not isinstance(requests, SortedView) and isinstance(requests, Mapping):
        requests = list(requests)
    return backend_of(problem).checked_set(requests)


def not_a_request(problem: Problem, request: object, why: str) -> AdvgameError:
    """The error for something that a user gave as a request."""
    return AdvgameError(f"{clip(repr(request))} is not a request of {problem}: {why}")


def check_problem(problem: object, name: str = "the problem", *, user: str = "this check") -> Problem:
    """The value of the parameter ``name``, which must be a conflict problem. ``user`` is what needs one."""
    if not isinstance(problem, Problem):
        if hasattr(type(problem), BACKEND):
            raise conflict_only(user, problem)
        raise AdvgameError(
            f"{name} must be a Problem such as IntervalScheduling(4), not {clip(repr(problem))}"
        )
    return problem

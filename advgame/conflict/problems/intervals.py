"""Interval scheduling on a path."""

from __future__ import annotations

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from ...errors import AdvgameError, clip, suggest
from ...game.problem import Input
from ...util.numbers import check_flag, whole
from ...util.values import Request
from .backend import DEFAULT_RULES, BuiltInBackend
from .position import BadRoute
from .problem import BuiltIn, not_a_request, set_up
from .sets import Route, SortedView, Undecided, candidates_of, members_of
from .timeline import Timeline

Interval: TypeAlias = tuple[int, int]

_END = operator.itemgetter(1)


class IntervalScheduling(BuiltIn):
    """Requests are intervals ``(start, end)`` on a path. Two that only touch do not conflict.

    Args:
        m: The number of edges of the path, so that ``0 <= start < end <= m``.
        revocable: Whether an algorithm may give up held intervals to accept a new one.
        order: ``"sorted"`` if intervals must arrive in the order of their starts, and else ``"any"``.
        weight: ``"length"`` if an interval earns its length, and ``"unit"`` if it earns 1.

    >>> IntervalScheduling(4).optimum([(0, 4), (1, 2), (0, 2), (2, 4)])
    {(0, 2), (2, 4)}

    OPT takes O(n log n) time, and nothing is stored per edge.
    """

    def __init__(self, m: int, *, revocable: bool = False, order: str = "any", weight: str = "unit") -> None:
        set_up(
            self,
            order=_check_rule(order, "order", ("any", "sorted")),
            weight=_check_rule(weight, "weight", ("unit", "length")),
            m=whole(m, "m", 1),
            revocable=check_flag(revocable, "revocable"),
        )

    def requests(self) -> Iterator[Interval]:
        return ((start, end) for start in range(self.m) for end in range(start + 1, self.m + 1))

    def conflict(self, a: Interval, b: Interval) -> bool:
        return a[0] < b[1] and b[0] < a[1]

    def profit(self, request: Interval) -> int:
        return 1 if self.weight == "unit" else request[1] - request[0]

    def normalize(self, request: Any) -> Interval:
        interval: Interval = request
        try:
            start, end = request
            if not (type(request) is tuple and type(start) is int and type(end) is int):
                if isinstance(start, bool) or isinstance(end, bool) or isinstance(request, set | frozenset):
                    raise TypeError
                start = operator.index(start)
                end = operator.index(end)
                interval = (start, end)
        except (TypeError, ValueError):
            raise not_a_request(self, request, "expected two integers (start, end)") from None

        if not 0 <= start < end <= self.m:
            raise not_a_request(self, request, f"expected 0 <= start < end <= {self.m}")
        return interval

    @cached_property
    def __advgame_backend__(self) -> IntervalBackend:
        return IntervalBackend(self)


def _check_rule(value: str, rule: str, known: Sequence[str]) -> str:
    if value not in known:
        raise AdvgameError(f"{rule} cannot be {clip(repr(value))}. {suggest(str(value), known)}")
    return value


class IntervalBackend(BuiltInBackend):
    """The framework's side of interval scheduling."""

    problem: IntervalScheduling

    def check_claim(self, claim: Any) -> None:
        """Intervals have both m and k."""

    def sizes(self, arrivals: Sequence[Interval]) -> tuple[int, int]:
        return self.problem.m, len({end - start for start, end in arrivals})

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        return {"kind": "path", **{name: getattr(self.problem, name) for name in ("m", *DEFAULT_RULES)}}

    def describe(self) -> str:
        return f"path:{self.problem.m}"

    def call(self) -> str:
        return f"IntervalScheduling({self.problem.m}"

    def parameters(self) -> object:
        return self.problem.m

    def count(self) -> int:
        m = self.problem.m
        return m * (m + 1) // 2

    def stages(self) -> Iterator[tuple[str, Sequence[Request]]]:
        for end in range(1, self.problem.m + 1):
            yield f"intervals that end by {end}", [(start, end) for start in range(end)]

    @property
    def is_ordered(self) -> bool:
        return self.problem.order == "sorted"

    def may_follow(self, previous: Interval, request: Interval) -> bool:
        return previous[0] <= request[0] or not self.is_ordered

    def clashes(self, requests: Sequence[Interval]) -> Iterator[tuple[int, int]]:
        for index, (_, end) in enumerate(requests):
            first_clear = bisect_left(requests, (end,))
            for later in range(index + 1, first_clear):
                yield index, later

    def profit(self, request: Interval) -> int:
        return self.problem.profit(request)

    def value(self, requests: Collection[Interval]) -> int:
        if self.problem.weight == "unit":
            return len(requests)
        return sum(end - start for start, end in requests)

    def only_route(self, request: Interval) -> range:
        start, end = request
        return range(start, end + 1)

    def checked_route(self, request: Interval, route: Any) -> Route:
        if route is None:
            return None

        only = self.only_route(request)
        # A path may be astronomically long, so two ranges are compared without listing them.
        if isinstance(route, range) and route == only:
            return None
        if not isinstance(route, Sequence) or len(route) != len(only) or list(route) != list(only):
            raise BadRoute(f"the only route of {request} runs from {request[0]} to {request[1]}")
        return None

    def empty_position(self) -> Timeline:
        return Timeline(self)

    def solve(self, requests: SortedView, deadline: float) -> dict[Request, Route]:
        # The set iterates by start and the sort is stable, so ties go to the earlier start.
        if self.problem.weight == "length":
            chosen = _longest_cover(sorted(requests, key=_END))
        elif isinstance(requests, Undecided):
            chosen = _earliest_end_asking_little(requests)
        else:
            chosen = earliest_end(sorted(requests, key=_END))
        return dict.fromkeys(chosen)

    def best_value(self, requests: SortedView, timeout: float) -> int:
        if self.problem.weight == "length" or isinstance(requests, Undecided):
            return super().best_value(requests, timeout)
        # Ties do not change the count, so the sort by start can be saved.
        return len(earliest_end(sorted(members_of(requests), key=_END)))


def earliest_end(by_end: Iterable[Interval]) -> list[Interval]:
    """The greedy choice among intervals that are sorted by their ends."""
    chosen = []
    free_from = 0
    for interval in by_end:
        if interval[0] >= free_from:
            chosen.append(interval)
            free_from = interval[1]
    return chosen


def _earliest_end_asking_little(requests: Undecided) -> list[Interval]:
    """The same choice as ``earliest_end``. It asks only about candidates that it would take."""
    chosen = []
    free_from = 0
    for interval in sorted(candidates_of(requests), key=_END):
        if interval[0] >= free_from and interval in requests:
            chosen.append(interval)
            free_from = interval[1]
    return chosen


def _longest_cover(by_end: Sequence[Interval]) -> list[Interval]:
    """Disjoint intervals of the greatest total length, by dynamic programming."""
    ends = [end for _, end in by_end]
    best = [0]  # best[i] is the optimum of the first i intervals
    for start, end in by_end:
        with_it = best[bisect_right(ends, start)] + end - start
        best.append(max(best[-1], with_it))

    chosen = []
    count = len(by_end)
    while count:
        if best[count] == best[count - 1]:
            count -= 1
        else:
            interval = by_end[count - 1]
            chosen.append(interval)
            count = bisect_right(ends, interval[0])
    return chosen[::-1]

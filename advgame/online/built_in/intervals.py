"""Intervals on several machines, and intervals with one predicted bit each."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import combinations
from operator import itemgetter
from typing import Any

import attrs

from ...errors import AdvgameError, clip
from ...game.problem import backend_of
from ...util.numbers import check_flag
from ..backend import OnlineBackend
from .base import READ, Move, NamedBackend, NamedProblem, subsets, within

Interval = tuple[int, int]


@attrs.frozen(slots=False, repr=False)
class Machines(NamedProblem):
    """Intervals of a path with M edges, on k machines. The prediction is a set of intervals.

    The state has the busy slots of each machine, and the action is a machine or False. The error is OPT of
    the wrongly predicted intervals.
    """

    kind = "machines"
    form = "machines:M"
    goal = "max"
    repeats = False

    m: int = attrs.field(metadata=within("M in machines:M", 1, 1000))
    k: int = attrs.field(default=2, metadata=within("k", 1, 1000))

    @property
    def initial(self) -> tuple[frozenset[int], ...]:
        return (frozenset(),) * self.k

    def requests(self) -> Iterable[Interval]:
        return combinations(range(self.m + 1), 2)

    def moves(self, state: tuple[frozenset[int], ...], request: Interval) -> Iterator[Move]:
        yield False, state, 0
        slots = range(*request)
        for machine, busy in enumerate(state):
            if busy.isdisjoint(slots):
                yield machine, (*state[:machine], busy.union(slots), *state[machine + 1 :]), 1

    def opt(self, requests: Iterable[Interval]) -> int:
        return _most_intervals(map(backend_of(self).normalize, requests), self.k)

    def predictions(self) -> Iterable[frozenset[Interval]]:
        return subsets(list(self.requests()))

    def error(self, prediction: frozenset[Interval], requests: frozenset[Interval]) -> int:
        return _most_intervals(prediction ^ requests, self.k)

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _MachinesBackend(self)


def _most_intervals(intervals: Iterable[Interval], machines: int) -> int:
    """Take the intervals by their ends, and put each on the machine that became free last."""
    free_from = [0] * machines  # it stays sorted, since each new end is the latest
    count = 0
    for start, end in sorted(intervals, key=itemgetter(1)):
        free = bisect_right(free_from, start)
        if free:
            del free_from[free - 1]
            free_from.append(end)
            count += 1
    return count


class _IntervalsBackend(NamedBackend):
    @property
    def has_own_opt(self) -> bool:
        return True


class _MachinesBackend(_IntervalsBackend):
    def checked_prediction(self, given: Any) -> frozenset[Interval]:
        if given is None:
            return frozenset()
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise AdvgameError(f"expected a collection of intervals, not {clip(repr(given))}")
        return frozenset(self.sorted(map(self.normalize, given)))


@attrs.frozen(slots=False, repr=False)
class Bits(NamedProblem):
    """Intervals of a path with M edges, each with a bit that says whether it belongs to an optimum.

    The state is the set of held intervals. With revocation, the action "replace" gives up those in the way.
    """

    kind = "bits"
    form = "bits:M"
    goal = "max"
    repeats = False
    hints = (False, True)
    initial = frozenset[Interval]()

    m: int = attrs.field(metadata=within("M in bits:M", 1, 1000))
    revocable: bool = attrs.field(default=False, metadata={READ: partial(check_flag, name="revocable")})

    def requests(self) -> Iterable[Interval]:
        return combinations(range(self.m + 1), 2)

    def moves(self, state: frozenset[Interval], request: Interval) -> Iterator[Move]:
        yield False, state, 0
        in_the_way = {held for held in state if _overlap(held, request)}
        if not in_the_way:
            yield True, state | {request}, 1
        elif self.revocable:
            yield "replace", state - in_the_way | {request}, 1 - len(in_the_way)

    def opt(self, requests: Iterable[Interval]) -> int:
        return _most_intervals(map(backend_of(self).normalize, requests), 1)

    def error(self, prediction: Mapping[Interval, bool], requests: frozenset[Interval]) -> int:
        """The harm of the wrong bits, against the optimum that makes it least.

        A 0 on an interval of the optimum counts 1. A 1 on any other counts the intervals of the optimum
        that it blocks, less one. In sum, that is the size of the optimum, plus the number of overlaps
        between its intervals and other intervals with a 1, less the number of ones.
        """
        ones = [interval for interval in requests if prediction[interval]]

        # Among the intervals that end by a point, the best choice is the largest, then the least overlapped.
        best = {0: (0, 0)}
        so_far = (0, 0)
        for interval in sorted(requests, key=itemgetter(1)):
            start, end = interval
            size, saving = best[max(point for point in best if point <= start)]
            overlaps = sum(_overlap(interval, one) for one in ones if one != interval)
            so_far = max(so_far, (size + 1, saving - overlaps))
            best[end] = so_far

        size, saving = so_far
        return size - saving - len(ones)

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _IntervalsBackend(self)


def _overlap(a: Interval, b: Interval) -> bool:
    return a[0] < b[1] and b[0] < a[1]

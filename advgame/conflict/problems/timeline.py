"""Disjoint intervals, kept so that no order of arrival makes insertion slow."""

from __future__ import annotations

from bisect import bisect_right
from itertools import chain
from typing import TypeAlias

from .position import ConflictPosition
from .sets import Route, Rules

Interval: TypeAlias = tuple[int, int]

_BLOCK = 512


class Timeline(ConflictPosition):
    """The held intervals, in short sorted blocks.

    ``_ends`` mirrors ``_blocks``, and ``_tops`` has the last end of each block. A sentinel beyond the path
    closes the last block. SortedList does the same, but its positional look-up costs several times more.

    Every method first finds the earliest held interval that ends after the request starts. The request
    fits exactly if that one starts no earlier than the request ends.
    """

    __slots__ = ("_blocks", "_ends", "_tops")

    def __init__(self, backend: Rules) -> None:
        super().__init__(backend)
        beyond = backend.problem.m + 1
        self._blocks: list[list[Interval]] = [[(beyond, beyond)]]
        self._ends = [[beyond]]
        self._tops = [beyond]

    def in_order(self) -> list[Interval]:
        intervals = list(chain.from_iterable(self._blocks))
        intervals.pop()  # the sentinel
        return intervals

    def fits(self, request: Interval) -> bool:
        try:
            start, end = request
            block = bisect_right(self._tops, start)
            index = bisect_right(self._ends[block], start)
            return self._blocks[block][index][0] >= end
        except (TypeError, ValueError, IndexError):
            self.backend.problem.normalize(request)  # says what is wrong with the request
            raise

    def conflicts(self, request: Interval, limit: int | None = None) -> tuple[Interval, ...]:
        start, end = self.backend.problem.normalize(request)
        block = bisect_right(self._tops, start)
        index = bisect_right(self._ends[block], start)

        found: list[Interval] = []
        while len(found) != limit:
            held = self._blocks[block][index]
            if held[0] >= end:
                break
            found.append(held)
            index += 1
            if index == len(self._blocks[block]):
                block += 1
                index = 0
        return tuple(found)

    def take(self, request: Interval, route: Route = None) -> bool:
        start, end = request
        block = bisect_right(self._tops, start)
        intervals = self._blocks[block]
        ends = self._ends[block]
        index = bisect_right(ends, start)
        if intervals[index][0] < end:
            return False

        intervals.insert(index, request)
        ends.insert(index, end)
        self.members[request] = None
        self._key = None

        if len(ends) > 2 * _BLOCK:
            self._blocks[block : block + 1] = [intervals[:_BLOCK], intervals[_BLOCK:]]
            self._ends[block : block + 1] = [ends[:_BLOCK], ends[_BLOCK:]]
            self._tops.insert(block, ends[_BLOCK - 1])
        return True

    def drop(self, request: Interval) -> None:
        del self.members[request]
        self._key = None

        start = request[0]
        block = bisect_right(self._tops, start)
        ends = self._ends[block]
        index = bisect_right(ends, start)
        del self._blocks[block][index]
        del ends[index]

        if ends:
            self._tops[block] = ends[-1]
        else:
            del self._blocks[block]
            del self._ends[block]
            del self._tops[block]

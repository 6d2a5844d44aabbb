"""The built-in algorithms as compiled code, for sweeps. Each returns the profit of one game.

Intervals come in order of arrival, with their ends numbered from 1 to ``points`` and each start replaced by
the last end not after it. ``plan`` has the starts and the ends of the planned intervals. What is planned
or held is kept as a two-level bit set of ends, and ``owner[end]`` is twice the start, plus 1 if it is held.
"""

from typing import Any

import numba
import numpy
from numba.cpython.unsafe.numbers import trailing_zeros


def _compiled(function: Any) -> Any:
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # nowhere to keep it
        return numba.njit(nogil=True)(function)


_at: Any = numpy.uint64  # an unsigned index needs no test for a negative one
_inlined: Any = numba.njit(inline="always")


@_inlined  # type: ignore[untyped-decorator]
def _next_end(words: Any, summary: Any, after: int) -> Any:
    word = (after + 1) >> 6
    found = words[_at(word)] & (-1 << ((after + 1) & 63))
    if not found:
        group = (word + 1) >> 6
        groups = summary[_at(group)] & (-1 << ((word + 1) & 63))
        while not groups:
            group += 1
            groups = summary[_at(group)]
        word = (group << 6) + trailing_zeros(groups)
        found = words[_at(word)]
    return (word << 6) + trailing_zeros(found)


@_inlined  # type: ignore[untyped-decorator]
def _insert(words: Any, summary: Any, end: int) -> None:
    words[_at(end >> 6)] |= 1 << (end & 63)
    summary[_at(end >> 12)] |= 1 << (end >> 6 & 63)


@_compiled
def _replacing(
    starts: Any, ends: Any, predicted: Any, planned: Any, plan: Any, points: int, careful: bool
) -> int:
    beyond = points + 1
    words, summary = numpy.zeros(beyond // 64 + 2, numpy.int64), numpy.zeros(beyond // 4096 + 2, numpy.int64)
    owner, profit = numpy.empty(beyond + 1, numpy.int32), 0
    owner[_at(beyond)] = 2 * beyond
    _insert(words, summary, beyond)
    for index in range(len(plan)):
        owner[_at(plan[index, 1])] = 2 * plan[index, 0]
        _insert(words, summary, plan[index, 1])
    for index in range(len(starts)):
        if careful and predicted[index] and not planned[index]:
            continue
        start, end = starts[index], ends[index]
        rival = _next_end(words, summary, start)
        if rival < end and careful:
            continue
        if owner[_at(rival)] >> 1 < end:
            if owner[_at(rival)] & 1 or (
                rival < end and owner[_at(_next_end(words, summary, rival))] >> 1 < end
            ):
                continue
            words[_at(rival >> 6)] ^= 1 << (rival & 63)
            if not words[_at(rival >> 6)]:
                summary[_at(rival >> 12)] ^= 1 << (rival >> 6 & 63)
        owner[_at(end)] = 2 * start + 1
        _insert(words, summary, end)
        profit += 1
    return profit


def greedy(starts: Any, ends: Any, predicted: Any, planned: Any, plan: Any, points: int) -> int:
    return int(_replacing(starts, ends, predicted, planned, plan[:0], points, False))


greedy.ignores_prediction = True  # type: ignore[attr-defined]


def trust(starts: Any, ends: Any, predicted: Any, planned: Any, plan: Any, points: int) -> int:
    return int(numpy.count_nonzero(planned))


def trust_greedy(starts: Any, ends: Any, predicted: Any, planned: Any, plan: Any, points: int) -> int:
    return int(_replacing(starts, ends, predicted, planned, plan, points, True))


def trust_replace(starts: Any, ends: Any, predicted: Any, planned: Any, plan: Any, points: int) -> int:
    return int(_replacing(starts, ends, predicted, planned, plan, points, False))

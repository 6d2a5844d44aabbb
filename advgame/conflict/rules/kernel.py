"""A plan rule as compiled code, for sweeps. One kernel serves every table without ``maybe``.

Points are numbered from 1 to ``points``. Unless the rule compares starts, each start may be replaced by the
last end that is not after it, which changes no overlap. What is planned or held is kept as a two-level bit
set of ends, and ``owner[end]`` is twice the start, plus 1 if the interval is held.
"""

from __future__ import annotations

import sys
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numba
import numpy
from numba.extending import intrinsic, overload

from ...util.machine_code import machine_code
from .table import ACCEPT, EARLIER, ORDERS, REJECT, SAME, RuleCase, table_of

# Decisions, as bits of an entry in the array: accept if the request is not affordable, and if it is.
_IF_UNAFFORDABLE = 1
_IF_AFFORDABLE = 2

# The first index of that array is 0 for an unpredicted request, 1 for a predicted one, and this:
_PLANNED = 2


class Kernel:
    """Called with the arrays of one game, it returns the rule's profit.

    ``starts``, ``ends``, ``predicted`` and ``planned`` describe the requests in order of arrival. ``plan``
    has a row with the start and the end of each planned interval.
    """

    def __init__(self, rule: str) -> None:
        table = table_of(rule)
        if table.uses_maybe:
            raise ValueError("a rule with maybe has no kernel")

        # Indexed by the kind of request, its rivals, first_start + 1 and last_end + 1. The kernel always
        # compares both ends, so an entry is repeated over the comparisons that do not count.
        self.decisions = numpy.zeros((3, table.cap + 1, 3, 3), numpy.uint8)
        self.decisions[_PLANNED] = _as_bits(table.planned)
        for rivals, row in enumerate(table.rows):
            for first_start, last_end in product(ORDERS, ORDERS):
                read = (first_start if row.reads_start else SAME, last_end if row.reads_end else SAME)
                bits = list(map(_as_bits, row.entries[read]))
                self.decisions[:_PLANNED, rivals, first_start + 1, last_end + 1] = bits

        self.reads_starts = any(row.reads_start for row in table.rows)
        self.uses_credit = table.uses_credit
        self.ignores_prediction = all(entry is ACCEPT for entry in table.entries.values())

        # What the rule ever accepts tells the kernel how early it can give up on a request.
        acceptable = [
            view for view, entry in table.entries.items() if entry is not REJECT and not view.planned
        ]
        self.follows_plan = not acceptable and table.planned is ACCEPT
        most_rivals = max([1, *(view.rivals for view in acceptable)])
        self.most_rivals = most_rivals if most_rivals < table.cap else sys.maxsize
        self.takes_predicted = any(view.predicted for view in acceptable)
        self.takes_overhang = any(view.rivals > 1 or view.last_end == EARLIER for view in acceptable)

    def __call__(self, starts: Any, ends: Any, predicted: Any, planned: Any, plan: Any, points: int) -> int:
        if self.follows_plan:
            return int(numpy.count_nonzero(planned))
        if self.ignores_prediction:
            plan = plan[:0]
            planned = numpy.zeros_like(planned)

        # The kernel allocates nothing. No documented option turns off numba's counting of references,
        # which would cost it two fifths of its speed.
        profit = machine_code(_play, _nrt=False)(
            starts,
            ends,
            predicted,
            planned,
            plan,
            points,
            _memory_for(points),
            self.decisions,
            self.most_rivals,
            self.takes_predicted,
            self.takes_overhang,
            self.uses_credit,
        )
        return int(profit)


@lru_cache(maxsize=64)
def kernel_of(rule: str) -> Kernel:
    return Kernel(rule)


class _Memory(NamedTuple):
    """The kernel's arrays. The last three are for ``affordable``: the slots, and which are in debt."""

    words: Any
    summary: Any
    owner: Any
    slot_words: Any
    slot_summary: Any
    in_debt: Any


def _memory_for(points: int) -> _Memory:
    words = numpy.zeros((2, points // 64 + 3), numpy.int64)
    summary = numpy.zeros((2, points // 4096 + 3), numpy.int64)
    return _Memory(
        words=words[0],
        summary=summary[0],
        owner=numpy.empty(points + 2, numpy.int32),
        slot_words=words[1],
        slot_summary=summary[1],
        in_debt=numpy.zeros(points + 2, numpy.uint8),
    )


def _as_bits(entry: frozenset[RuleCase]) -> int:
    bits = 0
    if RuleCase(maybe=False, affordable=False) in entry:
        bits |= _IF_UNAFFORDABLE
    if RuleCase(maybe=False, affordable=True) in entry:
        bits |= _IF_AFFORDABLE
    return bits


def _inlined(function: Any) -> Any:
    return numba.njit(inline="always")(function)


_at: Any = numpy.uint64  # an unsigned index needs no test for a negative one
_wide: Any = numpy.int64  # compiled code widens every integer, but under NUMBA_DISABLE_JIT nothing does


def _lowest_bit(word: Any) -> int:
    """The place of the lowest bit that is set."""
    return (int(word) & -int(word)).bit_length() - 1


def _count_trailing_zeros(_: Any, word: Any) -> Any:
    def instruction(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return word(word), instruction


# In compiled code, it is one instruction of the processor.
_trailing_zeros = intrinsic(_count_trailing_zeros)
overload(_lowest_bit)(lambda word: lambda word: _trailing_zeros(word))


@_inlined
def _next_end(words: Any, summary: Any, after: int) -> Any:
    """The least member of the bit set that is greater than ``after``."""
    word = (after + 1) >> 6
    found = words[_at(word)] & (-1 << ((after + 1) & 63))
    if not found:
        group = (word + 1) >> 6
        groups = summary[_at(group)] & (-1 << ((word + 1) & 63))
        while not groups:
            group += 1
            groups = summary[_at(group)]
        word = (group << 6) + _lowest_bit(groups)
        found = words[_at(word)]
    return (word << 6) + _lowest_bit(found)


@_inlined
def _insert(words: Any, summary: Any, end: int) -> None:
    words[_at(end >> 6)] |= 1 << (end & 63)
    summary[_at(end >> 12)] |= 1 << (end >> 6 & 63)


@_inlined
def _discard(words: Any, summary: Any, end: int, count: int) -> None:
    """Take a member out of the bit set if ``count`` is 1, and do nothing if it is 0."""
    words[_at(end >> 6)] ^= count << (end & 63)
    if not words[_at(end >> 6)]:
        summary[_at(end >> 12)] ^= 1 << (end >> 6 & 63)


@_inlined
def _order(point: int, other: int) -> Any:
    """0, 1 or 2 as the point is earlier than the other, the same, or later."""
    return _at(min(max(point - other, -1), 1) + 1)


@_inlined
def _enter_plan(plan: Any, beyond: int, words: Any, summary: Any, owner: Any) -> None:
    """A sentinel beyond the path ends every search."""
    owner[_at(beyond)] = 2 * beyond
    _insert(words, summary, beyond)
    for index in range(len(plan)):
        owner[_at(plan[index, 1])] = 2 * plan[index, 0]
        _insert(words, summary, _wide(plan[index, 1]))


@_inlined
def _rivals_from(first: int, end: int, most: int, words: Any, summary: Any, owner: Any) -> tuple[int, int]:
    """The number of rivals and the end of the last; or 0 if something held is in the way, or too many."""
    rivals = 1
    last = first
    while last < end:
        following = _next_end(words, summary, last)
        if owner[_at(following)] >> 1 >= end:
            break
        if owner[_at(following)] & 1 or rivals == most:
            rivals = 0
            break
        rivals += 1
        last = following
    return rivals, last


@_inlined
def _debts_among(first: int, rivals: int, words: Any, summary: Any, in_debt: Any) -> int:
    debts = _wide(in_debt[_at(first)]) * min(rivals, 1)
    rival = first
    for _ in range(rivals - 1):
        rival = _next_end(words, summary, rival)
        debts += in_debt[_at(rival)]
    return debts  # type: ignore[no-any-return]


def _play(
    starts: Any,
    ends: Any,
    predicted: Any,
    planned: Any,
    plan: Any,
    points: int,
    memory: _Memory,
    decisions: Any,
    most_rivals: int,
    takes_predicted: bool,
    takes_overhang: bool,
    uses_credit: bool,
) -> int:
    """A branch here is mispredicted so often that truth values are used as numbers wherever they can be."""
    words, summary, owner, slot_words, slot_summary, in_debt = memory
    _enter_plan(plan, _wide(points + 1), words, summary, owner)
    if uses_credit:
        _enter_plan(plan, _wide(points + 1), slot_words, slot_summary, owner)

    cap = decisions.shape[1] - 1
    profit = 0
    credit = 0
    for index in range(len(starts)):
        if not takes_predicted and predicted[index] and not planned[index]:
            continue

        # Only the first interval that ends after the request's start can be the first to overlap it.
        start = _wide(starts[index])
        end = _wide(ends[index])
        first = _next_end(words, summary, start)
        first_start = owner[_at(first)] >> 1
        rivals = _wide(first_start < end)
        if (rivals & owner[_at(first)]) | ((first < end) & (not takes_overhang)):
            continue

        last = first
        if first < end:
            rivals, last = _rivals_from(first, end, most_rivals, words, summary, owner)
            if not rivals:
                continue

        kind = _at(predicted[index]) + _at(planned[index])
        decision = decisions[kind, _at(min(rivals, cap)), _order(first_start, start), _order(last, end)]
        if uses_credit:
            # The request ends in the gap before the next slot if that is still in the plan and starts later.
            slot = _next_end(slot_words, slot_summary, end - 1)
            is_waiting = (words[_at(slot >> 6)] >> (slot & 63)) & ~owner[_at(slot)] & (slot <= points)
            new_debt = is_waiting & (end <= owner[_at(slot)] >> 1) & ~in_debt[_at(slot)]
            change = (rivals == 0) + _debts_among(first, rivals, words, summary, in_debt) - new_debt

            decision = (decision >> (credit + change >= 0)) & 1
            credit += decision * change
            in_debt[_at(slot)] |= decision & new_debt
        if not decision:
            continue

        _discard(words, summary, first, min(rivals, 1))
        for _ in range(rivals - 1):
            first = _next_end(words, summary, first)
            _discard(words, summary, first, 1)
        owner[_at(end)] = 2 * start + 1
        _insert(words, summary, end)
        profit += 1
    return profit

"""The extras and debts behind the term ``affordable``.

The intervals of the initial plan are the slots. An accepted request without a rival is an extra. A slot
that is still in the plan is in debt if a held interval ends in the gap before it. The credit is the number
of extras less the number of debts.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from operator import itemgetter

from ..problems.intervals import Interval

_END = itemgetter(1)


def credit_change(
    request: Interval,
    rivals: Sequence[Interval],
    slots: Sequence[Interval],
    is_free: Callable[[Interval], bool],
) -> int:
    """By how much accepting a request changes the credit. ``is_free`` tests against what is held."""

    def in_debt(index: int) -> bool:
        # Nothing held overlaps a slot that is in the plan. So what overlaps its gap also ends there.
        gap_start = slots[index - 1][1] if index else 0
        gap_end = slots[index][0]
        return gap_start < gap_end and not is_free((gap_start, gap_end))

    change = 0 if rivals else 1

    # The rivals leave the plan, and their debts go with them.
    for rival in rivals:
        index = bisect_left(slots, rival[1], key=_END)
        if index < len(slots) and in_debt(index):
            change += 1

    following = bisect_left(slots, request[1], key=_END)
    ends_in_gap = following < len(slots) and request[1] <= slots[following][0]
    if ends_in_gap and is_free(slots[following]) and not in_debt(following):
        change -= 1
    return change

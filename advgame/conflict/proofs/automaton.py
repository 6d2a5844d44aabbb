"""The automaton whose walks are the games of a plan rule. A proof trusts this file.

Only three tracks of disjoint intervals matter: the initial plan, what is held at the end, and an optimal
solution of the input. The automaton reads them from left to right. At each vertex some intervals end, and
then some begin, so a game on m edges is m pairs of a begin step and an end step, from START back to START.

Time is left out. In its place there is one bit for each request and each slot that it overlaps: the request
"sees" the slot if that was still in the plan when the request came. Four things are true of every game:

A. If held intervals overlap a slot, exactly one of them sees it: the first to come, its remover.
B. If a request overlaps a slot and does not see it, the slot has a remover.
C. The table allows accepting a held interval, on the view made of the slots that it sees.
D. The table allows rejecting a request that is not held and overlaps nothing held, on that view.

A step may be refused only if it breaks one of these, or a fact about intervals. A step too many costs
nothing but a proof; a step too few gives a false theorem. ``docs/proofs.md`` has the whole argument.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from ..rules.table import ACCEPT, EARLIER, LATER, SAME, RuleCase, RuleTable, View, compare

# What is known of a slot's remover so far.
UNTOUCHED = 0
OWED = 1  # a request did not see the slot, so by B a remover must still turn up
TAKEN = 2  # the remover is known


class IntervalKind(NamedTuple):
    """The tracks that an interval lies on, and its marks."""

    slot: bool  # it is in the initial plan
    held: bool
    optimal: bool
    predicted: bool
    came: bool


class Open(NamedTuple):
    """An interval that has begun and not ended."""

    kind: IntervalKind
    rank: int  # of its start among those of the open intervals; equal starts have equal ranks

    # Whether the earliest-end rule can still choose it, on the prediction and on the errors.
    eligible_for_plan: bool
    eligible_for_error: bool

    # Whether C or D applies to it. Only then are the next three kept.
    judged: bool
    rivals: int = 0
    first_start: int = SAME
    sees_slot: bool = False  # the slot that is open

    remover: int = UNTOUCHED  # of a slot


class Boundary(NamedTuple):
    begins_next: bool
    open: tuple[Open, ...]  # sorted; at most three

    # Whether a held interval has ended in the gap since the last slot. It is kept only to count debts.
    gap_is_used: bool = False


class Gain(NamedTuple):
    """What a step adds to ALG, OPT and η, and to the credit: the extras less the debts."""

    alg: int = 0
    opt: int = 0
    eta: int = 0
    credit: int = 0


class AutomatonStep(NamedTuple):
    target: Boundary
    gain: Gain


START = Boundary(begins_next=True, open=())
_NO_GAIN = Gain()
_CACHED_STATES = 2**14

# Views, each with an answer: True to accept, and False to reject.
_Needs: TypeAlias = frozenset[tuple[View, bool]]


def keeps_credit(table: RuleTable) -> bool:
    """Whether the rule uses ``affordable`` in such a way that debts never exceed extras.

    That is so by induction if the rule rejects every unaffordable request that can make a debt.
    """
    return table.uses_credit and all(
        case.affordable for view, entry in table.entries.items() if view.can_make_debt for case in entry
    )


class Automaton:
    """The steps that a table allows."""

    def __init__(self, table: RuleTable) -> None:
        self.cap = table.cap
        self.counts_credit = keeps_credit(table)

        # The answers that the rule may give, over all values that maybe and affordable can have.
        self.answers = {
            (view, case in entry) for view, entry in table.entries.items() for case in self._cases(view)
        }

    def _cases(self, view: View) -> list[RuleCase]:
        if self.counts_credit and not view.can_make_debt:
            return [case for case in ACCEPT if case.affordable]
        return list(ACCEPT)

    def steps(self, state: Boundary) -> Sequence[AutomatonStep]:
        if state.begins_next:
            return _begin_steps(state, self.cap)
        return [step for step, needs in _end_steps(state, self.counts_credit) if needs <= self.answers]


@lru_cache(maxsize=_CACHED_STATES)
def _begin_steps(state: Boundary, cap: int) -> tuple[AutomatonStep, ...]:
    """Start intervals on free tracks, in every way, and choose who sees the slot."""
    steps = []
    rank = max((interval.rank + 1 for interval in state.open), default=0)
    for kinds in _beginnings(tuple(interval.kind for interval in state.open)):
        intervals = [*state.open, *(_opened(kind, rank) for kind in kinds)]

        # All open intervals share the next edge. One that overlaps a held interval needs no reason for
        # its rejection, since it may have been blocked.
        if any(interval.kind.held for interval in intervals):
            intervals = [each if each.kind.held else _excused(each) for each in intervals]

        for met in _meetings(intervals, rank, cap):
            steps.append(AutomatonStep(Boundary(False, tuple(sorted(met)), state.gap_is_used), _NO_GAIN))
    return tuple(steps)


def _meetings(intervals: list[Open], new_rank: int, cap: int) -> Iterator[list[Open]]:
    """Each choice of the bit "sees" for the judged intervals that meet the slot here."""
    place = next((index for index, interval in enumerate(intervals) if interval.kind.slot), None)
    if place is None:
        yield intervals
        return

    slot = intervals[place]
    meeting = [
        index
        for index, interval in enumerate(intervals)
        if interval.judged and new_rank in (interval.rank, slot.rank)
    ]
    for bits in product((True, False), repeat=len(meeting)):
        met = list(intervals)
        remover = slot.remover
        for index, sees in zip(meeting, bits, strict=True):
            if sees:
                met[index] = _seeing(met[index], slot, cap)
            if sees and met[index].kind.held:
                if remover == TAKEN:
                    break  # by A there is no second remover
                remover = TAKEN
            elif not sees and remover == UNTOUCHED:
                remover = OWED
        else:
            met[place] = met[place]._replace(remover=remover)
            yield met


def _seeing(interval: Open, slot: Open, cap: int) -> Open:
    first_start = interval.first_start if interval.rivals else compare(slot.rank, interval.rank)
    rivals = min(interval.rivals + 1, cap)
    return interval._replace(rivals=rivals, first_start=first_start, sees_slot=True)


@lru_cache(maxsize=_CACHED_STATES)
def _end_steps(state: Boundary, counts_credit: bool) -> tuple[tuple[AutomatonStep, _Needs], ...]:
    """End any of the open intervals. Each step comes with the answers that C and D need of the table."""
    steps = []
    for count in range(len(state.open) + 1):
        for ending in combinations(state.open, count):
            if not _may_end(ending):
                continue
            slot_ends = _slot_among(ending) is not None
            needs = frozenset((_view(each, slot_ends), each.kind.held) for each in ending if each.judged)
            steps.append((_ended(state, ending, counts_credit), needs))
    return tuple(steps)


def _may_end(ending: Sequence[Open]) -> bool:
    # Two intervals with the same start and the same end would be one, which another walk describes.
    if len({interval.rank for interval in ending}) < len(ending):
        return False

    # By A and B, a slot that somebody did not see has a remover.
    slot = _slot_among(ending)
    if slot is not None and slot.remover == OWED:
        return False

    # The plan takes an eligible predicted interval as soon as one ends; a tie goes to the earlier start.
    eligible = [interval for interval in ending if interval.eligible_for_plan]
    return slot == min(eligible, key=lambda interval: interval.rank, default=None)


def _ended(state: Boundary, ending: Sequence[Open], counts_credit: bool) -> AutomatonStep:
    slot = _slot_among(ending)
    held = next((interval for interval in ending if interval.kind.held), None)
    optimal_ends = any(interval.kind.optimal for interval in ending)
    error_ends = any(interval.eligible_for_error for interval in ending)

    # What stays open overlaps whatever the earliest-end rule has chosen here.
    staying = [interval for interval in state.open if interval not in ending]
    if slot is not None:
        staying = [each._replace(eligible_for_plan=False, sees_slot=False) for each in staying]
    if error_ends:
        staying = [each._replace(eligible_for_error=False) for each in staying]

    ranks = sorted({interval.rank for interval in staying})
    staying = [interval._replace(rank=ranks.index(interval.rank)) for interval in staying]

    credit = 0
    gap_is_used = state.gap_is_used
    if counts_credit:
        if held is not None and held.rivals == 0:
            credit += 1
        if slot is not None and slot.remover == UNTOUCHED and gap_is_used:
            credit -= 1

        if slot is not None:
            gap_is_used = False
        elif held is not None and _slot_among(staying) is None:
            gap_is_used = True

    gain = Gain(alg=int(held is not None), opt=int(optimal_ends), eta=int(error_ends), credit=credit)
    return AutomatonStep(Boundary(True, tuple(sorted(staying)), gap_is_used), gain)


def is_final(state: Boundary) -> bool:
    """Whether a game can end here. A held interval after the last slot makes no debt."""
    return state.begins_next and not state.open


def _slot_among(intervals: Sequence[Open]) -> Open | None:
    return next((interval for interval in intervals if interval.kind.slot), None)


def _view(interval: Open, slot_ends: bool) -> View:
    """The view of an interval that ends here."""
    if interval.rivals == 0:
        return View(interval.kind.predicted, 0)

    if not interval.sees_slot:
        last_end = EARLIER
    elif slot_ends:
        last_end = SAME
    else:
        last_end = LATER
    return View(interval.kind.predicted, interval.rivals, interval.first_start, last_end)


@cache
def _opened(kind: IntervalKind, rank: int) -> Open:
    return Open(
        kind=kind,
        rank=rank,
        eligible_for_plan=kind.predicted,
        eligible_for_error=kind.predicted != kind.came,
        judged=kind.came,
    )


@cache
def _excused(interval: Open) -> Open:
    return interval._replace(judged=False, rivals=0, first_start=SAME, sees_slot=False)


def _kinds() -> Iterator[IntervalKind]:
    """Every kind of interval: it is on a track, a slot is predicted, and what is held or optimal came."""
    for marks in product((False, True), repeat=len(IntervalKind._fields)):
        kind = IntervalKind(*marks)
        needs_to_come = kind.held or kind.optimal
        if (kind.slot or needs_to_come) and kind.predicted >= kind.slot and kind.came >= needs_to_come:
            yield kind


@cache
def _beginnings(present: tuple[IntervalKind, ...]) -> list[tuple[IntervalKind, ...]]:
    """Every set of kinds that can begin beside the open ones, so that no track has two intervals."""
    found = []
    for count in range(4):
        for kinds in combinations(_kinds(), count):
            together = (*present, *kinds)
            loads = [sum(getattr(kind, track) for kind in together) for track in ("slot", "held", "optimal")]
            if max(loads) <= 1:
                found.append(kinds)
    return found


def state_name(state: Boundary) -> str:
    """The state as text, for certificates. Different states have different names.

    >>> state_name(Boundary(False, (_opened(IntervalKind(True, False, False, True, False), 0),)))
    'e Sp0PE'
    """
    words = ["b" if state.begins_next else "e"]
    if state.gap_is_used:
        words[0] += "g"

    for interval in state.open:
        word = "".join(letter for letter, mark in zip("SHOpc", interval.kind, strict=True) if mark)
        word += str(interval.rank)
        flags = (interval.eligible_for_plan, interval.eligible_for_error, interval.sees_slot)
        word += "".join(letter for letter, flag in zip("PEv", flags, strict=True) if flag)
        if interval.judged:
            word += f"j{interval.rivals}{'<=>'[interval.first_start + 1]}"
        words.append(word + ("", "o", "t")[interval.remover])
    return " ".join(words)

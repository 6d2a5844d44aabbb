"""From a walk of the automaton back to a game: its intervals, and an order in which they can come."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import attrs

from ...game.instance import Instance
from ..problems.intervals import Interval, IntervalScheduling
from .automaton import Boundary, IntervalKind
from .walks import Walk, WalkGraph


class Decoded(NamedTuple):
    """An instance, and what the walk says that the rule holds at its end."""

    instance: Instance
    held: frozenset[Interval]


@attrs.define(eq=False)
class _Marked:
    """An interval of the walk. ``sees`` tells, for each slot that it met while judged, whether it saw it."""

    kind: IntervalKind
    start: int
    end: int = 0
    judged: bool = True
    sees: dict[_Marked, bool] = attrs.Factory(dict)

    @property
    def interval(self) -> Interval:
        return self.start, self.end


def decode(graph: WalkGraph, walk: Walk) -> Decoded:
    marked = _intervals([graph.states[edge.target] for edge in walk])
    prediction = [each.interval for each in marked if each.kind.predicted]
    requests = [each.interval for each in _in_order(marked)]
    held = frozenset(each.interval for each in marked if each.kind.held)
    return Decoded(Instance(IntervalScheduling(len(walk) // 2), prediction, requests), held)


def _intervals(states: Sequence[Boundary]) -> list[_Marked]:
    """Follow the open intervals through the states. No two that are open together have the same kind."""
    marked = []
    current: dict[IntervalKind, _Marked] = {}
    for edge, (begun, ended) in enumerate(zip(states[::2], states[1::2], strict=True)):
        for interval in begun.open:
            if interval.kind not in current:
                current[interval.kind] = _Marked(interval.kind, start=edge)
                marked.append(current[interval.kind])

        slot = next((each for kind, each in current.items() if kind.slot), None)
        for interval in begun.open:
            current[interval.kind].judged = interval.judged
            if slot is not None and interval.judged:
                current[interval.kind].sees[slot] = interval.sees_slot

        for kind in current.keys() - {interval.kind for interval in ended.open}:
            current.pop(kind).end = edge + 1
    return marked


def _in_order(marked: Sequence[_Marked]) -> list[_Marked]:
    """The requests in an order in which each sees exactly the slots that the walk says.

    The judged requests are disjoint, and so are the slots. Their overlaps therefore form a forest, and the
    demands to come before or after a slot's remover have no cycle. The other requests come last, blocked.
    """
    judged = [each for each in marked if each.judged]
    removers = {slot: each for each in judged if each.kind.held for slot, saw in each.sees.items() if saw}

    # Extras come as early as they can, since a rule with credit may need them to pay for the rest.
    extras = [each for each in judged if each.kind.held and not any(each.sees.values())]
    sorter: TopologicalSorter[_Marked] = TopologicalSorter()
    for request in (*extras, *judged):
        sorter.add(request)

    for request in judged:
        for slot, saw in request.sees.items():
            remover = removers.get(slot, request)
            if remover is request:
                continue
            if saw:
                sorter.add(remover, request)
            else:
                sorter.add(request, remover)

    blocked = [each for each in marked if each.kind.came and not each.judged]
    return [*sorter.static_order(), *blocked]

"""The exact solver for conflict graphs: reduce, split into parts, then branch and bound."""

from __future__ import annotations

import time
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ...errors import LimitReached
from ...util.numbers import bits

_EDGES_BETWEEN_CLOCK_READINGS = 2**16


def out_of_time(size: int) -> LimitReached:
    """The error for a search among ``size`` requests that cannot finish."""
    return LimitReached(
        f"the exact solver ran out of time on {size:,} entangled requests. "
        "Use a smaller instance, or call problem.opt(requests, timeout=...) with more seconds."
    )


def heaviest_independent_set(
    weights: Sequence[int], edges: Iterable[tuple[int, int]], deadline: float
) -> list[int]:
    """The vertices, numbered as in ``weights``, of an independent set of maximum weight."""
    around: dict[int, set[int]] = {vertex: set() for vertex in range(len(weights))}
    for count, (a, b) in enumerate(edges, 1):
        around[a].add(b)
        around[b].add(a)
        if count % _EDGES_BETWEEN_CLOCK_READINGS == 0 and time.monotonic() > deadline:
            raise out_of_time(len(weights))

    chosen = _take_simplicial(around, weights, deadline)
    for part in _components(around):
        index_of = {vertex: index for index, vertex in enumerate(part)}
        masks = [sum(1 << index_of[other] for other in around[vertex]) for vertex in part]
        search = _Search([weights[vertex] for vertex in part], masks, deadline)
        try:
            best = search.optimum((1 << len(part)) - 1)
        except RecursionError:
            raise out_of_time(len(part)) from None
        chosen += [part[index] for index in bits(best.vertices)]
    return sorted(chosen)


def _take_simplicial(around: dict[int, set[int]], weights: Sequence[int], deadline: float) -> list[int]:
    """Take each vertex whose neighbours form a clique with nothing heavier, and remove it with them.

    An optimum has at most one vertex of that clique, and loses nothing by exchanging it for this one.
    """
    chosen = []
    queue = deque(around)
    queued = set(around)
    while queue:
        vertex = queue.popleft()
        queued.remove(vertex)
        near = around.get(vertex)
        if near is None:
            continue
        if time.monotonic() > deadline:
            raise out_of_time(len(around))

        # In a clique, the only member of ``near`` that is no neighbour of ``other`` is ``other`` itself.
        is_simplicial = all(
            weights[other] <= weights[vertex]
            and len(around[other]) >= len(near)
            and len(near - around[other]) == 1
            for other in near
        )
        if not is_simplicial:
            continue

        chosen.append(vertex)
        touched: set[int] = set()
        for gone in (vertex, *near):
            for other in around.pop(gone):
                around[other].remove(gone)
                touched.add(other)
        queue.extend(sorted(touched - queued))
        queued |= touched
    return chosen


def _components(around: dict[int, set[int]]) -> Iterator[list[int]]:
    seen: set[int] = set()
    for root in around:
        if root in seen:
            continue

        seen.add(root)
        part = [root]
        for vertex in part:  # it grows while it is read
            fresh = around[vertex] - seen
            seen |= fresh
            part += fresh
        yield sorted(part)


class _Choice(NamedTuple):
    """An independent set."""

    weight: int
    vertices: int  # as a bit mask


class _Search:
    """Branch and bound. ``free`` is always the bit mask of the vertices that can still be taken."""

    def __init__(self, weights: Sequence[int], around: Sequence[int], deadline: float) -> None:
        self.weights = weights
        self.around = around
        self.deadline = deadline

    def optimum(self, free: int) -> _Choice:
        """The heaviest independent set within ``free``."""
        found = self.better_than(-1, free)
        assert found is not None
        return found

    def better_than(self, floor: int, free: int) -> _Choice | None:
        """The optimum within ``free``, unless it weighs ``floor`` or less."""
        if time.monotonic() > self.deadline:
            raise out_of_time(len(self.weights))
        gained, chosen, free = self.take_leaves(free)

        # Parts that no edge joins are solved apart, the smaller first, until one is left.
        while free:
            part = self.first_component(free)
            if part == free:
                break
            smaller = min(part, free ^ part, key=int.bit_count)
            solved = self.optimum(smaller)
            gained += solved.weight
            chosen |= solved.vertices
            free ^= smaller

        if gained + self.clique_cover(free) <= floor:
            return None
        if not free:
            return _Choice(gained, chosen)

        pivot = max(bits(free), key=lambda vertex: (self.around[vertex] & free).bit_count())
        free ^= 1 << pivot
        best = None

        without_pivot = self.better_than(floor - gained, free)
        if without_pivot is not None:
            best = _Choice(gained + without_pivot.weight, chosen | without_pivot.vertices)
            floor = best.weight

        gained += self.weights[pivot]
        chosen |= 1 << pivot
        beside_pivot = self.better_than(floor - gained, free & ~self.around[pivot])
        if beside_pivot is not None:
            best = _Choice(gained + beside_pivot.weight, chosen | beside_pivot.vertices)
        return best

    def take_leaves(self, free: int) -> tuple[int, int, int]:
        """Take each vertex with no neighbour, or with one that is no heavier. Some optimum does too.

        Return the weight that is gained, the vertices that are taken, and those that stay free.
        """
        gained = 0
        chosen = 0
        before = -1
        while free != before:
            before = free
            for vertex in bits(before):
                near = self.around[vertex] & free
                if near.bit_count() > 1 or not free & (1 << vertex):
                    continue
                if not near or self.weights[near.bit_length() - 1] <= self.weights[vertex]:
                    gained += self.weights[vertex]
                    chosen |= 1 << vertex
                    free &= ~(near | 1 << vertex)
        return gained, chosen, free

    def first_component(self, free: int) -> int:
        """The free vertices that are connected to the lowest one."""
        part = free & -free
        frontier = part
        while frontier:
            reached = 0
            for vertex in bits(frontier):
                reached |= self.around[vertex]
            frontier = reached & free & ~part
            part |= frontier
        return part

    def clique_cover(self, free: int) -> int:
        """An upper bound: an independent set takes at most one vertex from each clique."""
        total = 0
        while free:
            candidates = free
            heaviest = 0
            while candidates:
                lowest = candidates & -candidates
                vertex = lowest.bit_length() - 1
                heaviest = max(heaviest, self.weights[vertex])
                free ^= lowest
                candidates &= self.around[vertex]
            total += heaviest
        return total


def sharing(needs: Sequence[Iterable[Hashable]]) -> Iterator[tuple[int, int]]:
    """The pairs of items that need a common resource. A pair may come more than once."""
    for group in _users(needs).values():
        yield from combinations(group, 2)


def entangled(needs: Sequence[Iterable[Hashable]]) -> Iterator[list[int]]:
    """Split the items into the smallest parts that have no resource in common."""
    users = _users(needs)
    seen: set[int] = set()
    for root in range(len(needs)):
        if root in seen:
            continue

        seen.add(root)
        part = [root]
        for item in part:  # it grows while it is read
            for resource in needs[item]:
                fresh = [other for other in users.pop(resource, ()) if other not in seen]
                seen.update(fresh)
                part += fresh
        yield sorted(part)


def _users(needs: Sequence[Iterable[Hashable]]) -> dict[Hashable, list[int]]:
    users = defaultdict(list)
    for item, resources in enumerate(needs):
        for resource in resources:
            users[resource].append(item)
    return users

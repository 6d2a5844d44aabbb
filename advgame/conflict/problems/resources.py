"""Items that compete for resources. ``needs[i]`` lists those that item ``i`` must have for itself."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations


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

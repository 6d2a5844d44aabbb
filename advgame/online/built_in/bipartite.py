"""Bipartite matching with vertex arrivals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import attrs

from .base import Move, NamedProblem, subsets, within


@attrs.frozen(slots=False, repr=False)
class Bipartite(NamedProblem):
    """Matching in which vertices arrive with their neighbours among N waiting ones.

    A request is a set of neighbours, the state is the set of those taken, and the action is one or None.
    """

    kind = "bipartite"
    form = "bipartite:N"
    goal = "max"
    initial = frozenset[int]()

    n: int = attrs.field(metadata=within("N in bipartite:N", 1, 16))

    def requests(self) -> Iterable[frozenset[int]]:
        return subsets(range(self.n), least=1)

    def moves(self, state: frozenset[int], request: frozenset[int]) -> Iterator[Move]:
        yield None, state, 0
        for vertex in request - state:
            yield vertex, state | {vertex}, 1

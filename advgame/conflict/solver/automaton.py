"""Everything that an algorithm can hold, as an automaton. Holdings with the same future are one."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise
from typing import NamedTuple

from ...errors import LimitReached
from ...game.problem import backend_of
from ...util.bitsets import bits
from ..problems.position import Accept, ConflictPosition
from ..problems.universe import Universe

MAX_TRANSITIONS = 400_000


class Acceptance(NamedTuple):
    """A way to accept a request, and the number of the holding that it leads to."""

    answer: Accept
    after: int


class HoldingAutomaton:
    """``options[holding][request]`` lists the ways to accept. The empty holding has the number 0."""

    def __init__(self, universe: Universe, limit: int) -> None:
        self.universe = universe
        self.profit: list[int] = []
        self.options: list[list[list[Acceptance]]] = []
        self._backend = backend_of(universe.problem)
        self._limit = limit
        self._transitions = 0
        self._positions = [self._backend.start_position()]
        self._numbers = {self._key(self._positions[0]): 0}

        # The list grows during the loop, as new holdings are found.
        for position in self._positions:
            options: list[list[Acceptance]] = [[] for _ in universe.requests]
            for index in bits(universe.sendable & ~universe.mask(position.members)):
                options[index] = self._options(position, index)
            self.profit.append(position.value)
            self.options.append(options)

    def _options(self, position: ConflictPosition, index: int) -> list[Acceptance]:
        request = self.universe.requests[index]
        options = []
        for answer in position.acceptances(request):
            after = position.copy()
            after.apply(request, answer)
            number = self._numbers.setdefault(self._key(after), len(self._positions))
            if number == len(self._positions):
                self._positions.append(after)
            options.append(Acceptance(answer, number))

            self._transitions += 1
            if len(self._positions) > self._limit or self._transitions > MAX_TRANSITIONS:
                raise LimitReached(
                    f"an algorithm on {self.universe.problem} has too many different holdings and moves"
                )
        return options

    def _key(self, position: ConflictPosition) -> Hashable:
        """Return all that the rest of the game depends on."""
        universe = self.universe
        if universe.problem.revocable:
            return position.key()

        if self._backend.has_choice_of_routes:
            # Nothing is ever given back, so it does not matter which request uses an edge.
            edges = (frozenset(edge) for route in position.members.values() for edge in pairwise(route or ()))
            return frozenset(edges), frozenset(position.members)

        # Without routes, only the profit matters, and which requests can no longer be accepted.
        held = universe.mask(position.members)
        closed = held
        for index in bits(held):
            closed |= universe.clashes[index]
        return closed, position.value

    def number(self, position: ConflictPosition) -> int:
        return self._numbers[self._key(position)]

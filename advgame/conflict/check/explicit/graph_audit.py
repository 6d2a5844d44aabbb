"""Plays games from scratch through the engine, and compares them with the state graphs.

No argument for "holds" rests on this. It is there to catch a broken assumption, such as state that is
hidden in a library, or a ``state_key()`` that leaves something out.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import permutations

from ....game.problem import backend_of
from ....util.bitsets import bits
from ....util.values import Request
from ...problems.universe import Universe
from ..subject import Subject
from .lazy_prediction import Cube
from .state_graph import GraphWitness, StateGraph

_EVERY_ORDER_UP_TO = 6  # requests


class GraphAudit:
    """Audits the graphs of one stage: the first few thoroughly, and the later ones by spot checks.

    With ``every_order``, the first graph of a small stage also gets every order for one prediction.
    """

    def __init__(
        self, subject: Subject, universe: Universe, *, uses_state_key: bool, every_order: bool
    ) -> None:
        self._subject = subject
        self._universe = universe
        self._uses_state_key = uses_state_key
        self._every_order = every_order
        self._random = random.Random(0)
        self._audited = 0

    def agrees(self, graph: StateGraph, cube: Cube) -> bool:
        """Whether the graph has the engine's profit on some games with predictions from the cube."""
        self._audited += 1
        universe = self._universe
        scope = self._subject.scope
        for number, (prediction, order) in enumerate(self._games(cube)):
            if backend_of(scope.problem).is_ordered:
                order.sort(key=lambda index: universe.requests[index][0])
            order = order[: scope.max_requests]

            requests = [universe.requests[index] for index in order]
            if number % 2:  # in a real game, a request need not be the very object that was predicted
                requests = list(map(_equal_copy, requests))
            if self._subject.profit(universe.members(prediction), requests) != graph.follow(
                prediction, order
            ):
                return False
        return True

    def _games(self, cube: Cube) -> Iterator[GraphWitness]:
        for _ in range(self._count()):
            prediction, sendable = self._draw(cube)
            length = len(sendable)
            if not self._subject.scope.perfect:
                length = self._random.randint(0, length)
            yield GraphWitness(prediction, self._random.sample(sendable, length))

        if self._every_order and self._audited == 1 and self._universe.size <= _EVERY_ORDER_UP_TO:
            prediction, sendable = self._draw(cube)
            for order in permutations(sendable):
                yield GraphWitness(prediction, list(order))

    def _count(self) -> int:
        if self._audited < 4:
            return 25
        if self._uses_state_key:
            return 6
        if self._audited < 300 or self._audited % 16 == 0:
            return 1
        return 0

    def _draw(self, cube: Cube) -> GraphWitness:
        """Draw a prediction, and list the requests that may arrive with it."""
        scope = self._subject.scope
        free = list(bits(self._universe.everything & ~cube.known))
        room = len(free)
        if scope.max_predicted is not None:
            room = min(room, scope.max_predicted - cube.true.bit_count())

        chosen = self._random.sample(free, self._random.randint(0, room))
        prediction = cube.true | sum(1 << index for index in chosen)
        return GraphWitness(prediction, list(bits(prediction if scope.perfect else self._universe.sendable)))


def _equal_copy(request: Request) -> Request:
    return (*request,) if type(request) is tuple else request

"""All games of an algorithm for a cube of predictions, as an acyclic graph.

A node is a distribution over states, which is a single state unless the algorithm uses its coins. A
request that leaves it unchanged is a *self-loop*, and any other a *move*. The inputs along a path are its
moves and any of its self-loops, so nothing branches on self-loops.

Every game is a path. A path that moves on one request twice, or contradicts itself about the prediction,
is no game, and the queries rule it out.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from ....errors import LimitReached
from ....game.problem import backend_of
from ....util.numbers import Number, tidy
from ....util.values import Request
from ...problems.universe import Universe
from ..scope import Scope
from .lazy_prediction import ANY, Cube
from .stepper import Branches, Distribution, SteppedState

MAX_NODES = 150_000
TICK = -1  # in place of a request: under order=sorted, go on to the requests with the next start

Successors: TypeAlias = Callable[[SteppedState, Request], Branches]


class TooManyStates(LimitReached):
    """A graph has grown past its limit."""


class GraphNode:
    """A distribution over states, at one depth of the graph.

    Attributes:
        alg: The expected profit, or None after a fault.
        clock: Which group of requests may arrive. Without order=sorted there is only one.
        must: The requests that every path to here has moved on.
        may: The requests that some path to here has moved on.
        fewest: The least number of requests that a path to here has moved on.
        moves: Each has the index of a request, the predictions that it is for, and its target.
        self_loops: Each has the index of a request, and the predictions that it is for.
    """

    __slots__ = ("alg", "clock", "distribution", "fewest", "may", "moves", "must", "self_loops")

    def __init__(self, distribution: Distribution | None, clock: int, must: int, fewest: int) -> None:
        self.distribution = distribution
        self.clock = clock
        self.must = must
        self.may = must
        self.fewest = fewest
        self.moves: list[tuple[int, Cube, GraphNode]] = []
        self.self_loops: list[tuple[int, Cube]] = []

        self.alg: Number | None = None
        if distribution is not None:
            self.alg = tidy(sum([chance * state.profit for state, chance in distribution.items()]))


class GraphWitness(NamedTuple):
    """A game that a query has found: a prediction as a mask, and the indices of the requests in order."""

    prediction: int
    order: list[int]


class Offer(NamedTuple):
    """A request that may arrive, with its index and its bit in the universe."""

    position: int
    bit: int
    request: Request


class StateGraph:
    """The graph of the games that begin with ``start``.

    Attributes:
        nodes: They begin with the root, and every move leads to a later node.
        asked: The requests on whose prediction some move or self-loop depends.
        passed: For each clock, and for one past the last, the requests that can no longer arrive.
        idle_nodes: How many nodes were first reached without a change of profit.
    """

    def __init__(
        self,
        successors: Successors,
        universe: Universe,
        start: Distribution | None,
        cube: Cube,
        scope: Scope,
        max_idle_nodes: int = MAX_NODES,
    ) -> None:
        self.universe = universe
        self.nodes: list[GraphNode] = []
        self.asked = 0
        self.idle_nodes = 0
        self._successors = successors
        self._cube = cube
        self._max_idle_nodes = max_idle_nodes
        self._count = 0

        groups = _groups_of(universe)
        self._clock_of = {offer.position: clock for clock, group in enumerate(groups) for offer in group}
        self.passed = [0]
        for group in groups:
            self.passed.append(self.passed[-1] | sum(offer.bit for offer in group))
        if scope.perfect:  # only predicted requests arrive
            groups = [[offer for offer in group if not offer.bit & cube.false] for group in groups]

        # Nodes wait in layers, by clock and by the number of moves at that clock, until their turn.
        self._layers: dict[tuple[int, int], dict[Hashable, GraphNode]] = {
            (0, 0): {None: GraphNode(start, 0, 0, 0)}
        }
        self._waiting = [(0, 0)]
        self._build(groups, universe.size if scope.max_requests is None else scope.max_requests)

    def _build(self, groups: Sequence[Sequence[Offer]], max_requests: int) -> None:
        while self._waiting:
            clock, depth = heapq.heappop(self._waiting)
            # All moves into this layer have been made, so ``must`` and ``fewest`` are final.
            for node in self._layers.pop((clock, depth)).values():
                self.nodes.append(node)
                if node.distribution is None:
                    continue

                if node.fewest < max_requests and depth < len(groups[clock]):
                    self._offer(node, node.distribution, groups[clock], (clock, depth + 1))
                if clock + 1 < len(groups):
                    target = self._reach(node, 0, node.distribution, (clock + 1, 0))
                    node.moves.append((TICK, ANY, target))

    def _offer(
        self, node: GraphNode, distribution: Distribution, offers: Sequence[Offer], layer: tuple[int, int]
    ) -> None:
        """Give the node an edge for each request and each answer about the prediction."""
        known, true = self._cube
        only = next(iter(distribution)) if len(distribution) == 1 else None
        for index, bit, request in offers:
            if node.must & bit:  # every game that gets here has had this request
                continue
            if only is None:
                branches = self._mixed_successors(distribution, request)
            else:
                branches = self._successors(only, request)

            for part, after in branches:
                if (part.true ^ true) & part.known & known:  # no prediction of the graph's is in it
                    continue
                self.asked |= part.known
                if after is distribution or after == distribution:
                    node.self_loops.append((index, part))
                else:
                    node.moves.append((index, part, self._reach(node, bit, after, layer)))

    def _mixed_successors(self, distribution: Distribution, request: Request) -> Branches:
        """All states of a distribution get the same request, and the same answers about the prediction."""
        branches: list[tuple[Cube, Distribution | None]] = [(ANY, {})]
        for state, chance in distribution.items():
            refined = []
            for part, after in self._successors(state, request):
                for earlier, so_far in branches:
                    both = earlier.meet(part)
                    if both is not None:
                        refined.append((both, _add(so_far, after, chance)))
            branches = refined
        return branches

    def _reach(
        self, source: GraphNode, bit: int, after: Distribution | None, place: tuple[int, int]
    ) -> GraphNode:
        """Return the node that a move leads to. ``bit`` is that of its request, or 0 for a tick."""
        layer = self._layers.get(place)
        if layer is None:
            layer = self._layers[place] = {}
            heapq.heappush(self._waiting, place)

        must = source.must | bit
        fewest = source.fewest + 1 if bit else source.fewest
        key = distribution_key(after)
        node = layer.get(key)
        if node is None:
            node = layer[key] = GraphNode(after, place[0], must, fewest)
            self._count_in(idle=bit != 0 and node.alg == source.alg)

        node.must &= must
        node.may |= source.may | bit
        if fewest < node.fewest:
            node.fewest = fewest
        return node

    def _count_in(self, *, idle: bool) -> None:
        self._count += 1
        if idle:
            self.idle_nodes += 1
        if self._count > MAX_NODES or self.idle_nodes > self._max_idle_nodes:
            raise TooManyStates(f"the algorithm has more than {self._count - 1:,} states for one prediction")

    def follow(self, prediction: int, order: Iterable[int]) -> Number | None:
        """Return the expected profit of one game, or None if it ends in a fault."""
        node = self.nodes[0]
        for index in order:
            while node.alg is not None and node.clock < self._clock_of[index]:
                _, _, node = node.moves[-1]  # a tick is the last move of its node
            for moved, part, target in node.moves:
                if moved == index and part.contains(prediction):
                    node = target
                    break
        return node.alg


def distribution_key(distribution: Distribution | None) -> Hashable:
    """Return a hashable value that is equal for equal distributions."""
    if distribution is None:
        return None
    if len(distribution) == 1:
        return next(iter(distribution))
    return frozenset(distribution.items())


def _groups_of(universe: Universe) -> list[list[Offer]]:
    """List the requests that may arrive, in groups that must come one after the other."""
    by_start = backend_of(universe.problem).is_ordered
    groups: dict[object, list[Offer]] = {}
    for index, request in enumerate(universe.requests):
        if universe.sendable >> index & 1:
            group = request[0] if by_start else None
            groups.setdefault(group, []).append(Offer(index, 1 << index, request))
    return list(groups.values()) or [[]]


def _add(so_far: Distribution | None, more: Distribution | None, weight: Number) -> Distribution | None:
    """Add a weighted distribution to another. A fault under any fall of the coins is a fault."""
    if so_far is None or more is None:
        return None

    total = dict(so_far)
    for state, chance in more.items():
        total[state] = total.get(state, 0) + weight * chance
    return total

"""Cheapest walks, cycles of negative cost and extreme ratios in a finite graph, all exact.

Nothing here is trusted: a potential goes to a checker, and a walk is replayed through the engine.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from ..claims.linear import Form
from ..util.numbers import Number, tidy


class Predecessor(Protocol):
    """An edge between numbered nodes. Its cost is looked up by its ``gain``."""

    @property
    def source(self) -> int: ...

    @property
    def target(self) -> int: ...

    @property
    def gain(self) -> Any: ...


L = TypeVar("L", bound=Predecessor)
N = TypeVar("N", bound=Hashable)


def least_costs(
    into: Sequence[Sequence[L]] | Mapping[int, Sequence[L]], costs: Mapping[Any, int], ends: Iterable[int]
) -> tuple[dict[int, int], dict[int, L], tuple[L, ...]]:
    """Find the least cost from each node to one of the ends, by Bellman and Ford.

    It returns these costs, the first step of each cheapest walk, and a cycle of negative cost if there is
    one. In that case the first two mean nothing.
    """
    least = dict.fromkeys(ends, 0)
    first_step: dict[int, L] = {}
    changed = dict.fromkeys(least)
    while changed:
        targets = changed
        changed = {}
        for target in targets:
            rest = least[target]
            for edge in into[target]:
                source = edge.source
                cost = costs[edge.gain] + rest
                if source not in least or cost < least[source]:
                    least[source] = cost
                    first_step[source] = edge
                    changed[source] = None

        # First steps can only form a cycle whose cost is negative, and sooner or later they form one.
        cycle = _cycle_of(first_step, changed)
        if cycle:
            return least, first_step, cycle
    return least, first_step, ()


def followed(first_step: Mapping[int, L], node: int) -> Iterator[L]:
    """Take first steps from a node, for as long as there is one."""
    while node in first_step:
        yield first_step[node]
        node = first_step[node].target


def _cycle_of(first_step: Mapping[int, L], origins: Iterable[int]) -> tuple[L, ...]:
    """A cycle that following the first steps from one of the origins runs into, or nothing."""
    reached_from: dict[int, int] = {}
    for origin in origins:
        node = origin
        while node in first_step and node not in reached_from:
            reached_from[node] = origin
            node = first_step[node].target

        if reached_from.get(node) == origin:
            cycle = [first_step[node]]
            while cycle[-1].target != node:
                cycle.append(first_step[cycle[-1].target])
            return tuple(cycle)
    return ()


def shortest_walk(
    origins: Iterable[N], moves: Callable[[N], Iterable[tuple[L, N]]], is_goal: Callable[[N], bool]
) -> tuple[L, ...] | None:
    """Search breadth first."""
    walks: dict[N, tuple[L, ...]] = dict.fromkeys(origins, ())
    waiting = deque(walks)
    while waiting:
        node = waiting.popleft()
        if is_goal(node):
            return walks[node]
        for edge, after in moves(node):
            if after not in walks:
                walks[after] = (*walks[node], edge)
                waiting.append(after)
    return None


class Edge(NamedTuple):
    """One request. ``gain`` is the number under which its graph keeps what it adds to ALG and OPT."""

    source: int
    target: int
    gain: int
    label: Any


Walk: TypeAlias = tuple[Edge, ...]


class Lasso(NamedTuple):
    """A walk from a start, and then a cycle that can be repeated. The cycle may be empty."""

    start: int
    prefix: Walk
    cycle: Walk = ()


class Potential(NamedTuple):
    """By how much a form can still fall from each node, in units of ``1 / scale``."""

    values: list[int]
    scale: int
    deepest_fall: Number  # from any start
    deepest_walk: Lasso


class LeastConstant(NamedTuple):
    """The result of ``least_constant``. Without a value there is no potential.

    ``witness`` breaks the form for every smaller value, or for all. It is None if the first value did.
    """

    value: Number | None
    potential: Potential | None
    witness: Lasso | None


class ScoreGraph:
    """A graph whose walks are inputs. Each node must be reachable from a start, and a walk may end anywhere.

    >>> graph = ScoreGraph()
    >>> graph.add(0, 1, alg=3, opt=1)
    >>> graph.add(1, 1, alg=2, opt=1)
    >>> graph.least_constant(Form(alg=-1), Form(opt=1)).value
    3
    >>> graph.least_constant(Form(alg=-1), Form(opt=1), cycles_only=True).value
    2
    """

    def __init__(self, starts: Iterable[int] = (0,)) -> None:
        self.starts = tuple(starts)
        self.out_of: list[list[Edge]] = [[] for _ in range(max(self.starts) + 1)]
        self.into: list[list[Edge]] = [[] for _ in self.out_of]
        self.gains: list[tuple[Number, Number]] = []
        self._gain_numbers: dict[tuple[Number, Number], int] = {}

    def __len__(self) -> int:
        return len(self.into)

    def add(self, source: int, target: int, alg: Number, opt: Number, label: Any = None) -> None:
        """Add an edge, and its nodes if they are new."""
        gain = self._gain_numbers.setdefault((alg, opt), len(self.gains))
        if gain == len(self.gains):
            self.gains.append((alg, opt))
        while len(self.into) <= target or len(self.into) <= source:
            self.into.append([])
            self.out_of.append([])

        edge = Edge(source, target, gain, label)
        self.out_of[source].append(edge)
        self.into[target].append(edge)

    def totals(self, walk: Walk) -> tuple[Number, Number]:
        """Return ALG and OPT."""
        gains = [self.gains[edge.gain] for edge in walk]
        return tidy(sum(alg for alg, _ in gains)), tidy(sum(opt for _, opt in gains))

    def _costs(self, form: Form) -> tuple[dict[int, int], int]:
        """What each gain adds to the form, times a scale that makes all of it whole."""
        exact = [form.without_constant().of(alg, opt) for alg, opt in self.gains]
        scale = math.lcm(*(cost.denominator for cost in exact))
        return {gain: int(cost * scale) for gain, cost in enumerate(exact)}, scale

    def potential(self, form: Form) -> Potential | Lasso:
        """Return the least potential for the form, or else a cycle along which the form falls."""
        costs, scale = self._costs(form)
        least, first_step, cycle = least_costs(self.into, costs, reversed(range(len(self))))
        if cycle:
            return self._lasso(cycle)

        start = min(self.starts, key=least.__getitem__)
        return Potential(
            values=[-least[node] for node in range(len(self))],
            scale=scale,
            deepest_fall=tidy(Fraction(-least[start], scale)),
            deepest_walk=Lasso(start, tuple(followed(first_step, start))),
        )

    def _lasso(self, cycle: Walk) -> Lasso:
        def moves(node: int) -> Iterator[tuple[Edge, int]]:
            return ((edge, edge.target) for edge in self.out_of[node])

        places = {edge.source: place for place, edge in enumerate(cycle)}
        prefix = shortest_walk(self.starts, moves, places.__contains__)
        assert prefix is not None, "each node can be reached"
        entry = prefix[-1].target if prefix else next(filter(places.__contains__, self.starts))
        start = prefix[0].source if prefix else entry
        return Lasso(start, prefix, cycle[places[entry] :] + cycle[: places[entry]])

    def least_constant(
        self, base: Form, slope: Form, *, at_least: Number = 0, cycles_only: bool = False
    ) -> LeastConstant:
        """Find the least c for which every input meets ``base + c * slope``, by Dinkelbach's method.

        With ``cycles_only``, it must be met up to an additive constant. So ``Form(alg=-1)`` and
        ``Form(opt=1)`` give the largest ratio of a cycle.
        """
        value = at_least
        witness = None
        while True:
            form = base.plus(value, slope)
            found = self.potential(form)
            if isinstance(found, Lasso):
                witness = found
                scores = self.totals(found.cycle)
                deficit = -base.without_constant().of(*scores)
                relief = slope.without_constant().of(*scores)
            elif found.deepest_fall > form.constant and not cycles_only:
                witness = found.deepest_walk
                scores = self.totals(witness.prefix)
                deficit = -base.of(*scores)
                relief = slope.of(*scores)
            else:
                return LeastConstant(value, found, witness)

            # Every smaller value has been ruled out, so there is none if a larger one does not help here.
            if relief <= 0:
                return LeastConstant(None, None, witness)
            value = tidy(Fraction(deficit, relief))

    def shortest_breach(self, form: Form, longest: int, *, strict: bool = False) -> Lasso | None:
        """Find a shortest input, of at most so many requests, on which the form is below 0.

        With ``strict``, the value 0 is a breach too.
        """
        costs, scale = self._costs(form)
        limit = -form.constant * scale
        highest_breach = math.floor(limit) if strict else math.ceil(limit) - 1
        if highest_breach >= 0:
            return Lasso(self.starts[0], ())

        # A walk is kept only if it is cheaper than every walk to its node that is no longer.
        least = dict.fromkeys(self.starts, 0)
        layers: list[dict[int, Edge]] = []
        frontier = dict(least)
        while frontier and len(layers) < longest:
            layers.append({})
            for source, before in frontier.items():
                for edge in self.out_of[source]:
                    cost = before + costs[edge.gain]
                    if edge.target not in least or cost < least[edge.target]:
                        least[edge.target] = cost
                        layers[-1][edge.target] = edge
                        if cost <= highest_breach:
                            return _traced(layers, edge.target)
            frontier = {node: least[node] for node in layers[-1]}
        return None


def _traced(layers: Sequence[Mapping[int, Edge]], node: int) -> Lasso:
    backwards = []
    for last_step in reversed(layers):
        backwards.append(last_step[node])
        node = last_step[node].source
    return Lasso(node, tuple(reversed(backwards)))

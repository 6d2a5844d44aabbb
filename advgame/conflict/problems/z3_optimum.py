"""Z3 finds OPT from the definition of the problem, and shares no code with the fast solvers.

To stay independent, this module reads only a problem's public methods and its graph, never its backend.
"""

from __future__ import annotations

import math
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ...errors import LimitReached
from ...search.formula import FALSE, Formula, Session
from ...util.values import Request, order_key
from .disjoint_paths import DisjointPaths
from .graph import Graph, Vertex, graph_of
from .independent_set import IndependentSet
from .intervals import Interval, IntervalScheduling
from .matching import Matching
from .problem import Problem

# For each request, the things that only one held request can have.
Needs: TypeAlias = dict[Request, list[Hashable]]

MAX_VARIABLES = 300_000
_FEW_INTERVALS = 40
_FEW_REQUESTS = 30
_MAX_COEFFICIENT = 2**20  # of Z3's pseudo-Boolean constraints
_SOME_ROUTE = "some route"  # the need of a request whose route Z3 must find


class Z3Optimum:
    """Finds OPT with Z3, part by independent part, and remembers the parts."""

    def __init__(self, problem: Problem, deadline: float = math.inf) -> None:
        self.problem = problem
        self.deadline = deadline
        self._known: dict[Hashable, int] = {}

    def opt(self, requests: Iterable[Request]) -> int:
        """OPT of canonical requests."""
        on_a_path = isinstance(self.problem, IntervalScheduling)
        listed = sorted(requests, key=None if on_a_path else order_key)
        if on_a_path and len(listed) > _FEW_INTERVALS:
            intervals = ("intervals", *listed)
            if intervals not in self._known:
                self._known[intervals] = self._many_intervals(listed)
            return self._known[intervals]

        total = 0
        for part in _parts({request: self._needs(request, listed) for request in listed}):
            shape = self._shape(part)
            if shape not in self._known:
                self._known[shape] = self._maximum(part)
            total += self._known[shape]
        return total

    def _needs(self, request: Request, others: Sequence[Request]) -> list[Hashable]:
        problem = self.problem
        if isinstance(problem, IntervalScheduling):
            # Two intervals overlap exactly if one has the other's first edge.
            return list({start for start, _ in others if request[0] <= start < request[1]})
        if isinstance(problem, Matching):
            return list(request)
        if isinstance(problem, IndependentSet):
            return [frozenset((request, other)) for other in graph_of(problem).around[request]]
        if isinstance(problem, DisjointPaths):
            route = None if self._has_cycle else _find_route(graph_of(problem), *request)
            if route is None:
                return [_SOME_ROUTE]
            return [frozenset(edge) for edge in pairwise(route)]

        return [
            frozenset((request, other))
            for other in others
            if other != request and (problem.conflict(request, other) or problem.conflict(other, request))
        ]

    @cached_property
    def _has_cycle(self) -> bool:
        """A graph is a forest exactly if removing leaves, again and again, removes all its edges."""
        around = graph_of(self.problem).around
        degree = {vertex: len(near) for vertex, near in around.items()}
        removed = [vertex for vertex in around if degree[vertex] <= 1]
        for vertex in removed:  # it grows while it is read
            for other in around[vertex]:
                degree[other] -= 1
                if degree[other] == 1:
                    removed.append(other)
        return len(removed) < len(around)

    def _is_routed(self, part: Needs) -> bool:
        return isinstance(self.problem, DisjointPaths) and [_SOME_ROUTE] in part.values()

    def _shape(self, part: Needs) -> Hashable:
        """All that the part's formula depends on, so that copies of a gadget share one answer."""
        if self._is_routed(part):
            return frozenset(part)

        number: dict[Hashable, int] = {}
        shape = []
        for request, needs in part.items():
            numbered = [number.setdefault(need, len(number)) for need in needs]
            shape.append((self.problem.profit(request), *numbered))
        return tuple(shape)

    def _satisfiable(self, session: Session) -> bool:
        if time.monotonic() > self.deadline:
            raise LimitReached("the time limit ran out")
        return session.satisfiable(self.deadline - time.monotonic())

    def _maximum(self, part: Needs) -> int:
        """Ask for a better solution until there is none."""
        formula = Formula()
        held = {request: formula.boolean() for request in part}
        profits = {request: int(self.problem.profit(request)) for request in part}

        total = None  # the profit as an integer term, where Booleans alone will not do
        if self._is_routed(part):
            _encode_flows(formula, graph_of(self.problem), held)
        elif len(part) > _FEW_REQUESTS:
            # The bounds of linear programming can count where a SAT solver cannot.
            total = _encode_with_integers(formula, part, held, profits)
        else:
            for group in _users(part).values():
                formula.require(formula.at_most(1, [held[request] for request in group]))
        if total is None and max(profits.values()) >= _MAX_COEFFICIENT:
            total = _sum(f"(ite {held[request]} {profits[request]} 0)" for request in part)

        session = Session(formula, "QF_FD" if total is None else None)
        best = 0
        while True:
            if total is None:
                coefficients = " ".join(map(str, profits.values()))
                formula.require(f"((_ pbge {best + 1} {coefficients}) {' '.join(held.values())})")
            else:
                formula.require(f"(> {total} {best})")
            if not self._satisfiable(session):
                return best
            best = sum(profits[request] for request in part if session.true(held[request]))

    def _many_intervals(self, intervals: Sequence[Interval]) -> int:
        """Have Z3 check a certificate, so that nothing rests on the recurrence that proposes it.

        Disjoint intervals lie one after another, so they cannot earn more than the potential rises in all.
        """
        profits = {interval: self.problem.profit(interval) for interval in intervals}
        chosen, potential = propose_certificate(profits)
        heights = [potential[point] for point in sorted(potential)]

        facts = [f"(<= {lower} {higher})" for lower, higher in pairwise([0, *heights])]
        for (start, end), profit in profits.items():
            facts.append(f"(<= (+ {potential[start]} {profit}) {potential[end]})")
        for earlier, later in pairwise(chosen):
            facts.append(f"(<= {earlier[1]} {later[0]})")
        facts.append(f"(= {sum(profits[interval] for interval in chosen)} {heights[-1]})")

        formula = Formula()
        formula.require(f"(not (and {' '.join(facts)}))")
        if self._satisfiable(Session(formula)):
            raise LimitReached("Z3 rejected the certificate of OPT")
        return heights[-1]


class IntervalCertificate(NamedTuple):
    """A solution, and a matching upper bound."""

    chosen: list[Interval]  # from left to right
    potential: dict[int, int]  # it never falls, and across each interval it rises by that one's profit


def propose_certificate(profits: Mapping[Interval, int]) -> IntervalCertificate:
    """The potential at a point is the optimum of the intervals that end by it."""
    points = sorted({point for interval in profits for point in interval})
    heights = [0] * len(points)
    last_taken: dict[int, Interval] = {}  # by the height that it reaches
    best = 0
    filled = 0
    for interval in sorted(profits, key=lambda interval: interval[1]):
        start = bisect_left(points, interval[0])
        end = bisect_left(points, interval[1])
        heights[filled : end + 1] = [best] * (end + 1 - filled)
        filled = end + 1

        if heights[start] + profits[interval] > best:
            best = heights[start] + profits[interval]
            heights[end] = best
            last_taken[best] = interval

    potential = dict(zip(points, heights, strict=True))
    chosen = []
    while best:
        interval = last_taken[best]
        chosen.append(interval)
        best = potential[interval[0]]
    return IntervalCertificate(chosen[::-1], potential)


def _sum(terms: Iterable[str]) -> str:
    return f"(+ 0 {' '.join(terms)})"


def _users(needs: Needs) -> dict[Hashable, list[Request]]:
    users = defaultdict(list)
    for request, wanted in needs.items():
        for need in wanted:
            users[need].append(request)
    return users


def _parts(needs: Needs) -> Iterator[Needs]:
    """Split the requests into the smallest parts that have no need in common."""
    users = _users(needs)
    left = dict(needs)
    for first in needs:
        if first not in left:
            continue

        part = {first: left.pop(first)}
        queue = [first]
        for request in queue:  # it grows while it is read
            rivals = [other for need in needs[request] for other in users.pop(need, ())]
            for other in rivals:
                if other in left:
                    part[other] = left.pop(other)
                    queue.append(other)
        yield part


def _find_route(graph: Graph, start: Vertex, goal: Vertex) -> list[Vertex] | None:
    """The vertices of some path, from the goal back to the start."""
    parent = {start: start}
    queue = [start]
    for vertex in queue:
        # Looking for the goal first saves listing the many neighbours of a star's centre.
        if goal in graph.around[vertex]:
            route = [goal, vertex]
            while route[-1] != start:
                route.append(parent[route[-1]])
            return route

        for other in graph.around[vertex]:
            if other not in parent:
                parent[other] = vertex
                queue.append(other)
    return None


def _encode_with_integers(
    formula: Formula, part: Needs, held: Mapping[Request, str], profits: Mapping[Request, int]
) -> str:
    """State the conflicts as an integer program, and return the term of its profit."""
    amount = {request: formula.integer() for request in part}
    for request, variable in amount.items():
        formula.require(f"(and (<= 0 {variable} 1) (= {held[request]} (>= {variable} 1)))")
    for group in _users(part).values():
        formula.require(f"(<= {_sum(amount[request] for request in group)} 1)")
    return _sum(f"(* {profits[request]} {amount[request]})" for request in part)


def _encode_flows(formula: Formula, graph: Graph, held: Mapping[Request, str]) -> None:
    """A held request leaves its first vertex, and goes on from each vertex that it enters but its last.

    It enters no vertex twice, so it cannot circle for ever and must reach the last.
    """
    if 2 * len(held) * len(graph.edges) > MAX_VARIABLES:
        raise LimitReached("the instance is too large to encode its routes for Z3")

    arcs = [arc for a, b in graph.edges for arc in ((a, b), (b, a))]
    uses = {request: {arc: formula.boolean() for arc in arcs} for request in held}
    for a, b in graph.edges:
        crossings = [use[arc] for use in uses.values() for arc in ((a, b), (b, a))]
        formula.require(formula.at_most(1, crossings))

    for request, use in uses.items():
        start, goal = request
        for vertex, near in graph.around.items():
            entering = [use[other, vertex] for other in near]
            if vertex == start:
                entering.append(held[request])
            formula.require(formula.at_most(1, entering))
            if vertex != goal:
                leaving = [use[vertex, other] for other in near]
                formula.imply(formula.any(entering), *leaving, FALSE)

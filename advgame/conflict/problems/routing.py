"""Routes in a graph, and the exact solver for edge-disjoint paths."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Container, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from ...search.formula import Formula, NoAnswer, Session
from .branch_and_bound import entangled, heaviest_independent_set, out_of_time, sharing
from .graph import Graph, Pair, Vertex
from .intervals import earliest_end
from .matching import maximum_matching

Path: TypeAlias = tuple[Vertex, ...]

# Up to these sizes, listing every route is quicker than asking Z3.
_FEW_EDGES = 40
_FEW_ROUTES = 150
_MAX_VARIABLES = 500_000


class Forest:
    """A spanning forest, rooted at vertices of least degree. In an acyclic graph it has every route."""

    def __init__(self, graph: Graph) -> None:
        self.root: dict[Vertex, Vertex] = {}
        self.parent: dict[Vertex, Vertex] = {}
        self.depth: dict[Vertex, int] = {}

        trees = 0
        for root in sorted(graph.vertices, key=lambda vertex: len(graph.around[vertex])):
            if root not in self.root:
                trees += 1
                self._grow(graph, root)

        self.acyclic = len(graph.edges) == len(graph.vertices) - trees
        self.is_path = self.acyclic and trees == 1 and max(map(len, graph.around.values())) <= 2

    def _grow(self, graph: Graph, root: Vertex) -> None:
        self.root[root] = root
        self.depth[root] = 0
        queue = [root]
        for vertex in queue:  # it grows while it is read
            for other in graph.around[vertex]:
                if other not in self.root:
                    self.root[other] = root
                    self.parent[other] = vertex
                    self.depth[other] = self.depth[vertex] + 1
                    queue.append(other)

    def route(self, a: Vertex, b: Vertex) -> Path | None:
        """The forest's path from ``a`` to ``b``, if they lie in one tree."""
        if self.root[a] != self.root[b]:
            return None

        from_a = [a]
        from_b = [b]
        while from_a[-1] != from_b[-1]:
            deeper = from_a if self.depth[from_a[-1]] >= self.depth[from_b[-1]] else from_b
            deeper.append(self.parent[deeper[-1]])
        from_b.pop()  # the vertex at which they meet
        return (*from_a, *reversed(from_b))


def least_blocked_route(graph: Graph, request: Pair, used: Container[Pair], *, cross: bool) -> Path | None:
    """A shortest route without used edges; with ``cross``, a route with as few of them as possible."""
    start, goal = request
    parent: dict[Vertex, Vertex] = {}
    # Each queue has steps (to, from). Those in ``dearer`` cross one used edge more than those in ``free``.
    free = deque([(start, start)])
    dearer: deque[Pair] = deque()

    while free or dearer:
        if not free:
            free, dearer = dearer, free
        vertex, source = free.popleft()
        if vertex in parent:
            continue

        parent[vertex] = source
        if vertex == goal:
            return _traced_back(parent, start, goal)

        for other in graph.around[vertex]:
            if other in parent:
                continue
            if graph.pair(vertex, other) not in used:
                free.append((other, vertex))
            elif cross:
                dearer.append((other, vertex))
    return None


def _traced_back(parent: dict[Vertex, Vertex], start: Vertex, goal: Vertex) -> Path:
    route = [goal]
    while route[-1] != start:
        route.append(parent[route[-1]])
    return tuple(reversed(route))


def free_routes(graph: Graph, request: Pair, used: Container[Pair] = ()) -> Iterator[Path]:
    """Every simple path between the two vertices that avoids the used edges."""
    start, goal = request
    stack: list[Path] = [(start,)]
    while stack:
        route = stack.pop()
        last = route[-1]
        if last == goal:
            yield route
            continue

        # Stepping only where the goal stays in reach means that no branch is searched in vain.
        promising = _reachable(graph, goal, route, used)
        for other in reversed(graph.around[last]):
            if other in promising and graph.pair(last, other) not in used:
                stack.append((*route, other))


def _reachable(graph: Graph, source: Vertex, visited: Path, used: Container[Pair]) -> set[Vertex]:
    """The vertices that can be reached without a visited vertex or a used edge."""
    reached = {source}
    queue = [source]
    for vertex in queue:
        for other in graph.around[vertex]:
            if other not in reached and other not in visited and graph.pair(vertex, other) not in used:
                reached.add(other)
                queue.append(other)
    return reached


def most_disjoint_paths(
    graph: Graph, forest: Forest, requests: Sequence[Pair], deadline: float
) -> dict[Pair, Path | None]:
    """Route as many requests as possible. In an acyclic graph the routes are left as None."""
    joined = [(a, b) for a, b in requests if forest.root[a] == forest.root[b]]
    if forest.is_path:
        return dict.fromkeys(_on_path(forest, joined))
    if forest.acyclic:
        return dict.fromkeys(_in_forest(graph, forest, joined, deadline))

    routed: dict[Pair, Path | None] = {}
    for part in entangled([(forest.root[a],) for a, _ in joined]):
        routed |= _in_component(graph, forest, [joined[index] for index in part], deadline)
    return routed


def _on_path(forest: Forest, requests: Sequence[Pair]) -> list[Pair]:
    """A path is rooted at one of its ends, so each request is an interval of depths."""
    request_at = {}
    for a, b in requests:
        low, high = sorted((forest.depth[a], forest.depth[b]))
        request_at[low, high] = (a, b)

    by_end = sorted(request_at, key=lambda interval: interval[::-1])
    return [request_at[interval] for interval in earliest_end(by_end)]


def _in_forest(graph: Graph, forest: Forest, requests: Sequence[Pair], deadline: float) -> Iterator[Pair]:
    needs = [tuple(graph.edges_of(forest.route(*request) or ())) for request in requests]
    for part in entangled(needs):
        routes = [needs[index] for index in part]
        if all(len(route) <= 2 for route in routes):
            # As on a star, this is a matching whose vertices are the edges of the graph.
            # A route of one edge gets a second end that is its own.
            chosen = maximum_matching([route if len(route) == 2 else (route[0], route) for route in routes])
        else:
            chosen = heaviest_independent_set([1] * len(part), sharing(routes), deadline)

        for index in chosen:
            yield requests[part[index]]


def _in_component(
    graph: Graph, forest: Forest, requests: Sequence[Pair], deadline: float
) -> dict[Pair, Path]:
    greedy: dict[Pair, Path] = {}
    used: set[Pair] = set()
    for request in requests:
        route = least_blocked_route(graph, request, used, cross=False)
        if route:
            greedy[request] = route
            used.update(graph.edges_of(route))
    if len(greedy) == len(requests):
        return greedy

    root = forest.root[requests[0][0]]
    edges = [edge for edge in graph.edges if forest.root[edge[0]] == root]
    if len(edges) <= _FEW_EDGES:
        every = ((request, route) for request in requests for route in free_routes(graph, request))
        options = list(islice(every, _FEW_ROUTES + 1))
        if len(options) <= _FEW_ROUTES:
            # Two options exclude each other if they share an edge or serve the same request.
            needs = [(("request", request), *graph.edges_of(route)) for request, route in options]
            chosen = heaviest_independent_set([1] * len(options), sharing(needs), deadline)
            return dict(options[index] for index in chosen)

    return _improve(graph, edges, requests, greedy, deadline)


class _Variables(NamedTuple):
    """What Z3 decides for one request: whether it is served, and which edges it may use."""

    request: Pair
    served: str
    uses: dict[Pair, str]


def _encode_routing(formula: Formula, edges: Sequence[Pair], requests: Sequence[Pair]) -> list[_Variables]:
    """The edges of a served request have odd degree at its two ends only, so they contain a route."""
    flags = [formula.boolean() for _ in requests]
    variables = [
        _Variables(request, served, uses={edge: formula.boolean() for edge in edges})
        for request, served in zip(requests, flags, strict=True)
    ]

    incident: dict[Vertex, list[Pair]] = {}
    for edge in edges:
        formula.require(formula.at_most(1, [own.uses[edge] for own in variables]))
        for vertex in edge:
            incident.setdefault(vertex, []).append(edge)

    for request, served, uses in variables:
        for vertex, touching in incident.items():
            degree = [uses[edge] for edge in touching]
            if vertex in request:
                degree.append(served)
            formula.require(f"(not (xor false {' '.join(degree)}))")
            formula.require(formula.at_most(2, degree))

    # No more requests end at a vertex than it has edges. That follows, but a SAT solver counts badly.
    for vertex, touching in incident.items():
        ending = [own.served for own in variables if vertex in own.request]
        formula.require(formula.at_most(len(touching), ending))
    return variables


def _improve(
    graph: Graph, edges: Sequence[Pair], requests: Sequence[Pair], best: dict[Pair, Path], deadline: float
) -> dict[Pair, Path]:
    """Ask Z3 for one request more than the best so far, until it proves that there is none."""
    if len(edges) * len(requests) > _MAX_VARIABLES:
        raise out_of_time(len(requests))

    formula = Formula()
    variables = _encode_routing(formula, edges, requests)
    session = Session(formula, "QF_FD")

    while len(best) < len(requests):
        formula.require(formula.at_least(len(best) + 1, [own.served for own in variables]))
        try:
            if not session.satisfiable(deadline - time.monotonic()):
                break
        except NoAnswer:
            raise out_of_time(len(requests)) from None

        best = {}
        for request, served, uses in variables:
            if session.true(served):
                barred = {edge for edge in edges if not session.true(uses[edge])}
                route = least_blocked_route(graph, request, barred, cross=False)
                assert route is not None
                best[request] = route
    return best

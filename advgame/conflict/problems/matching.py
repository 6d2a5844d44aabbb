"""Matching with edge arrivals."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any

from ...util.numbers import whole
from ...util.values import Request
from .branch_and_bound import entangled, sharing
from .graph import Graph, GraphBackend, GraphProblem, Pair, Vertex, checked_pair, graph_of
from .position import ConflictPosition
from .problem import Problem, not_a_request
from .sets import Route, Rules, SortedView

MAX_COMPLETE = 1000
_MAX_REMEMBERED_EDGES = 31


class Matching(GraphProblem):
    """Requests are the edges of a graph. Two conflict if they share a vertex.

    Args:
        graph: A simple undirected networkx graph, which is copied.
        revocable: Whether an algorithm may give up held edges to accept a new one.

    >>> Matching.complete(4).opt([(1, 2), (3, 2), (3, 4)])
    2

    OPT is Edmonds' blossom algorithm on each connected part, O(n³).
    """

    @classmethod
    def complete(cls, k: int, *, revocable: bool = False) -> Matching:
        """Matching in the complete graph on the vertices ``1..k``.

        Args:
            k: The number of vertices.
            revocable: Whether an algorithm may give up held edges.

        >>> Matching.complete(3).requests()
        ((1, 2), (1, 3), (2, 3))
        """
        vertices = range(1, whole(k, "the number of vertices", 2, MAX_COMPLETE) + 1)
        return cls(Graph(vertices, combinations(vertices, 2)), revocable=revocable)

    def requests(self) -> Sequence[Pair]:
        return graph_of(self).edges

    def conflict(self, a: Pair, b: Pair) -> bool:
        return a[0] in b or a[1] in b

    def normalize(self, request: Any) -> Pair:
        pair = checked_pair(self, request)
        if pair[1] not in graph_of(self).around[pair[0]]:
            raise not_a_request(self, request, "the graph has no such edge")
        return pair

    @cached_property
    def __advgame_backend__(self) -> MatchingBackend:
        return MatchingBackend(self)


def is_complete(problem: Problem) -> bool:
    """Whether a problem is the one that ``Matching.complete`` makes."""
    if not isinstance(problem, Matching):
        return False
    graph = graph_of(problem)
    k = len(graph.vertices)
    return k > 1 and len(graph.edges) == k * (k - 1) // 2 and graph.vertices == tuple(range(1, k + 1))


class MatchingBackend(GraphBackend):
    """The framework's side of matching."""

    title = "matching"
    word = "matching"
    unordered = True

    def parts(self) -> dict[str, Sequence[Any]]:
        return {} if is_complete(self.problem) else {"edges": self.graph.edges}

    def describe(self) -> str:
        if is_complete(self.problem):
            return f"matching:{len(self.graph.vertices)}"
        return super().describe()

    def call(self) -> str:
        if is_complete(self.problem):
            return f"Matching.complete({len(self.graph.vertices)}"
        return super().call()

    def count(self) -> int:
        return len(self.graph.edges)

    def stages(self) -> Iterator[tuple[str, Sequence[Request]]]:
        rank = self.graph.rank
        for b, near in self.graph.around.items():
            batch = [(a, b) for a in near if rank[a] < rank[b]]
            if batch:
                yield f"edges between the vertices up to {b!r}", batch

    def clashes(self, requests: Sequence[Pair]) -> Iterable[tuple[int, int]]:
        return sharing(requests)

    def empty_position(self) -> ConflictPosition:
        return _HeldEdges(self)

    def solve(self, requests: SortedView, deadline: float) -> dict[Request, Route]:
        edges = list(requests)
        chosen: dict[Request, Route] = {}
        for part in entangled(edges):
            connected = [edges[index] for index in part]
            for index in maximum_matching(connected):
                chosen[connected[index]] = None
        return chosen


class _HeldEdges(ConflictPosition):
    """A matching, which knows the edge at each matched vertex."""

    __slots__ = ("_owner",)

    def __init__(self, backend: Rules) -> None:
        super().__init__(backend)
        self._owner: dict[Vertex, Pair] = {}

    def _in_the_way(self, request: Pair) -> Iterable[Request]:
        return self.backend.sorted({self._owner[end] for end in request if end in self._owner})

    def take(self, request: Pair, route: Route = None) -> bool:
        a, b = request
        if a in self._owner or b in self._owner:
            return False

        self._owner[a] = request
        self._owner[b] = request
        self.members[request] = None
        self._key = None
        return True

    def drop(self, request: Pair) -> None:
        super().drop(request)
        for end in request:
            del self._owner[end]


def maximum_matching(edges: Sequence[Sequence[Hashable]]) -> Sequence[int]:
    """The indices of a largest set of disjoint edges."""
    # Numbering the vertices as they appear lets graphs of one shape share the work.
    number: dict[Hashable, int] = {}
    shape = tuple((number.setdefault(a, len(number)), number.setdefault(b, len(number))) for a, b in edges)
    if len(shape) <= _MAX_REMEMBERED_EDGES:
        return _remembered_blossom(shape)
    return _blossom(shape)


def _blossom(edges: tuple[tuple[int, int], ...]) -> Sequence[int]:
    matched_vertices: set[int] = set()
    greedy = []
    for index, edge in enumerate(edges):
        if matched_vertices.isdisjoint(edge):
            matched_vertices.update(edge)
            greedy.append(index)

    # No matching is larger than one that leaves at most one vertex over.
    vertex_count = max(map(max, edges)) + 1
    if len(matched_vertices) >= vertex_count - 1:
        return greedy

    import networkx

    matched = networkx.max_weight_matching(networkx.Graph(edges), maxcardinality=True)
    return [index for index, (a, b) in enumerate(edges) if (a, b) in matched or (b, a) in matched]


_remembered_blossom = lru_cache(maxsize=4096)(_blossom)

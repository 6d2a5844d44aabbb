"""Independent set with vertex arrivals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from ...util.values import Request
from .graph import GraphBackend, GraphProblem, Vertex, graph_of
from .position import ConflictPosition
from .problem import not_a_request


class IndependentSet(GraphProblem):
    """Requests are the vertices of a graph. Two conflict if an edge joins them.

    Args:
        graph: A simple undirected networkx graph, which is copied.
        revocable: Whether an algorithm may give up held vertices to accept a new one.

    >>> import networkx
    >>> IndependentSet(networkx.cycle_graph(5)).opt(range(5))
    2

    OPT is NP-hard. Forests and interval graphs are quick. Otherwise a connected part of a few
    hundred vertices can exhaust the time limit.
    """

    def requests(self) -> Sequence[Vertex]:
        return graph_of(self).vertices

    def conflict(self, a: Vertex, b: Vertex) -> bool:
        return b in graph_of(self).around[a]

    def normalize(self, request: Any) -> Vertex:
        graph = graph_of(self)
        try:
            return graph.vertices[graph.rank[request]]
        except (KeyError, TypeError):
            raise not_a_request(self, request, "the graph has no such vertex") from None

    @cached_property
    def __advgame_backend__(self) -> IndependentSetBackend:
        return IndependentSetBackend(self)


class IndependentSetBackend(GraphBackend):
    """The framework's side of independent set."""

    title = "independent set"
    word = "independent-set"

    def clashes(self, requests: Sequence[Vertex]) -> Iterator[tuple[int, int]]:
        index_of = {vertex: index for index, vertex in enumerate(requests)}
        for vertex, index in index_of.items():
            for other in self.graph.around[vertex]:
                if index_of.get(other, -1) > index:
                    yield index, index_of[other]

    def empty_position(self) -> ConflictPosition:
        return _HeldVertices(self)


class _HeldVertices(ConflictPosition):
    """An independent set, which looks only at the neighbours of a request."""

    __slots__ = ()
    backend: IndependentSetBackend

    def _in_the_way(self, request: Vertex) -> Iterable[Request]:
        if request in self.members:
            return [request]
        return (other for other in self.backend.graph.around[request] if other in self.members)

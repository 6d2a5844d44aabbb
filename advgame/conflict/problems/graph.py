"""What the three problems on graphs share: an immutable graph with everything in sorted order."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from ...errors import AdvgameError, clip
from ...game.problem import MAX_NAMED, Input
from ...util.numbers import check_flag
from ...util.values import in_braces, labels_to_data, order_key
from .backend import BuiltInBackend
from .problem import BuiltIn, Problem, not_a_request, set_up

if TYPE_CHECKING:
    import networkx

Vertex: TypeAlias = Any
Pair: TypeAlias = tuple[Vertex, Vertex]
GraphLike: TypeAlias = "networkx.Graph[Any] | Graph"


class Graph:
    """A simple undirected graph. Building one does not load networkx.

    ``rank`` gives each vertex's index in ``vertices``, and ``around`` its neighbours in sorted order.
    """

    def __init__(self, vertices: Iterable[Vertex], edges: Iterable[Pair]) -> None:
        labels = list(dict.fromkeys(vertices))
        self.has_natural_order = {type(label) for label in labels} in ({int}, {str})
        self.vertices = tuple(sorted(labels, key=None if self.has_natural_order else order_key))
        self.rank = {vertex: index for index, vertex in enumerate(self.vertices)}

        ranked = set()
        for a, b in edges:
            try:
                i = self.rank[a]
                j = self.rank[b]
            except KeyError as error:
                raise AdvgameError(f"the edge {(a, b)!r} ends at {error}, which is no vertex") from None
            if i == j:
                raise AdvgameError(f"the graph has a loop at {a!r}; remove it")
            ranked.add((i, j) if i < j else (j, i))
        self.edges = tuple((self.vertices[i], self.vertices[j]) for i, j in sorted(ranked))

        self.around: dict[Vertex, dict[Vertex, None]] = {vertex: {} for vertex in self.vertices}
        for a, b in self.edges:
            self.around[a][b] = None
            self.around[b][a] = None

    def pair(self, a: Vertex, b: Vertex) -> Pair:
        """The canonical form of an unordered pair."""
        i = self.rank[a]
        j = self.rank[b]
        if i < j:
            return self.vertices[i], self.vertices[j]
        return self.vertices[j], self.vertices[i]

    def edges_of(self, route: Iterable[Vertex]) -> Iterator[Pair]:
        """The steps of a route, as canonical pairs."""
        stops = list(route)
        return map(self.pair, stops, stops[1:])

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self.vertices, self.edges)


def _as_graph(graph: Any) -> Graph:
    if isinstance(graph, Graph):
        return graph
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise AdvgameError(f"expected a networkx graph, not {clip(repr(graph))}")
    if graph.is_directed() or graph.is_multigraph():
        raise AdvgameError("the graph must be simple and undirected; convert it with networkx.Graph(graph)")
    return Graph(graph.nodes, graph.edges)


class GraphProblem(BuiltIn):
    """A problem on a copy of a graph. ``m`` is its number of edges."""

    __advgame_graph__: Graph

    def __init__(self, graph: GraphLike, *, revocable: bool = False) -> None:
        own = _as_graph(graph)
        set_up(self, __advgame_graph__=own, m=len(own.edges), revocable=check_flag(revocable, "revocable"))

    @cached_property
    def graph(self) -> networkx.Graph[Any]:
        """The graph, frozen, with vertices and edges in sorted order and without attributes."""
        import networkx

        own = graph_of(self)
        graph: networkx.Graph[Any] = networkx.Graph()
        graph.add_nodes_from(own.vertices)
        graph.add_edges_from(own.edges)
        networkx.freeze(graph)
        return graph

    def __getstate__(self) -> dict[str, Any]:
        # The graph is made again where it is needed, unless that would lose what a user has written on it.
        return {name: value for name, value in vars(self).items() if name != "graph" or is_labelled(value)}


def labels_of(graph: networkx.Graph[Any]) -> list[dict[str, Any]]:
    """The attributes of a graph, its vertices and its edges. Freezing it does not keep them from changing."""
    return [graph.graph, *graph.nodes.values(), *graph.edges.values()]


def is_labelled(graph: networkx.Graph[Any]) -> bool:
    """Whether the graph, a vertex or an edge has an attribute."""
    return any(labels_of(graph))


def graph_of(problem: Problem) -> Graph:
    """The framework's own graph of a problem on a graph."""
    assert isinstance(problem, GraphProblem)
    return problem.__advgame_graph__


def checked_pair(problem: GraphProblem, request: Any) -> Pair:
    """The canonical form of two different vertices that a user gave as a request."""
    if isinstance(request, str):
        raise not_a_request(problem, request, "expected a pair of vertices")
    try:
        a, b = request
        pair = problem.__advgame_graph__.pair(a, b)
    except (TypeError, ValueError):
        raise not_a_request(problem, request, "expected a pair of vertices") from None
    except KeyError as error:
        raise not_a_request(problem, request, f"the graph has no vertex {error.args[0]!r}") from None

    if a == b:
        raise not_a_request(problem, request, "its two vertices must differ")
    return pair


class GraphBackend(BuiltInBackend):
    """The framework's side of a problem on a graph."""

    title: str  # what messages call the problem
    word: str  # what the command line and files call it

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.problem)

    @cached_property
    def has_natural_order(self) -> bool:  # type: ignore[override]
        return self.graph.has_natural_order

    def describe(self) -> str:
        return f"{self.title} on {len(self.graph.vertices)} vertices and {len(self.graph.edges)} edges"

    def parameters(self) -> object:
        return self.graph.vertices, self.graph.edges

    def call(self) -> str:
        around = {vertex: list(near) for vertex, near in self.graph.around.items()}
        return f"{type(self.problem).__name__}(networkx.Graph({around!r})"

    def parts(self) -> dict[str, Sequence[Any]]:
        """What a reader must know of the graph, or nothing if the problem's name says it all."""
        lonely = [vertex for vertex in self.graph.vertices if not self.graph.around[vertex]]
        return {"edges": self.graph.edges} | ({"isolated vertices": lonely} if lonely else {})

    def words(self) -> str:
        parts = self.parts()
        if not parts:
            return str(self.problem)
        words = " and ".join(f"the {name} {in_braces(members)}" for name, members in parts.items())
        if sum(map(len, parts.values())) > MAX_NAMED:
            digest = hashlib.sha256(words.encode(errors="backslashreplace")).hexdigest()
            words = f"the one graph whose {' and '.join(parts)} have the digest {digest[:12]}"
        return f"{self.problem} ({words})"

    def place(self) -> str:
        if not self.parts():
            return str(self.problem)
        rules = str(self.problem).removeprefix(self.describe())
        return f"one {len(self.graph.vertices)}-node graph{rules}"

    def added_attributes(self) -> Mapping[str, Any]:
        return GraphProblem.__getstate__(self.problem)

    def hidden_state(self, mentioned: Collection[str]) -> Mapping[str, Callable[[], object]]:
        """Notice a first label on the graph. One that has labels is among the added attributes."""
        if "graph" not in mentioned:
            return {}
        graph = self.problem.graph
        labels = labels_of(graph)
        views = set(dir(type(graph)))  # networkx keeps these once they have been used
        return {"graph": lambda: [vars(graph).keys() - views, *map(len, labels)]}

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        return {
            "kind": self.word,
            "revocable": self.problem.revocable,
            "vertices": labels_to_data(self.graph.vertices),
            "edges": labels_to_data(self.graph.edges),
        }

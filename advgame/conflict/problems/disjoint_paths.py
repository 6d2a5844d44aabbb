"""Edge-disjoint paths in a graph."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

from ...errors import AdvgameError, clip
from ...game.problem import OPT_SECONDS, Input, backend_of
from ...util.numbers import whole
from ...util.values import Request, labels_to_data
from .branch_and_bound import sharing
from .graph import Graph, GraphBackend, GraphLike, GraphProblem, Pair, Vertex, checked_pair, graph_of
from .position import BadRoute, ConflictPosition
from .problem import Problem, not_a_request, set_up
from .routing import Forest, Path, free_routes, least_blocked_route, most_disjoint_paths
from .sets import Route, Rules, SortedView

MAX_LEAVES = 1_000_000


class DisjointPaths(GraphProblem):
    """Requests are unordered pairs of vertices. Each is served by a path, and paths may share no edge.

    Args:
        graph: A simple undirected networkx graph, which is copied.
        terminals: The vertices that can be endpoints. By default all can.
        revocable: Whether an algorithm may give up held requests to accept a new one.

    >>> import networkx
    >>> DisjointPaths(networkx.cycle_graph(4)).optimum([(0, 1), (0, 2)]).route((0, 2))
    (0, 3, 2)

    OPT is polynomial on paths and stars, and found by an exact search elsewhere.
    """

    __advgame_terminals__: dict[Vertex, None]

    def __init__(
        self, graph: GraphLike, *, terminals: Iterable[Vertex] | None = None, revocable: bool = False
    ) -> None:
        super().__init__(graph, revocable=revocable)
        own = graph_of(self)

        wanted = set(own.vertices if terminals is None else terminals)
        strangers = wanted - own.rank.keys()
        if strangers:
            raise AdvgameError(f"the terminal {min(map(repr, strangers))} is not a vertex of the graph")
        set_up(self, __advgame_terminals__={vertex: None for vertex in own.vertices if vertex in wanted})

    @classmethod
    def star(cls, k: int, *, revocable: bool = False) -> DisjointPaths:
        """Paths between the leaves ``1..k`` of a star with the centre 0.

        Args:
            k: The number of leaves.
            revocable: Whether an algorithm may give up held requests.

        >>> DisjointPaths.star(4).opt([(1, 2), (2, 3), (3, 4)])
        2
        """
        leaves = range(1, whole(k, "the number of leaves", 2, MAX_LEAVES) + 1)
        graph = Graph([0, *leaves], ((0, leaf) for leaf in leaves))
        return cls(graph, terminals=leaves, revocable=revocable)

    def requests(self) -> Iterator[Pair]:
        return combinations(terminals_of(self), 2)

    def conflict(self, a: Pair, b: Pair) -> bool:
        backend = backend_of(self)
        return backend.best_value(backend.checked_set([a, b]), OPT_SECONDS) < 2

    def normalize(self, request: Any) -> Pair:
        pair = checked_pair(self, request)
        for vertex in pair:
            if vertex not in self.__advgame_terminals__:
                raise not_a_request(self, request, f"the vertex {vertex!r} is no endpoint")
        return pair

    @cached_property
    def __advgame_backend__(self) -> PathsBackend:
        return PathsBackend(self)


def terminals_of(problem: Problem) -> Collection[Vertex]:
    """The vertices that can be endpoints of disjoint paths, in sorted order."""
    assert isinstance(problem, DisjointPaths)
    return problem.__advgame_terminals__.keys()


def is_star(problem: Problem) -> bool:
    """Whether a problem is the one that ``DisjointPaths.star`` makes."""
    if not isinstance(problem, DisjointPaths):
        return False
    edges = graph_of(problem).edges
    leaves = list(range(1, len(edges) + 1))
    spokes = tuple((0, leaf) for leaf in leaves)
    return len(leaves) > 1 and edges == spokes and list(terminals_of(problem)) == leaves


class PathsBackend(GraphBackend):
    """The framework's side of disjoint paths."""

    title = "disjoint paths"
    word = "paths"
    unordered = True

    def parts(self) -> dict[str, Sequence[Any]]:
        if is_star(self.problem):
            return {}
        terminals = list(terminals_of(self.problem))
        return super().parts() | (
            {"terminals": terminals} if len(terminals) < len(self.graph.vertices) else {}
        )

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        return super().problem_to_data(inputs) | {"terminals": labels_to_data(terminals_of(self.problem))}

    @cached_property
    def forest(self) -> Forest:
        return Forest(self.graph)

    def describe(self) -> str:
        if is_star(self.problem):
            return f"star:{len(self.graph.edges)}"
        return super().describe()

    def call(self) -> str:
        if is_star(self.problem):
            return f"DisjointPaths.star({len(self.graph.edges)}"
        terminals = list(terminals_of(self.problem))
        if len(terminals) == len(self.graph.vertices):
            return super().call()
        return f"{super().call()}, terminals={terminals!r}"

    def parameters(self) -> object:
        return super().parameters(), terminals_of(self.problem)

    def count(self) -> int:
        k = len(terminals_of(self.problem))
        return k * (k - 1) // 2

    def stages(self) -> Iterator[tuple[str, Sequence[Request]]]:
        terminals = list(terminals_of(self.problem))
        for index, b in enumerate(terminals[1:], 1):
            yield f"pairs of the vertices up to {b!r}", [(a, b) for a in terminals[:index]]

    def clashes(self, requests: Sequence[Pair]) -> Iterable[tuple[int, int]]:
        routes = [self.only_route(request) for request in requests]
        if self.has_choice_of_routes or None in routes:
            raise AdvgameError(
                f"{self.problem} has no conflict graph: it needs exactly one route for each request"
            )
        return sharing([list(self.graph.edges_of(route or ())) for route in routes])

    @property
    def has_choice_of_routes(self) -> bool:
        return not self.forest.acyclic

    def only_route(self, request: Pair) -> Path | None:
        return self.forest.route(*request)

    def checked_route(self, request: Pair, route: Any) -> Route:
        if route is None:
            return None

        graph = self.graph
        try:
            stops = tuple(graph.vertices[graph.rank[vertex]] for vertex in route)
        except (KeyError, TypeError):
            raise BadRoute(f"the route {clip(repr(route))} is not a sequence of vertices") from None

        if not stops or {stops[0], stops[-1]} != set(request):
            raise BadRoute(f"the route {clip(repr(stops))} does not join the ends of {request!r}")
        if len(set(stops)) < len(stops):
            raise BadRoute(f"the route {clip(repr(stops))} visits a vertex twice")
        for a, b in graph.edges_of(stops):
            if b not in graph.around[a]:
                raise BadRoute(f"the route {clip(repr(stops))} uses {(a, b)!r}, which is no edge")

        if self.forest.acyclic:
            return None
        return stops if stops[0] == request[0] else stops[::-1]

    def empty_position(self) -> ConflictPosition:
        return _HeldPaths(self)

    def solve(self, requests: SortedView, deadline: float) -> dict[Request, Route]:
        return dict(most_disjoint_paths(self.graph, self.forest, list(requests), deadline))


class _HeldPaths(ConflictPosition):
    """Edge-disjoint paths, which know the request on each used edge."""

    __slots__ = ("_owner",)
    backend: PathsBackend

    def __init__(self, backend: Rules) -> None:
        super().__init__(backend)
        self._owner: dict[Pair, Pair] = {}

    def _best_route(self, request: Pair, *, cross: bool) -> Path | None:
        """The only route in a forest, even if it is blocked. Elsewhere it is ``least_blocked_route``."""
        backend = self.backend
        if backend.forest.acyclic:
            return backend.only_route(request)
        return least_blocked_route(backend.graph, request, self._owner, cross=cross)

    def _owners(self, route: Iterable[Vertex]) -> list[Request]:
        edges = self.backend.graph.edges_of(route)
        return self.backend.sorted({self._owner[edge] for edge in edges if edge in self._owner})

    def fits(self, request: Pair) -> bool:
        request = self.backend.normalize(request)
        route = self._best_route(request, cross=False)
        return route is not None and request not in self.members and not self._owners(route)

    def _in_the_way(self, request: Pair) -> Iterable[Request]:
        if request in self.members:
            return [request]
        return self._owners(self._best_route(request, cross=True) or ())

    def objection(self, request: Pair, route: Route) -> str:
        if route is not None:
            return "its route shares an edge with " + ", ".join(map(repr, self._owners(route) or [request]))
        if not self.conflicts(request):
            return "no path joins its ends"
        return super().objection(request, route)

    def take(self, request: Pair, route: Route = None) -> bool:
        route = route or self._best_route(request, cross=False)
        if route is None or request in self.members or self._owners(route):
            return False

        for edge in self.backend.graph.edges_of(route):
            self._owner[edge] = request
        self.members[request] = route if self.backend.has_choice_of_routes else None
        self._key = None
        return True

    def drop(self, request: Pair) -> None:
        route = self.members[request] or self.backend.only_route(request)
        for edge in self.backend.graph.edges_of(route or ()):
            del self._owner[edge]
        super().drop(request)

    def free_routes(self, request: Pair) -> Iterator[Route]:
        if self.backend.has_choice_of_routes:
            return free_routes(self.backend.graph, request, self._owner)
        return super().free_routes(request)

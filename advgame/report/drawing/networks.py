"""A game on a graph: pairs are arcs over it, and other requests are the vertices of their conflict graph."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, TypeAlias

import networkx
import numpy
from matplotlib.patches import FancyArrowPatch

from ...conflict.problems.disjoint_paths import DisjointPaths
from ...conflict.problems.graph import graph_of
from ...conflict.problems.matching import Matching
from ...game.problem import backend_of
from ...game.record import Game
from ...util.values import order_key
from ..lanes import Lane
from .canvas import FATES, label, marks_of

Places: TypeAlias = dict[Any, Any]  # from a vertex to its x and y

_MAX_EDGES_DRAWN_WHOLE = 40
_MAX_VERTICES_FOR_SPRINGS = 400
_COMPONENT_SPACING = 2.7
_BEND = 0.2


class Network:
    """The graph of a game, with a place for each vertex."""

    def __init__(self, game: Game, lanes: Sequence[Lane]) -> None:
        self.game = game
        self.lanes = lanes
        self.backend = backend_of(game.problem)
        self.has_pairs = isinstance(game.problem, DisjointPaths | Matching)
        self.graph = self._host_graph() if self.has_pairs else self._conflict_graph()

        if self.has_pairs and not self.graph.edges:
            self.places = _layout(networkx.Graph([lane.request for lane in lanes]))
        else:
            self.places = _layout(self.graph)

    def _conflict_graph(self) -> Any:
        graph: Any = networkx.Graph()
        graph.add_nodes_from(lane.request for lane in self.lanes)
        graph.add_edges_from(pair for pair in combinations(graph, 2) if self.backend.clash(*pair))
        return graph

    def _host_graph(self) -> Any:
        """The ends of the pairs. Paths also get their graph, or of a large one the routes in it."""
        problem = self.game.problem
        graph: Any = networkx.Graph()
        graph.add_nodes_from(vertex for lane in self.lanes for vertex in lane.request)
        if not isinstance(problem, DisjointPaths):
            return graph

        if problem.m <= _MAX_EDGES_DRAWN_WHOLE:
            graph.add_edges_from(graph_of(problem).edges)
            return graph
        for lane in self.lanes:
            if lane.request in self.game.accepted:
                route = self.game.accepted.route(lane.request)
            else:
                route = self.backend.only_route(lane.request)
            graph.add_edges_from(pairwise(route or ()))
        return graph

    def _points(self) -> list[Any]:
        return list(self.places.values()) or [(0, 0)]

    def size(self) -> tuple[float, float]:
        """The inches that the picture needs."""
        width, height = numpy.ptp(self._points(), axis=0)
        return max(7, 1.3 * width), max(2.2, min(4.6, 1 + 2 * height), 1 + 1.3 * height)

    def draw(self, axes: Any) -> None:
        for edge in self.graph.edges:
            self._draw_line(axes, edge, color="#d0d0d0", linewidth=1.2)

        lane_of = {} if self.has_pairs else {lane.request: lane for lane in self.lanes}
        for vertex in self.places:
            self._draw_vertex(axes, vertex, lane_of.get(vertex))
        if self.has_pairs:
            for lane in self.lanes:
                self._draw_pair(axes, lane)

        axes.update_datalim(self._points())
        axes.margins(0.12)
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        axes.axis("off")

    def _draw_line(self, axes: Any, vertices: Sequence[Any], **style: Any) -> None:
        xs, ys = zip(*(self.places[vertex] for vertex in vertices), strict=True)
        axes.plot(xs, ys, zorder=1, **style)

    def _draw_vertex(self, axes: Any, vertex: Any, lane: Lane | None) -> None:
        place = self.places[vertex]
        box = {"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": "#555555"}
        if lane is not None:
            box["facecolor"] = FATES[lane.fate].fill
            box["edgecolor"] = FATES[lane.fate].colour
            axes.annotate(
                _caption(lane), place, (0, 11), textcoords="offset points", ha="center", fontsize=8, zorder=5
            )

        ink = "black" if box["facecolor"] == "white" else "white"
        name = label(str(vertex), 16)
        axes.annotate(name, place, ha="center", va="center", bbox=box, color=ink, fontsize=8, zorder=4)

    def _draw_pair(self, axes: Any, lane: Lane) -> None:
        fate = FATES[lane.fate]
        is_held = lane.fate == "held"
        (x0, y0), (x1, y1) = (self.places[vertex] for vertex in lane.request)
        arc = FancyArrowPatch(
            (x0, y0),
            (x1, y1),
            connectionstyle=f"arc3,rad={_BEND}",
            arrowstyle="-",
            color=fate.colour,
            linestyle=fate.line,
            linewidth=3 if is_held else 1.6,
            zorder=2,
        )
        axes.add_patch(arc)

        # The top of the arc lies half as far from the chord as its control point.
        x = (x0 + x1) / 2 + _BEND / 2 * (y1 - y0)
        y = (y0 + y1) / 2 - _BEND / 2 * (x1 - x0)
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        axes.annotate(_caption(lane), (x, y), ha="center", va="center", bbox=box, fontsize=8, zorder=3)

        if is_held and self.backend.has_choice_of_routes:
            route = self.game.accepted.route(lane.request)
            self._draw_line(axes, route or (), color=fate.colour, linewidth=7, alpha=0.2)


def _caption(lane: Lane) -> str:
    if lane.step is None:
        return marks_of(lane)
    return f"{lane.step}. {marks_of(lane)}"


def _layout(graph: Any) -> Places:
    """Put the components side by side on a grid."""
    rank = {vertex: index for index, vertex in enumerate(graph)}
    components = [sorted(part, key=rank.__getitem__) for part in networkx.connected_components(graph)]
    across = max(1, round((1.5 * len(components)) ** 0.5))
    width = 1.6 if len(components) == 1 else 1

    places = {}
    for number, vertices in enumerate(components):
        # A graph of its own, in sorted order, gets the same layout under every hash seed.
        component: Any = networkx.Graph()
        component.add_nodes_from(sorted(vertices, key=order_key))
        component.add_edges_from(graph.edges(vertices))

        row, column = divmod(number, across)
        for vertex, (x, y) in _layout_component(component, width).items():
            places[vertex] = (x + _COMPONENT_SPACING * column, y - _COMPONENT_SPACING * row)
    return places


def _layout_component(graph: Any, width: float) -> Places:
    """A star goes around its centre, a tiny graph on a ring, and any other by springs."""
    edges = len(graph.edges)
    if edges > 2 and edges == len(graph) - 1:
        for centre in graph:
            if graph.degree[centre] == edges:
                return {**_ring([vertex for vertex in graph if vertex != centre]), centre: (0, 0)}

    places = _ring(list(graph))
    if len(graph) < 4:
        return places
    if len(graph) <= _MAX_VERTICES_FOR_SPRINGS:
        places = networkx.spring_layout(graph, pos=places, seed=0, iterations=200)
    return _spread(places, width)


def _ring(vertices: list[Any]) -> Places:
    return dict(networkx.circular_layout(networkx.empty_graph(vertices)))


def _spread(places: Places, width: float) -> Places:
    """Turn a layout to lie along the page, and stretch it to fill its room."""
    points = numpy.array(list(places.values()))
    points -= points.mean(axis=0)
    _, _, directions = numpy.linalg.svd(points, full_matrices=False)
    points = points @ directions.T

    reach = numpy.abs(points).max(axis=0)
    reach = numpy.maximum(reach, reach[0] / 4)  # A path stays flat.
    return dict(zip(places, points / reach * (width, 1), strict=True))

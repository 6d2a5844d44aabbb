"""From a graph file, in any format, to a simple undirected graph."""

from __future__ import annotations

from collections.abc import Callable

from ...errors import AdvgameError, clip
from ...problems.conflict.graph import Graph
from ...util.files import PathLike, read_text
from ..text import counted
from .by_networkx import read_gml, read_graph6, read_graphml, read_sparse6
from .detection import detect
from .labels import convert_labels, tidy_labels
from .listing import FORMATS, GraphKeys, Listing
from .lists import read_adjacency_list, read_edge_list
from .node_link import read_node_link
from .numbered import read_dimacs, read_matrix_market

MAX_GRAPH_BYTES = 64 * 2**20

_READERS: dict[str, Callable[[str, Listing], None]] = {
    "edgelist": read_edge_list,
    "adjlist": read_adjacency_list,
    "graphml": read_graphml,
    "gml": read_gml,
    "json": read_node_link,
    "graph6": read_graph6,
    "sparse6": read_sparse6,
    "dimacs": read_dimacs,
    "mtx": read_matrix_market,
}
_LISTS = ("edgelist", "adjlist")
_WITH_SEVERAL_GRAPHS = ("graphml", "graph6", "sparse6")


def read_graph(source: PathLike, keys: GraphKeys) -> Graph:
    """The graph in a file. Loops are dropped and repeated edges count once, each with a warning."""
    file = read_text(source, MAX_GRAPH_BYTES, long_lines=True)
    name, text, _ = file
    format_ = keys.format or detect(name, text)
    if keys.header and format_ not in _LISTS:
        raise AdvgameError(f"{name} is {FORMATS[format_]}, for which the key header means nothing")
    if keys.index not in (None, 1) and format_ not in _WITH_SEVERAL_GRAPHS:
        raise AdvgameError(
            f"{name} is {FORMATS[format_]}, which holds one graph, so index cannot be {keys.index}"
        )

    listing = Listing(file, keys)
    _READERS[format_](text, listing)
    if not listing.vertices:
        raise AdvgameError(f"{name} has no vertices")

    if format_ in _LISTS:
        tidy_labels(listing)
    listing.remarks += convert_labels(listing, are_declared=format_ not in _LISTS)

    edges = [(a, b) for a, b in listing.edges if a != b]
    loops = [a for a, b in listing.edges if a == b]
    if loops:
        listing.remarks.append(
            f"dropped {counted(len(loops), 'loop')}, the first at the vertex {clip(repr(loops[0]))}"
        )
    graph = Graph(listing.vertices, edges)
    if len(graph.edges) < len(edges):
        listing.remarks.append(f"repeated edges count once; there are {len(edges) - len(graph.edges):,}")

    size = f"{counted(len(graph.vertices), 'vertex', 'vertices')}, {counted(len(graph.edges), 'edge')}"
    listing.report(FORMATS[format_], *listing.details, size)
    return graph

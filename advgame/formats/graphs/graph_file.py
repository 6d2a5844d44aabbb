"""From a graph file to a simple graph. Its content shows its format, or else its name does."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...conflict.problems.graph import Graph
from ...errors import AdvgameError, clip
from ...util.files import PathLike, read_text
from ..text import counted, suffixes_of
from .by_networkx import read_gml, read_graph6, read_graphml, read_node_link, read_sparse6
from .listing import FORMATS, GraphKeys, Listing, convert_labels, tidy_labels, unread
from .lists import read_adjacency_list, read_dimacs, read_edge_list, read_matrix_market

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

_HEAD = 2**16

_SIGNATURES = {
    "graph6": r">>graph6<<",
    "sparse6": r">>sparse6<<|:[?-~]+\s*(?:\n:[?-~]+\s*)*\Z",
    "mtx": r"(?i:%+\s*MatrixMarket)",
    "graphml": r"(?s:<.*?graphml\b)",
    "gml": r"(?:(?:#|Creator\b|Version\b).*\n\s*)*graph\s*\[",
    "json": r"\{\s*\"[^\"]*\"\s*:",
    "dimacs": r"(?:(?:c\b|#|%).*\n\s*)*p[ \t]+[A-Za-z]+[ \t]+\d+[ \t]+\d+",
}
_UNREAD = {
    "GEXF": r"(?s:<.*?gexf\b)",
    "XML or HTML": r"<[?!]|<html",
    "DOT": r"(?:(?://|#).*\n\s*)*(?:strict\s+)?(?:di)?graph\b[^{\n]*\s*\{(?!\s*['}])",
    "digraph6": r">>digraph6<<|&[?-~]+\s*\Z",
    "Pajek": r"(?i:(?:(?:%|\*network).*\n\s*)*\*vertices\s+\d)",
    "TGF": r"(?:\d+[ \t]+[^\d\s].*\n)+#[ \t]*\n\d",
    "LEDA": r"(?:#.*\n\s*)*LEDA\.GRAPH",
    "KONECT's bipartite format, which gives two vertices one number": r"%\s*bip\s",
}
_SUFFIXES = {".graphml": "graphml", ".gml": "gml", ".json": "json", ".adjlist": "adjlist", ".adj": "adjlist"}
_UNREAD_SUFFIXES = {".tgf": "TGF", ".metis": "METIS"}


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


def count_graphs(source: PathLike, keys: GraphKeys) -> int:
    file = read_text(source, MAX_GRAPH_BYTES, long_lines=True)
    listing = Listing(file, keys)
    _READERS[keys.format or detect(file.name, file.text)](file.text, listing)
    return listing.graphs


def detect(name: str, text: str) -> str:
    """The format, as a value of the key ``format``."""
    head = text.lstrip()[:_HEAD]
    for format_, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return format_
    for what, signature in _UNREAD.items():
        if re.match(signature, head):
            raise unread(name, what)

    suffixes = suffixes_of(name)
    for suffix in suffixes:
        if suffix in _SUFFIXES:
            return _SUFFIXES[suffix]
        if suffix in _UNREAD_SUFFIXES:
            raise unread(name, _UNREAD_SUFFIXES[suffix])
    return _by_lines(head, suffixes)


def _by_lines(head: str, suffixes: list[str]) -> str:
    lines = [line.strip() for line in head.split("\n", 50)[:50]]
    lines = [line for line in lines if line and not line.startswith(("#", "%"))]
    if not lines:
        return "edgelist"

    is_one_word = re.fullmatch(r"[!-~]+", lines[0]) and "," not in lines[0]
    if is_one_word and {".s6", ".sparse6"} & set(suffixes):
        return "sparse6"
    if all(map(_is_graph6, lines)) or (is_one_word and {".g6", ".graph6"} & set(suffixes)):
        return "graph6"
    if ".mtx" in suffixes and re.fullmatch(r"(\d+)\s+\1\s+\d+", lines[0]):
        return "mtx"
    if all(re.match(r"[ce](\s|$)", line) for line in lines) and re.fullmatch(r"e\s+\d+\s+\d+", lines[-1]):
        return "dimacs"
    if all(re.match(r"[^\s:]+\s*:(\s|$)|\d+:\d+([\s,]+\d+)*$", line) for line in lines):
        return "adjlist"
    return "edgelist"


def _is_graph6(line: str) -> bool:
    """The first character gives the number of vertices, and that gives the length."""
    if not re.fullmatch(r"[?-~]{2,}", line):
        return False
    if line.startswith("~"):
        return len(line) > 300
    vertices = ord(line[0]) - 63
    pairs = vertices * (vertices - 1) // 2
    return len(line) == 1 + (pairs + 5) // 6

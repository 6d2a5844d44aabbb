"""The formats that networkx writes: GraphML, GML, graph6, sparse6 and node-link JSON."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Hashable, Iterator
from typing import Any
from xml.etree import ElementTree

from ...errors import AdvgameError, clip
from ..text import counted
from .listing import FORMATS, Listing, key

# The opening of the graph, and the strings and comments in which the same words mean nothing.
_GML_OPENING = re.compile(r'"[^"]*"|#.*|(?P<opening>\bgraph\s*\[)')


@contextlib.contextmanager
def parsing(listing: Listing, format_: str) -> Iterator[None]:
    """Turn a library's failure into a refusal. Each parser has errors of its own."""
    try:
        yield
    except (AdvgameError, MemoryError):
        raise
    except Exception as error:
        why = f"{error} is missing" if isinstance(error, KeyError) else clip(str(error), 200)
        raise AdvgameError(f"{listing.name} is not a graph in the {FORMATS[format_]} format: {why}") from None


def _take(graph: Any, listing: Listing) -> None:
    if graph.is_directed():
        listing.note_directions()
    listing.vertices = list(graph.nodes)
    listing.edges = list(graph.edges())


def _pick(count: int, listing: Listing) -> int:
    """Which of a file's graphs to read, from 0."""
    if count == 0:
        raise AdvgameError(f"{listing.name} has no graph")
    if listing.keys.index is None and count > 1:
        raise AdvgameError(
            f"{listing.name} has {count:,} graphs. To read the first, {key('index=1')}; index=all checks each"
        )

    listing.graphs = count
    index = listing.keys.index or 1
    if index > count:
        raise AdvgameError(f"{listing.name} has {counted(count, 'graph')}, so index cannot be {index}")
    if count > 1:
        listing.details.append(f"graph {index:,} of {count:,}")
    return index - 1


def read_graphml(text: str, listing: Listing) -> None:
    import networkx

    with parsing(listing, "graphml"):
        if "<!ENTITY" in text:
            raise ValueError("it declares XML entities")
        # The text is decoded already, whatever its declaration says.
        text = re.sub(r"^\s*<\?xml[^>]*>", "", text).strip()
        root = ElementTree.fromstring(text)
        graphs = root.findall("{*}graph")
        wanted = graphs[_pick(len(graphs), listing)]

        # networkx reads the first graph only, and passes over one that is nested in a node.
        for other in graphs:
            if other is not wanted:
                root.remove(other)
        if len(graphs) > 1:
            text = ElementTree.tostring(root, encoding="unicode")
        graph = networkx.parse_graphml(text)

    lacks_nodes = any(node.get("id") not in graph for node in wanted.iterfind(".//{*}node"))
    lacks_edges = graph.number_of_edges() < len(wanted.findall(".//{*}edge"))
    if (lacks_nodes or lacks_edges) and wanted.find(".//{*}graph") is not None:
        raise AdvgameError(f"{listing.name} has a graph inside a node. Save it without nested graphs")
    _take(graph, listing)


def read_gml(text: str, listing: Listing) -> None:
    """The vertices are named by their labels, or by their ids if the labels do not tell them apart."""
    import networkx

    def prepared(match: re.Match[str]) -> str:
        if match["opening"]:
            return match[0] + " multigraph 1 "  # which allows parallel edges
        # networkx takes a lone quotation mark on a line, also in a comment, for the start of a long string.
        return "" if match[0].startswith("#") else match[0].replace("\n", " ")

    with parsing(listing, "gml"):
        graph: Any = networkx.parse_gml(_GML_OPENING.sub(prepared, text.strip()), label="id")
    _take(graph, listing)

    labels = {
        node: label for node, label in graph.nodes(data="label") if isinstance(label, str | int | float)
    }
    if len(set(labels.values())) == len(graph):
        listing.vertices = list(labels.values())
        listing.edges = [(labels[a], labels[b]) for a, b in listing.edges]
        listing.details.append("vertices named by their labels")
    elif labels:
        listing.details.append("vertices named by their ids, as labels repeat or are missing")
    else:
        listing.details.append("vertices named by their ids")


def read_graph6(text: str, listing: Listing) -> None:
    import networkx

    code = _one_code(text.replace(">>graph6<<", ""), listing)
    with parsing(listing, "graph6"):
        _take(networkx.from_graph6_bytes(_checked(code)), listing)


def read_sparse6(text: str, listing: Listing) -> None:
    import networkx

    code = _one_code(text.replace(">>sparse6<<", ""), listing)
    with parsing(listing, "sparse6"):
        if not code.startswith(":"):
            raise ValueError("it does not begin with a colon")
        body = _checked(code[1:])
        listing.check_size(_stated_vertices(body))
        graph = networkx.from_sparse6_bytes(b":" + body)  # type: ignore[call-overload]  # the stub says str
    _take(graph, listing)


def _one_code(text: str, listing: Listing) -> str:
    codes = [line.strip() for line in text.split("\n") if line.strip() and not line.startswith("#")]
    return codes[_pick(len(codes), listing)]


def _checked(code: str) -> bytes:
    """networkx would take a character below this range for a negative number."""
    stranger = re.search(r"[^?-~]", code)
    if stranger:
        raise ValueError(f"it has the character {stranger[0]!r}")
    return code.encode("ascii")


def _stated_vertices(code: bytes) -> int:
    """The number with which a code begins: one, three or six digits in base 64."""
    if code.startswith(b"~~"):
        digits = code[2:8]
    elif code.startswith(b"~"):
        digits = code[1:4]
    else:
        digits = code[:1]

    count = 0
    for digit in digits:
        count = count * 64 + digit - 63
    return count


def read_node_link(text: str, listing: Listing) -> None:
    """networkx's own reader makes a new vertex of any end that it does not know, so it is not used."""
    with parsing(listing, "json"):
        data = json.loads(text)
        if not isinstance(data, dict):
            raise ValueError("it is no object with nodes and links; for a list of pairs use format=edgelist")
        if data.get("directed"):
            listing.note_directions()

        nodes = [node if isinstance(node, dict) else {"id": node} for node in data["nodes"]]
        links = data["edges" if "edges" in data else "links"]
        listing.vertices = [_label(node.get("id", position)) for position, node in enumerate(nodes)]
        listing.edges = [_ends(link) for link in links]

        ends = dict.fromkeys(end for edge in listing.edges for end in edge)
        if not nodes:
            listing.vertices = list(ends)
        elif not set(ends) <= set(listing.vertices):
            _resolve(list(ends), nodes, listing)


def _label(value: Any) -> Hashable:
    if isinstance(value, dict):
        return _label(value["id"])  # D3 puts the node itself in a link
    if isinstance(value, list):
        return tuple(map(_label, value))
    if value is None:
        raise ValueError("a node is null")
    label: Hashable = value
    return label


def _ends(link: Any) -> tuple[Hashable, Hashable]:
    if isinstance(link, list):
        source, target, *_ = link
        return _label(source), _label(target)
    return _label(link["source"]), _label(link["target"])


def _resolve(ends: list[Hashable], nodes: list[dict[str, Any]], listing: Listing) -> None:
    """Find out by what the links name their nodes, since it is not by their ids as they stand."""
    ids = listing.vertices
    by_text = {str(label): label for label in ids}
    names = [node.get("name") for node in nodes]

    vertex_of: dict[Any, Hashable]
    if len(by_text) == len(ids) and all(str(end) in by_text for end in ends):
        vertex_of = {end: by_text[str(end)] for end in ends}
    elif all(isinstance(name, str) for name in names) and len(set(names)) == len(ids):
        vertex_of = dict(zip(names, ids, strict=True))
    else:
        vertex_of = {}

    # An end that is some node's id could be meant as that, so then positions are not assumed.
    if not set(ends) <= set(vertex_of) and not any(str(end) in by_text for end in ends):
        vertex_of = dict(enumerate(ids))
        listing.details.append("links name the nodes by their positions")

    if not set(ends) <= set(vertex_of):
        stranger = next(end for end in ends if end not in vertex_of and str(end) not in by_text)
        raise AdvgameError(
            f"{listing.name}: a link names the node {clip(repr(stranger))}, which is not listed. "
            "List it under 'nodes', or name the nodes by their ids"
        )
    listing.edges = [(vertex_of[a], vertex_of[b]) for a, b in listing.edges]

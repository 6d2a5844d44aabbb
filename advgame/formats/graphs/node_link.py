"""Node-link JSON, as networkx and D3 write it.

networkx's own reader makes a new vertex of any end that it does not know, so the ends are resolved here.
"""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any

from ...errors import AdvgameError, clip
from .by_networkx import parsing
from .listing import Listing


def read_node_link(text: str, listing: Listing) -> None:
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

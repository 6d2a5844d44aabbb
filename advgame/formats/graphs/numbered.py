"""DIMACS and Matrix Market, which state their size and number their vertices from 1.

networkx has a reader for neither.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...errors import AdvgameError, clip
from .listing import Listing

_GRAPH_PROBLEMS = ("edge", "edges", "col", "clq", "graph", "sp", "tw", "td", "ds", "cep")
_BANNER = re.compile(r"\s*%+\s*matrixmarket(.*)", re.IGNORECASE)


def _rows(text: str, comment: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line that is neither blank nor a comment."""
    is_comment = re.compile(comment).match
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split()
        if fields and not is_comment(fields[0]):
            yield number, fields


def _whole_numbers(fields: list[str], count: int, line: int, listing: Listing) -> list[int]:
    if len(fields) < count or not all(field.isdecimal() and len(field) < 20 for field in fields[:count]):
        raise listing.error(line, f"expected {count} whole numbers, found {clip(' '.join(fields))!r}")
    return list(map(int, fields[:count]))


def _number_vertices(count: int, listing: Listing) -> None:
    listing.check_size(count)
    listing.vertices = list(range(1, count + 1))
    listing.details.append("vertices numbered from 1")


def _edge(fields: list[str], line: int, listing: Listing) -> tuple[int, int]:
    a, b = _whole_numbers(fields, 2, line, listing)
    count = len(listing.vertices)
    if not (1 <= a <= count and 1 <= b <= count):
        raise listing.error(
            line, f"the vertices are numbered from 1 to {count}, but this line joins {a} and {b}"
        )
    return a, b


def _is_symmetric(listing: Listing) -> bool:
    return set(listing.edges) == {(b, a) for a, b in listing.edges}


def read_dimacs(text: str, listing: Listing) -> None:
    """A line "p edge VERTICES EDGES", and a line "e A B" for each edge."""
    rows = _rows(text, comment="[c#%]")
    first_line, first = next(rows, (1, []))
    if first[:1] != ["p"] or len(first) < 2:
        raise listing.error(
            first_line, "a DIMACS graph begins with 'p edge' and its numbers of vertices and edges"
        )
    if first[1].lower() not in _GRAPH_PROBLEMS:
        raise listing.error(
            first_line, f"this DIMACS file is of the kind {clip(first[1])!r}, and no plain graph"
        )
    vertices, stated = _whole_numbers(first[2:], 2, first_line, listing)
    _number_vertices(vertices, listing)

    has_arcs = False
    for line, fields in rows:
        if fields[0] in ("n", "v"):
            listing.ignored["the weights of vertices"].append(line)
            continue
        has_arcs = has_arcs or fields[0] == "a"
        listing.edges.append(_edge(fields[1:] if fields[0] in ("e", "a") else fields, line, listing))

    listed = len(listing.edges)
    if _is_symmetric(listing):
        listing.merge_directions()
    elif has_arcs:
        listing.note_directions("its arcs are not symmetric")

    # Published files count each edge once or from both ends, however they list them.
    distinct = len(set(map(frozenset, listing.edges)))
    if stated not in (listed, distinct, 2 * distinct):
        raise listing.error(first_line, f"this DIMACS file states {stated:,} edges, but lists {listed:,}")


def read_matrix_market(text: str, listing: Listing) -> None:
    """A square matrix in coordinate form, in which each entry but a zero is an edge."""
    banner = _BANNER.match(text)
    words = banner[1].lower().split() if banner else []
    if "array" in words:
        raise AdvgameError(f"{listing.name} is a dense Matrix Market array. Save it in the coordinate form")

    rows = _rows(text, comment="[#%]")
    first_line, first = next(rows, (1, []))
    height, width, stated = _whole_numbers(first, 3, first_line, listing)
    if height != width:
        raise listing.error(first_line, f"a graph's Matrix Market matrix is square, not {height} by {width}")
    _number_vertices(height, listing)

    entries = 0
    for line, fields in rows:
        entries += 1
        edge = _edge(fields, line, listing)
        if fields[2:] and all(re.fullmatch(r"[-+]?[0.]+([eE].*)?", value) for value in fields[2:]):
            listing.ignored["entries that are zero"].append(line)
        else:
            listing.edges.append(edge)
    if entries != stated:
        raise listing.error(
            first_line, f"this Matrix Market file states {stated:,} entries, but has {entries:,}"
        )

    if _is_symmetric(listing):
        listing.merge_directions()
    elif "general" in words and not _is_triangular(listing):
        listing.note_directions("its Matrix Market matrix is not symmetric")


def _is_triangular(listing: Listing) -> bool:
    sides = {a < b for a, b in listing.edges if a != b}
    return len(sides) < 2

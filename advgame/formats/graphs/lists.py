"""Edge lists and adjacency lists, and DIMACS and Matrix Market, for which networkx has no reader."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...errors import AdvgameError, clip
from ..tables import DELIMITER_NAMES, delimiter_of, split
from .listing import Listing, is_integer, key, unread
from .rows import (
    EdgeHeader,
    GraphLine,
    LabelRow,
    check_brackets,
    check_not_counts,
    check_not_header,
    content_lines,
    named_header,
    remove_counts,
    split_row,
    stated_header,
    written_pairs,
)

_SEPARATORS = re.compile(r"[\s,;|:–—-]+")
_TWO_NUMBERS = re.compile(r"\d+[ ,-]+\d+")
_ARROW = re.compile(r"-+>|=>|→|<-")
_WEIGHT = re.compile(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?")


def read_edge_list(text: str, listing: Listing) -> None:
    """Two labels a line, or one for a vertex without an edge."""
    lines = content_lines(text, listing)
    if not lines:
        return

    rows = written_pairs(lines[1:] if listing.keys.header == "yes" else lines, listing)
    if rows is None:
        rows = _delimited_rows(lines, listing)
    for row in rows:
        listing.vertices += row.cells
        if len(row.cells) == 2:
            listing.edges.append((row.cells[0], row.cells[1]))


def _delimited_rows(lines: list[GraphLine], listing: Listing) -> list[LabelRow]:
    """The one or two labels of each row that belongs to the graph."""
    # The first line has no say if there are others, since it may be a header that was typed by hand.
    others_are_split = any(re.search(r"\S[\s,;|]+\S", line.text) for line in lines[1:200])
    delimiter = delimiter_of(line.text for line in (lines[1:] if others_are_split else lines))
    rows = [split_row(line, delimiter) for line in lines]
    listing.details.append(f"split by {DELIMITER_NAMES[delimiter]}")

    header = None
    if listing.keys.header == "yes":
        header = stated_header(lines)
    elif listing.keys.header is None:
        header = named_header(lines, rows)

    if header is not None:
        rows = _below_header(rows, header, listing)
    else:
        rows = _without_header([row for row in rows if row.cells], listing)
    _check_labels(rows, lines, delimiter, listing)
    return rows


def _below_header(rows: list[LabelRow], header: EdgeHeader, listing: Listing) -> list[LabelRow]:
    if all(header.names[at] for at in header.ends):
        listing.details.append(str(header))
    if header.index:
        listing.ignored["text above the header"] = [row.line for row in rows[: header.index]]

    kinds = [at for at, name in enumerate(header.names) if name.lower() == "type"]  # as Gephi writes it
    body = []
    for row in rows[header.index + 1 :]:
        if row.cells == rows[header.index].cells:
            listing.ignored["repeated headers"].append(row.line)
        elif row.cells:
            if any(row.cells[at].lower() == "directed" for at in kinds if at < len(row.cells)):
                listing.note_directions("the type of this edge says", row.line)
            # A row that is too short for its first end gets a blank one, which is refused later.
            labels = [row.cells[at] for at in header.ends if at < len(row.cells)]
            if len(labels) == 1 and len(rows[header.index].cells) < len(header.names):
                raise listing.error(
                    row.line, "this line has one vertex, and the others are not split as the header is"
                )
            body.append(LabelRow(row.line, labels or [""]))
    return body


def _without_header(rows: list[LabelRow], listing: Listing) -> list[LabelRow]:
    if not rows:
        return rows
    if listing.keys.format is None and listing.keys.header is None:
        _check_other_formats(rows, listing)

    for label in rows[0].cells[:2]:
        check_brackets(label, rows[0].line, listing)

    if len(rows) > 1 and rows[-1].cells == ["-1", "-1"]:
        listing.ignored["a mark for the end"].append(rows.pop().line)
    if listing.keys.header == "counts":
        rows = remove_counts(rows, listing)
    elif listing.keys.header is None:
        check_not_counts(rows, listing)
        check_not_header(rows, listing)

    wide = next((row for row in rows if len(row.cells) > 2), None)
    if wide is None:
        return rows
    if listing.keys.format is None and not _has_weights(rows):
        for label in wide.cells:
            check_brackets(label, wide.line, listing)
        raise listing.error(
            wide.line,
            f"expected two vertices, found {len(wide.cells)} fields. To ignore all but the first two, "
            f"{key('format=edgelist')}; "
            f"if each line has a vertex and its neighbours, {key('format=adjlist')}",
        )
    listing.details.append("columns after the second are ignored")
    return [LabelRow(row.line, row.cells[:2]) for row in rows]


def _has_weights(rows: list[LabelRow]) -> bool:
    """Whether a third column has numbers that cannot be vertices, being unlike the labels."""
    if not all(len(row.cells) == 3 and _WEIGHT.fullmatch(row.cells[2]) for row in rows):
        return False
    numbers = [label for row in rows for label in row.cells[:2] if _WEIGHT.fullmatch(label)]
    if not numbers:
        return True
    return all(map(is_integer, numbers)) and not all(is_integer(row.cells[2]) for row in rows)


def _check_other_formats(rows: list[LabelRow], listing: Listing) -> None:
    """Refuse what only looks like a list: arrows, matrices, METIS, or many edges on a line."""
    first, *others = rows
    for row in rows[:50]:
        if any(map(_ARROW.fullmatch, row.cells)) or (len(row.cells) == 1 and _ARROW.search(row.cells[0])):
            raise listing.error(
                row.line, "an arrow is a directed edge. Write its two ends with a space between"
            )

    # The matrix may have labels along its top and its left side.
    size = len(others)
    is_plain = size >= 2 and all(len(row.cells) == size + 1 and _are_bits(row.cells) for row in rows)
    is_labelled = size >= 3 and all(len(row.cells) == size + 1 and _are_bits(row.cells[1:]) for row in others)
    if is_plain or is_labelled:
        raise unread(listing.name, "an adjacency matrix")

    if _is_metis(first, others):
        raise unread(listing.name, "METIS")
    if len(first.cells) == 3 and first.cells == [first.cells[0], first.cells[0], str(len(others))]:
        raise listing.error(
            first.line, f"this looks like the size of a Matrix Market matrix; {key('format=mtx')}"
        )
    if not others and len(first.cells) > 1 and all(map(_TWO_NUMBERS.fullmatch, first.cells)):
        raise listing.error(first.line, "this looks like several edges. Write each on a line of its own")


def _are_bits(cells: list[str]) -> bool:
    return set(cells) <= {"0", "1", "0.0", "1.0"}


def _is_metis(first: LabelRow, others: list[LabelRow]) -> bool:
    """After the numbers of vertices and edges, line i lists the neighbours of vertex i."""
    if first.cells[:1] != [str(len(others))] or len(first.cells) not in (2, 3):
        return False
    arcs = {(str(number), cell) for number, row in enumerate(others, 1) for cell in row.cells}
    return first.cells[1] == str(len(arcs) // 2) and all((b, a) in arcs for a, b in arcs)


def _check_labels(rows: list[LabelRow], lines: list[GraphLine], delimiter: str, listing: Listing) -> None:
    """Refuse labels that show that a line was not split as its author meant."""
    if all(len(row.cells) == 1 for row in rows) and not _are_plain_vertices(rows):
        raise AdvgameError(
            f"{listing.name}: no line has two vertices; line {rows[0].line} is {clip(rows[0].cells[0])!r}. "
            "Write the ends of an edge with a space or a comma between them. "
            f"If the graph has no edge, {key('format=adjlist')}"
        )

    ends = {label for row in rows if len(row.cells) == 2 for label in row.cells}
    quoted = {line.number for line in lines if '"' in line.text}
    for row in rows:
        if not all(row.cells):
            raise listing.error(row.line, "an edge needs two vertices, but one is blank")
        if all(map(str.isalnum, row.cells)):
            continue
        for label in row.cells:
            check_brackets(label, row.line, listing)
        if row.line not in quoted and _is_split_otherwise(row.cells, ends, delimiter):
            raise listing.error(
                row.line,
                f"the other lines are split by {DELIMITER_NAMES[delimiter]}, but this one is not. "
                "Split it in the same way, or put quotation marks around its labels",
            )


def _are_plain_vertices(rows: list[LabelRow]) -> bool:
    """Whether no label can hide an edge: each is one character, or they count up from 0 or 1."""
    labels = {row.cells[0] for row in rows}
    if all(len(label) == 1 for label in labels):
        return True
    return any(labels == set(map(str, range(first, first + len(labels)))) for first in (0, 1))


def _is_split_otherwise(cells: list[str], ends: set[str], delimiter: str) -> bool:
    if len(cells) == 2:
        return delimiter == " " and any(re.search(r"[,;|]|:$", label) for label in cells)
    pieces = _SEPARATORS.split(cells[0])
    if len(pieces) < 2 or cells[0] in ends:
        return False
    return all(map(is_integer, pieces)) or not ends.isdisjoint(pieces)


def read_adjacency_list(text: str, listing: Listing) -> None:
    """A vertex and its neighbours on each line, as in "1 2 3" and "1: [2, 3]"."""
    # As for networkx, a comment begins at any #.
    lines = content_lines(re.sub(r"(?m)(?<=\S)[ \t]+#.*", "", text), listing)
    if listing.keys.header == "yes":
        lines = lines[1:]
    has_colons = bool(lines) and all(line.text.count(":") == 1 for line in lines)
    has_colons = has_colons or any(re.match(r"\s*[^\s:]+\s*:(\s|$)", line.text) for line in lines)

    rows = [LabelRow(line.number, _neighbourhood(line.text, has_colons)) for line in lines]
    rows = [row for row in rows if row.cells]
    if listing.keys.header == "counts" and rows:
        raise listing.error(
            rows[0].line, f"to pass over the first line of an adjacency list, {key('header=yes')}"
        )
    if listing.keys.header is None and rows:
        _check_first_of_adjacency(rows, listing)

    for row in rows:
        for label in row.cells:
            check_brackets(label, row.line, listing)
        vertex, *neighbours = row.cells
        listing.vertices += row.cells
        listing.edges += [(vertex, neighbour) for neighbour in neighbours]
    listing.merge_directions()


def _neighbourhood(text: str, has_colons: bool) -> list[str]:
    if has_colons:
        vertex, _, rest = text.partition(":")
        rest = rest.strip().strip("[]{}")
        delimiter = "," if "," in rest else " "
        cells = [vertex.strip().strip('"'), *split(rest, delimiter)]
        return [cell.strip("'") for cell in cells if cell]

    # A comma inside one of several words, as in "0,0 0,1", is part of a label.
    cells = split(text, " ")
    if len(cells) == 1 or cells[0].endswith((",", ";")):
        cells = split(text, ";" if ";" in text else ",")
    return [cell for cell in cells if cell and not _ARROW.fullmatch(cell)]


def _check_first_of_adjacency(rows: list[LabelRow], listing: Listing) -> None:
    """Refuse a first line with words, above lines with nothing but integers."""
    first, *others = rows
    labels = [label for row in others for label in row.cells]
    if labels and all(map(is_integer, labels)) and not is_integer(first.cells[0]):
        raise listing.error(
            first.line,
            f"{clip(' '.join(first.cells))!r} could be a header or a title, or name vertices. "
            f"If it is a header or a title, {key('header=yes')}; if not, {key('header=no')}",
        )


# DIMACS and Matrix Market, which state their size and number their vertices from 1.
#
# networkx has a reader for neither.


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

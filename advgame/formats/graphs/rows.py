"""Splits the lines of a list into labels, and tells its edges from a header, a title or its size."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import attrs

from ...errors import clip
from ...util.files import MAX_LINE_BYTES, line_too_long
from ..tables import DELIMITERS, RULE, SPREADSHEET_ERROR, header_candidates, is_numbered_header, split
from ..text import squeeze
from .listing import Listing, as_integer, is_integer, key

_COMMENTS = ("#", "%", "sep=", "```", "//")
# As the headers of SNAP's and KONECT's files say it.
_DIRECTED = re.compile(r"\s*[#%]+\s*(asym|directed)\b(?!\s+by\b|\s*[:=]\s*(false|no|0))", re.IGNORECASE)
_ATTRIBUTES = re.compile(r"(?<=\S)[\s,;|]+\"?\{(['\"].*)?\}\"?$")  # as networkx writes them after an edge
_REMARK = re.compile(r"\s#(\s|$)")

_LABEL = r"""'[^']*'|"[^"]*"|[^\s,;'"()\[\]{}]+"""
_PAIR = re.compile(rf"[(\[{{]\s*({_LABEL})\s*[,;\s]\s*({_LABEL})\s*(?:,\s*\{{[^{{}}]*\}}\s*)?[)\]}}]")
_TWO_POINTS = re.compile(r"\([^()]*\)\s*,\s*\([^()]*\)")  # an edge of a grid, as networkx writes it
_DASHED = re.compile(r"(\d+)[-–—](\d+)|(\w+)(?:\s*--\s*|\s+[-–—]\s+)(\w+)")

_ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("u", "v"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
    ("source", "destination"),
    ("start", "end"),
    ("src", "dest"),
    ("fromnodeid", "tonodeid"),
    ("sourceid", "targetid"),
    ("nodea", "nodeb"),
]


class GraphLine(NamedTuple):
    number: int
    text: str


class LabelRow(NamedTuple):
    line: int
    cells: list[str]


def content_lines(text: str, listing: Listing) -> list[GraphLine]:
    """The lines that are neither blank nor comments, without what follows their labels."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_BYTES:
            raise line_too_long(listing.name, number)
        broken = SPREADSHEET_ERROR.search(line)
        if broken:
            raise listing.error(number, f"{broken[0]} is a spreadsheet's error, not a vertex")
        if RULE.fullmatch(line):
            continue
        if line.lstrip().startswith(_COMMENTS):
            if _DIRECTED.match(line):
                listing.note_directions("this comment says", number)
            # "#3,#4" may be an edge, whereas "# 3,4" and "#source,target" are plain comments.
            if re.fullmatch(r"\s*(#\w+[\s,;|]+#\w+|#\d+[\s,;|]+\w+|#\w+[,;|\t]\w+)\s*", line):
                listing.ignored["lines that begin with #; quote a label that does"].append(number)
            continue

        line = _ATTRIBUTES.sub("", _REMARK.split(line, maxsplit=1)[0].rstrip())
        if line.count('"') % 2:
            raise listing.error(number, "a quotation mark is not closed on its line")
        lines.append(GraphLine(number, line.rstrip(",; \t")))
    return lines


def written_pairs(lines: list[GraphLine], listing: Listing) -> list[LabelRow] | None:
    """The edges, if they are all written as in Python, "(1, 2)", or all with a dash, "1-2"."""
    if not lines:
        return None

    dashed = [_DASHED.fullmatch(line.text.strip()) for line in lines]
    if all(dashed):
        listing.details.append("pairs joined by dashes")
        return [
            LabelRow(line.number, [label for label in match.groups() if label])
            for line, match in zip(lines, dashed, strict=True)
            if match
        ]

    if not lines[0].text.lstrip().startswith(("(", "[", "{")):
        return None
    whole = "\n".join(line.text for line in lines)
    # Two pairs with only a space between them are one edge between two points of a grid.
    if re.search(r"[)\]][ \t]+[(\[]", whole) or not re.fullmatch(r"[\s,\[\]{}]*", _PAIR.sub("", whole)):
        return None
    if len(lines) > 1 and all(_TWO_POINTS.fullmatch(line.text.strip()) for line in lines):
        return None

    listing.details.append("pairs in brackets")
    rows = []
    index = 0  # of the line in which the pair begins
    position = 0
    for match in _PAIR.finditer(whole):
        index += whole.count("\n", position, match.start())
        position = match.start()
        rows.append(LabelRow(lines[index].number, [label.strip("'\"") for label in match.groups()]))
    return rows


def split_row(line: GraphLine, delimiter: str) -> LabelRow:
    cells = split(line.text, delimiter)
    if "#" in line.text:
        cells = _without_remark(line.text, cells, delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return LabelRow(line.number, cells)


def _without_remark(text: str, cells: list[str], delimiter: str) -> list[str]:
    """Drop a remark such as "#heavy" after an edge, but not the end of a label such as "Room #2"."""
    before = split(re.split(r"\s#", text, maxsplit=1)[0], delimiter)
    if len(before) >= 2 and all(before[:2]) and (delimiter == " " or all(map(is_integer, before[:2]))):
        return before
    return cells


def check_brackets(label: str, line: int, listing: Listing) -> None:
    """Refuse a label that is the half of something in brackets."""
    for opening, closing in ("()", "[]", "{}", "（）"):
        is_at_an_end = label.startswith(opening) or label.endswith(closing)
        if is_at_an_end and label.count(opening) != label.count(closing):
            raise listing.error(
                line,
                f"{clip(label)!r} has a bracket without its partner. Write two labels a line, without "
                "brackets, or put quotation marks around a whole label with a comma or a space",
            )


@attrs.frozen
class EdgeHeader:
    """The line that names the columns: its index among the lines, and the positions of an edge's ends."""

    index: int
    names: list[str]
    ends: tuple[int, int]

    def __str__(self) -> str:
        first, second = (f"{clip(self.names[at], 40)!r} (column {at + 1})" for at in self.ends)
        return f"edges from {first} to {second}"


def named_header(lines: list[GraphLine], rows: list[LabelRow]) -> EdgeHeader | None:
    """The first line that names two columns in a known way, with names that are no vertices."""
    # A header that was added by hand need not have the delimiter of the edges.
    for candidate in header_candidates([line.text for line in lines], DELIMITERS):
        index = candidate.line - 1
        names = list(candidate.names)
        ends = _known_ends(names)
        if ends is None:
            continue
        others = [row for row in rows if row.cells != rows[index].cells]
        labels = {row.cells[at] for row in others for at in ends if at < len(row.cells)}
        if _are_no_vertices([names[at] for at in ends], labels) and not _has_edges_above(rows, index):
            return EdgeHeader(index, names, ends)
    return None


def _are_no_vertices(names: list[str], labels: set[str]) -> bool:
    """Whether the names are not among the labels, and not like them as "node1" is like "node3"."""
    if names == ["0", "1"]:
        return True  # only found after a blank name, which no edge has
    if any(map(str.isdigit, names[0])) and _shapes(names) <= _shapes(labels):
        return False
    return labels.isdisjoint(names)


def _known_ends(names: list[str]) -> tuple[int, int] | None:
    if len(names) > 2 and is_numbered_header(names):
        return 1, 2
    squeezed = list(map(squeeze, names))
    for one, other in _ENDS:
        if one in squeezed and other in squeezed:
            first, second = sorted((squeezed.index(one), squeezed.index(other)))
            return first, second
    return None


def _has_edges_above(rows: list[LabelRow], index: int) -> bool:
    above = _labels(row for row in rows[:index] if len(row.cells) == 2)
    if index > 0 and index == len(rows) - 1:
        return True
    return bool(above) and not above.isdisjoint(_labels(rows[index + 1 :]))


def _labels(rows: Iterable[LabelRow]) -> set[str]:
    return {label for row in rows for label in row.cells[:2]}


def stated_header(lines: list[GraphLine]) -> EdgeHeader:
    """The first line, which the user calls a header. A first column without a name numbers the rows."""
    splits = (split(lines[0].text, delimiter) for delimiter in DELIMITERS)
    names = next((names for names in splits if len(names) > 1), ["", ""])
    ends = (1, 2) if len(names) > 2 and not names[0] else (0, 1)
    return EdgeHeader(0, names, _known_ends(names) or ends)


@attrs.frozen
class Counts:
    """The numbers in the first ``rows`` rows, read as the size of the graph."""

    rows: int
    vertices: int
    edges: int | None


def counts_in(rows: list[LabelRow]) -> Counts | None:
    """The size of the graph, if the first rows have the form of one: "4 3", "4" and "3", or just "4"."""
    numbers = [list(map(as_integer, row.cells)) for row in rows[:3]]
    first, second, third = [*numbers, [], [], []][:3]
    if not first or first[0] is None or None in first:
        return None
    if len(first) == 2:
        return Counts(1, vertices=first[0], edges=first[1])
    if len(first) == 1 and len(second) != 1:
        return Counts(1, vertices=first[0], edges=None)
    if len(first) == 1 and second[0] is not None and len(third) != 1:
        return Counts(2, vertices=first[0], edges=second[0])
    return None


def _counts_fit(counts: Counts, body: list[LabelRow]) -> bool:
    labels = _labels(body)
    if counts.edges not in (None, len(body)) or counts.vertices < len(labels):
        return False
    numbers = [as_integer(label) or 0 for label in labels]
    return counts.vertices == len(labels) or max(numbers, default=0) <= counts.vertices


def remove_counts(rows: list[LabelRow], listing: Listing) -> list[LabelRow]:
    """The rows below the graph's size. The vertices without an edge go into ``listing``."""
    counts = counts_in(rows)
    if counts is None or not _counts_fit(counts, rows[counts.rows :]):
        raise listing.error(rows[0].line, "these are not the numbers of the vertices and edges that follow")
    body = rows[counts.rows :]
    listing.check_size(counts.vertices)
    listing.details.append("below the size of the graph")

    labels = _labels(body)
    if len(labels) < counts.vertices:
        numbers = set(map(as_integer, labels))
        first = 0 if 0 in numbers else 1
        everyone = range(first, first + counts.vertices)
        if not all(number is not None and number in everyone for number in numbers):
            raise listing.error(
                rows[0].line, "some vertices have no edge, and so no label. List each on a line"
            )
        listing.vertices += [str(number) for number in everyone if number not in numbers]
    return body


def check_not_counts(rows: list[LabelRow], listing: Listing) -> None:
    counts = counts_in(rows)
    if counts is None or len(rows) == counts.rows:
        return
    body = rows[counts.rows :]
    labels = _labels(body)
    alone = [row.cells[0] for row in rows[: counts.rows] if len(row.cells) == 1]
    if alone and labels.issuperset(alone) and counts.vertices == len(labels):
        return  # as vertices or as counts, they give the same graph

    as_graph = f"if they belong to the graph, {key('header=no')}"
    if _counts_fit(counts, body):
        raise listing.error(
            rows[0].line,
            "the first numbers could be the numbers of vertices and edges. "
            f"If they are, {key('header=counts')}; {as_graph}",
        )
    if counts.edges is None and counts.vertices == len(body) and not labels.issuperset(alone):
        raise listing.error(
            rows[0].line, f"this could be the number of edges. If it is, {key('header=yes')}; {as_graph}"
        )


def check_not_header(rows: list[LabelRow], listing: Listing) -> None:
    """Refuse a first row that could be a header or a title."""
    first, *others = rows
    labels = first.cells[:2]
    below = _labels(others)
    text = repr(clip(" ".join(first.cells)))
    # "source,target" gets here only if one of the words is a vertex, too.
    is_usual_header = _known_ends(labels) is not None and labels[0].isalpha() and len(labels[0]) > 1
    if not others or (_shapes(labels) <= _shapes(below) and not is_usual_header):
        return

    numeric = [all(map(is_integer, row.cells[:2])) for row in rows]
    titles = numeric.index(True) if True in numeric else 0
    is_isolated = below.isdisjoint(labels) and any(len(row.cells) > 1 for row in rows)
    is_above_numbers = titles > 0 and all(numeric[titles:])
    if is_above_numbers and titles > 1:
        raise listing.error(
            first.line,
            f"{text} could be a title or name vertices. Begin each line of a title with #; "
            f"if these lines belong to the graph, {key('header=no')}",
        )

    if is_usual_header or is_above_numbers or is_isolated:
        raise listing.error(
            first.line,
            f"{text} could be a header or a title, or name vertices. If it is a header or a title, "
            f"{key('header=yes')}; if it belongs to the graph, {key('header=no')}",
        )


def _shapes(labels: Iterable[str]) -> set[str]:
    """The patterns of the labels, in which "v1" and "v2" agree, and so do "a" and "b"."""
    shapes = set()
    for label in labels:
        if is_integer(label):
            shapes.add("0")
        elif len(label) == 1:
            shapes.add("A" if label.isupper() else "a")
        else:
            shapes.add(re.sub(r"\d+", "0", label))
    return shapes

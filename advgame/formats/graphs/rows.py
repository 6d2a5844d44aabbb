"""Splits the lines of an edge list or an adjacency list into labels."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...errors import clip
from ...util.files import MAX_LINE_BYTES, line_too_long
from ..tables import RULE, SPREADSHEET_ERROR, split
from .labels import is_integer
from .listing import Listing

_COMMENTS = ("#", "%", "sep=", "```", "//")
# As the headers of SNAP's and KONECT's files say it.
_DIRECTED = re.compile(
    r"\s*[#%]+\s*(asym\b|directed(\s+(graph|network)\b|\s*(:\s*(true|yes|1)\s*)?$))", re.IGNORECASE
)
_ATTRIBUTES = re.compile(r"(?<=\S)[\s,;|]+\"?\{(['\"].*)?\}\"?$")  # as networkx writes them after an edge
_REMARK = re.compile(r"\s#(\s|$)")

_LABEL = r"""'[^']*'|"[^"]*"|[^\s,;'"()\[\]{}]+"""
_PAIR = re.compile(rf"[(\[{{]\s*({_LABEL})\s*[,;\s]\s*({_LABEL})\s*(?:,\s*\{{[^{{}}]*\}}\s*)?[)\]}}]")
_TWO_POINTS = re.compile(r"\([^()]*\)\s*,\s*\([^()]*\)")  # an edge of a grid, as networkx writes it
_DASHED = re.compile(r"(\d+)[-–—](\d+)|(\w+)(?:\s*--\s*|\s+[-–—]\s+)(\w+)")


class Line(NamedTuple):
    number: int
    text: str


class LabelRow(NamedTuple):
    line: int
    cells: list[str]


def content_lines(text: str, listing: Listing) -> list[Line]:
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
        lines.append(Line(number, line.rstrip(",; \t")))
    return lines


def written_pairs(lines: list[Line], listing: Listing) -> list[LabelRow] | None:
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


def split_row(line: Line, delimiter: str) -> LabelRow:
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

"""What the readers of graphs share: their keys, the vertices and edges that they find, and their labels."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction

import attrs

from ...conflict.problems.graph import Pair, Vertex
from ...errors import AdvgameError, clip
from ...util.files import FileText
from ..text import InputFile

MAX_VERTICES = 1_000_000  # of a file that only states their number

# The values of the key ``format``, and what messages call each.
FORMATS = {
    "edgelist": "an edge list",
    "adjlist": "an adjacency list",
    "graphml": "GraphML",
    "gml": "GML",
    "json": "node-link JSON",
    "graph6": "graph6",
    "sparse6": "sparse6",
    "dimacs": "DIMACS",
    "mtx": "Matrix Market",
}
_SYNONYMS = {
    "format": {"edges": "edgelist", "g6": "graph6", "s6": "sparse6", "matrixmarket": "mtx"},
    "header": {"true": "yes", "false": "no"},
}
_CHOICES = {"format": tuple(FORMATS), "header": ("yes", "no", "counts"), "directed": ("ignore",)}

# A spreadsheet may write 2 as 2.0 or 2E+00.
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}(\.0+)?|[0-9](\.[0-9]{1,20})?[eE]\+?[0-9]{1,2}")
# Control codes, soft hyphens, and marks without a width. Joiners stay, since they change what is shown.
_INVISIBLE = re.compile(r"[\0-\x08\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069]")
_PADDED = re.compile(r"[-+]?0[0-9]")


@attrs.frozen(kw_only=True)
class GraphKeys:
    """The keys after a file's name, which settle what the file leaves open.

    ``header`` says what the first line of an edge list is, and ``index`` picks one of several graphs.
    """

    format: str | None = None
    header: str | None = None
    index: int | None = None
    directed: str | None = None

    @classmethod
    def of(cls, settings: dict[str, str]) -> GraphKeys:
        index = settings.get("index")
        if index == "all":
            raise AdvgameError("index=all is a range, which only verify, worst, solve and check_each take")
        if index is not None and not (index.isdecimal() and len(index) < 10 and int(index) > 0):
            raise AdvgameError(f"index counts the graphs of a file from 1, and cannot be {clip(index)!r}")
        return cls(
            format=_choice("format", settings),
            header=_choice("header", settings),
            directed=_choice("directed", settings),
            index=None if index is None else int(index),
        )


def _choice(key: str, settings: dict[str, str]) -> str | None:
    if key not in settings:
        return None
    value = settings[key].lower().replace("-", "").replace("_", "")
    value = _SYNONYMS.get(key, {}).get(value, value)
    if value not in _CHOICES[key]:
        raise AdvgameError(
            f"{key} cannot be {clip(settings[key])!r}. Choose from: {', '.join(_CHOICES[key])}."
        )
    return value


def key(setting: str) -> str:
    """How to set a key, for a message."""
    return f"add ,{setting} after the file's name"


class Listing(InputFile):
    """The vertices and edges as a file lists them, with loops and repeats, and how they were read."""

    def __init__(self, file: FileText, keys: GraphKeys) -> None:
        super().__init__(file)
        self.keys = keys
        self.graphs = 1  # how many the file has
        self.vertices: list[Vertex] = []
        self.edges: list[Pair] = []
        self.details: list[str] = []  # what was understood, beyond the format

    def note_directions(self, why: str = "it says so", line: int | None = None) -> None:
        """Refuse a directed graph, unless its directions are to be ignored."""
        if self.keys.directed:
            return
        place = self.name if line is None else f"{self.name}, line {line}"
        raise AdvgameError(
            f"{place}: this is a directed graph, as {why}, and these problems are on undirected ones. "
            f"To ignore the directions, {key('directed=ignore')}"
        )

    def check_size(self, vertices: int) -> None:
        if vertices > MAX_VERTICES:
            raise AdvgameError(f"{self.name} has {vertices:,} vertices, over the limit of {MAX_VERTICES:,}")

    def merge_directions(self) -> None:
        """Count an edge once where the format lists it from both of its ends."""
        self.edges = list({frozenset(edge): edge for edge in self.edges}.values())


def unread(name: str, what: str) -> AdvgameError:
    return AdvgameError(
        f"{name} looks like {what}. That is not read: save the graph as GraphML or as an edge list. "
        f"If it is an edge list already, {key('format=edgelist')}"
    )


def as_integer(label: Vertex) -> int | None:
    """The integer that a text spells, if it does."""
    if not isinstance(label, str):
        return None
    if label.isascii() and label.isdigit() and len(label) <= 40:
        return int(label)

    text = unicodedata.normalize("NFKC", label)
    if not _INTEGER.fullmatch(text):
        return None
    value = Fraction(text)
    return int(value) if value.denominator == 1 else None


def is_integer(label: str) -> bool:
    return as_integer(label) is not None


def tidy_labels(listing: Listing) -> None:
    """Make one vertex of labels that differ only invisibly: in their spaces, or in how accents are coded."""
    tidy = {}
    for label in dict.fromkeys(listing.vertices):
        tidy[label] = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", label)).split())
    odd = [label for label in tidy if tidy[label] != label]
    if not odd:
        return

    listing.remarks.append(f"invisible differences in labels are ignored, as in {clip(ascii(odd[0]))}")
    listing.vertices = list(tidy.values())
    listing.edges = [(tidy[a], tidy[b]) for a, b in listing.edges]


def convert_labels(listing: Listing, *, are_declared: bool) -> list[str]:
    """Make the labels integers if all of them spell one, and return the warnings.

    ``are_declared`` says that the file lists each vertex once, so that no two labels may become one.
    """
    numbers = {label: as_integer(label) for label in listing.vertices}
    words = [label for label, number in numbers.items() if number is None]
    if words:
        if 2 * len(words) < len(numbers):
            return [f"all labels are read as text, since {clip(repr(words[0]))} is no integer"]
        return []

    warnings = []
    spelling: dict[int | None, str] = {}
    for label, number in numbers.items():
        other = spelling.setdefault(number, label)
        if other == label:
            continue
        if are_declared or _PADDED.match(label) or _PADDED.match(other):
            return [f"all labels are read as text, since {other!r} and {label!r} would be one integer"]
        warnings = [f"labels that spell one integer are one vertex, such as {other!r} and {label!r}"]

    listing.vertices = list(numbers.values())
    listing.edges = [(numbers[a], numbers[b]) for a, b in listing.edges]
    return warnings

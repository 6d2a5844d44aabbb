"""What the readers of graphs share: their keys, and the vertices and edges that they find."""

from __future__ import annotations

import attrs

from ...errors import AdvgameError, clip
from ...problems.conflict.graph import Pair, Vertex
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

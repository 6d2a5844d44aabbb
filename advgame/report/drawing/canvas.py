"""Figures: one style, no global state, and users' text never read as mathematics."""

from __future__ import annotations

import contextlib
import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from ...errors import clip
from ..blocks import Frame
from ..lanes import Lane

DOTS_PER_INCH = 160

_STYLE: Any = {
    "axes.formatter.use_mathtext": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3 fonts.
    "svg.hashsalt": "advgame",
    "text.parse_math": False,
    "text.usetex": False,
}

# Without a date in it, the same figure gives the same bytes.
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

_TITLE_POINTS = 10
_LEGEND_POINTS = 8
_LETTER_WIDTH = 0.6 / 72  # in inches for each point of the font's size, on the generous side
_LEGEND_KEY_INCHES = 0.45


@contextlib.contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class _Figure(Figure):
    """A figure that a notebook shows although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def new_axes(frame: Frame, size: tuple[float, float] = (7, 4), title: str = "") -> tuple[Figure, Any]:
    """A figure and its axes. The plot's own ``size`` and ``title`` count unless the frame has others."""
    figure = _Figure(figsize=frame.size or size, layout="constrained")
    if frame.title is not None:
        title = frame.title

    # The title has a row of its own across the whole figure, which no legend enters.
    if title:
        letters = int(figure.get_figwidth() / (_TITLE_POINTS * _LETTER_WIDTH))
        lines = [textwrap.fill(line, letters, break_on_hyphens=False) for line in title.split("\n")]
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=_TITLE_POINTS)
    return figure, figure.subplots()


def legend_below(figure: Figure, handles: Sequence[Any]) -> None:
    """Put a legend under the axes, in as many columns as have room."""
    widths = [
        _LEGEND_KEY_INCHES + len(handle.get_label()) * _LEGEND_POINTS * _LETTER_WIDTH for handle in handles
    ]
    widest_first = sorted(widths, reverse=True)
    columns = len(handles)
    while columns > 1 and sum(widest_first[:columns]) > figure.get_figwidth():
        columns -= 1

    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=columns,
        fontsize=_LEGEND_POINTS,
        columnspacing=1,
        handlelength=1.8,
    )


def label(text: str, width: int = 44) -> str:
    """A name that fits. Its end is kept, since that is where files and parameters differ."""
    text = "".join(mark if mark.isprintable() else " " for mark in text)
    if len(text) > width:
        head = width // 3
        text = clip(text, head) + text[head - width :]
    if text.startswith("_"):
        return " " + text  # A legend would leave it out.
    return text


def render(figure: Figure, suffix: str) -> bytes:
    """The content of a PDF, PNG or SVG file."""
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=suffix, dpi=DOTS_PER_INCH, metadata=_UNDATED.get(suffix))
    return buffer.getvalue()


class Fate(NamedTuple):
    """The words in the legend, the colour of a line, that of an area, and the style of a line."""

    words: str
    colour: str
    fill: str
    line: Literal["-", "--"]


def _solid(words: str, colour: str) -> Fate:
    return Fate(words, colour, fill=colour, line="-")


FATES = {
    "held": _solid("held", "#0072b2"),
    "revoked": _solid("revoked", "#cc79a7"),
    "rejected": _solid("rejected", "#d55e00"),
    "blocked": _solid("blocked", "#999999"),
    "unplayed": _solid("not decided", "#000000"),
    "absent": Fate("predicted, never came", "#009e73", fill="white", line="--"),
}


def marks_of(lane: Lane) -> str:
    marks = []
    if lane.predicted:
        marks.append("P")
    if lane.optimal:
        marks.append("★")
    return " ".join(marks)

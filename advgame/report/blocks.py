"""What reports are made of. A paragraph is plain text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Link(str):
    """A cell of a table. In a report it leads to the file ``target``, and anywhere else it is plain text."""

    target: str

    def __new__(cls, text: str, target: str) -> Link:
        link = super().__new__(cls, text)
        link.target = target
        return link


@attrs.frozen
class Table:
    """Cells of text. ``numeric`` has the positions of the columns that align to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()
    notes: Sequence[str] = ()


@attrs.frozen
class Code:
    """Text whose lines and spaces must stay as they are."""

    text: str


@attrs.frozen
class Frame:
    """The title of a figure, and its size in inches. None leaves either to the plot."""

    title: str | None = None
    size: tuple[float, float] | None = None


@attrs.frozen
class Picture:
    """A plot that is yet to be drawn. If it is ``saved``, a report keeps it in files of its ``name``.

    With a ``narrow`` size, in inches, it is drawn a second time for the screen of a phone.
    """

    name: str
    caption: str
    draw: Callable[[Frame], Figure]
    saved: bool = False
    narrow: tuple[float, float] | None = None


Part: TypeAlias = str | Table | Code | Picture


@attrs.frozen
class Page:
    """A file beside the report, and the template and the values that make it. Its text is then filtered."""

    file: str
    template: str
    values: Mapping[str, Any]
    for_its_reader: Callable[[str], str] = str


@attrs.frozen
class Section:
    """A heading and what stands under it. ``seeds`` is for the page's section on how to reproduce it.

    ``pages`` gives the files that its links lead to.
    """

    heading: str
    parts: Sequence[Part]
    seeds: str = ""
    pages: Callable[[], Iterable[Page]] = tuple

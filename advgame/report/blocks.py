"""The one ``view`` of a result, and the blocks of which it is made. A paragraph is plain text."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import attrs

from ..errors import AdvgameError, clip
from .findings import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Medium(NamedTuple):
    """What a view is for. ``in_full`` asks for all that is usually left out, and a person sees a screen."""

    name: Literal["terminal", "page", "notebook", "figure"]
    in_full: bool = False
    is_screen: bool = False

    @property
    def is_terminal(self) -> bool:
        return self.name == "terminal"

    @property
    def is_html(self) -> bool:
        return self.name in ("page", "notebook")


PAGE = Medium("page")
NOTEBOOK = Medium("notebook")
FIGURE = Medium("figure")


class Line:
    """Pairs of text and the style that it has in a terminal."""

    def __init__(self, *pieces: tuple[str, str]) -> None:
        self.pieces = pieces

    def __str__(self) -> str:
        return "".join(text for text, _ in self.pieces)


def styled(text: str, style: str) -> Line:
    return Line((text, style))


@attrs.frozen
class Facts:
    """Pairs of a name and its text. A terminal sets them back if they are an ``aside``."""

    pairs: Sequence[tuple[str, str]]
    aside: bool = False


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

    ``plotter`` names a function in ``drawing``, which is given the ``arguments`` and a ``Frame``.
    With a ``narrow`` size, in inches, it is drawn a second time for the screen of a phone.
    """

    name: str
    caption: str
    plotter: str
    arguments: tuple[Any, ...]
    saved: bool = False
    narrow: tuple[float, float] | None = None

    def draw(self, frame: Frame) -> Figure:
        """Only now is matplotlib loaded."""
        figure: Figure = pkgutil.resolve_name(f"advgame.report.drawing.{self.plotter}")(
            *self.arguments, frame
        )
        return figure


@attrs.frozen
class Page:
    """A file beside the report, and the template and the values that make it. Its text is then filtered."""

    file: str
    template: str
    values: Mapping[str, Any]
    for_its_reader: Callable[[str], str] = str


@attrs.frozen
class Heading:
    """It begins a section of a page. If the ``text`` is a sentence, the section has a shorter ``title``.

    ``seeds`` is for the page's part on how to reproduce it, and ``pages`` gives the files that links lead to.
    """

    text: str
    title: str = ""
    seeds: str = ""
    pages: Callable[[], Iterable[Page]] = tuple


# A terminal leaves pictures out. A page lists all findings together, and then the sections.
Block: TypeAlias = str | Line | Heading | Facts | Table | Code | Picture | Finding


@singledispatch
def view(result: object, medium: Medium) -> Iterator[Block]:
    """The blocks that show a result. Each kind of result registers its own function."""
    if medium.is_html:
        raise AdvgameError(
            "a report shows what advgame returns, such as games, verdicts and sweeps, "
            f"not {clip(repr(result))}"
        )
    yield str(result)


def pictures_of(result: object) -> list[Picture]:
    """The plots of a result, the main one first."""
    return [block for block in view(result, FIGURE) if isinstance(block, Picture)]


class Section(NamedTuple):
    heading: Heading
    blocks: list[Block]


def sections_of(blocks: Iterable[Block]) -> Iterator[Section | Finding]:
    """Each heading with what stands under it. A finding stands by itself."""
    section = Section(Heading(""), [])
    for block in (*blocks, Heading("")):
        if not isinstance(block, Heading | Finding):
            section.blocks.append(block)
            continue
        if section.blocks:
            yield section
        if isinstance(block, Finding):
            yield block
            section = Section(Heading(""), [])
        else:
            section = Section(block, [block.text] if block.title else [])

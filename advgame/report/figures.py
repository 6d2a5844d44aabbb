"""The plots of a result as matplotlib figures and as files, and lengths on paper, as users give them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..errors import AdvgameError, clip, suggest
from ..util.files import PathLike, as_path, writing
from ..util.numbers import exact
from .blocks import Frame, Picture, pictures_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "in": 2.54, "pt": 2.54 / 72.27}
_MIN_INCHES = 1
_MAX_INCHES = 50
_MIN_TREE_CM = 6
_MAX_TREE_CM = 100


def convert(length: float, unit: str, to: str) -> float:
    return length * (_CENTIMETRES[unit] / _CENTIMETRES[to])


def read_length(value: object, name: str, unit: str) -> float:
    """A length in ``unit``, which is also the unit of a bare number."""
    if isinstance(value, str) and value.strip()[-2:] in _CENTIMETRES:
        text = value.strip()
        return convert(float(exact(text[:-2], name)), text[-2:], unit)
    return float(exact(value, name))


def read_size(size: object) -> tuple[float, float] | None:
    """A width and a height in inches, from a pair or from text such as ``"3.3x2.4"``."""
    if size is None:
        return None
    sides = re.split("[x×,]", size) if isinstance(size, str) else size
    if not isinstance(sides, list | tuple) or len(sides) != 2:
        raise AdvgameError(
            f"size must be a width and a height, as in 3.3x2.4 (inches) or 8cmx6cm, not {clip(repr(size))}"
        )

    width, height = (read_length(side, "a side of the figure", "in") for side in sides)
    if min(width, height) < _MIN_INCHES or max(width, height) > _MAX_INCHES:
        raise AdvgameError(
            f"the sides of a figure must be from {_MIN_INCHES} to {_MAX_INCHES} inches, "
            f"not {width:g} and {height:g}"
        )
    return width, height


def read_width(width: object) -> float:
    """The width of a case tree in centimetres."""
    centimetres = read_length(width, "width", "cm")
    if not _MIN_TREE_CM <= centimetres <= _MAX_TREE_CM:
        raise AdvgameError(f"width must be from {_MIN_TREE_CM} to {_MAX_TREE_CM} cm, not {centimetres:g} cm")
    return centimetres


FORMATS = ("pdf", "png", "svg")


def figure(
    result: object,
    plot: str | None = None,
    *,
    title: str | None = None,
    size: Sequence[float | str] | str | None = None,
) -> Figure:
    """A plot of a result as a matplotlib figure, which you can change and save.

    Args:
        result: A game, a counterexample or a verdict with one, a worst case, a frontier, a sweep, or
            the results of a tournament.
        plot: The name of the plot, where the result has several. By default it is the first.
        title: The title in place of the plot's own. With "" there is none.
        size: The width and the height in inches. A side may also be text with a unit, such as "8.5cm".

    >>> from advgame import play
    >>> drawn = figure(play("greedy", "phases"), title="Greedy", size=(3.3, 2.5))
    >>> drawn.get_suptitle(), drawn.get_size_inches().tolist()
    ('Greedy', [3.3, 2.5])
    """
    if title is not None and not isinstance(title, str):
        raise AdvgameError(f"title must be text, not {clip(repr(title))}")
    frame = Frame(title, read_size(size))

    pictures: dict[str, Picture] = {}
    for picture in pictures_of(result):
        pictures.setdefault(picture.name, picture)
    if not pictures:
        raise AdvgameError(
            f"there is no plot of {clip(repr(result))}; give a game, a counterexample, a worst case, "
            "a frontier, a sweep or the results of a tournament first"
        )
    if plot is None:
        plot = next(iter(pictures))
    if plot not in pictures:
        raise AdvgameError(f"this result has no plot {clip(repr(plot))}. {suggest(str(plot), pictures)}")
    return pictures[plot].draw(frame)


def draw(
    game: object,
    path: PathLike,
    *,
    plot: str | None = None,
    title: str | None = None,
    size: Sequence[float | str] | str | None = None,
) -> None:
    """Save a plot of a result as PDF, PNG or SVG.

    Args:
        game: A game, or any other result that ``figure`` takes.
        path: The file. The end of its name says which format it has.
        plot: The name of the plot, as in ``figure``.
        title: The title, as in ``figure``.
        size: The width and the height, as in ``figure``.

    >>> from advgame import play
    >>> draw(play("greedy", "phases"), "game.pdf", title="", size=("8.5cm", "6cm"))
    """
    save_figure(figure(game, plot, title=title, size=size), path)


def format_of(path: PathLike) -> str:
    suffix = as_path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise AdvgameError(f"cannot draw to {path}: the name must end in .pdf, .png or .svg")
    return suffix


def save_figure(drawn: Figure, path: PathLike) -> None:
    from .drawing.canvas import render

    content = render(drawn, format_of(path))
    with writing(path, binary=True) as file:
        file.write(content)

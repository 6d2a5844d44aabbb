"""The plots of a result, as matplotlib figures and as files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..errors import AdvgameError, clip, suggest
from ..util.files import PathLike, as_path, writing
from .blocks import Frame, Picture, pictures_of
from .lengths import read_size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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

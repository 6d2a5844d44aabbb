"""The plots of each kind of result, as matplotlib figures and as files."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import attrs

from ..errors import AdvgameError, clip, suggest
from ..online.problem import OnlineProblem
from ..util.files import PathLike, as_path, writing
from . import words
from .blocks import Frame, Picture
from .dispatch import ByKind
from .findings import Finding, MarkedFrontier
from .lanes import game_of
from .lengths import read_size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..check.frontier import Frontier
    from ..claims.counterexample import Counterexample
    from ..claims.verdict import Verdict, WorstCase
    from ..experiments.sweeps.results import Sweep
    from ..experiments.tournaments.results import Results
    from ..game.record import Game

FORMATS = ("pdf", "png", "svg")

_NARROW = (3.9, 4.2)  # inches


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

    pictures = {picture.name: picture for picture in pictures_of(result)}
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


@ByKind
def pictures_of(result: object) -> list[Picture]:
    """The plots of a result, the main one first. Each kind that has any registers its own function."""
    return []


def game_picture(played: Game | Counterexample, caption: str, name: str = "game") -> Picture:
    from .drawing.games import game_figure

    return Picture(name, caption, partial(game_figure, played))


@pictures_of.register
def _game_pictures(game: Game) -> list[Picture]:
    return [game_picture(game, f"{game.algorithm} against {game.adversary}: {words.scores(game)}.")]


@pictures_of.register
def _counterexample_pictures(found: Counterexample) -> list[Picture]:
    return [game_picture(found, f"The counterexample for {game_of(found).algorithm}: {words.scores(found)}.")]


@pictures_of.register
def _verdict_pictures(verdict: Verdict) -> list[Picture]:
    if verdict.tight is not None:
        caption = f"{words.tight(verdict.tight)} {words.scores(verdict.tight)}."
        return [game_picture(verdict.tight, caption)]
    return pictures_of(verdict.counterexample)


@pictures_of.register
def _finding_pictures(finding: Finding) -> list[Picture]:
    from ..check.frontier import Frontier

    if isinstance(finding.detail, Frontier):
        return pictures_of(MarkedFrontier(finding.detail, finding.points))
    return pictures_of(finding.verdict) + pictures_of(finding.detail)


@pictures_of.register
def _worst_case_pictures(worst: WorstCase) -> list[Picture]:
    from .drawing import plots

    what = "A game that comes nearer to the ratio with each turn" if worst.witness.cycle else "A worst case"
    witness = game_picture(worst.witness, f"{what}: {words.scores(worst.witness)}.")
    if isinstance(worst.witness.problem, OnlineProblem) and len(worst.by_eta) < 2:
        return [witness]

    by_eta = partial(plots.ratio_against_eta, worst)
    return [witness, Picture("ratio-eta", "The worst ratio for each value of the error.", by_eta)]


@pictures_of.register
def _frontier_pictures(frontier: Frontier) -> list[Picture]:
    return pictures_of(MarkedFrontier(frontier, {}))


@pictures_of.register
def _marked_frontier_pictures(marked: MarkedFrontier) -> list[Picture]:
    from .drawing import plots

    caption = f"The best strict ratio is {marked.frontier.ratio}, over {marked.frontier.scope}."
    return [Picture("frontier", caption, partial(plots.frontier_plot, marked), saved=True)]


@pictures_of.register
def _sweep_pictures(sweep: Sweep) -> list[Picture]:
    from .drawing import plots

    bands = ""
    if len({row.seed for row in sweep.rows}) > 1:
        bands = " Lines are means over the seeds, and bands reach from the least to the greatest."

    pictures = []
    for errors in dict.fromkeys(row.errors for row in sweep.rows):
        for value in ("profit", "ratio"):
            caption = f"{value.title()} against γ, with {words.KINDS_OF_ERROR[errors]}.{bands}"
            plot = partial(plots.sweep_plot, sweep, errors, ratio=value == "ratio")
            pictures.append(Picture(f"sweep-{errors}-{value}", caption, plot, saved=True, narrow=_NARROW))
    return pictures


@pictures_of.register
def _tournament_pictures(results: Results) -> list[Picture]:
    from ..experiments.tournaments.results import run_of
    from .drawing import plots

    if not results.adversaries:  # Only the grades were asked for, and there was no counterexample.
        return []

    heat = "The mean ratio of each algorithm against each adversary."
    if any(pair.status not in ("ok", "n/a") for pair in results.pairs):
        heat += " A ! marks a pair with faults."
    if len(results.algorithms) > plots.MAX_HEAT_ROWS or len(results.adversaries) > plots.MAX_HEAT_COLUMNS:
        heat += " Only the first are shown."
    ratios = "Each mark is a game."
    if run_of(results).has_paper_lines:
        ratios += " The lines are the bounds of TrustGreedy on a path, and of Trust."

    pictures = [
        Picture("heat-map", heat, partial(plots.heat_map, results)),
        Picture("ratio-gamma", ratios, partial(plots.ratio_against_gamma, results), narrow=_NARROW),
        Picture(
            "profit-gamma",
            f"The same games by {words.AMOUNTS[run_of(results).goal]}.",
            partial(plots.profit_against_gamma, results),
        ),
    ]
    if any(standing.consistency is not None for standing in results.standings):
        caveat = "As seen in these games only; the true values can be worse."
        plot = partial(plots.trade_off, results)
        pictures.append(Picture("consistency-robustness", caveat, plot, narrow=_NARROW))
    return [attrs.evolve(picture, saved=True) for picture in pictures]

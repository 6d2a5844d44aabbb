"""One game as a picture: a timeline of intervals, a graph, or the totals step by step."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...claims.counterexample import Counterexample
from ...conflict.problems.intervals import IntervalScheduling
from ...game.problem import backend_of
from ...game.record import Game
from ...online.game import each_move
from ..blocks import Frame
from ..lanes import MAX_LANES, Lane, columns_of, game_of, has_lanes, lanes_of
from ..words import without_absolute_paths
from .canvas import FATES, label, legend_below, marks_of, new_axes, styled

_DIGITS_ON_AN_AXIS = 60
_MAX_DRAWN_STEPS = 2000


@styled()
def game_figure(played: Game | Counterexample, frame: Frame) -> Figure:
    game = game_of(played)
    title = f"{label(without_absolute_paths(game.algorithm))}: ALG {game.alg}"
    if game.alg != played.alg:
        title += f" (E[ALG] {played.alg})"
    title += f", OPT {played.opt}, η {played.eta}"

    if not has_lanes(game.problem):
        figure, axes = new_axes(frame, size=(7, 2.8), title=title)
        _draw_totals(axes, game)
        legend_below(figure, axes.get_lines())
        return figure

    lanes, note = lanes_of(played)
    if isinstance(game.problem, IntervalScheduling):
        figure, axes = new_axes(frame, size=(7, 1.4 + 0.2 * max(len(lanes), 2)), title=title)
        _draw_timeline(axes, lanes)
    else:
        from .networks import Network

        network = Network(game, lanes)
        figure, axes = new_axes(frame, size=network.size(), title=title)
        network.draw(axes)

    # The note stays under any title, since without it a part would pass for the whole game.
    if note:
        axes.set_title(note, loc="left", fontsize=8)
    legend_below(figure, _legend(lanes))
    return figure


def _draw_totals(axes: Any, game: Any) -> None:
    moves = list(islice(each_move(game), _MAX_DRAWN_STEPS))
    steps = range(len(moves) + 1)
    algs = [0.0, *(float(move.alg) for move in moves)]
    opts = [0.0, *(float("nan") if move.opt is None else float(move.opt) for move in moves)]
    marker = "o" if len(moves) <= MAX_LANES else ""
    axes.plot(steps, algs, color="#0072b2", marker=marker, markersize=4, label="ALG")
    axes.plot(steps, opts, color="#555555", marker=marker, markersize=2, linestyle="--", label="OPT")

    axes.set(xlabel="requests", ylabel="cost" if backend_of(game.problem).minimizes else "gain")
    axes.locator_params(integer=True)
    axes.grid(color="#ececec")
    if len(moves) < len(game.requests):
        axes.set_title(f"the first {len(moves):,} of {len(game.requests):,} requests", loc="left", fontsize=8)


def _legend(lanes: Sequence[Lane]) -> list[Any]:
    occurring = {lane.fate for lane in lanes}
    handles: list[Any] = [
        Patch(facecolor=fate.fill, edgecolor=fate.colour, linestyle=fate.line, label=fate.words)
        for name, fate in FATES.items()
        if name in occurring
    ]
    return [*handles, Line2D([], [], linestyle="", label="P predicted   ★ in OPT")]


def _labelled(columns: Mapping[int, int], digit: float) -> list[int]:
    """The end points whose labels have room beside each other. ``digit`` is the width of one, in columns."""
    points: list[int] = []
    for point, column in sorted(columns.items()):
        if not points or column - columns[points[-1]] >= digit * len(str(point)):
            points.append(point)
    return points


def _draw_timeline(axes: Any, lanes: Sequence[Lane]) -> None:
    columns, to_scale = columns_of(lanes)
    for row, lane in enumerate(lanes):
        start, end = (columns[point] for point in lane.request)
        fate = FATES[lane.fate]
        axes.barh(
            row, end - start, height=0.62, left=start, color=fate.fill, edgecolor=fate.colour, ls=fate.line
        )
        axes.annotate(marks_of(lane), (end, row), (4, 0), textcoords="offset points", va="center", fontsize=8)

    steps = [f"{lane.step}." if lane.step else "–" for lane in lanes]
    axes.set_yticks(range(len(lanes)), steps, fontsize=8)
    axes.set(ylim=(max(len(lanes), 1) - 0.4, -0.6), ylabel="arrival")

    span = max(columns.values(), default=1)
    ticks = _labelled(columns, span / (_DIGITS_ON_AN_AXIS * axes.figure.get_figwidth() / 7))
    axes.set_xticks([columns[point] for point in ticks], [str(point) for point in ticks], fontsize=8)
    axes.set_xlim(-0.02 * span, 1.08 * span)
    if not to_scale:
        axes.set_xlabel("end points in order, not to scale")

    axes.grid(axis="x", color="#e4e4e4")
    axes.set_axisbelow(True)

"""The plots of tournaments, sweeps, frontiers and worst cases."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from pathlib import PurePath
from statistics import fmean
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ...check.frontier import Frontier
from ...claims.verdict import WorstCase
from ...experiments.sweeps.results import Sweep, SweepRow
from ...experiments.tournaments.results import Results, run_of
from ...experiments.tournaments.standings import Standing
from ..blocks import Frame
from ..experiments import MAX_HEAT_COLUMNS, MAX_HEAT_ROWS
from ..findings import MarkedFrontier
from ..words import AMOUNTS, KINDS_OF_ERROR
from .canvas import label, legend_below, new_axes, styled

_MAX_MARKS_OF_A_PAIR = 200
_MAX_MARKS_OF_AN_ALGORITHM = 2000

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c6d31")
_MARKERS = "osD^vP*X"
_GREY = "#555555"
_GAMMA = "γ = η / OPT"
_FROM_0_TO_1 = (-0.04, 1.04)
_INCHES_FOR_A_LEGEND_BESIDE = 6


def look(rank: int, name: str) -> dict[str, Any]:
    """The leading algorithms have a colour and a marker each; the rest are grey."""
    if rank >= len(_COLOURS):
        is_first_grey = rank == len(_COLOURS)
        return {"color": "#bbbbbb", "marker": ".", "label": "others" if is_first_grey else None, "zorder": 1}
    return {
        "color": _COLOURS[rank],
        "marker": _MARKERS[rank],
        "label": label(name, 32),
        "markerfacecolor": "none",
        "markersize": 10 - 0.6 * rank,
    }


def finish(figure: Figure, axes: Any, **settings: Any) -> Figure:
    """Label the axes, and add the grid and the legend."""
    axes.set(**settings)
    axes.grid(color="#ececec")

    handles, _ = axes.get_legend_handles_labels()
    if handles and figure.get_figwidth() >= _INCHES_FOR_A_LEGEND_BESIDE:
        # This legend belongs to the axes, so it stays below the title.
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    elif handles:
        legend_below(figure, handles)
    return figure


def _ratio_axis(ratios: Iterable[float]) -> tuple[float | None, float | None]:
    """Shares of the best profit are drawn from 0 to 1. Other ratios, as of costs, find their own range."""
    if all(0 <= ratio <= 1 for ratio in ratios):
        return _FROM_0_TO_1
    return None, None


def _draw_bounds(axes: Any) -> None:
    axes.plot([0, 1], [1, 0], color=_GREY, linestyle="--", linewidth=1, label="1 − γ")
    axes.plot([0, 0.5], [1, 0], color=_GREY, linestyle=":", linewidth=1, label="1 − 2γ")


def _scatter(axes: Any, spots: set[tuple[float, float]], **style: Any) -> None:
    ordered = sorted(spots)
    axes.plot([x for x, _ in ordered], [y for _, y in ordered], linestyle="", **style)


@styled()
def heat_map(results: Results, frame: Frame) -> Figure:
    rows = [standing.algorithm for standing in results.standings][:MAX_HEAT_ROWS]
    columns = results.adversaries[:MAX_HEAT_COLUMNS]
    pairs = {(pair.algorithm, pair.adversary): pair for pair in results.pairs}
    figure, axes = new_axes(frame, size=(max(6, 3.2 + 0.55 * len(columns)), 1.9 + 0.3 * len(rows)))

    shades = [[_shade(pairs[row, column]) for column in columns] for row in rows]
    image = axes.imshow(shades, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    scale = {"max": "mean ratio", "min": "1 / mean ratio", "mixed": "mean ratio, or 1 / that for costs"}
    figure.colorbar(image, ax=axes, label=scale[run_of(results).goal], aspect=max(12, len(rows)))

    for y, row in enumerate(rows):
        for x, column in enumerate(columns):
            text, colour = _heat_cell(pairs[row, column])
            axes.text(x, y, text, ha="center", va="center", fontsize=8, color=colour)

    adversaries = [label(name, 34) for name in columns]
    axes.set_xticks(range(len(columns)), adversaries, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(rows)), [label(name, 34) for name in rows])
    return figure


def _shade(pair: Standing) -> float:
    """Darker is better, for costs too."""
    if pair.mean_ratio is None:
        return float("nan")
    if pair.goal == "min":
        return float(1 / pair.mean_ratio)
    return float(pair.mean_ratio)


def _heat_cell(pair: Standing) -> tuple[str, str]:
    """The text of a cell, and its colour."""
    dark = "#222222"
    if pair.mean_ratio is None:
        if pair.status == "ok":
            return "–", dark
        return pair.status, dark if pair.status == "n/a" else "#b3261e"

    text = f"{float(pair.mean_ratio):.2f}"
    if pair.adaptive:
        text += "†"
    if pair.status != "ok":
        text += "!"
    return text, "white" if _shade(pair) > 0.55 else dark


class _Mark(NamedTuple):
    """One game of a tournament."""

    gamma: float
    ratio: float
    alg: float
    opt: float


def _marks(results: Results) -> dict[str, list[_Mark]]:
    """The games of each algorithm, the best algorithm first."""
    marks: dict[str, list[_Mark]] = {standing.algorithm: [] for standing in results.standings}
    run = run_of(results)
    for name in results.algorithms:
        for pair in run.pairs_of(name):
            for game in islice(run.distinct_games(pair), _MAX_MARKS_OF_A_PAIR):
                alg, opt, eta = game.row.scores
                if opt and alg is not None and eta is not None:
                    marks[name].append(_Mark(float(eta / opt), float(alg / opt), float(alg), float(opt)))
        del marks[name][_MAX_MARKS_OF_AN_ALGORITHM:]
    return marks


@styled()
def ratio_against_gamma(results: Results, frame: Frame) -> Figure:
    figure, axes = new_axes(frame)
    for rank, (name, marks) in enumerate(_marks(results).items()):
        _scatter(axes, {(mark.gamma, mark.ratio) for mark in marks}, **look(rank, name))
    if run_of(results).has_paper_lines:
        _draw_bounds(axes)
    heights = _ratio_axis(ratio for line in axes.get_lines() for ratio in line.get_ydata())
    return finish(figure, axes, xlabel=_GAMMA, ylabel="ALG / OPT", ylim=heights)


@styled()
def profit_against_gamma(results: Results, frame: Frame) -> Figure:
    figure, axes = new_axes(frame)
    optima = set()
    for rank, (name, marks) in enumerate(_marks(results).items()):
        _scatter(axes, {(mark.gamma, mark.alg) for mark in marks}, **look(rank, name))
        optima |= {(mark.gamma, mark.opt) for mark in marks}
    _scatter(axes, optima, marker="_", color=_GREY, markersize=14, label="OPT")

    heights = [opt for _, opt in optima]
    if heights and max(heights) > 50 * min(heights):
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_major_formatter("{x:,.0f}")
    return finish(figure, axes, xlabel=_GAMMA, ylabel=AMOUNTS[run_of(results).goal])


@styled()
def trade_off(results: Results, frame: Frame) -> Figure:
    figure, axes = new_axes(frame)
    for rank, standing in enumerate(results.standings):
        if standing.consistency is not None:
            spot = (float(standing.worst_ratio or 0), float(standing.consistency))
            _scatter(axes, {spot}, **look(rank, standing.algorithm))
    sides = _ratio_axis(float(standing.worst_ratio or 0) for standing in results.standings)
    return finish(
        figure,
        axes,
        xlabel="robustness: the worst ratio",
        ylabel="consistency: the worst ratio at η = 0",
        xlim=sides,
        ylim=sides,
    )


@styled()
def sweep_plot(sweep: Sweep, errors: str, value: str, frame: Frame) -> Figure:
    """The profit or the ratio of each algorithm, for one kind of error."""
    ratio = value == "ratio"
    trace = label(PurePath(sweep.trace.name).name)
    figure, axes = new_axes(frame, title=f"{trace}, {KINDS_OF_ERROR[errors]}")
    rows = [row for row in sweep.rows if row.errors == errors and row.opt]

    for rank, name in enumerate(sweep.algorithms):
        profits = [(row, row.alg) for row in rows if row.algorithm == name and row.alg is not None]
        values = [(row, alg / row.opt if ratio else alg) for row, alg in profits]
        _draw_band(axes, values, look(rank, name) | {"markersize": 5, "markevery": (0.02 * rank, 0.15)})

    if ratio and "weight" not in sweep.rules:  # The paper's bounds are for unit weights.
        _draw_bounds(axes)
    if ratio:
        return finish(figure, axes, xlabel=_GAMMA, ylabel="ALG / OPT")
    _draw_band(axes, [(row, row.opt) for row in rows], {"color": _GREY, "label": "OPT", "linestyle": "-."})
    return finish(figure, axes, xlabel=_GAMMA, ylabel="profit")


def _draw_band(axes: Any, values: list[tuple[SweepRow, float]], style: dict[str, Any]) -> None:
    """Draw the mean over the seeds at each level, and a band from the least value to the greatest."""
    gammas: dict[int, list[float]] = defaultdict(list)
    heights: dict[int, list[float]] = defaultdict(list)
    for row, value in values:
        gammas[row.d].append(row.eta / row.opt)
        heights[row.d].append(value)
    if not heights:
        return

    xs = [fmean(level) for level in gammas.values()]
    axes.plot(xs, [fmean(level) for level in heights.values()], linewidth=1.3, **style)
    least = [min(level) for level in heights.values()]
    greatest = [max(level) for level in heights.values()]
    axes.fill_between(xs, least, greatest, color=style["color"], alpha=0.18, linewidth=0)


@styled()
def frontier_plot(marked: MarkedFrontier, frame: Frame) -> Figure:
    figure, axes = new_axes(frame)
    frontier = marked.frontier

    spots = {}
    for name, point in marked.points.items():
        consistency = 1 if point.consistency is None else point.consistency
        spots[name] = (float(point.robustness), float(consistency))

    # The region of the possible reaches out to this value on both axes.
    worst = 0.0
    limits: dict[str, Any] = {"ylim": (0, 1.04)}
    if frontier.goal == "min":
        ratios: list[Any] = [1, frontier.ratio, *(corner.robustness for corner in frontier.curve)]
        ratios += [robustness for robustness, _ in spots.values()]
        worst = 1.15 * float(max(ratio for ratio in ratios if ratio != math.inf))
        limits = {"xlim": (1, worst), "ylim": (1 - 0.03 * (worst - 1), worst)}

    if math.isfinite(frontier.ratio):
        xs, ys = zip(*_outline(frontier, worst), strict=True)
        axes.plot(xs, ys, color="#333333", label="the best possible")
        axes.fill_between(xs, ys, worst, color=_COLOURS[0], alpha=0.08, linewidth=0)
    for rank, (name, spot) in enumerate(spots.items()):
        _scatter(axes, {spot}, **look(rank, name))
    return finish(figure, axes, xlabel="robustness β", ylabel="consistency α", **limits)


def _outline(frontier: Frontier, worst: float) -> list[tuple[float, float]]:
    """The border of what is possible, from the worst robustness to the worst consistency."""
    corners = [(float(corner.robustness), float(corner.consistency or 0)) for corner in frontier.curve]
    if not corners:
        corners = [(float(frontier.ratio), 1)]  # Without a prediction, consistency asks for nothing.

    _, most_consistent = corners[0]
    outline = [(worst, most_consistent)]
    for robustness, consistency in corners:
        if frontier.deterministic:
            last_robustness, _ = outline[-1]
            outline.append((last_robustness, consistency))
        outline.append((robustness, consistency))

    most_robust, _ = corners[-1]
    return [*outline, (most_robust, worst)]


@styled()
def ratio_against_eta(worst: WorstCase, frame: Frame) -> Figure:
    figure, axes = new_axes(frame)
    finite = {eta: witness.ratio for eta, witness in worst.by_eta.items() if witness.ratio is not None}
    errors = list(map(float, finite))
    ratios = list(map(float, finite.values()))
    axes.plot(errors, ratios, linewidth=1.3, **look(0, worst.algorithm))
    if all(error.is_integer() for error in errors):
        axes.locator_params(axis="x", integer=True)
    return finish(figure, axes, xlabel="η", ylabel="the worst ALG / OPT", ylim=_ratio_axis(ratios))

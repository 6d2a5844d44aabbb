"""The plots of a table of checks."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any

from matplotlib.figure import Figure

from ...experiments.check_table import (
    Axis,
    CheckedCase,
    CheckTable,
    Series,
    lines_along,
    value_columns,
    value_of,
)
from ...util.numbers import Number
from ..blocks import Frame
from .canvas import label, new_axes, styled
from .plots import finish, look

MAX_LINES = 100
_MAX_TICKS = 16
_WIDTH_OF_A_NAME = 48

# The shapes differ too, so that the statuses can be told apart in print.
_MARKS: dict[str, dict[str, Any]] = {
    "holds": {"marker": "o", "color": "#009e73"},
    "ok": {"marker": "o", "color": "#0072b2"},
    "refuted": {"marker": "X", "color": "#d55e00"},
    "unknown": {"marker": "s", "color": "#777777", "markerfacecolor": "none"},
}


@styled()
def value_plot(table: CheckTable, axis: Axis, column: str, frame: Frame) -> Figure:
    """A line for each series. A case without a finite value leaves a gap."""
    lines = lines_along(table, axis)
    figure, axes = new_axes(frame, title=table.claim or "")

    for rank, (name, line) in enumerate(_named(lines).items()):
        places = sorted(line)
        heights = [_height(value_of(line[place], column)) for place in places]
        axes.plot([float(place) for place in places], heights, linewidth=1.2, **look(rank, name))

    # The axes cover every case, also one that has no mark, and the values from 0 to 1 at least.
    covered = {place for line in lines.values() for place in line}
    _set_ticks(axes, covered)
    axes.update_datalim([(float(min(covered)), 0), (float(max(covered)), 1)])
    axes.autoscale_view()
    return finish(figure, axes, xlabel=axis.name, ylabel=value_columns(table)[column])


@styled()
def status_plot(table: CheckTable, axis: Axis | None, frame: Frame) -> Figure:
    """A row of marks for each series. Without an axis, the problems stand side by side."""
    problems = list(dict.fromkeys(case.problem for case in table.results))
    rows: dict[str, dict[Number, CheckedCase]] = {}
    if axis is None:
        for case in table.results:
            rows.setdefault(case.algorithm, {})[problems.index(case.problem)] = case
    else:
        rows = _named(lines_along(table, axis))

    names = list(rows)[:MAX_LINES]
    figure, axes = new_axes(frame, size=(7, 1.5 + 0.3 * len(names)), title=table.claim or "")
    _draw_marks(axes, [rows[name] for name in names], next(iter(value_columns(table)), None))

    if axis is None:
        axes.set_xticks(range(len(problems)), [label(problem, 24) for problem in problems])
    else:
        _set_ticks(axes, {place for row in rows.values() for place in row})
    axes.set_yticks(range(len(names)), [label(name, _WIDTH_OF_A_NAME) for name in names])
    axes.margins(x=0.08)
    return finish(figure, axes, xlabel=axis.name if axis else "", ylim=(len(names) - 0.5, -0.5))


def _draw_marks(axes: Any, rows: list[dict[Number, CheckedCase]], column: str | None) -> None:
    spots: dict[str, list[tuple[float, int]]] = {status: [] for status in _MARKS}
    for y, row in enumerate(rows):
        for place, case in row.items():
            spots[case.status].append((float(place), y))
            if column is not None and value_of(case, column) is not None:
                text = str(value_of(case, column))
                axes.annotate(text, (float(place), y), (7, 0), textcoords="offset points", va="center")

    for status, points in spots.items():
        if points:
            xs, ys = zip(*points, strict=True)
            axes.plot(xs, ys, linestyle="", markersize=8, label=status, **_MARKS[status])


def _named(lines: Mapping[Series, dict[Number, CheckedCase]]) -> dict[str, dict[Number, CheckedCase]]:
    """Name each line by what tells it from the others."""
    algorithms_differ = len({series.algorithm for series in lines}) > 1
    problems_differ = len({series.problem for series in lines}) > 1

    named = {}
    for series, line in lines.items():
        if algorithms_differ and not problems_differ:
            named[series.algorithm] = line
        elif problems_differ and not algorithms_differ:
            named[series.problem] = line
        else:
            named[" on ".join(filter(None, series))] = line
    return named


def _height(value: Number | float | None) -> float:
    if value is None or value == math.inf:
        return math.nan
    return float(value)


def _set_ticks(axes: Any, places: Collection[Number]) -> None:
    step = math.ceil(len(places) / _MAX_TICKS)
    shown = sorted(places)[::step]
    axes.set_xticks([float(place) for place in shown], [str(place) for place in shown])

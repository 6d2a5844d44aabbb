"""Grids: one text that stands for several players or problems. ``a|b`` lists values, ``1..4`` is a range."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator
from itertools import product

from ..errors import AdvgameError, clip
from ..formats.graphs.graph_file import count_graphs
from ..formats.graphs.listing import GraphKeys
from ..formats.problems import parts_of_problem
from ..game.kinds import family_of
from ..game.loading import Spec

MAX_GRID = 10_000

_RANGE = re.compile(r"(-?\d{1,18})\s*\.\.\s*(-?\d{1,18})")


def expand_grid(text: str) -> list[str]:
    """The players of a grid. A range has both its ends.

    >>> expand_grid("phases:c=2|4,p=1..2")
    ['phases:c=2,p=1', 'phases:c=2,p=2', 'phases:c=4,p=1', 'phases:c=4,p=2']
    """
    spec = Spec.parse(text)
    rows = _rows(spec.parameters.values(), text, "players")
    return [str(Spec(spec.target, dict(zip(spec.parameters, row, strict=True)))) for row in rows]


def expand_problems(text: str) -> list[str]:
    """The problems of a grid, in which the size and each key may have several values.

    >>> expand_problems("paging:2..3,pages=4|6")
    ['paging:2,pages=4', 'paging:2,pages=6', 'paging:3,pages=4', 'paging:3,pages=6']
    """
    kind, size, settings = parts_of_problem(text)
    if not size:
        return [text]

    if _has_all_graphs(kind, settings):
        settings["index"] = f"1..{count_graphs(size, GraphKeys.of({**settings, 'index': '1'}))}"

    # What follows the colon may also be a file, whose name is no grid.
    is_file = os.path.isfile(size)
    problems = []
    for first, *others in _rows(["1" if is_file else size, *settings.values()], text, "problems"):
        keys = [f",{key}={value}" for key, value in zip(settings, others, strict=True)]
        problems.append(f"{kind}:{size if is_file else first}" + "".join(keys))
    return problems


def is_grid_of_players(text: str) -> bool:
    return any(map(_is_axis, Spec.parse(text).parameters.values()))


def is_grid_of_problems(text: str) -> bool:
    kind, size, settings = parts_of_problem(text)
    has_sizes = _is_axis(size) and not os.path.isfile(size)
    return has_sizes or _has_all_graphs(kind, settings) or any(map(_is_axis, settings.values()))


def _has_all_graphs(kind: str, settings: dict[str, str]) -> bool:
    return settings.get("index") == "all" and not kind.endswith(".py") and family_of(kind).on_graphs


def _is_axis(text: str) -> bool:
    return "|" in text or _RANGE.fullmatch(text) is not None


def _rows(axes: Iterable[str], grid: str, things: str) -> Iterator[tuple[str, ...]]:
    values = [_values_of(axis, grid) for axis in axes]
    if math.prod(map(len, values)) > MAX_GRID:
        raise AdvgameError(f"the grid {clip(grid)!r} has more than the limit of {MAX_GRID:,} {things}")
    return product(*values)


def _values_of(axis: str, grid: str) -> list[str]:
    values: list[str] = []
    for part in map(str.strip, axis.split("|")):
        bounds = _RANGE.fullmatch(part)
        if not part or (bounds and int(bounds[1]) > int(bounds[2])):
            raise AdvgameError(f"in {clip(grid)!r}: {axis!r} has an empty value or range")
        if bounds:
            values += map(str, range(int(bounds[1]), int(bounds[2]) + 1)[: MAX_GRID + 1])
        else:
            values.append(part)
    return values

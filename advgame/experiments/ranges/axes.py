"""The numbers that vary in a table, against which it can be plotted."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from typing import NamedTuple

from ...errors import AdvgameError
from ...game.loading import read_value
from ...game.problem import all_families
from ...util.numbers import Number
from ..grids import parts_of_problem
from .table import CheckedCase, CheckTable


class Axis(NamedTuple):
    """A size or a key of the problems, or else a parameter of the algorithms."""

    name: str
    of_problem: bool


class Series(NamedTuple):
    """What the cases of one line have in common: their names without the value on the axis."""

    algorithm: str
    problem: str


def axes_of(table: CheckTable) -> list[Axis]:
    """The axes along which some line has several cases. Those of the problems come first."""
    candidates: dict[Axis, None] = {}
    for case in table.results:
        candidates.update((Axis(name, True), None) for name in _numbers_of_problem(case.problem))
    for case in table.results:
        candidates.update((Axis(name, False), None) for name in case.parameters)
    return [axis for axis in candidates if any(len(line) > 1 for line in lines_along(table, axis).values())]


def lines_along(table: CheckTable, axis: Axis) -> dict[Series, dict[Number, CheckedCase]]:
    """The cases that have a value on the axis, by their line and by that value."""
    lines: dict[Series, dict[Number, CheckedCase]] = {}
    for case in table.results:
        numbers = _numbers_of_problem(case.problem) if axis.of_problem else case.parameters
        if axis.name in numbers:
            lines.setdefault(_series_of(case, axis), {})[numbers[axis.name]] = case
    return lines


def _series_of(case: CheckedCase, axis: Axis) -> Series:
    if not axis.of_problem:
        return Series(_without(axis.name, case.algorithm), case.problem)

    kind, size, _ = parts_of_problem(case.problem)
    if axis.name == _name_of_size(kind):
        return Series(case.algorithm, case.problem.replace(f":{size}", f":{axis.name}", 1))
    return Series(case.algorithm, _without(axis.name, case.problem))


def _without(key: str, name: str) -> str:
    """A name such as psk:trust=1/2 or Psk(trust=1/2), without one of its keys."""
    spelling = re.escape(key).replace("_", "[_-]")
    shorter = re.sub(rf"(?<![\w-]){spelling}=[^,)]*(, ?)?", "", name)
    return re.sub(r", \)$", ")", shorter).removesuffix("()").rstrip(":,")


def _name_of_size(kind: str) -> str:
    """The letter that the problem's form has for its size, as m for path:M."""
    family = all_families().get(kind)
    letter = family and re.search(r":([A-Z])\b", family.form)
    return letter[1].lower() if letter else "size"


def _numbers_of_problem(name: str) -> Mapping[str, Number]:
    numbers: dict[str, Number] = {}
    with contextlib.suppress(AdvgameError):  # A user's own problem may have any name.
        kind, size, settings = parts_of_problem(name)
        for key, text in {_name_of_size(kind): size, **settings}.items():
            value = read_value(text)
            if isinstance(value, Number) and not isinstance(value, bool):
                numbers[key] = value
    return numbers

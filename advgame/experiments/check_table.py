"""The answers to one question for several algorithms and problems, as a table."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from ..claims.counterexample import Counterexample
from ..claims.coverage import NOTHING, Coverage
from ..claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict, WorstCase
from ..display import Displayed
from ..errors import AdvgameError
from ..formats.exports import latex_table, write_csv
from ..formats.problems import parts_of_problem
from ..game.kinds import all_families
from ..game.loading import read_value
from ..search.solver import BestConstant, BestRatio
from ..util.files import PathLike, write_text
from ..util.numbers import Number

FOUND = "ok"  # the status of a worst case, which has no claim that could hold
LONG_TABLE = 20


@attrs.frozen(kw_only=True)
class CheckedCase:
    """One player on one problem.

    Attributes:
        algorithm: The algorithm's name. For ``forces`` it is the adversary's, and for ``solve`` it is empty.
        problem: The problem, as text. It is empty for ``forces``.
        parameters: Those of the algorithm's parameters that are numbers.
        result: What the check has returned, or None if it gave nothing.
        fault: Why the check gave none, with the traceback if the algorithm's code has raised.
    """

    algorithm: str
    problem: str
    parameters: Mapping[str, Number] = attrs.field(hash=False)
    result: Verdict | WorstCase | BestConstant | None = None
    fault: str = ""

    @property
    def status(self) -> str:
        """The verdict's status, "ok" for a worst case, and "unknown" without a result."""
        if isinstance(self.result, Verdict):
            return self.result.status
        return UNKNOWN if self.result is None else FOUND

    @property
    def coverage(self) -> Coverage:
        """What was covered and how, as data."""
        result = self.result
        if isinstance(result, BestConstant):
            result = result.upper or result.lower
        return getattr(result, "coverage", None) or NOTHING

    @property
    def scope(self) -> str:
        """What was covered and how, in words."""
        return self.coverage.words()

    @property
    def reason(self) -> str:
        """Why the status is "refuted" or "unknown"."""
        return self.result.reason if isinstance(self.result, Verdict) else self.fault


def game_of_case(case: CheckedCase) -> Counterexample | None:
    """The counterexample, the tight game or the worst game."""
    if isinstance(case.result, Verdict):
        return case.result.counterexample or case.result.tight
    return case.result.witness if isinstance(case.result, WorstCase) else None


def names_of(case: CheckedCase) -> dict[str, str]:
    """What tells a case from the others, by the headings of its columns."""
    names = {"algorithm" if case.problem else "adversary": case.algorithm, "problem": case.problem}
    return {heading: name for heading, name in names.items() if name}


def is_about_model(case: CheckedCase) -> bool:
    return isinstance(case.result, Verdict) and case.result.method == "model" and case.status != REFUTED


@attrs.frozen(kw_only=True, repr=False)
class CheckTable(Displayed):
    """What ``check_each`` has found. It is true only if no case is refuted or unknown.

    Attributes:
        claim: The claim, as text. It is None for worst cases.
        free: The name of the constant whose least value was asked for, if there is one.
        results: The cases, by algorithm and then by problem. Each has ``algorithm``, ``problem``,
            ``status``, ``scope``, ``reason``, and as ``result`` its ``Verdict`` or ``WorstCase``, or None.
    """

    claim: str | None
    free: str | None
    results: tuple[CheckedCase, ...]

    @property
    def status(self) -> str:
        """It is "refuted" if any case is, else "unknown" if any is, and else "holds" or "ok"."""
        statuses = {case.status for case in self.results}
        for status in (REFUTED, UNKNOWN):
            if status in statuses:
                return status
        return FOUND if self.claim is None else HOLDS

    def __bool__(self) -> bool:
        return self.status in (HOLDS, FOUND)

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[CheckedCase]:
        return iter(self.results)

    def __repr__(self) -> str:
        return f"<CheckTable {self.status}: {self.claim or 'worst cases'}, {len(self)} cases>"

    def to_csv(self, path: PathLike) -> None:
        """Write a row for each case, with exact values and the whole scope.

        Args:
            path: The file.
        """
        values = list(value_columns(self))
        rows = []
        for case in self.results:
            game = game_of_case(case) or value_of(case, "expected")
            scores = [None] * 3 if game is None else [game.alg, game.opt, game.eta]
            found = [value_of(case, name) for name in values]
            rows.append([*names_of(case).values(), case.status, *found, *scores, case.scope, case.reason])
        header = [*names_of(self.results[0]), "status", *values, "alg", "opt", "eta", "scope", "reason"]
        write_csv(path, header, rows)

    def to_latex(self, path: PathLike) -> None:
        """Write a ``tabular`` with a row for each case. It needs no package.

        Args:
            path: The file.
        """
        header, rows = short_form(self)
        write_text(path, latex_table(header, rows))


def value_columns(table: CheckTable) -> dict[str, str]:
    """The numbers that the question asks for: the name of each attribute, and its heading."""
    if any(value_of(case, "cases") for case in table):
        return {"cases": "fewest cases"}
    if any(value_of(case, "copies") for case in table):
        return {"copies": "fewest copies that fail"}
    if any(
        isinstance(case.result, BestConstant) and not isinstance(case.result, BestRatio) for case in table
    ):
        return {"constant": "best constant"}
    if table.claim is not None:
        return {} if table.free is None else {"least": f"least {table.free}"}

    columns = {"ratio": "strict ratio"}
    if any(value_of(case, "asymptotic_ratio") is not None for case in table.results):
        columns |= {"asymptotic_ratio": "asymptotic ratio", "additive": "additive constant"}
    return columns


def value_of(case: CheckedCase, name: str) -> Any:
    return getattr(case.result, name, None)


def in_reading_order(table: CheckTable) -> list[CheckedCase]:
    """A long table begins with the refuted cases, and goes on with the unknown ones."""
    if len(table) <= LONG_TABLE:
        return list(table)
    return sorted(table, key=lambda case: (case.status != REFUTED, case.status != UNKNOWN))


def short_form(table: CheckTable) -> tuple[list[str], list[list[str]]]:
    """The header and the rows that fit a page."""
    columns = value_columns(table)
    rows = []
    for case in in_reading_order(table):
        status = f"{case.status} (Z3 model)" if is_about_model(case) else case.status
        rows.append([*names_of(case).values(), status, *_texts(case, list(columns))])
    return [*names_of(table.results[0]), "status", *columns.values()], rows


def _texts(case: CheckedCase, names: Sequence[str]) -> list[str]:
    values = [value_of(case, name) for name in names]
    return ["" if value is None else str(value) for value in values]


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

"""The answers to one question for several algorithms and problems, as a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from ...claims.counterexample import Counterexample
from ...claims.coverage import NOTHING, Coverage
from ...claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict
from ...claims.worst_case import WorstCase
from ...display import Displayed
from ...formats.exports import latex_table, write_csv
from ...util.files import PathLike, write_text
from ...util.numbers import Number

FOUND = "ok"  # the status of a worst case, which has no claim that could hold


@attrs.frozen(kw_only=True)
class CheckedCase:
    """One algorithm on one problem.

    Attributes:
        algorithm: The algorithm's name.
        problem: The problem, as text.
        parameters: Those of the algorithm's parameters that are numbers.
        result: The ``Verdict`` or the ``WorstCase``, or None if the check gave none.
        fault: Why the check gave none, with the traceback if the algorithm's code has raised.
    """

    algorithm: str
    problem: str
    parameters: Mapping[str, Number] = attrs.field(hash=False)
    result: Verdict | WorstCase | None = None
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
        return getattr(self.result, "coverage", None) or NOTHING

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
    return None if case.result is None else case.result.witness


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
            game = game_of_case(case)
            scores = [None] * 3 if game is None else [game.alg, game.opt, game.eta]
            found = [value_of(case, name) for name in values]
            rows.append([case.algorithm, case.problem, case.status, *found, *scores, case.scope, case.reason])
        header = ["algorithm", "problem", "status", *values, "alg", "opt", "eta", "scope", "reason"]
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
    if table.claim is not None:
        return {} if table.free is None else {"least": f"least {table.free}"}

    columns = {"ratio": "strict ratio"}
    if any(value_of(case, "asymptotic_ratio") is not None for case in table.results):
        columns |= {"asymptotic_ratio": "asymptotic ratio", "additive": "additive constant"}
    return columns


def value_of(case: CheckedCase, name: str) -> Any:
    return getattr(case.result, name, None)


def short_form(table: CheckTable) -> tuple[list[str], list[list[str]]]:
    """The header and the rows that fit a page."""
    columns = value_columns(table)
    rows = []
    for case in table.results:
        status = f"{case.status} (Z3 model)" if is_about_model(case) else case.status
        rows.append([case.algorithm, case.problem, status, *_texts(case, list(columns))])
    return ["algorithm", "problem", "status", *columns.values()], rows


def _texts(case: CheckedCase, names: Sequence[str]) -> list[str]:
    values = [value_of(case, name) for name in names]
    return ["" if value is None else str(value) for value in values]

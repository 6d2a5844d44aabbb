"""Questions over a range: one check for several players and problems at once."""

from __future__ import annotations

import contextlib
import inspect
import logging
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..check.solve import best_constant
from ..conflict.problems.intervals import IntervalScheduling
from ..errors import AdvgameError, clip
from ..experiments.cases import Cases, CaseSetting
from ..experiments.check_table import LONG_TABLE, CheckTable
from ..experiments.entrants import is_folder
from ..experiments.grids import expand_problems, is_grid_of_players, is_grid_of_problems
from ..formats.problems import parse_problem
from ..formats.text import log
from ..game.problem import check_any_problem
from ..report.page import REPORT_FILES, write_report
from ..report.ranges import title_of
from ..util.files import PathLike, as_path
from ..util.limits import Progress
from ..util.output_folder import check_folder, output_folder
from ..util.reads import files_read
from .files import Files
from .options import arguments_for
from .table import CHECKS

OVER_RANGES = {name: command.load() for name, command in CHECKS.items() if command.over_ranges}

_ANY_PATH = "path"
_CSV = "results.csv"
_LATEX = "results.tex"


def check_each(
    check: Callable[..., Any],
    /,
    *arguments: Any,
    out: PathLike | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> CheckTable:
    """Run a check for each of several players on each of several problems, and return one table.

    Each case runs in a worker process, with the whole time limit. A player that cannot be loaded or
    checked gets the status "unknown" with the reason, and the other cases go on.

    Args:
        check: ``verify``, ``worst_case``, ``prove``, ``forces``, ``solve`` or ``best_constant``.
        arguments: The arguments of that function. The player may also be a grid such as
            ``"robust-trust:alpha=0|1/2|1"``, a folder, or a list. The problem may also be text with ranges,
            such as ``"path:1..6"`` or ``"matching:graphs.g6,index=all"``, or a list.
        out: A folder for ``results.csv``, ``results.tex`` and the report.
        progress: It is called with what is being done, and with the share of that which is done.
        options: The keyword arguments of that function.

    >>> from advgame import worst_case
    >>> [str(case.result.ratio) for case in check_each(worst_case, "greedy", "path:1..3")]
    ['1', '1/2', '1/3']
    """
    if check not in (*OVER_RANGES.values(), best_constant):
        raise AdvgameError(
            "check_each takes verify, worst_case, prove, forces, solve or best_constant first, as in "
            f'check_each(worst_case, "greedy", "path:1..4"), not {clip(repr(check))}'
        )
    try:
        given = inspect.signature(check).bind(*arguments, **options).arguments
    except TypeError as error:
        raise AdvgameError(f"in check_each({check.__name__}, ...): {error}") from None

    with files_read() if out else contextlib.nullcontext():
        cases = _cases(check, given)
        _check_folder(out, report=True)
        table = cases.run(progress)
        _write_folder(table, out, report=True, command="")
    return table


def _cases(check: Callable[..., Any], given: dict[str, Any]) -> Cases:
    settings = [CaseSetting("" if "adversary" in given else _ANY_PATH, given)]
    players = given.pop("algorithm", given.pop("adversary", None))
    if given.get("problem", IntervalScheduling) is not IntervalScheduling:
        problems = _named_problems(given["problem"])
        settings = [CaseSetting(name, {**given, "problem": problem}) for name, problem in problems]
    return Cases(check, players, settings)


def _named_problems(given: object) -> list[tuple[str, Any]]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    named = []
    for item in given if is_list else [given]:  # type: ignore[attr-defined]
        if isinstance(item, str):
            named += [(text, parse_problem(text)) for text in expand_problems(item)]
        else:
            named.append((str(check_any_problem(item)), item))
    if not named:
        raise AdvgameError("name at least one problem")
    return named


def asks_for_table(kind: str, options: Mapping[str, Any]) -> bool:
    """Whether the options have a range, a grid or a folder of players, or else a folder for the table."""
    if kind not in OVER_RANGES:
        return False
    player = options.get("algorithm", options.get("adversary", ""))
    if options.get("out") or is_folder(player) or is_grid_of_players(player):
        return True
    return is_grid_of_problems(options.get("on") or "")


class RangeCheck:
    """A check over a range, as its options describe it. Making it finds the mistakes in them."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, Any], command: str) -> None:
        for option in ("save", "smtlib", "dot", "tikz"):
            if options.get(option):
                raise AdvgameError(
                    f"--{option} is for one player on one problem; --out DIR keeps a table of several"
                )

        self.command = command
        self.out = options.get("out")
        self.report = not options.get("no_report")

        names = ["" if "adversary" in options else _ANY_PATH]
        if options.get("on"):
            names = expand_problems(options["on"])
        settings = []
        with contextlib.ExitStack() as exits:
            exits.callback(log.setLevel, log.level)
            for name in names:
                settings.append(_setting(function, options, name, is_one_of_many=len(names) > 1))
                if len(names) > LONG_TABLE:  # One line on how the file was read is enough.
                    log.setLevel(max(log.level, logging.WARNING))
        self.cases = Cases(function, options.get("algorithm", options.get("adversary")), settings)

        self.files = Files.of({**options, "out": None})
        _check_folder(self.out, report=self.report)

    def run(self, progress: Progress | None) -> CheckTable:
        return self.cases.run(progress)

    def write_files(self, table: CheckTable) -> None:
        _write_folder(table, self.out, report=self.report, command=self.command)
        self.files.write(table)


def _setting(
    function: Callable[..., Any], options: Mapping[str, Any], name: str, *, is_one_of_many: bool
) -> CaseSetting:
    try:
        arguments = arguments_for(function, {**options, "on": name})
    except AdvgameError as error:
        if not is_one_of_many:
            raise
        raise AdvgameError(f"on {name}: {error}") from None

    return CaseSetting(
        name, {key: arguments[key] for key in arguments if key not in ("algorithm", "adversary")}
    )


def _files_in_folder(*, report: bool) -> list[str]:
    return [_CSV, _LATEX, *REPORT_FILES] if report else [_CSV, _LATEX]


def _check_folder(out: PathLike | None, *, report: bool) -> None:
    if out:
        check_folder(out, _files_in_folder(report=report))


def _write_folder(table: CheckTable, out: PathLike | None, *, report: bool, command: str) -> None:
    if not out:
        return
    with output_folder(out, _files_in_folder(report=report), clears=REPORT_FILES):
        table.to_csv(as_path(out) / _CSV)
        table.to_latex(as_path(out) / _LATEX)
        if report:
            write_report(out, table, title=title_of(table), command=command)

"""Carries out a scenario, from the file to the report."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from ..display import Displayed
from ..errors import AdvgameError, LimitReached, PlayerError
from ..experiments.check_table import CheckTable
from ..experiments.sweeps.results import Sweep
from ..experiments.tournaments.results import Results
from ..experiments.tournaments.run import GAMES_FILE, GRADES_FILE, tournament
from ..report.blocks import Block, Heading, Medium, styled, view
from ..report.experiments import sweep_view, tournament_view
from ..report.findings import Finding
from ..report.page import REPORT_FILES, write_report
from ..report.ranges import headline, overview
from ..report.summary import printed_table, ranking, tally
from ..util.files import PathLike, as_path
from ..util.limits import Progress
from ..util.output_folder import check_folder, output_folder
from ..util.reads import files_read
from .checks import Check, check_of
from .expectations import Expected
from .options import call
from .ranges import RangeCheck
from .scenario_file import Scenario, ScenarioTable, read_scenario
from .table import CHECKS
from .traces import run_sweep


@attrs.frozen
class ScenarioResult(Displayed):
    """What a scenario has found. It is true only if every check came out as expected.

    ``report`` is the page, if one was written. A sweep that has no name has "" in ``sweep_names``.
    """

    title: str
    tournament: Results | None
    checks: tuple[Finding, ...]
    sweeps: tuple[Sweep, ...]
    report: Path | None
    sweep_names: tuple[str, ...]

    def __bool__(self) -> bool:
        return all(finding.met for finding in self.checks)


@view.register
def _scenario(result: ScenarioResult, medium: Medium) -> Iterator[Block]:
    if not medium.is_terminal:
        yield from _on_a_page(result, medium)
        return

    advice = ""
    if medium.in_full or not result.checks:  # Without checks, its tables are all that it has.
        yield from _in_full(result, medium)
    else:
        yield from _on_one_screen(result, medium)
        if medium.is_screen:  # The advice is for a person. A script finds the tally on a line of its own.
            advice = "See more with --details or --out DIR."

    if result.report is not None:
        advice = f"Report: {_from_here(result.report)}"
    sentences = [sentence for sentence in (tally(result.checks), advice) if sentence]
    if sentences:
        yield styled(" ".join(sentences), "bold")


def _on_one_screen(result: ScenarioResult, medium: Medium) -> Iterator[Block]:
    yield from printed_table(result.title, result.checks, medium)
    if result.tournament is not None:
        yield from ranking(result.tournament)
    for sweep in result.sweeps:
        if any(row.status != "ok" for row in sweep.rows):
            yield from view(sweep, medium)


def _in_full(result: ScenarioResult, medium: Medium) -> Iterator[Block]:
    if result.tournament is not None:
        yield from view(result.tournament, medium)
    for sweep in result.sweeps:
        yield from view(sweep, medium)
    for check in result.checks:
        yield from view(check, medium)
        if isinstance(check.detail, CheckTable):
            yield overview(check.detail)


def _from_here(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _on_a_page(result: ScenarioResult, medium: Medium) -> Iterator[Block]:
    for check in result.checks:
        yield from view(check, medium)
    for sweep, name in zip(result.sweeps, result.sweep_names, strict=True):
        yield from sweep_view(sweep, medium, name)
    if result.tournament is not None:
        yield from tournament_view(result.tournament, medium, with_profit=not result.sweeps)
    for check in result.checks:
        if isinstance(check.detail, CheckTable):  # Its plots stand under the check.
            yield Heading(headline(check.detail), check.name)
            yield overview(check.detail)


def run_scenario(
    scenario: PathLike,
    *,
    out: PathLike | None = None,
    report: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    command: str = "",
) -> ScenarioResult:
    """Run the tournament, the checks and the sweeps of a scenario.

    Paths in a scenario are relative to its file, so that is the working directory while it runs.

    Args:
        scenario: A TOML file, or the name of a shipped scenario.
        out: The folder for the results and the report. By default it is the ``out`` of the scenario's
            tournament. Without either, neither is written.
        report: Whether to write ``report.html``.
        workers: How many processes to use, whatever the tables say.
        scheduler: The address of a dask scheduler for the games, whatever the tables say.
        progress: Is called with what is being done, and the share of it that is done.
        command: What the report gives as the way to reproduce it.

    >>> lines = ["[[forces]]", 'adversary = "phases:p=1"', 'claim = "ALG <= OPT - eta"']
    >>> with open("mine.toml", "w") as file:
    ...     print(*lines, sep="\\n", file=file)
    >>> run_scenario("mine.toml").checks[0].verdict.status
    'holds'
    """
    overrides = {key: value for key, value in (("workers", workers), ("scheduler", scheduler)) if value}
    with files_read(), contextlib.ExitStack() as stack:
        read = read_scenario(scenario)
        folder = _results_folder(read, out)
        if folder is not None:
            files = _files_of(read, report)
            stack.enter_context(output_folder(folder, files, clears=REPORT_FILES, with_pages=report))

        with contextlib.chdir(read.folder):
            run = _Run(read, folder, overrides, progress)
            if folder is not None:  # Now the inputs of the checks are known.
                check_folder(folder, files)
            result = run.finish()
        if folder is None or not report:
            return result

        if progress is not None:
            progress("writing the report", None)
        command = command or f"advgame run {scenario}"
        page = write_report(folder, result, title=read.title, description=read.description, command=command)
        return attrs.evolve(result, report=page)


def _results_folder(scenario: Scenario, out: PathLike | None) -> Path | None:
    for table in scenario.tables:
        if not out and table.kind == "tournament" and "out" in table.options:
            out = scenario.folder / table.options["out"]
    return as_path(out).resolve() if out else None


def _files_of(scenario: Scenario, report: bool) -> list[str]:
    """What a scenario will write into the folder for its results."""
    files = list(REPORT_FILES) if report else []
    sweeps = [table for table in scenario.tables if table.kind == "sweep"]
    files += map(_sweep_file, range(1, len(sweeps) + 1))
    for table in scenario.tables:
        if table.kind == "tournament":
            files += [GAMES_FILE, GRADES_FILE] if "claim" in table.options else [GAMES_FILE]
    return files


def _sweep_file(number: int) -> str:
    return "sweep.csv" if number == 1 else f"sweep-{number}.csv"


@contextlib.contextmanager
def _at(table: ScenarioTable) -> Iterator[None]:
    """Put the table's place before the message of any error."""
    try:
        yield
    except PlayerError as error:
        raise PlayerError(f"{table.place}: {error}", error.details) from None
    except LimitReached as limit:
        raise LimitReached(f"{table.place}: {limit}") from None
    except AdvgameError as error:
        raise AdvgameError(f"{table.place}: {error}") from None


class _Run:
    """One run of a scenario. All checks are made ready first, so that a mistake in the last shows at once."""

    def __init__(
        self, scenario: Scenario, folder: Path | None, overrides: Mapping[str, Any], progress: Progress | None
    ) -> None:
        self.scenario = scenario
        self.folder = folder
        self.overrides = overrides
        self.progress = progress
        self.results: Results | None = None
        self.findings: list[Finding] = []
        self.sweeps: list[Sweep] = []

        self.checks: dict[str, tuple[Check | RangeCheck, Expected]] = {}
        for table in scenario.tables:
            if table.kind in CHECKS:
                with _at(table):
                    self.checks[table.place] = self._prepare(table)

    def _prepare(self, table: ScenarioTable) -> tuple[Check | RangeCheck, Expected]:
        check = check_of(table.kind, {**table.options, **self.overrides})
        return check, Expected.of(table.kind, table.options)

    def finish(self) -> ScenarioResult:
        for number, table in enumerate(self.scenario.tables, 1):
            progress = self._progress_of(number, table)
            progress("", None)
            with _at(table):
                self._run_table(table, progress)

        return ScenarioResult(
            title=self.scenario.title,
            tournament=self.results,
            checks=tuple(self.findings),
            sweeps=tuple(self.sweeps),
            report=None,
            sweep_names=tuple(
                table.options.get("name", "") for table in self.scenario.tables if table.kind == "sweep"
            ),
        )

    def _progress_of(self, number: int, table: ScenarioTable) -> Progress:
        heading = f"{number}/{len(self.scenario.tables)} {table.options.get('name', table.kind)}"

        def progress(words: str, share: float | None) -> None:
            if self.progress is not None:
                self.progress(f"{heading}: {words}" if words else heading, share)

        return progress

    def _run_table(self, table: ScenarioTable, progress: Progress) -> None:
        options = {**table.options, **self.overrides}
        if table.kind == "tournament":
            self.results = call(tournament, {**options, "out": self.folder}, progress)
        elif table.kind == "sweep":
            if self.folder is not None:  # Each sweep resumes from a folder of its own.
                name = Path(_sweep_file(len(self.sweeps) + 1)).stem
                options.setdefault("out", self.folder / name if self.sweeps else self.folder)
            sweep = run_sweep(options, progress)
            self.sweeps.append(sweep)
            if self.folder is not None:
                sweep.to_csv(self.folder / _sweep_file(len(self.sweeps)))
        else:
            check, expected = self.checks[table.place]
            self.findings.append(_run_check(check, expected, progress))


def _run_check(check: Check | RangeCheck, expected: Expected, progress: Progress) -> Finding:
    try:
        result = check.run(progress)
    except LimitReached as limit:
        return expected.unfinished(limit)
    check.write_files(result)
    return expected.finding(result)

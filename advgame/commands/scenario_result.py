"""What a scenario has found, and how a terminal and a report show it."""

from __future__ import annotations

from pathlib import Path

import attrs

from ..display import Displayed
from ..experiments.check_table import CheckTable
from ..experiments.sweeps.results import Sweep
from ..experiments.tournaments.results import Results
from ..report.blocks import Section
from ..report.checks import Content, contents_of, sweep_section, tournament_contents
from ..report.findings import Finding
from ..report.ranges import headline, overview
from ..report.summary import show_ranking, show_table, tally
from ..report.terminal import Terminal, show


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


@attrs.frozen
class InFull:
    """A scenario's result, to be printed with all its tables and its whole scopes."""

    result: ScenarioResult


@show.register
def _show_on_one_screen(result: ScenarioResult, terminal: Terminal) -> None:
    if not result.checks:  # Its tables are all that it has.
        show(InFull(result), terminal)
        return

    show_table(result.title, result.checks, terminal)
    if result.tournament is not None:
        show_ranking(result.tournament, terminal)
    for sweep in result.sweeps:
        if any(row.status != "ok" for row in sweep.rows):
            show(sweep, terminal)

    # The advice is for a person. A script finds the tally on a line of its own.
    advice = "See more with --details or --out DIR." if terminal.console.is_terminal else ""
    _show_last_line(result, terminal, advice)


@show.register
def _show_in_full(in_full: InFull, terminal: Terminal) -> None:
    result = in_full.result
    if result.tournament is not None:
        show(result.tournament, terminal)
    for sweep in result.sweeps:
        show(sweep, terminal)
    for check in result.checks:
        show(check, terminal)
        if isinstance(check.detail, CheckTable):
            terminal.table(overview(check.detail))
    _show_last_line(result, terminal)


def _show_last_line(result: ScenarioResult, terminal: Terminal, advice: str = "") -> None:
    if result.report is not None:
        advice = f"Report: {_from_here(result.report)}"
    sentences = [sentence for sentence in (tally(result.checks), advice) if sentence]
    if sentences:
        terminal.say(" ".join(sentences), "bold")


def _from_here(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


@contents_of.register
def _scenario_contents(result: ScenarioResult) -> list[Content]:
    contents = [content for check in result.checks for content in contents_of(check)]
    for sweep, name in zip(result.sweeps, result.sweep_names, strict=True):
        contents.append(sweep_section(sweep, name))
    if result.tournament is not None:
        contents += tournament_contents(result.tournament, with_profit=not result.sweeps)

    for check in result.checks:
        if isinstance(check.detail, CheckTable):  # Its plots stand under the check.
            contents.append(Section(check.name, [headline(check.detail), overview(check.detail)]))
    return contents

"""What a scenario has found, and how a terminal and a report show it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import attrs

from ..display import Displayed
from ..experiments.check_table import CheckTable
from ..experiments.sweeps.results import Sweep
from ..experiments.tournaments.results import Results
from ..report.blocks import Block, Heading, Medium, styled, view
from ..report.experiments import sweep_view, tournament_view
from ..report.findings import Finding
from ..report.ranges import headline, overview
from ..report.summary import printed_table, ranking, tally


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

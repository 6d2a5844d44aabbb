"""The table of results with which a report opens, and which is all that a scenario shows in a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter

import attrs

from ..claims.verdict import subject_words
from ..experiments.tournaments.results import Results, run_of
from .blocks import Block, Line, Medium, view
from .checks import STYLES
from .experiments import faults
from .findings import Finding
from .short_scope import ASSUMES, ShortScope, as_range, short_scope

_WIDTH = 80
_STATUS_WIDTH = len("refuted") + 2
_MAX_RANKED = 12


@attrs.frozen
class SummaryRow:
    """The checks that have one name, and came out alike."""

    findings: tuple[Finding, ...]

    @property
    def first(self) -> Finding:
        return self.findings[0]

    @property
    def scope(self) -> str:
        return _joined(short_scope(finding) for finding in self.findings)

    @property
    def assumes(self) -> bool:
        return any(short_scope(finding).assumes for finding in self.findings)

    def by_claim(self) -> dict[str, SummaryRow]:
        """The checks of each claim, so that no claim stands beside the scope of another."""
        alike: dict[str, list[Finding]] = {}
        for finding in self.findings:
            alike.setdefault(finding.verdict.claim, []).append(finding)
        return {claim: SummaryRow(tuple(findings)) for claim, findings in alike.items()}


def rows_of(findings: Iterable[Finding]) -> list[SummaryRow]:
    alike: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in findings:
        alike.setdefault((_title(finding), finding.verdict.status, finding.expect), []).append(finding)
    return [SummaryRow(tuple(findings)) for findings in alike.values()]


def _title(finding: Finding) -> str:
    """A check that has no name of its own goes by its subject and its claim."""
    verdict = finding.verdict
    title = finding.name
    if title == verdict.subject:
        title += f": {verdict.claim}"
    if verdict.least is not None:
        title += f" (least: {verdict.least})"
    return title


def _joined(scopes: Iterable[ShortScope]) -> str:
    """Neighbours with the same limits are joined by "and", and state those once."""
    parts = []
    for limits, alike in groupby(dict.fromkeys(scopes), key=attrgetter("limits")):
        places = [str(scope._replace(limits=())) for scope in alike]
        if limits:
            parts.append(str(ShortScope(as_range(places), limits, assumes=False)))
        else:
            parts += places
    return "; ".join(parts)


def printed_table(title: str, findings: Sequence[Finding], medium: Medium) -> Iterator[Block]:
    """A line for each result, and then all that is known of the checks that were not as expected."""
    rows = rows_of(findings)
    heading = "scope"
    if any(row.assumes for row in rows):
        heading += f" ({ASSUMES} with assumptions)"
    yield Line((title, "bold"), (" " + heading.rjust(_WIDTH - len(title) - 1), "dim"))

    for row in rows:
        yield from _printed_row(row)

    unmet = [finding for finding in findings if not finding.met]
    for finding in unmet:
        yield ""
        yield from view(finding, medium)
    if unmet:
        yield ""


def _printed_row(row: SummaryRow) -> Iterator[Block]:
    """Dots lead from the name to the scope. A scope that has no room there goes on the next lines, whole."""
    status = row.first.verdict.status
    marked = status if row.first.met else f"{status}!"
    start = (marked.ljust(_STATUS_WIDTH), STYLES[status])
    title = _title(row.first)

    room = _WIDTH - _STATUS_WIDTH
    gap = room - len(title) - len(row.scope)
    if gap >= 2:
        yield Line(start, (title, ""), (f" {'.' * (gap - 2)} ", "dim"), (row.scope, ""))
        return

    yield Line(start, (title, ""))
    for line in textwrap.wrap(row.scope, room - 2, break_on_hyphens=False, break_long_words=False):
        yield line.rjust(_WIDTH)


def ranking(results: Results) -> Iterator[Block]:
    """The order of the standings as a sentence, and the faults."""
    ranked = results.standings[:_MAX_RANKED]
    grading = run_of(results).grading
    if grading is None:
        text = "Standings: " + ", ".join(standing.algorithm for standing in ranked)
    else:
        groups = []
        for status, alike in groupby(ranked, key=lambda standing: grading.grades[standing.algorithm].label):
            names = [subject_words(results.grades[standing.algorithm]) for standing in alike]
            groups.append(f"{status} for {', '.join(names)}")
        text = f"Standings, graded by {grading.claim} on {grading.problem}: {'; '.join(groups)}"
    if len(results.standings) > len(ranked):
        text += f"; {len(results.standings) - len(ranked):,} more follow"

    yield textwrap.fill(f"{text}.", _WIDTH, break_on_hyphens=False, break_long_words=False)
    yield from faults(results)


def tally(findings: Sequence[Finding]) -> str:
    if not findings:
        return ""
    met = sum(1 for finding in findings if finding.met)
    return f"{met} of {len(findings)} checks came out as expected."

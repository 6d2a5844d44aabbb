"""The table of results with which a report opens, and the short scopes in it.

A short scope names the place, and every way in which the check fell short of all games there.

"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import attrs

from ..claims.coverage import Coverage
from ..claims.verdict import subject_words
from ..experiments.check_table import CheckTable
from ..experiments.tournaments.results import Results, run_of
from .blocks import Block, Line, Medium, view
from .checks import STYLES
from .experiments import faults
from .findings import Finding

# The scope of a verdict in a few words, for a table in which each check has only part of a line.
#
# A short scope names the place, and every way in which the check fell short of all games there.


ASSUMES = "*"

_SIZED = re.compile(r"(?P<kind>[\w-]+):(?P<size>\d+)(?P<rules>,\S+)?")
_PARAMETERS = re.compile(r"[\w.-]+:(\w+=\S+)")

_MEANINGS = {
    "model": "Z3 checked a model of the algorithm in place of its code",
    "deterministic": "it is about every deterministic algorithm, and no randomized one",
    "randomized": "it is about every algorithm, on average over its own coins and the adversary's",
    "trusting": "it is about every algorithm that accepts exactly an optimal plan",
    "any p": "it is about any number p of copies of the adversary, side by side",
    "in expectation": "ALG is the mean over the algorithm's coins",
}


class ShortScope(NamedTuple):
    """Where a check looked, and its other ``limits``. ``assumes`` says that it takes something on trust."""

    place: str
    limits: tuple[str, ...]
    assumes: bool

    def __str__(self) -> str:
        text = self.place + (ASSUMES if self.assumes else "")
        return f"{text} ({', '.join(self.limits)})" if self.limits else text


def short_scope(finding: Finding) -> ShortScope:
    verdict = finding.verdict
    if isinstance(finding.detail, CheckTable):
        return _of_table(finding.detail)
    if verdict.coverage is None:  # It was read from a file, which has only the text.
        limits = ("model",) if verdict.method == "model" else ()
        return ShortScope(verdict.scope, limits, assumes=len(verdict.assumptions) > len(limits))

    games = verdict.coverage.games
    is_of_adversary = verdict.leaves or verdict.expected  # Its parameters only choose the place.
    parameters = [] if is_of_adversary else _parameters([verdict.subject])
    return ShortScope(games.place, (*games.limits, *parameters), _assumes(verdict.coverage))


def _assumes(coverage: Coverage) -> bool:
    """That a model is faithful needs no mark, since the limit "model" says as much."""
    return len(coverage.assumptions) > coverage.games.limits.count("model")


def legend(findings: Iterable[Finding]) -> list[str]:
    """What the marks and words in the short scopes of these findings mean."""
    scopes = [short_scope(finding) for finding in findings]
    lines = []
    if any(scope.assumes for scope in scopes):
        lines.append(f"{ASSUMES} It rests on assumptions about the player's code, which the row lists.")
    for word, meaning in _MEANINGS.items():
        if any(word in scope.limits for scope in scopes):
            lines.append(f"({word}): {meaning}.")
    return lines


def _of_table(table: CheckTable) -> ShortScope:
    """All places of a range, with the limits of any case. If it is not a success, one case that shows so."""
    cases = [case for case in table if case.status == table.status]
    if not table:
        cases = cases[:1]

    places = dict.fromkeys(case.coverage.games.place for case in cases)
    limits = [limit for case in cases for limit in case.coverage.games.limits]
    limits += _parameters([case.algorithm for case in cases])
    assumes = any(_assumes(case.coverage) for case in table)
    return ShortScope(as_range(list(places)), tuple(dict.fromkeys(limits)), assumes)


def as_range(places: Sequence[str]) -> str:
    first = _SIZED.fullmatch(places[0])
    if first and len(places) > 1:
        sizes = range(int(first["size"]), int(first["size"]) + len(places))
        rules = first["rules"] or ""
        if list(places) == [f"{first['kind']}:{size}{rules}" for size in sizes]:
            return f"{first['kind']}:{sizes[0]}..{sizes[-1]}{rules}"
    return " and ".join(places)


def _parameters(algorithms: Iterable[str]) -> list[str]:
    """The parameters in the names of some algorithms. Values of one parameter are written as a grid."""
    settings = [found[1] for name in dict.fromkeys(algorithms) if (found := _PARAMETERS.fullmatch(name))]
    keys = {setting.rpartition("=")[0] for setting in settings}
    if len(keys) != 1:
        return settings
    values = [setting.rpartition("=")[2] for setting in settings]
    return [f"{keys.pop()}={'|'.join(values)}"]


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

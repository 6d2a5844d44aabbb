"""The scope of a verdict in a few words, for a table in which each check has only part of a line.

A short scope names the place, and every way in which the check fell short of all games there.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..claims.coverage import Coverage
from ..experiments.check_table import CheckTable
from .findings import Finding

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

"""What a scenario expects of a check, and the finding that says whether it came out so."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, TypeAlias

import attrs

from ..claims.coverage import NOTHING, Coverage
from ..claims.verdict import HOLDS, REFUTED, UNKNOWN, Bracket, Verdict, WorstCase, verdict_of
from ..conflict.check.measure_laws import MeasureLaws
from ..errors import AdvgameError, LimitReached
from ..experiments.check_table import CheckTable, value_of
from ..report import words
from ..report.findings import Finding, MarkedFrontier, verdict_on_laws
from ..report.ranges import verdict_on_table
from ..search.solver import BestRatio
from ..util.numbers import Number, exact
from .ranges import asks_for_table

Curve: TypeAlias = Sequence[tuple[Number, Number | None]]

IN_THE_LIMIT = {"asymptotic_ratio": "asymptotic ratio", "additive": "additive constant"}


@attrs.frozen(kw_only=True)
class Expected:
    """The ``status`` that a check should have, and the ``ratio`` and ``curve`` that it should find.

    Over a range, ``ratios`` has one ratio for all cases, or one for each, or none. ``in_the_limit`` has the
    asymptotic ratio and the additive constant, as far as they are stated.
    """

    kind: str
    name: str
    status: str
    ratio: Number | float | None
    ratios: Sequence[Number | float]
    curve: Curve | None
    in_the_limit: Mapping[str, Number | float]

    @classmethod
    def of(cls, kind: str, options: Mapping[str, Any]) -> Expected:
        stated = options.get("ratio", [])
        if kind in ("worst", "frontier") and not asks_for_table(kind, options) and "ratio" not in options:
            raise AdvgameError("the key 'ratio' is missing")
        if isinstance(stated, list) and stated and not asks_for_table(kind, options):
            raise AdvgameError("ratio must be a number; a list of them is for a range")
        if asks_for_table(kind, options) and IN_THE_LIMIT.keys() & options.keys():
            raise AdvgameError("asymptotic_ratio and additive are for one problem and one algorithm")
        if "claim" in options and IN_THE_LIMIT.keys() & options.keys():
            raise AdvgameError("asymptotic_ratio and additive go with ratio, and not with a claim")
        ratios = [_read_ratio(ratio) for ratio in (stated if isinstance(stated, list) else [stated])]

        return cls(
            kind=kind,
            name=options.get("name", ""),
            status=options.get("expect", HOLDS),
            ratio=ratios[0] if ratios else None,
            ratios=ratios,
            curve=_read_curve(options["curve"]) if "curve" in options else None,
            in_the_limit={key: _read_ratio(options[key]) for key in IN_THE_LIMIT if key in options},
        )

    def finding(self, result: object) -> Finding:
        """The finding for what the check has returned."""
        if isinstance(result, MeasureLaws):
            return self._finding(verdict_on_laws(result), detail=result)
        if isinstance(result, CheckTable):
            return self._finding(self._compare_each(result), detail=result)
        if isinstance(result, WorstCase):
            if isinstance(result.ratio, Bracket):
                reason = f"the ratio is {result.ratio}"
                return self._finding(
                    self._verdict(UNKNOWN, result.algorithm, result.coverage, reason), detail=result
                )
            verdict = self._compare(result.algorithm, result.coverage, result.ratio, None)
            return self._finding(self._compare_in_the_limit(verdict, result), detail=result)
        if isinstance(result, BestRatio):
            evidence = result.upper or result.lower
            assert evidence is not None
            verdict = self._compare(evidence.subject, evidence.coverage, result.ratio, None)
            return self._finding(self._compare_in_the_limit(verdict, result), detail=result)
        if isinstance(result, MarkedFrontier):
            found = result.frontier
            subject = f"the best {words.kind_of_algorithm(found)} algorithm"
            verdict = self._compare(subject, found.coverage, found.ratio, found.curve)
            return self._finding(verdict, detail=found, points=result.points)
        assert isinstance(result, Verdict)
        return self._finding(result)

    def unfinished(self, limit: LimitReached) -> Finding:
        """The finding for a check that has reached a limit before it had a value."""
        return self._finding(self._verdict(UNKNOWN, self.kind, NOTHING, str(limit)))

    def _finding(self, verdict: Verdict, **details: Any) -> Finding:
        return Finding(self.name or verdict.subject, verdict, self.status, **details)

    def _compare(
        self, subject: str, coverage: Coverage | None, ratio: Number | float, curve: Curve | None
    ) -> Verdict:
        same_curve = self.curve is None or list(self.curve) == list(curve or ())
        if ratio == self.ratio and same_curve:
            return self._verdict(HOLDS, subject, coverage, "")

        reason = f"the ratio is {ratio}"
        if curve:
            reason += f", and the corners are {_corners(curve)}"
        return self._verdict(REFUTED, subject, coverage, reason)

    def _compare_in_the_limit(self, verdict: Verdict, worst: WorstCase | BestRatio) -> Verdict:
        for key, stated in self.in_the_limit.items():
            found = getattr(worst, key)
            verdict = attrs.evolve(verdict, claim=f"{verdict.claim}, the {IN_THE_LIMIT[key]} is {stated}")
            if verdict and found != stated:
                reason = f"the {IN_THE_LIMIT[key]} is {'not defined here' if found is None else found}"
                verdict = attrs.evolve(verdict, status=REFUTED, reason=reason)
        return verdict

    def _compare_each(self, table: CheckTable) -> Verdict:
        verdict = verdict_on_table(table)
        if not self.ratios or not table:
            return verdict
        if len(self.ratios) not in (1, len(table)):
            raise AdvgameError(f"ratio lists {len(self.ratios)} values, but there are {len(table)} cases")

        agree = all(value_of(case, "ratio") == ratio for case, ratio in zip(table, cycle(self.ratios)))
        claim = f"the strict ratio is {', '.join(map(str, self.ratios))}"
        return attrs.evolve(verdict, status=HOLDS if agree else REFUTED, claim=claim)

    def _verdict(self, status: str, subject: str, coverage: Coverage | None, reason: str) -> Verdict:
        claim = f"the strict ratio is {self.ratio}"
        if self.curve is not None:
            claim += f", and the corners (β, α) are {_corners(self.curve)}"
        return verdict_of(
            status, coverage or NOTHING, subject=subject, claim=claim, method=self.kind, reason=reason
        )


def _read_ratio(ratio: object) -> Number | float:
    if ratio in ("inf", "-inf", math.inf, -math.inf):
        return float(str(ratio))
    return exact(ratio, "ratio")


def _read_curve(corners: Any) -> Curve:
    if not all(isinstance(corner, list) and len(corner) == 2 for corner in corners):
        raise AdvgameError(
            'curve must list pairs of robustness and consistency, as in [[0, 1], ["1/3", "1/3"]]'
        )
    return [(exact(beta, "a value in curve"), exact(alpha, "a value in curve")) for beta, alpha in corners]


def _corners(curve: Curve) -> str:
    return ", ".join(f"({beta}, {alpha})" for beta, alpha in curve)

"""The tables that the terminal and the page both show, as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from ..check.frontier import Frontier
from ..claims.verdict import WorstCase
from ..experiments.sweeps.results import Sweep, SweepRow, level_means
from ..experiments.tournaments.results import (
    ADAPTIVE_NOTE,
    MEAN_RATIO,
    Column,
    Results,
    columns_for,
    notes_for,
    run_of,
)
from ..experiments.tournaments.standings import Standing
from ..formats.exports import decimal
from ..game.engine import Expectation
from ..util.numbers import Number
from ..util.values import Request, spelled
from .blocks import Table
from .findings import MarkedFrontier
from .words import number

MAX_ROWS = 2000
_MAX_LISTED_REQUESTS = 10


def listed(requests: Iterable[Request]) -> str:
    return ", ".join(map(spelled, requests))


def distribution(expectation: Expectation) -> Table:
    rows = [(str(probability), *map(str, scores)) for scores, probability in expectation.distribution.items()]
    notes = [f"Only the first {MAX_ROWS:,} outcomes are shown."] if len(rows) > MAX_ROWS else []
    return Table(("probability", "ALG", "OPT", "η"), rows[:MAX_ROWS], numeric=range(4), notes=notes)


def worst_by_eta(worst: WorstCase) -> Table:
    witnesses = list(worst.by_eta.values()) or [worst.witness]
    ratios = ["unbounded" if witness.ratio is None else str(witness.ratio) for witness in witnesses]
    columns = {
        "η": [str(witness.eta) for witness in witnesses],
        # An input with a cycle only comes nearer to the worst ratio.
        "ratio so far" if worst.witness.cycle else "worst ratio": ratios,
        "ALG": [str(witness.alg) for witness in witnesses],
        "OPT": [str(witness.opt) for witness in witnesses],
    }
    is_unpredicted = all(witness.prediction is None for witness in witnesses)
    if is_unpredicted and columns["η"] == ["0"]:
        del columns["η"]
    numeric = range(len(columns))

    if not is_unpredicted:
        columns["prediction"] = [spelled(witness.prediction) for witness in witnesses]
    columns["input"] = [listed(witness.requests) for witness in witnesses]
    return Table(tuple(columns), list(zip(*columns.values(), strict=True)), numeric=numeric)


def frontier_points(marked: MarkedFrontier) -> Table:
    named = [("a corner of the frontier", corner) for corner in marked.frontier.curve]
    named += marked.points.items()

    rows = []
    for name, point in named:
        consistency = "–" if point.consistency is None else str(point.consistency)
        rows.append((name, str(point.robustness), consistency))
    return Table(("", "robustness", "consistency"), rows, numeric=(1, 2))


def hard_inputs(frontier: Frontier) -> Table:
    rows = []
    for requests, probability in frontier.hard_inputs.items():
        if len(requests) <= _MAX_LISTED_REQUESTS:
            rows.append((str(probability), listed(requests)))
        elif len(set(requests)) < len(requests):  # Only an OnlineProblem repeats requests.
            rows.append((str(probability), _with_runs(requests)))
        else:
            rows.append((str(probability), f"the first {len(requests):,} requests"))
    return Table(("probability", "hard input"), rows, numeric=(0,))


def _with_runs(requests: Iterable[Request]) -> str:
    parts = []
    for request, run in groupby(requests):
        count = len(list(run))
        parts.append(spelled(request) if count == 1 else f"{spelled(request)} {count:,} times")
    return ", ".join(parts)


def _rounded(value: Number | None, places: int = 3) -> str:
    return "–" if value is None else decimal(Fraction(1) * value, places)


def _mean_ratio(standing: Standing) -> str:
    if standing.interval is None:
        return _rounded(standing.mean_ratio)
    low, high = standing.interval
    return f"{_rounded(standing.mean_ratio)} [{low:.3f}, {high:.3f}]"


def _marked(name: str, pair: Standing) -> str:
    return f"{name} †" if pair.adaptive else name


def _cell(column: Column, standing: Standing) -> str:
    value: Any = column.value(standing)
    if column is MEAN_RATIO:
        return _mean_ratio(standing)
    return _rounded(value) if column.kind == "ratio" else str(value)


def standings(results: Results) -> Table:
    ranking = results.standings
    with_slack = run_of(results).has_paper_lines
    columns = columns_for(ranking, run_of(results).grading, with_slack=with_slack)
    rows = [[_cell(column, standing) for column in columns] for standing in ranking]

    notes = ["Values are rounded, and cover the games that ended legally."]
    if with_slack:
        notes[0] += " Slack is the least ratio minus the line, in these games only."
    if any(standing.interval for standing in ranking):
        notes.append("Brackets hold a 95% confidence interval.")
    notes += notes_for(ranking, run_of(results).grading)

    numeric = [position for position, column in enumerate(columns) if column.kind != "text"]
    return Table([column.title for column in columns], rows, numeric=numeric, notes=notes)


def pairs(results: Results) -> Table:
    """The pairs, grouped by adversary."""
    position = {name: index for index, name in enumerate(results.adversaries)}
    rank = {standing.algorithm: index for index, standing in enumerate(results.standings)}
    ordered = sorted(results.pairs, key=lambda pair: (position[pair.adversary], rank[pair.algorithm]))
    return _pairs(
        ordered, ("adversary", "algorithm"), lambda pair: (pair.adversary, _marked(pair.algorithm, pair))
    )


def pairs_of_one(pairs: Sequence[Standing]) -> Table:
    """The pairs of one algorithm."""
    return _pairs(pairs, ("adversary",), lambda pair: (_marked(pair.adversary, pair),))


def _pairs(
    pairs: Sequence[Standing], names: Sequence[str], names_of: Callable[[Standing], Sequence[str]]
) -> Table:
    """Reasons are numbered notes, so that the rows stay short."""
    scores = {"ALG": "alg", "OPT": "opt", "η": "eta", "γ": "gamma", "ratio": "ratio"}
    notes = [
        "Values are means over repetitions, and over an algorithm's coins where those can be enumerated."
    ]
    if any(pair.bound is not None for pair in pairs):
        scores["bound"] = "bound"
        notes.append("The bound is the ratio that the algorithm's theorem guarantees at this γ.")

    rows = []
    reasons: dict[str, int] = {}
    for pair in pairs[:MAX_ROWS]:
        status = pair.status
        if pair.reason:
            reasons.setdefault(pair.reason, len(reasons) + 1)
            status += f" [{reasons[pair.reason]}]"
        rows.append((*names_of(pair), *(number(getattr(pair, field)) for field in scores.values()), status))

    if any(pair.adaptive for pair in pairs):
        notes.append(ADAPTIVE_NOTE)
    if len(pairs) > MAX_ROWS:
        notes.append(f"Only the first {MAX_ROWS:,} pairs are shown.")
    notes += [f"[{index}] {reason}" for reason, index in reasons.items()]

    numeric = range(len(names), len(names) + len(scores))
    return Table((*names, *scores, "status"), rows, numeric=numeric, notes=notes)


def trace_statistics(sweep: Sweep) -> Table:
    row = [sweep.trace.name]
    for key in ("jobs", "intervals", "m", "longest", "mean"):
        value = sweep.statistics[key]
        row.append(f"{value:,}" if isinstance(value, int) else f"{float(value):,.2f}")
    header = ("trace", "jobs N", "distinct", "m", "longest", "mean length")
    return Table(header, [row], numeric=range(1, len(header)), notes=sweep.trace.warnings)


def sweep_levels(sweep: Sweep) -> Table:
    """Five levels of each kind of error, as means over the seeds."""
    has_means = len({row.seed for row in sweep.rows}) > 1
    rows = []
    for errors, d, gamma, *profits in level_means(sweep.rows, sweep.algorithms):
        cells = [_rounded(profit, places=1) if has_means else number(profit) for profit in profits]
        rows.append((errors, str(d), _rounded(gamma), *cells))
    header = ("errors", "d", "γ", "OPT", *sweep.algorithms)

    notes = ["Each prediction has d errors of the kinds named."]
    if has_means:
        notes[0] += " Values are rounded means over the seeds."
    notes += _first_faults(sweep.rows)
    if sweep.rules:
        rules = ",".join(f"{rule}={value}".lower() for rule, value in sweep.rules.items())
        notes.insert(0, f"The rules are {rules}.")
    return Table(header, rows, numeric=range(1, len(header)), notes=notes)


def _first_faults(rows: Sequence[SweepRow]) -> list[str]:
    first: dict[tuple[str, str], SweepRow] = {}
    for row in rows:
        if row.status != "ok":
            first.setdefault((row.algorithm, row.status), row)
    return [f"{row.algorithm}: {row.status} from d = {row.d}: {row.reason}" for row in first.values()]

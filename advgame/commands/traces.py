"""The work on a trace that options describe: its scores, or a sweep."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ..claims.verdict import Verdict
from ..conflict.check.opt import certify_opt
from ..errors import NotApplicable
from ..experiments.sweeps.results import Sweep
from ..experiments.sweeps.run import sweep
from ..formats.traces.trace import read_trace, read_traces
from ..game.measures import eta
from ..report.blocks import Block, Medium, view
from ..report.json_output import fields_of, to_data
from ..util.limits import Progress
from ..util.numbers import Number
from .options import call
from .table import READING


def _reading(options: Mapping[str, Any]) -> dict[str, Any]:
    return {each.name: options[each.name] for each in READING if options.get(each.name) is not None}


def run_sweep(options: Mapping[str, Any], progress: Progress | None) -> Sweep:
    trace = read_trace(options["trace"], **_reading(options))
    result = call(sweep, {**options, "trace": trace}, progress)

    misfits = [row for row in result.rows if row.status == "n/a"]
    if misfits and not any(row.status == "ok" for row in result.rows):
        raise NotApplicable(f"no algorithm of the sweep can play this trace: {misfits[0].reason}")
    return result


@attrs.frozen(kw_only=True)
class TraceScores:
    """What ``advgame opt`` prints. ``eta`` and ``certified`` are None unless they were asked for."""

    intervals: int
    opt: int
    eta: Number | None
    rows: int
    skipped: int
    m: int
    scale: Number
    certified: Verdict | None


def score_trace(options: Mapping[str, Any]) -> TraceScores:
    files = [options["trace"]]
    if options["prediction"]:
        files.append(options["prediction"])
    trace, *others = read_traces(files, **_reading(options))

    problem = trace.problem
    opt = problem.opt(trace.intervals)
    prediction = others[0].intervals if others else None
    error = None if prediction is None else eta(problem, prediction, trace.intervals)

    certified = None
    if options["certify"]:
        timeout = options["timeout"]
        certified = certify_opt(problem, trace.intervals, prediction, opt=opt, eta=error, timeout=timeout)

    return TraceScores(
        intervals=len(trace.intervals),
        opt=opt,
        eta=error,
        rows=trace.rows,
        skipped=trace.skipped,
        m=problem.m,
        scale=trace.scale,
        certified=certified,
    )


@to_data.register
def _scores_data(scores: TraceScores) -> dict[str, Any]:
    return {key: value for key, value in fields_of(scores).items() if value is not None}


@view.register
def _scores(scores: TraceScores, medium: Medium) -> Iterator[Block]:
    line = f"intervals {scores.intervals}, OPT {scores.opt}"
    yield line if scores.eta is None else f"{line}, η {scores.eta}"
    if scores.certified is not None:
        yield from view(scores.certified, medium)

"""The views of tournaments, sweeps and traces."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

import attrs

from ..experiments.sweeps.results import Sweep
from ..experiments.tournaments.results import Results, run_of
from ..formats.traces.trace import Trace
from . import tables, words
from .blocks import Block, Heading, Medium, Picture, view
from .entrants import entrant_pages, grades_table, worst_game

MAX_HEAT_ROWS = 100
MAX_HEAT_COLUMNS = 30

_MAX_PRINTED_PAIRS = 200
_MAX_WORST_GAMES = 100
_NARROW = (3.9, 4.2)  # inches


@view.register
def _trace(trace: Trace, medium: Medium) -> Iterator[Block]:
    yield Heading(f"Trace {PurePath(trace.name).name}")
    yield (
        f"It has {trace.rows:,} usable rows and {len(trace.intervals):,} distinct intervals "
        f"on {trace.problem}. OPT is {trace.problem.opt(trace.intervals):,}."
    )
    yield from trace.warnings


@view.register
def sweep_view(sweep: Sweep, medium: Medium, heading: str = "") -> Iterator[Block]:
    if medium.is_terminal:  # The warnings have been printed on standard error already.
        yield attrs.evolve(tables.trace_statistics(sweep), notes=())
        yield tables.sweep_levels(sweep)
        return

    seeds = sorted({row.seed for row in sweep.rows})
    heading = heading or f"Sweep of {PurePath(sweep.trace.name).name}"
    yield Heading(heading, seeds=f"sweep: {', '.join(map(str, seeds))}")

    bands = ""
    if len(seeds) > 1:
        bands = " Lines are means over the seeds, and bands reach from the least to the greatest."
    for errors in dict.fromkeys(row.errors for row in sweep.rows):
        for value in ("profit", "ratio"):
            name = f"sweep-{errors}-{value}"
            caption = f"{value.title()} against γ, with {words.KINDS_OF_ERROR[errors]}.{bands}"
            yield Picture(
                name, caption, "plots:sweep_plot", (sweep, errors, value), saved=True, narrow=_NARROW
            )

    yield tables.trace_statistics(sweep)
    yield tables.sweep_levels(sweep)
    yield from (f"Warning: {warning}." for warning in sweep.warnings)


@view.register
def tournament_view(results: Results, medium: Medium, *, with_profit: bool = True) -> Iterator[Block]:
    """The scatter of profit against γ can be left out, where a sweep has the curves."""
    if medium.is_terminal:
        yield from _printed(results)
        return
    plots = {picture.name: picture for picture in _plots(results)}
    if not medium.is_html:
        yield from plots.values()
        return

    yield Heading("Standings", seeds=f"tournament: {results.seed}")
    yield tables.standings(results)
    yield from (f"Warning: {warning}." for warning in results.warnings)
    if plots:
        yield plots["heat-map"]
    if medium.name == "notebook":
        return

    if run_of(results).grading is not None:
        yield Heading("Grades", pages=partial(entrant_pages, results))
        yield grades_table(results)
    if plots:
        yield from _against_the_error(results, plots, with_profit=with_profit)
        yield Heading("Worst games")
        yield from filter(None, (worst_game(results, each) for each in results.standings[:_MAX_WORST_GAMES]))
        yield Heading("All pairs")
        yield tables.pairs(results)


def _printed(results: Results) -> Iterator[Block]:
    if run_of(results).grading is not None:  # The pairs are many, and each entrant's page has its own.
        yield grades_table(results)
        yield from faults(results)
    elif len(results.pairs) <= _MAX_PRINTED_PAIRS:
        yield tables.pairs(results)
    else:
        yield from faults(results)
    yield tables.standings(results)


def faults(results: Results) -> Iterator[Block]:
    troubled = [standing for standing in results.standings if standing.status != "ok"]
    for standing in troubled:
        yield f"{standing.algorithm}: {standing.status}: {standing.reason}"
    if troubled:
        yield ""


def _against_the_error(results: Results, plots: dict[str, Picture], *, with_profit: bool) -> Iterator[Block]:
    # In a problem without predictions, every game has γ = 0, and consistency is robustness.
    has_errors = run_of(results).has_paper_lines or any(pair.eta for pair in results.pairs)
    if not has_errors or all(standing.mean_ratio is None for standing in results.standings):
        return

    amount = f" and {words.AMOUNTS[run_of(results).goal]}" if with_profit else ""
    yield Heading(f"Ratio{amount} against γ")
    yield plots["ratio-gamma"]
    if with_profit:
        yield plots["profit-gamma"]
    if "consistency-robustness" in plots:
        yield Heading("Consistency against robustness")
        yield plots["consistency-robustness"]


def _plots(results: Results) -> Iterator[Picture]:
    if not results.adversaries:  # Only the grades were asked for, and there was no counterexample.
        return
    plot = partial(Picture, arguments=(results,), saved=True)

    heat = "The mean ratio of each algorithm against each adversary."
    if any(pair.status not in ("ok", "n/a") for pair in results.pairs):
        heat += " A ! marks a pair with faults."
    if len(results.algorithms) > MAX_HEAT_ROWS or len(results.adversaries) > MAX_HEAT_COLUMNS:
        heat += " Only the first are shown."
    yield plot("heat-map", heat, "plots:heat_map")

    ratios = "Each mark is a game."
    if run_of(results).has_paper_lines:
        ratios += " The lines are the bounds of TrustGreedy on a path, and of Trust."
    yield plot("ratio-gamma", ratios, "plots:ratio_against_gamma", narrow=_NARROW)

    amounts = f"The same games by {words.AMOUNTS[run_of(results).goal]}."
    yield plot("profit-gamma", amounts, "plots:profit_against_gamma")

    if any(standing.consistency is not None for standing in results.standings):
        caveat = "As seen in these games only; the true values can be worse."
        yield plot("consistency-robustness", caveat, "plots:trade_off", narrow=_NARROW)

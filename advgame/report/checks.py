"""What each kind of result puts on a page. Each kind registers its function with ``contents_of``."""

from __future__ import annotations

from functools import partial, singledispatch
from pathlib import PurePath
from typing import TypeAlias

from ..check.frontier import Frontier
from ..claims.counterexample import Counterexample
from ..claims.verdict import Verdict, WorstCase
from ..conflict.check.measure_laws import MeasureLaws
from ..errors import AdvgameError, clip
from ..experiments.sweeps.results import Sweep
from ..experiments.tournaments.results import Results, run_of
from ..formats.traces.trace import Trace
from ..game.engine import Expectation
from ..game.record import Game
from ..online.game import OnlineGame
from ..search.solver import BestConstant
from ..util.values import shown
from . import tables, words
from .blocks import Code, Part, Section
from .entrants import entrant_pages, grades_table, worst_game
from .figures import pictures_of
from .findings import Finding, MarkedFrontier, verdict_on_laws
from .folding import folded_tree
from .lanes import MAX_LANES, game_of

# A page lists all findings together, and then the sections.
Content: TypeAlias = Finding | Section

MAX_WORST_GAMES = 100
MAX_TREE_LINES = 300


@singledispatch
def contents_of(result: object) -> list[Content]:
    raise AdvgameError(
        f"a report shows what advgame returns, such as games, verdicts and sweeps, not {clip(repr(result))}"
    )


def _online_moves(played: Game | Counterexample) -> list[Part]:
    """The picture of an online problem's game has only its totals, so its moves go beside it."""
    game = game_of(played)
    if not isinstance(game, OnlineGame):
        return []

    parts: list[Part] = [tables.online_moves(game, MAX_LANES)]
    if game.prediction is not None:
        parts.insert(0, f"The prediction is {shown(game.prediction)}.")
    return parts


def evidence_parts(finding: Finding) -> list[Part]:
    """What stands under a finding's verdict."""
    verdict = finding.verdict
    parts: list[Part] = [*pictures_of(finding)]
    if verdict.counterexample is not None:
        parts += _online_moves(verdict.counterexample)
        parts.append(Code(verdict.counterexample.python()))
    if verdict.leaves:
        lines = folded_tree(verdict).text().split("\n")
        if len(lines) > MAX_TREE_LINES:
            lines = [*lines[:MAX_TREE_LINES], "…"]
        parts.append(Code("\n".join(lines)))
    return parts


@contents_of.register
def _finding(finding: Finding) -> list[Content]:
    return [finding]


@contents_of.register
def _verdict(verdict: Verdict) -> list[Content]:
    return [Finding(verdict.subject, verdict, expect=verdict.status, has_expectation=False)]


@contents_of.register
def _laws(laws: MeasureLaws) -> list[Content]:
    return contents_of(verdict_on_laws(laws))


@contents_of.register
def _best_constant(best: BestConstant) -> list[Content]:
    contents: list[Content] = [Section("Best constant", [words.best_constant(best)])]
    for verdict in (best.upper, best.lower):
        if verdict is not None:
            contents += contents_of(verdict)
    return contents


@contents_of.register
def _game(game: Game) -> list[Content]:
    parts: list[Part] = [*pictures_of(game)]
    parts += _online_moves(game)
    if len(game.requests) <= MAX_LANES and not isinstance(game, OnlineGame):
        parts.append(tables.moves(game))
    seeds = "" if game.seed is None else f"game: {game.seed}"
    return [Section(f"{game.algorithm} against {game.adversary}", parts, seeds)]


@contents_of.register
def _counterexample(found: Counterexample) -> list[Content]:
    parts: list[Part] = [*pictures_of(found), *_online_moves(found), Code(found.python())]
    if found.fault:
        parts.insert(0, found.fault)
    return [Section(f"A counterexample to {found.claim}", parts)]


@contents_of.register
def _expectation(expectation: Expectation) -> list[Content]:
    means = f"On average over all coins: {words.scores(expectation)}."
    return [Section("Expectation", [means, tables.distribution(expectation)])]


@contents_of.register
def _worst_case(worst: WorstCase) -> list[Content]:
    summary = f"{words.worst_case(worst)} Scope: {worst.scope}."
    parts: list[Part] = [summary, *pictures_of(worst), tables.worst_by_eta(worst), *words.worst_cycle(worst)]
    return [Section(f"Worst case of {worst.algorithm}", parts)]


@contents_of.register
def _frontier(frontier: Frontier) -> list[Content]:
    parts: list[Part] = [*pictures_of(frontier)]
    if frontier.curve:
        parts.append(tables.frontier_points(MarkedFrontier(frontier, {})))
    if frontier.hard_inputs:
        parts.append(tables.hard_inputs(frontier))
    return [Section("Frontier", parts)]


@contents_of.register
def _trace(trace: Trace) -> list[Content]:
    summary = (
        f"It has {trace.rows:,} usable rows and {len(trace.intervals):,} distinct intervals "
        f"on {trace.problem}. OPT is {trace.problem.opt(trace.intervals):,}."
    )
    return [Section(f"Trace {PurePath(trace.name).name}", [summary, *trace.warnings])]


@contents_of.register
def _sweep(sweep: Sweep) -> list[Content]:
    return [sweep_section(sweep)]


def sweep_section(sweep: Sweep, heading: str = "") -> Section:
    parts: list[Part] = [*pictures_of(sweep), tables.trace_statistics(sweep), tables.sweep_levels(sweep)]
    parts += [f"Warning: {warning}." for warning in sweep.warnings]
    seeds = ", ".join(str(seed) for seed in sorted({row.seed for row in sweep.rows}))
    return Section(heading or f"Sweep of {PurePath(sweep.trace.name).name}", parts, f"sweep: {seeds}")


@contents_of.register
def tournament_contents(results: Results, *, with_profit: bool = True) -> list[Content]:
    """The scatter of profit against γ can be left out, where a sweep has the curves."""
    plots = {picture.name: picture for picture in pictures_of(results)}
    standings: list[Part] = [tables.standings(results)]
    standings += [f"Warning: {warning}." for warning in results.warnings]
    if "heat-map" in plots:
        standings.append(plots["heat-map"])

    contents: list[Content] = [Section("Standings", standings, f"tournament: {results.seed}")]
    if run_of(results).grading is not None:
        contents.append(Section("Grades", [grades_table(results)], pages=partial(entrant_pages, results)))
    if not results.adversaries:
        return contents

    trade_off: list[Part] = [plots["consistency-robustness"]] if "consistency-robustness" in plots else []
    worst_games = [worst_game(results, standing) for standing in results.standings[:MAX_WORST_GAMES]]
    against_gamma = Section("Ratio against γ", [plots["ratio-gamma"]])
    if with_profit:
        heading = f"Ratio and {words.AMOUNTS[run_of(results).goal]} against γ"
        against_gamma = Section(heading, [plots["ratio-gamma"], plots["profit-gamma"]])

    # In a problem without predictions, every game has γ = 0, and consistency is robustness.
    has_errors = run_of(results).has_paper_lines or any(pair.eta for pair in results.pairs)
    if has_errors and any(standing.mean_ratio is not None for standing in results.standings):
        contents += [against_gamma, Section("Consistency against robustness", trade_off)]
    contents.append(Section("Worst games", list(filter(None, worst_games))))
    contents.append(Section("All pairs", [tables.pairs(results)]))
    return [content for content in contents if not isinstance(content, Section) or content.parts]

"""Results for a terminal. Each kind of result registers its function with ``show``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

import attrs

from ..claims.counterexample import Counterexample
from ..claims.verdict import HOLDS, Verdict, subject_words
from ..conflict.problems.intervals import IntervalScheduling
from ..errors import harmless
from ..game.record import Game
from ..online.game import OnlineGame
from ..util.values import shown, spelled
from . import tables, words
from .dispatch import ByKind
from .findings import Finding, MarkedFrontier, label_of
from .folding import folded_tree
from .lanes import MAX_LANES, Lane, columns_of, game_of, lanes_of

if TYPE_CHECKING:
    from ..claims.verdict import WorstCase
    from ..conflict.check.measure_laws import MeasureLaws
    from ..experiments.sweeps.results import Sweep
    from ..experiments.tournaments.results import Results
    from ..search.solver import BestConstant
    from .blocks import Table

MAX_LINES = 200
_MAX_LINE_LENGTH = 2000
_WIDTH_OF_A_FILE = 200
_WIDTH_OF_A_TIMELINE = 48

STYLES = {"holds": "bold green", "refuted": "bold red", "unknown": "bold yellow"}

# The character and the style of a bar, by the fate of its interval.
_BARS = {
    "held": ("█", "blue"),
    "revoked": ("▒", "magenta"),
    "rejected": ("░", "red"),
    "blocked": ("░", "dim"),
    "absent": ("·", "green"),
    "unplayed": ("?", ""),
    "offered": ("?", "bold yellow"),
    "predicted": ("·", "green"),
}


class Terminal:
    """Prints lines and tables. Users' text is never read as markup, and cannot command the terminal."""

    def __init__(self, file: TextIO, *, all_moves: bool = False) -> None:
        from rich.console import Console

        width = None if file.isatty() else _WIDTH_OF_A_FILE
        self.console = Console(file=file, highlight=False, width=width)
        self.all_moves = all_moves

    def say(self, text: str = "", style: str = "") -> None:
        self.line((text, style))

    def line(self, *pieces: tuple[str, str]) -> None:
        """Print one line from pairs of text and style."""
        from rich.text import Text

        line = Text()
        for text, style in pieces:
            line.append(harmless(text), style)
        self.console.print(line, soft_wrap=True)

    def table(self, table: Table) -> None:
        import rich.box
        import rich.table
        from rich.text import Text

        drawn = rich.table.Table(
            box=rich.box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True
        )
        for position, name in enumerate(table.header):
            heading = Text(harmless(name))
            if position in table.numeric:
                # A number that is folded over two lines would be misread.
                longest = max((len(row[position]) for row in table.rows), default=0)
                drawn.add_column(heading, justify="right", overflow="fold", min_width=longest)
            else:
                drawn.add_column(heading, overflow="fold")
        for row in table.rows:
            drawn.add_row(*(Text(harmless(cell)) for cell in row))

        self.console.print(drawn, crop=False)
        for note in table.notes:
            self.say(note, "dim")
        self.say()


@ByKind
def show(result: object, terminal: Terminal) -> None:
    """Print a result. A kind that has registered nothing is printed as its text."""
    terminal.say(str(result))


@show.register
def _show_game(game: Game, terminal: Terminal) -> None:
    terminal.say(f"{game.algorithm} against {game.adversary} ({game.adaptivity}) on {game.problem}", "bold")
    _show_play(game, terminal)


@show.register
def _show_saved_counterexample(found: Counterexample, terminal: Terminal) -> None:
    terminal.say(f"A counterexample to {found.claim}, for {game_of(found).algorithm}", "bold")
    if found.fault:
        terminal.say(f"The file states, and only the player's code can confirm: {found.fault}")
    _show_play(found, terminal)


def _show_play(played: Game | Counterexample, terminal: Terminal) -> None:
    """Print the prediction, the moves, the timeline and the scores."""
    game = game_of(played)
    if isinstance(played, Counterexample) and len(played.games) > 1:
        terminal.say(f"The worst of {len(played.games)} ways for the coins to fall:")

    if isinstance(game, OnlineGame):
        if game.prediction is not None:
            terminal.say(f"prediction: {shown(game.prediction)}")
        terminal.say()
        terminal.table(tables.online_moves(game, None if terminal.all_moves else MAX_LANES))
        terminal.say(words.scores(played), "bold")
        return

    if len(game.prediction) <= MAX_LANES:
        terminal.say(f"prediction: {game.prediction}\n")
    else:
        terminal.say(f"prediction: {len(game.prediction):,} requests\n")

    if len(game.requests) <= MAX_LANES or terminal.all_moves:
        terminal.table(tables.moves(played))
    else:
        counts = Counter(move.outcome for move in game.moves)
        outcomes = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(counts.items()))
        terminal.say(f"{len(game.requests):,} requests: {outcomes}")

    is_small = len({*played.requests, *game.prediction}) <= MAX_LANES
    if isinstance(game.problem, IntervalScheduling) and is_small:
        lanes, _ = lanes_of(played)
        show_timeline(lanes, terminal)
    terminal.say(words.scores(played), "bold")


def show_timeline(lanes: Sequence[Lane], terminal: Terminal) -> None:
    """Print a bar for each interval."""
    columns, to_scale = columns_of(lanes)
    span = max(columns.values(), default=1)
    unit = max(1, min(4, _WIDTH_OF_A_TIMELINE // span))
    margin = max((len(repr(lane.request)) for lane in lanes), default=0)

    for lane in lanes:
        start, end = (columns[point] * unit for point in lane.request)
        character, style = _BARS[lane.fate]
        before = f"{lane.request!r:>{margin}} │" + " " * start
        after = " " * (span * unit - end) + f"│ {_fate_words(lane)}"
        terminal.line((before, ""), (character * (end - start), style), (after, ""))

    if not to_scale:
        terminal.say("End points are in order, not to scale.", "dim")
    terminal.say()


def _fate_words(lane: Lane) -> str:
    if lane.fate == "absent":
        return "predicted, never came"
    if lane.optimal:
        return f"{lane.fate}, in OPT"
    return lane.fate


@show.register
def _show_verdict(verdict: Verdict, terminal: Terminal) -> None:
    status = (verdict.status, STYLES[verdict.status])
    terminal.line(status, (f": {verdict.claim}, for {subject_words(verdict)}", ""))
    for name, text in words.facts(verdict):
        terminal.say(f"{name}: {text}")

    if verdict.counterexample is not None:
        terminal.say()
        _show_play(verdict.counterexample, terminal)
        terminal.say(f"\n{verdict.counterexample.python()}".rstrip())
    if verdict.tight is not None:
        terminal.say(f"\n{words.tight(verdict.tight)}")
        _show_play(verdict.tight, terminal)
    if verdict.leaves:
        _show_tree(verdict, terminal)


def _show_tree(verdict: Verdict, terminal: Terminal) -> None:
    lines = folded_tree(verdict).text().split("\n")
    prediction = verdict.leaves[0].prediction
    is_shared = all(leaf.prediction is prediction or leaf.prediction == prediction for leaf in verdict.leaves)
    if is_shared and prediction is not None:
        lines.insert(0, f"prediction: {spelled(prediction)}")

    terminal.say("\n" + "\n".join(line[:_MAX_LINE_LENGTH] for line in lines[:MAX_LINES]))
    if len(lines) > MAX_LINES:
        terminal.say(f"… and {len(lines) - MAX_LINES:,} more lines; --dot draws them all", "dim")


@show.register
def _show_finding(finding: Finding, terminal: Terminal) -> None:
    if not finding.met:
        surprise = f" (expected: {finding.expect})"
    elif finding.expect != HOLDS:
        surprise = " (as expected)"
    else:
        surprise = ""

    verdict = finding.verdict
    style = "bold green" if finding.met else "bold red"
    terminal.line((verdict.status + surprise, style), (f"  {label_of(finding)}: {verdict.claim}", ""))
    for name, text in words.facts(verdict):
        terminal.say(f"    {name}: {text}", "dim")


@show.register
def _show_best_constant(best: BestConstant, terminal: Terminal) -> None:
    terminal.say(words.best_constant(best), "bold")
    for verdict in (best.upper, best.lower):
        if verdict is not None:
            terminal.say()
            show(verdict, terminal)


@show.register
def _show_worst_case(worst: WorstCase, terminal: Terminal) -> None:
    terminal.say(words.worst_case(worst), "bold")
    terminal.say(f"scope: {worst.scope}\n")
    terminal.table(tables.worst_by_eta(worst))
    for sentence in words.worst_cycle(worst):
        terminal.say(f"\n{sentence}")


@show.register
def _show_laws(laws: MeasureLaws, terminal: Terminal) -> None:
    from ..conflict.check.measure_laws import LAWS

    for law in laws:
        terminal.line((law.status, STYLES[law.status]), (f": {law.name}, that is, {LAWS[law.name]}", ""))
        terminal.say(f"    scope: {law.scope}")
        if law.reason:
            terminal.say(f"    {law.reason}")


@show.register
def _show_frontier(marked: MarkedFrontier, terminal: Terminal) -> None:
    terminal.say(words.frontier(marked.frontier), "bold")
    terminal.say(f"scope: {marked.frontier.scope}\n")
    points = tables.frontier_points(marked)
    if points.rows:
        terminal.table(points)
    if marked.frontier.hard_inputs:
        terminal.table(tables.hard_inputs(marked.frontier))


@show.register
def _show_results(results: Results, terminal: Terminal) -> None:
    from ..experiments.tournaments.results import run_of
    from .entrants import grades_table

    if run_of(results).grading is not None:  # The pairs are many, and each entrant's page has its own.
        terminal.table(grades_table(results))
        show_faults(results, terminal)
    elif len(results.pairs) <= MAX_LINES:
        terminal.table(tables.pairs(results))
    else:
        show_faults(results, terminal)
    terminal.table(tables.standings(results))


def show_faults(results: Results, terminal: Terminal) -> None:
    troubled = [standing for standing in results.standings if standing.status != "ok"]
    for standing in troubled:
        terminal.say(f"{standing.algorithm}: {standing.status}: {standing.reason}")
    if troubled:
        terminal.say()


@show.register
def _show_sweep(sweep: Sweep, terminal: Terminal) -> None:
    # The reader's warnings have been printed on standard error already.
    terminal.table(attrs.evolve(tables.trace_statistics(sweep), notes=()))
    terminal.table(tables.sweep_levels(sweep))

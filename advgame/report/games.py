"""The views of a game and of a counterexample."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from ..claims.counterexample import Counterexample
from ..conflict.problems.intervals import IntervalScheduling
from ..game.engine import Expectation
from ..game.problem import backend_of
from ..game.record import Game
from ..online.game import each_move
from ..saved.replay import StoredGame
from ..util.values import shown, spelled
from . import words
from .blocks import Block, Code, Heading, Line, Medium, Picture, Table, styled, view
from .lanes import MAX_LANES, Lane, columns_of, game_of, has_lanes, lanes_of
from .tables import distribution, listed

_WIDTH_OF_A_TIMELINE = 48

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


def game_picture(played: Game | Counterexample, caption: str) -> Picture:
    return Picture("game", caption, "games:game_figure", (played,))


@view.register
def _game(game: Game, medium: Medium) -> Iterator[Block]:
    players = f"{game.algorithm} against {game.adversary}"
    seeds = "" if game.seed is None else f"game: {game.seed}"
    yield Heading(f"{players} ({game.adaptivity}) on {game.problem}", players, seeds)
    yield from play_of(game, players, medium)


@view.register
def _counterexample(found: Counterexample, medium: Medium) -> Iterator[Block]:
    title = f"A counterexample to {found.claim}"
    yield Heading(f"{title}, for {game_of(found).algorithm}", title)
    if found.fault:
        yield f"The file states, and only the player's code can confirm: {found.fault}"
    yield from play_of(found, f"The counterexample for {game_of(found).algorithm}", medium)
    if medium.is_html:
        yield Code(found.python())


@view.register
def _stored_game(stored: StoredGame, medium: Medium) -> Iterator[Block]:
    if stored.status != "ok":
        yield styled(f"{stored.status}: {stored.reason}\nThese are the moves before that.\n", "bold red")
    yield from view(stored.game, medium)
    if stored.expected:
        yield (
            "This is one way for the coins to fall. The standings count the expectation: "
            f"E[ALG] {stored.expected['alg']}, E[OPT] {stored.expected['opt']}."
        )


@view.register
def _expectation(expectation: Expectation, medium: Medium) -> Iterator[Block]:
    yield Heading("Expectation")
    yield f"On average over all coins: {words.scores(expectation)}."
    yield distribution(expectation)


def play_of(played: Game | Counterexample, caption: str, medium: Medium) -> Iterator[Block]:
    """The picture, the prediction, the moves and the scores."""
    yield game_picture(played, f"{caption}: {words.scores(played)}.")
    if medium.name == "figure":
        return

    game = game_of(played)
    if isinstance(played, Counterexample) and len(played.games) > 1:
        yield f"The worst of {len(played.games)} ways for the coins to fall:"
    if has_lanes(game.problem):
        yield from _lanes(played, game, medium)
    else:
        if game.prediction is not None:
            yield f"prediction: {shown(game.prediction)}"
        yield ""
        yield _actions(game, None if medium.in_full else MAX_LANES)
    if medium.is_terminal:  # Elsewhere the picture's caption has them.
        yield styled(words.scores(played), "bold")


def _lanes(played: Game | Counterexample, game: Game, medium: Medium) -> Iterator[Block]:
    if len(game.prediction) <= MAX_LANES:
        yield f"prediction: {game.prediction}\n"
    else:
        yield f"prediction: {len(game.prediction):,} requests\n"

    if len(game.requests) <= MAX_LANES or medium.in_full:
        yield _decisions(game)
    else:
        counts = Counter(move.outcome for move in game.moves)
        outcomes = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(counts.items()))
        yield f"{len(game.requests):,} requests: {outcomes}"

    is_small = len({*played.requests, *game.prediction}) <= MAX_LANES
    if medium.is_terminal and isinstance(game.problem, IntervalScheduling) and is_small:
        lanes, _ = lanes_of(played)
        yield from timeline(lanes)


def _decisions(game: Game) -> Table:
    has_routes = backend_of(game.problem).has_choice_of_routes

    rows = []
    for move in game.moves:
        decision = move.outcome
        if has_routes and move.route:
            decision += f" via {move.route}"
        if move.revoked:
            decision += f", revoking {listed(move.revoked)}"
        predicted = "yes" if move.predicted else "no"
        rows.append((str(move.step), repr(move.request), predicted, decision, str(move.profit)))
    return Table(("step", "request", "predicted", "decision", "profit"), rows, numeric=(0, 4))


def _actions(game: Any, limit: int | None) -> Table:
    """Each request with its action and amount, and the totals so far. With ``limit``, only the first ones."""
    backend = backend_of(game.problem)
    has_hints = backend.hints is not None

    rows = []
    for move in islice(each_move(game), limit):
        given = [move.request, move.hint] if has_hints else [move.request]
        totals = [str(move.amount), str(move.alg), "–" if move.opt is None else str(move.opt)]
        rows.append((str(move.step), *map(spelled, given), spelled(move.action), *totals))

    notes = []
    if len(rows) < len(game.requests):
        notes.append(f"These are the first {len(rows):,} of {len(game.requests):,} requests.")
    header = ["step", "request", "hint"] if has_hints else ["step", "request"]
    header += ["action", "cost" if backend.minimizes else "gain", "ALG", "OPT"]
    return Table(header, rows, numeric=(0, *range(len(header) - 3, len(header))), notes=notes)


def timeline(lanes: Sequence[Lane]) -> Iterator[Block]:
    """A bar for each interval."""
    columns, to_scale = columns_of(lanes)
    span = max(columns.values(), default=1)
    unit = max(1, min(4, _WIDTH_OF_A_TIMELINE // span))
    margin = max((len(repr(lane.request)) for lane in lanes), default=0)

    for lane in lanes:
        start, end = (columns[point] * unit for point in lane.request)
        character, style = _BARS[lane.fate]
        before = f"{lane.request!r:>{margin}} │" + " " * start
        after = " " * (span * unit - end) + f"│ {_fate_words(lane)}"
        yield Line((before, ""), (character * (end - start), style), (after, ""))

    if not to_scale:
        yield styled("End points are in order, not to scale.", "dim")
    yield ""


def _fate_words(lane: Lane) -> str:
    if lane.fate == "absent":
        return "predicted, never came"
    if lane.optimal:
        return f"{lane.fate}, in OPT"
    return lane.fate

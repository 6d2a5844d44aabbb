"""What a picture of a game shows, whatever it is drawn with."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..claims.counterexample import Counterexample
from ..conflict.problems.intervals import IntervalScheduling
from ..game.problem import backend_of
from ..game.record import Game
from ..util.values import Request

MAX_LANES = 40
_MAX_SPAN_TO_SCALE = 64


class Lane(NamedTuple):
    """One request of a picture. ``step`` is None if it never came.

    ``fate`` is "held", "revoked", "rejected", "blocked", "absent" (only predicted) or "unplayed".
    While a game goes on, it can also be "offered" or "predicted".
    """

    step: int | None
    request: Request
    fate: str
    predicted: bool
    optimal: bool


def has_lanes(problem: Any) -> bool:
    """Whether each request is held or not, and predicted or not. Other games are shown by their totals."""
    return bool(backend_of(problem).predicts_requests)


def game_of(played: Game | Counterexample) -> Game:
    """The game itself, or of a counterexample's games the one that went worst."""
    if isinstance(played, Game):
        return played
    worst = max if backend_of(played.problem).minimizes else min
    return worst((game for _, game in played.games), key=lambda game: game.alg)


def lanes_of(played: Game | Counterexample) -> tuple[list[Lane], str]:
    """The requests in order of arrival, then the false positives; and a note if some are left out."""
    game = game_of(played)
    backend = backend_of(game.problem)
    optimum = backend.optimum(backend.checked_set(played.requests))
    outcomes = {move.request: move.outcome for move in game.moves}

    lanes = []
    for step, request in enumerate(played.requests, 1):
        fate = outcomes.get(request, "unplayed")
        if fate == "accepted":
            fate = "held" if request in game.accepted else "revoked"
        predicted = request in game.prediction
        lanes.append(Lane(step, request, fate, predicted=predicted, optimal=request in optimum))

    arrived = set(played.requests)
    for request in game.prediction:
        if request not in arrived:
            lanes.append(Lane(None, request, "absent", predicted=True, optimal=False))

    if len(lanes) <= MAX_LANES:
        return lanes, ""
    if not isinstance(game.problem, IntervalScheduling):
        return lanes[:MAX_LANES], f"the first {MAX_LANES} of {len(lanes):,} requests"
    leftmost = set(sorted(lane.request for lane in lanes)[:MAX_LANES])
    shown = [lane for lane in lanes if lane.request in leftmost]
    return shown, f"the {MAX_LANES} leftmost of {len(lanes):,} intervals"


def columns_of(lanes: Sequence[Lane]) -> tuple[dict[int, int], bool]:
    """Where each end point goes, and whether that is to scale. Long paths keep only the order."""
    points = sorted({point for lane in lanes for point in lane.request})
    if points and points[-1] - points[0] > _MAX_SPAN_TO_SCALE:
        return {point: rank for rank, point in enumerate(points)}, False
    return {point: point - points[0] for point in points}, True

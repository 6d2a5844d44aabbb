"""The move after which a bound was lost, in a game that has ended with the bound broken."""

from __future__ import annotations

import contextlib
import io
import time
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..claims.claim import Claim
from ..claims.trial import values_of
from ..errors import AdvgameError, LimitReached
from ..game.coins import Script
from ..game.engine import Match, seeded_coins
from ..game.instance import Instance
from ..game.measures import Measure
from ..game.players import Adversary, seat_of
from ..game.record import Game
from ..game.transcript import Scripted
from ..util.values import Action, Request

MAX_GAMES = 20_000
MAX_SECONDS = 5
MAX_ACTIONS = 1000


class TurningPoint(NamedTuple):
    """``move`` counts the requests that had been answered. It is None if it cannot be told."""

    move: int | None
    words: str


def breaks(claim: Claim, game: Game) -> bool:
    return claim.fails(values_of(game.problem, game.requests, game.alg, game.opt, game.eta))


def where_it_turned_false(game: Game, claim: Claim, measure: Measure) -> TurningPoint:
    """For a person who chose the requests: from which move on could they have ended the game, and won?"""
    move = len(game.requests)
    actions = game.actions
    while move > 0:
        shorter = Instance(game.problem, game.prediction, game.requests[: move - 1])
        if not breaks(claim, Match(Scripted(actions), shorter, measure).run(*seeded_coins(0))):
            return TurningPoint(move, f"It was lost after move {move}, and has been false ever since.")
        move -= 1
    return TurningPoint(0, "It was false before the first move, and after every other.")


def where_it_was_given_away(game: Game, adversary: Adversary, claim: Claim, measure: Measure) -> TurningPoint:
    """For a person who answered: after which move did every way of playing on lose to this adversary?"""
    search = _Search(adversary, claim, measure, game.seed or 0)
    actions = game.actions
    lost_by = len(actions)
    try:
        # Whatever the adversary prints belongs to games that the person has not played.
        with contextlib.redirect_stdout(io.StringIO()):
            again = search.play(actions, Script())
            if again.requests != game.requests:
                return TurningPoint(
                    None, "When it was lost cannot be told: the adversary does not repeat itself."
                )

            for move in range(len(actions), 0, -1):
                if search.can_keep_bound(actions[: move - 1]):
                    return TurningPoint(move, _given_away_words(move))
                lost_by = move - 1
    except LimitReached:
        words = (
            f"It was lost after move {lost_by} at the latest. There are too many other games to tell more."
        )
        return TurningPoint(None, words)
    except AdvgameError as error:
        return TurningPoint(None, f"When it was lost cannot be told, since another game failed: {error}")
    return TurningPoint(
        0, "It was lost before the first move: no way of playing keeps it against this adversary."
    )


def _given_away_words(move: int) -> str:
    return (
        f"It was lost after move {move}. Another answer to that request could still have kept it "
        "against this adversary."
    )


class _PlaysOn(Scripted):
    """Gives these answers, and after them those that the script chooses."""

    def __init__(self, answers: Sequence[Action], script: Script) -> None:
        super().__init__(answers)
        self.script: Callable[[], Script] = lambda: script  # a function is not copied with the player

    def decide(self, request: Request) -> Any:
        if self.answered < self.count:
            return super().decide(request)
        legal = list(islice(seat_of(self).position.legal_actions(request), MAX_ACTIONS))
        if len(legal) == MAX_ACTIONS:  # "Lost" needs every answer to have been tried.
            raise self.script().fail(LimitReached("there are too many answers"))
        return legal[self.script().choose(len(legal))]


class _Search:
    """Plays other games against an adversary, whose coins fall as they did."""

    def __init__(self, adversary: Adversary, claim: Claim, measure: Measure, seed: int) -> None:
        self.adversary = adversary
        self.claim = claim
        self.measure = measure
        self.seed = seed
        self.games = 0
        self.deadline = time.monotonic() + MAX_SECONDS

    def play(self, opening: Sequence[Action], script: Script) -> Game:
        self.games += 1
        if self.games > MAX_GAMES or time.monotonic() > self.deadline:
            raise LimitReached("there are too many games")
        return Match(_PlaysOn(opening, script), self.adversary, self.measure).run(*seeded_coins(self.seed))

    def can_keep_bound(self, opening: Sequence[Action]) -> bool:
        """Whether any game that begins so ends with the claim true. None does after the played answer."""
        script = Script()
        while breaks(self.claim, self.play(opening, script)):
            _, answers = script.trail[0]
            if answers == 1 or not script.advance():
                return False
        return True

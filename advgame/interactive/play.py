"""One game with a person on one side or on both, and what is said at its end."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import attrs

from ..claims.claim import Claim
from ..claims.trial import judged, values_of
from ..errors import AdvgameError
from ..game import events
from ..game.coins import coins_used
from ..game.engine import Match, seeded_coins
from ..game.loading import as_adversary, as_algorithm, is_human, load_measure
from ..game.measures import Measure, MeasureLike
from ..game.players import Adversary, Algorithm, parameter_values
from ..game.problem import backend_of
from ..game.record import Game
from ..report.blocks import Block, Medium, styled, view
from ..report.json_output import pick, to_data
from .board import Board
from .humans import Dialogue, HumanAdversary, HumanAlgorithm, InputEnded, TakenBack
from .turning_point import where_it_turned_false, where_it_was_given_away

_ONE_FALL_OF_THE_COINS = (
    "The algorithm has tossed coins, so one game does not refute a bound on its expectation."
)


@attrs.frozen(kw_only=True)
class Judgement:
    """What became of the bound. ``kept`` is None if the claim has no value on the game."""

    kept: bool | None
    words: str
    lost_after: int | None = None


@attrs.frozen(kw_only=True)
class GameByHand:
    """A game, and the bound that it was held against."""

    game: Game
    claim: str
    outcome: Judgement
    is_randomized: bool


def play_by_hand(
    algorithm: str,
    adversary: str,
    *,
    problem: Any = None,
    prediction: Any = None,
    claim: str | None = None,
    seed: int = 0,
    error: MeasureLike = None,
) -> GameByHand:
    """Play a game. A side that is called human reads standard input, and draws on standard error."""
    measure = load_measure(error)
    own_algorithm = None if is_human(algorithm, Algorithm) else as_algorithm(algorithm)
    own_adversary = None if is_human(adversary, Adversary) else as_adversary(adversary)
    prediction = _checked_opening(own_adversary, problem, prediction)

    opponent = own_adversary if own_algorithm is None else own_algorithm
    parameters = {} if opponent is None else parameter_values(opponent)
    stated = None if claim is None else Claim(claim, parameters)

    dialogue = Dialogue(sys.stdin, sys.stderr)

    def new_match() -> Match:
        board = Board()
        first = HumanAlgorithm(dialogue, board) if own_algorithm is None else own_algorithm
        second = (
            HumanAdversary(dialogue, board, problem, prediction) if own_adversary is None else own_adversary
        )
        return Match(first, second, measure, observers=[board, partial(_check_fit, stated)])

    dialogue.terminal.say("Type undo to take a move back.", "dim")
    game, is_randomized = _play(new_match, dialogue, seed)
    dialogue.terminal.say()

    bound = stated or Claim(_usual_bound(game.problem))
    outcome = _outcome(game, bound, own_adversary, measure)
    return GameByHand(game=game, claim=bound.text, outcome=outcome, is_randomized=is_randomized)


def _checked_opening(adversary: Adversary | None, problem: Any, prediction: Any) -> Any:
    """The prediction of a human adversary."""
    if adversary is not None:
        if problem is not None or prediction is not None:
            raise AdvgameError(f"--on and --prediction are for a human adversary; {adversary} brings its own")
        return None

    if problem is None:
        raise AdvgameError("a human adversary needs a problem, as in --on path:6")
    if isinstance(prediction, str) and backend_of(problem).predicts_requests:
        if prediction != "none":
            raise AdvgameError("for a game, list the predicted requests, as in --prediction '(0,2), (1,3)'")
        return None
    return backend_of(problem).checked_prediction(prediction)


def _check_fit(claim: Claim | None, event: events.Event) -> None:
    """An adversary may choose its problem only as the game starts, which is still before the first move."""
    if claim is not None and isinstance(event, events.Started):
        claim.check_fits(event.problem)


def _play(new_match: Callable[[], Match], dialogue: Dialogue, seed: int) -> tuple[Game, bool]:
    """Return the game, and whether the algorithm has used its coins.

    A player cannot be wound back. So to take a move back, the game starts again with the same coins.
    """
    while True:
        dialogue.rewind()
        algorithm_coins, adversary_coins = seeded_coins(seed)
        try:
            game = new_match().run(algorithm_coins, adversary_coins, seed)
        except TakenBack:
            continue
        except InputEnded as ended:
            raise AdvgameError(str(ended) or "the input has ended in the middle of the game") from None
        return game, coins_used(algorithm_coins)


def _usual_bound(problem: Any) -> str:
    if backend_of(problem).predicts_requests:
        return "ALG >= OPT - eta"
    return "ALG <= OPT" if backend_of(problem).minimizes else "ALG >= OPT"


def _outcome(game: Game, bound: Claim, adversary: Adversary | None, measure: Measure) -> Judgement:
    values = values_of(game.problem, game.requests, game.alg, game.opt, game.eta)
    try:
        if judged(bound, values, lambda: game):
            return Judgement(kept=True, words=f"The bound {bound} is kept in this game.")
    except AdvgameError as error:  # The game that has been played must not be lost for this.
        return Judgement(kept=None, words=f"The bound {bound} cannot be judged: {error}")

    if adversary is None:
        lost = where_it_turned_false(game, bound, measure)
    else:
        lost = where_it_was_given_away(game, adversary, bound, measure)
    return Judgement(kept=False, words=f"The bound {bound} is broken. {lost.words}", lost_after=lost.move)


@view.register
def _game_by_hand(played: GameByHand, medium: Medium) -> Iterator[Block]:
    yield from view(played.game, medium)
    yield styled(played.outcome.words, "green" if played.outcome.kept else "red")
    if played.is_randomized and played.outcome.kept is False:
        yield _ONE_FALL_OF_THE_COINS


@to_data.register
def _game_by_hand_data(played: GameByHand) -> dict[str, Any]:
    data: dict[str, Any] = to_data(played.game)
    return data | pick(played, "claim") | pick(played.outcome, "kept", "lost_after")

"""Transcripts: games saved as plain data, and scored again without the players' code."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ..conflict.problems.sets import Request
from ..conflict.serialization import (
    decision_from_data,
    decision_to_data,
    label_to_data,
    labels_from_data,
    labels_to_data,
    problem_from_data,
    problem_to_data,
)
from ..errors import AdvgameError, Discrepancy, clip
from ..online.problem import OnlineProblem
from ..online.serialization import Input, SavedProblem, played_problem_to_data, value_from_data, value_to_data
from ..util.documents import Format, plain, reading, write_document
from ..util.files import PathLike
from ..util.numbers import exact
from .engine import Match, seeded_coins
from .instance import Instance
from .loading import load_measure
from .measures import MEASURES, Measure, MeasureLike, eta
from .offers import checked_prediction
from .players import Algorithm
from .record import Game, OnlineGame, decisions_of

FORMAT = Format("advgame-transcript", version=3)

_log = logging.getLogger("advgame")


def save_transcript(game: Game, path: PathLike) -> None:
    """Write a game as JSON, which ``replay`` scores again without the players' code.

    Args:
        game: A finished game.
        path: The file to write.

    >>> from advgame import play, replay
    >>> save_transcript(play("greedy", "dyadic:m=4"), "game.json")
    >>> replay("game.json").opt
    4
    """
    if not isinstance(game, Game):
        raise AdvgameError(f"save_transcript takes a game and then a path, not {clip(repr(game))} first")
    write_document(path, FORMAT, game_to_data(game))


def game_to_data(game: Game) -> dict[str, Any]:
    """The body of a transcript."""
    return {
        "algorithm": game.algorithm,
        "adversary": game.adversary,
        "seed": game.seed,
        "adaptivity": game.adaptivity,
        "error": game.error,
        "alg": plain(game.alg),
        "opt": plain(game.opt),
        "eta": plain(game.eta),
        **_course_to_data(game),
    }


def _course_to_data(game: Game) -> dict[str, Any]:
    """The problem, the prediction and the moves."""
    if isinstance(game, OnlineGame):
        moves = [
            {"request": value_to_data(arrival), "action": value_to_data(action)}
            for arrival, action in zip(game.requests, game.actions, strict=True)
        ]
        problem = played_problem_to_data(game.problem, [Input(game.prediction, game.requests)], game.actions)
        return {"problem": problem, "prediction": value_to_data(game.prediction), "moves": moves}

    moves = [
        {"request": label_to_data(decision.request), **decision_to_data(decision.answer)}
        for decision in decisions_of(game)
    ]
    problem = problem_to_data(game.problem, [*game.prediction, *game.requests])
    return {"problem": problem, "prediction": labels_to_data(game.prediction), "moves": moves}


def game_from_data(data: Mapping[str, Any], place: str, error: MeasureLike = None) -> Game:
    """Play a transcript's moves through the engine, and check the scores that it states."""
    with reading(place):
        problem = problem_from_data(data["problem"])
        if isinstance(problem, OnlineProblem):
            prediction = value_from_data(data["prediction"])
            answers = [value_from_data(move["action"]) for move in data["moves"]]
        else:
            prediction = labels_from_data(data["prediction"])
            answers = [decision_from_data(move, other_keys={"request"}) for move in data["moves"]]
        requests = [value_from_data(move["request"]) for move in data["moves"]]
        prediction = checked_prediction(problem, prediction)
        stated = {key: exact(data[key], key) for key in ("alg", "opt", "eta")}
        names = (str(data["algorithm"]), str(data["adversary"]))
        adaptivity = str(data["adaptivity"])
        seed = data["seed"]
        if data["error"] not in MEASURES and not data["error"].startswith("custom:"):
            raise ValueError(f"unknown error measure {data['error']!r}")

    # A file holds no code, so η stands in for a user's own measure unless the caller supplies it.
    measure = load_measure(error) if error else MEASURES.get(data["error"], eta)
    game = play_answers(Instance(problem, prediction, requests), answers, measure, names)
    if game.error != data["error"]:
        del stated["eta"]

    for key, value in stated.items():
        if getattr(game, key) != value:
            raise Discrepancy(f"{place} states {key} = {value}, but its moves give {getattr(game, key)}")
    return attrs.evolve(game, adaptivity=adaptivity, seed=seed)


def play_answers(
    instance: Instance, answers: Sequence[Any], measure: Measure, names: tuple[str, str]
) -> Game:
    """The game in which the algorithm answers as recorded."""
    if len(answers) != len(instance.requests):
        raise ValueError("there must be one answer for each request")
    if isinstance(instance.problem, SavedProblem):
        instance.problem.fall_back_on_stated_opt(answers, instance.requests)
        if instance.problem.stated_opt is not None:
            _log.warning("OPT is as stated, and was not computed: only the game's own moves were saved")
    match = Match(_Recorded(answers), instance, measure)
    match.names = names
    return match.run(*seeded_coins(0))


class _Recorded(Algorithm):
    """Looks its answers up."""

    def __init__(self, answers: Sequence[Any]) -> None:
        self.answered = 0
        self.answer = answers.__getitem__  # a built-in method is not copied with the player

    def decide(self, request: Request) -> Any:
        self.answered += 1
        return self.answer(self.answered - 1)

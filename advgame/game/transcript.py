"""Transcripts: games saved as plain data, and scored again without the players' code."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ..errors import AdvgameError, Discrepancy, clip
from ..util.documents import Format, plain, reading, write_document
from ..util.files import PathLike
from ..util.numbers import exact
from ..util.values import Request, value_from_data
from .engine import Match, seeded_coins
from .instance import Instance
from .kinds import problem_from_data
from .loading import load_measure
from .measures import MEASURES, Measure, MeasureLike, eta
from .players import Algorithm, seat_of
from .problem import Input, backend_of
from .record import Game

FORMAT = Format("advgame-transcript", version=4)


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
    backend = backend_of(game.problem)
    moves = [
        {"request": backend.value_to_data(arrival), **backend.action_to_data(action)}
        for arrival, action in zip(game.requests, game.actions, strict=True)
    ]
    return {
        "problem": backend.problem_to_data([Input(game.prediction, game.requests)], game),
        "prediction": backend.value_to_data(backend.plain_prediction(game.prediction)),
        "moves": moves,
    }


def game_from_data(data: Mapping[str, Any], place: str, error: MeasureLike = None) -> Game:
    """Play a transcript's moves through the engine, and check the scores that it states."""
    with reading(place):
        problem = problem_from_data(data["problem"])
        backend = backend_of(problem)
        prediction = backend.checked_prediction(value_from_data(data["prediction"]))
        answers = list(map(backend.action_from_data, data["moves"]))
        requests = [value_from_data(move["request"]) for move in data["moves"]]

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
    backend_of(instance.problem).prepare_replay(answers, instance.requests)
    match = Match(Scripted(answers), instance, measure)
    match.names = names
    return match.run(*seeded_coins(0))


class Scripted(Algorithm):
    """Gives these answers, and after them does as little as it can."""

    def __init__(self, answers: Sequence[Any] = ()) -> None:
        self.answered = 0
        self.count = len(answers)
        self.answer = answers.__getitem__  # a built-in method is not copied with the player

    def decide(self, request: Request) -> Any:
        self.answered += 1
        if self.answered > self.count:
            return seat_of(self).position.idle_action(request)
        return self.answer(self.answered - 1)

"""The user's own hard games, from which a search can start."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TypeAlias

from ...claims import counterexample
from ...errors import AdvgameError, clip
from ...game import transcript
from ...game.instance import Instance
from ...game.problem import problem_from_data
from ...util.documents import read_document, reading
from ...util.files import PathLike
from ...util.values import labels_from_data
from ..problems.intervals import IntervalScheduling
from ..problems.problem import Problem
from ..proofs.pieces import Piece

Start: TypeAlias = Instance | PathLike


def read_starts(starts: Start | Iterable[Start], problem: Problem) -> list[Instance]:
    """Each start as a plain instance. Raises for one that the search could not use on this problem."""
    if isinstance(starts, str) or not isinstance(starts, Iterable):
        starts = [starts]

    instances = []
    for start in starts:
        instance = _instance_of(start)
        try:
            instances.append(_moved_to(problem, instance))
        except AdvgameError as error:
            raise AdvgameError(f"the search cannot start from {clip(str(start))}: {error}") from None
    return instances


def _instance_of(start: object) -> Instance:
    if isinstance(start, Instance):
        return start
    if not isinstance(start, str | os.PathLike):
        raise AdvgameError(f"start_from takes instances and names of files, not {clip(repr(start))}")

    kind, data = read_document(start, (transcript.FORMAT, counterexample.FORMAT))
    if kind == transcript.FORMAT:
        instance: Instance = transcript.game_from_data(data, str(start), None).instance
        return instance

    with reading(start):
        prediction = labels_from_data(data["prediction"])
        return Instance(problem_from_data(data["problem"]), prediction, labels_from_data(data["requests"]))


def _moved_to(problem: Problem, instance: Instance) -> Instance:
    if not isinstance(problem, IntervalScheduling):
        return Instance(problem, list(instance.prediction), instance.requests)

    # On a path the game keeps its own length, since the search repeats it and moves it about.
    if not isinstance(instance.problem, IntervalScheduling):
        raise AdvgameError(f"it is a game on {instance.problem}, and not on a path")
    piece = Piece.of(instance)
    if piece.compressed().m > problem.m:
        raise AdvgameError(f"it needs {piece.compressed().m} edges, and {problem} has fewer")
    return piece.instance()

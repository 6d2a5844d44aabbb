"""Seeded games of a conflict problem, by which a run compares a worker's player with the caller's."""

from __future__ import annotations

import random
from collections.abc import Sequence

from ...errors import IllegalMove, PlayerError
from ...game.engine import Match, seeded_coins
from ...game.instance import Instance
from ...game.problem import backend_of
from ...util.values import Request
from .subject import Subject

_GAMES = 60
_REQUESTS_PER_GAME = 12


def sample_games(subject: Subject, requests: Sequence[Request]) -> list[object]:
    """Play seeded games of the scope on these requests, and list the decisions and scores of each."""
    scope = subject.narrowed_scope()
    chance = random.Random(0)
    results = []
    for seed in range(_GAMES):
        pool = chance.sample(requests, min(len(requests), _REQUESTS_PER_GAME))
        density = chance.random()
        prediction = [request for request in pool if chance.random() < density][: scope.max_predicted]
        sent = [request for request in pool if chance.random() < 0.7][: scope.max_requests]

        if scope.given is not None:
            prediction = list(scope.given)
        if scope.perfect:
            prediction = sent
        if backend_of(scope.problem).is_ordered:
            sent = sorted(sent, key=lambda interval: interval[0])
        results.append(_result_of(subject, Instance(scope.problem, prediction, sent), seed))
    return results


def _result_of(subject: Subject, instance: Instance, seed: int) -> object:
    try:
        game = Match(subject.algorithm, instance, subject.measure).run(*seeded_coins(seed))
    except (IllegalMove, PlayerError):
        return "fault"
    return game.alg, game.opt, game.eta, [request in game.accepted for request in game.requests]

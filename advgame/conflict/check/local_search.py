"""A seeded search for counterexamples. It can refute a claim, and never shows that one holds.

It has two kinds of move. Annealing changes a few requests at a time. On a path, it also lays small hard
games side by side, which finds the faults that only a long path has room for.
"""

from __future__ import annotations

import math
import os
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice
from typing import NamedTuple, TypeAlias

from ...claims import counterexample
from ...claims.claim import Claim
from ...claims.trial import Trial
from ...errors import AdvgameError, clip
from ...game import transcript
from ...game.instance import Instance
from ...game.kinds import problem_from_data
from ...introspection.external_state import ExternalStateMonitor
from ...util.documents import read_document, reading
from ...util.files import PathLike
from ...util.values import Request, labels_from_data
from ..problems.intervals import IntervalScheduling
from ..problems.problem import Problem
from ..proofs.pieces import HARD_PIECES, Piece, mixtures, repetitions
from .scope import Scope, Subject

ROUND_GAMES = 4000  # of annealing
_ROUND_MIXTURES = 150
_MAX_POOL = 40
_MAX_ROOM = 40  # edges that pieces fill


class Candidate(NamedTuple):
    prediction: Sequence[Request]
    requests: Sequence[Request]


def search_round(subject: Subject, claim: Claim, seed: str, starts: Sequence[Instance] = ()) -> Trial | None:
    """Search with both kinds of move, and shrink what is found. ``starts`` are the user's own hard games."""
    monitor = ExternalStateMonitor(subject.algorithm, subject.scope.problem)

    # Each kind of move has a random stream of its own, so neither changes what the other finds.
    trial = _first_breaking(subject, claim, _from_starts(subject.scope, starts))
    if trial is None:
        trial = _anneal(subject, claim, random.Random(seed), starts)
    if trial is None:
        games = _laid_out(subject.scope, starts, random.Random(f"{seed}/pieces"))
        trial = _first_breaking(subject, claim, games)
    if trial is None:
        return None

    monitor.check_all()
    return subject.smallest(trial, claim)


def _first_breaking(subject: Subject, claim: Claim, candidates: Iterable[Candidate]) -> Trial | None:
    for candidate in candidates:
        candidate = fitted(subject.scope, candidate)
        if _is_within(subject.scope, candidate):
            trial = subject.trial(*candidate)
            if trial.breaks(claim):
                return trial
    return None


def fitted(scope: Scope, candidate: Candidate) -> Candidate:
    """The candidate with the order and the prediction that the scope demands."""
    prediction, requests = candidate
    if scope.problem.order == "sorted":
        requests = sorted(requests, key=lambda interval: interval[0])

    if scope.perfect:
        prediction = requests
    elif scope.given is not None:
        prediction = scope.given
    return Candidate(list(prediction), list(requests))


def _is_within(scope: Scope, candidate: Candidate) -> bool:
    if scope.among is not None:
        chosen = candidate.requests if scope.given is not None else chain(*candidate)
        if not set(chosen) <= set(scope.among):
            return False
    return scope.allows(*candidate)


def _from_starts(scope: Scope, starts: Sequence[Instance]) -> Iterator[Candidate]:
    """The user's games as they are, and on a path also repeated."""
    if isinstance(scope.problem, IntervalScheduling):
        m = scope.problem.m
        pieces = [Piece.of(start) for start in starts]
        as_given = [piece for piece in pieces if max(piece.points, default=0) <= m]
        for piece in (*as_given, *repetitions(_fitting(pieces, m), m)):
            yield Candidate(piece.prediction, piece.requests)
    else:
        for start in starts:
            yield Candidate(list(start.prediction), start.requests)


def _fitting(pieces: Sequence[Piece], room: int) -> list[Piece]:
    """Each piece as it is if there is room, and on fewer edges if the order of its ends allows that."""
    versions = (version for piece in pieces for version in (piece.trimmed(), piece.compressed()))
    return [piece for piece in dict.fromkeys(versions) if piece.m <= room]


def _laid_out(scope: Scope, starts: Sequence[Instance], chance: random.Random) -> Iterator[Candidate]:
    """Hard pieces side by side: first each by itself and repeated, then in random mixtures."""
    if not isinstance(scope.problem, IntervalScheduling):
        return

    own = _fitting([Piece.of(start) for start in starts], scope.problem.m)
    longest = max((piece.m for piece in own), default=0)
    room = min(scope.problem.m, max(_MAX_ROOM, 3 * longest))
    pieces = own + _fitting(list(HARD_PIECES.values()), room)
    if not pieces:
        return

    for piece in chain(repetitions(pieces, room), islice(mixtures(pieces, room, chance), _ROUND_MIXTURES)):
        yield Candidate(piece.prediction, piece.requests)


def _anneal(
    subject: Subject, claim: Claim, chance: random.Random, starts: Sequence[Instance]
) -> Trial | None:
    """Anneal on the claim's slack, within a few requests that are drawn first."""
    scope = subject.scope
    pool = _pool(scope, chance)
    current = Candidate(list(scope.given or ()), [])
    cost = math.inf
    guided = "alg" in claim.variables and chance.random() < 0.8

    # Half of the rounds begin at one of the user's games.
    usable = [start for start in _from_starts(scope, starts) if _is_within(scope, fitted(scope, start))]
    if usable and chance.random() < 0.5:
        current = fitted(scope, chance.choice(usable[: len(starts)]))

    for _ in range(ROUND_GAMES):
        candidate = fitted(scope, _neighbour(scope, pool, current, chance))
        if not scope.allows(*candidate):
            continue
        trial = subject.trial(*candidate)
        if trial.breaks(claim):
            return trial

        new_cost = _cost(claim, trial, guided=guided)
        if new_cost <= cost or chance.random() < math.exp(cost - new_cost):
            current = candidate
            cost = new_cost
    return None


def _cost(claim: Claim, trial: Trial, *, guided: bool) -> float:
    """Slack alone is flat over the many tight instances. The guide favours a loss with a small error."""
    values = trial.values
    slack = claim.slack(values)
    if slack is None:
        return math.inf
    if not guided:
        return float(4 * slack)

    error = min(values.eta, 9)
    loss = min(values.opt - values.alg, 2)
    size = len({*trial.prediction, *trial.requests})
    return float(slack + 3 * error - 3 * loss - min(values.opt, 9) + 0.3 * size)


def _pool(scope: Scope, chance: random.Random) -> list[Request]:
    """The requests that one round of annealing works with."""
    problem = scope.problem
    if scope.among is None and isinstance(problem, IntervalScheduling):
        pool = _intervals_on_few_points(problem.m + 1, chance)
    else:
        pool = list(islice(problem.requests() if scope.among is None else scope.among, 100_000))
        pool = pool[: chance.choice([15, _MAX_POOL, len(pool)])]
        pool = list(map(problem.normalize, chance.sample(pool, min(len(pool), _MAX_POOL))))

    given = [request for request in scope.given or () if scope.among is None or request in scope.among]
    pool += chance.sample(given, min(len(given), _MAX_POOL))
    return list(dict.fromkeys(pool))


def _intervals_on_few_points(vertices: int, chance: random.Random) -> list[Request]:
    """All intervals between seven to nine vertices, which lie close together or far apart."""
    count = min(vertices, chance.randint(7, 9))
    span = min(vertices, chance.choice([count, count, 4 * count, vertices]))
    offset = chance.choice([0, vertices - span, chance.randint(0, vertices - span)])

    points: set[int] = set()
    while len(points) < count:
        points.add(offset + chance.randrange(span))
    return list(combinations(sorted(points), 2))


def _neighbour(scope: Scope, pool: list[Request], current: Candidate, chance: random.Random) -> Candidate:
    """Swap one request for a similar one, or take up to three out and perhaps put them back elsewhere."""
    changes = chance.choice([1, 1, 2, 3]) if pool else 0
    if current.requests and scope.given is None and chance.random() < 0.25:
        return _swapped(pool, current, chance)

    prediction = list(current.prediction)
    requests = list(current.requests)
    for _ in range(changes):
        source = chance.choice([pool, prediction + requests]) or pool
        request = chance.choice(source)
        prediction = [other for other in prediction if other != request]
        requests = [other for other in requests if other != request]

        if chance.random() < 0.5:
            prediction.append(request)
        if chance.random() < 0.55 and (scope.given is None or request in pool):
            requests.insert(chance.randint(0, len(requests)), request)
    return Candidate(prediction, requests)


def _swapped(pool: list[Request], current: Candidate, chance: random.Random) -> Candidate:
    used = [*current.prediction, *current.requests]
    old = chance.choice(used)
    similar = [request for request in pool if request not in used and _share_an_end(old, request)]
    new = chance.choice(similar or [old])

    prediction = [new if request == old else request for request in current.prediction]
    requests = [new if request == old else request for request in current.requests]
    return Candidate(prediction, requests)


def _share_an_end(a: Request, b: Request) -> bool:
    """Requests that have no ends count as similar."""
    if type(a) is not tuple or type(b) is not tuple:
        return True
    return any(end == other for end, other in zip(a, b, strict=False))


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

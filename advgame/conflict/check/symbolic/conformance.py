"""Compares the Z3 model of an algorithm with its code, on seeded games from the scope of a check.

This is evidence, not proof, so a verdict about a model lists ``MODEL_ASSUMPTION``.
"""

from __future__ import annotations

import random
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ....claims.trial import run_trial
from ....errors import AdvgameError, Untrustworthy, blame
from ....game.instance import Instance
from ....game.measures import eta
from ....game.players import Algorithm
from ....introspection.external_state import ExternalStateMonitor
from ....search.formula import TRUE, Formula
from ...problems.intervals import Interval, IntervalScheduling
from ...problems.problem import Problem
from ...rules.model import Encoding, Moment, Slot, text_of
from ..scope import Scope, Subject
from .encoding import by_end, constant

GAMES = 400
MODEL_ASSUMPTION = f"the model is faithful: it agreed with the code on {GAMES} or more games from the scope"

_GAMES_PER_LENGTH = 10
_LONG_PATHS = [4**power for power in range(3, 23)]
_SLOW_SECONDS = 0.3  # Of processor time, for the games on one length of the path.
_MAX_SINGLES = 300
_DENSE_POOL = 8
_LARGEST_POOL = 60


class _Sample(NamedTuple):
    """An instance, and the intervals that it was drawn from, of which some may be unused."""

    instance: Instance
    pool: Sequence[Interval]


def check_conformance(subject: Subject, intervals: int | None) -> None:
    """Raise ``Untrustworthy`` unless the model accepts exactly what the code accepts in every game drawn.

    ``intervals`` is their number on a path of any length, or None if the scope has a path of its own.
    """
    chance = random.Random(0)
    if intervals is None:
        samples = _samples_on_one_path(subject.scope, chance)
    else:
        samples = _samples_on_any_path(subject.scope, intervals, chance)

    monitor = ExternalStateMonitor(subject.algorithm, subject.scope.problem)
    for sample in samples:
        if not _agree(subject.algorithm, sample, all_near=intervals is not None):
            raise disagreement(sample.instance)
    monitor.check_all()


def disagreement(instance: Instance) -> Untrustworthy:
    return Untrustworthy(
        f"the algorithm's z3_model and its code disagree on {instance!r}. "
        "Mend the model (now.neighbours need not overlap the request: ask now.overlap), "
        "or use method='code'"
    )


def _agree(algorithm: Algorithm, sample: _Sample, *, all_near: bool) -> bool:
    instance = sample.instance
    trial = run_trial(algorithm, instance, eta)
    answers = model_answers(algorithm, instance, sample.pool, all_near=all_near)
    if not trial.fault:
        return list(trial.outcomes) == [answers]

    # The code has failed. The model agrees if it is illegal by the same step, and then Z3 will find that.
    (before_fault,) = trial.outcomes
    steps = len(before_fault) + 1
    taken = [request for request, answer in zip(instance.requests[:steps], answers, strict=False) if answer]
    best: int = instance.problem.opt(taken)
    return best < len(taken)


def model_decisions(algorithm: Any, encoding: Encoding, order: Iterable[int]) -> Iterator[str]:
    """Ask the model, for each interval in turn, for the term that says that it accepts."""
    slots = [Slot() for _ in encoding.predicted]
    for index in order:
        try:
            decision = text_of(algorithm.z3_model(Moment(encoding, slots, index)))
        except AdvgameError:
            raise
        except Exception as error:
            raise blame(f"the model of {type(algorithm).__name__}", error) from error
        yield decision


def model_answers(
    algorithm: Algorithm, instance: Instance, spare: Sequence[Interval] = (), *, all_near: bool = False
) -> tuple[bool, ...]:
    """Return what the model decides on each request of one instance.

    As in the real formulas, the model also sees ``spare`` intervals that neither arrive nor are predicted.
    With ``all_near``, as with symbolic ends, every interval is a neighbour of every other.
    """
    game = _OneGame(instance, spare, all_near)
    order = [game.known.index(request) for request in instance.requests]
    for index, decision in zip(order, model_decisions(algorithm, game, order), strict=True):
        if decision == TRUE:
            game.accepted.append(index)
    return tuple(index in game.accepted for index in order)


class _OneGame:
    """The facts of a game in progress. All its terms are constants, so a model's terms fold to constants."""

    def __init__(self, instance: Instance, spare: Sequence[Interval], all_near: bool) -> None:
        prediction = set(instance.prediction)
        plan = set(instance.problem.optimum(instance.prediction))
        self.formula = Formula()
        self.known = by_end({*prediction, *instance.requests, *spare})
        self.predicted = [constant(interval in prediction) for interval in self.known]
        self.planned = [constant(interval in plan) for interval in self.known]
        self.accepted: list[int] = []
        self._starts = [start for start, _ in self.known]
        self._ends = [end for _, end in self.known]
        self._all_near = all_near

    def _overlap(self, a: int, b: int) -> bool:
        return self._starts[a] < self._ends[b] and self._starts[b] < self._ends[a]

    def near(self, index: int) -> list[int]:
        return [other for other in range(len(self.known)) if self._all_near or self._overlap(index, other)]

    def held(self, index: int, now: int) -> str:
        return constant(index in self.accepted)

    def blocked(self, index: int, now: int) -> str:
        return constant(any(self._overlap(index, other) for other in self.accepted))

    def overlap(self, a: int, b: int) -> str:
        return constant(self._overlap(a, b))

    def starts_before(self, a: int, b: int) -> str:
        return constant(self._starts[a] < self._starts[b])

    def ends_before(self, a: int, b: int) -> str:
        return constant(self._ends[a] < self._ends[b])


def _samples_on_one_path(scope: Scope, chance: random.Random) -> Iterator[_Sample]:
    problem = scope.problem
    if scope.size <= _MAX_SINGLES:
        # Each request comes alone once, so that no special case for one interval is missed.
        for request in problem.requests() if scope.among is None else scope.among:
            yield _within(scope, problem, [request], predicted=[], requests=[request])
            yield _within(scope, problem, [request], predicted=[request], requests=[request])

    for _ in range(GAMES):
        if scope.among is None:
            pool = _pool_on_path(problem.m, _LARGEST_POOL, chance)
        else:
            pool = _pool_among(problem, scope.among, chance)
        yield _draw(scope, problem, pool, chance)


def _samples_on_any_path(scope: Scope, intervals: int, chance: random.Random) -> Iterator[_Sample]:
    def draw(m: int) -> _Sample:
        pool = _pool_on_path(m, min(intervals, _LARGEST_POOL), chance)
        return _draw(scope, IntervalScheduling(m), pool, chance)

    games = 0
    for longest in _LONG_PATHS:
        began = time.process_time()
        for _ in range(_GAMES_PER_LENGTH):
            yield draw(chance.randint(longest // 4, longest))
        games += _GAMES_PER_LENGTH
        # Code that does work for each edge cannot play on much longer paths, and is honest all the same.
        if time.process_time() - began > _SLOW_SECONDS:
            break

    for _ in range(GAMES - games):
        yield draw(chance.randint(1, 30))


def _pool_on_path(m: int, limit: int, chance: random.Random) -> list[Interval]:
    """Draw at most ``limit`` intervals: mostly a few that overlap much, and at times many disjoint ones."""
    if chance.random() < 0.8:
        points = _points(m, chance.randint(2, 9), chance)
        pool = list(combinations(points, 2))
        return chance.sample(pool, min(len(pool), _DENSE_POOL, limit))

    disjoint = chance.choice([limit, chance.randint(1, limit)])
    points = _points(m, disjoint + 1, chance)
    pool = list(pairwise(points))
    longer = list(zip(points, points[2:], strict=False))
    return pool + chance.sample(longer, min(len(longer), chance.randint(0, 3), limit - len(pool)))


def _points(m: int, count: int, chance: random.Random) -> list[int]:
    """Draw up to ``count`` points in rising order. They often lie close together, or at the path's ends."""
    count = min(count, m + 1)
    width = m
    if chance.random() < 0.3:
        width = min(m, 2 * count)
    first = chance.choice([0, m - width, chance.randint(0, m - width)])

    chosen: set[int] = set()
    while len(chosen) < count:
        chosen.add(first + chance.randint(0, width))
    points = sorted(chosen)
    if chance.random() < 0.2:
        points[0] = 0
    if chance.random() < 0.2:
        points[-1] = m
    return points


def _pool_among(problem: Problem, among: Sequence[Interval], chance: random.Random) -> list[Interval]:
    """Draw from listed intervals: mostly a few, and at times as many disjoint ones as there are."""
    few = chance.sample(among, min(len(among), chance.randint(2, _DENSE_POOL)))
    if chance.random() < 0.8:
        return few
    disjoint = list(problem.optimum(among))[:_LARGEST_POOL]
    return list(dict.fromkeys(disjoint + few[: chance.randint(0, 3)]))


def _draw(scope: Scope, problem: Problem, pool: Sequence[Interval], chance: random.Random) -> _Sample:
    share_predicted = chance.choice([0, 0.5, 0.5, 0.5, 1])
    share_arriving = chance.choice([0.75, 1])
    shuffled = chance.sample(pool, len(pool))
    predicted = [interval for interval in shuffled if chance.random() < share_predicted]
    requests = [interval for interval in shuffled if chance.random() < share_arriving]
    return _within(scope, problem, pool, predicted, requests)


def _within(
    scope: Scope,
    problem: Problem,
    pool: Sequence[Interval],
    predicted: Sequence[Interval],
    requests: Sequence[Interval],
) -> _Sample:
    """Cut a prediction and an input down to what the scope allows."""
    requests = requests[: scope.max_requests]
    predicted = predicted[: scope.max_predicted]
    if scope.given is not None:
        predicted = scope.given
    if scope.perfect:
        requests = requests[: scope.max_predicted]
        predicted = requests
    return _Sample(Instance(problem, predicted, requests), pool)

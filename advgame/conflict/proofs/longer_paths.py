"""After a claim has held on one path: a short look at longer ones, where it often fails."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import chain

import attrs

from ...claims.claim import Claim
from ...claims.counterexample import Counterexample
from ...claims.trial import Trial
from ...errors import AdvgameError
from ...game.instance import Instance
from ...game.measures import eta
from ...search.run import Run
from ..check.local_search import Candidate, fitted
from ..check.scope import Scope, Subject
from ..problems.intervals import IntervalScheduling
from ..problems.problem import Problem
from ..rules.player import rule_followed
from .linear import linear_claim
from .pieces import HARD_PIECES, Piece, mixtures, repetitions
from .witnesses import counterexamples, first_wanted

SECONDS = 0.5  # of processor time, so that a busy machine finds the same
_WALL_SECONDS = 5
_ROOM = 24


def failure_on_longer_path(subject: Subject, claim: Claim) -> Counterexample | None:
    """A game on a longer path with the same rules that breaks the claim, if one is found quickly.

    Finding none proves nothing. A scope that names its requests has no longer version, and gets None.
    """
    scope = subject.scope
    if type(scope.problem) is not IntervalScheduling or scope.among is not None or scope.given:
        return None

    try:
        with Run(_WALL_SECONDS, algorithm=subject.algorithm, error=subject.measure) as run:
            trial = run.call(_search, run.ship(subject), claim)
        if trial is None:
            return None
        problem = _with_length(scope.problem, trial.values.m)
        return Counterexample.of(trial, subject.algorithm, problem, claim, subject.measure)
    except AdvgameError:
        # This is only advice. An algorithm that is slow on longer paths, or refuses them, keeps its verdict.
        return None


def _search(subject: Subject, claim: Claim) -> Trial | None:
    scope = subject.scope
    room = max(_ROOM, 2 * scope.problem.m)

    pieces = list(HARD_PIECES.values())
    games = chain(
        _from_prover(subject, claim), repetitions(pieces, room), mixtures(pieces, room, random.Random(0))
    )

    trial = first_wanted(subject.algorithm, _instances(scope, games), claim.fails, SECONDS, subject.measure)
    if trial is None:
        return None

    longer = attrs.evolve(scope, problem=_with_length(scope.problem, trial.values.m))
    return attrs.evolve(subject, scope=longer).smallest(trial, claim)


def _from_prover(subject: Subject, claim: Claim) -> Iterator[Piece]:
    """For a plan rule and a linear claim, the automaton knows the shortest counterexample."""
    following = rule_followed(subject.algorithm)
    if following is None or subject.measure is not eta:
        return
    try:
        weights = linear_claim(claim).base
    except AdvgameError:
        return
    for proposal in counterexamples(following.table, weights):
        yield Piece.of(proposal.game.instance)


def _instances(scope: Scope, games: Iterator[Piece]) -> Iterator[Instance]:
    """Each game on a path longer than the scope's, and within the scope's other limits."""
    for game in games:
        prediction, requests = fitted(scope, Candidate(game.prediction, game.requests))
        requests = requests[: scope.max_requests]
        prediction = prediction[: scope.max_predicted]
        if scope.perfect:
            prediction = requests = requests[: scope.max_predicted]

        problem = _with_length(scope.problem, max(game.m, scope.problem.m + 1))
        yield Instance(problem, prediction, requests)


def _with_length(problem: Problem, m: int) -> IntervalScheduling:
    return IntervalScheduling(m, revocable=problem.revocable, order=problem.order, weight=problem.weight)

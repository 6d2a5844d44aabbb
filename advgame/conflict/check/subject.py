"""What is being checked: an algorithm, a scope and an error measure."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs

from ...claims.trial import Goal, Trial, no_error, run_trial, shrink
from ...errors import IllegalMove, PlayerError, diverged
from ...game.engine import Match
from ...game.expectation import all_games
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.players import Algorithm
from ...util.numbers import Number
from ...util.values import Request
from .scope import Scope

_REPETITIONS = 3


@attrs.frozen
class Subject:
    """All that a worker needs to know of a check."""

    algorithm: Algorithm
    scope: Scope
    measure: Measure

    def narrowed_scope(self) -> Scope:
        """Return a scope with the same games, in which each limit is as low as the others allow."""
        scope = self.scope
        limits = [limit for limit in (scope.max_requests, scope.max_predicted) if limit is not None]
        if not scope.perfect or not limits:
            return scope
        # The prediction is the input, so a limit on one is a limit on the other.
        return attrs.evolve(scope, max_requests=min(limits), max_predicted=min(limits))

    def trial(self, prediction: Sequence[Request], requests: Sequence[Request]) -> Trial:
        """Play one instance through the engine, for every fall of the coins."""
        return run_trial(self.algorithm, Instance(self.scope.problem, prediction, requests), self.measure)

    def profit(self, prediction: Sequence[Request], requests: Sequence[Request]) -> Number | None:
        """Return the expected profit on one instance, or None if a game ends in a fault."""
        match = Match(self.algorithm, Instance(self.scope.problem, prediction, requests), no_error)
        try:
            return sum(probability * game.alg for probability, game in all_games(match))
        except (IllegalMove, PlayerError):
            return None

    def shrunk(self, trial: Trial, is_as_good: Callable[[Trial], bool]) -> Trial:
        """Drop requests from a trial, within the scope, for as long as the result ``is_as_good``."""

        def retry(prediction: Sequence[Request], requests: Sequence[Request]) -> Trial | None:
            if not self.scope.allows(prediction, requests):
                return None
            smaller = self.trial(prediction, requests)
            return smaller if is_as_good(smaller) else None

        smallest = shrink(trial, retry, keep_prediction=self.scope.given is not None)

        # A game that does not repeat shows nothing about the algorithm.
        for _ in range(_REPETITIONS):
            again = self.trial(smallest.prediction, smallest.requests)
            if again.values != smallest.values or bool(again.fault) != bool(smallest.fault):
                raise diverged()
        return smallest

    def smallest(self, trial: Trial, goal: Goal) -> Trial:
        """Shrink a trial that breaks the goal. A fault stays a fault, and a bad score a bad score."""
        return self.shrunk(trial, lambda other: other.breaks(goal) and bool(other.fault) == bool(trial.fault))

"""What a check of a conflict problem is about: its games, their stages, and its subject."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias

import attrs

from ...claims.claim import Claim
from ...claims.coverage import Games, NoGame, games_on
from ...claims.trial import Goal, Trial, no_error, run_trial, shrink
from ...errors import AdvgameError, IllegalMove, PlayerError, clip, diverged, suggest
from ...game.engine import Match, all_games, seeded_coins
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.players import Algorithm
from ...game.problem import backend_of
from ...util.numbers import Number, whole
from ...util.values import Request, in_braces
from ..problems.problem import Problem, check_problem

PredictionLike: TypeAlias = Iterable[Request] | str | None

_PREDICTION_WORDS = ("all", "perfect", "none")


@attrs.frozen
class Stage:
    """The requests that may arrive or be predicted. Players and claims always see the whole problem."""

    words: str
    requests: tuple[Request, ...]
    last: bool


@attrs.frozen
class Scope:
    """A set of games. ``given`` is the one prediction to cover, or None for all of them."""

    problem: Problem
    given: tuple[Request, ...] | None = None
    perfect: bool = False
    max_requests: int | None = None
    max_predicted: int | None = None
    among: tuple[Request, ...] | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        prediction: PredictionLike = None,
        max_requests: int | None = None,
        max_predicted: int | None = None,
        among: Iterable[Request] | None = None,
    ) -> Scope:
        """Check a user's options, and make a scope of them."""
        backend = backend_of(check_problem(problem))
        if not backend.is_builtin and not backend.listed:
            raise AdvgameError(f"requests() of {problem} is empty, so there is nothing to check")

        given = None
        perfect = False
        if isinstance(prediction, str):
            if prediction not in _PREDICTION_WORDS:
                advice = suggest(prediction, _PREDICTION_WORDS)
                raise AdvgameError(f"prediction cannot be {clip(prediction)!r}. {advice}")
            perfect = prediction == "perfect"
            if prediction == "none":
                given = ()
        elif prediction is not None:
            given = tuple(backend.checked_set(prediction))
        if given is not None and max_predicted is not None:
            raise AdvgameError("max_predicted has no meaning when the prediction is given")

        if max_requests is not None:
            max_requests = whole(max_requests, "max_requests", 0)
        if max_predicted is not None:
            max_predicted = whole(max_predicted, "max_predicted", 0)
        if among is not None:
            among = tuple(backend.checked_set(among))
        return cls(
            problem,
            given=given,
            perfect=perfect,
            max_requests=max_requests,
            max_predicted=max_predicted,
            among=among,
        )

    @property
    def size(self) -> int:
        """How many different requests can arrive."""
        if self.among is not None:
            return len(self.among)
        return backend_of(self.problem).count()

    def allows(self, prediction: Sequence[Request], requests: Sequence[Request]) -> bool:
        """Tell whether a game is in the scope, given that its requests are among those of the scope."""
        if self.max_requests is not None and len(requests) > self.max_requests:
            return False
        if self.max_predicted is not None and len(prediction) > self.max_predicted:
            return False
        if self.given is not None and set(prediction) != set(self.given):
            return False
        return not self.perfect or set(prediction) == set(requests)

    def stages(self) -> Iterator[Stage]:
        """Yield growing sets of requests, of which the last has them all."""
        backend = backend_of(self.problem)
        batches: Iterable[tuple[str, Sequence[Request]]]
        if self.among is None:
            batches = backend.stages()
        else:
            batches = ((f"the listed requests up to {request!r}", [request]) for request in self.among)

        so_far: list[Request] = []
        for words, batch in batches:
            so_far += batch
            yield Stage(words, tuple(backend.sorted(so_far)), last=len(so_far) == self.size)
        if not so_far:
            yield Stage("no requests", (), last=True)

    def refuse_vacuous(self, claim: Claim) -> None:
        """Each request earns something, so OPT is 0 only on the empty input."""
        is_empty = self.size == 0 or self.max_requests == 0 or (self.perfect and self.max_predicted == 0)
        if claim.needs_opt and is_empty:
            raise NoGame

    def games(
        self, stage: Stage | None = None, place: Games | None = None, classes: int | None = None
    ) -> Games:
        """Describe the scope, or its part up to a ``stage``.

        ``place`` replaces the problem's name, and ``classes`` counts the predictions up to symmetry.
        """
        predictions, limits = self._predictions()
        if classes is not None:
            predictions += f" ({classes:,} up to symmetry)"

        inputs = "every input"
        if self.max_requests is not None:
            inputs += f" of at most {self.max_requests} requests"
            limits.append(f"≤ {self.max_requests} requests")

        orders = "every order"
        if backend_of(self.problem).is_ordered:
            orders += " by start"

        narrowing = ""
        if self.among is not None:
            narrowing += f", among the requests {in_braces(self.among)}"
        if stage is not None and not stage.last:
            narrowing += f", but only with {stage.words}"

        place = place or games_on(self.problem)
        words = f"{predictions}, {inputs} and {orders} on {place.words}{narrowing}"
        return Games(words, place.place + narrowing, tuple(limits))

    def _predictions(self) -> tuple[str, list[str]]:
        if self.given:
            return f"the prediction {in_braces(self.given)}", ["one prediction"]
        if self.given is not None:
            return "the empty prediction", ["no prediction"]

        words = "a prediction that equals the input" if self.perfect else "every prediction"
        limits = ["perfect prediction"] if self.perfect else []
        if self.max_predicted is not None:
            words += f" of at most {self.max_predicted} requests"
            limits.append(f"≤ {self.max_predicted} predicted")
        return words, limits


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

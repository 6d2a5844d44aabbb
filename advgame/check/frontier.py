"""``frontier``: what randomized algorithms can reach against an oblivious adversary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from ..claims.coverage import Coverage, Games
from ..conflict.check.scope import games_on, problem_words
from ..conflict.problems.problem import Problem
from ..conflict.problems.sets import Request
from ..conflict.solver.randomized import Inputs, best_randomized
from ..display import Displayed
from ..errors import AdvgameError, LimitReached
from ..game.engine import Match, seeded_coins
from ..game.expectation import all_games
from ..game.instance import Instance
from ..game.loading import AdversaryLike, AlgorithmLike
from ..game.players import Algorithm, seat_of
from ..game.problem import AnyProblem, backend_of
from ..game.record import Game
from ..introspection.external_state import ExternalStateMonitor
from ..online.problem import OnlineProblem
from ..online.scope import SequenceScope
from ..online.solver.trade_offs import NO_PREDICTION, GeneralInputs, trade_off
from ..search.questions import Narrowing
from ..search.ratio_program import Best, Input
from ..search.run import Run
from ..util.defaults import DEFAULT_TIMEOUT
from ..util.numbers import Number, exact, tidy, whole

MAX_REQUESTS = 6  # This is the limit for all inputs in every order.
MAX_SORTED_REQUESTS = 10
MAX_SEQUENCE = 5000


class Point(NamedTuple):
    """The worst E[ALG] / OPT on any input, and on those that are predicted without an error."""

    robustness: Number
    consistency: Number | None


@attrs.frozen
class Frontier(Displayed):
    """The best that randomized algorithms, or else deterministic ones, can do on some inputs.

    Attributes:
        scope: The inputs that were covered, and how.
        ratio: The best strict ratio E[ALG] / OPT. For costs it may be ``math.inf``.
        curve: The corners of the best consistency for each robustness, from the most consistent to the most
            robust. It is empty without a prediction.
        hard_inputs: A distribution of inputs on which no algorithm's E[ALG] is better than ratio · E[OPT].
        deterministic: Whether the algorithms have no coins. The curve is then a staircase, and there are no
            hard inputs.
        goal: "max" for gains, and "min" for costs, where a larger ratio is worse.
        coverage: The parts of the scope, as data.
    """

    scope: str
    ratio: Number
    curve: tuple[Point, ...]
    hard_inputs: Mapping[Input, Number] = attrs.field(hash=False, repr=False)
    _inputs: Inputs | GeneralInputs = attrs.field(repr=False, eq=False)
    deterministic: bool = False
    goal: str = "max"
    _why_no_curve: str = attrs.field(default=NO_PREDICTION, repr=False, eq=False)
    coverage: Coverage | None = attrs.field(default=None, repr=False, eq=False)
    _timeout: float | None = attrs.field(default=DEFAULT_TIMEOUT, repr=False, eq=False)

    def consistency(self, robustness: Number | float) -> Number:
        """Return the best consistency of an algorithm that is this robust."""
        if self.goal == "min":
            wanted = exact(robustness, "robustness", self.ratio if self.curve else None)
            too_weak = [corner for corner in self.curve if corner.robustness > wanted]
        else:
            wanted = exact(robustness, "robustness", min(0, self.ratio), self.ratio)
            too_weak = [corner for corner in self.curve if corner.robustness < wanted]
        if not self.curve:
            raise AdvgameError(self._why_no_curve)

        # Each corner of a curve has a consistency; only the point of an algorithm can lack one.
        right = self.curve[len(too_weak)]
        if self.deterministic or not too_weak:
            return right.consistency or 0

        # A coin can choose between the algorithms of two corners.
        left = too_weak[-1]
        first = left.consistency or 0
        second = right.consistency or 0
        share = Fraction(wanted - left.robustness) / (right.robustness - left.robustness)
        return tidy(first + share * (second - first))

    def point(self, algorithm: AlgorithmLike) -> Point:
        """Return where an algorithm lies on the same inputs, by its exact expectations."""
        with Run(self._timeout, algorithm=algorithm, problem=self._inputs.problem) as run:
            outcomes = run.attempt(self._ratios, run)

        worst = max if self.goal == "min" else min
        predicted = [ratio for ratio, is_predicted in outcomes if is_predicted]
        return Point(worst(ratio for ratio, _ in outcomes), worst(predicted, default=None))

    def _ratios(self, run: Run) -> list[tuple[Number, bool]]:
        monitor = ExternalStateMonitor(run.player, run.problem)
        if isinstance(self._inputs, GeneralInputs):
            outcomes = list(self._inputs.ratios(run.player))
        else:
            outcomes = list(_ratios(self._inputs, run.player))
        monitor.check_all()
        return outcomes


def _ratios(inputs: Inputs, algorithm: Algorithm) -> Iterator[tuple[Number, bool]]:
    """Yield the ratio on each input, and whether that input is the predicted one."""
    for sequence in inputs.longest():
        instance = Instance(inputs.problem, inputs.prediction or (), sequence)
        for length, profit in enumerate(_profit_after_each_move(algorithm, instance), 1):
            prefix = sequence[:length]
            opt = inputs.opt(prefix)
            if opt != 0:
                yield tidy(Fraction(profit) / opt), inputs.is_predicted(prefix)


def _profit_after_each_move(algorithm: Algorithm, instance: Instance) -> list[Number]:
    expected: list[Number] = [0] * len(instance.requests)
    for probability, game in all_games(Match(algorithm, instance)):
        for step, move in enumerate(game.moves):
            expected[step] += probability * move.profit
    return expected


def frontier(
    source: Problem | OnlineProblem | AdversaryLike,
    *,
    prediction: Iterable[Request] | Any = None,
    max_requests: int | None = None,
    deterministic: bool = False,
    seed: int = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Frontier:
    """Find the best strict ratio of any randomized algorithm, and its trade-off with consistency.

    Args:
        source: A tiny problem, to cover all its inputs. Or an oblivious adversary, such as an ``Instance``,
            to cover the prefixes of its sequence. Its coins may decide only where it stops.
        prediction: The set of requests on which consistency is measured. An adversary brings its own.
            In an ``OnlineProblem`` it is any value, and the default is all that the problem lists.
            Consistency is then the ratio on inputs with the error 0, at the worst prediction.
        max_requests: The most requests that an input of an ``OnlineProblem`` may have.
        deterministic: Cover only the algorithms without coins, on an ``OnlineProblem``.
        seed: The seed of a first game against the adversary. After it, every fall of its coins is tried.
        timeout: The seconds after which ``LimitReached`` is raised. None is no limit.

    >>> from advgame import IntervalScheduling
    >>> frontier(IntervalScheduling(2)).ratio
    Fraction(2, 3)
    >>> from advgame import OnlineProblem
    >>> ski = OnlineProblem.named("ski-rental", 4)
    >>> frontier(ski, max_requests=12, deterministic=True).consistency(3)
    Fraction(5, 4)
    """
    game = None
    if not isinstance(source, OnlineProblem) and (max_requests is not None or deterministic):
        raise AdvgameError("max_requests and deterministic are for the frontier of an OnlineProblem")
    if not isinstance(source, AnyProblem):
        with Run(timeout, adversary=source) as run:
            game = run.attempt(_longest_game, run, whole(seed, "seed"))
        source = game.problem

    with Run(timeout, subject="the best algorithm on {}", problem=source) as run:
        if isinstance(source, OnlineProblem):
            return run.attempt(
                _general_frontier, run, game, Narrowing(prediction, max_requests), deterministic
            )
        return run.attempt(_conflict_frontier, run, game, prediction)


def _conflict_frontier(run: Run, game: Game | None, prediction: Any) -> Frontier:
    problem = run.problem
    if game is None:
        _check_size(problem)
    elif prediction is None and game.prediction:
        prediction = game.prediction
    if prediction == "none":
        prediction = ()
    predicted = None if prediction is None else frozenset(backend_of(problem).checked_set(prediction))
    inputs = Inputs(problem, predicted, None if game is None else game.requests)
    best = run.call(best_randomized, run.ship(inputs))

    run.randomized = True
    games = games_on(problem, "all inputs of ") if game is None else _prefixes_of(game)
    coverage = run.coverage(games, "by linear programming, confirmed in exact fractions")
    return _frontier(run, best, coverage.noting("inputs with OPT = 0 have no ratio"), inputs=inputs)


def _general_frontier(run: Run, game: Game | None, narrowing: Narrowing, deterministic: bool) -> Frontier:
    if game is None:
        inputs = GeneralInputs(SequenceScope.of(run.problem, *narrowing))
    else:
        given = game.prediction if narrowing.prediction is None else narrowing.prediction
        scope = SequenceScope(run.problem, (given,), max_requests=len(game.requests))
        inputs = GeneralInputs(scope, game.requests)

    games = inputs.scope.games() if game is None else _prefixes_of(game)
    best, coverage, why_no_curve = trade_off(run, inputs, games, deterministic=deterministic)
    return _frontier(
        run,
        best,
        coverage,
        inputs=inputs,
        deterministic=deterministic,
        goal=run.problem.goal,
        why_no_curve=why_no_curve,
    )


def _frontier(run: Run, best: Best, coverage: Coverage, **fields: Any) -> Frontier:
    curve = tuple(Point(*corner) for corner in best.corners)
    return Frontier(
        coverage.words(),
        best.ratio,
        curve,
        best.hard_inputs,
        coverage=coverage,
        timeout=run.pool.timeout,
        **fields,
    )


def _check_size(problem: Problem) -> None:
    backend = backend_of(problem)
    limit = MAX_SORTED_REQUESTS if backend.is_ordered else MAX_REQUESTS
    if backend.count() > limit:
        raise LimitReached(f"{problem} has more than the {limit} requests whose orders can all be covered")


class _Refuser(Algorithm):
    def decide(self, request: Request) -> Any:
        if isinstance(self.problem, OnlineProblem):
            return next(seat_of(self).position.legal_actions(request))
        return False


def _longest_game(run: Run, seed: int) -> Game:
    """Learn the adversary's sequence. For every fall of its coins it must send a prefix of that one."""
    monitor = ExternalStateMonitor(run.player)
    match = Match(_Refuser(), run.player)
    longest = match.run(*seeded_coins(seed))
    for _, game in all_games(match):
        run.pool.check_time()
        # An adversary that has not looked at the algorithm in this game would send the same to any other.
        if game.adaptivity != "oblivious":
            raise AdvgameError(
                f"{game.adversary} is {game.adaptivity}, and a frontier needs a fixed sequence"
            )
        if len(game.requests) > MAX_SEQUENCE:
            raise LimitReached(f"{game.adversary} sends more than the limit of {MAX_SEQUENCE:,} requests")

        shorter, longest = sorted((game, longest), key=lambda each: len(each.requests))
        if _opening(shorter, len(shorter.requests)) != _opening(longest, len(shorter.requests)):
            raise AdvgameError(
                f"the coins of {game.adversary} decide what it predicts or sends, and a frontier needs "
                "a fixed sequence. For one outcome, give the instance of a game"
            )
    monitor.check_all()
    return longest


def _opening(game: Game, length: int) -> object:
    return problem_words(game.problem), game.prediction, game.requests[:length]


def _prefixes_of(game: Game) -> Games:
    lead = f"the prefixes of the {len(game.requests):,} requests of {game.adversary} on "
    return Games(games_on(game.problem, lead).words, f"prefixes of {game.adversary}")

"""``frontier``: what randomized algorithms can reach against an oblivious adversary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from ..claims.coverage import Coverage, reading_notes
from ..claims.scope import problem_words
from ..claims.sequence_scope import SequenceScope
from ..display import Displayed
from ..errors import AdvgameError, LimitReached
from ..game.coins import coins_used
from ..game.engine import Match, seeded_coins
from ..game.expectation import all_games
from ..game.instance import Instance
from ..game.loading import AdversaryLike, AlgorithmLike, as_adversary, as_algorithm
from ..game.players import Algorithm, seat_of
from ..game.record import Game
from ..problems.base import backend_of
from ..problems.conflict.problem import Problem
from ..problems.conflict.sets import Request
from ..problems.general.problem import OnlineProblem
from ..util.defaults import DEFAULT_TIMEOUT
from ..util.numbers import Number, exact, tidy, whole
from ..workers.deadline import DeadlinePool
from ..workers.payload import Payload
from .general.trade_offs import NO_PREDICTION, GeneralInputs, trade_off
from .randomized import Inputs, best_randomized
from .ratio_program import Best, Input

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
    """

    scope: str
    ratio: Number
    curve: tuple[Point, ...]
    hard_inputs: Mapping[Input, Number] = attrs.field(hash=False, repr=False)
    _inputs: Inputs | GeneralInputs = attrs.field(repr=False, eq=False)
    deterministic: bool = False
    goal: str = "max"
    _why_no_curve: str = attrs.field(default=NO_PREDICTION, repr=False, eq=False)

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
        template = as_algorithm(algorithm)
        if isinstance(self._inputs, GeneralInputs):
            outcomes = list(self._inputs.ratios(template))
        else:
            outcomes = list(_ratios(self._inputs, template))

        worst = max if self.goal == "min" else min
        predicted = [ratio for ratio, is_predicted in outcomes if is_predicted]
        return Point(worst(ratio for ratio, _ in outcomes), worst(predicted, default=None))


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
            to cover the prefixes of its sequence.
        prediction: The set of requests on which consistency is measured. An adversary brings its own.
            In an ``OnlineProblem`` it is any value, and the default is all that the problem lists.
            Consistency is then the ratio on inputs with the error 0, at the worst prediction.
        max_requests: The most requests that an input of an ``OnlineProblem`` may have.
        deterministic: Cover only the algorithms without coins, on an ``OnlineProblem``.
        seed: The seed of the adversary's coins.
        timeout: The seconds after which ``LimitReached`` is raised. None is no limit.

    >>> from advgame import IntervalScheduling
    >>> frontier(IntervalScheduling(2)).ratio
    Fraction(2, 3)
    >>> from advgame import OnlineProblem
    >>> ski = OnlineProblem.named("ski-rental", 4)
    >>> frontier(ski, max_requests=12, deterministic=True).consistency(3)
    Fraction(5, 4)
    """
    if isinstance(source, OnlineProblem):
        scope = SequenceScope.of(source, prediction, max_requests)
        return _general_frontier(GeneralInputs(scope), scope.words(), deterministic, timeout)
    if max_requests is not None or deterministic:
        raise AdvgameError("max_requests and deterministic are for the frontier of an OnlineProblem")

    if isinstance(source, Problem):
        _check_size(source)
        problem = source
        sequence = None
        covered = f"all inputs of {problem_words(problem)}"
    else:
        game, covered = _fixed_sequence(source, whole(seed, "seed"))
        problem = game.problem
        sequence = game.requests
        if isinstance(problem, OnlineProblem):
            given = game.prediction if prediction is None else prediction
            scope = SequenceScope(problem, (given,), max_requests=len(sequence))
            return _general_frontier(GeneralInputs(scope, sequence), covered, False, timeout)
        if prediction is None and game.prediction:
            prediction = game.prediction

    if prediction == "none":
        prediction = ()
    predicted = None if prediction is None else frozenset(backend_of(problem).checked_set(prediction))
    inputs = Inputs(problem, predicted, sequence)
    with DeadlinePool(timeout, 1) as pool:
        best: Best = pool.run(best_randomized, Payload.of(inputs, "the problem"))

    notes = (*reading_notes(None, randomized=True), "inputs with OPT = 0 have no ratio")
    coverage = Coverage(covered, "by linear programming, confirmed in exact fractions", notes=notes)
    curve = tuple(Point(*corner) for corner in best.corners)
    return Frontier(coverage.words(), best.ratio, curve, best.hard_inputs, inputs)


def _general_frontier(
    inputs: GeneralInputs, covered: str, deterministic: bool, timeout: float | None
) -> Frontier:
    with DeadlinePool(timeout, 1) as pool:
        found = trade_off(pool, inputs, covered, deterministic=deterministic)
    return Frontier(
        scope=found.coverage.words(),
        ratio=found.best.ratio,
        curve=tuple(Point(*corner) for corner in found.best.corners),
        hard_inputs=found.best.hard_inputs,
        inputs=inputs,
        deterministic=deterministic,
        goal=inputs.scope.problem.goal,
        why_no_curve=found.why_no_curve,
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


def _fixed_sequence(adversary: AdversaryLike, seed: int) -> tuple[Game, str]:
    """Play one game to learn the adversary's sequence, and describe its prefixes."""
    algorithm_coins, adversary_coins = seeded_coins(seed)
    game = Match(_Refuser(), as_adversary(adversary)).run(algorithm_coins, adversary_coins)
    # An adversary that has not looked at the algorithm in this game would send the same to any other.
    if game.adaptivity != "oblivious":
        raise AdvgameError(f"{game.adversary} is {game.adaptivity}, and a frontier needs a fixed sequence")
    if len(game.requests) > MAX_SEQUENCE:
        raise LimitReached(f"{game.adversary} sends more than the limit of {MAX_SEQUENCE:,} requests")

    words = (
        f"the prefixes of the {len(game.requests):,} requests of {game.adversary} "
        f"on {problem_words(game.problem)}"
    )
    if coins_used(adversary_coins):
        words += f", as its coins fall with the seed {seed}"
    return game, words

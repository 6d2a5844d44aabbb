"""``frontier``: what randomized algorithms can reach against an oblivious adversary."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate, chain
from typing import Any, NamedTuple

import attrs

from ..claims.coverage import Coverage
from ..display import Displayed
from ..errors import AdvgameError, LimitReached
from ..game.engine import Match, all_games, seeded_coins
from ..game.loading import AdversaryLike, AlgorithmLike
from ..game.players import Adversary
from ..game.problem import AnyProblem, backend_of, search_for
from ..game.record import Game
from ..game.transcript import Scripted
from ..introspection.external_state import ExternalStateMonitor
from ..search.ratio_program import NO_PREDICTION, FrontierQuestion, Requests, TradeOff
from ..search.run import Narrowing, Run
from ..util.limits import DEFAULT_TIMEOUT
from ..util.numbers import Number, exact, tidy, whole
from ..util.values import Request

MAX_SEQUENCE = 5000


class Point(NamedTuple):
    """The worst E[ALG] / OPT on any input, and on those that are predicted without an error."""

    robustness: Number
    consistency: Number | None


class HardInputs(Adversary):
    """Draws one input from a distribution, and sends it without looking at the algorithm."""

    def __init__(self, problem: AnyProblem, prediction: Any, inputs: Mapping[Requests, Number]) -> None:
        self.problem = problem
        self.prediction = prediction
        self.inputs = tuple(inputs)
        self.before = tuple(accumulate(inputs.values(), initial=0))  # the probability of the earlier inputs

    def attack(self) -> Requests:
        # Each flip halves the candidates, since only a few flips in a row can be enumerated.
        before = self.before
        low = 0
        high = len(self.inputs)
        while high - low > 1:
            middle = (low + high) // 2
            if self.coins.flip(Fraction(before[middle] - before[low], before[high] - before[low])):
                high = middle
            else:
                low = middle
        return self.inputs[low]

    def possible_requests(self) -> Iterable[Request]:
        return dict.fromkeys(chain.from_iterable(self.inputs))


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
    hard_inputs: Mapping[Requests, Number] = attrs.field(hash=False, repr=False)
    _inputs: Any = attrs.field(repr=False, eq=False)
    deterministic: bool = False
    goal: str = "max"
    _why_no_curve: str = attrs.field(default=NO_PREDICTION, repr=False, eq=False)
    coverage: Coverage | None = attrs.field(default=None, repr=False, eq=False)
    _timeout: float | None = attrs.field(default=DEFAULT_TIMEOUT, repr=False, eq=False)

    @property
    def adversary(self) -> Adversary | None:
        """The oblivious adversary that plays the ``hard_inputs``, if there are any.

        >>> from advgame import IntervalScheduling, forces
        >>> forces(frontier(IntervalScheduling(2)).adversary, "ALG <= 2/3*OPT", randomized=True).status
        'holds'
        """
        if not self.hard_inputs:
            return None
        return HardInputs(self._inputs.problem, self._inputs.any_prediction, self.hard_inputs)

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
        outcomes = list(self._inputs.ratios(run.player))
        monitor.check_all()
        return outcomes


def frontier(
    source: AnyProblem | AdversaryLike,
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
    if not isinstance(source, AnyProblem):
        if max_requests is not None or deterministic:
            raise AdvgameError("max_requests and deterministic are for the frontier of an OnlineProblem")
        with Run(timeout, adversary=source) as run:
            game = run.attempt(_longest_game, run, whole(seed, "seed"))

    problem: Any = source if game is None else game.problem
    with Run(timeout, subject="the best algorithm on {}", problem=problem) as run:
        question = FrontierQuestion(Narrowing(prediction, max_requests), deterministic, game)
        found: TradeOff = run.attempt(search_for(problem, "frontier"), run, question)
        return Frontier(
            scope=found.coverage.words(),
            ratio=found.best.ratio,
            curve=tuple(Point(*corner) for corner in found.best.corners),
            hard_inputs=found.best.hard_inputs,
            inputs=found.inputs,
            deterministic=deterministic,
            goal="min" if backend_of(problem).minimizes else "max",
            why_no_curve=found.why_no_curve,
            coverage=found.coverage,
            timeout=timeout,
        )


def _longest_game(run: Run, seed: int) -> Game:
    """Learn the adversary's sequence. For every fall of its coins it must send a prefix of that one."""
    monitor = ExternalStateMonitor(run.player)
    match = Match(Scripted(), run.player)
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
    return backend_of(game.problem).words(), game.prediction, game.requests[:length]

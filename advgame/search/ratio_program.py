"""The linear program for the best ratio of a randomized algorithm, and for its trade-off with consistency."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ..claims.coverage import Coverage, Games, games_on
from ..errors import AdvgameError
from ..game.record import Game
from ..util.numbers import Number, tidy
from .exact_lp import Program, Row
from .run import Narrowing

Requests: TypeAlias = tuple[Any, ...]

MAX_VARIABLES = 300_000


class Corner(NamedTuple):
    robustness: Number
    consistency: Number


class Best(NamedTuple):
    """The best ratio, the corners of the frontier, and a distribution of inputs that proves the ratio."""

    ratio: Number
    corners: list[Corner]
    hard_inputs: dict[Requests, Number]


# Given a weight for robustness and one for consistency, it returns a point with the largest weighted sum.
BestPoint: TypeAlias = Callable[[Number, Number], Corner]


class RatioProgram(Program):
    """On each input, E[ALG] is no worse than robustness · OPT, and on a predicted one, consistency · OPT.

    The caller adds the variables that describe an algorithm. The variable ``certain`` is 1.
    """

    def __init__(self, *, minimizes: bool) -> None:
        super().__init__()
        self._minimizes = minimizes
        self._better = -1 if minimizes else 1  # the direction in which a ratio improves
        self._robustness = self.variable()
        self._consistency = self.variable()
        self.certain = self.variable()
        self.add({self.certain: 1}, 1, equal=True)
        # No ratio may be possible at all. This is how far the algorithm must then miss every one.
        self._excess = self.variable()
        self._may_exceed = False

        self._constraint_of: dict[Requests, int] = {}
        self._has_positive_opt = False
        self._has_predicted_input = False

    def add_input(self, arrivals: Requests, expected: Row, opt: Number, *, is_predicted: bool) -> None:
        """Require the ratios on one input. ``expected`` is E[ALG] in terms of the variables."""
        shortfall = {variable: -self._better * weight for variable, weight in expected.items()}
        row = {**shortfall, self._robustness: self._better * opt}
        if self._can_defeat_every_ratio(expected, opt):
            row[self._excess] = -1
            self._may_exceed = True
        elif opt == 0:
            return
        self._constraint_of[arrivals] = self.add(row, 0)
        self._has_positive_opt |= opt > 0

        if opt > 0 and is_predicted:
            self.add({**shortfall, self._consistency: self._better * opt}, 0)
            self._has_predicted_input = True

    def _can_defeat_every_ratio(self, expected: Row, opt: Number) -> bool:
        if self._minimizes:
            return opt == 0 and any(weight > 0 for weight in expected.values())
        return any(weight < 0 for weight in expected.values())

    def best_ratio(self) -> Best:
        """The best robustness and the inputs that prove it, without any corners."""
        if self._may_exceed:
            primal, dual = self.maximize({self._excess: -1})
            if primal[self._excess] > 0:
                if not self._minimizes:
                    raise AdvgameError(
                        "every algorithm loses more than it gains on some input, so there is no ratio"
                    )
                return Best(math.inf, [], self._hard_inputs(dual))  # type: ignore[arg-type]

        if not self._has_positive_opt:
            raise AdvgameError("OPT is 0 on every input, so there is no ratio")

        self._forbid_excess()
        primal, dual = self.maximize({self._robustness: self._better})
        return Best(primal[self._robustness], [], self._hard_inputs(dual))

    def _forbid_excess(self) -> None:
        if self._may_exceed:
            self.add({self._excess: 1}, 0)

    def _hard_inputs(self, dual: Sequence[Number]) -> dict[Requests, Number]:
        """By duality, the prices of the inputs are a distribution on which no algorithm does better."""
        prices = {arrivals: dual[number] for arrivals, number in self._constraint_of.items() if dual[number]}
        total = sum(prices.values())
        return {arrivals: tidy(Fraction(price) / total) for arrivals, price in prices.items()}

    def corners(self, ratio: Number) -> list[Corner]:
        """List the corners from a most consistent point to one with the best ``ratio``."""
        if not self._has_predicted_input:
            return []
        self._forbid_excess()

        # The search for corners wants both ratios large, so those of costs are negated for it.
        better = self._better
        left = self._best_point(0, 1)
        if not self._minimizes:
            left = left._replace(robustness=0)
        right = Corner(better * ratio, better * ratio)
        corners = _without_flat_corners([left, *_corners_between(left, right, self._best_point), right])

        # For costs, the first point may be less robust than it needs to be.
        if self._minimizes and len(corners) > 1 and corners[1].consistency == left.consistency:
            del corners[0]
        return [Corner(better * robustness, better * consistency) for robustness, consistency in corners]

    def _best_point(self, robustness_weight: Number, consistency_weight: Number) -> Corner:
        better = self._better
        weights = {
            self._robustness: better * robustness_weight,
            self._consistency: better * consistency_weight,
        }
        primal = self.maximize(weights).primal
        return Corner(better * primal[self._robustness], better * primal[self._consistency])


def _corners_between(left: Corner, right: Corner, best_point: BestPoint) -> list[Corner]:
    """Push the line through two points outwards. The frontier is concave, so it stops at a corner."""
    drop = left.consistency - right.consistency
    width = right.robustness - left.robustness
    if drop == 0 or width == 0:
        return []

    larger = max(drop, width)
    middle = best_point(Fraction(drop) / larger, Fraction(width) / larger)
    if _height_above(left, right, middle) <= 0:
        return []
    return [*_corners_between(left, middle, best_point), middle, *_corners_between(middle, right, best_point)]


def _height_above(left: Corner, right: Corner, point: Corner) -> Number:
    """Return a number that is positive if the point is above the line from left to right, and 0 on it."""
    drop = left.consistency - right.consistency
    width = right.robustness - left.robustness
    return drop * (point.robustness - left.robustness) + width * (point.consistency - left.consistency)


def _without_flat_corners(points: Sequence[Corner]) -> list[Corner]:
    """Leave out the points inside a straight piece, and the foot of a vertical piece at the end."""
    kept: list[Corner] = []
    for point in points:
        if len(kept) > 1 and _height_above(kept[-2], point, kept[-1]) == 0:
            kept.pop()
        if not kept or point.robustness > kept[-1].robustness:
            kept.append(point)
    return kept


class FrontierQuestion(NamedTuple):
    """With a ``game``, only the prefixes of its sequence are covered."""

    narrowing: Narrowing
    deterministic: bool
    game: Game | None

    def prefixes(self) -> Games:
        game = self.game
        assert game is not None
        lead = f"the prefixes of the {len(game.requests):,} requests of {game.adversary} on "
        return Games(games_on(game.problem, lead).words, f"prefixes of {game.adversary}")


NO_PREDICTION = "without a prediction there is no consistency"


class TradeOff(NamedTuple):
    """What a kind's search answers. ``inputs.ratios(algorithm)`` gives the ratio on each input."""

    best: Best
    coverage: Coverage
    inputs: Any
    why_no_curve: str = NO_PREDICTION

"""``frontier`` on an online problem: a curve by linear programs, or a staircase by one game after another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from typing import Any

import attrs

from ...errors import AdvgameError, LimitReached, Untrustworthy
from ...game.engine import Match
from ...game.expectation import all_games, average
from ...game.instance import Instance
from ...game.measures import eta
from ...game.players import Algorithm
from ...game.problem import backend_of
from ...search.ratio_program import Best, Corner, FrontierQuestion, TradeOff
from ...search.run import Run
from ...search.solver import best_ratio_of, or_unbounded, ratio_claim
from ...util.numbers import Number, tidy
from ..backend import Arrival
from ..problem import OnlineProblem
from ..scope import OnlineScope
from .flows import best_curve, best_ratio
from .verdicts import OnlineSolver

MAX_GAMES_OF_A_POINT = 200_000

_UNLESS_MISPREDICTED = "eta > 0 or OPT <= 0 or "


@attrs.frozen
class OnlineInputs:
    """The prefixes of ``sequence``, or else all inputs of the scope."""

    scope: OnlineScope
    sequence: tuple[Arrival, ...] | None = None

    @property
    def problem(self) -> OnlineProblem:
        return self.scope.problem

    @property
    def has_predictions(self) -> bool:
        """Whether there is anything to be consistent with."""
        if not self.scope.has_error(eta):
            return False
        if self.scope.problem.hints is not None or self.scope.given not in (None, (None,)):
            return True
        return any(prediction is not None for prediction in backend_of(self.scope.problem).predictions())

    def ratios(self, algorithm: Algorithm) -> Iterator[tuple[Any, bool]]:
        """Yield the ratio on each input and prediction, and whether the error is 0 there."""
        has_predictions = self.has_predictions
        predictions = self.scope.predictions()
        inputs = list(islice(self._each(), MAX_GAMES_OF_A_POINT // len(predictions) + 1))
        if len(inputs) * len(predictions) > MAX_GAMES_OF_A_POINT:
            raise LimitReached(
                f"the point of an algorithm takes more than {MAX_GAMES_OF_A_POINT:,} games here"
            )

        for prediction, arrivals in product(predictions, inputs):
            scores = average(all_games(Match(algorithm, Instance(self.scope.problem, prediction, arrivals))))
            is_predicted = has_predictions and scores.eta == 0
            if scores.opt > 0:
                yield tidy(Fraction(scores.alg) / scores.opt), is_predicted
            elif scores.alg != scores.opt:
                yield math.copysign(math.inf, scores.alg), is_predicted

    def _each(self) -> Iterator[tuple[Arrival, ...]]:
        if self.sequence is not None:
            yield from (self.sequence[:length] for length in range(1, len(self.sequence) + 1))
            return

        backend = backend_of(self.scope.problem)
        arrivals = self.scope.arrivals()
        waiting: list[tuple[Arrival, ...]] = [()]
        while waiting:
            before = waiting.pop()
            yield before
            if len(before) != self.scope.longest:
                spent = set() if backend.repeats else set(map(backend.request_of, before))
                waiting += [(*before, each) for each in arrivals if backend.request_of(each) not in spent]


def trade_off(run: Run, question: FrontierQuestion) -> TradeOff:
    game = question.game
    if game is None:
        inputs = OnlineInputs(OnlineScope.of(run.problem, *question.narrowing))
    else:
        given = game.prediction if question.narrowing.prediction is None else question.narrowing.prediction
        inputs = OnlineInputs(
            OnlineScope(run.problem, (given,), max_requests=len(game.requests)), game.requests
        )
    covered = inputs.scope.games() if game is None else question.prefixes()

    if inputs.scope.longest is None:
        raise AdvgameError(
            f"a frontier covers inputs up to a length, so on {inputs.scope.problem} it needs max_requests "
            "(--max-requests). solve --best-ratio finds the best deterministic ratio for any length"
        )
    if inputs.scope.perfect:
        raise AdvgameError(
            "a frontier covers perfect predictions and others alike; give one prediction, or none"
        )

    solver = OnlineSolver(run, inputs.scope)
    if question.deterministic:
        method = "by game searches, with each strategy confirmed by an independent checker"
        coverage = run.coverage(covered, method)
        return TradeOff(_staircase(solver, inputs), coverage, inputs)

    method = "by linear programming, confirmed in exact fractions"
    run.randomized = True
    coverage = run.coverage(covered, method)
    best: Best = run.call(best_ratio, solver.payload, inputs.sequence)
    if best.ratio == math.inf:
        return TradeOff(best, coverage, inputs, "no algorithm is robust, so there is no trade-off")
    if not inputs.has_predictions:
        return TradeOff(best, coverage, inputs)

    try:
        predictions = solver.predictions(uses_error=True)
        corners = run.call(best_curve, solver.payload, inputs.sequence, predictions, best.ratio)
    except Untrustworthy:
        raise
    except LimitReached as limit:
        # The ratio needs one flow and the curve one for each prediction, so the ratio is worth keeping.
        why = f"consistency was not computed, since {limit}; give one prediction, or fewer requests"
        return TradeOff(
            best,
            attrs.evolve(coverage, games=coverage.games.limited("no consistency")).noting(why),
            inputs,
            why,
        )
    return TradeOff(best._replace(corners=corners), coverage, inputs, "no input with a ratio has the error 0")


def _staircase(solver: OnlineSolver, inputs: OnlineInputs) -> Best:
    """Find the best consistency at the best robustness, then the best robustness that allows a better one."""
    minimizes = solver.backend.minimizes

    def best(claim: str, start: Number = 1) -> Number | None:
        return best_ratio_of(solver, claim, start).constant

    robustness = best("{}")
    ratio: Any = or_unbounded(robustness, minimizes=minimizes)
    corners: list[Corner] = []
    while robustness is not None and inputs.has_predictions:
        consistency = best(f"{ratio_claim(robustness, minimizes=minimizes)} and ({_UNLESS_MISPREDICTED}{{}})")
        assert consistency is not None, "it is no worse than the robustness"
        corners.insert(0, Corner(robustness, consistency))
        if consistency == 1:
            break

        better = f"ALG {'<' if minimizes else '>'} {consistency}*OPT"
        robustness = best(f"{{}} and ({_UNLESS_MISPREDICTED}{better})", start=robustness)
    return Best(ratio, corners, hard_inputs={})

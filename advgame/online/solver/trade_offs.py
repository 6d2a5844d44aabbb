"""``frontier`` on an online problem: a curve by linear programs, or a staircase by one game after another."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any, TypeAlias

import attrs

from ...errors import AdvgameError, LimitReached, Untrustworthy
from ...game.engine import Match, all_games, average
from ...game.instance import Instance
from ...game.measures import eta
from ...game.players import Algorithm
from ...game.problem import backend_of
from ...search.best_response import PrefixTree, expectimax
from ...search.exact_lp import Row
from ...search.ratio_program import MAX_VARIABLES, Best, Corner, FrontierQuestion, RatioProgram, TradeOff
from ...search.run import Run
from ...search.solver import best_ratio_of, or_unbounded, ratio_claim
from ...util.numbers import Number, tidy
from ...util.values import Action, Request, shown
from ..backend import Arrival
from ..moves import LegalMove, MoveTable, State
from ..problem import OnlineProblem
from ..scope import OnlineScope
from .inputs import InputGraph, InputNode, arrivals_of
from .tasks import Setting
from .verdicts import OnlineSolver

MAX_VARIABLES_OF_A_CURVE = 100_000

Flow: TypeAlias = dict[State, list[int]]  # For each state, variables that add up to its probability.


def best_ratio(setting: Setting, sequence: Sequence[Arrival] | None) -> Best:
    """Find the best ratio. No prediction or hint helps in the worst case, so one flow is enough."""
    flows = _Flows(setting, sequence, every_hint=False, limit=MAX_VARIABLES)
    flows.add_algorithm(predictions=())
    return flows.program.best_ratio()


def best_curve(
    setting: Setting, sequence: Sequence[Arrival] | None, predictions: Sequence[Any], ratio: Number
) -> list[Corner]:
    """Find the corners of the frontier. The algorithm has a flow of its own for each prediction."""
    limit = MAX_VARIABLES if len(predictions) == 1 else MAX_VARIABLES_OF_A_CURVE
    flows = _Flows(setting, sequence, every_hint=True, limit=limit)
    for prediction in predictions:
        flows.add_algorithm([prediction])
    return flows.program.corners(ratio)


class _Flows:
    """Describes algorithms to a ratio program."""

    def __init__(
        self, setting: Setting, sequence: Sequence[Arrival] | None, *, every_hint: bool, limit: int
    ) -> None:
        self._setting = setting
        self._sequence = sequence
        self._limit = limit
        self._backend = backend_of(setting.scope.problem)
        arrivals = arrivals_of(setting.scope, every_hint=every_hint) if sequence is None else ()
        self._inputs = InputGraph(setting.works, arrivals, "order")
        self.program = RatioProgram(minimizes=self._backend.minimizes)

    def add_algorithm(self, predictions: Sequence[Any]) -> None:
        """Add a flow, which must be consistent wherever one of the predictions has the error 0."""
        for so_far, expected in self._expected_totals():
            if so_far.opt < 0:
                raise AdvgameError(f"OPT is {so_far.opt} on {shown(so_far.arrivals)}, so there is no ratio")

            errors = (
                self._backend.error(each, so_far.arrivals, self._setting.measure) for each in predictions
            )
            is_predicted = so_far.opt > 0 and 0 in errors
            self.program.add_input(so_far.arrivals, expected, so_far.opt, is_predicted=is_predicted)

    def _expected_totals(self) -> Iterator[tuple[InputNode, Row]]:
        """Add the variables of one algorithm, and yield each input with E[ALG] in terms of them."""
        # Inputs share the variables of their common prefix, so the algorithm cannot see the future.
        start: Flow = {self._backend.initial: [self.program.certain]}
        waiting: list[tuple[InputNode, Flow, dict[int, Number]]] = [(self._inputs.empty, start, {})]
        for before, flow, expected in waiting:  # The list grows as the loop goes on.
            length = len(before.arrivals)
            if length == self._setting.scope.longest:
                continue
            if self._sequence is None:
                steps = self._inputs.steps(before)
            else:
                steps = [self._inputs.step(before, self._sequence[length])]

            for step in steps:
                total = dict(expected)
                waiting.append((step.after, self._flow_after(flow, step.request, total), total))
                if max(self.program.size, len(self.program.constraints)) > self._limit:
                    raise LimitReached(
                        f"the linear program has more than {self._limit:,} variables or constraints"
                    )
                yield step.after, total

    def _flow_after(self, before: Flow, request: Request, total: dict[int, Number]) -> Flow:
        """Split the probability of each state among its moves, and add their amounts to the ``total``."""
        best = min if self._backend.minimizes else max
        after: Flow = defaultdict(list)
        for state, sources in before.items():
            amounts: dict[State, Number] = {}
            for _, target, amount in self._setting.works.table.moves(state, request):
                amounts[target] = best(amount, amounts.get(target, amount))

            shares = dict.fromkeys(amounts, sources)
            if len(amounts) > 1:
                shares = {target: [self.program.variable()] for target in amounts}
                parts = {share: 1 for [share] in shares.values()}
                self.program.add({**dict.fromkeys(sources, -1), **parts}, 0, equal=True)

            for target, variables in shares.items():
                after[target] += variables
                if amounts[target]:
                    total.update({each: total.get(each, 0) + amounts[target] for each in variables})
        return after


def best_response(problem: OnlineProblem, tree: PrefixTree, deadline: float) -> dict[int, Action]:
    """The answers of the algorithm that does best on a distribution of inputs."""
    backend = backend_of(problem)
    table = MoveTable(problem)
    sign = -1 if backend.minimizes else 1

    def moves(state: State, arrival: Arrival) -> list[LegalMove]:
        options = table.moves(state, backend.request_of(arrival))
        return [option._replace(amount=sign * option.amount) for option in options]

    return expectimax(tree, backend.initial, moves)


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
    def any_prediction(self) -> Any:
        if self.scope.given is not None:
            return self.scope.given[0]
        return next(backend_of(self.problem).predictions())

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

"""Randomized algorithms on a general problem, as flows of probability through its inputs and states."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from ...errors import AdvgameError, LimitReached
from ...problems.base import Request, backend_of
from ...problems.general.backend import Arrival
from ...problems.general.moves import State, shown
from ...util.numbers import Number, tidy
from ...workers.payload import Payload
from ..exact_lp import Program, Row
from ..randomized import MAX_VARIABLES, Best
from ..ratio_program import Corner, corners_from
from .inputs import Input, InputGraph, arrivals_of
from .tasks import Setting

MAX_VARIABLES_OF_A_CURVE = 100_000

Flow: TypeAlias = dict[State, list[int]]  # For each state, variables that add up to its probability.


def best_ratio(payload: Payload, sequence: Sequence[Arrival] | None) -> Best:
    """Find the best ratio. No prediction or hint helps in the worst case, so one flow is enough."""
    flows = _FlowProgram(payload.open(), sequence, every_hint=False, limit=MAX_VARIABLES)
    flows.add_algorithm(predictions=())
    return flows.ratio()


def best_curve(
    payload: Payload, sequence: Sequence[Arrival] | None, predictions: Sequence[Any], ratio: Number
) -> list[Corner]:
    """Find the corners of the frontier. The algorithm has a flow of its own for each prediction."""
    limit = MAX_VARIABLES if len(predictions) == 1 else MAX_VARIABLES_OF_A_CURVE
    flows = _FlowProgram(payload.open(), sequence, every_hint=True, limit=limit)
    for prediction in predictions:
        flows.add_algorithm([prediction])
    return flows.curve(ratio)


class _FlowProgram:
    """On each input, E[ALG] is no worse than robustness · OPT, and with the error 0, consistency · OPT."""

    def __init__(
        self, setting: Setting, sequence: Sequence[Arrival] | None, *, every_hint: bool, limit: int
    ) -> None:
        self._setting = setting
        self._sequence = sequence
        self._limit = limit
        self._backend = backend_of(setting.scope.problem)
        self._better = -1 if self._backend.minimizes else 1  # the direction in which a ratio improves
        arrivals = arrivals_of(setting.scope, every_hint=every_hint) if sequence is None else ()
        self._inputs = InputGraph(setting.works, arrivals, "order")

        self._program = Program()
        self._robustness = self._program.variable()
        self._consistency = self._program.variable()
        self._certain = self._program.variable()
        self._program.add({self._certain: 1}, 1, equal=True)
        # No ratio may be possible at all. This is how far the algorithm must then miss every one.
        self._excess = self._program.variable()
        self._may_exceed = False

        self._constraints: dict[Input, int] = {}
        self._has_predicted_input = False

    def add_algorithm(self, predictions: Sequence[Any]) -> None:
        """Add a flow, which must be consistent wherever one of the predictions has the error 0."""
        for so_far, expected in self._expected_totals():
            if so_far.opt < 0:
                raise AdvgameError(f"OPT is {so_far.opt} on {shown(so_far.arrivals)}, so there is no ratio")

            shortfall = {variable: -self._better * weight for variable, weight in expected.items()}
            row = {**shortfall, self._robustness: self._better * so_far.opt}
            if self._can_defeat_every_ratio(so_far, expected):
                row[self._excess] = -1
                self._may_exceed = True
            self._constraints[so_far] = self._program.add(row, 0)

            errors = (
                self._backend.error(each, so_far.arrivals, self._setting.measure) for each in predictions
            )
            if so_far.opt > 0 and 0 in errors:
                self._program.add({**shortfall, self._consistency: self._better * so_far.opt}, 0)
                self._has_predicted_input = True

    def _can_defeat_every_ratio(self, so_far: Input, expected: Row) -> bool:
        if self._backend.minimizes:
            return so_far.opt == 0 and any(weight > 0 for weight in expected.values())
        return any(weight < 0 for weight in expected.values())

    def ratio(self) -> Best:
        if self._may_exceed:
            primal, dual = self._program.maximize({self._excess: -1})
            if primal[self._excess] > 0:
                if not self._backend.minimizes:
                    raise AdvgameError(
                        "every algorithm loses more than it gains on some input, so there is no ratio"
                    )
                return Best(math.inf, [], self._hard_inputs(dual))  # type: ignore[arg-type]

        if not any(so_far.opt for so_far in self._constraints):
            raise AdvgameError("OPT is 0 on every input, so there is no ratio")

        self._program.add({self._excess: 1}, 0)
        primal, dual = self._program.maximize({self._robustness: self._better})
        return Best(primal[self._robustness], [], self._hard_inputs(dual))

    def _hard_inputs(self, dual: Sequence[Number]) -> dict[tuple[Arrival, ...], Number]:
        """By duality, the prices of the inputs are a distribution on which no algorithm does better."""
        prices = {
            so_far.arrivals: dual[number] for so_far, number in self._constraints.items() if dual[number]
        }
        total = sum(prices.values())
        return {arrivals: tidy(Fraction(price) / total) for arrivals, price in prices.items()}

    def curve(self, ratio: Number) -> list[Corner]:
        if not self._has_predicted_input:
            return []
        self._program.add({self._excess: 1}, 0)

        # The search for corners wants both ratios large, so those of costs are negated for it.
        better = self._better

        def best_point(robustness_weight: Number, consistency_weight: Number) -> Corner:
            weights = {
                self._robustness: better * robustness_weight,
                self._consistency: better * consistency_weight,
            }
            primal = self._program.maximize(weights).primal
            return Corner(better * primal[self._robustness], better * primal[self._consistency])

        left = best_point(0, 1)
        if not self._backend.minimizes:
            left = left._replace(robustness=0)
        corners = corners_from(left, Corner(better * ratio, better * ratio), best_point)

        # For costs, the first point may be less robust than it needs to be.
        if self._backend.minimizes and len(corners) > 1 and corners[1].consistency == left.consistency:
            del corners[0]
        return [Corner(better * robustness, better * consistency) for robustness, consistency in corners]

    def _expected_totals(self) -> Iterator[tuple[Input, Row]]:
        """Add the variables of one algorithm, and yield each input with E[ALG] in terms of them."""
        # Inputs share the variables of their common prefix, so the algorithm cannot see the future.
        start: Flow = {self._backend.initial: [self._certain]}
        waiting: list[tuple[Input, Flow, dict[int, Number]]] = [(self._inputs.empty, start, {})]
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
                if max(self._program.size, len(self._program.constraints)) > self._limit:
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
                shares = {target: [self._program.variable()] for target in amounts}
                parts = {share: 1 for [share] in shares.values()}
                self._program.add({**dict.fromkeys(sources, -1), **parts}, 0, equal=True)

            for target, variables in shares.items():
                after[target] += variables
                if amounts[target]:
                    total.update({each: total.get(each, 0) + amounts[target] for each in variables})
        return after

"""Randomized algorithms on an online problem, as flows of probability through its inputs and states."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from ...errors import AdvgameError, LimitReached
from ...game.problem import backend_of
from ...search.exact_lp import Row
from ...search.ratio_program import MAX_VARIABLES, Best, Corner, RatioProgram
from ...util.numbers import Number
from ...util.values import Request, shown
from ..backend import Arrival
from ..moves import State
from .inputs import InputGraph, InputNode, arrivals_of
from .tasks import Setting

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

"""The game on inputs up to a length. The adversary wins as soon as the claim fails, since it may stop."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import Any, TypeAlias

from ...claims.claim import Claim, Values
from ...game.measures import Measure
from ...game.problem import backend_of
from ...search.fewest_cases import CaseBoard
from ...util.numbers import Number
from ...util.values import Request, action_key, order_key
from ..backend import Arrival
from ..moves import LegalMove, State, Twin
from ..work_functions import WorkFunctions
from .inputs import InputGraph, InputNode, InputStep
from .strategies import Attack, Branch, Policy, Threat

MAX_HORIZON = 2000
_FRAMES_PER_REQUEST = 4

# The input so far, the algorithm's state, and ALG. Nothing else bears on the rest of the game.
Position: TypeAlias = tuple[InputNode, State, Number]


class HorizonMinimax:
    """Solves the game for one prediction and one horizon at a time."""

    def __init__(
        self, works: WorkFunctions, arrivals: Sequence[Arrival], claim: Claim, measure: Measure
    ) -> None:
        self._works = works
        self._claim = claim
        self._measure = measure
        self._backend = backend_of(works.table.problem)

        self._inputs = InputGraph(works, arrivals, "error" if claim.uses_error else "nothing")
        self._start: Position = self._inputs.empty, self._backend.initial, 0
        self._fails = cache(lambda alg, opt, eta, n: claim.fails(Values(alg, opt, eta, m=0, n=n)))
        self._options = cache(self._best_first)

        self._prediction: Any = None
        self._horizon = 0
        self._errors: dict[InputNode, Number] = {}
        self._is_lost: dict[Position, bool] = {}
        self._threats: dict[Position, InputStep] = {}

    def solve(self, prediction: Any, horizon: int) -> Attack | None:
        """Return an attack that breaks the claim within so many requests, if there is one."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_PER_REQUEST * horizon + 1000))
        if prediction is not self._prediction:
            self._errors = {}
        self._prediction = prediction
        self._horizon = horizon
        self._is_lost = {}
        self._threats = {}

        if not self._loses(self._start):
            return None
        rows: list[Threat | None] = []
        start = self._write_attack(self._start, rows, {})
        return Attack(prediction, rows, start)

    def policy(self) -> Policy:
        """Return the algorithm's strategy, after ``solve`` has found no attack."""
        rows: list[dict[Any, Branch]] = []
        start = self._write_policy(self._start, rows, {})
        return Policy(self._prediction, rows, start)

    def _loses(self, position: Position) -> bool:
        """Tell whether the adversary can break the claim from here, whatever the algorithm does."""
        is_lost = self._is_lost.get(position)
        if is_lost is not None:
            return is_lost

        so_far, _, alg = position
        length = len(so_far.arrivals)
        is_lost = self._fails(alg, so_far.opt, self._error(so_far), length)
        if not is_lost and length < self._horizon:
            for step in self._inputs.steps(so_far):
                if self._safe_option(position, step) is None:
                    self._threats[position] = step
                    is_lost = True
                    break

        self._is_lost[position] = is_lost
        return is_lost

    def _safe_option(self, position: Position, step: InputStep) -> LegalMove | None:
        _, state, alg = position
        for option in self._options(state, step.request):
            if not self._loses((step.after, option.state, alg + option.amount)):
                return option
        return None

    def _best_first(self, state: State, request: Request) -> list[LegalMove]:
        options = self._works.table.moves(state, request)
        return sorted(options, key=lambda option: option.amount, reverse=not self._backend.minimizes)

    def _error(self, so_far: InputNode) -> Number:
        if not self._claim.uses_error:
            return 0
        if so_far not in self._errors:
            self._errors[so_far] = self._backend.error(self._prediction, so_far.arrivals, self._measure)
        return self._errors[so_far]

    def _write_attack(
        self, position: Position, rows: list[Threat | None], numbers: dict[Position, int]
    ) -> int:
        """Add the row of a lost position after those that it leads to, and return its number."""
        if position in numbers:
            return numbers[position]

        threat = None
        step = self._threats.get(position)
        if step is not None:
            so_far, state, alg = position
            options = self._works.table.moves(state, step.request)
            targets = [
                self._write_attack((step.after, option.state, alg + option.amount), rows, numbers)
                for option in options
            ]
            threat = Threat(step.arrival, step.after.opt - so_far.opt, options, targets)

        numbers[position] = len(rows)
        rows.append(threat)
        return numbers[position]

    def _write_policy(
        self, position: Position, rows: list[dict[Any, Branch]], numbers: dict[Hashable, int]
    ) -> int:
        """Do the same for a safe position. Positions from which play is the same share one row."""
        if position in numbers:
            return numbers[position]

        so_far, _, alg = position
        answers = {}
        if len(so_far.arrivals) < self._horizon:
            for step in self._inputs.steps(so_far):
                option = self._safe_option(position, step)
                assert option is not None
                row = self._write_policy((step.after, option.state, alg + option.amount), rows, numbers)
                answers[step.arrival] = Branch(option.action, row)

        play = tuple((arrival, action_key(action), row) for arrival, (action, row) in answers.items())
        numbers[position] = numbers.setdefault(play, len(rows))
        if numbers[position] == len(rows):
            rows.append(answers)
        return numbers[position]


class OnlineCaseBoard(HorizonMinimax, CaseBoard):
    """The game for one prediction. A position is a state with ALG, and a question is a state."""

    def __init__(
        self,
        works: WorkFunctions,
        arrivals: Sequence[Arrival],
        claim: Claim,
        measure: Measure,
        prediction: Any,
    ) -> None:
        super().__init__(works, arrivals, claim, measure)
        self.empty = self._inputs.empty
        self.start = self._backend.initial, 0
        self._prediction = prediction
        self._by_horizon: dict[int, dict[Position, bool]] = defaultdict(dict)

    def steps(self, so_far: InputNode) -> Iterator[tuple[Arrival, InputNode]]:
        return ((step.arrival, step.after) for step in self._inputs.steps(so_far))

    def answers(self, position: tuple[State, Number], arrival: Arrival) -> list[tuple[State, Number]]:
        state, alg = position
        options = self._options(state, self._backend.request_of(arrival))
        return [(option.state, alg + option.amount) for option in options]

    def is_lost(self, so_far: InputNode, position: tuple[State, Number], room: int) -> bool:
        self._horizon = len(so_far.arrivals) + room
        self._is_lost = self._by_horizon[self._horizon]
        return self._loses((so_far, *position))

    def questions(self, so_far: InputNode, positions: frozenset[Any]) -> list[tuple[State, frozenset[Any]]]:
        # An adversary asks with ==, which does not tell a state from its twins.
        by_state = defaultdict(list)
        for state, alg in positions:
            by_state[state.state if type(state) is Twin else state].append((state, alg))
        return [(state, frozenset(by_state[state])) for state in sorted(by_state, key=order_key)]

    def values(self, so_far: InputNode, position: tuple[State, Number]) -> Values:
        return Values(position[1], so_far.opt, self._error(so_far), m=0, n=len(so_far.arrivals))

"""OPT as a small machine, which every check of an online problem multiplies with its own.

The *work function* of an input gives the best cost with which each state can be reached. Gains count as
negative costs. Less its least value, it is all that matters of the past for OPT's future growth.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..game.problem import BadProblem, backend_of
from ..util.numbers import Number, tidy
from ..util.values import Request
from .moves import MoveTable, State

# Pairs of the number of a state and a cost.
Costs: TypeAlias = tuple[tuple[int, Number], ...]

MAX_PRUNED_STATES = 600
_MAX_SWEEP_WORK = 2_000_000
_MAX_LEAD_WORK = 5_000_000
_MIN_SWEEPS = 12


class Growth(NamedTuple):
    """The next work function, and the amount by which OPT changes, in the problem's own sign."""

    after: int
    amount: Number


class WorkFunctions:
    """The work functions of a problem, numbered as they are met. That of the empty input is ``start``.

    A state that keeps a useless page falls behind for ever, so there are infinitely many work functions
    unless such states are dropped. ``lead[t, s]`` bounds how much more it can cost to serve any input from t
    than from s. It is at least 0, and for each request and each move (s', x) from s there is a move (t', y)
    from t with ``y - x + lead[t', s'] <= lead[t, s]``, in costs. A pair without a bound is missing. So s is
    dropped if ``w[t] + lead[t, s] <= w[s]`` for a t that is kept, and OPT stays exact on every input.

    Args:
        problem: An ``OnlineProblem``.
        requests: The requests that may come. By default these are all.
        prune: Whether to drop states. If the problem has too many, none is dropped and ``lead`` is empty.
    """

    start = 0

    def __init__(
        self, problem: Any, requests: Sequence[Request] | None = None, *, prune: bool = True
    ) -> None:
        backend = backend_of(problem)
        self.table = MoveTable(problem)
        self.requests: Sequence[Request] = backend.requests if requests is None else requests
        self.states: list[State] = [backend.initial]
        self._sign = 1 if backend.minimizes else -1
        self._state_numbers = {backend.initial: 0}
        self._rows: dict[tuple[int, Request], Costs] = {}

        self._functions: list[Costs] = [((0, 0),)]
        self._function_numbers = {self._functions[0]: 0}
        self._steps: dict[tuple[int, Request], Growth] = {}

        self._lead: list[list[Any]] = []
        if prune and self._list_states(repeats=backend.repeats):
            numbers = range(len(self.states))
            self._lead = _least_lead([[self._row(s, request) for request in self.requests] for s in numbers])
        # Of two states with equal costs, one that covers the other comes first, since it covers more states.
        self._ranks = [-row.count(0) for row in self._lead]

    def __len__(self) -> int:
        return len(self._functions)

    @property
    def lead(self) -> dict[tuple[State, State], Number]:
        """The finite bounds on which the pruning rests, for a checker to test."""
        bounds = {}
        for t, row in enumerate(self._lead):
            for s, bound in enumerate(row):
                if bound != math.inf:
                    bounds[self.states[t], self.states[s]] = tidy(bound)
        return bounds

    def costs(self, function: int) -> dict[State, Number]:
        """The states that a work function keeps, each with how far it is behind the best one."""
        return {self.states[state]: cost for state, cost in self._functions[function]}

    def step(self, function: int, request: Request) -> Growth:
        """Serve one more request, which must be among ``requests``."""
        growth = self._steps.get((function, request))
        if growth is None:
            growth = self._grow(function, request)
            self._steps[function, request] = growth
        return growth

    def _grow(self, function: int, request: Request) -> Growth:
        costs: dict[int, Number] = {}
        for state, before in self._functions[function]:
            for target, cost in self._row(state, request):
                total = before + cost
                if target not in costs or total < costs[target]:
                    costs[target] = total

        least = min(costs.values())
        kept = tuple((state, costs[state] - least) for state in sorted(self._uncovered(costs)))
        number = self._function_numbers.setdefault(kept, len(self._functions))
        if number == len(self._functions):
            self._functions.append(kept)
        return Growth(number, tidy(self._sign * least))

    def _uncovered(self, costs: Mapping[int, Number]) -> list[int]:
        if not self._lead:
            return list(costs)

        # Two states can cover each other, so only one that is already kept may stand in for another.
        kept: list[int] = []
        for s in sorted(costs, key=lambda state: (costs[state], self._ranks[state], state)):
            for t in kept:
                if costs[t] + self._lead[t][s] <= costs[s]:
                    break
            else:
                kept.append(s)
        return kept

    def _row(self, state: int, request: Request) -> Costs:
        """The states that a request can lead to, each with its least cost."""
        row = self._rows.get((state, request))
        if row is not None:
            return row

        costs: dict[int, Number] = {}
        for option in self.table.moves(self.states[state], request):
            target = self._state_numbers.setdefault(option.state, len(self.states))
            if target == len(self.states):
                self.states.append(option.state)
            cost = self._sign * option.amount
            costs[target] = min(cost, costs.get(target, cost))
        self._rows[state, request] = tuple(costs.items())
        return self._rows[state, request]

    def _list_states(self, *, repeats: bool) -> bool:
        """Find every state that can be reached. Return False if there are too many to compare in pairs."""
        moves = 0
        try:
            for state, _ in enumerate(self.states):  # the list grows as the loop goes on
                for request in self.requests:
                    moves += len(self._row(state, request))
                    if len(self.states) > MAX_PRUNED_STATES or moves * len(self.states) > _MAX_SWEEP_WORK:
                        return False
        except BadProblem:
            if repeats:
                raise
            return False  # it may have taken a repeated request to get there
        return True


def _least_lead(rows: Sequence[Sequence[Costs]]) -> list[list[Any]]:
    """Raise the bounds from 0 until they meet their inequalities. ``rows`` is by state, then by request."""
    count = len(rows)
    costs = [cost for by_request in rows for row in by_request for _, cost in row] or [0]
    cap = count * count * (max(costs) - min(costs))
    patience = max(_MIN_SWEEPS, _MAX_LEAD_WORK // (len(costs) * count))

    # Giving up on a bound is always sound. The loop ends only after a sweep that has changed nothing,
    # and so has confirmed every inequality.
    lead: list[list[Any]] = [[0] * count for _ in range(count)]
    has_changed = True
    while has_changed:
        has_changed = False
        patience -= 1
        for t in range(count):
            for s, needed in enumerate(_needed_lead(rows, lead, t)):
                if needed > lead[t][s]:
                    lead[t][s] = needed if needed <= cap and patience > 0 else math.inf
                    has_changed = True
    return lead


def _needed_lead(rows: Sequence[Sequence[Costs]], lead: Sequence[Sequence[Any]], t: int) -> list[Any]:
    """For each state s, the most that one request and one move from s can make t fall behind."""
    needed: list[Any] = [0] * len(rows)
    for request, own_moves in enumerate(rows[t]):
        # This is t's best reply, for each state that the other side may move to.
        offers = [[cost + bound for bound in lead[target]] for target, cost in own_moves]
        reply = list(map(min, zip(*offers, strict=True)))

        for s, by_request in enumerate(rows):
            for target, cost in by_request[request]:
                behind = reply[target] - cost
                if behind > needed[s]:
                    needed[s] = behind
    return needed

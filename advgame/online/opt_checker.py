"""Confirms a table of work functions from a problem's own moves. It shares nothing with the search.

Gains count as negative costs. Let OPT_s(σ) be the least cost of serving σ from the state s.

1. By induction on σ, the inequalities of ``lead`` give OPT_t(σ) ≤ OPT_s(σ) + lead[t, s].
2. So a state s is not needed beside a state t that is kept, if cost[t] + lead[t, s] ≤ cost[s].
3. So, by induction on the input, OPT is exactly the sum of the growths that are returned here.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ..errors import Discrepancy
from ..game.problem import backend_of
from ..util.numbers import Number
from ..util.values import Request, shown
from .moves import State
from .opt_table import OptTable


def confirmed_growths(problem: Any, table: OptTable, place: str) -> list[list[Number]]:
    """Return what each request adds to OPT, by work function and request, or raise ``Discrepancy``."""
    checker = OptChecker(problem, table, place)
    checker.check_shape()
    checker.check_lead()

    growths = []
    for function, row in zip(table.functions, table.successors, strict=True):
        steps = zip(table.requests, row, strict=True)
        growths.append([checker.growth(function, request, table.functions[to]) for request, to in steps])
    return growths


class OptChecker:
    """The parts of the check. A search that lists only some work functions confirms those one by one."""

    def __init__(self, problem: Any, table: OptTable, place: str) -> None:
        self._problem = problem
        self._table = table
        self._place = place
        self._sign = 1 if problem.goal == "min" else -1
        self._known_moves: dict[tuple[State, Request], list[tuple[State, Number]]] = {}

        self._lead: dict[State, dict[State, Number]] = defaultdict(dict)
        for (t, s), bound in table.lead.items():
            self._lead[t][s] = bound

    def _wrong(self, what: str) -> Discrepancy:
        return Discrepancy(f"{self._place} is not valid: {what}")

    def _moves(self, state: State, request: Request) -> list[tuple[State, Number]]:
        """Each move as the next state and a cost."""
        moves = self._known_moves.get((state, request))
        if moves is None:
            options = backend_of(self._problem).states.moves(state, request).values()
            moves = [(option.state, self._sign * option.amount) for option in options]
            self._known_moves[state, request] = moves
        return moves

    def check_shape(self) -> None:
        table = self._table
        if not table.functions or table.functions[0] != {self._problem.initial: 0}:
            raise self._wrong("its first work function is not that of the empty input")
        if list(map(len, table.successors)) != [len(table.requests)] * len(table.functions):
            raise self._wrong("it lacks the next work function for some request")

    def check_lead(self) -> None:
        """Whatever move is made from s, t has a reply that keeps it within its lead."""
        for t, bounds in list(self._lead.items()):
            if min(bounds.values(), default=0) < 0:
                raise self._wrong(f"a lead of the state {shown(t)} is negative")

            for request in self._table.requests:
                replies = self._best_replies(t, request)
                for s, bound in bounds.items():
                    for target, cost in self._moves(s, request):
                        if replies.get(target, math.inf) - cost > bound:
                            raise self._wrong(
                                f"the lead of {shown(t)} on {shown(s)} fails on the request {shown(request)}"
                            )

    def _best_replies(self, t: State, request: Request) -> dict[State, Number]:
        """For each state that the other side may move to, t's least cost plus the lead that is left."""
        replies: dict[State, Number] = {}
        for own_target, cost in self._moves(t, request):
            for target, bound in self._lead[own_target].items():
                if cost + bound < replies.get(target, math.inf):
                    replies[target] = cost + bound
        return replies

    def growth(
        self, before: Mapping[State, Number], request: Request, kept: Mapping[State, Number]
    ) -> Number:
        """Make one step of the dynamic program in full, and see that ``kept`` loses nothing of it."""
        costs: dict[State, Number] = {}
        for state, behind in before.items():
            for target, cost in self._moves(state, request):
                if target not in costs or behind + cost < costs[target]:
                    costs[target] = behind + cost
        if not costs:
            raise self._wrong("one of its work functions is empty")
        least = min(costs.values())

        for state, behind in kept.items():
            if costs.get(state) != least + behind:
                raise self._wrong(f"a work function is wrong at {shown(state)} after {shown(request)}")

        for s in costs.keys() - kept.keys():
            if not any(costs[t] + self._lead[t].get(s, math.inf) <= costs[s] for t in kept):
                raise self._wrong(f"it drops the state {shown(s)} after {shown(request)}, which OPT may need")
        return self._sign * least

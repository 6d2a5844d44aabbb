"""The default OPT: dynamic programming over the states that an input can reach."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ...errors import LimitReached
from ...util.numbers import Number, tidy
from ..base import Request
from ..conflict.backend import OPT_SECONDS
from .moves import EqualStates, Option, State, checked_moves

if TYPE_CHECKING:
    from .backend import OnlineBackend

MAX_STATES = 200_000
_MAX_KEPT_MOVES = 300_000


def best_totals(
    backend: OnlineBackend, requests: Iterable[Request], max_moves: int | None = None
) -> Iterator[Number]:
    """Yield OPT after each request. Nothing is pruned, so this can confirm what a search has found."""
    sign = 1 if backend.minimizes else -1
    deadline = time.monotonic() + OPT_SECONDS
    rows: dict[tuple[State, Request], tuple[Option, ...]] = {}
    kept = 0
    tried = 0
    equal_states = EqualStates(backend.problem)

    costs: dict[State, Number] = {backend.initial: 0}
    for request in requests:
        after: dict[State, Number] = {}
        for state, cost in costs.items():
            row = rows.get((state, request))
            if row is None:
                row = tuple(checked_moves(backend.problem, state, request).values())
                equal_states.watch(row)
                if kept < _MAX_KEPT_MOVES:
                    rows[state, request] = row
                    kept += len(row)

            for _, target, amount in row:
                total = cost + sign * amount
                if target not in after or total < after[target]:
                    after[target] = total

            tried += len(row)
            is_over_budget = max_moves is not None and tried > max_moves
            if is_over_budget or len(after) > MAX_STATES or time.monotonic() > deadline:
                raise LimitReached(
                    f"OPT of {backend.problem} on this input needs more than {MAX_STATES:,} states or "
                    f"{OPT_SECONDS:g} s. Use a shorter input or fewer states. Checks take OPT from the moves "
                    "alone, but play and tournaments can use a quicker opt(self, requests) of the problem"
                )
        costs = after
        yield tidy(sign * min(costs.values()))

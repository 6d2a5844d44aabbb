"""A game under way, and the best totals that any play of it could reach."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple, Self

from ..errors import LimitReached
from ..game.problem import OPT_SECONDS, Position
from ..util.numbers import Number, tidy
from ..util.values import Action, Request, action_key
from .moves import LegalMove, State, States, checked_moves, in_order


class Effect(NamedTuple):
    """An answer as the problem spells it, and what it cost or earned."""

    action: Action
    amount: Number


class OnlinePosition(Position):
    """It asks the problem anew at each step, so that a game never depends on the games before it."""

    __slots__ = ("backend", "state", "total")

    def __init__(self, backend: Any) -> None:
        self.backend = backend
        self.state: State = backend.initial
        self.total: Number = 0

    def fits(self, request: Request) -> bool:
        """Whether ``True`` is a legal answer to the request."""
        request = self.backend.normalize(request)
        return action_key(True) in checked_moves(self.backend.problem, self.state, request)

    def legal_actions(self, request: Request) -> Iterator[Action]:
        for option in in_order(checked_moves(self.backend.problem, self.state, request)):
            yield option.action

    def apply(self, request: Request, action: Action) -> LegalMove | Effect:
        option: LegalMove = self.backend.option(self.state, request, action)
        self.state = option.state
        self.total += option.amount
        return option

    @property
    def value(self) -> Number:
        return tidy(self.total)

    def key(self) -> tuple[State, Number]:
        return self.state, self.total

    def restore(self, key: tuple[State, Number]) -> None:
        self.state, self.total = key

    def copy(self) -> Self:
        twin = type(self)(self.backend)
        twin.restore(self.key())
        return twin


MAX_STATES = 200_000
_MAX_KEPT_MOVES = 300_000


def best_totals(backend: Any, requests: Iterable[Request], max_moves: int | None = None) -> Iterator[Number]:
    """Yield OPT after each request. Nothing is pruned, so this can confirm what a search has found."""
    sign = 1 if backend.minimizes else -1
    deadline = time.monotonic() + OPT_SECONDS
    key_of = States(backend).key
    rows: dict[tuple[Hashable, Request], list[tuple[Hashable, State, Number]]] = {}
    kept = 0
    tried = 0

    # Each state is known by its key, since equal states need not be alike.
    best: dict[Hashable, tuple[Number, State]] = {key_of(backend.initial): (0, backend.initial)}
    for request in requests:
        after: dict[Hashable, tuple[Number, State]] = {}
        for key, (cost, state) in best.items():
            row = rows.get((key, request))
            if row is None:
                options = checked_moves(backend.problem, state, request).values()
                row = [(key_of(target), target, sign * amount) for _, target, amount in options]
                if kept < _MAX_KEPT_MOVES:
                    rows[key, request] = row
                    kept += len(row)

            for target_key, target, step_cost in row:
                total = cost + step_cost
                if target_key not in after or total < after[target_key][0]:
                    after[target_key] = total, target

            tried += len(row)
            is_over_budget = max_moves is not None and tried > max_moves
            if is_over_budget or len(after) > MAX_STATES or time.monotonic() > deadline:
                raise LimitReached(
                    f"OPT of {backend.problem} on this input needs more than {MAX_STATES:,} states or "
                    f"{OPT_SECONDS:g} s. Use a shorter input or fewer states. Checks take OPT from the moves "
                    "alone, but play and tournaments can use a quicker opt(self, requests) of the problem"
                )
        best = after
        yield tidy(sign * min(cost for cost, _ in best.values()))

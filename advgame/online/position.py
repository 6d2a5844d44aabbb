"""Where an algorithm stands in a online problem: a state, and the total so far."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from ..game.problem import Position
from ..util.numbers import Number, tidy
from ..util.values import Action, Request, action_key
from .moves import Option, State, checked_moves, in_order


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

    def apply(self, request: Request, action: Action) -> Option | Effect:
        option: Option = self.backend.option(self.state, request, action)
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

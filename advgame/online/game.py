"""An algorithm's place in a game of an ``OnlineProblem``, and how players get ``self.state`` there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from ..game.coins import Coins
from ..game.players import Player, seat_of
from ..game.problem import Request, conflict_only
from .position import OnlinePosition
from .problem import OnlineProblem


class OnlineSeat:
    """What the engine gives the algorithm. ``prediction`` follows the hints, if any."""

    __slots__ = ("actions", "coins", "fits", "position", "prediction", "problem")
    offers = False

    def __init__(self, prediction: Any, position: OnlinePosition, coins: Coins) -> None:
        self.problem: OnlineProblem = position.backend.problem
        self.prediction = position.backend.checked_prediction(prediction)  # a copy, if it can be changed
        self.position = position
        self.coins = coins
        self.fits = position.fits
        self.actions: list[Any] = []

        # Any __getattr__ slows every attribute of its class. So players get theirs only now, and a program
        # that plays conflict problems alone never pays for it.
        if "__getattr__" not in vars(Player):
            Player.__getattr__ = _find_state  # type: ignore[attr-defined]

    def receive(self, arrivals: Iterable[Any]) -> Iterator[Request]:
        """Pass on the bare requests. While one is being decided, its hint is the prediction."""
        if self.position.backend.hints is None:
            yield from arrivals
            return
        for request, hint in arrivals:
            self.prediction = hint
            yield request

    @property
    def state(self) -> Any:
        return self.position.state

    @property
    def accepted(self) -> NoReturn:
        raise conflict_only("self.accepted", self.problem)

    @property
    def conflicts(self) -> NoReturn:
        raise conflict_only("self.conflicts()", self.problem)


def _find_state(player: Player, name: str) -> Any:
    """The ``__getattr__`` of players, which gives them ``self.state`` in an ``OnlineProblem``.

    Users' classes may have a ``state`` of their own, in any form. Python calls this function only after it
    has looked everywhere else, so unlike a property it hides none of them.
    """
    if name == "state" and hasattr(seat_of(player), "state"):
        return seat_of(player).state
    if later := getattr(super(Player, player), "__getattr__", None):
        return later(name)
    return object.__getattribute__(player, name)  # which raises the first error again

"""A game of an ``OnlineProblem``: the algorithm's seat, the table, and the record."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NoReturn

import attrs

from ..game import events
from ..game.coins import Coins
from ..game.players import Algorithm
from ..game.problem import backend_of, conflict_only, in_one_moment
from ..game.record import Game
from ..game.table import GameTable
from ..util.numbers import Number
from ..util.values import Request, action_key
from .moves import LegalMove
from .position import OnlinePosition


class OnlineSeat:
    """What the engine gives the algorithm. ``prediction`` follows the hints, if any."""

    __slots__ = ("actions", "coins", "fits", "position", "prediction", "problem")
    offers = False

    def __init__(self, prediction: Any, position: OnlinePosition, coins: Coins) -> None:
        self.problem = position.backend.problem
        self.prediction = position.backend.checked_prediction(prediction)  # a copy, if it can be changed
        self.position = position
        self.coins = coins
        self.fits = position.fits
        self.actions: list[Any] = []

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

    def spawn(self, template: object) -> NoReturn:
        raise conflict_only("self.spawn()", self.problem)

    def simulate(self, template: object) -> NoReturn:
        raise conflict_only("self.simulate()", self.problem)


class OnlineTable(GameTable):
    """A game of an ``OnlineProblem``."""

    seat: OnlineSeat
    take = None

    def __init__(self, problem: Any, prediction: Any, coins: Coins) -> None:
        self.seat = OnlineSeat(prediction, backend_of(problem).start_position(), coins)
        self.prediction = prediction

    def receive(self, arrivals: Iterable[Any]) -> Iterable[Request]:
        return self.seat.receive(arrivals)

    def plan_finder(self, algorithm: Algorithm) -> Callable[[], NoReturn]:
        return self._refuse_plan

    def _refuse_plan(self) -> NoReturn:
        raise conflict_only("self.plan", self.seat.problem)

    def note(self, step: int, effect: LegalMove) -> None:
        self.seat.actions.append(effect.action)

    def events_of(self, step: int, request: Request, effect: LegalMove) -> Iterator[events.Event]:
        yield events.Answered(step, request, effect.action, effect.amount)

    def record(
        self, names: tuple[str, str], requests: tuple[Request, ...], opt: int, eta: Number, error: str
    ) -> Game:
        algorithm, adversary = names
        alg: Any = self.seat.position.value  # it may be a fraction, unlike a profit
        return OnlineGame(
            algorithm=algorithm,
            adversary=adversary,
            problem=self.seat.problem,
            prediction=self.prediction,
            requests=requests,
            accepted=None,
            alg=alg,
            opt=opt,
            eta=eta,
            error=error,
            adaptivity=self.lookout.adaptivity,
            seed=self.seed,
            revoked={},
            actions=Actions(self.seat.actions),
        )


class Actions(tuple[Any, ...]):
    """The actions of a game. Two such tuples differ where one has False and the other 0."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and action_key(self) == action_key(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()


@attrs.frozen
class OnlineMove:
    """One step in an ``OnlineProblem``. ``alg`` and ``opt`` are the totals up to and including it.

    ``hint`` is None in a problem without hints, and ``opt`` is None where a saved game does not tell it.
    """

    step: int
    request: Request
    hint: Any
    action: Any
    amount: Number
    alg: Number
    opt: Number | None


@attrs.frozen(slots=False, repr=False)
class OnlineGame(Game):
    """A finished game of an ``OnlineProblem``. Its ``requests`` include any hints; ``accepted`` is None."""

    prediction: Any = attrs.field(hash=False)
    _actions: Actions

    @property
    def actions(self) -> Actions:
        return self._actions

    @cached_property
    @in_one_moment
    def moves(self) -> tuple[OnlineMove, ...]:
        return tuple(each_move(self))


def each_move(game: OnlineGame) -> Iterator[OnlineMove]:
    """The moves one by one, so that showing the start of a long game costs little."""
    backend = backend_of(game.problem)
    position = backend.start_position()
    requests = list(map(backend.request_of, game.requests))
    steps = zip(game.requests, requests, game.actions, backend.opt_by_prefix(requests), strict=True)
    for step, (arrival, request, action, opt) in enumerate(steps, 1):
        hint = None if backend.hints is None else arrival[1]
        amount = position.apply(request, action).amount
        yield OnlineMove(step, request, hint, action, amount, alg=position.value, opt=opt)

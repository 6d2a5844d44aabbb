"""One game in progress. All in which the two kinds of problem differ for the engine is here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..conflict.problems.problem import Problem
from ..conflict.problems.sets import Route, Solution, SortedView
from ..online.game import OnlineSeat
from ..online.moves import Option
from ..online.problem import OnlineProblem
from ..util.numbers import Number
from . import events
from .coins import Coins
from .lookout import Lookout
from .players import Algorithm, AlgorithmSeat
from .problem import Request, backend_of
from .record import Actions, Game, OnlineGame

Revoked = dict[Request, Route]


class Table(ABC):
    """The algorithm's seat, the adversary's lookout, and what has been played between them."""

    seat: AlgorithmSeat | OnlineSeat
    prediction: Any  # the one given up front
    has_plans: bool  # whether an adversary may look at the algorithm's plan
    # Carries out the answer True at little cost, if the kind of problem has such a way.
    take: Callable[[Request], bool] | None

    # The engine sets these when it has started the players.
    algorithm: Algorithm
    lookout: Lookout
    seed: int | None
    requests: Iterator[tuple[int, Request]]  # those still to come, each with its step
    sent: Sequence[Request]  # at least those that have come

    def receive(self, arrivals: Iterable[Any]) -> Iterable[Request]:
        """What the algorithm is asked about, for each thing that the adversary sends."""
        return arrivals

    @abstractmethod
    def note(self, step: int, effect: Any) -> None:
        """Keep what the record needs of an answer. ``effect`` is what the position's ``apply`` returned."""

    @abstractmethod
    def events_of(self, step: int, request: Request, effect: Any) -> Iterator[events.Event]:
        """What observers are told about the answer that has just been carried out."""

    @abstractmethod
    def record(
        self, names: tuple[str, str], requests: tuple[Request, ...], opt: int, eta: Number, error: str
    ) -> Game:
        """The game as it stands. The arguments are the fields of ``Game`` that the engine knows."""


class ConflictTable(Table):
    """A game of a conflict problem."""

    seat: AlgorithmSeat
    has_plans = True

    def __init__(self, problem: Problem, prediction: SortedView, coins: Coins) -> None:
        position = backend_of(problem).start_position()
        self.seat = AlgorithmSeat(prediction, position, coins)
        self.prediction = prediction
        self.take = position.take
        self._position = position
        self._revoked: dict[int, Revoked] = {}  # by step

    def note(self, step: int, effect: Revoked | None) -> None:
        if effect:
            self._revoked[step] = effect

    def events_of(self, step: int, request: Request, effect: Revoked | None) -> Iterator[events.Event]:
        seat = self.seat
        if effect is not None:
            for gone in effect:
                yield events.Revoked(step, gone)
            yield events.Accepted(step, request, seat.accepted.route(request))
        elif self._position.has_choice(request):
            yield events.Rejected(step, request)
        else:
            yield events.Blocked(step, request, seat.conflicts(request))

    def record(
        self, names: tuple[str, str], requests: tuple[Request, ...], opt: int, eta: Number, error: str
    ) -> Game:
        algorithm, adversary = names
        seat = self.seat
        return Game(
            algorithm=algorithm,
            adversary=adversary,
            problem=seat.problem,
            prediction=self.prediction,
            requests=requests,
            accepted=Solution(seat.problem, seat.position.members),
            alg=seat.position.value,
            opt=opt,
            eta=eta,
            error=error,
            adaptivity=self.lookout.adaptivity,
            seed=self.seed,
            revoked=self._revoked,
        )


class OnlineTable(Table):
    """A game of an ``OnlineProblem``."""

    seat: OnlineSeat
    has_plans = False
    take = None

    def __init__(self, problem: OnlineProblem, prediction: Any, coins: Coins) -> None:
        self.seat = OnlineSeat(prediction, backend_of(problem).start_position(), coins)
        self.prediction = prediction

    def receive(self, arrivals: Iterable[Any]) -> Iterable[Request]:
        return self.seat.receive(arrivals)

    def note(self, step: int, effect: Option) -> None:
        self.seat.actions.append(effect.action)

    def events_of(self, step: int, request: Request, effect: Option) -> Iterator[events.Event]:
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


def table_for(problem: Problem | OnlineProblem, prediction: Any, coins: Coins) -> Table:
    """A table with an empty seat for the algorithm, which will have these coins."""
    if isinstance(problem, Problem):
        return ConflictTable(problem, prediction, coins)
    return OnlineTable(problem, prediction, coins)

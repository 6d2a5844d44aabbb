"""One game in progress. Each kind of problem has a table of its own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..util.numbers import Number
from ..util.values import Request
from . import events
from .lookout import Lookout
from .players import Algorithm
from .record import Game


class GameTable(ABC):
    """The algorithm's seat, the adversary's lookout, and what has been played between them."""

    seat: Any  # It has the problem, the prediction, the position and the coins.
    prediction: Any  # the one given up front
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
    def plan_finder(self, algorithm: Algorithm) -> Callable[[], Any]:
        """Note the started algorithm's plan now, but check it only if the adversary asks for it."""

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

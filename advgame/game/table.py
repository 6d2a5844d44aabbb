"""One game in progress: the table, the adversary's seat at it, and what the adversary offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..errors import AdvgameError, IllegalMove, PlayerError, clip
from ..util.numbers import Number
from ..util.values import Request, is_iterable
from . import events
from .coins import Coins
from .players import Adversary, Algorithm
from .problem import AnyProblem, backend_of, in_sequence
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


class Lookout:
    """The adversary's seat. It notes in ``adaptivity`` what the adversary has looked at."""

    def __init__(self, coins: Coins) -> None:
        self.coins = coins
        self.adaptivity = "oblivious"
        self.opponent: Any = None  # the algorithm's seat
        self.find_plan: Callable[[], Any] | None = None
        self._plan: Any = None

    def _look_at(self, name: str) -> Any:
        seen = getattr(self.opponent, name)
        if self.adaptivity == "oblivious":
            self.adaptivity = "adaptive"
        return seen

    @property
    def accepted(self) -> Any:
        if self.opponent is None:
            raise AdvgameError("an adversary can look at self.accepted in attack(), not in start()")
        return self._look_at("accepted")

    @property
    def state(self) -> Any:
        return self._look_at("state")

    @property
    def last_action(self) -> Any:
        return self._look_at("actions")[-1]

    @property
    def plan(self) -> Any:
        if self.find_plan is None:
            raise AdvgameError("an adversary can look at self.plan in attack(), not in start()")
        if self._plan is None:
            self._plan = self.find_plan()
        self.adaptivity = "plan-aware"
        return self._plan


_MISSPELT_PREDICTION = ("predictions", "Prediction", "PREDICTION", "prediciton", "predicton", "predition")


def opening(adversary: Adversary, name: str) -> tuple[Any, Any]:
    """Read the problem and the prediction of a started adversary."""
    problem = getattr(adversary, "problem", None)
    if not isinstance(problem, AnyProblem):
        raise PlayerError(
            f"the adversary {name} needs an attribute such as problem = IntervalScheduling(4); "
            f"it has {clip(repr(problem))}",
            role="adversary",
        )

    if not hasattr(adversary, "prediction"):
        for typo in _MISSPELT_PREDICTION:
            if hasattr(adversary, typo):
                raise PlayerError(
                    f"the adversary {name} has {typo}, but no prediction. Did you mean that?",
                    role="adversary",
                )

    prediction = getattr(adversary, "prediction", None)
    try:
        return problem, backend_of(problem).checked_prediction(prediction)
    except AdvgameError as error:
        raise IllegalMove("adversary", name, 0, f"in its prediction, {error}") from None


def requests_of(adversary: Adversary, name: str) -> Iterable[Any]:
    """Call ``attack``, and check that requests can come from the result."""
    requests: Any = adversary.attack()
    if not is_iterable(requests):
        reason = f"attack() must yield requests or return a list of them, not {clip(repr(requests))}"
        raise IllegalMove("adversary", name, 1, reason)
    return in_sequence(adversary.problem, requests)

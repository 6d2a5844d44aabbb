"""What the engine tells observers. An observer is any function that takes an event."""

from __future__ import annotations

from typing import Any

import attrs

from ..util.numbers import Number
from ..util.values import Request
from .record import Game


@attrs.frozen
class Event:
    """The base class of events. Steps count from 1."""

    @property
    def kind(self) -> str:
        """The class name in lower case, such as ``"accepted"``."""
        return type(self).__name__.lower()


@attrs.frozen
class Started(Event):
    """Both players have started. This is the first event of a game."""

    problem: Any
    prediction: Any


@attrs.frozen
class Requested(Event):
    """The adversary sent a request, which the algorithm has not yet seen."""

    step: int
    request: Request


@attrs.frozen
class Accepted(Event):
    """The algorithm took a request. ``route`` is None in a problem without routes."""

    step: int
    request: Request
    route: Any


@attrs.frozen
class Rejected(Event):
    """The algorithm turned down a request that it could have accepted, if only by revoking."""

    step: int
    request: Request


@attrs.frozen
class Blocked(Event):
    """The algorithm turned down a request that it had no legal way to accept."""

    step: int
    request: Request
    conflicts: tuple[Request, ...]


@attrs.frozen
class Revoked(Event):
    """A held request was given up. ``Accepted`` follows in the same step."""

    step: int
    request: Request


@attrs.frozen
class Answered(Event):
    """In an ``OnlineProblem``, the algorithm took an action, which cost or earned the amount."""

    step: int
    request: Request
    action: Any
    amount: Number


@attrs.frozen
class Illegal(Event):
    """The last event of a game that raises ``IllegalMove``."""

    step: int
    role: str
    player: str
    reason: str


@attrs.frozen
class Ended(Event):
    """The last event of a legal game, with its record."""

    game: Game

"""What the engine tells observers. An observer is any function that takes an event."""

from .game.events import (
    Accepted,
    Answered,
    Blocked,
    Ended,
    Event,
    Illegal,
    Rejected,
    Requested,
    Revoked,
    Started,
)

__all__ = [
    "Accepted",
    "Answered",
    "Blocked",
    "Ended",
    "Event",
    "Illegal",
    "Rejected",
    "Requested",
    "Revoked",
    "Started",
]

"""Time limits, reports of progress, and the defaults that a function, its flag and its scenario key share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from ..errors import AdvgameError
from .numbers import exact

# The defaults that a function, its flag and its scenario key share.
#
# This module imports nothing, because ``advgame --help`` loads it.


DEFAULT_TIMEOUT = 600  # seconds for one check
GAME_SECONDS = 60  # for one game of a tournament or a sweep
MEMORY_MB = 2048  # for one worker of a tournament or a sweep
SEARCH_TRIES = 300_000  # games of a local search
EXACT_OUTCOMES = 256  # outcomes of the coins up to which a tournament computes exact expectations
GIVE_UP_AFTER = 3  # time-outs in a row, after which a player of a tournament plays no more
SWEEP_STEPS = 1000  # error levels of a sweep


# It is called with what is being done, and with the share that is done if that is known.
Progress: TypeAlias = Callable[[str, float | None], object]


def seconds_of(timeout: Any) -> float:
    """A user's time limit in seconds. None means that there is no limit."""
    if timeout is None or timeout == float("inf"):
        return float("inf")

    seconds = exact(timeout, "timeout", 0)
    if seconds == 0:
        raise AdvgameError("timeout must be more than 0 seconds")
    return float(seconds)

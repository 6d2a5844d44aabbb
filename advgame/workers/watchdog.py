"""Ends a call of a user's code that does not return."""

from __future__ import annotations

import contextlib
import os
import signal
import traceback
from collections.abc import Callable, Iterator
from types import FrameType

from ..errors import LimitReached, is_machinery
from ..util.reads import unobserved
from . import system
from .ownership import is_users_file

STALL_STATUS = 86  # the exit status of a worker whose player will not be stopped

# The methods of a player that the framework calls. A new hook must be added here.
HOOKS = ("start", "decide", "attack", "state_key", "z3_model", "maybe")
_GRACE_SECONDS = 2


class Stalled(BaseException):
    """Raised inside a player's code that does not return. It is no Exception, so as not to be caught."""


class _Watchdog:
    """Counts for how many seconds in a row the same call of a player has been running."""

    def __init__(self, seconds: float, is_too_late: Callable[[], str] | None) -> None:
        self._seconds = seconds
        self._is_too_late = is_too_late
        self._outside = {frame for frame, _ in traceback.walk_stack(None)}
        self._call: FrameType | None = None
        self._ticks = 0

    def tick(self, innermost: FrameType | None) -> None:
        """It interrupts anything, also an import or a write. So while all is well it opens no file."""
        stack = [frame for frame, _ in traceback.walk_stack(innermost) if frame not in self._outside]
        calls = [frame for frame in reversed(stack) if frame.f_code.co_name in HOOKS]
        self._count([call for call in calls if _is_called_by_us(call) and _is_users(call)])
        if self._is_too_late is not None and (why := self._is_too_late()):
            with unobserved():
                for frame in filter(_is_users, stack):
                    raise Stalled(f"{why}; {frame.f_code.co_name} was at {_place(frame)}")

    def _count(self, calls: list[FrameType]) -> None:
        if not calls or calls[0] is not self._call:
            self._call = calls[0] if calls else None
            self._ticks = 0
            return

        self._ticks += 1
        if self._is_too_late is None and self._ticks >= self._seconds + _GRACE_SECONDS:
            os._exit(STALL_STATUS)  # the player has swallowed the exception
        if self._ticks >= self._seconds:
            name = calls[0].f_code.co_name
            raise Stalled(f"{name}() did not return within {self._ticks} s; it was at {_place(calls[0])}")


def _is_called_by_us(frame: FrameType) -> bool:
    return frame.f_back is not None and is_machinery(frame.f_back.f_code.co_filename)


def _is_users(frame: FrameType) -> bool:
    """Built-in and installed players count as users' code. Generated methods and Python's own do not."""
    file = frame.f_code.co_filename
    if is_machinery(file) or file.startswith("<attrs"):
        return False
    return frame.f_code.co_name in HOOKS or is_users_file(file)


def _place(frame: FrameType) -> str:
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


@contextlib.contextmanager
def watchdog(seconds: float, is_too_late: Callable[[], str] | None = None) -> Iterator[None]:
    """End a call of a player that lasts ``seconds``, with a ``LimitReached`` that says where it was.

    A worker is killed when time runs out, but the caller's own process is not. So there ``is_too_late``
    gives the reason, once it is time, for ending any code of the user's. A program's own timer is left alone.
    """
    has_timer = hasattr(signal, "getitimer") and signal.getitimer(signal.ITIMER_REAL)[0]
    ticking = (
        contextlib.nullcontext() if has_timer else system.every_second(_Watchdog(seconds, is_too_late).tick)
    )
    with stalls_as_limits(), ticking:
        yield


@contextlib.contextmanager
def stalls_as_limits() -> Iterator[None]:
    try:
        yield
    except Stalled as stall:
        raise LimitReached(str(stall)) from None

"""The worker process: it runs one task at a time, and answers on a channel of its own."""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import time
import traceback
from collections.abc import Iterator
from typing import IO, Any

from ..errors import AdvgameError, clip
from ..util.reads import report_reads
from . import payload, system, wire

_BEAT_SECONDS = 0.02

_answers: IO[bytes] | None = None
_last_beat = 0.0


def heartbeat() -> None:
    """Restart the running task's time limit. It is cheap, and does nothing outside a worker."""
    global _last_beat
    if _answers is None:
        return
    now = time.monotonic()
    if now - _last_beat > _BEAT_SECONDS:
        _last_beat = now
        wire.send(_answers, wire.HEARTBEAT)


@contextlib.contextmanager
def off_the_clock() -> Iterator[None]:
    """Time spent loading code counts against the limit for starting a worker, not the task's."""
    global _last_beat
    if _answers is not None:
        wire.send(_answers, wire.PAUSE)
    try:
        yield
    finally:
        _last_beat = 0.0
        heartbeat()


def tell(words: str, share: float | None = None) -> None:
    """Say how far the running task is. It does nothing outside a worker."""
    if _answers is not None:
        wire.send(_answers, wire.PROGRESS + json.dumps([words, share]).encode())


def _report_read(path: str) -> None:
    assert _answers is not None
    wire.send(_answers, wire.READ + os.fsencode(path))


def _run(message: bytes) -> bytes:
    """Carry out a task, and pickle the status and the value of its outcome."""
    global _last_beat
    answer: tuple[str, Any]
    try:
        function, arguments, contents, watched, is_handed_on = pickle.loads(message)
        if is_handed_on:
            payload.forget()
        payload.received.update(contents)
        _last_beat = 0.0
        heartbeat()
        if watched:
            report_reads(_report_read)
        answer = "ok", function(*arguments)
    except MemoryError:
        answer = "memory", "ran out of memory"
    except AdvgameError as error:
        answer = "error", error
    except BaseException as error:
        answer = "failure", f"raised {clip(repr(error), 300)}\n{traceback.format_exc(limit=-6)}"

    try:
        return pickle.dumps(answer)
    except Exception:  # it holds objects of a user's classes, which came here by value
        import cloudpickle

        return bytes(cloudpickle.dumps(answer))


def main(megabytes: int, lifeline: int) -> None:
    """Serve tasks until the supervisor goes."""
    global _answers
    system.die_with_parent(lifeline)
    system.limit_memory(megabytes)

    # The pipes move to descriptors of their own, so that a player's print() and input() cannot reach them.
    tasks = os.fdopen(os.dup(0), "rb")
    _answers = os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)

    me = os.getpid()
    while (message := wire.receive(tasks)) is not None:
        answer = _run(message)
        if os.getpid() != me:  # a player forked
            break
        wire.send(_answers, answer)
    os._exit(0)

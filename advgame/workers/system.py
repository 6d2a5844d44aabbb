"""All that is specific to Unix in running workers, each with a fallback for other systems."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any, TypeVar

from ..errors import AdvgameError

T = TypeVar("T")

UNIX = os.name == "posix"


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def launch(
    command: Sequence[str], environment: dict[str, str], folder: str | None
) -> tuple[subprocess.Popen[bytes], int | None]:
    """Start a child out of reach of the terminal's Ctrl-C. It lives while the returned descriptor is open."""
    options: dict[str, Any] = {
        "env": environment,
        "cwd": folder,
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }
    if not UNIX:
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        return subprocess.Popen([*command, "-1"], creationflags=flags, **options), None

    theirs, ours = os.pipe()
    try:
        child = subprocess.Popen(
            [*command, str(theirs)], pass_fds=[theirs], start_new_session=True, **options
        )
    except BaseException:
        os.close(ours)
        raise
    finally:
        os.close(theirs)
    return child, ours


def kill(child: subprocess.Popen[bytes]) -> None:
    """End a child and whatever it started."""
    with contextlib.suppress(OSError):
        if UNIX:
            os.killpg(child.pid, signal.SIGKILL)
    with contextlib.suppress(OSError):
        child.kill()


def die_with_parent(lifeline: int) -> None:
    """Have the kernel end this process group when the parent's end of the pipe closes.

    A thread could not do it while a player holds the GIL. Where the kernel cannot, a thread does its
    best; without a pipe, the child ends when it next reads a task.
    """
    if lifeline < 0:
        return
    import fcntl

    if hasattr(fcntl, "F_SETSIG"):
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
        with contextlib.suppress(BlockingIOError):
            os.read(lifeline, 1)
            os._exit(1)  # the parent was gone before the signal was armed
    else:

        def watch() -> None:
            os.read(lifeline, 1)
            os.killpg(0, signal.SIGKILL)

        threading.Thread(target=watch, daemon=True).start()


def limit_memory(megabytes: int) -> None:
    """Make allocations past the limit raise MemoryError, where the system can, and write no core files."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))


def in_a_fork(call: Callable[[], T]) -> T:
    """Make a call in a copy of this worker, so that it leaves no trace. If the copy dies, both do."""
    if not UNIX:
        raise AdvgameError("a player keeps state outside self, which this system cannot undo after a game")

    receiving, sending = os.pipe()
    child = os.fork()
    if child == 0:
        status = 1
        try:
            with open(sending, "wb") as pipe:
                pickle.dump(_result_or_error(call), pipe)
            status = 0
        finally:
            os._exit(status)

    os.close(sending)
    with open(receiving, "rb") as pipe_from_child:
        answer = pipe_from_child.read()
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code < 0:
        os.kill(os.getpid(), -code)
    if code or not answer:
        os._exit(code)

    result: T
    result, error = pickle.loads(answer)
    if error is not None:
        raise error
    return result


def _result_or_error(call: Callable[[], object]) -> tuple[object, BaseException | None]:
    try:
        return call(), None
    except BaseException as error:  # A pickle drops the cause, which tells that memory has run out.
        return None, error.__cause__ if isinstance(error.__cause__, MemoryError) else error


def cause_of_death(code: int | None) -> str:
    if code is not None and code < 0:
        with contextlib.suppress(ValueError):
            return f"was killed by {signal.Signals(-code).name}"
    return f"exited with status {code}"


@contextlib.contextmanager
def every_second(tick: Callable[[FrameType | None], None]) -> Iterator[None]:
    """Interrupt the main thread's Python code once a second. Without timers, time limits do the job."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGALRM, lambda number, frame: tick(frame))
    signal.setitimer(signal.ITIMER_REAL, 1, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextlib.contextmanager
def exclusive(path: os.PathLike[str]) -> Iterator[bool]:
    """Whether this process got the lock on a folder. The lock ends with the process, however that ends."""
    if not UNIX:
        yield True
        return
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        taken = False
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # some file systems have no locks
            taken = isinstance(error, BlockingIOError)
        yield not taken
    finally:
        os.close(descriptor)

"""A supervisor of reused child processes, each with one task in flight.

Ready-made pools fail innocent tasks when one crashes, cannot end a loop, or leave orphans.
"""

from __future__ import annotations

import contextlib
import json
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeAlias

import attrs

from ..errors import AdvgameError, LimitReached
from ..util.limits import Progress, seconds_of
from ..util.numbers import whole
from ..util.reads import note_reads
from . import system, wire
from .payload import Payload, pack
from .system import cores
from .tasks import Outcome, Task, Workers
from .watchdog import STALL_STATUS

_START_UP_SECONDS = 120
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from advgame.workers.child import main; main(int(sys.argv[2]), int(sys.argv[3]))"
)
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MPLBACKEND": "Agg",
}


# Each worker's answers arrive here, and None once its process is gone.
_Inbox: TypeAlias = "queue.SimpleQueue[tuple[_Worker, bytes | None]]"


class _Worker:
    """A child process for the tenant of ``first``, with a thread for each direction of its pipes."""

    def __init__(self, first: Task, inbox: _Inbox, memory: int, folder: str | None) -> None:
        path = json.dumps([entry for entry in sys.path if isinstance(entry, str)])
        optimize = ["-O"] * sys.flags.optimize
        command = [sys.executable, *optimize, "-P", "-c", _BOOT, path, str(memory)]
        environment = {**os.environ, **_ENVIRONMENT, "PYTHONHASHSEED": str(first.hash_seed)}
        try:
            self.process, self.lifeline = system.launch(command, environment, folder)
        except OSError as error:
            raise AdvgameError(f"cannot start a worker process: {error}") from None

        self.tenant = first.tenant
        self.inbox = inbox
        self.outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.task: Task | None = None
        self.deadline = math.inf
        self.sent_payloads: set[str] = set()
        self.is_handed_on = False
        self.read: set[str] = set()
        self.doing: tuple[str, float | None] | None = None  # what the task has last said of its progress
        for loop in (self._read, self._write):
            threading.Thread(target=loop, daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout is not None
        with contextlib.suppress(OSError, MemoryError), self.process.stdout as stream:
            while (message := wire.receive(stream)) is not None:
                if message == wire.PAUSE:
                    self.deadline = time.monotonic() + _START_UP_SECONDS
                elif message.startswith(wire.READ):
                    self.read.add(os.fsdecode(message.removeprefix(wire.READ)))
                elif message.startswith(wire.PROGRESS):
                    self.doing = json.loads(message.removeprefix(wire.PROGRESS))
                elif message == wire.HEARTBEAT:
                    task = self.task
                    if task is not None:
                        self.deadline = time.monotonic() + task.timeout
                else:
                    self.deadline = math.inf
                    self.inbox.put((self, message))
        self.inbox.put((self, None))

    def _write(self) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(OSError), self.process.stdin as stream:
            while (message := self.outbox.get()) is not None:
                wire.send(stream, message)

    def give(self, task: Task) -> None:
        arguments = []
        contents = {}
        for argument in task.arguments:
            if not isinstance(argument, Payload):
                arguments.append(argument)
                continue
            arguments.append(attrs.evolve(argument, content=b""))
            if argument.key not in self.sent_payloads:
                self.sent_payloads.add(argument.key)
                contents[argument.key] = argument.content

        # The task's own limit starts with the child's first heartbeat.
        self.task = task
        self.doing = None
        self.deadline = time.monotonic() + _START_UP_SECONDS
        self.outbox.put(pack((task.function, arguments, contents, task.watched, self.is_handed_on)))
        self.is_handed_on = False

    def outcome(self, status: str, value: object, exit_code: int | None = None) -> Outcome:
        assert self.task is not None
        read = frozenset(self.read)
        note_reads(read)
        return Outcome(self.task.key, status, value, exit_code, read)

    def stop(self) -> None:
        system.kill(self.process)
        self.outbox.put(None)
        if self.lifeline is not None:
            os.close(self.lifeline)
            self.lifeline = None
        self.process.wait()


# If there is a list here, a pool takes its workers from it, and leaves its idle ones there when it closes.
SPARE_WORKERS: ContextVar[list[Any] | None] = ContextVar("spare workers", default=None)


class Pool(Workers):
    """Up to ``size`` child processes of ``memory`` MiB each, which start in ``folder`` if one is given."""

    def __init__(self, size: int, memory: int, folder: str | None = None) -> None:
        self.size = size
        self.memory = memory
        self.folder = folder
        self._workers: list[_Worker] = []
        self._inbox: _Inbox = queue.SimpleQueue()
        self._spare = SPARE_WORKERS.get()
        while self._spare and len(self._workers) < size:
            worker = self._spare.pop()
            worker.inbox = self._inbox
            worker.sent_payloads.clear()  # It forgets them, since they may hold large tables.
            worker.is_handed_on = True
            self._workers.append(worker)

    @property
    def running(self) -> list[Task]:
        return [worker.task for worker in self._workers if worker.task is not None]

    def submit(self, task: Task) -> None:
        idle = [worker for worker in self._workers if worker.task is None]
        for worker in idle:
            if worker.tenant == task.tenant and worker.process.poll() is None:
                worker.give(task)
                return

        if len(self._workers) >= self.size:
            self._dismiss(idle[0])
        worker = _Worker(task, self._inbox, self.memory, self.folder)
        self._workers.append(worker)
        worker.give(task)

    def wait(self, seconds: float = 0.1) -> Outcome | None:
        now = time.monotonic()
        for worker in self._workers:
            if worker.task is not None and now > worker.deadline:
                return self._lose(worker, "timeout", f"gave no answer within {worker.task.timeout:.3g} s")

        try:
            worker, message = self._inbox.get(timeout=max(seconds, 0))
        except queue.Empty:
            return None
        if worker not in self._workers or worker.task is None:
            return None

        if message is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                worker.process.wait(1)
            exit_code = worker.process.returncode
            return self._lose(worker, "crash", system.cause_of_death(exit_code), exit_code)
        try:
            status, value = pickle.loads(message)
        except Exception as error:
            return self._lose(worker, "crash", f"sent an answer that cannot be read ({error})")
        if status in ("memory", "failure"):  # the process may be in any state
            return self._lose(worker, status, value)

        outcome = worker.outcome(status, value)
        worker.task = None
        return outcome

    def cancel(self, unwanted: Callable[[Task], bool] = lambda task: True) -> None:
        """Kill the workers that are busy with unwanted tasks."""
        for worker in list(self._workers):
            if worker.task is not None and unwanted(worker.task):
                self._dismiss(worker)

    def close(self) -> None:
        if self._spare is not None:
            self.cancel()
            self._spare += self._workers
            self._workers = []
        for worker in self._workers:  # all at once, before waiting for any
            system.kill(worker.process)
        while self._workers:
            self._dismiss(self._workers[0])

    def _lose(self, worker: _Worker, status: str, reason: str, exit_code: int | None = None) -> Outcome:
        self._dismiss(worker)
        return worker.outcome(status, reason, exit_code)

    def _dismiss(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.stop()


MEMORY_MB = 3072


class OutOfTime(LimitReached):
    """The deadline has passed."""


class DeadlinePool(Pool):
    """A pool whose ``next`` gives only good outcomes, and raises for any other.

    Attributes:
        advice: A sentence to add to the message if time runs out.
    """

    def __init__(
        self, timeout: float | None, workers: int | None = None, progress: Progress | None = None
    ) -> None:
        self.timeout = seconds_of(timeout)
        size = min(cores(), 8) if workers is None else whole(workers, "workers", 1, 256)
        super().__init__(size, MEMORY_MB)

        self.began = time.monotonic()
        self.deadline = self.began + self.timeout
        self.advice = ""
        self._report = progress
        self._doing: tuple[str, float | None] = ("checking", None)
        self._reported_at = self.began
        self._why_out_of_time = f"the time limit of {self.timeout:g} s ran out"

    @property
    def seconds(self) -> float:
        """How long the pool has existed."""
        return time.monotonic() - self.began

    @property
    def stall_seconds(self) -> float:
        """How long one call of a player may take."""
        return max(1, min(5, self.timeout / 4))

    def progress(self, words: str, share: float | None) -> None:
        """Say what is being done."""
        self._doing = (words, share)
        self._report_progress(words, share)

    def _report_progress(self, words: str, share: float | None) -> None:
        self._reported_at = time.monotonic()
        if self._report is not None:
            self._report(words, share)

    def _report_long_task(self) -> None:
        """Pass on how far a worker is, and how much of the time is used."""
        told = [worker.doing for worker in self._workers if worker.task is not None and worker.doing]
        words, share = told[0] if told else self._doing
        limit = f" of at most {self.timeout:g}" if math.isfinite(self.timeout) else ""
        self._report_progress(f"{words}, after {self.seconds:.0f}{limit} s", share)

    def hurry(self, seconds: float, why: str) -> None:
        """Stop ``seconds`` after the beginning at the latest, because the whole scope is out of reach."""
        if self.began + seconds < self.deadline:
            self.deadline = self.began + seconds
            self._why_out_of_time = why

    @contextlib.contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Give one part of the work a nearer deadline, and cancel what it leaves running."""
        deadline = self.deadline
        why = self._why_out_of_time
        self.deadline = min(deadline, time.monotonic() + seconds)
        try:
            yield
        finally:
            self.cancel()
            self.deadline = deadline
            self._why_out_of_time = why

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTime(f"{self._why_out_of_time}. {self.advice}".removesuffix(". "))

    def next(self) -> Outcome:
        """Return the next outcome if it is "ok". Raise the task's own error, or else ``LimitReached``."""
        while (outcome := self.wait()) is None:
            self.check_time()
            if time.monotonic() > self._reported_at + 1:
                self._report_long_task()

        if outcome.status == "error":
            raise outcome.value
        if outcome.exit_code == STALL_STATUS:
            raise LimitReached("a call of the player did not return, and it caught the attempt to stop it")
        if outcome.status != "ok":
            raise LimitReached(f"the process that runs the check {outcome.value}")
        return outcome

    def submit(self, task: Task) -> None:
        self.check_time()
        super().submit(task)

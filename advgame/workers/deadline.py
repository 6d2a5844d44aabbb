"""Worker processes under one deadline. Whatever goes wrong in them becomes a reason for "unknown"."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator

from ..errors import LimitReached
from ..util.limits import Progress, seconds_of
from ..util.numbers import whole
from .pool import Pool
from .system import cores
from .tasks import Outcome, Task
from .watchdog import STALL_STATUS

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

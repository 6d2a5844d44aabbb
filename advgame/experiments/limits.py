"""Where and under what limits games are played, and the status of a game that goes wrong.

Tournaments and sweeps agree, since both ask here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs

from ..errors import AdvgameError, IllegalMove, LimitReached, NotApplicable, PlayerError, clip
from ..game.problem import BadProblem
from ..util.limits import seconds_of
from ..util.numbers import whole
from ..workers.cluster import Cluster
from ..workers.pool import Pool
from ..workers.system import cores
from ..workers.tasks import Outcome, Task, Workers


@attrs.frozen(kw_only=True)
class Limits:
    """``timeout`` is for one game, in seconds. ``memory`` is for one worker, in MiB."""

    workers: int
    timeout: float
    memory: int
    scheduler: str | None

    @classmethod
    def of(cls, workers: int | None, timeout: float | None, memory: int, scheduler: str | None) -> Limits:
        return cls(
            workers=cores() if workers is None else whole(workers, "workers", 1, 256),
            timeout=seconds_of(timeout),
            memory=whole(memory, "memory, in MiB,", 256, 2**30),
            scheduler=scheduler,
        )

    def to_data(self) -> list[object]:
        """What a store remembers, so as to try time-outs and crashes again once it has changed."""
        return [str(self.timeout), self.memory]

    def pool(self) -> Workers:
        if self.scheduler:
            return Cluster(self.scheduler, self.memory)
        return Pool(self.workers, self.memory)

    def outcomes(self, tasks: Iterable[Task]) -> Iterator[Outcome]:
        """Run tasks in a pool of their own, and give their outcomes as they come."""
        with self.pool() as pool:
            yield from pool.imap(tasks)


MAX_REASON = 1000

_STATUS_OF_LOST_TASK = {"timeout": "timeout", "failure": "error", "memory": "crash", "crash": "crash"}


class Fault(NamedTuple):
    """``culprit`` is "algorithm" or "adversary", if that is known. ``details`` is the user's traceback."""

    status: str
    reason: str
    culprit: str = ""
    details: str = ""


def fault_of(error: AdvgameError) -> Fault:
    reason = storable(clip(str(error), MAX_REASON))
    if isinstance(error, NotApplicable):
        return Fault("n/a", reason)
    if isinstance(error, LimitReached):
        return Fault("timeout", reason)
    if isinstance(error, IllegalMove):
        return Fault("illegal", reason, error.role)
    if isinstance(error, PlayerError):
        if isinstance(error.__cause__, MemoryError):
            raise MemoryError from None  # this ends the worker, which gives the memory back
        return Fault("error", reason, error.role or "", storable(error.details))
    if isinstance(error, BadProblem):  # the adversary has brought the problem
        return Fault("error", reason, "adversary")
    return Fault("error", reason)


def fault_of_task(outcome: Outcome, when: str) -> Fault:
    """The fault of a task that gave no result. ``when`` begins the reason if the process was lost."""
    if outcome.status == "error":
        return fault_of(outcome.value)
    what_happened = str(outcome.value).splitlines()[0]
    return Fault(_STATUS_OF_LOST_TASK[outcome.status], storable(f"{when}: the process {what_happened}"))


def storable(text: str) -> str:
    """A name of a file may hold bytes that are no UTF-8, which SQLite refuses."""
    return text.encode(errors="backslashreplace").decode()

"""Tasks, their outcomes, and what a local pool and a cluster have in common."""

from __future__ import annotations

import abc
import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Self

import attrs

from ..util.reads import is_watching


@attrs.frozen
class Task:
    """A call of one of advgame's functions. Users' objects go in ``Payload`` arguments.

    A worker serves tasks of one ``tenant`` only, so what one tenant breaks does not reach the next.
    ``hash_seed`` is that of the worker's process, so tasks with different ones need different tenants.
    The files that it reads are ``watched`` if it is made inside a ``files_read`` block.
    """

    key: Any
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    timeout: float = math.inf
    tenant: Hashable = None
    hash_seed: int = 0
    watched: bool = attrs.field(factory=is_watching)


@attrs.frozen
class Outcome:
    """What became of the task with this ``key``.

    ``value`` is the result if ``status`` is "ok", and an ``AdvgameError`` if it is "error". After a
    "timeout", "memory", "failure" (any other exception) or "crash", it says what the process did, in
    words that follow "the process". ``exit_code`` is that of a crashed process, negative for a signal.
    ``read`` has the files that the process has read since its first watched task, as it may remember them.
    """

    key: Any
    status: str
    value: Any
    exit_code: int | None = None
    read: frozenset[str] = frozenset()


class Workers(abc.ABC):
    """Runs up to ``size`` tasks at a time: by ``imap``, or by ``submit`` and ``wait``."""

    size: int

    @property
    @abc.abstractmethod
    def running(self) -> list[Task]:
        """The tasks whose outcomes have not been given yet."""

    @abc.abstractmethod
    def submit(self, task: Task) -> None:
        """Start a task. There must be room for it."""

    @abc.abstractmethod
    def wait(self, seconds: float = 0.1) -> Outcome | None:
        """The next outcome, or None if there is none within ``seconds``."""

    @abc.abstractmethod
    def close(self) -> None:
        """Give up whatever is still running."""

    @property
    def room(self) -> bool:
        return len(self.running) < self.size

    def next(self) -> Outcome:
        """The next outcome, however long that takes."""
        while True:
            outcome = self.wait()
            if outcome is not None:
                return outcome

    def call(self, task: Task) -> Outcome:
        """Run one task while nothing else is running."""
        self.submit(task)
        return self.next()

    def imap(self, tasks: Iterable[Task], *, ordered: bool = False) -> Iterator[Outcome]:
        """Run tasks with distinct keys, and give their outcomes as they come, or else in the tasks' order.

        A task is taken from ``tasks`` only when there is room for it. Outcomes come through ``next``.
        """
        waiting = iter(tasks)
        unreported: list[Any] = []
        finished: dict[Any, Outcome] = {}
        while True:
            while self.room:
                task = next(waiting, None)
                if task is None:
                    break
                self.submit(task)
                if ordered:
                    unreported.append(task.key)
            if not self.running:
                return

            outcome = self.next()
            if not ordered:
                yield outcome
                continue
            finished[outcome.key] = outcome
            while unreported and unreported[0] in finished:
                yield finished.pop(unreported.pop(0))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

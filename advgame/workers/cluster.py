"""The pool's interface on dask.distributed. Each dask task supervises a child process of its own."""

from __future__ import annotations

import contextlib
import queue
import threading
from typing import Any, Self

from ..errors import AdvgameError, clip
from .pool import Outcome, Pool, Task

_IDLE_SECONDS = 2
_PATIENCE_SECONDS = 60

_idle: dict[Pool, threading.Timer] = {}
_lock = threading.Lock()


def _retire(pool: Pool) -> None:
    with _lock:
        if _idle.get(pool) is threading.current_thread():
            del _idle[pool]
            pool.close()


def _supervised(task: Task, memory: int) -> Outcome:
    """Runs on a dask worker. Children are reused, and ended after a short idle time."""
    with _lock:
        pool = next((pool for pool in _idle if pool.memory == memory), None) or Pool(1, memory)
        if pool in _idle:
            _idle.pop(pool).cancel()
    try:
        return pool.call(task)
    finally:
        with _lock:
            _idle[pool] = timer = threading.Timer(_IDLE_SECONDS, _retire, [pool])
            timer.daemon = True
            timer.start()


class Cluster:
    def __init__(self, address: str, memory: int) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise AdvgameError("a scheduler needs dask: install advgame with the extra [cluster]") from None
        self.address, self.memory = address, memory
        connect: Any = Client
        try:
            self._client = connect(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise AdvgameError(f"cannot reach the scheduler {address}: {clip(str(error), 200)}") from None
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            self._client.close()
            raise AdvgameError(
                f"the scheduler {address} has had no worker for {_PATIENCE_SECONDS} s"
            ) from None
        self.size = 2 * sum(self._client.nthreads().values())
        self._tasks: dict[Any, Task] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()

    @property
    def running(self) -> list[Task]:
        return list(self._tasks.values())

    @property
    def room(self) -> bool:
        return len(self._tasks) < self.size

    def submit(self, task: Task) -> None:
        future = self._client.submit(_supervised, task, self.memory, pure=False)
        self._tasks[future] = task
        future.add_done_callback(self._done.put)

    def wait(self, seconds: float = 0.1) -> Outcome | None:
        try:
            future = self._done.get(timeout=seconds)
        except queue.Empty:
            if self._client.status != "running":
                raise AdvgameError(f"lost the connection to the scheduler {self.address}") from None
            return None
        del self._tasks[future]
        try:
            outcome: Outcome = future.result()
        except Exception as error:  # the cluster's fault, so no player is blamed
            raise AdvgameError(
                f"the cluster at {self.address} could not run a task: {clip(repr(error), 300)}. "
                "Its workers need the same versions of Python and advgame"
            ) from None
        return outcome

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)

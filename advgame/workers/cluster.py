"""The pool's interface on dask.distributed. Each dask task supervises a child process of its own."""

from __future__ import annotations

import contextlib
import functools
import logging
import platform
import queue
import threading
import time
from collections.abc import Iterator
from importlib import metadata
from typing import Any

from ..errors import AdvgameError, clip
from .pool import Pool
from .tasks import Outcome, Task, Workers

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60
NEW_WORKER_SECONDS = 20  # dask restarts a worker that has died in much less, if it does at all
_ROLL_CALL_SECONDS = 2
_IDLE_SECONDS = 2
# A worker that is silent for a task's time limit is frozen. A sound one reports at least every 5 s.
_SILENT_SECONDS = (6, 60)

_log = logging.getLogger("advgame")

# On a dask worker: the pools that wait for a task, each with the timer that will close it.
_idle: dict[Pool, threading.Timer] = {}
_lock = threading.Lock()


@functools.cache
def _versions() -> str:
    """Code travels as bytecode, which only the same minor version of Python can run."""
    major, minor, _ = platform.python_version_tuple()
    return f"Python {major}.{minor} and advgame {metadata.version('advgame')}"


def _supervised(task: Task, memory: int, versions: str) -> Outcome:
    """Runs on a dask worker. Children are reused, and ended after a short idle time."""
    if versions != _versions():
        raise AdvgameError(f"a worker has {_versions()}, but this process has {versions}. Make them the same")
    pool = _idle_pool(memory)
    try:
        return pool.call(task)
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _retire, [pool])
        timer.daemon = True
        with _lock:
            _idle[pool] = timer
            timer.start()


def _idle_pool(memory: int) -> Pool:
    from distributed import get_worker

    # dask clears this folder away, and with it the users' files that a child unpacks there.
    folder = get_worker().local_directory
    with _lock:
        for pool in _idle:
            if pool.memory == memory and pool.folder == folder:
                _idle.pop(pool).cancel()
                return pool
    return Pool(1, memory, folder)


def _retire(pool: Pool) -> None:
    with _lock:
        if _idle.get(pool) is threading.current_thread():
            del _idle[pool]
            pool.close()


@contextlib.contextmanager
def _quiet_client() -> Iterator[None]:
    """dask logs a traceback for each attempt to reconnect. One sentence of ours says the same."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    names = ("distributed.client", "distributed.batched", "tornado.application", "asyncio")
    for name in names:
        logging.getLogger(name).addFilter(drop)
    try:
        yield
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(drop)


class Cluster(Workers):
    """The workers of the scheduler at ``address``. Trouble with the cluster is never blamed on a player."""

    def __init__(self, address: str, memory: int) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise AdvgameError("a scheduler needs dask: install advgame with the extra [cluster]") from None

        self.address = address
        self.memory = memory
        self._tasks: dict[Any, Task] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._last_roll_call = time.monotonic()
        self._deserted_since: float | None = None
        self._heard: dict[str, tuple[object, float]] = {}  # each worker's last sign of life, and when it came
        self._only: set[str] | None = None  # the sound workers, while others are frozen

        connect: Any = Client
        with contextlib.ExitStack() as cleanup:
            cleanup.enter_context(_quiet_client())
            try:
                self._client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise AdvgameError(f"cannot reach the scheduler {address}: {clip(str(error), 200)}") from None
            cleanup.callback(self._disconnect)

            while (threads := self._threads(FIRST_WORKER_SECONDS)) == 0:
                time.sleep(0.2)
            self.size = 2 * threads  # so that a thread's next task is already there
            self._cleanup = cleanup.pop_all()

    @property
    def running(self) -> list[Task]:
        return list(self._tasks.values())

    def submit(self, task: Task) -> None:
        try:
            future = self._client.submit(
                _supervised, task, self.memory, _versions(), pure=False, workers=self._only or None
            )
        except Exception:
            self._threads(NEW_WORKER_SECONDS)
            raise
        self._tasks[future] = task
        future.add_done_callback(self._done.put)

    def wait(self, seconds: float = 0.1) -> Outcome | None:
        if time.monotonic() - self._last_roll_call > _ROLL_CALL_SECONDS:
            self._threads(NEW_WORKER_SECONDS)
        try:
            future = self._done.get(timeout=seconds)
        except queue.Empty:
            return None
        if future not in self._tasks:  # Its task has gone to another worker.
            return None

        try:
            outcome: Outcome = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError:  # the worker that had the result has gone, and dask runs the task again
            self._threads(NEW_WORKER_SECONDS)
            self._done.put(future)
            return None
        except Exception as error:
            raise self._explained(error) from None
        del self._tasks[future]
        return outcome

    def close(self) -> None:
        self._cleanup.close()

    def _disconnect(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)

    def _threads(self, patience: float) -> int:
        """How many threads the workers have. It raises once there has been none for ``patience`` seconds."""
        if self._client.status != "running":
            raise self._lost()
        try:
            threads_of = self._client.nthreads(callback_timeout=CONNECT_SECONDS)
            workers = self._client.scheduler_info(n_workers=-1)["workers"]
            processing = self._client.processing()
        except Exception:
            raise self._lost() from None
        sound = self._leave_the_frozen(workers, processing)
        threads: int = sum(threads_of.get(address, 0) for address in sound)

        now = time.monotonic()
        self._last_roll_call = now
        if threads:
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = now
            _log.warning("the scheduler %s has no worker; waiting up to %g s for one", self.address, patience)
        elif now - self._deserted_since > patience:
            raise AdvgameError(f"the scheduler {self.address} has had no worker for {patience:g} s")
        return threads

    def _leave_the_frozen(self, workers: dict[str, Any], processing: dict[str, list[str]]) -> set[str]:
        """The sound workers, who get the tasks of the frozen ones. dask itself would wait for minutes."""
        now = time.monotonic()
        least, most = _SILENT_SECONDS
        limit = max(least, min([most, *(task.timeout for task in self._tasks.values())]))
        for address, worker in workers.items():
            if address not in self._heard or self._heard[address][0] != worker["last_seen"]:
                self._heard[address] = worker["last_seen"], now
        sound = {address for address in workers if now - self._heard[address][1] <= limit}

        before, self._only = self._only, None if sound == workers.keys() else sound
        if self._only != before and sound:
            for address in sorted(workers.keys() - sound):
                _log.warning(
                    "the worker %s has been silent for %g s, so others take its tasks", address, limit
                )
            in_good_hands = {key for address in sound for key in processing.get(address, ())}
            for future in [future for future in self._tasks if future.key not in in_good_hands]:
                future.cancel()
                self.submit(self._tasks.pop(future))
        return sound

    def _lost(self) -> AdvgameError:
        return AdvgameError(f"lost the connection to the scheduler {self.address}")

    def _explained(self, error: Exception) -> AdvgameError:
        """Why a task has no outcome. A player cannot be the cause, since it runs in a child process."""
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        self._threads(NEW_WORKER_SECONDS)
        if isinstance(error, CancelledError):
            return self._lost()
        if isinstance(error, KilledWorker):
            return AdvgameError(f"the workers of the scheduler {self.address} keep dying")

        why = str(error) if isinstance(error, AdvgameError) else clip(repr(error), 300)
        message = f"the cluster at {self.address} could not run a task: {why}"
        if not isinstance(error, OSError | AdvgameError):
            message += f". Its workers need {_versions()}"
        return AdvgameError(message)

"""Runs the tasks of a check in the test's own process, which is quicker, and lets a test plant faults."""

import contextlib
from unittest import mock

import pytest

from advgame.workers.pool import DeadlinePool
from advgame.workers.tasks import Outcome


class InProcessPool(DeadlinePool):
    """It kills nothing, so a search that only a time limit would end must be given a horizon."""

    def call(self, task):
        return Outcome(task.key, "ok", task.function(*task.arguments))

    def imap(self, tasks, ordered=False):
        return map(self.call, tasks)


@contextlib.contextmanager
def without_workers():
    with (
        mock.patch("advgame.search.run.DeadlinePool", InProcessPool),
        mock.patch("advgame.workers.payload._opened", {}),
    ):
        yield


@pytest.fixture
def in_process():
    with without_workers():
        yield

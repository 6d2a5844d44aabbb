import time

import pytest

from advgame.workers.pool import DeadlinePool
from advgame.workers.tasks import Task


@pytest.mark.slow
def test_progress_is_repeated_while_one_task_takes_long():
    told = []

    def stop_at_the_second_report(words, share):
        told.append(words)
        if len(told) == 2:
            raise KeyboardInterrupt

    with DeadlinePool(20, 1, stop_at_the_second_report) as pool:
        pool.progress("waiting", None)
        with pytest.raises(KeyboardInterrupt):
            pool.call(Task(None, time.sleep, (60,)))
    assert told[1].startswith("waiting, after ")
    assert told[1].endswith(" of at most 20 s")

"""Shares the predictions of a stage out among the workers."""

from __future__ import annotations

import heapq

import attrs

from ....claims.trial import Goal, Trial
from ....search.run import Run
from ....workers.payload import Payload
from ....workers.pool import DeadlinePool
from ..scope import Stage, Subject
from .explorer import Explorer, SliceResult, WorkItem, WorstSoFar, explore
from .lazy_prediction import ANY

_LAST_SECONDS = 3  # for finding a counterexample, once it is clear that the scope cannot be finished


@attrs.define
class StageResult:
    """The sums over the slices of a stage, and the trial that breaks the goal, if there is one."""

    found: Trial | None = None
    predictions: int = 0
    classes: int = 0
    nodes: int = 0
    randomized: bool = False


def explore_stage(run: Run, payload: Payload, stage: Stage, goal: Goal, predictions: int) -> StageResult:
    """Check all of a stage's ``predictions``.

    The trial that is found is the first in the order of the search, so it does not depend on the workers.
    """
    pool = run.pool
    total = StageResult()
    pending = [WorkItem((), ANY)]
    first: SliceResult | None = None
    while True:
        while pending and pool.room:
            item = heapq.heappop(pending)
            if first is None or item.place < first.place:
                pool.submit(run.task(item.place, explore, payload, stage, item, goal))
        if not pool.running:
            return total

        result: SliceResult = pool.next().value
        for item in result.left:
            heapq.heappush(pending, item)
        if result.found is not None and (first is None or result.place < first.place):
            first = result
            total.found = result.found
            _cancel_after(pool, result.place)

        _take_in(result, total, goal, pool)
        words = f"{stage.words}. {pool.advice}" if pool.advice else stage.words
        pool.progress(words, min(1, total.predictions / predictions))


def _cancel_after(pool: DeadlinePool, place: tuple[int, ...]) -> None:
    pool.cancel(lambda task: task.key > place)


def _take_in(result: SliceResult, total: StageResult, goal: Goal, pool: DeadlinePool) -> None:
    total.predictions += result.predictions
    total.classes += result.classes
    total.nodes += result.nodes
    total.randomized |= result.randomized
    if isinstance(goal, WorstSoFar):
        for trial in result.worst:
            goal.note(trial)

    pool.advice = result.advice or pool.advice
    if result.is_hopeless:
        pool.hurry(pool.seconds + _LAST_SECONDS, "the whole scope has too many states to be finished")


def is_broken_in(subject: Subject, stage: Stage, goal: Goal) -> bool:
    """Check a whole stage in this process, and tell whether any game breaks the goal as it stands."""
    explorer = Explorer(subject, stage)
    records = tuple(goal.worst.values()) if isinstance(goal, WorstSoFar) else ()
    pending = [WorkItem((), ANY)]
    while pending:
        result = explorer.work(pending.pop(), goal)
        if result.found is not None or result.worst != records:
            return True
        pending += result.left
    return False

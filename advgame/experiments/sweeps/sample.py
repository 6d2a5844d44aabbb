"""The paper's experiment on one random half of a trace, as arrays, with compiled code for OPT and η."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy

from ...conflict.problems.intervals import Interval, IntervalScheduling
from ...game.instance import Instance
from ...game.problem import search_for
from ...util.machine_code import machine_code
from ..isolation import game_seed


class _Numbering(NamedTuple):
    """The jobs with small numbers in place of their times, in the order of their ends and of arrival."""

    points: int
    starts: Any
    ends: Any
    arriving_starts: Any
    arriving_ends: Any


class Split:
    """The input is half of the jobs, in random order. Errors are made in a random order of their own.

    Jobs are sorted by end, then start. At a level, a job is wrongly predicted if its ``rank`` is below
    the number of false negatives (for a job of the input) or of false positives (for another).
    """

    def __init__(self, jobs: Any, seed: int, *, order: str = "any", weight: str = "unit") -> None:
        """``jobs`` is what ``by_end`` returns. The half and the errors do not depend on the two rules."""
        self.jobs = jobs
        self.weight = weight
        self.n = len(jobs) // 2

        chance = numpy.random.default_rng(game_seed("sweep", seed))
        shuffled = chance.permutation(len(jobs))
        self.order = shuffled[: self.n]
        self.rank = numpy.empty(len(jobs), numpy.int32)
        self.rank[self.order] = chance.permutation(self.n)
        self.rank[shuffled[self.n :]] = numpy.arange(len(jobs) - self.n)

        if order == "sorted":  # equal starts stay in their random order
            self.order = self.order[numpy.argsort(jobs[self.order, 0], kind="stable")]
        self.position = numpy.full(len(jobs), self.n, numpy.int32)  # in the input; n for the other half
        self.position[self.order] = numpy.arange(self.n)
        self._arriving_ranks = self.rank[self.order]
        self._blind: dict[str, int] = {}  # the profits of rules that ignore the prediction

    @cached_property
    def _by_ends(self) -> _Numbering:
        """Only ends get numbers. That keeps every overlap, and the kernels' arrays are half as long."""
        return self._numbering(numpy.unique(self.jobs[:, 1]))

    @cached_property
    def _by_all_points(self) -> _Numbering:
        return self._numbering(numpy.unique(self.jobs))

    def _numbering(self, points: Any) -> _Numbering:
        starts = numpy.searchsorted(points, self.jobs[:, 0], "right").astype(numpy.int32)
        ends = numpy.searchsorted(points, self.jobs[:, 1], "right").astype(numpy.int32)
        return _Numbering(len(points), starts, ends, starts[self.order], ends[self.order])

    def _wrong(self, negatives: int, positives: int) -> Any:
        """For each job, whether it is a false negative or a false positive."""
        return self.rank < numpy.where(self.position < self.n, negatives, positives)

    def instance(self, problem: IntervalScheduling, negatives: int, positives: int) -> Instance:
        predicted = (self.position < self.n) != self._wrong(negatives, positives)
        prediction = map(tuple, self.jobs[predicted].tolist())
        requests = map(tuple, self.jobs[self.order].tolist())
        return Instance(problem, prediction, requests)

    def scores(self, rules: Sequence[str], negatives: int, positives: int) -> tuple[int, list[int]]:
        """η, and the profit of each plan rule. Under weights there must be no rules."""
        if self.weight == "length":
            assert not rules
            return self._longest_cover(self._wrong(negatives, positives)), []

        kernel_of = search_for(IntervalScheduling(1), "sweep")  # Loading the compiler takes a second.
        reads_starts = any(kernel_of(rule).reads_starts for rule in rules)
        numbering = self._by_all_points if reads_starts else self._by_ends
        plan = numpy.empty((len(self.jobs) + 1, 2), numpy.int32)
        planned = numpy.zeros(self.n + 1, numpy.bool_)  # the last entry takes the jobs that do not arrive
        size, error = machine_code(_plan_and_error)(
            numbering.starts, numbering.ends, self.position, self.rank, negatives, positives, plan, planned
        )
        game = (
            numbering.arriving_starts,
            numbering.arriving_ends,
            self._arriving_ranks >= negatives,
            planned[:-1],
            plan[:size],
            numbering.points,
        )

        profits = []
        for rule in rules:
            kernel = kernel_of(rule)
            profits.append(self._blind[rule] if rule in self._blind else kernel(*game))
            if kernel.ignores_prediction:
                self._blind[rule] = profits[-1]
        return int(error), profits

    def _longest_cover(self, included: Any) -> int:
        lengths = numpy.where(included, self.jobs[:, 1] - self.jobs[:, 0], 0)
        best = numpy.zeros(self._by_ends.points + 1, lengths.dtype)
        function = _longest_cover if lengths.dtype == object else machine_code(_longest_cover)
        return int(function(self._by_ends.starts, self._by_ends.ends, lengths, best))

    @cached_property
    def opt(self) -> int:
        eta, _ = self.scores([], negatives=self.n, positives=0)
        return eta  # with an empty prediction, the errors are the input


def by_end(intervals: Sequence[Interval], m: int) -> Any:
    """Sorted intervals as an array in the order of their ends."""
    flat = [point for interval in intervals for point in interval]
    jobs = numpy.array(flat, numpy.int64 if m < 2**63 else object).reshape(-1, 2)
    return jobs[numpy.argsort(jobs[:, 1], kind="stable")]


def digest_of(jobs: Any) -> str:
    content = repr(jobs.tolist()).encode() if jobs.dtype == object else jobs.tobytes()
    return hashlib.sha256(content).hexdigest()


def _longest_cover(starts: Any, ends: Any, lengths: Any, best: Any) -> Any:
    """OPT under weight=length. ``best[point]`` is the most that the jobs up to that end can cover."""
    so_far = best[0]
    for job in range(len(starts)):
        so_far = max(so_far, best[starts[job]] + lengths[job])
        best[ends[job]] = so_far
    return so_far


def _plan_and_error(
    starts: Any, ends: Any, position: Any, rank: Any, negatives: int, positives: int, plan: Any, planned: Any
) -> tuple[int, int]:
    """Fill ``plan`` and ``planned`` from the prediction, and return the size of the plan, and η.

    Both are the earliest-end rule, in one pass. It uses masks of all ones or all zeros in place of ``if``,
    since a branch here is mispredicted half the time.
    """
    n = len(planned) - 1
    flags = numpy.empty(len(starts), numpy.uint8)  # bit 0: the job is an error; bit 1: it is predicted
    for job in range(len(starts)):
        arrives = position[job] < n
        wrong = rank[job] < (negatives if arrives else positives)
        flags[job] = wrong + 2 * (arrives != wrong)

    chosen = numpy.empty(len(starts) + 1, numpy.uint32)
    size = 0
    error = 0
    plan_free = 0  # from where on the path is free, in the plan
    error_free = 0  # and among the errors
    for job in range(len(starts)):
        start = starts[job]
        end = ends[job]
        flag = numpy.int64(flags[job])

        # A job fits if free - 1 - start is negative. Each mask is -1 if it fits and has the flag, else 0.
        counts = ((error_free - 1 - start) & -(flag & 1)) >> 63
        taken = ((plan_free - 1 - start) & -(flag >> 1)) >> 63
        error -= counts
        error_free += (end - error_free) & counts
        chosen[numpy.uint64(size)] = job
        size -= taken
        plan_free += (end - plan_free) & taken

    for index in range(size):
        job = chosen[index]
        plan[index, 0] = starts[job]
        plan[index, 1] = ends[job]
        planned[position[job]] = True
    return size, error

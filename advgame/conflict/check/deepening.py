"""Works upwards through the stages of a scope, by running the code and, beyond its reach, by a Z3 model.

Each stage has all requests of the one before it. So a counterexample tends to come early and be small,
and when time runs out, the last stage that was finished is still covered in full.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import takewhile
from typing import NamedTuple

import attrs

from ...claims.claim import Claim
from ...claims.coverage import NOTHING, Coverage, Games
from ...claims.trial import Goal, Trial
from ...errors import LimitReached
from ...game.instance import Instance
from ...search.run import Run
from ...workers.ownership import is_advgames
from ...workers.payload import Payload
from ...workers.pool import DeadlinePool, OutOfTime
from ..problems.intervals import IntervalScheduling
from .explicit.explorer import Explorer, SliceResult, WorkItem, WorstSoFar, explore, uses_state_key
from .explicit.lazy_prediction import ANY
from .explicit.state_graph import TooManyStates
from .local_search import ROUND_GAMES, search_round
from .scope import Scope, Stage, Subject, sample_games
from .symbolic.bounded import Shape, check_model
from .symbolic.conformance import MODEL_ASSUMPTION, check_conformance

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


# The largest scopes that are tried in full, by their possible requests, or by their symbolic intervals.
MAX_CODE_REQUESTS = 66
MAX_MODEL_REQUESTS = 171
MAX_REQUESTS_OF_SHORT_INPUTS = 300
MAX_SYMBOLIC = 20

_SHORT_INPUT = 4  # requests
_HURRIED_SECONDS = 4
_ALWAYS_BY_CODE = 10  # requests

# Time is foreseen from counts of nodes, not from the clock, so that a busy machine takes the same method.
_NODES_PER_SECOND = 5000
_SECONDS_FOR_ALL = 300  # of code, if that covers the whole scope
_SECONDS_FOR_ALL_BUILT_IN = 15  # the project's own tests tie these models to their code
_SECONDS_FOR_A_STAGE = 10  # of code, where a user's model has to cover the rest anyway
_SECONDS_FOR_A_SHORT_PATH = 2
_NODES_UNDER_OTHER_SEEDS = 3000

_STATE_KEY_ASSUMPTION = "states with an equal state_key() and equal holdings behave alike"


class _Finished(NamedTuple):
    """A stage that the code has been run on, with the nodes and classes that it took, and the seconds."""

    stage: Stage
    work: int
    seconds: float


def games_on_any_path(scope: Scope, intervals: int) -> Games:
    """The games of a scope that have some number of intervals, wherever these lie."""
    words = f"a path of any length, with at most {intervals} different intervals in all"
    return scope.games(place=Games(words, f"any {intervals} intervals"))


class IterativeDeepening:
    """One check of one subject. Each of its searches returns a trial that breaks the goal, or None.

    Attributes:
        subject: What is checked. After a search on paths of any length, it has the path of the trial.
        covered: The largest part of the scope that has been finished, without the run's assumptions.
        current: The games that are being searched.
    """

    def __init__(self, subject: Subject, run: Run) -> None:
        self.subject = subject
        self.covered: Coverage | None = None
        self.current = subject.scope.games()

        self._run = run
        self._pool = run.pool
        self._finished: list[_Finished] = []

    @cached_property
    def payload(self) -> Payload:
        return self._run.ship(self.subject)

    def so_far(self) -> Coverage:
        """What has been finished, if that is not all."""
        if self.covered is None:
            return NOTHING
        if self._run.method == "search":
            return self._run.as_read(Coverage(self.covered.games.only()))
        return self._run.coverage(self.covered.games.only(), self.covered.method, self.covered.assumptions)

    def through_stages(self, goal: Goal, method: str) -> Trial | None:
        """Search the whole scope, by "code", by the "model", or by "auto", which prefers the code."""
        self._run.method = "code"
        scope = self.subject.scope
        limit = _request_limit(scope, method)
        too_large = (
            f"{scope.size:,} possible requests are beyond the {limit} that can be checked exhaustively. "
            "Take a smaller problem, narrow the scope, or look for a counterexample with method='search'"
        )
        if scope.size > MAX_REQUESTS_OF_SHORT_INPUTS:
            self._pool.hurry(_HURRIED_SECONDS, too_large)
        elif scope.size > limit:
            self._pool.hurry(4 * _HURRIED_SECONDS, too_large)

        stages = _stages_up_to(scope, limit)
        trial = None
        if method == "code":
            trial = self._by_code(goal, stages)
        elif method == "auto":
            trial = self._by_code_within_reach(goal, stages)

        rest = stages[len(self._finished) :]
        if trial is None and rest:
            assert isinstance(goal, Claim)
            self._run.samples = rest[-1].requests
            shapes = [(stage.requests, scope.games(stage)) for stage in rest]
            trial = self._by_model(goal, shapes, None, leap=rest[-1].last)
        if trial is None and scope.size > limit:
            raise LimitReached(too_large)
        return trial

    def _by_code(self, goal: Goal, stages: Sequence[Stage]) -> Trial | None:
        for stage in stages:
            if _is_hopeless(self._finished, self.subject.scope.size, self._pool.timeout):
                raise LimitReached(
                    "at this rate the whole scope would take far longer than the time limit of "
                    f"{self._pool.timeout:g} s. {self._pool.advice}".strip()
                )
            if trial := self._run_stage(goal, stage):
                return trial
        return None

    def _by_code_within_reach(self, goal: Goal, stages: Sequence[Stage]) -> Trial | None:
        """Run the code on as many stages as is worth while, since a model could hide what the code does."""
        is_built_in = is_advgames(type(self.subject.algorithm).__module__)
        for_all = min(self._pool.timeout / 2, _SECONDS_FOR_ALL_BUILT_IN if is_built_in else _SECONDS_FOR_ALL)
        for_a_stage = 0 if is_built_in else min(_SECONDS_FOR_A_STAGE, self._pool.timeout / 4)
        limit = _request_limit(self.subject.scope, "code")

        for number, stage in enumerate(stages):
            size = len(stage.requests)
            can_finish = self.subject.scope.size <= limit and self._foreseen(len(stages) - number) <= for_all
            if size > limit or not (
                size <= _ALWAYS_BY_CODE or can_finish or self._foreseen(1) <= for_a_stage
            ):
                return None

            try:
                with self._pool.at_most(self._pool.timeout / 2 - self._pool.seconds):
                    trial = self._run_stage(goal, stage)
            except (OutOfTime, TooManyStates):
                return None
            if trial is not None:
                return trial
        return None

    def _foreseen(self, stages_ahead: int) -> float:
        """Guess the seconds that a later stage takes, if the work goes on growing as it last did."""
        if len(self._finished) < 2:
            return 0
        earlier, last = self._finished[-2:]
        growth = max(1, last.work / earlier.work)
        return last.work * growth**stages_ahead / _NODES_PER_SECOND

    def _run_stage(self, goal: Goal, stage: Stage) -> Trial | None:
        scope = self.subject.scope
        self.current = scope.games(stage)
        self._run.samples = stage.requests
        began = self._pool.seconds

        predictions = 1 if scope.given is not None else 1 << len(stage.requests)
        result = explore_stage(self._run, self.payload, stage, goal, predictions)
        self._run.randomized |= result.randomized
        if result.found is not None:
            return result.found

        self._finished.append(_Finished(stage, result.nodes + result.classes, self._pool.seconds - began))
        classes = "1 class" if result.classes == 1 else f"{result.classes:,} classes"
        method = f"by running the algorithm's own code on {classes} of predictions"
        assumptions = (_STATE_KEY_ASSUMPTION,) if uses_state_key(self.subject, stage) else ()
        self.covered = Coverage(self.current, method, assumptions)
        return None

    def on_any_path(self, claim: Claim, intervals: int) -> Trial | None:
        """Search the games with so many intervals on paths of any length, which only a model can cover."""
        too_large = f"more than {MAX_SYMBOLIC} intervals with symbolic ends are out of reach"
        if intervals > MAX_SYMBOLIC:
            self._pool.hurry(_HURRIED_SECONDS, too_large)
        reachable = min(intervals, MAX_SYMBOLIC)

        # Any n intervals fit on a path of 2n - 1 edges. The code is run, and audited, on that one.
        scope = self.subject.scope
        on_one_path = attrs.evolve(
            scope,
            problem=IntervalScheduling(2 * reachable - 1),
            max_requests=_at_most(scope.max_requests, intervals),
            max_predicted=_at_most(scope.max_predicted, intervals) if scope.given is None else None,
        )
        by_code = IterativeDeepening(attrs.evolve(self.subject, scope=on_one_path), self._run)
        trial = by_code.on_short_paths(claim)
        if trial is not None and len({*trial.prediction, *trial.requests}) <= intervals:
            self.subject = by_code.subject
            self.current = games_on_any_path(scope, intervals)
            return trial

        shapes = [(count, games_on_any_path(scope, count)) for count in range(1, reachable + 1)]
        trial = self._by_model(claim, shapes, intervals, leap=intervals == reachable)
        if trial is None and intervals > reachable:
            raise LimitReached(too_large)
        if trial is None:
            self.subject = by_code.subject
            self.payload = by_code.payload
            self._run.samples = list(on_one_path.problem.requests())
        return trial

    def on_short_paths(self, claim: Claim) -> Trial | None:
        """Run a user's code for a moment, on the first stages only."""
        if is_advgames(type(self.subject.algorithm).__module__):
            return None

        with self._pool.at_most(self._pool.timeout / 4):
            for stage in _stages_up_to(self.subject.scope, MAX_CODE_REQUESTS):
                if self._foreseen(1) > _SECONDS_FOR_A_SHORT_PATH:
                    break
                try:
                    trial = self._run_stage(claim, stage)
                except (OutOfTime, TooManyStates):
                    break
                if trial is not None:
                    return trial
        return None

    def _by_model(
        self, claim: Claim, shapes: Sequence[tuple[Shape, Games]], intervals: int | None, *, leap: bool
    ) -> Trial | None:
        """Each shape contains those before it. With ``leap``, one worker starts on the last at once."""
        pool = self._pool
        self._run.call(check_conformance, self.payload, intervals)
        self._run.method = "model"
        method = "by Z3 on the algorithm's model"
        if self._finished:
            method += f" (its own code was run only on {self._finished[-1].stage.words})"

        order = list(range(len(shapes)))
        if leap and pool.size > 1:
            order.insert(0, order.pop())
        tasks = (self._run.task(index, check_model, self.payload, shapes[index][0], claim) for index in order)

        # The counterexample of the smallest shape is taken, whichever worker is first.
        found: dict[int, tuple[int, Trial]] = {}
        reached = 0
        for outcome in pool.imap(tasks):
            if outcome.value is not None:
                found[outcome.key] = outcome.value
            elif outcome.key >= reached:
                reached = outcome.key + 1
                self.covered = Coverage(_by_a_model(shapes[outcome.key][1]), method, (MODEL_ASSUMPTION,))
            if reached in found or reached == len(shapes):
                break
            pool.progress(f"the Z3 model, step {reached + 1} of {len(shapes)}", reached / len(shapes))
        pool.cancel()
        if not found:
            return None

        # Each of these has been played on the code, so it counts even if the model passes a larger shape.
        m, trial = found[min(found)]
        self.current = shapes[min(found)][1]
        if intervals is not None:
            scope = attrs.evolve(self.subject.scope, problem=IntervalScheduling(m))
            self.subject = attrs.evolve(self.subject, scope=scope)
        return trial

    def by_local_search(self, claim: Claim, seed: int, tries: int, starts: Sequence[Instance]) -> Trial:
        """Try about so many games. It covers nothing, so it raises ``LimitReached`` if it finds nothing."""
        self._run.method = "search"
        rounds = math.ceil(tries / ROUND_GAMES)
        tasks = (
            self._run.task(number, search_round, self.payload, claim, f"{seed}/{number}", starts)
            for number in range(rounds)
        )
        for done, outcome in enumerate(self._pool.imap(tasks, ordered=True), 1):
            if outcome.value is not None:
                self._pool.cancel()
                return outcome.value  # type: ignore[no-any-return]
            self.covered = Coverage(
                Games(f"about {done * ROUND_GAMES:,} games of a local search with the seed {seed}")
            )
            self._pool.progress("local search", done / rounds)
        raise LimitReached("a local search found no counterexample, which proves nothing")

    def audit(self, goal: Goal, notes: Sequence[str] = ()) -> Coverage:
        """After a search that found nothing, see that the caller has the player that was checked.

        Returns what was covered, with all assumptions.
        """
        assert self.covered is not None
        finds_more = None
        small = [each.stage for each in self._finished if each.work <= _NODES_UNDER_OTHER_SEEDS]
        if small:
            finds_more = partial(is_broken_in, stage=small[-1], goal=goal)

        run = self._run
        run.audit(sample_games, self.payload, self.subject, run.samples, finds_more=finds_more)
        return run.coverage(self.covered.games, self.covered.method, self.covered.assumptions, notes)

    def confirm(self, trial: Trial) -> None:
        """See that a game which a worker has found goes the same way in the caller's process."""
        with self._run.quietly():
            here = self.subject.trial(trial.prediction, trial.requests)
        if here.values != trial.values or bool(here.fault) != bool(trial.fault):
            raise self._run.differs_from_caller()


def _by_a_model(games: Games) -> Games:
    return attrs.evolve(games, limits=("model", *games.limits))


def _request_limit(scope: Scope, method: str) -> int:
    if scope.max_requests is not None and scope.max_requests <= _SHORT_INPUT:
        return MAX_REQUESTS_OF_SHORT_INPUTS
    return MAX_CODE_REQUESTS if method == "code" else MAX_MODEL_REQUESTS


def _stages_up_to(scope: Scope, requests: int) -> list[Stage]:
    return list(takewhile(lambda stage: len(stage.requests) <= requests, scope.stages()))


def _at_most(limit: int | None, bound: int) -> int:
    return bound if limit is None else min(limit, bound)


def _is_hopeless(finished: Sequence[_Finished], size: int, timeout: float) -> bool:
    """Whether the growth over the last two stages, kept up, would overrun the time limit a hundredfold."""
    if len(finished) < 2 or finished[-1].seconds < 5:
        return False

    earlier, last = finished[-2:]
    added = len(last.stage.requests) - len(earlier.stage.requests)
    growth_per_request = math.log(last.seconds / max(earlier.seconds, 0.5)) / added
    to_come = size - len(last.stage.requests)
    return math.log(last.seconds) + growth_per_request * to_come > math.log(100 * timeout)

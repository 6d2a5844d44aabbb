"""``sweep``: the paper's experiment, from no errors to as many as there are requests."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any, NamedTuple

import attrs

from ...conflict.problems.intervals import IntervalScheduling
from ...errors import AdvgameError, clip, suggest
from ...formats.traces.trace import Trace, read_trace
from ...game.engine import play
from ...game.loading import parse_settings, read_value
from ...game.players import Algorithm
from ...util.documents import plain
from ...util.files import PathLike, as_path
from ...util.limits import GAME_SECONDS, MEMORY_MB, SWEEP_STEPS, Progress
from ...util.numbers import whole
from ...util.reads import files_read
from ...workers.child import off_the_clock
from ...workers.payload import Payload
from ...workers.tasks import Task
from ..database import locked_folder
from ..entrants import Entrant, Players, enter
from ..isolation import Isolation, KeepsState, game_seed, seeded
from ..limits import Limits, fault_of, fault_of_task
from ..packing import load
from ..tournaments.store import FILE_NAME as TOURNAMENT_STORE
from .results import (
    ERRORS,
    FILE_NAME,
    REPORT_FILES,
    Level,
    Optima,
    StoredSweep,
    Sweep,
    SweepStore,
    SweptGames,
    levels_of,
    statistics_of,
)
from .sample import Split, by_end, digest_of

DEFAULT_ALGORITHMS = ("greedy", "trust", "trust-greedy", "trust-replace")
MAX_LEVELS = 2_000_000
TABLE_FILE = "sweep.csv"

_USUAL_RULES = {"revocable": False, "weight": "unit", "order": "any"}


@files_read()
def sweep(
    trace: Trace | PathLike,
    algorithms: Players = DEFAULT_ALGORITHMS,
    *,
    errors: str | Iterable[str] = "both",
    steps: int = SWEEP_STEPS,
    seed: int = 0,
    seeds: int = 1,
    rules: str | Mapping[str, object] | None = None,
    out: PathLike | None = None,
    workers: int | None = None,
    timeout: float | None = GAME_SECONDS,
    memory: int = MEMORY_MB,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: str,
) -> Sweep:
    """Play a random half of a trace under predictions with more and more errors.

    Args:
        trace: A file, or what ``read_trace`` has made of one.
        algorithms: Objects, classes, specs with grids, or folders; in a list, or in a dict by name.
        errors: "fn" leaves requests out of the prediction, "fp" adds others, and "both" does both. It can
            also be a list of these.
        steps: How many equally spaced error levels there are.
        seed: The seed of the first half.
        seeds: How many halves are played.
        rules: The rules of the problem, as in ``"revocable=true,weight=length,order=sorted"``, or as a dict.
        out: A folder for the store and ``sweep.csv``. The same call resumes from it.
        workers: How many processes to use. By default there is one for each core.
        timeout: The limit for one game, in seconds, or None.
        memory: The limit for one worker, in MiB.
        scheduler: The address of a dask scheduler to play on.
        progress: Is called with what is being done, and the share of it that is done.
        **reading: Options for ``read_trace``, if the trace is a file.

    >>> from advgame.strategies import TraceWorkload
    >>> perfect, wrong = sweep(TraceWorkload().trace, ["trust"], steps=2)
    >>> perfect.alg == perfect.opt, wrong.alg
    (True, 0)
    """
    kinds = _kinds_of(errors)
    steps = whole(steps, "steps", 1)
    seed = whole(seed, "seed")
    seeds = whole(seeds, "seeds", 1)
    if steps * seeds * len(kinds) > MAX_LEVELS:
        raise AdvgameError(
            f"steps, seeds and kinds of error make more than the limit of {MAX_LEVELS:,} levels"
        )
    given_rules = _read_rules(rules)
    limits = Limits.of(workers, timeout, memory, scheduler)

    entrants = enter(algorithms, Algorithm, limits)
    if not isinstance(trace, Trace):
        trace = read_trace(trace, **reading)
    elif reading:
        raise AdvgameError(f"sweep has no option {min(reading)!r}, unless it is one for reading a file")
    if len(trace.intervals) < 2:
        raise AdvgameError(f"{trace.name} has one interval, and a sweep needs at least two")

    all_rules: dict[str, Any] = {rule: getattr(trace.problem, rule) for rule in _USUAL_RULES} | given_rules
    unusual_rules = {rule: value for rule, value in all_rules.items() if value != _USUAL_RULES[rule]}
    problem = IntervalScheduling(trace.problem.m, **all_rules)
    jobs = by_end(trace.intervals, problem.m)

    # The report of the last sweep becomes outdated. Beside a tournament's store, it is the tournament's.
    stores = [] if out is None else [store.name for store in as_path(out).glob("*.sqlite")]
    has_report = FILE_NAME in stores and TOURNAMENT_STORE not in stores
    with locked_folder(out, "sweep", [TABLE_FILE], REPORT_FILES if has_report else []) as folder:
        store = SweepStore(None if folder is None else folder / FILE_NAME, create=True)
        trace_id = store.player("trace", digest_of(jobs), str(problem))
        ids = [store.player("algorithm", each.identity, each.fingerprint, trace_id) for each in entrants]
        run = {
            "trace": trace.name,
            "trace_id": trace_id,
            "statistics": {key: plain(value) for key, value in statistics_of(trace).items()},
            "rules": unusual_rules,
            "algorithms": [{"id": n, "name": each.name} for n, each in zip(ids, entrants, strict=True)],
            "errors": kinds,
            "steps": steps,
            "seed": seed,
            "seeds": seeds,
            "limits": limits.to_data(),
        }
        store.begin(run)
        for number in ids:
            store.forget_outdated_games(number)

        sweeper = Sweeper(
            store=store,
            trace=trace_id,
            jobs=Payload.of((jobs, problem), "the trace"),
            levels=levels_of(range(seed, seed + seeds), kinds, steps, len(jobs) // 2),
            limits=limits,
            progress=progress or (lambda words, share: None),
        )
        _play(sweeper, ids, entrants, problem)

        stored = StoredSweep(store)
        if folder is not None:
            stored.to_csv(folder / TABLE_FILE)

    return Sweep(trace, stored.algorithms, stored.rows, unusual_rules, stored.warnings)


def _play(
    sweeper: Sweeper, ids: Sequence[int], entrants: Sequence[Entrant], problem: IntervalScheduling
) -> None:
    by_id = dict(zip(ids, entrants, strict=True))

    # A kernel counts requests, and its plan is the earliest-end one. Both are wrong under weights.
    compiled = {}
    if problem.weight == "unit":
        compiled = {number: entrant.kernel for number, entrant in by_id.items() if entrant.kernel}
    sweeper.play_by_kernels(compiled)

    for number, entrant in by_id.items():
        if number not in compiled and not sweeper.play_by_engine(number, entrant, forks=False):
            sweeper.play_by_engine(number, entrant, forks=True)


def _kinds_of(errors: str | Iterable[str]) -> list[str]:
    kinds = [errors] if isinstance(errors, str) else list(dict.fromkeys(errors))
    for kind in kinds or [""]:
        if kind not in ERRORS:
            raise AdvgameError(f"errors cannot be {clip(repr(kind))}. {suggest(str(kind), ERRORS)}")
    return kinds


def _read_rules(rules: str | Mapping[str, Any] | None) -> dict[str, Any]:
    if rules is None or rules == "":
        return {}
    if isinstance(rules, str):
        rules = {rule: read_value(text) for rule, text in parse_settings(rules, rules).items()}
    if not isinstance(rules, Mapping):
        raise AdvgameError(f"rules are written as revocable=true,weight=length, not {clip(repr(rules))}")

    for rule in rules:
        if rule not in _USUAL_RULES:
            raise AdvgameError(f"there is no rule {clip(repr(rule))}. {suggest(str(rule), _USUAL_RULES)}")
    IntervalScheduling(1, **rules)  # it refuses a wrong value before the trace is read
    return dict(rules)


_CHUNK = 25  # levels in one call of the kernels


class _Scored(NamedTuple):
    """One level, with the profit of each kernel."""

    optima: Optima
    profits: list[int]


@attrs.frozen(kw_only=True)
class Sweeper:
    """``jobs`` holds the jobs as ``by_end`` returns them, and the problem. ``trace`` is their number."""

    store: SweepStore
    trace: int
    jobs: Payload
    levels: Sequence[Level]
    limits: Limits
    progress: Progress

    def play_by_kernels(self, rules: dict[int, str]) -> None:
        """Find OPT and η, and the profits of plan rules, which are given by their algorithms' numbers."""
        stored = [set(self.store.optima(self.trace)), *(set(self.store.games(number)) for number in rules)]
        missing = [level for level in self.levels if not all(level in known for known in stored)]
        chunks = [missing[first : first + _CHUNK] for first in range(0, len(missing), _CHUNK)]
        if not chunks:
            return

        score = self._on_cluster if self.limits.scheduler else self._in_threads
        done = len(self.levels) - len(missing)
        for chunk, scores in zip(chunks, score(list(rules.values()), chunks), strict=True):
            self.store.add_optima(self.trace, zip(chunk, (scored.optima for scored in scores), strict=True))
            for position, algorithm in enumerate(rules):
                games = (SweptGames(scored.profits[position]) for scored in scores)
                self.store.add_games(algorithm, zip(chunk, games, strict=True))

            done += len(chunk)
            self.progress("error levels", done / len(self.levels))

    def _in_threads(self, rules: Sequence[str], chunks: Sequence[list[Level]]) -> Iterator[list[_Scored]]:
        """Kernels are advgame's own code and release the GIL, so threads will do."""
        threads = ThreadPoolExecutor(self.limits.workers)
        try:
            _score_levels(self.jobs, rules, chunks[0][:1])  # load the kernels once, before the threads start
            yield from threads.map(lambda chunk: _score_levels(self.jobs, rules, chunk), chunks)
        finally:
            threads.shutdown(cancel_futures=True)
            _split.cache_clear()

    def _on_cluster(self, rules: Sequence[str], chunks: Sequence[list[Level]]) -> Iterator[list[_Scored]]:
        tasks = (Task(key, _score_levels, (self.jobs, rules, chunk)) for key, chunk in enumerate(chunks))
        with self.limits.pool() as pool:
            for outcome in pool.imap(tasks, ordered=True):
                if outcome.status != "ok":
                    raise AdvgameError(fault_of_task(outcome, "on the cluster").reason)
                yield outcome.value

    def play_by_engine(self, algorithm: int, entrant: Entrant, *, forks: bool) -> bool:
        """Whether it is done, or needs ``forks``. After a hang or a crash, no later level is played."""
        if entrant.fault is not None:
            broken = SweptGames(None, entrant.fault.status, entrant.fault.reason, lost=True)
            self.store.add_games(algorithm, [(self.levels[0], broken)])
            return True

        games = self.store.games(algorithm)
        if all(level in games for level in self.levels):
            return True
        lost = [
            position for position, level in enumerate(self.levels) if level in games and games[level].lost
        ]

        def tasks() -> Iterator[Task]:
            for position, level in enumerate(self.levels):
                if lost and position > min(lost):
                    return
                if level not in games:
                    arguments = self.jobs, entrant.payload, level, forks
                    yield Task(position, _play_level, arguments, self.limits.timeout, entrant.tenant)

        for outcome in self.limits.outcomes(tasks()):
            level = self.levels[outcome.key]
            self.store.watch(algorithm, outcome.read)
            played: SweptGames | None = outcome.value
            if outcome.status != "ok":
                fault = fault_of_task(outcome, f"at d = {level.d}")
                played = SweptGames(None, fault.status, fault.reason, lost=True)
                lost.append(outcome.key)
            if played is None:
                return False

            self.store.add_games(algorithm, [(level, played)])
            self.progress(entrant.name, (outcome.key + 1) / len(self.levels))
        return True


@lru_cache(maxsize=2)
def _split(jobs: Payload, seed: int) -> Split:
    array, problem = jobs.open()
    return Split(array, seed, order=problem.order, weight=problem.weight)


def _score_levels(jobs: Payload, rules: Sequence[str], levels: Sequence[Level]) -> list[_Scored]:
    scores = []
    for level in levels:
        split = _split(jobs, level.seed)
        eta, profits = split.scores(rules, level.false_negatives, level.false_positives)
        scores.append(_Scored(Optima(split.opt, eta), profits))
    return scores


def _play_level(jobs: Payload, algorithm: Payload, level: Level, forks: bool) -> SweptGames | None:
    """Runs in a worker. It returns None if the level must be played with ``forks``, in another process."""
    with off_the_clock():
        _, problem = jobs.open()
        instance = _split(jobs, level.seed).instance(problem, level.false_negatives, level.false_positives)
    template = load(algorithm, Algorithm)
    seed = game_seed(*level)

    def game() -> SweptGames:
        try:
            return SweptGames(seeded(seed, lambda: play(template, instance, seed=seed)).alg)
        except AdvgameError as error:
            fault = fault_of(error)
            return SweptGames(None, fault.status, fault.reason)

    isolation = Isolation(forks=forks)
    try:
        isolation.watch(template)
        played = isolation.apart(game)
        isolation.check()
    except KeepsState:
        return None
    return played

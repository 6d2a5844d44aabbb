"""``tournament``: every algorithm against every adversary, in isolated workers, into a store."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import attrs

from ...conflict.problems.problem import Problem
from ...errors import AdvgameError
from ...formats.text import log
from ...game.loading import load_measure
from ...game.measures import MEASURES, Measure, MeasureLike, measure_name
from ...game.players import Adversary, Algorithm
from ...util.files import PathLike, as_path
from ...util.limits import EXACT_OUTCOMES, GAME_SECONDS, GIVE_UP_AFTER, MEMORY_MB, Progress
from ...util.numbers import whole
from ...util.output_folder import announce
from ...util.reads import files_read
from ..database import locked_folder
from ..entrants import Entrant, Players, enter, left_out
from ..limits import Limits
from ..packing import pack_object
from ..submissions import has_any
from .grading import Exam, Grader
from .results import Results, grades_to_csv
from .scheduler import LineUp, Scheduler, Settings
from .store import FILE_NAME, Store
from .stored_run import PAGES_FOLDER, StoredRun, pages_of

MAX_GAMES = 10**9
GAMES_FILE = "games.csv"
GRADES_FILE = "grades.csv"
PAGES = f"{PAGES_FOLDER}/*.html"

_PLOTS = ("heat-map", "ratio-gamma", "profit-gamma", "consistency-robustness")
REPORT_FILES = (
    "report.html",
    *(f"plots/{plot}.{suffix}" for plot in _PLOTS for suffix in ("pdf", "png", "svg")),
)


def tournament(
    algorithms: Players,
    adversaries: Players = (),
    *,
    repetitions: int = 1,
    seed: int = 0,
    out: PathLike | None = None,
    workers: int | None = None,
    timeout: float | None = GAME_SECONDS,
    memory: int = MEMORY_MB,
    outcomes: int = EXACT_OUTCOMES,
    error: MeasureLike = None,
    claim: str | None = None,
    on: Problem | str | None = None,
    max_requests: int | None = None,
    check_timeout: float | None = None,
    give_up_after: int = GIVE_UP_AFTER,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Play every algorithm against every adversary, and rank the algorithms.

    With a claim, each algorithm is checked first, as by ``verify``. Each distinct counterexample then joins
    the adversaries, and the standings go by the verdicts first.

    Args:
        algorithms: Objects, classes, specs with grids, or folders; in a list, or in a dict by name.
        adversaries: The same for the other side. With a claim there need not be any.
        repetitions: How many games each pair plays.
        seed: The seed of all randomness.
        out: A folder for the store, ``games.csv`` and ``grades.csv``. The same call resumes from it.
        workers: How many processes to use. By default there is one for each core.
        timeout: The limit for one game, in seconds, or None.
        memory: The limit for one worker, in MiB.
        outcomes: A randomized algorithm gets an exact expectation if its coins have at most so many.
        error: Another error measure than η.
        claim: What each algorithm is checked against.
        on: The problem of that check, as an object or as text such as ``"path:5"``.
        max_requests: Check only inputs with at most this many requests. A problem with real numbers needs it.
        check_timeout: The limit for checking one algorithm. By default it is ``timeout``, but at least 60 s.
        give_up_after: After so many time-outs in a row, a player's other games are not played. With 0, all
            games are played.
        scheduler: The address of a dask scheduler to play on.
        progress: Is called with what is being done, and the share of it that is done.

    >>> [row.alg for row in tournament(["greedy", "trust"], ["trust-breaker:p=2"])]
    [4, 0]
    """
    limits = Limits.of(workers, timeout, memory, scheduler)
    with files_read() as read:
        measure = load_measure(error)
        settings = Settings(
            repetitions=whole(repetitions, "repetitions", 1),
            seed=whole(seed, "seed"),
            outcomes=whole(outcomes, "outcomes", 0, 100_000),
            measure=pack_object(measure, "the error measure", ship=bool(scheduler)),
            give_up_after=whole(give_up_after, "give_up_after", 0),
        )
        exam = None
        if claim is not None or on is not None or check_timeout is not None or max_requests is not None:
            exam = Exam.of(claim, on, check_timeout, limits, max_requests)

        strays: list[Path] = []
        contestants = enter(algorithms, Algorithm, limits, strays=strays)
        opponents = enter(adversaries, Adversary, limits, optional=exam is not None)
        if len(contestants) * len(opponents) * settings.repetitions > MAX_GAMES:
            raise AdvgameError(f"the tournament has more than the limit of {MAX_GAMES:,} games")
        if exam is not None:
            exam.check_claim(contestants)
            announce(pages_of([*(each.name for each in contestants), *map(str, strays)]).values())
        settings = attrs.evolve(settings, watched=out is not None or bool(strays))

        tables = [GAMES_FILE] if exam is None else [GAMES_FILE, GRADES_FILE]
        is_resumed = out is not None and (as_path(out) / FILE_NAME).exists()
        outdated = [GRADES_FILE, PAGES, *REPORT_FILES] if is_resumed else []
        with locked_folder(out, "tournament", tables, outdated) as folder:
            store = Store(None if folder is None else folder / FILE_NAME, create=True)
            this = _Tournament(store, settings, measure, limits, progress, exam)
            this.run(contestants, opponents)

            # Only now is it known which files are data. Any other may be all that a student has handed in.
            failures = [left_out(stray) for stray in _unused(strays, read, folder)]
            if failures and exam is not None:
                this.run([*contestants, *failures], opponents)

            results = Results(StoredRun(store, measure))
            if folder is not None:
                results.to_csv(folder / GAMES_FILE)
                if exam is not None:
                    grades_to_csv(results, folder / GRADES_FILE)

    if results.planned and not any(row.status == "ok" for row in results):
        log.warning("no game of the tournament has a score")
    return results


def _unused(strays: Sequence[Path], read: Collection[str], folder: Path | None) -> list[Path]:
    """Those that nothing has read, and that are not this tournament's own results."""
    if not strays:
        return []
    used = [file for file in read if not file.endswith(os.sep)]
    if folder is not None:
        used += [str(folder / name) for name in (FILE_NAME, GAMES_FILE, GRADES_FILE, PAGES, *REPORT_FILES)]
    resolved = [Path(os.path.realpath(file)) for file in used]
    return [stray for stray in strays if not has_any(stray, resolved)]


@attrs.frozen
class _Tournament:
    store: Store
    settings: Settings
    measure: Measure
    limits: Limits
    progress: Progress | None
    exam: Exam | None

    def run(self, algorithms: Sequence[Entrant], adversaries: Sequence[Entrant]) -> None:
        if self.exam is None:
            self._play(algorithms, adversaries, None)
            return
        grader = Grader(self.exam, self.settings.measure, self.store, self.limits)
        grading: dict[str, Any] = {
            "claim": self.exam.claim,
            "problem": self.exam.place,
            "questions": [grader.question(algorithm) for algorithm in algorithms],
            "adversaries": [""] * len(algorithms),
        }
        self._begin(algorithms, adversaries, grading)  # so that an interrupted run can be read
        grader.grade(algorithms, self.progress)

        # A game may refute an algorithm whose check could not. Then the others meet that input too.
        while True:
            found = grader.counterexamples(algorithms, taken={adversary.name for adversary in adversaries})
            grading["adversaries"] = ["" if entrant is None else entrant.name for entrant in found]
            self._play(algorithms, [*adversaries, *dict.fromkeys(filter(None, found))], grading)
            if not grader.refute_by_games(algorithms, StoredRun(self.store, self.measure)):
                return

    def _play(
        self, algorithms: Sequence[Entrant], adversaries: Sequence[Entrant], grading: dict[str, Any] | None
    ) -> None:
        line_up = self._begin(algorithms, adversaries, grading)
        Scheduler(self.store, line_up, self.settings, self.limits, self.progress).play()

    def _begin(
        self, algorithms: Sequence[Entrant], adversaries: Sequence[Entrant], grading: dict[str, Any] | None
    ) -> LineUp:
        """Enter the players into the store, and describe this run there."""
        line_up = LineUp(
            algorithms=algorithms,
            adversaries=adversaries,
            algorithm_ids=[self._id_of("algorithm", entrant) for entrant in algorithms],
            adversary_ids=[self._id_of("adversary", entrant) for entrant in adversaries],
        )
        run = {
            "seed": self.settings.seed,
            "repetitions": self.settings.repetitions,
            "error": measure_name(self.measure),
            "limits": self.limits.to_data(),
            "algorithms": _described(algorithms, line_up.algorithm_ids),
            "adversaries": _described(adversaries, line_up.adversary_ids),
            "grading": grading,
        }
        self.store.begin(run)
        return line_up

    def _id_of(self, role: str, entrant: Entrant) -> int:
        built_in = self.measure in MEASURES.values()
        return self.store.player(
            ("algorithm", "adversary").index(role),
            entrant.identity,
            entrant.fingerprint,
            self.settings.seed,
            self.settings.outcomes,
            measure_name(self.measure),
            "" if built_in else self.settings.measure.digest,
        )


def _described(entrants: Sequence[Entrant], ids: Sequence[int]) -> list[dict[str, object]]:
    return [
        {"id": number, "name": entrant.name, "identity": entrant.identity}
        for number, entrant in zip(ids, entrants, strict=True)
    ]

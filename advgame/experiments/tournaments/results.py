"""The results of a tournament, read from its store, and the tables in which every output shows them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from ...display import Displayed
from ...errors import AdvgameError, Discrepancy
from ...formats.exports import latex, latex_table, write_csv
from ...game.loading import load_measure
from ...game.measures import MEASURES, MeasureLike, eta
from ...game.problem import backend_of
from ...game.record import Game
from ...game.transcript import play_answers
from ...util.documents import plain, reading
from ...util.files import PathLike, as_path, write_text, writing
from .standings import Standing, Tally, ranked
from .store import FILE_NAME, Row, Store, numbers
from .stored_run import GradeRow, Grading, StoredRun, instance_in

if TYPE_CHECKING:
    from ...claims.verdict import Verdict


class Results(Displayed):
    """The last tournament in a folder. Iterating gives its games as rows, without holding them in memory.

    ``algorithms`` and ``adversaries`` are the names in the line-up, and ``planned`` is the number of games.

    Args:
        path: The folder that ``tournament`` wrote to, or the file ``results.sqlite`` in it.

    >>> from advgame import tournament
    >>> _ = tournament(["greedy", "trust"], ["trust-breaker"], out="results")
    >>> [standing.algorithm for standing in Results("results").standings]
    ['greedy', 'trust']
    """

    def __init__(self, path: PathLike | StoredRun) -> None:
        if isinstance(path, StoredRun):
            self._run = path
        else:
            place = as_path(path)
            self._run = StoredRun(Store(place / FILE_NAME if place.is_dir() else place, create=False))

        self.seed = self._run.seed
        self.repetitions = self._run.repetitions
        self.algorithms = self._run.algorithms
        self.adversaries = self._run.adversaries
        self.planned = len(self.algorithms) * len(self.adversaries) * self.repetitions

    def __iter__(self) -> Iterator[Row]:
        for algorithm in self.algorithms:
            yield from self._run.rows_of(algorithm)

    def __len__(self) -> int:
        return sum(self._run.count(pair) for name in self.algorithms for pair in self._run.pairs_of(name))

    @property
    def games(self) -> tuple[Row, ...]:
        """One row for each game."""
        return tuple(iter(self))

    @property
    def standings(self) -> list[Standing]:
        """One for each algorithm, the best first: by verdict, faults, games played, and then mean ratio."""
        standings, _ = self._summaries
        return list(standings)

    @property
    def pairs(self) -> list[Standing]:
        """One for each algorithm and adversary."""
        _, pairs = self._summaries
        return pairs

    @cached_property
    def grades(self) -> dict[str, Verdict]:
        """The verdict on each algorithm, by name. It is empty unless the tournament has a claim."""
        grading = self._run.grading
        if grading is None:
            return {}
        return {
            name: grade.verdict(name, grading.claim, self._run.measure, f"the counterexample to {name}")
            for name, grade in grading.grades.items()
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why some results in an older store may not be reproducible. A new tournament has none."""
        about = self._run.warnings_about
        return *about("algorithm").values(), *about("adversary").values()

    @cached_property
    def _summaries(self) -> tuple[list[Standing], list[Standing]]:
        grading = self._run.grading
        totals = []
        pairs = []
        for algorithm in self.algorithms:
            verdict = None if grading is None else grading.grades[algorithm].status
            total = Tally(self._run.goal, self._run.cost_adversaries)
            for pair, adversary in zip(self._run.pairs_of(algorithm), self.adversaries, strict=True):
                tally = Tally("min" if adversary in self._run.cost_adversaries else "max")
                for game in self._run.distinct_games(pair):
                    total.add(game)
                    tally.add(game)
                pairs.append(tally.standing(algorithm, adversary, planned=self.repetitions, verdict=verdict))

            planned = self.repetitions * len(self.adversaries)
            standing = total.standing(algorithm, "", planned=planned, verdict=verdict)
            if grading is not None:
                grade = grading.grades[algorithm]
                standing = attrs.evolve(standing, fails_on=grade.fails_on, loaded=grade.loaded)
            totals.append(standing)
        return ranked(totals, self._run.rows_of, self._run.cost_adversaries), pairs

    def replay(self, game: int | Row, *, error: MeasureLike = None) -> Game:
        """Play a row's stored decisions through the engine again. After a fault, those before the fault."""
        row, record = self._run.find(game)
        if not record.input:
            why = f"{row.status}: {row.reason}" if row.reason else "JSON cannot hold its requests"
            raise AdvgameError(f"game {row.game} has no moves to replay: {why}")

        with reading(f"game {row.game} of {self._run.store.path}"):
            instance = instance_in(record)
            answers = backend_of(instance.problem).answers_in(record.decisions)
            measure = load_measure(error) if error else MEASURES.get(self._run.error, eta)
            played = play_answers(instance, answers, measure, (row.algorithm, row.adversary))

        found = [played.alg, played.opt]
        if played.error == self._run.error:  # otherwise η is another number than the stored one
            found.append(played.eta)  # type: ignore[arg-type]
        if record.scores and tuple(found) != numbers(record.scores)[: len(found)]:
            raise Discrepancy(
                f"game {row.game} is stored with the scores {record.scores}, "
                f"but its moves give {tuple(found)}"
            )
        return attrs.evolve(played, adaptivity=record.adaptivity, seed=row.seed)

    def to_csv(self, path: PathLike) -> None:
        """Write one line for each game."""
        write_csv(path, Row._fields, self)

    def to_json(self, path: PathLike) -> None:
        """Write the standings, the pairs, the grades and the games."""
        with writing(path) as file:
            file.writelines(json_chunks(self))

    def to_latex(self, path: PathLike) -> None:
        """Write the standings as a ``tabular``, which needs no package."""
        standings = self.standings
        columns = columns_for(standings, self._run.grading, with_slack=self._run.has_paper_lines)
        rows = [[column.value(standing) for column in columns] for standing in standings]

        comments = ""
        for note in notes_for(standings, self._run.grading):
            comments += f"% {latex(note)}\n"
        write_text(path, comments + latex_table([column.heading for column in columns], rows))

    def __repr__(self) -> str:
        players = f"{len(self.algorithms)} algorithms, {len(self.adversaries)} adversaries"
        return f"<Results: {players}, {len(self):,} games>"


def run_of(results: Results) -> StoredRun:
    """What lies behind the results: single games with their moves, and the stored grades."""
    run: StoredRun = vars(results)["_run"]
    return run


def grades_to_csv(results: Results, path: PathLike) -> None:
    """Write one line for each algorithm, in the order of the table of standings."""
    write_csv(path, GradeRow._fields, _grade_rows(results))


def _grade_rows(results: Results) -> Iterator[GradeRow]:
    run = run_of(results)
    if run.grading is None:
        return
    for standing in results.standings:
        grade = run.grading.grades[standing.algorithm]
        yield GradeRow(
            algorithm=standing.algorithm,
            status=grade.status,
            scope=grade.scope,
            reason=grade.reason,
            method=grade.method,
            assumptions="; ".join(grade.assumptions),
            adversary=run.grading.adversaries[standing.algorithm],
            page=run.pages[standing.algorithm],
        )


def summary_data(results: Results) -> dict[str, Any]:
    """All of the JSON object but its games. Fractions are still fractions."""
    data: dict[str, Any] = {
        "seed": results.seed,
        "repetitions": results.repetitions,
        "standings": [attrs.asdict(standing) for standing in results.standings],
        "pairs": [attrs.asdict(pair) for pair in results.pairs],
        "warnings": results.warnings,
    }
    grading = run_of(results).grading
    if grading is None:
        return data

    grades = []
    for row in _grade_rows(results):
        grade = grading.grades[row.algorithm]
        found = None
        if grade.counterexample is not None:
            found = {
                key: grade.counterexample[key] for key in ("prediction", "requests", "alg", "opt", "eta")
            }
        grades.append(
            row._asdict()
            | {"assumptions": grade.assumptions, "counterexample": found, "loaded": grade.loaded}
        )
    return data | {"claim": grading.claim, "problem": grading.problem, "grades": grades}


def json_chunks(results: Results) -> Iterator[str]:
    """One JSON object in pieces, with a game on each line, so that no number of games fills the memory."""
    encode = json.JSONEncoder(default=plain).encode
    yield encode(summary_data(results)).removesuffix("}") + ', "games": ['

    separator = "\n"
    for row in results:
        yield separator + encode(row._asdict())
        separator = ",\n"
    yield "]}\n"


ADAPTIVE_NOTE = (
    "† A randomized algorithm against an adaptive adversary: guarantees against oblivious ones do not apply."
)
MISSED_NOTE = (
    "‡ It has no score in some of the games, so its ratios cannot be compared with the others'. "
    "Fewer faults rank first, then more games."
)
SHARED_NOTE = (
    "The shared ratio ranks algorithms that tie on faults and games, but scored in different games: "
    "it is the mean over the games that all of them scored in."
)


class Column(NamedTuple):
    """``title`` is for a screen, and ``heading`` for a paper. The ``kind`` is "text", "count" or "ratio"."""

    title: str
    heading: str
    kind: str
    value: Callable[[Standing], object]


def columns_for(standings: Sequence[Standing], grading: Grading | None, *, with_slack: bool) -> list[Column]:
    """The columns that say something about these standings."""
    mark_missed = _played_different_games(standings)

    def name(standing: Standing) -> str:
        marks = "†" if standing.adaptive else ""
        if mark_missed and standing.missed:
            marks += "‡"
        return f"{standing.algorithm} {marks}" if marks else standing.algorithm

    columns = [Column("algorithm", "Algorithm", "text", name)]
    if grading is not None:
        grades = grading.grades
        columns.append(Column("verdict", "Verdict", "text", lambda one: grades[one.algorithm].label))
    columns += [
        Column("games", "Games", "count", attrgetter("games")),
        Column("faults", "Faults", "count", attrgetter("faults")),
        Column("worst ratio", "Worst ratio", "ratio", attrgetter("worst_ratio")),
        MEAN_RATIO,
    ]
    if any(standing.shared_ratio is not None for standing in standings):
        columns.append(Column("shared ratio", "Shared ratio", "ratio", attrgetter("shared_ratio")))
    if any(standing.excess for standing in standings):
        columns.append(Column("excess", "Excess", "ratio", attrgetter("excess")))
    columns.append(Column("E[ALG]/E[OPT]", "E[ALG]/E[OPT]", "ratio", attrgetter("ratio")))
    if with_slack:
        columns.append(Column("slack 1−γ", "Slack, 1−γ", "ratio", attrgetter("slack")))
        columns.append(Column("slack 1−2γ", "Slack, 1−2γ", "ratio", attrgetter("slack2")))
    return columns


MEAN_RATIO = Column("mean ratio", "Mean ratio", "ratio", attrgetter("mean_ratio"))


_GOAL_NOTES = {
    "min": "ALG and OPT are costs, so a larger ratio is worse.",
    "mixed": "The games about costs count with OPT/ALG here, so that a larger ratio is better in all games.",
}
_EXCESS_NOTE = (
    "The excess is the total distance of ALG from OPT in the games where OPT is not positive. "
    "Those have no ratio, and less excess ranks first."
)


def notes_for(standings: Sequence[Standing], grading: Grading | None) -> list[str]:
    """What the marks and the rarer columns mean."""
    notes = [note for goal, note in _GOAL_NOTES.items() if any(one.goal == goal for one in standings)]
    if any(standing.excess for standing in standings):
        notes.append(_EXCESS_NOTE)
    if grading is not None:
        notes.append(f"The verdict is on {grading.claim}, and covers {grading.problem} only.")
    if any(standing.adaptive for standing in standings):
        notes.append(ADAPTIVE_NOTE)
    if _played_different_games(standings):
        notes.append(MISSED_NOTE)
    if any(standing.shared_ratio is not None for standing in standings):
        notes.append(SHARED_NOTE)
    return notes


def _played_different_games(standings: Sequence[Standing]) -> bool:
    return len(standings) > 1 and any(standing.missed for standing in standings)

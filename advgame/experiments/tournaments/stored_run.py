"""The last run in a store, read back: its line-up, its games and its grades."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import attrs

from ...claims.counterexample import Counterexample, Expression, counterexample_from_data
from ...claims.verdict import Verdict, verdict_from_data
from ...errors import AdvgameError
from ...game.instance import Instance
from ...game.kinds import problem_from_data
from ...game.measures import MEASURES, Measure
from ...util.documents import reading
from ...util.numbers import Number, quotient, whole
from ...util.values import value_from_data
from ..isolation import game_seed
from .store import COSTS, DistinctGame, Pair, Row, Store, StoredRecord, meets_adaptive_adversary, numbers

NOT_LOADED = "not loaded"


@attrs.frozen(kw_only=True)
class Grade:
    """A verdict as plain data.

    ``counterexample`` is the document that ``Counterexample.save`` writes, and ``instance`` has just its
    prediction and requests. ``maker`` is the Python for the algorithm, with its imports. ``limits``
    are those that the check ran under. An algorithm that could not be ``loaded`` had no check at all.
    If the claim holds, but ``fails_on`` a longer path, then ``longer`` has the fields of that refutation.
    """

    status: str
    scope: str
    reason: str = ""
    method: str = ""
    assumptions: list[str] = attrs.field(factory=list)
    seconds: float = 0.0
    counterexample: dict[str, Any] | None = None
    instance: dict[str, Any] | None = None
    maker: tuple[str, list[str]] | None = None
    limits: str = ""
    loaded: bool = True
    fails_on: str = ""
    longer: dict[str, Any] | None = None

    @property
    def label(self) -> str:
        """The verdict as a table shows it."""
        if self.fails_on:
            return f"{self.status}, but not on {self.fails_on}"
        return self.status if self.loaded else NOT_LOADED

    def verdict(self, algorithm: str, claim: str, measure: Any, place: str) -> Verdict:
        """The counterexample is scored again on the way, which needs the ``measure``. None leaves it out."""
        found = None
        if self.counterexample is not None and self.maker is not None and measure is not None:
            read = counterexample_from_data(self.counterexample, place, measure)
            code, imports = self.maker
            found = Counterexample(
                read,
                read.games,
                scores=(read.alg, read.opt, read.eta),
                claim=read.claim,
                fault=read.fault,
                parameters=read.parameters,
                maker=Expression(code, tuple(imports)),
            )
        return verdict_from_data(
            attrs.asdict(self, recurse=False),
            subject=algorithm,
            claim=claim,
            seconds=self.seconds,
            counterexample=found,
        )


NOT_CHECKED = Grade(status="unknown", scope="nothing", reason="the run was interrupted before this check")


class GradeRow(NamedTuple):
    """A line of grades.csv. ``adversary`` is the name of the counterexample in the line-up."""

    algorithm: str
    status: str
    scope: str
    reason: str
    method: str
    assumptions: str
    adversary: str
    page: str


PAGES_FOLDER = "entrants"
_MAX_PAGE_NAME = 80


class Grading(NamedTuple):
    """The claim and the problem, and for each algorithm its grade and the name of its counterexample."""

    claim: str
    problem: str
    grades: dict[str, Grade]
    adversaries: dict[str, str]


class StoredRun:
    """``measure`` is the run's error measure. A user's own is known only if it is given, since it is code."""

    def __init__(self, store: Store, measure: Measure | None = None) -> None:
        self.store = store
        with reading(store.path):
            run = store.latest
            self.seed: int = run["seed"]
            self.repetitions: int = run["repetitions"]
            self.error: str = run["error"]
            self.algorithms: tuple[str, ...] = tuple(player["name"] for player in run["algorithms"])
            self.adversaries: tuple[str, ...] = tuple(player["name"] for player in run["adversaries"])
            self._algorithm_ids = [player["id"] for player in run["algorithms"]]
            self._adversary_ids = [player["id"] for player in run["adversaries"]]
            self._identities = [player["identity"] for player in run["adversaries"]]
            self._grading = run.get("grading")
        self.measure = measure or MEASURES.get(self.error)

    def pairs_of(self, algorithm: str) -> list[Pair]:
        position = self.algorithms.index(algorithm)
        return [Pair(position, adversary) for adversary in range(len(self.adversaries))]

    def count(self, pair: Pair) -> int:
        return self.store.count(self._stored(pair), self.repetitions)

    def rows_of(self, algorithm: str) -> Iterator[Row]:
        for pair in self.pairs_of(algorithm):
            for repetition, record in self.store.games(self._stored(pair), self.repetitions):
                yield self._row(pair, repetition, record)

    def distinct_games(self, pair: Pair) -> Iterator[DistinctGame]:
        for repetition, record, times in self.store.distinct_games(self._stored(pair), self.repetitions):
            yield DistinctGame(self._row(pair, repetition, record), times, bool(record.sampled))

    def find(self, game: int | Row) -> tuple[Row, StoredRecord]:
        """A game by its number, with all that is stored of it."""
        planned = len(self.algorithms) * len(self.adversaries) * self.repetitions
        number = whole(game.game if isinstance(game, Row) else game, "the number of the game", 1, planned)
        pair_number, repetition = divmod(number - 1, self.repetitions)
        pair = Pair(*divmod(pair_number, len(self.adversaries)))

        record = self.store.record(self._stored(pair), repetition)
        if record is None:
            raise AdvgameError(f"game {number} has not been played")
        return self._row(pair, repetition, record), record

    def warnings_about(self, role: str) -> dict[str, str]:
        """The warnings about the algorithms or the adversaries, by name."""
        names = self.algorithms if role == "algorithm" else self.adversaries
        ids = self._algorithm_ids if role == "algorithm" else self._adversary_ids
        warnings = {name: self.store.warning(number) for name, number in zip(names, ids, strict=True)}
        return {name: f"the {role} {name} {warning}" for name, warning in warnings.items() if warning}

    @cached_property
    def grading(self) -> Grading | None:
        if self._grading is None:
            return None
        with reading(self.store.path):
            grades = {}
            for name, question in zip(self.algorithms, self._grading["questions"], strict=True):
                data = self.store.grade(question)
                grades[name] = NOT_CHECKED if data is None else Grade(**data)
            adversaries = dict(zip(self.algorithms, self._grading["adversaries"], strict=True))
            return Grading(self._grading["claim"], self._grading["problem"], grades, adversaries)

    @cached_property
    def pages(self) -> dict[str, str]:
        return pages_of(self.algorithms)

    @cached_property
    def _scores_against(self) -> dict[str, str]:
        """For each adversary, the scores of some game, or "" if there are none."""
        found = {}
        for adversary, name in enumerate(self.adversaries):
            pairs = (self._stored(Pair(algorithm, adversary)) for algorithm in range(len(self.algorithms)))
            scores = (self.store.some_scores(pair, self.repetitions) for pair in pairs)
            found[name] = next(filter(None, scores), "")
        return found

    @cached_property
    def cost_adversaries(self) -> frozenset[str]:
        """The adversaries in whose problems ALG is a cost."""
        return frozenset(name for name, scores in self._scores_against.items() if scores.endswith(COSTS))

    @cached_property
    def goal(self) -> str:
        """It is "max" if all games are about gains, "min" if all are about costs, and otherwise "mixed"."""
        if not self.cost_adversaries:
            return "max"
        scored = {name for name, scores in self._scores_against.items() if scores}
        return "min" if scored == self.cost_adversaries else "mixed"

    @cached_property
    def has_paper_lines(self) -> bool:
        """Whether 1 − γ and 1 − 2γ mean something here. The paper has them for η and unit weights."""
        if self.error != "eta" or self.cost_adversaries or not self.adversaries:
            return False
        return all(self._weight_against(position) == "unit" for position in range(len(self.adversaries)))

    def _weight_against(self, adversary: int) -> str:
        for algorithm in range(len(self.algorithms)):
            record = self.store.record(self._stored(Pair(algorithm, adversary)), 0)
            if record is not None and record.problem:
                with reading(self.store.path):
                    problem: dict[str, Any] = json.loads(record.problem)
                if "revocable" not in problem or set(problem.get("profits", ())) - {1}:
                    return "other"
                return str(problem.get("weight", "unit"))
        return "unit"

    def _stored(self, pair: Pair) -> Pair:
        return Pair(self._algorithm_ids[pair.algorithm], self._adversary_ids[pair.adversary])

    def _row(self, pair: Pair, repetition: int, record: StoredRecord) -> Row:
        bound = "" if meets_adaptive_adversary(record.randomized, record.adaptivity) else record.bound
        pair_number = pair.algorithm * len(self.adversaries) + pair.adversary
        return Row(
            self.algorithms[pair.algorithm],
            self.adversaries[pair.adversary],
            repetition,
            record.status,
            *_numeric_columns(record.scores, record.expected, bound),
            adaptivity=record.adaptivity,
            randomized=bool(record.randomized),
            culprit=record.culprit,
            reason=record.reason,
            seed=game_seed(self.seed, self._identities[pair.adversary], repetition),
            game=pair_number * self.repetitions + repetition + 1,
        )


def pages_of(algorithms: Iterable[str]) -> dict[str, str]:
    """Where the report puts the page of each algorithm. The names differ by more than their case."""
    pages = {}
    taken = set()
    for algorithm in algorithms:
        words = re.findall(r"[^\W_]+", re.sub(r"\.py\b", "", algorithm, flags=re.IGNORECASE))
        stem = "-".join(words)[-_MAX_PAGE_NAME:].lstrip("-") or "algorithm"
        name = stem
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        pages[algorithm] = f"{PAGES_FOLDER}/{name}.html"
    return pages


def instance_in(record: StoredRecord) -> Instance:
    problem = problem_from_data(json.loads(record.problem))
    return Instance(problem, *value_from_data(json.loads(record.input)))


class _NumericColumns(NamedTuple):
    """The fields of a row from ``alg`` to ``bound``."""

    alg: Number | None = None
    opt: Number | None = None
    eta: Number | None = None
    gamma: Number | None = None
    ratio: Number | None = None
    expected_alg: Number | None = None
    expected_opt: Number | None = None
    expected_eta: Number | None = None
    bound: Number | None = None


@lru_cache(maxsize=4096)
def _numeric_columns(scores: str, expected: str, bound: str) -> _NumericColumns:
    columns = _NumericColumns()
    if scores:
        alg, opt, eta = numbers(scores)
        columns = _NumericColumns(alg, opt, eta, gamma=quotient(eta, opt), ratio=quotient(alg, opt))
    if expected:
        alg, opt, eta = numbers(expected)
        columns = columns._replace(expected_alg=alg, expected_opt=opt, expected_eta=eta)
    if bound:
        columns = columns._replace(bound=numbers(bound)[0])
    return columns

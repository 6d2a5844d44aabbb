"""Checks a claim for each algorithm before the games, and turns the counterexamples into adversaries."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Collection, Mapping, Sequence
from importlib import metadata
from operator import indexOf
from typing import Any

import attrs

from ...claims.counterexample import Counterexample, counterexample_to_data
from ...claims.reproducer import expression_of
from ...claims.verdict import UNKNOWN
from ...errors import AdvgameError
from ...formats.problems import parse_problem
from ...game.instance import Instance
from ...game.players import Algorithm
from ...problems.base import backend_of
from ...problems.conflict.problem import Problem
from ...problems.general.moves import action_key
from ...problems.general.problem import OnlineProblem, check_any_problem
from ...problems.serialization import labels_from_data
from ...util.limits import Progress, seconds_of
from ...workers.tasks import Outcome, Task
from ..entrants import Entrant, check_task, claim_for_any, entrant_of
from ..limits import Fault, Limits, fault_of_task
from ..packing import Packed, pack_object
from .store import Store
from .stored_run import NOT_LOADED, Grade

CHECK_SECONDS = 60


@attrs.frozen(kw_only=True)
class Exam:
    """What each algorithm is checked against. ``timeout`` is for one algorithm."""

    claim: str
    problem: Problem | OnlineProblem
    timeout: float

    @classmethod
    def of(
        cls,
        claim: str | None,
        on: Problem | OnlineProblem | str | None,
        timeout: float | None,
        limits: Limits,
    ) -> Exam:
        if claim is None or on is None:
            raise AdvgameError(
                "grading needs both a claim and a problem, as in --claim 'ALG >= OPT - eta' --on path:5"
            )
        return cls(
            claim=claim,
            problem=parse_problem(on) if isinstance(on, str) else check_any_problem(on),
            timeout=max(CHECK_SECONDS, limits.timeout) if timeout is None else seconds_of(timeout),
        )

    def check_claim(self, algorithms: Sequence[Entrant]) -> None:
        """A claim that suits no algorithm is the examiner's mistake, and must not fail the whole class."""
        claim_for_any(self.claim, algorithms).check_fits(self.problem)


class Grader:
    """Grades a line-up into a store. A grade that the store has already is not worked out again."""

    def __init__(self, exam: Exam, measure: Packed, store: Store, limits: Limits) -> None:
        self.exam = exam
        self.measure = measure
        self.store = store
        self.limits = limits
        self.problem = pack_object(exam.problem, "the problem", ship=bool(limits.scheduler))
        self._version = metadata.version("advgame")

    def question(self, algorithm: Entrant) -> str:
        """The key of an algorithm's grade: a digest of all that a finished check depends on."""
        parts = [algorithm.identity, algorithm.fingerprint, self.exam.claim]
        parts += [self.problem.digest, self.measure.digest, self._version]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def grade(self, algorithms: Sequence[Entrant], progress: Progress | None) -> None:
        waiting = [algorithm for algorithm in algorithms if not self._is_graded(algorithm)]
        for algorithm in waiting:
            if algorithm.fault is not None:
                self._save(algorithm, _not_loaded(algorithm.fault))

        tasks = [
            self._task(key, algorithm) for key, algorithm in enumerate(waiting) if algorithm.fault is None
        ]
        done = len(algorithms) - len(tasks)
        for outcome in self.limits.outcomes(tasks):
            self._save(waiting[outcome.key], _grade_from(outcome))
            done += 1
            if progress:
                progress(f"{done:,} of {len(algorithms):,} algorithms checked", done / len(algorithms))

    def counterexamples(self, algorithms: Sequence[Entrant], taken: Collection[str]) -> list[Entrant | None]:
        """For each algorithm, its counterexample as an adversary. Equal ones are one entrant."""
        numbered = (f"counterexample {number}" for number in itertools.count(1))
        names = (name for name in numbered if name not in taken)
        distinct: dict[str, Entrant] = {}
        found: list[Entrant | None] = []
        for algorithm in algorithms:
            grade = self._stored_grade(algorithm)
            if grade is None or grade.instance is None:
                found.append(None)
                continue

            content = json.dumps(grade.instance)
            if content not in distinct:
                # Seeds and stored games go by the content, since the number depends on the other entrants.
                distinct[content] = attrs.evolve(
                    entrant_of(_instance_from_data(grade.instance, self.exam.problem), self.limits),
                    name=next(names),
                    identity=f"counterexample {hashlib.sha256(content.encode()).hexdigest()[:16]}",
                )
            found.append(distinct[content])
        return found

    def _stored_grade(self, algorithm: Entrant) -> Grade | None:
        data = self.store.grade(self.question(algorithm))
        return None if data is None else Grade(**data)

    def _is_graded(self, algorithm: Entrant) -> bool:
        """With other limits, a check that gave no answer gets another try."""
        grade = self._stored_grade(algorithm)
        return grade is not None and (grade.status != UNKNOWN or grade.limits == self._limits_text())

    def _limits_text(self) -> str:
        return f"{self.exam.timeout} s, {self.limits.memory} MiB"

    def _save(self, algorithm: Entrant, grade: Grade) -> None:
        grade = attrs.evolve(grade, limits=self._limits_text())
        self.store.add_grade(self.question(algorithm), attrs.asdict(grade, recurse=False))

    def _task(self, key: int, algorithm: Entrant) -> Task:
        arguments = {"problem": self.problem.payload, "claim": self.exam.claim, "error": self.measure.payload}
        return check_task(key, algorithm, _check, arguments, self.exam.timeout)


def _check(template: Algorithm, **arguments: Any) -> Grade:
    from ...check.verify import verify

    verdict = verify(template, workers=1, **arguments)
    grade = Grade(
        status=verdict.status,
        scope=verdict.scope,
        reason=verdict.reason,
        method=verdict.method,
        assumptions=list(verdict.assumptions),
        seconds=verdict.seconds,
    )
    if verdict.counterexample is None:
        return grade

    try:
        document = counterexample_to_data(verdict.counterexample)
    except AdvgameError:  # JSON cannot hold the requests
        return attrs.evolve(grade, instance=_by_positions(verdict.counterexample))
    instance = {"prediction": document["prediction"], "requests": document["requests"]}
    if isinstance(verdict.counterexample.problem, OnlineProblem):  # its values may be of any class
        instance = _by_positions(verdict.counterexample)
    code, imports = expression_of(template)
    return attrs.evolve(grade, instance=instance, counterexample=document, maker=(code, list(imports)))


def _grade_from(outcome: Outcome) -> Grade:
    if outcome.status == "ok":
        grade: Grade = outcome.value
        return grade
    return _unchecked(fault_of_task(outcome, "during the check"))


def _unchecked(fault: Fault) -> Grade:
    return Grade(status=UNKNOWN, scope="nothing", reason=f"{fault.reason}\n{fault.details}".strip())


def _not_loaded(fault: Fault) -> Grade:
    grade = _unchecked(fault)
    return attrs.evolve(grade, reason=f"{NOT_LOADED}: {grade.reason}", loaded=False)


def _by_positions(found: Counterexample) -> dict[str, Any]:
    if isinstance(found.problem, OnlineProblem):
        backend = backend_of(found.problem)
        arrivals = list(backend.arrivals())
        return {
            "prediction": indexOf(map(action_key, backend.predictions()), action_key(found.prediction)),
            "requests": [arrivals.index(arrival) for arrival in found.requests],
        }

    requests = list(found.problem.requests())
    return {
        "prediction": [requests.index(request) for request in found.prediction],
        "requests": [requests.index(request) for request in found.requests],
        "positions": True,
    }


def _instance_from_data(data: Mapping[str, Any], problem: Problem | OnlineProblem) -> Instance:
    if isinstance(problem, OnlineProblem):
        backend = backend_of(problem)
        arrivals = list(backend.arrivals())
        predicted = next(itertools.islice(backend.predictions(), data["prediction"], None))
        return Instance(problem, predicted, [arrivals[position] for position in data["requests"]])

    if not data.get("positions"):
        return Instance(problem, labels_from_data(data["prediction"]), labels_from_data(data["requests"]))
    requests = list(problem.requests())
    prediction = [requests[position] for position in data["prediction"]]
    return Instance(problem, prediction, [requests[position] for position in data["requests"]])

"""Checks a claim for each algorithm before the games, and turns the counterexamples into adversaries."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from importlib import metadata
from operator import indexOf
from typing import Any, NamedTuple

import attrs

from ...check.verify import verify
from ...claims.claim import Claim, Values
from ...claims.counterexample import Counterexample, counterexample_to_data, expression_of
from ...claims.trial import run_trial
from ...claims.verdict import HOLDS, REFUTED, UNKNOWN
from ...conflict.check.scope import Scope, Subject
from ...conflict.problems.intervals import IntervalScheduling
from ...conflict.problems.problem import Problem
from ...conflict.proofs.longer_paths import failure_on_longer_path
from ...conflict.proofs.prove import prove
from ...errors import AdvgameError
from ...formats.problems import parse_problem
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.players import Algorithm, parameter_values, refuse_open_parameters
from ...game.problem import AnyProblem, backend_of, check_any_problem
from ...util.limits import Progress, seconds_of
from ...util.numbers import whole
from ...util.values import action_key, labels_from_data, value_from_data, value_to_data
from ...workers.ownership import is_advgames
from ...workers.payload import Payload
from ...workers.system import UNIX
from ...workers.tasks import Outcome, Task
from ..entrants import Entrant, check_task, claim_for_any, entrant_of
from ..isolation import Isolation, has_drawn, reseed
from ..limits import Fault, Limits, fault_of_task
from ..packing import Packed, pack_object
from .store import Row, Store
from .stored_run import NOT_LOADED, Grade, StoredRun, instance_in

CHECK_SECONDS = 60
_PROOF_SECONDS = 8
_MAX_SUSPECT_GAMES = 100


@attrs.frozen(kw_only=True)
class Exam:
    """What each algorithm is checked against. ``timeout`` is for one algorithm."""

    claim: str
    problem: AnyProblem
    timeout: float
    max_requests: int | None = None

    @classmethod
    def of(
        cls,
        claim: str | None,
        on: AnyProblem | str | None,
        timeout: float | None,
        limits: Limits,
        max_requests: int | None = None,
    ) -> Exam:
        if claim is None or on is None:
            raise AdvgameError(
                "grading needs both a claim and a problem, as in --claim 'ALG >= OPT - eta' --on path:5"
            )
        problem = parse_problem(on) if isinstance(on, str) else check_any_problem(on)
        refuse_open_parameters(problem)  # Its counterexamples are played by all.
        if max_requests is None and backend_of(problem).is_real:
            raise AdvgameError("grading on real numbers needs a length: give max_requests (--max-requests)")
        return cls(
            claim=claim,
            problem=problem,
            max_requests=None if max_requests is None else whole(max_requests, "max_requests", 0),
            timeout=max(CHECK_SECONDS, limits.timeout) if timeout is None else seconds_of(timeout),
        )

    @property
    def place(self) -> str:
        longest = self.max_requests
        return str(self.problem) + ("" if longest is None else f" with at most {longest} requests")

    def check_claim(self, algorithms: Sequence[Entrant]) -> None:
        """A claim that suits no algorithm is the examiner's mistake, and must not fail the whole class."""
        if not backend_of(self.problem).is_real:  # There it may name what an algorithm computes in a game.
            claim_for_any(self.claim, algorithms).check_fits(self.problem)


class _Suspect(NamedTuple):
    """A played game that may break the claim, with its input on the problem of the exam."""

    row: Row
    instance: Instance


class Grader:
    """Grades a line-up into a store. A grade that the store has already is not worked out again."""

    def __init__(self, exam: Exam, measure: Packed, store: Store, limits: Limits) -> None:
        self.exam = exam
        self.measure = measure
        self.store = store
        self.limits = limits
        self.problem = pack_object(exam.problem, "the problem", ship=bool(limits.scheduler))
        self._version = f"{metadata.version('advgame')}, with a store of version {store.version}"
        self._instances: dict[str, Instance] = {}  # the counterexamples, by their names in the line-up

    def question(self, algorithm: Entrant) -> str:
        """The key of an algorithm's grade: a digest of all that a finished check depends on."""
        parts = [algorithm.identity, algorithm.fingerprint, self.exam.claim]
        parts += [self.problem.digest, self.measure.digest, self._version]
        parts += [] if self.exam.max_requests is None else [str(self.exam.max_requests)]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def grade(self, algorithms: Sequence[Entrant], progress: Progress | None) -> None:
        for algorithm in algorithms:
            self.store.forget_outdated_grade(self.question(algorithm))
        waiting = [algorithm for algorithm in algorithms if not self._is_graded(algorithm)]
        for algorithm in waiting:
            if algorithm.fault is not None:
                self._save(algorithm, _not_loaded(algorithm.fault))

        tasks = [
            self._task(key, algorithm, _check, max_requests=self.exam.max_requests)
            for key, algorithm in enumerate(waiting)
            if algorithm.fault is None
        ]
        done = len(algorithms) - len(tasks)
        for outcome in self.limits.outcomes(tasks):
            self.store.watch(self.question(waiting[outcome.key]), outcome.read)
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
                name = next(names)
                self._instances[name] = _instance_from_data(grade.instance, self.exam.problem)
                distinct[content] = attrs.evolve(
                    entrant_of(self._instances[name], self.limits),
                    name=name,
                    identity=f"counterexample {hashlib.sha256(content.encode()).hexdigest()[:16]}",
                )
            found.append(distinct[content])
        return found

    def refute_by_games(self, algorithms: Sequence[Entrant], run: StoredRun) -> bool:
        """Refute each algorithm that has broken the claim in a game within the scope. Say if any has."""
        tasks = []
        for key, algorithm in enumerate(algorithms):
            grade = self._stored_grade(algorithm)
            if grade is None or grade.status == REFUTED or not grade.loaded:
                continue
            suspects = list(itertools.islice(self._suspects(algorithm, run), _MAX_SUSPECT_GAMES))
            if suspects:
                tasks.append(self._task(key, algorithm, _confirm, suspects=Payload.of(suspects, "the games")))

        refuted = False
        for outcome in self.limits.outcomes(tasks):
            if outcome.status == "ok" and outcome.value is not None:
                self.store.watch(self.question(algorithms[outcome.key]), outcome.read)
                self._save(algorithms[outcome.key], outcome.value)
                refuted = True
        return refuted

    def _suspects(self, algorithm: Entrant, run: StoredRun) -> Iterator[_Suspect]:
        try:
            claim = Claim(self.exam.claim, algorithm.parameters)
        except AdvgameError:  # It lacks a parameter that the claim names.
            return

        longest = math.inf if self.exam.max_requests is None else self.exam.max_requests
        needs_input = not claim.variables.isdisjoint(("m", "n", "k"))
        games = (game.row for pair in run.pairs_of(algorithm.name) for game in run.distinct_games(pair))
        for row in games:
            alg, opt, eta = row.scores
            if alg is None or opt is None or eta is None:
                may_break = row.status in ("illegal", "error") and row.culprit == "algorithm"
            else:
                may_break = needs_input or claim.fails(Values(alg=alg, opt=opt, eta=eta, m=0))
            instance = self._in_scope(row, run) if may_break else None
            # A fault comes with one more request.
            if instance and len(instance.requests) + (alg is None) <= longest:
                yield _Suspect(row, instance)

    def _in_scope(self, row: Row, run: StoredRun) -> Instance | None:
        """A store has a user's problem only as a table, so there it is enough that the input fits."""
        if row.adversary in self._instances:
            return self._instances[row.adversary]
        _, record = run.find(row)
        problem = self.exam.problem
        with contextlib.suppress(AdvgameError, ValueError):
            played = instance_in(record)
            is_builtin = is_advgames(type(problem).__module__)
            if is_builtin and str(played.problem) != str(problem):
                return None
            predicted = backend_of(played.problem).plain_prediction(played.prediction)
            instance = Instance(problem, predicted, played.requests)
            if backend_of(problem).is_real:
                return instance if backend_of(problem).lists_prediction(instance.prediction) else None
            if not (is_builtin and backend_of(problem).predicts_requests):
                _by_positions(instance)  # It raises unless the problem lists all of this.
            return instance
        return None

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

    def _task(self, key: int, algorithm: Entrant, check: Callable[..., Grade | None], **more: object) -> Task:
        arguments = {"problem": self.problem.payload, "claim": self.exam.claim, "error": self.measure.payload}
        return check_task(key, algorithm, check, arguments | more, self.exam.timeout)


def _check(
    template: Algorithm,
    problem: Problem,
    claim: str,
    error: Measure,
    timeout: float,
    max_requests: int | None,
) -> Grade:
    verdict = verify(
        template, problem, claim, max_requests=max_requests, error=error, timeout=timeout, workers=1
    )
    grade = Grade(
        status=verdict.status,
        scope=verdict.scope,
        reason=verdict.reason,
        method=verdict.method,
        assumptions=list(verdict.assumptions),
        seconds=verdict.seconds,
    )
    if verdict.counterexample is not None:
        return _with_counterexample(grade, verdict.counterexample, template)
    if verdict.status != HOLDS or type(problem) is not IntervalScheduling:
        return grade

    found = _failure_on_longer_path(template, problem, claim, error)
    if found is None:
        return grade
    longer = _refutation(found, template, "search", f"one instance on {found.problem}")
    reason = (
        f"the claim fails on the longer {found.problem}, with the prediction {list(found.prediction)} "
        f"and the input {list(found.requests)}: {longer.reason}"
    )
    return attrs.evolve(grade, reason=reason, fails_on=str(found.problem), longer=attrs.asdict(longer))


def _failure_on_longer_path(
    template: Algorithm, problem: IntervalScheduling, claim: str, error: Measure
) -> Counterexample | None:
    if problem == IntervalScheduling(problem.m):
        with contextlib.suppress(AdvgameError):  # It takes only linear claims, and only η.
            found = prove(template, claim, error=error, timeout=_PROOF_SECONDS).counterexample
            if found is not None and found.problem.m > problem.m:
                return found
    subject = Subject(template, Scope.of(problem), error)
    return failure_on_longer_path(subject, Claim(claim, parameter_values(template)))


def _confirm(
    template: Algorithm,
    problem: Problem,
    claim: str,
    error: Measure,
    timeout: float,
    suspects: list[_Suspect],
) -> Grade | None:
    """Play the inputs again, for every fall of the coins, until one breaks the claim."""
    parsed = Claim(claim, parameter_values(template))

    def refutation(row: Row, instance: Instance) -> Grade | None:
        reseed(row.seed)
        try:
            trial = run_trial(template, instance, error)
            is_broken = bool(trial.fault) or not parsed.holds(trial.values)
        except (AdvgameError, ArithmeticError):
            return None
        if not is_broken or bool(trial.fault) != (row.status != "ok"):
            return None

        # The claim is about the expectation. One draw that bypasses the coins does not show that, and neither
        # does another value than the tournament's, for which no state passed from one fall to the next.
        alg, _, _ = row.scores
        if not trial.fault and (has_drawn(row.seed) or (len(trial.outcomes) > 1 and trial.values.alg != alg)):
            return None
        found = Counterexample.of(trial, template, problem, parsed, error)
        return _refutation(found, template, "game", f"one instance on {problem}, played in the tournament")

    isolation = Isolation(forks=UNIX)
    games = ((suspect.row, instance) for suspect in suspects for instance in _inputs_of(suspect))
    return next(filter(None, (isolation.apart(partial(refutation, *game)) for game in games)), None)


def _inputs_of(suspect: _Suspect) -> Iterator[Instance]:
    """The record of a fault ends before the request that led to it, so each request is tried there."""
    row, played = suspect
    yield played
    if row.status != "ok":
        problem = played.problem
        for request in backend_of(problem).arrivals():
            with contextlib.suppress(AdvgameError):
                yield Instance(problem, played.prediction, [*played.requests, request])


def _refutation(found: Counterexample, template: Algorithm, method: str, scope: str) -> Grade:
    reason = found.fault or f"ALG = {found.alg}, OPT = {found.opt} and η = {found.eta} on the counterexample"
    return _with_counterexample(
        Grade(status=REFUTED, scope=scope, reason=reason, method=method), found, template
    )


def _with_counterexample(grade: Grade, found: Counterexample, template: Algorithm) -> Grade:
    try:
        document = counterexample_to_data(found)
    except AdvgameError:  # JSON cannot hold the requests
        return attrs.evolve(grade, instance=_by_positions(found))
    instance = {"prediction": document["prediction"], "requests": document["requests"]}
    if not backend_of(found.problem).predicts_requests:  # its values may be of any class
        instance = _by_positions(found)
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


def _by_positions(found: Instance) -> dict[str, Any]:
    backend = backend_of(found.problem)
    if backend.is_real:  # It lists ranges, so here the values stand for themselves.
        return {"prediction": value_to_data(found.prediction), "requests": value_to_data(found.requests)}
    arrivals = list(backend.arrivals())
    requests = [arrivals.index(arrival) for arrival in found.requests]
    if backend.predicts_requests:
        return {
            "prediction": list(map(arrivals.index, found.prediction)),
            "requests": requests,
            "positions": True,
        }
    number = indexOf(map(action_key, backend.predictions()), action_key(found.prediction))
    return {"prediction": number, "requests": requests}


def _instance_from_data(data: Mapping[str, Any], problem: AnyProblem) -> Instance:
    backend = backend_of(problem)
    if backend.is_real:
        return Instance(problem, value_from_data(data["prediction"]), value_from_data(data["requests"]))
    if backend.predicts_requests and not data.get("positions"):
        return Instance(problem, labels_from_data(data["prediction"]), labels_from_data(data["requests"]))

    arrivals = list(backend.arrivals())
    requests = [arrivals[position] for position in data["requests"]]
    if backend.predicts_requests:
        return Instance(problem, [arrivals[position] for position in data["prediction"]], requests)
    return Instance(
        problem, next(itertools.islice(backend.predictions(), data["prediction"], None)), requests
    )

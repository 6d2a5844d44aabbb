"""The three properties of an error measure that Proposition 1 of the paper asks for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from ...claims.coverage import NOTHING, Coverage, Games, games_on, one_game
from ...claims.verdict import HOLDS, REFUTED, UNKNOWN
from ...display import Displayed
from ...errors import LimitReached, Untrustworthy
from ...game.measures import MeasureLike, apply_measure, measure_name
from ...search.run import Run
from ...util.limits import DEFAULT_TIMEOUT
from ...util.numbers import Number, bits
from ...util.values import Request
from ..problems.problem import Problem, check_problem
from ..problems.universe import Universe
from .scope import Scope, Stage

MAX_REQUESTS = 10

LAWS = {
    "monotone": "mending one error of the prediction never raises the measure",
    "lipschitz": "the measure is at least |OPT(input) − OPT(prediction)|",
    "lipschitz_complete": "the measure is at most OPT(FP ∪ FN)",
}


@attrs.frozen
class Law:
    """One property, true only if it holds. If refuted, ``prediction`` and ``requests`` are a witness."""

    name: str
    status: str
    scope: str
    reason: str = ""
    prediction: tuple[Request, ...] | None = None
    requests: tuple[Request, ...] | None = None
    assumptions: tuple[str, ...] = ()
    coverage: Coverage = attrs.field(default=NOTHING, eq=False, repr=False)

    def __bool__(self) -> bool:
        return self.status == HOLDS


@attrs.frozen
class MeasureLaws(Displayed):
    """The three properties of one measure. It is true only if all three hold."""

    measure: str
    monotone: Law
    lipschitz: Law
    lipschitz_complete: Law

    def __iter__(self) -> Iterator[Law]:
        return iter((self.monotone, self.lipschitz, self.lipschitz_complete))

    def __bool__(self) -> bool:
        return all(self)

    @property
    def status(self) -> str:
        if any(law.status == REFUTED for law in self):
            return REFUTED
        return HOLDS if self else UNKNOWN


def check_measure(
    error: MeasureLike, problem: Problem, *, timeout: float | None = DEFAULT_TIMEOUT
) -> MeasureLaws:
    """Check whether an error measure is monotone, Lipschitz and Lipschitz-complete on a small problem.

    Args:
        error: The error measure, or its name.
        problem: The problem. Every prediction and input is covered, working upwards to 10 requests.
        timeout: The seconds after which the laws that are not refuted are "unknown". None is no limit.

    >>> from advgame import IntervalScheduling
    >>> [law.status for law in check_measure("hamming", IntervalScheduling(2))]
    ['holds', 'holds', 'refuted']
    """
    check_problem(problem, user="check_measure")
    with Run(timeout, subject="the error measure", problem=problem, error=error) as run:
        check = _LawCheck(run)
        try:
            run.attempt(check.try_all)
        except Untrustworthy as doubt:
            # What a measure with a hidden state has said is worth nothing, and so are its breaches.
            check.refuted.clear()
            return check.result(UNKNOWN, NOTHING, str(doubt))
        except LimitReached as limit:
            coverage = NOTHING if check.covered is None else Coverage(check.covered.only())
            return check.result(UNKNOWN, coverage, str(limit))

        assert check.covered is not None
        assumptions = run.coverage(check.covered).assumptions
        return check.result(HOLDS, Coverage(check.covered, "by trying each", assumptions), "")


class _LawCheck:
    """Tries all pairs of a prediction and an input, the smallest first, and keeps each law's first breach."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.measure = run.measure
        self.problem = run.problem
        self.refuted: dict[str, Law] = {}
        self.covered: Games | None = None

    def try_all(self) -> None:
        for stage in Scope.of(self.problem).stages():
            if len(stage.requests) > MAX_REQUESTS:
                raise LimitReached(
                    f"{self.problem} has more than the {MAX_REQUESTS} requests that can be covered"
                )

            self._check_stage(stage)
            self.run.watch.check()
            self.covered = self._games(stage)
            if len(self.refuted) == len(LAWS):
                return

    def result(self, status: str, coverage: Coverage, reason: str) -> MeasureLaws:
        """Give the laws that are not refuted this status."""
        laws = {name: _law(name, status, coverage, reason) for name in LAWS}
        return MeasureLaws(measure_name(self.measure), **(laws | self.refuted))

    def _games(self, stage: Stage) -> Games:
        games = games_on(self.problem, "every prediction and input on ")
        if stage.last:
            return games
        return Games(f"{games.words} with {stage.words}", f"{games.place} with {stage.words}")

    def _check_stage(self, stage: Stage) -> None:
        universe = Universe(self.problem, stage.requests)
        sets = [universe.as_set(mask) for mask in range(1 << universe.size)]
        opts = [self.problem.opt(requests) for requests in sets]
        smallest_first = sorted(range(len(sets)), key=int.bit_count)

        for arrived in smallest_first:
            self.run.pool.check_time()
            errors = [
                apply_measure(self.measure, self.problem, predicted, sets[arrived]) for predicted in sets
            ]
            for predicted in smallest_first:
                for name, reason in self._breaches(universe, opts, errors, predicted, arrived):
                    if name not in self.refuted:
                        self._refute(
                            name, reason, stage, universe.members(predicted), universe.members(arrived)
                        )

    def _breaches(
        self, universe: Universe, opts: Sequence[int], errors: Sequence[Number], predicted: int, arrived: int
    ) -> Iterator[tuple[str, str]]:
        """Yield the laws that one pair of masks breaks, and how. ``errors`` has each prediction's error."""
        error = errors[predicted]
        mispredicted = predicted ^ arrived
        if error < abs(opts[arrived] - opts[predicted]):
            yield "lipschitz", f"it is {error}, but the two optima are {opts[arrived]} and {opts[predicted]}"
        if error > opts[mispredicted]:
            yield "lipschitz_complete", f"it is {error}, but OPT(FP ∪ FN) is {opts[mispredicted]}"
        if "monotone" in self.refuted:
            return

        for index in bits(mispredicted):
            mended = errors[predicted ^ (1 << index)]
            if mended > error:
                how = "dropped from" if predicted & (1 << index) else "added to"
                request = universe.requests[index]
                yield (
                    "monotone",
                    f"it rises from {error} to {mended} when {request!r} is {how} the prediction",
                )

    def _refute(
        self, name: str, reason: str, stage: Stage, prediction: list[Request], requests: list[Request]
    ) -> None:
        games = one_game(f"one prediction and input, out of {self._games(stage).words}", self.problem)
        reason += f", for the prediction {prediction} and the input {requests}"
        law = _law(name, REFUTED, Coverage(games), reason)
        self.refuted[name] = attrs.evolve(law, prediction=tuple(prediction), requests=tuple(requests))


def _law(name: str, status: str, coverage: Coverage, reason: str) -> Law:
    return Law(name, status, coverage.words(), reason, assumptions=coverage.assumptions, coverage=coverage)

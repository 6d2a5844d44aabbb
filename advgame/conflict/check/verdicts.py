"""``verify``, ``worst_case`` and ``smtlib`` on a conflict problem."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from ...claims.claim import Claim
from ...claims.counterexample import Counterexample
from ...claims.coverage import Coverage, one_game
from ...claims.trial import Trial
from ...claims.verdict import HOLDS, Verdict, WorstCase, no_ratio, no_ratio_after, worst_case_of
from ...errors import AdvgameError
from ...game.loading import AlgorithmLike, as_algorithm
from ...game.measures import eta
from ...game.players import name_of, parameter_values
from ...search.run import Approach, Narrowing, Run
from ...util.numbers import tidy, whole
from ...util.values import Request
from ..problems.intervals import IntervalScheduling
from ..problems.problem import Problem
from .deepening import MAX_MODEL_REQUESTS, MAX_SYMBOLIC, IterativeDeepening, games_on_any_path
from .explicit.explorer import WorstSoFar, ratio_of
from .local_search import read_starts
from .scope import PredictionLike, Scope, Subject
from .symbolic.bounded import Shape, exact_formula, objection

_FOUND_BY = {"code": "running the code", "model": "Z3 on the model", "search": "local search"}


def verify(run: Run, narrowing: Narrowing, approach: Approach) -> Verdict:
    intervals = approach.intervals
    run.problem = _problem_of(run.problem, intervals)
    scope = Scope.of(run.problem, *narrowing)
    _check_fit(run.claim, scope, intervals)
    subject = Subject(run.player, scope, run.measure)
    method = _usable_method(subject, approach.method, intervals)

    def decide() -> Verdict:
        search = IterativeDeepening(subject, run)
        run.finished = search.so_far
        if intervals is not None:
            trial = search.on_any_path(run.claim, whole(intervals, "intervals", 1))
        elif method == "search":
            starts = read_starts(approach.start_from, scope.problem)
            games = whole(approach.tries, "tries", 1)
            trial = search.by_local_search(run.claim, whole(approach.seed, "seed"), games, starts)
        else:
            trial = search.through_stages(run.claim, method)

        if trial is not None:
            return _refuted(run, search, trial)
        scope.refuse_vacuous(run.claim)
        return run.verdict(HOLDS, search.audit(run.claim))

    return run.decide_for_least(decide)


def _problem_of(problem: Problem | type[IntervalScheduling], intervals: int | None) -> Problem:
    if problem is IntervalScheduling and intervals is not None:
        return IntervalScheduling(1)  # it stands for all paths
    if problem is IntervalScheduling or intervals is not None:
        raise AdvgameError(
            "a path of any length goes with a number of intervals: write verify(algorithm, "
            "IntervalScheduling, claim, intervals=8), or --on path --intervals 8; or else give a length"
        )
    return problem  # type: ignore[return-value]


def _check_fit(claim: Claim, scope: Scope, intervals: int | None) -> None:
    claim.check_fits(scope.problem)
    names_intervals = scope.given or scope.among is not None
    if intervals is not None and (names_intervals or {"m", "k"} & claim.variables):
        raise AdvgameError("on a path of any length, a check cannot name intervals, nor a claim use m or k")


def _usable_method(subject: Subject, method: str, intervals: int | None) -> str:
    why_no_model = objection(subject)
    if intervals is not None:
        if why_no_model:
            raise AdvgameError(f"intervals=n needs a Z3 model, but {why_no_model}")
        if method in ("code", "search"):
            raise AdvgameError(f"intervals=n is checked by the model, so it cannot go with method={method}")

    if why_no_model and method == "model":
        raise AdvgameError(f"method=model needs a Z3 model, but {why_no_model}")
    if why_no_model and method == "auto":
        return "code"
    return method


def _refuted(run: Run, search: IterativeDeepening, trial: Trial) -> Verdict:
    search.confirm(trial)
    problem = search.subject.scope.problem
    found = Counterexample.of(trial, run.player, problem, run.claim, run.measure)
    run.randomized |= len(found.games) > 1

    how = f"found by {_FOUND_BY[run.method]} and replayed through the engine"
    games = one_game(f"one instance, {how}, out of {search.current.words}", problem)
    return run.refutation(found, trial, run.as_read(Coverage(games)))


def worst_case(run: Run, narrowing: Narrowing) -> WorstCase:
    """Find the worst trial for each value of the error."""
    search = IterativeDeepening(Subject(run.player, Scope.of(run.problem, *narrowing), run.measure), run)
    records = WorstSoFar()
    fault = search.through_stages(records, "code")
    if fault is not None:
        raise no_ratio_after(fault)
    if not records.worst:
        raise no_ratio()

    trials = run.call(_shrink_all, search.payload, list(records.worst.values()))
    coverage = search.audit(records, ["inputs with OPT = 0 have no ratio"])

    by_eta = {}
    for trial in sorted(trials, key=lambda trial: trial.values.eta):
        search.confirm(trial)
        refuted = f"ALG > {ratio_of(trial.values)} * OPT"
        by_eta[trial.values.eta] = Counterexample.of(trial, run.player, run.problem, refuted, run.measure)

    worst = min(trials, key=lambda trial: (ratio_of(trial.values), trial.values.eta)).values
    return worst_case_of(
        run.subject, coverage, ratio=tidy(ratio_of(worst)), witness=by_eta[worst.eta], by_eta=by_eta
    )


def _shrink_all(subject: Subject, trials: Sequence[Trial]) -> list[Trial]:
    return [subject.shrunk(trial, partial(_is_as_bad, trial)) for trial in trials]


def _is_as_bad(trial: Trial, other: Trial) -> bool:
    if other.values.opt == 0 or other.values.eta != trial.values.eta:
        return False
    return ratio_of(other.values) == ratio_of(trial.values)


def smtlib(
    algorithm: AlgorithmLike,
    problem: Problem | type[IntervalScheduling],
    claim: str,
    *,
    prediction: PredictionLike = None,
    max_requests: int | None = None,
    max_predicted: int | None = None,
    among: Iterable[Request] | None = None,
    intervals: int | None = None,
) -> str:
    """Write an algorithm's Z3 model and a claim as SMT-LIB, which is unsatisfiable exactly if it holds.

    Args:
        algorithm: An algorithm that has a Z3 model, or its name.
        problem: The problem. With ``intervals``, it is the class ``IntervalScheduling``.
        claim: The claim, as text.
        prediction: The one prediction to cover, as a set of requests, or "perfect" or "none".
        max_requests: Cover only inputs with at most this many requests.
        max_predicted: Cover only predictions with at most this many requests.
        among: Cover only games in which no other requests than these arrive or are predicted.
        intervals: Cover any so many intervals on a path of any length.

    >>> from advgame import IntervalScheduling
    >>> smtlib("trust", IntervalScheduling(2), "ALG >= OPT - 2*eta").splitlines()[-1]
    '(check-sat)'
    """
    template = as_algorithm(algorithm)
    parsed = Claim(claim, parameter_values(template))
    scope = Scope.of(_problem_of(problem, intervals), prediction, max_requests, max_predicted, among)
    _check_fit(parsed, scope, intervals)
    subject = Subject(template, scope, eta)
    if why_no_model := objection(subject):
        raise AdvgameError(f"SMT-LIB export needs a Z3 model, but {why_no_model}")

    shape: Shape
    if intervals is not None:
        shape = whole(intervals, "intervals", 1, MAX_SYMBOLIC)
        games = games_on_any_path(scope, intervals)
    elif scope.size <= MAX_MODEL_REQUESTS:
        shape = list(scope.stages())[-1].requests
        games = scope.games()
    else:
        raise AdvgameError(f"a model has room for {MAX_MODEL_REQUESTS} requests, and {problem} has more")

    # A line break in the claim or in a name would end the comment.
    about = " ".join(f"{parsed}, for {name_of(subject.algorithm)}, on {games.words}".split())
    return f"; unsat means: {about}\n" + exact_formula(subject.algorithm, scope, shape, parsed).text()

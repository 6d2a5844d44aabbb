"""``solve``: can any deterministic algorithm guarantee a claim?"""

from __future__ import annotations

from typing import Any

import attrs

from ..claims.claim import Claim
from ..claims.verdict import REFUTED, Verdict
from ..conflict.check.scope import PredictionLike
from ..errors import AdvgameError, Discrepancy, LimitReached, Untrustworthy
from ..formats.text import counted
from ..game.measures import MeasureLike
from ..game.problem import AnyProblem, search_for
from ..search.fewest_cases import CaseQuest, fewest_cases_in
from ..search.run import Narrowing, Run
from ..search.solver import BestConstant, Solver
from ..util.limits import DEFAULT_TIMEOUT, Progress
from ..util.numbers import check_flag
from .case_analysis import Contest, walk_tree
from .found import FoundAdversary, Theorem

MAX_PROOF_LENGTH = 100
_SECONDS_FOR_THE_WALK = 20


def solve(
    problem: AnyProblem,
    claim: str,
    *,
    prediction: PredictionLike | Any = None,
    max_requests: int | None = None,
    max_predicted: int | None = None,
    fewest_cases: bool = False,
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Decide whether any deterministic algorithm can guarantee the claim, by solving the game exactly.

    If the claim holds, the verdict has an ``algorithm`` that guarantees it. If it is refuted, the verdict
    has the ``adversary`` that breaks it with the fewest requests, and that adversary's ``leaves``.

    On an ``OnlineProblem`` without ``max_requests``, inputs may have any length. The claim must then be
    linear in ALG and OPT, and the adversary need not be the quickest.

    Args:
        problem: A small ``OnlineProblem``, or a ``Problem`` with at most 45 requests (16 under another
            error measure).
        claim: The claim, which must hold after every request.
        prediction: The one prediction to cover, or "none" for the empty one. The default is all of them.
        max_requests: The most requests that an input may have.
        max_predicted: The most requests that a prediction may have.
        fewest_cases: Find the adversary whose proof has the fewest ``cases``. Its ``save`` writes Python
            source to a ``.py`` file, and the proof to a ``.tex`` file. Without ``max_requests``, it may
            send as many requests as the adversary that is found otherwise.
        error: An error measure, or its name, to use in place of η.
        timeout: The seconds after which the verdict is "unknown". None is no limit.
        workers: The number of processes. The default is one for each core, up to 8.
        progress: A function that is told what is being done, and the share that is done or None.

    >>> from advgame import IntervalScheduling
    >>> solve(IntervalScheduling(2), "ALG >= OPT - 0.99*eta").status
    'refuted'
    """
    narrowing = Narrowing(prediction, max_requests, max_predicted)
    with _run(problem, error, timeout, workers, progress, claim) as run:
        return run.decide(_decide, run, narrowing, check_flag(fewest_cases, "fewest_cases"))


def _decide(run: Run, narrowing: Narrowing, fewest_cases: bool) -> Verdict:
    solver = _solver(run, narrowing)
    quest = solver.case_quest() if fewest_cases else None
    verdict = solver.decide(run.claim).verdict
    if quest is None or verdict.status != REFUTED:
        return verdict

    try:
        fields = _shortest_proof(run, quest, verdict, narrowing.max_requests)
    except Untrustworthy:
        raise
    except LimitReached as limit:  # The claim is refuted all the same.
        fields = {"reason": f"{verdict.reason}; the fewest cases are unknown, since {limit}"}
    return attrs.evolve(verdict, seconds=run.pool.seconds, **fields)


def _shortest_proof(run: Run, quest: CaseQuest, verdict: Verdict, length: int | None) -> dict[str, Any]:
    """The fields of a refutation that change with the proof."""
    if length is None:
        length = max((len(leaf.requests) for leaf in verdict.leaves), default=MAX_PROOF_LENGTH + 1)
    if length > MAX_PROOF_LENGTH:
        raise LimitReached(f"they need max_requests (--max-requests) of at most {MAX_PROOF_LENGTH}")

    assert verdict.adversary is not None
    prediction, argument, minimality = fewest_cases_in(run, quest, verdict.adversary.prediction, length)
    theorem = Theorem(run.claim.text, run.measure, quest.place, quest.points)
    found = FoundAdversary(run.problem, prediction, argument, theorem)

    # The case analysis of ``forces`` shares nothing with the search.
    pool = run.pool
    pool.deadline = max(pool.deadline, pool.began + pool.seconds + _SECONDS_FOR_THE_WALK)
    contest = run.ship(Contest(found, run.measure))
    walk = run.call(walk_tree, contest, Claim(theorem.negation), False, pool.deadline, pool.timeout)
    if not all(leaf.holds for leaf in walk.leaves):
        raise Discrepancy("the case analysis refutes the proof that the search has found")
    if walk.unfinished:
        raise LimitReached(walk.unfinished)

    cases = counted(argument.cases, "case")
    reason = f"an adversary breaks the claim in {cases}, with at most {length} requests; {minimality}"
    return {"reason": reason, "cases": argument.cases, "adversary": found, "leaves": tuple(walk.leaves)}


def _run(
    problem: object,
    error: MeasureLike,
    timeout: float | None,
    workers: int | None,
    progress: Progress | None,
    claim: str | None = None,
) -> Run:
    subject = "the best deterministic algorithm on {}"
    return Run(
        timeout,
        workers,
        progress,
        method="game search",
        subject=subject,
        problem=problem,
        error=error,
        claim=claim,
    )


def _solver(run: Run, narrowing: Narrowing) -> Solver:
    if isinstance(narrowing.prediction, str) and narrowing.prediction == "perfect":
        raise AdvgameError("solve has no perfect predictions; write the claim as: eta > 0 or ...")
    solver: Solver = search_for(run.problem, "solve")(run, narrowing)
    return solver


def best_constant(
    problem: AnyProblem,
    *,
    ratio: bool = False,
    prediction: PredictionLike | Any = None,
    max_requests: int | None = None,
    max_predicted: int | None = None,
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    workers: int | None = None,
    progress: Progress | None = None,
) -> BestConstant:
    """Find the least c for which some deterministic algorithm guarantees ALG ≥ OPT − c·η.

    For costs the claim is ALG ≤ OPT + c·η. Starting from 0, c is raised to what each winning adversary
    forces, until none wins.

    Args:
        problem: A small ``OnlineProblem``, or a ``Problem`` with at most 45 requests (16 under another
            error measure).
        ratio: Find the best strict ratio ALG / OPT in place of c. The result then also has ``ratio``, and
            for an ``OnlineProblem`` on inputs of any length ``asymptotic_ratio`` and ``additive``.
        prediction: The one prediction to cover, or "none" for the empty one. The default is all of them.
        max_requests: The most requests that an input may have.
        max_predicted: The most requests that a prediction may have.
        error: An error measure, or its name, to use in place of η.
        timeout: The seconds after which ``LimitReached`` is raised. None is no limit.
        workers: The number of processes. The default is one for each core, up to 8.
        progress: A function that is told what is being done, and the share that is done or None.

    >>> from advgame import IntervalScheduling
    >>> best_constant(IntervalScheduling(2)).constant
    1
    >>> from advgame import OnlineProblem
    >>> best_constant(OnlineProblem.named("ski-rental", 4), ratio=True).ratio
    Fraction(7, 4)
    """
    narrowing = Narrowing(prediction, max_requests, max_predicted)
    with _run(problem, error, timeout, workers, progress) as run:
        return run.attempt(lambda: _solver(run, narrowing).best(ratio=ratio))

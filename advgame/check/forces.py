"""``forces``: does an adversary bring a claim about against every deterministic algorithm?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

from ..claims.coverage import NOTHING, Coverage, Games, NoGame
from ..claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict
from ..game.loading import AdversaryLike
from ..game.measures import MeasureLike
from ..game.problem import backend_of
from ..search.run import Run
from ..util.limits import DEFAULT_TIMEOUT, Progress
from .case_analysis import GRACE_SECONDS, Contest, Walk, sample_games, walk_tree

_MAX_NAMED_PROBLEMS = 6
_MAX_SHOWN_STEPS = 60
_SAMPLE_REQUESTS = 100


def forces(
    adversary: AdversaryLike,
    claim: str,
    *,
    for_all: str | Iterable[str] | None = None,
    trusting: bool = False,
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    progress: Progress | None = None,
) -> Verdict:
    """Check that an adversary brings the claim about against every deterministic algorithm.

    Every outcome of the adversary's coins, every optimal plan and every sequence of decisions is played. The
    claim is judged at the end of each game, and the verdict has those ends as its ``leaves``.

    Args:
        adversary: The adversary, or its name.
        claim: What the adversary is after, such as "ALG <= OPT - eta".
        for_all: Ranges for parameters of the player or the problem, such as "0 < lam <= 1", or a list of
            such texts. Every real value in them is covered.
        trusting: Cover only the algorithms that accept exactly their plan, as Trust does.
        error: An error measure, or its name, to use in place of η.
        timeout: The seconds after which the verdict is "unknown". None is no limit.
        progress: A function that is told what is being done, and the share that is done or None.

    >>> len(forces("star8", "eta == 1 and ALG <= OPT - 2").leaves)
    12
    """
    with Run(
        timeout,
        1,
        progress,
        method="case analysis",
        adversary=adversary,
        error=error,
        claim=claim,
        for_all=for_all,
    ) as run:
        return run.decide(_by_cases, run, trusting)


def _by_cases(run: Run, trusting: bool) -> Verdict:
    if on_reals := run.search_on_reals("forces"):
        verdict: Verdict = on_reals(run, trusting)
        return verdict

    contest = Contest(run.player, run.measure)
    claim = run.claim
    deadline = run.pool.deadline
    run.pool.deadline += GRACE_SECONDS  # The worker stops by itself, to hand in its leaves.
    run.pool.progress("walking the case tree", None)
    payload = run.ship(contest)
    walk = run.call(walk_tree, payload, claim, trusting, deadline, run.pool.timeout)

    status, reason = _status(walk)
    if walk.longest is None:
        return run.verdict(status, NOTHING, reason=reason)
    if status == HOLDS and claim.needs_opt and not any(leaf.opt for leaf in walk.leaves):
        raise NoGame

    longest = walk.longest
    predicted = longest.prediction if backend_of(longest.problem).predicts_requests else [longest.prediction]
    run.problem = longest.problem
    run.samples = [*islice(predicted, _SAMPLE_REQUESTS), *longest.requests[:_SAMPLE_REQUESTS]]
    if status != UNKNOWN:
        run.audit(sample_games, payload, contest, trusting, seeds=status == HOLDS)

    games = _games(walk, trusting)
    coverage = run.coverage(games) if status == HOLDS else run.as_read(Coverage(games))
    return run.verdict(status, coverage, reason=reason, leaves=tuple(walk.leaves))


def _status(walk: Walk) -> tuple[str, str]:
    """Return the status and its reason. One failing leaf refutes, whether or not the walk was finished."""
    for leaf in walk.leaves:
        if not leaf.holds:
            steps = "; ".join(f"{question} {answer}" for question, answer in leaf.steps[:_MAX_SHOWN_STEPS])
            scores = f"ALG = {leaf.alg}, OPT = {leaf.opt} and η = {leaf.eta}"
            return REFUTED, f"{scores} after: {steps or 'no request'}"
    if walk.unfinished:
        return UNKNOWN, walk.unfinished
    return HOLDS, ""


def _games(walk: Walk, trusting: bool) -> Games:
    where = _problems(walk.problems)
    scores = f"with {walk.confirmed}"
    if walk.unfinished:
        return Games(f"only {len(walk.leaves):,} of the ways for the game to go on {where.words}, {scores}")

    algorithms = "every deterministic algorithm"
    if trusting:
        algorithms = "every algorithm that accepts exactly an optimal plan"
    words = f"{algorithms} on {where.words}: all {len(walk.leaves):,} ways for the game to go, {scores}"
    return Games(words, where.place, ("trusting" if trusting else "deterministic",))


def _problems(problems: Sequence[Games]) -> Games:
    if len(problems) == 1:
        return problems[0]

    named = [problem.words for problem in problems[:_MAX_NAMED_PROBLEMS]]
    if len(problems) > len(named):
        named.append(f"one of {len(problems) - len(named):,} more problems")
    return Games(" or ".join(named) + ", as the adversary's coins choose")

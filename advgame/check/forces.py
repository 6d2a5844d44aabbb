"""``forces``: does an adversary bring a claim about against every algorithm?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import attrs

from ..claims.case_tree import Leaf
from ..claims.claim import Claim
from ..claims.coverage import NOTHING, SKIPPED_INPUTS, Coverage, Games, NoGame, games_on
from ..claims.linear import Condition, NotLinear, conditions_of
from ..claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict
from ..conflict.problems.problem import check_problem
from ..conflict.problems.reductions import check_alike
from ..conflict.problems.sets import problem_of
from ..errors import AdvgameError, LimitReached, clip
from ..game.loading import AdversaryLike
from ..game.measures import ADDITIVE_MEASURES, MeasureLike, measure_name
from ..game.problem import AnyProblem, backend_of
from ..game.record import Game, Scored
from ..search.run import Run
from ..util.limits import DEFAULT_TIMEOUT, Progress
from ..util.numbers import check_flag
from .case_analysis import GRACE_SECONDS, Contest, Walk, sample_games, walk_tree
from .distribution import Averages, best_averages, bound_on_alg, sample_inputs

_MAX_NAMED_PROBLEMS = 6
_MAX_SHOWN_STEPS = 60
_SAMPLE_REQUESTS = 100


def forces(
    adversary: AdversaryLike,
    claim: str,
    *,
    for_all: str | Iterable[str] | None = None,
    trusting: bool = False,
    randomized: bool = False,
    copies: str | None = None,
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
        randomized: Cover the randomized algorithms too. The adversary must be oblivious, and the claim is
            judged on the verdict's ``expected``: E[OPT], E[η] and the best E[ALG] of any algorithm.
        copies: With "any", the claim is about ``Copies(adversary, p)`` for every p. If it is refuted, the
            verdict's ``copies`` is the least p that fails.
        error: An error measure, or its name, to use in place of η.
        timeout: The seconds after which the verdict is "unknown". None is no limit.
        progress: A function that is told what is being done, and the share that is done or None.

    >>> len(forces("star8", "eta == 1 and ALG <= OPT - 2").leaves)
    12
    >>> forces("star8", "ALG <= OPT - 3*eta + 5", copies="any").copies
    6
    >>> forces("spider", "ALG <= OPT - 7/6*eta", randomized=True).expected.alg
    Fraction(17, 6)
    """
    if copies not in (None, "any"):
        raise AdvgameError(
            f'copies can only be "any", not {clip(repr(copies))}. For a number p, use Copies(adversary, p)'
        )
    method = "Yao's principle" if check_flag(randomized, "randomized") else "case analysis"
    # One worker searches. More are started only to try the other hash seeds side by side.
    with Run(
        timeout, None, progress, method=method, adversary=adversary, error=error, claim=claim, for_all=for_all
    ) as run:
        return run.decide(_search, run, trusting, randomized, copies is not None)


def _search(run: Run, trusting: bool, randomized: bool, any_copies: bool) -> Verdict:
    on_reals = run.search_on_reals("forces")
    if not on_reals:
        return (_by_averages if randomized else _by_cases)(run, trusting, any_copies)
    if randomized or any_copies:
        raise AdvgameError(
            f"{'randomized' if randomized else 'copies'} needs finitely many games, so it does not go with "
            "for_all or with a problem on real numbers"
        )
    verdict: Verdict = on_reals(run, trusting)
    return verdict


def _by_cases(run: Run, trusting: bool, any_copies: bool) -> Verdict:
    conditions = _conditions_on_copies(run) if any_copies else []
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
    if any_copies:
        _check_leaves(claim, conditions, walk.longest.problem, walk.leaves)
    if status == HOLDS and claim.needs_opt and not any(leaf.opt for leaf in walk.leaves):
        raise NoGame

    _note_samples(run, walk.longest)
    if status != UNKNOWN:
        run.audit(sample_games, payload, contest, trusting, seeds=status == HOLDS)

    games = _games(walk, trusting)
    coverage = run.coverage(games) if status == HOLDS else run.as_read(Coverage(games))
    if any_copies and status != UNKNOWN:
        return _for_any_copies(run, conditions, coverage, walk.leaves)
    return run.verdict(status, coverage, reason=reason, leaves=tuple(walk.leaves))


def _note_samples(run: Run, longest: Game) -> None:
    predicted = longest.prediction if backend_of(longest.problem).predicts_requests else [longest.prediction]
    run.problem = longest.problem
    run.samples = [*islice(predicted, _SAMPLE_REQUESTS), *longest.requests[:_SAMPLE_REQUESTS]]


def _status(walk: Walk) -> tuple[str, str]:
    """Return the status and its reason. One failing leaf refutes, whether or not the walk was finished."""
    for leaf in walk.leaves:
        if not leaf.holds:
            return REFUTED, _reason(leaf)
    if walk.unfinished:
        return UNKNOWN, walk.unfinished
    return HOLDS, ""


def _reason(leaf: Leaf, copies: int = 1) -> str:
    steps = "; ".join(f"{question} {answer}" for question, answer in leaf.steps[:_MAX_SHOWN_STEPS])
    scores = f"ALG = {copies * leaf.alg}, OPT = {copies * leaf.opt} and η = {copies * leaf.eta}"
    if copies > 1:
        scores += f" on {copies:,} copies, if each ends"
    return f"{scores} after: {steps or 'no request'}"


def _games(walk: Walk, trusting: bool) -> Games:
    where = _problems(walk.problems)
    scores = f"with {walk.confirmed}"
    if walk.unfinished:
        return Games(f"only {walk.ways:,} of the ways for the game to go on {where.words}, {scores}")

    algorithms = "every deterministic algorithm"
    if trusting:
        algorithms = "every algorithm that accepts exactly an optimal plan"
    words = f"{algorithms} on {where.words}: all {walk.ways:,} ways for the game to go, {scores}"
    return Games(words, where.place, ("trusting" if trusting else "deterministic",))


def _problems(problems: Sequence[Games]) -> Games:
    if len(problems) == 1:
        return problems[0]

    named = [problem.words for problem in problems[:_MAX_NAMED_PROBLEMS]]
    if len(problems) > len(named):
        named.append(f"one of {len(problems) - len(named):,} more problems")
    return Games(" or ".join(named) + ", as the adversary's coins choose")


# Against randomized algorithms


def _by_averages(run: Run, trusting: bool, any_copies: bool) -> Verdict:
    claim = run.claim
    condition = bound_on_alg(claim)
    if any_copies:
        _conditions_on_copies(run)

    contest = Contest(run.player, run.measure)
    run.pool.progress("listing the adversary's inputs", None)
    payload = run.ship(contest)
    found = run.call(best_averages, payload, claim, trusting, run.pool.deadline)
    expected = found.expected
    if any_copies:
        _check_problems(claim, [condition], found.problems)
    if claim.needs_opt and expected.opt <= 0:
        raise NoGame(f"the claim needs E[OPT] > 0, and that is {expected.opt}")

    _note_samples(run, found.longest)
    run.audit(sample_inputs, payload, contest)

    # If each copy has coins of its own, the earlier copies are only more coins for the algorithm, and the
    # best expectation on p copies is p times that on one.
    failing = _fails_from([condition], expected)
    if failing != 1 and not any_copies:
        failing = None
    _check_refutation(found, failing)

    coverage = _coverage_of_averages(run, found, trusting)
    if any_copies:
        coverage = _on_copies(coverage)
    if failing is None:
        return run.verdict(HOLDS, coverage, expected=expected)

    alg, opt, eta = (failing * score for score in (expected.alg, expected.opt, expected.eta))
    reason = f"the best algorithm has E[ALG] = {alg}, with E[OPT] = {opt} and E[η] = {eta}"
    if failing > 1:
        reason += f" on {failing:,} copies"
    copies = failing if any_copies else None
    return run.verdict(REFUTED, coverage, reason=reason, expected=expected, copies=copies)


def _check_refutation(found: Averages, failing: int | None) -> None:
    """An algorithm that may know more than a real one still bounds them all, but it refutes nothing."""
    if failing is not None and found.may_overrate:
        raise LimitReached(
            "some games have problems or predictions that print alike, and it cannot be told whether an "
            "algorithm sees a difference. Make each of them once, in __init__ or on the class"
        )
    if failing not in (None, 1) and len(found.problems) > 1:
        raise LimitReached(
            f"the claim may fail from {failing:,} copies on. But the coins choose the problem, and the "
            "copies side by side may hide from the algorithm which one each has"
        )


def _coverage_of_averages(run: Run, found: Averages, trusting: bool) -> Coverage:
    where = _problems(list(dict.fromkeys(map(games_on, found.problems))))
    algorithms = "every randomized algorithm"
    if trusting:
        algorithms += " that accepts exactly an optimal plan"
    outcomes = f"all {found.outcomes:,} outcomes" if found.outcomes > 1 else "the one outcome"
    words = f"{algorithms} on {where.words}: {outcomes} of the adversary's coins, with {found.confirmed}"
    limits = ("randomized", "trusting") if trusting else ("randomized",)

    note = "OPT and η are expectations over the adversary's coins, and ALG is the best one of any algorithm"
    if found.may_overrate:
        note += ", even of one that tells apart games which print alike"
    if "gamma" in run.claim.variables:
        note += ", and γ is E[η] / E[OPT]"
    coverage = run.coverage(Games(words, where.place, limits), "by Yao's principle", notes=[note])
    # An input with OPT = 0 counts in the averages like any other.
    return attrs.evolve(coverage, notes=tuple(each for each in coverage.notes if each != SKIPPED_INPUTS))


# For every number of copies
#
# No conflict joins two copies, so ALG, OPT and η add up. Whatever the algorithm remembers, its decisions in
# one copy lead to a leaf of the gadget. So a linear condition is nearest to failing on p copies when all of
# them end at the same leaf, and an algorithm can bring that about.


def _conditions_on_copies(run: Run) -> list[Condition]:
    """Read a claim that is to be lifted, and refuse all that can be refused before any game."""
    claim = run.claim
    for name in sorted(claim.parameters.keys() & {"p", "ell"}):
        raise AdvgameError(
            f"{clip(claim.text)!r} names {name}, which would be the value that one copy has, and not the "
            "number of copies. Write that value, or state the claim in ALG, OPT and η alone"
        )
    try:
        conditions = conditions_of(claim)
    except NotLinear as why:
        raise AdvgameError(
            "for every number of copies, a claim must be linear comparisons of ALG, OPT and η, joined by "
            f"'and', and {clip(claim.text)!r} is not: {why}. Only those carry over to a sum of copies"
        ) from None

    if claim.uses_error and run.measure not in ADDITIVE_MEASURES:
        raise AdvgameError(
            f"the error measure {measure_name(run.measure)} is not known to add up over copies. "
            f"These do: {', '.join(map(measure_name, ADDITIVE_MEASURES))}"
        )
    problem = vars(run.player).get("problem")
    if isinstance(problem, AnyProblem):
        _check_problems(claim, conditions, [problem])
    return conditions


def _check_problems(claim: Claim, conditions: Sequence[Condition], problems: Sequence[Any]) -> None:
    """Refuse a gadget that has no copies, or whose own games do not tell how its copies end."""
    for problem in problems:
        check_problem(problem, user='copies="any"')
    check_alike(problems)
    if problems[0].revocable and any(condition.form.alg > 0 for condition in conditions):
        raise AdvgameError(
            f"{clip(claim.text)!r} bounds ALG from below, which does not carry over to copies under "
            "revocation: an algorithm can give up requests of a copy after that copy has ended"
        )


def _check_leaves(claim: Claim, conditions: Sequence[Condition], first: Any, leaves: Sequence[Leaf]) -> None:
    problems = [problem_of(leaf.accepted) for leaf in leaves if leaf.accepted is not None]
    _check_problems(claim, conditions, [first, *problems])
    if len(problems) < len(leaves):
        raise AdvgameError('copies="any" is for conflict problems, and the coins may choose an OnlineProblem')
    if claim.needs_opt and not all(leaf.opt for leaf in leaves):
        raise AdvgameError(
            f"{clip(claim.text)!r} divides by OPT, and a game of the gadget ends with OPT = 0. The claim "
            "skips that game, but not a sum of which it is a part. Multiply the claim out"
        )


def _for_any_copies(
    run: Run, conditions: Sequence[Condition], coverage: Coverage, leaves: Sequence[Leaf]
) -> Verdict:
    """The verdict for a whole tree, or for a part that has a failing leaf."""
    failing = [_fails_from(conditions, leaf) for leaf in leaves]
    least = min(filter(None, failing), default=None)
    if least is None:
        return run.verdict(HOLDS, _on_copies(coverage), leaves=tuple(leaves))

    marked = tuple(attrs.evolve(leaf, holds=p != least) for leaf, p in zip(leaves, failing, strict=True))
    reason = _reason(leaves[failing.index(least)], least)
    return run.verdict(REFUTED, _on_copies(coverage), reason=reason, leaves=marked, copies=least)


def _fails_from(conditions: Sequence[Condition], scores: Scored) -> int | None:
    """The least number of copies with these scores that breaks one of the conditions."""
    numbers = (condition.fails_from(scores.alg, scores.opt, scores.eta) for condition in conditions)
    return min(filter(None, numbers), default=None)


def _on_copies(coverage: Coverage) -> Coverage:
    games = coverage.games
    words = f"any number of copies, side by side and joined in no other way, from one copy: {games.words}"
    return attrs.evolve(coverage, games=Games(words, games.place, (*games.limits, "any p")))

"""Z3 confirms OPT from the definition of the problem, and shares no code with the fast solvers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial
from itertools import combinations
from typing import Any

from ...claims.coverage import Coverage, Games, games_on
from ...claims.verdict import HOLDS, REFUTED, Verdict
from ...errors import AdvgameError
from ...game import measures
from ...game.measures import Measure
from ...game.problem import backend_of
from ...game.record import Game
from ...search.run import Run
from ...util.limits import DEFAULT_TIMEOUT
from ...util.numbers import whole
from ...util.values import Request
from ..problems.problem import Problem, check_problem
from ..problems.z3_optimum import Z3Optimum

MAX_EXHAUSTIVE = 16
_PATIENCE = 500


def certify_opt(
    problem: Problem,
    requests: Iterable[Request],
    prediction: Iterable[Request] | None = None,
    *,
    opt: int | None = None,
    eta: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Verdict:
    """Have Z3 confirm OPT of one input and, given a prediction, η.

    Args:
        problem: The problem.
        requests: The input.
        prediction: The prediction, if η is to be confirmed too.
        opt: The value of OPT to confirm. The default is the value that ``problem.opt`` finds.
        eta: The value of η to confirm, with the same default.
        timeout: The seconds after which the verdict is "unknown". None is no limit.

    >>> from advgame import Matching
    >>> certify_opt(Matching.complete(4), [(1, 2), (2, 3), (3, 4)], opt=1).reason
    'Z3 finds OPT = 2'
    """
    check_problem(problem, user="certify_opt")
    if eta is not None and prediction is None:
        raise AdvgameError("eta can be confirmed only with a prediction")
    with Run(timeout, method="z3", subject="requests on {}", problem=problem, claim="OPT is right") as run:
        return run.decide(_certify, run, requests, prediction, opt, eta)


def _certify(
    run: Run, requests: Iterable[Request], prediction: Iterable[Request] | None, opt: Any, eta: Any
) -> Verdict:
    problem = run.problem
    backend = backend_of(problem)

    # Each of the two numbers is the optimum of a set.
    arrived = backend.checked_set(requests)
    run.subject_words = f"{len(arrived):,} requests on {{}}"
    sets = {"OPT": arrived}
    stated = {"OPT": problem.opt(arrived) if opt is None else whole(opt, "OPT")}
    if prediction is not None:
        sets["eta"] = backend.checked_set(arrived ^ backend.checked_set(prediction))
        stated["eta"] = problem.opt(sets["eta"]) if eta is None else whole(eta, "eta")
    run.claim_text = " and ".join(f"{name} == {value}" for name, value in stated.items())

    z3 = Z3Optimum(problem, run.pool.deadline)
    coverage = run.coverage(Games("this instance"), "by Z3: a solution exists, and none is better")
    for name, members in sets.items():
        found = z3.opt(members)
        if found != stated[name]:
            return run.verdict(REFUTED, coverage, reason=f"Z3 finds {name} = {found}")
    return run.verdict(HOLDS, coverage)


def check_opt(problem: Problem, *, timeout: float | None = DEFAULT_TIMEOUT) -> Verdict:
    """Compare ``problem.opt`` and ``problem.optimum`` with Z3, on every set of requests of a small problem.

    Args:
        problem: A problem with at most 16 requests.
        timeout: The seconds after which the verdict is "unknown". None is no limit.

    >>> from advgame import IntervalScheduling
    >>> check_opt(IntervalScheduling(2)).scope
    'all 8 sets of requests of path:2'
    """
    check_problem(problem, user="check_opt")
    with Run(timeout, method="z3", subject="{}", problem=problem, claim="the fast OPT equals Z3's") as run:
        return run.decide(_compare_all_sets, run)


def _compare_all_sets(run: Run) -> Verdict:
    problem = run.problem
    if backend_of(problem).count() > MAX_EXHAUSTIVE:
        raise AdvgameError(
            f"{problem} has more than the {MAX_EXHAUSTIVE} requests whose subsets can be compared"
        )

    requests = list(backend_of(problem).listed)
    z3 = Z3Optimum(problem, run.pool.deadline)
    for size in range(len(requests) + 1):
        for chosen in combinations(requests, size):
            run.pool.check_time()
            difference = _difference(problem, chosen, z3)
            if difference:
                coverage = Coverage(Games(f"one set of requests of {backend_of(problem).words()}"))
                return run.verdict(REFUTED, coverage, reason=difference)
        run.finished = partial(
            run.coverage, games_on(problem, f"the sets of at most {size} requests of ").only()
        )
    return run.verdict(
        HOLDS, run.coverage(games_on(problem, f"all {2 ** len(requests):,} sets of requests of "))
    )


def _difference(problem: Problem, requests: Iterable[Request], z3: Z3Optimum) -> str:
    """Say how the fast code differs from Z3 on one set. The text is empty if it does not."""
    chosen = backend_of(problem).checked_set(requests)
    truth = z3.opt(chosen)
    fast = problem.opt(chosen)
    solution = problem.optimum(chosen)

    # A set is feasible exactly if its optimum is its whole profit.
    is_optimal = sum(map(problem.profit, solution)) == truth == z3.opt(solution)
    if (
        fast == truth
        and is_optimal
        and solution <= chosen
        and len(problem.schedule(solution)) == len(solution)
    ):
        return ""
    return f"Z3 finds OPT = {truth} for {chosen}, the fast code {fast} with {solution}"


class Z3Referee:
    """Confirms the scores of the games on one problem."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self._z3 = Z3Optimum(problem, deadline)
        # So many requests are confirmed where not all games need to be. A user's own OPT is never trusted.
        has_own_opt = backend_of(problem).overridden & {"opt", "optimum"}
        self.patience = math.inf if has_own_opt else _PATIENCE

    def confirm(self, game: Game, measure: Measure) -> str:
        """Raise unless the scores are right, and say what was confirmed."""
        opt = self._z3.opt(game.requests)
        error = game.eta
        if measure is measures.eta:
            error = self._z3.opt(set(game.prediction) ^ set(game.requests))
        if (opt, error) != (game.opt, game.eta):
            raise AdvgameError(
                f"Z3 finds OPT, η = {opt, error}, but the fast code {game.opt, game.eta}, "
                f"on {game.instance!r}"
            )
        return "OPT and η confirmed by Z3" if measure is measures.eta else "OPT confirmed by Z3"

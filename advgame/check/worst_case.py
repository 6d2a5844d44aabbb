"""The exact ratio of an algorithm on a small problem."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..claims.worst_case import WorstCase
from ..conflict.check.scope import PredictionLike
from ..errors import LimitReached
from ..game.loading import AlgorithmLike
from ..game.measures import MeasureLike
from ..game.problem import AnyProblem, search_for
from ..search.questions import Narrowing
from ..search.run import Run
from ..util.defaults import DEFAULT_TIMEOUT
from ..util.limits import Progress
from ..util.values import Request


def worst_case(
    algorithm: AlgorithmLike,
    problem: AnyProblem,
    *,
    prediction: PredictionLike | Any = None,
    max_requests: int | None = None,
    max_predicted: int | None = None,
    among: Iterable[Request] | None = None,
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    workers: int | None = None,
    progress: Progress | None = None,
) -> WorstCase:
    """Find the worst ALG / OPT on every prediction, input and order, by running the algorithm's code.

    If the requests of an ``OnlineProblem`` can repeat, inputs of any length are covered unless
    ``max_requests`` is given. It raises ``LimitReached`` wherever ``verify`` would answer "unknown".

    Args:
        algorithm: The algorithm, or its name.
        problem: The problem.
        prediction: The one prediction to cover, as a set of requests, or "perfect" or "none". In an
            ``OnlineProblem`` it is any value, and "perfect" covers the inputs with the error 0.
        max_requests: Cover only inputs with at most this many requests.
        max_predicted: Cover only predictions with at most this many requests.
        among: Cover only games in which no other requests than these arrive or are predicted.
        error: The error measure by which ``by_eta`` is keyed, or its name.
        timeout: The seconds after which it gives up, or None for no limit.
        workers: The number of processes. By default there is one for each core, up to eight.
        progress: It is called with what is being done, and with the share of that which is done.

    >>> from advgame import IntervalScheduling
    >>> worst_case("greedy", IntervalScheduling(3)).ratio
    Fraction(1, 3)
    >>> worst_case("break-even", OnlineProblem.named("ski-rental", 4)).ratio
    Fraction(7, 4)
    """
    narrowing = Narrowing(prediction, max_requests, max_predicted, among)
    with Run(timeout, workers, progress, algorithm=algorithm, problem=problem, error=error) as run:
        try:
            found: WorstCase = run.attempt(search_for(problem, "worst"), run, narrowing)
        except LimitReached as limit:
            raise LimitReached(f"the worst case is unknown: {limit}") from None
        return found

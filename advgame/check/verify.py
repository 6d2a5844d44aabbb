"""``verify`` and ``worst_case``: how does an algorithm do on every prediction, input and order?"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..claims.verdict import Verdict, WorstCase
from ..conflict.check.local_search import Start
from ..conflict.check.scope import PredictionLike
from ..conflict.problems.intervals import IntervalScheduling
from ..errors import AdvgameError, LimitReached, clip, suggest
from ..game.loading import AlgorithmLike
from ..game.measures import MeasureLike
from ..game.problem import AnyProblem, search_for
from ..search.run import Approach, Narrowing, Run
from ..util.limits import DEFAULT_TIMEOUT, SEARCH_TRIES, Progress
from ..util.values import Request

METHODS = ("auto", "code", "model", "search")


def verify(
    algorithm: AlgorithmLike,
    problem: AnyProblem | type[IntervalScheduling],
    claim: str,
    *,
    least: str | None = None,
    for_all: str | Iterable[str] | None = None,
    prediction: PredictionLike | Any = None,
    max_requests: int | None = None,
    max_predicted: int | None = None,
    among: Iterable[Request] | None = None,
    intervals: int | None = None,
    method: str = "auto",
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    workers: int | None = None,
    seed: int = 0,
    tries: int = SEARCH_TRIES,
    start_from: Start | Iterable[Start] = (),
    progress: Progress | None = None,
) -> Verdict:
    """Check that a claim is true, and that every move is legal, on every prediction, input and order.

    If the requests of an ``OnlineProblem`` can repeat, inputs of any length are covered unless
    ``max_requests`` is given. The claim must then be one inequality that is linear in ALG and OPT.

    Args:
        algorithm: The algorithm, or its name.
        problem: The problem. With ``intervals``, it is the class ``IntervalScheduling``.
        claim: The claim, as text. It may name the algorithm's parameters.
        least: The name of a constant in the claim. The verdict is for its least value from 0 upwards, which
            it has as ``least``, with a game in ``tight``. If no value will do, the claim is refuted.
        for_all: Ranges for parameters of the player or the problem, such as "0 < lam <= 1", or a list of
            such texts. Every real value in them is covered.
        prediction: The one prediction to cover, as a set of requests, or "perfect" or "none". In an
            ``OnlineProblem`` it is any value, and "perfect" covers the inputs with the error 0.
        max_requests: Cover only inputs with at most this many requests.
        max_predicted: Cover only predictions with at most this many requests.
        among: Cover only games in which no other requests than these arrive or are predicted.
        intervals: Cover any so many intervals on a path of any length. This needs a Z3 model.
        method: "code" runs the algorithm, and "model" asks Z3 about its model. "auto" runs the code
            wherever that can finish. "search" looks for a counterexample, and never finds that a claim holds.
        error: The error measure that the claim calls eta, or its name.
        timeout: The seconds after which the verdict is "unknown", or None for no limit.
        workers: The number of processes. By default there is one for each core, up to eight.
        seed: The seed of the search.
        tries: About how many games the search plays.
        start_from: Hard games of your own for the search to start from: instances, or the files of
            saved counterexamples and transcripts.
        progress: It is called with what is being done, and with the share of that which is done.

    >>> from advgame import IntervalScheduling
    >>> verify("trust", IntervalScheduling(3), "ALG >= OPT - eta").counterexample.requests
    ((1, 2), (0, 1))
    >>> verify("trust", IntervalScheduling(3), "ALG >= OPT - c*eta", least="c").least
    2
    >>> from advgame import OnlineProblem
    >>> verify("lru", OnlineProblem.named("paging", 2, pages=3), "ALG <= 2*OPT").status
    'holds'
    """
    if method not in METHODS:
        raise AdvgameError(f"method cannot be {clip(repr(method))}. {suggest(str(method), METHODS)}")
    if start_from and method != "search":
        raise AdvgameError("start_from is for the search, so it needs method=search")

    narrowing = Narrowing(prediction, max_requests, max_predicted, among)
    approach = Approach(method, intervals, seed, tries, start_from)
    with Run(
        timeout, workers, progress, method="code",
        algorithm=algorithm, problem=problem, error=error, claim=claim, least=least, for_all=for_all,
    ) as run:  # fmt: skip
        return run.decide(_search, run, "verify", narrowing, approach)


def _search(run: Run, name: str, *options: object) -> Any:
    # The class stands for the paths of every length.
    is_every_path = run.problem is IntervalScheduling and name == "verify"
    usual = search_for(IntervalScheduling(1) if is_every_path else run.problem, name)
    return (run.search_on_reals(name) or usual)(run, *options)


def worst_case(
    algorithm: AlgorithmLike,
    problem: AnyProblem,
    *,
    for_all: str | Iterable[str] | None = None,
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
        for_all: Ranges for parameters of the player or the problem, such as "0 < lam <= 1", or a list of
            such texts. Every real value in them is covered.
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
    >>> from advgame import OnlineProblem
    >>> worst_case("break-even", OnlineProblem.named("ski-rental", 4)).ratio
    Fraction(7, 4)
    """
    narrowing = Narrowing(prediction, max_requests, max_predicted, among)
    with Run(
        timeout, workers, progress, algorithm=algorithm, problem=problem, error=error, for_all=for_all
    ) as run:
        try:
            found: WorstCase = run.attempt(_search, run, "worst", narrowing)
        except LimitReached as limit:
            raise LimitReached(f"the worst case is unknown: {limit}") from None
        return found

"""One algorithm on one instance, judged through the engine. Every refutation passes through here."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeAlias

import attrs

from ..errors import AdvgameError, IllegalMove, PlayerError
from ..game.engine import Match, all_games
from ..game.instance import Instance
from ..game.measures import Measure
from ..game.players import Algorithm
from ..game.problem import AnyProblem, backend_of
from ..util.numbers import Number, tidy
from ..util.values import Request
from .claim import Claim, Values
from .expression import Undefined

Answers: TypeAlias = tuple[Any, ...]
Requests: TypeAlias = tuple[Request, ...]


class Goal(Protocol):
    """What a search looks for: values on which ``fails`` is true."""

    @property
    def variables(self) -> frozenset[str]: ...

    @property
    def uses_error(self) -> bool: ...

    def fails(self, values: Values) -> bool: ...


@attrs.frozen
class Trial:
    """Plain data on one instance. ``outcomes`` maps the algorithm's decisions to their probability.

    After a ``fault``, which is an illegal move or an exception, it has the decisions before the fault.
    """

    prediction: Any  # a tuple of requests, or any value in an OnlineProblem
    requests: Requests
    values: Values
    outcomes: dict[Answers, Number]
    fault: str = ""
    details: str = ""

    def breaks(self, goal: Goal) -> bool:
        return bool(self.fault) or goal.fails(self.values)


def values_of(
    problem: AnyProblem, requests: Sequence[Request], alg: Number, opt: Number, eta: Number
) -> Values:
    """Add to a game's scores the other numbers that a claim can speak of."""
    m, k = backend_of(problem).sizes(requests)
    return Values(alg=alg, opt=opt, eta=eta, m=m, n=len(requests), k=k)


def run_trial(algorithm: Algorithm, instance: Instance, measure: Measure) -> Trial:
    """Play the instance once for every way in which the algorithm's coins can fall."""
    # The error is the same in all these games, so it is measured once, at the end.
    match = Match(algorithm, instance, no_error)
    outcomes: dict[Answers, Number] = {}
    alg: Number = 0
    fault = ""
    details = ""
    try:
        for probability, game in all_games(match):
            answers = game.actions
            outcomes[answers] = tidy(outcomes.get(answers, 0) + probability)
            alg += probability * game.alg
    except (IllegalMove, PlayerError) as error:
        # Running out of memory is a limit of the check, and refutes nothing.
        if isinstance(error.__cause__, MemoryError):
            raise MemoryError from None
        fault = str(error)
        if isinstance(error, PlayerError):
            details = error.details
        alg, answers = _before_the_fault(match)
        outcomes = {answers: 1}

    backend = backend_of(instance.problem)
    opt, eta = backend.score(instance.prediction, instance.requests, measure)
    return Trial(
        prediction=backend.plain_prediction(instance.prediction),
        requests=instance.requests,
        values=values_of(instance.problem, instance.requests, tidy(alg), opt, eta),
        outcomes=outcomes,
        fault=fault,
        details=details,
    )


def no_error(problem: object, prediction: object, requests: object) -> int:
    return 0


def _before_the_fault(match: Match) -> tuple[Number, Answers]:
    """Return the profit and the decisions up to the last legal move."""
    if match.so_far is None:
        return 0, ()
    game = match.so_far()
    return game.alg, game.actions


def shrink(
    trial: Trial,
    retry: Callable[[Sequence[Request], Sequence[Request]], Trial | None],
    *,
    keep_prediction: bool = False,
) -> Trial:
    """Drop requests and predicted requests for as long as ``retry`` accepts a smaller instance."""
    while True:
        for prediction, requests in _smaller_instances(trial, keep_prediction):
            smaller = retry(prediction, requests)
            if smaller is not None:
                trial = smaller
                break
        else:
            return trial


def _smaller_instances(trial: Trial, keep_prediction: bool) -> Iterator[tuple[Requests, Requests]]:
    """Yield the instances that lack one request: in both sets, in the input, or in the prediction."""
    for gone in dict.fromkeys((*trial.requests, *trial.prediction)):
        requests = tuple(request for request in trial.requests if request != gone)
        prediction = tuple(request for request in trial.prediction if request != gone)
        can_leave_input = requests != trial.requests
        can_leave_prediction = prediction != trial.prediction and not keep_prediction
        if can_leave_input and can_leave_prediction:
            yield prediction, requests
        if can_leave_input:
            yield trial.prediction, requests
        if can_leave_prediction:
            yield prediction, trial.requests


def judged(claim: Claim, values: Values, where: Callable[[], object]) -> bool:
    """Tell whether the claim holds. Where it has no value, raise an error that shows the instance."""
    try:
        return claim.holds(values)
    except ZeroDivisionError:
        trouble = "divides by zero"
        advice = "Multiply out, or guard the division, as in: eta == 0 or ..."
    except Undefined as undefined:
        trouble = str(undefined)
        advice = "Guard that part, as in: OPT == 0 or ..."
    raise AdvgameError(
        f"the claim {trouble} where ALG = {values.alg}, OPT = {values.opt} and η = {values.eta}, "
        f"on {where()!r}. {advice}"
    )

"""The algorithm's machine and OPT's, side by side. All of this runs in a worker."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from ...errors import Untrustworthy
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.players import Algorithm
from ...game.problem import backend_of
from ...introspection.player_state import has_state_key
from ...util.numbers import Number, tidy
from ..problem import OnlineProblem
from ..scope import OnlineScope
from ..work_functions import WorkFunctions
from .machine import Machine

_SHORT_INPUT = 6  # requests


@attrs.frozen
class OnlineSubject:
    """All that a worker needs to know of a check."""

    algorithm: Algorithm
    scope: OnlineScope
    measure: Measure


class NumberedInput(NamedTuple):
    """A prediction and arrivals, by their numbers. After the prefix, the cycle comes ``turns`` times."""

    prediction: int
    prefix: tuple[int, ...]
    cycle: tuple[int, ...] = ()
    turns: int = 0

    @property
    def arrivals(self) -> tuple[int, ...]:
        return self.prefix + self.cycle * self.turns

    def instance(self, problem: OnlineProblem, predictions: Sequence[Any], listed: Sequence[Any]) -> Instance:
        """Look the numbers up, among the predictions and the arrivals that are listed."""
        return Instance(problem, predictions[self.prediction], [listed[each] for each in self.arrivals])


class Product:
    """The two machines of one subject.

    Attributes:
        requests: The request of each arrival.
    """

    def __init__(self, subject: OnlineSubject, *, is_blind: bool = False) -> None:
        scope = subject.scope
        self.subject = subject
        self.backend = backend_of(scope.problem)
        self.machine = Machine(
            subject.algorithm, scope, use_state_key=has_state_key(subject.algorithm), is_blind=is_blind
        )

        # Finding what can be pruned takes time, which pays only on long inputs.
        is_long = scope.longest is None or (self.backend.repeats and scope.longest > _SHORT_INPUT)
        self.work = WorkFunctions(scope.problem, scope.requests, prune=is_long)
        self.requests = list(map(self.backend.request_of, self.machine.arrivals))

    def scores(self, prediction: int, arrivals: Sequence[int]) -> tuple[int, Number, Number]:
        """Return the mix after an input, and ALG and OPT."""
        mix = self.machine.start(prediction)
        function = self.work.start
        alg: Number = 0
        opt: Number = 0
        for arrival in arrivals:
            mix, amount = self.machine.step(mix, arrival)
            function, growth = self.work.step(function, self.requests[arrival])
            alg += amount
            opt += growth
        return mix, tidy(alg), tidy(opt)

    def confirm_opt(self, arrivals: Sequence[int], opt: Number) -> None:
        """Compare OPT from the work functions with that from the dynamic program that prunes nothing."""
        if opt != self.backend.best_total([self.requests[arrival] for arrival in arrivals]):
            raise Untrustworthy(
                f"two ways of computing OPT of {self.backend.problem} disagree. Its moves() must depend on "
                "nothing but the state and the request, and treat equal states alike"
            )

    def error(self, prediction: int, arrivals: Sequence[int]) -> Number:
        sent = [self.machine.arrivals[arrival] for arrival in arrivals]
        return self.backend.error(self.machine.predictions[prediction], sent, self.subject.measure)

"""The algorithm's machine and OPT's side by side, and the search through their inputs up to a length."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from ...claims.claim import Values
from ...errors import LimitReached, Untrustworthy
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.players import Algorithm
from ...game.problem import backend_of, refuse_better_than_opt
from ...introspection.player_state import has_state_key
from ...util.numbers import Number, tidy
from ...workers.child import tell
from ..problem import OnlineProblem
from ..scope import OnlineScope
from ..work_functions import WorkFunctions
from .machine import FAULT, Machine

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


MAX_NODES = 3_000_000  # that are kept at one time


class OutOfReach(LimitReached):
    """The search has stopped at one of its limits. All that it has finished still stands."""


class _Node(NamedTuple):
    """All that decides the scores of an input and of its extensions."""

    prediction: int
    mix: int
    function: int
    alg: Number
    opt: Number
    past: Hashable  # what the error, or the rule against repeats, needs to know of the input


class BoundedSearch:
    """One search. Where time or room runs out, it raises ``OutOfReach``.

    Args:
        product: The machines.
        uses_error: Whether η is wanted. If not, it is given as 0.
        uses_length: Whether inputs of different lengths must be told apart.

    Attributes:
        finished: The length up to which all inputs have been yielded, or None before the empty ones are.
    """

    def __init__(self, product: Product, *, uses_error: bool, uses_length: bool) -> None:
        subject = product.subject
        self.finished: int | None = None
        self._product = product
        self._perfect = subject.scope.perfect
        self._uses_error = (uses_error or self._perfect) and subject.scope.has_error(subject.measure)
        self._repeats = product.backend.repeats
        self._sign = 1 if product.backend.minimizes else -1

        # An input that reaches a node again, later, has nothing new ahead of it, and less room.
        self._merges_lengths = self._repeats and not self._uses_error and not uses_length

        # Each request has as many arrivals as there are hints, and these stand together.
        hints = len(product.backend.hints or [None])
        self._same_request = [
            (2**hints - 1) << (arrival - arrival % hints) for arrival in range(len(product.requests))
        ]

    def inputs(
        self, longest: int, deadline: float, max_nodes: float = math.inf
    ) -> Iterator[tuple[NumberedInput, Values | None]]:
        """Yield one input for each node, with its values, or with None if it leads to a fault."""
        seen: set[_Node] = set()
        count = 0
        arriving = self._starts()
        for length in range(longest + 1):
            layer = {}
            for node, arrivals in arriving:
                if node in layer or node in seen:
                    continue
                layer[node] = arrivals
                yield from self._judged(node, arrivals)

                count += 1
                if count > max_nodes or len(layer) + len(seen) > MAX_NODES:
                    raise OutOfReach("the inputs are too many to tell apart. Take a smaller max_requests")
                if time.monotonic() > deadline:
                    raise OutOfReach("the time limit ran out")

            self.finished = length if layer else longest
            tell(f"inputs of up to {length} of {longest} requests are done", length / max(1, longest))
            if not layer:
                return
            if self._merges_lengths:
                seen.update(layer)
            arriving = self._successors(layer)

    def _starts(self) -> Iterator[tuple[_Node, tuple[int, ...]]]:
        machine = self._product.machine
        # A prediction that neither the algorithm nor the claim looks at changes nothing.
        are_alike = machine.is_blind and not self._uses_error
        for prediction in range(1 if are_alike else len(machine.predictions)):
            yield _Node(prediction, machine.start(prediction), self._product.work.start, 0, 0, 0), ()

    def _successors(self, layer: dict[_Node, tuple[int, ...]]) -> Iterator[tuple[_Node, tuple[int, ...]]]:
        step_algorithm = self._product.machine.step
        step_opt = self._product.work.step
        for node, before in layer.items():
            for arrival, request in enumerate(self._product.requests):
                arrivals = (*before, arrival)
                past: Hashable = 0
                if not self._repeats:
                    # The error is then given a set, so it cannot tell the orders of one input apart.
                    assert isinstance(node.past, int)
                    if node.past & self._same_request[arrival]:
                        continue
                    past = node.past | 1 << arrival
                elif self._uses_error:
                    past = arrivals

                mix, amount = step_algorithm(node.mix, arrival)
                function, growth = step_opt(node.function, request)
                alg = node.alg + amount
                yield _Node(node.prediction, mix, function, alg, node.opt + growth, past), arrivals

    def _judged(
        self, node: _Node, arrivals: tuple[int, ...]
    ) -> Iterator[tuple[NumberedInput, Values | None]]:
        error: Number = 0
        if self._uses_error:
            error = self._product.error(node.prediction, arrivals)
        if self._perfect and error != 0:
            return

        given = NumberedInput(node.prediction, arrivals)
        if node.mix == FAULT:
            yield given, None
        else:
            if self._sign * (node.alg - node.opt) < 0:
                self._product.confirm_opt(arrivals, node.opt)
                refuse_better_than_opt(self._product.backend.problem, node.alg, node.opt)
            yield given, Values(alg=node.alg, opt=node.opt, eta=error, m=0, n=len(arrivals))

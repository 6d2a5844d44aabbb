"""The inputs of an online problem up to some length, each with its OPT."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import attrs

from ...game.problem import backend_of
from ...util.numbers import Number
from ...util.values import Request
from ..backend import Arrival
from ..scope import OnlineScope
from ..work_functions import WorkFunctions


def arrivals_of(scope: OnlineScope, *, every_hint: bool) -> list[Arrival]:
    """List what the adversary can send. A hint matters only through the error, so one of them may do."""
    hints = backend_of(scope.problem).hints
    if hints is None or every_hint:
        return scope.arrivals()
    return scope.arrivals()[:: len(hints)]


@attrs.define(eq=False)
class InputNode:
    """An input, with its work ``function``. It may stand for others that have the same future."""

    arrivals: tuple[Arrival, ...]
    function: int
    opt: Number
    steps: list[InputStep] | None = None


@attrs.frozen(eq=False)
class InputStep:
    """One more arrival, and the input that it makes."""

    arrival: Arrival
    request: Request
    after: InputNode


class InputGraph:
    """Makes the inputs as they are asked for, starting from the ``empty`` one.

    Args:
        works: The work functions of the problem.
        arrivals: What the adversary can send.
        remember: What keeps two inputs apart, besides their length and OPT's future. It is "order" for
            the whole sequence, "error" for all that an error measure sees, or "nothing".
    """

    def __init__(self, works: WorkFunctions, arrivals: Sequence[Arrival], remember: str) -> None:
        self.empty = InputNode((), works.start, 0)
        self._works = works
        self._backend = backend_of(works.table.problem)
        self._arrivals = arrivals
        self._remember = remember
        self._inputs: dict[Hashable, InputNode] = {}

    def steps(self, before: InputNode) -> list[InputStep]:
        """Return the ways to go on."""
        if before.steps is None:
            request_of = self._backend.request_of
            spent = set() if self._backend.repeats else set(map(request_of, before.arrivals))
            fresh = [arrival for arrival in self._arrivals if request_of(arrival) not in spent]
            before.steps = [self.step(before, arrival) for arrival in fresh]
        return before.steps

    def step(self, before: InputNode, arrival: Arrival) -> InputStep:
        request = self._backend.request_of(arrival)
        growth = self._works.step(before.function, request)
        after = InputNode((*before.arrivals, arrival), growth.after, before.opt + growth.amount)

        key = after.function, after.opt, self._memory(after.arrivals)
        return InputStep(arrival, request, self._inputs.setdefault(key, after))

    def _memory(self, arrivals: tuple[Arrival, ...]) -> Hashable:
        if self._remember == "order":
            return arrivals
        if not self._backend.repeats:
            # The set says what may still come. An error measure sees no more than this set.
            return frozenset(arrivals)
        if self._remember == "error":
            return arrivals
        return len(arrivals)

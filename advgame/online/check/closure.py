"""Builds the graph of all inputs of any length, provided that both machines turn out to be finite."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sized

from ...errors import LimitReached
from ...search.cycles import Lasso, ScoreGraph
from ...workers.child import tell
from .machine import FAULT, Machine
from .product import NumberedInput, Product

MAX_EDGES = 5_000_000

_ENDLESS_MIXES = "the algorithm has few states, but their probabilities keep taking new values"
_ENDLESS_OPT = (
    "OPT's work functions do not close: the problem's states are endless, or drift ever further apart"
)
_LOOK_FURTHER = "If the values are many but not endless, a longer timeout lets the check look further"


class NeverCloses(LimitReached):
    """A machine has too many states, and perhaps infinitely many."""


class ProductGraph(ScoreGraph):
    """Each edge has an arrival as its label. The start of each prediction has that prediction's number.

    Attributes:
        nodes: The mix and the work function of each node.
    """

    def __init__(self, product: Product) -> None:
        machine = product.machine
        work = product.work
        super().__init__(range(len(machine.predictions)))
        arrivals = range(len(machine.arrivals))
        steps = [[machine.step(mix, arrival) for arrival in arrivals] for mix in range(len(machine.mixes))]
        growths = [[work.step(each, request) for request in product.requests] for each in range(len(work))]

        self.nodes = [(machine.start(prediction), work.start) for prediction in self.starts]
        numbers = {node: number for number, node in enumerate(self.nodes)}
        for source, (mix, function) in enumerate(self.nodes):  # the list grows as the loop goes on
            for arrival in arrivals:
                next_mix, alg = steps[mix][arrival]
                next_function, opt = growths[function][arrival]
                node = (next_mix, next_function)
                target = numbers.setdefault(node, len(self.nodes))
                if target == len(self.nodes):
                    self.nodes.append(node)
                self.add(source, target, alg, opt, arrival)

            if len(self.nodes) * len(arrivals) > MAX_EDGES:
                raise NeverCloses(f"the algorithm and OPT together have more than {len(self):,} states")

    def input_of(self, lasso: Lasso, turns: int = 0) -> NumberedInput:
        prefix = tuple(edge.label for edge in lasso.prefix)
        return NumberedInput(lasso.start, prefix, tuple(edge.label for edge in lasso.cycle), turns)


def close_machines(product: Product, patience: float) -> NumberedInput | None:
    """Find all states of both machines, or else a shortest input that leads to a fault.

    Each list is given ``patience`` seconds of the processor, and more for as long as its end draws nearer.
    """
    machine = product.machine
    fault = _close_states(machine, patience)
    if fault is not None:
        return fault

    for mix in _each_of(machine.mixes, patience, lambda: _ENDLESS_MIXES):
        for arrival in range(len(machine.arrivals)):
            machine.step(mix, arrival)

    for function in _each_of(product.work, patience, lambda: _ENDLESS_OPT):
        for request in product.work.requests:
            product.work.step(function, request)
    return None


def _close_states(machine: Machine, patience: float) -> NumberedInput | None:
    for prediction in range(len(machine.predictions)):
        if machine.start(prediction) == FAULT:
            return NumberedInput(prediction, ())

    def why_endless() -> str:
        return f"the algorithm's states do not close: {machine.growth()}"

    for state in _each_of(machine.states, patience, why_endless):
        for arrival in range(len(machine.arrivals)):
            if machine.answers(state, arrival) is None:
                *decisions, start = [earlier.call for earlier in machine.history(state)]
                return NumberedInput(
                    start.prediction, (*(call.arrival for call in reversed(decisions)), arrival)
                )
    return None


def _each_of(growing: Sized, patience: float, why_endless: Callable[[], str]) -> Iterator[int]:
    """Count through a list that grows meanwhile. Time is that of the processor, so load does not matter."""
    done = 0
    waiting_before = None
    next_look = time.process_time() + patience / 2
    while done < len(growing):
        yield done
        done += 1

        if time.process_time() > next_look:
            waiting = len(growing) - done
            tell(f"{done:,} states are done, and {waiting:,} more are known")
            if waiting_before is not None and waiting >= waiting_before:
                raise NeverCloses(f"{why_endless()}. {_LOOK_FURTHER}")
            waiting_before = waiting
            next_look = time.process_time() + patience / 2

"""Searches a state graph for one prediction at a time, by dynamic programming over all inputs at once.

An input is a set of requests, and so a mask. A *family* of inputs is one large integer, whose bit ``s``
says whether the input with the mask ``s`` is in it. Adding request ``i`` to inputs that lack it adds
``2**i`` to their masks, which shifts the family by as much.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ....claims.claim import Values
from ....claims.trial import Goal
from ....game.measures import Measure, apply_measure, eta
from ....util.numbers import Number, bits
from ...problems.universe import Universe
from ..scope import Scope
from .state_graph import TICK, GraphNode, GraphWitness, StateGraph

MAX_BITSET_REQUESTS = 22

_ONLY_THE_EMPTY_INPUT = 1


class _InputClass(NamedTuple):
    """The inputs on which OPT, the number of requests and the number of lengths have these values."""

    opt: int
    n: int
    k: int
    family: int


class BitsetQuery:
    """Serves all graphs of one stage."""

    def __init__(self, universe: Universe, scope: Scope, measure: Measure, goal: Goal) -> None:
        self._universe = universe
        self._scope = scope
        self._measure = measure
        self._all = (1 << (1 << universe.size)) - 1
        self._without = [self._lacking(index) for index in range(universe.size)]
        self.aim(goal)

        by_opt = self._by_opt()
        self._classes = self._input_classes(by_opt)
        self._in_scope = sum(each.family for each in self._classes)

        # η is OPT of the requests that are predicted wrongly, so for the empty prediction it is OPT.
        self._eta_prediction = 0
        self._by_eta: dict[Number, int] = dict(by_opt.items())

        self._outcomes_are_for: tuple[StateGraph, int] | None = None
        self._outcomes: dict[Number | None, int] = {}

    def aim(self, goal: Goal) -> None:
        """Take a goal with the same variables as the last, or note that the goal has changed."""
        self._goal = goal
        self._failing: dict[tuple[Number, Number], int] = {}

    def _lacking(self, index: int) -> int:
        """Return the family of all inputs without a request."""
        family = (1 << (1 << index)) - 1
        width = 2 << index
        while width < 1 << self._universe.size:
            family |= family << width
            width *= 2
        return family

    def _family(self, masks: Iterable[int]) -> int:
        table = bytearray((1 << self._universe.size) // 8 + 1)
        for mask in masks:
            table[mask >> 3] |= 1 << (mask & 7)
        return int.from_bytes(table, "little")

    def _by_opt(self) -> dict[int, int]:
        """An input has the profit of the best feasible set that it contains."""
        by_profit: dict[int, list[int]] = defaultdict(list)
        for mask, profit in self._universe.feasible.items():
            by_profit[profit].append(mask)

        families = {}
        better = 0
        for profit in sorted(by_profit, reverse=True):
            supersets = self._family(by_profit[profit])
            for index, without in enumerate(self._without):
                supersets |= (supersets & without) << (1 << index)
            families[profit] = supersets & ~better
            better |= supersets
        return families

    def _by_count(self, groups: Iterable[Iterable[int]]) -> dict[int, int]:
        """Sort all inputs by how many of the groups of requests they meet."""
        counts = [self._all]
        for group in groups:
            missing = self._all
            for index in group:
                missing &= self._without[index]
            pairs = zip([*counts, 0], [0, *counts], strict=True)
            counts = [(same & missing) | (one_fewer & ~missing) for same, one_fewer in pairs]
        return dict(enumerate(counts))

    def _input_classes(self, by_opt: dict[int, int]) -> list[_InputClass]:
        """Sort the inputs in scope by all that the goal asks about them, but for the error."""
        requests = self._universe.requests
        limit = self._scope.max_requests

        by_n = {0: self._all}
        if "n" in self._goal.variables or limit is not None:
            by_n = self._by_count([index] for index in range(len(requests)))

        by_k = {0: self._all}
        if "k" in self._goal.variables:
            by_length = defaultdict(list)
            for index, (start, end) in enumerate(requests):
                by_length[end - start].append(index)
            by_k = self._by_count(by_length.values())

        classes = [
            _InputClass(opt, n, k, with_opt & with_n & with_k)
            for opt, with_opt in by_opt.items()
            for n, with_n in by_n.items()
            for k, with_k in by_k.items()
            if limit is None or n <= limit
        ]
        return [each for each in classes if each.family]

    def _failing_inputs(self, alg: Number, error: Number) -> int:
        """Return the inputs on which the goal fails, if they give this profit and this error."""
        if (alg, error) not in self._failing:
            m = self._universe.problem.m
            failing = 0
            for opt, n, k, family in self._classes:
                # What an algorithm holds is feasible, so no game has ALG > OPT.
                if alg <= opt and self._goal.fails(Values(alg, opt, error, m, n, k)):
                    failing |= family
            self._failing[alg, error] = failing
        return self._failing[alg, error]

    def _by_error(self, prediction: int, inputs: int) -> dict[Number, int]:
        """Sort at least these inputs by their error."""
        if not self._goal.uses_error:
            return {0: self._all}
        if self._measure is not eta:
            return self._by_calling_the_measure(prediction, inputs)

        # A request that changes sides in the prediction swaps the inputs that have it with those that do not.
        for index in bits(self._eta_prediction ^ prediction):
            without = self._without[index]
            width = 1 << index
            self._by_eta = {
                error: ((family & without) << width) | ((family >> width) & without)
                for error, family in self._by_eta.items()
            }
        self._eta_prediction = prediction
        return self._by_eta

    def _by_calling_the_measure(self, prediction: int, inputs: int) -> dict[Number, int]:
        universe = self._universe
        predicted = universe.as_set(prediction)
        by_error = defaultdict(list)
        for mask, digit in enumerate(reversed(f"{inputs:b}")):
            if digit == "1":
                error = apply_measure(self._measure, universe.problem, predicted, universe.as_set(mask))
                by_error[error].append(mask)
        return {error: self._family(masks) for error, masks in by_error.items()}

    def _inputs_by_node(self, graph: StateGraph, prediction: int) -> dict[GraphNode, int]:
        """Find, for each node, the inputs that end there in some order."""
        without = self._without
        ending = {graph.nodes[0]: _ONLY_THE_EMPTY_INPUT}
        for node in graph.nodes:  # every move into a node comes from an earlier one
            family = ending.get(node)
            if not family:
                continue

            for index, (known, true) in node.self_loops:
                if prediction & known == true:
                    family |= (family & without[index]) << (1 << index)
            ending[node] = family

            for index, (known, true), target in node.moves:
                if prediction & known == true:
                    moved = family if index == TICK else (family & without[index]) << (1 << index)
                    ending[target] = ending.get(target, 0) | moved
        return ending

    def _inputs_by_profit(self, graph: StateGraph, prediction: int) -> dict[Number | None, int]:
        """Predictions that differ only where the graph does not ask have the same games."""
        wanted = (graph, prediction & graph.asked)
        if self._outcomes_are_for != wanted:
            self._outcomes_are_for = wanted
            self._outcomes = {}
            for node, family in self._inputs_by_node(graph, prediction).items():
                self._outcomes[node.alg] = self._outcomes.get(node.alg, 0) | family
        return self._outcomes

    def find(self, graph: StateGraph, prediction: int) -> GraphWitness | None:
        """Find a game with this prediction that ends in a fault, or on which the goal fails."""
        outcomes = self._inputs_by_profit(graph, prediction)
        allowed = self._in_scope
        may_fault = allowed
        if self._scope.perfect:
            # The only input is the prediction, but a fault can end the game on a prefix of it.
            allowed &= 1 << prediction
            may_fault = self._prefixes(graph, prediction) if allowed else 0

        faults = outcomes.get(None, 0) & may_fault
        if faults:
            return self._witness(graph, prediction, None, faults)

        profits = {alg: family & allowed for alg, family in outcomes.items() if alg is not None}
        reached = 0
        for family in profits.values():
            reached |= family

        for error, with_error in self._by_error(prediction, reached).items():
            for alg, family in profits.items():
                failing = self._failing_inputs(alg, error)
                if failing and family & with_error & failing:
                    return self._witness(graph, prediction, alg, family & with_error & failing)
        return None

    def _prefixes(self, graph: StateGraph, whole: int) -> int:
        """Return the sets with which an input can begin, in an order that the rules allow."""
        prefixes = 0
        for passed, passed_next in pairwise(graph.passed):
            family = 1 << (whole & passed)
            for index in bits(whole & passed_next & ~passed):
                family |= family << (1 << index)
            prefixes |= family
        return prefixes

    def _witness(self, graph: StateGraph, prediction: int, alg: Number | None, found: int) -> GraphWitness:
        """Walk back to the root from the first input that was found."""
        ending = self._inputs_by_node(graph, prediction)
        rest = next(bits(found))
        node = next(node for node, family in ending.items() if node.alg == alg and family >> rest & 1)

        backwards = []
        while rest:
            index, node = _step_back(ending, node, rest, prediction)
            if index != TICK:
                backwards.append(index)
                rest ^= 1 << index
        return GraphWitness(prediction, backwards[::-1])


def _step_back(
    ending: dict[GraphNode, int], node: GraphNode, arrived: int, prediction: int
) -> tuple[int, GraphNode]:
    """Find the last request of an input that ends at a node, and the node before it."""
    steps = [(index, part, node) for index, part in node.self_loops]
    for source in ending:
        steps += [(index, part, source) for index, part, target in source.moves if target is node]

    for index, part, source in steps:
        bit = 0 if index == TICK else 1 << index
        if part.contains(prediction) and arrived & bit == bit and ending[source] >> (arrived ^ bit) & 1:
            return index, source
    raise AssertionError("an input of the family has no path")

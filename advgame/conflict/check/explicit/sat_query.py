"""Searches a state graph for a whole cube of predictions at once, with Z3.

Z3 picks a prediction, an input, and a node at which the game stops. The first query asks only that these
fit the node's summary. Every real game does, so if that query is unsatisfiable, no game breaks the goal.
Otherwise the paths are added: each node on the way has a move into it and at most one way out, so the chosen
moves form one path, and each request of the input is a move or a self-loop on it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ....claims.trial import Goal
from ....errors import LimitReached
from ....game import measures
from ....game.measures import Measure
from ....search.formula import FALSE, TRUE, Formula, Session
from ....util.numbers import Number, bits
from ...problems.intervals import IntervalScheduling
from .. import claim_encoding as encoding
from .. import claim_encoding as unary
from ..claim_encoding import UnaryInt
from ..scope import Scope
from .lazy_prediction import Cube
from .state_graph import TICK, GraphNode, GraphWitness, StateGraph


class Summary(NamedTuple):
    """Four sets of requests, as masks. The first two are true on every path, and the last two on some.

    Attributes:
        predicted: The requests that every path to the node takes to be predicted.
        unpredicted: The requests that every path takes not to be predicted.
        may_hit: The requests that can have arrived on some path, if they are predicted.
        may_miss: The requests that can have arrived on some path, if they are not predicted.
    """

    predicted: int = 0
    unpredicted: int = 0
    may_hit: int = 0
    may_miss: int = 0

    def after_move(self, bit: int, cube: Cube) -> Summary:
        """Return the summary after a move, which the path can take only for predictions in the cube."""
        return Summary(
            predicted=self.predicted | cube.true,
            unpredicted=self.unpredicted | cube.false,
            may_hit=self.may_hit | (bit & ~cube.false),
            may_miss=self.may_miss | (bit & ~cube.true),
        )

    def after_self_loops(self, node: GraphNode) -> Summary:
        """A game need not take a self-loop, so one adds to what may have arrived, and assumes nothing."""
        may_hit = self.may_hit
        may_miss = self.may_miss
        for index, (known, true) in node.self_loops:
            bit = 1 << index
            if true & bit or not known & bit:
                may_hit |= bit
            if not true & bit:
                may_miss |= bit
        return Summary(self.predicted, self.unpredicted, may_hit, may_miss)

    def join(self, other: Summary) -> Summary:
        """Return what is true whichever of two ways was taken."""
        return Summary(
            predicted=self.predicted & other.predicted,
            unpredicted=self.unpredicted & other.unpredicted,
            may_hit=self.may_hit | other.may_hit,
            may_miss=self.may_miss | other.may_miss,
        )


def summarize(graph: StateGraph) -> dict[GraphNode, Summary]:
    """Give each node the summary of the games that end there."""
    summaries = {graph.nodes[0]: Summary()}
    for node in graph.nodes:  # every move into a node comes from an earlier one
        here = summaries[node].after_self_loops(node)
        summaries[node] = here
        for index, cube, target in node.moves:
            there = here.after_move(0 if index == TICK else 1 << index, cube)
            if target in summaries:
                there = there.join(summaries[target])
            summaries[target] = there
    return summaries


ENCODED_MEASURES = (measures.eta, measures.hamming, measures.false_positives, measures.false_negatives)


class SatQuery:
    """The formula of one graph and one cube."""

    def __init__(self, graph: StateGraph, cube: Cube, scope: Scope, measure: Measure) -> None:
        self._graph = graph
        self._universe = graph.universe
        self._scope = scope
        self._measure = measure
        self._formula = formula = Formula()

        indices = range(self._universe.size)
        self._predicted = [self._is_predicted(cube, index) for index in indices]
        self._arrives = self._predicted if scope.perfect else [formula.boolean() for _ in indices]
        if scope.max_requests is not None:
            formula.require(formula.at_most(scope.max_requests, self._arrives))
        if scope.max_predicted is not None:
            formula.require(formula.at_most(scope.max_predicted, self._predicted))

        self._stops_at = {node: formula.boolean() for node in graph.nodes}
        self._takes: dict[GraphNode, list[str]] = {}  # a variable for each move, once the paths are encoded
        self._conditions: dict[Cube, str] = {}
        self._quantities: dict[str, UnaryInt] = {}
        self._encode_summaries()
        self._session = Session(formula, "QF_FD")

    def _is_predicted(self, cube: Cube, index: int) -> str:
        if cube.true >> index & 1:
            return TRUE
        if cube.false >> index & 1:
            return FALSE
        return self._formula.boolean()

    def _condition(self, cube: Cube) -> str:
        """Return the term that says that the prediction is in the cube."""
        if cube not in self._conditions:
            terms = [self._predicted[index] for index in bits(cube.true)]
            terms += [self._formula.no(self._predicted[index]) for index in bits(cube.false)]
            self._conditions[cube] = self._formula.all(terms)
        return self._conditions[cube]

    def _encode_summaries(self) -> None:
        formula = self._formula
        everything = self._universe.everything
        unpredicted = list(map(formula.no, self._predicted))
        no_hit = [formula.no(formula.all(pair)) for pair in zip(self._arrives, self._predicted, strict=True)]
        no_miss = [formula.no(formula.all(pair)) for pair in zip(self._arrives, unpredicted, strict=True)]

        for node, summary in summarize(self._graph).items():
            facts = [self._arrives[index] for index in bits(node.must)]
            facts += [self._predicted[index] for index in bits(summary.predicted)]
            facts += [unpredicted[index] for index in bits(summary.unpredicted)]
            if node.alg is not None:  # after a fault, the rest of a perfect input does not get its turn
                facts += [no_hit[index] for index in bits(everything & ~summary.may_hit)]
                facts += [no_miss[index] for index in bits(everything & ~summary.may_miss)]
            formula.require(f"(=> {self._stops_at[node]} (and true {' '.join(facts)}))")

    def _encode_paths(self) -> None:
        formula = self._formula
        ways_in: dict[GraphNode, list[str]] = defaultdict(list, {self._graph.nodes[0]: [TRUE]})
        moves_on: dict[int, list[str]] = defaultdict(list)
        looping_nodes: dict[tuple[int, Cube], list[str]] = defaultdict(list)
        repeatable = 0

        for node in self._graph.nodes:
            is_here = formula.any(ways_in.pop(node))
            self._takes[node] = [formula.boolean() for _ in node.moves]
            formula.require(formula.at_most(1, [self._stops_at[node], *self._takes[node]]))
            formula.imply(self._stops_at[node], is_here)

            for (index, cube, target), move in zip(node.moves, self._takes[node], strict=True):
                ways_in[target].append(move)
                needs = [is_here]
                if index != TICK:
                    moves_on[index].append(move)
                    repeatable |= node.may & (1 << index)
                    needs += [self._arrives[index], self._condition(cube)]
                formula.require(f"(=> {move} (and {' '.join(needs)}))")
            for self_loop in node.self_loops:
                looping_nodes[self_loop].append(is_here)

        for index in bits(repeatable):  # no request comes twice
            formula.require(formula.at_most(1, moves_on[index]))
        self._place_every_request(moves_on, looping_nodes)

    def _place_every_request(
        self, moves_on: dict[int, list[str]], looping_nodes: dict[tuple[int, Cube], list[str]]
    ) -> None:
        """A request of the input is a move of the path, or a self-loop at one of its nodes."""
        formula = self._formula
        ways = [list(moves_on[index]) for index in range(self._universe.size)]
        for (index, cube), nodes in looping_nodes.items():
            ways[index].append(formula.all((self._condition(cube), formula.any(nodes))))

        # A perfect input is the whole prediction, so it may also have requests that were due after a fault.
        faults = [node for node in self._graph.nodes if node.alg is None and self._scope.perfect]
        for index, arrives in enumerate(self._arrives):
            still_due = (node for node in faults if not self._graph.passed[node.clock] >> index & 1)
            cut_short = formula.any(self._stops_at[node] for node in still_due)
            formula.imply(arrives, cut_short, *ways[index])

    def _encode_quantities(self, goal: Goal) -> dict[str, UnaryInt]:
        quantities = {"opt": self._opt(self._arrives)}
        if goal.uses_error:
            quantities["eta"] = self._error()
        if "n" in goal.variables:
            quantities["n"] = unary.count(self._formula, self._arrives)
        if "k" in goal.variables:
            quantities["k"] = encoding.distinct_lengths(self._formula, self._universe.requests, self._arrives)
        return quantities

    def _error(self) -> UnaryInt:
        if self._measure not in ENCODED_MEASURES:
            raise LimitReached("Z3 cannot compute this error measure, which limits how far it is checked")

        formula = self._formula
        wrong = list(map(formula.differ, self._predicted, self._arrives))
        if self._measure is measures.eta:
            return self._opt(wrong)
        if self._measure is measures.false_positives:
            wrong = [formula.all(pair) for pair in zip(wrong, self._predicted, strict=True)]
        elif self._measure is measures.false_negatives:
            wrong = [formula.all(pair) for pair in zip(wrong, self._arrives, strict=True)]
        return unary.count(formula, wrong)

    def _opt(self, present: Sequence[str]) -> UnaryInt:
        universe = self._universe
        if isinstance(universe.problem, IntervalScheduling):  # it has an encoding that is far smaller
            return encoding.opt_of_intervals(self._formula, universe.requests, universe.weights, present)
        return encoding.opt_of_feasible_sets(self._formula, universe.feasible, present)

    def find(self, goal: Goal) -> GraphWitness | None:
        """Find a game that ends in a fault, or on which the goal fails.

        Each call adds to the formula, so a later goal must fail only where this one does.
        """
        self._require_failure(goal)
        if not self._takes:
            if not self._session.satisfiable():
                return None
            self._encode_paths()
        return self._witness() if self._session.satisfiable() else None

    def _require_failure(self, goal: Goal) -> None:
        formula = self._formula
        if not self._quantities:
            self._quantities = self._encode_quantities(goal)

        stops_by_profit: dict[Number | None, list[str]] = defaultdict(list)
        for node, stops in self._stops_at.items():
            stops_by_profit[node.alg].append(stops)

        cases = []
        for alg, all_stops in stops_by_profit.items():
            fails = TRUE
            if alg is not None:
                fails = encoding.fails(formula, goal, alg, self._scope.problem.m, self._quantities)
            cases.append(formula.all((formula.any(all_stops), fails)))
        formula.require(formula.any(cases))

    def _witness(self) -> GraphWitness:
        prediction = self._mask(self._predicted)
        path = self._path()
        waiting = self._mask(self._arrives)
        for index, _ in path:
            if index != TICK:
                waiting &= ~(1 << index)

        # Each request that is no move comes at the first node where it is a self-loop.
        order = []
        for index, node in path:
            if index != TICK:
                order.append(index)
            for looping, cube in node.self_loops:
                if waiting >> looping & 1 and cube.contains(prediction):
                    order.append(looping)
                    waiting ^= 1 << looping
        return GraphWitness(prediction, order)

    def _mask(self, terms: Sequence[str]) -> int:
        return sum(1 << index for index, term in enumerate(terms) if self._session.true(term))

    def _path(self) -> list[tuple[int, GraphNode]]:
        """List the nodes that Z3 has chosen, each after the request that leads to it."""
        node = self._graph.nodes[0]
        path = [(TICK, node)]
        while taken := self._mask(self._takes[node]):
            index, _, node = node.moves[next(bits(taken))]
            path.append((index, node))
        return path

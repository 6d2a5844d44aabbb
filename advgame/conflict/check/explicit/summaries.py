"""What is true of all games that reach a node. This data-flow analysis lets Z3 do without the paths."""

from __future__ import annotations

from typing import NamedTuple

from .lazy_prediction import Cube
from .state_graph import TICK, GraphNode, StateGraph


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

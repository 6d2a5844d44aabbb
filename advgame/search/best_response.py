"""The algorithm that does best on average, when it knows the distribution from which the input is drawn.

No randomized algorithm does better than the best deterministic one, since it is a mixture of those. And a
deterministic one is just an answer to the last request of each prefix of an input.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from ..errors import LimitReached
from ..util.numbers import Number
from ..util.values import Action

MAX_PAIRS = 2_000_000  # of a prefix and a state

# Given a state and an arrival, it lists each action with the next state and the gain. A cost is a loss.
Moves: TypeAlias = Callable[[Any, Any], Sequence[tuple[Action, Hashable, Number]]]


class PrefixTree:
    """The prefixes of some inputs, by number. The empty one is 0, and each comes after its parent.

    Attributes:
        arrivals: The last arrival of each prefix.
        parents: The number of each prefix without that arrival.
        weights: A whole multiple of the probability that the input starts with each prefix.
    """

    def __init__(self) -> None:
        self.arrivals: list[Any] = [None]
        self.parents = [0]
        self.weights = [0]
        self._numbers: dict[tuple[int, Any], int] = {}

    @property
    def nodes(self) -> range:
        """The prefixes that are not empty."""
        return range(1, len(self.parents))

    def add(self, arrivals: Iterable[Any], weight: int) -> list[int]:
        """Add an input, and return the numbers of its prefixes."""
        path = []
        parent = 0
        for arrival in arrivals:
            node = self._numbers.setdefault((parent, arrival), len(self.parents))
            if node == len(self.parents):
                self.arrivals.append(arrival)
                self.parents.append(parent)
                self.weights.append(0)
            self.weights[node] += weight
            path.append(node)
            parent = node
        return path

    def paths(self) -> Iterator[tuple[int, dict[Any, int]]]:
        """Yield each prefix with the shorter ones, by their last arrivals. No input may repeat an arrival."""
        children: list[list[int]] = [[] for _ in self.parents]
        for node in self.nodes:
            children[self.parents[node]].append(node)

        path: dict[Any, int] = {}
        stack = [(child, 0) for child in children[0]]
        while stack:
            node, depth = stack.pop()
            while len(path) > depth:
                path.popitem()
            yield node, path
            path[self.arrivals[node]] = node
            stack += [(child, depth + 1) for child in children[node]]


def expectimax(tree: PrefixTree, start: Hashable, moves: Moves) -> dict[int, Action]:
    """The best answer at each prefix. Inputs may be long, so the tree is walked without recursion."""
    moves = functools.cache(moves)
    ahead = _reachable(tree, start, moves)

    def worth(node: int, move: tuple[Action, Hashable, Number]) -> Number:
        _, after, gain = move
        return tree.weights[node] * gain + ahead[node][after]

    # Backwards, so that a prefix has the gains of all its children before its parent asks for them.
    for node in reversed(tree.nodes):
        before = ahead[tree.parents[node]]
        for state in before:
            before[state] += max(worth(node, move) for move in moves(state, tree.arrivals[node]))

    answers = {}
    states = {0: start}
    for node in tree.nodes:
        options = moves(states[tree.parents[node]], tree.arrivals[node])
        answers[node], states[node], _ = max(options, key=functools.partial(worth, node))
    return answers


def _reachable(tree: PrefixTree, start: Hashable, moves: Moves) -> list[dict[Hashable, Number]]:
    """For each prefix, the states that it can lead to. Each has room for what can still be gained there."""
    ahead: list[dict[Hashable, Number]] = [{start: 0}]
    pairs = 0
    for node in tree.nodes:
        before = ahead[tree.parents[node]]
        ahead.append({after: 0 for state in before for _, after, _ in moves(state, tree.arrivals[node])})
        pairs += len(ahead[node])
        if pairs > MAX_PAIRS:
            raise LimitReached(
                f"the best algorithm depends on more than {MAX_PAIRS:,} pairs of a prefix and a state. "
                "Check a smaller problem"
            )
    return ahead

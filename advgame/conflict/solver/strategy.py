"""What a worker does for ``solve``: it searches some predictions, and writes a winning strategy out."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...claims.case_tree import Leaf
from ...game.measures import measure_name
from ...game.problem import backend_of
from ..problems.position import Accept, ConflictPosition
from .certificate_checker import check_certificate
from .certificates import Scores, StrategyCertificate, StrategyNode

if TYPE_CHECKING:
    from .minimax import Minimax


class Win(NamedTuple):
    """The adversary wins with so many ``requests``, given the ``prediction``, which is a mask."""

    requests: int
    prediction: int


def quickest_win(minimax: Minimax, predictions: Sequence[int], budget: int) -> Win | None:
    """Find the fewest requests that win within the budget, and the first prediction with which they do."""
    best = None
    for prediction in predictions:
        if budget < 0:
            break
        minimax.aim(prediction)
        if minimax.wins(0, 0, budget):
            best = Win(minimax.fewest(0, 0, budget), prediction)
            budget = best.requests - 1
    return best


def certificate_of(minimax: Minimax, win: Win, nodes: Sequence[StrategyNode]) -> StrategyCertificate:
    return StrategyCertificate(
        problem=minimax.problem,
        prediction=tuple(minimax.universe.members(win.prediction)),
        claim=minimax.claim.text,
        error=measure_name(minimax.measure),
        nodes=nodes,
    )


def checked_strategy(minimax: Minimax, win: Win) -> tuple[list[StrategyNode], list[Leaf]]:
    """Write the winning strategy out, and have the independent checker accept it."""
    minimax.aim(win.prediction)
    writer = _Writer(minimax, win)
    writer.number_of(0, backend_of(minimax.problem).start_position())

    certificate = certificate_of(minimax, win, writer.nodes)
    leaves = check_certificate(certificate, minimax.measure, "the solver's own certificate")
    return writer.nodes, leaves


class _Writer:
    """Follows the strategy through all answers. Games that reach the same position share its node."""

    def __init__(self, minimax: Minimax, win: Win) -> None:
        self.minimax = minimax
        self.win = win
        self.nodes: list[StrategyNode] = []
        self.numbers: dict[Hashable, int] = {}

    def number_of(self, shown: int, position: ConflictPosition) -> int:
        key = shown, position.key()
        if key not in self.numbers:
            # A node takes its number before its children do, so that the root is the first.
            number = len(self.nodes)
            self.numbers[key] = number
            self.nodes.append(StrategyNode())
            self.nodes[number] = self.node(shown, position)
        return self.numbers[key]

    def node(self, shown: int, position: ConflictPosition) -> StrategyNode:
        minimax = self.minimax
        universe = minimax.universe
        holding = minimax.holdings.number(position)
        index = minimax.next_request(shown, holding, self.win.requests)
        if index is None:
            prediction = universe.as_set(self.win.prediction)
            opt, eta = backend_of(minimax.problem).score(prediction, universe.members(shown), minimax.measure)
            return StrategyNode(scores=Scores(position.value, opt, eta))

        request = universe.requests[index]
        shown |= 1 << index
        branches: dict[Accept | None, int] = {}
        for option in minimax.holdings.options[holding][index]:
            after = position.copy()
            after.apply(request, option.answer)
            branches[option.answer] = self.number_of(shown, after)
        branches[None] = self.number_of(shown, position)
        return StrategyNode(request, branches)

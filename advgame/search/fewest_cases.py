"""The search for a lower bound with the fewest cases.

A node is an input with the *set* of positions that the algorithm may be in. The adversary sends a request
without looking, or splits the set by one question, or stops if the claim fails in every position. Each stop
is a case. A split is free if a symmetry of the prediction and the input maps one side into the other.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, Self

import attrs

from ..claims.claim import Claim, Values
from ..errors import LimitReached, Untrustworthy
from ..util.values import Request, spelled
from ..workers.payload import Payload
from .run import Run


class Symmetry(NamedTuple):
    """The images of the ``points``, such as the leaves of a star, and those of the ``requests``."""

    points: Mapping[Any, Any]
    requests: Mapping[Request, Request]


@attrs.frozen
class Argument:
    """A proof. It ``sends`` some requests, and then stops with one of the ``ends``, or asks a ``question``.

    The question is a request that may be held, or a state that the algorithm may be in. With a ``symmetry``
    one answer has no argument of its own, since the image of the other one serves.
    """

    sends: tuple[Any, ...] = ()
    ends: frozenset[Values] = frozenset()
    question: Any = None
    yes: Argument | None = None
    no: Argument | None = None
    symmetry: Symmetry | None = None

    @property
    def cases(self) -> int:
        return sum(side.cases for side in (self.yes, self.no) if side is not None) or 1

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _content(self) -> object:
        """What a fingerprint sees. Unlike ``repr``, it does not depend on the hash seed."""
        return spelled((self.sends, self.question)), [
            side and Argument._content(side) for side in (self.yes, self.no)
        ]


class CaseBoard(ABC):
    """One game as this search sees it. Inputs and positions are any hashable values."""

    empty: Hashable  # the input before the first request
    start: Hashable  # the algorithm's position then

    @abstractmethod
    def steps(self, so_far: Any) -> Iterable[tuple[Any, Hashable]]:
        """Each thing that can be sent, with the input that it makes."""

    @abstractmethod
    def answers(self, position: Any, arrival: Any) -> Iterable[Hashable]:
        """The position after each legal answer."""

    @abstractmethod
    def is_lost(self, so_far: Any, position: Any, room: int) -> bool:
        """Whether an adversary that sees everything breaks the claim with at most ``room`` more requests."""

    @abstractmethod
    def questions(self, so_far: Any, positions: frozenset[Any]) -> Iterable[tuple[Any, frozenset[Any]]]:
        """Each question, with the positions in which the answer is yes."""

    @abstractmethod
    def values(self, so_far: Any, position: Any) -> Values:
        """The scores, if the game ends here."""

    def symmetry(self, so_far: Any, kept: frozenset[Any], other: frozenset[Any]) -> Symmetry | None:
        """A symmetry of the prediction and the input, under which the image of one side covers the other."""
        return None


class CaseQuest(NamedTuple):
    """What a kind of problem brings to the search.

    Attributes:
        board: In a worker, it makes the board from the payload's cargo, the claim and a prediction.
        payload: The cargo, packed.
        predictions: Those of the scope, in batches, unless only one of them matters.
        place: The problem in words.
        points: What its symmetries move, as a noun in the plural. It is empty on a path, which is mirrored.
    """

    board: Callable[[Any, Claim, Any], CaseBoard]
    payload: Payload
    predictions: Iterable[Sequence[Any]]
    place: str
    points: str = ""


def fewest_cases_in(run: Run, quest: CaseQuest, winner: Any, room: int) -> tuple[Any, Argument, str]:
    """The prediction and the proof with the fewest cases, and how far that is known."""
    best: Any = None
    minimality = "no proof with so few requests has fewer cases"
    run.pool.progress("searching for the fewest cases", None)
    try:
        for batch in chain([[winner]], quest.predictions):
            best = run.call(shortest_argument, quest.payload, quest.board, run.claim, batch, room, best)
            if best is not None and best[1].cases == 1:
                break
    except LimitReached as stop:
        if best is None or isinstance(stop, Untrustworthy):
            raise
        run.pool.cancel()
        minimality = f"another prediction may need fewer cases, since {stop}"

    if best is None:
        raise LimitReached("no adversary that asks only for the algorithm's state breaks this claim")
    return best[0], best[1], minimality


def shortest_argument(
    cargo: Any, board: Any, claim: Claim, batch: Sequence[Any], room: int, best: Any
) -> Any:
    """In a worker: the prediction and the proof with the fewest cases, given the best pair so far."""
    for prediction in batch:
        limit = math.inf if best is None else best[1].cases - 1
        if argument := _CaseSearch(board(cargo, claim, prediction)).run(room, limit):
            best = prediction, argument
    return best


class _Node(NamedTuple):
    so_far: Any
    positions: frozenset[Any]
    room: int  # how many more requests may be sent


class _Move(NamedTuple):
    """The head of an argument, and the nodes that it leads to, by the fields in which theirs belong."""

    head: Argument
    after: Mapping[str, _Node]


class _CaseSearch:
    """Deepens on the number of cases at each node, so the first move that meets the bound is a best one."""

    def __init__(self, board: CaseBoard) -> None:
        self._board = board
        self._bounds: dict[_Node, float] = {}
        self._best: dict[_Node, _Move] = {}

    def run(self, room: int, limit: float) -> Argument | None:
        root = _Node(self._board.empty, frozenset([self._board.start]), room)
        cases = self._cases(root, limit)
        return self._argument(root, cases) if cases <= limit and cases < math.inf else None

    def _cases(self, node: _Node, limit: float) -> float:
        """The fewest cases if they are within the limit, and otherwise a lower bound that is beyond it."""
        if node not in self._bounds:
            # Looking less cannot help the adversary, so one position that escapes rules the set out.
            self._bounds[node] = 1 if self._are_lost(node, node.room) else math.inf

        while node not in self._best and self._bounds[node] <= limit and self._bounds[node] < math.inf:
            self._bounds[node] = self._attempt(node, self._bounds[node])
        return self._bounds[node]

    def _are_lost(self, node: _Node, room: int) -> bool:
        return all(self._board.is_lost(node.so_far, position, room) for position in node.positions)

    def _attempt(self, node: _Node, bound: float) -> float:
        """Keep a move that needs only so many cases. If there is none, return a higher bound."""
        least = math.inf
        for move in self._moves(node):
            cases: float = len(move.after) or 1  # Each node counts as one case until more is known.
            for after in move.after.values():
                if cases <= bound:
                    cases += self._cases(after, bound - cases + 1) - 1
            if cases <= bound:
                self._best[node] = move
                return bound
            least = min(least, cases)
        return least

    def _moves(self, node: _Node) -> Iterator[_Move]:
        board = self._board
        so_far, positions, room = node
        if self._are_lost(node, 0):
            yield _Move(Argument(ends=frozenset(board.values(so_far, each) for each in positions)), {})
            return

        for arrival, longer in board.steps(so_far):
            reached = frozenset(after for each in positions for after in board.answers(each, arrival))
            yield _Move(Argument(sends=(arrival,)), {"rest": _Node(longer, reached, room - 1)})

        for question, yes in board.questions(so_far, positions):
            sides = {"no": positions - yes, "yes": yes}
            if not all(sides.values()):
                continue
            for name, kept in sides.items():
                if symmetry := board.symmetry(so_far, kept, positions - kept):
                    yield _Move(
                        Argument(question=question, symmetry=symmetry), {name: _Node(so_far, kept, room)}
                    )
            yield _Move(
                Argument(question=question), {name: _Node(so_far, sides[name], room) for name in sides}
            )

    def _argument(self, node: _Node, cases: float) -> Argument:
        """Write a best proof out. Each part takes as few requests as its number of cases allows."""
        tighter = (node._replace(room=room) for room in range(node.room + 1))
        head, after = self._best[next(each for each in tighter if self._cases(each, cases) <= cases)]
        parts: dict[str, Any] = {
            name: self._argument(each, self._bounds[each]) for name, each in after.items()
        }
        if head.sends:
            rest: Argument = parts["rest"]
            return attrs.evolve(rest, sends=head.sends + rest.sends)
        return attrs.evolve(head, **parts)

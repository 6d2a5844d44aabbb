"""The players that the solver finds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Self

import attrs

from ...claims.case_tree import Leaf, case_tree
from ...errors import NotApplicable
from ...game.players import Adversary, Algorithm, seat_of
from ...game.problem import backend_of
from ...util.documents import write_document
from ...util.files import PathLike
from ...util.values import Request
from ..problems.position import Accept
from .certificates import FORMAT, StrategyCertificate, certificate_to_data

if TYPE_CHECKING:
    from .minimax import Minimax


@attrs.frozen
class _Proof:
    """A certificate with its leaves. It is large and never changes, so all games share it."""

    certificate: StrategyCertificate
    leaves: Sequence[Leaf]

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _content(self) -> object:
        return self.certificate.prediction, self.certificate.nodes


class SolvedAdversary(Adversary):
    """Plays a case tree. It prints as that tree, and ``save`` writes it as a certificate."""

    def __init__(self, certificate: StrategyCertificate, leaves: Sequence[Leaf]) -> None:
        self.problem = certificate.problem
        self.prediction = certificate.prediction
        self._proof = _Proof(certificate, leaves)

    def attack(self) -> Iterator[Request]:
        nodes = self._proof.certificate.nodes
        node = nodes[0]
        while node.branches:
            held_before = list(self.accepted)
            yield node.request
            node = nodes[node.branches[self._answer_to(node.request, held_before)]]

    def _answer_to(self, request: Request, held_before: Sequence[Request]) -> Accept | None:
        """Work out from the holdings what the algorithm has just decided."""
        if request not in self.accepted:
            return None
        route = None
        if backend_of(self.problem).has_choice_of_routes:
            route = self.accepted.route(request)
        revoked = tuple(other for other in held_before if other not in self.accepted)
        return Accept(route=route, revoke=revoked)

    def possible_requests(self) -> list[Request]:
        return list(dict.fromkeys(self._proof.certificate.requests()))

    def save(self, path: PathLike) -> None:
        """Write the certificate as JSON, for ``replay``."""
        write_document(path, FORMAT, certificate_to_data(self._proof.certificate))

    def __str__(self) -> str:
        prediction = backend_of(self.problem).checked_set(self.prediction)
        return f"prediction {prediction}\n{case_tree(self._proof.leaves).text()}"


class SolvedAlgorithm(Algorithm):
    """Takes the first decision after which the adversary cannot win. Where there is none, it is greedy."""

    def __init__(self, minimax: Minimax, budget: int) -> None:
        self._minimax = minimax
        self._budget = budget

    def start(self) -> None:
        solved = self._minimax.problem
        # A user's problem has no ==, and a worker plays on a copy of it.
        if self.problem != solved and backend_of(self.problem).identity() != backend_of(solved).identity():
            raise NotApplicable(f"it was solved for {solved}, not for {self.problem}")
        self.predicted = self._minimax.universe.mask(self.prediction)
        self.shown = 0

    def decide(self, request: Request) -> bool | Accept:
        minimax = self._minimax
        minimax.aim(self.predicted)
        holding = minimax.holdings.number(seat_of(self).position)
        index = minimax.universe.requests.index(request)
        options = minimax.holdings.options[holding][index]

        # Where the search postpones blocked requests, it has allowed for this one at the game's end.
        if options or not minimax.board.postpone:
            self.shown |= 1 << index
        if not options:
            return False

        budget = max(self._budget, self.shown.bit_count())
        for answer, after in options:
            if not minimax.wins(self.shown, after, budget):
                return answer
        if not minimax.wins(self.shown, holding, budget):
            return False
        return options[0].answer

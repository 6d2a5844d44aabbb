"""Strategies as finite tables, and the players that follow them. Play begins at the row ``start``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import attrs

from ...claims.claim import Claim, Values
from ...errors import NotApplicable
from ...game.players import Adversary, Algorithm, seat_of
from ...game.problem import backend_of
from ...util.numbers import Number
from ...util.values import Action, Request, action_key, shown, spelled
from ..backend import Arrival
from ..moves import LegalMove, checked_moves, in_order
from ..problem import OnlineProblem


class Branch(NamedTuple):
    """An action of the algorithm, and the number of the row at which play goes on."""

    action: Action
    row: int


class Threat(NamedTuple):
    """What the adversary sends, by how much OPT grows with it, and the next row after each legal move."""

    arrival: Arrival
    growth: Number
    options: Sequence[LegalMove]
    rows: Sequence[int]


class _Shared:
    """A table is large and never changes, so all games share it."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _content(self) -> object:
        return spelled(attrs.astuple(self, recurse=False))  # type: ignore[arg-type]


@attrs.frozen(eq=False)
class Attack(_Shared):
    """A strategy of the adversary. It stops at a row that is None, or when the claim ``until`` fails."""

    prediction: Any
    rows: Sequence[Threat | None]
    start: int
    until: str | None = None


@attrs.frozen(eq=False)
class Policy(_Shared):
    """A strategy of the algorithm for one prediction. Each row has the answer to each arrival."""

    prediction: Any
    rows: Sequence[Mapping[Arrival, Branch]]
    start: int


@attrs.frozen(eq=False)
class Playbook(_Shared):
    """A policy for each prediction. If the claim has no error, one ignores all predictions and hints."""

    policies: Sequence[Policy]
    uses_error: bool


class TableAdversary(Adversary):
    """Follows an attack that the solver has found."""

    def __init__(self, problem: OnlineProblem, attack: Attack) -> None:
        self.problem = problem
        self.prediction = attack.prediction
        self._attack = attack

    def attack(self) -> Iterator[Arrival]:
        rows = self._attack.rows
        claim = None if self._attack.until is None else Claim(self._attack.until)
        position = seat_of(self).opponent.position
        opt: Number = 0

        threat = rows[self._attack.start]
        while threat is not None:
            if claim is not None and claim.fails(Values(alg=position.total, opt=opt, eta=0, m=0)):
                return
            yield threat.arrival

            actions = [action_key(option.action) for option in threat.options]
            taken = actions.index(action_key(seat_of(self).last_action))
            opt += threat.growth
            threat = rows[threat.rows[taken]]


class TableAlgorithm(Algorithm):
    """Follows the policies that the solver has found. Past their horizon, it takes the best single move."""

    def __init__(self, problem: OnlineProblem, playbook: Playbook) -> None:
        self._solved = backend_of(problem).identity()
        self._playbook = playbook

    def start(self) -> None:
        if backend_of(self.problem).identity() != self._solved:
            raise NotApplicable(f"it was solved for {self._solved}, not for {self.problem}")
        self.policy = self._policy_number()
        self.row: int | None = self._playbook.policies[self.policy].start

    def _policy_number(self) -> int:
        if not self._playbook.uses_error or self.problem.hints is not None:
            return 0
        for number, policy in enumerate(self._playbook.policies):
            if action_key(policy.prediction) == action_key(self.prediction):
                return number
        raise NotApplicable(f"it was not solved for the prediction {shown(self.prediction)}")

    def decide(self, request: Request) -> Action:
        backend = backend_of(self.problem)
        arrival = request
        if backend.hints is not None:
            arrival = request, self.prediction if self._playbook.uses_error else backend.hints[0]

        answers = {} if self.row is None else self._playbook.policies[self.policy].rows[self.row]
        if arrival in answers:
            action, self.row = answers[arrival]
            return action

        self.row = None
        best = min if backend.minimizes else max
        return best(
            in_order(checked_moves(self.problem, self.state, request)), key=lambda move: move.amount
        ).action

"""The record of a finished game."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import attrs

from ..conflict.problems.position import Accept
from ..conflict.problems.problem import Problem
from ..conflict.problems.schedule import ScheduleView
from ..conflict.problems.sets import Request, Route, Solution, SortedView, members_of
from ..display import Displayed
from ..online.moves import action_key
from ..util.numbers import Number, quotient
from .instance import Instance
from .problem import backend_of, in_one_moment


@attrs.frozen
class Move:
    """One request and its fate.

    ``outcome`` is "accepted", "rejected" or "blocked", and ``profit`` is what is held after this step.
    A request is blocked if there was no legal way to accept it, not even by revoking.
    """

    step: int
    request: Request
    predicted: bool
    outcome: str
    route: Route
    revoked: tuple[Request, ...]
    profit: int


class Decision(NamedTuple):
    """What an algorithm said to one request. ``route`` is None unless there was a choice."""

    request: Request
    accepted: bool
    route: Route
    revoked: tuple[Request, ...]

    @property
    def answer(self) -> bool | Accept:
        """The plainest answer that repeats this decision."""
        if self.route is None and not self.revoked:
            return self.accepted
        return Accept(route=self.route, revoke=self.revoked)


class Scored:
    """The two quotients of anything that has ``alg``, ``opt`` and ``eta``."""

    __slots__ = ()
    alg: Number
    opt: Number
    eta: Number

    @property
    def gamma(self) -> Number | None:
        """η / OPT, which is not clamped. It is None when OPT is 0."""
        return quotient(self.eta, self.opt)

    @property
    def ratio(self) -> Number | None:
        """ALG / OPT. It is None when OPT is 0."""
        return quotient(self.alg, self.opt)


@attrs.frozen(slots=False, repr=False)
class Game(Scored, Displayed):
    """A finished game, as ``play`` returns it.

    Attributes:
        algorithm: The algorithm's name.
        adversary: The adversary's name.
        problem: The problem that was played.
        prediction: The predicted requests.
        requests: The input, in its order of arrival.
        accepted: What the algorithm held at the end.
        alg: The profit of ``accepted``.
        opt: The best profit that the input allows.
        eta: The error of the prediction.
        error: The name of the measure that ``eta`` stands for.
        adaptivity: What the adversary looked at: "oblivious", "adaptive" or "plan-aware".
        seed: The seed of the coins, or None if they were enumerated.

    >>> from advgame import play
    >>> game = play("greedy", "dyadic:m=2")
    >>> [move.outcome for move in game.moves], game.ratio
    (['accepted', 'blocked', 'blocked'], Fraction(1, 2))
    """

    algorithm: str
    adversary: str
    problem: Problem
    prediction: SortedView
    requests: tuple[Request, ...]
    accepted: Solution
    alg: int
    opt: int
    eta: Number
    error: str
    adaptivity: str
    seed: int | None
    _revoked: Mapping[int, Mapping[Request, Route]] = attrs.field(hash=False)

    @property
    def instance(self) -> Instance:
        """The same input as a fixed sequence, to play other algorithms on."""
        return Instance(self.problem, self.prediction, self.requests)

    @property
    def actions(self) -> tuple[Any, ...]:
        """The algorithm's answers, one for each request."""
        return tuple(decision.answer for decision in decisions_of(self))

    @cached_property
    @in_one_moment
    def moves(self) -> tuple[Move, ...]:
        """The game step by step. It is built when first asked for."""
        backend = backend_of(self.problem)
        position = backend.start_position()
        held = ScheduleView(position)
        profit = 0

        moves = []
        for step, (request, accepted, route, revoked) in enumerate(decisions_of(self), 1):
            if accepted:
                for gone in revoked:
                    position.drop(gone)
                position.take(request, route)
                profit += backend.profit(request) - backend.value(revoked)
                outcome = "accepted"
                route = held.route(request)
            elif position.has_choice(request):
                outcome = "rejected"
            else:
                outcome = "blocked"

            predicted = request in self.prediction
            moves.append(Move(step, request, predicted, outcome, route, revoked, profit))
        return tuple(moves)

    def __repr__(self) -> str:
        return (
            f"<Game {self.algorithm} against {self.adversary}: ALG {self.alg}, OPT {self.opt}, η {self.eta}>"
        )


class Actions(tuple[Any, ...]):
    """The actions of a game. Two such tuples differ where one has False and the other 0."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and action_key(self) == action_key(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()


@attrs.frozen
class OnlineMove:
    """One step in an ``OnlineProblem``. ``alg`` and ``opt`` are the totals up to and including it.

    ``hint`` is None in a problem without hints, and ``opt`` is None where a saved game does not tell it.
    """

    step: int
    request: Request
    hint: Any
    action: Any
    amount: Number
    alg: Number
    opt: Number | None


@attrs.frozen(slots=False, repr=False)
class OnlineGame(Game):
    """A finished game of an ``OnlineProblem``. Its ``requests`` include any hints; ``accepted`` is None."""

    problem: Any
    accepted: Any
    prediction: Any = attrs.field(hash=False)
    _actions: Actions

    @property
    def actions(self) -> Actions:
        return self._actions

    @cached_property
    @in_one_moment
    def moves(self) -> tuple[OnlineMove, ...]:  # type: ignore[override]
        return tuple(each_move(self))


def each_move(game: OnlineGame) -> Iterator[OnlineMove]:
    """The moves one by one, so that showing the start of a long game costs little."""
    backend = backend_of(game.problem)
    position = backend.start_position()
    requests = list(map(backend.request_of, game.requests))
    steps = zip(game.requests, requests, game.actions, backend.opt_by_prefix(requests), strict=True)
    for step, (arrival, request, action, opt) in enumerate(steps, 1):
        hint = None if backend.hints is None else arrival[1]
        amount = position.apply(request, action).amount
        yield OnlineMove(step, request, hint, action, amount, alg=position.value, opt=opt)


# What was revoked in a game, by step, with the routes that it had.
revocations_of: Callable[[Game], Mapping[int, Mapping[Request, Route]]] = attrgetter("_revoked")


def decisions_of(game: Game) -> Iterator[Decision]:
    """The algorithm's decisions, one for each request."""
    # No request comes twice, so one was accepted exactly if it is still held or was revoked.
    revocations = revocations_of(game)
    ever_held = dict(members_of(game.accepted))
    for revoked in revocations.values():
        ever_held.update(revoked)

    for step, request in enumerate(game.requests, 1):
        yield Decision(
            request, request in ever_held, ever_held.get(request), tuple(revocations.get(step, ()))
        )

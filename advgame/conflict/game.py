"""A game of a conflict problem: the algorithm's seat, the table, and the record."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn, TypeAlias

import attrs

from ..game import events
from ..game.coins import Coins
from ..game.loading import AlgorithmLike, as_algorithm
from ..game.players import Algorithm, seat_of, seated
from ..game.problem import backend_of, in_one_moment
from ..game.record import Game
from ..game.table import GameTable
from ..util.numbers import Number
from ..util.values import Request, labels_from_data, labels_to_data, value_from_data
from .problems.position import Accept, ConflictPosition
from .problems.schedule import ScheduleView
from .problems.sets import Route, Routed, Solution, SortedView, members_of, problem_of

Revoked: TypeAlias = dict[Request, Route]
DeclaredPlan: TypeAlias = Solution | tuple[Any, ...] | None


class ConflictSeat:
    """An algorithm's place in a game. With ``offers`` it is a simulation, which another algorithm feeds."""

    __slots__ = ("accepted", "coins", "conflicts", "fits", "offers", "position", "prediction", "problem")

    def __init__(
        self, prediction: SortedView, position: ConflictPosition, coins: Coins, *, offers: bool = False
    ) -> None:
        self.problem = position.backend.problem
        self.prediction = prediction
        self.position = position
        self.coins = coins
        self.offers = offers
        self.accepted = ScheduleView(position)
        self.fits = position.fits
        self.conflicts = position.conflicts

    @property
    def state(self) -> NoReturn:
        raise AttributeError("self.state is for an OnlineProblem; a conflict problem has self.accepted")

    def spawn(self, template: AlgorithmLike) -> Algorithm:
        inner: Algorithm = seated(as_algorithm(template), self)
        inner.start()
        return inner

    def simulate(self, template: AlgorithmLike) -> Algorithm:
        position = backend_of(self.problem).start_position()
        return ConflictSeat(self.prediction, position, self.coins, offers=True).spawn(template)


class ConflictTable(GameTable):
    """A game of a conflict problem."""

    seat: ConflictSeat

    def __init__(self, problem: Any, prediction: SortedView, coins: Coins) -> None:
        position = backend_of(problem).start_position()
        self.seat = ConflictSeat(prediction, position, coins)
        self.prediction = prediction
        self.take = position.take
        self._position = position
        self._revoked: dict[int, Revoked] = {}  # by step

    def plan_finder(self, algorithm: Algorithm) -> Callable[[], Solution]:
        declared = declared_plan(algorithm)
        return lambda: optimal_plan(declared, self.prediction)

    def note(self, step: int, effect: Revoked | None) -> None:
        if effect:
            self._revoked[step] = effect

    def events_of(self, step: int, request: Request, effect: Revoked | None) -> Iterator[events.Event]:
        seat = self.seat
        if effect is not None:
            for gone in effect:
                yield events.Revoked(step, gone)
            yield events.Accepted(step, request, seat.accepted.route(request))
        elif self._position.has_choice(request):
            yield events.Rejected(step, request)
        else:
            yield events.Blocked(step, request, seat.conflicts(request))

    def record(
        self, names: tuple[str, str], requests: tuple[Request, ...], opt: int, eta: Number, error: str
    ) -> Game:
        algorithm, adversary = names
        seat = self.seat
        return ConflictGame(
            algorithm=algorithm,
            adversary=adversary,
            problem=seat.problem,
            prediction=self.prediction,
            requests=requests,
            accepted=Solution(seat.problem, seat.position.members),
            alg=seat.position.value,
            opt=opt,
            eta=eta,
            error=error,
            adaptivity=self.lookout.adaptivity,
            seed=self.seed,
            revoked=self._revoked,
        )


def declared_plan(algorithm: Algorithm) -> DeclaredPlan:
    """A copy of a started algorithm's attribute ``plan``, or else of that of an algorithm that it spawned."""
    plan = getattr(algorithm, "plan", None)
    if isinstance(plan, Solution):
        return plan
    if isinstance(plan, Routed):
        return Solution(problem_of(plan), dict(members_of(plan)))
    if isinstance(plan, Collection):
        return tuple(plan)

    for inner in vars(algorithm).values():
        if isinstance(inner, Algorithm) and inner is not algorithm and seat_of(inner) is seat_of(algorithm):
            return declared_plan(inner)
    return None


def optimal_plan(declared: DeclaredPlan, prediction: SortedView) -> Solution:
    """The declared plan if it is an optimal solution of the prediction, and else the problem's own."""
    problem = problem_of(prediction)
    backend = backend_of(problem)

    if declared is not None and prediction.issuperset(declared):
        if isinstance(declared, Solution) and problem_of(declared) is problem:
            plan = declared
        else:
            plan = backend.optimum(backend.checked_set(declared))

        is_feasible = len(plan) == len(declared)
        if is_feasible and backend.value(plan) == backend.opt(prediction):
            return plan

    fallback: Solution = backend.optimum(prediction)
    return fallback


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


class Ruling(NamedTuple):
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


@attrs.frozen(slots=False, repr=False)
class ConflictGame(Game):
    @property
    def actions(self) -> tuple[Any, ...]:
        return tuple(decision.answer for decision in decisions_of(self))

    @cached_property
    @in_one_moment
    def moves(self) -> tuple[Move, ...]:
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


# What was revoked in a game, by step, with the routes that it had.
revocations_of: Callable[[Game], Mapping[int, Mapping[Request, Route]]] = attrgetter("_revoked")


def decisions_of(game: Game) -> Iterator[Ruling]:
    """The algorithm's decisions, one for each request."""
    # No request comes twice, so one was accepted exactly if it is still held or was revoked.
    revocations = revocations_of(game)
    ever_held = dict(members_of(game.accepted))
    for revoked in revocations.values():
        ever_held.update(revoked)

    for step, request in enumerate(game.requests, 1):
        yield Ruling(request, request in ever_held, ever_held.get(request), tuple(revocations.get(step, ())))


def decision_to_data(answer: bool | Accept | None) -> dict[str, Any]:
    """A checked decision as JSON. Both False and None reject."""
    data: dict[str, Any] = {"accept": bool(answer)}
    if isinstance(answer, Accept):
        if answer.route is not None:
            data["route"] = labels_to_data(answer.route)
        if answer.revoke:
            data["revoke"] = labels_to_data(answer.revoke)
    return data


def decision_from_data(data: Mapping[str, Any], other_keys: Collection[str] = ()) -> bool | Accept:
    """The decision in a JSON object, which may also have ``other_keys``. A bad one raises ValueError."""
    accepted = data["accept"]
    details = data.keys() - {"accept", *other_keys}
    if not isinstance(accepted, bool) or details - {"route", "revoke"}:
        raise ValueError(f"{data} is not a decision")
    if not details:
        return accepted
    if not accepted:
        raise ValueError(f"{data} rejects, and so can have no route and revoke nothing")

    revoke = tuple(labels_from_data(data.get("revoke", [])))
    return Accept(route=value_from_data(data.get("route")), revoke=revoke)


def decision_words(answer: Accept | None, *, forced: bool) -> str:
    """Describe a decision. None rejects, and ``forced`` says that no other decision was legal."""
    if answer is None:
        return "blocked" if forced else "reject"

    words = "accept"
    if answer.route is not None:
        words += f" via {answer.route}"
    if answer.revoke:
        words += " revoking " + ", ".join(map(repr, answer.revoke))
    return words

"""One game through the engine: on symbolic numbers along a path, or on the known numbers of a witness."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from inspect import getmembers_static
from typing import Any, NamedTuple

import attrs

from ..errors import IllegalMove, PlayerError
from ..game.coins import coins_used
from ..game.engine import Match, seeded_coins
from ..game.measures import Measure
from ..game.players import Adversary, Algorithm, parameter_values
from ..game.problem import backend_of
from ..game.table import GameTable
from ..game.transcript import Scripted
from ..introspection.external_state import ExternalStateMonitor
from ..util.values import Action, Request, spelled
from .optimum import listed_moves
from .parameters import Parameters
from .paths import Path
from .ranges import Real, mapped
from .symbolic import value_in
from .terms import Fact, Model


@attrs.frozen(slots=False)
class RealScope:
    """What is checked. For an adversary the ``problem`` is its attribute, or None if ``start`` makes it.

    Attributes:
        claim: The claim as text, or None in a search for the worst ratio.
        predictions: The predictions to cover, or None for all. So it is with ``among`` and the requests.
        perfect: Whether only inputs with the error 0 count.
    """

    player: Any
    problem: Any
    measure: Measure
    for_all: Mapping[str, Real]
    claim: str | None
    predictions: tuple[Any, ...] | None = None
    among: tuple[Request, ...] | None = None
    perfect: bool = False

    @property
    def is_attack(self) -> bool:
        return isinstance(self.player, Adversary)

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.player, self.problem, self.for_all)

    def __getstate__(self) -> dict[str, Any]:
        # The parameters are told apart by their addresses, so each process finds them for itself.
        return attrs.asdict(self, recurse=False)


class Example(NamedTuple):
    """A game in known numbers."""

    parameters: Mapping[str, Any]
    prediction: Any
    requests: tuple[Request, ...]
    actions: tuple[Action, ...]
    alg: Any


@attrs.define
class Course:
    """A game as far as it has come, also if it has ended in an error.

    Attributes:
        named: The numbers that a claim may name.
        input_facts: Facts of the path that say which inputs there are, whatever the algorithm does.
        shapes: The requests and the predictions from which an algorithm's input is drawn.
        answers: For each answer against an adversary, the length of the path before it, and both in words.
    """

    parameters: Mapping[str, Any] = attrs.Factory(dict)
    problem: Any = None
    prediction: Any = None
    requests: list[Request] = attrs.Factory(list)
    actions: list[Action] = attrs.Factory(list)
    alg: Any = 0
    named: Mapping[str, Any] = attrs.Factory(dict)
    input_facts: list[Fact] = attrs.Factory(list)
    answers: list[tuple[int, str, str]] = attrs.Factory(list)
    shapes: tuple[Sequence[Any], Sequence[Any]] | None = None
    has_coins: bool = False

    def example(self, model: Model) -> Example:
        known = partial(mapped, partial(value_in, model))
        parameters = {name: known(value) for name, value in self.parameters.items()}
        moves = known(tuple(self.requests)), known(tuple(self.actions))
        return Example(parameters, known(self.prediction), *moves, known(self.alg))


class _Unscored(Match):
    """The engine's game without its scores. It notes the numbers that the players have after ``start``."""

    started: dict[str, Any]

    def plan_finder(self, table: GameTable) -> Callable[[], Any]:
        self.started = _numbers_of(table.algorithm)
        return super().plan_finder(table)

    def _attack(self, adversary: Adversary, problem: Any, sent: list[Request]) -> Iterator[Request]:
        if not isinstance(adversary, _Sender):
            self.started = _numbers_of(adversary)
        self.sent = sent
        return super()._attack(adversary, problem, sent)

    def follow(self, course: Course, template: Any) -> None:
        coins = seeded_coins(0)
        try:
            self.begin(*coins)
            seat = self.seat
            course.problem = seat.problem
            course.actions = seat.actions
            if isinstance(template, Adversary):
                course.prediction = seat.prediction
                course.requests = self.sent
            given = {name: x for name, x in parameter_values(template).items() if _is_number(x)}
            course.named = {**_numbers_of(seat.problem), **self.started, **given, **course.parameters}
            while self.step():
                course.alg = seat.position.value
        finally:
            course.has_coins = any(map(coins_used, coins))


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _numbers_of(thing: object) -> dict[str, Any]:
    holders = [*reversed(type(thing).__mro__[:-1]), thing]
    attributes = {name: x for holder in holders for name, x in vars(holder).items() if name[0] != "_"}
    return {name: x for name, x in attributes.items() if not callable(x) and _is_number(x)}


class _Sender(Adversary):
    """Sends the requests that a function gives."""

    def __init__(self, problem: Any, prediction: Any, requests: Callable[[], Any]) -> None:
        self.problem = problem
        self.prediction = prediction
        self.requests = requests

    def attack(self) -> Any:
        return self.requests()


class _Anyone(Algorithm):
    def __init__(self, answer: Callable[[Any, Any, Request], Action]) -> None:
        self.answer = answer

    def decide(self, request: Request) -> Action:
        return self.answer(self.problem, self.state, request)


def play_path(scope: RealScope, length: int, course: Course, path: Path) -> None:
    """Play any input of this length, or let an adversary play against any algorithm."""
    names = list(scope.parameters.ranges)
    course.parameters = scope.parameters.values(
        lambda span, name: path.number(span, f"c{names.index(name)}", name)
    )
    player, problem = scope.parameters.bind(course.parameters)
    course.problem = problem
    if problem is not None and scope.parameters.changes_problem:
        # What such a property compares must be among the facts of the input, since OPT will use its value.
        for name, _ in getmembers_static(type(problem), lambda member: isinstance(member, cached_property)):
            with contextlib.suppress(Exception):  # It fails again where it is used.
                getattr(problem, name)

    def any_of(shapes: Sequence[Any], label: str) -> Any:
        return path.filled(shapes[path.choose(label, len(shapes))], label)

    def answer(problem: Any, state: Any, request: Request) -> Action:
        shapes = [move.action for move in listed_moves(problem, state, request)]
        at = len(path.steps)
        action = any_of(shapes, f"a{len(course.answers) + 1}")
        course.answers.append((at, spelled(request), spelled(action)))
        return action

    if scope.is_attack:
        _Unscored(_Anyone(answer), player).follow(course, player)
        scope.parameters.refuse_replaced(course.problem, problem)
        course.input_facts = path.facts
        return

    backend = backend_of(problem)
    shapes = backend.requests if scope.among is None else list(map(backend.normalize, scope.among))
    course.input_facts = path.facts
    predictions = scope.predictions or (
        backend.prediction_shapes if backend.is_real else [*backend.predictions()]
    )
    course.shapes = shapes, predictions
    course.prediction = any_of(predictions, "prediction")

    def requests() -> Iterator[Request]:
        for step in range(1, length + 1):
            before = len(path.steps)
            course.requests.append(any_of(shapes, f"x{step}"))
            course.input_facts += [step.fact for step in path.steps[before:]]
            yield course.requests[-1]

    _Unscored(player, _Sender(problem, course.prediction, requests)).follow(course, player)


def play_example(
    scope: RealScope, example: Example, *, watch: bool = False
) -> tuple[Course, Exception | None]:
    """Play a game again on its known numbers. A player's fault is returned, and not raised."""
    player, problem = scope.parameters.bind(example.parameters)
    course = Course(example.parameters, problem, example.prediction, list(example.requests))
    match = _Unscored(Scripted(example.actions), player)
    if not scope.is_attack:
        match = _Unscored(player, _Sender(problem, example.prediction, lambda: example.requests))

    # The check's own monitor knows only the problem whose parameters have no values.
    is_watched = watch and scope.parameters.changes_problem and backend_of(problem).may_change
    monitor = ExternalStateMonitor(None, problem) if is_watched else None
    try:
        match.follow(course, player)
        if monitor is not None:
            monitor.check_all()
    except (IllegalMove, PlayerError) as fault:
        if isinstance(fault.__cause__, MemoryError):
            raise MemoryError from None
        return course, fault
    return course, None

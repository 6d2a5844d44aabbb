"""General problems and their values as plain data. Reading them runs no code of a user's."""

from __future__ import annotations

import dataclasses
import json
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

from ..errors import AdvgameError, LimitReached
from ..game.problem import Action, Request, backend_of, defining_class
from ..util.documents import plain
from ..util.numbers import Number, exact, whole
from ..util.values import shown, spelled
from .backend import Arrival, OnlineBackend
from .built_in import KINDS, built_in
from .built_in.base import words_of
from .moves import MoveTable, Option, State
from .problem import OnlineProblem

MAX_SAVED_MOVES = 200_000

_TABLE = "moves"

Rows = Mapping[tuple[State, Request], Sequence[Option]]


class Input(NamedTuple):
    """An up-front prediction, and what the adversary sends."""

    prediction: Any
    arrivals: Sequence[Arrival]


@dataclasses.dataclass(frozen=True, repr=False)
class Opaque:
    """Stands for an object of a user's class, of which a file keeps only the ``repr``."""

    text: str

    def __repr__(self) -> str:
        return self.text


def value_to_data(value: Any) -> Any:
    """A state, request, action, hint or prediction as JSON. Equal sets give equal data."""
    if value is None or type(value) is int or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Rational):
        number = plain(Fraction(int(value.numerator), int(value.denominator)))
        return {"fraction": number} if isinstance(number, str) else number
    if isinstance(value, float):
        return {"float": repr(float(value))}
    if isinstance(value, tuple):
        return list(map(value_to_data, value))
    if isinstance(value, list):
        return {"list": list(map(value_to_data, value))}
    if isinstance(value, set | frozenset):
        return {"set": sorted(map(value_to_data, value), key=json.dumps)}
    if isinstance(value, dict):
        return {"dict": sorted(map(value_to_data, value.items()), key=json.dumps)}
    return {"object": spelled(value)}


def value_from_data(data: Any) -> Any:
    """The value that ``value_to_data`` wrote. Malformed data raises an error that ``reading`` reports."""
    if isinstance(data, list):
        return tuple(map(value_from_data, data))
    if not isinstance(data, dict):
        return data

    [(kind, content)] = data.items()
    if kind == "fraction":
        return exact(content, "a fraction")
    if kind == "float":
        return float(content)
    if kind == "object":
        return Opaque(str(content))
    containers: dict[str, Any] = {"list": list, "set": frozenset, "dict": dict}
    return containers[kind](map(value_from_data, content))


def whole_problem_to_data(
    problem: OnlineProblem, max_requests: int | None = None, inputs: Iterable[Input] = ()
) -> dict[str, Any]:
    """A problem with its moves for all inputs, or those up to a length, and with the errors of ``inputs``."""
    backend = backend_of(problem)
    if backend.is_builtin:
        return _named_to_data(problem)

    table = MoveTable(problem)
    seen = {backend.initial}
    layer = [backend.initial]
    depth = 0
    while layer and depth != max_requests:
        layer = [state for state in _successors(table, layer, backend.requests) if state not in seen]
        seen.update(layer)
        depth += 1
    return _table_to_data(problem, table.rows, inputs)


def played_problem_to_data(
    problem: OnlineProblem, inputs: Sequence[Input], actions: Sequence[Action] | None = None
) -> dict[str, Any]:
    """As much of a problem as it takes to score the first input and its prefixes, which the others are.

    If that is too much and the ``actions`` of one game are given, only its own moves are kept, and its OPT.
    """
    backend = backend_of(problem)
    if backend.is_builtin:
        return _named_to_data(problem)

    requests = list(map(backend.request_of, inputs[0].arrivals))
    table = MoveTable(problem)
    layer = [backend.initial]
    try:
        for request in requests:
            layer = _successors(table, layer, [request])
    except LimitReached:
        if actions is None:
            raise
        rows = _rows_of_one_game(backend, requests, actions)
        return {**_table_to_data(problem, rows, inputs), "opt": plain(backend.opt(requests))}
    return _table_to_data(problem, table.rows, inputs)


def _named_to_data(problem: Any) -> dict[str, Any]:
    size, settings = words_of(problem)
    return {"kind": problem.kind, "size": size, "settings": settings}


def _successors(table: MoveTable, states: Iterable[State], requests: Sequence[Request]) -> list[State]:
    found: dict[State, None] = {}
    for state in states:
        for request in requests:
            found.update(dict.fromkeys(option.state for option in table.moves(state, request)))
            if table.size > MAX_SAVED_MOVES:
                raise LimitReached(f"saving {table.problem} takes more than {MAX_SAVED_MOVES:,} of its moves")
    return list(found)


def _rows_of_one_game(backend: OnlineBackend, requests: Sequence[Request], actions: Sequence[Action]) -> Rows:
    rows: dict[tuple[State, Request], dict[str, Option]] = {}
    position = backend.start_position()
    for request, action in zip(requests, actions, strict=True):
        row = rows.setdefault((position.state, request), {})
        effect = position.apply(request, action)
        row[_text_of(action)] = Option(effect.action, position.state, effect.amount)
    return {place: list(row.values()) for place, row in rows.items()}


def _table_to_data(problem: OnlineProblem, rows: Rows, inputs: Iterable[Input]) -> dict[str, Any]:
    backend = backend_of(problem)
    states = {backend.initial: 0}
    requests: dict[Request, int] = {}
    moves = []
    for (state, request), options in rows.items():
        row: list[Any] = [states.setdefault(state, len(states)), requests.setdefault(request, len(requests))]
        actions = _distinct_to_data([option.action for option in options])
        for action, option in zip(actions, options, strict=True):
            row.append([action, states.setdefault(option.state, len(states)), plain(option.amount)])
        moves.append(row)

    data = {
        "kind": _TABLE,
        "name": str(problem),
        "goal": problem.goal,
        "repeats": backend.repeats,
        "hints": None if backend.hints is None else _distinct_to_data(backend.hints),
        "requests": _distinct_to_data(requests),
        "states": _distinct_to_data(states),
        "moves": moves,
    }
    if "error" in vars(problem) or defining_class(type(problem), "error") is not OnlineProblem:
        data["errors"] = [
            [value_to_data(backend.error_arguments(*given)), plain(backend.error(*given))] for given in inputs
        ]
    return data


def _distinct_to_data(values: Iterable[Any]) -> list[Any]:
    written: dict[str, Any] = {}
    for value in values:
        text = _text_of(value)
        if text in written:
            raise AdvgameError(f"cannot save two different values that both have the repr {shown(value)}")
        written[text] = value_to_data(value)
    return list(written.values())


def _text_of(value: Any) -> str:
    return json.dumps(value_to_data(value))


def is_general_data(data: Mapping[str, Any]) -> bool:
    """Whether a saved problem is one that this module wrote."""
    return data["kind"] == _TABLE or data["kind"] in KINDS


def general_problem_from_data(data: Mapping[str, Any]) -> OnlineProblem:
    if data["kind"] == _TABLE:
        return SavedProblem(data)
    return built_in(data["kind"], data["size"], dict(data["settings"]))


class SavedProblem(OnlineProblem):
    """A user's problem as far as a file has it. Its errors are as the file states them."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        states = list(map(value_from_data, data["states"]))
        self.name = str(data["name"])
        self.goal = data["goal"]
        self.repeats = data["repeats"]
        self.hints = value_from_data(data["hints"])
        self.initial = states[0]
        self.listed = list(map(value_from_data, data["requests"]))
        self._opt_in_file = exact(data["opt"], "opt") if "opt" in data else None
        self.stated_opt: Number | None = None

        self.errors = None
        if "errors" in data:
            self.errors = {json.dumps(given): exact(eta, "an error", 0) for given, eta in data["errors"]}

        def member(values: Sequence[Any], number: object) -> Any:
            return values[whole(number, "the number of a state or request", 0, len(values) - 1)]

        self.rows = {}
        for state, request, *options in data["moves"]:
            self.rows[member(states, state), member(self.listed, request)] = [
                (value_from_data(action), member(states, target), exact(amount, "an amount"))
                for action, target, amount in options
            ]

    def fall_back_on_stated_opt(self, actions: Sequence[Action], arrivals: Sequence[Arrival]) -> None:
        """Take the file's OPT if it has no moves but those of this game, so that OPT cannot be computed."""
        if self._opt_in_file is None:
            return
        backend = backend_of(self)
        played = _rows_of_one_game(backend, list(map(backend.request_of, arrivals)), actions)
        if sum(map(len, played.values())) == sum(map(len, self.rows.values())):
            self.stated_opt = self._opt_in_file

    def requests(self) -> Iterable[Request]:
        return self.listed

    def moves(self, state: State, request: Request) -> Iterable[tuple[Action, State, Number]]:
        if (state, request) not in self.rows:
            raise AdvgameError("the file has no such move; play other inputs on the problem itself")
        return self.rows[state, request]

    def error(self, prediction: Any, requests: Any) -> Number:
        if self.errors is None:
            return 0
        text = _text_of((prediction, requests))
        if text not in self.errors:
            raise AdvgameError("the file does not have this input; play other inputs on the problem itself")
        return self.errors[text]

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _SavedBackend(self)


class _SavedBackend(OnlineBackend):
    has_plain_states = True  # They only name the rows of a table.

    def describe(self) -> str:
        return str(self.problem.name)

    def opt(self, requests: Sequence[Request]) -> Number:
        stated: Number | None = self.problem.stated_opt
        return self.best_total(requests) if stated is None else stated

    def opt_by_prefix(self, requests: Sequence[Request]) -> Iterator[Number | None]:
        if self.problem.stated_opt is None:
            return super().opt_by_prefix(requests)
        return repeat(None, len(requests))

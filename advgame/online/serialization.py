"""A user's ``OnlineProblem`` as a table of its moves, so that reading a file runs none of its code."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import AdvgameError, LimitReached
from ..game.problem import Input, backend_of
from ..util.documents import plain
from ..util.values import Action, Request, shown, value_to_data
from .moves import LegalMove, MoveTable, State

MAX_SAVED_MOVES = 200_000

TABLE = "moves"

Rows = Mapping[tuple[State, Request], Sequence[LegalMove]]


def whole_problem_to_data(
    problem: Any, max_requests: int | None = None, inputs: Iterable[Input] = ()
) -> dict[str, Any]:
    """A problem with its moves for all inputs, or those up to a length, and with the errors of ``inputs``."""
    backend = backend_of(problem)
    if backend.is_builtin:
        named: dict[str, Any] = backend.problem_to_data(())
        return named

    table = MoveTable(problem)
    seen = {backend.initial}
    layer = [backend.initial]
    depth = 0
    while layer and depth != max_requests:
        layer = [state for state in _successors(table, layer, backend.requests) if state not in seen]
        seen.update(layer)
        depth += 1
    return table_to_data(problem, table.rows, inputs)


def played_problem_to_data(
    problem: Any, inputs: Sequence[Input], actions: Sequence[Action] | None = None
) -> dict[str, Any]:
    """As much of a problem as it takes to score the first input and its prefixes, which the others are.

    If that is too much and the ``actions`` of one game are given, only its own moves are kept, and its OPT.
    """
    backend = backend_of(problem)
    requests = list(map(backend.request_of, inputs[0].arrivals))
    table = MoveTable(problem)
    layer = [backend.initial]
    try:
        for request in requests:
            layer = _successors(table, layer, [request])
    except LimitReached:
        if actions is None:
            raise
        rows = rows_of_one_game(backend, requests, actions)
        return {**table_to_data(problem, rows, inputs), "opt": plain(backend.opt(requests))}
    return table_to_data(problem, table.rows, inputs)


def _successors(table: MoveTable, states: Iterable[State], requests: Sequence[Request]) -> list[State]:
    found: dict[State, None] = {}
    for state in states:
        for request in requests:
            found.update(dict.fromkeys(option.state for option in table.moves(state, request)))
            if table.size > MAX_SAVED_MOVES:
                raise LimitReached(f"saving {table.problem} takes more than {MAX_SAVED_MOVES:,} of its moves")
    return list(found)


def rows_of_one_game(backend: Any, requests: Sequence[Request], actions: Sequence[Action]) -> Rows:
    rows: dict[tuple[State, Request], dict[str, LegalMove]] = {}
    position = backend.start_position()
    for request, action in zip(requests, actions, strict=True):
        row = rows.setdefault((position.state, request), {})
        effect = position.apply(request, action)
        row[text_of(action)] = LegalMove(effect.action, position.state, effect.amount)
    return {place: list(row.values()) for place, row in rows.items()}


def table_to_data(problem: Any, rows: Rows, inputs: Iterable[Input]) -> dict[str, Any]:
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
        "kind": TABLE,
        "name": str(problem),
        "goal": problem.goal,
        "repeats": backend.repeats,
        "hints": None if backend.hints is None else _distinct_to_data(backend.hints),
        "requests": _distinct_to_data(requests),
        "states": _distinct_to_data(states),
        "moves": moves,
    }
    if backend.has_error:
        data["errors"] = [
            [value_to_data(backend.error_arguments(*given)), plain(backend.error(*given))] for given in inputs
        ]
    return data


def _distinct_to_data(values: Iterable[Any]) -> list[Any]:
    written: dict[str, Any] = {}
    for value in values:
        text = text_of(value)
        if text in written:
            raise AdvgameError(f"cannot save two different values that both have the repr {shown(value)}")
        written[text] = value_to_data(value)
    return list(written.values())


def text_of(value: Any) -> str:
    return json.dumps(value_to_data(value))

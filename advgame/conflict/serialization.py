"""Problems and requests as plain data, for the files that advgame writes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from ..errors import AdvgameError, clip
from ..game.problem import backend_of
from ..online.problem import OnlineProblem
from ..online.serialization import (
    general_problem_from_data,
    is_general_data,
    value_from_data,
    value_to_data,
    whole_problem_to_data,
)
from ..util.numbers import whole
from .problems.backend import ConflictBackend
from .problems.disjoint_paths import DisjointPaths, terminals_of
from .problems.graph import Graph, GraphProblem, graph_of
from .problems.independent_set import IndependentSet
from .problems.intervals import IntervalScheduling
from .problems.matching import Matching
from .problems.position import Accept
from .problems.problem import Problem, check_flag
from .problems.sets import Request

_ON_GRAPHS: dict[str, type[GraphProblem]] = {
    "paths": DisjointPaths,
    "matching": Matching,
    "independent-set": IndependentSet,
}


def label_to_data(label: Any) -> Any:
    """A request, vertex or route as JSON. It must read back as itself, since a game is played on it again."""
    if isinstance(label, range):
        label = tuple(label)
    data = value_to_data(label)
    if value_from_data(data) != label:
        raise AdvgameError(f"cannot save {clip(repr(label))}: use numbers, strings, tuples or frozensets")
    return data


def labels_to_data(labels: Iterable[Any]) -> list[Any]:
    return [label_to_data(label) for label in labels]


def labels_from_data(data: Any) -> list[Any]:
    if not isinstance(data, list):
        raise AdvgameError(f"expected a list, not {clip(repr(data))}")
    return [value_from_data(item) for item in data]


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


def problem_to_data(problem: Problem | OnlineProblem, used: Iterable[Request]) -> dict[str, Any]:
    """A problem as JSON. A user's own becomes a table of the ``used`` requests, so reading runs no code."""
    if isinstance(problem, OnlineProblem):
        return whole_problem_to_data(problem)
    if isinstance(problem, IntervalScheduling):
        return {
            "kind": "path",
            "m": problem.m,
            "revocable": problem.revocable,
            "order": problem.order,
            "weight": problem.weight,
        }

    for kind, built_in in _ON_GRAPHS.items():
        if isinstance(problem, built_in):
            graph = graph_of(problem)
            data = {
                "kind": kind,
                "revocable": problem.revocable,
                "vertices": labels_to_data(graph.vertices),
                "edges": labels_to_data(graph.edges),
            }
            if isinstance(problem, DisjointPaths):
                data["terminals"] = labels_to_data(terminals_of(problem))
            return data

    backend = backend_of(problem)
    requests = list(backend.checked_set(used))
    return {
        "kind": "table",
        "name": backend.describe(),
        "m": problem.m,
        "revocable": bool(problem.revocable),
        "requests": labels_to_data(requests),
        "profits": [backend.profit(request) for request in requests],
        "conflicts": [list(pair) for pair in backend.clashes(requests)],
    }


def problem_from_data(data: dict[str, Any]) -> Any:
    """The problem that ``problem_to_data`` wrote."""
    if is_general_data(data):
        return general_problem_from_data(data)

    kind = data["kind"]
    revocable = check_flag(data["revocable"], "revocable")
    if kind == "path":
        return IntervalScheduling(data["m"], revocable=revocable, order=data["order"], weight=data["weight"])
    if kind == "table":
        return TabulatedProblem(data, labels_from_data(data["requests"]))
    if kind not in _ON_GRAPHS:
        raise AdvgameError(f"unknown kind of problem {clip(repr(kind))}")

    graph = Graph(labels_from_data(data["vertices"]), labels_from_data(data["edges"]))
    if kind == "paths":
        return DisjointPaths(graph, terminals=labels_from_data(data["terminals"]), revocable=revocable)
    return _ON_GRAPHS[kind](graph, revocable=revocable)


class TabulatedProblem(Problem):
    """A problem that is given by lists of requests, profits and conflicts."""

    def __init__(self, data: dict[str, Any], requests: Sequence[Request]) -> None:
        self.name = str(data["name"])
        self.m = int(data["m"])
        self.revocable = data["revocable"]

        self.profits = {}
        for request, profit in zip(requests, data["profits"], strict=True):
            self.profits[request] = whole(profit, "a profit", 1)

        self.pairs = set()
        for pair in data["conflicts"]:
            i, j = (whole(index, "a conflict", 0, len(requests) - 1) for index in pair)
            self.pairs.add((requests[i], requests[j]))

    def requests(self) -> Iterable[Request]:
        return self.profits

    def conflict(self, a: Request, b: Request) -> bool:
        return (a, b) in self.pairs or (b, a) in self.pairs

    def profit(self, request: Request) -> int:
        return self.profits[request]

    @cached_property
    def __advgame_backend__(self) -> ConflictBackend:
        return _TabulatedBackend(self)


class _TabulatedBackend(ConflictBackend):
    def describe(self) -> str:
        return str(self.problem.name)

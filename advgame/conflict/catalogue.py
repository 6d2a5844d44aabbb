"""The built-in conflict problems by their words, and how a saved conflict problem is read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any

from ..game.kinds import ProblemFamily, ProblemKind
from ..util.numbers import check_flag, whole
from ..util.values import Request, labels_from_data
from .problems.backend import DEFAULT_RULES, ConflictBackend
from .problems.disjoint_paths import DisjointPaths
from .problems.graph import Graph
from .problems.independent_set import IndependentSet
from .problems.intervals import IntervalScheduling
from .problems.matching import Matching
from .problems.problem import Problem


class TabulatedProblem(Problem):
    """A problem that is given by lists of requests, profits and conflicts."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        requests = labels_from_data(data["requests"])
        self.name = str(data["name"])
        self.m = int(data["m"])
        self.revocable = check_flag(data["revocable"], "revocable")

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


def _path(size: object, **rules: Any) -> Problem:
    return IntervalScheduling(whole(size, "M in path:M", 1), **rules)


def _star(size: object, **rules: Any) -> Problem:
    return DisjointPaths.star(whole(size, "K in star:K"), **rules)


def _matching(given: object, **rules: Any) -> Problem:
    if isinstance(given, Graph):
        return Matching(given, **rules)
    return Matching.complete(whole(given, "K in matching:K"), **rules)


def _read_path(data: Mapping[str, Any]) -> Problem:
    return IntervalScheduling(data["m"], **{rule: data[rule] for rule in DEFAULT_RULES})


def _read_graph_problem(kind: Callable[..., Problem], data: Mapping[str, Any]) -> Problem:
    graph = Graph(labels_from_data(data["vertices"]), labels_from_data(data["edges"]))
    more = {"terminals": labels_from_data(data["terminals"])} if kind is DisjointPaths else {}
    return kind(graph, revocable=data["revocable"], **more)


def _small_problems() -> Iterator[Problem]:
    ring = Graph(range(6), [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3)])
    for revocable in (False, True):
        for order in ("any", "sorted"):
            for weight in ("unit", "length"):
                yield IntervalScheduling(9, revocable=revocable, order=order, weight=weight)
        yield DisjointPaths.star(6, revocable=revocable)
        for kind in (DisjointPaths, Matching, IndependentSet):
            yield kind(ring, revocable=revocable)
    yield IndependentSet(Graph(range(6), [*ring.edges, (0, 2), (0, 4)]))  # It is chordal.


_RULES = ["revocable=false"]
_RULES_OF_A_PATH = [*_RULES, "order=any|sorted", "weight=unit|length"]

KIND = ProblemKind(
    families={
        "path": ProblemFamily("path:M", "Interval scheduling on a path of M edges.", _RULES_OF_A_PATH, _path),
        "star": ProblemFamily("star:K", "Disjoint paths between the K leaves of a star.", _RULES, _star),
        "paths": ProblemFamily(
            "paths:FILE", "Disjoint paths in a graph.", _RULES, DisjointPaths, on_graphs=True
        ),
        "matching": ProblemFamily(
            "matching:K or matching:FILE",
            "Matching with edge arrivals, in a complete graph or any other.",
            _RULES,
            _matching,
            on_graphs=True,
        ),
        "independent-set": ProblemFamily(
            "independent-set:FILE",
            "Independent set with vertex arrivals.",
            _RULES,
            IndependentSet,
            on_graphs=True,
        ),
    },
    readers={
        "path": _read_path,
        "paths": partial(_read_graph_problem, DisjointPaths),
        "matching": partial(_read_graph_problem, Matching),
        "independent-set": partial(_read_graph_problem, IndependentSet),
        "table": TabulatedProblem,
    },
    samples=_small_problems,
)

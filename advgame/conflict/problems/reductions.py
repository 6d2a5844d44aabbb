"""New problems from old ones: disjoint unions, and the paper's reductions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice
from typing import TypeAlias

from ...errors import AdvgameError, clip, suggest
from ...game.problem import backend_of
from ...util.values import Request
from .backend import ConflictBackend
from .disjoint_paths import DisjointPaths, terminals_of
from .graph import Graph, GraphProblem, Pair, Vertex, graph_of
from .independent_set import IndependentSet
from .intervals import Interval, IntervalScheduling
from .matching import Matching
from .problem import Problem

# Moves a request of the i-th problem into the union.
Place: TypeAlias = Callable[[int, Request], Request]

_CONFIRMED_REQUESTS = 10


def side_by_side(problems: Sequence[Problem]) -> tuple[Problem, Place]:
    """The disjoint union, and the function that moves a request of the i-th problem into it.

    Paths are laid end to end. Integer vertices are shifted, and any other label ``v`` becomes ``(i, v)``.
    """
    first = problems[0]
    if len(problems) == 1:
        return first, lambda index, request: request

    check_alike(problems)
    _confirm_overrides(first)
    if isinstance(first, IntervalScheduling):
        return _joined_paths(problems)
    if isinstance(first, GraphProblem):
        return _graph_union(problems)
    return _Union(problems), lambda index, request: (index, request)


def check_alike(problems: Sequence[Problem]) -> None:
    """Refuse problems that have no disjoint union."""
    first = problems[0]
    rules = backend_of(first).rules()
    for other in problems:
        if type(other) is not type(first) or backend_of(other).rules() != rules:
            raise AdvgameError("all copies must play the same kind of problem under the same rules")


def _confirm_overrides(problem: Problem) -> None:
    """A new problem inherits no override of a user's, so one that contradicts the old problem is refused."""
    backend = backend_of(problem)
    if backend.overridden:
        backend.confirm_overrides(list(islice(problem.requests(), _CONFIRMED_REQUESTS)))


def _joined_paths(problems: Sequence[Problem]) -> tuple[Problem, Place]:
    first = problems[0]
    offsets = [0, *accumulate(problem.m for problem in problems)]
    path = IntervalScheduling(offsets[-1], revocable=first.revocable, order=first.order, weight=first.weight)

    def shift(index: int, interval: Interval) -> Interval:
        start, end = interval
        return start + offsets[index], end + offsets[index]

    return path, shift


def _graph_union(problems: Sequence[Problem]) -> tuple[Problem, Place]:
    graphs = [graph_of(problem) for problem in problems]
    labels = {vertex for graph in graphs for vertex in graph.vertices}
    span = None
    if {type(label) for label in labels} == {int}:
        span = max(labels) - min(labels) + 1

    def move(index: int, vertex: Vertex) -> Vertex:
        return (index, vertex) if span is None else vertex + index * span

    def move_pair(index: int, pair: Pair) -> Pair:
        return move(index, pair[0]), move(index, pair[1])

    union = Graph(
        vertices=(move(index, vertex) for index, graph in enumerate(graphs) for vertex in graph.vertices),
        edges=(move_pair(index, edge) for index, graph in enumerate(graphs) for edge in graph.edges),
    )

    first = problems[0]
    if isinstance(first, IndependentSet):
        return IndependentSet(union, revocable=first.revocable), move
    if isinstance(first, Matching):
        return Matching(union, revocable=first.revocable), move_pair

    terminals = []
    for index, problem in enumerate(problems):
        terminals += [move(index, vertex) for vertex in terminals_of(problem)]
    return DisjointPaths(union, terminals=terminals, revocable=first.revocable), move_pair


class _Union(Problem):
    """Users' own problems side by side. A request is ``(i, request of the i-th problem)``."""

    def __init__(self, parts: Sequence[Problem]) -> None:
        self.parts = parts
        self.revocable = parts[0].revocable

    def requests(self) -> Iterator[Request]:
        return ((index, request) for index, part in enumerate(self.parts) for request in part.requests())

    def conflict(self, a: Request, b: Request) -> bool:
        index_a, request_a = a
        index_b, request_b = b
        return index_a == index_b and bool(self.parts[index_a].conflict(request_a, request_b))

    def profit(self, request: tuple[int, Request]) -> int:
        index, inner = request
        return backend_of(self.parts[index]).profit(inner)

    @cached_property
    def __advgame_backend__(self) -> ConflictBackend:
        return _UnionBackend(self)


class _UnionBackend(ConflictBackend):
    def describe(self) -> str:
        parts = self.problem.parts
        return f"{len(parts)} copies of {backend_of(parts[0]).describe()}"


def _to_matching(problem: Problem, requests: Sequence[Request]) -> Problem:
    if not isinstance(problem, Matching | DisjointPaths):
        raise AdvgameError(f"only paths on a star reduce to matching, not {problem}")

    if isinstance(problem, DisjointPaths):
        around = graph_of(problem).around
        for a, b in requests:
            if len(around[a]) != 1 or around[a] != around[b]:
                raise AdvgameError(
                    f"{(a, b)!r} does not join two leaves of a star, so it is no matching edge"
                )

    ends = [end for pair in requests for end in pair]
    return Matching(Graph(ends, requests), revocable=problem.revocable)


def _to_conflict_graph(problem: Problem, requests: Sequence[Request]) -> Problem:
    backend = backend_of(problem)
    if backend.value(requests) != len(requests):
        raise AdvgameError(f"independent set has unit weights, so {problem} does not reduce to it")

    edges = ((requests[i], requests[j]) for i, j in backend.clashes(requests))
    return IndependentSet(Graph(requests, edges), revocable=problem.revocable)


_REDUCTIONS = {"matching": _to_matching, "independent-set": _to_conflict_graph}


def check_target(to: object) -> str:
    """The name of a problem to which there is a reduction."""
    if not isinstance(to, str) or to not in _REDUCTIONS:
        raise AdvgameError(f"there is no reduction to {clip(repr(to))}. {suggest(str(to), _REDUCTIONS)}")
    return to


def reduce_problem(problem: Problem, requests: Iterable[Request], to: str) -> Problem:
    """The same requests with the same conflicts, as a ``"matching"`` or an ``"independent-set"`` problem.

    Pairs of leaves of a star become edges. For independent set each request becomes a vertex of the
    conflict graph: the line graph of a matching problem, the interval graph of intervals.
    """
    reduction = _REDUCTIONS[check_target(to)]
    _confirm_overrides(problem)
    return reduction(problem, list(backend_of(problem).checked_set(requests)))

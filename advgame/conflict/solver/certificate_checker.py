"""The checker of certificates, which trusts neither the search nor the engine.

It lists the legal decisions itself, from a problem's public methods and its graph, and takes OPT and η from
Z3. If each legal decision has a branch, every deterministic algorithm ends at some leaf. If the claim fails
at every leaf, no such algorithm guarantees it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple, NoReturn, TypeAlias

from ...claims.case_tree import Leaf
from ...claims.claim import Claim
from ...claims.trial import judged, values_of
from ...errors import Discrepancy, LimitReached
from ...game.instance import Instance
from ...game.measures import Measure, apply_measure, eta
from ...util.numbers import Number
from ...util.values import Request
from ..game import decision_words
from ..problems.disjoint_paths import DisjointPaths
from ..problems.graph import Graph, Vertex, graph_of
from ..problems.position import Accept
from ..problems.sets import RequestSet, Route, Solution
from ..problems.z3_optimum import Z3Optimum
from .certificates import Scores, StrategyCertificate

MAX_LEAVES = 100_000
MAX_DEPTH = 200

Held: TypeAlias = dict[Request, Route]


class _Game(NamedTuple):
    """A game that has reached the node ``number``."""

    number: int
    shown: tuple[Request, ...]
    held: Held
    steps: tuple[tuple[str, str], ...]


def check_certificate(certificate: StrategyCertificate, measure: Measure, place: str) -> list[Leaf]:
    """Return the leaves of a true certificate. Raise ``Discrepancy`` for a false one."""
    checker = _Checker(certificate, measure, place)
    checker.visit(_Game(number=0, shown=(), held={}, steps=()))
    return checker.leaves


class _Checker:
    def __init__(self, certificate: StrategyCertificate, measure: Measure, place: str) -> None:
        self.nodes = certificate.nodes
        self.problem = certificate.problem
        self.prediction = RequestSet(self.problem, frozenset(certificate.prediction))
        self.claim = Claim(certificate.claim)
        self.measure = measure
        self.place = place
        self.z3 = Z3Optimum(self.problem)
        self.leaves: list[Leaf] = []
        # In a forest each pair has one route, so a decision does not name it.
        self.names_routes = isinstance(self.problem, DisjointPaths) and _has_cycle(graph_of(self.problem))

    def refuse(self, game: _Game, why: str) -> NoReturn:
        raise Discrepancy(
            f"{self.place} is refused at node {game.number}, after the requests {list(game.shown)}: {why}"
        )

    def visit(self, game: _Game) -> None:
        if len(self.leaves) > MAX_LEAVES or len(game.shown) > MAX_DEPTH:
            raise LimitReached(
                f"{self.place} has over {MAX_LEAVES:,} leaves, or a game of over {MAX_DEPTH} requests"
            )
        if self.nodes[game.number].branches:
            self.check_branches(game)
        else:
            self.check_leaf(game)

    def check_branches(self, game: _Game) -> None:
        node = self.nodes[game.number]
        request = node.request
        if request in game.shown or self.is_out_of_order(game.shown, request):
            self.refuse(game, f"the request {request!r} is repeated or out of order")

        legal: dict[Accept | None, Held] = dict(self.acceptances(game.held, request))
        legal[None] = game.held
        for answer in dict.fromkeys([*legal, *node.branches]):
            words = decision_words(answer, forced=len(legal) == 1)
            if answer not in legal:
                self.refuse(game, f"the decision '{words}' on {request!r} is illegal")
            if answer not in node.branches:
                self.refuse(game, f"the decision '{words}' on {request!r} has no branch")
            after = _Game(
                number=node.branches[answer],
                shown=(*game.shown, request),
                held=legal[answer],
                steps=(*game.steps, (repr(request), words)),
            )
            self.visit(after)

    def is_out_of_order(self, shown: tuple[Request, ...], request: Request) -> bool:
        if self.problem.order != "sorted" or not shown:
            return False
        start, _ = request
        last_start, _ = shown[-1]
        return bool(start < last_start)

    def check_leaf(self, game: _Game) -> None:
        alg = sum(map(self.problem.profit, game.held))
        opt = self.z3.opt(game.shown)
        error = self.error(game.shown)
        scores = Scores(alg, opt, error)
        stated = self.nodes[game.number].scores
        if stated != scores:
            self.refuse(game, f"it states ALG, OPT, η = {stated}, but they are {scores}")

        values = values_of(self.problem, game.shown, alg, opt, error)
        if judged(self.claim, values, lambda: Instance(self.problem, self.prediction, game.shown)):
            self.refuse(game, f"the claim {self.claim} is true there, with ALG, OPT, η = {scores}")

        leaf = Leaf(
            prediction=self.prediction,
            requests=game.shown,
            accepted=Solution(self.problem, game.held),
            alg=alg,
            opt=opt,
            eta=error,
            holds=True,
            steps=game.steps,
        )
        self.leaves.append(leaf)

    def error(self, shown: tuple[Request, ...]) -> Number:
        if self.measure is eta:
            return self.z3.opt(set(self.prediction) ^ set(shown))
        arrived = RequestSet(self.problem, frozenset(shown))
        return apply_measure(self.measure, self.problem, self.prediction, arrived)

    def acceptances(self, held: Held, request: Request) -> Iterator[tuple[Accept, Held]]:
        """Yield each legal way to accept the request, with what is held after it."""
        for revoked in self.revocations(held):
            kept = {other: route for other, route in held.items() if other not in revoked}
            for route in self.routes(kept, request):
                answer = Accept(route=route if self.names_routes else None, revoke=revoked)
                yield answer, {**kept, request: route}

    def revocations(self, held: Held) -> Iterator[tuple[Request, ...]]:
        yield ()
        if self.problem.revocable:
            in_order = list(RequestSet(self.problem, frozenset(held)))
            for size in range(1, len(held) + 1):
                yield from combinations(in_order, size)

    def routes(self, kept: Held, request: Request) -> Iterator[Route]:
        """Yield the free routes. On a problem without routes, that is None if the request fits."""
        problem = self.problem
        if isinstance(problem, DisjointPaths):
            used = {frozenset(edge) for route in kept.values() for edge in pairwise(route or ())}
            source, goal = request
            yield from _simple_paths(graph_of(problem), (source,), goal, used)
        elif not any(problem.conflict(request, other) or problem.conflict(other, request) for other in kept):
            yield None


def _simple_paths(
    graph: Graph, start: tuple[Vertex, ...], goal: Vertex, used: set[frozenset[Vertex]]
) -> Iterator[Route]:
    """Yield the ways to go on from ``start`` to the goal, over edges that are not used."""
    here = start[-1]
    if here == goal:
        yield start
        return
    for vertex in graph.around[here]:
        if vertex not in start and frozenset((here, vertex)) not in used:
            yield from _simple_paths(graph, (*start, vertex), goal, used)


def _has_cycle(graph: Graph) -> bool:
    """Cut off leaves for as long as there are any. What is left of a forest has no edges."""
    degree = {vertex: len(near) for vertex, near in graph.around.items()}
    leaves = [vertex for vertex in degree if degree[vertex] == 1]
    for leaf in leaves:
        for vertex in graph.around[leaf]:
            degree[vertex] -= 1
            if degree[vertex] == 1:
                leaves.append(vertex)
    return any(remaining > 1 for remaining in degree.values())

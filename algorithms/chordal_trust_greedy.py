"""TrustGreedy for independent set: ALG ≥ OPT − η in every chordal graph, the best possible by Corollary 3."""

import heapq
from fractions import Fraction
from typing import Any

from advgame import Algorithm, IndependentSet, NotApplicable, Problem, Request


class ChordalTrustGreedy(Algorithm):
    """Independent set in chordal graphs: TrustGreedy, with a perfect elimination order for the right ends.

    The plan takes predicted vertices greedily in that order, and a predicted vertex is accepted exactly if
    it is planned. An unpredicted one is accepted if it has no neighbour in the plan, or only one that is
    not held and comes later, which it replaces.
    """

    def proven_ratio(self, problem: Problem, gamma: Fraction) -> Fraction | None:
        return 1 - gamma

    def start(self) -> None:
        if not isinstance(self.problem, IndependentSet):
            raise NotApplicable(f"it plays independent set only, not {self.problem}")
        self.place = elimination_order(self.problem.graph)

        self.plan: set[Request] = set()
        for vertex in sorted(self.prediction, key=self.place.__getitem__):
            if not self.rivals(vertex):
                self.plan.add(vertex)

    def decide(self, request: Request) -> bool:
        if request in self.prediction:
            return request in self.plan

        rivals = self.rivals(request)
        if len(rivals) > 1:
            return False
        for rival in rivals:
            if rival in self.accepted or self.place[rival] < self.place[request]:
                return False
            self.plan.remove(rival)
        self.plan.add(request)
        return True

    def rivals(self, vertex: Request) -> list[Request]:
        return [other for other in self.problem.graph[vertex] if other in self.plan]


def elimination_order(graph: Any) -> dict[Request, int]:
    """Number the vertices so that the later neighbours of each form a clique.

    This is the maximum cardinality search of Tarjan and Yannakakis. From the last number down, it takes a
    vertex with the most numbered neighbours.
    """
    index = {vertex: i for i, vertex in enumerate(graph)}
    later: dict[Request, list[Request]] = {vertex: [] for vertex in graph}
    waiting = [(0, i, vertex) for vertex, i in index.items()]
    place: dict[Request, int] = {}
    while waiting:
        _, _, vertex = heapq.heappop(waiting)
        if vertex in place:
            continue
        place[vertex] = len(graph) - len(place)

        # The later neighbours of the nearest one are a clique already, so the others need only be among them.
        if not all(graph.has_edge(other, later[vertex][-1]) for other in later[vertex][:-1]):
            raise NotApplicable("it plays chordal graphs only, and this one has a cycle without a chord")
        for other in graph[vertex]:
            if other not in place:
                later[other].append(vertex)
                heapq.heappush(waiting, (-len(later[other]), index[other], other))
    return place

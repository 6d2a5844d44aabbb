"""Theorem 2 for every γ < 1/2, on planar graphs of degree 3: OPT = 2k + 1, η = k and ALG ≤ 1."""

from collections.abc import Iterator
from typing import Any

from advgame import Adversary, AdvgameError, DisjointPaths, IndependentSet, Request, whole

MAX_K = 100


class Wall(Adversary):
    """Send the rows of a wall until one is accepted, and then all the columns that it cuts.

    Args:
        k: The error. There are 2k + 1 rows and as many columns, and k + 1 of each are predicted.
        on: The problem: ``"paths"`` in the wall, or ``"independent-set"`` in its conflict graph.

    >>> from advgame import play
    >>> game = play("greedy", Wall(k=1))
    >>> game.alg, game.opt, game.eta
    (1, 3, 1)
    """

    def __init__(self, k: int = 1, on: str = "paths") -> None:
        import networkx

        self.k = whole(k, "k", 1, MAX_K)
        self.on = on
        size = 2 * self.k + 1
        self.rows: list[Request]
        self.columns: list[Request]
        if on == "paths":
            self.rows = [(f"west{i}", f"east{i}") for i in range(size)]
            self.columns = [(f"north{j}", f"south{j}") for j in range(size)]
            ends = [end for request in self.rows + self.columns for end in request]
            self.problem = DisjointPaths(wall(size), terminals=ends)
        elif on == "independent-set":
            self.rows = list(range(size))
            self.columns = list(range(size, 2 * size))
            self.problem = IndependentSet(networkx.complete_bipartite_graph(size, size))
        else:
            raise AdvgameError(f"on must be paths or independent-set, not {on!r}")
        self.prediction = self.rows[: self.k + 1] + self.columns[: self.k + 1]

    def attack(self) -> Iterator[Request]:
        for row in self.rows:
            yield row
            if row in self.accepted:
                yield from self.columns
                return
        yield self.columns[0]

    def possible_requests(self) -> list[Request]:
        return self.rows + self.columns


def wall(size: int) -> Any:
    """A grid in which row i and column j share an edge, and not just a vertex."""
    import networkx

    def crossing(i: int, j: int) -> tuple[str, str]:
        return f"in{i}.{j}", f"out{i}.{j}"

    graph: networkx.Graph[str] = networkx.Graph()
    for i in range(size):
        row = [vertex for j in range(size) for vertex in crossing(i, j)]
        column = [vertex for j in range(size) for vertex in crossing(j, i)]
        networkx.add_path(graph, [f"west{i}", *row, f"east{i}"])
        networkx.add_path(graph, [f"north{i}", *column, f"south{i}"])
    return graph

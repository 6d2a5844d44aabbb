"""Theorem 2 at γ = 1/3, on a graph with eight edges: OPT = 3, η = 1 and ALG ≤ 1."""

from collections.abc import Iterator

from advgame import Adversary, DisjointPaths, Request

CYCLE = ((0, 1), (1, 5), (5, 2), (2, 0))
LEAVES = ((0, 3), (0, 4), (1, 6), (1, 7))


class Square(Adversary):
    """Send a path across a 4-cycle. Either of its routes blocks three others.

    >>> from advgame import play
    >>> game = play("greedy", Square())
    >>> game.alg, game.opt, game.eta
    (1, 3, 1)
    """

    prediction = ((2, 6), (2, 7), (3, 5), (4, 5))

    def __init__(self) -> None:
        import networkx

        self.problem = DisjointPaths(networkx.Graph([*CYCLE, *LEAVES]))

    def attack(self) -> Iterator[Request]:
        for request in [(2, 6), (2, 7)]:
            yield request
            if request in self.accepted:
                yield from [(3, 5), (4, 5), (6, 7)]
                return

        # These two share the edge at 3, and OPT serves the first beside both rejected requests.
        yield from [(3, 4), (3, 5)]

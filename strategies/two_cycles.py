"""Independent set in an outerplanar graph: any deterministic ALG ≤ OPT − 2η, with η = 1."""

from collections.abc import Iterator

from advgame import Adversary, IndependentSet, Request


class TwoCycles(Adversary):
    """Play on the cycles abcd and wxyz, which the edge aw joins. All but d and z are predicted.

    >>> from advgame import play
    >>> game = play("greedy", TwoCycles())
    >>> game.alg, game.opt, game.eta
    (2, 4, 1)
    """

    prediction = ("a", "b", "c", "w", "x", "y")

    def __init__(self) -> None:
        import networkx

        graph = networkx.Graph([("a", "w")])
        networkx.add_cycle(graph, "abcd")
        networkx.add_cycle(graph, "wxyz")
        self.problem = IndependentSet(graph)

    def attack(self) -> Iterator[Request]:
        yield from ["a", "b", "y"]
        if "a" in self.accepted:
            yield from ["w", "x", "d"]  # OPT takes b, d, w and y.
            return

        yield "c"
        if "y" in self.accepted:
            yield from ["x", "z"]  # OPT takes a, c, x and z.

"""On a star, no deterministic algorithm beats OPT/2 at any γ from 1/4 to 1."""

from collections.abc import Iterator

from advgame import Adversary, DisjointPaths, Request, whole

from .short_star import PREDICTION, one_case


class MixedStar(Adversary):
    """On one star, mix the short star (γ = 1/4) with unpredicted paths of three requests (γ = 1).

    Args:
        stars: How often the short star is played.
        paths: How often the unpredicted path is played.

    >>> from advgame import play
    >>> game = play("greedy", MixedStar())
    >>> game.alg, game.opt, game.eta
    (3, 6, 3)
    """

    def __init__(self, stars: int = 1, paths: int = 1) -> None:
        self.stars = whole(stars, "stars", 0)
        self.paths = whole(paths, "paths", 0 if self.stars else 1)
        self.problem = DisjointPaths.star(8 * self.stars + 4 * self.paths)
        self.prediction = [(8 * i + a, 8 * i + b) for i in range(self.stars) for a, b in PREDICTION]

    def attack(self) -> Iterator[Request]:
        for i in range(self.stars):
            yield from one_case(self, range(8 * i + 1, 8 * i + 9))

        for i in range(self.paths):
            first = 8 * self.stars + 4 * i + 1
            a, b, c, d = range(first, first + 4)
            yield (b, c)
            if (b, c) in self.accepted:
                yield from [(a, b), (c, d)]

"""Theorem 2 in one case: on a star with 8 leaves, any deterministic ALG ≤ OPT − 2η, even with revocation."""

from collections.abc import Iterator

from advgame import Adversary, DisjointPaths, Request

PREDICTION = ((1, 2), (2, 3), (3, 4), (4, 5), (6, 7), (7, 8))


class ShortStar(Adversary):
    """Send the middles of two predicted paths, then two requests that cross whatever is held.

    Args:
        revocable: Whether the algorithm may give up held requests.

    >>> from advgame import play
    >>> game = play("greedy", ShortStar())
    >>> game.alg, game.opt, game.eta
    (2, 4, 1)
    """

    prediction = PREDICTION

    def __init__(self, revocable: bool = False) -> None:
        self.revocable = revocable
        self.problem = DisjointPaths.star(8, revocable=revocable)

    def attack(self) -> Iterator[Request]:
        return one_case(self, range(1, 9))


def one_case(adversary: Adversary, leaves: range) -> Iterator[Request]:
    """Attack eight leaves of a star. It ends with OPT = 4, η = 1 and ALG ≤ 2 on them."""
    a, b, c, d, e, x, y, z = leaves
    yield from [(b, c), (c, d), (x, y), (y, z)]

    # Both predicted paths, abcde and xyz, can be read backwards. So neither cd nor yz is held.
    if (c, d) in adversary.accepted:
        a, b, d, e = e, d, b, a
    if (y, z) in adversary.accepted:
        x, z = z, x

    # OPT takes ab, cd, ex and yz. The algorithm has one of ab and bc, and one of ex and xy.
    yield from [(a, b), (e, x)]

"""Revocation does not lower the constant of Theorem 3: on three edges, OPT = 2, η = 1 and ALG ≤ 1."""

from collections.abc import Iterator

from advgame import Adversary, IntervalScheduling, Request


class ShortChain(Adversary):
    """Predict and send two overlapping intervals, and then the end edge under the one that is held.

    Args:
        revocable: Whether the algorithm may give up held requests.

    >>> from advgame import play
    >>> game = play("keep-inner", ShortChain())
    >>> game.alg, game.opt, game.eta
    (1, 2, 1)
    """

    prediction = ((0, 2), (1, 3))

    def __init__(self, revocable: bool = True) -> None:
        self.revocable = revocable
        self.problem = IntervalScheduling(3, revocable=revocable)

    def attack(self) -> Iterator[Request]:
        yield from self.prediction
        yield (2, 3) if (1, 3) in self.accepted else (0, 1)

"""Coins do not lower the constant of Theorem 3: E[ALG] ≤ E[OPT] − (1 − 1/length)·E[η]."""

from collections.abc import Iterator
from fractions import Fraction

from advgame import Adversary, IntervalScheduling, Request, whole


class WholePath(Adversary):
    """Predict and send the whole path, and with the probability 1/length all its edges. It is oblivious.

    Args:
        length: The number of edges of the path.

    >>> from advgame import expect
    >>> scores = expect("greedy", WholePath(length=3))
    >>> scores.alg, scores.opt, scores.eta
    (1, Fraction(5, 3), 1)
    """

    def __init__(self, length: int = 3) -> None:
        self.length = whole(length, "length", 2, 2**22)
        self.problem = IntervalScheduling(self.length)
        self.prediction = [(0, self.length)]

    def attack(self) -> Iterator[Request]:
        # Accepting earns 1, and so does waiting, on average.
        yield (0, self.length)
        if self.coins.flip(Fraction(1, self.length)):
            yield from self.edges()

    def possible_requests(self) -> list[Request]:
        return [*self.prediction, *self.edges()]

    def edges(self) -> list[Request]:
        return [(i, i + 1) for i in range(self.length)]

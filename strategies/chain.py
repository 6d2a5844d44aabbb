"""Coins and revocation do not lower the constant of Theorem 3: η = 1 and E[ALG] ≤ OPT − 1 + 1/gaps."""

from collections.abc import Iterator

from advgame import Adversary, IntervalScheduling, Request, whole


class Chain(Adversary):
    """Predict and send all intervals of length 2, and then one random edge. It is oblivious.

    Args:
        gaps: The number of places for that edge. The path has 2·gaps − 1 edges, and OPT = gaps.
        revocable: Whether the algorithm may give up held requests.

    >>> from advgame import expect
    >>> expect("greedy", Chain(gaps=3)).alg
    Fraction(7, 3)
    """

    def __init__(self, gaps: int = 3, revocable: bool = True) -> None:
        self.gaps = whole(gaps, "gaps", 2, 2**20)
        self.revocable = revocable
        self.problem = IntervalScheduling(2 * self.gaps - 1, revocable=revocable)
        self.prediction = [(i, i + 2) for i in range(2 * self.gaps - 2)]

    def attack(self) -> Iterator[Request]:
        # A largest set of these leaves one of the edges free, and the algorithm must guess which.
        yield from self.prediction
        yield self.coins.choice(self.edges())

    def possible_requests(self) -> list[Request]:
        return [*self.prediction, *self.edges()]

    def edges(self) -> list[Request]:
        return [(2 * j, 2 * j + 1) for j in range(self.gaps)]

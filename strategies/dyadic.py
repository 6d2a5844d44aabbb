"""Theorem 6: the sequence on which consistency costs robustness."""

from advgame import Adversary, IntervalScheduling, Request, whole


class Dyadic(Adversary):
    """Predict the path, its halves, its quarters and so on; send them down to level depth."""

    def __init__(self, m: int = 16, depth: int | None = None) -> None:
        self.m = whole(m, "m", 1, 2**22)
        self.last = self.m.bit_length() - 1  # the level of the unit intervals
        self.depth = None if depth is None else whole(depth, "depth", 0, self.last)
        self.problem = IntervalScheduling(self.m)

    def start(self) -> None:
        self.prediction = self.levels(self.last)

    def attack(self) -> list[Request]:
        return self.levels(self.last if self.depth is None else self.depth)

    def possible_requests(self) -> list[Request]:
        return self.levels(self.last)

    def levels(self, depth: int) -> list[Request]:
        lengths = [2 ** (self.last - level) for level in range(depth + 1)]
        return [(start, start + length) for length in lengths for start in range(0, 2**self.last, length)]

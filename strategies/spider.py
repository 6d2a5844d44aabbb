"""Coins do not lower the constant of Theorem 2: η = 1 and E[ALG] ≤ OPT − 2 + 1/legs + 1/cycle."""

from collections.abc import Iterator

from advgame import Adversary, AdvgameError, DisjointPaths, Request, whole


class Spider(Adversary):
    """Make the algorithm guess a leg of a spider, and a vertex of an odd cycle. It is oblivious.

    The spider and the cycle are graphs on the leaves of a star, so a solution is a matching in them.

    Args:
        legs: The number of legs. Each has two edges, from the hub to a knee and on to a foot.
        cycle: The length of the cycle, which is odd.
        revocable: Whether the algorithm may give up held requests.

    >>> from advgame import expect
    >>> expect("greedy", Spider()).alg
    Fraction(17, 6)
    """

    def __init__(self, legs: int = 2, cycle: int = 3, revocable: bool = False) -> None:
        self.legs = whole(legs, "legs", 1)
        self.cycle = whole(cycle, "cycle", 3)
        if self.cycle % 2 == 0:
            raise AdvgameError(f"cycle must be odd, not {self.cycle}")
        self.revocable = revocable

        hub = 2 * self.legs + 1
        self.problem = DisjointPaths.star(hub + self.cycle, revocable=revocable)
        self.ring = range(hub + 1, hub + self.cycle + 1)
        self.inner = [(knee, hub) for knee in range(1, self.legs + 1)]
        self.outer = [(knee, knee + self.legs) for knee in range(1, self.legs + 1)]
        self.around = [(self.ring[i - 1], self.ring[i]) for i in range(self.cycle)]
        self.prediction = self.inner + self.around + self.outer

    def attack(self) -> Iterator[Request]:
        yield from self.inner + self.around

        # The hub's edge pays only on the leg whose outer edge stays away.
        knee, foot = self.coins.choice(self.outer)
        yield from (edge for edge in self.outer if edge != (knee, foot))

        # This edge pays only at the vertex that a largest matching of the cycle has left free.
        yield (foot, self.coins.choice(self.ring))

    def possible_requests(self) -> list[Request]:
        return [*self.prediction, *((foot, vertex) for _, foot in self.outer for vertex in self.ring)]

"""The lower bounds for makespan: 3/2 on two machines, 5/3 on three, and 1 + √2/2 on four or more.

Faigle, Kern and Turán, "On the Performance of On-Line Algorithms for Partition Problems", 1989.
"""

from collections.abc import Iterator
from fractions import Fraction

from advgame import Adversary, OnlineProblem, sqrt, whole


class JobRounds(Adversary):
    """Makespan: send rounds of equal jobs and then a long one; stop if two of a round share a machine."""

    def __init__(self, machines: int = 3) -> None:
        self.machines = whole(machines, "machines", 2, 1000)
        self.problem = OnlineProblem.named("makespan", self.machines)

    def attack(self) -> Iterator[int | Fraction]:
        sizes = [1]
        if self.machines > 2:
            sizes.append(3 if self.machines == 3 else 1 + sqrt(2))

        for size in sizes:
            yield from [size] * self.machines
            if max(self.state) > min(self.state):
                return
        yield 2 * sizes[-1]

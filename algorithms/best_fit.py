"""Best Fit, the rule for bin packing that leaves the least room."""

from fractions import Fraction

from advgame import Algorithm

from ._fitting import bin_packing


class BestFit(Algorithm):
    """Bin packing: put each item into the fullest bin that has room for it."""

    def start(self) -> None:
        bin_packing(self.problem)

    def decide(self, size: Fraction) -> int | str:
        loads = self.state
        with_room = [at for at, load in enumerate(loads) if load + size <= self.problem.capacity]
        return max(with_room, key=lambda at: loads[at]) if with_room else "new"

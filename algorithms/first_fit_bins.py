"""First Fit, the classic rule for bin packing."""

from fractions import Fraction

from advgame import Algorithm

from ._fitting import bin_packing


class FirstFitBins(Algorithm):
    """Bin packing: put each item into the first bin that has room for it."""

    def start(self) -> None:
        bin_packing(self.problem)

    def decide(self, size: Fraction) -> int | str:
        for at, load in enumerate(self.state):
            if load + size <= self.problem.capacity:
                return at
        return "new"

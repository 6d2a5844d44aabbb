"""Next Fit, the rule for bin packing that keeps one bin open. It uses at most 2·OPT − 1 bins."""

from fractions import Fraction

from advgame import Algorithm

from ._fitting import bin_packing


class NextFit(Algorithm):
    """Bin packing: put each item into the last bin if it has room, and else into a new one."""

    def start(self) -> None:
        bin_packing(self.problem)

    def decide(self, size: Fraction) -> int | str:
        loads = self.state
        return len(loads) - 1 if loads and loads[-1] + size <= self.problem.capacity else "new"

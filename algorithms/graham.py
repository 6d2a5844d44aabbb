"""List scheduling: on m machines the makespan is at most (2 − 1/m)·OPT.

Graham, "Bounds for Certain Multiprocessing Anomalies", 1966.
"""

from fractions import Fraction

from advgame import Algorithm

from ._fitting import makespan


class Graham(Algorithm):
    """Makespan: put each job on a machine with the least load."""

    def start(self) -> None:
        makespan(self.problem)

    def decide(self, size: Fraction) -> int:
        loads: tuple[Fraction, ...] = self.state
        return loads.index(min(loads))

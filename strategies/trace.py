"""The paper's experiment on a workload log."""

from fractions import Fraction
from pathlib import Path

from advgame import read_trace

from ._experiment import Experiment

SAMPLE = Path(__file__).with_name("sample-trace.csv")


class TraceWorkload(Experiment):
    """A random half of the jobs in file, shuffled; fp and fn are the shares of wrong predictions.

    Without a file it plays a small made-up sample. Other keywords go to ``read_trace``.
    """

    def __init__(
        self,
        file: str | Path | None = None,
        fp: Fraction | float = 0,
        fn: Fraction | float = 0,
        **reading: str,
    ) -> None:
        super().__init__(fp, fn)
        self.file = None if file is None else str(file)
        self.trace = read_trace(self.file or SAMPLE, **reading)

    def start(self) -> None:
        self.problem = self.trace.problem
        self.draw(self.trace.intervals)

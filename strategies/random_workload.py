"""A generated workload, for experiments that need no download."""

from fractions import Fraction

from advgame import IntervalScheduling, Request, whole

from ._experiment import Experiment


class RandomWorkload(Experiment):
    """The experiment of trace on 2n generated jobs with heavy-tailed lengths, on a path of m edges.

    Starts are uniform. A length is about x or more with probability (m/2n) / x, a Pareto tail.
    """

    def __init__(
        self,
        n: int = 100,
        m: int | None = None,
        fp: Fraction | float = Fraction(1, 5),
        fn: Fraction | float = Fraction(1, 5),
    ) -> None:
        super().__init__(fp, fn)
        self.n = whole(n, "n", 1, 5_000_000)
        self.m = None if m is None else whole(m, "m, for so many jobs,", 4 * self.n)

    def start(self) -> None:
        m = self.m or 20 * self.n
        self.problem = IntervalScheduling(m)
        jobs: dict[Request, None] = {}
        while len(jobs) < 2 * self.n:
            length = min(m, m // (2 * self.n) * 2**30 // self.coins.integer(1, 2**30))
            start = self.coins.integer(m - length + 1)
            jobs[start, start + length] = None
        self.draw(list(jobs))

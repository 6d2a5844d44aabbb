"""Classify and Randomly Select: E[ALG] ≥ OPT / ⌈log₂(m+1)⌉ on a path, with no prediction."""

from fractions import Fraction

from advgame import AdvgameError, Algorithm, IntervalScheduling, Problem, Request


class CRS(Algorithm):
    """Pick one level at random, and be greedy within it.

    Level 1 is the intervals that contain the middle edge, level 2 those of the rest that contain the
    middle edge of a half, and so on. ``levels="paper"`` uses the paper's ⌈log₂ m⌉ levels, which leave
    out the last edge when m is a power of two.
    """

    def __init__(self, levels: str = "all") -> None:
        if levels not in ("all", "paper"):
            raise AdvgameError(f"levels must be all or paper, not {levels!r}")
        self.levels = levels

    def proven_ratio(self, problem: Problem, gamma: Fraction) -> Fraction | None:
        proven = problem.weight == "unit" and self.levels == "all"
        return Fraction(1, problem.m.bit_length()) if proven else None

    def start(self) -> None:
        m = self.problem.require(IntervalScheduling).m
        self.count = (m if self.levels == "all" else m - 1).bit_length()
        self.level = self.coins.integer(1, max(self.count, 1) + 1)

    def decide(self, request: Request) -> bool:
        # Edge e joins e − 1 and e. The more often 2 divides it, the earlier its level.
        start, end = request[0], min(request[1], 2**self.count - 1)
        return (
            start < end and self.count + 1 - (start ^ end).bit_length() == self.level and self.fits(request)
        )

"""RobustTrust. Theorem 7: α-consistent and (1 − α) / ⌈log₂(m+1)⌉-robust on a path."""

from fractions import Fraction

from advgame import Accept, AdvgameError, Algorithm, IntervalScheduling, Problem, Request, exact

from .crs import CRS
from .trust import Trust
from .trust_greedy import TrustGreedy

_TRUSTING: dict[str, type[Algorithm]] = {"trust-greedy": TrustGreedy, "trust": Trust}


class RobustTrust(Algorithm):
    """With probability alpha trust the prediction, and otherwise run CRS."""

    def __init__(
        self, alpha: Fraction | float = Fraction(1, 2), inner: str | Algorithm = "trust-greedy"
    ) -> None:
        if isinstance(inner, str) and inner not in _TRUSTING:
            raise AdvgameError(f"inner must be trust-greedy or trust, not {inner!r}")
        self.alpha, self.inner = exact(alpha, "alpha", 0, 1), inner

    def proven_ratio(self, problem: Problem, gamma: Fraction) -> Fraction | None:
        if problem.weight != "unit" or not isinstance(self.inner, str):
            return None
        trusted = 1 - (2 if self.inner == "trust" else 1) * gamma
        return max(self.alpha * trusted, Fraction(1 - self.alpha, problem.m.bit_length()))

    def start(self) -> None:
        self.problem.require(IntervalScheduling)
        trusting = _TRUSTING[self.inner]() if isinstance(self.inner, str) else self.inner
        self.chosen = self.spawn(trusting if self.coins.flip(self.alpha) else CRS())

    def decide(self, request: Request) -> bool | Accept:
        return self.chosen.decide(request)

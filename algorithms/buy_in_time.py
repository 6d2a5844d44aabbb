"""Continuous ski rental with a predicted season: (1 + λ)-consistent and (1 + 1/λ)-robust.

It is the rule of ``psk`` without the rounding to whole days.
"""

from fractions import Fraction

from advgame import AdvgameError, Algorithm, exact

from ._fitting import continuous_ski


class BuyInTime(Algorithm):
    """Continuous ski rental: buy at the time lam·b if at least b is predicted, and else at b/lam."""

    def __init__(self, lam: Fraction | float = Fraction(1, 2)) -> None:
        self.lam = exact(lam, "lam", 0, 1)
        if self.lam == 0:
            raise AdvgameError("lam must be more than 0")

    def start(self) -> None:
        b = continuous_ski(self.problem).b
        self.when: Fraction = self.lam * b if (self.prediction or 0) >= b else b / self.lam

    def decide(self, length: Fraction) -> Fraction | None:
        return self.when if self.state is None else None

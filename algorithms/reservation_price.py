"""One-max search without a prediction: ALG ≥ OPT/√θ.

El-Yaniv, Fiat, Karp and Turpin, "Optimal Search and One-Way Trading Online Algorithms", 2001.
"""

from fractions import Fraction

from advgame import Algorithm, sqrt

from ._fitting import one_max


class ReservationPrice(Algorithm):
    """One-max search: sell at the first price of at least √θ."""

    def start(self) -> None:
        self.threshold = sqrt(one_max(self.problem).theta)

    def decide(self, price: Fraction) -> bool:
        return bool(self.state != "sold" and price >= self.threshold)

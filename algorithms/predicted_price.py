"""One-max search with a predicted highest price: ALG ≥ OPT/robustness, and OPT/consistency if it is right.

Sun, Lee, Hajiesmaili, Wierman and Tsang, "Pareto-Optimal Learning-Augmented Algorithms for Online Conversion
Problems", 2021.
"""

from fractions import Fraction

from advgame import AdvgameError, exact, sqrt

from ._fitting import one_max
from .reservation_price import ReservationPrice


class PredictedPrice(ReservationPrice):
    """One-max search: move the threshold from √θ towards the prediction; a smaller lam trusts it more."""

    def __init__(self, lam: Fraction | float = Fraction(1, 2)) -> None:
        self.lam = exact(lam, "lam", 0, 1)
        if self.lam == 0:
            raise AdvgameError("lam must be more than 0")

    def start(self) -> None:
        lam, theta = self.lam, one_max(self.problem).theta
        self.robustness = (sqrt((1 - lam) ** 2 + 4 * lam * theta) - (1 - lam)) / (2 * lam)
        self.consistency = theta / self.robustness

        predicted = self.prediction or 1
        if predicted < self.consistency:
            self.threshold = self.consistency
        elif predicted < self.robustness:
            self.threshold = lam * self.robustness + (1 - lam) * predicted / self.consistency
        else:
            self.threshold = self.robustness

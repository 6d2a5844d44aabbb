"""The lower bound for continuous ski rental: every deterministic algorithm has ALG ≥ (2 − ε)·OPT."""

from collections.abc import Iterator
from fractions import Fraction

from advgame import Adversary, AdvgameError, OnlineProblem, exact


class LastMoment(Adversary):
    """Continuous ski rental: end the season when the algorithm buys, but not before the time eps."""

    problem = OnlineProblem.named("continuous-ski", 1)

    def __init__(self, eps: Fraction | float = Fraction(1, 100), prediction: Fraction | float = 1) -> None:
        self.eps = exact(eps, "eps", 0, 1)
        self.prediction = exact(prediction, "prediction", 0)
        if self.eps == 0:
            raise AdvgameError("eps must be more than 0")

    def attack(self) -> Iterator[int | Fraction]:
        yield 1  # This only asks when it will buy.
        yield max(self.state, self.eps)

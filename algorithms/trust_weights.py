"""Trust, for intervals with real ends and weights: ALG ≥ OPT − 2η."""

from advgame import Algorithm, Request

from ._fitting import weighted_intervals


class TrustWeights(Algorithm):
    """Weighted intervals: accept exactly the intervals of a heaviest solution of the prediction."""

    def start(self) -> None:
        self.plan = weighted_intervals(self.problem).best(self.prediction or ())

    def decide(self, interval: Request) -> bool:
        return interval in self.plan and interval not in self.state

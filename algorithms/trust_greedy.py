"""TrustGreedy. Theorem 5: ALG ≥ OPT − η on a path, the best possible by Theorem 3."""

from fractions import Fraction

from advgame import Algorithm, IntervalScheduling, Problem, Request

from . import _models


class TrustGreedy(Algorithm):
    """Follow the earliest-end plan, but let an unpredicted interval replace one that ends no earlier."""

    z3_model = _models.trust_greedy
    sweep_kernel = "advgame.algorithms._kernels:trust_greedy"

    def proven_ratio(self, problem: Problem, gamma: Fraction) -> Fraction | None:
        return 1 - gamma if problem.weight == "unit" else None

    def start(self) -> None:
        self.problem.require(IntervalScheduling)
        self.plan = self.problem.schedule(self.problem.optimum(self.prediction))

    def decide(self, request: Request) -> bool:
        if not self.fits(request):
            return False
        if request in self.plan:
            return True
        rivals = self.plan.conflicts(request, limit=2)
        if len(rivals) > 1 or (rivals and rivals[0][1] < request[1]) or request in self.prediction:
            return False
        for rival in rivals:
            self.plan.remove(rival)
        self.plan.add(request)
        return True

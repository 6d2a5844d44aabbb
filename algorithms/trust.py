"""Trust. Theorem 1: ALG ≥ OPT − 2η on every graph, which Theorem 4 shows to be tight on a path."""

from fractions import Fraction

from advgame import Accept, Algorithm, Problem, Request

from . import _models


class Trust(Algorithm):
    """Plan an optimal solution of the prediction, and accept nothing else."""

    z3_model = _models.trust
    sweep_kernel = "advgame.algorithms._kernels:trust"

    def proven_ratio(self, problem: Problem, gamma: Fraction) -> Fraction | None:
        return 1 - 2 * gamma

    def start(self) -> None:
        self.plan = self.problem.optimum(self.prediction)

    def decide(self, request: Request) -> bool | Accept:
        if request in self.plan and self.fits(request):
            return Accept(route=self.plan.route(request))  # a shorter route could block the plan
        return False

"""The algorithm behind the paper's experiments. It breaks Theorem 5, first on a path of 6 edges."""

from advgame import Algorithm, IntervalScheduling, Request


class TrustReplace(Algorithm):
    """Accept any interval that fits and overlaps at most one planned interval, which it replaces."""

    sweep_kernel = "advgame.algorithms._kernels:trust_replace"

    def start(self) -> None:
        self.problem.require(IntervalScheduling)
        self.plan = self.problem.schedule(self.problem.optimum(self.prediction))

    def decide(self, request: Request) -> bool:
        if not self.fits(request):
            return False
        rivals = self.plan.conflicts(request, limit=2)
        if len(rivals) > 1:
            return False
        for rival in rivals:
            self.plan.remove(rival)
        self.plan.add(request)
        return True

"""Greedy, the baseline of the paper's experiments."""

from advgame import Algorithm, Request

from . import _models


class Greedy(Algorithm):
    """Accept every request that fits."""

    z3_model = _models.greedy
    sweep_kernel = "advgame.algorithms._kernels:greedy"

    def decide(self, request: Request) -> bool:
        return self.fits(request)

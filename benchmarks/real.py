"""Known results on real numbers, each as a whole process. Arguments select the rows that contain them."""

import subprocess
import sys
from fractions import Fraction
from functools import partial

import _real_models as own
from _timing import best_of, in_turns, row

from advgame import OnlineProblem, forces, sqrt, verify, worst_case

named = OnlineProblem.named


def holds(algorithm, problem, claim, length, *for_all):
    return lambda: verify(algorithm, problem, claim, max_requests=length, for_all=for_all)


def has_ratio(algorithm, problem, length, ratio, attained=True):
    def check():
        worst = worst_case(algorithm, problem, max_requests=length)
        return (worst.ratio, worst.attained) == (ratio() if callable(ratio) else Fraction(ratio), attained)

    return check


def golden():
    return (1 + sqrt(5)) / 2


BINS, SEARCH, SKI = named("bin-packing", 1), named("one-max", 4), named("continuous-ski", 1)
LAMBDA, THETA = "0 < lam <= 1", "theta > 1"
ON_GRID, ON_REALS = "Graham, m = 3, n = 6, sizes 1 to 12", "Graham, m = 3, n = 6"

ROWS = {
    ON_GRID: holds(own.LeastLoaded(), own.Scheduling(3, range(1, 13)), "ALG <= 5/3*OPT", 6),
    ON_REALS: holds(own.LeastLoaded(), own.Scheduling(3), "ALG <= 5/3*OPT", 6),
    "Graham, m = 2, n = 13": holds("graham", named("makespan", 2), "ALG <= 3/2*OPT", 13),
    "Graham, m = 3, n = 10": holds("graham", named("makespan", 3), "ALG <= 5/3*OPT", 10),
    "Graham, m = 4, n = 9": holds("graham", named("makespan", 4), "ALG <= 7/4*OPT", 9),
    "the adversary for m = 2": partial(forces, "job-rounds:machines=2", "ALG >= 3/2*OPT"),
    "the adversary for m = 3": partial(forces, "job-rounds:machines=3", "ALG >= 5/3*OPT"),
    "the adversary for m = 4": partial(forces, "job-rounds:machines=4", "ALG >= (1 + sqrt(2)/2)*OPT"),
    "First Fit, n = 6": has_ratio("first-fit-bins", BINS, 6, "3/2"),
    "Best Fit, n = 6": has_ratio("best-fit", BINS, 6, "3/2"),
    "Next Fit, n = 7": has_ratio("next-fit", BINS, 7, "7/4"),
    "stretching, n = 6": holds(own.Stretcher(), own.Scheduling(2), "OPT > 1 or ALG <= 4/3", 6),
    "stretching, the adversary": partial(forces, own.AgainstStretching(), "ALG >= 4/3*OPT"),
    "one-max, n = 10": holds("reservation-price", SEARCH, "ALG >= OPT/sqrt(theta)", 10, THETA),
    "one-max, robust": holds("predicted-price", SEARCH, "ALG >= OPT/robustness", 10, LAMBDA, THETA),
    "one-max, consistent": holds(
        "predicted-price", SEARCH, "eta > 0 or ALG >= OPT/consistency", 10, LAMBDA, THETA
    ),
    "ski rental, consistent": holds("buy-in-time", SKI, "eta > 0 or ALG <= (1 + lam)*OPT", 3, LAMBDA),
    "ski rental, robust": holds("buy-in-time", SKI, "ALG <= (1 + 1/lam)*OPT", 3, LAMBDA),
    "removable knapsack, n = 3": has_ratio(own.GoldenRule(), own.Removable(), 3, lambda: 1 / golden()),
    "related machines, n = 4": holds(
        own.FirstToFinish(), own.TwoSpeeds(), "ALG <= min(1 + s/(s + 1), 1 + 1/s)*OPT", 4
    ),
    "related machines, the worst s": has_ratio(own.FirstToFinish(), own.TwoSpeeds(), 3, golden),
    "Woeginger's rule, n = 4": has_ratio(own.TwiceAsLong(), own.Preemption(), 4, "2/7", False),
    "Woeginger's rule, n = 7": has_ratio(own.TwiceAsLong(), own.Preemption(), 7, "8/31", False),
    "Trust, two predictions": holds("trust-weights", named("weighted-intervals", 2), "ALG >= OPT - 2*eta", 2),
    "double coverage, n = 3": has_ratio(own.LazyCoverage(), own.TwoServers(), 3, "4/3"),
    "double coverage, n = 5": has_ratio(own.LazyCoverage(), own.TwoServers(), 5, "12/7", False),
    "bidding, n = 6": has_ratio(own.Doubler(), own.Auction(), 6, "63/16", False),
    "bidding, the adversary": partial(forces, own.Outbidder(), "ALG >= (3 - 10*eps)*OPT"),
}


def process(name):
    """It fails unless the row has its known result."""
    return lambda: subprocess.run([sys.executable, __file__, "--row", name], check=True)


def main(words):
    if words[:1] == ["--row"]:
        sys.exit(not ROWS[words[1]]())

    names = [name for name in ROWS if not words or any(word in name for word in words)]
    if ON_GRID in names:
        grid, reals = in_turns(2, process(ON_GRID), process(ON_REALS))
        row(ON_REALS, f"{reals:.1f} s, {grid / reals:.1f} times as fast as on the sizes 1 to 12")
    for name in names:
        if name not in (ON_GRID, ON_REALS):
            row(name, f"{best_of(1, process(name)):.1f} s")


if __name__ == "__main__":
    main(sys.argv[1:])

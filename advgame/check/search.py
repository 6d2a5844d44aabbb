"""A seeded local search for counterexamples. It can refute a claim, and never shows that one holds."""

from __future__ import annotations

import math
import random
from itertools import combinations, islice

from ..problems.intervals import IntervalScheduling
from ..problems.sets import Request
from ..workers.parcels import Parcel
from .claims import Claim
from .explorer import Job
from .hidden import Surroundings
from .scopes import Scope
from .trials import Trial
from .watchdog import watchdog

ROUND_GAMES = 2000
_MAX_POOL = 40


def search_round(parcel: Parcel, claim: Claim, seed: str) -> Trial | None:
    """Anneal on the claim's slack, within a few requests that are drawn first."""
    job: Job = parcel.open()
    chance, scope = random.Random(seed), job.scope
    pool = _pool(scope, chance)
    prediction, requests = list(scope.given or ()), list[Request]()
    cost, heat = math.inf, chance.choice([0.1, 0.2, 0.4])
    with watchdog(job.stall_seconds):
        surroundings = Surroundings(job.algorithm, scope.problem)
        for _ in range(ROUND_GAMES):
            candidate = _neighbour(scope, pool, prediction, requests, chance)
            if not scope.allows(*candidate):
                continue
            trial = job.trial(*candidate)
            if trial.breaks(claim):
                surroundings.inspect()
                return job.smallest(trial, claim)
            slack = claim.slack(trial.values)
            # Among tight instances, those on which the algorithm loses are nearer to a counterexample.
            lost = min(trial.values.opt - trial.values.alg, 2)
            new = math.inf if slack is None else float(slack - lost / 2) + len(candidate[1]) / 100
            if new <= cost or chance.random() < math.exp((cost - new) / heat):
                (prediction, requests), cost = candidate, new
    return None


def _pool(scope: Scope, chance: random.Random) -> list[Request]:
    problem = scope.problem
    if scope.among is None and isinstance(problem, IntervalScheduling):
        count, points = min(problem.m + 1, chance.randint(5, 9)), set[int]()
        span = min(problem.m + 1, chance.choice([count, count, 4 * count, problem.m + 1]))
        offset = chance.choice([0, problem.m + 1 - span, chance.randint(0, problem.m + 1 - span)])
        while len(points) < count:
            points.add(offset + chance.randrange(span))
        pool: list[Request] = list(combinations(sorted(points), 2))
    else:
        pool = list(islice(problem.requests() if scope.among is None else scope.among, 100_000))
        pool = pool[: chance.choice([15, _MAX_POOL, len(pool)])]
        pool = list(map(problem.normalize, chance.sample(pool, min(len(pool), _MAX_POOL))))
    given = [request for request in scope.given or () if scope.among is None or request in scope.among]
    return list(dict.fromkeys(pool + chance.sample(given, min(len(given), _MAX_POOL))))


def _neighbour(
    scope: Scope,
    pool: list[Request],
    prediction: list[Request],
    requests: list[Request],
    chance: random.Random,
) -> tuple[list[Request], list[Request]]:
    prediction, requests = list(prediction), list(requests)
    for _ in range(chance.choice([1, 1, 2, 3]) if pool else 0):
        request = chance.choice(chance.choice([pool, prediction + requests]) or pool)
        prediction, requests = (
            [other for other in side if other != request] for side in (prediction, requests)
        )
        if chance.random() < 0.5:
            prediction.append(request)
        if chance.random() < 0.55 and (scope.given is None or request in pool):
            requests.insert(chance.randint(0, len(requests)), request)
    if scope.problem.order == "sorted":
        requests.sort(key=lambda interval: interval[0])
    return (requests if scope.perfect else prediction if scope.given is None else list(scope.given)), requests

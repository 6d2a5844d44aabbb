"""Z3 models of the built-in algorithms: when is an interval accepted, given that it arrives?"""

from advgame import Moment, Term


def greedy(algorithm: object, now: Moment) -> Term:
    return ~now.blocked(now.request)


def trust(algorithm: object, now: Moment) -> Term:
    return now.planned(now.request)


def trust_greedy(algorithm: object, now: Moment) -> Term:
    # A planned interval leaves the plan exactly when an accepted one overlaps it. Of two disjoint
    # intervals that overlap the request, the first ends earlier than it, so one test covers both rules.
    request = now.request
    protected = now.any(
        now.planned(rival)
        & ~now.blocked(rival)
        & now.overlap(rival, request)
        & now.ends_before(rival, request)
        for rival in now.neighbours
    )
    return ~now.blocked(request) & (now.planned(request) | (~now.predicted(request) & ~protected))

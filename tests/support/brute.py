"""Slow and plain references that the tests compare advgame with."""

from functools import cache
from itertools import chain, combinations, pairwise, permutations

import networkx

from advgame import DisjointPaths, Instance
from advgame.game.engine import Match, all_games


def subsets(items):
    items = list(items)
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def routes(problem, request):
    """The sets of edges, or else of conflicts, that a request can occupy."""
    if isinstance(problem, DisjointPaths):
        return [
            frozenset(map(frozenset, pairwise(path)))
            for path in networkx.all_simple_paths(problem.graph, *request)
        ]
    rivals = (other for other in problem.requests() if other != request and problem.conflict(request, other))
    return [frozenset(frozenset((request, other)) for other in rivals)]


def optimum(problem):
    ways = cache(lambda request: routes(problem, request))

    @cache
    def best(requests, used):
        if not requests:
            return 0
        first, rest = requests[0], requests[1:]
        taken = (problem.profit(first) + best(rest, used | way) for way in ways(first) if not way & used)
        return max([best(rest, used), *taken])

    return lambda requests: best(tuple(sorted(requests, key=repr)), frozenset())


def outcomes(algorithm, problem, among):
    """Every (prediction, input, ALG, OPT, η), by playing every order through the engine."""
    opt, found = optimum(problem), set()
    orders = set(permutations(among))
    if problem.order == "sorted":
        orders = {
            tuple(sorted(order, key=lambda r: r[0]))
            for some in subsets(among)
            for order in permutations(some)
        }
    for prediction in map(frozenset, subsets(among)):
        results = {(frozenset(), 0)}
        for order in orders:
            games = list(all_games(Match(algorithm, Instance(problem, prediction, order), lambda *_: 0)))
            for step in range(len(order)):
                results.add(
                    (frozenset(order[: step + 1]), sum(p * game.moves[step].profit for p, game in games))
                )
        found |= {(prediction, sent, alg, opt(sent), opt(sent ^ prediction)) for sent, alg in results}
    return found


def fewest_requests(problem, prediction, fails):
    """The least number of requests with which an adversary wins, by plain minimax; None if it cannot."""
    opt, requests = optimum(problem), list(problem.requests())
    ways = {request: routes(problem, request) for request in requests}

    @cache
    def value(shown, held):
        if fails(sum(problem.profit(r) for r, _ in held), opt(shown), opt(shown ^ prediction), shown):
            return len(shown)
        best = 99
        for request in requests:
            if request in shown or (problem.order == "sorted" and any(request[0] < r[0] for r in shown)):
                continue
            after = [held]
            for kept in subsets(held) if problem.revocable else [held]:
                used = frozenset().union(*(way for _, way in kept))
                after += [frozenset({*kept, (request, way)}) for way in ways[request] if not way & used]
            best = min(best, max(value(shown | {request}, holding) for holding in after))
        return best

    least = value(frozenset(), frozenset())
    return None if least == 99 else least

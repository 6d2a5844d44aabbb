"""The tests that every player should pass: it is legal, repeats itself for a seed, and forgets its games."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice
from typing import Any

from ..conflict.problems.disjoint_paths import DisjointPaths
from ..conflict.problems.graph import Graph
from ..conflict.problems.independent_set import IndependentSet
from ..conflict.problems.intervals import IntervalScheduling
from ..conflict.problems.matching import Matching
from ..conflict.problems.problem import Problem
from ..conflict.problems.sets import Request
from ..errors import AdvgameError, NotApplicable
from ..online.game import OnlineSeat
from ..online.problem import OnlineProblem, check_any_problem
from ..util.numbers import whole
from .engine import play
from .instance import Instance
from .loading import AdversaryLike, AlgorithmLike, as_adversary, as_algorithm
from .players import Adversary, Algorithm, name_of, seat_of
from .problem import backend_of, in_one_moment

_MAX_CANDIDATES = 1000
_POOL_SIZE = 12
_SHARE_OF_POOL = 0.7
_EAGERNESS = (1, 0, 0.5, 0.8)


@in_one_moment
def check_algorithm(
    algorithm: AlgorithmLike,
    problems: Problem | OnlineProblem | Iterable[Problem | OnlineProblem] | None = None,
    *,
    games: int = 20,
) -> int:
    """Test that an algorithm is legal, repeats itself for a seed, and keeps nothing between games.

    It plays seeded random instances, raises at the first flaw, and returns the number of games.

    Args:
        algorithm: An ``Algorithm``, its class or its name.
        problems: A problem or several. By default these are small ones of every built-in kind, under every
            rule; an ``OnlineProblem`` is tried only if it fits no other.
            One that the algorithm turns down with ``problem.require`` is left out.
        games: The number of instances of each problem. Each is played three times.

    >>> check_algorithm("greedy", IntervalScheduling(5), games=2)
    6
    """
    template = as_algorithm(algorithm)
    games = whole(games, "games", 1)
    if problems is None:
        played = _check_on(template, _small_problems(), games)
        played = played or _check_on(template, _small_general_problems(), games)
    elif isinstance(problems, Problem | OnlineProblem) or not isinstance(problems, Iterable):
        played = _check_on(template, [problems], games)
    else:
        played = _check_on(template, problems, games)

    if not played:
        raise AdvgameError(f"{name_of(template)} fits none of the problems; pass its own as problems=[...]")
    return played


def _check_on(template: Algorithm, problems: Iterable[object], games: int) -> int:
    chance = random.Random(0)
    played = 0
    for problem in map(check_any_problem, problems):
        if isinstance(problem, OnlineProblem):
            instances = [_random_general_instance(problem, chance) for _ in range(games)]
        else:
            candidates = list(islice(problem.requests(), _MAX_CANDIDATES))
            instances = [_random_instance(problem, candidates, chance) for _ in range(games)]
        try:
            played += _check_repeatable(template, [(template, instance) for instance in instances])
        except NotApplicable:
            continue
    return played


@in_one_moment
def check_adversary(adversary: AdversaryLike, *, games: int = 20) -> int:
    """Test that an adversary is legal, repeats itself for a seed, and keeps nothing between games.

    It plays against eager, reluctant and random algorithms. It raises at the first flaw, and otherwise
    returns the number of games.

    Args:
        adversary: An ``Adversary``, its class or its name.
        games: The number of seeds. Each is played three times.

    >>> check_adversary("phases", games=2)
    6
    """
    template = as_adversary(adversary)
    moods = islice(cycle(_EAGERNESS), whole(games, "games", 1))
    return _check_repeatable(template, [(_Moody(eagerness), template) for eagerness in moods])


class _Moody(Algorithm):
    """Accepts what fits, with some probability. In an ``OnlineProblem`` it takes a random action."""

    def __init__(self, eagerness: float) -> None:
        self.eagerness = eagerness

    def decide(self, request: Request) -> Any:
        seat = seat_of(self)
        if isinstance(seat, OnlineSeat):
            actions = list(seat.position.legal_actions(request))
            return self.coins.choice(actions) if self.coins.flip(self.eagerness) else actions[0]
        return self.coins.flip(self.eagerness) and self.fits(request)


def _small_problems() -> Iterator[Problem]:
    ring = Graph(range(6), [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3)])
    for revocable in (False, True):
        for order in ("any", "sorted"):
            for weight in ("unit", "length"):
                yield IntervalScheduling(9, revocable=revocable, order=order, weight=weight)
        yield DisjointPaths.star(6, revocable=revocable)
        for kind in (DisjointPaths, Matching, IndependentSet):
            yield kind(ring, revocable=revocable)


def _small_general_problems() -> Iterator[OnlineProblem]:
    yield OnlineProblem.named("ski-rental", 4)
    yield OnlineProblem.named("paging", 3, pages=5)
    yield OnlineProblem.named("paging", 3, pages=5, hints=4)
    yield OnlineProblem.named("machines", 4, k=2)
    yield OnlineProblem.named("bits", 5)
    yield OnlineProblem.named("bipartite", 4)


def _random_general_instance(problem: OnlineProblem, chance: random.Random) -> Instance:
    backend = backend_of(problem)
    prediction = chance.choice(list(islice(backend.predictions(), _MAX_CANDIDATES)))
    length = chance.randint(1, _POOL_SIZE)
    if backend.repeats and backend.requests:
        arrivals = [chance.choice(backend.requests) for _ in range(length)]
    else:
        arrivals = chance.sample(backend.requests, min(length, backend.count()))
    if backend.hints is not None:
        arrivals = [(request, chance.choice(backend.hints)) for request in arrivals]
    return Instance(problem, prediction, arrivals)


def _random_instance(problem: Problem, candidates: Sequence[Request], chance: random.Random) -> Instance:
    # Both parts come from one small pool, so that the prediction is partly right.
    pool = chance.sample(candidates, min(len(candidates), _POOL_SIZE))
    prediction = [request for request in pool if chance.random() < _SHARE_OF_POOL]
    requests = [request for request in pool if chance.random() < _SHARE_OF_POOL]
    if backend_of(problem).is_ordered:
        requests.sort()
    return Instance(problem, prediction, requests)


def _check_repeatable(player: Algorithm | Adversary, pairs: Sequence[tuple[Algorithm, Adversary]]) -> int:
    """Play each game twice in a row, and once more after all the others. Return the number of games."""
    seeds = [seed for seed in range(len(pairs)) for _ in range(2)]
    seeds += reversed(range(len(pairs)))

    first_course: dict[int, object] = {}
    for seed in seeds:
        game = play(*pairs[seed], seed=seed)
        course = (game.prediction, game.requests, game.actions)
        if first_course.setdefault(seed, course) != course:
            raise AdvgameError(
                f"{name_of(player)} played two different games with the seed {seed}, one of them on "
                f"{game.instance!r}. It carries state from game to game, in a global, a class attribute "
                "or a closure, or has randomness that does not come from self.coins"
            )
    return len(seeds)

"""The tests that every player should pass: it is legal, repeats itself for a seed, and forgets its games."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from typing import Any

from ..errors import AdvgameError, NotApplicable
from ..util.numbers import whole
from ..util.values import Request
from .engine import play
from .instance import Instance
from .kinds import kinds
from .loading import AdversaryLike, AlgorithmLike, as_adversary, as_algorithm
from .players import Adversary, Algorithm, name_of, seat_of
from .problem import AnyProblem, backend_of, check_any_problem, in_one_moment

_EAGERNESS = (1, 0, 0.5, 0.8)


@in_one_moment
def check_algorithm(
    algorithm: AlgorithmLike,
    problems: AnyProblem | Iterable[AnyProblem] | None = None,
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

    >>> from advgame import IntervalScheduling
    >>> check_algorithm("greedy", IntervalScheduling(5), games=2)
    6
    """
    template = as_algorithm(algorithm)
    games = whole(games, "games", 1)
    if problems is None:
        played = next(filter(None, (_check_on(template, kind.samples(), games) for kind in kinds())), 0)
    elif isinstance(problems, AnyProblem) or not isinstance(problems, Iterable):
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
        instances = [Instance(problem, *backend_of(problem).random_input(chance)) for _ in range(games)]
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
        position = seat_of(self).position
        if self.coins.flip(self.eagerness):
            return position.eager_action(request, self.coins)
        return position.idle_action(request)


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

"""Exact expectations over all coins."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import attrs

from ..display import Displayed
from ..util.numbers import Number, tidy, whole
from .coins import MAX_OUTCOMES, every_outcome
from .engine import Match
from .loading import AdversaryLike, AlgorithmLike, as_adversary, as_algorithm, load_measure
from .measures import MeasureLike
from .problem import in_one_moment
from .record import Game, Scored


@attrs.frozen
class Expectation(Scored, Displayed):
    """The exact expected scores of a game, as ``expect`` returns them.

    ``distribution`` maps each ``(alg, opt, eta)`` to its probability. ``ratio`` is E[ALG] / E[OPT], which
    is not the mean of the ratios.

    >>> expect("crs", "dyadic:m=2").distribution
    {(1, 2, 0): 1}
    """

    alg: Number
    opt: Number
    eta: Number
    distribution: Mapping[tuple[int, int, Number], Number] = attrs.field(hash=False)


@in_one_moment
def expect(
    algorithm: AlgorithmLike,
    adversary: AdversaryLike,
    *,
    error: MeasureLike = None,
    limit: int = MAX_OUTCOMES,
) -> Expectation:
    """Play once for every way in which both players' coins can fall, and average the scores exactly.

    Args:
        algorithm: An ``Algorithm``, its class or its name.
        adversary: An ``Adversary``, its class or its name.
        error: The error measure that ``eta`` stands for, as a name or a function. By default it is η.
        limit: The largest number of games. If the coins have more outcomes, it raises ``LimitReached``.

    >>> expect("crs", "dyadic:m=4").alg
    Fraction(4, 3)
    """
    match = Match(as_algorithm(algorithm), as_adversary(adversary), load_measure(error))
    return average(all_games(match, whole(limit, "limit", 1)))


def all_games(match: Match, limit: int = MAX_OUTCOMES) -> Iterator[tuple[Number, Game]]:
    """Each game that the coins allow, with its probability."""
    return every_outcome(lambda coins: match.run(coins, coins), limit)


def average(games: Iterable[tuple[Number, Game]]) -> Expectation:
    """The expectation over games that come with their probabilities."""
    distribution: dict[tuple[int, int, Number], Number] = {}
    for probability, game in games:
        scores = (game.alg, game.opt, game.eta)
        distribution[scores] = tidy(distribution.get(scores, 0) + probability)

    outcomes = distribution.items()
    return Expectation(
        alg=tidy(sum(probability * alg for (alg, _, _), probability in outcomes)),
        opt=tidy(sum(probability * opt for (_, opt, _), probability in outcomes)),
        eta=tidy(sum(probability * eta for (_, _, eta), probability in outcomes)),
        distribution=dict(sorted(outcomes)),
    )

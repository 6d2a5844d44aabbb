"""The record of a finished game."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from ..display import Displayed
from ..util.numbers import Number, quotient
from ..util.values import Request
from .instance import Instance


class Scored:
    """The two quotients of anything that has ``alg``, ``opt`` and ``eta``."""

    __slots__ = ()
    alg: Number
    opt: Number
    eta: Number

    @property
    def gamma(self) -> Number | None:
        """η / OPT, which is not clamped. It is None when OPT is 0."""
        return quotient(self.eta, self.opt)

    @property
    def ratio(self) -> Number | None:
        """ALG / OPT. It is None when OPT is 0."""
        return quotient(self.alg, self.opt)


@attrs.frozen(slots=False, repr=False)
class Game(Scored, Displayed):
    """A finished game, as ``play`` returns it.

    Attributes:
        algorithm: The algorithm's name.
        adversary: The adversary's name.
        problem: The problem that was played.
        prediction: The predicted requests.
        requests: The input, in its order of arrival.
        accepted: What the algorithm held at the end.
        alg: The profit of ``accepted``.
        opt: The best profit that the input allows.
        eta: The error of the prediction.
        error: The name of the measure that ``eta`` stands for.
        adaptivity: What the adversary looked at: "oblivious", "adaptive" or "plan-aware".
        seed: The seed of the coins, or None if they were enumerated.

    >>> from advgame import play
    >>> game = play("greedy", "dyadic:m=2")
    >>> [move.outcome for move in game.moves], game.ratio
    (['accepted', 'blocked', 'blocked'], Fraction(1, 2))
    """

    algorithm: str
    adversary: str
    problem: Any
    prediction: Any
    requests: tuple[Request, ...]
    accepted: Any
    alg: int
    opt: int
    eta: Number
    error: str
    adaptivity: str
    seed: int | None
    _revoked: Mapping[int, Mapping[Request, Any]] = attrs.field(hash=False)

    @property
    def instance(self) -> Instance:
        """The same input as a fixed sequence, to play other algorithms on."""
        return Instance(self.problem, self.prediction, self.requests)

    @property
    def actions(self) -> tuple[Any, ...]:
        """The algorithm's answers, one for each request."""
        raise NotImplementedError

    @property
    def moves(self) -> tuple[Any, ...]:
        """The game step by step. It is built when first asked for."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return (
            f"<Game {self.algorithm} against {self.adversary}: ALG {self.alg}, OPT {self.opt}, η {self.eta}>"
        )

"""A prediction whose members are decided only when the player asks, so that one run stands for many.

Sets of requests are bit masks here, numbered by a ``Universe``.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, Self

from ....util.values import Request
from ...problems.sets import Undecided
from ...problems.universe import Universe


class Cube(NamedTuple):
    """The predictions that agree with ``true`` on the requests in ``known``."""

    known: int = 0
    true: int = 0

    @property
    def false(self) -> int:
        """The requests that are known not to be predicted."""
        return self.known & ~self.true

    def contains(self, prediction: int) -> bool:
        return prediction & self.known == self.true

    def without(self, other: Cube) -> Cube:
        """Return what this cube says about the requests that the other leaves open."""
        return Cube(self.known & ~other.known, self.true & ~other.known)

    def meet(self, other: Cube) -> Cube | None:
        """Return the predictions that are in both cubes, or None if there are none."""
        if (self.true ^ other.true) & self.known & other.known:
            return None
        return Cube(self.known | other.known, self.true | other.true)


ANY = Cube()

# The same few cubes come up at every step, and looking one up is quicker than making it.
_cube = lru_cache(maxsize=4096)(Cube)


class PredictionOracle:
    """Answers the question "is this request predicted?" for the checker.

    It answers no to each new question, and leaves the cube with the answer yes in ``forks``. So ``cube``
    and ``forks`` together always hold exactly the predictions that were assumed, each of them once.

    Args:
        universe: The requests that can be predicted.
        limit: Predictions with more requests than this are left out.
    """

    __slots__ = ("_known", "_limit", "_true", "forks", "universe", "was_hashed")

    def __init__(self, universe: Universe, limit: int | None) -> None:
        self.universe = universe
        self.was_hashed = False  # if so, a dictionary or a cache may hold the prediction under an old hash
        self._limit = universe.size if limit is None else limit
        self.assume(ANY)

    def assume(self, cube: Cube) -> None:
        """Start afresh on the predictions of a cube."""
        self._known, self._true = cube
        self.forks: list[Cube] = []

    @property
    def cube(self) -> Cube:
        """The predictions that agree with every answer so far."""
        return _cube(self._known, self._true)

    def ask(self, bit: int) -> bool:
        """Tell whether the request with this bit is predicted."""
        if not self._known & bit:
            self._known |= bit
            if self._true.bit_count() < self._limit:
                self.forks.append(_cube(self._known, self._true | bit))
        return self._true & bit != 0

    def decide_all(self) -> list[Request]:
        """Ask about every request, and return those that are predicted."""
        if self._known != self.universe.everything:
            for bit in self.universe.bit.values():
                self.ask(bit)
        return self.universe.members(self._true)


class LazyPrediction(Undecided):
    """The set that the player sees. All that it tells comes from the oracle."""

    __slots__ = ("_bit_of", "_oracle")

    def __init__(self, oracle: PredictionOracle) -> None:
        super().__init__(oracle.universe.problem, oracle.universe.requests)
        self._oracle = oracle
        self._bit_of = oracle.universe.bit

    def __contains__(self, request: Any) -> bool:
        try:
            bit = self._bit_of.get(request)
        except TypeError:
            return isinstance(request, list) and tuple(request) in self

        if bit is None and self._backend.unordered and isinstance(request, tuple):
            bit = self._bit_of.get(request[::-1])
        return bit is not None and self._oracle.ask(bit)

    def __iter__(self) -> Iterator[Request]:
        return iter(self._oracle.decide_all())

    def __bool__(self) -> bool:
        return any(map(self._oracle.ask, self._bit_of.values()))

    @property
    def _members(self) -> frozenset[Request]:
        return frozenset(self._oracle.decide_all())

    def __hash__(self) -> int:
        self._oracle.was_hashed = True
        return hash(self._members)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        universe = self._oracle.universe
        return universe.as_set(universe.mask(self)).__reduce__()

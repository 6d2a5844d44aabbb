"""Randomness that the engine can seed, or enumerate for exact expectations."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from fractions import Fraction
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import AdvgameError, LimitReached
from ..util.numbers import Number, exact, whole
from ..util.values import order_key
from ..workers.ownership import is_ours

if TYPE_CHECKING:
    import numpy

T = TypeVar("T")

MAX_OUTCOMES = 100_000
# Past these, coins are taken to be flipped without end.
_MAX_DRAWS = 200
_LEAST_PROBABILITY = Fraction(1, 10**60)


class NotEnumerable(LimitReached):
    """The coins have too many outcomes for an exact expectation."""


class Coins:
    """A player's own stream of randomness."""

    __slots__ = ("_numpy", "_random", "_seed")  # no room for a player's state

    def __init__(self, seed: str) -> None:
        self._seed = seed
        self._random: random.Random | None = None
        self._numpy: numpy.random.Generator | None = None

    def flip(self, probability: Number | float = Fraction(1, 2)) -> bool:
        """True with exactly this probability."""
        chance = exact(probability, "the probability of a flip", 0, 1)
        if isinstance(chance, int):
            return chance == 1
        return self._flip(chance)

    def integer(self, low: int, high: int | None = None) -> int:
        """A uniform member of ``range(low, high)``, or of ``range(low)``."""
        if high is None:
            high = low
            low = 0
        low = whole(low, "the low end of coins.integer")
        high = whole(high, "the high end of coins.integer, which is excluded,", low + 1)
        return low + self._below(high - low)

    def choice(self, options: Iterable[T]) -> T:
        """A uniform member of a collection."""
        items = _indexable(options)
        if not items:
            raise AdvgameError("coins.choice needs at least one option")
        return items[self._below(len(items))]

    def sample(self, options: Iterable[T], k: int) -> list[T]:
        """``k`` different members of a collection, in random order."""
        items = _indexable(options)
        return self._sample(items, whole(k, "the size of the sample", 0, len(items)))

    def shuffle(self, options: Iterable[T]) -> list[T]:
        """The members in random order. A list is also shuffled in place."""
        items: list[Any] = list(_indexable(options))
        if not isinstance(options, list):
            return self._sample(items, len(items))

        # A list that outlives the game must not carry one game's order into the next.
        try:
            items.sort()
        except TypeError:
            items.sort(key=order_key)
        options[:] = self._sample(items, len(items))
        return options

    @property
    def rng(self) -> numpy.random.Generator:
        """A numpy generator. It is seeded, but cannot be enumerated."""
        if self._numpy is None:
            import numpy

            entropy = random.Random(self._seed + "/rng").getrandbits(128)
            self._numpy = numpy.random.default_rng(entropy)
        return self._numpy

    @property
    def _used(self) -> bool:
        return self._random is not None or self._numpy is not None

    def _stream(self) -> random.Random:
        if self._random is None:
            self._random = random.Random(self._seed)
        return self._random

    def _below(self, count: int) -> int:
        return self._stream().randrange(count) if count > 1 else 0

    def _flip(self, chance: Fraction) -> bool:
        return self._below(chance.denominator) < chance.numerator

    def _sample(self, items: Sequence[T], k: int) -> list[T]:
        return self._stream().sample(items, k) if k else []


# Whether anything has been drawn from seeded coins, so that the game depends on its seed.
coins_used: Callable[[Coins], bool] = attrgetter("_used")


def _indexable(options: Iterable[T]) -> Sequence[T]:
    """The options as a sequence, in an order that does not depend on the hash seed."""
    if isinstance(options, Set) and not is_ours(type(options)):  # The framework's sets are sorted.
        return sorted(options, key=order_key)
    return options if isinstance(options, Sequence) else list(options)


class Script:
    """Walks a tree of choices depth first, by running the same code once for each leaf."""

    def __init__(self, trail: Iterable[Sequence[int]] = ()) -> None:
        self.trail = list(map(list, trail))  # [option taken, number of options]
        self.depth = 0
        self.probability: Number = 1
        self.trouble: AdvgameError | None = None  # kept here in case a player swallows it

    def choose(self, count: int) -> int:
        """Which of ``count`` options this run takes. A choice that is new takes the first."""
        if self.depth == len(self.trail):
            self.trail.append([0, count])

        taken, expected = self.trail[self.depth]
        if count != expected:
            raise self.fail(_diverged())
        self.depth += 1
        return taken

    def fail(self, trouble: AdvgameError) -> AdvgameError:
        """Note an error that is about to be raised through a player's code."""
        self.trouble = trouble
        return trouble

    def advance(self) -> bool:
        """Move on to the next leaf; False if there is none."""
        if self.trouble is not None:
            raise self.trouble
        if self.depth < len(self.trail):
            raise _diverged()  # the run ended before a choice that the previous one reached

        self.depth = 0
        self.probability = 1
        while self.trail:
            taken, count = self.trail.pop()
            if taken + 1 < count:
                self.trail.append([taken + 1, count])
                return True
        return False


def _diverged() -> NotEnumerable:
    return NotEnumerable(
        "the same coins and decisions led to different play: a player keeps state between games, "
        "or has randomness that does not come from self.coins"
    )


class ScriptedCoins(Coins):
    """Coins that fall as a script says, and tell it how likely that was."""

    __slots__ = ("script",)

    def __init__(self, script: Script) -> None:
        self.script = script

    @property
    def rng(self) -> numpy.random.Generator:
        raise self.script.fail(
            NotEnumerable("coins.rng cannot be enumerated; use flip, choice, integer, sample or shuffle")
        )

    def _choose(self, count: int) -> int:
        script = self.script
        if count > MAX_OUTCOMES or script.depth > _MAX_DRAWS or script.probability < _LEAST_PROBABILITY:
            raise script.fail(_too_many(MAX_OUTCOMES))
        return script.choose(count)

    def _below(self, count: int) -> int:
        if count == 1:
            return 0
        self.script.probability *= Fraction(1, count)
        return self._choose(count)

    def _flip(self, chance: Fraction) -> bool:
        heads = self._choose(2) == 0
        self.script.probability *= chance if heads else 1 - chance
        return heads

    def _sample(self, items: Sequence[T], k: int) -> list[T]:
        outcomes = 1
        for drawn in range(k):
            outcomes *= len(items) - drawn
            if outcomes > MAX_OUTCOMES:
                raise self.script.fail(_too_many(MAX_OUTCOMES))

        rest = list(items) if k else []
        return [rest.pop(self._below(len(rest))) for _ in range(k)]


def _too_many(limit: int) -> NotEnumerable:
    return NotEnumerable(f"the coins have more than {limit:,} outcomes, too many to enumerate")


def every_outcome(run: Callable[[Coins], T], limit: int = MAX_OUTCOMES) -> Iterator[tuple[Number, T]]:
    """Call ``run`` once for each way in which its coins can fall; yield the probability and the result."""
    script = Script()
    for _ in range(limit):
        result = run(ScriptedCoins(script))
        if script.trouble is not None:
            raise script.trouble
        yield script.probability, result
        if not script.advance():
            return
    raise _too_many(limit)

"""A prediction whose members are decided only when the player asks, so that one run stands for many.

Sets of requests are bit masks here, numbered by a ``Universe``.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn, Self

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


# A player's own copy of the prediction would make every prediction a different state.
#
# If the copy is only ever asked ``request in copy``, a proxy that asks the oracle behaves exactly alike, and
# one state then serves many predictions. Any other use ends the attempt for that attribute.


_OTHER_USES = (
    "getattribute setattr iter reversed len bool hash repr str format eq ne lt le gt ge "
    "getitem setitem delitem and or xor sub add mul rand ror rxor rsub radd rmul iand ior ixor isub iadd imul"
)


class ProxyEscaped(BaseException):
    """The class of predictions must be started again. It is no Exception, so that players let it pass."""


class PredictionProxies:
    """Makes the proxies of one player's attributes, and tells ``on_new`` of each."""

    def __init__(self, oracle: PredictionOracle, on_new: Callable[[object], object]) -> None:
        self.escaped = False  # noted here too, in case a player swallows the exception
        self._oracle = oracle
        self._on_new = on_new
        self._by_attribute: dict[str, object] = {}
        self.given_up: set[str] = set()  # the attributes that get no proxy

    def put_into(self, attributes: dict[str, Any]) -> None:
        """Replace each attribute that is the only reference to a plain collection of the whole prediction."""
        cube = self._oracle.cube
        if cube.known != self._oracle.universe.everything or not cube.true:
            return

        for name in list(attributes):
            if name not in self.given_up and self._is_copy(attributes[name]) and _is_alone(attributes, name):
                if name not in self._by_attribute:
                    self._by_attribute[name] = self._make(name)
                    self._on_new(self._by_attribute[name])
                attributes[name] = self._by_attribute[name]

    def _is_copy(self, value: Any) -> bool:
        size = self._oracle.cube.true.bit_count()
        if type(value) not in (set, frozenset, list, tuple) or len(value) != size:
            return False
        try:
            return set(value) == set(self._oracle.decide_all())
        except TypeError:
            return False

    def suspect(self) -> None:
        """After a fault, give up all proxies: compiled code such as heapq refuses one without asking it."""
        if self._by_attribute.keys() - self.given_up:
            self.given_up.update(self._by_attribute)
            self.escaped = True

    def _make(self, name: str) -> object:
        def refuse(*arguments: object) -> NoReturn:
            self.given_up.add(name)
            self.escaped = True
            raise ProxyEscaped

        def contains(proxy: object, request: object) -> bool:
            try:
                bit = self._oracle.universe.bit.get(request)
            except TypeError:
                refuse()
            return bit is not None and self._oracle.ask(bit)

        methods = {f"__{use}__": refuse for use in _OTHER_USES.split()}
        kind = type("PredictionProxy", (), {**methods, "__contains__": contains})
        Sequence.register(kind)  # so that a match statement asks for its length
        return kind()


def _is_alone(attributes: dict[str, Any], name: str) -> bool:
    """Whether nothing else refers to the attribute's value, so that nothing else can change or compare it."""
    alone = {name: object()}
    return sys.getrefcount(attributes[name]) == sys.getrefcount(alone[name])

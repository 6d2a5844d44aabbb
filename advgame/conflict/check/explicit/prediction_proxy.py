"""A player's own copy of the prediction would make every prediction a different state.

If the copy is only ever asked ``request in copy``, a proxy that asks the oracle behaves exactly alike, and
one state then serves many predictions. Any other use ends the attempt for that attribute.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .lazy_prediction import PredictionOracle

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

"""What a player can reach and no walk shows: the objects of libraries, and the entries of caches."""

from __future__ import annotations

import gc
import io
import logging
import pickle
import struct
import threading
from collections.abc import Callable, Container, Iterator
from functools import cached_property
from types import MappingProxyType, ModuleType, SimpleNamespace
from typing import Any, ForwardRef

from ..errors import Untrustworthy
from ..game.players import Player
from ..workers.payload import TYPE_ALIASES, TYPE_PARAMETERS
from .python_objects import mutable_part

_STATELESS = (type(threading.Lock()), type(threading.RLock()), struct.Struct, ForwardRef)


class SnapshotPickler(pickle.Pickler):
    """Pickles an object up to what ``is_code``. Those parts go into ``code``, to be watched apart.

    The pickles are only ever compared, and never loaded.
    """

    def __init__(self, is_code: Callable[[object], bool]) -> None:
        self._chunks: list[bytes] = []
        super().__init__(SimpleNamespace(write=self._chunks.append), pickle.HIGHEST_PROTOCOL)
        self._is_code = is_code
        self.code: dict[int, object] = {}

    def take(self, thing: object) -> bytes:
        """Return a snapshot, which is empty if the object does not show its state."""
        self._chunks.clear()
        self.clear_memo()
        try:
            self.dump(thing)
        except MemoryError:
            raise
        except Exception:
            return b""
        return b"".join(self._chunks)

    def reducer_override(self, thing: Any) -> Any:
        if thing is int or thing is dict:  # these stand in for the others
            return NotImplemented
        if isinstance(thing, type | ModuleType) or self._is_code(thing):
            self.code[id(thing)] = thing
            return int, (id(thing),)
        if is_stateless(thing):
            return int, (id(thing),)

        kind = type(thing)
        if isinstance(thing, logging.Logger):  # it would pickle as its name alone
            return dict, ({"level": thing.level, "disabled": thing.disabled},)
        if kind is MappingProxyType:
            return dict, (dict(thing),)
        if kind.__module__.startswith("networkx.classes"):  # without the views that it caches
            own = (name for name in vars(thing) if not isinstance(getattr(kind, name, None), cached_property))
            return dict, ({name: vars(thing)[name] for name in own},)
        return NotImplemented


def is_stateless(thing: object) -> bool:
    """Whether it is a lock, a fixed format, a name for types, or a file that can only be written to."""
    if isinstance(thing, io.IOBase):
        return not thing.closed and not thing.readable()
    return isinstance(thing, (*_STATELESS, *TYPE_PARAMETERS, *TYPE_ALIASES))


class WatchedCache:
    """One cached function. It is emptied at the start, so that all its entries come from the check."""

    def __init__(self, name: str, function: Any, watched: Container[int]) -> None:
        self._name = name
        self._function = function
        self._watched = watched
        function.cache_clear()
        self._own_parts = set(map(id, gc.get_referents(function)))

    def empty(self) -> None:
        """Check the entries, and then drop them."""
        self.check()
        self._function.cache_clear()

    def check(self) -> None:
        """Raise ``Untrustworthy`` if an argument or a result could change, and so carry state."""
        for value in self._arguments_and_results():
            if (culprit := mutable_part(value, self._watched)) is not None:
                raise self._refusal(culprit)

    def _arguments_and_results(self) -> Iterator[object]:
        """A cache does not show its entries, but the garbage collector does."""
        for part in gc.get_referents(self._function):
            if isinstance(part, dict) and part is not vars(self._function):
                yield from part.items()
            elif id(part) not in self._own_parts:
                yield part

    def _refusal(self, culprit: object) -> Untrustworthy:
        code = getattr(self._function.__wrapped__, "__code__", None)
        where = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        if isinstance(culprit, Player):
            return Untrustworthy(
                f"the cache of {self._name}{where} has self among its arguments, so it keeps a part of the "
                "player's state outside self. Remove the cache, or move the method out of the class and "
                "pass it the values that it needs"
            )
        return Untrustworthy(
            f"the cache of {self._name}{where} outlives a game, and holds a {type(culprit).__name__}, which "
            "can change. Use numbers, strings, tuples, frozensets or frozen dataclasses, or remove the cache"
        )

"""Snapshots of a library's objects that a player can reach, to see later whether they have changed."""

from __future__ import annotations

import io
import logging
import pickle
import struct
import threading
from collections.abc import Callable
from functools import cached_property
from types import MappingProxyType, ModuleType, SimpleNamespace
from typing import Any, ForwardRef

from ..workers.payload import TYPE_ALIASES, TYPE_PARAMETERS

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

"""Copies a plain value, with its sharing kept and with every constant left as the object that it is.

A copy is never trusted as it stands: the caller compares its key with the original's. So this file
bears on speed only. Where it raises ``NotCopyable`` or gets a copy wrong, the game is played again.
"""

from __future__ import annotations

import enum
import functools
import logging
import operator
import re
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Mapping
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from ..game.players import Player
from ..util.objects import filled_slots
from .python_objects import ATOMS, attributes_of, contents_of, is_frozen, native_base
from .reachability import Reach
from .set_layout import same_set
from .value_keys import DICT_VIEWS, GETTERS, KeyMaker, PlainType, dict_behind

_KEPT_AS_THEY_ARE = (*ATOMS, *GETTERS, CodeType, ModuleType, re.Pattern, logging.Logger)
_KNOWN_MODULES = ("builtins", "collections", "types", "advgame")


class NotCopyable(Exception):
    """A value can be compared, but only the player's own code can make it again."""


class Copier:
    """Copies the values of which ``keys`` can make keys."""

    def __init__(self, keys: KeyMaker, reach: Reach, plain_types: Mapping[type, PlainType]) -> None:
        self._keys = keys
        self._constants = keys.constants
        self._reach = reach
        self._plain_types = plain_types
        self._copies: dict[int, Any] = {}
        self._copiers: dict[type, Callable[[Any], Any]] = {
            list: self._list,
            dict: self._dict,
            set: self._set,
            tuple: self._immutable_collection,
            frozenset: self._immutable_collection,
            bytearray: bytearray,
            CellType: self._cell,
            FunctionType: self._function,
            MethodType: lambda method: MethodType(self._part(method.__func__), self._part(method.__self__)),
            BuiltinFunctionType: self._builtin,
            functools.partial: self._partial,
            **dict.fromkeys(DICT_VIEWS, self._view),
        }

    def copy(self, player: Any) -> Any:
        """Return a new player with copies of this one's attributes."""
        self._copies = {}
        return self._fill(player, object.__new__(type(player)))

    def _part(self, thing: Any) -> Any:
        address = id(thing)
        if address in self._constants:
            return thing
        if address not in self._copies:
            self._copies[address] = self._copiers.get(type(thing), self._other)(thing)
        return self._copies[address]

    def _list(self, items: list[Any]) -> list[Any]:
        # A container is noted before it is filled, since it may contain itself.
        duplicate: list[Any] = []
        self._copies[id(items)] = duplicate
        duplicate.extend(map(self._part, items))
        return duplicate

    def _dict(self, table: dict[Any, Any]) -> dict[Any, Any]:
        duplicate: dict[Any, Any] = {}
        self._copies[id(table)] = duplicate
        for key, value in table.items():
            duplicate[self._part(key)] = self._part(value)
        return duplicate

    def _set(self, members: set[Any]) -> set[Any]:
        copies = list(map(self._part, members))
        if all(map(operator.is_, copies, members)):
            return same_set(members)
        return set(copies)

    def _immutable_collection(self, items: Any) -> Any:
        copies = list(map(self._part, items))
        if all(map(operator.is_, copies, items)) and not attributes_of(items):
            return items
        kind: Any = type(items)
        return native_base(kind).__new__(kind, copies)

    def _view(self, view: Any) -> Any:
        method = ("keys", "values", "items")[DICT_VIEWS.index(type(view))]
        return getattr(dict, method)(self._part(dict_behind(view)))

    def _cell(self, cell: CellType) -> CellType:
        duplicate = CellType()
        self._copies[id(cell)] = duplicate
        for value in contents_of(cell):
            duplicate.cell_contents = self._part(value)
        return duplicate

    def _function(self, function: FunctionType) -> FunctionType:
        if self._keys.is_library_code(function):
            return function

        duplicate = FunctionType(
            function.__code__,
            function.__globals__,
            name=function.__name__,
            argdefs=self._part(function.__defaults__),
            closure=tuple(map(self._part, function.__closure__ or ())),
        )
        duplicate.__kwdefaults__ = self._part(function.__kwdefaults__)
        return duplicate

    def _builtin(self, method: BuiltinFunctionType) -> Any:
        owner = self._part(method.__self__)
        if owner is method.__self__:
            return method
        return getattr(owner, method.__name__)

    def _partial(self, call: functools.partial[Any]) -> functools.partial[Any]:
        return functools.partial(self._part(call.func), *self._part(call.args), **self._part(call.keywords))

    def _other(self, thing: Any) -> Any:
        kind = type(thing)
        for base, plain in self._plain_types.items():
            if base in kind.__mro__:
                return plain.copy(thing, self._part)

        if isinstance(thing, type):
            if not self._keys.is_library_code(thing):
                raise NotCopyable
            return thing
        if isinstance(thing, enum.Enum):
            self._part(kind)
            return thing
        if isinstance(thing, _KEPT_AS_THEY_ARE) and not self._reach.owns(kind.__module__):
            return thing
        if kind.__module__ == "numpy":
            return thing.copy(order="K") if kind.__name__ == "ndarray" else thing
        return self._instance(thing)

    def _instance(self, thing: Any) -> Any:
        kind = self._part(type(thing))
        known = kind.__module__.partition(".")[0] in _KNOWN_MODULES or issubclass(kind, Player)
        if not (known or self._reach.owns(kind.__module__)) or hasattr(kind, "__del__"):
            # A library may keep references of its own to its objects, and would not know of the copy.
            raise NotCopyable

        base = native_base(kind)
        if base is tuple or base is frozenset:
            duplicate = self._immutable_collection(thing)
            return thing if duplicate is thing else self._fill(thing, duplicate)
        if is_frozen(kind) and self._has_only_immutable_fields(thing):
            return thing

        duplicate = self._fill(thing, base.__new__(kind))
        self._fill_container(thing, duplicate, base)
        return duplicate

    def _has_only_immutable_fields(self, thing: object) -> bool:
        fields = [*attributes_of(thing).values(), *(value for _, value in filled_slots(thing))]
        return all(self._part(value) is value for value in fields)

    def _fill(self, thing: Any, duplicate: Any) -> Any:
        """Give the duplicate copies of the attributes and slots."""
        self._copies[id(thing)] = duplicate
        if type(thing).__dictoffset__:
            source = object.__getattribute__(thing, "__dict__")
            target = object.__getattribute__(duplicate, "__dict__")
            self._copies[id(source)] = target
            for name, value in source.items():
                target[name] = self._part(value)

        for slot, value in filled_slots(thing):
            slot.__set__(duplicate, self._part(value))
        return duplicate

    def _fill_container(self, thing: Any, duplicate: Any, base: type[Any]) -> None:
        if base is defaultdict:
            duplicate.default_factory = self._part(thing.default_factory)
        if base in (dict, OrderedDict, defaultdict):
            for key, value in base.items(thing):
                base.__setitem__(duplicate, self._part(key), self._part(value))
        elif base is deque:
            deque.__init__(duplicate, map(self._part, deque.__iter__(thing)), thing.maxlen)
        elif base is list or base is set:
            base.__init__(duplicate, map(self._part, base.__iter__(thing)))

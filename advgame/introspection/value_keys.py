"""Turns a plain value into a key, such that no Python code can tell values with equal keys apart.

Only what is listed here is plain. Anything else raises ``NotPlain``, and so is merged with nothing.
A key records three things that ``==`` overlooks.

- **Identity.** A *constant*, which is an object that the code can also reach another way, stands in the
  key by its address. An equal copy of it gets another key, so ``is`` gives the same answers.
- **Sharing.** An object that occurs twice stands in the key, the second time, as a reference to the first.
- **Type and order.** ``True`` is not ``1``, a dictionary has its order, and a set has its layout.
"""

from __future__ import annotations

import contextlib
import enum
import functools
import gc
import logging
import marshal
import operator
import re
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from types import (
    BuiltinFunctionType,
    CellType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
    WrapperDescriptorType,
)
from typing import Any, NamedTuple, TypeAlias

from ..util.numbers import ExactReal
from ..util.objects import filled_slots, slots_of
from ..util.values import action_key
from ..workers.ownership import is_advgames
from .python_objects import contents_of, is_hashed_by_address, is_immutable_type, is_importable, native_base
from .reachability import BOOKKEEPING, Reach
from .set_layout import LAYOUT_IS_READABLE, layout_of

Describe: TypeAlias = Callable[[Any], Hashable]

DICT_VIEWS: tuple[type, ...] = (type({}.keys()), type({}.values()), type({}.items()))
GETTERS = (operator.itemgetter, operator.attrgetter)

# Python has one object for each of these values.
_SINGLETONS: tuple[object, ...] = (None, True, False, ..., (), "", b"", *range(-5, 257))
_MAX_NESTING = 40
_WITHOUT_SHARING = 2  # a version of marshal's format
_FROZENSET_MARK = b">"
_BUFFER_MARK = b"s"  # Whatever has a buffer, such as a number of numpy, is written as its bytes.

_NAMEDTUPLE_FIELD = type(vars(NamedTuple("Sample", [("field", int)]))["field"])


class NotPlain(Exception):
    """A value has a part whose state cannot be read in full. The message says what that part is."""


class PlainType(NamedTuple):
    """Adds a class of the framework to the plain values.

    Attributes:
        key: Given an object and the function that makes keys of its parts, it returns the object's key.
        copy: Given an object and the function that copies its parts, it returns the object's copy.
    """

    key: Callable[[Any, Describe], Hashable]
    copy: Callable[[Any, Callable[[Any], Any]], Any]


class KeyMaker:
    """Makes keys. They can be compared only with keys of the same maker.

    Args:
        constants: The objects that stand for themselves. The caller must see to it that none changes.
        reach: Tells the user's code from libraries.
        plain_types: More classes that are plain, each with its subclasses in the framework.
    """

    def __init__(
        self, constants: Iterable[object], reach: Reach, plain_types: Mapping[type, PlainType]
    ) -> None:
        # The dictionary keeps each constant alive, so that no other object can get its address.
        self.constants: dict[int, object] = {}
        self._addresses: set[int] = set()
        for constant in (*_SINGLETONS, *constants):
            self.add_constant(constant)

        self._reach = reach
        self._plain_types = plain_types
        self._seen: dict[int, int] = {}
        self._describers = self._exact_types()

    def add_constant(self, thing: object) -> None:
        """Let one more object stand for itself."""
        self.constants[id(thing)] = thing
        self._addresses.add(id(thing))

    def begin(self, owner: object) -> None:
        """Start on a new value, whose parts may refer back to their owner or to its ``__dict__``."""
        self._seen = {id(owner): 0, id(owner.__dict__): 1}

    def attribute_keys(self, owner: object, attributes: dict[str, Any]) -> tuple[Hashable, ...]:
        """Start on a new value, and return the keys of its attributes.

        It follows every call of a player, so ``begin`` and the test for constants are written out here.
        """
        self._seen = {id(owner): 0, id(owner.__dict__): 1}
        keys: list[Hashable] = []
        for value in attributes.values():
            address = id(value)
            keys.append(address if address in self._addresses else self.key(value))
        return tuple(keys)

    def key(self, thing: Any) -> Hashable:
        """Return the key of one part of the current value."""
        address = id(thing)
        if address in self._addresses:
            return address

        seen = self._seen
        if address in seen:
            return "shared", seen[address]
        seen[address] = len(seen)

        kind: Any = type(thing)
        describe = self._describers.get(kind)
        if describe is None:
            return self._describe_other(thing)
        return kind, describe(thing)

    def keys(self, things: Collection[Any]) -> tuple[Hashable, ...]:
        """Return the keys of several parts, in order."""
        addresses = tuple(map(id, things))
        if self._addresses.issuperset(addresses):  # as in a list of requests, and much quicker
            return addresses
        return tuple(map(self.key, things))

    def _exact_types(self) -> dict[type, Describe]:
        describers: dict[type, Describe] = {
            list: self.keys,
            tuple: self.keys,
            deque: lambda items: (items.maxlen, self.keys(items)),
            set: self._set,
            frozenset: self._set,
            dict: self._dict,
            OrderedDict: self._dict,
            defaultdict: lambda table: (self.key(table.default_factory), self._dict(table)),
            bytearray: bytes,
            MethodType: lambda method: self.keys((method.__func__, method.__self__)),
            MethodWrapperType: lambda method: (method.__name__, self.key(method.__self__)),
            BuiltinFunctionType: lambda method: (method.__name__, self.key(method.__self__)),
            functools.partial: self._partial,
            FunctionType: self._function,
            CellType: lambda cell: self.keys(contents_of(cell)),
            property: lambda accessor: self.keys((accessor.fget, accessor.fset, accessor.fdel)),
            staticmethod: lambda method: self.key(method.__func__),
            classmethod: lambda method: self.key(method.__func__),
        }
        kind: type
        for kind in (int, str, bytes, Fraction, timedelta, date, CodeType, re.Pattern):
            describers[kind] = _itself
        # Equal values of these types can still differ, as 0.0 and -0.0 do.
        for kind in (float, complex, Decimal, range, datetime, time):
            describers[kind] = repr
        for kind in (MethodDescriptorType, WrapperDescriptorType, GetSetDescriptorType, MemberDescriptorType):
            describers[kind] = repr
        for kind in DICT_VIEWS:
            describers[kind] = lambda view: self.key(dict_behind(view))
        for kind in GETTERS:
            describers[kind] = lambda getter: self.keys(getter.__reduce__()[1])
        describers[_NAMEDTUPLE_FIELD] = lambda field: field.__reduce__()[1]
        return describers

    def _dict(self, table: dict[Any, Any]) -> Hashable:
        return self.keys(table), self.keys(table.values())

    def _set(self, members: Any, base: type[Any] | None = None) -> Hashable:
        if not LAYOUT_IS_READABLE:
            raise NotPlain("a set, whose order cannot be foreseen on this version of Python")

        items = members if base is None else list(base.__iter__(members))
        addresses = tuple(map(id, items))
        if self._addresses.issuperset(addresses):
            return addresses, layout_of(members)

        if any(map(self._is_hashed_by_address, items)):
            raise NotPlain("a set of objects that are ordered by their addresses in memory")
        return self.keys(items), layout_of(members)

    def _is_hashed_by_address(self, thing: object) -> bool:
        if id(thing) in self._addresses:
            return False
        if isinstance(thing, tuple | frozenset):
            return any(map(self._is_hashed_by_address, thing))
        return is_hashed_by_address(thing)

    def _partial(self, call: functools.partial[Any]) -> Hashable:
        return self.key(call.func), self.keys(call.args), self._dict(call.keywords), self._dict(vars(call))

    def _function(self, function: FunctionType) -> Hashable:
        if self.is_library_code(function):
            return function

        # The globals of a function are not part of its key, since the caller watches them for changes.
        home = function.__globals__.get("__name__")
        parts = (function.__code__, function.__defaults__, function.__kwdefaults__)
        return home, self.keys(parts), self.keys(function.__closure__ or ()), self._dict(vars(function))

    def is_library_code(self, thing: Any) -> bool:
        """Whether a class or function is a fixed part of Python, of a library or of the framework."""
        if isinstance(thing, type) and is_immutable_type(thing):
            return True
        module = str(thing.__module__)
        return (is_advgames(module) or not self._reach.owns(module)) and is_importable(thing)

    def _describe_other(self, thing: Any) -> Hashable:
        kind: Any = type(thing)
        for base, plain in self._plain_types.items():
            if base in kind.__mro__:
                if not is_advgames(kind.__module__):  # it may have attributes of its own
                    raise NotPlain(f"an object of the type {kind.__name__}, whose state cannot be read")
                self._describers[kind] = functools.partial(_with_parts, plain.key, self.key)
                return kind, self._describers[kind](thing)

        if issubclass(kind, ExactReal):
            return kind, thing
        if issubclass(kind, type):
            return self._class(thing)
        if issubclass(kind, ModuleType | logging.Logger):
            return "by name", thing
        if issubclass(kind, enum.Enum):
            return self.key(kind), thing.name, repr(thing.value)
        if kind.__module__ == "numpy":
            return kind, _numpy_value(thing)
        return self._instance(thing)

    def _class(self, kind: Any) -> Hashable:
        if self.is_library_code(kind):
            return "by name", kind

        # The class was made during the game, so its attributes are part of the state.
        names = tuple(name for name in vars(kind) if name not in BOOKKEEPING)
        values = [vars(kind)[name] for name in names]
        return self.key(type(kind)), kind.__name__, self.keys(kind.__bases__), names, self.keys(values)

    def _instance(self, thing: Any) -> Hashable:
        """Read an instance directly. Its own hooks for pickling, copying or comparing are never asked."""
        kind: Any = type(thing)
        parts = [self.key(kind), self._native_data(thing, native_base(kind))]

        if kind.__dictoffset__:
            attributes = object.__getattribute__(thing, "__dict__")
            parts.append(self.key(attributes))
        if slots_of(kind):
            parts += [(slot.__name__, self.key(value)) for slot, value in filled_slots(thing)]
        return tuple(parts)

    def _native_data(self, thing: Any, base: Any) -> Hashable:
        if base is object or base is SimpleNamespace:
            return None
        if base is set or base is frozenset:
            return self._set(thing, base)
        if base is list or base is tuple:
            return self.keys(list(base.__iter__(thing)))
        if base is deque:
            return thing.maxlen, self.keys(list(deque.__iter__(thing)))
        if base in (dict, OrderedDict, defaultdict):
            factory = thing.default_factory if base is defaultdict else None
            return self.key(factory), self.keys([part for item in base.items(thing) for part in item])
        if base in (int, float, str):
            return str(base.__repr__(thing))
        raise NotPlain(f"an object of the type {type(thing).__name__}, whose state cannot be read")


class StateKeys(KeyMaker):
    """Makes keys for the states of a problem. These are hashable and never change, so sharing is left out."""

    def __init__(self, reach: Reach) -> None:
        super().__init__((), reach, {})
        self._depth = 0

    def whole_key(self, state: Any) -> Hashable:
        # The quick way is for numbers, strings and tuples. It keeps types, but not the layout of a set.
        if type(state) is not frozenset:
            with contextlib.suppress(ValueError):
                encoded = marshal.dumps(state, _WITHOUT_SHARING)
                if _FROZENSET_MARK not in encoded and _BUFFER_MARK not in encoded:
                    return encoded
        return self.key(state)

    def key(self, thing: Any) -> Hashable:
        if id(thing) in self._addresses:
            return id(thing)
        kind: Any = type(thing)
        describe = self._describers.get(kind)
        if describe is not None:
            return kind, describe(thing)
        if kind.__eq__ is object.__eq__:  # Such an object equals only itself.
            return "itself", thing
        return self._describe_other(thing)

    def _instance(self, thing: Any) -> Hashable:
        self._depth += 1
        try:
            if self._depth > _MAX_NESTING:
                raise NotPlain(f"a chain of {type(thing).__name__} objects, such as its own history")
            return super()._instance(thing)
        finally:
            self._depth -= 1

    def _is_hashed_by_address(self, thing: object) -> bool:
        return False  # It stands for itself, and so keeps its address.


def dict_behind(view: object) -> dict[Any, Any]:
    """Return the dictionary that ``keys()``, ``values()`` or ``items()`` was called on."""
    (table,) = gc.get_referents(view)
    return table  # type: ignore[no-any-return]


def _itself(thing: Hashable) -> Hashable:
    return thing


def _with_parts(key: Callable[[Any, Describe], Hashable], key_of_part: Describe, thing: object) -> Hashable:
    return key(thing, key_of_part)


def _numpy_value(thing: Any) -> Hashable:
    import numpy

    if isinstance(thing, numpy.number | numpy.bool_):
        return thing.tobytes()
    if isinstance(thing, numpy.ufunc | numpy.dtype):
        return thing
    if type(thing) is not numpy.ndarray or thing.dtype.hasobject:
        raise NotPlain(f"a numpy {type(thing).__name__} that does not consist of numbers")
    if not thing.flags.owndata:
        # Views of different rows can have equal numbers, and yet writing to them has different effects.
        raise NotPlain("a numpy array that is a view of another")
    return thing.dtype, thing.shape, thing.strides, thing.flags.writeable, thing.tobytes()


def are_alike(first: object, second: object) -> bool:
    """Whether no code can tell two equal requests apart, if it does not rely on the order of a set."""
    if isinstance(first, frozenset) or first is second:
        return action_key(first) == action_key(second)
    keys = StateKeys(Reach(None))
    try:
        return keys.whole_key(first) == keys.whole_key(second)
    except NotPlain:
        return False

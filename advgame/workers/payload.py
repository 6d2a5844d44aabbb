"""Packs users' objects for another process. Their code travels by value, so it need not be importable."""

from __future__ import annotations

import functools
import hashlib
import inspect
import io
import marshal
import pickle
import random
import sys
import threading
import typing
from collections.abc import Callable, Mapping, Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

import attrs

from ..errors import AdvgameError, clip
from ..util.objects import signature_of
from . import imports
from .ownership import is_users

CACHED_FUNCTION = type(functools.cache(len))
_DISPATCHER = getattr(functools.singledispatch(repr), "__code__", None)
TYPE_PARAMETERS = (typing.TypeVar, typing.ParamSpec, typing.TypeVarTuple)
TYPE_ALIASES: tuple[type, ...] = ()
if sys.version_info >= (3, 12):
    TYPE_ALIASES = (typing.TypeAliasType,)
MAX_OPENED = 100

# cloudpickle has one list, for the whole process, of the modules that travel by value.
_registry_lock = threading.Lock()

# In a worker: the content of each payload that it has been sent, and the objects of the latest ones.
received: dict[str, bytes] = {}
_opened: dict[str, Any] = {}


@attrs.frozen
class Payload:
    """An object in transit. A pool sends the content to each worker once.

    ``folders`` says where the neighbours of users' files are, for a function that imports one as it runs.
    """

    key: str
    content: bytes = attrs.field(repr=False, eq=False)
    folders: Mapping[str, Sequence[str]] = attrs.field(factory=dict, repr=False, eq=False)

    @classmethod
    def of(cls, thing: object, what: str, watch: Callable[[object], object] | None = None) -> Payload:
        """Pack ``thing``, which a message calls ``what``. ``watch`` is shown each object that is packed."""
        try:
            content = pack(thing, watch)
        except Exception as error:
            raise AdvgameError(
                f"{what} cannot be sent to a worker process: {clip(str(error), 200)}. "
                "Create such things in start(), and keep them out of globals and class attributes."
            ) from None
        return cls(hashlib.sha256(content).hexdigest(), content, imports.known_folders())

    def open(self) -> Any:
        """The object. A process unpacks each payload once."""
        if self.key in _opened:
            thing = _opened.pop(self.key)
        else:
            imports.adopt(self.folders)
            thing = pickle.loads(self.content or received[self.key])

        _opened[self.key] = thing  # the dictionary is in the order of last use
        if len(_opened) > MAX_OPENED:
            del _opened[next(iter(_opened))]
        return thing


def forget() -> None:
    received.clear()
    _opened.clear()


def pack(thing: object, watch: Callable[[object], object] | None = None) -> bytes:
    """A pickle with users' code by value, or by name if its module holds something like a lock."""
    try:
        return _dumps(thing, watch, by_value=True)
    except Exception:
        return _dumps(thing, watch, by_value=False)


def _dumps(thing: object, watch: Callable[[object], object] | None, *, by_value: bool) -> bytes:
    import cloudpickle

    registered: list[ModuleType] = []

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, item: Any) -> Any:
            if watch is not None:
                watch(item)
            reduced = _reduce(item)
            if reduced is not None:
                return reduced

            module = _users_module_of(item) if by_value else None
            if module is not None and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                registered.append(module)
            if module is not None and isinstance(item, FunctionType):
                item = _with_readable_annotations(item)
            return super().reducer_override(item)

    buffer = io.BytesIO()
    with _registry_lock:
        try:
            Packer(buffer).dump(thing)
        finally:
            for module in registered:
                cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


def _users_module_of(item: object) -> ModuleType | None:
    """The module that a class or a function is from, or the module itself, if it is the user's."""
    if isinstance(item, ModuleType):
        name = item.__name__
    elif isinstance(item, type | FunctionType):
        name = item.__module__
    else:
        return None

    module = sys.modules.get(name)
    if module is not None and module.__name__ == name and is_users(name):
        return module
    return None


def _with_readable_annotations(function: FunctionType) -> FunctionType:
    """cloudpickle evaluates lazy annotations. If they name what is not there, it gets a copy with text."""
    try:
        inspect.get_annotations(function)
    except Exception:
        return _with_annotations_as_text(function)
    return function


def _with_annotations_as_text(function: FunctionType) -> FunctionType:
    twin = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    for name in ("__module__", "__name__", "__qualname__", "__defaults__", "__kwdefaults__", "__dict__"):
        setattr(twin, name, getattr(function, name))
    twin.__annotations__ = {
        name: parameter.annotation
        for name, parameter in signature_of(function).parameters.items()
        if parameter.annotation is not parameter.empty
    }
    return twin


def _reduce(item: Any) -> tuple[Any, ...] | None:
    """How to rebuild the things that cloudpickle would lose or refuse."""
    if isinstance(item, CodeType):  # cloudpickle drops the name of the file, which tracebacks need
        return marshal.loads, (marshal.dumps(item),)
    if isinstance(item, CACHED_FUNCTION) and is_users(item.__module__):
        return _cached, (item.__wrapped__, item.cache_parameters())
    if isinstance(item, functools.cached_property):  # in Python 3.11 it holds a lock
        return type(item), (item.func,), {"attrname": item.attrname}
    if isinstance(item, functools.singledispatchmethod):  # both kinds hold weak references
        return type(item), (item.func,), {"dispatcher": item.dispatcher}
    if isinstance(item, FunctionType) and item.__code__ is _DISPATCHER and is_users(item.__module__):
        return _dispatching, (dict(vars(item)["registry"]),)
    if isinstance(item, TYPE_PARAMETERS) and item.__module__ == "typing":  # as in class Box[T: Bound]
        return type(item), (item.__name__,)

    # After "from random import random", a copy of the module's generator would escape a game's seed.
    if isinstance(item, random.Random) and item is _generator_of_random():
        return _generator_of_random, ()
    if (
        type(item).__name__ == "RandomState"
        and "numpy.random" in sys.modules
        and item is _generator_of_numpy()
    ):
        return _generator_of_numpy, ()
    return None


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dispatching(registry: dict[type, Any]) -> Any:
    function = functools.singledispatch(registry[object])
    for kind, implementation in registry.items():
        function.register(kind, implementation)
    return function


def _generator_of_random() -> object:
    return getattr(random.getstate, "__self__", None)


def _generator_of_numpy() -> object:
    import numpy.random

    return getattr(numpy.random.get_state, "__self__", None)

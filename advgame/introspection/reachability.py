"""What a player's code can reach: its class, functions, closures and the globals that they name."""

from __future__ import annotations

import contextlib
import functools
import importlib
import importlib.util
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, MethodWrapperType, ModuleType
from typing import Any, TypeAlias

from ..game.naming import ARGUMENTS
from ..game.players import SEAT, Player
from ..game.problem import BACKEND
from ..util.objects import filled_slots
from ..workers.imports import USER_MODULE
from ..workers.ownership import is_built_in_player, is_users, is_users_file
from .bytecode import facts_of, imported_modules
from .python_objects import ATOMS, attributes_of, contents_of

# A name and what it refers to. The name is empty where it would only be a position.
Part: TypeAlias = tuple[str, Any]

SEQUENCES = (list, tuple, deque)

# The attributes of a class that play no part in a game.
BOOKKEEPING = frozenset({
    "__dict__", "__weakref__", "__doc__", "__module__", "__qualname__", "__annotations__",
    "__annotations_cache__", "__firstlineno__", "__static_attributes__", "__slotnames__", "__orig_bases__",
    "__parameters__", "__attrs_attrs__", "__attrs_props__", "__dataclass_fields__", "__dataclass_params__",
    "__abstractmethods__", "_abc_impl", "__annotate_func__", "__type_params__", "__repr__", "z3_model",
})  # fmt: skip

_PLAIN_HOLDERS = ("SimpleNamespace", "cached_property", "partialmethod", "singledispatchmethod")
_DISPATCHER = functools.singledispatch(repr).__code__  # type: ignore[attr-defined]


class Reach:
    """Walks through the code of players and of their users, and stops at libraries and the framework.

    A ``steady`` walk leaves out what depends on how much of a library this process has loaded so far.
    """

    def __init__(self, root: object, *, steady: bool = False) -> None:
        self.steady = steady
        # A player from an installed package makes the whole package its own code.
        homes = {base.__module__ for base in type(root).__mro__ if issubclass(base, Player)}
        self._packages = {home.partition(".")[0] for home in homes} - {"advgame", "builtins"}

    def owns(self, module: str | None) -> bool:
        """Whether the walk goes into the module of this name."""
        name = str(module)
        return is_users(module) or is_built_in_player(name) or name.partition(".")[0] in self._packages

    def owns_function(self, thing: object) -> bool:
        """Whether it is a function whose code the walk reads."""
        if not isinstance(thing, FunctionType) or thing.__code__ is _DISPATCHER:
            return False
        return self._wrote(thing)

    def _wrote(self, function: FunctionType) -> bool:
        # functools.wraps gives a user's wrapper the module of the library function that it wraps.
        return self.owns(function.__module__) or self.owns(function.__globals__.get("__name__"))

    def is_wrapper(self, thing: object) -> bool:
        """Whether a library's decorator, such as a cache or numba's, has made it from a function."""
        return "__wrapped__" in attributes_of(thing) and not self.is_open(thing)

    def is_open(self, thing: object) -> bool:
        """Whether the attributes of an instance are part of the walk."""
        kind = type(thing)
        return isinstance(thing, Player) or kind.__name__ in _PLAIN_HOLDERS or self.owns(kind.__module__)

    def parts(self, thing: Any) -> Iterator[Part]:
        """Yield what ``thing`` refers to directly."""
        if isinstance(thing, type):
            yield from self._parts_of_class(thing)
        elif isinstance(thing, FunctionType):
            yield from self._parts_of_function(thing)
        elif (inner := self._held_by_callable(thing)) is not None:
            yield from (("", part) for part in inner)
        elif self.is_open(thing) or not isinstance(thing, (*ATOMS, ModuleType)):
            yield from self._parts_of_instance(thing)

    def _parts_of_class(self, kind: type) -> Iterator[Part]:
        if not self.owns(kind.__module__):
            return
        for base in kind.__bases__:
            yield "", base
        if self.owns(type(kind).__module__):  # a metaclass can keep the one instance of a singleton
            yield "", type(kind)
        for name, value in sorted(vars(kind).items()):
            if name not in BOOKKEEPING:
                yield f"{kind.__name__}.{name}", value

    def _held_by_callable(self, thing: Any) -> tuple[Any, ...] | None:
        if isinstance(thing, CellType):
            return contents_of(thing)
        if isinstance(thing, MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, BuiltinFunctionType | MethodWrapperType):
            return (thing.__self__,)
        if isinstance(thing, staticmethod | classmethod) or self.is_wrapper(thing):
            return (thing.__wrapped__,)
        if isinstance(thing, property):
            return thing.fget, thing.fset
        if isinstance(thing, functools.partial):
            return thing.func, thing.args, thing.keywords
        return None

    def _parts_of_function(self, function: FunctionType) -> Iterator[Part]:
        code = function.__code__
        if code is _DISPATCHER:  # its closure only remembers what follows from its registry
            for pair in vars(function)["registry"].items():
                yield "", pair
            return

        # A library's decorator may close over a user's function, so every closure is followed.
        yield from zip(code.co_freevars, function.__closure__ or (), strict=True)
        if not self._wrote(function):
            return

        yield f"a default of {function.__name__}", (function.__defaults__, function.__kwdefaults__)
        yield f"an attribute of {function.__name__}", vars(function)

        mentioned = facts_of(code).mentioned
        modules = set()
        found = self._named_by(function)
        for name, value in found:  # the list grows by the members of each module in it
            yield name, value
            if isinstance(value, ModuleType) and value not in modules:
                modules.add(value)
                found += self._members(name, value, mentioned)

    def _named_by(self, function: FunctionType) -> list[Part]:
        """List the function's globals, the modules that it imports, and those that it closes over."""
        used = facts_of(function.__code__).globals
        found = [(name, function.__globals__[name]) for name in sorted(used) if name in function.__globals__]
        if "globals" in used:
            found += _public(function.__globals__, "")

        for name in imported_modules(function):
            _load_if_users(name)
            if name in sys.modules and (is_users(name) or not self.steady):
                found.append((name, sys.modules[name]))

        for cell in function.__closure__ or ():
            found += [(value.__name__, value) for value in contents_of(cell) if isinstance(value, ModuleType)]
        return found

    def _members(self, name: str, module: ModuleType, mentioned: frozenset[str]) -> list[Part]:
        owned = self.owns(module.__name__)
        if self.steady and not owned:
            return []

        members = []
        if owned and not mentioned.isdisjoint(("getattr", "vars", "__dict__")):
            members += _public(vars(module), f"{name}.")  # which of them it takes cannot be known
        members += [(f"{name}.{key}", vars(module)[key]) for key in sorted(mentioned & vars(module).keys())]
        return members

    def _parts_of_instance(self, thing: Any) -> Iterator[Part]:
        if isinstance(thing, dict):
            yield from (("", part) for item in dict.items(thing) for part in item)
            yield "", getattr(thing, "default_factory", None)
        elif isinstance(thing, (*SEQUENCES, set, frozenset)):
            yield from (("", item) for item in thing)

        if self.is_open(thing) and not isinstance(thing, ModuleType):
            yield "", type(thing)
            for name, value in attributes_of(thing).items():
                if name not in (
                    SEAT,
                    BACKEND,
                    ARGUMENTS,
                    "_method_cache",
                ):  # the last is singledispatchmethod's
                    yield name, value
            yield from ((slot.__name__, value) for slot, value in filled_slots(thing))


def _load_if_users(module: str) -> None:
    """A user's module that is imported only in the middle of a game must not escape the walk."""
    if module not in sys.modules:
        with contextlib.suppress(Exception, SystemExit):  # a game will meet the same error
            if _is_users_package(module.partition(".")[0]):
                importlib.import_module(module)


def _is_users_package(name: str) -> bool:
    if name.startswith(USER_MODULE):
        return True
    if name in sys.modules or name in sys.stdlib_module_names:
        return is_users(name)

    spec = importlib.util.find_spec(name)
    if spec is None:
        return False
    places = spec.submodule_search_locations or [spec.origin or ""]
    return any(is_users_file(place) for place in places if place)


def _public(namespace: Mapping[str, Any], prefix: str) -> list[Part]:
    return [(prefix + name, namespace[name]) for name in sorted(namespace) if not name.startswith("__")]

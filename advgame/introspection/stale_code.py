"""Makes sure that a worker checks the code that the caller has.

Most of a user's code travels to a worker by value. The rest travels by name, and is imported afresh
there: installed players, modules that hold something like an open file, and modules that a function
imports while it runs. The caller may have patched any of these, or edited its file since the import.
"""

from __future__ import annotations

import hashlib
import importlib
import pickle
import sys
from collections.abc import Iterator, Set
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

from ..errors import Untrustworthy
from ..game.loading import hook_behind
from ..game.players import LABEL
from ..game.problem import AnyProblem, backend_of
from ..workers.imports import USER_MODULE
from ..workers.ownership import is_advgames, is_users
from .bytecode import facts_of, imported_modules
from .python_objects import ATOMS, is_importable
from .reachability import SEQUENCES, Reach
from .survey import Survey


def fingerprint(root: object, reach: Reach | None = None) -> str:
    """Return a digest of a player, or of any value, that is the same in every process.

    It changes with the code and with the data that the code can reach. It does not change with the place
    of a file, nor with the text by which a player was named.
    """
    return _Digester(reach or Reach(root, steady=True)).digest(root)


class _Digester:
    def __init__(self, reach: Reach) -> None:
        self._reach = reach
        # The objects are kept, so that no other can get one of their addresses.
        self._seen: dict[int, tuple[int, object]] = {}

    def digest(self, thing: Any) -> str:
        if isinstance(thing, ATOMS):
            return repr(thing)
        if isinstance(thing, FunctionType):
            thing = hook_behind(thing)  # whether a hook is wrapped depends on the working directory
        if isinstance(thing, set | frozenset):
            return repr(sorted(map(self._digest_of_member, thing)))

        # Equal tuples are one object or two as the compiler pleases, so their sharing is left out.
        if not isinstance(thing, tuple):
            if id(thing) in self._seen:
                number, _ = self._seen[id(thing)]
                return f"@{number}"
            self._seen[id(thing)] = len(self._seen), thing

        parts = [
            f"{_without_folder(name)}={self.digest(part)}"
            for name, part in self._reach.parts(thing)
            if name != LABEL
        ]
        return hashlib.sha256(repr([self._summary(thing), parts]).encode()).hexdigest()

    def _digest_of_member(self, member: object) -> str:
        """A set iterates differently in each process, so no member may leave a trace for the next."""
        before = len(self._seen)
        digest = self.digest(member)
        while len(self._seen) > before:
            self._seen.popitem()
        return digest

    def _summary(self, thing: Any) -> object:
        """Describe an object apart from its parts."""
        if self._reach.owns_function(thing):
            return self._summary(thing.__code__)
        if isinstance(thing, CodeType):
            constants = list(map(self.digest, thing.co_consts))
            return thing.co_code, thing.co_names, thing.co_exceptiontable, constants
        if isinstance(thing, type | FunctionType | BuiltinFunctionType | ModuleType):
            return _without_folder(thing.__name__)
        if (
            self._reach.is_open(thing)
            or self._reach.is_wrapper(thing)
            or isinstance(thing, (dict, *SEQUENCES))
        ):
            return type(thing).__name__
        if is_advgames(type(thing).__module__):
            return _content_of(thing)

        try:
            return pickle.dumps(thing)
        except Exception:
            return type(thing).__name__


def _content_of(thing: object) -> object:
    """Describe an object of the framework."""
    if isinstance(thing, AnyProblem) and not backend_of(thing).is_builtin:
        return backend_of(thing).identity()
    if isinstance(thing, Set):
        return list(thing)

    # A class whose repr leaves out what it holds, as that of a trace does, has this method.
    content = getattr(thing, "_content", None)
    return repr(thing) if content is None else content()


def _without_folder(name: str) -> str:
    """The modules of a user's folder are in a package that is named after the folder's path."""
    if name.startswith(USER_MODULE):
        return name.partition(".")[2]
    return name


T = TypeVar("T")

_ABSENT = "absent"


class _Global(NamedTuple):
    """A name in a module."""

    module: str
    name: str


class SameCodeGuard:
    """Unpickles as ``cargo``, provided that all that the code reaches by name is the same there.

    Args:
        cargo: What is to be sent.
        player: The player in the cargo.
        others: More objects in the cargo whose code counts, such as the problem and the error measure.
    """

    def __init__(self, cargo: object, player: object, *others: object) -> None:
        self._cargo = cargo
        self._player = player
        refuse_patched_framework(type(player), *map(type, others))
        survey = Survey(player, None, [*others, *map(type, others)])

        imported = {name for function in survey.functions for name in imported_modules(function)}
        self._imports = sorted(name for name in imported if name in sys.modules)
        self._digests: dict[_Global, str] = {}
        reach = Reach(player, steady=True)
        for place in _globals_reached(survey):
            if place not in self._digests and _is_comparable(place, reach):
                self._digests[place] = _digest(place, reach)

    def __reduce__(self) -> tuple[Any, ...]:
        return _compare, (self._cargo, self._player, self._imports, self._digests)


def refuse_patched_framework(*classes: type) -> None:
    """Raise ``Untrustworthy`` if a user's function has replaced a method in the framework's own bases."""
    bases = (base for kind in classes for base in kind.__mro__ if is_advgames(base.__module__))
    for base in bases:
        for name, member in vars(base).items():
            if isinstance(member, FunctionType) and is_users(member.__globals__.get("__name__", "advgame")):
                raise Untrustworthy(
                    f"{base.__name__}.{name} has been patched since it was imported, and a check would be "
                    "about the original. Make the change in a subclass"
                )


def _globals_reached(survey: Survey) -> Iterator[_Global]:
    for _, thing in survey.things:
        if isinstance(thing, ModuleType):
            names = survey.mentioned & vars(thing).keys()
            yield from (_Global(thing.__name__, name) for name in sorted(names) if not name.startswith("__"))
        elif isinstance(thing, type | FunctionType) and is_importable(thing):
            yield _Global(thing.__module__, thing.__qualname__.partition(".")[0])

    for function in survey.functions:
        module = sys.modules.get(function.__globals__.get("__name__", ""))
        if module is not None and vars(module) is function.__globals__:
            used = facts_of(function.__code__).globals & vars(module).keys()
            yield from (_Global(module.__name__, name) for name in sorted(used))


def _is_comparable(place: _Global, reach: Reach) -> bool:
    if place.module == "__main__" or place.module not in sys.modules:
        return False  # it can only travel by value
    if reach.owns(place.module):
        return True

    # Of a library, only settings and the user's own replacements are the same in every process.
    value = vars(sys.modules[place.module]).get(place.name)
    return isinstance(value, ATOMS) or reach.owns_function(value)


def _digest(place: _Global, reach: Reach) -> str:
    namespace = vars(sys.modules[place.module])
    if place.name not in namespace:
        return _ABSENT
    return fingerprint(namespace[place.name], reach)


def _compare(cargo: T, player: object, imports: list[str], digests: dict[_Global, str]) -> T:
    for module in imports:
        try:
            importlib.import_module(module)
        except Exception as error:
            raise Untrustworthy(
                f"the player imports {module} while it plays, which a worker process cannot do ({error}). "
                "Import it at the top of the file"
            ) from None

    # A module that is not loaded here has come by value. The last difference is the innermost one.
    reach = Reach(player, steady=True)
    for place, digest in reversed(digests.items()):
        if place.module in sys.modules and _digest(place, reach) != digest:
            raise Untrustworthy(
                f"{place.module}.{place.name}, or something that it uses, has been patched or edited since "
                "it was imported, and a check imports it afresh. Make the change in the file and restart "
                "Python, or make it in a subclass or a parameter of the player"
            )
    return cargo

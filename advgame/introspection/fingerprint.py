"""A digest of a player's code and data."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Set
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

from ..game.data_folder import hook_behind
from ..game.players import LABEL
from ..game.problem import AnyProblem, backend_of
from ..workers.imports import USER_MODULE
from ..workers.ownership import is_advgames
from .python_objects import ATOMS
from .reachability import SEQUENCES, Reach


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

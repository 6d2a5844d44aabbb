"""A game depends on its seed, and not on the games that its process has played before."""

from __future__ import annotations

import hashlib
import random
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from inspect import isdatadescriptor, isroutine
from types import FunctionType, ModuleType
from typing import TypeVar

from ..game.players import Player
from ..introspection.bytecode import imported_modules
from ..introspection.fingerprint import fingerprint
from ..workers.child import off_the_clock
from ..workers.ownership import is_users

T = TypeVar("T")


def game_seed(*identity: object) -> int:
    """A seed that every spreadsheet and JSON reader keeps exactly."""
    return int.from_bytes(hashlib.blake2b(repr(identity).encode(), digest_size=6).digest())


def reseed(seed: int) -> None:
    """Seed the shared generators of ``random`` and numpy, for a player that bypasses its coins."""
    random.seed(seed)
    if "numpy" in sys.modules:
        import numpy.random

        numpy.random.seed(seed % 2**32)


def has_drawn(seed: int) -> bool:
    """Whether the shared generators have been used since ``reseed(seed)``. It uses them itself."""
    before = _next_draws()
    reseed(seed)
    return before != _next_draws()


def _next_draws() -> list[float]:
    draws = [random.random()]
    if "numpy.random" in sys.modules:
        draws.append(sys.modules["numpy.random"].random())
    return draws


def seeded(seed: int, call: Callable[[], T]) -> T:
    """Make a call after ``reseed``. One that is the first to load numpy escapes that, and is repeated."""
    had_numpy = "numpy" in sys.modules
    reseed(seed)
    result = call()
    if not had_numpy and "numpy.random" in sys.modules:
        reseed(seed)
        return call()
    return result


_SHARE_OF_TIME = 0.05  # that looking may take, if a player's tables are large

_watches: dict[int, _Watch] = {}  # in a worker, by the identity of the template


def watch_for_leaks(template: Player) -> None:
    """Note the state that a player's games share, before the first of them in this process."""
    if id(template) not in _watches:
        with off_the_clock():
            _watches[id(template)] = _Watch(template)


def leak_of(template: Player) -> str:
    """A warning that names what has changed since ``watch_for_leaks``. It is empty if nothing has."""
    changed = _watches[id(template)].changed()
    if not changed:
        return ""
    return (
        f"changes {changed}, which outlives a game. Unless it is only a cache, the results depend on the "
        "number of workers. Keep all state in attributes of self that start() creates"
    )


class _Watch:
    def __init__(self, template: Player) -> None:
        self.template = template
        _digest(template)  # this loads the modules that its functions will import
        self.digests = _digests(template)
        self.found = ""
        self.next_look = 0.0

    def changed(self) -> str:
        began = time.monotonic()
        if self.found or began < self.next_look:
            return self.found

        before = self.digests
        with off_the_clock():
            self.digests = _digests(self.template)
        self.next_look = began + (time.monotonic() - began) / _SHARE_OF_TIME

        # An owner that is new, such as a function that was made in a game, has nothing to be compared with.
        for owner, values in self.digests.items():
            for name, digest in values.items():
                if owner in before and before[owner].get(name) != digest:
                    self.found = name
                    return name
        return ""


def _digests(template: Player) -> dict[int, dict[str, str]]:
    """For each of the user's classes, functions and modules that the player leads to: its data, by name."""
    owners: list[object] = [type(template), *vars(template).values()]
    digests: dict[int, dict[str, str]] = {}
    for owner in owners:
        if id(owner) in digests:
            continue
        digests[id(owner)] = {}
        for name, value in _members(owner):
            if isinstance(value, staticmethod | classmethod):
                owners.append(value.__func__)
            elif isinstance(value, type | FunctionType | ModuleType):
                owners.append(value)
            elif not isroutine(value) and not isdatadescriptor(value):
                digests[id(owner)][name] = _digest(value)
    return digests


def _members(owner: object) -> Iterator[tuple[str, object]]:
    if isinstance(owner, Player):
        yield "", type(owner)
    elif isinstance(owner, type) and is_users(owner.__module__):
        for base in owner.__bases__:
            yield "", base
        yield from _variables(vars(owner), f"the class attribute {owner.__name__}.")
    elif isinstance(owner, ModuleType) and is_users(owner.__name__):
        yield from _variables(vars(owner), "the global ")
    elif isinstance(owner, FunctionType):
        for name, cell in zip(owner.__code__.co_freevars, owner.__closure__ or (), strict=True):
            if cell != type(cell)() and (is_users(owner.__module__) or callable(cell.cell_contents)):
                yield f"the enclosed variable {name}", cell.cell_contents
        if is_users(owner.__module__):
            yield f"a default argument of {owner.__name__}()", (owner.__defaults__, owner.__kwdefaults__)
            yield from _variables(vars(owner), f"the attribute {owner.__name__}.")
            yield from _variables(owner.__globals__, "the global ")
            yield from (("", sys.modules[name]) for name in imported_modules(owner) if name in sys.modules)


def _variables(namespace: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for name, value in dict(namespace).items():
        if not (name.startswith("__") and name.endswith("__")) or isinstance(value, FunctionType):
            yield prefix + name, value


def _digest(value: object) -> str:
    try:
        return fingerprint(value)
    except RecursionError:
        return ""

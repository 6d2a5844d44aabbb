"""A game depends on its seed, and not on the games that its process has played before.

Games share a process for as long as nothing outside ``self`` changes. Once something does, the games of that
task are thrown away, and are played again in a new process, each in a fork of its own.
"""

from __future__ import annotations

import hashlib
import random
import sys
from collections.abc import Callable, Sequence, Sized
from functools import cached_property
from typing import TypeVar

from ..errors import Untrustworthy
from ..introspection.external_state import ExternalStateMonitor
from ..introspection.survey import Survey
from ..workers.child import off_the_clock
from ..workers.system import in_a_fork

T = TypeVar("T")

_ITEMS_FOR_EACH_GAME = 2000  # or bytes, that can be compared without slowing the games down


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


class KeepsState(Exception):
    """This process is spoilt: a game has changed something that outlives it, or could do so unseen."""


class _Monitor(ExternalStateMonitor):
    """Allows chance, and the shared generators, since those are seeded for each game."""

    def _survey(self, template: object, problem: object, requests: Sequence[object]) -> Survey:
        return Survey(template)

    @cached_property
    def size(self) -> int:
        saved = [*self._saved, *(watch.saved for watch in (*self._quick, *self._large))]
        return sum(len(each) if isinstance(each, Sized) else 1 for each in saved)

    def _watch_snapshot(self, name: str, thing: object) -> None:
        generators = [getattr(random.getstate, "__self__", None)]
        if "numpy.random" in sys.modules:
            generators.append(sys.modules["numpy.random"].get_state.__self__)
        if not any(thing is generator for generator in generators):
            super()._watch_snapshot(name, thing)


# In a worker: each watched object by its identity, with its monitor, or with None once it has spoilt that.
_monitors: dict[int, tuple[object, _Monitor | None]] = {}


class Isolation:
    """Keeps the games of one task apart: by ``forks``, or else by raising ``KeepsState`` if it must."""

    def __init__(self, *, forks: bool) -> None:
        self.forks = forks
        self._watched: dict[int, _Monitor] = {}
        self._games = 0
        self._games_for_each_look = 1
        if forks:
            with off_the_clock():
                import numpy.random  # noqa: F401 (or else ``seeded`` could play twice in one fork)

    def watch(self, thing: object) -> None:
        """Watch all that a user's player or measure can reach. It must come before the first game."""
        if self.forks:
            return
        if id(thing) not in _monitors:
            with off_the_clock():
                try:
                    _monitors[id(thing)] = thing, _Monitor(thing)
                except Exception:  # What cannot be watched could change unseen.
                    _monitors[id(thing)] = thing, None

        _, monitor = _monitors[id(thing)]
        if monitor is None:
            raise KeepsState
        self._watched[id(thing)] = monitor
        self._games_for_each_look = max(self._games_for_each_look, monitor.size // _ITEMS_FOR_EACH_GAME)

    def apart(self, call: Callable[[], T]) -> T:
        return in_a_fork(call) if self.forks else call()

    def after_game(self) -> None:
        """The next game may undo a change. Only very large tables are not compared after each."""
        self._games += 1
        if self._games % self._games_for_each_look == 0:
            self.check()

    def check(self) -> None:
        """It must come last in a task, so that no result of a spoilt process gets out."""
        for key, monitor in self._watched.items():
            try:
                monitor.check_quick()
                monitor.check_large()
            except Untrustworthy:
                _monitors[key] = _monitors[key][0], None
                raise KeepsState from None

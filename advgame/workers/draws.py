"""Observes whether a user's code draws at random while it is imported or constructed.

A generator that has been given a seed makes the same thing each time, so it does not count.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import pickle
import random
import re
import sys
import time
import traceback
from collections.abc import Iterator
from types import FrameType
from typing import Any

from .ownership import is_users_file

DREW = "__advgame_drew__"  # In a user's module, this says where its import has drawn.

# The functions of these modules keep nothing between calls, and look at nothing but their arguments.
PURE_MODULES = frozenset({
    "advgame", "builtins", "abc", "array", "bisect", "collections", "contextlib", "copy", "dataclasses",
    "datetime", "enum", "fractions", "functools", "heapq", "itertools", "math", "numbers", "operator",
    "queue", "re", "statistics", "string", "types", "typing", "attr", "attrs", "__future__",
})  # fmt: skip
_IMPORTED = re.compile(rb"\bfrom\s+([\w.]+)\s+import\b|\bimport\s+([\w., ]+)")
_CLOCKS = (time.time, time.time_ns, time.monotonic, time.perf_counter)
_SHARED_GENERATOR = getattr(random.getstate, "__self__", None)


class Observer:
    """``places`` has the file and the line of each draw."""

    def __init__(self) -> None:
        self.places: list[str] = []
        self.clock_reads: list[str] = []
        self.has_seeded_numpy = False
        self._is_seeded = {id(_SHARED_GENERATOR): False}

    def __call__(self, frame: FrameType, event: str, function: Any) -> None:
        if event != "c_call":
            return

        owner = getattr(function, "__self__", None)
        if not isinstance(owner, random.Random):
            if function is os.urandom:
                self.places += _place_of(frame)
            elif function in _CLOCKS and frame.f_globals.get("__name__") != "logging":
                self.clock_reads += _place_of(frame)
        elif function.__name__ == "seed":  # The frame is that of Random.seed(self, a).
            self._is_seeded[id(owner)] = frame.f_locals.get("a") is not None and not self.clock_reads
        elif function.__name__ in ("random", "getrandbits") and not self._is_seeded.get(id(owner), True):
            self.places += _place_of(frame)


def _place_of(innermost: FrameType) -> list[str]:
    """The user's line that has led here. What a library does as it is imported is its own affair."""
    for frame, line in traceback.walk_stack(innermost):
        file = frame.f_code.co_filename
        if not file.startswith("<") and is_users_file(file):
            return [f"{file}, line {line}"]
        if frame.f_code.co_name == "<module>":
            break
    return []


@contextlib.contextmanager
def _observing_numpy(observer: Observer) -> Iterator[None]:
    """The calls of numpy's shared generator cannot be seen, but its state can, and so can its seeding."""
    module: Any = importlib.import_module("numpy.random")
    before = pickle.dumps(module.get_state())
    plain_seed = module.seed

    def seed(seed: object = None) -> None:
        observer.has_seeded_numpy = seed is not None and not observer.clock_reads
        plain_seed(seed)

    module.seed = seed
    try:
        yield
    finally:
        module.seed = plain_seed
    if pickle.dumps(module.get_state()) != before and not observer.has_seeded_numpy:
        observer.places.append("numpy.random")


@contextlib.contextmanager
def draws_observed(*, with_numpy: bool) -> Iterator[Observer]:
    observer = Observer()
    outer = sys.getprofile()
    with _observing_numpy(observer) if with_numpy else contextlib.nullcontext():
        # A collection runs other people's finalizers and callbacks in the middle of the observed code.
        was_collecting = gc.isenabled()
        gc.disable()
        sys.setprofile(observer)
        try:
            yield observer
        finally:
            sys.setprofile(outer if outer is None or callable(outer) else None)
            if was_collecting:
                gc.enable()

    if isinstance(outer, Observer):
        outer.places += observer.places


@contextlib.contextmanager
def noting_draws(namespace: dict[str, Any], source: bytes) -> Iterator[None]:
    """Run a user's module. Observing is slow, so one that imports only pure modules is spared it."""
    names = b",".join(map(b"".join, _IMPORTED.findall(source))).decode().split(",")
    packages = {re.split(r"[. ]", name.strip())[0] for name in names if name}
    if packages <= PURE_MODULES:
        yield
        return

    with draws_observed(with_numpy="numpy" in packages) as observer:
        yield
    if observer.places:
        namespace[DREW] = observer.places[0]

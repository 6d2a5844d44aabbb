"""Which files have been read. That is observed, since no reading of the source can tell."""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import inspect
import itertools
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any

LISTING = "*"  # A path that ends with this name stands for the list of a folder's entries.

_watchers: list[set[str]] = []


class _Reporting(set[str]):
    """A watcher that passes on each path when it first gets it."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self.report = report

    def update(self, *groups: Iterable[str]) -> None:
        for path in set().union(*groups) - self:
            self.add(path)
            self.report(path)


@contextlib.contextmanager
def files_read() -> Iterator[set[str]]:
    """Collect the absolute paths that are opened for reading in this block, here or in a pool's worker.

    A file that turns out to be missing counts too, and so do the files of Python and of libraries.
    """
    _install_hook()
    read: set[str] = set()
    _watchers.append(read)
    try:
        yield read
    finally:
        _watchers[:] = [watcher for watcher in _watchers if watcher is not read]


@functools.cache
def report_reads(report: Callable[[str], None]) -> None:
    """In a worker: from now on, report each file at once, since the process may never finish its task.

    A path that is looked for and not found is reported too, with a separator at its end. No audit event
    tells of that, but every ``exists`` and ``isfile`` asks ``os.stat``.
    """
    _install_hook()
    _watchers.append(_Reporting(report))
    plain_stat = os.stat

    @functools.wraps(plain_stat)
    def stat(path: Any, **options: Any) -> os.stat_result:
        try:
            return plain_stat(path, **options)
        except FileNotFoundError:
            if os.fsdecode(path):
                note_reads([os.path.abspath(os.fsdecode(path)) + os.sep])
            raise

    os.stat = stat


@contextlib.contextmanager
def unobserved() -> Iterator[None]:
    """What advgame reads for its own bookkeeping is nobody's input."""
    watchers = _watchers[:]
    _watchers.clear()
    try:
        yield
    finally:
        _watchers[:] = watchers


def is_watching() -> bool:
    return bool(_watchers)


def note_reads(paths: Iterable[str]) -> None:
    """Count files as read, for a reader that the hook cannot see."""
    listed = list(paths)
    for watcher in _watchers:
        watcher.update(listed)


def was_read(path: str | os.PathLike[str]) -> bool:
    """Whether a block that is still open has read this file, by whatever name."""
    if not os.path.isfile(path):
        return False
    return any(os.path.isfile(other) and os.path.samefile(path, other) for other in set().union(*_watchers))


@functools.cache
def _install_hook() -> None:
    """A hook cannot be removed, and it slows every call of ``id``. So it waits until it is needed."""
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open":
        path, _, flags = arguments
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            _note(path)
    elif event == "sqlite3.connect":
        _note(arguments[0])
    elif event in ("os.listdir", "os.scandir") and not isinstance(arguments[0], int) and _is_users_call():
        note_reads([os.path.join(os.path.abspath(os.fsdecode(arguments[0] or ".")), LISTING)])


def _is_users_call() -> bool:
    """Imports, libraries and advgame list folders too, and nothing of the user's depends on those lists."""
    callers = itertools.islice(traceback.walk_stack(inspect.currentframe()), 2, None)  # past the hook
    for frame, _ in callers:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in ("importlib", "_frozen_importlib_external", "advgame"):
            return False
        if package not in sys.stdlib_module_names:
            return "site-packages" not in frame.f_code.co_filename
    return False


def _note(path: object) -> None:
    if not _watchers or not isinstance(path, str | bytes | os.PathLike):
        return
    file = os.path.abspath(os.fsdecode(path))
    if file.endswith(".pyc"):  # Compiled code stands for its source.
        with contextlib.suppress(ValueError):
            file = importlib.util.source_from_cache(file)
    note_reads([file])

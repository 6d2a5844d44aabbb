"""Names of files, and writing so that a failure loses nothing."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

from ..errors import AdvgameError, clip
from .reads import was_read

PathLike: TypeAlias = str | os.PathLike[str]


class Keeper(Protocol):
    """An open folder of results. It is asked before each write, and told after it."""

    def check(self, file: Path) -> None: ...
    def make_way(self, file: Path) -> None: ...
    def written(self, file: Path) -> None: ...


KEEPERS: list[Keeper] = []


def as_path(path: object) -> Path:
    """The name of a file or folder that a user gave."""
    if not isinstance(path, str | os.PathLike):
        raise AdvgameError(f"expected the name of a file or folder, not {clip(repr(path))}")
    return Path(path)


def _target(path: PathLike) -> Path:
    target = as_path(path)
    if target.suffix.lower() in (".py", ".toml", ".swf", ".gz") and target.exists():
        raise AdvgameError(f"will not overwrite {path}, which looks like one of your inputs")
    if was_read(target):
        raise AdvgameError(f"will not overwrite {path}, which is one of your inputs")
    for keeper in KEEPERS:
        keeper.check(target)
    return target


def check_writable(path: PathLike) -> None:
    """Raise if a file cannot be written. This creates and changes nothing."""
    import tempfile  # It is slow to import, and most commands write nothing.

    target = _target(path)
    try:
        if target.is_dir():
            raise AdvgameError(f"cannot write {path}: it is a folder")
        if target.exists() and not target.is_file():
            return  # It is a device or a pipe.

        # Missing folders are made when the file is written, so the nearest one that exists decides.
        folder = next(parent for parent in target.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise AdvgameError(f"cannot write {path}: {folder} is not a folder")
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"a full disk takes an empty file, but no text")
    except OSError as error:
        raise AdvgameError(f"cannot write {path}: {error.strerror}") from None


def write_text(path: PathLike, text: str) -> None:
    """Replace a file with this text, in one step."""
    with writing(path) as file:
        file.write(text)


@contextlib.contextmanager
def writing(path: PathLike, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Replace a file in one step, so that a failure leaves the old one whole. Every output comes this way."""
    as_text = {"mode": "w", "encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    how: dict[str, Any] = {"mode": "wb"} if binary else as_text
    target = _target(path)
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp") if target.name else target
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with target.open(**how) as file:
                yield file
            return

        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open(**how) as file:
            yield file
        for keeper in KEEPERS:
            keeper.make_way(target)
        draft.replace(target)
        for keeper in KEEPERS:
            keeper.written(target)
    except OSError as error:
        why = f"{error.filename} is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise AdvgameError(f"cannot write {path}: {why}") from None
    finally:
        if draft != target:
            with contextlib.suppress(OSError):
                draft.unlink()


def make_folder(out: PathLike) -> Path:
    """Make the folder for results, if it is not there."""
    try:
        as_path(out).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AdvgameError(f"cannot use {out} as the folder for results: {error.strerror}") from None
    return Path(out)

"""Names of files, reading them as text, and writing so that a failure loses nothing."""

from __future__ import annotations

import contextlib
import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol, TypeAlias

from ..errors import AdvgameError, clip
from .reads import was_read

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20
MAX_LINE_BYTES = 2**20

_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
_GZIP = b"\x1f\x8b"
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text; save it as plain text",
}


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


class FileText(NamedTuple):
    """A file's name for messages, its text, and its encoding unless the text is UTF-8."""

    name: str
    text: str
    encoding: str | None


def read_text(source: PathLike, limit: int | None = None, *, long_lines: bool = False) -> FileText:
    """A user's file, or standard input for "-": unzipped, decoded, with plain newlines."""
    as_path(source)  # refuses what is no path
    name = "standard input" if source == "-" else os.fspath(source)
    limit = limit or MAX_BYTES
    try:
        content = _read_bytes(source, name, limit, long_lines)
        if content.startswith(_GZIP):
            with gzip.open(io.BytesIO(content)) as unzipped:
                content = _drain(unzipped, f"{name}, unzipped,", limit, long_lines)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise AdvgameError(f"{name} is a damaged or incomplete gzip file: {error}") from None
    except (OSError, ValueError) as error:
        raise AdvgameError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None

    text, encoding = _decode(content.removesuffix(b"\x1a"), name)  # DOS ends a file with Ctrl-Z
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined have a byte-order mark at each seam.
    return FileText(name, text.replace("\ufeff", ""), encoding)


def _decode(content: bytes, name: str) -> tuple[str, str | None]:
    import chardet  # It is slow to import, and many commands read no file.

    found = chardet.detect(content, include_encodings=_ENCODINGS, max_bytes=max(len(content), 1))
    encoding = found["encoding"]
    if encoding is None:
        raise AdvgameError(f"{name} is not a text file in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise AdvgameError(
            f"{name} looks like {encoding}, but byte {error.start + 1:,} is not. Save it as UTF-8"
        ) from None

    is_ascii = text.isascii() and len(text) == len(content)
    return text, None if is_ascii or encoding.lower().startswith("utf-8") else encoding


def _read_bytes(source: PathLike, name: str, limit: int, long_lines: bool) -> bytes:
    if source == "-":
        return _drain(sys.stdin.buffer, name, limit, long_lines)
    with open(os.path.expanduser(source), "rb") as file:
        if os.fstat(file.fileno()).st_size > limit:
            raise _too_large(name, limit)
        return _drain(file, name, limit, long_lines)


def _drain(file: IO[bytes] | gzip.GzipFile, name: str, limit: int, long_lines: bool) -> bytes:
    """Read in chunks, so that a file past a limit is refused before it fills the memory."""
    chunk = file.read(MAX_LINE_BYTES)
    for magic, what in _FOREIGN.items():
        if chunk.startswith(magic):
            raise AdvgameError(f"{name} is {what}")
    check_lines = not long_lines and not chunk.startswith(_GZIP)

    chunks: list[bytes] = []
    size = 0
    open_line = 0  # the bytes since the last line end
    while chunk:
        size += len(chunk)
        if size > limit:
            raise _too_large(name, limit)

        line_ends = [at for at in (chunk.find(b"\n"), chunk.find(b"\r")) if at >= 0]
        open_line += min(line_ends, default=len(chunk))
        if check_lines and open_line > MAX_LINE_BYTES:
            raise line_too_long(name, sum(earlier.count(b"\n") for earlier in chunks) + 1)
        if line_ends:
            open_line = len(chunk) - max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) - 1

        chunks.append(chunk)
        chunk = file.read(MAX_LINE_BYTES)
    return b"".join(chunks)


def _too_large(name: str, limit: int) -> AdvgameError:
    return AdvgameError(f"{name} is larger than the limit of {limit >> 20} MiB")


def line_too_long(name: str, line: int) -> AdvgameError:
    return AdvgameError(f"{name} has a line longer than the limit of {MAX_LINE_BYTES >> 20} MiB: line {line}")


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

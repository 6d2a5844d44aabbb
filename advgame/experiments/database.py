"""What the stores of tournaments and of sweeps share: one SQLite file with a version, in a locked folder."""

from __future__ import annotations

import contextlib
import functools
import glob
import hashlib
import json
import os
import site
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from ..errors import AdvgameError
from ..util.files import PathLike
from ..util.output_folder import output_folder
from ..util.reads import LISTING, note_reads, unobserved
from ..workers import system
from ..workers.ownership import is_users_file
from ..workers.sources import at_origin

_APPLICATION_IN_HEADER = slice(68, 72)  # the bytes of an SQLite file that say whose it is
_BUSY_SECONDS = 30
_INSTALLED = tuple(f"{folder}{os.sep}" for folder in (Path(__file__).parents[1], *site.getsitepackages()))

_COMMON_TABLES = """
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE players (id INTEGER PRIMARY KEY, identity TEXT NOT NULL UNIQUE);
"""

# The files that stored results depend on. ``reader`` names those results, and ``file`` is relative to the
# working directory, so that in a copy of a project it means the copy.
READS_TABLE = """
CREATE TABLE reads (
    reader TEXT NOT NULL, file BLOB NOT NULL, digest TEXT NOT NULL, PRIMARY KEY (reader, file)
) WITHOUT ROWID;
"""


@contextlib.contextmanager
def locked_folder(
    out: PathLike | None, what: str, writes: Sequence[str], clears: Sequence[str]
) -> Iterator[Path | None]:
    """The ``output_folder`` of a run, which no other run may write to meanwhile."""
    if out is None:
        yield None
        return

    with output_folder(out, writes, clears) as folder, system.exclusive(folder.make()) as is_ours:
        if not is_ours:
            raise AdvgameError(f"another {what} is writing to {out}")
        yield folder.path


class Database:
    """Without a path it is a temporary file, which goes when the object does.

    ``STEPS`` has a script for each version, which makes it from the one before. A file that is opened for
    writing is brought up to date. One that is only read stays as it is, and ``version`` tells its form.
    """

    WHAT: ClassVar[str]
    APPLICATION: ClassVar[bytes]
    STEPS: ClassVar[tuple[str, ...]]

    def __init__(self, path: Path | None, *, create: bool) -> None:
        self.path = path
        self._digest_of = functools.cache(_digest_of)  # A run compares each file as it first met it.
        self._watched: dict[str, set[str]] = {}
        if not create and not (path and path.is_file()):
            raise AdvgameError(f"there is no {self.WHAT} at {path}")

        with self._errors():
            self._db = sqlite3.connect(path or "", timeout=_BUSY_SECONDS, check_same_thread=False)
        self.version: int = self._value("PRAGMA user_version")
        application = self._value("PRAGMA application_id")

        if create and not application and self._value("SELECT COUNT(*) FROM sqlite_master") == 0:
            self.version = 0
        elif application != int.from_bytes(self.APPLICATION) or self.version < 1:
            raise AdvgameError(f"{path} is not a {self.WHAT} of advgame")
        elif self.version > len(self.STEPS):
            raise AdvgameError(
                f"{path} has version {self.version}, "
                f"and this advgame reads up to {len(self.STEPS)}; upgrade it"
            )

        if create:
            # Unlike WAL, in which an older store may be, this leaves one complete file after each commit.
            with self._errors():
                self._db.executescript("PRAGMA journal_mode = DELETE; PRAGMA synchronous = NORMAL")
        if create and self.version < len(self.STEPS):
            self._bring_up_to_date()

    @classmethod
    def is_at(cls, path: Path) -> bool:
        """Whether a file is a store of this kind, of any version."""
        try:
            with path.open("rb") as file:
                return file.read(_APPLICATION_IN_HEADER.stop)[_APPLICATION_IN_HEADER] == cls.APPLICATION
        except OSError:
            return False

    def _bring_up_to_date(self) -> None:
        """It is one transaction, so an interruption leaves the old version whole."""
        script = [
            "BEGIN;",
            _COMMON_TABLES if self.version == 0 else "",
            *self.STEPS[self.version :],
            f"PRAGMA application_id = {int.from_bytes(self.APPLICATION)};",
            f"PRAGMA user_version = {len(self.STEPS)};",
            "COMMIT;",
        ]
        with self._errors(), self._db:
            self._db.executescript("\n".join(script))
        self.version = len(self.STEPS)

    def __del__(self) -> None:
        if hasattr(self, "_db"):
            self._db.close()

    def player(self, *identity: object) -> int:
        """The number for a player's name and content, and all else that its games depend on."""
        text = json.dumps(identity)
        with self._errors():
            self._db.execute("INSERT OR IGNORE INTO players (identity) VALUES (?)", (text,))
        return int(self._value("SELECT id FROM players WHERE identity = ?", text))

    @property
    def latest(self) -> dict[str, Any]:
        """The description of the last run. It is empty if there was none."""
        run: dict[str, Any] = json.loads(self._value("SELECT value FROM meta WHERE key = 'run'") or "{}")
        return run

    def begin(self, run: Mapping[str, Any]) -> None:
        """Describe a new run. Games that ran into a limit get another try if its limits are new."""
        with self._errors(), self._db:
            if self.latest.get("limits") != run["limits"]:
                self._db.execute("DELETE FROM games WHERE status IN ('timeout', 'crash')")
            self._db.execute("INSERT OR REPLACE INTO meta VALUES ('run', ?)", (json.dumps(run),))

    def watch(self, reader: object, read: Iterable[str]) -> None:
        """Record what a worker has read. It must come before its results, lest they be stored without."""
        key = json.dumps(reader)
        known = self._watched.setdefault(key, set())
        new = set(read) - known
        known |= new
        files = [
            file for file in map(at_origin, new) if not file.startswith(_INSTALLED) and is_users_file(file)
        ]
        if files:
            note_reads(files)
            rows = [(key, os.fsencode(_relative(file)), self._digest_of(file)) for file in files]
            self._write("INSERT OR IGNORE INTO reads VALUES (?, ?, ?)", rows)

    def forget_outdated(self, reader: object, deletion: str, *parameters: object) -> None:
        """Delete a reader's results by this statement, if a file that they depend on has changed."""
        key = json.dumps(reader)
        rows = self._rows("SELECT file, digest FROM reads WHERE reader = ?", key)
        digests = {os.path.join(os.getcwd(), os.fsdecode(file)): digest for file, digest in rows}
        if all(self._digest_of(file) == digest for file, digest in digests.items()):
            note_reads(digests)
        elif key not in self._watched:  # What this run has played itself stands until the next.
            with self._errors(), self._db:
                self._db.execute(deletion, parameters)
                self._db.execute("DELETE FROM reads WHERE reader = ?", (key,))

    def warning(self, player: int) -> str:
        """Only the runs in an older store have one: that a player's state has passed between games."""
        return str(self._value("SELECT warning FROM warnings WHERE player = ?", player) or "")

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error) as error:
            why = str(error)
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                why = "another program has locked it. Close that, and the same command resumes"
            raise AdvgameError(f"cannot use the {self.WHAT} {self.path or ''}: {why}") from None

    def _rows(self, query: str, *parameters: object) -> Iterator[tuple[Any, ...]]:
        with self._errors():
            yield from self._db.execute(query, parameters)

    def _value(self, query: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        with self._errors():
            rows = self._db.execute(query, parameters).fetchall()
        return rows[0][0] if rows else None

    def _write(self, statement: str, rows: Any) -> None:
        with self._errors(), self._db:
            self._db.executemany(statement, rows)


def _relative(file: str) -> str:
    try:
        return os.path.relpath(file) + (os.sep if file.endswith(os.sep) else "")
    except ValueError:  # It is on another drive.
        return file


def _digest_of(file: str) -> str:
    """Of a path that was only looked for, and so ends with a separator, just its presence counts."""
    path = Path(file)
    if path.name == LISTING:
        return hashlib.sha256(ascii(sorted(glob.glob(LISTING, root_dir=path.parent))).encode()).hexdigest()
    if file.endswith(os.sep) or not os.path.isfile(path) or not os.path.getsize(path):  # as in /proc
        return "present" if os.path.exists(path) else "missing"
    try:
        with unobserved(), path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"

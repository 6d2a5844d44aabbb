"""What the stores of tournaments and of sweeps share: one SQLite file with a version, in a locked folder."""

from __future__ import annotations

import contextlib
import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from ..errors import AdvgameError
from ..util.files import PathLike, make_folder
from ..workers import system

_APPLICATION_IN_HEADER = slice(68, 72)  # the bytes of an SQLite file that say whose it is

_COMMON_TABLES = """
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE players (id INTEGER PRIMARY KEY, identity TEXT NOT NULL UNIQUE);
"""


@contextlib.contextmanager
def locked_folder(out: PathLike | None, outputs: Sequence[str], what: str) -> Iterator[Path | None]:
    """The folder for a run's ``outputs``. It is refused before the work if they cannot be written."""
    if out is None:
        yield None
        return

    folder = make_folder(out)
    for name in outputs:
        if (folder / name).is_dir():
            raise AdvgameError(f"cannot write {folder / name}: it is a folder")
    with system.exclusive(folder) as is_ours:
        if not is_ours:
            raise AdvgameError(f"another {what} is writing to {out}")
        yield folder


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
        if not create and not (path and path.is_file()):
            raise AdvgameError(f"there is no {self.WHAT} at {path}")

        with self._errors():
            self._db = sqlite3.connect(path or "", check_same_thread=False)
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

    @contextlib.contextmanager
    def streaming(self) -> Iterator[None]:
        """Commits are cheap and survive a kill. Afterwards the store is one file again."""
        with self._errors():
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
        try:
            yield
        finally:
            with contextlib.suppress(sqlite3.Error):
                self._db.rollback()
                self._db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")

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

    def warn(self, player: int, warning: str) -> None:
        """Keep a warning about a player, so that a resumed run and the report repeat it."""
        self._write("INSERT OR IGNORE INTO warnings VALUES (?, ?)", [(player, warning)])

    def warning(self, player: int) -> str:
        return str(self._value("SELECT warning FROM warnings WHERE player = ?", player) or "")

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error) as error:
            raise AdvgameError(f"cannot use the {self.WHAT} {self.path or ''}: {error}") from None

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

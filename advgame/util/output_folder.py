"""A folder for results, in which advgame replaces only what it wrote itself and what is unchanged since."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import AdvgameError
from .files import KEEPERS, PathLike, as_path, check_writable
from .reads import unobserved, was_read

LEDGER = ".advgame-files.json"
_FORMAT = {"format": "advgame-files", "version": 1}

_log = logging.getLogger("advgame")


@contextlib.contextmanager
def output_folder(
    out: PathLike, writes: Sequence[str], clears: Sequence[str] = (), *, with_pages: bool = False
) -> Iterator[OutputFolder]:
    """Keep the user's files in ``out`` from every write in this block. Blocks for one folder may nest.

    ``writes`` has the names or glob patterns of what the block may write, and a file of the user's in the
    way of any of them is refused at once. So is an input, if it was read in an open ``files_read`` block.
    When the block has ended well, advgame's own older files that match ``writes`` or ``clears`` go.
    ``with_pages`` says that it will also write the pages that a tournament will ``announce``.
    """
    folder = OutputFolder(as_path(out))
    folder.with_pages = with_pages
    KEEPERS.append(folder)
    try:
        check_folder(out, writes)
        yield folder
        folder.clear_outdated([*writes, *clears])
    finally:
        KEEPERS.remove(folder)


def check_folder(out: PathLike, writes: Sequence[str]) -> None:
    """Refuse now what ``output_folder`` would refuse once the work is done."""
    folder = OutputFolder(as_path(out))
    for pattern in writes:
        check_writable(folder.path / pattern.replace("*", "any"))
    for file in folder.matching(writes):
        check_writable(file)
        folder.check(file)


def announce(pages: Iterable[str]) -> None:
    """The names of entrants' pages are known only once the players are. Refuse those that are in the way."""
    for folder, page in itertools.product(KEEPERS, pages):
        if isinstance(folder, OutputFolder) and folder.with_pages:
            check_writable(folder.path / page)


class OutputFolder:
    """The folder's ledger has the SHA-256 of each file as advgame wrote it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.with_pages = False
        self._root = Path(os.path.realpath(path))  # A scenario changes the working directory.
        self._fresh: set[str] = set()
        self._inherited = self._ledger()[1]

    def make(self) -> Path:
        """Create the folder, if it is not there, and return it."""
        self._save(self._ledger()[0])
        return self.path

    def matching(self, patterns: Sequence[str]) -> list[Path]:
        return sorted({file for pattern in patterns for file in self._root.glob(pattern) if file.is_file()})

    def check(self, file: Path) -> None:
        """Raise if writing this file would lose something of the user's."""
        name = self._name_of(file)
        if name is None or not file.is_file():
            return
        recorded = self._ledger()[0].get(name)
        if recorded == _digest(file) or (recorded is None and self._inherited):
            return
        why = "advgame did not write it" if recorded is None else "it was changed after advgame wrote it"
        raise AdvgameError(
            f"will not overwrite {self.path / name}: {why}. Move it away, or choose another folder for --out"
        )

    def make_way(self, file: Path) -> None:
        """An earlier release kept no ledger, so what it seems to have written may have been edited."""
        name = self._name_of(file)
        if name is None or not file.is_file() or name in self._ledger()[0]:
            return
        suffixes = itertools.chain([".old"], (f".old{number}" for number in itertools.count(2)))
        names = (file.with_name(file.name + suffix) for suffix in suffixes)
        kept = file.rename(next(other for other in names if not os.path.lexists(other)))
        _log.warning("%s is from an earlier release, and is kept as %s", self.path / name, kept.name)

    def written(self, file: Path) -> None:
        name = self._name_of(file)
        if name is not None:
            self._fresh.add(name)
            self._save(self._ledger()[0] | {name: _digest(file)})

    def clear_outdated(self, patterns: Sequence[str]) -> None:
        digests = self._ledger()[0]
        for file in self.matching(patterns):
            name = self._name_of(file)
            if name is None or name in self._fresh or was_read(file):
                continue
            if digests.get(name) == _digest(file):
                file.unlink()
                del digests[name]
                self._save(digests)
            elif name in digests:
                _log.warning("%s is from an earlier run, and stays because it was changed", self.path / name)
            elif self._inherited:
                self.make_way(file)

    def _name_of(self, file: Path) -> str | None:
        real = Path(os.path.realpath(file.parent), file.name)
        return real.relative_to(self._root).as_posix() if real.is_relative_to(self._root) else None

    def _ledger(self) -> tuple[dict[str, str], bool]:
        """The digests by name, and whether an earlier release began the folder."""
        ledger = self._root / LEDGER
        with unobserved():
            if not os.path.isfile(ledger):
                return {}, _is_from_an_earlier_release(self._root)
            try:
                data = json.loads(ledger.read_bytes())
                if _FORMAT.items() <= data.items():
                    return dict(data["files"]), bool(data["inherited"])
            except (OSError, ValueError, KeyError, TypeError, AttributeError):
                pass
        raise AdvgameError(f"{self.path / LEDGER} is damaged, or from a later release. Choose another --out")

    def _save(self, digests: dict[str, str]) -> None:
        text = json.dumps({**_FORMAT, "inherited": self._inherited, "files": digests}, indent=1)
        draft = self._root / f"{LEDGER}.{os.getpid()}.tmp"
        try:
            self._root.mkdir(parents=True, exist_ok=True)
            draft.write_text(text + "\n", encoding="utf-8")
            draft.replace(self._root / LEDGER)
        except OSError as error:
            raise AdvgameError(f"cannot use {self.path} for results: {error.strerror}") from None


def _digest(file: Path) -> str:
    try:
        with unobserved(), file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise AdvgameError(f"cannot read {file}: {error.strerror}") from None


def _is_from_an_earlier_release(folder: Path) -> bool:
    """Such a folder has a store, or a report that lists advgame's version among those of the libraries."""
    if any(os.path.isfile(folder / store) for store in ("results.sqlite", "sweep.sqlite")):
        return True
    report = folder / "report.html"
    return os.path.isfile(report) and b", advgame 0." in report.read_bytes()

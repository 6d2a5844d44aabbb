"""Which files of a folder are submissions. Whatever is left out against expectation gets a warning."""

from __future__ import annotations

import ast
import fnmatch
import os
from collections.abc import Iterable
from pathlib import Path

from ..errors import AdvgameError
from ..formats.text import log
from ..util.reads import unobserved
from ..workers.sources import code_files, source_of, syntax_of

_LIBRARY_FOLDERS = ("venv", "site-packages", "dist-packages", "node_modules")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")
_TOOL_FILES = ("test_*.py", "*_test.py", "*_tests.py", "test.py", "tests.py", "conftest.py", "setup.py")
_OTHER_CODE = (".ipynb", ".zip", ".py.txt")


@unobserved()
def files_in(folder: Path) -> list[Path]:
    """The files under a folder that may define a player. None of them is run."""
    all_files = _walk(folder)
    for file in all_files:
        if file.name.lower().endswith(_OTHER_CODE):
            log.warning("%s is left out: only .py files are entered", file)

    code = [file for file in all_files if file.suffix.lower() == ".py"]
    public = [file for file in code if not _is_private(file, folder)]
    helpers = helpers_of(public)
    for file in code:
        if _is_private(file, folder) and not file.name.startswith("__") and file.resolve() not in helpers:
            log.warning("%s is left out: a name in its path begins with _", file)

    with_a_class = {submission_of(file, folder) for file in public if _may_define_player(file)}
    files = []
    for file in public:
        if _may_define_player(file):
            files.append(file)
        elif file.resolve() in helpers:
            continue
        elif _is_tool(file) or submission_of(file, folder) in with_a_class:
            log.warning("%s is left out: it is a test, or defines no class", file)
        else:
            files.append(file)  # it is somebody's whole submission, which fails

    if not files:
        raise AdvgameError(f"the folder {folder} has no .py file to enter")
    return files


@unobserved()
def helpers_of(files: Iterable[Path]) -> set[Path]:
    """The files that these import, at any depth and also inside functions, with resolved paths."""
    helpers: set[Path] = set()
    for file in map(Path.resolve, files):
        helpers.update(other.resolve() for other in code_files([file], [file.parent])[1:])
    return helpers


def submission_of(file: Path, folder: Path) -> Path:
    """Each entry of the folder is one person's: a file, or a folder with all that is in it."""
    return folder / file.relative_to(folder).parts[0]


def _walk(folder: Path) -> list[Path]:
    def complain(error: OSError) -> None:
        log.warning("%s is left out: %s", error.filename, error.strerror)

    files = []
    for parent, subfolders, names in os.walk(folder, onerror=complain, followlinks=True):
        subfolders[:] = [name for name in subfolders if _is_worth_entering(Path(parent, name))]
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(files)


def _is_worth_entering(folder: Path) -> bool:
    if folder.name.startswith((".", "__")):
        return False
    if folder.is_symlink() and any(os.path.samefile(folder, above) for above in folder.absolute().parents):
        return False  # the link leads round in a circle
    if folder.name in _LIBRARY_FOLDERS or any(os.path.exists(folder / mark) for mark in _ENVIRONMENT_MARKS):
        log.warning("%s is left out: it holds installed libraries", folder)
        return False
    return True


def _is_private(file: Path, folder: Path) -> bool:
    return any(part.startswith("_") for part in file.relative_to(folder).parts)


def _is_tool(file: Path) -> bool:
    return any(fnmatch.fnmatch(file.name.lower(), pattern) for pattern in _TOOL_FILES)


def _may_define_player(file: Path) -> bool:
    """It has a class with a base, and is no file of tests. One that cannot be parsed is run, to say why."""
    source = source_of(file)
    nodes = None if source is None else syntax_of(source)
    if nodes is None:
        return not _is_tool(file)

    has_tests = any(isinstance(node, ast.FunctionDef) and node.name.startswith("test") for node in nodes)
    if has_tests and _is_tool(file):
        return False
    return any(isinstance(node, ast.ClassDef) and node.bases for node in nodes)


def strays_in(folder: Path, files: Iterable[Path]) -> list[Path]:
    """The visible entries of the folder that have none of these files, and none of their helpers."""
    files = list(files)
    entered = {submission_of(file, folder) for file in files}
    helpers = helpers_of(files)
    visible = [entry for entry in sorted(folder.iterdir()) if not entry.name.startswith((".", "__"))]
    return [entry for entry in visible if entry not in entered and not has_any(entry, helpers)]


def has_any(entry: Path, resolved_files: Iterable[Path]) -> bool:
    """Whether it is one of these files, or a folder with one."""
    resolved = Path(os.path.realpath(entry))
    return any(file.is_relative_to(resolved) for file in resolved_files)

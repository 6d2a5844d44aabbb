"""Which of the user's files a player's source names, and how they reach a machine that lacks them.

Before anything has run, only the source can tell. In doubt a file is counted in. Which data a result
depends on is no such question: that is observed, by ``util.reads``.
"""

from __future__ import annotations

import ast
import dis
import functools
import glob
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import attrs

from ..errors import AdvgameError
from . import imports
from .imports import find_elsewhere, folders_of, imported_by_call
from .ownership import is_users_file

_MAX_NAME = 255
_ANY_MODULE = "*"
_COPIES = "advgame-copies-"


class _Import(NamedTuple):
    module: str
    level: int  # the number of dots before it


@attrs.define
class _Facts:
    """What one file says. ``names`` and the ``patterns`` of f-strings could be relative names of files."""

    imports: list[_Import] = attrs.field(factory=list)
    names: set[str] = attrs.field(factory=set)
    patterns: set[str] = attrs.field(factory=set)


def code_files(files: Iterable[Path], folders: Sequence[str | Path] = ()) -> list[Path]:
    """These files, and the user's files that they import at any depth. ``folders`` are searched first."""
    found = list(dict.fromkeys(files))
    for file in found:
        for imported in _facts_of(file).imports:
            found += [other for other in _files_of(imported, file.parent, folders) if other not in found]
    return found


def imported_by(function: FunctionType) -> list[Path]:
    """The user's files that the import statements inside a function would load."""
    folder = Path(function.__code__.co_filename).parent
    folders = folders_of(function.__module__ or "")
    files = []
    for imported in _imports_of(function.__code__):
        files += _files_of(imported, folder, folders)
    return code_files(files, folders)


def data_files(code: Iterable[Path], folder: Path) -> list[Path]:
    """The files, other than code, that a text in the code names relative to ``folder``."""
    names: set[str] = set()
    patterns: set[str] = set()
    for file in code:
        names |= _facts_of(file).names
        patterns |= _facts_of(file).patterns
    places = [folder, *(folder / name for name in names if os.path.isdir(folder / name))]

    found: set[Path] = set()
    for place in places:
        found.update(place / name for name in names)
        for pattern in patterns:
            found.update(place / name for name in glob.glob(pattern, root_dir=place))
    return sorted(file for file in found if file.suffix.lower() != ".py" and os.path.isfile(file))


def syntax_of(source: bytes) -> list[ast.AST] | None:
    """All the nodes of a file's syntax tree, or None if it cannot be parsed."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def source_of(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None


def _facts_of(file: Path) -> _Facts:
    return _read_off(source_of(file) or b"")


@functools.lru_cache(maxsize=512)
def _read_off(source: bytes) -> _Facts:
    facts = _Facts()
    for node in syntax_of(source) or ():
        facts.imports += _imports_by(node)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and _could_be_name(node.value):
            facts.names.add(node.value)
        elif isinstance(node, ast.JoinedStr):
            pattern = "".join(map(_pattern_of, node.values))
            if _could_be_name(pattern) and Path(pattern).suffix[1:].isalnum():
                facts.patterns.add(pattern)
    return facts


def _imports_by(node: ast.AST) -> Iterator[_Import]:
    if isinstance(node, ast.Import):
        for alias in node.names:
            yield _Import(alias.name, 0)
    elif isinstance(node, ast.ImportFrom):
        yield from _from_import(node.module or "", node.level, [alias.name for alias in node.names])
    elif isinstance(node, ast.Call) and (name := imported_by_call(node)):
        yield _Import(name, 0)
    elif isinstance(node, ast.Call) and _may_import(node):
        yield _Import(_ANY_MODULE, 1)


def _may_import(call: ast.Call) -> bool:
    function = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    return function in ("import_module", "__import__", "spec_from_file_location", "run_path")


def _imports_of(code: CodeType) -> Iterator[_Import]:
    """An import statement compiles to its level, its names, and then the instruction that has the module."""
    values = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for position, step in enumerate(values):
        if step.opname == "IMPORT_NAME":
            level = values[position - 2].argval
            names = values[position - 1].argval or ()
            yield from _from_import(step.argval, level, names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports_of(constant)


def _from_import(module: str, level: int, names: Iterable[str]) -> Iterator[_Import]:
    yield _Import(module, level)
    for name in names:  # each may be a module too
        yield _Import(f"{module}.{name}".lstrip("."), level)


def _files_of(imported: _Import, beside: Path, folders: Sequence[str | Path]) -> list[Path]:
    """The files that an import may run: the module's, and those of the packages above it."""
    parts = imported.module.split(".") if imported.module else []
    if imported.level:
        roots = [beside, *beside.parents][imported.level - 1 : imported.level]
        roots += map(Path, folders)  # where the import of a neighbour has been made relative
    else:
        roots = [*map(Path, folders), *_users_roots(parts[0])]

    files = []
    for place in roots:
        if imported.level:
            files.append(place / "__init__.py")
        for part in parts:
            if part == _ANY_MODULE:
                if (place / "__init__.py").is_file() or imported.module == _ANY_MODULE:
                    files += sorted(place.glob("*.py"))
                break
            files += [place / f"{part}.py", place / part / "__init__.py"]
            place = place / part
    return [file for file in dict.fromkeys(files) if os.path.isfile(file)]


def _users_roots(package: str) -> list[Path]:
    """The folders from which Python would import a top-level module, if that is the user's."""
    if package in sys.stdlib_module_names or package == "advgame":
        return []
    spec = find_elsewhere(package)
    if spec is None:
        return []
    places = spec.submodule_search_locations or [spec.origin or ""]
    return [Path(os.path.abspath(place)).parent for place in places if place and is_users_file(place)]


def _pattern_of(part: ast.expr) -> str:
    if isinstance(part, ast.Constant):
        return glob.escape(str(part.value))
    return "*"


def _could_be_name(text: str) -> bool:
    if len(text) > _MAX_NAME or not text.isprintable():
        return False
    return bool(text.strip("./")) and not os.path.isabs(text)


MAX_BYTES = 256 * 2**20


@attrs.frozen
class Shipment:
    """Files by their absolute paths, and the places where the caller would look for them."""

    files: Mapping[str, bytes] = attrs.field(repr=False)
    working_folder: str
    search_path: Sequence[str]
    packages: Mapping[str, Sequence[str]]

    @classmethod
    def of(cls, files: Iterable[Path]) -> Shipment:
        contents = {}
        size = 0
        for file in sorted(set(files)):
            try:
                size += file.stat().st_size
                if size > MAX_BYTES:
                    raise AdvgameError(f"with {file}, a player has more than {MAX_BYTES >> 20} MiB to send")
                contents[os.path.abspath(file)] = file.read_bytes()
            except OSError as error:
                raise AdvgameError(f"cannot read {file}: {error.strerror}") from None

        entries = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]
        return cls(contents, os.getcwd(), list(filter(is_users_file, entries)), imports.known_folders())

    def unpack(self) -> None:
        """Make this process find the files as the caller does."""
        copies = _folder_for_copies()  # it is fixed before the working directory changes
        if not self._is_here:
            for file, content in self.files.items():
                copy = Path(self.locate(file))
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
            os.makedirs(self.locate(self.working_folder), exist_ok=True)

        working_folder = self.locate(self.working_folder)
        os.chdir(working_folder if os.path.isdir(working_folder) else copies)
        sys.path[:0] = [self.locate(entry) for entry in self.search_path]
        for package, folders in self.packages.items():
            imports.adopt({package: [self.locate(folder) for folder in folders]})

    def locate(self, path: str) -> str:
        """Where one of the caller's absolute paths is on this machine."""
        if self._is_here:
            return path
        return os.path.join(_folder_for_copies(), *Path(path).parts[1:])

    @functools.cached_property
    def _is_here(self) -> bool:
        """With a shared file system nothing is copied, and a player finds even files that were not sent."""
        try:
            return all(Path(file).read_bytes() == content for file, content in self.files.items())
        except OSError:
            return False


@functools.cache
def _folder_for_copies() -> str:
    """It lies in the folder that the process was started in, which the cluster clears away."""
    return tempfile.mkdtemp(prefix=_COPIES, dir=os.getcwd())


def at_origin(path: str) -> str:
    """The caller's path for a file that a worker has read, which may be a copy from a shipment."""
    return re.sub(rf"^.*{_COPIES}\w+", "", path)

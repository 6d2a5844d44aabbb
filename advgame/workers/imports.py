"""Runs users' files so that each folder has its own helper modules.

Python keeps one module for each name, so two folders that both have a ``helper.py`` would share the first.
Here each folder is a package of its own, ``advgame_user_<digest of its path>``, and a file's imports of its
neighbours are compiled as relative ones: ``import helper`` becomes ``from . import helper``. As in plain
Python, a helper hides a module of Python or of a library. A file with a player does not, so one student's
``random.py`` does not reach the others in its folder.
"""

from __future__ import annotations

import ast
import contextlib
import glob
import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import FrozenImporter, ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from .draws import noting_draws
from .ownership import is_users, is_users_file

USER_MODULE = "advgame_user_"

# For each package: its folder, and then the folders that its files have added to ``sys.path``.
_folders: dict[str, list[str]] = {}
# The source of each module, as it was when the module ran.
_sources: dict[str, tuple[Path, bytes]] = {}
# Neighbours that were imported by a computed name, and so stand in ``sys.modules`` under their plain one.
_plain_names: set[str] = set()


def package_of(folder: Path) -> str:
    """The name of the package that stands for a folder. From here on it can be imported."""
    package = USER_MODULE + hashlib.sha256(bytes(folder)).hexdigest()[:16]
    adopt({package: [str(folder)]})
    return package


def folders_of(module_name: str) -> list[str]:
    """Where a module's neighbours are looked for. It is empty unless the module is in such a package."""
    return _folders.get(module_name.partition(".")[0], [])


def known_folders() -> dict[str, list[str]]:
    """What another process must ``adopt`` to import the neighbours of the files that have run here."""
    return {package: list(folders) for package, folders in _folders.items()}


def adopt(folders: Mapping[str, Sequence[str]]) -> None:
    for package, paths in folders.items():
        known = _folders.setdefault(package, [])
        known += [path for path in paths if path not in known]

    if _folders and _PackageFinder not in sys.meta_path:
        sys.meta_path.insert(0, _PackageFinder)
        sys.meta_path.append(_ComputedNameFinder)


def run_file(path: Path) -> ModuleType:
    """The module of a file, given by its resolved path. It runs again if it or a neighbour has changed."""
    package = package_of(path.parent)
    _forget_changed()

    stem = path.stem
    if not stem.isidentifier() or path.suffix != ".py" or (path.parent / stem / "__init__.py").exists():
        stem = "file_" + hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]
    name = f"{package}.{stem}"
    if name in sys.modules:
        return sys.modules[name]

    _forget(sorted(_plain_names))
    _plain_names.clear()
    importlib.invalidate_caches()
    importlib.import_module(package)

    loader = _Loader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader, submodule_search_locations=None)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    try:
        loader.exec_module(module)
    except BaseException:
        sys.modules.pop(name, None)
        raise
    return module


def _forget_changed() -> None:
    """Any module of a folder may hold values from the one that has changed, so all of them go."""
    changed = set()
    for name, (path, source) in _sources.items():
        try:
            if path.read_bytes() != source:
                changed.add(name.partition(".")[0])
        except OSError:
            changed.add(name.partition(".")[0])
    if changed:
        _forget(sorted(changed))


def _forget(packages: Sequence[str]) -> None:
    for table in (sys.modules, _sources):
        for name in [name for name in table if name.partition(".")[0] in packages]:
            del table[name]


class _PackageFinder:
    """Finds the packages that stand for folders, and the modules in them."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package not in _folders:
            return None
        if not inner:
            return ModuleSpec(name, None, is_package=True)

        if "." not in inner:
            _keep_added_folders()
            path = _folders[package]
        spec = PathFinder.find_spec(name, path)
        if spec is None and "." in inner:
            return None
        if spec is None or _is_ordinary(package, inner):
            return ModuleSpec(name, _OrdinaryImport())  # type: ignore[arg-type]
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


def _is_ordinary(package: str, inner: str) -> bool:
    top = sys.modules.get(f"{package}.{inner.partition('.')[0]}")
    return top is not None and not folders_of(top.__name__)


class _OrdinaryImport:
    """For a name that turns out to be no neighbour: a library that the file has put on ``sys.path``."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(module.__name__.partition(".")[2])


class _ComputedNameFinder:
    """The last resort, for a neighbour that ``pickle`` or ``import_module`` asks for by its plain name."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if path is not None:
            return None

        frame = inspect.currentframe()
        while frame is not None and not folders_of(str(frame.f_globals.get("__name__"))):
            frame = frame.f_back
        if frame is None:
            return None

        spec = PathFinder.find_spec(name, folders_of(frame.f_globals["__name__"]))
        if spec is not None:
            _plain_names.add(name)
        return spec


class _Loader(SourceFileLoader):
    """Compiles a file from its source every time, so that no cached bytecode is read or left behind."""

    def get_code(self, fullname: str) -> CodeType:
        path = Path(self.path)
        source = path.read_bytes()
        _sources[fullname] = path, source

        tree = compile(source, self.path, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)
        depth = fullname.count(".")
        if self.is_package(fullname):
            depth += 1
        tree = _RelativeImports(path, Path(folders_of(fullname)[0]), depth).visit(tree)
        return compile(ast.fix_missing_locations(tree), self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        source = Path(self.path).read_bytes()
        with _running_in(module.__name__.partition(".")[0]), noting_draws(vars(module), source):
            super().exec_module(module)


# For each module that is running now: its package, and ``sys.path`` as it found it.
_running: list[tuple[str, list[str]]] = []


@contextlib.contextmanager
def _running_in(package: str) -> Iterator[None]:
    _keep_added_folders()
    _running.append((package, list(sys.path)))
    try:
        yield
    finally:
        _keep_added_folders()
        _running.pop()


def _keep_added_folders() -> None:
    """A folder that a file adds to ``sys.path`` serves that file's package, and no other."""
    if _running:
        package, before = _running[-1]
        for entry in [entry for entry in sys.path if entry not in before]:
            folder = os.path.abspath(entry)
            if is_users_file(folder) and not _has_libraries(folder):
                sys.path.remove(entry)
                adopt({package: [folder]})


def _has_libraries(folder: str) -> bool:
    return bool(glob.glob("*.dist-info", root_dir=folder))


def is_neighbour(name: str, folder: Path) -> bool:
    """Whether ``import name``, in a file of this folder, means one of the folder's own modules."""
    if name in ("advgame", "__main__", *sys.builtin_module_names) or FrozenImporter.find_spec(name):
        return False
    beside = PathFinder.find_spec(name, [str(folder)])
    if name in sys.stdlib_module_names:
        return _is_helper(beside)

    if name in sys.modules and name not in _plain_names:
        if beside is None or beside.origin is None:
            return False
        if not is_users(name):
            return _is_helper(beside)
        # If the program has imported this very file, the two go on sharing it.
        loaded = getattr(sys.modules[name], "__file__", None)
        return loaded is None or os.path.realpath(loaded) != os.path.realpath(beside.origin)

    elsewhere = find_elsewhere(name)
    if elsewhere is None:
        return True  # it is beside the file, or in a folder that the file will add, or nowhere
    if elsewhere.origin is None:
        return beside is not None and all(map(is_users_file, elsewhere.submodule_search_locations or ()))
    if not is_users_file(elsewhere.origin):
        return _is_helper(beside)
    return beside is not None and beside.origin is not None


def _is_helper(module: ModuleSpec | None) -> bool:
    """Whether it is a user's module that is surely not a submission, not even a broken one."""
    if module is None or module.origin is None or not is_users_file(module.origin):
        return False
    try:
        source = Path(module.origin).read_bytes()
        nodes = ast.walk(ast.parse(source))
    except (OSError, SyntaxError, ValueError):
        return False
    has_subclass = any(isinstance(node, ast.ClassDef) and node.bases for node in nodes)
    return bool(source.strip()) and not (has_subclass and b"advgame" in source)


def find_elsewhere(name: str) -> ModuleSpec | None:
    """Where Python itself would find a top-level module. Nothing is imported."""
    for finder in sys.meta_path:
        if finder not in (_PackageFinder, _ComputedNameFinder) and hasattr(finder, "find_spec"):
            spec = finder.find_spec(name, None)
            if spec is not None:
                return spec
    return None


class _RelativeImports(ast.NodeTransformer):
    """Rewrites the imports of a file that lies ``depth`` packages deep, counting its folder's own."""

    def __init__(self, file: Path, folder: Path, depth: int) -> None:
        self.file = file
        self.folder = folder
        self.depth = depth

    def _is_neighbour(self, dotted: str) -> bool:
        name = dotted.partition(".")[0]
        if name in sys.stdlib_module_names and self.file == self.folder / f"{name}.py":
            return False  # It cannot mean itself.
        return is_neighbour(name, self.folder)

    def visit_Import(self, node: ast.Import) -> list[ast.stmt]:
        statements: list[ast.stmt] = []
        for alias in node.names:
            top = alias.name.partition(".")[0]
            if not self._is_neighbour(top):
                statements.append(ast.Import([alias]))
                continue

            parent, _, last = alias.name.rpartition(".")
            statements.append(
                ast.ImportFrom(parent or None, [ast.alias(last, alias.asname or top)], self.depth)
            )
            if parent and not alias.asname:  # "import a.b" loads a.b, but binds a
                statements.append(ast.ImportFrom(None, [ast.alias(top)], self.depth))
        return [ast.copy_location(statement, node) for statement in statements]

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.ImportFrom:
        above = node.level - self.depth
        if node.level == 0 and node.module and self._is_neighbour(node.module):
            node.level = self.depth
        elif 0 < above <= len(self.folder.parents):  # it climbs out of the folder, into another's package
            package = package_of(self.folder.parents[above - 1])
            node.module = f"{package}.{node.module}" if node.module else package
            node.level = 0
        elif above == 0 and not node.module and self._is_in_init(node.names[0].name):
            node.module = "__init__"
        return node

    def _is_in_init(self, name: str) -> bool:
        """The package that stands for a folder is empty: it does not run the folder's ``__init__.py``."""
        return (self.folder / "__init__.py").exists() and not PathFinder.find_spec(name, [str(self.folder)])

    def visit_Call(self, node: ast.Call) -> ast.AST:
        name = imported_by_call(node)
        if name is not None and self._is_neighbour(name):
            node.args = [ast.Constant("." * self.depth + name), ast.Name("__package__", ast.Load())]
        return self.generic_visit(node)


def imported_by_call(call: ast.Call) -> str | None:
    """The name in a call such as ``importlib.import_module("helper")``."""
    function = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    if function != "import_module" or len(call.args) != 1 or call.keywords:
        return None
    name = call.args[0]
    if isinstance(name, ast.Constant) and isinstance(name.value, str) and name.value[:1] not in ("", "."):
        return name.value
    return None

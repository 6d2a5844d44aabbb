"""Whose code is it? A module is the user's unless it belongs to Python, to advgame or to a library.

A library is an installed distribution, wherever it is installed. An editable one counts as the user's,
because its files are being worked on.
"""

from __future__ import annotations

import functools
import json
import os
import site
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple


def is_users(module_name: object) -> bool:
    """Whether the module of this name is the user's. One that is not loaded is, unless Python has it."""
    if module_name is None or module_name == "__main__":
        return True
    if not isinstance(module_name, str):
        return False  # a metaclass that Cython has compiled has a descriptor as its __module__

    package = module_name.partition(".")[0]
    if package == "advgame":
        return False
    module = sys.modules.get(module_name)
    if module is None:
        return package not in sys.stdlib_module_names

    file = vars(module).get("__file__")
    if isinstance(file, str):
        return is_users_file(file)
    if package in sys.stdlib_module_names:
        return False

    # It has no file: it is a namespace package, a part of a compiled module, or was made at run time.
    spec = vars(module).get("__spec__")
    if spec is None:
        return True
    return any(map(is_users_file, spec.submodule_search_locations or ()))


@functools.lru_cache(maxsize=4096)
def is_users_file(file: str) -> bool:
    """Whether a file, or the folder of a package, is neither Python's nor a library's."""
    for path in (Path(os.path.abspath(file)), Path(os.path.realpath(file))):
        if _is_pythons(path) or _is_installed(path):
            return False
    return True


def _is_pythons(path: Path) -> bool:
    for name in ("stdlib", "platstdlib"):
        folder = sysconfig.get_path(name)
        for spelling in (folder, os.path.realpath(folder)):
            if path.is_relative_to(spelling) and "site-packages" not in path.relative_to(spelling).parts:
                return True
    return False


def _is_installed(path: Path) -> bool:
    """A distribution lists its files relative to the folder that it is installed in."""
    for folder in path.parents:
        listed = _installed_in(folder)
        relative = path.relative_to(folder)
        if relative.parts[0].partition(".")[0] in listed.packages:
            return True

        start_of_line = f"\n{relative.as_posix()}"
        if f"{start_of_line}," in listed.records:
            return True
        if f"{start_of_line}/" in listed.records and path.is_dir():
            return True
    return False


class _Installed(NamedTuple):
    """The libraries in one folder."""

    # Their RECORD files, whose lines begin with a file and a comma. To search them is quicker than to parse.
    records: str
    packages: set[str]  # of those that do not list their files


@functools.cache
def _installed_in(folder: Path) -> _Installed:
    records = [""]
    packages: set[str] = set()
    for metadata in _metadata_in(folder):
        record = _text_of(metadata / "RECORD")
        if record is not None and not _is_editable(metadata):
            records.append(record)
        elif record is None and str(folder) in site.getsitepackages():
            # A system's package manager leaves no list. Elsewhere, such metadata marks a source checkout.
            packages.update(_packages_of(metadata))
    return _Installed("\n".join(records), packages)


def _metadata_in(folder: Path) -> list[Path]:
    """The metadata of each distribution that is installed in this folder."""
    try:
        return [folder / name for name in os.listdir(folder) if name.endswith((".dist-info", ".egg-info"))]
    except OSError:
        return []


def _text_of(file: Path) -> str | None:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None


def _is_editable(metadata: Path) -> bool:
    try:
        return bool(json.loads(_text_of(metadata / "direct_url.json") or "{}")["dir_info"]["editable"])
    except (KeyError, TypeError, ValueError):
        return False


def _packages_of(metadata: Path) -> list[str]:
    from importlib.metadata import PathDistribution

    distribution = PathDistribution(metadata)
    names = distribution.read_text("top_level.txt") or distribution.name or ""
    return names.replace("-", "_").split()


def is_advgames(module: str) -> bool:
    """Whether a module, or an entry point's target, is part of advgame. The built-in players are."""
    return module.startswith("advgame.")


def is_built_in_player(module: str) -> bool:
    return module.startswith(("advgame.algorithms.", "advgame.strategies."))


def is_ours(kind: type | None) -> bool:
    """Whether a class is the framework's own, and neither a user's nor a player's."""
    return kind is not None and _is_frameworks(kind.__module__)


@functools.lru_cache(maxsize=1024)
def _is_frameworks(module: str) -> bool:
    return is_advgames(module) and not is_built_in_player(module)

"""Scenario files: TOML with a tournament and any number of checks and sweeps."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import attrs

from ..claims.verdict import HOLDS, REFUTED, UNKNOWN
from ..errors import AdvgameError, clip, suggest
from ..util.files import PathLike, as_path, read_text
from .table import TABLES, Value

VERSION = 1
MAX_BYTES = 2**20

_TOP_KEYS = {"version": Value.WHOLE, "title": Value.TEXT, "description": Value.TEXT}
_SINGULARS = {"algorithms": "algorithm", "adversaries": "adversary"}
_STATUSES = (HOLDS, REFUTED, UNKNOWN)


@attrs.frozen
class ScenarioTable:
    """One table of a scenario. ``place`` names its file and its ``line``, which is 0 if it is not known."""

    kind: str
    place: str
    line: int
    options: Mapping[str, Any]


@attrs.frozen
class Scenario:
    """A scenario with its tables in the order of the file. Paths in it are relative to ``folder``."""

    title: str
    description: str
    folder: Path
    tables: tuple[ScenarioTable, ...]


def shipped() -> dict[str, Path]:
    """The scenarios that come with advgame, by name."""
    files = (Path(str(file)) for file in resources.files("advgame.scenarios").iterdir())
    return {file.stem: file for file in sorted(files) if file.suffix == ".toml"}


def read_scenario(source: PathLike) -> Scenario:
    """Read a file, or the shipped scenario of that name."""
    name = str(source)
    path = _find(source)
    text = read_text("-" if name == "-" else path, MAX_BYTES).text
    data = _parse(text, name)

    loose = {key: value for key, value in data.items() if key not in TABLES}
    top = _read_options(loose, _TOP_KEYS, name, also_known=TABLES)

    tables = []
    for kind in TABLES:
        if kind in data:
            tables += _read_tables(kind, data[kind], name, text)
    if not tables:
        raise AdvgameError(f"{name} has nothing to run: add a [tournament] or a [[verify]], for example")

    return Scenario(
        title=top.get("title", path.stem),
        description=top.get("description", ""),
        folder=path.resolve().parent,
        tables=tuple(sorted(tables, key=lambda table: table.line)),
    )


def _find(source: PathLike) -> Path:
    name = str(source)
    path = as_path(source)
    is_bare_word = name != "-" and not path.suffix and len(path.parts) <= 1
    if path.is_file() or not is_bare_word:
        return path
    if name not in shipped():
        raise AdvgameError(f"there is no file or shipped scenario {clip(name)!r}. {suggest(name, shipped())}")
    return shipped()[name]


def _parse(text: str, name: str) -> dict[str, Any]:
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = f"{name} is not valid TOML: {clip(str(error), 200)}."
        if re.search("= *[“”‘’„]", text):
            message += " Use straight quotation marks."
        if "\xa0" in text:
            message += " It has a no-break space."
        raise AdvgameError(message) from None

    version = data.get("version")
    if type(version) is int and not 1 <= version <= VERSION:
        raise AdvgameError(
            f"{name} has version {version}, and this advgame reads up to {VERSION}; upgrade it"
        )
    return data


def _read_tables(kind: str, value: Any, name: str, text: str) -> list[ScenarioTable]:
    listed = value if isinstance(value, list) else [value]
    all_tables = all(isinstance(table, dict) for table in listed)
    if kind == "tournament":
        header = "[tournament]"
        if not all_tables or len(listed) != 1:
            raise AdvgameError(f"{name}: write tournament as one table {header}")
    else:
        header = f"[[{kind}]]"
        if not all_tables:
            raise AdvgameError(f"{name}: write {kind} as a table {header}")

    # tomllib gives no positions, so the headers are looked up in the text. Inline tables have none.
    pattern = re.compile(rf"\s*\[+\s*{kind}\s*\]")
    lines = [number for number, line in enumerate(text.split("\n"), 1) if pattern.match(line)]
    if len(lines) != len(listed):
        lines = [0] * len(listed)

    tables = []
    for number, (line, table) in enumerate(zip(lines, listed, strict=True), 1):
        position = f"at line {line}" if line else f"number {number}"
        place = f"{name}, {header} {position}"
        tables.append(ScenarioTable(kind, place, line, _read_table(kind, table, place)))
    return tables


def _read_table(kind: str, table: Mapping[str, Any], place: str) -> dict[str, Any]:
    options = _read_options(table, TABLES[kind].all_keys, place)
    for key in TABLES[kind].needed:
        if key not in options:
            raise AdvgameError(f"{place}: the key {key!r} is missing")

    expect = options.get("expect", HOLDS)
    if expect not in _STATUSES:
        raise AdvgameError(f"{place}: expect cannot be {clip(expect)!r}. {suggest(expect, _STATUSES)}")
    return options


def _read_options(
    table: Mapping[str, Any], keys: Mapping[str, Value], place: str, also_known: Iterable[str] = ()
) -> dict[str, Any]:
    options = {}
    for written, value in table.items():
        key = written.replace("-", "_")
        if key in _SINGULARS and keys.get(_SINGULARS[key]) is Value.TEXTS:
            key = _SINGULARS[key]

        if key not in keys:
            raise AdvgameError(
                f"{place}: unknown key {clip(written)!r}. {suggest(key, [*keys, *also_known])}"
            )
        if key in options:
            raise AdvgameError(f"{place}: {key} is given twice")
        if not keys[key].admits(value):
            raise AdvgameError(f"{place}: {written} must be {keys[key].value}, not {clip(repr(value))}")

        if keys[key] is Value.TEXTS and isinstance(value, str):
            value = [value]
        options[key] = value
    return options

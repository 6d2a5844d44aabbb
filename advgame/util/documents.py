"""The JSON files that advgame writes to read back. Each names its format and version."""

from __future__ import annotations

import contextlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ..errors import AdvgameError, clip
from .files import PathLike, read_text, write_text
from .numbers import ExactReal

MAX_DOCUMENT_BYTES = 512 * 2**20


class Format(NamedTuple):
    """A kind of file, with its newest version. That one is written, and all up to it are read."""

    name: str
    version: int


def plain(value: object) -> Any:
    """An exact number for JSON: an integer, or a string such as "2/3"."""
    if not isinstance(value, Fraction):
        return value
    if isinstance(value, ExactReal):
        return str(value)
    if value.denominator == 1:
        return value.numerator
    # The digits come from Decimal, since str() refuses very long integers.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"


def write_document(path: PathLike, kind: Format, body: Mapping[str, Any]) -> None:
    """Write one key a line, which keeps small files readable and large ones compact."""
    document = {"format": kind.name, "version": kind.version, **body}
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def read_document(path: PathLike, kinds: Iterable[Format]) -> tuple[Format, dict[str, Any]]:
    """Read a file of one of these formats, and check its version."""
    document = _read_json(path)

    wanted = {kind.name: kind for kind in kinds}
    found = document.get("format") if isinstance(document, dict) else None
    if not isinstance(found, str) or found not in wanted:
        raise AdvgameError(f"{path} has the format {clip(repr(found))}, not {' or '.join(wanted)}")

    version = document.get("version")
    if type(version) is not int or version < 1:
        raise AdvgameError(f"{path} is damaged: its version must be an integer, not {clip(repr(version))}")
    if version > wanted[found].version:
        raise AdvgameError(
            f"{path} has version {clip(repr(version))}, "
            f"and this advgame reads up to {wanted[found].version}; upgrade it"
        )
    return wanted[found], dict(document)


def _read_json(path: PathLike) -> Any:
    text = read_text(path, MAX_DOCUMENT_BYTES, long_lines=True).text
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise AdvgameError(
            f"{path}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise AdvgameError(f"{path} is not a JSON file of advgame: {clip(str(error))}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object as a dict. Python's own reader would drop the first of two equal keys in silence."""
    table = dict(pairs)
    if len(table) < len(pairs):
        [(repeated, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {repeated!r} appears twice")
    return table


@contextlib.contextmanager
def reading(place: object) -> Iterator[None]:
    """Report a document of the wrong shape as a user's error at ``place``."""
    try:
        yield
    except KeyError as error:
        raise AdvgameError(f"{place} is damaged: {clip(str(error))} is missing") from None
    except (TypeError, ValueError, IndexError, AttributeError, RecursionError, AdvgameError) as error:
        raise AdvgameError(f"{place} is damaged: {clip(str(error), 300)}") from None

"""What the name of a column says: its role, and its unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product

from ..tables import chosen
from ..text import squeeze
from .jobs import Reading

_UNITS = {
    "ns": "ns nanos nanoseconds",
    "us": "us µs micros microseconds",
    "ms": "ms msec millis milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}


def _role_pattern(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?:job|time)?(?:{words})(?:at|time|date|datetime|timestamp|ts)?(?:utc)?")


_USUAL = {
    "start": _role_pattern("start|started|begin|beginning|from"),
    "end": _role_pattern("end|ended|finish|finished|stop|to|until"),
    "duration": _role_pattern("duration|elapsed|runtime|length|elapsedraw"),
}
# These count only in a header without a usual name. A column "run" is checked by its values, too.
_RARER = {
    "start": _role_pattern("starting|chromstart"),
    "end": _role_pattern("ending|finishing|completiontime|completedat|chromend"),
    "duration": _role_pattern("executiontime|run"),
}

_DAY_WORDS = re.compile(
    r"(?:start|begin|end|exam|event|week)?(?:date|day)s?|dayofweek|dow"
    r"|datum|dato|wochentag|dag|jour|fecha|d[ií]a|giorno"
)


def words_of(name: str) -> list[str]:
    """The words of a name such as "startTime (ms)", in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.lower())


def unit_of(name: str) -> str | None:
    words = words_of(name)
    if "".join(words) == "elapsedraw":
        return "s"
    return _UNIT_OF.get(words[-1]) if len(words) > 1 else None


def _without_unit(name: str) -> str:
    words = words_of(name)
    if len(words) > 1 and words[-1] in _UNIT_OF:
        words = [word for word in words[:-1] if word != "in"]
    return "".join(words)


def has_role(name: str, role: str) -> bool:
    """Whether this is a usual name of a "start", an "end" or a "duration"."""
    return _USUAL[role].fullmatch(_without_unit(name)) is not None


def names_a_day(name: str) -> bool:
    """Whether the name is like "Date" or "Exam day", and not like "All day" or "Hours per day"."""
    words = words_of(name)
    return any(map(_DAY_WORDS.fullmatch, words)) and {"all", "per", "full", "half"}.isdisjoint(words)


def position_of(names: Sequence[str], *squeezed: str) -> int | None:
    """The first column with one of these names."""
    return next((at for at, name in enumerate(names) if squeeze(name) in squeezed), None)


def _columns(names: Sequence[str], roles: list[str], reading: Reading) -> tuple[str, list[int]]:
    """The first of these roles that an option or a name gives, and the columns that could hold it."""
    for role in roles:
        if wanted := getattr(reading, role):
            return role, chosen(names, wanted)
    for patterns, role in product((_USUAL, _RARER), roles):
        found = [at for at, name in enumerate(names) if patterns[role].fullmatch(_without_unit(name))]
        if found:
            return role, found
    return roles[0], []


def roles_in(names: Sequence[str], reading: Reading) -> list[tuple[str, list[int]]]:
    """Two of "start", "end" and "duration", in this order, each with the columns that could hold it."""
    start = _columns(names, ["start"], reading)
    if reading.start or (start[1] and not reading.first_column):
        return [start, _columns(names, ["end", "duration"], reading)]
    return [_columns(names, ["end"], reading), _columns(names, ["duration"], reading)]

"""Numbers and durations in the cells of a trace, read exactly.

A convention, such as the decimal mark or the order of day and month, is settled for a whole file:
it must fit every cell, and if two fit and disagree the file is refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial

import attrs

from ...errors import AdvgameError, clip
from ...util.numbers import Number, tidy
from .jobs import Jobs, option

DAY = 86400
SECONDS: dict[str, Number] = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": 1,
    "min": 60,
    "h": 3600,
    "d": DAY,
}
ELAPSED = re.compile(
    r"(?:(?P<days>\d{1,6})(?:-|\s*days?,?\s+))?"
    r"(?P<first>\d{1,9}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?:[.,](?P<part>\d{1,12}))?"
)

Reader = Callable[[str], Number]


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group} '’\xa0\u202f][0-9]{{3}}){{1,12}}"
    return re.compile(
        rf"(?P<sign>[-+−]?)(?P<whole>[0-9]{{0,40}}|{grouped})"
        rf"(?:[{mark}](?P<part>[0-9]{{0,40}}))?(?:[eE](?P<power>[-+]?[0-9]{{1,2}}))?"
    )


_NUMBERS = {"point": _number_pattern(".", group=","), "comma": _number_pattern(",", group=".")}


@attrs.frozen
class Cells:
    """Texts that share their conventions, row after row, with the line of each row."""

    jobs: Jobs
    lines: Sequence[int]
    texts: list[str]

    @classmethod
    def of(cls, jobs: Jobs, lines: Sequence[int], *columns: list[str]) -> Cells:
        """The cells of the columns in reading order, so that an error names the first bad line."""
        texts = [""] * (len(lines) * len(columns))
        for offset, column in enumerate(columns):
            texts[offset :: len(columns)] = column
        return cls(jobs, lines, texts)

    def line(self, index: int) -> int:
        per_row = len(self.texts) // len(self.lines)
        return self.lines[index // per_row]

    def unreadable(self, index: int, why: object) -> AdvgameError:
        return self.jobs.error(self.line(index), f"cannot read {clip(self.texts[index])!r}: {why}")

    def read(self, reader: Reader) -> list[Number]:
        """The value of every cell. ``reader`` raises a ``ValueError`` that says why there is none."""
        return self.agreed({"": reader}, doubt="", key="")

    def agreed(self, readers: Mapping[str, Reader], *, doubt: str, key: str) -> list[Number]:
        """The values under the conventions that fit every cell, which must agree.

        If they do not, the message says ``doubt`` and advises the option ``key``.
        """
        readings: dict[str, list[Number]] = {}
        failures: dict[int, str] = {}
        for convention, reader in readers.items():
            values: list[Number] = []
            try:
                for text in self.texts:
                    values.append(reader(text))
            except ValueError as error:
                failures.setdefault(len(values), str(error))
            else:
                readings[convention] = values

        if not readings:
            furthest = max(failures)
            raise self.unreadable(furthest, failures[furthest])

        first, *others = readings.values()
        for other in others:
            if other != first:
                index = next(index for index, value in enumerate(other) if value != first[index])
                advice = f"Settle it with {option(key, *readings)}"
                raise self.jobs.error(
                    self.line(index), f"{self.texts[index]!r} is ambiguous: {doubt}. {advice}"
                )
        return first


def is_number(text: str) -> bool:
    has_digit = any(map(str.isdigit, text))
    return has_digit and any(pattern.fullmatch(text) for pattern in _NUMBERS.values())


def read_numbers(cells: Cells, decimal: str | None, *, point_is_usual: bool) -> list[Number]:
    """``point_is_usual`` says that 1.234 can only be a decimal here, unless the file shows otherwise."""
    if all(text.isascii() and text.isdigit() and len(text) < 40 for text in cells.texts):
        return list(map(int, cells.texts))

    if decimal:
        marks = [decimal]
    elif point_is_usual and not any("," in text or text.count(".") > 1 for text in cells.texts):
        marks = ["point"]
    else:
        marks = ["point", "comma"]
    readers = {mark: partial(_number, _NUMBERS[mark]) for mark in marks}
    return cells.agreed(readers, doubt="the mark could be a decimal mark or group thousands", key="decimal")


def _number(pattern: re.Pattern[str], text: str) -> Number:
    if text.isascii() and text.isdigit() and len(text) < 40:
        return int(text)

    match = pattern.fullmatch(text)
    if not match or not (match["whole"] or match["part"]):
        if re.search(r"\d:\d\d", text):
            raise ValueError(
                "it is neither a number like the others nor a timestamp such as 2024-03-01T10:00"
            )
        raise ValueError("it is not a number, written like the others in the file")

    part = match["part"] or ""
    digits = int(re.sub(r"\D", "", match["whole"]) + part)
    if match["sign"] in ("-", "−"):
        digits = -digits

    power = int(match["power"] or 0) - len(part)
    if power >= 0:
        return int(digits * 10**power)
    return tidy(Fraction(digits, 10**-power))


def read_elapsed(cells: Cells, unit: str | None) -> list[Number]:
    """Durations such as 1-02:03:04, in seconds. ``unit`` is that of the first part of a two-part one."""
    if unit in ("h", "min"):
        return cells.read(partial(_elapsed, unit))
    if all(text.count(":") == 2 for text in cells.texts):
        return cells.read(partial(_elapsed, "h"))
    readers = {first: partial(_elapsed, first) for first in ("h", "min")}
    return cells.agreed(readers, doubt="it could begin with hours or with minutes", key="duration_unit")


def _elapsed(first_unit: str, text: str) -> Number:
    match = ELAPSED.fullmatch(text)
    if not match:
        raise ValueError("it is not a duration such as 01:30:00")

    days, first, second, third, part = match.groups()
    if third:
        seconds = int(first) * 3600 + int(second) * 60 + int(third)
    elif part or (first_unit == "min" and not days):
        seconds = int(first) * 60 + int(second)
    else:
        seconds = int(first) * 3600 + int(second) * 60
    return int(days or 0) * DAY + seconds + decimals(part)


def decimals(digits: str | None) -> Number:
    """The value of the digits after a decimal mark."""
    if not digits:
        return 0
    return tidy(Fraction(int(digits), 10 ** len(digits)))

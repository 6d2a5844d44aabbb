"""What the readers of traces share: their options, and the jobs that they find."""

from __future__ import annotations

import enum
from collections import defaultdict
from typing import Any

import attrs

from ...errors import AdvgameError, clip, suggest
from ...util.files import FileText
from ...util.numbers import Number
from ..text import InputFile, counted, list_lines

_CHOICES = {
    "format": ("swf", "table", "csv", "tsv", "sacct", "bed"),
    "times": ("literal",),
    "decimal": ("point", "comma"),
    "dates": ("dmy", "mdy", "ymd"),
    "unit": ("ns", "us", "ms", "s", "min", "h", "d", "unix", "spreadsheet"),
    "duration_unit": ("ns", "us", "ms", "s", "min", "h", "d"),
}


@attrs.frozen(kw_only=True)
class Reading:
    """The options that settle what a file leaves open. ``read_trace`` explains them."""

    format: str | None = None
    start: str | None = None
    end: str | None = None
    duration: str | None = None
    day: str | None = None
    unit: str | None = None
    duration_unit: str | None = None
    decimal: str | None = None
    dates: str | None = None
    timezone: str | None = None
    times: str | None = None

    @classmethod
    def of(cls, options: dict[str, Any]) -> Reading:
        known = attrs.fields_dict(cls)
        given = {key: str(value) for key, value in options.items() if value is not None}
        for key, value in given.items():
            if key not in known:
                raise AdvgameError(f"unknown option {key!r}. {suggest(key, [*known, 'file'])}")
            if key in _CHOICES and value not in _CHOICES[key]:
                choices = ", ".join(_CHOICES[key])
                raise AdvgameError(f"{key} cannot be {clip(value)!r}. Choose from: {choices}.")

        if {"start", "end", "duration"} <= given.keys():
            raise AdvgameError("name two of the columns start, end and duration, not all three")
        return cls(**given)

    @property
    def first_column(self) -> str | None:
        """The column of the start, or that of the end if it is given with the durations."""
        return self.end if self.end and self.duration else self.start


def option(name: str, *values: object) -> str:
    """How to set an option, for a message."""
    flags = " or ".join(f"--{name.replace('_', '-')} {value}" for value in values)
    return f"{flags} (in a player, a scenario or Python: {name}={values[0]})"


LITERAL = option("times", "literal")


class Kind(enum.Enum):
    """What the times of a file are. All but plain numbers are held in seconds."""

    NUMBERS = "plain numbers without a unit"
    MEASURED = "numbers with a unit"
    TIMES_OF_DAY = "times of day"
    WEEKDAYS = "times on weekdays"
    NUMBERED_DAYS = "times on numbered days"
    LOCAL = "timestamps without a zone"
    UTC = "timestamps with a zone"


@attrs.frozen
class Clock:
    """What a file's times count, and from when.

    ``unit`` is the one in which measured numbers were written. ``epoch`` is the Unix time of their zero, if
    the file states it. ``day`` is the one day of a file with times of day, where it is not read as a date.
    """

    kind: Kind
    unit: str | None = None
    epoch: int | None = None
    day: str | None = None

    @property
    def is_numeric(self) -> bool:
        return self.kind in (Kind.NUMBERS, Kind.MEASURED)

    def __str__(self) -> str:
        if self.kind is Kind.MEASURED:
            return f"numbers in the unit {self.unit}"
        if self.day is not None:
            return f"times of day on {clip(self.day)!r}"
        return str(self.kind.value)


class Jobs(InputFile):
    """The usable rows of one file, how they were read, and every line that was passed over."""

    def __init__(self, file: FileText) -> None:
        super().__init__(file)
        self.starts: list[Number] = []
        self.ends: list[Number] = []
        self.chromosomes: list[str] = []  # one for each job, or none at all

        self.format = ""
        self.columns = ""
        self.clock = Clock(Kind.NUMBERS)
        self.duration_unit: str | None = None

        self.comments = 0
        self.skipped: dict[str, list[int]] = defaultdict(list)  # jobs that cannot be used, by reason

    def count_skipped(self) -> int:
        return sum(map(len, self.skipped.values()))

    def warnings(self) -> list[str]:
        warnings = super().warnings()
        if self.skipped:
            reasons = [f"{len(lines):,} {why} ({list_lines(lines)})" for why, lines in self.skipped.items()]
            skipped = f"{self.name}: {counted(self.count_skipped(), 'row')} skipped: {'; '.join(reasons)}"
            warnings.insert(len(self.ignored) + len(self.assumed), skipped)
        return warnings

    def report_intervals(self, intervals: int) -> None:
        """Log the format, the columns, the unit and the counts."""
        clock = str(self.clock)
        if self.duration_unit not in (None, self.clock.unit):
            clock += f", durations in the unit {self.duration_unit}"
        if self.clock.kind is not Kind.NUMBERS and self.clock.unit != "s":
            clock += ", counted in seconds"
        if self.chromosomes:
            clock = f"positions on {counted(len(set(self.chromosomes)), 'chromosome')}, laid end to end"

        counts = [counted(len(self.starts), "usable row"), f"{self.count_skipped():,} skipped"]
        ignored = self.comments + sum(map(len, self.ignored.values()))
        if ignored:
            counts.append(counted(ignored, "other line"))
        counts.append(counted(intervals, "interval"))
        self.report(self.format, self.columns, clock, ", ".join(counts))

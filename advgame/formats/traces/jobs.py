"""What the readers of traces share: their options, the jobs that they find, and the clock of those."""

from __future__ import annotations

import enum
from collections import defaultdict
from collections.abc import Sequence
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


class ClockKind(enum.Enum):
    """What the times of a file are. All but plain numbers are held in seconds."""

    NUMBERS = "plain numbers without a unit"
    MEASURED = "numbers with a unit"
    TIMES_OF_DAY = "times of day"
    WEEKDAYS = "times on weekdays"
    NUMBERED_DAYS = "times on numbered days"
    LOCAL = "timestamps without a zone"
    UTC = "timestamps with a zone"


NUMERIC = (ClockKind.NUMBERS, ClockKind.MEASURED)
_TIMESTAMPS = (ClockKind.LOCAL, ClockKind.UTC)
_ON_DAYS = (ClockKind.WEEKDAYS, ClockKind.NUMBERED_DAYS, *_TIMESTAMPS)


@attrs.frozen
class TraceClock:
    """What a file's times count, and from when.

    ``unit`` is the one in which measured numbers were written. ``epoch`` is the Unix time of their zero, if
    the file states it. ``day`` is the one day of a file with times of day, where it is not read as a date.
    """

    kind: ClockKind
    unit: str | None = None
    epoch: int | None = None
    day: str | None = None

    def __str__(self) -> str:
        if self.kind is ClockKind.MEASURED:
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
        self.clock = TraceClock(ClockKind.NUMBERS)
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
        if self.clock.kind is not ClockKind.NUMBERS and self.clock.unit != "s":
            clock += ", counted in seconds"
        if self.chromosomes:
            clock = f"positions on {counted(len(set(self.chromosomes)), 'chromosome')}, laid end to end"

        counts = [counted(len(self.starts), "usable row"), f"{self.count_skipped():,} skipped"]
        ignored = self.comments + sum(map(len, self.ignored.values()))
        if ignored:
            counts.append(counted(ignored, "other line"))
        counts.append(counted(intervals, "interval"))
        self.report(self.format, self.columns, clock, ", ".join(counts))


def is_unix_time(times: Sequence[Number], per_second: int = 1) -> bool:
    """Whether all the times, counted from 1970, lie between 1985 and 2128."""
    return min(times) >= 5 * 10**8 * per_second and max(times) < 5 * 10**9 * per_second


def are_day_numbers(times: Sequence[Number]) -> bool:
    """Whether a spreadsheet would show all the times as dates between 1982 and 2064."""
    return min(times) >= 30_000 and max(times) < 60_000


def likely_units(times: Sequence[Number]) -> list[str]:
    """The values of ``--unit``, other than seconds, that the size of these numbers points to."""
    if are_day_numbers(times) and any(time.denominator > 1 for time in times):
        return ["spreadsheet"]
    per_second = {"ms": 10**3, "us": 10**6, "ns": 10**9}
    return [unit for unit, count in per_second.items() if is_unix_time(times, count)]


def align(files: Sequence[Jobs]) -> None:
    """Move the times of the files so that equal numbers mean equal times."""
    trace, *others = (jobs for jobs in files if jobs.starts)
    for other in others:
        other_shift = _shift(trace, other)
        if other_shift:
            other.starts = [time + other_shift for time in other.starts]
            other.ends = [time + other_shift for time in other.ends]
    _lay_out_chromosomes([trace, *others])


def _epoch(jobs: Jobs) -> int | None:
    """The Unix time of the file's zero, if it is known."""
    if jobs.clock.kind is ClockKind.UTC or (jobs.clock.kind in NUMERIC and is_unix_time(jobs.starts)):
        return 0
    return jobs.clock.epoch


def _shift(trace: Jobs, other: Jobs) -> int:
    """What to add to the times of ``other`` to put them on the clock of ``trace``."""
    kinds = {trace.clock.kind, other.clock.kind}
    if kinds == set(NUMERIC):
        # Plain numbers are not scaled, so they agree only with a file that needed no scaling either.
        unit = trace.clock.unit or other.clock.unit
        if unit != "s" and (_epoch(trace) != 0 or _epoch(other) != 0):
            raise _two_clocks(
                trace, other, f"Only one states its unit. Give the other's with {option('unit', unit)}"
            )

    trace_epoch = _epoch(trace)
    other_epoch = _epoch(other)
    if trace_epoch is not None and other_epoch is not None:
        return other_epoch - trace_epoch
    if kinds <= set(NUMERIC) or trace.clock == other.clock:
        return 0
    raise _two_clocks(
        trace, other, _advice(trace, other) or _advice(other, trace) or "Write both in the same way"
    )


def _advice(one: Jobs, other: Jobs) -> str | None:
    """The option that would bring ``one`` and ``other`` together, in this order of their kinds."""
    if one.clock.kind is ClockKind.LOCAL and _epoch(other) is not None:
        return f"Name the zone of {one.name} with {option('timezone', 'Europe/Copenhagen')}"

    if one.clock.kind is ClockKind.NUMBERS and other.clock.kind in _TIMESTAMPS:
        if are_day_numbers(one.starts):
            return f"If the numbers are a spreadsheet's dates, say so with {option('unit', 'spreadsheet')}"
        for unit in likely_units(one.starts):
            return f"If the numbers count from 1970, give their unit with {option('unit', unit)}"

    if one.clock.kind is ClockKind.TIMES_OF_DAY and (other.clock.kind in _ON_DAYS or other.clock.day):
        if one.clock.day:
            return (
                f"Write the dates like 2025-06-16, or give their order with {option('dates', 'dmy', 'mdy')}"
            )
        return f"Give {one.name} its days too, in a column 'date'"
    return None


def _two_clocks(trace: Jobs, other: Jobs, advice: str) -> AdvgameError:
    return AdvgameError(
        f"a trace and its prediction must be on one clock, but {trace.name} has {trace.clock} "
        f"and {other.name} has {other.clock}. {advice}"
    )


def _lay_out_chromosomes(files: Sequence[Jobs]) -> None:
    """Give each chromosome a stretch of the path of its own, so that no two of them conflict."""
    first: dict[str, Number] = {}
    last: dict[str, Number] = {}
    for jobs in files:
        for chromosome, start, end in zip(jobs.chromosomes, jobs.starts, jobs.ends, strict=False):
            first[chromosome] = min(start, first.get(chromosome, start))
            last[chromosome] = max(end, last.get(chromosome, end))
    if len(first) < 2:
        return

    shifts = {}
    free: Number = 0
    for chromosome in sorted(first):
        shifts[chromosome] = free - first[chromosome]
        free += last[chromosome] - first[chromosome]

    for jobs in files:
        if not jobs.chromosomes:
            raise AdvgameError(
                f"{jobs.name} needs a column 'chrom', as the other file has several chromosomes"
            )
        jobs.starts = [time + shifts[name] for time, name in zip(jobs.starts, jobs.chromosomes, strict=True)]
        jobs.ends = [time + shifts[name] for time, name in zip(jobs.ends, jobs.chromosomes, strict=True)]

"""Workload traces: from a file to distinct intervals with integer ends."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any, Self

import attrs

from ...conflict.problems.intervals import Interval, IntervalScheduling
from ...display import Displayed
from ...errors import AdvgameError, clip
from ...util.files import PathLike, read_text
from ...util.numbers import Number, tidy
from ..text import counted, log, suffixes_of
from .columns import find_header, no_header
from .delimited import read_table
from .jobs import Jobs, Reading, align, option
from .swf import TIME_FIELDS, is_job, is_other_header, read_swf

_JSON_OR_XML = re.compile(r'\s*(\[\s*[\[{]|\{\s*"|[\[{]\s*$|<\?xml)')
_BED_SUFFIXES = {".bed", ".bedgraph", ".narrowpeak", ".broadpeak"}


@attrs.frozen(repr=False)
class Trace(Displayed):
    """The distinct intervals of a file, as ``read_trace`` returns them.

    Attributes:
        name: The file's name.
        intervals: The intervals, sorted.
        problem: Interval scheduling on a path that is just long enough.
        origin: The earliest start. A time ``t`` of the file is ``(t - origin) * scale`` on the path.
        scale: The least factor that makes all times whole.
        rows: The number of usable rows.
        skipped: The number of rows that could not be used.
        longest: The greatest length of a usable row, before scaling.
        mean: The mean length of the usable rows, before scaling.
        warnings: What was skipped, merged or assumed, with the lines.
    """

    name: str
    intervals: tuple[Interval, ...]
    problem: IntervalScheduling
    origin: Number
    scale: int
    rows: int
    skipped: int
    longest: Number
    mean: Number
    warnings: tuple[str, ...]

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _content(self) -> object:
        return self.intervals

    def __repr__(self) -> str:
        return f"<Trace {self.name}: {len(self.intervals):,} intervals on {self.problem}>"


def read_trace(source: PathLike, **options: Any) -> Trace:
    """Read a log of jobs as intervals: SWF, CSV, TSV, BED or a listing by sacct, gzipped or not.

    A file that leaves something open is refused, and the message names the option that settles it.
    What was skipped or merged is in the trace's ``warnings``, and is logged.

    Args:
        source: The file, or "-" for standard input.
        **options: ``format`` is "swf", "table", "csv", "tsv", "sacct" or "bed". ``start``, ``end``,
            ``duration`` and ``day`` give a column, by name or by number. ``unit`` and ``duration_unit``
            give the unit of plain numbers, such as "min". ``decimal`` is "point" or "comma", ``dates`` is
            "dmy", "mdy" or "ymd", and ``timezone`` is a name such as "Europe/Berlin".
            ``times="literal"`` takes doubtful times as they are written.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "jobs.csv")
        ...     _ = file.write_text("start,end\\n10,12\\n11,15\\n")
        ...     read_trace(file).intervals
        ((0, 2), (1, 5))
    """
    return read_traces([source], **options)[0]


def read_traces(sources: Sequence[PathLike], **options: Any) -> list[Trace]:
    """Read several files onto one path, with one origin and one scale. Only the first must have jobs."""
    if list(sources).count("-") > 1:
        raise AdvgameError("only one file can be standard input")
    reading = Reading.of(options)
    files = [_read_jobs(source, reading) for source in sources]
    if not files[0].starts:
        raise AdvgameError("; ".join([f"{files[0].name} has no usable job", *files[0].warnings()]))
    align(files)

    filled = [jobs for jobs in files if jobs.starts]
    origin = min(min(jobs.starts) for jobs in filled)
    latest = max(max(jobs.ends) for jobs in filled)
    columns = [column for jobs in filled for column in (jobs.starts, jobs.ends)]
    is_whole = all(set(map(type, column)) == {int} for column in columns)
    scale = 1
    if not is_whole:
        scale = math.lcm(*{(time - origin).denominator for column in columns for time in column})

    path = _Path(IntervalScheduling(int((latest - origin) * scale)), origin, scale, is_whole)
    traces = [_finish(jobs, path) for jobs in files]
    for jobs in filled[1:]:
        if min(jobs.starts) >= max(filled[0].ends) or max(jobs.ends) <= min(filled[0].starts):
            log.warning("%s and %s cover different times; are they on one clock?", filled[0].name, jobs.name)
    return traces


def _read_jobs(source: PathLike, reading: Reading) -> Jobs:
    """Identify the format of a file, and read it."""
    file = read_text(source)
    jobs = Jobs(file)
    lines = file.text.split("\n")
    first_lines = [line for line in lines[:2000] if line.lstrip()[:1] not in ";#"][:50]
    if reading.format is None:
        if first_lines and _JSON_OR_XML.match(first_lines[0]):
            raise AdvgameError(
                f"{jobs.name} begins like JSON or XML. Save it as CSV, with the header start,end"
            )
        reading = attrs.evolve(reading, format=_evident_format(jobs, first_lines, reading))

    if reading.format == "swf":
        read_swf(lines, jobs, reading)
        return jobs

    if reading.format == "bed" and not (reading.start or reading.end or reading.duration):
        reading = attrs.evolve(reading, start="2", end="3")
    header = find_header(lines, jobs, reading)
    if header is not None:
        read_table(lines, header, jobs, reading)
        return jobs

    if reading.format or reading.first_column or not any(map(is_job, first_lines)):
        raise no_header(lines, jobs, reading)
    _check_titles(first_lines, jobs)
    read_swf(lines, jobs, reading)
    return jobs


def _evident_format(jobs: Jobs, first_lines: list[str], reading: Reading) -> str | None:
    """The format, if the file's name or its first line gives it away."""
    suffixes = suffixes_of(jobs.name)
    if first_lines and is_job(first_lines[0]) and not reading.first_column:
        return "swf"
    if ".swf" in suffixes and not _has_table_header(first_lines, jobs):
        has_jobs = any(is_job(line, TIME_FIELDS) for line in first_lines)
        if has_jobs or not first_lines:
            return "swf"

    is_named_bed = not _BED_SUFFIXES.isdisjoint(suffixes)
    if is_named_bed and any(len(line.split()) > 2 and line.split()[1].isdigit() for line in first_lines):
        return "bed"
    if first_lines and first_lines[0].startswith(("track name=", "track type=", "browser position")):
        return "bed"
    return None


def _has_table_header(first_lines: list[str], jobs: Jobs) -> bool:
    header = find_header(first_lines[:2], jobs, Reading())
    return header is not None and len(first_lines) > 1 and is_other_header(*first_lines[:2])


def _check_titles(first_lines: list[str], jobs: Jobs) -> None:
    """Refuse a wide table of numbers under a header of its own, which only looks like SWF."""
    index = next(index for index, line in enumerate(first_lines) if is_job(line))
    if index and is_other_header(first_lines[index - 1], first_lines[index]):
        raise AdvgameError(
            f"{jobs.name}: the header {clip(first_lines[index - 1].strip())!r} names no start and end, "
            "and not the fields of SWF. Give the columns with --start and --end, "
            f"or use {option('format', 'swf')}"
        )


@attrs.frozen
class _Path:
    """The path that the files share, and how a time is placed on it."""

    problem: IntervalScheduling
    origin: Number
    scale: int
    is_whole: bool

    def place(self, times: list[Any]) -> list[int]:
        origin = self.origin
        if self.is_whole:
            return [time - origin for time in times]
        return [int((time - origin) * self.scale) for time in times]


def _finish(jobs: Jobs, path: _Path) -> Trace:
    starts = path.place(jobs.starts)
    ends = path.place(jobs.ends)
    intervals = tuple(interval for interval, _ in groupby(sorted(zip(starts, ends, strict=True))))

    merged = len(starts) - len(intervals)
    if merged:
        jobs.remarks.append(f"{counted(merged, 'row')} merged with another of the same start and end")
    jobs.report_intervals(len(intervals))

    longest = max(map(int.__sub__, ends, starts), default=0)
    total = sum(ends) - sum(starts)
    return Trace(
        name=jobs.name,
        intervals=intervals,
        problem=path.problem,
        origin=tidy(path.origin),
        scale=path.scale,
        rows=len(starts),
        skipped=jobs.count_skipped(),
        longest=tidy(Fraction(longest, path.scale)),
        mean=tidy(Fraction(total, path.scale * max(len(starts), 1))),
        warnings=tuple(jobs.warnings()),
    )

"""Traces in CSV, TSV, BED and the listings of Slurm's sacct."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs

from ...util.numbers import Number
from ..tables import TableHeader, note_titles
from .cells import DAY, is_compact
from .columns import Layout, choose_columns, has_role, is_sacct, position_of
from .days import IGNORE, assign_days, check_numbers_span_days, day_candidates
from .jobs import LITERAL, NUMERIC, ClockKind, Jobs, Reading, option
from .rows import JobRows, StepColumns, collect, find_step_columns, remove_steps, sample_of
from .times import TimeReader

_FORMAT_OF = {",": "CSV", ";": "CSV with semicolons", "\t": "TSV", "|": "a table with bars"}
_DIRECTIVES = ("#", "sep=", "track ", "browser ")


def read_table(lines: Sequence[str], header: TableHeader, jobs: Jobs, reading: Reading) -> None:
    """Put the jobs below ``header`` into ``jobs``."""
    note_titles(lines, header, jobs, _DIRECTIVES)
    above = lines[: header.line - 1 if header.line else header.body]
    jobs.comments = sum(line.startswith(_DIRECTIVES) for line in above)
    sample = sample_of(lines, header, jobs)
    layout = choose_columns(sample, jobs, reading)
    days = day_candidates(sample, layout, jobs, reading)
    steps = find_step_columns(sample, layout, reading)
    jobs.format = _format_name(header, steps, reading)
    jobs.columns = str(layout)

    could_be_plain = not days and not reading.unit and not is_compact(sample.first(layout.start.position))
    if could_be_plain and _read_plain(lines, layout, jobs):
        return

    zone = position_of(header.names, "timezone", "tz", "utcoffset")
    wanted = [layout.start.position, layout.start.day, layout.stop.position, layout.stop.day]
    wanted += [layout.chromosome, zone, *days, *steps.positions()]
    table = collect(lines, layout, [at for at in wanted if at is not None], jobs)
    remove_steps(table, steps, jobs)
    if days and not reading.times:
        _check_whole_days(table, layout, days, jobs)
    _remove_incomplete(table, layout, [layout.start.position, layout.stop.position], jobs)

    layout = assign_days(table, layout, days, jobs, reading)
    layout = _settle_missing_days(table, layout, jobs)
    jobs.columns = str(layout)
    if not table.lines:
        return

    starts, ends = TimeReader(table, layout, jobs, reading).read()
    if days and jobs.clock.kind in NUMERIC:
        check_numbers_span_days(table, layout, days, starts, ends, jobs)
    if zone is not None:
        _check_one_zone(table, header, zone, jobs, reading)
    if not reading.times and jobs.clock.kind not in NUMERIC and layout.stop_role == "end":
        _check_order(table, starts, ends, jobs)
    _keep_positive_lengths(table, layout, starts, ends, jobs)


def _format_name(header: TableHeader, steps: StepColumns, reading: Reading) -> str:
    if reading.format == "bed":
        return "BED"
    if reading.format == "sacct" or is_sacct(header) or (not header.line and steps.job is not None):
        return "a sacct listing"
    if header.ruler:
        return "a fixed-width table"
    return _FORMAT_OF.get(header.delimiter, "a table with spaces")


def _read_plain(lines: Sequence[str], layout: Layout, jobs: Jobs) -> bool:
    """A short cut for a table of nothing but whole numbers, in which every row is a usable job."""
    header = layout.header
    if layout.stop_role != "end" or header.delimiter not in ",;\t":
        return False
    if layout.start.unit or layout.stop.unit or layout.chromosome is not None:
        return False

    width = len(header.names)
    body = "\n".join(lines[header.body :]).rstrip("\n") + "\n"
    cells = ["[0-9]{1,30}+"] * width
    for column in (layout.start, layout.stop):
        cells[column.position] = "(?!0[0-9])[0-9]{1,30}+"  # 0900 may be a time of day
    row = header.delimiter.join(cells)
    if not re.fullmatch(f"(?:{row}\n)++", body):
        return False

    cells = body.replace(header.delimiter, "\n").split()
    starts = list(map(int, cells[layout.start.position :: width]))
    ends = list(map(int, cells[layout.stop.position :: width]))
    if not all(map(int.__lt__, starts, ends)):
        return False
    jobs.starts += starts
    jobs.ends += ends
    return True


def _check_whole_days(table: JobRows, layout: Layout, days: list[int], jobs: Jobs) -> None:
    """Refuse a row that has days but no times, as calendars write an event that lasts all day."""
    names = layout.header.names
    no_start, no_stop = (set(table.missing(column.position)) for column in (layout.start, layout.stop))
    for at in days:
        timeless = no_start & no_stop
        if has_role(names[at], layout.start_role) or layout.stop_role == "duration":
            timeless = no_start
        elif has_role(names[at], "end"):
            timeless = no_stop
        if timeless and (dated := timeless.difference(table.missing(at))):
            raise jobs.error(
                table.lines[min(dated)],
                f"this row has a day in {layout.header.label(at)} but no time, so it may last all day. "
                f"Write its times, such as 00:00 and 24:00; or skip such rows with {LITERAL}",
            )


def _check_order(table: JobRows, starts: list[Number], ends: list[Number], jobs: Jobs) -> None:
    """Refuse a row that has no length only if its times mean what they say, such as 12:30 to 1:45."""
    for line, start, end in zip(table.lines, starts, ends, strict=True):
        if end < start < end + DAY or (start == end and start % DAY == 0):
            raise jobs.error(
                line,
                "this row does not end after its start, unless it means the afternoon, the next day or a "
                f"whole day. Write it with dates and the 24-hour clock; or skip such rows with {LITERAL}",
            )


def _remove_incomplete(table: JobRows, layout: Layout, positions: list[int], jobs: Jobs) -> None:
    lines = table.remove(index for at in positions for index in table.missing(at))
    if lines:
        start = "a start" if layout.start_role == "start" else "an end"
        stop = "an end" if layout.stop_role == "end" else "a duration"
        jobs.skipped[f"without {start} or {stop}"] += lines


def _settle_missing_days(table: JobRows, layout: Layout, jobs: Jobs) -> Layout:
    """Deal with the rows that have times but no day."""
    header = layout.header
    for position in dict.fromkeys([layout.start.day, layout.stop.day]):
        blanks = [] if position is None else table.missing(position)
        if position is None or not blanks:
            continue

        name = header.names[position]
        if layout.start.day != layout.stop.day and (has_role(name, "start") or has_role(name, "end")):
            _remove_incomplete(table, layout, [position], jobs)
        elif len(table.distinct(position)) == 1:
            # The one day of the file is written only once.
            start = attrs.evolve(layout.start, day=None)
            return attrs.evolve(layout, start=start, stop=attrs.evolve(layout.stop, day=None))
        else:
            raise jobs.error(
                table.lines[blanks[0]],
                f"this row has no day in {header.label(position)}. Write the day on every row; "
                f"or lay all days over one another with {option('day', IGNORE)}",
            )
    return layout


def _check_one_zone(table: JobRows, header: TableHeader, position: int, jobs: Jobs, reading: Reading) -> None:
    """Refuse times without an offset, beside a column that puts them in several zones."""
    if jobs.clock.kind in (*NUMERIC, ClockKind.UTC) or reading.timezone:
        return
    if len(table.distinct(position)) > 1:
        raise jobs.error(
            header.line,
            f"{header.label(position)} has several zones, but the times have no UTC offset. Write it after "
            f"each time; or, if all times are in one zone, name it with {option('timezone', 'UTC')}",
        )


def _keep_positive_lengths(
    table: JobRows, layout: Layout, starts: list[Number], ends: list[Number], jobs: Jobs
) -> None:
    unusable = []
    for index, (line, start, end) in enumerate(zip(table.lines, starts, ends, strict=True)):
        if end > start:
            jobs.starts.append(start)
            jobs.ends.append(end)
        else:
            jobs.skipped["of length 0" if end == start else "ending before the start"].append(line)
            unusable.append(index)

    if layout.chromosome is not None:
        table.remove(unusable)
        # One file may write chr1 where the other writes 1.
        jobs.chromosomes = [name.lower().removeprefix("chr") for name in table.columns[layout.chromosome]]

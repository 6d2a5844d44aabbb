"""Finds the column that says on which day a time lies.

Without it the days of a timetable would be laid over one another, so a column that could be that one is
used, or the file is refused. It is never passed over.
"""

from __future__ import annotations

import math
import re

import attrs

from ...errors import AdvgameError, clip
from ...util.numbers import Number
from ..tables import chosen
from ..text import squeeze
from .cells import DAY, SECONDS, date_of, is_date, is_time_of_day, is_timestamp, weekday_of
from .columns import Layout, Sample, TimeColumn, has_role, lists_weekdays, names_a_day
from .jobs import Jobs, Reading, option
from .rows import JobRows

IGNORE = "ignore"

_PERIODS = re.compile(r"(week|wk|month|year|term|semester)(no|number)?")
_BOOKKEEPING = re.compile(r"creat|book|modif|updat|birth|submi|regist|export|print|order|due|holiday")


def day_candidates(sample: Sample, layout: Layout, jobs: Jobs, reading: Reading) -> list[int]:
    """The columns that could hold the day of the start or the end."""
    names = sample.header.names
    times = (layout.start.position, layout.stop.position)
    others = [at for at in range(len(names)) if at not in times]
    if reading.day == IGNORE:
        return []

    has_time_of_day = any(is_time_of_day(sample.first(column.position)) for column in layout.moments)
    if not has_time_of_day and not _within_a_day(sample, layout):
        return []
    if reading.day:
        found = [at for at in chosen(names, reading.day) if at in others]
        if not found:
            raise AdvgameError(f"{jobs.name} has no column {clip(reading.day)!r} beside those of the times")
        return found[:1]
    if has_time_of_day:
        return [at for at in others if sample.holds_days(at) or _PERIODS.fullmatch(squeeze(names[at]))]
    days = [at for at in others if sample.is_named_day(at) or sample.holds_weekdays(at)]
    return [at for at in days if not _BOOKKEEPING.search(names[at].lower())]


def _within_a_day(sample: Sample, layout: Layout) -> bool:
    """Whether the first starts are numbers that are small enough to be times of day."""
    limit = DAY / SECONDS[layout.start.unit or "s"]
    numbers = [
        re.fullmatch(r"(\d{1,15})(?:[.,]\d*)?", value) for value in sample.values(layout.start.position)
    ]
    starts = [int(number[1]) for number in numbers if number]
    return bool(starts) and max(starts) <= limit


def assign_days(
    table: JobRows, layout: Layout, candidates: list[int], jobs: Jobs, reading: Reading
) -> Layout:
    """The layout with a day for each column of times of day, if the table has one."""
    timed = [column for column in layout.moments if is_time_of_day(table.first(column.position))]
    if reading.day == IGNORE or not (timed or reading.day):
        return layout

    start = _own_day(table, layout, layout.start, layout.start_role, candidates)
    stop = _own_day(table, layout, layout.stop, "end", candidates) if layout.stop_role == "end" else None
    if timed and _has_date_and_time(table.first(layout.start.position)):
        start = layout.start.position  # a timestamp, which lends its date to the end
    elif timed and layout.stop_role == "end" and _has_date_and_time(table.first(layout.stop.position)):
        stop = layout.stop.position

    if start is None:
        start = stop
    if start is None:
        start = _shared_day(table, layout, candidates, jobs, reading)
    if start is None:
        return layout
    if stop is None and layout.stop_role == "end":
        stop = start

    if not reading.day:
        _check_periods(table, layout, start, candidates, jobs)
    if stop is not None and stop != start:
        _check_not_recurring(table, layout, candidates, jobs)
    return attrs.evolve(layout, start=_on_day(layout.start, start), stop=_on_day(layout.stop, stop))


def _has_date_and_time(text: str) -> bool:
    return is_timestamp(text) and date_of(text) != text


def _on_day(column: TimeColumn, day: int | None) -> TimeColumn:
    return column if day == column.position else attrs.evolve(column, day=day)


def _stem(name: str) -> str:
    return re.sub("date|day|time", "", squeeze(name))


def _own_day(
    table: JobRows, layout: Layout, column: TimeColumn, role: str, candidates: list[int]
) -> int | None:
    """A day that belongs to one column, as "End Date" to "End Time"."""
    if column.day is not None:
        return column.day

    names = layout.header.names
    stem = _stem(names[column.position])
    own = [at for at in candidates if has_role(names[at], role) or (stem and _stem(names[at]) == stem)]
    if not layout.header.line and column.position - 1 in candidates:
        own = [column.position - 1]
    own = [at for at in own if table.distinct(at)]
    dated = [at for at in own if is_date(table.first(at))]
    return next(iter(dated or own), None)


def _shared_day(
    table: JobRows, layout: Layout, candidates: list[int], jobs: Jobs, reading: Reading
) -> int | None:
    """The one column that gives the day of a whole row."""
    header = layout.header
    if reading.day:
        return candidates[0] if candidates else None

    filled = [at for at in candidates if table.distinct(at) and squeeze(header.names[at]) != "year"]
    named = [at for at in filled if _is_the_rows_day(header.names[at], table.first(at))]
    dated = [at for at in named if is_date(table.first(at))]
    varying = [at for at in filled if len(table.distinct(at)) > 1]

    # A date says more than its weekday, and a column that never changes tells no two rows apart.
    for rivals in ([at for at in dated if at in varying], [at for at in named if at in varying]):
        plain = [at for at in rivals if squeeze(header.names[at]) in ("date", "day")]
        if len(plain or rivals) == 1:
            return (plain or rivals)[0]
        if rivals:
            raise _which_day(table, layout, rivals, jobs)
    if varying and not dated:
        raise _which_day(table, layout, varying, jobs)

    if table.day_heading is not None:
        raise jobs.error(
            table.day_heading,
            "this line has a day, but the rows have only times of day. Give every row its day, in a column "
            f"'date'; or lay all days over one another with {option('day', IGNORE)}",
        )
    return next(iter(dated or named), None)


def _is_the_rows_day(name: str, first: str) -> bool:
    if _BOOKKEEPING.search(name.lower()):
        return False
    return not name or names_a_day(name) or weekday_of(first) is not None


def _which_day(table: JobRows, layout: Layout, rivals: list[int], jobs: Jobs) -> AdvgameError:
    labels = " or ".join(map(layout.header.label, rivals))
    readable = [at + 1 for at in rivals if is_readable_day(table.first(at))]
    advice = f"Choose with {option('day', *readable)}" if readable else "Write the date in one column"
    return jobs.error(
        layout.header.line or table.lines[0],
        f"the times have no date, and {labels} could give their day. "
        f"{advice}; or lay all days over one another with --day {IGNORE}",
    )


def is_readable_day(text: str) -> bool:
    return is_date(text) or day_number(text) is not None or weekday_of(text) is not None


def day_number(text: str) -> int | None:
    """The number in "3" or "Day 3"."""
    match = re.fullmatch(r"(?:day\s*)?([0-9]{1,6})(?:\.0+)?", text, re.IGNORECASE)
    return int(match[1]) if match else None


def _check_periods(table: JobRows, layout: Layout, day: int, candidates: list[int], jobs: Jobs) -> None:
    """Refuse weekdays of several weeks, and numbered days of several months."""
    first = table.first(day)
    if weekday_of(first) is None and day_number(first) is None:
        return

    header = layout.header
    for at in candidates:
        if at != day and _PERIODS.fullmatch(squeeze(header.names[at])) and len(table.distinct(at)) > 1:
            raise jobs.error(
                header.line,
                f"a row's day depends on both {header.label(at)} and {header.label(day)}. "
                f"Write the date in one column, or use the second alone with {option('day', day + 1)}",
            )


def _check_not_recurring(table: JobRows, layout: Layout, candidates: list[int], jobs: Jobs) -> None:
    """Refuse a course that meets on some weekdays from one date to another. It is not one long interval."""
    for at in candidates:
        for line, text in zip(table.lines, table.columns[at], strict=True):
            if lists_weekdays(text):
                raise jobs.error(
                    line,
                    f"this row recurs on the days {clip(text)!r} of {layout.header.label(at)}. Write a row "
                    f"for each meeting; or lay all days over one another with {option('day', IGNORE)}",
                )


def check_numbers_span_days(
    table: JobRows,
    layout: Layout,
    candidates: list[int],
    starts: list[Number],
    ends: list[Number],
    jobs: Jobs,
) -> None:
    """Refuse small numbers beside a column of days, if rows of different days would conflict."""
    by_start = sorted(range(len(starts)), key=starts.__getitem__)
    for position in candidates:
        days = table.columns[position]
        reach: Number | float = -math.inf  # the latest end so far, which is on the day ``reach_day``
        reach_day = ""
        for index in by_start:
            if starts[index] < reach and days[index] != reach_day:
                raise _numbers_on_days(table, layout, position, table.lines[index], max(ends), jobs)
            if ends[index] > reach:
                reach = ends[index]
                reach_day = days[index]


def _numbers_on_days(
    table: JobRows, layout: Layout, position: int, line: int, latest: Number, jobs: Jobs
) -> AdvgameError:
    advice = "write the times like 09:30"
    if is_readable_day(table.first(position)):
        if jobs.clock.unit:
            advice = f"say so with --day {position + 1}"
        elif latest <= 1:
            advice = f"say so with --day {position + 1} --unit d"
        elif latest <= 24:
            advice = f"say so with --day {position + 1} --unit h"
        elif latest <= 24 * 60:
            advice += f", or for minutes use --day {position + 1} --unit min"
        else:
            advice += f", or for seconds use --day {position + 1} --unit s"
    return jobs.error(
        line,
        f"this row overlaps one with another day in {layout.header.label(position)}. If the times begin anew "
        f"each day, {advice}. If they do not, use {option('day', IGNORE)}",
    )

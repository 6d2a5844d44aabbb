"""Turns the cells of a table into starts and ends, and finds out on which clock they are."""

from __future__ import annotations

import re

import attrs

from ...errors import AdvgameError, clip
from ...util.numbers import Number
from .cells import (
    DAY,
    ELAPSED,
    SECONDS,
    Cells,
    date_of,
    days_later,
    is_compact,
    is_date,
    is_time_of_day,
    is_timestamp,
    read_elapsed,
    read_numbers,
    read_timestamps,
    time_of_day,
    to_utc,
    weekday_of,
    zone_of,
)
from .columns import Layout, TimeColumn, names_a_day
from .days import IGNORE, day_number
from .jobs import (
    LITERAL,
    ClockKind,
    Jobs,
    Reading,
    TraceClock,
    are_day_numbers,
    is_unix_time,
    likely_units,
    option,
)
from .rows import JobRows

_SPREADSHEET_DAYS_TO_1970 = 25569
_LONGEST_NIGHT = DAY // 2
_LATEST_CLOCK_NUMBER = 2400
_HALF_OF_DAY = re.compile(r"\d\s*[ap]\.?m\b", re.IGNORECASE)
_EARLY_HOUR = re.compile(r"(?:^|[T\s])(?:0?[1-9]|1[0-2]):\d\d")
_CLOCK_NUMBER = re.compile(r"(?:[01]?\d|2[0-4])(?:[.,]?[0-5]\d){1,2}")
_UNIT_OF_COUNT = {"unix": "s", "spreadsheet": "d"}


@attrs.frozen
class TimeReader:
    """Reads the times of one table. Whatever has a unit comes out in seconds."""

    table: JobRows
    layout: Layout
    jobs: Jobs
    reading: Reading

    def read(self) -> tuple[list[Number], list[Number]]:
        """The starts and the ends. This also sets the clock of ``jobs``."""
        layout = self.layout
        if not self.reading.times:
            self._check_spelling(layout.moments)
        if layout.stop_role == "duration":
            moments, lengths = self._with_lengths()
            if layout.start_role == "end":
                return _add(moments, [-length for length in lengths]), moments
            return moments, _add(moments, lengths)

        values = self._moments(layout.moments)
        starts = values[::2]
        ends = values[1::2]
        self._cross_midnight(starts, ends)
        return starts, ends

    def _check_spelling(self, columns: list[TimeColumn]) -> None:
        """Refuse times that may lack their PM, and numbers that may lack their colon."""
        cells = self._cells(*map(self._texts, columns))
        everything = "\n".join(cells.texts)
        if "m" in everything.lower() and _HALF_OF_DAY.search(everything):
            for index, text in enumerate(cells.texts):
                if _EARLY_HOUR.search(text) and not _HALF_OF_DAY.search(text):
                    raise cells.unreadable(
                        index,
                        "only some times have AM or PM. Write it after each; "
                        f"or read the others on the 24-hour clock with {LITERAL}",
                    )

        if not (columns[0].unit or self.reading.unit) and all(map(_CLOCK_NUMBER.fullmatch, cells.texts)):
            for index, text in enumerate(cells.texts):
                if re.match(r"0\d[.,]?\d\d", text):
                    raise cells.unreadable(
                        index,
                        "it may be a time of day. If it is, write the times like 09:00; "
                        f"if they are plain numbers, say so with {LITERAL}",
                    )

    def _texts(self, column: TimeColumn) -> list[str]:
        return self.table.columns[column.position]

    def _cells(self, *columns: list[str]) -> Cells:
        return Cells.of(self.jobs, self.table.lines, *columns)

    def _numbers(self, *columns: TimeColumn) -> list[Number]:
        cells = self._cells(*map(self._texts, columns))
        return read_numbers(cells, self.reading.decimal, point_is_usual=self.layout.header.delimiter == ",")

    def _holds_numbers(self, column: TimeColumn) -> bool:
        texts = self._texts(column)
        if is_timestamp(texts[0]) or is_time_of_day(texts[0]) or ELAPSED.fullmatch(texts[0]):
            return False
        if column.unit or self.reading.unit or not all(map(is_compact, texts)):
            return True
        # Eight digits can spell a date by chance; twelve or fourteen hardly do.
        return len(texts[0]) == 8 and not names_a_day(self.layout.header.names[column.position])

    def _moments(self, columns: list[TimeColumn]) -> list[Number]:
        """The points in time in one or two columns, row after row."""
        first = self._texts(columns[0])[0]
        if any(column.day is not None for column in columns):
            return self._on_days(columns)
        if self._holds_numbers(columns[0]):
            return self._measure(self._numbers(*columns), columns, self.reading.unit)

        cells = self._cells(*map(self._texts, columns))
        if is_timestamp(first) or is_compact(first):
            values, self.jobs.clock = read_timestamps(cells, self.reading)
            return values
        self.jobs.clock = TraceClock(ClockKind.TIMES_OF_DAY)
        return cells.read(time_of_day)

    def _measure(self, values: list[Number], columns: list[TimeColumn], unit: str | None) -> list[Number]:
        """Numbers in the unit that the header states, or else in ``unit``."""
        stated = [column.unit for column in columns if column.unit]
        if stated:
            self.jobs.clock = TraceClock(ClockKind.MEASURED, stated[0])
            for offset, column in enumerate(columns):
                part = slice(offset, None, len(columns))
                values[part] = _in_seconds(values[part], column.unit or stated[0])
            return values

        if unit == "spreadsheet":
            return self._from_day_numbers(values, columns)
        if unit == "unix":
            self.jobs.clock = TraceClock(ClockKind.UTC)
            return values
        self.jobs.clock = TraceClock(ClockKind.MEASURED, unit) if unit else TraceClock(ClockKind.NUMBERS)
        return _in_seconds(values, unit)

    def _from_day_numbers(self, values: list[Number], columns: list[TimeColumn]) -> list[Number]:
        zone = zone_of(self.reading)
        self.jobs.clock = TraceClock(ClockKind.UTC if zone else ClockKind.LOCAL)
        times = []
        for index, value in enumerate(values):
            # A spreadsheet cannot hold 10:00 exactly as a share of a day, so the nearest second is meant.
            local = round((value - _SPREADSHEET_DAYS_TO_1970) * DAY)
            try:
                times.append(to_utc(local, zone))
            except ValueError as error:
                raise self._cells(*map(self._texts, columns)).unreadable(index, error) from None
        return times

    def _on_days(self, columns: list[TimeColumn]) -> list[Number]:
        """Times of day, each on the day that another column gives."""
        position = next(column.day for column in columns if column.day is not None)
        first_day = self.table.columns[position][0]
        has_dates = is_timestamp(first_day) or is_date(first_day)
        try:
            if has_dates:
                return self._on_dates(columns)
            return self._on_counted_days(columns, position)
        except AdvgameError:
            is_one_day = {column.day for column in columns} == {position}
            if not is_one_day or len(self.table.distinct(position)) > 1:
                raise

        # All rows are on one day, so it does not matter that this day is ambiguous or cannot be read.
        values = self._times_of_day(columns)
        self.jobs.clock = TraceClock(ClockKind.TIMES_OF_DAY, day=first_day)
        return values

    def _on_dates(self, columns: list[TimeColumn]) -> list[Number]:
        holds_numbers = self._holds_numbers(columns[0])
        texts = []
        for column in columns:
            if column.day is None:
                texts.append(self._texts(column))
                continue
            dates = list(map(date_of, self.table.columns[column.day]))
            if not holds_numbers:
                dates = [f"{date} {time}" for date, time in zip(dates, self._texts(column), strict=True)]
            texts.append(dates)

        values, clock = read_timestamps(self._cells(*texts), self.reading)
        if holds_numbers:
            values = _add(values, self._times_of_day(columns))
        self.jobs.clock = clock
        return values

    def _on_counted_days(self, columns: list[TimeColumn], position: int) -> list[Number]:
        by_weekday = weekday_of(self.table.columns[position][0]) is not None

        def midnight(text: str) -> int:
            day = weekday_of(text) if by_weekday else day_number(text)
            if day is None:
                raise ValueError(
                    f"{self.layout.header.label(position)} must have a date with its year, "
                    "one English weekday or a day's number. "
                    f"Or lay all days over one another with {option('day', IGNORE)}"
                )
            return day * DAY

        days = [self.table.columns[position if column.day is None else column.day] for column in columns]
        values = _add(self._cells(*days).read(midnight), self._times_of_day(columns))
        self.jobs.clock = TraceClock(ClockKind.WEEKDAYS if by_weekday else ClockKind.NUMBERED_DAYS)
        return values

    def _times_of_day(self, columns: list[TimeColumn]) -> list[Number]:
        if not self._holds_numbers(columns[0]):
            return self._cells(*map(self._texts, columns)).read(time_of_day)

        values = self._measure(self._numbers(*columns), columns, self.reading.unit)
        if self.jobs.clock.kind is not ClockKind.MEASURED:
            raise self._no_unit(self.layout.start_role, self.layout.start, option("unit", "h", "min", "s"))
        return values

    def _cross_midnight(self, starts: list[Number], ends: list[Number]) -> None:
        """Move an end to the next day, where a row has one day and runs from, say, 22:00 to 06:00."""
        start = self.layout.start
        stop = self.layout.stop
        end_is_dated = start.day == stop.position
        if stop.day not in (start.position, start.day) and not end_is_dated:
            return
        if start.day is None and stop.day is None:
            return

        zone = zone_of(self.reading) if self.jobs.clock.kind is ClockKind.UTC else None
        for index, line in enumerate(self.table.lines):
            # A longer night is more likely a mistake, and counts as ending before its start.
            if not 0 < ends[index] + DAY - starts[index] <= _LONGEST_NIGHT:
                continue
            if end_is_dated:
                starts[index] = days_later(starts[index], -1, zone)
            else:
                ends[index] = days_later(ends[index], 1, zone)
            self.jobs.assumed["rows that end before they start run past midnight"].append(line)

    def _with_lengths(self) -> tuple[list[Number], list[Number]]:
        """The starts or the ends, and the durations in the same unit."""
        start = self.layout.start
        stop = self.layout.stop
        unit = self.reading.duration_unit or stop.unit
        is_elapsed = ELAPSED.fullmatch(self._texts(stop)[0]) is not None
        if is_elapsed:
            lengths = read_elapsed(self._cells(self._texts(stop)), unit)
            unit = "s"

        if start.day is not None or not self._holds_numbers(start):
            starts = self._moments([start])
            if not is_elapsed:
                lengths = self._numbers(stop)
            unit = unit or self.jobs.clock.unit
            if unit is None:
                raise self._no_unit("duration", stop, option("duration_unit", "s", "min", "h"))
        else:
            if is_elapsed:
                starts = self._numbers(start)
            else:
                both = self._numbers(start, stop)  # together, as they share their decimal mark
                starts = both[::2]
                lengths = both[1::2]
            start_unit = start.unit or self.reading.unit or self._implied_unit(starts, unit, is_elapsed)
            starts = self._measure(starts, [start], start_unit)
            unit = unit or _UNIT_OF_COUNT.get(start_unit or "", start_unit)

        if unit and not is_elapsed:
            self.jobs.duration_unit = unit
        return starts, _in_seconds(lengths, unit)

    def _implied_unit(self, starts: list[Number], duration_unit: str | None, is_elapsed: bool) -> str | None:
        """The unit of a start that states none, beside a duration that does."""
        if duration_unit is None:
            return None
        if is_unix_time(starts) and (SECONDS[duration_unit] >= 1 or self.reading.duration_unit):
            return "s"

        likely = likely_units(starts)
        if duration_unit == "s" and not is_elapsed and not likely:
            return "s"
        if is_elapsed and not likely and _count_seconds(starts):
            self.jobs.assumed["starts without a unit count as seconds; --unit says otherwise"].append(
                self.table.lines[0]
            )
            return "s"
        choices = dict.fromkeys([*likely, duration_unit, "s", "min", "h"])
        raise self._no_unit(self.layout.start_role, self.layout.start, option("unit", *choices))

    def _no_unit(self, role: str, column: TimeColumn, advice: str) -> AdvgameError:
        text = clip(self._texts(column)[0])
        return self.jobs.error(self.table.lines[0], f"the {role} {text} has no unit. Give it with {advice}")


def _count_seconds(starts: list[Number]) -> bool:
    """Whether starts are whole, and unlike a spreadsheet's days, the minutes of a day or a time like 0930."""
    if are_day_numbers(starts):
        return False
    return all(start.denominator == 1 for start in starts) and max(starts, default=0) > _LATEST_CLOCK_NUMBER


def _add(values: list[Number], others: list[Number]) -> list[Number]:
    return [value + other for value, other in zip(values, others, strict=True)]


def _in_seconds(values: list[Number], unit: str | None) -> list[Number]:
    if unit is None or unit == "s":
        return values
    return [value * SECONDS[unit] for value in values]

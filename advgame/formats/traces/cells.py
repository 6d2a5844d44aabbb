"""Numbers, durations, dates and times of day in the cells of a trace, read exactly.

A convention, such as the decimal mark or the order of day and month, is settled for a whole file:
it must fit every cell, and if two fit and disagree the file is refused.
"""

from __future__ import annotations

import datetime
import re
import zoneinfo
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial

import attrs

from ...errors import AdvgameError, clip
from ...util.numbers import Number, tidy
from .jobs import ClockKind, Jobs, Reading, TraceClock, option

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

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# Hours east of UTC. Names with several common meanings, such as IST, CST and BST, are left out.
_ZONES = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    **{"EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}

_CLOCK = (
    r"(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,12}))?)?|(?=\s*[ap]\.?m))"
    r"\s*(?P<half>[ap]\.?m\.?)?"
)
_ZONE = r"(?P<zone>(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?|[a-z]{1,5})?"
_WEEKDAY = (
    r"(?:[a-z]{3,9},?\s+(?=\d+(?:st|nd|rd|th)?\s+[a-z]|[a-z])|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
)
_DATE = (
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. ])\s*"
    r"(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/. ]|, )\s*(?P<c>\d{1,4})"
)
_STAMP = re.compile(rf"(?P<date>{_WEEKDAY}{_DATE})(?:(?:T|,?\s+){_CLOCK}\s*{_ZONE})?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(rf"{_CLOCK}\s*{_ZONE}", re.IGNORECASE)

# Two spellings that are rewritten before they are read: 20250314T090000Z and Fri Mar 14 09:00:00 2025.
_COMPACT_DATE = r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_COMPACT = re.compile(rf"{_COMPACT_DATE}(?:[T_ ]?([01]\d|2[0-4]):?([0-5]\d)(?::?([0-5]\d))?(\D.*)?)?")
_YEAR_LAST = re.compile(r"((?:[a-z]{3} )?[a-z]{3} +\d{1,2}) (\d\d?:\d\d.*) (\d{4})", re.IGNORECASE)

_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?")
_EPOCH = datetime.datetime(1970, 1, 1)
_SECOND = datetime.timedelta(seconds=1)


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


def _match_stamp(text: str) -> re.Match[str] | None:
    compact = _COMPACT.fullmatch(text)
    if compact:
        year, month, day, hour, minute, second, rest = compact.groups(default="")
        text = f"{year}-{month}-{day}"
        if hour:
            text += f" {hour}:{minute}:{second or '00'}{rest}"
    elif text[:1].isalpha():
        text = _YEAR_LAST.sub(r"\1 \3 \2", text)
    return _STAMP.fullmatch(text)


def is_timestamp(text: str) -> bool:
    """Whether the text is a date, with or without a time, and no number."""
    return _match_stamp(text) is not None and not is_number(text)


def is_compact(text: str) -> bool:
    """Whether the text is digits that spell a date, such as 20250314, perhaps with a time."""
    return text.isdigit() and _COMPACT.fullmatch(text) is not None


def is_date(text: str) -> bool:
    """Whether the text is a date alone, or at midnight, as spreadsheets export one."""
    match = _match_stamp(text)
    if not match or (is_number(text) and not is_compact(text)):
        return False
    if not match["hour"]:
        return True
    try:
        return _seconds_of_day(match) == 0
    except ValueError:
        return False


def is_partial_date(text: str) -> bool:
    """Whether the text names days, but no date: "16/06", "16 June" or "Mon/Wed"."""
    if re.fullmatch(r"[0-3]?\d/[0-3]?\d|[0-3]?\d\.[01]?\d\.", text):
        return True
    words = re.findall(r"[^\W\d_]{3,}", text.lower())
    names = (*_MONTHS, *_WEEKDAYS)
    if not words or not all(any(name.startswith(word) for name in names) for word in words):
        return False
    return len(words) > 1 or any(map(str.isdigit, text))  # "May" alone is as likely a person


def date_of(text: str) -> str:
    """The date in a timestamp, or the text itself if it has none."""
    match = _match_stamp(text)
    return match["date"] if match else text


def is_time_of_day(text: str) -> bool:
    return _TIME_OF_DAY.fullmatch(text) is not None


def is_time(text: str) -> bool:
    """Whether the text could be a start, an end or a duration."""
    return is_number(text) or is_timestamp(text) or is_time_of_day(text) or bool(ELAPSED.fullmatch(text))


def weekday_of(text: str) -> int | None:
    """0 for Monday, and so on. The English name may be cut to two letters or more."""
    word = text.lower().rstrip(".")
    if len(word) < 2:
        return None
    return next((number for number, name in enumerate(_WEEKDAYS) if name.startswith(word)), None)


def zone_of(reading: Reading) -> zoneinfo.ZoneInfo | None:
    if not reading.timezone:
        return None
    try:
        return zoneinfo.ZoneInfo(reading.timezone)
    except (KeyError, ValueError, OSError):
        raise AdvgameError(
            f"unknown timezone {clip(reading.timezone)!r}; write it like Europe/Copenhagen"
        ) from None


def read_timestamps(cells: Cells, reading: Reading) -> tuple[list[Number], TraceClock]:
    """Seconds since 1970. Without an offset or a time zone, the clock is taken never to change."""
    zone = zone_of(reading)
    if zone is None and all(map(_PLAIN_ISO.fullmatch, cells.texts)):
        # A short cut for the usual spelling. What it cannot read, such as 24:00, goes the long way.
        try:
            moments = map(datetime.datetime.fromisoformat, cells.texts)
            return [int((moment - _EPOCH).total_seconds()) for moment in moments], TraceClock(ClockKind.LOCAL)
        except ValueError:
            pass

    first_line: dict[bool, int] = {}  # by whether the time has an offset
    year_is_first = True
    for index, match in enumerate(map(_match_stamp, cells.texts)):
        if match:
            first_line.setdefault(bool(match["zone"]), cells.line(index))
            year_is_first = year_is_first and len(match["a"]) == 4

    if len(first_line) > 1 and zone is None:
        raise cells.jobs.error(
            first_line[False],
            f"this time has no UTC offset, but one on line {first_line[True]} has. "
            f"Name its zone with {option('timezone', 'Europe/Copenhagen')}",
        )

    if reading.dates:
        orders = [reading.dates]
    elif year_is_first:
        orders = ["ymd"]
    else:
        orders = ["dmy", "mdy", "ymd"]
    readers = {
        order: partial(_timestamp, order=order, stated=bool(reading.dates), zone=zone) for order in orders
    }
    values = cells.agreed(readers, doubt="the day and the month could come in either order", key="dates")
    return values, TraceClock(ClockKind.UTC if zone or True in first_line else ClockKind.LOCAL)


def _timestamp(text: str, *, order: str, stated: bool, zone: zoneinfo.ZoneInfo | None) -> Number:
    match = _match_stamp(text)
    if not match:
        raise ValueError("it is not a timestamp such as 2024-03-01T10:00:00")

    local: Number = (_date(match, order, stated) - _EPOCH.date()).days * DAY
    if match["hour"]:
        local += _seconds_of_day(match)

    if match["zone"]:
        return local - _written_offset(match["zone"], zone, local)
    return to_utc(local, zone)


def _date(match: re.Match[str], order: str, stated: bool) -> datetime.date:
    """``order`` counts only where the spelling leaves it open, or the user has ``stated`` it."""
    if match["a"].isalpha():
        order = "mdy"
    elif len(match["a"]) == 4:
        order = "ymd"
    elif not stated and (match["b"].isalpha() or match["mark"] == "."):
        order = "dmy"

    parts = dict(zip(order, match.group("a", "b", "c"), strict=True))
    if len(parts["y"]) not in (2, 4) or not parts["y"].isdigit():
        raise ValueError("it has no year")
    if len(parts["d"]) > 2 or not parts["d"].isdigit():
        raise ValueError("it is not a date")

    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    return datetime.date(year, _month(parts["m"]), int(parts["d"]))


def _month(text: str) -> int:
    if text.isdigit():
        if len(text) > 2:
            raise ValueError("it is not a date")
        return int(text)
    for number, name in enumerate(_MONTHS, 1):
        if name.startswith(text.lower()):
            return number
    raise ValueError(f"{text} is not an English month")


def _written_offset(written: str, zone: zoneinfo.ZoneInfo | None, local: Number) -> int:
    """Seconds east of UTC, from an offset such as +01:00 or a name such as CET."""
    if not written.isalpha():
        digits = re.sub(r"\D", "", written).ljust(4, "0")
        seconds = int(digits[:2]) * 3600 + int(digits[2:]) * 60
        return -seconds if "-" in written else seconds

    name = written.upper()
    if zone is not None:
        for moment in _moments(local, zone):
            if moment.tzname() == name:
                return _offset(moment)
    if name in _ZONES:
        return _ZONES[name] * 3600
    raise ValueError(
        f"the timestamp's zone {written} is unknown or has several meanings. "
        f"Name a place that uses it, as in {option('timezone', 'Europe/London')}"
    )


def _moments(local: Number, zone: zoneinfo.ZoneInfo) -> list[datetime.datetime]:
    """A time on the wall, read as before and as after a change of the clock."""
    try:
        moment = _EPOCH + int(local) * _SECOND
    except OverflowError:
        raise ValueError("there is no such date") from None
    return [moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]


def _offset(moment: datetime.datetime) -> int:
    return (moment.utcoffset() or datetime.timedelta()) // _SECOND


def to_utc(local: Number, zone: zoneinfo.ZoneInfo | None) -> Number:
    if zone is None:
        return local
    before, after = map(_offset, _moments(local, zone))
    if before != after:
        raise ValueError(f"the clock changes then in {zone}, so the time needs its UTC offset")
    return local - before


def days_later(time: Number, days: int, zone: zoneinfo.ZoneInfo | None) -> Number:
    """The same time on the wall, some days later."""
    later = time + days * DAY
    if zone is None:
        return later
    before, after = (_offset(datetime.datetime.fromtimestamp(int(t), zone)) for t in (time, later))
    return later + before - after


def time_of_day(text: str) -> Number:
    """Seconds since midnight."""
    match = _TIME_OF_DAY.fullmatch(text)
    if not match:
        raise ValueError("it is not a time of day like the others")
    if match["zone"]:
        raise ValueError(f"a time of day without a date cannot be followed by {match['zone']!r}")
    return _seconds_of_day(match)


def _seconds_of_day(match: re.Match[str]) -> Number:
    hour = int(match["hour"])
    minute = int(match["minute"] or 0)
    second = int(match["second"] or 0)
    half = (match["half"] or "").lower()
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0) or (half and hour > 12):
        raise ValueError("there is no such time of day")

    if half:
        hour %= 12
    if half.startswith("p"):
        hour += 12
    return hour * 3600 + minute * 60 + second + decimals(match["part"])

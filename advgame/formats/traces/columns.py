"""Finds the header of a table of jobs, and which column is which, from the names and the first rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product

import attrs

from ...errors import AdvgameError, clip
from ..tables import (
    BEGINS_LIKE_A_NUMBER,
    DELIMITERS,
    HEADER_WITHIN,
    MISSING,
    TableHeader,
    chosen,
    header_above_values,
    header_candidates,
    split,
)
from ..text import squeeze
from .cells import ELAPSED, is_date, is_number, is_partial_date, is_time, is_time_of_day, weekday_of
from .jobs import Jobs, Reading, option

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

_DELIMITERS_OF = {"csv": ";,", "tsv": "\t", "bed": "\t "}

_CHROMOSOME = re.compile(r"chr[\w.]+", re.IGNORECASE)
_WEEKDAY_LETTERS = re.compile(r"M?(Tu?)?W?(Th|R)?F?(Sa?)?(Su|U)?")  # as in MWF
# Weekdays in German, French, Spanish and Italian are not read, but a column of them must not be passed over.
_FOREIGN_WEEKDAY = re.compile(
    r"(mo|di|mi|do|fr|sa|so)\.?|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    r"|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo"
    r"|(lune|marte|mercole|giove|vener)d[iì]|sabato|domenica",
    re.IGNORECASE,
)
_JUST_A_TIME = re.compile(r"(time|hour|at)?\d?")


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


def is_sacct(header: TableHeader) -> bool:
    """Whether this is how Slurm's sacct begins a listing."""
    if header.delimiter not in "| ":
        return False
    has_id = position_of(header.names, "jobid", "jobidraw") is not None
    return has_id or {"JobName", "Start"} <= set(header.names)


def find_header(lines: Sequence[str], jobs: Jobs, reading: Reading) -> TableHeader | None:
    """The top of the table, if it has the columns of two of a start, an end and a duration."""
    delimiters = _DELIMITERS_OF.get(reading.format or "", DELIMITERS)
    wanted = [reading.start, reading.end, reading.duration]
    numbers = [int(name) for name in wanted if name and name.isdecimal() and len(name) < 10]
    if len(numbers) == 2 and all(numbers):
        header = header_above_values(lines, delimiters, [number - 1 for number in numbers], is_time, jobs)
    else:
        header = _by_names(lines, delimiters, reading)
    if header is None:
        return None

    # sacct never quotes, so a quotation mark in its listing is part of a job's name.
    could_be_sacct = is_sacct(header) or (header.delimiter == "|" and not header.line)
    is_quoted = '"' in lines[header.line - 1 if header.line else header.body]
    if reading.format == "sacct":
        return attrs.evolve(header, quotes=is_quoted and header.line > 0)
    return attrs.evolve(header, quotes=is_quoted or not could_be_sacct)


def _by_names(lines: Sequence[str], delimiters: str, reading: Reading) -> TableHeader | None:
    """The first line that names the columns and has a row of data below it, or else the last that does."""
    found = None
    for header in header_candidates(lines, delimiters):
        (_, starts), (_, stops) = roles_in(header.names, reading)
        if not starts or not stops or len(header.names) < 2:
            continue
        if any(BEGINS_LIKE_A_NUMBER.match(header.names[at]) for at in (starts[0], stops[0])):
            continue

        below = next((line for line in lines[header.body : header.body + HEADER_WITHIN] if line.strip()), "")
        cell = "".join(split(below, header.delimiter)[starts[0] : starts[0] + 1])
        if header.ruler or BEGINS_LIKE_A_NUMBER.match(cell) or is_time(cell):
            return header
        if found is None or found.line != header.line:
            found = header
    return found


def no_header(lines: Sequence[str], jobs: Jobs, reading: Reading) -> AdvgameError:
    """The refusal of a file that is neither SWF nor a table with known columns."""
    filled = (line.strip() for line in lines if line.strip())
    first = next(filled, None)
    if first is None:
        return AdvgameError(f"{jobs.name} is empty")

    wanted = f"{reading.first_column or 'start'} and {reading.duration or reading.end or 'end (or duration)'}"
    return AdvgameError(
        f"{jobs.name}: found no header with the columns {wanted}, and no SWF job; "
        f"the file begins {clip(first)!r}. Add a header, or give the columns by name or number, as in "
        f"--start 1 and {option('end', 2)} or --duration 2"
    )


def is_weekday(text: str) -> bool:
    return weekday_of(text) is not None or _FOREIGN_WEEKDAY.fullmatch(text) is not None


def lists_weekdays(text: str) -> bool:
    """Whether a cell has several weekdays, as "MWF" and "Tue/Thu" do."""
    if is_weekday(text):
        return False
    if len(text) > 1 and _WEEKDAY_LETTERS.fullmatch(text):
        return True
    words = re.findall(r"[^\W\d]+", text)
    return len(words) > 1 and all(map(is_weekday, words))


@attrs.frozen
class Sample:
    """The header and the first rows of a table."""

    header: TableHeader
    rows: Sequence[Sequence[str]]

    def values(self, position: int) -> list[str]:
        """The cells of a column that are not missing."""
        cells = [row[position] for row in self.rows if position < len(row)]
        return [cell for cell in cells if cell.lower() not in MISSING]

    def first(self, position: int) -> str:
        return next(iter(self.values(position)), "")

    def holds_days(self, position: int) -> bool:
        """Whether a column has dates or weekdays, or is named as if it had."""
        first = self.first(position)
        if is_time_of_day(first):
            return False
        if self.is_named_day(position) or is_date(first) or is_partial_date(first):
            return True
        return self.holds_weekdays(position)

    def holds_weekdays(self, position: int) -> bool:
        """Whether each value of a column is a weekday, or several."""
        # Codes such as "TH" or "SA" pass for weekdays by chance, so all values must be such.
        values = self.values(position)
        if any(len(value) > 2 for value in values) and all(map(_WEEKDAY_LETTERS.fullmatch, values)):
            return True
        return bool(values) and all(map(is_weekday, values))

    def is_named_day(self, position: int) -> bool:
        """Whether the name says that a column has days. Numbers under "days" are a count of them."""
        name = self.header.names[position]
        return names_a_day(name) and not ("days" in name.lower() and is_number(self.first(position)))


@attrs.frozen
class TimeColumn:
    """A column of times, with the unit that its name states and the column that has its days."""

    position: int
    unit: str | None = None
    day: int | None = None


@attrs.frozen(kw_only=True)
class Layout:
    """The columns that matter.

    ``stop`` is an "end" or a "duration". Beside a duration, ``start`` is a "start" or else an "end".
    """

    header: TableHeader
    start: TimeColumn
    stop: TimeColumn
    start_role: str
    stop_role: str
    chromosome: int | None

    @property
    def moments(self) -> list[TimeColumn]:
        """The columns that hold points in time."""
        return [self.start, self.stop] if self.stop_role == "end" else [self.start]

    def __str__(self) -> str:
        label = self.header.label
        parts = [
            f"{self.start_role} {label(self.start.position)}",
            f"{self.stop_role} {label(self.stop.position)}",
        ]
        days = dict.fromkeys(column.day for column in (self.start, self.stop))
        parts += [f"day {label(day)}" for day in days if day is not None]
        return ", ".join(parts)


def choose_columns(sample: Sample, jobs: Jobs, reading: Reading) -> Layout:
    header = sample.header
    (start_role, starts), (stop_role, stops) = roles_in(header.names, reading)
    start = _choose(sample, starts, start_role, jobs)
    stop = _choose(sample, stops, stop_role, jobs)
    if start == stop:
        raise jobs.error(
            header.line or 1, f"{header.label(start)} is both the {start_role} and the {stop_role}"
        )

    stop_column = TimeColumn(stop, unit_of(header.names[stop]))
    if stop_role == "end":
        stop_column = _time_column(sample, stop, taken=start)
    elif not reading.duration and not reading.duration_unit:
        _check_run(sample, stop, jobs)

    return Layout(
        header=header,
        start=_time_column(sample, start, taken=stop),
        stop=stop_column,
        start_role=start_role,
        stop_role=stop_role,
        chromosome=_chromosome(sample, reading, taken=(start, stop)),
    )


def _choose(sample: Sample, candidates: list[int], role: str, jobs: Jobs) -> int:
    """The one column that has this role, among those whose names fit it."""
    header = sample.header
    if {squeeze(header.names[at]) for at in candidates} == {"elapsed", "elapsedraw"}:
        return candidates[0]  # sacct's two spellings of one duration

    # "From" may hold places, and "Start Date" the day of "Start Time".
    timed = [at for at in candidates if not sample.values(at) or any(map(is_time, sample.values(at)))]
    rivals = timed or candidates
    if any(is_time_of_day(sample.first(at)) for at in rivals):
        rivals = [at for at in rivals if not sample.holds_days(at)]
    if len(rivals) == 1:
        return rivals[0]

    labels = " and ".join(map(header.label, rivals))
    advice = option(role, *(at + 1 for at in rivals))
    raise jobs.error(header.line, f"{labels} could each be the {role}. Choose with {advice}")


def _time_column(sample: Sample, position: int, *, taken: int) -> TimeColumn:
    """A column of dates takes its times from the next one, if that is called just "time", or nothing."""
    names = sample.header.names
    following = position + 1
    if following < len(names) and following != taken and is_date(sample.first(position)):
        is_unnamed = _JUST_A_TIME.fullmatch(squeeze(names[following]))
        if is_unnamed and is_time_of_day(sample.first(following)):
            return TimeColumn(following, day=position)
    return TimeColumn(position, unit_of(names[position]))


def _check_run(sample: Sample, position: int, jobs: Jobs) -> None:
    """Refuse a column "run" that could number the runs. Beside "wait" it is the run time, as in SWF."""
    header = sample.header
    if squeeze(header.names[position]) not in ("run", "jobrun"):
        return
    if position_of(header.names, "wait", "waittime") is not None:
        return
    if any(
        ELAPSED.fullmatch(value) or re.fullmatch(r"\d*[.,]\d*[1-9]\d*", value)
        for value in sample.values(position)
    ):
        return
    raise jobs.error(
        header.line,
        f"{header.label(position)} could number the runs or give their durations. If it has the durations, "
        f"say so with {option('duration', position + 1)}; otherwise name a column with --end or --duration",
    )


def _chromosome(sample: Sample, reading: Reading, *, taken: tuple[int, int]) -> int | None:
    """The column that says on which chromosome an interval lies, in BED and its relatives."""
    named = position_of(sample.header.names, "chr", "chrom", "chromosome", "seqname", "seqnames", "contig")
    if named is not None:
        return named
    if 0 in taken:
        return None
    if reading.format == "bed":
        return 0

    values = sample.values(0)
    is_numbered = any(re.fullmatch(r"chr(\d+[lr]?|[xyivm]+)", value.lower()) for value in values)
    if is_numbered and all(map(_CHROMOSOME.fullmatch, values)):
        return 0
    return None

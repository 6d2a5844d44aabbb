"""Decides which column of a table is which, from the names and the first rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs

from ..tables import MISSING, TableHeader
from ..text import squeeze
from .cells import ELAPSED, is_number
from .jobs import Jobs, Reading, option
from .names import names_a_day, position_of, roles_in, unit_of
from .timestamps import is_date, is_partial_date, is_time, is_time_of_day, weekday_of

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
class Column:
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
    start: Column
    stop: Column
    start_role: str
    stop_role: str
    chromosome: int | None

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

    stop_column = Column(stop, unit_of(header.names[stop]))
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


def _time_column(sample: Sample, position: int, *, taken: int) -> Column:
    """A column of dates takes its times from the next one, if that is called just "time", or nothing."""
    names = sample.header.names
    following = position + 1
    if following < len(names) and following != taken and is_date(sample.first(position)):
        is_unnamed = _JUST_A_TIME.fullmatch(squeeze(names[following]))
        if is_unnamed and is_time_of_day(sample.first(following)):
            return Column(following, day=position)
    return Column(position, unit_of(names[position]))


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

"""Tells the jobs of a table from its other lines."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Sequence
from itertools import compress, islice

import attrs

from ..tables import MISSING, SPREADSHEET_ERROR, TableHeader, check_width, is_data, is_decoration, records
from .columns import Layout, Sample
from .jobs import Jobs
from .timestamps import is_date, is_partial_date, is_time, weekday_of

_SAMPLE_ROWS = 200
_TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)


@attrs.define
class Table:
    """The rows that may be jobs: their lines, and the cells of only those columns that matter."""

    lines: Sequence[int]
    columns: dict[int, list[str]]
    day_heading: int | None = None  # a line with nothing but a date or a weekday

    def remove(self, indices: Iterable[int]) -> list[int]:
        """Remove these rows, and return their lines."""
        unwanted = sorted(set(indices))
        removed = [self.lines[index] for index in unwanted]
        if removed:
            kept = bytearray(b"\1") * len(self.lines)
            for index in unwanted:
                kept[index] = 0
            self.lines = array("q", compress(self.lines, kept))
            self.columns = {at: list(compress(cells, kept)) for at, cells in self.columns.items()}
        return removed

    def first(self, position: int) -> str:
        """The first value in this column."""
        return next((cell for cell in self.columns[position] if cell.lower() not in MISSING), "")

    def distinct(self, position: int) -> set[str]:
        """The different values in this column."""
        return {cell for cell in set(self.columns[position]) if cell.lower() not in MISSING}

    def missing(self, position: int) -> list[int]:
        """The rows that have no value in this column."""
        return [index for index, cell in enumerate(self.columns[position]) if cell.lower() in MISSING]


def sample_of(lines: Sequence[str], header: TableHeader, jobs: Jobs) -> Sample:
    rows = (row for _, row in records(lines, header, jobs))
    filled = (row for row in rows if sum(map(bool, row)) > 1 and not is_decoration(row, header))
    first_rows = list(islice(filled, _SAMPLE_ROWS))
    uncommented = [row for row in first_rows if not row[0].startswith("#")]
    return Sample(header, uncommented or first_rows)


def collect(lines: Sequence[str], layout: Layout, positions: Iterable[int], jobs: Jobs) -> Table:
    """The cells at ``positions`` of every row. A line that is no row is counted or noted in ``jobs``."""
    header = layout.header
    width = len(header.names)
    numbers = array("q")
    table = Table(numbers, {at: [] for at in positions})
    appenders = [(at, cells.append) for at, cells in table.columns.items()]
    start = layout.start.position
    last_line = _last_filled_line(lines, header)

    for number, row in records(lines, header, jobs):
        # Nearly every row is ordinary, and this test is all that it costs.
        is_ordinary = len(row) == width and row[start][:1].isdigit() and not row[0].startswith("#")
        if not is_ordinary or number == last_line:
            if not _is_row(number, row, layout, jobs, is_last=number == last_line and len(numbers) > 0):
                continue
            if _is_day_heading(row):
                table.day_heading = table.day_heading or number
            row = row + [""] * (width - len(row))

        numbers.append(number)
        for at, append in appenders:
            append(row[at])
    return table


def _last_filled_line(lines: Sequence[str], header: TableHeader) -> int:
    number = len(lines)
    while number and not lines[number - 1].strip(' \t"' + header.delimiter):
        number -= 1
    return number


def _is_day_heading(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) != 1:
        return False
    heading = filled[0].strip("#: ")
    return is_date(heading) or is_partial_date(heading) or weekday_of(heading) is not None


def _is_row(number: int, row: list[str], layout: Layout, jobs: Jobs, *, is_last: bool) -> bool:
    header = layout.header
    if not is_data(number, row, header, jobs):
        return False
    if is_last and any(map(_TOTAL.fullmatch, row)):
        jobs.ignored["a row of totals"].append(number)
        return False
    if (
        row[0].startswith("#")
        and not SPREADSHEET_ERROR.fullmatch(row[0])
        and _is_comment(number, row, layout, jobs)
    ):
        return False

    check_width(number, row, header, jobs)
    return True


def _is_comment(number: int, row: list[str], layout: Layout, jobs: Jobs) -> bool:
    """Whether a line that begins with # is a comment. It is a job if it has times where jobs have them."""
    times = [row[column.position] for column in (layout.start, layout.stop) if column.position < len(row)]
    if len(times) < 2:
        jobs.comments += 1
        return True
    if all(is_time(time) or time[:1].isdigit() for time in times):
        jobs.assumed["rows that begin with # have times, and count as jobs"].append(number)
        return False
    jobs.ignored["comments that begin with #"].append(number)
    return True

"""Tells the jobs of a table from its other lines, and from the steps in a listing by Slurm's sacct.

A step has its job's id and a suffix, as in ``12.batch``. In a fixed-width listing an id that is too long
is cut and ends in ``+``, perhaps before the point.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice

import attrs

from ..tables import MISSING, SPREADSHEET_ERROR, TableHeader, check_width, is_data, is_decoration, records
from ..text import squeeze
from .cells import is_date, is_partial_date, is_time, is_timestamp, weekday_of
from .columns import Layout, Sample, is_sacct, position_of
from .jobs import Jobs, Reading

_SAMPLE_ROWS = 200
_TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)

_ID = re.compile(r"\d[\d_+]*(\[.*|\.[\w.+]*)?")
_STEP = re.compile(r"(?P<job>\d[\d_+]*)\.[\w.+]+")
_STEP_NAMES = frozenset({"batch", "extern"})
_ONLY_JOBS = "List only the jobs, with sacct -X"


@attrs.define
class JobRows:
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


def collect(lines: Sequence[str], layout: Layout, positions: Iterable[int], jobs: Jobs) -> JobRows:
    """The cells at ``positions`` of every row. A line that is no row is counted or noted in ``jobs``."""
    header = layout.header
    width = len(header.names)
    numbers = array("q")
    table = JobRows(numbers, {at: [] for at in positions})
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


@attrs.frozen
class StepColumns:
    """The columns that show a step. ``owner`` is one that sacct fills for jobs only, such as User."""

    job: int | None = None
    name: int | None = None
    owner: int | None = None

    def positions(self) -> list[int]:
        return [at for at in (self.job, self.name, self.owner) if at is not None]


def find_step_columns(sample: Sample, layout: Layout, reading: Reading) -> StepColumns:
    header = sample.header
    job = position_of(header.names, "jobid", "jobidraw")
    if not header.line:
        return StepColumns(job=_unnamed_ids(sample, layout, reading))

    is_listing = is_sacct(header) or reading.format == "sacct"
    if not is_listing or (job is None and reading.format == "table"):
        return StepColumns(job=job)
    if job is not None and not header.ruler:
        return StepColumns(job=job)  # its ids are whole, and say it all

    owners = [at for at, name in enumerate(header.names) if squeeze(name) in ("user", "partition")]
    return StepColumns(
        job=job,
        name=position_of(header.names, "jobname"),
        owner=next((at for at in owners if sample.values(at)), None),
    )


def _unnamed_ids(sample: Sample, layout: Layout, reading: Reading) -> int | None:
    """The column of ids in a listing without a header, which is the first unless another has steps."""
    could_be_sacct = sample.header.delimiter in "| " and is_timestamp(sample.first(layout.start.position))
    could_be_sacct = could_be_sacct or reading.format == "sacct"

    others = set(range(len(sample.header.names))) - {layout.start.position, layout.stop.position}
    with_ids = [at for at in sorted(others) if all(map(_ID.fullmatch, sample.values(at)))]
    for at in with_ids:
        if any(value.partition(".")[2] in _STEP_NAMES for value in sample.values(at)):
            return at
    if could_be_sacct and 0 in with_ids:
        return 0
    return None


def remove_steps(table: JobRows, columns: StepColumns, jobs: Jobs) -> None:
    if columns.job is not None:
        ids = table.columns[columns.job]
        steps = [*_steps_by_id(ids, table, jobs), *_steps_with_cut_ids(ids, table, columns, jobs)]
    else:
        steps = _steps_without_ids(table, columns, jobs)

    if steps:
        jobs.ignored["the steps of jobs, which count once"] = table.remove(steps)


def _steps_by_id(ids: list[str], table: JobRows, jobs: Jobs) -> Iterator[int]:
    """The rows whose id is that of a listed job, with a suffix."""
    listed = {job for job in ids if "." not in job}
    for index, job in enumerate(ids):
        step = _STEP.fullmatch(job) if "." in job else None
        if step and step["job"] in listed:
            yield index
        elif step and job.partition(".")[2] in _STEP_NAMES:
            jobs.assumed["steps whose job is not listed count as jobs"].append(table.lines[index])


def _steps_with_cut_ids(ids: list[str], table: JobRows, columns: StepColumns, jobs: Jobs) -> Iterator[int]:
    """The steps among the rows whose id is cut before any point. A step comes right after its job."""
    if not any(job.endswith("+") for job in ids):
        return
    names = [] if columns.name is None else table.columns[columns.name]
    # A listing of steps has one called batch or extern, so one with names and without those has only jobs.
    may_have_steps = not names or not _STEP_NAMES.isdisjoint(names) or any("." in job for job in ids)

    latest = ""  # the id of the latest job
    for index, job in enumerate(ids):
        if "." in job:
            continue
        if not job.endswith("+") or not latest.startswith(job[:-1]):
            latest = job
        elif columns.owner is not None:
            if not table.columns[columns.owner][index]:
                yield index
        elif not latest.endswith("+") or (names and names[index] in _STEP_NAMES):
            yield index
        elif may_have_steps and not _is_before_batch(index, names):
            raise jobs.error(
                table.lines[index],
                f"the id {job!r} is cut short, so this could be a job or a step of the one above. "
                f"{_ONLY_JOBS}, or whole ids, with sacct -P",
            )


def _is_before_batch(index: int, names: list[str]) -> bool:
    """The step "batch" is the first of its job, so the row above it is that job."""
    return names[index + 1 : index + 2] == ["batch"]


def _steps_without_ids(table: JobRows, columns: StepColumns, jobs: Jobs) -> list[int]:
    if columns.name is None:
        return []
    names = table.columns[columns.name]
    step = next((index for index, name in enumerate(names) if name in _STEP_NAMES), None)
    if step is None:
        return []
    if columns.owner is not None:
        return table.missing(columns.owner)
    raise jobs.error(
        table.lines[step],
        f"{names[step]!r} is a step of a job, and without the column JobID steps cannot be told from jobs. "
        f"{_ONLY_JOBS}; or count every row with --format table",
    )

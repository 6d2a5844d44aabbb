"""Tells the steps of a job from jobs, in a listing by Slurm's sacct.

A step has its job's id and a suffix, as in ``12.batch``. In a fixed-width listing an id that is too long
is cut and ends in ``+``, perhaps before the point.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import attrs

from ..text import squeeze
from .columns import Layout, Sample
from .header import is_sacct
from .jobs import Jobs, Reading
from .names import position_of
from .rows import Table
from .timestamps import is_timestamp

_ID = re.compile(r"\d[\d_+]*(\[.*|\.[\w.+]*)?")
_STEP = re.compile(r"(?P<job>\d[\d_+]*)\.[\w.+]+")
_STEP_NAMES = frozenset({"batch", "extern"})
_ONLY_JOBS = "List only the jobs, with sacct -X"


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


def remove_steps(table: Table, columns: StepColumns, jobs: Jobs) -> None:
    if columns.job is not None:
        ids = table.columns[columns.job]
        steps = [*_steps_by_id(ids, table, jobs), *_steps_with_cut_ids(ids, table, columns, jobs)]
    else:
        steps = _steps_without_ids(table, columns, jobs)

    if steps:
        jobs.ignored["the steps of jobs, which count once"] = table.remove(steps)


def _steps_by_id(ids: list[str], table: Table, jobs: Jobs) -> Iterator[int]:
    """The rows whose id is that of a listed job, with a suffix."""
    listed = {job for job in ids if "." not in job}
    for index, job in enumerate(ids):
        step = _STEP.fullmatch(job) if "." in job else None
        if step and step["job"] in listed:
            yield index
        elif step and job.partition(".")[2] in _STEP_NAMES:
            jobs.assumed["steps whose job is not listed count as jobs"].append(table.lines[index])


def _steps_with_cut_ids(ids: list[str], table: Table, columns: StepColumns, jobs: Jobs) -> Iterator[int]:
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


def _steps_without_ids(table: Table, columns: StepColumns, jobs: Jobs) -> list[int]:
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

"""The Standard Workload Format. A job runs from submit + wait, for its run time."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence

from ...util.numbers import Number
from ..text import squeeze
from .cells import Cells, read_numbers
from .jobs import ClockKind, Jobs, Reading, TraceClock

FIELDS = 18
TIME_FIELDS = 4  # job, submit, wait, run

_STATUS = 10
_PART_STATUSES = (2, 3, 4)
_PART = re.compile(rf"\s*(?:[^\s;]+\s+){{{_STATUS}}}[234](?:[.,]0*)?(?!\S)")
_NUMERIC = re.compile(r"[-+−]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")
_JOB_NUMBER = re.compile(r"[^,|]+|\d{1,3}(,\d{3})+|\d+,0+")
_DOUBLE = re.compile(r"\s*;\s*preemption\s*:\s*double", re.IGNORECASE)
_START_TIME = re.compile(r"\s*;\s*unixstarttime\s*:\s*([0-9]{1,12})\s*", re.IGNORECASE)


def is_job(line: str, fields: int = FIELDS) -> bool:
    """Whether the line is a job with at least this many fields, and no row of CSV that ends in a list."""
    parts = line.partition(";")[0].split()
    if len(parts) < fields or not _JOB_NUMBER.fullmatch(parts[0]):
        return False
    return all(map(_NUMERIC.fullmatch, parts[1:TIME_FIELDS]))


def is_other_header(line: str, job: str) -> bool:
    """Whether ``line`` has a name for each field of ``job``, and those are not the fields of SWF."""
    names = line.split("\t") if "\t" in line else line.split()
    if len(names) != len(job.split()) or any(map(_NUMERIC.fullmatch, names)):
        return False
    submit, wait = map(squeeze, names[1:3])
    return not (submit.startswith(("sub", "arriv")) and "wait" in wait)


def read_swf(lines: Sequence[str], jobs: Jobs, reading: Reading) -> None:
    """Put the jobs of the lines into ``jobs``."""
    jobs.format = "SWF"
    jobs.columns = "start submit + wait (fields 2 and 3), duration run time (field 4)"

    numbers = [number for number, line in enumerate(lines, 1) if line.lstrip()[:1] not in ";#"]
    jobs.comments = len(lines) - len(numbers) - sum(not line or line.isspace() for line in lines)
    numbers = _below_titles(lines, numbers, jobs)
    preamble = lines[: numbers[0] - 1] if numbers else lines
    epochs = [int(match[1]) for match in map(_START_TIME.fullmatch, preamble) if match]
    jobs.clock = TraceClock(ClockKind.MEASURED, "s", epoch=epochs[0] if epochs and epochs[0] else None)
    if not numbers:
        return

    columns = _whole_numbers([lines[number - 1] for number in numbers])
    if columns is None:
        numbers = _without_parts(lines, numbers, jobs, all_have_summaries=any(map(_DOUBLE.match, preamble)))
        rows = [lines[number - 1] for number in numbers]
        columns = _whole_numbers(rows) or _any_numbers(rows, numbers, jobs, reading)
    for number, submit, wait, run in zip(numbers, *columns, strict=True):
        if run <= 0:
            jobs.skipped["without a positive run time"].append(number)
        elif submit < 0:
            jobs.skipped["without a submit time"].append(number)
        elif wait < 0 and wait != -1:
            jobs.skipped["with a negative wait"].append(number)
        else:
            start = submit if wait == -1 else submit + wait
            jobs.starts.append(start)
            jobs.ends.append(start + run)


def _below_titles(lines: Sequence[str], numbers: list[int], jobs: Jobs) -> list[int]:
    """The numbers of the lines from the first job on."""
    for index, number in enumerate(numbers[:50]):
        fields = lines[number - 1].split()
        is_damaged_job = len(fields) >= FIELDS and fields[0].isdigit()
        if is_job(lines[number - 1], TIME_FIELDS) or is_damaged_job:
            if index:
                jobs.ignored["text above the first job"] = numbers[:index]
            return numbers[index:]
    return numbers


def _without_parts(
    lines: Sequence[str], numbers: list[int], jobs: Jobs, *, all_have_summaries: bool
) -> list[int]:
    """A preempted job has lines for its parts. They count only if it has no summary line."""
    parts = {number for number in numbers if _PART.match(lines[number - 1])}
    if not parts:
        return numbers

    whole = {lines[number - 1].split()[0] for number in numbers if number not in parts}
    kept = []
    for number in numbers:
        if number in parts and (all_have_summaries or lines[number - 1].split()[0] in whole):
            jobs.ignored["the parts of preempted jobs, whose summary lines count"].append(number)
            continue
        if number in parts:
            jobs.assumed["parts of a job without a summary line count as jobs"].append(number)
        kept.append(number)
    return kept


def _whole_numbers(rows: list[str]) -> list[list[Number]] | None:
    """Submit, wait and run times by numpy's parser, if the file is long and as plain as most."""
    if len(rows) < 5000:
        return None
    import numpy

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # some versions round 1.4 to 1, with only a warning
            # The last field is read only to make sure that no row is short.
            table = numpy.loadtxt(
                rows, dtype=numpy.int64, comments=";", usecols=(1, 2, 3, _STATUS, FIELDS - 1)
            )
    except (ValueError, OverflowError, Warning):
        return None
    if len(table) != len(rows) or numpy.isin(table[:, 3], _PART_STATUSES).any():
        return None
    return list(table[:, :3].T.tolist())


def _any_numbers(rows: list[str], numbers: list[int], jobs: Jobs, reading: Reading) -> list[list[Number]]:
    """Submit, wait and run times, however their numbers are written."""
    widest = max((len(row.partition(";")[0].split()) for row in rows[:50]), default=0)
    expected = max(TIME_FIELDS, min(FIELDS, widest))

    texts = []
    for number, row in zip(numbers, rows, strict=True):
        fields = row.partition(";")[0].split(None, FIELDS)
        if len(fields) < expected:
            raise jobs.error(
                number, f"a job needs {expected} fields, split by white space; this line has {len(fields)}"
            )
        texts += fields[1:TIME_FIELDS]

    values = read_numbers(Cells(jobs, numbers, texts), reading.decimal, point_is_usual=True)
    return [values[column::3] for column in range(3)]

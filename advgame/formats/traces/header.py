"""Finds where a table of jobs begins: its header, if it has one, and its delimiter."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from ...errors import AdvgameError, clip
from ..tables import (
    BEGINS_LIKE_A_NUMBER,
    DELIMITERS,
    HEADER_WITHIN,
    TableHeader,
    header_above_values,
    header_candidates,
    split,
)
from .jobs import Jobs, Reading, option
from .names import position_of, roles_in
from .timestamps import is_time

_DELIMITERS_OF = {"csv": ";,", "tsv": "\t", "bed": "\t "}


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

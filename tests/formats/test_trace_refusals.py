"""Traces that are refused. Each option that a refusal advises is tried, and must mend the file."""

import gzip
import re

import pytest

from advgame import AdvgameError, read_trace
from advgame.formats.traces.trace import read_traces
from advgame.util import files

CLEAN = "start,end\n10,20\n20,35\n15,40\n"
HOUR = 3600
DAY = 24 * HOUR
WIDE = " ".join(f"c{n}" for n in range(18)) + "\n" + " ".join(map(str, range(1, 19))) + "\n"


def options_of(flags):
    """The keywords for flags such as "--day 1 --unit h"."""
    return {name.replace("-", "_"): value for name, value in re.findall(r"--(\S+) (\S+)", flags)}


def refusal(*paths, **options):
    with pytest.raises(AdvgameError) as caught:
        read_traces(paths, **options)
    return str(caught.value)


# The content, the cause, and for each advice the length of the path that it gives.
MENDABLE = {
    "day or month": (
        "start,end\n01/02/2024 00:00,02/02/2024 00:00\n",
        "line 2.*ambiguous",
        {"--dates dmy": DAY, "--dates mdy": 31 * DAY},
    ),
    "decimal mark": (
        "start;end\n1.000;2.500\n",
        "line 2.*ambiguous",
        {"--decimal comma": 1500, "--decimal point": 3},
    ),
    "bare duration": (
        "start,duration\n2024-01-01 10:00,5\n",
        "the duration 5 has no unit",
        {"--duration-unit min": 300, "--duration-unit h": 5 * HOUR},
    ),
    "hours or minutes": (
        "start,duration\n2024-01-01 10:00,1:30\n",
        "hours or with minutes",
        {"--duration-unit h": 5400, "--duration-unit min": 90},
    ),
    "day numbers": (
        "start,duration\n45300.375,1:00:00\n45300.41666667,1:00:00\n",
        "the start 45300.375 has no unit",
        {"--unit spreadsheet": 2 * HOUR},
    ),
    "day numbers and seconds": (
        "start,duration (s)\n45300.375,60\n45300.5,60\n",
        "the start 45300.375 has no unit",
        {"--unit spreadsheet": 3 * HOUR + 60},
    ),
    "unix milliseconds": (
        "start,duration (s)\n1700000000000,1\n1700000002000,1\n",
        "has no unit",
        {"--unit ms": 3},
    ),
    "bare start": ("start,duration (h)\n0,1\n2,1\n", "the start 0 has no unit", {"--unit h": 3 * HOUR}),
    "run numbers": ("run,start\n1,0\n2,5\n", "'run'.*could number the runs", {"--duration 1": 7}),
    "two starts": ("start,begin,end\n1,2,5\n", "could each be the start", {"--start 1": 4, "--start 2": 3}),
    "mixed offsets": (
        "start,end\n2025-03-14 09:00,2025-03-14T09:00Z\n",
        "no UTC offset",
        {"--timezone Europe/Copenhagen": HOUR},
    ),
    "a zone of several meanings": (
        "start,end\n2025-06-14 09:00 BST,2025-06-14 09:00 UTC\n",
        "timestamp's zone BST",
        {"--timezone Europe/London": HOUR},
    ),
    "a column of zones": (
        "start,end,tz\n2025-06-14 09:00,2025-06-14 10:00,CET\n2025-06-14 09:00,2025-06-14 11:00,EST\n",
        "'tz'.*several zones",
        {"--timezone UTC": 2 * HOUR},
    ),
    "two dates": (
        "First date,Resit date,Start,End\n2025-06-16,2025-08-01,9:00,10:00\n"
        "2025-06-17,2025-08-03,9:00,10:00\n",
        "'First date'.*'Resit date'",
        {"--day 1": DAY + HOUR, "--day 2": 2 * DAY + HOUR, "--day ignore": HOUR},
    ),
    "a date of booking": (
        "Booked,Start,End\n2025-06-16,9:00,10:00\n2025-06-17,9:00,10:00\n",
        "'Booked'",
        {"--day 1": DAY + HOUR, "--day ignore": HOUR},
    ),
    "foreign weekdays": (
        "Day,Start,End\nLundi,9:00,10:00\nMardi,9:00,10:00\n",
        "line 2.*'Day'",
        {"--day ignore": HOUR},
    ),
    "dates without a year": (
        "When,Start,End\n16 June,9:00,10:00\n17 June,9:00,10:00\n",
        "'When'",
        {"--day ignore": HOUR},
    ),
    "letters for weekdays": (
        "Meets,Start,End\nMWF,9:00,10:00\nTR,9:00,10:00\n",
        "'Meets'",
        {"--day ignore": HOUR},
    ),
    "seconds of the day": (
        "Date,Start,End\n2025-06-16,30000,40000\n2025-06-17,35000,45000\n",
        "another day in 'Date'",
        {"--day 1 --unit s": DAY + 15000},
    ),
    "shares of the day": (
        "Date,Start,End\n45300,0.25,0.75\n45301,0.5,0.75\n",
        "another day in 'Date'",
        {"--day 1 --unit d": DAY + 12 * HOUR},
    ),
    "weeks": (
        "Week,Day,Start,End\n1,Mon,9:00,10:00\n2,Tue,9:00,10:00\n",
        "both 'Week'.*and 'Day'",
        {"--day 2": DAY + HOUR},
    ),
    "merged cells": (
        "Date,Start,End\n2025-06-16,9:00,10:00\n,10:00,11:00\n2025-06-17,9:00,10:00\n",
        "line 3: this row has no day",
        {"--day ignore": 2 * HOUR},
    ),
    "days as headings": (
        "Course,Start,End\nMonday,,\nA,9:00,10:00\nTuesday,,\nB,9:00,11:00\n",
        "line 2: this line has a day",
        {"--day ignore": 2 * HOUR},
    ),
    "hours as numbers": (
        "Date,Start,End\n2025-06-16,9,11\n2025-06-17,10,12\n",
        "another day in 'Date'",
        {"--day 1 --unit h": DAY + 3 * HOUR, "--day ignore": 3},
    ),
    "weekdays under another name": (
        "When,Start,End\nMonday,9,11\nTuesday,10,12\n",
        "another day in 'When'",
        {"--day 1 --unit h": DAY + 3 * HOUR},
    ),
    "foreign weekdays under an unknown name": (
        "Tag,Start,End\nMo,9:00,10:00\nDi,9:00,11:00\n",
        "'Tag'",
        {"--day ignore": 2 * HOUR},
    ),
    "recurring courses": (
        "Start Date,End Date,Days,Start Time,End Time\n2025-01-06,2025-04-30,MWF,9:00,10:00\n",
        "line 2: this row recurs on the days 'MWF'",
        {"--day ignore": HOUR},
    ),
    "minutes or seconds": (
        "start,duration\n0,1:00:00\n60,1:00:00\n",
        "has no unit",
        {"--unit min": 2 * HOUR},
    ),
    "whole day numbers": ("start,duration\n45300,1:00:00\n", "has no unit", {"--unit s": HOUR}),
    "shuffled run numbers": ("run,start\n2,0\n3,1\n1,5\n", "could number the runs", {"--duration 1": 6}),
    "hours with a unit": (
        "Day,Start hour,End hour\nMon,9,11\nTue,10,12\n",
        "another day in 'Day'",
        {"--day 1": DAY + 3 * HOUR},
    ),
    "steps without ids": (
        "JobName|Start|End\nsim|2025-05-06T09:00:00|2025-05-06T10:00:00\n"
        "batch|2025-05-06T09:00:00|2025-05-06T09:30:00\n",
        "line 3: 'batch' is a step",
        {"--format table": HOUR},
    ),
    "PM on the end only": (
        "start,end\n1:00,2:30 PM\n",
        "line 2.*only some times have AM or PM",
        {"--times literal": 13.5 * HOUR},
    ),
    "PM in one row only": (
        "start,duration (h)\n2026-02-09 1:00pm,1\n2026-02-09 3:00,1\n",
        "line 3.*only some times have AM or PM",
        {"--times literal": 11 * HOUR},
    ),
    "no colon": (
        "start,duration\n0900,90\n1000,30\n",
        "line 2.*'0900'.*time of day",
        {"--times literal": 130},
    ),
    "no colon in the ends": ("start,end\n0900,0930\n", "time of day", {"--times literal": 30}),
    "all day": (
        "Start Date,Start Time,End Date,End Time\n2026-05-20,,2026-05-20,\n"
        "2026-05-21,10:00,2026-05-21,11:00\n",
        "line 2.*may last all day",
        {"--times literal": HOUR},
    ),
    "one whole day": (
        "start,end\n2026-05-20,2026-05-20\n2026-05-22,2026-05-23\n",
        "line 2.*a whole day",
        {"--times literal": DAY},
    ),
    "past noon": ("start,end\n9:00,10:00\n12:30,1:45\n", "line 3.*the afternoon", {"--times literal": HOUR}),
    "stray quotation marks": (
        'JobID,JobName,Start,End\n1,"a,0,5\n2,b",5,9\n',
        "line 2: quotation marks join this line with line 3",
        {"--format sacct": 9},
    ),
    "as wide as SWF": (WIDE, "not the fields of SWF", {"--format swf": 4}),
}


@pytest.mark.parametrize(("content", "cause", "advice"), MENDABLE.values(), ids=MENDABLE)
def test_the_advised_option_mends_the_file(file, content, cause, advice):
    message = refusal(file(content))
    assert re.search(cause, message)
    for flags, length in advice.items():
        assert flags in message
        assert read_trace(file(content), **options_of(flags)).problem.m == length


@pytest.mark.parametrize(("flags", "length"), [("--end 2", 2), ("--duration 2", 3)])
@pytest.mark.parametrize("content", ["a,b\n1,3\n", "1 3\n", "A title\n1;3\n", "# from, until\n1,3\n"])
def test_columns_can_be_given_by_number(file, content, flags, length):
    assert read_trace(file(content), start=1, **options_of(flags)).problem.m == length


def test_a_file_without_known_columns_asks_for_them(file):
    assert re.search("no header.*--start 1 and --end 2", refusal(file("a,b\n1,3\n")))


def test_the_unit_of_the_durations_is_not_that_of_the_starts(file):
    path = file("start,duration\n0,1\n2,1\n")
    assert "the start 0 has no unit. Give it with --unit h" in refusal(path, duration_unit="h")
    assert read_trace(path, duration_unit="h", unit="min").problem.m == HOUR + 120


STAMPS = "start,end\n2024-01-09 09:00,2024-01-09 12:00\n"
TWO_CLOCKS = {
    "day numbers": (STAMPS, "start,end\n45300.375,45300.5\n", "--unit spreadsheet"),
    "one unit": ("start (min),end (min)\n0,30\n", "start,end\n0,30\n", "--unit min"),
    "one offset": (
        STAMPS.replace(":00,", ":00+01:00,")[:-1] + "+01:00\n",
        STAMPS,
        "--timezone Europe/Copenhagen",
    ),
    "unix times": (STAMPS, "start,end\n1704787200,1704798000\n", "--timezone Europe/Copenhagen"),
    "milliseconds": (
        "start,end\n2024-01-09 08:00Z,2024-01-09 11:00Z\n",
        "start,end\n1704787200000,1704798000000\n",
        "--unit ms",
    ),
    "one day, spelt twice": (
        "day,start,end\n01/02/2024,9:00,10:00\n",
        "day,start,end\n1/2/2024,9:00,10:00\n",
        "--dates dmy",
    ),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("one", "other", "flags"), TWO_CLOCKS.values(), ids=TWO_CLOCKS)
def test_the_advised_option_puts_two_files_on_one_clock(file, one, other, flags, order):
    files = [file(one, "a.csv"), file(other, "b.csv")][::order]
    assert re.search(f"one clock.*{flags}", refusal(*files))
    trace, predicted = read_traces(files, **options_of(flags))
    assert predicted.intervals == trace.intervals


@pytest.mark.parametrize("other", ["start,end\n09:00,12:00\n", CLEAN, "day,start,end\nTue,09:00,12:00\n"])
def test_files_that_no_option_puts_on_one_clock(file, other):
    assert "must be on one clock" in refusal(file(STAMPS, "a.csv"), file(other, "b.csv"))


def test_chromosomes_in_only_one_file(file):
    assert "needs a column 'chrom'" in refusal(file("chr1 1 2\nchr2 1 2\n", "a.bed"), file(CLEAN))


CUT = "44102870_12+ {:>7} 2025-05-06T09:00:00 2025-05-06T10:00:00\n"
RULED = "JobID        JobName Start               End\n" + f"{'-' * 12} {'-' * 7} {'-' * 19} {'-' * 19}\n"
BROKEN = {
    "a word": (CLEAN + "7,soon\n", "line 5: cannot read 'soon'"),
    "a spreadsheet's error": (CLEAN + "#DIV/0!,9\n", "line 5: cannot read '#DIV/0!'"),
    "a field too many": (CLEAN + "1,2,3\n", "line 5: expected 2 fields"),
    "a field too few": ("job start end\na 1 2\n3 4\n", "line 3: expected 3 fields"),
    "an open quote": (CLEAN + '"1,2\n', "line 5: a quotation mark"),
    "a cut year": ("start,end\n024-03-01 10:00,024-03-01 11:00\n", "line 2: cannot read '024-03-01"),
    "no duration": ("start,duration\n09:00,1:00:00\n10:00,long\n", "line 3: .*not a duration"),
    "an odd timestamp": ("start,end\n14|03|2025 9:00,14|03|2025 9:30\n", "line 2: .*nor a timestamp"),
    "no timestamp": (STAMPS + "2024-01-09 09:00,soon\n", "line 3: .*not a timestamp"),
    "a foreign month": ("start,end\n14 Okt 2025,15 Okt 2025\n", "Okt is not an English month"),
    "a long month": ("start,end\n003/14/2025,003/15/2025\n", "line 2: cannot read"),
    "no time of day": ("start,end\n09:00,soon\n", "not a time of day"),
    "a zone without a date": ("start,end\n09:00 CET,10:00 EST\n", "cannot be followed by 'CET'"),
    "a date and an hour": ("start,end\n2025-06-16,11:00\n", "cannot read '11:00'"),
    "a late hour": ("start,end\n09:00,25:00\n", "no such time of day"),
    "a cut id": (
        RULED + "".join(map(CUT.format, ["scan", "batch", "solve"])),
        "line 5: the id .* is cut short",
    ),
    "out of line": (RULED + "7 a b 2025-05-06T09:00:00 2025-05-06T10:00:00\n", "line 3: .*under the dashes"),
    "json": ('[{"start": 1, "end": 2}]', "like JSON"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-9], "damaged or incomplete gzip"),
    "a workbook": (b"PK\x03\x04", "workbook"),
    "no rows": ("start,end\n", "no usable job"),
    "a long line": ("x" * (2**20 + 9), "line longer than the limit"),
    "too large": (gzip.compress(b"1,2\n" * 2**20), "unzipped, is larger than the limit"),
}


@pytest.mark.parametrize(("content", "message"), BROKEN.values(), ids=BROKEN)
def test_a_bad_file_is_refused_with_its_place(file, content, message, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 2**21)
    assert re.search(message, refusal(file(content)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "tsv"}, "found no header"),
        ({"format": "swf"}, "a job needs 4 fields"),
        ({"format": "xls"}, "Choose from: swf, table"),
        ({"start": 1, "end": 1}, "both the start and the end"),
        ({"day": "when"}, "no column 'when'"),
        ({"start": 1, "end": 2, "duration": 2}, "not all three"),
        ({"units": "s"}, "Did you mean 'unit'"),
    ],
)
def test_an_option_that_does_not_fit(file, options, message):
    assert message in refusal(file(CLEAN), **options)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (STAMPS, {"timezone": "Mars"}, "unknown timezone 'Mars'"),
        (
            "start,end\n2025-03-30 02:30,2025-03-30 04:00\n",
            {"timezone": "Europe/Berlin"},
            "the clock changes",
        ),
        ("start,end\n1,99999999\n", {"timezone": "UTC", "unit": "spreadsheet"}, "no such date"),
        ("day,start,end\n1,9,11\n2,9,11\n", {"day": "day"}, "the start 9 has no unit"),
    ],
)
def test_an_option_that_leaves_something_open(file, content, options, message):
    assert message in refusal(file(content), **options)


def test_only_one_file_is_standard_input():
    assert "only one file" in refusal("-", "-")

"""Traces that are read, with the intervals that they hold."""

import gzip
import logging
import re
from fractions import Fraction

import pytest

from advgame import read_trace
from advgame.formats.traces.trace import read_traces

CLEAN = "start,end\n10,20\n20,35\n15,40\n"
INTERVALS = ((0, 10), (5, 30), (10, 25))
HOUR = 3600


def swf(*jobs, head=""):
    return head + "".join(
        f"{n} {submit} {wait} {run} 1 -1 -1 1 -1 -1 {status} 1 1 -1 1 -1 -1 -1\n"
        for n, (submit, wait, run, status) in enumerate(jobs, 1)
    )


def in_hours(trace):
    return [(start / HOUR, end / HOUR) for start, end in trace.intervals]


def cases(table):
    return [
        pytest.param(*case if isinstance(case, tuple) else (case,), id=name) for name, case in table.items()
    ]


CORES = " ".join(map(str, range(32)))
SAME_JOBS = {
    "plain": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "title": "Jobs of May\n\n" + CLEAN.upper().replace("\n", "\n\n") + ",\n",
    "quotes": 'name,End Time,Start Time\n"a, b",20,10\n"c ""d""",35,20\né,40,15\n'.encode("cp1252"),
    "decimal commas": "start;end\n10,0;20,0\n20,0;35,0\n15,0;40,0\n",
    "durations": "start,duration\n10,10\n20,15\n15,25\n",
    "ends and durations": "app,end_timestamp,duration\na,20,10\nb,35,15\nc,40,25\n",
    "a remark of two lines": 'start,end,note\n10,20,"one,\ntwo, three, four"\n20,35,\n15,40,\n',
    "parts without a header": re.sub(
        "(?m)^2 ", "1 ", swf((10, 0, 10, 1), (10, 0, 4, 2), (20, 0, 15, 1), (15, 0, 25, 1))
    ),
    "durations in seconds": "start,duration (s)\n10,10\n20,15\n15,25\n",
    "run beside wait": "start,wait,run\n10,0,10\n20,0,15\n15,0,25\n",
    "run beside a duration": "run,start,duration\n1,10,10\n2,20,15\n3,15,25\n",
    "places": "from,to,start,end\nOslo,Bonn,10,20\nBonn,Rome,20,35\nRome,Oslo,15,40\n",
    "markdown": "| start | end |\n|---|---|\n| 10 | 20 |\n| 20 | 35 |\n| 15 | 40 |\n",
    "totals": "job,start,end\na,10,20\nb,20,35\nc,15,40\nTotal,45,95\n",
    "hash rows": "room,start,end\n#1,10,20\n# a remark\n#2,20,35\nHall,15,40\n",
    "ruled": "Job  Start Time  End Time\n---  ----------  --------\né    10          20\n"
    "b    20          35\nlonger  15  40\n",
    "a list of cores": "id,starting_time,finish_time,cores\n"
    f"0,10,20,{CORES}\n1,20,35,{CORES}\n2,15,40,{CORES}\n",
    "one day": "date,start,end\n2025-06-16,10,20\n2025-06-16,20,35\n2025-06-16,15,40\n",
    "unix times beside days": "day,start,end\n1,1700000010,1700000020\n2,1700000020,1700000035\n"
    "3,1700000015,1700000040\n",
    "unix times and elapsed": "start,elapsed\n1700000010,0:00:10\n1700000020,0:00:15\n1700000015,0:00:25\n",
    "offsets": "start,end\n2024-03-31T01:59:50+01:00,2024-03-31T03:00:00+02:00\n"
    "2024-03-31T01:00:00Z,2024-03-31T01:00:15Z\n2024-03-31 00:59:55Z,2024-03-31 01:00:20Z\n",
    "swf": swf((0, 10, 10, 1), (20, -1, 15, 0), (3, 12, 25, 5), head="; Version: 2.2\n"),
    "swf with a title": swf((10, 0, 10, 1), (20, 0, 15, 1), (15, 0, 25, 1), head="My log\n"),
    "preemption": swf(
        (10, 0, 10, 1),
        (10, 0, 4, 2),
        (16, 0, 4, 3),
        (20, 0, 15, 1),
        (15, 0, 25, 1),
        head="; Preemption: Double\n",
    ),
}


@pytest.mark.parametrize("content", cases(SAME_JOBS))
def test_a_file_however_it_was_saved(file, content):
    assert read_trace(file(content)).intervals == INTERVALS


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("20250314T090000Z", "20250314T100000Z"),
        ("20250314095900", "20250314105900"),
        ("Fri Mar 14 09:00:00 2025", "Fri Mar 14 10:00:00 2025"),
        ("Tue Mar  4 09:00:00 CET 2025", "Tue Mar  4 09:00:00 UTC 2025"),
        ("2025-03-30 01:30 CET", "2025-03-30 03:30 CEST"),
        ("14th March 2025 11am", "14th March 2025 12pm"),
        ("Fri 14/03/2025 23:00", "Fri 14/03/2025 24:00"),
        ("2025-03-14 23:00", "2025-03-14 24:00"),
        ("2025-03-14 09:00", "10:00"),
        ("09:00", "2025-03-14 10:00"),
    ],
)
def test_an_hour_however_it_is_spelt(file, start, end):
    assert in_hours(read_trace(file(f"start,end\n{start},{end}\n"))) == [(0, 1)]


TWO_DAYS = {
    "a date for both": "Exam,Date,Start Time,End Time\nA,2025-06-16,09:00,11:00\nB,2025-06-17,10:00,12:00\n",
    "a date and a duration": "Day,Start,Duration (min)\n2025-06-16,09:00,120\n2025-06-17,10:00,120\n",
    "a start date only": "Start Date,Start Time,End Time\n2025-06-16,09:00,11:00\n2025-06-17,10:00,12:00\n",
    "an end date only": "Start Time,End Date,End Time\n09:00,2025-06-16,11:00\n10:00,2025-06-17,12:00\n",
    "two dates": "Start Date,Start,End Date,End\n2025-06-16,9:00,2025-06-16,11:00\n"
    "2025-06-17,10:00,2025-06-17,12:00\n",
    "dates and unnamed times": "Start,Time,End,Time\n2025-06-16,9:00,2025-06-16,11:00\n"
    "2025-06-17,10:00,2025-06-17,12:00\n",
    "weekdays": "Day,Start,End\nMon,09:00,11:00\nTuesday,10:00,12:00\n",
    "a start day": "Start Day,Start Time,End Time\nMon,09:00,11:00\nTue,10:00,12:00\n",
    "numbered days": "day,start,end\n1,09:00,11:00\n2,10:00,12:00\n",
    "weekday and date": "Day,Exam date,From,To\nMon,16 June 2025,9am,11am\nTue,17 June 2025,10 AM,12 PM\n",
    "dates at midnight": "Date;Start;End\n2025-06-16 00:00:00;09:00;11:00\n2025-06-17 00:00:00;10:00;12:00\n",
    "compact dates": "date,start,end\n20250630,09:00,11:00\n20250701,10:00,12:00\n",
    "a date of booking too": "Booked,Datum,Start,End\n2025-01-02,16.06.2025,09:00,11:00\n"
    "2025-01-01,17.06.2025,10:00,12:00\n",
}


@pytest.mark.parametrize("content", cases(TWO_DAYS))
def test_the_day_belongs_to_both_times(file, content):
    assert in_hours(read_trace(file(content))) == [(0, 2), (25, 27)]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (TWO_DAYS["two dates"], {"start": "Start", "end": "End"}),
        ("2025-06-16,09:00,11:00\n2025-06-17,10:00,12:00\n", {"start": 2, "end": 3}),
        ("2025-06-16 09:00 2025-06-16 11:00\n2025-06-17 10:00 2025-06-17 12:00\n", {"start": 1, "end": 3}),
        ("2025-06-16 09:00 2025-06-16 11:00\n2025-06-17 10:00 2025-06-17 12:00\n", {"start": 2, "end": 4}),
    ],
)
def test_chosen_columns_keep_their_day(file, content, columns):
    assert in_hours(read_trace(file(content), **columns)) == [(0, 2), (25, 27)]


@pytest.mark.parametrize(
    ("first", "second"), [("01/02/2025", "01/02/2025"), ("Mandag", "Mandag"), ("Mon", "")]
)
def test_a_single_day_need_not_be_readable(file, first, second):
    trace = read_trace(file(f"day,start,end\n{first},09:00,11:00\n{second},10:00,12:00\n"))
    assert in_hours(trace) == [(0, 2), (1, 3)]


@pytest.mark.parametrize("name", ["Candidate", "Holiday", "All day", "Days", "Year", "Tag"])
@pytest.mark.parametrize("times", [("09:00,11:00", "10:00,12:00"), ("0,7200", "3600,10800")])
def test_columns_that_only_sound_like_days(file, name, times):
    trace = read_trace(file(f"{name},start,end\n1,{times[0]}\n2,{times[1]}\n"))
    assert in_hours(trace) == [(0, 2), (1, 3)]


@pytest.mark.parametrize(("zone", "hours"), [(None, 8), ("Europe/Berlin", 7)])
def test_a_night_runs_past_midnight(file, zone, hours):
    trace = read_trace(
        file("date,start,end\n2025-03-29,22:00,06:00\n2025-04-02,11:00,09:00\n"),
        timezone=zone,
        times="literal",
    )
    assert in_hours(trace) == [(0, hours)]
    assert "past midnight (line 2)" in trace.warnings[0]
    assert "ending before the start (line 3)" in trace.warnings[1]


def listing(*rows, names=("JobID", "JobName")):
    """A fixed-width listing, padded by bytes. Each row ends in its first and its last hour."""
    lines = [f"{names[0]:<12} {names[1]:>10} {'Start':>19} {'End':>19} "]
    lines.append(" ".join("-" * width for width in (12, 10, 19, 19)) + " ")
    for job, name, start, end in rows:
        padded = name.encode().rjust(10).decode()
        lines.append(f"{job:<12} {padded} 2025-05-06T{start:02}:00:00 2025-05-06T{end:02}:00:00 ")
    return "\n".join(lines) + "\n"


def around(job, step, next_job, step_name="batch"):
    return [(job, "scan", 9, 12), (step, step_name, 10, 11), (next_job, "müll", 12, 13)]


UNNAMED = (
    '7|say "a|2025-05-06T09:00:00|2025-05-06T12:00:00\n7.0|b|2025-05-06T10:00:00|2025-05-06T11:00:00\n'
    "8|c|2025-05-06T12:00:00|2025-05-06T13:00:00\n"
)
LISTINGS = {
    "whole ids": (listing(*around("7", "7.batch", "8")), {}),
    "cut after the point": (listing(*around("4410287_12", "4410287_12.+", "4410287_13", "solve")), {}),
    "cut at the point": (listing(*around("4410287_123", "4410287_123+", "4410287_124", "solve")), {}),
    "cut before the point": (listing(*around("4410287_1234", "4410287_123+", "4410287_1235", "solve")), {}),
    "the job's is cut too": (listing(*around("44102870_12+", "44102870_12+", "44102870_13+")), {}),
    "cut ids of jobs only": (listing(("44102870_12+", "scan", 9, 12), ("44102870_12+", "scan", 12, 13)), {}),
    "a step has no user": (listing(*around(*["44102870_12+"] * 3, ""), names=("JobID", "User")), {}),
    "no ids": (listing(*around("ann", "", "bob"), names=("User", "JobName")), {}),
    "parsable": ("JobID|JobName|Start|End\n" + UNNAMED, {}),
    "commas": (
        "JobID,JobName,Start,End\n" + UNNAMED.replace("|", ",").replace("c,", 'c",'),
        {"format": "sacct"},
    ),
    "no header": (UNNAMED, {"start": 3, "end": 4}),
    "no header, with spaces": (
        listing(*around("7", "7.batch", "8")).split("\n", 2)[2],
        {"start": 3, "end": 4},
    ),
}


@pytest.mark.parametrize(("content", "options"), cases(LISTINGS))
def test_the_steps_of_a_job_are_no_jobs(file, content, options):
    assert in_hours(read_trace(file(content), **options)) == [(0, 3), (3, 4)]


PEAKS = "chr1\t10\t50\nchr2\t20\t40\nchr1\t50\t90\n"


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("peaks.bed", PEAKS, {}),
        ("peaks.bed", PEAKS.replace("chr", ""), {}),
        ("peaks.bed", 'track name=demo description="some peaks"\n' + PEAKS, {"start": 2, "end": 3}),
        ("peaks.txt", PEAKS, {"start": 2, "end": 3}),
        ("peaks.txt", PEAKS, {"format": "bed"}),
        ("peaks.txt", "#chrom\tchromStart\tchromEnd\n" + PEAKS, {}),
        ("peaks.csv", "chr,start,end\n1,10,50\n2,20,40\n1,50,90\n", {}),
    ],
)
def test_chromosomes_are_laid_end_to_end(file, name, content, options):
    assert read_trace(file(content, name), **options).intervals == ((0, 40), (40, 80), (80, 100))


def test_a_prediction_shares_the_layout_of_the_chromosomes(file):
    _, predicted = read_traces([file(PEAKS, "a.bed"), file("chr2\t20\t40\n", "b.bed")])
    assert predicted.intervals == ((80, 100),)


def test_fractions_are_scaled_exactly_and_two_files_share_a_path(file):
    jobs = file(swf((0, 0, 1.4, 1), (1.3, 0, 1, 1)), "a.swf")
    trace, predicted = read_traces([jobs, file("start,end\n-1,0.25\n")])
    assert trace.intervals == ((20, 48), (46, 66))
    assert predicted.intervals == ((0, 25),)
    assert trace.scale == 20
    assert trace.longest == Fraction(7, 5)


@pytest.mark.parametrize(
    ("trace", "prediction"),
    [
        ("start,end\n2023-11-14T22:13:20Z,2023-11-14T22:14:20Z\n", "start,end\n1700000000,1700000060\n"),
        ("start (min),end (min)\n1,2\n", "start (s),end (s)\n60,120\n"),
        (
            swf((60, 0, 5, 1), head="; UnixStartTime: 1000\n"),
            swf((0, 0, 5, 1), head="; UnixStartTime: 1060\n"),
        ),
        ("date,start,end\n2025-06-16,09:00,11:00\n", "start,end\n2025-06-16 09:00,2025-06-16 11:00\n"),
    ],
)
def test_two_spellings_of_one_clock_agree(file, trace, prediction):
    jobs, predicted = read_traces([file(trace, "a.txt"), file(prediction, "b.txt")])
    assert predicted.intervals == jobs.intervals


def test_files_that_cover_different_times_get_a_warning(file, caplog):
    read_traces([file(CLEAN, "a.csv"), file("start,end\n900,950\n", "b.csv")])
    assert "cover different times" in caplog.text


def test_a_long_swf_file_is_read_like_a_short_one(file):
    trace = read_trace(file(swf(*[(n, 1, 2, 1) for n in range(5000)], (0, 0, 0, 1))))
    assert trace.intervals == tuple((n, n + 2) for n in range(5000))
    assert trace.skipped == 1


def test_skipped_and_merged_rows_are_reported(file):
    trace = read_trace(file(swf((0, 0, 5, 1), (1, 0, 0, 1), (2, -7, 3, 1), (0, 0, 5, 1)), "log.swf"))
    skipped, merged = trace.warnings
    assert trace.intervals == ((0, 5),)
    assert trace.skipped == 2
    assert skipped.endswith("1 without a positive run time (line 2); 1 with a negative wait (line 3)")
    assert "1 row merged" in merged


@pytest.mark.parametrize("row", ["-,-", "#3,4", "start,end", "5,", "5,5", "9,2", "Total,95", "NA,NA"])
def test_no_row_is_passed_over_in_silence(file, row):
    trace = read_trace(file(f"{CLEAN}{row}\n"))
    assert trace.intervals == INTERVALS
    assert "(line 5)" in trace.warnings[0]


def test_a_first_row_without_a_start_is_no_header(file):
    trace = read_trace(file("None,5\n10,20\n"), start=1, end=2)
    assert trace.skipped == 1


def test_what_was_understood_is_logged_below_the_level_of_a_warning(file, caplog):
    path = file("Day,Start,Duration (min)\n# a remark\n2025-06-16,09:00,120\n")
    with caplog.at_level(logging.INFO, logger="advgame"):
        read_trace(path)
    line = (
        f"read {path} as CSV: start 'Start' (column 2), duration 'Duration (min)' (column 3), "
        "day 'Day' (column 1); timestamps without a zone, durations in the unit min, counted in seconds; "
        "1 usable row, 0 skipped, 1 other line, 1 interval"
    )
    assert caplog.record_tuples == [("advgame", logging.INFO, line)]


@pytest.mark.parametrize(
    ("name", "intervals", "opt", "skipped"),
    [
        ("wait-counts.swf", 2, 2, 0),
        ("tabs-crlf.swf", 2, 2, 0),
        ("unusable-jobs.swf", 2, 2, 3),
        ("negative-wait.swf", 1, 1, 1),
        ("requeued.swf", 2, 2, 0),
        ("preempted.swf", 1, 1, 0),
        ("fractional.swf", 2, 1, 0),
        ("touching.csv", 2, 2, 0),
        ("duration.csv", 3, 2, 0),
        ("quoted-name.csv", 2, 2, 0),
        ("sacct.txt", 2, 2, 2),
        ("clock-change.csv", 2, 2, 0),
    ],
)
def test_the_awkward_inputs(shared, name, intervals, opt, skipped):
    trace = read_trace(shared(f"inputs/{name}"))
    assert len(trace.intervals) == intervals
    assert trace.problem.opt(trace.intervals) == opt
    assert trace.skipped == skipped


@pytest.mark.parametrize(
    ("content", "intervals", "warning"),
    [
        (swf((0, 0, 5, 2), (0, 9, 5, 3)), ((0, 5), (9, 14)), "without a summary line"),
        ("start,duration\n0,1:00:00\n3600,0:01:00\n", ((0, 3600), (3600, 3660)), "count as seconds"),
    ],
)
def test_what_the_values_settle_is_read_with_a_warning(file, content, intervals, warning):
    trace = read_trace(file(content))
    assert trace.intervals == intervals
    assert warning in " ".join(trace.warnings)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (",0,1\n0,10,20\n1,20,35\n2,15,40\n", {"start": 2, "end": 3}),
        ("10,20\n15,35\n25,40\n", {"duration": 1, "end": 2}),
        ("start,took,left\n0,10,20\n0,15,35\n0,25,40\n", {"duration": "took", "end": "left"}),
    ],
)
def test_any_two_columns_can_be_chosen(file, content, columns):
    assert read_trace(file(content), **columns).intervals == INTERVALS


def test_parts_are_found_in_a_long_swf_file(file):
    jobs = swf(*[(n, 0, 1, 1) for n in range(5000)])
    assert len(read_trace(file(jobs + swf((0, 0, 9, 3)))).intervals) == 5000

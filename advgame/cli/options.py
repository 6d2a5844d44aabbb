"""The options that several commands share."""

from typing import Annotated

from typer import Argument, Option

CheckedAlgorithms = Annotated[
    str,
    Argument(
        metavar="ALGORITHM",
        help="A name from `advgame list`, file.py:Class, a grid such as name:alpha=0|1/2|1, or a folder.",
    ),
]
AdversarySpec = Annotated[
    str, Argument(metavar="ADVERSARY", help="A name from `advgame list`, or file.py:Class.")
]
TraceFile = Annotated[
    str,
    Argument(metavar="TRACE", help="SWF, CSV, TSV, BED or sacct, gzipped or not; - for standard input."),
]

Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
On = Annotated[str, Option(metavar="PROBLEM", help="Such as path:5, star:6 or path:5,revocable=true.")]
OnEach = Annotated[
    str, Option(metavar="PROBLEM", help="Such as path:5 or star:6,revocable=true; or a range, as path:1..6.")
]
Claim = Annotated[str, Option(metavar="TEXT", help="Such as 'ALG >= OPT - eta'.")]
Least = Annotated[
    str | None, Option(metavar="NAME", help="Find the least value of this constant, as c in 'OPT - c*eta'.")
]
Seed = Annotated[int, Option(metavar="N", help="The seed of all randomness.")]
Error = Annotated[
    str | None, Option(metavar="MEASURE", help="Another error measure than eta: a name, or file.py:function.")
]
Timeout = Annotated[
    float, Option(metavar="SECONDS", help="After this the verdict is unknown; inf for no limit.")
]
Workers = Annotated[int | None, Option(metavar="N", help="How many processes; by default one for each core.")]
SaveVerdict = Annotated[
    str | None,
    Option(metavar="FILE", help="Save the counterexample or certificate, or else a record, for replay."),
]
Draw = Annotated[str | None, Option(metavar="FILE", help="Save a picture, as .pdf, .png or .svg.")]
Title = Annotated[str | None, Option(metavar="TEXT", help="The title of the picture; '' for none.")]
Size = Annotated[
    str | None, Option(metavar="WxH", help="The size of the picture: 3.3x2.4 in inches, or 8cmx6cm.")
]
Width = Annotated[str | None, Option(metavar="CM", help="The width that the case tree must fit.")]
Dot = Annotated[str | None, Option(metavar="FILE", help="Save the case tree for Graphviz.")]
Tikz = Annotated[
    str | None, Option(metavar="FILE", help="Save the case tree as a standalone LaTeX document.")
]
Moves = Annotated[bool, Option("--moves", help="List every move, even of a long game.")]

Prediction = Annotated[
    str | None, Option(metavar="REQUESTS", help="Only this one, as in '(0,2),(1,3)'; or perfect, or none.")
]
Among = Annotated[
    str | None, Option(metavar="REQUESTS", help="Only these requests can be predicted or arrive.")
]
MaxRequests = Annotated[int | None, Option(metavar="N", help="Only inputs of at most so many requests.")]
MaxPredicted = Annotated[
    int | None, Option(metavar="N", help="Only predictions of at most so many requests.")
]

Algorithms = Annotated[
    list[str] | None,
    Option(
        metavar="SPEC", help="A player, a grid such as name:p=1..3,c=2|4, or a folder. Repeat it for more."
    ),
]
Out = Annotated[str | None, Option(metavar="DIR", help="The folder for results and the report.")]
OutForTable = Annotated[
    str | None, Option(metavar="DIR", help="The folder for results.csv, a LaTeX table and the report.")
]
NoReport = Annotated[bool, Option("--no-report", help="Write no report.html.")]
GameTimeout = Annotated[float, Option(metavar="SECONDS", help="The limit for one game.")]
Memory = Annotated[int, Option(metavar="MIB", help="The limit for one worker.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler.")]

Format = Annotated[
    str | None,
    Option(
        "--format", metavar="swf|table|csv|tsv|sacct|bed", help="The kind of trace, if it is not recognised."
    ),
]
Start = Annotated[str | None, Option(metavar="COLUMN", help="The column of start times.")]
End = Annotated[str | None, Option(metavar="COLUMN", help="The column of end times.")]
Duration = Annotated[str | None, Option(metavar="COLUMN", help="The column of durations.")]
DurationUnit = Annotated[str | None, Option(metavar="ns|us|ms|s|min|h|d", help="The unit of durations.")]
Unit = Annotated[
    str | None,
    Option(metavar="ns|us|ms|s|min|h|d|unix|spreadsheet", help="The unit of times that are plain numbers."),
]
Day = Annotated[str | None, Option(metavar="COLUMN|ignore", help="The column with the day of each time.")]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")]
Dates = Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order of day, month and year.")]
Times = Annotated[str | None, Option(metavar="literal", help="Take doubtful times as they are written.")]
Timezone = Annotated[
    str | None, Option(metavar="ZONE", help="Of timestamps without an offset, such as Europe/Berlin.")
]

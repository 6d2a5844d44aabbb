"""The one table of commands and options. The flags and the keys of a scenario both come from it.

``advgame --help`` loads this module, so it names functions, and does not import them.
"""

from __future__ import annotations

import enum
import pkgutil
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..util import limits


class Value(enum.Enum):
    """What a key takes, in the words of an error message."""

    TEXT = "text"
    WHOLE = "a whole number"
    NUMBER = "a number"
    NUMBERS = "a number, or for a range a list of numbers"
    FLAG = "true or false"
    TEXTS = "text or a list of texts"
    REQUESTS = "text or a list"
    PREDICTION = "text, a list or a whole number"

    def admits(self, value: object) -> bool:
        if self is Value.TEXTS and isinstance(value, list):
            return bool(value) and all(isinstance(item, str) for item in value)
        return type(value) in _TYPES[self]


_TYPES: dict[Value, tuple[type, ...]] = {
    Value.TEXT: (str,),
    Value.WHOLE: (int,),
    Value.NUMBER: (int, float, str),
    Value.NUMBERS: (int, float, str, list),
    Value.FLAG: (bool,),
    Value.TEXTS: (str,),
    Value.REQUESTS: (str, list),
    Value.PREDICTION: (str, list, int),
}


class Option(NamedTuple):
    """An option that is left out is not passed on, unless it has a ``default``. Without help it is hidden."""

    name: str
    metavar: str
    help: str
    takes: Value = Value.TEXT
    default: Any = None

    def saying(self, help: str) -> Option:
        return self._replace(help=help)


def _flag(name: str, help: str) -> Option:
    return Option(name, "", help, Value.FLAG)


def _count(name: str, help: str, default: int | None = None) -> Option:
    return Option(name, "N", help, Value.WHOLE, default)


class Command(NamedTuple):
    """A verb of the command line. If it has ``keys``, it is also a table of a scenario.

    Attributes:
        function: The library's function, which is given the options that it names.
        arguments: They go by position. One whose ``metavar`` is in brackets may be left out.
        required: The options that must be given.
        options: The other options.
        flags: The options that only the command line has.
        keys: The keys that only a scenario has.
        over_ranges: Whether it takes several players and problems at once.
    """

    name: str
    summary: str
    function: str
    arguments: tuple[Option, ...] = ()
    required: tuple[Option, ...] = ()
    options: tuple[Option, ...] = ()
    flags: tuple[Option, ...] = ()
    keys: Mapping[str, Value] | None = None
    over_ranges: bool = False

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = pkgutil.resolve_name(self.function)
        return function

    @property
    def all_keys(self) -> dict[str, Value]:
        options = (*self.arguments, *self.required, *self.options)
        return {option.name: option.takes for option in options} | dict(self.keys or {})

    @property
    def needed(self) -> list[str]:
        arguments = [argument for argument in self.arguments if not argument.metavar.startswith("[")]
        return [option.name for option in (*arguments, *self.required)]


# What is asked

_A_PLAYER = "A name from `advgame list`, file.py:Class"
_ALGORITHM = Option("algorithm", "ALGORITHM", f"{_A_PLAYER}, a grid such as name:alpha=0|1/2|1, or a folder.")
_ADVERSARY = Option("adversary", "ADVERSARY", "A name from `advgame list`, or file.py:Class.")
_ALGORITHMS = Option(
    "algorithm",
    "SPEC",
    "A player, a grid such as name:p=1..3,c=2|4, or a folder. Repeat it for more.",
    Value.TEXTS,
)
_ON = Option("on", "PROBLEM", "Such as path:5, star:6 or path:5,revocable=true.")
_ON_EACH = _ON.saying("Such as path:5 or star:6,revocable=true; or a range, as path:1..6.")
_CLAIM = Option("claim", "TEXT", "Such as 'ALG >= OPT - eta'.")
_LEAST = Option("least", "NAME", "Find the least value of this constant, as c in 'OPT - c*eta'.")
_FOR_ALL = Option(
    "for_all",
    "RANGE",
    "Cover every real value of a parameter, as in '0 < lam <= 1'. Repeat it for more.",
    Value.TEXTS,
)
_ERROR = Option("error", "MEASURE", "Another error measure than eta: a name, or file.py:function.")
_OWN_ERROR = _ERROR.saying("Your own error measure, if the file was made with one.")
_SEED = _count("seed", "The seed of all randomness.", 0)

# The scope

_PREDICTION = Option(
    "prediction", "REQUESTS", "Only this one, as in '(0,2),(1,3)'; or perfect, or none.", Value.PREDICTION
)
_MAX_REQUESTS = _count("max_requests", "Only inputs of at most so many requests.")
_MAX_PREDICTED = _count("max_predicted", "Only predictions of at most so many requests.")
_AMONG = Option("among", "REQUESTS", "Only these requests can be predicted or arrive.", Value.REQUESTS)
_SCOPE = (_PREDICTION, _MAX_REQUESTS, _MAX_PREDICTED, _AMONG)

# Limits

_TIMEOUT = Option(
    "timeout",
    "SECONDS",
    "After this the verdict is unknown; inf for no limit.",
    Value.NUMBER,
    limits.DEFAULT_TIMEOUT,
)
_WORKERS = _count("workers", "How many processes; by default one for each core.")
_SCHEDULER = Option("scheduler", "ADDRESS", "Run on this dask.distributed scheduler.")
_GAME_LIMITS = (
    _WORKERS,
    Option("timeout", "SECONDS", "The limit for one game.", Value.NUMBER, limits.GAME_SECONDS),
    Option("memory", "MIB", "The limit for one worker.", Value.WHOLE, limits.MEMORY_MB),
    _SCHEDULER,
)

# Files and output

_SAVE = Option("save", "FILE", "Save the counterexample or certificate, or else a record, for replay.")
_OUT = Option("out", "DIR", "The folder for results and the report.")
_OUT_FOR_TABLE = _OUT.saying("The folder for results.csv, a LaTeX table and the report.")
_NO_REPORT = _flag("no_report", "Write no report.html.")
_MOVES = _flag("moves", "List every move, even of a long game.")
JSON = _flag("json", "Print one JSON object, and nothing else.")
_PICTURE = (
    Option("draw", "FILE", "Save a picture, as .pdf, .png or .svg."),
    Option("title", "TEXT", "The title of the picture; '' for none."),
    Option("size", "WxH", "The size of the picture: 3.3x2.4 in inches, or 8cmx6cm."),
)
_TREE = (
    Option("dot", "FILE", "Save the case tree for Graphviz."),
    Option("tikz", "FILE", "Save the case tree as LaTeX, which a paper can input."),
    Option("width", "CM", "The width that the case tree must fit.", Value.NUMBER),
)

# Traces

_TRACE = Option("trace", "TRACE", "SWF, CSV, TSV, BED or sacct, gzipped or not; - for standard input.")
READING = (
    Option("format", "swf|table|csv|tsv|sacct|bed", "The kind of trace, if it is not recognised."),
    Option("start", "COLUMN", "The column of start times."),
    Option("end", "COLUMN", "The column of end times."),
    Option("duration", "COLUMN", "The column of durations."),
    Option("duration_unit", "ns|us|ms|s|min|h|d", "The unit of durations."),
    Option("unit", "ns|us|ms|s|min|h|d|unix|spreadsheet", "The unit of times that are plain numbers."),
    Option("day", "COLUMN|ignore", "The column with the day of each time."),
    Option("decimal", "point|comma", "The decimal mark."),
    Option("dates", "dmy|mdy|ymd", "The order of day, month and year."),
    Option("timezone", "ZONE", "Of timestamps without an offset, such as Europe/Berlin."),
    Option("times", "literal", "Take doubtful times as they are written."),
)

# What a scenario expects

_NAMED = {"name": Value.TEXT}
_CHECK = _NAMED | {"expect": Value.TEXT}
_RATIO = _CHECK | dict.fromkeys(("ratio", "asymptotic_ratio", "additive"), Value.NUMBER)

_START = (
    Command(
        "list",
        "List the algorithms, adversaries, problems, error measures and scenarios.",
        "advgame.commands.catalogue:catalogue",
    ),
    Command(
        "run",
        "Run a scenario: a tournament, checks and sweeps.",
        "advgame:run_scenario",
        arguments=(
            Option("scenario", "SCENARIO", "A TOML file, or a name from `advgame list`, such as paper."),
        ),
        options=(_OUT, _WORKERS, _SCHEDULER),
        flags=(_NO_REPORT, _flag("details", "Print every table, and each scope in full.")),
    ),
)

_PLAY = (
    Command(
        "play",
        "Play one game, and show it move by move. Either side may be human.",
        "advgame:play",
        arguments=(
            _ALGORITHM.saying(f"{_A_PLAYER}, or human."),
            _ADVERSARY.saying(f"{_A_PLAYER}, or human."),
        ),
        options=(
            _ON.saying("The problem of a human adversary, such as path:6."),
            _PREDICTION.saying("The prediction of a human adversary, as in '(0,2),(1,3)'."),
            _CLAIM.saying("The bound to which a game with a human is held."),
            _SEED,
            _ERROR,
            _SAVE.saying("Save the transcript, for replay."),
            *_PICTURE,
        ),
        flags=(_MOVES,),
    ),
    Command(
        "opt",
        "Compute OPT of a trace, and eta against a prediction.",
        "advgame.commands.traces:score_trace",
        arguments=(_TRACE,),
        options=(
            Option("prediction", "TRACE", "A second trace, to compute eta against."),
            _flag("certify", "Have Z3 confirm the values."),
            _TIMEOUT,
            *READING,
        ),
    ),
)

_CHECK_A_PLAYER = (
    Command(
        "verify",
        "Check a claim on every prediction, input and order.",
        "advgame:verify",
        arguments=(_ALGORITHM,),
        required=(_ON_EACH, _CLAIM),
        options=(
            _LEAST,
            _FOR_ALL,
            *_SCOPE,
            _count("intervals", "With --on path: any N intervals, on a path of any length."),
            Option(
                "method",
                "auto|code|model|search",
                "Run the code, use its Z3 model, or search locally.",
                default="auto",
            ),
            _SEED,
            _count("tries", "How many games a local search plays.", limits.SEARCH_TRIES),
            Option(
                "start_from",
                "FILE",
                "A saved counterexample for the search to start from. Repeat it for more.",
                Value.TEXTS,
            ),
            _ERROR,
            _TIMEOUT,
            _WORKERS,
            _SAVE,
            *_PICTURE,
            Option("smtlib", "FILE", "Save the Z3 model and the claim as SMT-LIB."),
            _OUT_FOR_TABLE,
        ),
        flags=(_NO_REPORT,),
        keys=_CHECK,
        over_ranges=True,
    ),
    Command(
        "prove",
        "Prove or refute a linear claim for a plan rule, on paths of every length.",
        "advgame:prove",
        arguments=(_ALGORITHM.saying("rule:TEXT, a name, file.py:Class, a grid, or a folder."),),
        required=(_CLAIM,),
        options=(
            _LEAST,
            _ERROR.saying("Proofs are for eta only."),
            _TIMEOUT,
            _SAVE,
            *_PICTURE,
            Option("smtlib", "FILE", "Save the proof as SMT-LIB, for Z3 to confirm."),
            _OUT_FOR_TABLE,
        ),
        flags=(_NO_REPORT, _ON.saying("")),  # --on is there only to be refused with the reason
        keys=_CHECK,
        over_ranges=True,
    ),
    Command(
        "worst",
        "Find the exact strict ratio of an algorithm, overall and for each eta.",
        "advgame:worst_case",
        arguments=(_ALGORITHM,),
        required=(_ON_EACH,),
        options=(_FOR_ALL, *_SCOPE, _ERROR, _TIMEOUT, _WORKERS, *_PICTURE, _OUT_FOR_TABLE),
        flags=(_NO_REPORT,),
        keys=_RATIO | {"ratio": Value.NUMBERS},
        over_ranges=True,
    ),
    Command(
        "forces",
        "Check that an adversary forces a claim on every algorithm.",
        "advgame:forces",
        arguments=(_ADVERSARY.saying(f"{_A_PLAYER}, a grid such as phases:c=2..5, or a folder."),),
        required=(_CLAIM,),
        options=(
            _FOR_ALL,
            _flag("trusting", "Only algorithms that accept exactly an optimal plan."),
            _flag("randomized", "Randomized algorithms too: judge an oblivious adversary on average."),
            Option("copies", "any", "For every number of copies of the adversary, side by side."),
            _ERROR,
            _TIMEOUT,
            _SAVE,
            *_TREE,
            _OUT_FOR_TABLE,
        ),
        flags=(_NO_REPORT,),
        keys=_CHECK,
        over_ranges=True,
    ),
)

_STUDY_A_PROBLEM = (
    Command(
        "solve",
        "Decide whether any deterministic algorithm can guarantee a claim.",
        "advgame:solve",
        required=(_ON_EACH,),
        options=(
            _CLAIM,
            _PREDICTION.saying("Only this one, as in '(0,2),(1,3)'; or none."),
            _MAX_REQUESTS,
            _MAX_PREDICTED,
            _flag("fewest_cases", "Find the shortest proof; --save writes it as .py or .tex."),
            _ERROR,
            _TIMEOUT,
            _WORKERS,
            _SAVE,
            *_TREE,
            _OUT_FOR_TABLE,
        ),
        flags=(
            _NO_REPORT,
            _flag("best_constant", "In place of a claim: the least c with ALG >= OPT - c*eta."),
            _flag("best_ratio", "In place of a claim: the best deterministic ratio ALG / OPT."),
        ),
        keys=_RATIO | {"ratio": Value.NUMBERS},
        over_ranges=True,
    ),
    Command(
        "frontier",
        "Find the best ratio, and consistency against robustness, of randomized algorithms.",
        "advgame.commands.checks:marked_frontier",
        arguments=(
            Option(
                "adversary",
                "[ADVERSARY]",
                "An oblivious one, such as dyadic:m=64: the prefixes of its sequence.",
            ),
        ),
        options=(
            _ON.saying("In its place: all inputs of a tiny problem."),
            Option("sequence", "REQUESTS", "With --on: only the prefixes of this sequence.", Value.REQUESTS),
            _PREDICTION.saying("With --on: the prediction, as in '(0,1),(1,2)'."),
            _MAX_REQUESTS,
            _flag("deterministic", "Only algorithms without coins, which give a staircase."),
            _ALGORITHMS.saying("Mark these; by default robust-trust, where it fits."),
            _SEED,
            _TIMEOUT,
            *_PICTURE,
            _OUT.saying("Save the plot there as PDF, PNG and SVG."),
        ),
        keys=_CHECK | {"ratio": Value.NUMBER, "curve": Value.REQUESTS},
    ),
    Command(
        "measure",
        "Check that an error measure is monotone, Lipschitz and Lipschitz-complete.",
        "advgame.commands.checks:measure_laws",
        arguments=(
            Option("error", "[MEASURE]", "A name from `advgame list`, or file.py:function; by default eta."),
        ),
        required=(_ON,),
        options=(_TIMEOUT,),
        keys=_CHECK,
    ),
    Command(
        "check-opt",
        "Compare the fast OPT with Z3 on every instance of a small problem.",
        "advgame:check_opt",
        required=(_ON,),
        options=(_TIMEOUT,),
        keys=_CHECK,
    ),
)

_EXPERIMENTS = (
    Command(
        "tournament",
        "Play every algorithm against every adversary. The same command resumes.",
        "advgame:tournament",
        required=(_ALGORITHMS,),
        options=(
            _ALGORITHMS._replace(name="adversary"),
            _count("repetitions", "How many games each pair plays.", 1),
            _SEED,
            _count(
                "outcomes",
                "Exact expectations for coins with at most so many outcomes.",
                limits.EXACT_OUTCOMES,
            ),
            _ERROR,
            _CLAIM.saying("Grade each algorithm by this claim first; it needs --on."),
            _ON.saying("The problem to grade on, such as path:5."),
            _MAX_REQUESTS.saying("Grade only on inputs of at most so many requests."),
            Option(
                "check_timeout",
                "SECONDS",
                "The limit for grading one algorithm: --timeout, but at least 60.",
                Value.NUMBER,
            ),
            _count(
                "give_up_after",
                "Skip a player's games after so many time-outs in a row; 0 for never.",
                limits.GIVE_UP_AFTER,
            ),
            *_GAME_LIMITS,
            _OUT,
        ),
        flags=(_NO_REPORT,),
        keys={},
    ),
    Command(
        "sweep",
        "Run the paper's experiment on a trace: profit against the error of the prediction.",
        "advgame:sweep",
        arguments=(_TRACE,),
        options=(
            _ALGORITHMS,
            Option(
                "errors", "both|fn|fp", "The kind of error; repeat it for more.  [default: both]", Value.TEXTS
            ),
            _count("steps", "How many error levels.", limits.SWEEP_STEPS),
            _SEED,
            _count("seeds", "How many random halves, for bands.", 1),
            Option("rules", "RULES", "Any of revocable=true,weight=length,order=sorted."),
            *_GAME_LIMITS,
            _OUT,
            *READING,
        ),
        flags=(_NO_REPORT,),
        keys=_NAMED,
    ),
)

_SAVED_FILES = (
    Command(
        "replay",
        "Score a saved game again, check a certificate, or run a recorded check again.",
        "advgame:replay",
        arguments=(Option("path", "FILE", "Any file that --save has written, or a folder of results."),),
        options=(
            _count("game", "Which game of a tournament, from the column game."),
            Option("player", "SPEC", "The player of a record, unless it is built in."),
            _ON.saying("The problem of a record, if it is your own."),
            _OWN_ERROR,
            Option("timeout", "SECONDS", "In place of the time limit of a record.", Value.NUMBER),
            _WORKERS,
            *_PICTURE,
        ),
        flags=(_MOVES,),
    ),
    Command(
        "export",
        "Export results as CSV, JSON or a LaTeX table, or a verdict as a LaTeX paragraph.",
        "advgame:export",
        arguments=(
            Option("source", "SOURCE", "A folder of results, or a verdict that --save has written."),
            Option("path", "FILE", "A name that ends in .csv, .json or .tex."),
        ),
        options=(_OWN_ERROR,),
    ),
)

# The commands, under the headings of `advgame --help`.
GROUPS = {
    "Start here": _START,
    "Play": _PLAY,
    "Check a player": _CHECK_A_PLAYER,
    "Study a problem": _STUDY_A_PROBLEM,
    "Run experiments": _EXPERIMENTS,
    "Use saved files": _SAVED_FILES,
}
COMMANDS = {command.name: command for group in GROUPS.values() for command in group}
TABLES = {name: command for name, command in COMMANDS.items() if command.keys is not None}
CHECKS = {name: command for name, command in TABLES.items() if "expect" in command.all_keys}

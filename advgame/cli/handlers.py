"""The commands that play many games."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ..util.files import write_text
from ..util.limits import EXACT_OUTCOMES, GAME_SECONDS, GIVE_UP_AFTER, MEMORY_MB, SWEEP_STEPS
from ..util.output_folder import output_folder
from ..util.reads import files_read, unobserved
from . import options as o
from .output import BAD_INPUT, EXIT, Output, session


@contextlib.contextmanager
def _report_folder(output: Output, out: str | None, files: Sequence[str]) -> Iterator[None]:
    """Find out before the games, not after them, whether the report can be written. An older one goes."""
    has_report = not output.options["no_report"]
    with files_read(), contextlib.ExitStack() as stack:
        if out:
            stack.enter_context(output_folder(out, files if has_report else [], files, with_pages=has_report))
        yield


def _folder_for_a_sweeps_report(out: str | None) -> str | None:
    """In a folder that a tournament and a sweep share, ``report.html`` is the tournament's."""
    if out and (Path(out) / "results.sqlite").exists():
        return str(Path(out) / "sweep")
    return out


def _keep_a_sweeps_report(output: Output, out: str | None) -> None:
    if not out or (Path(out) / "results.sqlite").exists() or not (Path(out) / "sweep.csv").exists():
        return
    report = Path(out) / "report.html"
    if report.is_file():
        moved = Path(out) / "sweep" / report.name
        with unobserved(), output_folder(moved.parent, [moved.name]):
            write_text(moved, report.read_text(encoding="utf-8", errors="replace"))
        output.note(f"The sweep's report is kept as {moved}")


def _write_report(output: Output, out: str | None, result: object, title: str) -> None:
    if out and not output.options["no_report"]:
        from ..report.page import write_report

        output.note(f"The report is {write_report(out, result, title=title, command=output.command)}")


def tournament(
    context: Context,
    algorithm: o.Algorithms = None,
    adversary: o.Algorithms = None,
    repetitions: Annotated[int, Option(metavar="N", help="How many games each pair plays.")] = 1,
    workers: o.Workers = None,
    timeout: o.GameTimeout = GAME_SECONDS,
    memory: o.Memory = MEMORY_MB,
    seed: o.Seed = 0,
    outcomes: Annotated[
        int, Option(metavar="N", help="Exact expectations for coins with at most so many outcomes.")
    ] = EXACT_OUTCOMES,
    error: o.Error = None,
    claim: Annotated[
        str | None, Option(metavar="TEXT", help="Grade each algorithm by this claim first; it needs --on.")
    ] = None,
    on: Annotated[
        str | None, Option(metavar="PROBLEM", help="The problem to grade on, such as path:5.")
    ] = None,
    check_timeout: Annotated[
        float | None,
        Option(metavar="SECONDS", help="The limit for grading one algorithm: --timeout, but at least 60."),
    ] = None,
    give_up_after: Annotated[
        int, Option(metavar="N", help="Skip a player's games after so many time-outs in a row; 0 for never.")
    ] = GIVE_UP_AFTER,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    no_report: o.NoReport = False,
    json: o.Json = False,
) -> None:
    """Play every algorithm against every adversary. The same command resumes."""
    with session(context) as output:
        import advgame

        from ..commands.options import call
        from ..experiments.tournaments.run import REPORT_FILES

        _keep_a_sweeps_report(output, out)
        with _report_folder(output, out, REPORT_FILES):
            players = {"algorithm": algorithm or [], "adversary": adversary or []}
            results = call(advgame.tournament, {**output.options, **players}, output.progress)
            output.show(results)
            _write_report(output, out, results, "Tournament")

        standings = results.standings
        if not any(each.alg is not None or (each.verdict and each.loaded) for each in standings):
            output.note("error: the tournament has neither a score nor a verdict")
            output.status = BAD_INPUT


def sweep(
    context: Context,
    trace: o.TraceFile,
    algorithm: o.Algorithms = None,
    errors: Annotated[
        list[str] | None,
        Option(metavar="both|fn|fp", help="The kind of error; repeat it for more.  [default: both]"),
    ] = None,
    steps: Annotated[int, Option(metavar="N", help="How many error levels.")] = SWEEP_STEPS,
    seed: o.Seed = 0,
    seeds: Annotated[int, Option(metavar="N", help="How many random halves, for bands.")] = 1,
    rules: Annotated[
        str | None,
        Option("--rules", metavar="RULES", help="Any of revocable=true,weight=length,order=sorted."),
    ] = None,
    workers: o.Workers = None,
    timeout: o.GameTimeout = GAME_SECONDS,
    memory: o.Memory = MEMORY_MB,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    no_report: o.NoReport = False,
    format: o.Format = None,
    start: o.Start = None,
    end: o.End = None,
    duration: o.Duration = None,
    duration_unit: o.DurationUnit = None,
    unit: o.Unit = None,
    day: o.Day = None,
    decimal: o.Decimal = None,
    dates: o.Dates = None,
    timezone: o.Timezone = None,
    times: o.Times = None,
    json: o.Json = False,
) -> None:
    """Run the paper's experiment on a trace: profit against the error of the prediction."""
    with session(context) as output:
        from ..commands.traces import run_sweep
        from ..experiments.sweeps.run import REPORT_FILES

        report_folder = _folder_for_a_sweeps_report(out)
        with _report_folder(output, report_folder, REPORT_FILES):
            result = run_sweep(output.options, output.progress)
            output.show(result)
            _write_report(output, report_folder, result, "Sweep")


def run(
    context: Context,
    scenario: Annotated[
        str, Argument(metavar="SCENARIO", help="A TOML file, or a name from `advgame list`, such as paper.")
    ],
    out: o.Out = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    no_report: o.NoReport = False,
    details: Annotated[bool, Option("--details", help="Print every table, and each scope in full.")] = False,
    json: o.Json = False,
) -> None:
    """Run a scenario: a tournament, checks and sweeps."""
    with session(context) as output:
        from ..commands.options import call
        from ..commands.scenario import run_scenario
        from ..commands.scenario_file import shipped
        from ..commands.scenario_result import InFull

        if scenario in shipped() and not Path(scenario).is_file():
            # How the files that come with advgame were read is no news to anyone.
            logging.getLogger("advgame").setLevel(logging.WARNING)

        options = {**output.options, "report": not no_report, "command": output.command}
        result = call(run_scenario, options, output.progress)

        unmet = {finding.verdict.status for finding in result.checks if not finding.met}
        if unmet == {"unknown"}:
            output.status = EXIT["unknown"]
        elif unmet:
            output.status = EXIT["refuted"]

        output.show(InFull(result) if details and not json else result)
        if result.report and json:  # The text names it in its last line.
            output.note(f"The report is {result.report}")

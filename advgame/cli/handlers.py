"""What each command does with its options. Each imports what it needs only when it runs."""

from __future__ import annotations

import contextlib
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ..errors import AdvgameError
from ..util.files import write_text
from ..util.output_folder import output_folder
from ..util.reads import files_read, note_reads, unobserved
from .output import BAD_INPUT, EXIT, REFUTED, UNKNOWN, Output


def run_check(output: Output) -> None:
    from ..commands.checks import Check, check_of

    check = check_of(output.verb, output.options, output.command)
    result = check.run(output.progress)
    output.status = EXIT[getattr(result, "status", "holds")]
    # The result comes first, so that a disk that has filled up in the meantime does not lose it.
    output.show(result)
    check.write_files(result)
    if isinstance(check, Check):
        check.look_at_longer_paths(result)


def _list(output: Output) -> None:
    from ..commands.catalogue import catalogue

    output.show(catalogue())


def _run(output: Output) -> None:
    from ..commands.options import call
    from ..commands.scenario import run_scenario
    from ..commands.scenario_file import shipped

    options = output.options
    if options["scenario"] in shipped() and not Path(options["scenario"]).is_file():
        # How the files that come with advgame were read is no news to anyone.
        logging.getLogger("advgame").setLevel(logging.WARNING)

    more = {"report": not options["no_report"], "command": output.command}
    result = call(run_scenario, {**options, **more}, output.progress)

    unmet = {finding.verdict.status for finding in result.checks if not finding.met}
    if unmet:
        output.status = UNKNOWN if unmet == {"unknown"} else REFUTED
    output.show(result)
    if result.report and options["json"]:  # The text names it in its last line.
        output.note(f"The report is {result.report}")


def _play(output: Output) -> None:
    from ..commands.files import Files
    from ..commands.options import call
    from ..game.engine import play
    from ..game.loading import as_adversary, as_algorithm, is_human
    from ..game.players import Adversary, Algorithm

    options = output.options
    files = Files.of(options)
    if is_human(options["algorithm"], Algorithm) or is_human(options["adversary"], Adversary):
        from ..interactive.play import play_by_hand

        played = call(play_by_hand, options)
        output.show(played)
        files.write(played.game)
        return

    if any(options[name] is not None for name in ("on", "prediction", "claim")):
        raise AdvgameError(
            "--on, --prediction and --claim are for a game with a human, "
            "as in advgame play trust-greedy human --on path:6"
        )
    players = as_algorithm(options["algorithm"]), as_adversary(options["adversary"])
    Files.of(options)  # The players' files are now known to be inputs.
    game = play(*players, seed=options["seed"], error=options["error"])
    output.show(game)
    files.write(game)


def _opt(output: Output) -> None:
    from ..commands.traces import score_trace

    scores = score_trace(output.options)
    if scores.certified is not None:
        output.status = EXIT[scores.certified.status]
    output.show(scores)


def _tournament(output: Output) -> None:
    from ..commands.options import call
    from ..experiments.tournaments.run import REPORT_FILES, tournament

    out = output.options["out"]
    _keep_a_sweeps_report(output, out)
    with _report_folder(output, out, REPORT_FILES):
        results = call(tournament, output.options, output.progress)
        output.show(results)
        _write_report(output, out, results, "Tournament")

    if not any(each.alg is not None or (each.verdict and each.loaded) for each in results.standings):
        output.note("error: the tournament has neither a score nor a verdict")
        output.status = BAD_INPUT


def _sweep(output: Output) -> None:
    from ..commands.traces import run_sweep
    from ..experiments.sweeps.results import REPORT_FILES

    report_folder = _folder_for_a_sweeps_report(output.options["out"])
    with _report_folder(output, report_folder, REPORT_FILES):
        result = run_sweep(output.options, output.progress)
        output.show(result)
        _write_report(output, report_folder, result, "Sweep")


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


def _replay(output: Output) -> None:
    from ..commands.files import Files
    from ..commands.options import call
    from ..saved.replay import replay, stored_game
    from ..saved.rerun import Rerun

    options = output.options
    note_reads([os.path.abspath(options["path"])])
    files = Files.of(options)
    if options["game"] is not None:
        stored = stored_game(options["path"], options["game"], options["error"])
        if stored.status == "illegal":
            output.status = REFUTED
        output.show(stored)
        files.write(stored.game)
        return

    found = call(replay, options, output.progress)
    if isinstance(found, Rerun) and found.status == "unknown":
        output.status = UNKNOWN
    elif isinstance(found, Rerun) and found.result_changed:
        output.status = REFUTED
    output.show(found)
    files.write(found)


def _export(output: Output) -> None:
    from ..commands.export import export

    path = output.options["path"]
    export(output.options["source"], path, error=output.options["error"])
    output.show({"file": path} if output.options["json"] else f"Wrote {path}")


# Any other command is a check.
HANDLERS: dict[str, Callable[[Output], None]] = {
    "list": _list,
    "run": _run,
    "play": _play,
    "opt": _opt,
    "tournament": _tournament,
    "sweep": _sweep,
    "replay": _replay,
    "export": _export,
}

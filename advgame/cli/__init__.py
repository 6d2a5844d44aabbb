"""The command line: parse, call the library, show. Commands import what they need when they run."""

from __future__ import annotations

import gc
import json
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .. import __version__
from . import checks, games, saved
from . import handlers as experiments
from .output import BAD_INPUT, INTERRUPTED, Finished
from .streams import guard_streams

# The commands, under the headings of `advgame --help`.
GROUPS: dict[str, list[Callable[..., None]]] = {
    "Start here": [games.list_, experiments.run],
    "Play": [games.play, games.opt],
    "Check a player": [checks.verify, checks.prove, checks.worst, checks.forces],
    "Study a problem": [checks.solve, checks.frontier, checks.measure, checks.check_opt],
    "Run experiments": [experiments.tournament, experiments.sweep],
    "Use saved files": [saved.replay, saved.export],
}


def command_name(command: Callable[..., None]) -> str:
    return command.__name__.strip("_").replace("_", "-")


class _GroupedCommands(TyperGroup):
    """Lists the commands under their headings, each with its whole summary."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(len(name) for name in self.commands)
        for heading, commands in GROUPS.items():
            rows = []
            for command in commands:
                name = command_name(command)
                summary = (command.__doc__ or "").partition("\n")[0]
                rows.append((name.ljust(width), summary))
            with formatter.section(heading):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_GroupedCommands,
    help="Online algorithms against adaptive adversaries, with bounds checked by Z3.",
    epilog="A player is name, file.py:Class or module:Class, then :key=value,key=value. "
    "Start with: advgame run paper",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"advgame {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


for _commands in GROUPS.values():
    for _command in _commands:
        app.command(command_name(_command))(_command)


def main() -> None:
    gc.set_threshold(50_000)  # Loading numba or a trace makes many objects, and none of them is garbage.
    standard_output = guard_streams()
    status = _run()

    sys.stdout.flush()
    if standard_output.failure and status != INTERRUPTED:
        print(f"advgame: cannot write to standard output: {standard_output.failure}", file=sys.stderr)
        status = BAD_INPUT

    gc.freeze()  # Nor need those objects be searched at exit.
    sys.exit(status)


def _run() -> int | str | None:
    """Run the command, and return its exit status."""
    try:
        app(prog_name="advgame")
    except Finished as finished:
        return finished.code
    except SystemExit as stop:
        # The parser has ended the run: with help, with the version, or because it refuses the arguments.
        if stop.code == BAD_INPUT and "--json" in sys.argv:
            message = "the arguments are wrong; standard error says how"
            print(json.dumps({"error": message, "exit": BAD_INPUT}))
        return stop.code
    return 0

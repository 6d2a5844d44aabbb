"""The command line: its parser is built from the table of commands."""

from __future__ import annotations

import gc
import json
import sys
from typing import Any

import click

from .. import __version__
from ..commands.table import COMMANDS, GROUPS, JSON, Command, Option, Value
from .handlers import HANDLERS, run_check
from .output import BAD_INPUT, INTERRUPTED, Finished, session
from .streams import guard_streams


class _Verbs(click.Group):
    """Lists the commands under their headings, each with its whole summary."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, commands in GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl([(command.name.ljust(width), command.summary) for command in commands])


class _Verb(click.Command):
    def __init__(self, command: Command) -> None:
        needed = command.needed
        parameters: list[click.Parameter] = [
            click.Argument([argument.name], metavar=argument.metavar, required=argument.name in needed)
            for argument in command.arguments
        ]
        for option in (*command.required, *command.options, *command.flags, JSON):
            parameters.append(_flag(option, required=option.name in needed))
        super().__init__(command.name, params=parameters, help=command.summary)
        self.arguments = command.arguments

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.arguments:
            with formatter.section("Arguments"):
                formatter.write_dl([(argument.metavar, argument.help) for argument in self.arguments])
        super().format_options(ctx, formatter)

    def invoke(self, ctx: click.Context) -> None:
        name = str(self.name)
        with session(name, ctx.params) as output:
            HANDLERS.get(name, run_check)(output)


def _flag(option: Option, *, required: bool) -> click.Option:
    settings: dict[str, Any] = {"metavar": option.metavar, "multiple": option.takes is Value.TEXTS}
    if option.takes is Value.FLAG:
        settings = {"is_flag": True}
    elif option.takes is Value.WHOLE:
        settings["type"] = int
    elif option.metavar == "SECONDS":  # Other numbers may have a unit, or be fractions.
        settings["type"] = float
    if option.default is not None:
        settings |= {"default": option.default, "show_default": True}

    name = "--" + option.name.replace("_", "-")
    return click.Option([name], help=option.help, hidden=not option.help, required=required, **settings)


app = _Verbs(
    commands=[_Verb(command) for command in COMMANDS.values()],
    help="Online algorithms against adaptive adversaries, with bounds checked by Z3.",
    epilog="A player is name, file.py:Class or module:Class, then :key=value,key=value. "
    "Start with: advgame run paper",
    context_settings={"help_option_names": ["-h", "--help"]},
)
click.version_option(__version__, message="advgame %(version)s", help="Show the version.")(app)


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

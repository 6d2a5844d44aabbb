"""The commands that read what other commands have saved."""

import os
from typing import Annotated

from typer import Argument, Context, Option

from ..util.reads import note_reads
from . import options as o
from .output import REFUTED, UNKNOWN, session

OwnError = Annotated[
    str | None, Option(metavar="MEASURE", help="Your own error measure, if the file was made with one.")
]


def replay(
    context: Context,
    file: Annotated[
        str, Argument(metavar="FILE", help="Any file that --save has written, or a folder of results.")
    ],
    game: Annotated[
        int | None, Option(metavar="N", help="Which game of a tournament, from the column game.")
    ] = None,
    player: Annotated[
        str | None, Option(metavar="SPEC", help="The player of a record, unless it is built in.")
    ] = None,
    on: Annotated[
        str | None, Option(metavar="PROBLEM", help="The problem of a record, if it is your own.")
    ] = None,
    error: OwnError = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="In place of the time limit of a record.")
    ] = None,
    workers: o.Workers = None,
    draw: o.Draw = None,
    title: o.Title = None,
    size: o.Size = None,
    moves: o.Moves = False,
    json: o.Json = False,
) -> None:
    """Score a saved game again, check a certificate, or run a recorded check again."""
    with session(context) as output:
        from ..commands.files import Files
        from ..commands.options import call
        from ..saved.replay import replay, stored_game
        from ..saved.rerun import Rerun

        note_reads([os.path.abspath(file)])
        files = Files.of(output.options)
        if game is not None:
            stored = stored_game(file, game, error)
            if stored.status == "illegal":
                output.status = REFUTED
            output.show(stored)
            files.write(stored.game)
            return

        found = call(replay, {**output.options, "path": file}, output.progress)
        if isinstance(found, Rerun) and found.status == "unknown":
            output.status = UNKNOWN
        elif isinstance(found, Rerun) and found.result_changed:
            output.status = REFUTED
        output.show(found)
        files.write(found)


def export(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A folder of results, or a verdict that --save has written.")
    ],
    file: Annotated[str, Argument(metavar="FILE", help="A name that ends in .csv, .json or .tex.")],
    error: OwnError = None,
    json: o.Json = False,
) -> None:
    """Export results as CSV, JSON or a LaTeX table, or a verdict as a LaTeX paragraph."""
    with session(context) as output:
        from ..commands.export import export

        export(source, file, error=error)
        output.show({"file": file} if json else f"Wrote {file}")

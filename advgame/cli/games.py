"""The commands for single games and instances."""

from typing import Annotated

from typer import Argument, Context, Option

from ..util.limits import DEFAULT_TIMEOUT
from . import options as o
from .output import EXIT, session


def list_(context: Context, json: o.Json = False) -> None:
    """List the algorithms, adversaries, problems, error measures and scenarios."""
    with session(context) as output:
        from ..commands.catalogue import catalogue

        output.show(catalogue())


def play(
    context: Context,
    algorithm: Annotated[
        str, Argument(metavar="ALGORITHM", help="A name from `advgame list`, file.py:Class, or human.")
    ],
    adversary: Annotated[
        str, Argument(metavar="ADVERSARY", help="A name from `advgame list`, file.py:Class, or human.")
    ],
    on: Annotated[
        str | None, Option(metavar="PROBLEM", help="The problem of a human adversary, such as path:6.")
    ] = None,
    prediction: Annotated[
        str | None,
        Option(metavar="REQUESTS", help="The prediction of a human adversary, as in '(0,2),(1,3)'."),
    ] = None,
    claim: Annotated[
        str | None, Option(metavar="TEXT", help="The bound to which a game with a human is held.")
    ] = None,
    seed: o.Seed = 0,
    save: Annotated[str | None, Option(metavar="FILE", help="Save the transcript, for replay.")] = None,
    draw: o.Draw = None,
    title: o.Title = None,
    size: o.Size = None,
    moves: o.Moves = False,
    error: o.Error = None,
    json: o.Json = False,
) -> None:
    """Play one game, and show it move by move. Either side may be human."""
    with session(context) as output:
        import advgame

        from ..commands.files import Files
        from ..commands.options import call
        from ..game.loading import as_adversary, as_algorithm, is_human

        if is_human(algorithm, advgame.Algorithm) or is_human(adversary, advgame.Adversary):
            from ..interactive.play import play_by_hand

            files = Files.of(output.options)
            played = call(play_by_hand, output.options)
            output.show(played)
            files.write(played.game)
            return

        if any(option is not None for option in (on, prediction, claim)):
            raise advgame.AdvgameError(
                "--on, --prediction and --claim are for a game with a human, "
                "as in advgame play trust-greedy human --on path:6"
            )
        files = Files.of(output.options)
        players = as_algorithm(algorithm), as_adversary(adversary)
        Files.of(output.options)  # The players' files are now known to be inputs.
        game = advgame.play(*players, seed=seed, error=error)
        output.show(game)
        files.write(game)


def opt(
    context: Context,
    trace: o.TraceFile,
    prediction: Annotated[
        str | None, Option(metavar="TRACE", help="A second trace, to compute eta against.")
    ] = None,
    certify: Annotated[bool, Option("--certify", help="Have Z3 confirm the values.")] = False,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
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
    """Compute OPT of a trace, and eta against a prediction."""
    with session(context) as output:
        from ..commands.traces import score_trace

        scores = score_trace(output.options)
        if scores.certified is not None:
            output.status = EXIT[scores.certified.status]
        output.show(scores)

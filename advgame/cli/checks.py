"""The commands that give verdicts.

A signature documents the flags. Their values go on by name, to the function that ``commands.checks`` lists.
"""

from typing import Annotated

from typer import Argument, Context, Option

from ..util.limits import DEFAULT_TIMEOUT, SEARCH_TRIES
from . import options as o
from .output import EXIT, session


def run_check(context: Context, kind: str) -> None:
    with session(context) as output:
        from ..commands.checks import Check, check_of

        check = check_of(kind, output.options, output.command)
        result = check.run(output.progress)
        output.status = EXIT[getattr(result, "status", "holds")]

        # The result comes first, so that a disk that has filled up in the meantime does not lose it.
        output.show(result)
        check.write_files(result)
        if isinstance(check, Check):
            check.look_at_longer_paths(result)


def verify(
    context: Context,
    algorithm: o.CheckedAlgorithms,
    on: o.OnEach,
    claim: o.Claim,
    least: o.Least = None,
    prediction: o.Prediction = None,
    max_requests: o.MaxRequests = None,
    max_predicted: o.MaxPredicted = None,
    among: o.Among = None,
    intervals: Annotated[
        int | None, Option(metavar="N", help="With --on path: any N intervals, on a path of any length.")
    ] = None,
    method: Annotated[
        str,
        Option(metavar="auto|code|model|search", help="Run the code, use its Z3 model, or search locally."),
    ] = "auto",
    seed: o.Seed = 0,
    tries: Annotated[int, Option(metavar="N", help="How many games a local search plays.")] = SEARCH_TRIES,
    start_from: Annotated[
        list[str] | None,
        Option(
            metavar="FILE", help="A saved counterexample for the search to start from. Repeat it for more."
        ),
    ] = None,
    error: o.Error = None,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    workers: o.Workers = None,
    save: o.SaveVerdict = None,
    draw: o.Draw = None,
    title: o.Title = None,
    size: o.Size = None,
    smtlib: Annotated[
        str | None, Option(metavar="FILE", help="Save the Z3 model and the claim as SMT-LIB.")
    ] = None,
    out: o.OutForTable = None,
    no_report: o.NoReport = False,
    json: o.Json = False,
) -> None:
    """Check a claim on every prediction, input and order."""
    run_check(context, "verify")


def prove(
    context: Context,
    algorithm: Annotated[
        str, Argument(metavar="ALGORITHM", help="rule:TEXT, a name, file.py:Class, a grid, or a folder.")
    ],
    claim: o.Claim,
    least: o.Least = None,
    on: Annotated[str | None, Option(hidden=True)] = None,  # only to be refused with the reason
    error: Annotated[str | None, Option(metavar="MEASURE", help="Proofs are for eta only.")] = None,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    save: o.SaveVerdict = None,
    draw: o.Draw = None,
    title: o.Title = None,
    size: o.Size = None,
    smtlib: Annotated[
        str | None, Option(metavar="FILE", help="Save the proof as SMT-LIB, for Z3 to confirm.")
    ] = None,
    out: o.OutForTable = None,
    no_report: o.NoReport = False,
    json: o.Json = False,
) -> None:
    """Prove or refute a linear claim for a plan rule, on paths of every length."""
    run_check(context, "prove")


def forces(
    context: Context,
    adversary: o.AdversarySpec,
    claim: o.Claim,
    trusting: Annotated[
        bool, Option("--trusting", help="Only algorithms that accept exactly an optimal plan.")
    ] = False,
    error: o.Error = None,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    save: o.SaveVerdict = None,
    dot: o.Dot = None,
    tikz: o.Tikz = None,
    width: o.Width = None,
    json: o.Json = False,
) -> None:
    """Check that an adversary forces a claim on every deterministic algorithm."""
    run_check(context, "forces")


def worst(
    context: Context,
    algorithm: o.CheckedAlgorithms,
    on: o.OnEach,
    prediction: o.Prediction = None,
    max_requests: o.MaxRequests = None,
    max_predicted: o.MaxPredicted = None,
    among: o.Among = None,
    error: o.Error = None,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    workers: o.Workers = None,
    draw: o.Draw = None,
    title: o.Title = None,
    size: o.Size = None,
    out: o.OutForTable = None,
    no_report: o.NoReport = False,
    json: o.Json = False,
) -> None:
    """Find the exact strict ratio of an algorithm, overall and for each eta."""
    run_check(context, "worst")


def measure(
    context: Context,
    error: Annotated[
        str, Argument(metavar="MEASURE", help="A name from `advgame list`, or file.py:function.")
    ],
    on: o.On,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    json: o.Json = False,
) -> None:
    """Check that an error measure is monotone, Lipschitz and Lipschitz-complete."""
    run_check(context, "measure")


def check_opt(context: Context, on: o.On, timeout: o.Timeout = DEFAULT_TIMEOUT, json: o.Json = False) -> None:
    """Compare the fast OPT with Z3 on every instance of a small problem."""
    run_check(context, "check-opt")


def solve(
    context: Context,
    on: o.On,
    claim: Annotated[str | None, Option(metavar="TEXT", help="Such as 'ALG >= OPT - eta'.")] = None,
    best_constant: Annotated[
        bool, Option("--best-constant", help="In place of a claim: the least c with ALG >= OPT - c*eta.")
    ] = False,
    best_ratio: Annotated[
        bool, Option("--best-ratio", help="In place of a claim: the best deterministic ratio ALG / OPT.")
    ] = False,
    prediction: Annotated[
        str | None, Option(metavar="REQUESTS", help="Only this one, as in '(0,2),(1,3)'; or none.")
    ] = None,
    max_requests: o.MaxRequests = None,
    max_predicted: o.MaxPredicted = None,
    error: o.Error = None,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    workers: o.Workers = None,
    save: o.SaveVerdict = None,
    dot: o.Dot = None,
    tikz: o.Tikz = None,
    width: o.Width = None,
    json: o.Json = False,
) -> None:
    """Decide whether any deterministic algorithm can guarantee a claim."""
    run_check(context, "solve")


def frontier(
    context: Context,
    adversary: Annotated[
        str | None,
        Argument(
            metavar="[ADVERSARY]", help="An oblivious one, such as dyadic:m=64: the prefixes of its sequence."
        ),
    ] = None,
    on: Annotated[
        str | None, Option(metavar="PROBLEM", help="In its place: all inputs of a tiny problem.")
    ] = None,
    sequence: Annotated[
        str | None, Option(metavar="REQUESTS", help="With --on: only the prefixes of this sequence.")
    ] = None,
    prediction: Annotated[
        str | None, Option(metavar="REQUESTS", help="With --on: the prediction, as in '(0,1),(1,2)'.")
    ] = None,
    max_requests: o.MaxRequests = None,
    deterministic: Annotated[
        bool, Option("--deterministic", help="Only algorithms without coins, which give a staircase.")
    ] = False,
    algorithm: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Mark these; by default robust-trust, where it fits.")
    ] = None,
    seed: o.Seed = 0,
    timeout: o.Timeout = DEFAULT_TIMEOUT,
    draw: o.Draw = None,
    title: o.Title = None,
    size: o.Size = None,
    out: Annotated[str | None, Option(metavar="DIR", help="Save the plot there as PDF, PNG and SVG.")] = None,
    json: o.Json = False,
) -> None:
    """Find the best ratio, and consistency against robustness, of randomized algorithms."""
    run_check(context, "frontier")

"""``replay``: checks any file that advgame has saved, and never runs code that the file names."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ..claims import counterexample
from ..claims.claim import Claim
from ..claims.counterexample import Counterexample
from ..claims.coverage import Coverage, Games
from ..claims.verdict import HOLDS, REFUTED, Verdict, verdict_of
from ..conflict.problems.problem import Problem
from ..conflict.proofs import proof_checker as proofs
from ..conflict.proofs.proof_checker import check_proof
from ..conflict.proofs.prove import EVERY_PATH
from ..conflict.solver import certificates
from ..conflict.solver.certificate_checker import check_certificate
from ..conflict.solver.players import SolvedAdversary
from ..errors import AdvgameError
from ..experiments.tournaments.results import Results, run_of
from ..game import transcript
from ..game.loading import AdversaryLike, AlgorithmLike, load_measure
from ..game.measures import MeasureLike, as_measure, measure_name
from ..game.problem import backend_of, in_one_moment
from ..game.record import Game
from ..online.check import certificate as potentials
from ..online.check.potential_checker import check_potential
from ..online.scope import OnlineScope
from ..util.documents import Format, read_document, reading
from ..util.files import PathLike, as_path
from ..util.limits import Progress
from ..util.numbers import Number
from . import records
from .rerun import Rerun, rerun

_log = logging.getLogger("advgame")


def replay(
    path: PathLike,
    *,
    game: int | None = None,
    player: AlgorithmLike | AdversaryLike | None = None,
    problem: Problem | None = None,
    error: MeasureLike = None,
    timeout: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Game | Counterexample | Verdict | Rerun:
    """Score a saved game or counterexample again, check a certificate, or run a recorded check again.

    It raises ``Discrepancy`` if a game or a certificate states something untrue. A record gives a ``Rerun``,
    which says whether the code or the result has changed. Code that a file names is never run.

    Args:
        path: The file, or the folder of a tournament.
        game: The number of a tournament's game.
        player: The player of a record. It is needed unless that player is built in.
        problem: The problem of a record, if it is your own.
        error: The error measure, if it is your own.
        timeout: Seconds in place of the time limit of a record.
        workers: How many processes a recorded check may use.
        progress: Is called with what is being done, and the share of it that is done.

    >>> from advgame import forces, record
    >>> record(forces, "star8", "ALG <= OPT - 2*eta").save("star8.json")
    >>> again = replay("star8.json")
    >>> again.status, again.result_changed, again.code_changed
    ('holds', False, False)
    """
    if game is not None:
        return Results(path).replay(game, error=error)
    if is_store(path):
        raise AdvgameError(
            f"say which game of {path} to replay, with --game and a number from the column game of games.csv"
        )

    kind, data = read_saved(path)
    place = str(path)
    if kind == records.FORMAT:
        given = {"player": player, "problem": problem, "error": error}
        limits = {"timeout": timeout, "workers": workers, "progress": progress}
        return rerun(records.record_from_data(data, place), place, given | limits)

    if player is not None or problem is not None:
        _log.warning(f"{place} is checked by what it holds; the player or problem that you gave is not run")
    return check_evidence(kind, data, place, error)


def is_store(path: PathLike) -> bool:
    """Whether a path names the results of an experiment, and not a JSON file."""
    return as_path(path).is_dir() or str(path).endswith(".sqlite")


def read_saved(path: PathLike) -> tuple[Format, dict[str, Any]]:
    """Read evidence or a record."""
    return read_document(path, (*EVIDENCE, records.FORMAT))


@in_one_moment
def check_evidence(
    kind: Format, data: Mapping[str, Any], place: str, error: MeasureLike
) -> Game | Counterexample | Verdict:
    began = time.monotonic()
    checked = EVIDENCE[kind](data, place, error)
    if isinstance(checked, Verdict):
        return attrs.evolve(checked, seconds=time.monotonic() - began)
    return checked


def _check_proof(data: Mapping[str, Any], place: str, _: MeasureLike) -> Verdict:
    proof = proofs.proof_from_data(data, place)
    count = check_proof(proof, place)

    method = f"by the certificate checker, which confirmed {count:,} inequalities"
    return verdict_of(
        HOLDS,
        Coverage(EVERY_PATH, method).read_as(Claim(proof.claim, proof.parameters)),
        subject=f'the rule "{proof.rule}"',
        claim=proof.claim,
        method="certificate",
        certificate=proof,
    )


def _check_potential(data: Mapping[str, Any], place: str, _: MeasureLike) -> Verdict:
    tables = potentials.tables_from_data(data, place)
    count = check_potential(tables, place)

    # The scope is that of the tables themselves, which may have only some requests and predictions.
    requests = tuple(tables.opt.requests)
    has_all = len(set(requests)) == backend_of(tables.problem).count()
    scope = OnlineScope(tables.problem, tuple(tables.predictions), among=None if has_all else requests)
    coverage = Coverage(
        scope.games(),
        f"by the certificate checker, which confirmed {count:,} inequalities",
        assumptions=(f"{tables.algorithm}, whose code was not run, plays as the table in the file does",),
    )
    return verdict_of(
        HOLDS,
        coverage.read_as(tables.claim, randomized=any(len(mix) > 1 for mix in tables.mixes)),
        subject=f"the saved table of {tables.algorithm}",
        claim=tables.claim.text,
        method="certificate",
        certificate=potentials.PotentialCertificate(data),
    )


def _check_adversary(data: Mapping[str, Any], place: str, error: MeasureLike) -> Verdict:
    certificate = certificates.certificate_from_data(data, place)
    if certificate.error.startswith("custom:") and error is None:
        raise AdvgameError(f"{place} uses the error measure {certificate.error}; give it with --error")
    with reading(place):
        # as_measure knows the built-in names only, so a name in the file is never imported.
        measure = load_measure(error) if error else as_measure(certificate.error)
    leaves = check_certificate(certificate, measure, place)

    method = f"by the certificate checker and Z3, with the error measure {measure_name(measure)}"
    return verdict_of(
        REFUTED,
        Coverage(Games("every deterministic algorithm"), method),
        subject=f"the best deterministic algorithm on {certificate.problem}",
        claim=certificate.claim,
        method="certificate",
        reason=f"the certificate is valid: the claim fails at all {len(leaves):,} leaves",
        leaves=tuple(leaves),
        adversary=SolvedAdversary(certificate, leaves),
    )


# The formats that are checked by what they hold, without a player's code. Only a record is run again.
EVIDENCE: dict[Format, Callable[[Mapping[str, Any], str, MeasureLike], Game | Counterexample | Verdict]] = {
    transcript.FORMAT: transcript.game_from_data,
    counterexample.FORMAT: counterexample.counterexample_from_data,
    certificates.FORMAT: _check_adversary,
    proofs.FORMAT: _check_proof,
    potentials.FORMAT: _check_potential,
}


@attrs.frozen
class StoredGame:
    """A game of a tournament, with the ``status`` and the ``reason`` that the tournament gave it."""

    game: Game
    status: str
    reason: str
    expected: dict[str, Number | None] | None = None  # the scores that count, if the algorithm has coins


def stored_game(folder: PathLike, number: int, error: MeasureLike) -> StoredGame:
    results = Results(folder)
    row, _ = run_of(results).find(number)
    expected = None if row.expected_opt is None else dict(zip(("alg", "opt", "eta"), row.scores, strict=True))
    return StoredGame(results.replay(number, error=error), row.status, row.reason, expected)

"""The kinds of check, and one check as its options describe it."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..check.found import is_proof_file
from ..check.frontier import frontier
from ..check.solve import best_constant, solve
from ..claims.claim import Claim
from ..claims.verdict import Verdict
from ..conflict.check.measure_laws import MeasureLaws, check_measure
from ..conflict.check.scope import PredictionLike, Scope, Subject
from ..conflict.check.verdicts import smtlib
from ..conflict.problems.intervals import IntervalScheduling
from ..conflict.problems.problem import Problem
from ..conflict.proofs.longer_paths import failure_on_longer_path
from ..errors import AdvgameError, NotApplicable
from ..experiments.grids import expand_grid
from ..game.instance import Instance
from ..game.loading import as_algorithm, as_player, load_measure
from ..game.measures import MeasureLike
from ..game.players import parameter_values
from ..report.findings import MarkedFrontier
from ..saved.records import ROLES, Question, Record, question_of
from ..search.run import Run, is_real_check
from ..search.solver import BestConstant
from ..util.files import write_text
from ..util.limits import DEFAULT_TIMEOUT, Progress
from ..util.reads import is_watching, note_reads
from ..util.values import Request
from .files import Files, pass_over
from .options import arguments_for, call, progress_for
from .ranges import RangeCheck, asks_for_table
from .table import CHECKS

_log = logging.getLogger("advgame")

_MARKED_BY_DEFAULT = "robust-trust:alpha=0|1/4|1/2|3/4|1"


def measure_laws(
    problem: Problem, *, error: MeasureLike = None, timeout: float | None = DEFAULT_TIMEOUT
) -> MeasureLaws:
    """``check_measure``, of η unless another measure is named."""
    return check_measure(error, problem, timeout=timeout)


def marked_frontier(
    *,
    adversary: str | None = None,
    problem: Problem | None = None,
    sequence: Iterable[Request] | None = None,
    prediction: PredictionLike | Any = None,
    max_requests: int | None = None,
    deterministic: bool = False,
    algorithms: Sequence[str] = (),
    seed: int = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> MarkedFrontier:
    """The frontier of an adversary, a problem or a sequence, with the points of some algorithms."""
    source: Any = adversary or problem
    if (problem is None) == (adversary is None):
        raise AdvgameError("a frontier needs either a problem (--on path:2) or an adversary (dyadic:m=16)")
    if sequence is not None:
        source = Instance(source, None, sequence)

    with Run(timeout):
        players = {name: as_algorithm(name) for spec in algorithms for name in expand_grid(spec)}
    found = frontier(
        source,
        prediction=prediction,
        max_requests=max_requests,
        deterministic=deterministic,
        seed=seed,
        timeout=timeout,
    )
    if players or not found.curve:
        return MarkedFrontier(found, {name: found.point(player) for name, player in players.items()})

    try:
        return MarkedFrontier(found, {name: found.point(name) for name in expand_grid(_MARKED_BY_DEFAULT)})
    except NotApplicable:
        return MarkedFrontier(found, {})


def check_of(kind: str, options: Mapping[str, Any], command: str = "") -> Check | RangeCheck:
    """The check that the options ask for. A report gives ``command`` as the way to reproduce it."""
    if kind == "prove" and options.get("on") is not None:
        raise AdvgameError(
            "prove takes no problem: it covers paths of every length, with unit weights and without "
            "revocation. verify checks a claim on a given problem"
        )
    # Reading the options imports the user's files, so it is on the clock too.
    with Run(options.get("timeout", DEFAULT_TIMEOUT)):
        function = _function_for(kind, options)
        if function is best_constant:
            # In a scenario, the key "ratio" asks for the best ratio by stating what it should be.
            options = {**options, "ratio": not options.get("best_constant")}
        if asks_for_table(kind, options):
            return RangeCheck(function, options, command)
        return Check(kind, function, options)


class Check:
    """One check. Making it reads the problem, and tries the files that it is to write."""

    def __init__(self, kind: str, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
        self.kind = kind
        self.options = options
        self.function = function
        self.arguments = arguments_for(self.function, options)
        self.files = Files.of(options)
        if (
            kind == "solve"
            and self.files.save
            and is_proof_file(self.files.save) != bool(options.get("fewest_cases"))
        ):
            raise AdvgameError("--save writes a .py or a .tex file with --fewest-cases, and JSON without it")
        if is_watching():  # Only what has been read is known to be an input, so the files are tried again.
            self._rehearse()
            Files.of(options)
        self._question: Question | None = None

    def _rehearse(self) -> None:
        """Load the user's code and read the claim, only to find their mistakes before anything runs."""
        player = None
        for role, kind in ROLES.items():
            if role in self.arguments:
                player = as_player(self.arguments[role], kind)
        # A claim on real numbers may name what the player computes in a game.
        is_real = player is not None and is_real_check(
            player, *map(self.arguments.get, ("problem", "for_all"))
        )
        if "claim" in self.arguments and not is_real:
            self._claim_about(player)
        load_measure(self.arguments.get("error"))
        note_reads(map(os.path.abspath, self.arguments.get("start_from", ())))

    def _claim_about(self, player: Any) -> Claim:
        """The claim, which may name the parameters of the player if there is one."""
        parameters = {} if player is None else parameter_values(player)
        return Claim(self.arguments["claim"], parameters, free=self.arguments.get("least"))

    def run(self, progress: Progress | None) -> Any:
        with Run(self.options.get("timeout", DEFAULT_TIMEOUT)):
            if self.files.save and not self.options.get("fewest_cases"):
                self._question = self._question_to_save()
            if self.kind == "verify" and self.options.get("smtlib"):
                self._write_model()
        return self.function(**self.arguments, **progress_for(self.function, progress))

    def _question_to_save(self) -> Question:
        """A best constant is saved as a call of ``solve``, with the claim that its search has made."""
        if self.function is not best_constant:
            return question_of(self.kind, self.function, self.arguments)
        arguments = {name: value for name, value in self.arguments.items() if name != "ratio"}
        return question_of(self.kind, solve, {**arguments, "claim": ""})

    def look_at_longer_paths(self, result: Any) -> None:
        """After a "holds" on one path, warn if the claim fails on a longer one. The status stays."""
        given = self.arguments
        if self.kind != "verify" or not isinstance(result, Verdict) or not result or "intervals" in given:
            return
        if not isinstance(given["problem"], IntervalScheduling):
            return

        algorithm = as_algorithm(given["algorithm"])
        claim = self._claim_about(algorithm)
        if result.least is not None:
            claim = claim.bound(result.least)

        narrowing = {key: given.get(key) for key in ("prediction", "max_requests", "max_predicted", "among")}
        scope = Scope.of(given["problem"], **narrowing)
        found = failure_on_longer_path(Subject(algorithm, scope, load_measure(given.get("error"))), claim)
        if found is not None:
            outcome = found.fault or f"ALG = {found.alg}, OPT = {found.opt} and η = {found.eta}"
            _log.warning(
                f"the claim holds on {scope.problem}, but fails on the longer {found.problem}: {outcome}, "
                f"with the prediction {list(found.prediction)} and the input {list(found.requests)}"
            )

    def write_files(self, result: Any) -> None:
        if isinstance(result, BestConstant):
            # The evidence is the adversary that rules out any less.
            result = result.upper if result.lower is None else result.lower
        record = None if self._question is None else Record(self._question, result)
        self.files.write(result, record)

        if self.kind == "prove" and self.options.get("smtlib"):
            self._write_proof(result)

    def _write_proof(self, verdict: Verdict) -> None:
        if verdict.certificate is None:
            pass_over(self.options["smtlib"], "a proof")
        else:
            write_text(self.options["smtlib"], verdict.certificate.smtlib())

    def _write_model(self) -> None:
        if "least" in self.arguments:
            raise AdvgameError("--smtlib exports one claim, so write a value in place of --least")
        if self.options.get("error") not in (None, "eta"):
            raise AdvgameError("--smtlib exports a Z3 model, and models are for the error measure eta")
        write_text(self.options["smtlib"], call(smtlib, self.options))


def _function_for(kind: str, options: Mapping[str, Any]) -> Callable[..., Any]:
    if kind != "solve":
        return CHECKS[kind].load()

    has_claim = options.get("claim") is not None
    wants_ratio = bool(options.get("best_ratio")) or "ratio" in options
    if [has_claim, bool(options.get("best_constant")), wants_ratio].count(True) != 1:
        raise AdvgameError(
            "give either --claim TEXT, --best-constant or --best-ratio; in a scenario, claim or ratio"
        )
    if options.get("fewest_cases") and not has_claim:
        raise AdvgameError("--fewest-cases shortens the refutation of a claim, so it needs --claim TEXT")
    return solve if has_claim else best_constant

"""The caller's side of a check: it has a worker search, replays what was found, and audits the rest."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import attrs

from ...claims.claim import Claim
from ...claims.counterexample import Counterexample, Loop, loop_words
from ...claims.coverage import Coverage, one_game
from ...claims.least import refuse_as_harder
from ...claims.linear import inequality_of
from ...claims.trial import Trial, judged, run_trial, values_of
from ...claims.verdict import HOLDS, UNKNOWN, Verdict, WorstCase, no_ratio_after, worst_case_of
from ...errors import AdvgameError, LimitReached
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.problem import backend_of, conflict_only
from ...game.record import Game
from ...introspection.player_state import has_state_key
from ...search.run import Approach, Narrowing, Run
from ...util.numbers import Number, tidy
from ...workers.payload import Payload
from ..game import Actions
from ..moves import MoveTable
from ..problem import OnlineProblem
from ..scope import OnlineScope
from .audit import sample_games
from .findings import Findings, Thread, Witness
from .product import OnlineSubject
from .search import Budget, search

_PATIENCE = 3  # seconds, at the default time limit
_MAX_PATIENCE = 60

_STATE_KEY_ASSUMPTION = "states with an equal state_key(), self.state and prediction behave alike"
_THREADS_NOTE = (
    "the coins have too many outcomes to play them all, so its games are a few that give each move its "
    "true probability"
)


def verify(run: Run, narrowing: Narrowing, approach: Approach) -> Verdict:
    if approach.intervals is not None:
        raise conflict_only("intervals=n", run.problem)
    if approach.method in ("model", "search"):
        raise conflict_only(f"method={approach.method}", run.problem)

    scope = OnlineScope.of(run.problem, *narrowing)
    check = OnlineCheck(run, scope)
    run.claim.check_fits(scope.problem)
    if scope.longest is not None:
        return run.decide_for_least(check.decide)
    if min(inequality_of(run.claim).slope) < 0:
        refuse_as_harder(run.claim)
    return check.decide()


def worst_case(run: Run, narrowing: Narrowing) -> WorstCase:
    check = OnlineCheck(run, OnlineScope.of(run.problem, *narrowing))
    findings = check.search(None)
    if findings.breach is not None:
        raise no_ratio_after(check.trial(findings.breach))

    coverage = check.audited(findings)
    if findings.why_unfinished or findings.ratio is None:
        raise LimitReached(_unfinished_words(findings))

    def replayed(witness: Witness) -> Counterexample:
        better = "<" if backend_of(run.problem).minimizes else ">"
        bound = f"{Fraction(witness.alg, witness.opt)} * OPT" if witness.opt else witness.alg
        return check.counterexample(witness, Claim(f"ALG {better} {bound}"))

    worst = list(map(replayed, findings.worst))
    return worst_case_of(
        run.subject,
        coverage.noting(*findings.notes),
        ratio=findings.ratio,
        witness=worst[0],
        by_eta={found.eta: found for found in sorted(worst, key=lambda found: found.eta) if not found.cycle},
        asymptotic_ratio=findings.asymptotic_ratio,
        additive=findings.additive,
        asymptotic_witness=None if findings.cycle is None else replayed(findings.cycle),
    )


class OnlineCheck:
    """One check of one algorithm on an ``OnlineProblem``."""

    def __init__(self, run: Run, scope: OnlineScope) -> None:
        backend_of(scope.problem).check_measure(run.measure)
        run.samples = [*scope.arrivals(), *scope.predictions()]  # Too many are refused here, before any work.
        self._run = run
        self._scope = scope
        self._subject = OnlineSubject(run.player, scope, run.measure)

    @cached_property
    def _payload(self) -> Payload:
        return self._run.ship(self._subject)

    def search(self, claim: Claim | None) -> Findings:
        """Have a worker decide the claim, or without one find the worst ratio."""
        pool = self._run.pool
        pool.progress("running the algorithm", None)

        # A fifth of the time is left for the audits, so that a search which is cut short still counts.
        patience = min(max(_PATIENCE, pool.timeout / 200), pool.timeout / 6, _MAX_PATIENCE)
        budget = Budget(pool.began + pool.timeout * 4 / 5, patience)
        findings = self._run.call(search, self._payload, claim, budget)
        self._run.randomized = findings.randomized
        return findings

    def decide(self) -> Verdict:
        """The verdict, for the least value of the claim's constant if it has a free one."""
        run = self._run
        claim = run.claim
        findings = self.search(claim)
        if findings.why_unfinished and findings.breach is None:
            return run.verdict(UNKNOWN, self.audited(findings), reason=_unfinished_words(findings))

        if claim.free is not None:
            run.claim = claim.bound(findings.value)
        if findings.breach is not None:
            return self._refuted(claim, findings, findings.breach)

        coverage = self.audited(findings)
        tight = None
        if findings.tight is not None:
            tight = self.counterexample(findings.tight, claim.bound(findings.tight_value))
        least = None if claim.free is None else findings.value
        return run.verdict(HOLDS, coverage, certificate=findings.certificate, least=least, tight=tight)

    def _refuted(self, asked: Claim, findings: Findings, breach: Witness) -> Verdict:
        run = self._run
        trial = self.trial(breach)
        found = self.counterexample(breach, run.claim, trial)
        more = ""
        if found.cycle:
            more += f", which is {loop_words(found)}; each further turn makes it worse"
        if asked.free is not None and not found.fault:
            more += f". No value of {asked.free} will do"

        how = "found by running the code and replayed through the engine"
        games = one_game(f"one instance, {how}, out of {self._scope.games().words}", run.problem)
        coverage = run.as_read(Coverage(games))
        if breach.threads:  # its expectation rests on merging states, as a "holds" does
            assumptions = self.audited(attrs.evolve(findings, longest=len(found.requests))).assumptions
            coverage = attrs.evolve(coverage, assumptions=assumptions).noting(_THREADS_NOTE)
        return run.refutation(found, trial, coverage, more)

    def audited(self, findings: Findings) -> Coverage:
        """See that the caller has the player that was checked, and return what was covered."""
        run = self._run
        run.audit(sample_games, self._payload, self._subject, findings.longest)
        games = self._scope.games(findings.longest).only() if findings.why_unfinished else self._scope.games()
        return run.coverage(
            games, findings.method, [_STATE_KEY_ASSUMPTION] if has_state_key(run.player) else []
        )

    def trial(self, witness: Witness) -> Trial:
        """Play a worker's witness here, through the engine. It must give the same scores."""
        subject = self._subject
        instance = witness.input.instance(
            self._scope.problem, self._scope.predictions(), self._scope.arrivals()
        )
        with self._run.quietly():
            if witness.threads:
                trial = self._trial_of_threads(instance, witness.threads)
            else:
                trial = run_trial(subject.algorithm, instance, subject.measure)

        if trial.values.opt != witness.opt:
            raise AdvgameError(
                f"in the problem {instance.problem}, opt() returns {trial.values.opt} on {instance!r}, "
                f"but the best total of its moves is {witness.opt}"
            )
        if bool(trial.fault) != witness.is_fault or (not trial.fault and trial.values.alg != witness.alg):
            raise self._run.differs_from_caller()
        return trial

    def counterexample(self, witness: Witness, claim: Claim, trial: Trial | None = None) -> Counterexample:
        """Replay a witness, unless its trial is given, and see that it breaks the claim."""
        subject = self._subject
        trial = trial or self.trial(witness)
        given = witness.input
        loop = Loop(len(given.prefix), len(given.cycle)) if given.cycle else None
        found = Counterexample.of(trial, subject.algorithm, self._scope.problem, claim, subject.measure, loop)
        if not trial.fault and judged(claim, trial.values, lambda: found):
            raise self._run.differs_from_caller()
        return found

    def _trial_of_threads(self, instance: Instance, threads: tuple[Thread, ...]) -> Trial:
        backend = backend_of(self._scope.problem)
        table = MoveTable(instance.problem)
        outcomes: dict[tuple[object, ...], Number] = {}
        alg: Number = 0
        for weight, choices in threads:
            state = backend.initial
            actions = []
            for arrival, choice in zip(instance.requests, choices, strict=True):
                action, state, amount = table.moves(state, backend.request_of(arrival))[choice]
                actions.append(action)
                alg += weight * amount
            outcomes[Actions(actions)] = outcomes.get(Actions(actions), 0) + weight

        opt, eta = backend_of(instance.problem).score(
            instance.prediction, instance.requests, self._subject.measure
        )
        values = values_of(instance.problem, instance.requests, tidy(alg), opt, eta)
        return Trial(instance.prediction, instance.requests, values, outcomes)


def _unfinished_words(findings: Findings) -> str:
    """Say why a check is not finished, and what is known from the part that is."""
    return f"{findings.why_unfinished}. Up to the length {findings.longest}, {findings.so_far}"


class MovesReferee:
    """Confirms the scores of the games on one problem."""

    patience = math.inf  # It confirms every game, since checks take OPT from the moves alone.

    def __init__(self, problem: OnlineProblem, deadline: float) -> None:
        self._backend = backend_of(problem)

    def confirm(self, game: Game, measure: Measure) -> str:
        self._backend.confirm_opt(game.requests, game.opt)
        return "OPT computed from the problem's moves"

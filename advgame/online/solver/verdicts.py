"""``solve`` on an online problem: shares the work out, and makes a verdict of what comes back."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import attrs

from ...claims.claim import Claim
from ...claims.coverage import Coverage, Games, NoGame, every_deterministic_algorithm
from ...claims.linear import inequality_of
from ...claims.verdict import HOLDS, REFUTED, Verdict
from ...errors import AdvgameError, LimitReached
from ...game.problem import backend_of
from ...search.fewest_cases import CaseQuest
from ...search.run import Narrowing, Run
from ...search.solver import BestConstant, Decision, Solver, as_ratio, or_unbounded, ratio_claim
from ...workers.payload import Payload
from ..scope import OnlineScope
from .minimax import MAX_HORIZON
from .strategies import Playbook, Policy, TableAdversary, TableAlgorithm
from .tasks import (
    Ratios,
    Refutation,
    Setting,
    best_ratios,
    case_board,
    has_nonzero_opt,
    solve_any_length,
    solve_bounded,
)

_SECONDS_FOR_A_BOUNDED_GAME = 3
_BATCHES = 8
_LEAST_BATCH = 32  # predictions
_ADVICE = "Give max_requests (--max-requests) to bound the game"


class OnlineSolver(Solver):
    def __init__(self, run: Run, scope: OnlineScope | Narrowing) -> None:
        super().__init__(run)
        self.pool = run.pool
        self.scope = OnlineScope.of(run.problem, *scope) if isinstance(scope, Narrowing) else scope
        self.backend = backend_of(self.scope.problem)
        self.backend.check_measure(run.measure)

    @cached_property
    def payload(self) -> Payload:
        return self.run.ship(Setting(self.scope, self.run.measure))

    def predictions(self, *, uses_error: bool) -> list[Any]:
        """List those to solve. A prediction matters only through the error, which sees none beside hints."""
        if uses_error and self.backend.hints is None:
            return self.scope.predictions()
        if self.scope.given is not None:
            return list(self.scope.given)
        return [next(self.backend.predictions())]

    def solve(self) -> Decision:
        claim = self.run.claim
        found = self._solve(claim)
        if isinstance(found, Refutation):
            return Decision(self._refuted(claim, found), found.ends)
        if claim.needs_opt and not self.run.call(has_nonzero_opt, self.payload):
            raise NoGame
        return Decision(self._holds(claim, found), ends=())

    def case_quest(self) -> CaseQuest:
        self.run.claim.check_fits(self.scope.problem)
        predictions = self.predictions(uses_error=self.run.claim.uses_error)
        batches = [predictions] if len(predictions) > 1 else []
        return CaseQuest(case_board, self.payload, batches, str(self.scope.problem))

    def best(self, *, ratio: bool) -> BestConstant:
        if self.scope.longest is not None:
            return super().best(ratio=ratio)
        if not ratio:
            raise AdvgameError(
                "the constant of η can be found only on inputs up to a length, so give max_requests "
                "(--max-requests). For the best ratio on inputs of any length, give ratio=True (--best-ratio)"
            )

        [prediction] = self.predictions(uses_error=False)
        self.pool.progress("solving the game on inputs of any length", None)
        try:
            found: Ratios = self.run.call(best_ratios, self.payload, prediction)
        except LimitReached as limit:
            raise LimitReached(f"{limit}. {_ADVICE}") from None

        minimizes = self.backend.minimizes
        upper = None
        if found.strict is not None and found.policy is not None:
            upper = self._holds(Claim(ratio_claim(found.strict, minimizes=minimizes)), [found.policy])
        lower = None
        if found.refuted_claim is not None and found.refutation is not None:
            lower = self._refuted(found.refuted_claim, found.refutation)

        best = as_ratio(BestConstant(found.strict, upper, lower), minimizes=minimizes)
        asymptotic = or_unbounded(found.asymptotic, minimizes=minimizes)
        return attrs.evolve(
            best, asymptotic_ratio=asymptotic, additive=found.additive, opt_is_bounded=found.opt_is_bounded
        )

    def _solve(self, claim: Claim) -> Refutation | list[Policy]:
        horizon = self.scope.longest
        if horizon is not None:
            if horizon > MAX_HORIZON:
                raise LimitReached(f"games of more than {MAX_HORIZON:,} requests are not searched")
            return self._deepen(claim, horizon)

        inequality_of(claim)  # This refuses a claim before any work is done.
        [prediction] = self.predictions(uses_error=False)
        try:
            self.pool.progress("solving the game on inputs of any length", None)
            found: Refutation | list[Policy] = self.run.call(
                solve_any_length, self.payload, claim, prediction
            )
            return found
        except LimitReached as limit:
            # A short attack refutes the claim for any length.
            with contextlib.suppress(LimitReached), self.pool.at_most(_SECONDS_FOR_A_BOUNDED_GAME):
                short = self._deepen(claim, MAX_HORIZON)
                if isinstance(short, Refutation):
                    return short
            raise LimitReached(f"{limit}. {_ADVICE}") from None

    def _deepen(self, claim: Claim, horizon: int) -> Refutation | list[Policy]:
        """Try short games first, since an attack is often much shorter than the horizon."""
        for halvings in reversed(range(1, horizon.bit_length())):
            found = self._bounded(claim, horizon >> halvings, wants_policies=False)
            if isinstance(found, Refutation):
                return found
        return self._bounded(claim, horizon, wants_policies=True)

    def _bounded(self, claim: Claim, horizon: int, *, wants_policies: bool) -> Refutation | list[Policy]:
        self.pool.progress(f"solving games of up to {horizon} requests", None)
        predictions = self.predictions(uses_error=claim.uses_error)
        size = max(_LEAST_BATCH, len(predictions) // _BATCHES)
        tasks = (
            self.run.task(
                first,
                solve_bounded,
                self.payload,
                claim,
                predictions[first : first + size],
                horizon,
                wants_policies,
            )
            for first in range(0, len(predictions), size)
        )
        results = [outcome.value for outcome in self.pool.imap(tasks, ordered=True)]

        refutations = [result for result in results if isinstance(result, Refutation)]
        if refutations:
            return min(refutations, key=lambda refutation: refutation.length or 0)
        finished = Games(f"no adversary wins with at most {horizon} requests on {self.scope.problem}")
        self.run.finished = partial(Coverage, finished)
        return [policy for policies in results for policy in policies]

    def _holds(self, claim: Claim, policies: Sequence[Policy]) -> Verdict:
        self.run.claim = claim
        method = "by a complete game search, with its algorithm confirmed by an independent checker"
        horizon = self.scope.max_requests
        is_cut_short = horizon is not None and (self.backend.repeats or horizon < self.backend.count())
        notes = ["this says nothing of longer inputs"] if is_cut_short else []

        algorithm = TableAlgorithm(self.scope.problem, Playbook(policies, claim.uses_error))
        return self.run.verdict(
            HOLDS, self.run.coverage(self._games(claim), method, notes=notes), algorithm=algorithm
        )

    def _refuted(self, claim: Claim, found: Refutation) -> Verdict:
        self.run.claim = claim
        reason = "an adversary breaks the claim in every game"
        if found.length is not None:
            reason = f"an adversary breaks the claim with at most {found.length} requests; "
            reason += f"none does with fewer, in {self._games(claim).words}"
        elif found.leaves:
            longest = max(len(leaf.requests) for leaf in found.leaves)
            reason = f"an adversary breaks the claim with at most {longest} requests"
        if not found.leaves:
            reason += "; its case tree is too large to list"

        method = "by a game search, with its adversary confirmed by an independent checker"
        return self.run.verdict(
            REFUTED,
            self.run.coverage(every_deterministic_algorithm(self.scope.problem), method),
            reason=reason,
            adversary=TableAdversary(self.scope.problem, found.attack),
            leaves=tuple(found.leaves),
        )

    def _games(self, claim: Claim) -> Games:
        """Name the predictions only where they matter, since they may be too many to list."""
        if claim.uses_error and self.backend.hints is None:
            return self.scope.games()
        return attrs.evolve(self.scope, given=(None,)).games()

"""``prove``: does a plan rule meet a linear claim on every path, prediction, input and order?"""

from __future__ import annotations

import attrs

from ...claims.claim import Claim
from ...claims.counterexample import Counterexample
from ...claims.coverage import NOTHING, Coverage, Games, one_game
from ...claims.trial import run_trial
from ...claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict
from ...errors import AdvgameError, NotApplicable, diverged
from ...game.loading import AlgorithmLike
from ...game.measures import MeasureLike, eta
from ...game.players import Algorithm
from ...introspection.external_state import ExternalStateMonitor
from ...introspection.stale_code import refuse_patched_framework
from ...search.run import Run
from ...util.limits import DEFAULT_TIMEOUT
from ..problems.intervals import IntervalScheduling
from ..rules.player import Following, PlanRule, rule_followed
from .decision import ProofOutcome, decide_for_code, decide_for_rule
from .linear import LinearClaim, in_words, linear_claim
from .witnesses import LONGEST_GAME, PlayedPiece

EVERY_PATH = Games(
    "every prediction, every input and every order on a path of any length, with unit weights", "every path"
)

_MAYBE_ONLY_ANSWERS = "the method maybe returns an answer, and changes nothing that the rule keeps"


def prove(
    algorithm: AlgorithmLike,
    claim: str,
    *,
    least: str | None = None,
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Verdict:
    """Decide a claim a·ALG ≥ b·OPT − c·η for a plan rule, on paths of every length.

    "Holds" covers every prediction, input and order, and has a ``certificate``. "Refuted" has a
    ``counterexample`` that the engine has played. Plain Python code can be refuted, but never proved: the
    verdict is then "unknown", and names the rule that the code seems to follow.

    Args:
        algorithm: A ``PlanRule``, ``"rule:TEXT"``, or any other algorithm for intervals.
        claim: A claim that comes to a·ALG ≥ b·OPT − c·η with b, c ≥ 0, however it is written.
        least: The name of a constant in the claim. The verdict is for its least value from 0 upwards, which
            it has as ``least``, with a game in ``tight``. If no value will do, the claim is refuted.
        error: The error measure. Proofs are for η only, and any other is refused.
        timeout: The seconds after which the verdict is "unknown", or None for no limit.

    >>> prove("trust-greedy", "ALG >= (1 - gamma) * OPT").status
    'holds'
    >>> prove("rule:rivals <= 1", "ALG >= OPT - c*eta", least="c").least
    2
    """
    if error not in (None, "eta", eta):
        raise AdvgameError("prove is for the error measure eta; verify takes any other, on a given problem")

    with Run(timeout, method="proof", algorithm=algorithm, claim=claim, least=least) as run:
        try:
            return run.decide(_prove, run)
        except NotApplicable as misfit:
            raise NotApplicable(
                f"{misfit}. prove is for intervals with unit weights, in any order and without revocation; "
                "verify checks a claim on any given problem"
            ) from None


def _prove(run: Run) -> Verdict:
    linear = linear_claim(run.claim)
    following = rule_followed(run.player)
    refuse_patched_framework(IntervalScheduling)

    if following is not None and not following.table.uses_maybe:
        decision = decide_for_rule(run.player, following.table, linear)
    elif following is not None and not hasattr(run.player, "maybe"):
        decision = decide_for_rule(None, following.table, linear)
    else:  # The user's own code may hang or crash, so it runs in a worker.
        decision = run.call(_decide_in_worker, run.ship(run.player), following, linear)
    return _Writer(run, following, linear).verdict(decision)


def _decide_in_worker(algorithm: Algorithm, following: Following | None, linear: LinearClaim) -> ProofOutcome:
    if following is None:
        decision = decide_for_code(algorithm, linear)
    else:
        decision = decide_for_rule(algorithm, following.table, linear)
    for witness in (decision.counterexample, decision.tight):
        if witness is not None:
            _check_that_it_repeats(algorithm, witness)
    return decision


def _check_that_it_repeats(algorithm: Algorithm, witness: PlayedPiece) -> None:
    """A game that rests on the clock, or on what earlier games left behind, shows nothing."""
    instance = witness.piece.instance()
    monitor = ExternalStateMonitor(algorithm, instance.problem)
    for _ in range(3):
        if run_trial(algorithm, instance, eta).outcomes != witness.trial.outcomes:
            raise diverged()
    monitor.check_all()


@attrs.frozen
class _Writer:
    """Puts a decision into a verdict."""

    run: Run
    following: Following | None
    linear: LinearClaim

    def verdict(self, decision: ProofOutcome) -> Verdict:
        if decision.counterexample is not None:
            return self.refuted(decision, decision.counterexample)
        if self.following is None:
            return self.run.verdict(UNKNOWN, NOTHING, reason=self.about_the_guess(decision))
        if decision.proof is None:
            return self.run.verdict(UNKNOWN, NOTHING, reason=self.why_undecided(self.following))
        return self.proved(decision, self.following)

    def proved(self, decision: ProofOutcome, following: Following) -> Verdict:
        assert decision.proof is not None
        table = following.table
        assumptions = []
        if following.has_own_code:
            assumptions.append("its code plays like that rule, as exhaustive tests on short paths show")
        if table.uses_maybe and hasattr(self.run.player, "maybe"):
            assumptions.append(_MAYBE_ONLY_ANSWERS)

        answers = ", whatever maybe answers" if table.uses_maybe else ""
        method = (
            f"by a checked certificate of {len(decision.proof.potential):,} values "
            f'for the rule "{table.text}"{answers}'
        )
        coverage = Coverage(EVERY_PATH, method, tuple(assumptions)).read_as(decision.claim)

        if decision.least and decision.tight is None and not decision.repeats:
            reason = (
                f"the claim holds with {self.linear.claim.free} = {decision.least}, but no game was found "
                "on which this algorithm needs that much, so a smaller value may do"
            )
            return self.run.verdict(UNKNOWN, coverage, reason=reason, certificate=decision.proof)

        tight = None
        reason = ""
        if decision.tight is not None:
            tight = self.played(decision.tight, decision.claim)
        elif decision.least:
            reason = f"no single game is tight, but no smaller value will do: {decision.repeats}"
        return self.run.verdict(
            HOLDS, coverage, reason=reason, least=decision.least, tight=tight, certificate=decision.proof
        )

    def refuted(self, decision: ProofOutcome, witness: PlayedPiece) -> Verdict:
        found = self.played(witness, decision.claim)
        where = f"one instance on {found.problem}"
        if witness.is_shortest and self.linear.claim.free is None:
            where += ", the shortest path that has one"

        games = one_game(where, found.problem)
        if witness.trial.fault:
            coverage = Coverage(games, "by playing it through the engine")
            reason = f"{witness.trial.fault}\n{witness.trial.details}".strip()
            return self.run.verdict(REFUTED, coverage, reason=reason, counterexample=found)

        if self.following is not None:
            method = (
                f'by the automaton of the rule "{self.following.table.text}", and replayed through the engine'
            )
        else:
            assert decision.guess is not None
            method = f'by trying games that are hard for the rule "{decision.guess.rule}" on the code itself'
        return self.run.verdict(
            REFUTED,
            Coverage(games, method).read_as(decision.claim, randomized=len(found.games) > 1),
            reason=self.why_refuted(decision, witness, found),
            counterexample=found,
            shortfall=decision.shortfall,
        )

    def why_refuted(self, decision: ProofOutcome, witness: PlayedPiece, found: Counterexample) -> str:
        alg = "E[ALG]" if len(found.games) > 1 else "ALG"
        reason = f"{alg} = {found.alg}, OPT = {found.opt} and η = {found.eta} on the counterexample"
        if witness.maybe_was_chosen:
            reason += ", for one way of answering maybe"

        free = self.linear.claim.free
        if free is not None:
            reason += (
                f". No value of {free} will do: {decision.repeats or 'this game breaks the claim for all'}"
            )
        if decision.shortfall is not None:
            reason += (
                f". It is a piece that can be repeated: side by side, each copy misses "
                f"{in_words(self.linear.base)} by {decision.shortfall}"
            )
        return reason

    def why_undecided(self, following: Following) -> str:
        table = following.table
        if table.is_closed:
            return f"the counterexample is too long to be played: the limit is {LONGEST_GAME:,} edges"

        open_terms = " and ".join(
            term for term, used in (("maybe", table.uses_maybe), ("affordable", table.uses_credit)) if used
        )
        return (
            f'there is no proof for the rule "{table.text}", since some values of {open_terms} break the '
            "claim. But none of the games that show it replays on this algorithm. Try verify"
        )

    def about_the_guess(self, decision: ProofOutcome) -> str:
        guess = decision.guess
        assert guess is not None
        if guess.settled == guess.decisions:
            agreement = f'the code agreed with the rule "{guess.rule}" in all {guess.decisions:,} decisions'
        else:
            agreement = (
                f'the code follows no single table. The closest rule is "{guess.rule}", which fixes '
                f"{guess.settled:,} of its {guess.decisions:,} decisions"
            )

        if decision.proof is None:
            proved = "The claim is not proved for that rule, but no counterexample replays on the code"
        elif decision.least is None:
            proved = "For that rule the claim holds on every path"
        else:
            proved = f"For that rule the least {self.linear.claim.free} on every path is {decision.least}"
        return f"{agreement} of {guess.games:,} games. {proved}. {self.way_to_a_proof()}"

    def way_to_a_proof(self) -> str:
        name = type(self.run.player).__name__
        if isinstance(self.run.player, PlanRule):
            return f"{name} replaces a part of PlanRule, or computes its rule, so it inherits no proof"
        if hasattr(self.run.player, "rule"):
            return f"The attribute rule of {name} is not read: only a subclass of PlanRule gets a proof"
        return "Games cannot show that code follows a rule: write it as a PlanRule, or use verify"

    def played(self, witness: PlayedPiece, claim: Claim) -> Counterexample:
        problem = IntervalScheduling(witness.trial.values.m)
        return Counterexample.of(witness.trial, self.run.player, problem, claim, eta)

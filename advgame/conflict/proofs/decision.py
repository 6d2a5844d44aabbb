"""Decides a linear claim for an algorithm: by a proof about its table, or by a game that it really plays."""

from __future__ import annotations

from fractions import Fraction
from itertools import islice

import attrs

from ...claims.claim import Claim
from ...claims.expression import Values
from ...claims.linear import Form
from ...claims.trial import Trial, run_trial
from ...errors import AdvgameError, IllegalMove, PlayerError, diverged
from ...game.engine import play
from ...game.measures import eta
from ...game.players import Algorithm
from ...util.numbers import Number, tidy
from ..rules.table import RuleTable, table_of
from .automaton import state_name
from .inference import Guess, guess_rule, probes
from .linear import LinearClaim
from .pieces import side_by_side
from .proof_checker import Proof, check_proof
from .walks import ConstantSearch, graph_of, pricing_of, search_potential
from .witnesses import (
    Hunter,
    PlayedPiece,
    Proposal,
    counterexamples,
    decode,
    first_wanted,
    per_turn,
    proposals,
    shrunk,
)

# Where no value of the constant will do, the counterexample is stated for this one.
_LARGE_VALUE = 10
_TRIAL_GAMES = 200


@attrs.frozen(kw_only=True)
class ProofOutcome:
    """What was found, as plain data. ``proof`` is about the table, and the witnesses about the algorithm."""

    claim: Claim  # with a value for its free constant
    proof: Proof | None = None
    least: Number | None = None
    tight: PlayedPiece | None = None
    counterexample: PlayedPiece | None = None
    shortfall: Number | None = None  # by how much each copy of the counterexample misses
    repeats: str = ""  # the cycle that settles the constant, in words
    guess: Guess | None = None


def decide_for_rule(algorithm: Algorithm | None, table: RuleTable, linear: LinearClaim) -> ProofOutcome:
    """For an algorithm that plays exactly the table. None stands for every way of answering ``maybe``."""
    if algorithm is not None and table.uses_maybe:
        # The method is the user's own code, and a proof is worth little if it plainly does not run.
        trial = first_wanted(algorithm, islice(probes(), _TRIAL_GAMES), _never)
        if trial is not None:
            return _faulty(algorithm, trial, linear)

    hunter = Hunter(algorithm, table, is_exact=True)
    search = search_potential(graph_of(table), linear)
    if search.potential is None:
        return _refutation(hunter, linear, search)

    decision = _proved(table, linear, search)
    if search.value == 0 or search.family is None:
        return decision

    tight = _tight_game(hunter, linear, search)
    if tight is not None and tight.trial.fault:
        return ProofOutcome(claim=decision.claim, counterexample=tight)

    # Without a tight game, the last cycle still shows the value least, if the algorithm really plays it.
    repeats = per_turn(search.family) if _plays_every_walk(hunter) else ""
    return attrs.evolve(decision, tight=tight, repeats=repeats)


def decide_for_code(algorithm: Algorithm, linear: LinearClaim) -> ProofOutcome:
    """For any other algorithm. The proof, if there is one, is about the guessed rule only."""
    games = []
    for seed, instance in enumerate(probes()):
        try:
            games.append(play(algorithm, instance, seed=seed))
        except (IllegalMove, PlayerError):
            trial = run_trial(algorithm, instance, eta)
            if not trial.fault:
                raise diverged() from None
            return _faulty(algorithm, trial, linear)

    guess = guess_rule(games)
    table = table_of(guess.rule)
    search = search_potential(graph_of(table), linear)
    decision = _refutation(Hunter(algorithm, table, is_exact=False), linear, search)
    if decision.counterexample is None and search.potential is not None:
        decision = _proved(table, linear, search)
    return attrs.evolve(decision, guess=guess)


def _faulty(algorithm: Algorithm, trial: Trial, linear: LinearClaim) -> ProofOutcome:
    """An illegal move or an exception refutes every claim."""
    witness = PlayedPiece(shrunk(algorithm, trial, _never))
    return ProofOutcome(claim=_bound(linear, _LARGE_VALUE), counterexample=witness)


def _never(values: Values) -> bool:
    return False


def _bound(linear: LinearClaim, value: Number) -> Claim:
    return linear.claim if linear.claim.free is None else linear.claim.bound(value)


def _proved(table: RuleTable, linear: LinearClaim, search: ConstantSearch) -> ProofOutcome:
    assert search.potential is not None
    if linear.divides_by_constant and search.value == 0:
        raise AdvgameError(f"the claim holds for every positive {linear.claim.free}, so none is the least")

    claim = _bound(linear, search.value)
    states = graph_of(table).states
    potential = {
        state_name(states[number]): tidy(Fraction(value, search.pricing.scale))
        for number, value in sorted(search.potential.items())
    }
    proof = Proof(
        rule=table.text,
        claim=claim.text,
        parameters=claim.parameters,
        credit_price=search.credit_price,
        potential=potential,
    )

    # "Holds" rests on the checker, and not on the search that found the potential.
    check_proof(proof, "the prover's own certificate")
    return ProofOutcome(claim=claim, proof=proof, least=None if linear.claim.free is None else search.value)


def _refutation(hunter: Hunter, linear: LinearClaim, search: ConstantSearch) -> ProofOutcome:
    """Look for a game that breaks the claim, for every value of its constant if it has one."""
    claim = _bound(linear, _LARGE_VALUE)
    if linear.claim.free is not None:
        return _no_constant(hunter, linear, search)

    witness = hunter.find(counterexamples(hunter.table, linear.base), linear.base, claim.fails)
    return ProofOutcome(
        claim=claim, counterexample=witness, shortfall=_shortfall(hunter, witness, linear.base)
    )


def _no_constant(hunter: Hunter, linear: LinearClaim, search: ConstantSearch) -> ProofOutcome:
    claim = _bound(linear, _LARGE_VALUE)
    graph = graph_of(hunter.table)

    def beyond_help(values: Values) -> bool:
        return _value(linear.slope, values) == 0 and _value(linear.base, values) < 0

    # Best is one game that the constant does not touch. It takes only steps on which the slope is 0.
    first: list[Proposal] = []
    if search.potential is None:
        costs = pricing_of(graph, linear.base).costs
        flat = {gain: cost for gain, cost in costs.items() if not linear.slope.of(*gain[:3])}
        first += islice(proposals(graph, flat, None), 3)
    witness = hunter.find(first, linear.base, beyond_help)
    if witness is not None:
        return ProofOutcome(claim=claim, counterexample=witness)

    # Otherwise each value has a counterexample of its own. Only a table's own cycle can show that.
    if not _plays_every_walk(hunter) or search.family is None:
        return ProofOutcome(claim=claim)
    weights = linear.at(_LARGE_VALUE)
    witness = hunter.find(counterexamples(hunter.table, weights), weights, claim.fails)
    return ProofOutcome(claim=claim, counterexample=witness, repeats=per_turn(search.family))


def _plays_every_walk(hunter: Hunter) -> bool:
    """Whether every walk of the automaton is a game of the algorithm."""
    has_own_maybe = hunter.table.uses_maybe and hunter.algorithm is not None
    return hunter.is_exact and not hunter.table.uses_credit and not has_own_maybe


def _tight_game(hunter: Hunter, linear: LinearClaim, search: ConstantSearch) -> PlayedPiece | None:
    """A game that meets the claim with equality, and breaks it for every smaller constant."""
    assert search.potential is not None
    graph = graph_of(hunter.table)
    weights = linear.at(search.value)

    def is_tight(values: Values) -> bool:
        return _value(weights, values) == 0 and _value(linear.slope, values) > 0

    walk = graph.tight_game(
        search.pricing.costs, search.potential, lambda gain: linear.slope.of(*gain[:3]) > 0
    )
    if walk is None and _plays_every_walk(hunter):
        return None

    first = [] if walk is None else [Proposal(decode(graph, walk))]
    return hunter.find(first, linear.at(search.value * Fraction(999, 1000)), is_tight)


def _shortfall(hunter: Hunter, witness: PlayedPiece | None, weights: Form) -> Number | None:
    """By how much each copy of a counterexample misses the claim, if copies side by side miss alike."""
    if witness is None or witness.trial.fault:
        return None
    missed = -_value(weights, witness.trial.values)
    if _plays_every_walk(hunter):
        return missed  # a table has no memory beyond its plan, so pieces do not affect one another
    if hunter.algorithm is None or len(witness.trial.outcomes) > 1:
        return None

    for copies in (2, 3, 4):
        trial = run_trial(hunter.algorithm, side_by_side([witness.piece] * copies).instance(), eta)
        if trial.fault or _value(weights, trial.values) != -copies * missed:
            return None
    return missed


def _value(weights: Form, values: Values) -> Number:
    return weights.of(values.alg, values.opt, values.eta)

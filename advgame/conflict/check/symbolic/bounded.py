"""Checks a claim against the Z3 model of an algorithm, on a bounded number of intervals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import attrs

from ....claims.claim import Claim
from ....claims.trial import Trial
from ....game.instance import Instance
from ....game.measures import eta
from ....game.players import Algorithm
from ....game.problem import backend_of
from ....search.formula import TRUE, Formula, Session
from ...problems.intervals import Interval, IntervalScheduling
from ...rules.player import PlanRule, rule_followed
from ..claim_encoding import count, distinct_lengths, fails, linear_form, total
from ..scope import Scope, Subject
from .conformance import disagreement, model_decisions
from .encoding import Abstraction, GameEncoding, KnownEnds, SymbolicEnds, constant

Shape: TypeAlias = (
    Sequence[Interval] | int
)  # The intervals, or how many there are if their ends are symbolic.


class _Witness(NamedTuple):
    """A game that Z3 has found."""

    encoding: GameEncoding
    session: Session


def objection(subject: Subject) -> str:
    """Say why the algorithm's model cannot be used. The text is empty if it can."""
    algorithm = subject.algorithm
    problem = subject.scope.problem
    has_own_model = "z3_model" in vars(type(algorithm)) and type(algorithm) is not PlanRule
    if not has_own_model and not _is_modelled_rule(algorithm):
        if isinstance(algorithm, PlanRule):
            return "a rule has a model only if it has no maybe or affordable, and replaces no method"
        return f"{type(algorithm).__name__} defines no z3_model, and a subclass does not inherit one"
    if not {"start", "decide"}.isdisjoint(vars(algorithm)):
        return "the instance replaces a method that the model of its class describes"
    if not isinstance(problem, IntervalScheduling) or backend_of(problem).rules():
        return "models are for IntervalScheduling without further rules"
    if backend_of(problem).overridden:
        return "the problem replaces a method of IntervalScheduling that models rely on"
    if subject.measure is not eta:
        return "models are for the error measure η"
    return ""


def _is_modelled_rule(algorithm: Algorithm) -> bool:
    """Tell whether the model that every ``PlanRule`` inherits is about this algorithm."""
    if not isinstance(algorithm, PlanRule):
        return False
    following = rule_followed(algorithm)
    return following is not None and following.table.is_closed


def check_model(subject: Subject, shape: Shape, claim: Claim) -> tuple[int, Trial] | None:
    """Return a length of the path and a counterexample on it, or None if the model meets the claim."""

    def breaks_claim(encoding: GameEncoding) -> str:
        encoding.assume_legal()
        return _claim_fails(encoding, claim, subject.scope.problem.m)

    # The second question assumes that all games are legal, so it must come after the first.
    questions = [(Abstraction.PAIRS, GameEncoding.illegal), (Abstraction.TIMELESS, breaks_claim)]
    for loose, question in questions:
        # The loose encoding is quicker and allows every real game. If it has no witness, there is none.
        if _ask(subject, shape, loose, question) is None:
            continue
        witness = _ask(subject, shape, Abstraction.EXACT, question)
        if witness is not None:
            return _replayed(subject, witness, claim)
    return None


def exact_formula(algorithm: Algorithm, scope: Scope, shape: Shape, claim: Claim) -> Formula:
    """Build a formula that is satisfiable exactly if the model can move illegally or break the claim."""
    encoding = _encode(algorithm, scope, shape, Abstraction.EXACT)
    encoding.formula.imply(TRUE, encoding.illegal(), _claim_fails(encoding, claim, scope.problem.m))
    return encoding.formula


def _ask(
    subject: Subject, shape: Shape, abstraction: Abstraction, question: Callable[[GameEncoding], str]
) -> _Witness | None:
    encoding = _encode(subject.algorithm, subject.scope, shape, abstraction)
    encoding.formula.require(question(encoding))

    logic = "QF_IDL" if abstraction is Abstraction.EXACT else "QF_FD"
    session = Session(encoding.formula, logic)
    if session.satisfiable():
        return _Witness(encoding, session)
    return None


def _encode(algorithm: Algorithm, scope: Scope, shape: Shape, abstraction: Abstraction) -> GameEncoding:
    """Encode the games of the scope, in which the algorithm decides as its model says."""
    formula = Formula()
    encoding: GameEncoding
    if isinstance(shape, int):
        encoding = SymbolicEnds(formula, shape, abstraction)
        if scope.given is not None:  # Symbolic intervals cannot be named, so this prediction is empty.
            encoding.predicted = [constant(False)] * encoding.size
    else:
        encoding = _known_ends(formula, scope, shape, abstraction)

    if scope.perfect:
        encoding.predicted = encoding.arrives
    if scope.max_requests is not None:
        formula.require(formula.at_most(scope.max_requests, encoding.arrives))
    if scope.max_predicted is not None:
        formula.require(formula.at_most(scope.max_predicted, encoding.predicted))

    encoding.planned = encoding.earliest_end(encoding.predicted)
    decisions = list(model_decisions(algorithm, encoding, range(encoding.size)))
    for accepted, arrives, decision in zip(encoding.accepted, encoding.arrives, decisions, strict=True):
        formula.require(f"(= {accepted} {formula.all((arrives, decision))})")
    return encoding


def _known_ends(
    formula: Formula, scope: Scope, sendable: Sequence[Interval], abstraction: Abstraction
) -> KnownEnds:
    encoding = KnownEnds(formula, {*sendable, *(scope.given or ())}, abstraction)
    for interval, arrives in zip(encoding.known, encoding.arrives, strict=True):
        if interval not in sendable:
            formula.require(formula.no(arrives))
    if scope.given is not None:
        encoding.predicted = [constant(interval in scope.given) for interval in encoding.known]
    return encoding


def _claim_fails(encoding: GameEncoding, claim: Claim, m: int) -> str:
    """Return the term that says that the claim fails, given that the accepted intervals are disjoint."""
    formula = encoding.formula
    mispredicted = list(map(formula.differ, encoding.predicted, encoding.arrives))
    alg_gains = encoding.gains(encoding.accepted)
    opt_gains = encoding.opt_gains(encoding.arrives)
    eta_gains = encoding.opt_gains(mispredicted)

    form = linear_form(claim, len(alg_gains), m)
    if form is not None:
        # One running sum from left to right is far easier for Z3 than three separate counts.
        weighted: list[tuple[int, str]] = []
        for gains in zip(alg_gains, opt_gains, eta_gains, strict=True):
            weighted.extend(zip(form.weights, gains, strict=True))
        return total(formula, weighted).at_least(form.threshold)

    alg = count(formula, alg_gains)
    numbers = {"opt": count(formula, opt_gains)}
    if claim.uses_error:
        numbers["eta"] = count(formula, eta_gains)
    if "n" in claim.variables:
        numbers["n"] = count(formula, encoding.arrives)
    if "k" in claim.variables:
        assert isinstance(encoding, KnownEnds), "symbolic ends have no lengths"
        numbers["k"] = distinct_lengths(formula, encoding.known, encoding.arrives)
    return formula.any(
        formula.all((alg.between(value, value), fails(formula, claim, value, m, numbers)))
        for value in alg.values
    )


def _replayed(subject: Subject, witness: _Witness, claim: Claim) -> tuple[int, Trial]:
    """Play Z3's game on the algorithm's code, and shrink it."""
    encoding, session = witness
    intervals = encoding.intervals(session)
    order = sorted(range(encoding.size), key=lambda index: (session.value(encoding.times[index]), index))
    prediction: Sequence[Interval] = [intervals[i] for i in order if session.true(encoding.predicted[i])]
    requests: Sequence[Interval] = [intervals[i] for i in order if session.true(encoding.arrives[i])]

    # Shrinking frees points of the path, so a second round can shorten it further.
    for _ in range(2):
        if isinstance(encoding, SymbolicEnds):
            subject, prediction, requests = _on_shortest_path(subject, prediction, requests)
        trial = subject.trial(prediction, requests)
        if not trial.breaks(claim):  # A refutation must be true of the code, and not only of the model.
            raise disagreement(Instance(subject.scope.problem, prediction, requests))
        trial = subject.smallest(trial, claim)
        prediction = trial.prediction
        requests = trial.requests
    return subject.scope.problem.m, trial


def _on_shortest_path(
    subject: Subject, prediction: Sequence[Interval], requests: Sequence[Interval]
) -> tuple[Subject, list[Interval], list[Interval]]:
    """Renumber the points that are in use as 0, 1, 2 and so on."""
    points = sorted({point for interval in (*prediction, *requests) for point in interval})

    def renumbered(intervals: Sequence[Interval]) -> list[Interval]:
        return [(points.index(start), points.index(end)) for start, end in intervals]

    scope = attrs.evolve(subject.scope, problem=IntervalScheduling(max(len(points) - 1, 1)))
    return attrs.evolve(subject, scope=scope), renumbered(prediction), renumbered(requests)

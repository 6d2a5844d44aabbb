"""Checks the certificate of a proof. It shares the automaton with the prover, and nothing of its search.

Suppose that φ(START) ≥ 0, that φ ≤ 0 wherever a game can end, and that φ(q) ≤ cost + φ(q′) for each step
from q to q′. Adding these along a game shows that its costs add up to at least 0. They add up to
a·ALG − b·OPT + c·η less a price on the credit, and the credit is never negative. So the claim holds.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...claims.claim import Claim
from ...errors import Discrepancy
from ...util.numbers import Number
from ..rules.table import table_of
from .automaton import START, Automaton, is_final, state_name
from .certificate import Proof
from .linear import linear_claim


class StepInequality(NamedTuple):
    """φ(source) ≤ cost + φ(target). In place of a state, None stands for the value 0."""

    source: str | None
    cost: Number
    target: str | None


def inequalities(proof: Proof) -> Iterator[StepInequality]:
    """All that the potential must meet, made afresh from the rule and the claim."""
    weights = linear_claim(Claim(proof.claim, proof.parameters)).base
    automaton = Automaton(table_of(proof.rule))
    yield StepInequality(None, 0, state_name(START))

    names = {START: state_name(START)}
    waiting = [START]
    while waiting:
        state = waiting.pop()
        if is_final(state):
            yield StepInequality(names[state], 0, None)

        for target, gain in automaton.steps(state):
            if target not in names:
                names[target] = state_name(target)
                waiting.append(target)
            cost = weights.of(gain.alg, gain.opt, gain.eta)
            if gain.credit:
                cost -= proof.credit_price * gain.credit
            yield StepInequality(names[state], cost, names[target])


def check_proof(proof: Proof, place: str) -> int:
    """Raise unless the certificate proves its claim. Returns the number of inequalities."""
    if proof.credit_price < 0:
        raise Discrepancy(f"{place} is no proof: its credit_price is negative")

    count = 0
    for source, cost, target in inequalities(proof):
        count += 1
        after = 0 if target is None else proof.potential.get(target)
        if after is None:
            continue  # anything is at most ∞

        before = 0 if source is None else proof.potential.get(source)
        if before is None or before > cost + after:
            step = f"from {source or 'the start'!r} to {target or 'the end'!r}"
            values = f"{'∞' if before is None else before} > {cost} + {after}"
            raise Discrepancy(f"{place} is no proof: its potential fails on the step {step}, as {values}")
    return count

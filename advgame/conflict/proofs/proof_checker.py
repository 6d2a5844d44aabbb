"""The certificate of a proof, its checker, and the same check as SMT-LIB."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from ...claims.claim import Claim
from ...errors import Discrepancy
from ...util.documents import Format, plain, reading, write_document
from ...util.files import PathLike
from ...util.numbers import Number, exact
from ..rules.table import table_of
from .automaton import START, Automaton, is_final, state_name
from .linear import linear_claim

FORMAT = Format("advgame-proof", version=1)


@attrs.frozen(kw_only=True, repr=False)
class Proof:
    """A potential on the states of a rule's automaton, which shows the claim for every path length.

    A step costs a·ALG − b·OPT + c·η − ``credit_price``·(extras − debts), with the claim's a, b and c.
    ``potential`` has a value for each state from which a game can be finished; the others have ∞.
    """

    rule: str
    claim: str
    parameters: Mapping[str, Number] = attrs.field(hash=False)  # the values of the names in the claim
    credit_price: Number
    potential: Mapping[str, Number] = attrs.field(hash=False)

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for ``replay``."""
        body = {
            "rule": self.rule,
            "claim": self.claim,
            "parameters": {name: plain(value) for name, value in self.parameters.items()},
            "credit_price": plain(self.credit_price),
            "potential": {name: plain(value) for name, value in self.potential.items()},
        }
        write_document(path, FORMAT, body)

    def smtlib(self) -> str:
        """The certificate as SMT-LIB. It is unsatisfiable exactly if every inequality of the proof holds."""
        pass

        return proof_as_smtlib(self)

    def __repr__(self) -> str:
        return f"<Proof of {self.claim}, for the rule {self.rule}: {len(self.potential):,} values>"


def proof_from_data(data: Mapping[str, Any], place: str) -> Proof:
    """Read a saved certificate. This does not check it."""
    with reading(place):
        for key in ("rule", "claim"):
            if not isinstance(data[key], str):
                raise ValueError(f"its {key} must be text")
        for key in ("parameters", "potential"):
            if not isinstance(data[key], dict):
                raise ValueError(f"its {key} must map names to numbers")

        proof = Proof(
            rule=data["rule"],
            claim=data["claim"],
            parameters={name: exact(value, "a parameter") for name, value in data["parameters"].items()},
            credit_price=exact(data["credit_price"], "credit_price"),
            potential={name: exact(value, "a potential") for name, value in data["potential"].items()},
        )

        # Both texts are read here, so that a mistake in them is reported with the file's name.
        table_of(proof.rule)
        linear_claim(Claim(proof.claim, proof.parameters))
    return proof


# Checks the certificate of a proof. It shares the automaton with the prover, and nothing of its search.
#
# Suppose that φ(START) ≥ 0, that φ ≤ 0 wherever a game can end, and that φ(q) ≤ cost + φ(q′) for each step
# from q to q′. Adding these along a game shows that its costs add up to at least 0. They add up to
# a·ALG − b·OPT + c·η less a price on the credit, and the credit is never negative. So the claim holds.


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


def proof_as_smtlib(proof: Proof) -> str:
    """A script that asks for an inequality which the potential breaks."""
    values = "".join(f", with {name} = {value}" for name, value in proof.parameters.items())
    about = " ".join(f"{proof.claim}{values}, on every path, for the rule {proof.rule}".split())
    lines = [f"; unsat means: {about}", "(set-logic QF_LRA)"]

    numbers: dict[str | None, int] = {}
    conditions = [f"(>= {_real(proof.credit_price)} 0.0)"]
    for source, cost, target in inequalities(proof):
        for name in (source, target):
            if name not in numbers:
                numbers[name] = len(numbers)
                lines.append(_definition(numbers[name], name, proof))

        before = numbers[source]
        after = numbers[target]
        bound = f"(<= phi{before} (+ {_real(cost)} phi{after}))"
        conditions.append(f"(=> finite{after} (and finite{before} {bound}))")

    lines += ["(assert (not (and", *conditions, ")))", "(check-sat)"]
    return "\n".join(lines) + "\n"


def _definition(number: int, name: str | None, proof: Proof) -> str:
    value = 0 if name is None else proof.potential.get(name)
    finite = "false" if value is None else "true"
    return (
        f"(define-fun finite{number} () Bool {finite}) (define-fun phi{number} () Real {_real(value or 0)})"
        f" ; {name or 'before the start, and after the end'}"
    )


def _real(value: Number) -> str:
    top, bottom = abs(Fraction(value)).as_integer_ratio()
    size = f"{top}.0" if bottom == 1 else f"(/ {top}.0 {bottom}.0)"
    return f"(- {size})" if value < 0 else size

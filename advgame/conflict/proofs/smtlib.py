"""The certificate of a proof as SMT-LIB, so that a solver can confirm its arithmetic."""

from __future__ import annotations

from fractions import Fraction

from ...util.numbers import Number
from .certificate import Proof
from .proof_checker import inequalities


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

"""The worst ratio of an algorithm, as a result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from ..display import Displayed
from ..errors import AdvgameError
from ..util.numbers import Number
from .counterexample import Counterexample
from .coverage import Coverage
from .trial import Trial


@attrs.frozen
class WorstCase(Displayed):
    """The worst ALG / OPT of an algorithm in a scope: the least for gains, and the largest for costs.

    Attributes:
        algorithm: The algorithm's name.
        scope: What was covered and how, in words.
        ratio: The strict ratio. If it is unbounded, it is ``math.inf``.
        witness: An instance with that ratio, or else one that comes nearer to it with each turn of its cycle.
        by_eta: For each value of the error, an instance with the worst ratio among those that have it.
            Where the inputs are too many for that, it has at most the witness.
        assumptions: All that the result takes on trust about the algorithm.
        asymptotic_ratio: On inputs of any length, the ratio up to an additive constant.
        additive: The least such constant.
        asymptotic_witness: An instance whose cycle has the asymptotic ratio. If OPT is bounded, there is
            none, and only the strict ratio says anything.
        coverage: The parts of the scope, as data.
    """

    algorithm: str
    scope: str
    ratio: Number | float
    witness: Counterexample
    by_eta: Mapping[Number, Counterexample] = attrs.field(hash=False)
    assumptions: tuple[str, ...] = ()
    asymptotic_ratio: Number | float | None = None
    additive: Number | None = None
    asymptotic_witness: Counterexample | None = None
    coverage: Coverage | None = attrs.field(default=None, eq=False, repr=False)


def worst_case_of(algorithm: str, coverage: Coverage, **fields: Any) -> WorstCase:
    return WorstCase(
        algorithm, coverage.words(), assumptions=coverage.assumptions, coverage=coverage, **fields
    )


def no_ratio() -> AdvgameError:
    return AdvgameError("OPT is 0 on every input of this scope, so there is no ratio")


def no_ratio_after(fault: Trial) -> AdvgameError:
    return AdvgameError(f"{fault.fault}, on the input {fault.requests} and the prediction {fault.prediction}")

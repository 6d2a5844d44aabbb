"""The goal of a search for the worst case: any game that is worse than those found so far."""

from __future__ import annotations

from fractions import Fraction

from ....claims.claim import Values
from ....claims.trial import Trial
from ....util.numbers import Number


class WorstSoFar:
    """Keeps, for each value of the error, the trial with the lowest ratio."""

    variables = frozenset(["alg", "opt", "eta"])
    uses_error = True

    def __init__(self) -> None:
        self.worst: dict[Number, Trial] = {}

    def fails(self, values: Values) -> bool:
        """Whether a game with these values would be a new record."""
        if values.opt == 0:
            return False
        record = self.worst.get(values.eta)
        return record is None or ratio_of(values) < ratio_of(record.values)

    def note(self, trial: Trial) -> None:
        """Keep the trial if it is a new record."""
        if self.fails(trial.values):
            self.worst[trial.values.eta] = trial


def ratio_of(values: Values) -> Fraction:
    """Return ALG / OPT."""
    return Fraction(values.alg, values.opt)

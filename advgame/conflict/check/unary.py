"""Small integers for Z3 in the order encoding: one Boolean for each "is at least"."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...search.formula import FALSE, TRUE, Formula


class UnaryOffer(NamedTuple):
    """The number ``base + weight``, which counts only if the ``condition`` is true."""

    condition: str
    base: UnaryInt
    weight: int


class UnaryInt:
    """A number with few possible ``values``. Without ``thresholds`` it is 0.

    ``thresholds`` maps each value to the term that says that the number is at least that value.
    """

    def __init__(self, formula: Formula, thresholds: Mapping[int, str] | None = None) -> None:
        thresholds = thresholds or {0: TRUE}
        self.formula = formula
        self.values = sorted(value for value, term in thresholds.items() if term != FALSE)
        self._terms = [thresholds[value] for value in self.values]

    def at_least(self, value: int) -> str:
        index = bisect_left(self.values, value)
        if index == len(self.values):
            return FALSE
        return self._terms[index]

    def between(self, low: int, high: int) -> str:
        """Return the term that says that the number is from ``low`` to ``high``, both included."""
        not_above = self.formula.no(self.at_least(high + 1))
        return self.formula.all((self.at_least(low), not_above))

    def plus(self, weight: int, condition: str) -> UnaryInt:
        """Return this number, with ``weight`` added if the condition is true."""
        if weight == 0:
            return self
        if weight > 0:
            return self.or_more([UnaryOffer(condition, self, weight)])

        # A maximum can only add. So subtract always, and add back where the condition is false.
        lowered = {value + weight: self.at_least(value) for value in self.values}
        return UnaryInt(self.formula, lowered).plus(-weight, self.formula.no(condition))

    def or_more(self, offers: Sequence[UnaryOffer]) -> UnaryInt:
        """Return the maximum of this number and of the offers that count."""
        formula = self.formula
        values = set(self.values)
        for offer in offers:
            values.update(value + offer.weight for value in offer.base.values)

        thresholds = {}
        for value in sorted(values):
            ways = [self.at_least(value)]
            for condition, base, weight in offers:
                ways.append(formula.all((condition, base.at_least(value - weight))))
            thresholds[value] = formula.any(ways)
        return UnaryInt(formula, thresholds)


def total(formula: Formula, weighted: Iterable[tuple[int, str]]) -> UnaryInt:
    """Add up the weights of the terms that are true."""
    number = UnaryInt(formula)
    for weight, term in weighted:
        number = number.plus(weight, term)
    return number


def count(formula: Formula, terms: Iterable[str]) -> UnaryInt:
    """Count the terms that are true."""
    return total(formula, ((1, term) for term in terms))

"""A claim for Z3: OPT of a set of requests that Z3 chooses, and the term that says that the claim fails.

A claim is never translated. It is evaluated exactly on every combination of values, and the formula lists
the combinations on which it fails. So Z3 and the engine cannot read a claim in different ways.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, product
from typing import NamedTuple

from ...claims.claim import Values
from ...claims.trial import Goal
from ...search.formula import FALSE, TRUE, Formula
from ...util.numbers import Number, bits
from ..problems.intervals import Interval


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


_SMALL_WEIGHTS = range(-3, 4)


def distinct_lengths(formula: Formula, intervals: Sequence[Interval], present: Sequence[str]) -> UnaryInt:
    """Count the different lengths of the intervals that are present."""
    by_length: dict[int, list[str]] = {}
    for (start, end), term in zip(intervals, present, strict=True):
        by_length.setdefault(end - start, []).append(term)
    return count(formula, map(formula.any, by_length.values()))


def opt_of_intervals(
    formula: Formula, intervals: Sequence[Interval], weights: Sequence[int], present: Sequence[str]
) -> UnaryInt:
    """Encode OPT of the intervals that are present, by the textbook recurrence over their ends."""
    ends = sorted({end for _, end in intervals})
    best = [UnaryInt(formula)]  # best[i] is OPT of the intervals that end at one of the first i ends.
    for point in ends:
        offers = []
        for (start, end), weight, term in zip(intervals, weights, present, strict=True):
            if end == point and term != FALSE:
                offers.append(UnaryOffer(term, best[bisect_right(ends, start)], weight))
        best.append(best[-1].or_more(offers))
    return best[-1]


def opt_of_feasible_sets(formula: Formula, feasible: Mapping[int, int], present: Sequence[str]) -> UnaryInt:
    """Encode OPT from the profits of all feasible sets, which are bit masks over ``present``."""
    by_profit: dict[int, list[str]] = {}
    for mask, profit in feasible.items():
        all_present = formula.all(present[index] for index in bits(mask))
        by_profit.setdefault(profit, []).append(all_present)

    thresholds = {}
    reached = FALSE
    for profit in sorted(by_profit, reverse=True):
        reached = formula.any([reached, *by_profit[profit]])
        thresholds[profit] = reached
    return UnaryInt(formula, thresholds)


def fails(formula: Formula, goal: Goal, alg: Number, m: int, numbers: Mapping[str, UnaryInt]) -> str:
    """Return the term that says that the goal fails, for a known profit ``alg``.

    ``numbers`` has "opt", and those of "eta", "n" and "k" that the goal uses.
    """
    opt = numbers["opt"]
    others = [name for name in ("eta", "n", "k") if name in numbers]
    # What an algorithm holds is a solution, so OPT is at least ALG. This is true of profits, not of costs.
    possible = [value for value in opt.values if value >= alg]

    cases = []
    for combination in product(*(numbers[name].values for name in others)):
        chosen = dict(zip(others, combination, strict=True))
        is_chosen = [numbers[name].between(value, value) for name, value in chosen.items()]
        rest = Values(
            alg=alg, opt=0, eta=chosen.get("eta", 0), m=m, n=chosen.get("n", 0), k=chosen.get("k", 0)
        )
        for low, high in _failing_ranges(goal, rest, possible):
            cases.append(formula.all([*is_chosen, opt.between(low, high)]))
    return formula.any(cases)


def _failing_ranges(goal: Goal, rest: Values, opts: Sequence[int]) -> Iterator[tuple[int, int]]:
    for failing, run in groupby(opts, key=lambda opt: goal.fails(rest._replace(opt=opt))):
        if failing:
            members = list(run)
            yield members[0], members[-1]


class LinearForm(NamedTuple):
    """The goal fails exactly where ``weights`` times (ALG, OPT, η) add up to ``threshold`` or more."""

    weights: tuple[int, int, int]
    threshold: int


def linear_form(goal: Goal, top: int, m: int) -> LinearForm | None:
    """Find a form with small weights that is right for all values up to ``top``, if there is one.

    It is fitted to the goal's table of values, so the claim's wording does not matter.
    """
    if not goal.variables.isdisjoint(("n", "k")):
        return None

    failing = []
    passing = []
    for alg, opt, eta in product(range(top + 1), repeat=3):
        if alg > opt:  # No legal game with profits has these values.
            continue
        if goal.fails(Values(alg=alg, opt=opt, eta=eta, m=m)):
            failing.append((alg, opt, eta))
        else:
            passing.append((alg, opt, eta))
    if not failing or not passing:
        return None

    smallest_first = sorted(product(_SMALL_WEIGHTS, repeat=3), key=lambda weights: sum(map(abs, weights)))
    for a, b, c in smallest_first:
        threshold = min(a * alg + b * opt + c * eta for alg, opt, eta in failing)
        if all(a * alg + b * opt + c * eta < threshold for alg, opt, eta in passing):
            return LinearForm((a, b, c), threshold)
    return None

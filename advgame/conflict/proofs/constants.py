"""Finds a potential for a claim, with the least value of its constant and a price for the credit.

Each cycle of negative cost is a linear condition on the constant and the price. Start with both at 0, and
after each such cycle move to the least pair that meets all conditions so far. No cycle comes twice, so this
ends, with a potential or with conditions that no pair meets. Without credit it is Dinkelbach's method for
the greatest ratio of a cycle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...util.numbers import Number, tidy
from .automaton import Gain
from .linear import LinearClaim, Weights
from .walks import Family, WalkGraph, total


class Pricing(NamedTuple):
    """The costs of steps, multiplied by ``scale`` to make them integers."""

    costs: dict[Gain, int]
    scale: int


class ConstantSearch(NamedTuple):
    """How the search ended. ``family`` has the last cycle of negative cost, if there was one."""

    value: Number
    credit_price: Number
    potential: dict[int, int] | None  # in the units of ``pricing``
    pricing: Pricing
    family: Family | None


class _Condition(NamedTuple):
    """base + value * slope - price * credit >= 0."""

    base: Number
    slope: Number  # never negative
    credit: int


def pricing_of(graph: WalkGraph, weights: Weights, credit_price: Number = 0) -> Pricing:
    scale = math.lcm(*(number.denominator for number in (*weights, credit_price)))
    costs = {
        gain: int(scale * (weights.of(gain.alg, gain.opt, gain.eta) - credit_price * gain.credit))
        for gain in graph.gains
    }
    return Pricing(costs, scale)


def search_potential(graph: WalkGraph, claim: LinearClaim) -> ConstantSearch:
    conditions = [_Condition(base=0, slope=0, credit=-1)]  # the price is not negative
    value: Number = 0
    price: Number = 0
    family = None
    while True:
        pricing = pricing_of(graph, claim.at(value), price)
        found = graph.potential(pricing.costs)
        if not isinstance(found, Family):
            return ConstantSearch(value, price, found, pricing, family)

        family = found
        alg, opt, eta, credit = total(family.cycle)
        conditions.append(_Condition(claim.base.of(alg, opt, eta), claim.slope.of(alg, opt, eta), credit))
        least = _least_value(conditions)
        if least is None:
            return ConstantSearch(value, price, None, pricing, family)

        value = least
        floors = [Fraction(c.base + value * c.slope, c.credit) for c in conditions if c.credit < 0]
        price = tidy(max(floors))


def _least_value(conditions: Sequence[_Condition]) -> Number | None:
    """The least value for which some price meets all conditions.

    A condition with credit is a ceiling on the price, and one with debt is a floor. There is a price if no
    floor is above a ceiling, so adding them in pairs removes the price (Fourier and Motzkin).
    """
    without_price = [(c.base, c.slope) for c in conditions if c.credit == 0]
    for ceiling in (c for c in conditions if c.credit > 0):
        for floor in (c for c in conditions if c.credit < 0):
            base = floor.base * ceiling.credit - ceiling.base * floor.credit
            slope = floor.slope * ceiling.credit - ceiling.slope * floor.credit
            without_price.append((base, slope))

    if any(base < 0 and slope == 0 for base, slope in without_price):
        return None
    needed = [Fraction(-base, slope) for base, slope in without_price if slope]
    return tidy(max([Fraction(0), *needed]))

"""The search in a rule's automaton: potentials, cycles of negative cost, and the cheapest games.

Nothing here is trusted. A potential goes to the checker, and a walk is replayed through the engine.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ...claims.linear import Form
from ...search.cycles import followed, least_costs, shortest_walk
from ...util.numbers import Number, tidy
from ..rules.table import RuleTable
from .automaton import START, Automaton, Boundary, Gain, is_final
from .linear import LinearClaim


class WalkEdge(NamedTuple):
    """A step between numbered states. START has the number 0."""

    source: int
    target: int
    gain: Gain


Walk: TypeAlias = tuple[WalkEdge, ...]
Costs: TypeAlias = Mapping[Gain, int]


class Family(NamedTuple):
    """The games that take a way in, go round a cycle any number of times, and take a way out."""

    way_in: Walk
    cycle: Walk
    way_out: Walk

    def walk(self, turns: int) -> Walk:
        return self.way_in + self.cycle * turns + self.way_out


def total(walk: Walk) -> Gain:
    return Gain(*map(sum, zip(*(edge.gain for edge in walk), strict=True)))


class WalkGraph:
    """The reachable states of an automaton, and the steps that are part of some whole game."""

    def __init__(self, table: RuleTable) -> None:
        automaton = Automaton(table)
        self.states: list[Boundary] = [START]
        numbers = {START: 0}
        into: list[list[WalkEdge]] = [[]]
        for source, state in enumerate(self.states):
            for target, gain in automaton.steps(state):
                if target not in numbers:
                    numbers[target] = len(self.states)
                    self.states.append(target)
                    into.append([])
                into[numbers[target]].append(WalkEdge(source, numbers[target], gain))

        # A prefix that cannot be finished is no game, so a cycle among such states refutes nothing.
        self.finals = [number for number, state in enumerate(self.states) if is_final(state)]
        live = list(self.finals)
        self.into: dict[int, list[WalkEdge]] = {number: into[number] for number in live}
        self.out_of: dict[int, list[WalkEdge]] = {}
        for number in live:
            for edge in into[number]:
                self.out_of.setdefault(edge.source, []).append(edge)
                if edge.source not in self.into:
                    self.into[edge.source] = into[edge.source]
                    live.append(edge.source)

        self.gains = {edge.gain for edges in self.into.values() for edge in edges}

    def potential(self, costs: Costs) -> dict[int, int] | Family:
        """The least cost to finish from each state, by Bellman and Ford; or else games of negative cost."""
        least, first_step, cycle = least_costs(self.into, costs, self.finals)
        if cycle:
            return self._family(cycle)
        if least[0] < 0:
            return Family((), tuple(followed(first_step, 0)), ())
        return least

    def _family(self, cycle: Walk) -> Family:
        def moves(number: int) -> Iterator[tuple[WalkEdge, int]]:
            return ((edge, edge.target) for edge in self.out_of[number])

        on_cycle = [edge.source for edge in cycle]
        way_in = shortest_walk([0], moves, on_cycle.__contains__) or ()
        entry = way_in[-1].target if way_in else 0
        turn = on_cycle.index(entry)
        way_out = shortest_walk([entry], moves, self.finals.__contains__) or ()
        return Family(way_in, cycle[turn:] + cycle[:turn], way_out)

    def cheapest_games(self, costs: Costs, longest: int) -> Iterator[tuple[int, Callable[[], Walk]]]:
        """For m = 1 to ``longest``: the least cost of a game on m edges, and a function that finds the game.

        Only the steps whose gain has a cost are taken. Of equally cheap games, one with few intervals wins.
        """
        # A cost is scaled so that the number of open intervals, summed over the walk, only breaks ties.
        scale = 6 * longest + 1
        layers: list[dict[int, WalkEdge]] = []
        least = {0: 0}
        for _ in range(longest):
            for _ in ("begin", "end"):
                after: dict[int, int] = {}
                last_step: dict[int, WalkEdge] = {}
                for source, so_far in least.items():
                    so_far += len(self.states[source].open)
                    for edge in self.out_of[source]:
                        if edge.gain not in costs:
                            continue
                        cost = so_far + costs[edge.gain] * scale
                        if edge.target not in after or cost < after[edge.target]:
                            after[edge.target] = cost
                            last_step[edge.target] = edge
                least = after
                layers.append(last_step)

            final = min((number for number in self.finals if number in least), key=least.__getitem__)
            yield least[final] // scale, _tracer(layers.copy(), final)

    def tight_game(
        self, costs: Costs, least: Mapping[int, int], counts: Callable[[Gain], bool]
    ) -> Walk | None:
        """A shortest game of cost 0 that has a step which ``counts``. ``least`` is the potential."""

        def moves(node: tuple[int, bool]) -> Iterator[tuple[WalkEdge, tuple[int, bool]]]:
            number, counted = node
            for edge in self.out_of[number]:
                if least[number] == costs[edge.gain] + least[edge.target]:
                    yield edge, (edge.target, counted or counts(edge.gain))

        goals = {(number, True) for number in self.finals if least[number] == 0}
        return shortest_walk([(0, False)], moves, goals.__contains__)


@lru_cache(maxsize=8)
def graph_of(table: RuleTable) -> WalkGraph:
    return WalkGraph(table)


def _tracer(layers: Sequence[Mapping[int, WalkEdge]], final: int) -> Callable[[], Walk]:
    def trace() -> Walk:
        backwards = []
        number = final
        for last_step in reversed(layers):
            backwards.append(last_step[number])
            number = last_step[number].source
        return tuple(reversed(backwards))

    return trace


# Finds a potential for a claim, with the least value of its constant and a price for the credit.
#
# Each cycle of negative cost is a linear condition on the constant and the price. Start with both at 0, and
# after each such cycle move to the least pair that meets all conditions so far. No cycle comes twice, so this
# ends, with a potential or with conditions that no pair meets. Without credit it is Dinkelbach's method for
# the greatest ratio of a cycle.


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


def pricing_of(graph: WalkGraph, weights: Form, credit_price: Number = 0) -> Pricing:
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

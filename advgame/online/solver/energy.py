"""The game on inputs of any length, for a claim that a linear form of ALG and OPT stays at least 0.

A node is the algorithm's state with a work function. Its *potential* is the most by which the adversary can
make the form fall from there, and value iteration raises it from 0. Nothing here is trusted: the strategies
that are read off go to the checker.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from operator import add
from typing import Any, NamedTuple

from ...claims.linear import Form
from ...errors import LimitReached
from ...game.problem import backend_of
from ...search.cycles import Potential, ScoreGraph
from ...util.numbers import Number, tidy
from ...util.values import shown
from ..backend import Arrival
from ..moves import LegalMove, State
from ..work_functions import MAX_PRUNED_STATES, WorkFunctions
from .strategies import Attack, Branch, Policy, Threat

MAX_MOVES = 4_000_000
MAX_FUNCTIONS = 30_000
MAX_STATES = 5000
MAX_UNPRUNED_FUNCTIONS = 1000  # With too many states to prune, they seldom close, and each is large.

_SWEEPS_BEFORE_A_DEFENCE = 8


class _Round(NamedTuple):
    """One request at one node: OPT's growth, the algorithm's options, and the node that each leads to.

    Rounds of one ``kind`` have the same growth and the same amounts.
    """

    growth: Number
    options: Sequence[LegalMove]
    targets: Sequence[int]
    kind: int


class Arena:
    """The graph of the game. ``rounds[node]`` has a round for each arrival, and the first node is 0."""

    def __init__(self, works: WorkFunctions, arrivals: Sequence[Arrival]) -> None:
        backend = backend_of(works.table.problem)
        self.arrivals = arrivals
        self.rounds: list[list[_Round]] = []
        self.kinds: dict[tuple[Number, tuple[Number, ...]], int] = {}  # by growth and amounts
        self._nodes = [(backend.initial, works.start)]
        self._numbers = {self._nodes[0]: 0}

        requests = list(map(backend.request_of, self.arrivals))
        moves = 0
        for state, function in self._nodes:  # The list grows as the loop goes on.
            rounds = []
            for request in requests:
                after, growth = works.step(function, request)
                options = works.table.moves(state, request)
                targets = [self._number(option.state, after) for option in options]
                scores = growth, tuple([option.amount for option in options])
                kind = self.kinds.setdefault(scores, len(self.kinds))
                rounds.append(_Round(growth, options, targets, kind))
                moves += len(options)
            self.rounds.append(rounds)

            has_many_states = len(works.states) > MAX_PRUNED_STATES
            most_functions = MAX_UNPRUNED_FUNCTIONS if has_many_states else MAX_FUNCTIONS
            if moves > MAX_MOVES or len(works) > most_functions or len(works.states) > MAX_STATES:
                raise LimitReached(
                    f"the game does not close within {moves:,} moves: it has {len(works):,} work functions "
                    f"and {len(works.states):,} states so far, the newest being {shown(works.states[-1])}"
                )

    def _number(self, state: State, function: int) -> int:
        node = state, function
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node]

    def has_plain_ratios(self) -> bool:
        """Tell whether no score is negative, and ALG is 0 for as long as OPT is."""
        if any(min(amounts) < 0 for _, amounts in self.kinds):
            return False

        def free_rounds(node: int) -> list[_Round]:
            return [each for each in self.rounds[node] if each.growth == 0]

        nodes = _reached(lambda node: [target for each in free_rounds(node) for target in each.targets])
        return not any(
            option.amount for node in nodes for each in free_rounds(node) for option in each.options
        )


def _reached(successors: Callable[[int], Sequence[int]]) -> dict[int, int]:
    """Number the nodes that can be reached from the first one."""
    numbers = {0: 0}
    nodes = [0]
    for node in nodes:
        for target in successors(node):
            if target not in numbers:
                numbers[target] = len(nodes)
                nodes.append(target)
    return numbers


class Defence(NamedTuple):
    """A policy, and the most by which the form can fall against it."""

    policy: Policy
    fall: Number


class EnergyGame:
    """Value iteration for one form, whose constant is ignored. It goes on from question to question."""

    def __init__(self, arena: Arena, form: Form, prediction: Any) -> None:
        self._arena = arena
        self._form = form.without_constant()
        self._prediction = prediction

        # For each kind of round, by how much each option makes the form fall, in units of 1 / scale.
        exact = [[-self._form.of(amount, growth) for amount in amounts] for growth, amounts in arena.kinds]
        self._scale = math.lcm(*(fall.denominator for falls in exact for fall in falls))
        self._falls = [[int(fall * self._scale) for fall in falls] for falls in exact]

        self._potential = [0] * len(arena.rounds)
        self._choice = [0] * len(arena.rounds)  # the number of the arrival that the adversary sends

    def decide(self, allowance: Number | float, *, strict: bool = False) -> Attack | Defence:
        """Decide whether the fall can be kept to the allowance, or below it if ``strict``.

        The allowance ``math.inf`` asks whether the fall can be kept bounded.
        """

        def is_breach(fall: Number) -> bool:
            return fall >= allowance if strict else fall > allowance

        # This ends. A finite potential is reached, and an infinite one outgrows every way to a node at 0.
        sweeps = 1
        while True:
            has_changed = True
            for _ in range(sweeps):
                if is_breach(Fraction(self._potential[0], self._scale)):
                    return self._attack(stops=True)
                has_changed = has_changed and self._sweep()

            if has_changed and self._falls_for_ever():
                return self._attack(stops=False)
            # Reading the algorithm off costs several sweeps, and is seldom of use while they change much.
            if not has_changed or sweeps >= _SWEEPS_BEFORE_A_DEFENCE:
                defence = self._defence()
                if defence is not None and not is_breach(defence.fall):
                    return defence
            sweeps *= 2

    def _outcomes(self, at: _Round) -> Iterator[int]:
        """For each option, the fall that it brings at once and then at worst."""
        return map(add, self._falls[at.kind], map(self._potential.__getitem__, at.targets))

    def _sweep(self) -> bool:
        """Raise each potential to what one more request can force. Tell whether any has changed."""
        potential = self._potential
        has_changed = False
        for node in reversed(range(len(potential))):
            forced = [min(self._outcomes(each)) for each in self._arena.rounds[node]]
            most = max(forced)

            # Above 0, a choice changes only when the potential rises. So the form falls along every cycle
            # of chosen arrivals through such nodes, and by the potential on every way to a node at 0.
            if most > potential[node] or potential[node] == 0:
                self._choice[node] = forced.index(most)
            if most > potential[node]:
                potential[node] = most
                has_changed = True
        return has_changed

    def _chosen(self, node: int) -> _Round:
        return self._arena.rounds[node][self._choice[node]]

    def _attack(self, *, stops: bool) -> Attack:
        """Read off the adversary's choices. With ``stops``, it ends the game where the potential is 0."""

        def round_at(node: int) -> _Round | None:
            if stops and self._potential[node] == 0:
                return None
            return self._chosen(node)

        def targets_of(node: int) -> Sequence[int]:
            chosen = round_at(node)
            return () if chosen is None else chosen.targets

        numbers = _reached(targets_of)
        rows: list[Threat | None] = []
        for node in numbers:
            chosen = round_at(node)
            if chosen is None:
                rows.append(None)
                continue
            targets = [numbers[target] for target in chosen.targets]
            arrival = self._arena.arrivals[self._choice[node]]
            rows.append(Threat(arrival, chosen.growth, chosen.options, targets))
        return Attack(self._prediction, rows, start=0)

    def _falls_for_ever(self) -> bool:
        """Tell whether the form falls along every cycle that the adversary's choices leave open."""
        numbers = _reached(lambda node: self._chosen(node).targets)
        graph = ScoreGraph()
        for node, number in numbers.items():
            chosen = self._chosen(node)
            for fall, target in zip(self._falls[chosen.kind], chosen.targets, strict=True):
                graph.add(number, numbers[target], alg=fall, opt=1)

        # Each step is charged so little that only a cycle without a fall comes out below 0.
        return isinstance(graph.potential(Form(alg=len(graph) + 1, opt=-1)), Potential)

    def _defence(self) -> Defence | None:
        """Read off the algorithm's best replies. Return None if the form can fall for ever against them."""

        @cache
        def replies(node: int) -> list[int]:
            outcomes = [list(self._outcomes(each)) for each in self._arena.rounds[node]]
            return [each.index(min(each)) for each in outcomes]

        def targets(node: int) -> list[int]:
            rounds = zip(self._arena.rounds[node], replies(node), strict=True)
            return [each.targets[reply] for each, reply in rounds]

        numbers = _reached(targets)
        graph = ScoreGraph()
        rows = []
        for node, number in numbers.items():
            answers = {}
            rounds = zip(self._arena.arrivals, self._arena.rounds[node], replies(node), strict=True)
            for arrival, each, reply in rounds:
                option = each.options[reply]
                target = numbers[each.targets[reply]]
                answers[arrival] = Branch(option.action, target)
                graph.add(number, target, option.amount, each.growth)
            rows.append(answers)

        found = graph.potential(self._form)
        if not isinstance(found, Potential):
            return None
        return Defence(Policy(self._prediction, rows, start=0), found.deepest_fall)


def needed_rise(attack: Attack, form: Form) -> Number | None:
    """Return by how much the weight of OPT must rise to stop a winning attack, or None if no rise will.

    The form falls along every cycle and every whole game of the attack. The algorithm needs one of these
    along which it does not, and so takes the one with the most OPT for each unit of the fall.
    """
    graph = ScoreGraph()
    for number, threat in enumerate(attack.rows):
        if threat is None:
            graph.add(number, attack.start, alg=0, opt=0)  # This makes a cycle of each whole game.
            continue
        for option, target in zip(threat.options, threat.rows, strict=True):
            graph.add(number, target, option.amount, threat.growth)

    fall = Form().plus(-1, form)
    most = graph.least_constant(Form(opt=-1), fall, cycles_only=True).value
    return tidy(1 / Fraction(most)) if most else None

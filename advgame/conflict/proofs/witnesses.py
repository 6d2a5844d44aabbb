"""Games that break a claim or show it tight. The automaton proposes them, and the engine decides."""

from __future__ import annotations

import random
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

import attrs

from ...claims.expression import Values
from ...claims.linear import Form
from ...claims.trial import Trial, run_trial, shrink
from ...game.coins import NotEnumerable
from ...game.instance import Instance
from ...game.measures import Measure, eta
from ...game.players import Algorithm
from ..problems.intervals import Interval, IntervalScheduling
from ..rules.player import PlanRule
from ..rules.table import RuleTable, table_of, view_of
from .automaton import Boundary, IntervalKind
from .pieces import HARD_PIECES, Piece, mixtures, repetitions
from .walks import Costs, Family, Walk, WalkGraph, graph_of, pricing_of, total


class Decoded(NamedTuple):
    """An instance, and what the walk says that the rule holds at its end."""

    instance: Instance
    held: frozenset[Interval]


@attrs.define(eq=False)
class _Marked:
    """An interval of the walk. ``sees`` tells, for each slot that it met while judged, whether it saw it."""

    kind: IntervalKind
    start: int
    end: int = 0
    judged: bool = True
    sees: dict[_Marked, bool] = attrs.Factory(dict)

    @property
    def interval(self) -> Interval:
        return self.start, self.end


def decode(graph: WalkGraph, walk: Walk) -> Decoded:
    marked = _intervals([graph.states[edge.target] for edge in walk])
    prediction = [each.interval for each in marked if each.kind.predicted]
    requests = [each.interval for each in _in_order(marked)]
    held = frozenset(each.interval for each in marked if each.kind.held)
    return Decoded(Instance(IntervalScheduling(len(walk) // 2), prediction, requests), held)


def _intervals(states: Sequence[Boundary]) -> list[_Marked]:
    """Follow the open intervals through the states. No two that are open together have the same kind."""
    marked = []
    current: dict[IntervalKind, _Marked] = {}
    for edge, (begun, ended) in enumerate(zip(states[::2], states[1::2], strict=True)):
        for interval in begun.open:
            if interval.kind not in current:
                current[interval.kind] = _Marked(interval.kind, start=edge)
                marked.append(current[interval.kind])

        slot = next((each for kind, each in current.items() if kind.slot), None)
        for interval in begun.open:
            current[interval.kind].judged = interval.judged
            if slot is not None and interval.judged:
                current[interval.kind].sees[slot] = interval.sees_slot

        for kind in current.keys() - {interval.kind for interval in ended.open}:
            current.pop(kind).end = edge + 1
    return marked


def _in_order(marked: Sequence[_Marked]) -> list[_Marked]:
    """The requests in an order in which each sees exactly the slots that the walk says.

    The judged requests are disjoint, and so are the slots. Their overlaps therefore form a forest, and the
    demands to come before or after a slot's remover have no cycle. The other requests come last, blocked.
    """
    judged = [each for each in marked if each.judged]
    removers = {slot: each for each in judged if each.kind.held for slot, saw in each.sees.items() if saw}

    # Extras come as early as they can, since a rule with credit may need them to pay for the rest.
    extras = [each for each in judged if each.kind.held and not any(each.sees.values())]
    sorter: TopologicalSorter[_Marked] = TopologicalSorter()
    for request in (*extras, *judged):
        sorter.add(request)

    for request in judged:
        for slot, saw in request.sees.items():
            remover = removers.get(slot, request)
            if remover is request:
                continue
            if saw:
                sorter.add(remover, request)
            else:
                sorter.add(request, remover)

    blocked = [each for each in marked if each.kind.came and not each.judged]
    return [*sorter.static_order(), *blocked]


# Up to this length a counterexample is on the shortest path that has one.
LONGEST_EXACT = 100
LONGEST_GAME = 20_000

_GAMES_PER_RULE = 6
_MIXTURES = 300
_MAX_OUTCOMES = 256
_SECONDS = 5

Wanted: TypeAlias = Callable[[Values], bool]


class PlayedPiece(NamedTuple):
    """A game that the engine has played."""

    trial: Trial
    is_shortest: bool = False  # no shorter path has such a game
    maybe_was_chosen: bool = False

    @property
    def piece(self) -> Piece:
        return Piece(self.trial.values.m, self.trial.prediction, self.trial.requests)


class Proposal(NamedTuple):
    game: Decoded
    is_shortest: bool = False


def proposals(graph: WalkGraph, costs: Costs, family: Family | None) -> Iterator[Proposal]:
    """The cheapest game on each path where its cost is negative, or else a long game of the family."""
    first = True
    for cost, walk in graph.cheapest_games(costs, LONGEST_EXACT):
        if cost < 0:
            yield Proposal(decode(graph, walk()), is_shortest=first)
            first = False
    if not first or family is None:
        return

    def cost_of(walk: Walk) -> int:
        return sum(costs[edge.gain] for edge in walk)

    if cost_of(family.cycle) < 0:
        turns = cost_of(family.walk(0)) // -cost_of(family.cycle) + 1
        if turns * len(family.cycle) <= 2 * LONGEST_GAME:
            yield Proposal(decode(graph, family.walk(max(turns, 1))))


def counterexamples(table: RuleTable, weights: Form) -> Iterator[Proposal]:
    """A few games of the automaton that break the claim, from the shortest upwards."""
    graph = graph_of(table)
    costs = pricing_of(graph, weights).costs
    family = graph.potential(costs)
    if isinstance(family, Family):
        yield from islice(proposals(graph, costs, family), _GAMES_PER_RULE)


def per_turn(family: Family) -> str:
    gain = total(family.cycle)
    edges = len(family.cycle) // 2
    return (
        f"a stretch of {edges} edge{'' if edges == 1 else 's'} can be repeated without end, "
        f"and each time it adds {gain.alg} to ALG, {gain.opt} to OPT and {gain.eta} to η"
    )


class _Chooser(PlanRule):
    """Stands in for a rule that has no method ``maybe``. It answers so as to hold the given intervals."""

    def __init__(self, rule: str, wanted: frozenset[Interval]) -> None:
        super().__init__(rule)
        self.wanted = wanted

    def maybe(self, request: Interval) -> bool:
        table = table_of(self.rule)
        view = view_of(request, self.plan.conflicts(request), request in self.prediction, table.cap)
        accepting = [case.maybe for case in table.entries[view]]
        true_accepts = accepting.count(True) >= accepting.count(False)
        return true_accepts == (request in self.wanted)


class Hunter:
    """Tries the games of a rule on an algorithm. Without an algorithm, it chooses the answers to ``maybe``.

    ``is_exact`` says that the algorithm plays nothing but the table, so no game is shorter than the table's.
    """

    def __init__(self, algorithm: Algorithm | None, table: RuleTable, *, is_exact: bool) -> None:
        self.algorithm = algorithm
        self.table = table
        self.is_exact = is_exact

    def find(self, first: Iterable[Proposal], weights: Form, wanted: Wanted) -> PlayedPiece | None:
        """A wanted game, or a fault: among the proposals, and then among games that break the weights."""
        pieces = []
        for proposal in chain(first, self._of_related_rules(weights)):
            player = self.algorithm or _Chooser(self.table.text, proposal.game.held)
            trial = first_wanted(player, [proposal.game.instance], wanted)
            if trial is not None:
                return PlayedPiece(trial, self.is_exact and proposal.is_shortest, self.algorithm is None)
            pieces.append(Piece.of(proposal.game.instance))

        # The algorithm may break the claim only after something has prepared it.
        player = self.algorithm or PlanRule(_with_values(self.table.text, maybe=True))
        pieces += HARD_PIECES.values()
        games = chain(repetitions(pieces, 60), islice(mixtures(pieces, 24, random.Random(0)), _MIXTURES))
        trial = first_wanted(player, map(Piece.instance, games), wanted)
        if trial is None:
            return None
        return PlayedPiece(shrunk(player, trial, wanted), maybe_was_chosen=self.algorithm is None)

    def _of_related_rules(self, weights: Form) -> Iterator[Proposal]:
        """The counterexamples of the rules that give ``maybe`` and ``affordable`` one value throughout."""
        if self.table.is_closed:
            return
        for value in (True, False):
            related = table_of(_with_values(self.table.text, maybe=value, affordable=value))
            for proposal in counterexamples(related, weights):
                yield Proposal(proposal.game)


def _with_values(rule: str, **values: bool) -> str:
    for term, value in values.items():
        rule = re.sub(term, str(value), rule, flags=re.IGNORECASE)
    return rule


def shrunk(algorithm: Algorithm, trial: Trial, wanted: Wanted) -> Trial:
    """The game with as few intervals and edges as it needs to stay wanted, or to keep its fault."""

    def retry(piece: Piece) -> Trial | None:
        smaller = run_trial(algorithm, piece.instance(), eta)
        if trial.fault:
            return smaller if smaller.fault else None
        return smaller if not smaller.fault and wanted(smaller.values) else None

    m = trial.values.m
    fewer = shrink(trial, lambda prediction, requests: retry(Piece(m, tuple(prediction), tuple(requests))))
    piece = PlayedPiece(fewer).piece
    return retry(piece.compressed()) or retry(piece.trimmed()) or fewer


def first_wanted(
    algorithm: Algorithm,
    instances: Iterable[Instance],
    wanted: Wanted,
    seconds: float = _SECONDS,
    measure: Measure = eta,
) -> Trial | None:
    """The first game that is wanted or has a fault. The search ends after some seconds of processor time."""
    deadline = time.process_time() + seconds
    for instance in instances:
        try:
            trial = run_trial(algorithm, instance, measure)
        except NotEnumerable:
            return None
        if trial.fault or wanted(trial.values):
            return trial

        # With so many outcomes of the coins, a longer game would take too long to score.
        if len(trial.outcomes) > _MAX_OUTCOMES or time.process_time() > deadline:
            return None
    return None

"""Confirms a strategy by following its table against every opponent. It shares nothing with the searches.

The moves are asked of the problem anew, and each step of OPT goes through the checker of work functions.
"""

from __future__ import annotations

import graphlib
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from ...claims.case_tree import Leaf
from ...claims.claim import Claim, Values
from ...claims.linear import Form
from ...claims.trial import judged
from ...errors import Discrepancy, Untrustworthy
from ...game.instance import Instance
from ...game.measures import Measure
from ...game.problem import backend_of
from ...util.numbers import Number, tidy
from ...util.values import Request, action_key, shown, spelled
from ..backend import Arrival
from ..moves import LegalMove, MoveTable, State
from ..opt_checker import OptChecker
from ..opt_table import OptTable
from ..work_functions import WorkFunctions
from .strategies import Attack, Policy

MAX_LISTED_STEPS = 20_000
MAX_LISTED_REQUESTS = 200


class _Move(NamedTuple):
    """One request with its answer, and the row, work function and growth of OPT that follow."""

    arrival: Arrival
    option: LegalMove
    row: int
    function: int
    growth: Number


class _Game(NamedTuple):
    """A game that has reached a ``row`` of the strategy."""

    row: int
    state: State
    function: int
    alg: Number = 0
    opt: Number = 0
    moves: tuple[_Move, ...] = ()

    @property
    def arrivals(self) -> tuple[Arrival, ...]:
        return tuple([move.arrival for move in self.moves])

    def after(self, move: _Move) -> _Game:
        alg = self.alg + move.option.amount
        opt = self.opt + move.growth
        return _Game(move.row, move.option.state, move.function, alg, opt, (*self.moves, move))


class _Edge(NamedTuple):
    source: int
    target: int
    scores: tuple[Number, Number]  # what it adds to ALG and to OPT


def _wrong(what: str) -> Untrustworthy:
    return Untrustworthy(f"the solver's strategy was not confirmed: {what}")


@contextmanager
def _distrusting() -> Iterator[None]:
    """A wrong OPT is a fault of the search and of no file, so it makes the verdict "unknown"."""
    try:
        yield
    except Discrepancy as error:
        raise Untrustworthy(str(error)) from None


class StrategyChecker:
    """Each method raises ``Untrustworthy`` unless the strategy does what is said of it."""

    def __init__(self, works: WorkFunctions, arrivals: Sequence[Arrival], measure: Measure) -> None:
        self._problem = works.table.problem
        self._backend = backend_of(self._problem)
        self._table = MoveTable(self._problem)
        self._works = works
        self._arrivals = arrivals
        self._measure = measure
        self._graph = lru_cache(maxsize=1)(self._all_edges)
        self._opt_step = cache(self._confirmed_step)

        table = OptTable(works.requests, [works.costs(works.start)], [], works.lead)
        self._opt_checker = OptChecker(self._problem, table, "the solver's OPT")
        with _distrusting():
            self._opt_checker.check_lead()

    # Inputs up to a length

    def policy_holds(self, policy: Policy, claim: Claim, horizon: int) -> None:
        """The claim is true after every input of at most so many requests."""
        holds = cache(lambda values: not claim.fails(values))
        for game, values in self._games(policy, claim, lambda game: len(game.moves) < horizon):
            if not holds(values):
                raise _wrong(f"the algorithm breaks the claim on {shown(game.arrivals)}")

    def attack_ends(self, attack: Attack, claim: Claim, horizon: int) -> set[Values]:
        """The claim is false wherever the attack ends, within the horizon. Return those scores."""
        ends = set()
        for game, values in self._games(attack, claim, lambda game: True):
            if len(game.moves) > horizon:
                raise _wrong(f"the adversary sends more than {horizon} requests")
            if attack.rows[game.row] is None:
                if judged(claim, values, partial(Instance, self._problem, attack.prediction, game.arrivals)):
                    raise _wrong(f"the claim is true after {shown(game.arrivals)}")
                ends.add(values)
        return ends

    def _games(
        self, strategy: Attack | Policy, claim: Claim, goes_on: Callable[[_Game], bool]
    ) -> Iterator[tuple[_Game, Values]]:
        """Yield every game and every beginning of one, but only one of those that nothing can tell apart."""
        errors: dict[Hashable, Number] = {}
        seen = set()
        waiting = [self._first(strategy)]
        while waiting:
            game = waiting.pop()
            past: Hashable = len(game.moves)
            if not self._backend.repeats:
                past = frozenset(game.arrivals)
            elif claim.uses_error:
                past = game.arrivals

            key = game.row, game.state, game.function, game.alg, game.opt, past
            if key in seen:
                continue
            seen.add(key)

            if claim.uses_error and past not in errors:
                errors[past] = self._backend.error(strategy.prediction, game.arrivals, self._measure)
            yield game, Values(game.alg, game.opt, errors.get(past, 0), m=0, n=len(game.moves))
            if goes_on(game):
                waiting += map(game.after, self._moves(strategy, game))

    # Inputs of any length

    def policy_keeps(self, policy: Policy, form: Form, *, strict: bool = False) -> None:
        """The form is at least 0 on every input, or above 0 if ``strict``."""
        edges, _ = self._graph(policy)
        falls, scale = _weights(edges, Form().plus(-1, form))
        least = form.constant * scale - max(_highest_totals(edges, falls))
        if least < 0 or (strict and least == 0):
            raise _wrong("the algorithm breaks the claim on some input")

    def attack_breaks(self, attack: Attack, form: Form, *, strict: bool = False, ties: bool = False) -> None:
        """The form falls along every cycle, and at every end it is below 0, or at most 0 if ``strict``.

        So a game that does not end makes it fall without bound. With ``ties``, it may stay level in both.
        """
        edges, ends = self._graph(attack)
        weights, scale = _weights(edges, form)
        highest = _highest_totals(edges, weights)
        for node in ends:
            value = form.constant * scale + highest[node]
            if value > 0 or (value == 0 and not strict and not ties):
                raise _wrong("the adversary stops where the claim is true")
        if ties:
            return

        # No edge rises above the totals, so a cycle that stays level meets them at every edge.
        level = defaultdict(list)
        for (source, target, _), weight in zip(edges, weights, strict=True):
            if highest[source] + weight == highest[target]:
                level[target].append(source)
        try:
            graphlib.TopologicalSorter(level).prepare()
        except graphlib.CycleError:
            raise _wrong("an algorithm can hold out against the adversary for ever") from None

    def _all_edges(self, strategy: Attack | Policy) -> tuple[list[_Edge], list[int]]:
        """Return the edges of all games, and the nodes at which a game ends."""
        games = [self._first(strategy)]
        numbers = {games[0]: 0}
        edges = []
        ends = []
        for number, game in enumerate(games):  # The list grows as the loop goes on.
            moves = self._moves(strategy, game)
            if not moves:
                ends.append(number)
            for move in moves:
                after = _Game(move.row, move.option.state, move.function)
                if numbers.setdefault(after, len(games)) == len(games):
                    games.append(after)
                edges.append(_Edge(number, numbers[after], (move.option.amount, move.growth)))
        return edges, ends

    # Both kinds

    def leaves(self, attack: Attack, claim: Claim) -> list[Leaf]:
        """List the games of a confirmed attack, or none if they are too many to be read."""
        leaves = []
        steps = 0
        waiting = [self._first(attack)]
        while waiting:
            game = waiting.pop()
            has_failed = attack.until is not None and claim.fails(Values(game.alg, game.opt, eta=0, m=0))
            if has_failed or attack.rows[game.row] is None:
                leaves.append(game)
                steps += len(game.moves)
            else:
                waiting += map(game.after, reversed(self._moves(attack, game)))
            if steps > MAX_LISTED_STEPS or len(game.moves) > MAX_LISTED_REQUESTS:
                return []
        return [self._leaf(attack.prediction, game) for game in leaves]

    def _leaf(self, prediction: Any, game: _Game) -> Leaf:
        hinted = self._backend.hints is not None
        return Leaf(
            prediction=prediction,
            requests=game.arrivals,
            accepted=None,
            alg=tidy(game.alg),
            opt=tidy(game.opt),
            eta=self._backend.error(prediction, game.arrivals, self._measure),
            holds=True,
            steps=tuple(
                (_question(move.arrival, hinted), f"action {spelled(move.option.action)}")
                for move in game.moves
            ),
        )

    def _first(self, strategy: Attack | Policy) -> _Game:
        return _Game(strategy.start, self._backend.initial, self._works.start)

    def _moves(self, strategy: Attack | Policy, game: _Game) -> list[_Move]:
        """List all that the opponent of a strategy can do next."""
        request_of = self._backend.request_of
        legal = self._arrivals
        if not self._backend.repeats:
            spent = set(map(request_of, game.arrivals))
            legal = [arrival for arrival in legal if request_of(arrival) not in spent]

        if isinstance(strategy, Policy):
            return [self._answer(strategy, game, arrival) for arrival in legal]

        threat = strategy.rows[game.row]
        if threat is None:
            return []
        if threat.arrival not in legal:
            raise _wrong(f"the adversary cannot send {shown(threat.arrival)}")
        options = self._table.moves(game.state, request_of(threat.arrival))
        function, growth = self._opt_step(game.function, request_of(threat.arrival))
        if tuple(threat.options) != options or threat.growth != growth:
            raise _wrong(f"the adversary is mistaken about the request {shown(threat.arrival)}")
        branches = zip(options, threat.rows, strict=True)
        return [_Move(threat.arrival, option, row, function, growth) for option, row in branches]

    def _answer(self, policy: Policy, game: _Game, arrival: Arrival) -> _Move:
        request = self._backend.request_of(arrival)
        branch = policy.rows[game.row].get(arrival)
        if branch is not None:
            key = action_key(branch.action)
            for option in self._table.moves(game.state, request):
                if action_key(option.action) == key:
                    return _Move(arrival, option, branch.row, *self._opt_step(game.function, request))
        raise _wrong(
            f"the algorithm has no legal answer to {shown(arrival)} in the state {shown(game.state)}"
        )

    def _confirmed_step(self, function: int, request: Request) -> tuple[int, Number]:
        after = self._works.step(function, request).after
        with _distrusting():
            growth = self._opt_checker.growth(self._works.costs(function), request, self._works.costs(after))
        return after, growth


def _question(arrival: Arrival, hinted: bool) -> str:
    if hinted:
        request, hint = arrival
        return f"request {spelled(request)} with the hint {spelled(hint)}"
    return f"request {spelled(arrival)}"


def _weights(edges: Sequence[_Edge], form: Form) -> tuple[list[int], int]:
    """Return what each edge adds to the form, times a scale that makes all of it whole, and that scale."""
    exact = {scores: form.without_constant().of(*scores) for scores in {edge.scores for edge in edges}}
    scale = math.lcm(*(weight.denominator for weight in exact.values()))
    whole = {scores: int(weight * scale) for scores, weight in exact.items()}
    return [whole[edge.scores] for edge in edges], scale


def _highest_totals(edges: Sequence[_Edge], weights: Sequence[int]) -> list[int]:
    """Return the highest total weight of a walk from the first node to each node, by Bellman and Ford."""
    highest = {0: 0}
    count = 1 + max((edge.target for edge in edges), default=0)
    for _ in range(count + 1):
        has_changed = False
        # Each source has been a target before, or is the first node.
        for (source, target, _), weight in zip(edges, weights, strict=True):
            total = highest[source] + weight
            if target not in highest or total > highest[target]:
                highest[target] = total
                has_changed = True
        if not has_changed:
            return [highest[node] for node in range(count)]
    raise _wrong("its opponent gains on it along a cycle")

"""The best randomized algorithm: on a few inputs by a linear program, and on a known distribution."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations
from typing import TypeAlias

import attrs

from ...claims.coverage import games_on
from ...errors import AdvgameError, LimitReached
from ...game.engine import Match, all_games
from ...game.instance import Instance
from ...game.players import Algorithm
from ...game.problem import backend_of
from ...search.best_response import PrefixTree, expectimax
from ...search.exact_lp import Program, Row
from ...search.ratio_program import MAX_VARIABLES, Best, FrontierQuestion, RatioProgram, Requests, TradeOff
from ...search.run import Run
from ...util.numbers import Number, tidy
from ...util.values import Action, Request
from ..problems.branch_and_bound import heaviest_independent_set
from ..problems.intervals import IntervalScheduling
from ..problems.position import Accept, PositionKey
from ..problems.problem import Problem
from ..problems.sets import RequestSet
from ..problems.universe import Universe
from .minimax import HoldingAutomaton

Flow: TypeAlias = dict[int, list[int]]  # For each holding, variables that add up to its probability.

MAX_HOLDINGS = 20_000

MAX_REQUESTS = 6  # This is the limit for all inputs in every order.
MAX_SORTED_REQUESTS = 10


@attrs.frozen
class Inputs:
    """The prefixes of ``sequence``, or else all inputs of the problem."""

    problem: Problem
    prediction: frozenset[Request] | None
    sequence: Requests | None
    _opts: dict[object, int] = attrs.Factory(dict)

    @property
    def any_prediction(self) -> frozenset[Request]:
        return self.prediction or frozenset()

    def requests(self) -> list[Request]:
        if self.sequence is not None:
            return list(self.sequence)
        return list(map(self.problem.normalize, self.problem.requests()))

    def longest(self) -> Iterator[Requests]:
        """Yield inputs of which all others are prefixes."""
        if self.sequence is not None:
            yield self.sequence
        elif backend_of(self.problem).is_ordered:
            yield from self._longest_in_order()
        else:
            yield from permutations(self.requests())

    def _longest_in_order(self) -> Iterator[Requests]:
        may_follow = backend_of(self.problem).may_follow
        requests = self.requests()
        stack: list[Requests] = [()]
        while stack:
            start = stack.pop()
            more = [request for request in requests if request not in start]
            if start:
                more = [request for request in more if may_follow(start[-1], request)]
            stack += [(*start, request) for request in more]
            if not more:
                yield start

    def opt(self, requests: Requests) -> int:
        key = frozenset(requests) if self.sequence is None else len(requests)
        if key not in self._opts:
            self._opts[key] = backend_of(self.problem).opt(RequestSet(self.problem, requests))
        return self._opts[key]

    def is_predicted(self, requests: Requests) -> bool:
        if self.prediction is None or len(requests) != len(self.prediction):
            return False
        return self.prediction == set(requests)

    def ratios(self, algorithm: Algorithm) -> Iterator[tuple[Number, bool]]:
        """Yield the ratio on each input, and whether that input is the predicted one."""
        for sequence in self.longest():
            instance = Instance(self.problem, self.prediction or (), sequence)
            for length, profit in enumerate(_profit_after_each_move(algorithm, instance), 1):
                prefix = sequence[:length]
                opt = self.opt(prefix)
                if opt != 0:
                    yield tidy(Fraction(profit) / opt), self.is_predicted(prefix)


def _profit_after_each_move(algorithm: Algorithm, instance: Instance) -> list[Number]:
    expected: list[Number] = [0] * len(instance.requests)
    for probability, game in all_games(Match(algorithm, instance)):
        for step, move in enumerate(game.moves):
            expected[step] += probability * move.profit
    return expected


def trade_off(run: Run, question: FrontierQuestion) -> TradeOff:
    problem = run.problem
    game = question.game
    prediction = question.narrowing.prediction
    if question.narrowing.max_requests is not None or question.deterministic:
        raise AdvgameError("max_requests and deterministic are for the frontier of an OnlineProblem")
    if game is None:
        _check_size(problem)
    elif prediction is None and game.prediction:
        prediction = game.prediction

    if prediction == "none":
        prediction = ()
    elif isinstance(prediction, str):
        raise AdvgameError(
            "for a frontier, list the predicted requests, as in '(0,2), (1,3)', or give no prediction"
        )
    predicted = None if prediction is None else frozenset(backend_of(problem).checked_set(prediction))
    inputs = Inputs(problem, predicted, None if game is None else game.requests)
    best = run.call(best_randomized, run.ship(inputs))

    run.randomized = True
    games = games_on(problem, "all inputs of ") if game is None else question.prefixes()
    coverage = run.coverage(games, "by linear programming, confirmed in exact fractions")
    return TradeOff(best, coverage.noting("inputs with OPT = 0 have no ratio"), inputs)


def _check_size(problem: Problem) -> None:
    backend = backend_of(problem)
    limit = MAX_SORTED_REQUESTS if backend.is_ordered else MAX_REQUESTS
    if backend.count() > limit:
        raise LimitReached(f"{problem} has more than the {limit} requests whose orders can all be covered")


def best_randomized(inputs: Inputs) -> Best:
    program = RatioProgram(minimizes=False)
    for requests, profit in _expected_profits(program, inputs):
        program.add_input(requests, profit, inputs.opt(requests), is_predicted=inputs.is_predicted(requests))
    best = program.best_ratio()
    return best._replace(corners=program.corners(best.ratio))


def _expected_profits(program: RatioProgram, inputs: Inputs) -> Iterator[tuple[Requests, Row]]:
    """Add the variables that describe an algorithm, and yield each input with E[ALG] in terms of them."""
    problem = inputs.problem
    if inputs.sequence is not None and isinstance(problem, IntervalScheduling) and not problem.revocable:
        return _profits_of_intervals(program, problem, inputs.sequence)
    return _profits_of_flows(program, inputs)


def _profits_of_intervals(
    program: Program, problem: Problem, sequence: Requests
) -> Iterator[tuple[Requests, Row]]:
    """Use one variable for each interval: the probability that it is accepted."""
    # Probabilities that add up to at most 1 over each point are a mixture of sets of disjoint intervals.
    accepted = {interval: program.variable() for interval in sequence}
    for point in sorted({start for start, _ in sequence}):
        covering = [variable for (start, end), variable in accepted.items() if start <= point < end]
        program.add(dict.fromkeys(covering, 1), 1)

    # A running total keeps each constraint short.
    profit_so_far: dict[int, Number] = {}
    for length, interval in enumerate(sequence, 1):
        profit = problem.profit(interval)
        total = program.variable()
        program.add({**profit_so_far, accepted[interval]: profit, total: -1}, 0, equal=True)
        profit_so_far = {total: 1}
        yield sequence[:length], profit_so_far


def _profits_of_flows(program: RatioProgram, inputs: Inputs) -> Iterator[tuple[Requests, Row]]:
    """Use one variable for each input, holding before its last request, and decision on that request."""
    universe = Universe(inputs.problem, inputs.requests())
    holdings = HoldingAutomaton(universe, MAX_HOLDINGS)

    # Inputs share the variables of their common prefix, so the algorithm cannot see the future.
    flows: dict[Requests, Flow] = {(): {0: [program.certain]}}
    for sequence in inputs.longest():
        for length in range(1, len(sequence) + 1):
            prefix = sequence[:length]
            if prefix in flows:
                continue
            flow = _flow_after(program, holdings, flows[prefix[:-1]], universe.requests.index(prefix[-1]))
            flows[prefix] = flow
            if program.size > MAX_VARIABLES:
                raise LimitReached(f"the linear program has more than {MAX_VARIABLES:,} variables")
            yield (
                prefix,
                {part: holdings.profit[holding] for holding, parts in flow.items() for part in parts},
            )


def _flow_after(program: Program, holdings: HoldingAutomaton, before: Flow, request: int) -> Flow:
    """Split the probability of each holding among the decisions on a request."""
    after: Flow = defaultdict(list)
    for holding, sources in before.items():
        targets = {option.after for option in holdings.options[holding][request]}
        if not targets:
            after[holding] += sources
            continue
        shares = {target: program.variable() for target in sorted({*targets, holding})}
        program.add({**dict.fromkeys(sources, -1), **dict.fromkeys(shares.values(), 1)}, 0, equal=True)
        for target, share in shares.items():
            after[target].append(share)
    return after


def best_response(problem: Problem, tree: PrefixTree, deadline: float) -> dict[int, Action]:
    """The answers of the algorithm that does best on a distribution of inputs."""
    backend = backend_of(problem)
    if not problem.revocable and not backend.has_choice_of_routes:
        accepted = set(_heaviest_prefixes(problem, tree, deadline))
        return {node: node in accepted for node in tree.nodes}

    position = backend.start_position()

    def moves(held: PositionKey, request: Request) -> list[tuple[Action, PositionKey, int]]:
        position.restore(held)
        before = position.value
        actions: list[Action] = [False]
        if backend.has_choice_of_routes:
            actions += position.acceptances(request)
        elif position.has_choice(request):
            # To revoke more than is in the way gains nothing, since the rest can still be revoked later.
            actions.append(Accept(revoke=position.conflicts(request)))

        found = []
        for action in actions:
            position.restore(held)
            position.apply(request, action)
            found.append((action, position.key(), position.value - before))
        return found

    return expectimax(tree, position.key(), moves)


def _heaviest_prefixes(problem: Problem, tree: PrefixTree, deadline: float) -> list[int]:
    """The prefixes whose last request the best algorithm accepts, where that is all there is to decide.

    Two prefixes exclude each other only if one extends the other and their last requests conflict.
    """
    backend = backend_of(problem)
    fits = backend.start_position().fits  # Two vertices may have no path between them.
    requests = backend.sorted(filter(fits, set(tree.arrivals[1:])))
    rivals: dict[Request, set[Request]] = {request: set() for request in requests}
    for i, j in backend.clashes(requests):
        rivals[requests[i]].add(requests[j])
        rivals[requests[j]].add(requests[i])

    nodes = [node for node in tree.nodes if tree.arrivals[node] in rivals]
    index_of = {node: index for index, node in enumerate(nodes)}
    edges = (
        (index_of[path[rival]], index_of[node])
        for node, path in tree.paths()
        for rival in path.keys() & rivals.get(tree.arrivals[node], set())
    )
    weights = [tree.weights[node] * backend.profit(tree.arrivals[node]) for node in nodes]
    return [nodes[index] for index in heaviest_independent_set(weights, edges, deadline)]

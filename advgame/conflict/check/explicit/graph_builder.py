"""Builds the state graph of each class of predictions, and decides how much work the classes share.

The choices made here bear on speed only. The graph that comes out holds all games of its class either way.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ....game.problem import backend_of
from ....introspection.player_state import Unique, growth_of
from ....util.values import Request
from ..scope import Scope
from .lazy_prediction import ANY, Cube, PredictionOracle, ProxyEscaped
from .state_graph import MAX_NODES, StateGraph, Successors, TooManyStates, distribution_key
from .stepper import Branches, Distribution, SteppedState, Stepper, TooManyForks

# Merges states that differ in their attributes, but have been *seen* to behave alike.
#
# A plan in a list remembers the order of acceptance, although no decision depends on it. Nothing about
# the code is assumed here: it is run on every request from every one of those states. Two states get one
# representative if they hold the same, and every request, under every answer about the prediction, either
# leaves each of them as it is or leads both to states with one representative. By induction on the length
# of a game, they then play every game alike. This makes the graphs smaller, and so the queries.


class Representatives:
    """Answers as the stepper does, but leads only to representatives."""

    def __init__(self, stepper: Stepper, requests: Sequence[Request]) -> None:
        self._stepper = stepper
        self._requests = requests
        self._of_state: dict[SteppedState, SteppedState] = {}
        self._of_behaviour: dict[Hashable, SteppedState] = {}
        self._branches: dict[tuple[SteppedState, Request], Branches] = {}

    def successors(self, state: SteppedState, request: Request) -> Branches:
        """Tell where the request leads from a representative."""
        branches = self._stepper.successors(state, request)
        if branches is state.stay:
            return branches

        if (state, request) not in self._branches:
            self._branches[state, request] = [(cube, self.replace(after)) for cube, after in branches]
        return self._branches[state, request]

    def replace(self, distribution: Distribution | None) -> Distribution | None:
        """Replace each state of a distribution by its representative."""
        if distribution is None:
            return None

        replaced: Distribution = {}
        for state, chance in distribution.items():
            representative = self._representative(state)
            replaced[representative] = replaced.get(representative, 0) + chance
        return representative.certain if len(replaced) == 1 else replaced

    def _representative(self, state: SteppedState) -> SteppedState:
        representative = self._of_state.get(state)
        if representative is None:
            representative = self._of_behaviour.setdefault(self._behaviour(state), state)
            self._of_state[state] = representative
            if representative is not state:
                state.branches.clear()  # no graph will ask for them
        return representative

    def _behaviour(self, state: SteppedState) -> Hashable:
        """List what is held, and what each request does, unless it always leaves the state as it is."""
        held = dict(state.held)
        successors = self._stepper.successors
        behaviour: list[Hashable] = [state.held]
        for request in self._requests:
            if request in held:  # it has come already, and no request comes twice
                continue
            branches = successors(state, request)
            if branches is not state.stay:
                behaviour += [(request, cube, self._effect(state, after)) for cube, after in branches]
        return tuple(behaviour)

    def _effect(self, state: SteppedState, after: Distribution | None) -> Hashable:
        if after is None:
            return "fault"
        if after is state.certain:
            return "stay"

        # Only steps that hold more are followed, so this ends. Any other target stands for itself.
        if all(len(target.held) > len(state.held) for target in after):
            after = self.replace(after)
            assert after is not None
        return next(iter(after)) if len(after) == 1 else frozenset(after.items())


_MAX_SHARED_STATES = 700_000
_MAX_SHARED_GRAPHS = 2000

# Where many classes are still to come, a graph with more idle nodes than this is not worth finishing.
_MAX_IDLE_NODES = 15_000
_LONG_ENOUGH = 20  # requests; inputs of this length are already too many to remember


class Sharing(enum.Enum):
    """How the classes of predictions are explored. A builder only ever goes down this list."""

    NOT_YET = "each class by itself, until their states turn out to be the same"
    STATES = "each state once, for all answers about the prediction, whichever class it comes up in"
    NEVER = "each class by itself"
    ONE_BY_ONE = "each prediction by itself"


class PredictionClass(NamedTuple):
    """Predictions on which ``start`` does the same, with their games, and the cubes that are left over."""

    cube: Cube
    forks: list[Cube]
    graph: StateGraph
    is_new: bool  # whether no earlier class has had this graph


class GraphBuilder:
    """Builds graphs with one stepper.

    Attributes:
        advice: A sentence on the attribute that keeps states apart, once one has been seen.
        is_hopeless: Whether so few states merge that the whole scope cannot be finished.
    """

    def __init__(self, stepper: Stepper, oracle: PredictionOracle, scope: Scope, sharing: Sharing) -> None:
        self.advice = ""
        self.is_hopeless = False
        self._stepper = stepper
        self._oracle = oracle
        self._scope = scope
        self._states_seen: set[int] = set()

        # A state_key() need not tell predictions apart, so its states belong to one class.
        if stepper.player_states.use_state_key or scope.given is not None:
            sharing = Sharing.NEVER
        self._switch_to(sharing)

    def _switch_to(self, sharing: Sharing) -> None:
        self.sharing = sharing
        self._stepper.use_proxies = sharing in (Sharing.NOT_YET, Sharing.STATES)
        self._stepper.forget(ANY)
        self._graphs: dict[Hashable, StateGraph | None] = {}  # by start; None if that has come only once

        # Finding representatives tries every request in every state, which a narrow scope would not.
        scope = self._scope
        is_narrow = scope.perfect or scope.max_requests is not None or scope.max_predicted is not None
        self._representatives = None
        if sharing is Sharing.STATES and not is_narrow and not backend_of(scope.problem).is_ordered:
            self._representatives = Representatives(self._stepper, self._oracle.universe.requests)

    def first_class(self, cube: Cube, *, single: bool) -> PredictionClass:
        """Explore the first class of predictions in a cube, which has one prediction if ``single``."""
        while True:
            try:
                return self._first_class(cube, single)
            except ProxyEscaped:
                self._switch_to(self.sharing)
            except TooManyForks:
                self._switch_to(Sharing.NEVER if self.sharing is Sharing.STATES else Sharing.ONE_BY_ONE)
            except TooManyStates as limit:
                raise TooManyStates(f"{limit}. {self._diagnose()}".removesuffix(". ")) from None

    def _first_class(self, cube: Cube, single: bool) -> PredictionClass:
        stepper = self._stepper
        if self.sharing is not Sharing.STATES or len(stepper.states) > _MAX_SHARED_STATES:
            self._switch_to(self.sharing)

        start = stepper.start(cube)
        if self._oracle.was_hashed and self.sharing is not Sharing.ONE_BY_ONE:
            # A hash that was taken of the prediction is right for that one prediction only.
            self._switch_to(Sharing.ONE_BY_ONE)
            start = stepper.start(cube)
        if single or self.sharing is Sharing.ONE_BY_ONE:
            self._oracle.decide_all()

        cube = self._oracle.cube
        forks = self._oracle.forks
        if self.sharing is Sharing.STATES:
            return self._from_shared_states(start, cube, forks)

        stepper.assumed = cube
        graph = self._build(stepper.successors, start, cube, cube)
        if self.sharing is Sharing.NOT_YET and self._are_states_familiar():
            self._switch_to(Sharing.STATES)
        return PredictionClass(cube, forks, graph, is_new=True)

    def _are_states_familiar(self) -> bool:
        """Whether earlier classes have had half of the present states."""
        hashes = {
            hash(name) for name, state in self._stepper.states.items() if not _is_unique(state.saved.key)
        }
        familiar = len(hashes & self._states_seen)
        if len(self._states_seen) < _MAX_SHARED_STATES:
            self._states_seen |= hashes
        return 2 * familiar >= len(self._stepper.states)

    def _from_shared_states(
        self, start: Distribution | None, cube: Cube, forks: list[Cube]
    ) -> PredictionClass:
        successors: Successors = self._stepper.successors
        if self._representatives is not None:
            successors = self._representatives.successors
            start = self._representatives.replace(start)

        key = distribution_key(start)
        known = self._graphs.get(key)
        if known is not None:
            return PredictionClass(cube, forks, known, is_new=False)

        # Once two classes have started alike, one graph for all predictions serves any more that do.
        for_all = key in self._graphs
        graph = self._build(successors, start, ANY if for_all else cube, cube)
        if len(self._graphs) > _MAX_SHARED_GRAPHS:
            self._graphs.clear()
        self._graphs[key] = graph if for_all else None
        return PredictionClass(cube, forks, graph, is_new=True)

    def _build(
        self, successors: Successors, start: Distribution | None, cube: Cube, of_class: Cube
    ) -> StateGraph:
        scope = self._scope
        many_classes = scope.given is None and of_class.known.bit_count() > 2
        max_idle_nodes = _MAX_IDLE_NODES if many_classes and scope.max_requests is None else MAX_NODES
        graph = StateGraph(successors, self._oracle.universe, start, cube, scope, max_idle_nodes)

        if graph.idle_nodes > 100 and 2 * graph.idle_nodes > len(graph.nodes) and not self.advice:
            self.advice = self._diagnose()
            self.is_hopeless = self._cannot_finish(graph, max_idle_nodes)
        return graph

    def _cannot_finish(self, graph: StateGraph, max_idle_nodes: int) -> bool:
        """Whether each node remembers its input, and the whole scope has too many inputs for that."""
        scope = self._scope
        forgets = any(node.self_loops or node.must != node.may for node in graph.nodes)
        if forgets or backend_of(scope.problem).is_ordered:
            return False

        longest = min(scope.size, _LONG_ENOUGH)
        if scope.max_requests is not None:
            longest = min(longest, scope.max_requests)

        remembers_order = sum(len(node.moves) for node in graph.nodes) == len(graph.nodes) - 1
        if remembers_order:
            return math.perm(scope.size, longest) > MAX_NODES
        return sum(math.comb(scope.size, length) for length in range(longest + 1)) > max_idle_nodes

    def _diagnose(self) -> str:
        growth = growth_of((state.saved.key, state.held) for state in self._stepper.states.values())
        return "" if growth is None else growth.advice


def _is_unique(key: Hashable) -> bool:
    return isinstance(key, Unique)

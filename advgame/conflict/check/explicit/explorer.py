"""Checks a goal on every game of a stage, by running the algorithm's own code.

Why a stage in which nothing is found has no game that breaks the goal:

1. Every prediction is in exactly one class. A class is what the oracle's answers to ``start`` leave open,
   and the other answers are kept as forks, each of which is explored in its turn (``lazy_prediction``).
2. Every game of a class is a path of its graph. Each request is tried in each state, with each answer about
   the prediction and each fall of the coins (``stepper``, ``state_graph``). Two moments are one state only
   if no code can tell them apart (``introspection``), or if they were seen to play alike
   (``representatives``).
3. A query looks at all paths of the graph, with all inputs and predictions that fit each
   (``bitset_query``, ``sat_query``).

Whatever a query finds is played through the engine before it is believed.
"""

from __future__ import annotations

import gc
import random
import time
from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import attrs

from ....claims.claim import Values
from ....claims.trial import Goal, Trial
from ....errors import Untrustworthy, diverged
from ....game.problem import backend_of
from ....introspection.player_state import has_state_key
from ....introspection.trust import Trust
from ....util.numbers import Number, bits, submasks
from ....util.values import Request
from ...problems.universe import Universe
from ..scope import Stage, Subject
from .bitset_query import MAX_BITSET_REQUESTS, BitsetQuery
from .graph_builder import GraphBuilder, Sharing
from .lazy_prediction import Cube, PredictionOracle
from .sat_query import ENCODED_MEASURES, SatQuery
from .state_graph import GraphWitness, StateGraph
from .stepper import Stepper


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


# Plays games from scratch through the engine, and compares them with the state graphs.
#
# No argument for "holds" rests on this. It is there to catch a broken assumption, such as state that is
# hidden in a library, or a ``state_key()`` that leaves something out.


_EVERY_ORDER_UP_TO = 6  # requests


class GraphAudit:
    """Audits the graphs of one stage: the first few thoroughly, and the later ones by spot checks.

    With ``every_order``, the first graph of a small stage also gets every order for one prediction.
    """

    def __init__(
        self, subject: Subject, universe: Universe, *, uses_state_key: bool, every_order: bool
    ) -> None:
        self._subject = subject
        self._universe = universe
        self._uses_state_key = uses_state_key
        self._every_order = every_order
        self._random = random.Random(0)
        self._audited = 0

    def agrees(self, graph: StateGraph, cube: Cube) -> bool:
        """Whether the graph has the engine's profit on some games with predictions from the cube."""
        self._audited += 1
        universe = self._universe
        scope = self._subject.scope
        for number, (prediction, order) in enumerate(self._games(cube)):
            if backend_of(scope.problem).is_ordered:
                order.sort(key=lambda index: universe.requests[index][0])
            order = order[: scope.max_requests]

            requests = [universe.requests[index] for index in order]
            if number % 2:  # in a real game, a request need not be the very object that was predicted
                requests = list(map(_equal_copy, requests))
            if self._subject.profit(universe.members(prediction), requests) != graph.follow(
                prediction, order
            ):
                return False
        return True

    def _games(self, cube: Cube) -> Iterator[GraphWitness]:
        for _ in range(self._count()):
            prediction, sendable = self._draw(cube)
            length = len(sendable)
            if not self._subject.scope.perfect:
                length = self._random.randint(0, length)
            yield GraphWitness(prediction, self._random.sample(sendable, length))

        if self._every_order and self._audited == 1 and self._universe.size <= _EVERY_ORDER_UP_TO:
            prediction, sendable = self._draw(cube)
            for order in permutations(sendable):
                yield GraphWitness(prediction, list(order))

    def _count(self) -> int:
        if self._audited < 4:
            return 25
        if self._uses_state_key:
            return 6
        if self._audited < 300 or self._audited % 16 == 0:
            return 1
        return 0

    def _draw(self, cube: Cube) -> GraphWitness:
        """Draw a prediction, and list the requests that may arrive with it."""
        scope = self._subject.scope
        free = list(bits(self._universe.everything & ~cube.known))
        room = len(free)
        if scope.max_predicted is not None:
            room = min(room, scope.max_predicted - cube.true.bit_count())

        chosen = self._random.sample(free, self._random.randint(0, room))
        prediction = cube.true | sum(1 << index for index in chosen)
        return GraphWitness(prediction, list(bits(prediction if scope.perfect else self._universe.sendable)))


def _equal_copy(request: Request) -> Request:
    return (*request,) if type(request) is tuple else request


SLICE_SECONDS = 0.4
_STATE_KEY_FROM = 7  # requests; smaller stages ignore state_key(), so that a wrong one does no harm there


class WorkItem(NamedTuple):
    """A cube of predictions to check. Items are ordered by ``place``, as a single worker would take them."""

    place: tuple[int, ...]
    cube: Cube


@attrs.define
class SliceResult:
    """What a slice of work has covered, and what it has left.

    Attributes:
        left: The predictions that are still to be checked.
        predictions: How many predictions were covered.
        classes: How many classes these were in.
        nodes: How many nodes the new graphs had.
        found: A trial that breaks the goal, if there was one.
        place: The place of the last item that was taken up.
        worst: The worst trials so far, if the goal collects them.
        randomized: Whether the algorithm has used its coins.
        advice: A sentence on an attribute that keeps states apart, or nothing.
        is_hopeless: Whether that attribute puts the whole scope out of reach.
    """

    left: list[WorkItem]
    predictions: int = 0
    classes: int = 0
    nodes: int = 0
    found: Trial | None = None
    place: tuple[int, ...] = ()
    worst: tuple[Trial, ...] = ()
    randomized: bool = False
    advice: str = ""
    is_hopeless: bool = False


def uses_state_key(subject: Subject, stage: Stage) -> bool:
    """Whether the states of this stage are merged by the algorithm's own ``state_key()``."""
    return has_state_key(subject.algorithm) and len(stage.requests) >= _STATE_KEY_FROM


def suits_bit_sets(requests: int, open_requests: int) -> bool:
    """Whether going through a cube's predictions one by one is quicker than asking Z3 about them all."""
    if requests <= 10:
        return True
    if requests <= 16:
        return open_requests <= 4
    return requests <= 18 and open_requests == 0


class Explorer:
    """Checks the predictions of one stage, a slice at a time. It learns from an ``earlier`` one."""

    def __init__(self, subject: Subject, stage: Stage, earlier: Explorer | None = None) -> None:
        self._subject = subject
        self._scope = scope = subject.narrowed_scope()
        self._universe = Universe(scope.problem, stage.requests, scope.given or ())
        self._bit_sets: BitsetQuery | None = None

        by_key = uses_state_key(subject, stage)
        oracle = PredictionOracle(self._universe, scope.max_predicted)
        self.stepper: Stepper = Stepper(
            subject.algorithm, oracle, perfect=scope.perfect, use_state_key=by_key
        )
        self._monitor = self.stepper.player_states.monitor
        on_trust = bool(Trust.from_survey(self._monitor.survey).assumptions)
        self._audit = GraphAudit(subject, self._universe, uses_state_key=by_key, every_order=on_trust)
        self._state_key_is_to_come = has_state_key(subject.algorithm) and not by_key and not stage.last

        sharing = Sharing.NOT_YET
        if earlier is not None:
            self.stepper.proxies.given_up |= earlier.stepper.proxies.given_up
            if earlier.builder.sharing is Sharing.STATES:
                sharing = Sharing.STATES
        self.builder: GraphBuilder = GraphBuilder(self.stepper, oracle, scope, sharing)

    def work(self, item: WorkItem, goal: Goal) -> SliceResult:
        """Check classes of predictions from the item until the slice's time is up, or one breaks the goal."""
        universe = self._universe
        if self._scope.given is not None:
            item = WorkItem(item.place, Cube(universe.everything, universe.mask(self._scope.given)))
        if self._bit_sets is not None:
            self._bit_sets.aim(goal)

        result = SliceResult([item])
        deadline = time.monotonic() + SLICE_SECONDS
        while result.left and result.found is None and time.monotonic() < deadline:
            self._check_next_class(result, goal)

        # Nothing counts as covered unless all that the player can reach is still as it was.
        self._monitor.check_all()

        result.randomized = self.stepper.has_tossed
        if not self._state_key_is_to_come:
            result.advice = self.builder.advice
            result.is_hopeless = self.builder.is_hopeless
        if isinstance(goal, WorstSoFar):
            result.worst = tuple(goal.worst.values())
        return result

    def _check_next_class(self, result: SliceResult, goal: Goal) -> None:
        place, rest = result.left.pop()
        cube, forks, graph, is_new = self.builder.first_class(rest, single=self._calls_measure(goal))
        self._monitor.check_large()
        for number, fork in enumerate(forks):
            result.left.append(WorkItem((*place, len(forks) - number), fork))

        if is_new:
            result.nodes += len(graph.nodes)
            if not self._audit.agrees(graph, cube):
                raise self._divergence()

        result.found = self._search(graph, cube, goal)
        result.place = place
        result.classes += 1
        result.predictions += 1 << (self._universe.size - cube.known.bit_count())

    def _calls_measure(self, goal: Goal) -> bool:
        """A user's measure has to be called on each prediction, since Z3 knows nothing of it."""
        return goal.uses_error and self._subject.measure not in ENCODED_MEASURES

    def _search(self, graph: StateGraph, cube: Cube, goal: Goal) -> Trial | None:
        for witness in self._witnesses(graph, cube, goal):
            trial = self._confirmed(witness, goal)
            if trial.fault or not isinstance(goal, WorstSoFar):
                self._monitor.check_all()
                return self._subject.smallest(trial, goal)

            # A search for the worst case goes on, for a game that is worse than this one.
            goal.note(trial)
            if self._bit_sets is not None:
                self._bit_sets.aim(goal)
        return None

    def _witnesses(self, graph: StateGraph, cube: Cube, goal: Goal) -> Iterator[GraphWitness]:
        """Yield games that break the goal as it stands at the time, until there is none."""
        scope = self._scope
        size = self._universe.size
        free = self._universe.everything & ~cube.known
        if not (scope.perfect or goal.uses_error):
            free &= graph.asked  # the others bear on neither the game nor the goal

        needs_bit_sets = self._calls_measure(goal) and size <= MAX_BITSET_REQUESTS
        if not (needs_bit_sets or suits_bit_sets(size, free.bit_count())):
            query = SatQuery(graph, cube, scope, self._subject.measure)
            while witness := query.find(goal):
                yield witness
            return

        if self._bit_sets is None:
            self._bit_sets = BitsetQuery(self._universe, scope, self._subject.measure, goal)
        for chosen in submasks(free):
            prediction = cube.true | chosen
            if scope.max_predicted is None or prediction.bit_count() <= scope.max_predicted:
                while witness := self._bit_sets.find(graph, prediction):
                    yield witness

    def _confirmed(self, witness: GraphWitness, goal: Goal) -> Trial:
        prediction = self._universe.members(witness.prediction)
        requests = [self._universe.requests[index] for index in witness.order]
        if self._scope.perfect:  # a fault may have cut the game short
            requests += [request for request in prediction if request not in requests]

        trial = self._subject.trial(prediction, requests)
        if not trial.breaks(goal):
            raise self._divergence()
        return trial

    def _divergence(self) -> Untrustworthy:
        self._monitor.check_all()  # it names the cause, if it can see one
        return diverged()


# A worker keeps the explorer of its present stage between slices. That keeps the subject, and its address.
_explorers: dict[tuple[int, Stage], Explorer] = {}


def explore(subject: Subject, stage: Stage, item: WorkItem, goal: Goal) -> SliceResult:
    """Do one slice of work, in a worker process."""
    gc.set_threshold(100_000)  # graphs are many small objects, and looking for cycles among them is slow
    if (id(subject), stage) not in _explorers:
        earlier = _explorers.popitem()[1] if _explorers else None
        _explorers[id(subject), stage] = Explorer(subject, stage, earlier)
    return _explorers[id(subject), stage].work(item, goal)

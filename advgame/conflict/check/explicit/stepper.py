"""Runs a plain Python algorithm one request at a time, from any of its states.

A *state* is what the algorithm holds, together with its attributes. Two moments are one state only if
``PlayerStates`` gives their attributes equal keys. The player is put back into a state from a copy that has
that key, or else by playing the state's history again.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ....errors import diverged
from ....game.coins import MAX_OUTCOMES, NotEnumerable, Script, ScriptedCoins
from ....game.players import Algorithm, seated
from ....game.problem import ProblemBackend, backend_of
from ....introspection.player_state import PlayerStates, SavedState, raise_unless_fault
from ....introspection.value_keys import Describe, PlainType
from ....util.numbers import Number
from ....util.values import Request
from ...game import ConflictSeat
from ...problems.position import ConflictPosition, PositionKey
from ...problems.schedule import PositionSet, position_of
from ...problems.sets import RequestSet, Solution, members_of, problem_of
from .lazy_prediction import ANY, Cube, LazyPrediction, PredictionOracle, PredictionProxies, ProxyEscaped

# The objects of conflict problems that a player may keep in its attributes, as plain values.
#
# All of them iterate in sorted order, so the order in which their members came is no part of their keys.


def _position_key(position: ConflictPosition, key_of: Describe) -> Hashable:
    return key_of(position.backend.problem), position.key()


def _solution_key(solution: Solution, key_of: Describe) -> Hashable:
    return key_of(problem_of(solution)), frozenset(members_of(solution).items())


def _request_set_key(requests: RequestSet, key_of: Describe) -> Hashable:
    # The result of a set operation can hold anything, so its members get keys of their own.
    return key_of(problem_of(requests)), tuple(map(key_of, requests))


def _seat_key(seat: ConflictSeat, key_of: Describe) -> Hashable:
    return tuple(map(key_of, (seat.prediction, seat.position, seat.accepted, seat.coins, seat.offers)))


def _seat_copy(seat: ConflictSeat, copy_of: Callable[[Any], Any]) -> ConflictSeat:
    return ConflictSeat(seat.prediction, copy_of(seat.position), seat.coins, offers=seat.offers)


def _itself(thing: object, copy_of: object) -> object:
    return thing


# The first class that fits is taken, so Solution stands before its base RequestSet.
PLAIN_TYPES: dict[type, PlainType] = {
    ConflictPosition: PlainType(_position_key, lambda position, copy_of: position.copy()),
    PositionSet: PlainType(
        lambda view, key_of: key_of(position_of(view)),
        lambda view, copy_of: type(view)(copy_of(position_of(view))),
    ),
    Solution: PlainType(_solution_key, _itself),
    RequestSet: PlainType(_request_set_key, _itself),
    ConflictSeat: PlainType(_seat_key, _seat_copy),
    # A problem that the player has made itself carries a backend, which follows from the problem.
    ProblemBackend: PlainType(lambda backend, key_of: key_of(backend.problem), _itself),
}


MAX_FORKS = 200


class Origin(NamedTuple):
    """The call by which a state was first reached. Without a state ``before``, the call was ``start``."""

    before: SteppedState | None
    request: Request
    cube: Cube
    coins: tuple[tuple[int, ...], ...]


class SteppedState:
    """A state of the algorithm, with what is known so far of where each request leads from it."""

    __slots__ = ("branches", "certain", "held", "origin", "profit", "saved", "stay")

    def __init__(self, saved: SavedState, held: PositionKey, profit: int, origin: Origin) -> None:
        self.saved = saved
        self.held = held
        self.profit = profit
        self.origin = origin
        self.branches: dict[Request, Branches] = {}

        # These two are made once, since most requests lead to them.
        self.certain: Distribution = {self: 1}
        self.stay: Branches = ((ANY, self.certain),)


# States with their probabilities. None in its place stands for a fault: an exception or an illegal move.
Distribution: TypeAlias = dict[SteppedState, Number]

# Where a request leads, for each of some cubes that together hold every prediction once.
Branches: TypeAlias = Sequence[tuple[Cube, Distribution | None]]


class TooManyForks(Exception):
    """One call reads so much of the prediction that fewer predictions should be taken at a time."""


class Stepper:
    """One seat, in which the algorithm can be put in any of its states.

    Args:
        template: The algorithm.
        oracle: It decides the prediction.
        perfect: Whether only predicted requests arrive.
        use_state_key: Whether to believe the algorithm's ``state_key()``.
    """

    def __init__(
        self, template: Algorithm, oracle: PredictionOracle, *, perfect: bool, use_state_key: bool
    ) -> None:
        universe = oracle.universe
        prediction = LazyPrediction(oracle)
        self._template = template
        self._oracle = oracle
        self._perfect = perfect
        self._script = Script()
        self._coins = ScriptedCoins(self._script)
        self._position = backend_of(universe.problem).start_position()
        self._empty = self._position.key()
        self._seat = ConflictSeat(prediction, self._position, self._coins)

        self.player_states = PlayerStates(
            template,
            universe.problem,
            requests=universe.requests,
            constants=[self._seat, self._position, self._seat.accepted, prediction, self._coins],
            plain_types=PLAIN_TYPES,
            use_state_key=use_state_key,
        )
        self._check_outside = self.player_states.monitor.check_quick
        self._key_of = self.player_states.key if use_state_key else self.player_states.whole_key
        self.proxies = PredictionProxies(oracle, self.player_states.add_constant)

        self.use_proxies = False
        self.has_tossed = False  # whether the algorithm has ever used its coins
        self.forget(ANY)

    def forget(self, assumed: Cube) -> None:
        """Drop all states. From now on, ``successors`` answers for the predictions in ``assumed`` only."""
        self.assumed = assumed
        self.states: dict[Hashable, SteppedState] = {}
        self.proxies.escaped = False
        self._player: Any = None
        self._player_key: Hashable = None  # of the player as it sits there; None if unknown
        self._new_script()

    def _new_script(self) -> None:
        self._script = Script()
        self._coins.script = self._script

    def start(self, cube: Cube) -> Distribution | None:
        """Run ``start`` on the first predictions of a cube. The oracle then says which these were."""
        if self._oracle.was_hashed:
            self.player_states.monitor.empty_caches()
        self._oracle.assume(cube)
        return self._outcomes(None, None)

    def successors(self, state: SteppedState, request: Request) -> Branches:
        """Tell where the request leads from the state, for every prediction that is assumed."""
        branches = state.branches.get(request)
        if branches is not None:
            return branches

        oracle = self._oracle
        assumed = self.assumed
        if self._perfect:
            bit = oracle.universe.bit[request]
            assumed = Cube(assumed.known | bit, assumed.true | bit)

        oracle.assume(assumed)
        after = self._outcomes(state, request)
        if oracle.forks:
            branches = self._with_other_answers(state, request, assumed, after)
        elif after is state.certain:
            branches = state.stay
        else:
            branches = ((ANY, after),)
        state.branches[request] = branches
        return branches

    def _with_other_answers(
        self, state: SteppedState, request: Request, assumed: Cube, after: Distribution | None
    ) -> Branches:
        """The call has asked about the prediction, so it is made again for each other answer."""
        oracle = self._oracle
        branches = []
        waiting: list[Cube] = []
        wholes: dict[Hashable, Hashable] = {}
        while True:
            branches.append((oracle.cube, after))
            waiting += oracle.forks
            if len(branches) > MAX_FORKS or oracle.was_hashed:
                raise TooManyForks
            if self.player_states.use_state_key:
                self._refuse_hidden_answers(wholes)
            if not waiting:
                break
            oracle.assume(waiting.pop())
            after = self._outcomes(state, request)

        for _, other in branches:
            if other is not after and other != after:
                return [(cube.without(assumed), outcome) for cube, outcome in branches]
        return state.stay if after is state.certain else ((ANY, after),)

    def _refuse_hidden_answers(self, wholes: dict[Hashable, Hashable]) -> None:
        """A state_key() need not tell predictions apart, so it must not merge what was learnt of two."""
        if self._player_key is not None:
            whole = self.player_states.whole_key(self._player)
            if wholes.setdefault(self._player_key, whole) != whole:
                raise TooManyForks

    def _outcomes(self, state: SteppedState | None, request: Request) -> Distribution | None:
        """Make one call of the player, once for each way in which its coins can fall."""
        script = self._script
        after = self._step(state, request)
        if after is not None and not script.trail:
            return after.certain

        distribution: Distribution = {}
        for _ in range(MAX_OUTCOMES):
            if after is None:
                self._new_script()
                return None

            self.has_tossed = True
            distribution[after] = distribution.get(after, 0) + script.probability
            if not script.advance():
                return distribution
            after = self._step(state, request)
        raise NotEnumerable(f"the coins of one call have more than {MAX_OUTCOMES:,} outcomes")

    def _step(self, state: SteppedState | None, request: Request) -> SteppedState | None:
        """Make the call once, and return the state after it, or None after a fault."""
        if state is not None:
            # What a state_key() leaves out must not pile up, so such a player is always put back.
            if self._player_key is not state.saved.key or self.player_states.use_state_key:
                self._restore_player(state)
            self._position.restore(state.held)

        self._player_key = None
        succeeded = self._try_call(state, request)

        # If the call has changed anything outside the player, equal states may not behave alike.
        self._check_outside()
        if self.proxies.escaped:
            raise ProxyEscaped
        if self._script.trouble is not None:
            raise self._script.trouble
        if not succeeded:
            return None

        key = self._key_of(self._player)
        held = self._position.key()
        if state is not None and key == state.saved.key:
            key = state.saved.key  # the same object, which is quicker to recognise
            if held is state.held:
                self._player_key = key
                return state
        self._player_key = key
        return self.states.get((key, held)) or self._new_state(key, held, state, request)

    def _try_call(self, state: SteppedState | None, request: Request) -> bool:
        try:
            if state is None:
                self._begin()
            else:
                answer = self._player.decide(request)
                if answer is not False:
                    self._position.apply(request, answer)
        except (Exception, SystemExit) as error:
            raise_unless_fault(self._template, error)
            # Unless a proxy has caused it, this is a fault. The engine will name it if a game gets here.
            self.proxies.suspect()
            return False
        return True

    def _begin(self) -> None:
        self._position.restore(self._empty)
        self._player = seated(self._template, self._seat)
        self._player.start()
        if self.use_proxies:
            self.proxies.put_into(vars(self._player))

    def _new_state(
        self, key: Hashable, held: PositionKey, before: SteppedState | None, request: Request
    ) -> SteppedState:
        if before is not None and key is before.saved.key and not self.player_states.use_state_key:
            saved = before.saved
        else:
            saved = self.player_states.save(self._player, key)

        origin = Origin(before, request, self._oracle.cube, tuple(map(tuple, self._script.trail)))
        state = SteppedState(saved, held, self._position.value, origin)
        self.states[key, held] = state
        return state

    def _restore_player(self, state: SteppedState) -> None:
        self._player = self.player_states.restore(state.saved)
        if self._player is None:
            self._replay(state)

    def _replay(self, state: SteppedState) -> None:
        """Play the state's history again, from the last state on it that has a copy."""
        history = [state.origin]
        while (before := history[-1].before) is not None:
            self._player = self.player_states.restore(before.saved)
            if self._player is not None:
                self._position.restore(before.held)
                break
            history.append(before.origin)

        cube = self._oracle.cube
        forks = self._oracle.forks
        for origin in reversed(history):
            self._repeat(origin)
        self._oracle.assume(cube)
        self._oracle.forks = forks
        self._coins.script = self._script

        # A player that does not repeat itself depends on something that no key shows.
        if self._position.key() != state.held:
            raise diverged()
        self.player_states.check_replayed(self._player, state.saved)

    def _repeat(self, origin: Origin) -> None:
        self._oracle.assume(origin.cube)
        self._coins.script = Script(origin.coins)

        succeeded = self._try_call(origin.before, origin.request)
        self._check_outside()
        if not succeeded:
            raise diverged()

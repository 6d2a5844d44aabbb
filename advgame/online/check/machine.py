"""A plain Python algorithm as a machine, which is built step by step by running its code.

A *state* is the algorithm's attributes, together with the problem's state and the prediction. Two moments
are one state only if ``PlayerStates`` gives them equal keys. A randomized algorithm is, after a fixed input,
in a *mix* of states. A deterministic one has mixes of one state.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, TypeAlias

from ...errors import diverged
from ...game.coins import MAX_OUTCOMES, NotEnumerable, Script, ScriptedCoins
from ...game.players import Algorithm, seated
from ...game.problem import backend_of
from ...introspection.player_state import PlayerStates, SavedState, Unique, growth_of, raise_unless_fault
from ...util.numbers import Number, tidy
from ...util.values import Action, is_hashable
from ..game import OnlineSeat
from ..moves import LegalMove
from ..scope import OnlineScope

FAULT = -1  # in place of a mix: the algorithm may have raised an exception or made an illegal move

# The algorithm can read these two, so between calls they lie among its attributes, and are keyed and
# copied like them. Equality would not do: two equal sets can iterate in different orders.
_POSITION = "__advgame_position__"
_PREDICTION = "__advgame_prediction__"

# The numbers of states in ascending order, each with its probability.
Mix: TypeAlias = tuple[tuple[int, Number], ...]


class Call(NamedTuple):
    """One call of the algorithm. Without a state ``before`` it is ``start``, and the arrival is not used."""

    prediction: int
    before: int | None = None
    arrival: int = 0


class MachineState(NamedTuple):
    """A state, with the call and the fall of the coins by which it was first reached."""

    saved: SavedState
    position: Any
    call: Call
    coins: tuple[tuple[int, ...], ...]


class CallOutcome(NamedTuple):
    """What a call does for one fall of the coins."""

    probability: Number
    action: Action
    amount: Number
    state: int


class Step(NamedTuple):
    """The next mix, and the expected amount."""

    mix: int
    amount: Number


class ReadsPrediction(Exception):
    """The algorithm of a blind machine has looked at its up-front prediction."""


class _NotingSeat(OnlineSeat):
    """A seat that notes whether the algorithm has read ``prediction``."""

    __slots__ = ("given", "was_read")

    @property
    def prediction(self) -> Any:
        self.was_read = True
        return self.given

    @prediction.setter
    def prediction(self, given: Any) -> None:
        self.given = given
        self.was_read = False


class Machine:
    """States, mixes, predictions and arrivals are all known by their places in the lists of those names.

    A *blind* machine runs the algorithm with the first prediction only, which stands for all. It raises
    ``ReadsPrediction`` as soon as that could matter.
    """

    def __init__(
        self, template: Algorithm, scope: OnlineScope, *, use_state_key: bool, is_blind: bool = False
    ) -> None:
        self.arrivals = scope.arrivals()
        self.predictions = scope.predictions()
        self.states: list[MachineState] = []
        self.mixes: list[Mix] = []
        self.has_tossed = False
        self.is_blind = is_blind and len(self.predictions) > 1
        self._state_numbers: dict[Hashable, int] = {}
        self._mix_numbers: dict[Mix, int] = {}
        self._outcomes: dict[Call, list[CallOutcome] | None] = {}
        self._steps: dict[tuple[int, int], Step] = {}

        self._template = template
        self._backend = backend_of(scope.problem)
        self._position = self._backend.start_position()
        self._coins = ScriptedCoins(Script())
        self._seat = _NotingSeat(None, self._position, self._coins)
        self._player: Any = None
        self._seated_state: int | None = None  # the state that the player is in, if that is known

        # A prediction that can be changed is copied for each game. All else is shared, and so is watched.
        shared = [*scope.requests, *(self._backend.hints or ()), *filter(is_hashable, self.predictions)]
        self.player_states = PlayerStates(
            template,
            scope.problem,
            requests=shared,
            constants=[self._seat, self._position, self._coins],
            use_state_key=use_state_key,
            # The verdict's assumption says that these count, and a player may have a state of its own.
            always_counted=(_POSITION, _PREDICTION, "state"),
        )

    def start(self, prediction: int) -> int:
        """Return the mix after ``start``."""
        outcomes = self.outcomes(Call(prediction))
        if outcomes is None:
            return FAULT
        return self._mix_of([(1, outcomes)]).mix

    def step(self, mix: int, arrival: int) -> Step:
        """Give the algorithm one more arrival."""
        step = self._steps.get((mix, arrival))
        if step is None:
            step = self._new_step(mix, arrival)
            self._steps[mix, arrival] = step
        return step

    def _new_step(self, mix: int, arrival: int) -> Step:
        if mix == FAULT:
            return Step(FAULT, 0)

        parts = []
        for state, probability in self.mixes[mix]:
            outcomes = self.answers(state, arrival)
            if outcomes is None:
                return Step(FAULT, 0)
            parts.append((probability, outcomes))
        return self._mix_of(parts)

    def _mix_of(self, parts: list[tuple[Number, list[CallOutcome]]]) -> Step:
        chances: dict[int, Number] = {}
        expected: Number = 0
        for weight, outcomes in parts:
            for probability, _, amount, state in outcomes:
                chance = weight * probability
                chances[state] = tidy(chances.get(state, 0) + chance)
                expected += chance * amount

        mix = tuple(sorted(chances.items()))
        number = self._mix_numbers.setdefault(mix, len(self.mixes))
        if number == len(self.mixes):
            self.mixes.append(mix)
        return Step(number, tidy(expected))

    def answers(self, state: int, arrival: int) -> list[CallOutcome] | None:
        """Return the outcomes of ``decide``, or None if one is a fault."""
        return self.outcomes(Call(self.states[state].call.prediction, state, arrival))

    def outcomes(self, call: Call) -> list[CallOutcome] | None:
        """Return the outcomes of a call, or None if one is a fault."""
        if self.is_blind:
            call = call._replace(prediction=0)
        if call not in self._outcomes:
            self._outcomes[call] = self._every_outcome(call)
        return self._outcomes[call]

    def _every_outcome(self, call: Call) -> list[CallOutcome] | None:
        script = Script()
        outcomes = []
        for _ in range(MAX_OUTCOMES):
            if call.before is not None and call.before != self._seated_state:
                self._restore(call.before)
            option = self._make(call, script)
            if option is None:
                return None

            state = self._present_state(call, script)
            outcomes.append(CallOutcome(script.probability, option.action, option.amount, state))
            if not script.advance():
                return outcomes
            self.has_tossed = True
        raise NotEnumerable(f"the coins of one call have more than {MAX_OUTCOMES:,} outcomes")

    def _make(self, call: Call, script: Script) -> LegalMove | None:
        """Make a call of the player that is seated, and return its move, or None after a fault."""
        self._seated_state = None
        self._coins.script = script
        try:
            option = self._start(call) if call.before is None else self._decide(call)
        except (Exception, SystemExit) as error:
            raise_unless_fault(self._template, error)
            option = None

        # If the call has changed anything outside the player, equal states may not behave alike.
        self.player_states.monitor.check_quick()
        if script.trouble is not None:
            raise script.trouble
        sees_a_hint = call.before is not None and self._backend.hints is not None
        if self.is_blind and self._seat.was_read and not sees_a_hint:
            raise ReadsPrediction
        return option

    def _start(self, call: Call) -> LegalMove:
        self._position.state = self._backend.initial
        self._seat.prediction = self._backend.checked_prediction(self.predictions[call.prediction])
        self._player = seated(self._template, self._seat)
        self._player.start()
        self._stow()
        return LegalMove(None, self._position.state, 0)

    def _decide(self, call: Call) -> LegalMove:
        attributes = vars(self._player)
        self._position.state = attributes.pop(_POSITION)
        self._seat.prediction = attributes.pop(_PREDICTION)
        request = self.arrivals[call.arrival]
        if self._backend.hints is not None:
            request, self._seat.prediction = request

        effect = self._position.apply(request, self._player.decide(request))
        self._stow()
        return LegalMove(effect.action, self._position.state, effect.amount)

    def _stow(self) -> None:
        attributes = vars(self._player)
        attributes[_POSITION] = self._position.state
        # The next hint replaces this one before the algorithm can read it again.
        attributes[_PREDICTION] = self._seat.given if self._backend.hints is None else None

    def _present_state(self, call: Call, script: Script) -> int:
        key = self.player_states.key(self._player)
        if self.is_blind and self.player_states.use_state_key and self._seat.was_read:
            raise ReadsPrediction
        position = self._position.state
        number = self._state_numbers.setdefault((key, position, call.prediction), len(self.states))
        if number == len(self.states):
            saved = self.player_states.save(self._player, key)
            self.states.append(MachineState(saved, position, call, tuple(map(tuple, script.trail))))
        elif self.player_states.use_state_key:
            return number  # what the key leaves out must not pile up, so the player is put back
        self._seated_state = number
        return number

    def _restore(self, number: int) -> None:
        """Seat a copy of the state, or else play its history again from the last state that has one."""
        to_play = []
        for state in self.history(number):
            self._player = self.player_states.restore(state.saved)
            if self._player is not None:
                break
            to_play.append(state)

        for state in reversed(to_play):
            if self._make(state.call, Script(state.coins)) is None or self._position.state != state.position:
                raise diverged()
        if to_play:
            self.player_states.check_replayed(self._player, self.states[number].saved)

    def history(self, number: int | None) -> Iterator[MachineState]:
        """Yield a state, and those by which it was first reached, back to the start."""
        while number is not None:
            yield self.states[number]
            number = self.states[number].call.before

    def growth(self) -> str:
        """Say what keeps the states from being few."""
        if 2 * len({(state.position, state.call.prediction) for state in self.states}) <= len(self.states):
            growth = growth_of(map(_own_key_and_place, self.states))
            if growth is not None:
                return (
                    f"{growth.advice}. If only the order of its values matters, let state_key() return that"
                )
        return "the problem's state, self.state, keeps taking new values"


def _own_key_and_place(state: MachineState) -> tuple[Hashable, Hashable]:
    """Split off what the machine has put among the attributes, since the user cannot act on that."""
    key: Any = state.saved.key
    place = (state.position, state.call.prediction)
    if isinstance(key, Unique):
        attribute = key.attribute.replace(_POSITION, "state").replace(_PREDICTION, "prediction")
        return Unique(attribute, key.cause), place

    own = {name: part for name, part in zip(*key, strict=True) if name not in (_POSITION, _PREDICTION)}
    return (tuple(own), tuple(own.values())), place

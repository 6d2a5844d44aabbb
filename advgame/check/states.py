"""Runs a plain Python algorithm one step at a time, and tells which of its states are the same.

A state is what the algorithm holds, and the pickle of its attributes. The pickle has the order in which
its sets iterate. A state is restored from it only if the copy pickles alike, and otherwise by playing its
history again, which also shows whether the player repeats itself.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Hashable
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeAlias

from ..errors import LimitReached, NotApplicable
from ..game.coins import MAX_OUTCOMES, NotEnumerable, Script, ScriptedCoins
from ..game.players import Algorithm, AlgorithmSeat, filled_slots, seated, slots_of
from ..game.reach import Reach
from ..game.referee import settle
from ..problems.numbers import Number
from ..problems.sets import Request, RequestSet, Route, Solution
from .hidden import Surroundings, diverged
from .predictions import Cube, LazyPrediction

MAX_FORKS = 200

_shared: list[Any] = []  # what states refer to without containing it; the player comes first


def _fetch(index: int) -> Any:
    return _shared[index]


def _inner_seat(prediction: Any, held: Any, coins: Any) -> AlgorithmSeat:
    return AlgorithmSeat(prediction, held, coins, offers=True)


class _Closure:
    """Stands for a function that the player made. It tells states apart, but cannot be restored."""


class _Packer(pickle.Pickler):
    def __init__(self, shared: list[Any], reach: Reach) -> None:
        self.buffer = io.BytesIO()
        super().__init__(self.buffer, pickle.HIGHEST_PROTOCOL)
        self.reach, self.restorable = reach, True
        self.player: object = None
        _shared[:] = [None, *shared]
        self.places: dict[Hashable, int] = {id(thing): place for place, thing in enumerate(_shared)}

    def pack(self, thing: object) -> bytes:
        self.buffer.seek(0)
        self.buffer.truncate()
        self.clear_memo()
        self.restorable = True
        self.dump(thing)
        return self.buffer.getvalue()

    def _share(self, key: Hashable, thing: object) -> tuple[Any, ...]:
        if key not in self.places:
            self.places[key] = len(_shared)
            _shared.append(thing)
        return _fetch, (self.places[key],)

    def reducer_override(self, thing: Any) -> Any:
        if thing is _fetch:
            return NotImplemented
        if thing is self.player:
            return _fetch, (0,)
        kind = type(thing)
        if id(thing) in self.places or isinstance(thing, type | ModuleType):
            return self._share(id(thing), thing)
        if kind is Solution:
            return self._share((id(thing._problem), *thing._members.items()), thing)
        if kind is RequestSet:
            return self._share((id(thing._problem), frozenset(thing._members)), thing)
        if kind is AlgorithmSeat:
            return _inner_seat, (thing.prediction, thing.held, thing.coins)
        if kind is FunctionType:
            if not self.reach.owns(thing.__module__) and thing.__closure__ is None:
                return self._share(id(thing), thing) if "<" not in thing.__qualname__ else NotImplemented
            self.restorable = False
            cells = [() if cell == CellType() else (cell.cell_contents,) for cell in thing.__closure__ or ()]
            code = self._share(id(thing.__code__), thing.__code__)[1]
            return _Closure, (), (code, cells, thing.__defaults__, thing.__kwdefaults__, vars(thing))
        for base in kind.__mro__:
            hooks = {"__reduce__", "__reduce_ex__", "__getstate__"} & vars(base).keys()
            if hooks and self.reach.owns(base.__module__) and not _is_generated(base):
                raise pickle.PicklingError(f"{kind.__name__} decides itself what is copied")
        return NotImplemented


def _is_generated(kind: type) -> bool:
    """Whether attrs or dataclasses wrote the class's ``__getstate__``, which then has every field."""
    code = getattr(vars(kind).get("__getstate__"), "__code__", None)
    return code is not None and code.co_name in ("slots_getstate", "_dataclass_getstate")


class _Step(NamedTuple):
    """How a state was first reached. The first step has no request, and is the start."""

    before: State | None
    request: Request
    cube: Cube
    coins: list[list[int]]


class State:
    __slots__ = ("content", "held", "mark", "profit", "restorable", "step", "successors")

    def __init__(self, mark: Hashable, held: dict[Request, Route], profit: int, step: _Step) -> None:
        self.mark, self.held, self.profit, self.step = mark, held, profit, step
        self.content: bytes | None = None
        self.restorable: bool | None = None
        self.successors: dict[Request, list[tuple[Cube, Mixture | None]]] = {}


Mixture: TypeAlias = dict[State, Number]  # states with their probabilities; None in its place is a fault


class TooManyForks(Exception):
    """One decision reads much of the prediction, so predictions are better taken one by one."""


class Stepper:
    """One seat, in which any state of the algorithm can be put. A process has one stepper at a time."""

    def __init__(self, template: Algorithm, prediction: LazyPrediction, *, use_key: bool) -> None:
        problem = prediction._problem
        self.template, self.prediction, self.use_key = template, prediction, use_key
        self.surroundings = Surroundings(template, problem)
        self.coins, self.held = ScriptedCoins(Script()), problem._empty_schedule()
        self.seat = seat = AlgorithmSeat(prediction, self.held, self.coins)
        shared = [seat, self.held, seat.accepted, prediction, self.coins, *self.surroundings.things.values()]
        self.packer = _Packer(shared, Reach(template))
        self.slotted = bool(slots_of(type(template)))  # type: ignore[arg-type]
        self.unmergeable = ""  # why some states could not be compared
        self.states: dict[Hashable, State] = {}
        self.aliases: dict[Hashable, Hashable] = {}  # one state can pickle in two ways, by what it shares
        self.player: Any = None
        self.mark: Hashable = None  # of the player as it sits there

    def forget(self) -> None:
        self.states, self.aliases, self.mark = {}, {}, None

    def start(self, cube: Cube) -> Mixture | None:
        """The states after ``start``. The prediction then has the cube for which that is so, and its forks."""
        self.prediction._assume(cube)
        return self._outcomes(None, None)

    def successors(self, state: State, request: Request, cube: Cube) -> list[tuple[Cube, Mixture | None]]:
        """What the request leads to, for each part of the cube."""
        found = state.successors.get(request)
        if found is None:
            found, cubes, prediction = [], [cube], self.prediction
            while cubes:
                prediction._assume(cubes.pop())
                mixture = self._outcomes(state, request)
                extra = prediction._known & ~cube.known
                found.append((Cube(extra, prediction._true & extra), mixture))
                cubes += prediction._forks
                if len(found) > MAX_FORKS:
                    raise TooManyForks
            if len(found) > 1 and all(mixture == found[0][1] for _, mixture in found):
                found = [(Cube(), found[0][1])]
            state.successors[request] = found
        return found

    def _outcomes(self, state: State | None, request: Request) -> Mixture | None:
        mixture: Mixture = {}
        script = Script()
        for _ in range(MAX_OUTCOMES):
            if state is not None and (self.mark != state.mark or self.held._members != state.held):
                self._restore(state)
            self.coins.script = script
            legal = self._call(self._begin if state is None else self._decide, request)
            if script.trouble is not None:
                raise script.trouble
            if not legal:
                return None
            if state is None or self.mark != state.mark or self.held._members != state.held:
                step = _Step(state, request, self.prediction._cube(), [list(c) for c in script.trail])
                after = self._state(step)
            elif not script.trail:
                return {state: 1}
            else:
                after = state
            mixture[after] = mixture.get(after, 0) + script.probability
            if not script.advance():
                return mixture
        raise NotEnumerable(f"the coins of one call have more than {MAX_OUTCOMES:,} outcomes")

    def _begin(self, request: None) -> None:
        self._hold({})
        self.player = self.packer.player = _shared[0] = seated(self.template, self.seat)
        self.player.start()

    def _decide(self, request: Request) -> None:
        answer = self.player.decide(request)
        if answer is not False:
            settle(self.held, request, answer)

    def _call(self, call: Callable[[Any], None], request: Request) -> bool:
        """Whether the player got through the call without a fault."""
        self.mark = None
        try:
            call(request)
            mark = self._mark()
            self.mark = self.aliases.get(mark, mark)
        except (NotApplicable, LimitReached, MemoryError):
            raise
        except (Exception, SystemExit):
            pass
        self.surroundings.glance()
        return self.mark is not None

    def _mark(self) -> Hashable:
        key = self.player.state_key() if self.use_key else None
        try:
            return self.packer.pack(key) if self.use_key else self._content()
        except MemoryError:
            raise
        except Exception as error:
            self.unmergeable = str(error)
            return object()

    def _content(self) -> bytes:
        attributes = vars(self.player).copy()
        attributes.pop("_seat", None)
        if self.slotted:
            return self.packer.pack((attributes, {s.__name__: v for s, v in filled_slots(self.player)}))
        return self.packer.pack(attributes)

    def _state(self, step: _Step) -> State:
        members = self.held._members
        key = self.mark, frozenset(members.items())
        state = self.states.get(key)
        if state is None:
            state = self.states[key] = State(self.mark, dict(members), self.held._problem._total(members), step)
            if isinstance(self.mark, bytes) and self.packer.restorable and not (self.use_key or self.slotted):
                state.content = self.mark
        return state

    def _hold(self, wanted: dict[Request, Route]) -> None:
        held = self.held
        for request, route in list(held._members.items()):
            if wanted.get(request, self) != route:
                held._drop(request)
        for request, route in wanted.items():
            if request not in held._members:
                held._take(request, route)

    def _restore(self, state: State) -> None:
        if self.mark != state.mark and not self._load(state):
            self._repeat(state)
        self.mark = state.mark
        self._hold(state.held)

    def _load(self, state: State) -> bool:
        if state.content is None or state.restorable is False:
            return False
        try:
            attributes = pickle.loads(state.content)
            vars(self.player).clear()
            vars(self.player).update(attributes, _seat=self.seat)
            state.restorable = state.restorable or self._content() == state.content
        except Exception:
            state.restorable = False
        return state.restorable

    def _repeat(self, state: State) -> None:
        prediction, steps = self.prediction, [state.step]
        while steps[-1].before is not None:
            steps.append(steps[-1].before.step)
        cube, forks = prediction._cube(), prediction._forks
        for step in reversed(steps):
            prediction._assume(step.cube)
            self.coins.script = script = Script()
            script.trail = [list(choice) for choice in step.coins]
            try:
                (self._begin if step.before is None else self._decide)(step.request)
            except (Exception, SystemExit):
                raise diverged() from None
        self.surroundings.glance()
        if self.held._members != state.held:
            raise diverged()
        self.aliases[self._mark()] = state.mark
        prediction._assume(cube)
        prediction._forks = forks

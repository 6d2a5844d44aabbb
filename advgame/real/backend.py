"""The framework's side of an ``OnlineProblem`` that has a ``Real``, for known and symbolic numbers."""

from __future__ import annotations

import contextlib
import random
import weakref
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from inspect import getattr_static
from itertools import chain, islice
from types import FunctionType
from typing import Any

from ..errors import AdvgameError, LimitReached, NotApplicable
from ..game.kinds import ON_REALS
from ..game.players import open_parameters, refuse_open_parameters
from ..game.problem import MAX_LISTED_REQUESTS, RANDOM_LENGTH, BadProblem, Foul, Input
from ..introspection.bytecode import facts_of
from ..introspection.reachability import Reach
from ..online.backend import OnlineBackend
from ..online.game import OnlineTable
from ..online.moves import Flaw, LegalMove, blaming
from ..online.position import OnlinePosition
from ..online.serialization import played_problem_to_data, table_to_data
from ..util.numbers import Number
from ..util.values import Action, Request, action_key, is_hashable, shown
from .optimum import MovesCall, OpenMove, best_play, each_move, listed_moves
from .ranges import MISFIT, Real, atoms_of, fitted, has_range, mapped, refuse_changeable
from .symbolic import Symbolic

SOME_MOVES = "some moves"  # the kind of a saved problem of which only a few moves could be kept

_LISTINGS = ("requests", "predictions")
_LOOKED_AT = 10_000
_SAMPLE_STEPS = 12
_SAMPLE_LENGTH = 6  # OPT is often exponential
_MAX_SHOWN_ACTIONS = 8


class RealPosition(OnlinePosition):
    __slots__ = ()

    def fits(self, request: Request) -> bool:
        return any(
            action is True for action in self.backend.actions(self.state, self.backend.normalize(request))
        )

    def legal_actions(self, request: Request) -> Iterator[Action]:
        for action in self.backend.actions(self.state, request):
            if has_range(action):
                raise NotApplicable(
                    f"the action {shown(action)} is real, so its values cannot be listed. "
                    "forces covers them if the adversary has its problem before start()"
                )
            yield action

    def idle_action(self, request: Request) -> Action:
        return _samples_of(self.backend.actions(self.state, request), random.Random(0))[0]

    def eager_action(self, request: Request, coins: Any) -> Action:
        chance = random.Random(coins.integer(2**30))
        return chance.choice(_samples_of(self.backend.actions(self.state, request), chance))


def _samples_of(shapes: Iterable[Any], chance: random.Random) -> list[Any]:
    """A random value of each shape that has one."""

    def sample(atom: Any) -> Any:
        if not isinstance(atom, Real):
            return atom
        share = Fraction(chance.randrange(1, _SAMPLE_STEPS), _SAMPLE_STEPS)
        low = atom.low if atom.low is not None else -2 if atom.high is None else atom.high - 4
        return low + share * (4 if atom.high is None else atom.high - low)

    return [
        mapped(sample, shape)
        for shape in shapes
        if not any(isinstance(atom, Real) and atom.is_empty() for atom in atoms_of(shape))
    ]


def is_symbolic(value: Any) -> bool:
    return any(type(atom) is Symbolic for atom in atoms_of(value))


class RealBackend(OnlineBackend):
    """Its ``requests`` and ``predictions`` are shapes. Nothing here hashes a value that may be symbolic."""

    is_real = True
    searches = {
        "verify": ON_REALS["verify"],
        "worst": ON_REALS["worst"],
        "forces": OnlineBackend.searches["forces"],
    }

    def search(self, name: str) -> Any:
        if name not in self.searches:
            raise NotApplicable(
                f"{name} needs finitely many requests and actions, and {self.problem} has real ones. "
                "A grid will do: list some numbers in place of each Real"
            )
        return super().search(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem,)  # The problem has no attributes yet that would show its kind.

    @property
    def initial(self) -> Any:
        if not is_symbolic(self.problem.initial):
            return super().initial
        with blaming(self.problem, "initial"):
            refuse_changeable(self.problem.initial, "a state")
        return self.problem.initial

    # Requests and predictions

    def _listed(self, name: str) -> list[Any]:
        with blaming(self.problem, f"{name}()"):
            values = getattr(self.problem, name)()
            if isinstance(values, Real):
                raise Flaw(f"returns {values}; put it in a list")
            listed = list(islice(self.in_sequence(values), MAX_LISTED_REQUESTS + 1))
            if not 0 < len(listed) <= MAX_LISTED_REQUESTS:
                raise Flaw(f"must list from 1 to {MAX_LISTED_REQUESTS:,} values")
        return listed

    @cached_property
    def requests(self) -> Sequence[Request]:
        shapes = self._listed("requests")
        with blaming(self.problem, "requests()"):
            refuse_changeable(tuple(shapes), "a request")
        return shapes

    @cached_property
    def prediction_shapes(self) -> Sequence[Any]:
        return self._listed("predictions")

    def count(self) -> int:
        return 0 if open_parameters(self.problem) else len(self.requests)

    def normalize(self, given: Any) -> Request:
        request = _first_fit(self.requests, given)
        if request is MISFIT:
            shapes = ", ".join(map(shown, self.requests[:_MAX_SHOWN_ACTIONS]))
            raise AdvgameError(f"{shown(given)} is not a request of {self.problem}, which has {shapes}")
        return request

    def checked_prediction(self, given: Any) -> Any:
        prediction = MISFIT if open_parameters(self.problem) else _first_fit(self.prediction_shapes, given)
        if prediction is not MISFIT:
            return prediction
        return mapped(lambda atom: atom, given) if is_symbolic(given) else super().checked_prediction(given)

    def random_input(self, chance: random.Random) -> Input:
        prediction = chance.choice(_samples_of(self.prediction_shapes, chance))
        length = chance.randint(1, min(RANDOM_LENGTH, _SAMPLE_LENGTH))
        arrivals = [chance.choice(_samples_of(self.requests, chance)) for _ in range(length)]
        if not self.repeats:
            arrivals = list(dict.fromkeys(arrivals))
        if self.hints is not None:
            arrivals = [(request, chance.choice(self.hints)) for request in arrivals]
        return Input(prediction, arrivals)

    # Moves

    def table(self, prediction: Any, coins: Any) -> OnlineTable:
        refuse_open_parameters(self.problem)
        return super().table(prediction, coins)

    def start_position(self) -> RealPosition:
        return RealPosition(self)

    def actions(self, state: Any, request: Request) -> list[Any]:
        """The shapes of the legal actions."""
        return [move.action for move in listed_moves(self.problem, state, request)]

    def option(self, state: Any, request: Request, action: Action) -> LegalMove:
        legal = []
        found = None
        # To look at the later moves too would fork a symbolic game on all that they compare.
        stops_early = is_symbolic(request) or is_symbolic(state) or is_symbolic(action)
        with blaming(self.problem, MovesCall(state, request)):
            for move in each_move(self.problem, state, request):
                legal.append(move.action)
                taken = fitted(move.action, action)
                if taken is MISFIT:
                    continue
                if found is not None:
                    raise Flaw(f"yields the action {shown(action)} twice")
                found = move.taking(taken) if isinstance(move, OpenMove) else move
                if stops_early:
                    break
        if found is None:
            raise Foul(
                f"decide({shown(request)}) returned {shown(action)}, but in the state {shown(state)} the "
                f"legal actions are {', '.join(map(shown, legal[:_MAX_SHOWN_ACTIONS]))}"
                + (" and more." if len(legal) > _MAX_SHOWN_ACTIONS else ".")
            )
        return found

    # Scores

    @cached_property
    def _last_best(self) -> dict[Hashable, Number]:
        """A witness is scored several times in a row, and with real actions each time takes Z3 long."""
        return {}

    def best_total(self, requests: Sequence[Request], max_moves: int | None = None) -> Number:
        # In a symbolic game the comparisons must be made again, since another path answers them otherwise.
        is_known = not is_symbolic([*requests, *vars(self.problem).values()]) and is_hashable(tuple(requests))
        key = action_key(tuple(requests)) if is_known else object()
        if key not in self._last_best:
            # Users' code may ask for it. So it is a Fraction even if it is whole, as every real number is.
            self._last_best = {key: Fraction(1) * best_play(self.problem, requests, max_moves).total}
        return self._last_best[key]

    def opt_by_prefix(self, requests: Sequence[Request]) -> Iterator[Number | None]:
        return (self.opt(requests[:length]) for length in range(1, len(requests) + 1))

    def lists_prediction(self, prediction: Any) -> bool:
        return _first_fit(self.prediction_shapes, prediction) is not MISFIT

    def error(self, prediction: Any, arrivals: Sequence[Any], *measure: Any) -> Number:
        if self.hints is None and prediction is None and not self.lists_prediction(None):
            return 0  # The adversary has made none.
        return super().error(prediction, arrivals, *measure)

    def error_arguments(self, prediction: Any, arrivals: Sequence[Any]) -> tuple[Any, Any]:
        if is_symbolic(prediction):
            return mapped(lambda atom: atom, prediction), tuple(arrivals)
        return super().error_arguments(prediction, arrivals)

    # Saving

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        """All moves on the input. If they cannot be listed, then those of the game and those of OPT."""
        with contextlib.suppress(BadProblem, LimitReached):
            return played_problem_to_data(self.problem, inputs)

        requests = list(map(self.request_of, inputs[0].arrivals))
        plays = [best_play(self.problem, requests).actions]
        if game is not None:
            plays.append(game.actions)
        rows: dict[tuple[Any, Request], list[LegalMove]] = {}
        for actions in plays:
            state = self.initial
            for request, action in zip(requests, actions, strict=True):
                option = self.option(state, request, action)
                if not is_hashable(option.state):
                    raise BadProblem(f"the state {shown(option.state)} of {self.problem} must be hashable")
                row = rows.setdefault((state, request), [])
                if all(fitted(known.action, option.action) is MISFIT for known in row):
                    row.append(option)
                state = option.state
        return {**table_to_data(self.problem, rows, inputs), "kind": SOME_MOVES}


def _first_fit(shapes: Iterable[Any], value: Any) -> Any:
    fits = (fitted(shape, value) for shape in shapes)
    return next((fit for fit in fits if fit is not MISFIT), MISFIT)


# Which problems are real


def backend_for(problem: Any) -> OnlineBackend:
    """The backend of a user's ``OnlineProblem``. Its code is run for this only if it can reach a ``Real``."""
    is_real = bool(open_parameters(problem)) or _names_real(type(problem), "moves")
    if not is_real:
        values = (value for name, value in vars(problem).items() if not name.startswith("__"))
        is_held = any(isinstance(atom, Real | Symbolic) for value in values for atom in _first_atoms(value))
        if is_held or any(_names_real(type(problem), name) for name in ("__init__", *_LISTINGS)):
            with contextlib.suppress(Exception):  # The backend reports it, when it makes the same call.
                listed = (islice(getattr(problem, name)(), _LOOKED_AT) for name in _LISTINGS)
                is_real = is_held and is_symbolic(list(vars(problem).values()))
                is_real = (
                    is_real or isinstance(problem.requests(), Real) or any(map(has_range, chain(*listed)))
                )
    return RealBackend(problem) if is_real else OnlineBackend(problem)


def _first_atoms(value: Any) -> Iterator[Any]:
    with contextlib.suppress(RecursionError, AttributeError):
        yield from islice(
            atoms_of(list(value.values()) if type(value) is dict else value), _MAX_SHOWN_ACTIONS**2
        )


_naming_real: weakref.WeakKeyDictionary[type, dict[str, bool]] = weakref.WeakKeyDictionary()


def _names_real(kind: type, method: str) -> bool:
    """Whether a method reaches ``Real`` or one of its ranges, through any functions and members."""
    known = _naming_real.setdefault(kind, {})
    if method not in known:
        known[method] = False
        reach = Reach(None)
        seen: dict[int, object] = {}
        things = [getattr_static(kind, method, None)]
        while things and len(seen) < _LOOKED_AT and not known[method]:
            thing = things.pop()
            known[method] = thing is Real or isinstance(thing, Real)
            if id(thing) in seen or isinstance(thing, type):
                continue
            seen[id(thing)] = thing
            things += [part for _, part in islice(reach.parts(thing), _LOOKED_AT)]
            if isinstance(thing, FunctionType) and reach.owns_function(thing):
                facts = facts_of(thing.__code__)
                things += [getattr_static(kind, name, None) for name in facts.names]
                things += [Real] * ({"advgame", "Real"} <= facts.names)  # which is loaded on first use
    return known[method]

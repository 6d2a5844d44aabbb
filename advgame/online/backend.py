"""The framework's side of an online problem.

An *arrival* is what the adversary sends: a request, or a pair of a request and a hint if there are hints.
"""

from __future__ import annotations

import contextlib
import copy
import json
import numbers
import random
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from itertools import islice, product
from types import MethodType
from typing import Any, NoReturn, TypeAlias

from ..errors import AdvgameError, IllegalMove, LimitReached, clip
from ..game.coins import Coins
from ..game.measures import MEASURES, Measure, apply_measure, eta, measure_name
from ..game.problem import (
    MAX_LISTED_REQUESTS,
    MAX_NAMED,
    RANDOM_CANDIDATES,
    RANDOM_LENGTH,
    BadProblem,
    Foul,
    Input,
    ProblemBackend,
    conflict_only,
    defining_class,
)
from ..game.record import Game
from ..introspection.value_keys import are_alike
from ..util.numbers import Number
from ..util.values import (
    Action,
    Request,
    action_key,
    compact_json,
    is_hashable,
    order_key,
    shown,
    spelled,
    value_from_data,
    value_to_data,
)
from ..workers.ownership import is_ours
from .game import OnlineTable
from .moves import LegalMove, State, States, blaming, checked_moves, exact_result, in_order
from .position import OnlinePosition, best_totals
from .serialization import played_problem_to_data

Arrival: TypeAlias = Any

_CONFIRMING_MOVES = 5000
_MAX_SHOWN_ACTIONS = 8


class Choices:
    """The requests or the hints of a problem, in sorted order. A range is never written out."""

    def __init__(self, problem: Any, name: str, values: Iterable[Any], *, once: bool = False) -> None:
        self._spellings: dict[Any, Any] = {}
        self.listed: Sequence[Any]
        if isinstance(values, range) and values.step > 0:
            self.listed = values
            return

        for count, value in enumerate(values):
            if count == MAX_LISTED_REQUESTS:
                raise BadProblem(f"the problem {problem} has more than {MAX_LISTED_REQUESTS:,} {name}")
            if not is_hashable(value):
                raise BadProblem(f"the {name} of {problem} must be hashable, and {shown(value)} is not")
            is_known = value in self._spellings
            first = self._spellings.setdefault(value, value)
            if not are_alike(first, value):
                raise BadProblem(
                    f"the {name} of {problem} include {shown(first)} and {shown(value)}, "
                    "which are equal in Python; give one of them another value"
                )
            if is_known and once:  # checks would leave out every input that has both
                raise BadProblem(
                    f"the {name} of {problem} include {shown(value)} twice, but with repeats = False it "
                    "can come only once. List it once, or give each copy a number of its own"
                )
        self.listed = sorted(self._spellings, key=order_key)

    def find(self, given: Any) -> Any:
        """The listed value that ``given`` spells, perhaps as a list or a set. Raises KeyError if none."""
        if isinstance(self.listed, range):
            is_integer = type(given) is int or isinstance(given, numbers.Integral)
            if not is_integer or int(given) not in self.listed:
                raise KeyError
            return int(given)

        try:
            return self._spellings[tuple(given) if isinstance(given, list) else given]
        except TypeError:
            if isinstance(given, set):
                return self._spellings[frozenset(given)]
            raise KeyError from None


class OnlineBackend(ProblemBackend):
    """Works from a problem's public methods alone, and checks all that they return."""

    # Whether equal states are always alike, so that they need no keys. That is known only of our own.
    has_plain_states = False

    searches = {
        "verify": "advgame.online.check.verdicts:verify",
        "worst": "advgame.online.check.verdicts:worst_case",
        "solve": "advgame.online.solver.verdicts:OnlineSolver",
        "frontier": "advgame.online.solver.trade_offs:trade_off",
        "best response": "advgame.online.solver.trade_offs:best_response",
        "forces": "advgame.online.check.verdicts:MovesReferee",
    }

    # Names and rules

    def words(self) -> str:
        """The hints are always named, since they leave out the inputs that would need others."""
        parts = {}
        if not self.is_builtin:
            parts["requests"] = self.requests
        if self.hints is not None:
            parts["hints"] = self.hints

        words = []
        for name, values in parts.items():
            if len(values) > MAX_NAMED:
                words.append(f"{len(values):,} {name} from {spelled(values[0])} to {spelled(values[-1])}")
            else:
                words.append(f"the {name} {{{', '.join(map(spelled, values))}}}")
        if self.has_own_opt and not self.is_builtin:
            words.append("OPT by its moves, not by its own opt()")
        return f"{self.problem} (with {' and '.join(words)})" if words else str(self.problem)

    def check_claim(self, claim: Any) -> None:
        # Whoever writes these means a size of the problem. N would be read as n, the input's length.
        sizes = sorted(claim.variables & {"m", "k"})
        if hasattr(self.problem, "N") and re.search(r"(?<![^\W\d])N\b", claim.text):
            sizes.append("N")
        if sizes:
            raise AdvgameError(
                f"a claim on {self.problem} cannot use {sizes[0]}, which stands for no parameter of the "
                f'problem; write the number, or an f-string such as f"ALG <= {{{sizes[0]}}}*OPT"'
            )

    @property
    def has_error(self) -> bool:
        """Whether the problem replaces the default ``error``, which is always 0."""
        return getattr(self.problem.error, "__qualname__", "") != "OnlineProblem.error"

    @cached_property
    def minimizes(self) -> bool:  # type: ignore[override]
        goal = self.problem.goal
        if goal not in ("min", "max"):
            raise BadProblem(f'the goal of {self.problem} must be "min" or "max", not {shown(goal)}')
        return bool(goal == "min")

    @cached_property
    def repeats(self) -> bool:  # type: ignore[override]
        repeats = self.problem.repeats
        if not isinstance(repeats, bool):
            raise BadProblem(f"repeats of {self.problem} must be True or False, not {shown(repeats)}")
        return repeats

    @property
    def initial(self) -> State:
        state = self.problem.initial
        if isinstance(state, MethodType):
            raise BadProblem(f"initial of {self.problem} is a method, but it must be the first state itself")
        if not is_hashable(state):
            raise BadProblem(
                f"the initial state {shown(state)} of {self.problem} must be hashable, as a tuple is"
            )
        return state

    @cached_property
    def states(self) -> States:
        """All tables of one moment share these, so that they agree on which state is which."""
        return States(self)

    # Requests, hints and predictions

    @cached_property
    def _requests(self) -> Choices:
        with blaming(self.problem, "requests()"):
            arrange = partial(Choices, self.problem, "requests", once=not self.repeats)
            return self.listing(("requests", self.repeats), self.problem.requests(), arrange)

    @cached_property
    def _hints(self) -> Choices | None:
        if self.problem.hints is None:
            return None
        with blaming(self.problem, "reading hints, which must be a collection,"):
            if isinstance(self.problem.hints, Iterator):
                raise BadProblem(f"the hints of {self.problem} can be read only once; make them a tuple")
            hints = Choices(self.problem, "hints", self.problem.hints)
        if not hints.listed:
            raise BadProblem(f"the hints of {self.problem} are empty; for a problem without hints, use None")
        return hints

    @property
    def requests(self) -> Sequence[Request]:
        """Every request, sorted."""
        return self._requests.listed

    @property
    def hints(self) -> Sequence[Any] | None:
        """Every hint, sorted, or None if requests come without one."""
        return None if self._hints is None else self._hints.listed

    def arrivals(self) -> Iterator[Arrival]:
        """All that the adversary can send."""
        if self.hints is None:
            return iter(self.requests)
        return product(self.requests, self.hints)

    def predictions(self) -> Iterator[Any]:
        """The up-front predictions that checks try, one by one."""
        count = 0
        with blaming(self.problem, "predictions()"):
            for prediction in self.in_sequence(self.problem.predictions()):
                count += 1
                yield self.checked_prediction(prediction)
        if not count:  # every claim would hold, for want of games
            raise BadProblem(f"predictions() of {self.problem} is empty; for no prediction, return [None]")

    def count(self) -> int:
        return len(self.requests)

    def sorted(self, requests: Iterable[Request]) -> list[Request]:
        return sorted(requests, key=order_key)

    def in_sequence(self, values: Iterable[Any]) -> Iterable[Any]:
        """A user's values in their own order. A set has none, so it is sorted."""
        return self.sorted(values) if isinstance(values, set | frozenset) else values

    def normalize(self, given: Any) -> Request:
        """The request as the problem lists it."""
        try:
            return self._requests.find(given)
        except KeyError:
            raise AdvgameError(
                f"{shown(given)} is not a request of {self.problem}: requests() does not list it"
            ) from None

    def checked_arrival(self, given: Any) -> Arrival:
        if self._hints is None:
            return self.normalize(given)

        if not isinstance(given, tuple | list) or len(given) != 2:
            raise AdvgameError(f"{self.problem} has hints, so send (request, hint), not {shown(given)}")
        request, hint = given
        try:
            return self.normalize(request), self._hints.find(hint)
        except KeyError:
            hints = clip(repr(self._hints.listed))
            raise AdvgameError(f"{shown(hint)} is not among the hints of {self.problem}, {hints}") from None

    def request_of(self, arrival: Arrival) -> Request:
        return arrival if self._hints is None else arrival[0]

    def checked_prediction(self, given: Any) -> Any:
        """Any value is a prediction, also 0, False and None. One that can be changed is copied."""
        if isinstance(given, set):
            return frozenset(given)
        if is_hashable(given):
            return given
        try:
            return copy.deepcopy(given)
        except Exception as error:
            raise AdvgameError(f"{shown(given)} cannot be copied ({error})") from None

    def checked_set(self, requests: object) -> NoReturn:
        raise conflict_only("a measure on sets of requests", self.problem)

    def check_dict(self, given: Mapping[Any, Any]) -> None:
        raise AdvgameError("expected requests, not a dict; for requests with hints, pass its items()")

    def checked_requests(self, given: Iterable[Any], player: str) -> Iterator[Arrival]:
        seen: set[Request] = set()
        for step, offered in enumerate(given, 1):
            try:
                arrival = self.checked_arrival(offered)
            except BadProblem:
                raise
            except AdvgameError as error:
                raise IllegalMove("adversary", player, step, str(error)) from None

            if not self.repeats:
                request = self.request_of(arrival)
                if request in seen:
                    raise IllegalMove("adversary", player, step, f"it repeated the request {shown(request)}")
                seen.add(request)
            yield arrival

    def random_input(self, chance: random.Random) -> Input:
        prediction = chance.choice(list(islice(self.predictions(), RANDOM_CANDIDATES)))
        length = chance.randint(1, RANDOM_LENGTH)
        if self.repeats and self.requests:
            arrivals = [chance.choice(self.requests) for _ in range(length)]
        else:
            arrivals = chance.sample(self.requests, min(length, self.count()))
        if self.hints is not None:
            arrivals = [(request, chance.choice(self.hints)) for request in arrivals]
        return Input(prediction, arrivals)

    # Saving

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        return played_problem_to_data(self.problem, inputs, None if game is None else game.actions)

    def action_to_data(self, action: Action) -> dict[str, Any]:
        return {"action": value_to_data(action)}

    def action_from_data(self, move: Mapping[str, Any]) -> Action:
        return value_from_data(move["action"])

    def compact(self, game: Game) -> tuple[str, str]:
        given = value_to_data((game.prediction, game.requests))
        return compact_json(given), compact_json(value_to_data(game.actions))

    def answers_in(self, text: str) -> Sequence[Action]:
        return list(value_from_data(json.loads(text)))

    # Moves

    def table(self, prediction: Any, coins: Coins) -> OnlineTable:
        return OnlineTable(self.problem, prediction, coins)

    def start_position(self) -> OnlinePosition:
        return OnlinePosition(self)

    def option(self, state: State, request: Request, action: Action) -> LegalMove:
        """The move that an answer names. An illegal answer raises ``Foul``."""
        options = checked_moves(self.problem, state, request)
        with contextlib.suppress(KeyError, TypeError):
            return options[action_key(action)]

        legal = [option.action for option in in_order(options)]
        listed = ", ".join(map(shown, legal[:_MAX_SHOWN_ACTIONS]))
        if len(legal) > _MAX_SHOWN_ACTIONS:
            listed += f" and {len(legal) - _MAX_SHOWN_ACTIONS:,} more"
        reason = (
            f"decide({shown(request)}) returned {shown(action)}, "
            f"but in the state {shown(state)} the legal actions are {listed}."
        )
        if action is None:
            reason += " Does a branch of decide lack a return?"
        elif isinstance(action, int) and action in legal:
            reason += " False is not the action 0, and True is not 1."
        raise Foul(reason)

    # Scores

    def score(self, prediction: Any, arrivals: Sequence[Arrival], measure: Measure) -> tuple[Number, Number]:
        error = self.error(prediction, arrivals, measure)
        return self.opt(list(map(self.request_of, arrivals))), error

    def best_total(self, requests: Sequence[Request], max_moves: int | None = None) -> Number:
        """OPT from the moves alone. Every check uses this, and never a user's ``opt``."""
        best: Number = 0
        for total in best_totals(self, requests, max_moves):
            best = total
        return best

    @property
    def has_own_opt(self) -> bool:
        """Whether a user's code replaces the default ``opt``."""
        return "opt" in vars(self.problem) or not is_ours(defining_class(type(self.problem), "opt"))

    def opt(self, requests: Sequence[Request]) -> Number:
        """OPT for a game. A user's ``opt`` is taken on trust only where the moves would take too long."""
        if not self.has_own_opt:
            return self.best_total(requests)

        stated = exact_result(self.problem, "opt", tuple(requests))
        with contextlib.suppress(LimitReached):
            self._compare_opt(requests, stated, _CONFIRMING_MOVES)
        return stated

    def confirm_opt(self, arrivals: Sequence[Arrival], stated: Number) -> None:
        """Check a game's OPT against the moves, however long that takes."""
        if self.has_own_opt or self.is_builtin:
            self._compare_opt(list(map(self.request_of, arrivals)), stated, None)

    def _compare_opt(self, requests: Sequence[Request], stated: Number, max_moves: int | None) -> None:
        best = self.best_total(requests, max_moves)
        if stated != best:
            raise BadProblem(
                f"in the problem {self.problem}, opt({shown(tuple(requests))}) returns {stated}, "
                f"but the best total of its moves is {best}"
            )

    def opt_by_prefix(self, requests: Sequence[Request]) -> Iterator[Number | None]:
        """OPT after each request, or None where it is not known."""
        done = 0
        with contextlib.suppress(LimitReached):
            for total in best_totals(self, requests, _CONFIRMING_MOVES if self.has_own_opt else None):
                done += 1
                yield total
        for length in range(done + 1, len(requests) + 1):
            yield exact_result(self.problem, "opt", tuple(islice(requests, length)))

    def error(self, prediction: Any, arrivals: Sequence[Arrival], measure: Measure = eta) -> Number:
        """What claims call eta. The default measure stands for the problem's own ``error``."""
        self.check_measure(measure)
        prediction, requests = self.error_arguments(prediction, arrivals)
        if measure is not eta:
            return apply_measure(measure, self.problem, prediction, requests)

        error = exact_result(self.problem, "error", prediction, requests)
        if error < 0:
            raise BadProblem(
                f"in the problem {self.problem}, error({shown(prediction)}, {shown(requests)}) "
                f"returns {error}, but an error is at least 0"
            )
        return error

    def check_measure(self, measure: Measure) -> None:
        if measure is not eta and measure in MEASURES.values():
            raise conflict_only(f"the error measure {measure_name(measure)}", self.problem)

    @cached_property
    def _order_key(self) -> Callable[[Arrival], Any]:
        """A search measures millions of inputs, which consist of the same few arrivals."""
        return lru_cache(maxsize=4096)(order_key)

    def error_arguments(self, prediction: Any, arrivals: Sequence[Arrival]) -> tuple[Any, Any]:
        """The prediction and the requests, as an error measure gets them."""
        # Without repeats, both arguments are built in sorted order. So not even the layout of the set
        # shows the order of arrival, and checks may merge inputs that differ only in it.
        if not self.repeats:
            arrivals = sorted(arrivals, key=self._order_key)

        if self.hints is None:
            requests = tuple(arrivals) if self.repeats else frozenset(arrivals)
            if not is_hashable(prediction):  # the measure must not be able to change it
                prediction = self.checked_prediction(prediction)
            return prediction, requests
        if self.repeats:
            return tuple(hint for _, hint in arrivals), tuple(request for request, _ in arrivals)
        return dict(arrivals), frozenset(request for request, _ in arrivals)

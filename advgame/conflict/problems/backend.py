"""The framework's side of a conflict problem."""

from __future__ import annotations

import json
import random
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property, partial
from itertools import combinations, islice
from typing import Any

from ...errors import AdvgameError, IllegalMove, LimitReached, PlayerError, blame, clip
from ...game.coins import Coins
from ...game.measures import Measure, apply_measure, eta
from ...game.problem import (
    MAX_LISTED_REQUESTS,
    MAX_NAMED,
    OPT_SECONDS,
    RANDOM_CANDIDATES,
    RANDOM_LENGTH,
    BadProblem,
    Input,
    ProblemBackend,
    defining_class,
    in_one_moment,
)
from ...game.record import Game
from ...introspection.value_keys import are_alike
from ...util.numbers import Number, bits, whole
from ...util.objects import signature_of
from ...util.values import (
    PLAIN_COLLECTIONS,
    Action,
    Request,
    compact_json,
    in_braces,
    label_to_data,
    labels_from_data,
    labels_to_data,
    order_key,
    value_from_data,
)
from ...workers.ownership import is_ours
from ..game import ConflictTable, decision_from_data, decision_to_data, decisions_of, revocations_of
from .branch_and_bound import heaviest_independent_set
from .position import Accept, BadRoute, ConflictPosition
from .schedule import Schedule, position_of
from .sets import RequestSet, Route, Solution, SortedView, UncheckedSet, members_of, problem_of

DEFAULT_RULES = {"revocable": False, "order": "any", "weight": "unit"}
# The public methods that follow from requests, conflict and profit, but that a user may write too.
DERIVED_METHODS = ("normalize", "opt", "optimum", "schedule")

_SHARE_OF_POOL = 0.7
_CONFIRMING_SECONDS = 1.0
_MAX_CONFIRMED_SETS = 1024


class ConflictBackend(ProblemBackend):
    """Works from a problem's public methods alone. Each built-in problem has a subclass with faster code."""

    is_builtin = False  # whether fast code has taken the place of requests, conflict and profit
    unordered = False  # whether (a, b) and (b, a) are one request
    unnamed = tuple(DEFAULT_RULES)
    predicts_requests = True
    searches = {
        "verify": "advgame.conflict.check.verdicts:verify",
        "worst": "advgame.conflict.check.verdicts:worst_case",
        "solve": "advgame.conflict.solver.verdicts:ConflictSolver",
        "frontier": "advgame.conflict.solver.randomized:trade_off",
        "best response": "advgame.conflict.solver.randomized:best_response",
        "forces": "advgame.conflict.check.opt:Z3Referee",
        "sweep": "advgame.conflict.rules.kernel:kernel_of",
    }

    # Names

    def words(self) -> str:
        if self.is_builtin:
            return str(self.problem)
        if len(self.listed) > MAX_NAMED:
            return f"{self.problem} (with {len(self.listed):,} requests)"
        return f"{self.problem} (with the requests {in_braces(self.listed)})"

    def rules(self) -> list[tuple[str, object]]:
        """The rules that differ from their defaults."""
        changed: list[tuple[str, object]] = []
        for rule, default in DEFAULT_RULES.items():
            value = getattr(self.problem, rule)
            # A user's own table or method called weight is no rule.
            if isinstance(value, str | int) and value != default:
                changed.append((rule, value))
        return changed

    # Requests

    @cached_property
    def listed(self) -> dict[Request, Request]:
        """Every request in sorted order. Each maps to itself, so that an equal value finds its spelling."""
        if self.problem.order != "any":
            raise AdvgameError(f"{self.describe()} sets the rule order, which only IntervalScheduling has")
        return self.listing("requests", self.problem.requests(), self._in_order)

    def _in_order(self, requests: Sequence[Request]) -> dict[Request, Request]:
        name = self.describe()
        if len(requests) > MAX_LISTED_REQUESTS:
            raise AdvgameError(f"{name} lists more than {MAX_LISTED_REQUESTS:,} requests")
        try:
            listed = {request: request for request in self.sorted(requests)}
        except TypeError as error:
            raise AdvgameError(f"the requests of {name} must be hashable: {error}") from None

        for request in requests if len(listed) < len(requests) else ():
            if not are_alike(listed[request], request):
                raise BadProblem(
                    f"the requests of {name} include {listed[request]!r} and {request!r}, "
                    "which are equal in Python; give one of them another value"
                )
        return listed

    def count(self) -> int:
        return len(self.listed)

    def stages(self) -> Iterator[tuple[str, Sequence[Request]]]:
        """All requests, in batches. The words describe a batch together with those before it."""
        for request in self.listed:
            yield f"requests up to {request!r}", [request]

    def sorted(self, requests: Iterable[Request]) -> list[Request]:
        return sorted(requests, key=order_key)

    @cached_property
    def normalize(self) -> Callable[[Any], Request]:
        """The problem's ``normalize``, which is fetched once."""
        if "normalize" in self.overridden:
            return partial(self._call_override, "normalize")
        method: Callable[[Any], Request] = self.problem.normalize
        return method

    def canonical(self, request: Any) -> Request:
        """The canonical form of a request. Anything else stays as it is."""
        try:
            return self.problem.normalize(request)
        except AdvgameError:
            return request

    @in_one_moment
    def checked_set(self, requests: Iterable[Request]) -> SortedView:
        """A user's collection of requests, as a set of canonical ones."""
        if type(requests) not in PLAIN_COLLECTIONS:
            if isinstance(requests, SortedView):
                if problem_of(requests) is self.problem and type(requests) is not UncheckedSet:
                    return requests
            elif isinstance(requests, str) or not isinstance(requests, Iterable):
                raise AdvgameError(f"expected a collection of requests, not {clip(repr(requests))}")
            refuse_values(requests)

        return RequestSet(self.problem, frozenset(map(self.normalize, requests)))

    # Games

    def checked_prediction(self, given: Any) -> SortedView:
        return self.checked_set(() if given is None else given)

    def check_dict(self, given: Mapping[Any, Any]) -> None:
        refuse_values(given)

    def checked_requests(self, given: Iterable[Any], player: str) -> Iterator[Request]:
        normalize = self.normalize
        is_ordered = self.is_ordered
        seen: set[Request] = set()
        previous = None

        for step, offered in enumerate(given, 1):
            try:
                request = normalize(offered)
            except PlayerError:
                raise  # the fault is in the problem's own code, not in the request
            except AdvgameError as error:
                raise IllegalMove("adversary", player, step, str(error)) from None

            if request in seen:
                raise IllegalMove("adversary", player, step, f"it repeated the request {request!r}")
            if is_ordered and seen and not self.may_follow(previous, request):
                reason = f"{request!r} starts before the previous request, against the rule order=sorted"
                raise IllegalMove("adversary", player, step, reason)

            seen.add(request)
            previous = request
            yield request

    def table(self, prediction: SortedView, coins: Coins) -> ConflictTable:
        return ConflictTable(self.problem, prediction, coins)

    def score(
        self, prediction: SortedView, arrivals: Collection[Request], measure: Measure
    ) -> tuple[int, Number]:
        # OPT only iterates, so a sequence will do. One that is nearly sorted stays quick to sort.
        listed = RequestSet(self.problem, arrivals)
        opt = self.opt(listed)
        if measure is not eta:
            arrived = RequestSet(self.problem, frozenset(arrivals))
            return opt, apply_measure(measure, self.problem, prediction, arrived)
        if not prediction:
            return opt, opt  # every request is a false negative
        return opt, self.opt(self.mispredicted(prediction, listed))

    def mispredicted(self, prediction: SortedView, requests: SortedView) -> SortedView:
        """FP ∪ FN of two sets that have been checked."""
        errors = frozenset(members_of(prediction)).symmetric_difference(members_of(requests))
        return RequestSet(self.problem, errors)

    def random_input(self, chance: random.Random) -> Input:
        # Both parts come from one small pool, so that the prediction is partly right.
        candidates = list(islice(self.problem.requests(), RANDOM_CANDIDATES))
        pool = chance.sample(candidates, min(len(candidates), RANDOM_LENGTH))
        prediction = [request for request in pool if chance.random() < _SHARE_OF_POOL]
        requests = [request for request in pool if chance.random() < _SHARE_OF_POOL]
        return Input(prediction, sorted(requests) if self.is_ordered else requests)

    def check_claim(self, claim: Any) -> None:
        if "k" in claim.variables:
            raise AdvgameError(
                f"k counts the distinct lengths of intervals, so a claim on {self.problem} cannot use it"
            )

    def sizes(self, arrivals: Sequence[Request]) -> tuple[int, int]:
        return self.problem.m, 0

    # Saving

    def value_to_data(self, value: Any) -> Any:
        return label_to_data(value)

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        requests = list(self.checked_set([request for given in inputs for part in given for request in part]))
        return {
            "kind": "table",
            "name": self.describe(),
            "m": self.problem.m,
            "revocable": bool(self.problem.revocable),
            "requests": labels_to_data(requests),
            "profits": [self.profit(request) for request in requests],
            "conflicts": [list(pair) for pair in self.clashes(requests)],
        }

    def action_to_data(self, action: Action) -> dict[str, Any]:
        return decision_to_data(action)

    def action_from_data(self, move: Mapping[str, Any]) -> Action:
        return decision_from_data(move, other_keys={"request"})

    def compact(self, game: Game) -> tuple[str, str]:
        """Decisions are digits, or JSON if they have routes or revocations."""
        given = compact_json((list(members_of(game.prediction)), game.requests))
        if revocations_of(game) or self.has_choice_of_routes:
            return given, compact_json(
                [(move.accepted, move.route, move.revoked) for move in decisions_of(game)]
            )
        held = members_of(game.accepted)
        return given, "".join(["1" if request in held else "0" for request in game.requests])

    def answers_in(self, text: str) -> list[bool | Accept]:
        if not text.startswith("["):
            return [digit == "1" for digit in text]
        return [
            Accept(route=value_from_data(route), revoke=labels_from_data(revoked)) if accepted else False
            for accepted, route, revoked in json.loads(text)
        ]

    # Conflicts and profits

    def clash(self, a: Request, b: Request) -> bool:
        """The problem's ``conflict``, made symmetric."""
        return bool(self.problem.conflict(a, b) or self.problem.conflict(b, a))

    def clashes(self, requests: Sequence[Request]) -> Iterable[tuple[int, int]]:
        """The indices of all conflicting pairs among sorted requests."""
        pairs = combinations(range(len(requests)), 2)
        return ((i, j) for i, j in pairs if self.clash(requests[i], requests[j]))

    def profit(self, request: Request) -> int:
        """The problem's ``profit``, checked."""
        return whole(self.problem.profit(request), f"the profit of {request!r}", 1)

    def value(self, requests: Collection[Request]) -> int:
        """The total profit of some requests."""
        return sum(map(self.profit, requests))

    # Routes

    @property
    def has_choice_of_routes(self) -> bool:
        """Whether some request can be served in more than one way."""
        return False

    def only_route(self, request: Request) -> Route:
        """The route of a request that has no choice, or None in a problem without routes."""
        return None

    def checked_route(self, request: Request, route: Any) -> Route:
        """A player's route as a position stores it, which is None where the request has only one."""
        if route is not None:
            raise BadRoute(f"requests of {self.problem} have no routes")
        return None

    # What the problem's own public methods do. These never call a user's override, which may call them.

    def empty_position(self) -> ConflictPosition:
        """A position that holds nothing."""
        return ConflictPosition(self)

    def solve(self, requests: SortedView, deadline: float) -> dict[Request, Route]:
        """An optimal solution, which is always the same one for the same set."""
        items = list(requests)
        weights = [self.profit(request) for request in items]
        chosen = heaviest_independent_set(weights, self.clashes(items), deadline)
        return {items[index]: None for index in chosen}

    def best_value(self, requests: SortedView, timeout: float) -> int:
        """The profit of an optimal solution."""
        return self.value(self.solve(requests, time.monotonic() + timeout))

    # What the framework calls. These use a user's override, and refuse one that contradicts the problem.

    def start_position(self) -> ConflictPosition:
        if "schedule" not in self.overridden:
            return self.empty_position()

        schedule = self._call_override("schedule")
        if not hasattr(schedule, "fits"):
            return self.empty_position()  # The method only shares the name: it returns a timetable, say.
        if type(schedule) is not Schedule or schedule or problem_of(schedule) is not self.problem:
            raise self._contradiction(f"schedule() returns {clip(repr(schedule))}, not an empty schedule")
        # The user's code may keep the schedule and change it, so a game gets a copy.
        return position_of(schedule).copy()

    def opt(self, requests: SortedView) -> int:
        if "opt" not in self.overridden and "optimum" not in self.overridden:
            return self.best_value(requests, OPT_SECONDS)

        requests = RequestSet(self.problem, frozenset(requests))
        stated = {}
        if "opt" in self.overridden:
            answer = self._call_override("opt", requests)
            stated["opt"] = whole(answer, f"the result of {self.describe()}.opt()", 0)
        if "optimum" in self.overridden:
            stated["optimum"] = self.value(self._stated_optimum(requests))
        return self._confirmed_value(requests, stated)

    def optimum(self, requests: SortedView) -> Solution:
        """The problem's ``optimum`` of a checked set."""
        if "optimum" not in self.overridden:
            return Solution(self.problem, self.solve(requests, time.monotonic() + OPT_SECONDS))

        solution = self._stated_optimum(requests)
        self._confirmed_value(requests, {"optimum": self.value(solution)})
        return solution

    @cached_property
    def overridden(self) -> frozenset[str]:
        """The derived methods that a user's class, a mix-in or the instance itself replaces.

        A value, or a method with other arguments, only shares the name. It is the user's own, and the
        framework does without it.
        """
        problem = self.problem
        if callable(problem.revocable):
            raise self._contradiction("revocable must be true or false, and not a method")

        if is_ours(type(problem)) and vars(problem).keys().isdisjoint(DERIVED_METHODS):
            return frozenset()

        found = set()
        for name in DERIVED_METHODS:
            if name not in vars(problem) and is_ours(defining_class(type(problem), name)):
                continue
            if _can_replace(getattr(problem, name), name):
                found.add(name)
            elif name == "normalize":
                raise self._contradiction("normalize hides the method normalize(request)")
        return frozenset(found)

    def confirm_overrides(self, requests: Sequence[Request]) -> None:
        """Refuse overrides that disagree with ``requests``, ``conflict`` and ``profit`` on these requests.

        The checkers work from those three alone, and would otherwise pass over an override in silence.
        Up to ten requests every subset is tried, and beyond that a fixed sample.
        """
        if not self.overridden or self._confirmed.issuperset(requests):
            return

        for request in requests:
            if self.normalize(request) != request:
                raise self._contradiction(f"normalize() changes {request!r}, which requests() lists")

        subsets = 2 ** len(requests)
        masks: Iterable[int] = range(subsets)
        if subsets > _MAX_CONFIRMED_SETS:
            chance = random.Random(0)
            masks = [subsets - 1, *(chance.randrange(subsets) for _ in range(_MAX_CONFIRMED_SETS // 8))]
        if not self.overridden.isdisjoint(("opt", "optimum")):
            for mask in masks:
                self.opt(RequestSet(self.problem, [requests[index] for index in bits(mask)]))
        self._confirmed = set(requests)

    @cached_property
    def _confirmed(self) -> set[Request]:
        return set()

    def _stated_optimum(self, requests: SortedView) -> Solution:
        """What a user's ``optimum`` returns, if that is a feasible part of the requests."""
        answer = self._call_override("optimum", requests)
        chosen = self.checked_set(answer)
        if isinstance(chosen, Solution):
            solution = chosen
        else:
            solution = Solution(self.problem, self.solve(chosen, time.monotonic() + OPT_SECONDS))

        if len(solution) < len(chosen) or not requests.issuperset(solution):
            raise self._contradiction(f"optimum({requests!r}) returns {chosen!r}, which is no solution")
        return solution

    def _confirmed_value(self, requests: SortedView, stated: Mapping[str, int]) -> int:
        """OPT as the overrides state it. They are taken on trust only where our own search is too slow."""
        try:
            value = self.best_value(requests, _CONFIRMING_SECONDS)
        except LimitReached:
            value = max(stated.values())

        for name, claimed in stated.items():
            if claimed != value:
                raise self._contradiction(
                    f"{name}({requests!r}) earns {claimed}, but conflict() and profit() allow {value}"
                )
        return value

    def _call_override(self, name: str, *arguments: object) -> Any:
        try:
            return getattr(self.problem, name)(*arguments)
        except AdvgameError:
            raise
        except Exception as error:
            raise blame(
                f"{self.describe()}.{name}(), which replaces the method of Problem,", error
            ) from error

    def _contradiction(self, what: str) -> AdvgameError:
        return AdvgameError(f"in the problem {self.describe()}, {what}. Mend it, or give it another name")


class BuiltInBackend(ConflictBackend):
    """What the backends of the built-in problems share. A request earns 1 unless a subclass says more."""

    is_builtin = True
    has_natural_order = True  # whether Python's own ``<`` is a total order on the requests

    def identity(self) -> object:
        return repr(self.problem)

    def parameters(self) -> object:
        """What two problems of one class must share, besides their rules, to be equal."""
        raise NotImplementedError

    def call(self) -> str:
        """The Python that builds the problem, without its rules and closing bracket."""
        raise NotImplementedError

    def sorted(self, requests: Iterable[Request]) -> list[Request]:
        if self.has_natural_order:
            try:
                return sorted(requests)
            except TypeError:
                pass  # a set operation has mixed in something that is no request
        return sorted(requests, key=order_key)

    def profit(self, request: Request) -> int:
        return 1

    def value(self, requests: Collection[Request]) -> int:
        return len(requests)


def _can_replace(member: Any, name: str) -> bool:
    """Whether a member has the arguments of the derived method ``name``."""
    arguments = [] if name == "schedule" else [None]
    try:
        signature = signature_of(member)
        # One that requires the time limit is meant as an override too, and must not be passed over.
        keywords = {"timeout": None} if "timeout" in signature.parameters else {}
        signature.bind(*arguments, **keywords)
    except TypeError:
        return False
    except ValueError:
        pass  # A function that is written in C may have no signature.
    return True


def refuse_values(requests: object) -> None:
    """Refuse a dict that says more about its requests than that they are there, which would be lost."""
    if type(requests) in PLAIN_COLLECTIONS or not isinstance(requests, Mapping):
        return
    if isinstance(requests, Set):
        return  # networkx's views of nodes and edges are both
    if not all(map(_only_marks, requests.values())):
        raise AdvgameError(
            f"expected a collection of requests, not the dict {clip(repr(requests))}, whose values would "
            "be lost. Pass the requests that you mean, as in [r for r, bit in bits.items() if bit]"
        )


def _only_marks(value: object) -> bool:
    """Whether a value in a dict says only that its key is there, as in ``dict.fromkeys`` or a ``Counter``."""
    return value is None or (isinstance(value, int) and value == 1)

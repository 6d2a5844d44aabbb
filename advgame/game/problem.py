"""What the engine and the checkers need of a problem, whatever its kind.

Users subclass problems, and may give their own methods and attributes any name. So the framework keeps
nothing of its own on a problem but one backend, under a name of the kind that Python reserves.
"""

from __future__ import annotations

import copy
import functools
import marshal
import pkgutil
import random
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from itertools import islice
from types import GeneratorType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, ParamSpec, Protocol, Self, TypeVar

from ..errors import AdvgameError, NotApplicable, clip
from ..util.objects import filled_slots
from ..util.values import Action, Request, value_to_data
from ..workers.ownership import is_ours
from .naming import ARGUMENTS, arguments_in_words, name_with_settings

BACKEND = "__advgame_backend__"
SHARE_PROBLEMS = "share problems"  # as a key in the memo of ``copy.deepcopy``
MAX_LISTED_REQUESTS = 1_000_000
MAX_NAMED = 30  # requests or edges that a scope lists
RANDOM_CANDIDATES = 1000
RANDOM_LENGTH = 12
OPT_SECONDS = 60.0

T = TypeVar("T")
Arguments = ParamSpec("Arguments")

# A user can change a problem in ways that nothing notices: in place, on its class, or through a global. So
# what a backend has derived from it is good only within the *moment* in which it was derived, which is one
# outermost call of the framework.
MOMENT: ContextVar[object | None] = ContextVar("moment", default=None)


def in_one_moment(function: Callable[Arguments, T]) -> Callable[Arguments, T]:
    """Let a call keep what it derives from problems. Without this, each step derives it anew."""

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> T:
        if MOMENT.get() is not None:
            return function(*arguments, **keywords)
        token = MOMENT.set(object())
        try:
            return function(*arguments, **keywords)
        finally:
            MOMENT.reset(token)

    return call


class Input(NamedTuple):
    """An up-front prediction, and what the adversary sends."""

    prediction: Any
    arrivals: Sequence[Any]


class Foul(Exception):
    """An illegal action. Whoever catches it knows the player and the step."""


class BadProblem(AdvgameError):
    """The problem's own code is at fault. No player is to blame, and no claim is refuted by it."""


def refuse_better_than_opt(problem: Any, alg: Any, opt: Any) -> None:
    """OPT could make the algorithm's moves too, so only a faulty problem lets ALG be better."""
    if alg != opt and (alg < opt) == backend_of(problem).minimizes:
        raise BadProblem(
            f"a game on {problem} has ALG = {alg}, which is better than OPT = {opt}. The problem's methods "
            "must depend on nothing but their arguments, and an opt() of its own must be exact"
        )


class _ConflictOnly(NotApplicable, AttributeError):
    """It is also an AttributeError, so that ``hasattr`` and tools which inspect an object get past it."""


def conflict_only(what: str, problem: object) -> NotApplicable:
    """The error for something that cannot be done with an ``OnlineProblem``."""
    return _ConflictOnly(f"{what} is for conflict problems such as path:4, and {problem} is an OnlineProblem")


class Position(ABC):
    """Where an algorithm stands in a game: all that decides what it may do next, and what it has earned."""

    __slots__ = ()

    @abstractmethod
    def legal_actions(self, request: Request) -> Iterator[Action]:
        """Every answer to a canonical request that the rules allow, in a fixed order."""

    def idle_action(self, request: Request) -> Action:
        """The answer of an algorithm that does as little as it can."""
        return next(self.legal_actions(request))

    def eager_action(self, request: Request, coins: Any) -> Action:
        """The answer of an algorithm that likes to act."""
        return coins.choice(list(self.legal_actions(request)))

    @abstractmethod
    def apply(self, request: Request, action: Action) -> object:
        """Carry out an answer, and return what it did. An illegal one raises ``Foul`` and changes nothing."""

    @property
    @abstractmethod
    def value(self) -> Any:
        """ALG, if the game ended here."""

    @abstractmethod
    def key(self) -> Hashable:
        """An immutable value that two positions of a problem share exactly if they are the same."""

    @abstractmethod
    def restore(self, key: Any) -> None:
        """Become the position that has this key. Views of this position follow it."""

    @abstractmethod
    def copy(self) -> Self:
        """The same position, to be changed independently."""


class ProblemBackend(ABC):
    """The framework's side of one problem. Users never see or subclass it.

    A backend reads nothing from its problem until it is asked, because unpickling may make it before the
    problem has its attributes.
    """

    is_builtin = False  # whether it is a problem of the framework
    is_real = False  # whether it has a range of real numbers
    minimizes = False  # whether ALG and OPT are costs, so that a larger ratio is worse
    repeats = False  # whether a request may come twice
    predicts_requests = False  # whether a prediction is a set of requests, and not just any value
    searches: ClassVar[Mapping[str, str]]  # where the kind's own searches are, by their names
    unnamed: tuple[str, ...] = ()  # the attributes that ``describe`` leaves out

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.may_change = not (self.is_builtin and is_ours(type(problem)))
        self.moment: object | None = None
        self._listings: dict[object, tuple[object, Any]] = {}

    def renew(self, moment: object | None) -> None:
        """Forget all that has been derived from the problem."""
        for name in _cached_properties_of(type(self)):
            vars(self).pop(name, None)
        self.moment = moment

    def listing(self, name: object, values: Iterable[Any], arrange: Callable[[Any], T]) -> T:
        """Arrange what the problem lists now. That is slow, so it is kept while the list stays the same."""
        seen: object = values
        if not isinstance(values, range):
            values = list(islice(values, MAX_LISTED_REQUESTS + 1))
            try:
                seen = marshal.dumps(values, 2)  # Unlike ``==``, this tells 1 from True.
            except ValueError:
                return arrange(values)  # Equal objects of other classes need not be alike.
        if name not in self._listings or self._listings[name][0] != seen:
            self._listings[name] = seen, arrange(values)
        arranged: T = self._listings[name][1]
        return arranged

    def describe(self) -> str:
        """The problem's name in messages, without its rules."""
        return self._name

    @functools.cached_property
    def _name(self) -> str:
        return name_with_settings(self.problem, self.unnamed)

    def words(self) -> str:
        """Name the problem so that a reader cannot take it for another one of the same class and size."""
        return str(self.problem)

    def place(self) -> str:
        """The same in short."""
        return self.words()

    def identity(self) -> object:
        """What tells the problem from others, and is the same in every process."""
        return str(self.problem)

    @abstractmethod
    def count(self) -> int:
        """The number of possible requests."""

    @abstractmethod
    def sorted(self, requests: Iterable[Request]) -> list[Request]:
        """The requests in the problem's own order, which does not depend on the hash seed."""

    @property
    def is_ordered(self) -> bool:
        """Whether ``may_follow`` rules out any input."""
        return False

    def may_follow(self, previous: Request, request: Request) -> bool:
        """Whether the adversary may send ``request`` directly after ``previous``."""
        return True

    @property
    def hints(self) -> Sequence[Any] | None:
        """Every hint, sorted, or None if requests come without one."""
        return None

    def arrivals(self) -> Iterable[Any]:
        """All that the adversary can send."""
        requests: Iterable[Any] = self.problem.requests()
        return requests

    # Playing

    @abstractmethod
    def checked_prediction(self, given: Any) -> Any:
        """A user's prediction, as a game keeps it."""

    @abstractmethod
    def checked_requests(self, given: Iterable[Any], player: str) -> Iterator[Any]:
        """Pass on what an adversary sends in canonical form, and raise at the first illegal request."""

    @abstractmethod
    def check_dict(self, given: Mapping[Any, Any]) -> None:
        """Refuse a dict in place of requests, if its values would be lost."""

    @abstractmethod
    def start_position(self) -> Position:
        """A new position, as it is before the first request."""

    @abstractmethod
    def table(self, prediction: Any, coins: Any) -> Any:
        """The ``Table`` for a new game. The algorithm's seat there will have these coins."""

    @abstractmethod
    def score(self, prediction: Any, arrivals: Sequence[Any], measure: Any) -> tuple[Any, Any]:
        """OPT and the error of an input that has been checked."""

    def plain_prediction(self, prediction: Any) -> Any:
        """A game's prediction as a plain Python value, which holds nothing of the problem."""
        return tuple(prediction) if self.predicts_requests else prediction

    @abstractmethod
    def random_input(self, chance: random.Random) -> Input:
        """A short input, for the tests that every algorithm should pass."""

    # Checking

    @abstractmethod
    def check_claim(self, claim: Any) -> None:
        """Refuse a claim that names what this problem does not have."""

    def sizes(self, arrivals: Sequence[Any]) -> tuple[int, int]:
        """What claims call m and k."""
        return 0, 0

    def search(self, name: str) -> Any:
        """One of the kind's own searches, which is loaded now."""
        if name not in self.searches:
            raise NotApplicable(f"{name} does not cover problems such as {self.problem}")
        return pkgutil.resolve_name(self.searches[name])

    def added_attributes(self) -> Mapping[str, Any]:
        """All that a user may have stored on the problem, although it is a built-in one."""
        return dict(vars(self.problem))

    def hidden_state(self, mentioned: Collection[str]) -> Mapping[str, Callable[[], object]]:
        """What code that mentions these names could change on the problem, apart from its attributes."""
        return {}

    # Saving

    def value_to_data(self, value: Any) -> Any:
        """A request or a plain prediction as JSON, which ``value_from_data`` reads."""
        return value_to_data(value)

    @abstractmethod
    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        """The problem as JSON. A user's own becomes a table for these inputs, so that reading runs no code.

        ``game`` is one that was played on the first input. A table that is too large may be cut down to it.
        """

    @abstractmethod
    def action_to_data(self, action: Action) -> dict[str, Any]:
        """An answer as the keys that it adds to a move in a transcript."""

    @abstractmethod
    def action_from_data(self, move: Mapping[str, Any]) -> Action: ...

    @abstractmethod
    def compact(self, game: Any) -> tuple[str, str]:
        """The input and the answers of a game, as short texts for a store."""

    @abstractmethod
    def answers_in(self, text: str) -> Sequence[Action]:
        """Read the second of those texts."""

    def agrees_with(self, other: ProblemBackend, inputs: Sequence[Input]) -> bool:
        """Whether two problems from one file are the same, as far as these inputs use them."""
        return self.problem_to_data(inputs) == other.problem_to_data(inputs)

    def prepare_replay(self, answers: Sequence[Action], arrivals: Sequence[Any]) -> None:  # noqa: B027
        """A problem that was read from a file may need to know which game is about to be scored again."""

    def __reduce__(self) -> tuple[Any, ...]:
        return backend_of, (self.problem,)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


@functools.cache
def _cached_properties_of(kind: type) -> list[str]:
    members = (item for base in kind.__mro__ for item in vars(base).items())
    return [name for name, member in members if isinstance(member, functools.cached_property)]


class AnyProblem:
    """What the problems of every kind share. It has no name that a user's class could want."""

    if TYPE_CHECKING:

        @property
        def __advgame_backend__(self) -> Any: ...

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        if cls.__init__ is object.__init__ and (arguments or keywords):
            raise TypeError(f"{cls.__name__}() takes no arguments")
        problem = super().__new__(cls)
        if not is_ours(cls):
            vars(problem)[ARGUMENTS] = arguments_in_words(cls, arguments, keywords)
        return problem

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        attributes = vars(self)
        attributes.pop(BACKEND, None)
        if name not in attributes.get(ARGUMENTS, (name,)) and not _is_being_constructed():
            # The arguments no longer tell which problem this is, so its name must have this attribute too.
            attributes[ARGUMENTS] = {**attributes[ARGUMENTS], name: ""}

    def __deepcopy__(self, memo: dict[Any, Any]) -> Self:
        # A player's copy of a built-in problem would only keep its states from being merged.
        if SHARE_PROBLEMS in memo or (is_ours(type(self)) and MOMENT.get() is not None):
            return self

        twin = memo[id(self)] = object.__new__(type(self))
        for name, value in vars(self).items():
            if name != BACKEND:
                vars(twin)[name] = copy.deepcopy(value, memo)
        for slot, value in filled_slots(self):
            slot.__set__(twin, copy.deepcopy(value, memo))
        return twin


def _is_being_constructed() -> bool:
    return any(frame.f_code.co_name == "__init__" for frame, _ in traceback.walk_stack(None))


Backend_co = TypeVar("Backend_co", bound=ProblemBackend, covariant=True)


class HasBackend(Protocol[Backend_co]):
    """A problem of any kind. It makes its backend in a cached property."""

    @property
    def __advgame_backend__(self) -> Backend_co: ...


def backend_of(problem: HasBackend[Backend_co]) -> Backend_co:
    """The backend of a problem."""
    backend = problem.__advgame_backend__
    if backend.problem is not problem:
        # A shallow copy came with the original's backend, and may differ from the original by now.
        del vars(problem)[BACKEND]
        backend = problem.__advgame_backend__
    if backend.may_change:
        moment = MOMENT.get()
        if moment is None or moment is not backend.moment:
            backend.renew(moment)
    return backend


def defining_class(kind: type, name: str) -> type | None:
    """The class, perhaps a mix-in, from which ``kind`` gets an attribute."""
    for base in kind.__mro__:
        if name in vars(base):
            return base
    return None


def check_any_problem(problem: object, name: str = "the problem") -> Any:
    """The value of the parameter ``name``, which must be a problem of any kind."""
    if not isinstance(problem, AnyProblem):
        raise AdvgameError(
            f"{name} must be a Problem such as IntervalScheduling(4), or an OnlineProblem, "
            f"not {clip(repr(problem))}"
        )
    return problem


def in_sequence(problem: AnyProblem, requests: Iterable[Any]) -> Iterable[Any]:
    """A user's requests in their order of arrival. A set has none, so it is sorted."""
    if type(requests) in (GeneratorType, list, tuple):
        return requests
    backend = backend_of(problem)
    if isinstance(requests, Mapping):
        backend.check_dict(requests)
    return backend.sorted(requests) if isinstance(requests, set | frozenset) else requests


def search_for(problem: object, name: str) -> Any:
    return backend_of(check_any_problem(problem)).search(name)

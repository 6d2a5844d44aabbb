"""The base classes of algorithms and adversaries, and what the engine gives them.

Users subclass these, and may give their own methods and attributes any private name. So the little that
the framework keeps on a player stands under names of the kind that Python reserves.
"""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, overload

from ..errors import AdvgameError, clip
from ..util.numbers import NumberRange
from ..util.objects import filled_slots, signature_of
from ..util.values import Request
from .coins import Coins
from .problem import SHARE_PROBLEMS, Foul, backend_of

SEAT = "__advgame_seat__"
LABEL = "__advgame_label__"

MAX_UNDECLARED_REQUESTS = 2000

_ATOMS = frozenset({int, str, bool, float, Fraction, type(None)})

A = TypeVar("A", bound="Algorithm")
P = TypeVar("P", bound="Player")


class _NotPlaying(AdvgameError, AttributeError):
    """It is also an AttributeError, so that tools which inspect a template get past it."""


class _NoSeat:
    """The seat of a template, which is in no game."""

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        raise _NotPlaying(
            f"self.{name} exists only during a game: use it in start() or later, not in __init__"
        )


def _from_seat(name: str) -> property:
    """A read-only attribute of a player that its seat provides."""

    def refuse(player: Player, value: object) -> None:
        raise AdvgameError(
            f"{type(player).__name__} assigns to self.{name}, which the engine provides; pick another name"
        )

    return property(attrgetter(f"{SEAT}.{name}"), refuse)


def _refuse_redefined(kind: type, names: Iterable[str]) -> None:
    """Refuse a class that defines one of the engine's names, which is nearly always a slip.

    A mix-in may have them. The player's own code then sees the mix-in's, and the engine uses the seat.
    """
    for name in names:
        if name in vars(kind):
            raise AdvgameError(
                f"{kind.__name__} defines {name}, which the engine provides; pick another name"
            )


class _State:
    """Gives players ``self.state``, where their seat has one.

    Users' classes may have a ``state`` of their own, in any form. A descriptor that cannot be set leaves
    room for an attribute of that name.
    """

    def __get__(self, player: Player | None, kind: type[Player]) -> Any:
        if player is None:
            raise AttributeError("state")
        return seat_of(player).state


class Player:
    """What algorithms and adversaries have in common."""

    __advgame_seat__: Any = _NoSeat()
    state: Any = _State()

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # Nor may it hide the ``state`` of a base class that comes after this one.
        owners = [base for base in cls.__mro__ if "state" in vars(base)]
        if owners[0] is Player and len(owners) > 1:
            cls.state = vars(owners[1])["state"]

    def start(self) -> None:
        """Prepare for a game. It runs once, before the first request."""

    def __repr__(self) -> str:
        return name_of(self)


class Algorithm(Player):
    """An online algorithm. Write ``decide``, and ``start`` if there is something to prepare.

    During a game it has ``problem``, ``prediction``, ``accepted``, ``fits(request)``,
    ``conflicts(request)`` and ``coins``. Each game plays a fresh copy of the object that you pass.
    In an ``OnlineProblem`` it has ``state`` in place of ``accepted`` and ``conflicts``.

    >>> from advgame import play
    >>> class Short(Algorithm):
    ...     def decide(self, request):
    ...         return request[1] - request[0] == 1 and self.fits(request)
    >>> play(Short(), "dyadic:m=4").alg
    4
    """

    if TYPE_CHECKING:
        problem: Any
        prediction: Any
        accepted: Any
        coins: Coins

        def fits(self, request: Request) -> bool: ...

        def conflicts(self, request: Request, limit: int | None = None) -> tuple[Request, ...]: ...

    else:
        problem = _from_seat("problem")
        prediction = _from_seat("prediction")
        accepted = _from_seat("accepted")
        coins = _from_seat("coins")
        fits = _from_seat("fits")
        conflicts = _from_seat("conflicts")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A subclass may have its own fits or conflicts. Only its own code calls them.
        _refuse_redefined(cls, ("problem", "prediction", "accepted", "coins"))

    def decide(self, request: Request) -> Any:
        """Accept a request with ``True`` or ``Accept(...)``, or reject it with ``False``.

        In an ``OnlineProblem``, return one of the actions that its ``moves`` lists.

        Args:
            request: The next request, in canonical form. Blocked ones come too.
        """
        raise AdvgameError(f"the algorithm {type(self).__name__} must define decide(self, request)")

    @overload
    def spawn(self, template: A | type[A]) -> A: ...

    @overload
    def spawn(self, template: str) -> Algorithm: ...

    def spawn(self, template: Algorithm | type[Algorithm] | str) -> Algorithm:
        """Start another algorithm that shares this one's holdings, to hand decisions to.

        Args:
            template: An algorithm, its class, or its name as ``play`` takes it.

        >>> from advgame import play
        >>> class Delegating(Algorithm):
        ...     def start(self):
        ...         self.inner = self.spawn("greedy")
        ...     def decide(self, request):
        ...         return self.inner.decide(request)
        >>> play(Delegating(), "dyadic:m=4").accepted
        {(0, 4)}
        """
        spawned: Algorithm = seat_of(self).spawn(template)
        return spawned

    @overload
    def simulate(self, template: A | type[A]) -> A: ...

    @overload
    def simulate(self, template: str) -> Algorithm: ...

    def simulate(self, template: Algorithm | type[Algorithm] | str) -> Algorithm:
        """Start another algorithm with holdings of its own. Feed it with ``offer``.

        Args:
            template: An algorithm, its class, or its name as ``play`` takes it.

        >>> from advgame import play
        >>> class Contrary(Algorithm):
        ...     def start(self):
        ...         self.shadow = self.simulate("greedy")
        ...     def decide(self, request):
        ...         return not self.shadow.offer(request) and self.fits(request)
        >>> play(Contrary(), "dyadic:m=4").accepted
        {(0, 2), (2, 4)}
        """
        simulated: Algorithm = seat_of(self).simulate(template)
        return simulated

    def offer(self, request: Request) -> bool:
        """Give a request to a simulated algorithm, and return whether it accepted.

        Args:
            request: Any request of the problem.
        """
        seat = seat_of(self)
        if not seat.offers:
            raise AdvgameError(
                "offer() is for algorithms from self.simulate(); call decide() on spawned ones"
            )

        request = seat.problem.normalize(request)
        try:
            return seat.position.apply(request, self.decide(request)) is not None
        except Foul as foul:
            raise Foul(f"in its simulation of {name_of(self)}, {foul}") from None


class Adversary(Player):
    """The source of requests. Give it a ``problem`` and a ``prediction``, and write ``attack``.

    During a game it has ``accepted``, ``coins`` and ``plan``. Each game plays a fresh copy of the object
    that you pass. In an ``OnlineProblem`` it has the algorithm's ``state`` in place of ``accepted``.

    >>> from advgame import IntervalScheduling, play
    >>> class LongThenShort(Adversary):
    ...     problem = IntervalScheduling(2)
    ...     def attack(self):
    ...         yield (0, 2)
    ...         if (0, 2) in self.accepted:
    ...             yield from [(0, 1), (1, 2)]
    >>> play("greedy", LongThenShort()).ratio
    Fraction(1, 2)
    """

    if TYPE_CHECKING:
        problem: Any
        prediction: Any
        accepted: Any
        coins: Coins
        plan: Any
    else:
        accepted = _from_seat("accepted")
        coins = _from_seat("coins")
        plan = _from_seat("plan")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        _refuse_redefined(cls, ("accepted", "coins", "plan"))

    def attack(self) -> Iterable[Request]:
        """The requests. A generator sees the algorithm's answer to each in ``self.accepted``."""
        raise AdvgameError(f"the adversary {type(self).__name__} must define attack(self)")

    def possible_requests(self) -> Iterable[Request]:
        """Every request that this adversary might send. ``Carried`` builds its graph on these."""
        if backend_of(self.problem).count() > MAX_UNDECLARED_REQUESTS:
            raise AdvgameError(
                f"{self.problem} has more than {MAX_UNDECLARED_REQUESTS:,} requests, so "
                f"{type(self).__name__} must list those that it may send in possible_requests()"
            )
        requests: Iterable[Request] = self.problem.requests()
        return requests


seat_of: Callable[[Player], Any] = attrgetter(SEAT)


def label_of(player: Player) -> str | None:
    """The text that a player was loaded from, if it was."""
    label: str | None = vars(player).get(LABEL)
    return label


def set_label(player: Player, text: str) -> None:
    """Note the text that a player was loaded from. It becomes the player's name."""
    vars(player)[LABEL] = text


def check_player(player: Any, kind: type[P]) -> Any:
    """The player itself, or an instance if a class without required parameters was given."""
    if isinstance(player, kind):
        return player

    if isinstance(player, type) and issubclass(player, kind):
        try:
            signature_of(player).bind()
        except TypeError as error:
            raise AdvgameError(f"pass an instance of {player.__name__}, not the class: {error}") from None
        return player()

    message = f"expected an {kind.__name__}, not {clip(repr(player))}."
    if isinstance(player, Player):
        message += " The algorithm comes first, then the adversary."
    raise AdvgameError(message)


def seated(template: P, seat: object) -> P:
    """A fresh copy of a template, in its seat."""
    # The copy is made by hand, so that a player's own __deepcopy__ cannot share state between games.
    player = object.__new__(type(template))
    memo: dict[Any, Any] = {id(template): player, SHARE_PROBLEMS: True}
    try:
        attributes = vars(player)
        for name, value in vars(template).items():
            if name == SEAT:
                continue
            if type(value) not in _ATOMS and not _is_constant_tuple(value):
                value = copy.deepcopy(value, memo)
            attributes[name] = value
        for slot, value in filled_slots(template):
            slot.__set__(player, copy.deepcopy(value, memo))
    except Exception as error:
        raise AdvgameError(
            f"each game plays a copy of {name_of(template)}, but it cannot be copied ({error}). "
            "Create such things in start(), not in __init__."
        ) from None

    try:
        setattr(player, SEAT, seat)
    except AttributeError:
        raise AdvgameError(f"{type(template).__name__} is frozen, but a player must be mutable") from None
    return player


def _is_constant_tuple(value: Any) -> bool:
    """``deepcopy`` would return such a tuple as it is, but is slow to find that out."""
    if type(value) is not tuple:
        return False
    return _ATOMS.issuperset(map(type, value)) or all(map(_is_constant_tuple, value))


@lru_cache(maxsize=256)
def parameters_of(kind: type) -> dict[str, inspect.Parameter]:
    """The named parameters of a player's constructor."""
    try:
        parameters = signature_of(kind).parameters
    except (TypeError, ValueError):
        return {}
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return {name: parameter for name, parameter in parameters.items() if parameter.kind not in variadic}


def parameter_values(player: Player) -> dict[str, object]:
    """The parameters of a player's constructor, with the values of the attributes of the same names."""
    return {name: getattr(player, name, None) for name in parameters_of(type(player))}  # type: ignore[arg-type]


def open_parameters(thing: object) -> dict[str, Any]:
    """The attributes of a player or a problem that are ranges of real numbers."""
    attributes: dict[str, Any] = {}
    for base in reversed(type(thing).__mro__[:-1]):
        if base not in (Player, Algorithm, Adversary):
            attributes.update(vars(base))
    attributes.update(vars(thing))
    attributes |= {slot.__name__: value for slot, value in filled_slots(thing)}
    return {name: value for name, value in attributes.items() if isinstance(value, NumberRange)}


def refuse_open_parameters(thing: object) -> None:
    for name, span in open_parameters(thing).items():
        raise AdvgameError(
            f"the parameter {name} of {type(thing).__name__} is {span}, and a game needs one number. "
            "Give it a value; only verify, worst and forces cover all values"
        )


def name_of(player: Player) -> str:
    """The text that the player was loaded from, or else its class and simple parameters."""
    label = label_of(player)
    if label:
        return str(label)

    shown = []
    for name, parameter in parameters_of(type(player)).items():  # type: ignore[arg-type]
        value = getattr(player, name, None)
        default = None if isinstance(parameter.default, NumberRange) else parameter.default
        if isinstance(value, Player):
            text = name_of(value)
        elif type(value) in _ATOMS and value not in (None, default):
            text = f"{value}"
        else:
            continue

        # A value that belongs to the class is left out, since the name of the class says as much.
        if name in vars(player) or value is not getattr(type(player), name, None):
            shown.append(f"{name}={text}")

    if not shown:
        return type(player).__name__
    return f"{type(player).__name__}({', '.join(shown)})"

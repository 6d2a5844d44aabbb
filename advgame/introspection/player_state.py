"""The state of a player as a value: compare it, save it, restore it, and tell which attribute grows.

This is what every search over a player's states builds on, whatever the problem. A search goes::

    states = PlayerStates(template, problem, constants=[seat, coins, *requests])
    key = states.key(player)                 # merge two moments only if their keys and positions are equal
    saved = states.save(player, key)
    player = states.restore(saved)           # None if there is no faithful copy; then play the game
    states.check_replayed(player, saved)     # ... again from its start, and compare
    states.monitor.check_quick()             # after every call of the player
    states.monitor.check_all()               # before every verdict
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import LimitReached, NotApplicable, blame, diverged, misfit
from ..game.players import LABEL, SEAT, Player, name_of
from ..game.problem import BadProblem
from ..util.objects import filled_slots, slots_of
from .external_state import ExternalStateMonitor
from .python_objects import ATOMS
from .value_copies import Copier, NotCopyable
from .value_keys import KeyMaker, NotPlain, PlainType


class Unique:
    """The key of a state that is no plain value. It equals no other key."""

    __slots__ = ("attribute", "cause")

    def __init__(self, attribute: str, cause: str) -> None:
        self.attribute = attribute
        self.cause = cause


class SavedState:
    """A moment of a player. ``copy`` is a player in that state, which never plays, or else None."""

    __slots__ = ("copy", "key", "whole_key")

    def __init__(self, key: Hashable, whole_key: Hashable, copy: Player | None) -> None:
        self.key = key
        self.whole_key = whole_key  # of all attributes, even where ``key`` comes from state_key()
        self.copy = copy


class GrowingAttribute(NamedTuple):
    """The attribute that keeps states apart, and a sentence that says so and what would help."""

    attribute: str
    advice: str


def has_state_key(player: Player) -> bool:
    """Whether the player's own class has the hook. A subclass may have more state, so it inherits none."""
    return "state_key" in vars(type(player))


class PlayerStates:
    """The states of the players that are made from one template.

    Args:
        template: The player that each game copies.
        problem: The problem, which the player's code can reach too.
        requests: The requests that the player will be given.
        constants: The seat, the coins and all else that the search itself puts back between calls.
        plain_types: The classes of the framework that the player may keep, beyond Python's own.
        use_state_key: Whether to believe the player's ``state_key()`` in place of its attributes.
        always_counted: The attributes that count even so.
    """

    def __init__(
        self,
        template: Player,
        problem: object,
        *,
        requests: Iterable[object] = (),
        constants: Iterable[object] = (),
        plain_types: Mapping[type, PlainType] | None = None,
        use_state_key: bool = False,
        always_counted: Sequence[str] = (),
    ) -> None:
        self._always_counted = always_counted
        self.use_state_key = use_state_key
        self.monitor = ExternalStateMonitor(template, problem, requests)

        # All that the code can reach other than through self is a constant, which the monitor watches.
        survey = self.monitor.survey
        self._keys = KeyMaker([*survey.objects(), *constants], survey.reach, plain_types or {})
        self._copier = Copier(self._keys, survey.reach, plain_types or {})
        self._kind = type(template)
        self._has_slots = bool(slots_of(type(template)))  # type: ignore[arg-type]

    def add_constant(self, thing: object) -> None:
        """Let one more object of the search stand for itself."""
        self._keys.add_constant(thing)

    def key(self, player: Any) -> Hashable:
        """Return a value that is equal for two players only if they behave alike from now on."""
        if not self.use_state_key:
            return self.whole_key(player)

        try:
            declared = player.state_key()
        except Exception as error:
            raise blame(f"the algorithm {name_of(player)}, in state_key(),", error) from error

        counted = {name: getattr(player, name, None) for name in self._always_counted}
        try:
            parts = (self._by_equality(declared), *self._keys.attribute_keys(player, counted))
            return ("state_key()", *counted), parts
        except (NotPlain, RecursionError) as cause:
            return Unique("state_key()", str(cause))

    def whole_key(self, player: object) -> Hashable:
        """Return the names of all attributes and the keys of their values, or else a ``Unique``."""
        attributes = player.__dict__
        if self._has_slots:
            attributes = attributes | {slot.__name__: value for slot, value in filled_slots(player)}
        if type(player) is not self._kind:  # it has moved on to another phase by assigning to __class__
            attributes = attributes | {"__class__": type(player)}

        try:
            return tuple(attributes), self._keys.attribute_keys(player, attributes)
        except (NotPlain, RecursionError):
            return self._unique(player, attributes)

    def _unique(self, player: object, attributes: Mapping[str, object]) -> Unique:
        self._keys.begin(player)
        for name, value in attributes.items():
            try:
                self._keys.key(value)
            except NotPlain as cause:
                return Unique(f"self.{name}", str(cause))
            except RecursionError:
                return Unique(f"self.{name}", "a value that is nested too deeply")
        return Unique("self", "a value that is nested too deeply")

    def _by_equality(self, value: Any) -> Hashable:
        """The player vouches for its key, so equal containers in it count as the same."""
        kind: Any = type(value)
        if kind is tuple or kind is list:
            return tuple(map(self._by_equality, value))
        if kind is set or kind is frozenset:
            return frozenset(map(self._by_equality, value))
        if kind is dict:
            return frozenset(map(self._by_equality, value.items()))
        if kind in ATOMS or kind is bool:
            return kind, value
        # A temporary object may get the address of one that has gone, so each part begins afresh.
        self._keys.begin(self)
        return self._keys.key(value)

    def save(self, player: Player, key: Hashable) -> SavedState:
        """Keep the present state of a player, whose ``key`` has just been made."""
        whole_key = self.whole_key(player) if self.use_state_key else key
        if isinstance(whole_key, Unique):
            return SavedState(key, whole_key, None)
        return SavedState(key, whole_key, self._copy(player))

    def restore(self, saved: SavedState) -> Any:
        """Return a new player in the saved state, or None if only playing again can reach it."""
        if saved.copy is None:
            return None

        player = self._copy(saved.copy)
        # Soundness rests on keys alone: a copy is used only if nothing tells it from the original.
        if player is None or self.whole_key(player) != saved.whole_key:
            saved.copy = None
            return None
        return player

    def _copy(self, player: Player) -> Any:
        try:
            return self._copier.copy(player)
        except (NotCopyable, RecursionError, TypeError, AttributeError, KeyError):
            return None

    def check_replayed(self, player: Player, saved: SavedState) -> None:
        """Raise ``Untrustworthy`` unless playing a state's history again has led to that state."""
        if not isinstance(saved.whole_key, Unique) and self.whole_key(player) != saved.whole_key:
            raise diverged()


def growth_of(states: Iterable[tuple[Hashable, Hashable]]) -> GrowingAttribute | None:
    """Name the attribute that tells most states apart. Each state is a key and the position that it has."""
    values: dict[str, set[Hashable]] = defaultdict(set)
    positions = set()
    for key, position in states:
        if isinstance(key, Unique):
            fact = f"{key.attribute} holds {key.cause}, so no two of the player's states can be merged"
            return GrowingAttribute(key.attribute, f"{fact}. {_remedy(key.attribute, None)}")

        positions.add(position)
        names, parts = key  # type: ignore[misc]
        for name, part in zip(names, parts, strict=True):  # type: ignore[has-type]
            if name not in (SEAT, LABEL):
                values[name].add((position, part))

    # An attribute that follows from the position keeps nothing apart.
    varying = [name for name in values if len(values[name]) > len(positions)]
    if not varying:
        return None

    name = max(varying, key=lambda name: len(values[name]))
    attribute = name if name.endswith("()") else f"self.{name}"
    others = [f"self.{other}" for other in varying if other != name]
    fact = f"{attribute} keeps taking new values, so few of the player's states can be merged"
    return GrowingAttribute(attribute, f"{fact}. {_remedy(attribute, others)}")


def _remedy(attribute: str, others: list[str] | None) -> str:
    if attribute == "state_key()":
        return "Return from it only plain values that decisions depend on"

    start = f"If no decision depends on {attribute}, add to the class"
    if others is None:
        return (
            f"{start} a method state_key(self) that returns the other attributes that decide() changes "
            "or that come from coins, or None. Otherwise keep its content in a list, set or dict"
        )
    return f"{start}: def state_key(self): return {', '.join(others) or None}"


def raise_unless_fault(template: Player, error: BaseException) -> None:
    """Any other error in a call of the player is a fault, which the engine will name."""
    if isinstance(error, NotApplicable):
        raise misfit(name_of(template), error) from None
    if isinstance(error, LimitReached | MemoryError | BadProblem):
        raise error

"""Watches all that a player's code can reach outside ``self``.

A player's attributes are its whole state only as long as none of this changes. What cannot be copied
for comparison is refused, since it could change unseen.
"""

from __future__ import annotations

import contextlib
import enum
import pickle
import random
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cached_property, partial
from types import CellType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from ..errors import Untrustworthy
from ..game.naming import ARGUMENTS
from ..game.players import Player
from ..game.problem import BACKEND, AnyProblem, backend_of
from ..util.objects import filled_slots
from ..util.values import is_hashable
from ..workers.ownership import is_ours
from ..workers.payload import CACHED_FUNCTION
from .chance import refuse_chance
from .python_objects import ATOMS, attributes_of, contents_of, is_immutable_type, mutable_part, native_base
from .set_layout import LAYOUT_IS_READABLE, layout_of
from .snapshots import SnapshotPickler, WatchedCache
from .survey import CONTAINERS, LARGE, Survey

_ROUNDS_OF_FILLING = 3  # the value of a cached property may have cached properties too
_MISSING = object()

# Python and the framework add these entries when they are first needed, which changes nothing.
_ADDED_ON_USE = (
    "__slotnames__", "__warningregistry__", "__annotations__", "__annotations_cache__", "__annotate_func__",
    "_method_cache", BACKEND,
)  # fmt: skip


class _Watch(NamedTuple):
    """Something that a function shows, and what it showed at the start."""

    name: str
    look: Callable[[], object]
    saved: object


class _Container(NamedTuple):
    """Says what a watched container is. If it is a ``__dict__``, ``owner`` is the class to look it up in."""

    name: str
    owner: type | None


class ExternalStateMonitor:
    """Raises ``Untrustworthy`` if the player uses chance, or once anything that it can reach has changed."""

    def __init__(self, template: object, problem: object = None, requests: Iterable[object] = ()) -> None:
        self.survey = self._survey(template, problem, list(requests))
        self._problem = problem

        # Containers are kept in two parallel lists, so that one ``==`` compares them all.
        self._live: list[Any] = []
        self._containers: dict[int, _Container] = {}
        self._quick: list[_Watch] = []
        self._large: list[_Watch] = []
        self._generators: list[_Watch] = []
        self._caches: list[WatchedCache] = []

        self._watched = {id(thing) for _, thing in self.survey.things}
        for name, thing in self.survey.things:
            self._watch_content(name, thing)
            self._watch_attributes(name, thing)
        self._watch_generators()
        self._saved = list(map(_shallow_copy, self._live))

    def _survey(self, template: object, problem: object, requests: Sequence[object]) -> Survey:
        survey = _survey_after_filling(template, problem, requests)
        refuse_chance(survey)
        return survey

    def _watch_content(self, name: str, thing: Any) -> None:
        if isinstance(thing, enum.EnumMeta) or name.endswith(("._value2member_map_", "._member_map_")):
            return  # combinations of flags are added as they are used

        if isinstance(thing, CONTAINERS):
            self._watch_container(name, thing)
        elif isinstance(thing, Set) and is_ours(type(thing)) and not is_hashable(thing):  # a schedule
            self._watch(name, partial(list, thing))
        elif isinstance(thing, FunctionType) and self.survey.reach.owns_function(thing):
            self._watch_container("", thing.__globals__, object)
        elif isinstance(thing, type) and not is_immutable_type(thing):
            self._watch_container(thing.__name__, vars(thing), object)
        elif isinstance(thing, ModuleType):
            self._watch_module(name, thing)
        elif isinstance(thing, CACHED_FUNCTION):
            self._caches.append(WatchedCache(name, thing, self._watched))
        elif self.survey.is_foreign(thing):
            self._watch_snapshot(name, thing)
        elif self.survey.reach.is_open(thing) and _has_hidden_data(thing):
            raise self._unwatchable(name, thing)

    def _watch_attributes(self, name: str, thing: Any) -> None:
        if isinstance(thing, type | ModuleType):
            return
        if not (self.survey.reach.is_open(thing) or isinstance(thing, AnyProblem | partial)):
            return

        if isinstance(thing, AnyProblem):
            for part, look in backend_of(thing).hidden_state(self.survey.mentioned).items():
                self._watch(f"an attribute of {name}.{part}", look)
        if hasattr(thing, "__dict__"):
            self._watch_container(name, vars(thing), type(thing))
        if filled_slots(thing):
            self._watch(name, lambda: [(id(value), value) for _, value in filled_slots(thing)])

    def _watch_snapshot(self, name: str, thing: object) -> None:
        pickler = SnapshotPickler(self.survey.is_walked)
        if not pickler.take(thing):
            raise self._unwatchable(name, thing)
        self._watch(name, partial(pickler.take, thing))

    def _watch_module(self, name: str, module: ModuleType) -> None:
        if self.survey.reach.owns(module.__name__):
            self._watch_container(name, vars(module), object)
            return

        keys = sorted(self.survey.mentioned)
        if module.__name__ == "advgame":  # it imports each name on first use, which is no change
            for key in self.survey.mentioned.intersection(module.__all__):
                getattr(module, key)

        def look() -> list[int]:  # a library may load its own modules late
            found = map(vars(module).get, keys)
            return [id(None if isinstance(value, ModuleType) else value) for value in found]

        self._watch(f"the module {name}", look)

    def _watch_generators(self) -> None:
        """A library may draw from the shared generators, although the player's own code does not."""
        looks: dict[str, Callable[[], object]] = {"the module random": random.getstate}
        if "numpy.random" in sys.modules:
            state = sys.modules["numpy.random"].get_state
            looks["numpy.random"] = lambda: pickle.dumps(state())
        self._generators = [_Watch(f"the generator of {name}", look, look()) for name, look in looks.items()]

    def _watch_container(self, name: str, container: Any, owner: type | None = None) -> None:
        if id(container) in self._containers:
            return
        if owner is None and not isinstance(container, CellType) and len(container) > LARGE:
            self._watch(name, container.copy)
            return
        self._live.append(container)
        self._containers[id(container)] = _Container(name, owner)

        # What ``==`` overlooks can be state too: the order, and which of two equal objects is there.
        if isinstance(container, set) and container and LAYOUT_IS_READABLE:
            self._watch(name, partial(layout_of, container))
        elif isinstance(container, dict) and owner is None and len(container) > 1:
            self._watch(name, partial(list, container))
        if self.survey.compares_identity:
            self._watch(name or "one of its globals", _addresses_in(container))
        self._watch_replacements(name, container, owner)

    def _watch_replacements(self, name: str, container: Any, owner: type | None) -> None:
        """Notice when ``SEEN = []`` or the like puts an equal but unwatched object in a member's place."""
        if owner is None:
            if any(map(self._can_be_mistaken, _members_of(container))):
                self._watch(name, _addresses_in(container))
            return

        for key, value in container.items():
            if self._can_be_mistaken(value):
                self._watch(_name_of_entry(name, key), partial(_address_at, container, key))

    def _can_be_mistaken(self, thing: object) -> bool:
        kind: Any = type(thing)
        return (
            id(thing) in self._watched
            and kind.__eq__ is not object.__eq__
            and mutable_part(thing) is not None
        )

    def _watch(self, name: str, look: Callable[[], Any]) -> None:
        watch = _Watch(name, look, look())
        if len(watch.saved) <= LARGE:  # type: ignore[arg-type]
            self._quick.append(watch)
        else:
            self._large.append(watch)

    def check_quick(self) -> None:
        """Compare all but the largest things. It must follow every call, as the next may undo a change."""
        for name, look, saved in self._quick:
            if not _same(look(), saved):
                raise self._changed(name)
        try:
            if self._live == self._saved:
                return
        except Exception:  # something has been replaced by a value that cannot be compared
            pass

        for live, saved in zip(self._live, self._saved, strict=True):
            self._compare(live, saved)
        self._saved = list(map(_shallow_copy, self._live))

    def _compare(self, live: Any, saved: Any) -> None:
        name, owner = self._containers[id(live)]
        if owner is None:
            if not _same(live, saved):
                raise self._changed(name)
            return

        # These two only follow the other attributes, of which the message should name one.
        for key in sorted({*live, *saved} - {ARGUMENTS}, key=lambda key: key == BACKEND):
            if key not in saved and self._is_harmless_addition(owner, str(key), live[key]):
                continue
            if not _same([live.get(key, _MISSING)], [saved.get(key, _MISSING)]):
                raise self._changed(_name_of_entry(name, key))

    def _is_harmless_addition(self, owner: type, key: str, value: object) -> bool:
        if key in _ADDED_ON_USE:
            return True
        descriptor = getattr(owner, key, None)
        if not isinstance(descriptor, cached_property):
            return False
        # A value that has come after the survey is not watched, so it must be unable to change.
        return (
            not self.survey.reach.owns_function(descriptor.func) or mutable_part(value, self._watched) is None
        )

    def check_large(self) -> None:
        """Compare the largest things. It should come before each ``start``, which may wipe them."""
        self._check(self._large)

    def _check(self, watches: Iterable[_Watch]) -> None:
        for name, look, saved in watches:
            if not _same(look(), saved):
                raise self._changed(name)

    def check_all(self) -> None:
        """Compare everything."""
        self.check_quick()
        self.check_large()
        self._check(self._generators)
        for cache in self._caches:
            cache.check()

    def empty_caches(self) -> None:
        """Drop the entries of all cached functions, after checking them."""
        for cache in self._caches:
            cache.empty()

    def _where(self, name: str) -> str:
        place = self.survey.place_of(name.replace(" ", ".").rpartition(".")[2])
        return f" ({place})" if place else ""

    def _unwatchable(self, name: str, thing: object) -> Untrustworthy:
        return Untrustworthy(
            f"{self.survey.who} can reach {name}{self._where(name)}, a {type(thing).__name__} whose "
            "state lies outside self and cannot be watched. Keep all state in attributes that start() creates"
        )

    def _changed(self, name: str) -> Untrustworthy:
        attribute = name.removeprefix("self.problem.")
        if isinstance(self._problem, AnyProblem) and attribute in vars(self._problem):
            return Untrustworthy(
                f"the problem's attribute {attribute}{self._where(name)} changes during play, so it is "
                "state outside self. An algorithm keeps what it must remember in self, and what moves() must "
                "remember belongs in the state that it yields. If it only remembers the results of a "
                "method, put @functools.cache on that method instead"
            )
        return Untrustworthy(
            f"{self.survey.who} changes {name}{self._where(name)}, which is state outside self and outlives "
            "a game. Make it an attribute of self that start() creates. If it only remembers the results of "
            "a function, put @functools.cache on that function instead. Take randomness from self.coins"
        )


def _survey_after_filling(template: object, problem: object, requests: Sequence[object]) -> Survey:
    """Work out the cached properties that the code names, so that their values are watched from the start."""
    for _ in range(_ROUNDS_OF_FILLING):
        survey = Survey(template, problem, requests)
        unfilled = [(thing, name) for _, thing in survey.things for name in _unfilled_in(thing, survey)]
        if not unfilled:
            return survey

        refuse_chance(survey)
        for thing, name in unfilled:
            with contextlib.suppress(Exception):  # a game will meet the same error
                getattr(thing, name)
    return Survey(template, problem, requests)


def _unfilled_in(thing: object, survey: Survey) -> set[str]:
    if isinstance(thing, Player) or not survey.reach.is_open(thing):
        return set()  # a player is a template, and each game fills the properties of its own copy

    names = survey.mentioned - attributes_of(thing).keys()
    members = (item for kind in type(thing).__mro__ for item in vars(kind).items())
    return {name for name, member in members if name in names and isinstance(member, cached_property)}


def _has_hidden_data(thing: object) -> bool:
    """Whether a user's class derives from a compiled one, such as an array, whose data no attribute shows."""
    kind: Any = type(thing)
    base = native_base(kind)
    harmless = (*ATOMS, tuple, frozenset, SimpleNamespace, property, partial, BaseException)
    return base is not object and not issubclass(base, harmless)


def _name_of_entry(namespace: str, key: str) -> str:
    return f"{namespace}.{key}" if namespace else f"the global {key}"


def _members_of(container: Any) -> Iterable[object]:
    if isinstance(container, CellType):
        return contents_of(container)
    if isinstance(container, Mapping):
        return container.values()
    return container  # type: ignore[no-any-return]


def _address_at(namespace: Mapping[str, object], key: str) -> list[int]:
    return [id(namespace.get(key))]


def _addresses_in(container: Any) -> Callable[[], list[int]]:
    """Return a function that shows which objects are in a container, in the places that it has now."""
    if isinstance(container, CellType):
        return lambda: list(map(id, contents_of(container)))
    if isinstance(container, Mapping):
        keys = list(container)
        return lambda: list(map(id, map(container.get, keys)))
    return lambda: list(map(id, container))


def _shallow_copy(container: Any) -> Any:
    if isinstance(container, CellType):
        return CellType(*contents_of(container))
    return container.copy()


def _same(a: object, b: object) -> bool:
    try:
        return bool(a == b)
    except Exception:  # something has been replaced by a value that cannot be compared
        return False

"""A list of all that a player's code can reach without going through a game's own objects."""

from __future__ import annotations

import enum
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from inspect import getattr_static, isdatadescriptor, isroutine
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from ..errors import Untrustworthy
from ..game.players import LABEL, SEAT, Player
from ..game.problem import AnyProblem, backend_of
from ..workers.ownership import is_advgames, is_users
from ..workers.payload import CACHED_FUNCTION
from .bytecode import facts_of, lines_using
from .python_objects import ATOMS
from .reachability import Part, Reach
from .snapshots import SnapshotPickler

MAX_THINGS = 500_000
LARGE = 100_000  # items or bytes; anything larger is too slow to compare after every call

CONTAINERS = (dict, list, set, deque, bytearray, CellType)
CONSTRUCTORS = ("__init__", "__post_init__", "__attrs_post_init__")
_GENERATED = ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__", "__setattr__", "__delattr__")


class Survey:
    """Walks from a player, and from other objects that its code is given, such as the problem.

    Attributes:
        who: Whose code it is, for messages. Without a player, the walk starts at a measure or at None.
        things: The name and the object of all that was reached, but for atoms.
        atoms: The name and the object of each number, string and the like that was reached.
        functions: The functions of the user and of the players that were reached.
        constructors: The user's constructors of the player and of the problem.
        globals: The globals and built-ins that these functions use.
        names: The globals and attributes that they use.
        mentioned: These names, and their strings.
        large: The names of the things that are larger than ``LARGE``.
    """

    def __init__(self, template: object, problem: object = None, requests: Iterable[object] = ()) -> None:
        self.reach = Reach(template)
        self.who = "the player"
        if not isinstance(template, Player):
            self.who = "the problem" if template is None else "the measure"
        self.things: list[Part] = []
        self.atoms: list[Part] = []
        self.functions: list[FunctionType] = []
        self.globals: set[str] = set()
        self.names: set[str] = set()
        self.mentioned: set[str] = set()
        self.large: list[str] = []
        self._seen: set[int] = set()

        roots = [("self", template), ("self.problem", problem), ("", type(problem))]
        roots += [("a request", request) for request in requests]
        classes = [kind.__name__ for kind in type(template).__mro__]
        posed = getattr_static(template, "problem", None) if problem is None else problem
        if isinstance(posed, AnyProblem):
            classes += [kind.__name__ for kind in type(posed).__mro__ if self.reach.owns(kind.__module__)]
        constructors = {f"{kind}.{method}" for kind in classes for method in CONSTRUCTORS}

        # The constructors of the player and of the problem have already run, perhaps with a seeded
        # generator. They matter only if the code can make another such object.
        put_off = self._walk(roots, constructors)
        self.constructors = [
            function
            for _, function in put_off
            if isinstance(function, FunctionType) and is_users(function.__module__)
        ]
        if not self.mentioned.isdisjoint([*classes, *CONSTRUCTORS, "type", "__class__"]):
            self._walk(put_off, set())

    def _walk(self, roots: Iterable[Part], not_yet: set[str]) -> list[Part]:
        queue = deque(roots)
        put_off = []
        while queue:
            name, thing = queue.popleft()
            if name in not_yet:
                put_off.append((name, thing))
            elif id(thing) not in self._seen:
                self._seen.add(id(thing))
                queue += [(inner or name, part) for inner, part in self._visit(name, thing)]
            if not queue:
                queue += self._members_named_elsewhere()
        return put_off

    def _members_named_elsewhere(self) -> Iterator[Part]:
        """A user's module can be passed on like any object, so any function may name one of its members."""
        for name, module in self.things:
            if isinstance(module, ModuleType) and self.reach.owns(module.__name__):
                for key in sorted(self.mentioned & vars(module).keys()):
                    member = vars(module)[key]
                    is_library = isinstance(member, ModuleType) and not self.reach.owns(member.__name__)
                    if id(member) not in self._seen and not is_library and not key.startswith("__"):
                        yield f"{name}.{key}", member

    def _visit(self, name: str, thing: Any) -> Iterable[Part]:
        if isinstance(thing, ATOMS) and not self.reach.is_open(thing):
            self.atoms.append((name, thing))
            return ()

        self.things.append((name, thing))
        if len(self.things) > MAX_THINGS:
            raise Untrustworthy(f"{self.who} can reach more than {MAX_THINGS:,} objects, too many to watch")

        if self.reach.owns_function(thing):
            self._read(thing)
        parts = list(self.reach.parts(thing))
        size = 0
        if self.is_foreign(thing):  # it may hold a function of the user's
            pickler = SnapshotPickler(self.is_walked)
            size = len(pickler.take(thing))
            parts += [("", code) for code in pickler.code.values()]
        elif isinstance(thing, AnyProblem):
            parts += _added_to(name, thing)
        elif isinstance(thing, dict | list | set | deque | bytearray):
            size = len(thing)

        if size > LARGE:
            self.large.append(name)
        return parts

    def _read(self, function: FunctionType) -> None:
        facts = facts_of(function.__code__)
        self.functions.append(function)
        self.globals |= facts.globals
        self.names |= facts.names
        self.mentioned |= facts.mentioned

    @cached_property
    def compares_identity(self) -> bool:
        """Whether the code can tell equal objects apart, with ``is`` or ``id``."""
        if "id" in self.globals or not self.names.isdisjoint(("is_", "is_not")):
            return True
        codes = (function.__code__ for function in self.functions)
        return any(facts_of(code).compares_identity for code in codes if not _is_generated(code))

    def is_walked(self, thing: object) -> bool:
        """Whether it is code, or the user's or the framework's own, so that the walk shows all of it."""
        if isinstance(thing, partial | CACHED_FUNCTION) or isroutine(thing) or isdatadescriptor(thing):
            return True
        return self.reach.is_open(thing) or is_advgames(type(thing).__module__)

    def is_foreign(self, thing: object) -> bool:
        """Whether it is an object of a library, whose state only a snapshot shows."""
        if isinstance(thing, (*CONTAINERS, tuple, frozenset, type, ModuleType, enum.Enum)):
            return False
        return not self.is_walked(thing)

    def objects(self) -> Iterator[object]:
        """Yield every object that was reached, and every literal in the code."""
        yield from (SEAT, LABEL)
        yield from (thing for _, thing in self.things)
        yield from (atom for _, atom in self.atoms)
        for function in self.functions:
            yield from _literals(function.__code__)

    def place_of(self, name: str) -> str:
        """Return the file and line where the code uses a name, best where it assigns to it, or nothing."""
        places = [place for function in self.functions for place in lines_using(function.__code__, name)]
        assignments = [place for assigns, place in places if assigns]
        if assignments:
            return assignments[0]
        return places[0][1] if places else ""


def _added_to(name: str, problem: AnyProblem) -> Iterator[Part]:
    """Yield what a user may have stored on a problem, though it is a built-in one, or on its graph."""
    for key, value in list(backend_of(problem).added_attributes().items()):
        if not key.startswith("__advgame_") and not isinstance(value, ATOMS):
            yield f"{name}.{key}", value


def _is_generated(code: CodeType) -> bool:
    """Whether attrs or dataclasses wrote it. They compare only classes with ``is``."""
    return code.co_name in _GENERATED and code.co_filename.startswith("<")


def _literals(constant: object) -> Iterator[object]:
    yield constant
    if isinstance(constant, CodeType):
        yield from constant.co_names
        for inner in constant.co_consts:
            yield from _literals(inner)
    elif isinstance(constant, tuple | frozenset):
        for inner in constant:
            yield from _literals(inner)

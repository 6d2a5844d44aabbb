"""What a verdict has to take on trust about a player, as far as its code shows."""

from __future__ import annotations

import builtins
import enum
import sys
from collections.abc import Iterable, Iterator, Set
from decimal import Decimal
from numbers import Number
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import attrs

from ..game.loading import registered
from ..game.players import LABEL, Algorithm, Player
from ..game.problem import AnyProblem
from ..workers.draws import PURE_MODULES
from ..workers.ownership import is_advgames
from ..workers.payload import CACHED_FUNCTION
from ..workers.watchdog import HOOKS
from .bytecode import facts_of, imported_modules, literals_of, values_of_constants
from .python_objects import is_hashed_by_address
from .set_layout import keeps_its_order
from .snapshots import is_stateless
from .survey import Survey

# The built-ins that neither make a set nor turn a number into something that hashes by chance.
_NEUTRAL_BUILTINS = frozenset({
    "abs", "all", "any", "bool", "dict", "divmod", "enumerate", "filter", "float", "int", "isinstance",
    "iter", "len", "list", "map", "max", "min", "next", "pow", "range", "reversed", "round", "sorted", "sum",
    "super", "tuple", "zip",
})  # fmt: skip
_NEUTRAL_MODULES = frozenset({"advgame", "bisect", "builtins", "fractions", "heapq", "itertools", "math"})

# These can lead to strings, but make no sets.
_TEXT_BUILTINS = frozenset({
    "__name__", "bin", "chr", "format", "getattr", "hasattr", "object", "print", "repr", "setattr", "str",
    "type",
})  # fmt: skip
_TEXT_MODULES = frozenset({"collections", "enum", "functools", "operator", "typing"})

_SET_BUILTINS = frozenset({"set", "frozenset", "hash"})
_SET_OPERATIONS = frozenset({"BUILD_SET", "SET_ADD", "SET_UPDATE"})
_TEXT_ATTRIBUTES = frozenset(
    {"order", "weight", "graph", "goal", "__name__", "__qualname__", "__dict__", "__doc__"}
)

_NONE_HASHES_BY_ADDRESS = sys.version_info < (3, 12)
_GIVE_NONE = frozenset({"get", "setdefault", "fromkeys", "route"})

_LOADS_CODE = frozenset({"eval", "exec", "__import__", "import_module", "__subclasses__"})
_STARTS_OTHERS = frozenset({"spawn", "simulate"})
_READS_FILES = frozenset({"open", "input"})


@attrs.frozen
class Trust:
    """The result of reading a player's code.

    Attributes:
        needs_other_seeds: Whether its play could depend on how Python hashes strings in this run.
        assumptions: Clauses that can follow "assuming that".
    """

    needs_other_seeds: bool
    assumptions: tuple[str, ...]

    @classmethod
    def of(cls, player: object, problem: object = None, requests: Iterable[object] = ()) -> Trust:
        """Read the code. Some of the ``requests`` are enough, to show what they are made of."""
        return cls.from_survey(Survey(player, problem, requests))

    @classmethod
    def from_survey(cls, survey: Survey) -> Trust:
        """Read the code that a survey has found."""
        needs_other_seeds = _may_order_objects(survey)
        if _may_hash(survey):
            needs_other_seeds |= _may_meet_text(survey) or _may_make_objects(survey)

        assumptions = list(_assumptions(survey))
        if needs_other_seeds:
            assumptions.append(
                "the player does not depend on the order of a set of strings or objects, "
                "which was tested under several hash seeds"
            )
        return cls(needs_other_seeds, tuple(assumptions))


def _assumptions(survey: Survey) -> Iterator[str]:
    libraries = sorted(impure_libraries(survey))
    if libraries:
        yield f"what the player uses of {', '.join(libraries)} keeps no hidden state and has no randomness"

    caches = sorted(name for name, thing in survey.things if isinstance(thing, CACHED_FUNCTION))
    if caches:
        yield f"a cached result of {', '.join(caches)} is what a new call would return"

    if survey.large:
        names = ", ".join(sorted(set(survey.large)))
        yield f"the player never changes {names}, which is too large to be compared after every call"

    sets = ((name, thing) for name, thing in survey.things if isinstance(thing, set | frozenset))
    shuffled = sorted({name for name, members in sets if not keeps_its_order(members)})
    if shuffled:
        yield f"the player does not depend on the order of {', '.join(shuffled)}, which differs in a copy"

    has_path = any(isinstance(atom, PurePath) for _, atom in survey.atoms)
    if has_path or not survey.globals.isdisjoint(_READS_FILES):
        yield "the files that the player reads do not change"
    if not survey.names.isdisjoint(_LOADS_CODE) or _names_unread_code(survey):
        yield "the code that the player loads while it plays keeps no state outside self, and is as on disk"

    if any(map(_makes_a_set, survey.constructors)) and _constructors_may_meet_text(survey):
        yield "what the constructors make does not depend on the order of a set of strings"

    if survey.compares_identity:
        yield (
            "the player does not depend on addresses in memory, nor on whether equal requests, "
            "or equal values from a library or a cache, are one object"
        )


def _makes_a_set(function: FunctionType) -> bool:
    facts = facts_of(function.__code__)
    has_literal = any(isinstance(literal, frozenset) for literal in literals_of(function.__code__))
    return has_literal or bool(facts.operations & _SET_OPERATIONS or facts.globals & _SET_BUILTINS)


def _constructors_may_meet_text(survey: Survey) -> bool:
    """They have run once, in the caller's process, so no other hash seed is tried on them."""
    literals = (literal for function in survey.constructors for literal in literals_of(function.__code__))
    return any(map(_has_text, literals)) or _may_meet_text(survey)


def _names_unread_code(survey: Survey) -> bool:
    """Whether the player may start, by its name, an algorithm that is in a file or in another package."""
    if survey.names.isdisjoint(_STARTS_OTHERS):
        return False

    atoms = (atom for name, atom in survey.atoms if name != LABEL and isinstance(atom, str))
    texts = {*survey.mentioned, *atoms}
    if any(":" in text or ".py" in text for text in texts):
        return True
    installed = (point for name, point in registered(Algorithm).items() if name in texts)
    return any(not is_advgames(point.module) for point in installed)


def impure_libraries(survey: Survey) -> set[str]:
    return _libraries(survey) - PURE_MODULES


def _libraries(survey: Survey) -> set[str]:
    """Name the packages, of Python or installed, from which the code uses anything."""
    modules = {name for function in survey.functions for name in imported_modules(function)}
    modules = {name for name in modules if "." not in name}
    for _, thing in survey.things:
        if isinstance(thing, ModuleType):
            modules.add(thing.__name__)
        elif isinstance(thing, type | FunctionType | BuiltinFunctionType):
            modules.add(thing.__module__ or "builtins")
        elif not is_stateless(thing):  # such as the lock in a cached property
            modules.add(type(thing).__module__)
    if any(isinstance(atom, Decimal) for _, atom in survey.atoms):
        modules.add("decimal")  # how it rounds is a setting of the process

    # A library that is imported inside a function may not be loaded yet. The user's modules all are.
    foreign = (name for name in modules if not survey.reach.owns(name) or _is_unloaded(name, survey))
    return {name.partition(".")[0].removeprefix("_") for name in foreign}


def _is_unloaded(name: str, survey: Survey) -> bool:
    return name not in sys.modules and any(name in imported_modules(each) for each in survey.functions)


def _builtins_used(survey: Survey) -> set[str]:
    used = survey.globals & vars(builtins).keys()
    return {name for name in used if not name.endswith(("Error", "Exception", "Iteration"))}


def _uses_other_than(survey: Survey, known_builtins: Set[str], known_modules: Set[str]) -> bool:
    """Whether the code calls anything that is neither neutral nor known."""
    if _builtins_used(survey) - _NEUTRAL_BUILTINS - known_builtins:
        return True
    return bool(_libraries(survey) - _NEUTRAL_MODULES - known_modules)


def _may_order_objects(survey: Survey) -> bool:
    """Whether the code shows a set that could hold functions or classes, which hash by their addresses."""
    if any(facts_of(function.__code__).spells_out_a_set for function in survey.functions):
        return True
    sets = (thing for _, thing in survey.things if isinstance(thing, set | frozenset))
    return any(is_hashed_by_address(member) for members in sets for member in members)


def _may_make_objects(survey: Survey) -> bool:
    """Whether the code can make players, or objects of a class of its own, that hash by their addresses."""
    if not survey.names.isdisjoint(_STARTS_OTHERS):
        return True

    classes: list[Any] = [thing for _, thing in survey.things if isinstance(thing, type)]
    # The bases of the player and of the problem are reached without being called.
    posed = [kind for kind in classes if issubclass(kind, Player | AnyProblem)]
    bases = {base for kind in posed for base in kind.__mro__}
    own = (kind for kind in classes if kind not in bases and survey.reach.owns(kind.__module__))
    return any(kind.__hash__ is object.__hash__ for kind in own)


def _may_hash(survey: Survey) -> bool:
    """Whether the code could make or meet a Python set, or a hash. The framework's own sets are sorted."""
    if _uses_other_than(survey, _TEXT_BUILTINS, _TEXT_MODULES):
        return True
    if not survey.names.isdisjoint(("keys", "items", "graph", "__hash__")):  # a.keys() & b is a set
        return True

    for function in survey.functions:
        if facts_of(function.__code__).operations & _SET_OPERATIONS:
            return True
    for _, thing in survey.things:
        if isinstance(thing, set | frozenset) or any(thing is maker for maker in (set, frozenset, hash)):
            return True
    return any(isinstance(literal, frozenset) for literal in _literals(survey))


def _may_meet_text(survey: Survey) -> bool:
    """Whether the code could come by a string, or anything else whose hash differs from run to run."""
    ours = (LABEL, "z3_model", ".goal")
    if any(_has_text(atom) for name, atom in survey.atoms if not name.endswith(ours)):
        return True
    if any(isinstance(thing, enum.Enum) or thing is str or thing is repr for _, thing in survey.things):
        return True

    # The built-in players use strings of their own only to say which problems they play, and keep None
    # out of sets.
    modules = [function.__globals__.get("__name__", "") for function in survey.functions]
    if modules and all(is_advgames(module) for module in modules):
        return False
    return _may_make_text(survey) or (_NONE_HASHES_BY_ADDRESS and _may_meet_none(survey))


def _may_meet_none(survey: Survey) -> bool:
    """Whether the code could come by None as a value. To compare with it, or to answer it, is harmless."""
    if not survey.names.isdisjoint(_GIVE_NONE):
        return True
    # Each function and each class has None in some places of its own, which no code reads.
    things = [thing for name, thing in survey.things if not name.startswith("a default of")]
    holders: list[Any] = [thing for thing in things if isinstance(thing, tuple | list | set | frozenset)]
    holders += [thing.values() for thing in things if isinstance(thing, dict)]
    holders += [vars(thing).values() for thing in things if isinstance(thing, Player)]
    classes = [thing for thing in things if isinstance(thing, type) and survey.reach.owns(thing.__module__)]
    holders += [[vars(kind)[name] for name in vars(kind).keys() & survey.names] for kind in classes]
    holders += [function.__defaults__ or () for function in survey.functions]
    if any(value is None for holder in holders for value in holder):
        return True
    for function in survey.functions:
        if is_advgames(function.__globals__.get("__name__", "")):
            continue
        if any(function.__globals__.get(name, 0) is None for name in facts_of(function.__code__).globals):
            return True
        if any(
            map(
                _has_none,
                values_of_constants(function.__code__, answers=function.__name__ in (*HOOKS, "__init__")),
            )
        ):
            return True
    return False


def _has_none(value: object) -> bool:
    return value is None or (isinstance(value, tuple | frozenset) and any(map(_has_none, value)))


def _may_make_text(survey: Survey) -> bool:
    if _uses_other_than(survey, _SET_BUILTINS, set()) or not survey.names.isdisjoint(_TEXT_ATTRIBUTES):
        return True

    for function in survey.functions:
        operations = facts_of(function.__code__).operations
        if any(operation.startswith(("FORMAT_", "LOAD_BUILD_CLASS")) for operation in operations):
            return True
        if "dict" in survey.globals and not operations.isdisjoint(("KW_NAMES", "CALL_KW")):
            return True
    return any(map(_has_text, _literals(survey)))


def _literals(survey: Survey) -> Iterator[object]:
    for function in survey.functions:
        yield from literals_of(function.__code__)


def _has_text(value: object) -> bool:
    if isinstance(value, tuple | frozenset):
        return any(map(_has_text, value))
    return not (value is None or isinstance(value, Number | range | slice | CodeType))

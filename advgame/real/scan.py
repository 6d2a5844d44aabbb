"""What the user's code could notice of a symbolic number without asking it, as far as its bytecode shows."""

from __future__ import annotations

import builtins
import dis
from collections.abc import Iterator, Sequence
from inspect import getattr_static
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType

from ..errors import Untrustworthy
from ..introspection.bytecode import facts_of, imported_modules, nested_code
from ..introspection.survey import Survey
from .symbolic import fast_builtins
from .terms import Space

# With these alone, code cannot tell an int from an equal Fraction, except by an error that it does not catch.
_BLIND_BUILTINS = frozenset({
    "abs", "all", "any", "bool", "enumerate", "filter", "int", "iter", "len", "list", "map", "max", "min",
    "next", "range", "reversed", "sorted", "sum", "super", "tuple", "zip",
})  # fmt: skip
_BLIND_MODULES = frozenset({"advgame", "bisect", "fractions", "heapq", "itertools", "typing"})
_SEEING_OPERATIONS = frozenset({"MATCH_CLASS", "PUSH_EXC_INFO"})

_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_FROM")
_SHOWS_CLASS = ("type", "eval", "exec", "dir")
_CLASS_MEMBERS = ("__class__", "__subclasses__", "__dir__", "__getattribute__", "__get__", "getattr_static")


def space_for(surveys: Sequence[Survey]) -> Space:
    """A space with the short cuts that this code allows. It raises if the code asks for a value's class."""
    for survey in surveys:
        for place in _places_that_see_classes(survey):
            raise Untrustworthy(
                f"{place}, the code can ask for the exact class of a value, which in a check on real numbers "
                "is not Fraction; use isinstance"
            )
    space = Space()
    if not any(survey.compares_identity for survey in surveys):
        space.shows_ints = any(map(_sees_ints, surveys))
        space.patches = fast_builtins(merges_ints=not space.shows_ints)
    return space


def _steps(survey: Survey) -> Iterator[tuple[CodeType, list[dis.Instruction]]]:
    for function in survey.functions:
        for code in nested_code(function.__code__):
            # What attrs and dataclasses generate looks at the class of the object itself.
            if not (code.co_qualname.startswith("__create_fn__") or code.co_filename.startswith("<attrs")):
                yield code, [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def _place(code: CodeType, step: dis.Instruction) -> str:
    return f"at {code.co_filename}, line {step.positions.lineno if step.positions else '?'}"


def _places_that_see_classes(survey: Survey) -> Iterator[str]:
    for code, steps in _steps(survey):
        for at, step in enumerate(steps):
            if _sees_class(steps, at):
                yield _place(code, step)

    for name, thing in survey.things:
        if any(thing is getattr(builtins, shown) for shown in _SHOWS_CLASS):
            place = survey.place_of(name)
            yield f"at {place}" if place else f"through {name}"
    for name, atom in survey.atoms:
        if isinstance(atom, str) and atom in _CLASS_MEMBERS:
            yield f"through {name}"


def _sees_class(steps: Sequence[dis.Instruction], at: int) -> bool:
    """``type(self)`` and ``self.__class__`` are harmless."""
    step = steps[at]
    if step.opname in _LOADS and step.argval in _SHOWS_CLASS:
        return not (len(steps) > at + 2 and _is_self(steps[at + 1]) and "CALL" in steps[at + 2].opname)
    if step.opname == "LOAD_CONST":
        return isinstance(step.argval, str) and step.argval in _CLASS_MEMBERS
    return step.opcode in dis.hasname and step.argval in _CLASS_MEMBERS and not _is_self(steps[at - 1])


def _is_self(step: dis.Instruction) -> bool:
    return step.opname.startswith(("LOAD_FAST", "LOAD_DEREF")) and step.argval == "self"


def _sees_ints(survey: Survey) -> bool:
    used = survey.globals & vars(builtins).keys()
    if any(name not in _BLIND_BUILTINS and not name.endswith("Error") for name in used):
        return True
    if any(facts_of(function.__code__).operations & _SEEING_OPERATIONS for function in survey.functions):
        return True

    modules = {name for function in survey.functions for name in imported_modules(function)}
    for _, thing in survey.things:
        if isinstance(thing, ModuleType):
            modules.add(thing.__name__)
        elif isinstance(thing, FunctionType | BuiltinFunctionType):
            modules.add(str(thing.__module__).removeprefix("_"))
        if any(getattr_static(thing, name, None) for name in ("dispatch", "dispatcher")):
            modules.add("functools")  # What singledispatch makes poses as a function of the user's.
    if any(name.partition(".")[0] not in _BLIND_MODULES and not survey.reach.owns(name) for name in modules):
        return True
    # The quotient of two ints is a float, and so is a power with a negative exponent.
    return any(step.argrepr in ("/", "/=", "**", "**=") for _, steps in _steps(survey) for step in steps)


def place_of_float(survey: Survey) -> str:
    """Where the code spells a float, or else divides. A float may be noticed only after its return."""
    steps = [(code, step) for code, steps in _steps(survey) for step in steps]
    places = [_place(code, step) for code, step in steps if isinstance(step.argval, float)]
    places += [_place(code, step) for code, step in steps if step.argrepr in ("/", "/=")]
    return places[0] if places else ""

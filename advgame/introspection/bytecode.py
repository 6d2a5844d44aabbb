"""What can be read off compiled code without running it."""

from __future__ import annotations

import dis
import functools
import importlib.util
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import NamedTuple

_OWN_OBJECTS = (None, True, False)  # no other object equals these by identity, however it was made


class Import(NamedTuple):
    """An import statement. ``level`` counts its leading dots."""

    module: str
    level: int
    names: tuple[str, ...]


class CodeFacts(NamedTuple):
    """Facts about a function's code, with the functions and classes that are written inside it.

    Attributes:
        globals: The globals and built-ins that it uses.
        names: These, and the attributes that it uses.
        mentioned: These, and its strings, which ``getattr`` could turn into names.
        imports: Its import statements.
        operations: The names of its instructions.
        compares_identity: Whether it uses ``is`` on anything but None, True and False.
        spells_out_a_set: Whether it has a set such as ``{a, b}``, with several members that are computed.
    """

    globals: frozenset[str]
    names: frozenset[str]
    mentioned: frozenset[str]
    imports: tuple[Import, ...]
    operations: frozenset[str]
    compares_identity: bool
    spells_out_a_set: bool


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield the code, and that of every function and class written inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


@functools.lru_cache(maxsize=4096)
def facts_of(outer: CodeType) -> CodeFacts:
    """Read the facts off the code."""
    steps = []
    names: set[str] = set()
    strings: set[str] = set()
    for code in nested_code(outer):
        steps += [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        names.update(code.co_names)
        strings.update(constant for constant in code.co_consts if isinstance(constant, str))

    used = set()
    imports = []
    compares_identity = False
    for at, step in enumerate(steps):
        if step.opname.endswith(("_GLOBAL", "_GLOBALS", "LOAD_NAME")):
            used.add(step.argval)
        elif step.opname == "IMPORT_NAME":
            level = steps[at - 2].argval
            imports.append(Import(step.argval, level, steps[at - 1].argval or ()))
        elif step.opname == "IS_OP":
            compares_identity |= step.is_jump_target or not _loads_unique_object(steps[at - 1])

    return CodeFacts(
        globals=frozenset(used),
        names=frozenset(names),
        mentioned=frozenset(names | strings),
        imports=tuple(imports),
        operations=frozenset(step.opname for step in steps),
        compares_identity=compares_identity,
        spells_out_a_set=any(step.opname == "BUILD_SET" and step.argval > 1 for step in steps),
    )


def _loads_unique_object(step: dis.Instruction) -> bool:
    if step.opname == "LOAD_COMMON_CONSTANT":  # Python 3.14 asks whether any(...) calls the built-in
        return True
    return step.opname == "LOAD_CONST" and any(step.argval is own for own in _OWN_OBJECTS)


def literals_of(outer: CodeType) -> Iterator[object]:
    """Yield the constants that the code computes with: no docstrings, and no names of keyword arguments."""
    for code in nested_code(outer):
        steps = list(dis.get_instructions(code))
        for step, following in zip(steps, [*steps[1:], steps[-1]], strict=True):
            if step.opname.endswith("_CONST") and following.opname not in ("CALL_KW", "IMPORT_NAME"):
                yield step.argval


def values_of_constants(outer: CodeType, *, answers: bool) -> Iterator[object]:
    """Yield the constants that can end up in a container. With ``answers``, only the framework calls it."""
    harmless = ["IS_OP", "IMPORT_NAME", "BUILD_SLICE", "COMPARE_OP"]
    for code in nested_code(outer):
        returns_to_no_one = (answers and code is outer) or code.co_flags & inspect.CO_GENERATOR
        steps = list(dis.get_instructions(code))
        for step, following, then in zip(steps, steps[1:], [*steps[2:], steps[-1]], strict=False):
            is_dropped = following.opname == "RETURN_VALUE" and returns_to_no_one
            if step.opname == "LOAD_CONST" and not is_dropped:
                is_bound = then.opname == "BUILD_SLICE" and following.opname.startswith("LOAD")
                if following.opname not in harmless and not is_bound:
                    yield step.argval


def imported_modules(function: FunctionType) -> list[str]:
    """List the full names that the function's import statements may load, packages first."""
    found: set[str] = set()
    for statement in facts_of(function.__code__).imports:
        try:
            relative = "." * statement.level + statement.module
            module = importlib.util.resolve_name(relative, function.__globals__.get("__package__"))
        except ImportError:
            continue

        parts = module.split(".")
        found.update(".".join(parts[:length]) for length in range(1, len(parts) + 1))
        found.update(f"{module}.{name}" for name in statement.names)  # each may be a module too
    return sorted(found)


def lines_using(outer: CodeType, name: str) -> Iterator[tuple[bool, str]]:
    """Yield each place where the code uses a name, after whether it assigns to it there."""
    for code in nested_code(outer):
        for step in dis.get_instructions(code):
            if step.argval == name and step.positions is not None and step.positions.lineno is not None:
                yield step.opname.startswith("STORE"), f"{code.co_filename}, line {step.positions.lineno}"

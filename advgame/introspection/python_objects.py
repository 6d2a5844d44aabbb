"""Facts about Python's objects and classes that do not depend on what the objects' own code says."""

from __future__ import annotations

import enum
import sys
from collections.abc import Container, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import PurePath
from types import BuiltinFunctionType, CellType, MethodDescriptorType, WrapperDescriptorType
from typing import Any

from ..util.objects import filled_slots
from ..workers.ownership import is_advgames

# Immutable values without parts that a walk would have to follow.
ATOMS = (
    int, float, complex, str, bytes, range, Fraction, Decimal, PurePath, timedelta, date,
    type(None), type(...),
)  # fmt: skip

_IMMUTABLE_TYPE = 1 << 8  # Py_TPFLAGS_IMMUTABLETYPE


def attributes_of(thing: object) -> Mapping[str, Any]:
    """Return a copy of the object's ``__dict__``, which is empty if it has none."""
    try:
        return dict(object.__getattribute__(thing, "__dict__"))
    except AttributeError:
        return {}


def contents_of(cell: CellType) -> tuple[Any, ...]:
    """Return the value of a closure's variable in a tuple, which is empty if it is unset."""
    try:
        return (cell.cell_contents,)
    except ValueError:
        return ()


def is_immutable_type(kind: type) -> bool:
    """Whether no attribute can be set on the class, as on ``int``."""
    return bool(kind.__flags__ & _IMMUTABLE_TYPE)


def is_hashed_by_address(thing: object) -> bool:
    """Whether its place in a set depends on where it lies in memory."""
    kind: Any = type(thing)
    return kind.__hash__ is object.__hash__


def is_importable(thing: Any) -> bool:
    """Whether a class or function is the one that its module has under its name."""
    found: object = sys.modules.get(getattr(thing, "__module__", None) or "")
    for name in getattr(thing, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is thing


def is_frozen(kind: type) -> bool:
    """Whether the class is a frozen dataclass or a frozen attrs class."""
    parameters = vars(kind).get("__dataclass_params__")
    if parameters is not None:
        return bool(parameters.frozen)
    return getattr(kind.__setattr__, "__name__", "") == "_frozen_setattrs"


def mutable_part(value: Any, watched: Container[int] = ()) -> object | None:
    """Return a part of the value that can change, if there is one whose address is not ``watched``."""
    kind = type(value)
    if isinstance(value, tuple | frozenset) or kind.__name__ == "_HashedSeq":  # the arguments in a cache
        parts = list(value)
    elif is_frozen(kind):
        parts = [*attributes_of(value).values(), *(field for _, field in filled_slots(value))]
    else:
        return None if id(value) in watched or _is_fixed(value) else value

    culprits = (mutable_part(part, watched) for part in parts)
    return next((culprit for culprit in culprits if culprit is not None), None)


def _is_fixed(value: object) -> bool:
    kind = type(value)
    if isinstance(value, (*ATOMS, type, enum.Enum)):
        return True
    if kind is object or kind.__name__ == "_lru_list_elem":  # markers, and the links of a cache
        return True
    # The framework lets only its immutable values hash by content: problems, predictions, solutions.
    return is_advgames(kind.__module__) and kind.__hash__ not in (None, object.__hash__)


@lru_cache(maxsize=1024)
def native_base(kind: type) -> Any:
    """Return the first base that keeps data in compiled code, or ``object`` if there is none.

    An instance has no state but that data, its ``__dict__`` and its slots.
    """
    for base in kind.__mro__:
        has_data = base.__basicsize__ > object.__basicsize__ or base.__itemsize__ > 0
        if has_data and _is_compiled(base):
            return base
    return object


def _is_compiled(kind: type) -> bool:
    if is_immutable_type(kind):
        return True
    for value in vars(kind).values():
        if isinstance(value, MethodDescriptorType | WrapperDescriptorType) and value.__objclass__ is kind:
            return True
        if isinstance(value, BuiltinFunctionType) and value.__self__ is kind:
            return True
    return False

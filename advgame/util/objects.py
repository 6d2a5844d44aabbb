"""What ``vars`` and ``inspect`` do not tell of users' objects without more ado: slots and signatures."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from functools import lru_cache
from types import MemberDescriptorType
from typing import Any


@lru_cache(maxsize=256)
def slots_of(kind: type) -> tuple[MemberDescriptorType, ...]:
    """The slots that instances of a Python class have besides their ``__dict__``."""
    slots = []
    for base in kind.__mro__:
        if "__slots__" in vars(base):
            slots += [slot for slot in vars(base).values() if type(slot) is MemberDescriptorType]
    return tuple(slots)


def filled_slots(thing: object) -> list[tuple[MemberDescriptorType, Any]]:
    """The slots of an object that have a value, each with that value."""
    filled = []
    for slot in slots_of(type(thing)):  # type: ignore[arg-type]
        try:
            filled.append((slot, slot.__get__(thing)))
        except AttributeError:
            continue
    return filled


if sys.version_info >= (3, 14):
    from annotationlib import Format

    _UNEVALUATED: dict[str, Any] = {"annotation_format": Format.STRING}
else:
    _UNEVALUATED: dict[str, Any] = {}


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """The signature of a user's function or class. Its annotations may be text."""
    return inspect.signature(function, **_UNEVALUATED)

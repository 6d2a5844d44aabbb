"""Users' requests, states and actions: their order, their words, and their form as JSON.

All three are the same in every process, whatever its hash seed.
"""

from __future__ import annotations

import dataclasses
import enum
import json
import numbers
from collections.abc import Hashable, Iterable, Set
from fractions import Fraction
from types import GeneratorType
from typing import Any, TypeAlias

from ..errors import AdvgameError, clip
from .documents import plain
from .numbers import ExactReal, exact

Request: TypeAlias = Any
Action: TypeAlias = Any

# Short games are played by the million, and a test for an abstract class is slow. These need none.
PLAIN_COLLECTIONS = frozenset({list, tuple, set, frozenset, GeneratorType})


def order_key(value: object) -> tuple[Any, ...]:
    """A total order on labels of mixed types that does not depend on the hash seed."""
    if isinstance(value, numbers.Real):
        return (0, value)
    if isinstance(value, str):
        return (1, value)
    if isinstance(value, tuple):
        return (2, tuple(map(order_key, value)))
    if isinstance(value, Set):
        return (3, tuple(sorted(map(order_key, value))))
    return (4, type(value).__name__, repr(value))


def spelled(value: object) -> str:
    """Like ``repr``, but with sets in sorted order, so that the text does not depend on the hash seed."""
    if isinstance(value, set | frozenset) and value:
        return "{" + ", ".join(map(spelled, sorted(value, key=order_key))) + "}"
    if isinstance(value, set | frozenset):
        return "{}"
    if type(value) is tuple:
        parts = ", ".join(map(spelled, value))
        return f"({parts},)" if len(value) == 1 else f"({parts})"
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, enum.Enum) and value.name:
        return f"{type(value).__name__}.{value.name}"
    return repr(value)


def shown(value: object) -> str:
    """A value in a message."""
    return clip(spelled(value), 120)


def is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def is_iterable(thing: object) -> bool:
    return type(thing) in PLAIN_COLLECTIONS or isinstance(thing, Iterable)


def action_key(action: Any) -> Hashable:
    """A value that two actions share exactly if they are the same. Here False is not 0, and True is not 1."""
    if action is None or type(action) is int:
        return action
    if isinstance(action, tuple):
        return tuple(map(action_key, action))
    if isinstance(action, set | frozenset):
        return frozenset(map(action_key, action))

    kind = type(action)
    if kind is bool or (kind.__module__ == "numpy" and kind.__name__ in ("bool", "bool_")):
        return bool, bool(action)
    return action  # type: ignore[no-any-return]


@dataclasses.dataclass(frozen=True, repr=False)
class Opaque:
    """Stands for an object of a user's class, of which a file keeps only the ``repr``."""

    text: str

    def __repr__(self) -> str:
        return self.text


def value_to_data(value: Any) -> Any:
    """A state, request, action, hint or prediction as JSON. Equal sets give equal data."""
    if value is None or type(value) is int or isinstance(value, bool | str):
        return value
    if isinstance(value, ExactReal):
        return {"irrational": str(value)}
    if isinstance(value, numbers.Rational):
        number = plain(Fraction(int(value.numerator), int(value.denominator)))
        return {"fraction": number} if isinstance(number, str) else number
    if isinstance(value, float):
        return {"float": repr(float(value))}
    if isinstance(value, tuple):
        return list(map(value_to_data, value))
    if isinstance(value, list):
        return {"list": list(map(value_to_data, value))}
    if isinstance(value, set | frozenset):
        return {"set": sorted(map(value_to_data, value), key=json.dumps)}
    if isinstance(value, dict):
        return {"dict": sorted(map(value_to_data, value.items()), key=json.dumps)}
    return {"object": spelled(value)}


def value_from_data(data: Any) -> Any:
    """The value that ``value_to_data`` wrote. Malformed data raises an error that ``reading`` reports."""
    if isinstance(data, list):
        return tuple(map(value_from_data, data))
    if not isinstance(data, dict):
        return data

    [(kind, content)] = data.items()
    if kind in ("fraction", "irrational"):
        return exact(content, f"the {kind}")
    if kind == "float":
        return float(content)
    if kind == "object":
        return Opaque(str(content))
    containers: dict[str, Any] = {"list": list, "set": frozenset, "dict": dict}
    return containers[kind](map(value_from_data, content))


def label_to_data(label: Any) -> Any:
    """A request, vertex or route as JSON. It must read back as itself, since a game is played on it again."""
    if isinstance(label, range):
        label = tuple(label)
    data = value_to_data(label)
    if value_from_data(data) != label:
        raise AdvgameError(f"cannot save {clip(repr(label))}: use numbers, strings, tuples or frozensets")
    return data


def labels_to_data(labels: Iterable[Any]) -> list[Any]:
    return [label_to_data(label) for label in labels]


def labels_from_data(data: Any) -> list[Any]:
    if not isinstance(data, list):
        raise AdvgameError(f"expected a list, not {clip(repr(data))}")
    return [value_from_data(item) for item in data]


def in_braces(members: Iterable[object]) -> str:
    return "{" + ", ".join(map(repr, members)) + "}"


compact_json = json.JSONEncoder(separators=(",", ":"), default=label_to_data, check_circular=False).encode

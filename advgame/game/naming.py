"""The name of a user's problem, which tells it from others of its class."""

from __future__ import annotations

import enum
import functools
import hashlib
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from types import CodeType, FunctionType
from typing import Any

from ..util.objects import filled_slots, signature_of
from ..util.values import order_key, spelled

# Under this name a problem keeps the arguments with which it was made, as texts by their parameters.
ARGUMENTS = "__advgame_arguments__"

_MAX_SETTING = 40  # characters
_MAX_DEPTH = 12
_SHARED_BY_CHANCE = (int, float, str, bytes, tuple, frozenset, Fraction, enum.Enum, type(None))


def name_with_settings(problem: object, unnamed: Collection[str]) -> str:
    """The class, with its arguments and its simple attributes. An attribute says what a value is now."""
    settings = dict(vars(problem).get(ARGUMENTS, {}))
    for name, value in _attributes_of(problem).items():
        is_simple = isinstance(value, int | Fraction | str) and not name.startswith("_")
        if name in settings or (is_simple and name != "initial"):
            settings[name] = _setting(value)

    listed = ", ".join(f"{name}={text}" for name, text in settings.items() if text and name not in unnamed)
    return f"{type(problem).__name__}({listed})" if listed else type(problem).__name__


def arguments_in_words(kind: Any, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> dict[str, str]:
    signature = _signature_of_constructor(kind)
    try:
        bound = signature.bind(None, *arguments, **keywords)
    except TypeError:
        return {}  # The constructor will say what is wrong, or else the problem is being unpickled.
    bound.apply_defaults()

    words: dict[str, str] = {}
    for name, value in list(bound.arguments.items())[1:]:
        parameter = signature.parameters[name]
        if parameter.kind is parameter.VAR_KEYWORD:
            words |= {key: _setting(each) for key, each in value.items()}
        elif parameter.kind is not parameter.VAR_POSITIONAL or value:
            words[name] = _setting(value)
    return words


@functools.lru_cache(maxsize=256)
def _signature_of_constructor(kind: Any) -> inspect.Signature:
    return signature_of(kind.__init__)


def _setting(value: object) -> str:
    """A short value is spelled out, and any other has a digest. None is left out, as a default would be."""
    if value is None:
        return ""
    content = _content(value, _MAX_DEPTH, {})
    if len(content) <= _MAX_SETTING:
        return content
    digest = hashlib.sha256(content.encode(errors="backslashreplace")).hexdigest()
    return f"<{getattr(value, '__name__', type(value).__name__)} {digest[:8]}>"


def _content(value: Any, depth: int, seen: dict[int, tuple[int, object]]) -> str:
    """Like ``spelled``, but a function or an object without a ``repr`` shows what it holds."""

    def listed(parts: Any) -> str:
        return ", ".join(_content(part, depth - 1, seen) for part in parts) if depth else "…"

    if id(value) in seen:  # Linked objects are shown once.
        return f"@{seen[id(value)][0]}"
    if not isinstance(value, _SHARED_BY_CHANCE):
        seen[id(value)] = len(seen), value
    return _with_parts(value, listed)


def _with_parts(value: Any, listed: Callable[[Any], str]) -> str:
    if isinstance(value, set | frozenset):
        return "{" + listed(sorted(value, key=order_key)) + "}"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{listed([key])}: {listed([each])}" for key, each in value.items()) + "}"
    if isinstance(value, list) or hasattr(type(value), "tolist"):
        return f"[{listed(value)}]" if isinstance(value, list) else listed([value.tolist()])
    if type(value) is tuple:
        return f"({listed(value)}{',' if len(value) == 1 else ''})"
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or () if "empty" not in repr(cell)]
        return f"the function {value.__name__}: {listed([value.__code__, value.__defaults__, cells])}"
    if isinstance(value, CodeType):
        return listed([value.co_code, value.co_names, value.co_consts])
    text = spelled(value)
    if " at 0x" in text:
        return f"{type(value).__name__}({listed(_attributes_of(value).items())})"
    return text


def _attributes_of(thing: object) -> dict[str, Any]:
    """Cached properties are left out, since they come and go."""
    attributes = {**getattr(thing, "__dict__", {}), **{slot.__name__: x for slot, x in filled_slots(thing)}}
    return {
        name: value
        for name, value in attributes.items()
        if not name.startswith("__")
        and not isinstance(getattr(type(thing), name, None), functools.cached_property)
    }

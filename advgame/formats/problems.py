"""Problems as text, such as ``path:6,revocable=true`` or ``paths:grid.edges``."""

from __future__ import annotations

import ast
import re
from itertools import islice
from typing import Any

import attrs

from ..errors import AdvgameError, clip, suggest
from ..game.kinds import family_of, problem_named
from ..game.loading import NEXT_KEY, Spec, import_source, parse_settings, read_value
from ..game.problem import AnyProblem, backend_of, check_any_problem
from ..real.ranges import mapped
from ..util.numbers import exact
from ..util.values import Request, spelled, value_from_data
from .graphs.graph_file import read_graph
from .graphs.listing import GraphKeys

MAX_TEXT = 100_000

_MAX_PRINTED = 10_000  # requests
_DROP_SPACES_AND_QUOTES = str.maketrans("", "", " '\"")

LISTS_OF_REQUESTS = ("prediction", "among", "sequence")  # the options that may list requests


def parts_of_problem(text: str) -> tuple[str, str, dict[str, str]]:
    """What stands before the first colon, what stands after it, and the keys that follow."""
    head, *rest = NEXT_KEY.split(text.strip(), maxsplit=1)
    kind, _, size = head.partition(":")
    settings = parse_settings(rest[0], text) if rest else {}
    return kind.strip(), size.strip(), settings


def parse_problem(text: str) -> Any:
    """The problem that ``text`` names. ``file.py:Class`` is a user's own."""
    word, argument, settings = parts_of_problem(text)
    values = {key: read_value(value) for key, value in settings.items()}

    head = f"{word}:{argument}"
    place, name = Spec(head, {}).source
    if name and place.endswith(".py"):
        try:
            return check_any_problem(getattr(import_source(place), name)(**values), head)
        except (AttributeError, TypeError) as error:
            raise AdvgameError(f"cannot create the problem {text}: {error}") from None

    family = family_of(word)
    if not argument:
        raise AdvgameError(f"write the problem as {family.form}")
    is_a_size = argument.isdecimal() and ":K" in family.form
    if is_a_size or not family.on_graphs:
        return problem_named(word, argument, values)

    known = [*family.names, *attrs.fields_dict(GraphKeys)]
    for key in settings.keys() - known:
        raise AdvgameError(f"{word} has no rule {key!r}. {suggest(key, known)}")
    rules = {key: value for key, value in values.items() if key in family.names}
    return family.make(read_graph(argument, GraphKeys.of(settings)), **rules)


def parse_requests(value: object, problem: AnyProblem, name: str) -> list[Request]:
    """Requests from text such as ``(0,2), (1,3)``, or from a scenario's list of lists."""
    try:
        return _literal_requests(value, problem, name)
    except AdvgameError:
        if printed := _printed_requests(value, problem):
            return printed
        raise


def _printed_requests(value: object, problem: Any) -> list[Request]:
    """Requests that have no literal, such as ``1/3`` or a member of an enum, are named as they print."""
    if isinstance(value, list):
        value = ",".join(map(str, value))
    if not isinstance(value, str) or len(value) > MAX_TEXT:
        return []

    requests = islice(problem.requests(), _MAX_PRINTED)
    by_print = {spelled(request).translate(_DROP_SPACES_AND_QUOTES): request for request in requests}
    text = value.translate(_DROP_SPACES_AND_QUOTES)
    for listing in (text, text[1:-1]) if text.startswith(("{", "[")) else (text,):
        items = _outer_items(listing)
        if all(item in by_print for item in items):
            return [by_print[item] for item in items]
    return []


def _outer_items(text: str) -> list[str]:
    """Split a text at the commas that stand in no brackets."""
    items = [""]
    depth = 0
    for letter in text:
        if letter in "([{":
            depth += 1
        elif letter in ")]}":
            depth -= 1

        if letter == "," and depth == 0:
            items.append("")
        else:
            items[-1] += letter
    return items


def _literal_requests(value: object, problem: AnyProblem, name: str) -> list[Request]:
    listed: Any = value
    if isinstance(value, str):
        listed = _real_list(value, name) if backend_of(problem).is_real else _literal_list(value, name)
    try:
        requests = [value_from_data(item) if isinstance(item, list) else item for item in listed]
        return list(map(backend_of(problem).normalize, requests))
    except (AdvgameError, KeyError, TypeError) as error:
        raise AdvgameError(f"in {name}: {error}") from None


def parse_prediction(value: object, problem: AnyProblem) -> Any:
    """A prediction that may be any value, from text such as ``3``, ``1/2`` or ``{(0,1)}``."""
    if isinstance(value, str):
        text = value.strip()
        if len(text) > MAX_TEXT:
            raise AdvgameError(f"prediction has more than the limit of {MAX_TEXT:,} characters")
        try:
            value = frozenset() if text == "{}" else ast.literal_eval(text)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            value = read_value(text)
        if backend_of(problem).is_real and re.search(r"\d[./]|\.\d", text) and "sqrt" not in text:
            value = _real_list(f"({text}),", "prediction")[0]
    return backend_of(problem).checked_prediction(value)


def _real_list(text: str, name: str) -> Any:
    """Like ``_literal_list``, but 0.1 and 1/3 are exact wherever they stand."""
    quoted = re.sub(r"-?\d*\.\d+|-?\d+/\d+", lambda number: repr(number[0].encode()), text)
    listed = _literal_list(quoted, name)
    return mapped(lambda atom: exact(atom.decode(), name) if isinstance(atom, bytes) else atom, listed)


def _literal_list(text: str, name: str) -> object:
    """The items of the text, which may stand in braces, in square brackets or in none."""
    if len(text) > MAX_TEXT:
        raise AdvgameError(f"{name} has more than the limit of {MAX_TEXT:,} characters")

    items = text.strip().removeprefix("{").removesuffix("}")
    try:
        listed = ast.literal_eval(f"[{items}]")
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise AdvgameError(f"{name} must list requests, as in '(0,2), (1,3)', not {clip(text)!r}") from None

    if text.lstrip().startswith("[") and len(listed) == 1 and isinstance(listed[0], list):
        return listed[0]
    return listed

"""Problems as text, such as ``path:6,revocable=true`` or ``paths:grid.edges``."""

from __future__ import annotations

import ast
from collections.abc import Callable
from itertools import islice
from typing import Any

import attrs

from ..conflict.problems.disjoint_paths import DisjointPaths
from ..conflict.problems.independent_set import IndependentSet
from ..conflict.problems.intervals import IntervalScheduling
from ..conflict.problems.matching import Matching
from ..conflict.problems.problem import Problem
from ..conflict.problems.sets import Request
from ..conflict.serialization import labels_from_data
from ..errors import AdvgameError, clip, suggest
from ..game.loading import NEXT_KEY, import_source, parse_settings, read_value
from ..game.problem import backend_of
from ..online.built_in import KINDS, built_in
from ..online.problem import OnlineProblem, check_any_problem
from ..util.numbers import whole
from ..util.values import spelled
from .graphs.listing import GraphKeys

MAX_TEXT = 100_000

_MAX_PRINTED = 10_000  # requests
_DROP_SPACES_AND_QUOTES = str.maketrans("", "", " '\"")

FORMS = {
    "path": "path:M",
    "star": "star:K",
    "paths": "paths:FILE",
    "matching": "matching:K or matching:FILE",
    "independent-set": "independent-set:FILE",
    **{kind: problem.form for kind, problem in KINDS.items()},
}
_ON_GRAPHS: dict[str, Callable[..., Problem]] = {
    "paths": DisjointPaths,
    "matching": Matching,
    "independent-set": IndependentSet,
}


def parse_problem(text: str) -> Any:
    """The problem that ``text`` names. ``file.py:Class`` is a user's own."""
    head, *rest = NEXT_KEY.split(text.strip(), maxsplit=1)
    settings = parse_settings(rest[0], text) if rest else {}

    place, _, name = head.rpartition(":")
    if place.endswith(".py"):
        arguments = {key: read_value(value) for key, value in settings.items()}
        try:
            return check_any_problem(getattr(import_source(place), name)(**arguments), head)
        except (AttributeError, TypeError) as error:
            raise AdvgameError(f"cannot create the problem {text}: {error}") from None

    kind, _, argument = (part.strip() for part in head.partition(":"))
    if kind not in FORMS:
        raise AdvgameError(f"unknown problem {clip(kind)!r}. {suggest(kind, FORMS)}")
    if not argument:
        raise AdvgameError(f"write the problem as {FORMS[kind]}")
    if kind in KINDS:
        return built_in(kind, argument, {key: read_value(value) for key, value in settings.items()})
    return _built_in(kind, argument, settings)


def _built_in(kind: str, argument: str, settings: dict[str, str]) -> Problem:
    is_complete_graph = kind == "matching" and argument.isdecimal()
    is_on_file = kind in _ON_GRAPHS and not is_complete_graph
    rule_names = ["revocable", "order", "weight"] if kind == "path" else ["revocable"]
    known = [*rule_names, *attrs.fields_dict(GraphKeys)] if is_on_file else rule_names
    for key in settings:
        if key not in known:
            raise AdvgameError(f"{kind} has no rule {key!r}. {suggest(key, known)}")

    rules: dict[str, Any] = {key: read_value(value) for key, value in settings.items() if key in rule_names}
    if is_on_file:
        from .graphs.graph_file import read_graph

        return _ON_GRAPHS[kind](read_graph(argument, GraphKeys.of(settings)), **rules)
    if is_complete_graph:
        return Matching.complete(whole(argument, "K in matching:K"), **rules)
    if kind == "star":
        return DisjointPaths.star(whole(argument, "K in star:K"), **rules)
    return IntervalScheduling(whole(argument, "M in path:M", 1), **rules)


def parse_requests(value: object, problem: Problem | OnlineProblem, name: str) -> list[Request]:
    """Requests from text such as ``(0,2), (1,3)``, or from a scenario's list of lists."""
    try:
        return _literal_requests(value, problem, name)
    except AdvgameError:
        if isinstance(problem, OnlineProblem) and (printed := _printed_requests(value, problem)):
            return printed
        raise


def _printed_requests(value: object, problem: OnlineProblem) -> list[Request]:
    """Requests that have no literal, such as ``1/3`` or a member of an enum, are named as they print."""
    if isinstance(value, list):
        value = ",".join(map(str, value))
    if not isinstance(value, str) or len(value) > MAX_TEXT:
        return []

    requests = islice(backend_of(problem).requests, _MAX_PRINTED)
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


def _literal_requests(value: object, problem: Problem | OnlineProblem, name: str) -> list[Request]:
    listed = _literal_list(value, name) if isinstance(value, str) else value
    try:
        if isinstance(problem, OnlineProblem):
            return list(map(backend_of(problem).normalize, listed))  # type: ignore[call-overload]
        return [problem.normalize(request) for request in labels_from_data(listed)]
    except (AdvgameError, KeyError, TypeError) as error:
        raise AdvgameError(f"in {name}: {error}") from None


def parse_prediction(value: object, problem: OnlineProblem) -> Any:
    """The up-front prediction of a general problem, from text such as ``3``, ``1/2`` or ``{(0,1)}``."""
    if isinstance(value, str):
        text = value.strip()
        if len(text) > MAX_TEXT:
            raise AdvgameError(f"prediction has more than the limit of {MAX_TEXT:,} characters")
        try:
            value = frozenset() if text == "{}" else ast.literal_eval(text)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            value = read_value(text)
    return backend_of(problem).checked_prediction(value)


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

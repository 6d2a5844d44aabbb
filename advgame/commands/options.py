"""Options, which a command line and a scenario spell alike, and the arguments that they become."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ..conflict.problems.intervals import IntervalScheduling
from ..errors import AdvgameError
from ..formats.problems import LISTS_OF_REQUESTS, parse_prediction, parse_problem, parse_requests
from ..game.problem import AnyProblem, backend_of
from ..util.limits import Progress

Result = TypeVar("Result")

# An option has the name of its parameter, but for these.
_RENAMED = {"problem": "on", "algorithms": "algorithm", "adversaries": "adversary"}
_ONLY_IN_PYTHON = ("progress", "observers")


def options_of(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """The parameters of a function that text can set, by the names of their options."""
    return {
        _RENAMED.get(name, name): parameter
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in _ONLY_IN_PYTHON and parameter.kind is not parameter.VAR_KEYWORD
    }


def arguments_for(function: Callable[..., object], options: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments that the options give to a function, with the problem and requests read."""
    arguments = {}
    for key, parameter in options_of(function).items():
        value = options.get(key)
        if value is not None and value != ():  # The parser gives () for a list option that is left out.
            arguments[parameter.name] = value

    if "problem" in arguments:
        any_length = arguments["problem"].strip() == "path" and "intervals" in arguments
        arguments["problem"] = IntervalScheduling if any_length else parse_problem(arguments["problem"])

    for name in LISTS_OF_REQUESTS:
        if name in arguments:
            arguments[name] = _read_requests(name, arguments[name], arguments.get("problem"))
    return arguments


def _read_requests(name: str, value: object, problem: Any) -> object:
    takes_any_value = isinstance(problem, AnyProblem) and not backend_of(problem).predicts_requests
    if name == "prediction" and takes_any_value and value not in ("all", "perfect"):
        return parse_prediction(value, problem)
    if name == "prediction" and str(value).isalpha():
        return value  # It is a word such as "perfect", which the function will judge.
    if problem is None or problem is IntervalScheduling:
        raise AdvgameError(f"{name} lists requests, so it needs a problem, such as on = path:4")
    return parse_requests(value, problem, name)


def progress_for(function: Callable[..., object], progress: Progress | None) -> dict[str, Any]:
    """The keyword argument ``progress``, if the function reports any."""
    if "progress" in inspect.signature(function).parameters:
        return {"progress": progress}
    return {}


def call(
    function: Callable[..., Result], options: Mapping[str, Any], progress: Progress | None = None
) -> Result:
    """Call a function with those of the options that it names."""
    return function(**arguments_for(function, options), **progress_for(function, progress))

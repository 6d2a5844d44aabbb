"""Writes the lines of Python that play a counterexample again."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..game.instance import Instance
from ..game.players import Algorithm, label_of, parameters_of
from ..game.problem import backend_of
from ..util.numbers import Number
from ..workers.imports import USER_MODULE

_BUILT_IN_ALGORITHMS = "advgame.algorithms"


class Expression(NamedTuple):
    """Python code for a value, with the import statements that it needs."""

    code: str
    imports: tuple[str, ...] = ()


def expression_of(algorithm: Algorithm) -> Expression:
    """Write the algorithm's name if it was given by one, and else a call of its class."""
    label = label_of(algorithm)
    if label:
        return Expression(repr(label))

    kind = type(algorithm)
    imports: list[str] = []
    arguments = []
    for name, parameter in parameters_of(kind).items():  # type: ignore[arg-type]
        value = getattr(algorithm, name, parameter.default)
        if name not in vars(algorithm) and value is getattr(kind, name, None):
            continue  # The class itself supplies this value.
        if isinstance(value, Algorithm):
            inner = expression_of(value)
            imports += inner.imports
            arguments.append(f"{name}={inner.code}")
        elif value is not parameter.default:
            arguments.append(f"{name}={value!r}")

    module = kind.__module__
    if module.startswith(f"{_BUILT_IN_ALGORITHMS}."):
        module = _BUILT_IN_ALGORITHMS
    is_importable = module != "__main__" and not module.startswith(USER_MODULE)
    if is_importable and kind.__qualname__ == kind.__name__:
        imports.append(f"from {module} import {kind.__name__}")
    return Expression(f"{kind.__name__}({', '.join(arguments)})", tuple(imports))


def script(
    algorithm: Expression,
    instance: Instance,
    *,
    error: str,
    scores: tuple[Number, Number, Number] | None,
    is_one_game: bool,
) -> str:
    """Write a script that plays the instance and asserts its ``scores``. Without scores, playing raises."""
    backend = backend_of(instance.problem)
    prediction = list(instance.prediction) if backend.predicts_requests else instance.prediction
    given = [f"prediction = {prediction!r}", f"requests = {list(instance.requests)!r}"]

    function = "play" if is_one_game else "expect"
    names = ["Instance", function]
    problem = "problem"  # The reader must supply a problem of their own.
    if backend.is_builtin:
        problem = repr(instance.problem)
        names.append(re.split(r"[.(]", problem)[0])

    arguments = [algorithm.code, f"Instance({problem}, prediction, requests)"]
    if error.startswith("custom:"):
        arguments.append(f"error={error.removeprefix('custom:')}")
    elif error != "eta":
        arguments.append(f"error={error!r}")

    check = "# The line above raises."
    if scores is not None:
        check = f"assert (result.alg, result.opt, result.eta) == {scores!r}"

    lines = []
    if "Fraction(" in "".join([algorithm.code, check, *given]):
        lines.append("from fractions import Fraction")
    if "networkx." in problem:
        lines.append("import networkx")
    lines += [
        f"from advgame import {', '.join(sorted(names))}",
        *algorithm.imports,
        *given,
        f"result = {function}({', '.join(arguments)})",
        check,
    ]
    return "\n".join(lines) + "\n"

"""The tables that a scenario can have. Their keys are read from the signatures of their functions."""

from __future__ import annotations

import enum
import inspect
import re
from collections.abc import Callable, Mapping

import attrs

from ..experiments.sweeps.run import sweep
from ..experiments.tournaments.run import tournament
from .checks import CHECKS
from .expectations import IN_THE_LIMIT
from .options import options_of
from .traces import READING_OPTIONS


class Value(enum.Enum):
    """What a key takes, in the words of an error message."""

    TEXT = "text"
    WHOLE = "a whole number"
    NUMBER = "a number"
    NUMBERS = "a number, or for a range a list of numbers"
    FLAG = "true or false"
    TEXTS = "text or a list of texts"
    REQUESTS = "text or a list"
    PREDICTION = "text, a list or a whole number"

    def admits(self, value: object) -> bool:
        if self is Value.TEXTS and isinstance(value, list):
            return bool(value) and all(isinstance(item, str) for item in value)
        return type(value) in _TYPES[self]


_TYPES: dict[Value, tuple[type, ...]] = {
    Value.TEXT: (str,),
    Value.WHOLE: (int,),
    Value.NUMBER: (int, float, str),
    Value.NUMBERS: (int, float, str, list),
    Value.FLAG: (bool,),
    Value.TEXTS: (str,),
    Value.REQUESTS: (str, list),
    Value.PREDICTION: (str, list, int),
}

# The first pattern that an annotation contains says what its key takes. Any other key takes text.
_BY_ANNOTATION = {
    r"\bPredictionLike \| Any\b": Value.PREDICTION,
    r"\b(Request|PredictionLike)\b": Value.REQUESTS,
    r"\bPlayers\b|\b(Iterable|Sequence)\[": Value.TEXTS,
    r"\b(float|Number)\b": Value.NUMBER,
    r"\bbool\b": Value.FLAG,
    r"\bint\b": Value.WHOLE,
}


def _value_of(parameter: inspect.Parameter) -> Value:
    for pattern, value in _BY_ANNOTATION.items():
        if re.search(pattern, str(parameter.annotation)):
            return value
    return Value.TEXT


@attrs.frozen
class TableForm:
    """All the ``keys`` of one kind of table, and those that it must have."""

    keys: Mapping[str, Value]
    required: tuple[str, ...]


def _form(
    function: Callable[..., object], extra: Mapping[str, Value], needs: tuple[str, ...] = ()
) -> TableForm:
    """The keys of a function and some ``extra`` ones, of which a table ``needs`` a few."""
    parameters = options_of(function)
    keys = {key: _value_of(parameter) for key, parameter in parameters.items()}
    required = [key for key, parameter in parameters.items() if parameter.default is parameter.empty]
    return TableForm({**keys, **extra}, (*required, *needs))


def _texts(*keys: str) -> dict[str, Value]:
    return dict.fromkeys(keys, Value.TEXT)


_CHECK = _texts("name", "expect")
_RATIO = {"ratio": Value.NUMBER}
_RATIOS = {"ratio": Value.NUMBERS}
_IN_THE_LIMIT = dict.fromkeys(IN_THE_LIMIT, Value.NUMBER)
_CURVE = {"curve": Value.REQUESTS}
_PICTURE = _texts("draw", "title", "size")
_TREES = _texts("dot", "tikz") | {"width": Value.NUMBER}

FORMS: dict[str, TableForm] = {
    "tournament": _form(tournament, {}),
    "verify": _form(CHECKS["verify"], _CHECK | _PICTURE | _texts("save", "smtlib", "out")),
    "prove": _form(CHECKS["prove"], _CHECK | _PICTURE | _texts("save", "smtlib", "out")),
    "forces": _form(CHECKS["forces"], _CHECK | _TREES | _texts("save")),
    # Such a table has either a claim or the best ratio.
    "solve": attrs.evolve(
        _form(CHECKS["solve"], _CHECK | _RATIO | _IN_THE_LIMIT | _TREES | _texts("save")), required=("on",)
    ),
    "worst": _form(CHECKS["worst"], _CHECK | _RATIOS | _IN_THE_LIMIT | _PICTURE | _texts("out")),
    "measure": _form(CHECKS["measure"], _CHECK),
    "check-opt": _form(CHECKS["check-opt"], _CHECK),
    "frontier": _form(
        CHECKS["frontier"], _CHECK | _RATIO | _CURVE | _PICTURE | _texts("out"), needs=("ratio",)
    ),
    "sweep": _form(sweep, _texts("name", *READING_OPTIONS)),
}

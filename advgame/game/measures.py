"""Error measures. Each is a function ``(problem, prediction, requests)`` of two sets of requests.

The false positives FP are predicted but do not arrive. The false negatives FN arrive unpredicted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from ..errors import AdvgameError, blame, clip, suggest
from ..util.numbers import Number, exact, quotient
from ..util.objects import signature_of
from ..util.values import Request
from .problem import backend_of

Measure: TypeAlias = Callable[[Any, Any, Any], Any]
MeasureLike: TypeAlias = Measure | str | None


def _errors(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> Any:
    """FP ∪ FN."""
    backend = backend_of(problem)
    predicted, arrived = backend.checked_set(prediction), backend.checked_set(requests)
    return backend.mispredicted(predicted, arrived)


def eta(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> int:
    """η, the paper's measure: OPT of the false positives and the false negatives together.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> eta(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    1
    """
    return int(backend_of(problem).opt(_errors(problem, prediction, requests)))


def gamma(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> Number | None:
    """γ = η / OPT, or None where OPT is 0. A game derives its own γ from whichever measure it uses.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> gamma(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    Fraction(1, 2)
    """
    backend = backend_of(problem)
    arrived = backend.checked_set(requests)
    return quotient(eta(problem, prediction, arrived), backend.opt(arrived))


def hamming(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> int:
    """The number of false positives and false negatives.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> hamming(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    2
    """
    return len(_errors(problem, prediction, requests))


def false_positives(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> int:
    """The number of predicted requests that do not arrive.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> false_positives(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    1
    """
    backend = backend_of(problem)
    return len(backend.checked_set(prediction) - backend.checked_set(requests))


def false_negatives(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> int:
    """The number of requests that arrive unpredicted.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> false_negatives(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    1
    """
    return false_positives(problem, requests, prediction)


def optimum_hamming(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> int:
    """The Hamming distance between ``problem.optimum`` of the prediction and that of the input.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> optimum_hamming(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    1
    """
    backend = backend_of(problem)
    predicted = backend.checked_set(prediction)
    arrived = backend.checked_set(requests)
    return hamming(problem, backend.optimum(predicted), backend.optimum(arrived))


def jaccard(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> Number:
    """The Hamming distance as a share of the requests that are predicted or arrive, and 0 if there are none.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> jaccard(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    Fraction(2, 3)
    """
    backend = backend_of(problem)
    predicted = backend.checked_set(prediction)
    arrived = backend.checked_set(requests)
    return quotient(hamming(problem, predicted, arrived), len(predicted | arrived)) or 0


def normalized_hamming(problem: Any, prediction: Iterable[Request], requests: Iterable[Request]) -> Number:
    """The Hamming distance as a share of all possible requests.

    Args:
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> normalized_hamming(IntervalScheduling(3), [(0, 1), (0, 3)], [(0, 1), (1, 2)])
    Fraction(1, 3)
    """
    return quotient(hamming(problem, prediction, requests), backend_of(problem).count()) or 0


MEASURES: dict[str, Measure] = {
    "eta": eta,
    "hamming": hamming,
    "false-positives": false_positives,
    "false-negatives": false_negatives,
    "optimum-hamming": optimum_hamming,
    "jaccard": jaccard,
    "normalized-hamming": normalized_hamming,
}

# On disjoint copies, each of these is the sum of its values on the copies.
ADDITIVE_MEASURES: tuple[Measure, ...] = (eta, hamming, false_positives, false_negatives)


def as_measure(error: MeasureLike) -> Measure:
    """The function behind an ``error=`` argument.

    Args:
        error: A name in ``MEASURES``, a function ``(problem, prediction, requests)``, or None for η.

    >>> as_measure("false-positives") is false_positives
    True
    """
    if error is None or error is eta:
        return eta

    if isinstance(error, str):
        name = error.lower().replace("_", "-")
        if name not in MEASURES:
            raise AdvgameError(f"unknown error measure {clip(repr(error))}. {suggest(name, MEASURES)}")
        return MEASURES[name]

    try:
        signature_of(error).bind(None, None, None)
    except (TypeError, ValueError):
        raise AdvgameError(
            "an error measure is a name or a function (problem, prediction, requests), "
            f"not {clip(repr(error))}"
        ) from None
    return error


def measure_name(measure: Measure) -> str:
    """The name of a built-in measure, or ``custom:`` and the name of a user's.

    Args:
        measure: The function.

    >>> measure_name(optimum_hamming)
    'optimum-hamming'
    """
    for name, known in MEASURES.items():
        if known is measure:
            return name
    return "custom:" + getattr(measure, "__name__", type(measure).__name__)


def apply_measure(measure: Measure, problem: Any, prediction: Any, requests: Any) -> Number:
    """Call a measure that may be a user's, and check that it returns an exact number of at least 0.

    Args:
        measure: The function.
        problem: The problem.
        prediction: The predicted requests.
        requests: The requests that arrive.

    >>> from advgame import IntervalScheduling
    >>> apply_measure(lambda *sets: 0.5, IntervalScheduling(3), set(), set())
    Fraction(1, 2)
    """
    try:
        value = measure(problem, prediction, requests)
    except AdvgameError:
        raise
    except Exception as error:
        raise blame(f"the error measure {measure_name(measure)}", error) from error

    if type(value) is int and value >= 0:
        return value
    return exact(value, f"the error measure {measure_name(measure)} on the input {requests!r}", 0)

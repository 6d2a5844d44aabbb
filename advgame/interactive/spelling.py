"""What a typed line can mean. People leave out brackets, commas and quotation marks."""

from __future__ import annotations

import ast
import contextlib
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product
from typing import Any

from ..errors import AdvgameError, IllegalMove
from ..game.loading import read_value
from ..game.problem import backend_of
from ..util.values import spelled

_WORD = re.compile(r"""[^\s,;()\[\]{}'"]+""")
_MAX_WORDS_TO_MIX = 4
_MAX_COMPARED = 10_000


def readings_of(line: str) -> Iterator[Any]:
    """Yield the values that a line can stand for, the likeliest first. There is at least one."""
    with contextlib.suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        yield ast.literal_eval(line)
    if "sqrt" in line:
        yield read_value(line)
    for words in _words_of(line):
        yield from _grouped(words)
    yield line


def _words_of(line: str) -> Iterator[Sequence[Any]]:
    """The words of a line. Each may be a number, or a label that only looks like one."""
    words = _WORD.findall(re.sub(r"(?<=\d)(-|–|\.\.)(?=\d)", " ", line))
    if len(words) <= _MAX_WORDS_TO_MIX:
        yield from product(*[(read_value(word), word) for word in words])
    else:
        yield [read_value(word) for word in words]
        yield words


def _grouped(words: Sequence[Any]) -> Iterator[Any]:
    if len(words) == 1:
        yield words[0]
    yield tuple(words)
    yield frozenset(words)


def read_request(line: str, problem: Any, sent: Sequence[Any]) -> Any:
    """The request that a line names, with any hint. The referee must allow it after those ``sent``."""
    has_hints = backend_of(problem).hints is not None
    objections = []
    readings = _readings_with_hint(line) if has_hints else readings_of(line)
    for reading in chain(readings, _printed_as(line, problem)):
        try:
            (request,) = backend_of(problem).checked_requests([reading], "human")
        except IllegalMove as objection:
            objections.append(objection.reason)
        else:
            return _allowed_after(request, problem, sent)
    raise AdvgameError(f"That is no request: {objections[0]}.")


def _printed_as(line: str, problem: Any) -> Iterator[Any]:
    """An object of the user's, such as a member of an enum, can be typed only as it is printed."""
    for arrival in islice(backend_of(problem).arrivals(), _MAX_COMPARED):
        if _WORD.findall(spelled(arrival)) == _WORD.findall(line):
            yield arrival


def _readings_with_hint(line: str) -> Iterator[Any]:
    """The last word is the hint, unless brackets say otherwise."""
    for words in _words_of(line):
        if len(words) > 1:
            for request in _grouped(words[:-1]):
                yield request, words[-1]
    yield from readings_of(line)


def _allowed_after(request: Any, problem: Any, sent: Sequence[Any]) -> Any:
    try:
        *_, last = backend_of(problem).checked_requests([*sent, request], "human")
    except IllegalMove as objection:
        raise AdvgameError(f"The adversary may not do that: {objection.reason}.") from None
    return last

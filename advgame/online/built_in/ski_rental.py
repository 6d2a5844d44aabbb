"""Ski rental, with a predicted number of days."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import attrs

from ...util.numbers import whole
from ..backend import OnlineBackend
from .base import Move, NamedBackend, NamedProblem, within


@attrs.frozen(slots=False, repr=False)
class SkiRental(NamedProblem):
    """Rent for 1 a day, or buy for B. The prediction is a number of days.

    The action True buys. Checks try the predictions from 1 to 3B, and the error is their distance from the
    number of days.
    """

    kind = "ski-rental"
    form = "ski-rental:B"
    initial = "renting"

    b: int = attrs.field(metadata=within("B in ski-rental:B", 1, 10**9))

    def requests(self) -> Iterable[str]:
        return ["day"]

    def moves(self, state: str, request: str) -> Iterator[Move]:
        if state == "bought":
            yield False, "bought", 0
        else:
            yield False, "renting", 1
            yield True, "bought", self.b

    def predictions(self) -> Iterable[int]:
        return range(1, 3 * self.b + 1)

    def error(self, prediction: int, requests: Sequence[str]) -> int:
        return abs(prediction - len(requests))

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _SkiBackend(self)


class _SkiBackend(NamedBackend):
    def checked_prediction(self, given: Any) -> int:
        return 0 if given is None else whole(given, "the predicted number of days", 0)

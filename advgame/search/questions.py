"""What a user can ask of a search, whatever the kind of problem."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple


class Narrowing(NamedTuple):
    """The options that narrow a scope, as the user gave them. Each kind of problem checks them."""

    prediction: Any = None
    max_requests: int | None = None
    max_predicted: int | None = None
    among: Iterable[Any] | None = None


class Approach(NamedTuple):
    """The options of ``verify`` that choose its method."""

    method: str = "auto"
    intervals: int | None = None
    seed: int = 0
    tries: int = 0
    start_from: Any = ()

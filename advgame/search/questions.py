"""What a user can ask of a search, whatever the kind of problem."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterable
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


def search_for(problem: Any, name: str) -> Callable[..., Any]:
    """The search that answers a question on problems of this kind."""

    from ..online.problem import OnlineProblem

    places = {
        "verify": "conflict.check.verdicts:verify",
        "worst_case": "conflict.check.verdicts:worst_case",
        "solver": "conflict.solver.verdicts:ConflictSolver",
    }
    if isinstance(problem, OnlineProblem):
        places = {
            "verify": "online.check.verdicts:verify",
            "worst_case": "online.check.verdicts:worst_case",
            "solver": "online.solver.verdicts:OnlineSolver",
        }
    search: Callable[..., Any] = pkgutil.resolve_name(f"advgame.{places[name]}")
    return search

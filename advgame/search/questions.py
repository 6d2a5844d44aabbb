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

    from ..problems.general.problem import OnlineProblem

    places = {
        "verify": "check.conflict_verdicts:verify",
        "worst_case": "check.conflict_verdicts:worst_case",
        "solver": "solver.verdicts:ConflictSolver",
    }
    if isinstance(problem, OnlineProblem):
        places = {
            "verify": "check.sequences.verdicts:verify",
            "worst_case": "check.sequences.verdicts:worst_case",
            "solver": "solver.general.verdicts:OnlineSolver",
        }
    search: Callable[..., Any] = pkgutil.resolve_name(f"advgame.{places[name]}")
    return search

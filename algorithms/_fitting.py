"""Which online problems an algorithm plays. A user's own fits if it is set up like the built-in one."""

from types import NoneType
from typing import Any

from advgame import NotApplicable, OnlineProblem


def require(problem: Any, name: str, *, goal: str, size: str, state: type) -> Any:
    """The problem, if it has this goal, an attribute called ``size``, and states of this type."""
    is_online = isinstance(problem, OnlineProblem)
    if not (
        is_online and problem.goal == goal and hasattr(problem, size) and isinstance(problem.initial, state)
    ):
        raise NotApplicable(f"it plays {name} only, not {problem}")
    return problem


def ski_rental(problem: Any) -> Any:
    return require(problem, "ski rental", goal="min", size="b", state=str)


def paging(problem: Any) -> Any:
    return require(problem, "paging", goal="min", size="k", state=frozenset)


def machines(problem: Any) -> Any:
    return require(problem, "intervals on machines", goal="max", size="k", state=tuple)


def bipartite(problem: Any) -> Any:
    return require(problem, "bipartite matching", goal="max", size="n", state=frozenset)


def makespan(problem: Any) -> Any:
    return require(problem, "makespan", goal="min", size="machines", state=tuple)


def bin_packing(problem: Any) -> Any:
    return require(problem, "bin packing", goal="min", size="capacity", state=tuple)


def one_max(problem: Any) -> Any:
    return require(problem, "one-max search", goal="max", size="theta", state=str)


def continuous_ski(problem: Any) -> Any:
    return require(problem, "continuous ski rental", goal="min", size="b", state=NoneType)


def weighted_intervals(problem: Any) -> Any:
    return require(problem, "weighted intervals", goal="max", size="predicted", state=tuple)

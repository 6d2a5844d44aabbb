"""What an adversary can see of the algorithm: what it holds, and what it plans."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, TypeAlias

from ..conflict.problems.sets import Routed, Solution, SortedView, members_of, problem_of
from ..errors import AdvgameError
from ..online.game import OnlineSeat
from .coins import Coins
from .players import Algorithm, AlgorithmSeat, seat_of
from .problem import backend_of, conflict_only

DeclaredPlan: TypeAlias = Solution | tuple[Any, ...] | None


class Lookout:
    """The adversary's seat. It notes in ``adaptivity`` what the adversary has looked at."""

    def __init__(self, coins: Coins) -> None:
        self.coins = coins
        self.adaptivity = "oblivious"
        self.opponent: AlgorithmSeat | OnlineSeat | None = None
        self.find_plan: Callable[[], Solution] | None = None
        self._plan: Solution | None = None

    @property
    def accepted(self) -> Routed:
        if self.opponent is None:
            raise AdvgameError("an adversary can look at self.accepted in attack(), not in start()")
        if self.adaptivity == "oblivious":
            self.adaptivity = "adaptive"
        return self.opponent.accepted

    @property
    def state(self) -> Any:
        if not isinstance(self.opponent, OnlineSeat):
            raise AttributeError("state")
        self.adaptivity = "adaptive"
        return self.opponent.state

    @property
    def last_action(self) -> Any:
        assert isinstance(self.opponent, OnlineSeat)
        self.adaptivity = "adaptive"
        return self.opponent.actions[-1]

    @property
    def plan(self) -> Solution:
        if isinstance(self.opponent, OnlineSeat):
            raise conflict_only("self.plan", self.opponent.problem)
        if self.find_plan is None:
            raise AdvgameError("an adversary can look at self.plan in attack(), not in start()")
        self.adaptivity = "plan-aware"
        if self._plan is None:
            self._plan = self.find_plan()
        return self._plan


def declared_plan(algorithm: Algorithm) -> DeclaredPlan:
    """A copy of a started algorithm's attribute ``plan``, or else of that of an algorithm that it spawned."""
    plan = getattr(algorithm, "plan", None)
    if isinstance(plan, Solution):
        return plan
    if isinstance(plan, Routed):
        return Solution(problem_of(plan), dict(members_of(plan)))
    if isinstance(plan, Collection):
        return tuple(plan)

    for inner in vars(algorithm).values():
        if isinstance(inner, Algorithm) and inner is not algorithm and seat_of(inner) is seat_of(algorithm):
            return declared_plan(inner)
    return None


def optimal_plan(declared: DeclaredPlan, prediction: SortedView) -> Solution:
    """The declared plan if it is an optimal solution of the prediction, and else the problem's own."""
    problem = problem_of(prediction)
    backend = backend_of(problem)

    if declared is not None and prediction.issuperset(declared):
        if isinstance(declared, Solution) and problem_of(declared) is problem:
            plan = declared
        else:
            plan = backend.optimum(backend.checked_set(declared))

        is_feasible = len(plan) == len(declared)
        if is_feasible and backend.value(plan) == backend.opt(prediction):
            return plan

    fallback: Solution = backend.optimum(prediction)
    return fallback

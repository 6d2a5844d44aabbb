"""What an adversary can see of the algorithm: what it holds, its state, and what it plans."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..errors import AdvgameError
from .coins import Coins


class Lookout:
    """The adversary's seat. It notes in ``adaptivity`` what the adversary has looked at."""

    def __init__(self, coins: Coins) -> None:
        self.coins = coins
        self.adaptivity = "oblivious"
        self.opponent: Any = None  # the algorithm's seat
        self.find_plan: Callable[[], Any] | None = None
        self._plan: Any = None

    def _look_at(self, name: str) -> Any:
        seen = getattr(self.opponent, name)
        if self.adaptivity == "oblivious":
            self.adaptivity = "adaptive"
        return seen

    @property
    def accepted(self) -> Any:
        if self.opponent is None:
            raise AdvgameError("an adversary can look at self.accepted in attack(), not in start()")
        return self._look_at("accepted")

    @property
    def state(self) -> Any:
        return self._look_at("state")

    @property
    def last_action(self) -> Any:
        return self._look_at("actions")[-1]

    @property
    def plan(self) -> Any:
        if self.find_plan is None:
            raise AdvgameError("an adversary can look at self.plan in attack(), not in start()")
        if self._plan is None:
            self._plan = self.find_plan()
        self.adaptivity = "plan-aware"
        return self._plan

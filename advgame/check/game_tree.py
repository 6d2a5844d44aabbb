"""Every way for a game against an adversary to go: its coins, the algorithm's plan, and each decision.

The adversary's state is never copied. Each leaf of the tree is a whole game, played from the start.
"""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from ..conflict.game import ConflictSeat, decision_words
from ..conflict.problems.position import Accept
from ..conflict.problems.sets import Solution, SortedView, entries_of, members_of, problem_of
from ..errors import LimitReached
from ..game.coins import Script, ScriptedCoins
from ..game.engine import Match
from ..game.measures import Measure
from ..game.players import Adversary, Algorithm, seat_of
from ..game.problem import backend_of
from ..game.record import Game
from ..game.table import GameTable
from ..util.values import Request, spelled

T = TypeVar("T")

MAX_LEAVES = 50_000
MAX_STEPS = 3_000_000  # This counts the steps of all leaves together, which are kept in memory.
MAX_OPTIONS = 5000
MAX_PREDICTED = 400


def too_large() -> LimitReached:
    return LimitReached(
        f"the case tree has more than {MAX_LEAVES:,} leaves or {MAX_STEPS:,} steps, too many to walk. "
        "Check fewer copies, or a smaller problem"
    )


class GameTreeWalker(Script):
    """Makes the choices of one game after another, and keeps those of the last one in ``steps``.

    With ``chance`` the choices are random, and not taken in order. After the time ``patience``, a game is
    given up as soon as it shows that the tree is too large.
    """

    def __init__(
        self,
        adversary: Adversary,
        measure: Measure,
        *,
        trusting: bool,
        chance: random.Random | None = None,
        patience: float = math.inf,
    ) -> None:
        super().__init__()
        self.trusting = trusting
        self.steps: list[tuple[str, str]] = []
        self.widths: list[int] = []  # The number of options at each choice of the last game.
        self._chance = chance
        self._patience = patience
        self._match = _EveryPlan(self, adversary, measure)
        self._plans: dict[object, Sequence[Solution]] = {}
        self._plan: Solution | None = None
        self._least_leaves = 1
        self._least_steps = 0

    def __deepcopy__(self, memo: object) -> GameTreeWalker:
        return self

    @property
    def is_too_large(self) -> bool:
        """Whether the last game alone proves that the tree is beyond the limits."""
        return self._least_leaves > MAX_LEAVES or self._least_steps > MAX_STEPS

    def play(self) -> Game:
        self.steps = []
        self.widths = []
        self._plan = None
        self._least_leaves = 1
        self._least_steps = 0
        if self._chance is not None:
            self.probability = 1

        game = self._match.run(ScriptedCoins(self), ScriptedCoins(self))
        if self.trouble is not None:  # The adversary has swallowed it.
            raise self.trouble
        return game

    def _take(self, count: int) -> int:
        # Each option that is not taken leads to another leaf, which has at least the steps so far.
        self.widths.append(count)
        self._least_leaves += count - 1
        self._least_steps += (count - 1) * len(self.steps)
        if self.is_too_large and time.monotonic() > self._patience:
            raise self.fail(too_large())

        if self._chance is not None:
            return self._chance.randrange(count)
        return super().choose(count)

    def choose(self, count: int) -> int:
        """Choose how the adversary's coins fall."""
        taken = self._take(count)
        self.steps.append(("coins", f"outcome {taken + 1} of {count}"))
        return taken

    def pick(self, question: str, options: Sequence[T], words: Callable[[T], str]) -> T:
        """Choose for the algorithm."""
        if len(options) > MAX_OPTIONS:
            raise self.fail(LimitReached(f"there are more than {MAX_OPTIONS:,} options for {question}"))
        option = options[0]
        if len(options) > 1:
            option = options[self._take(len(options))]
        self.steps.append((question, words(option)))
        return option

    def pick_plan(self, prediction: SortedView) -> Solution:
        """Choose the algorithm's plan, when it first matters in a game."""
        if self._plan is None:
            problem = problem_of(prediction)
            key = backend_of(problem).identity(), tuple(prediction)
            if key not in self._plans:
                self._plans[key] = list(islice(optimal_plans(prediction), MAX_OPTIONS + 1))
            chosen = self.pick("plan", self._plans[key], _plan_words)
            # The list may come from an earlier game, which had its own copy of the problem.
            self._plan = Solution(problem, dict(entries_of(chosen)))
        return self._plan


def _plan_words(plan: Solution) -> str:
    words = []
    for request, route in entries_of(plan):
        words.append(repr(request) if route is None else f"{request!r} via {route}")
    return "{" + ", ".join(words) + "}"


def optimal_plans(prediction: SortedView) -> Iterator[Solution]:
    """Yield every optimal solution of the prediction, with every choice of routes."""
    problem = problem_of(prediction)
    backend = backend_of(problem)
    requests = list(prediction)
    if len(requests) > MAX_PREDICTED:
        raise LimitReached(
            f"the prediction has more than {MAX_PREDICTED} requests, too many to list its optimal plans"
        )
    plan = backend.start_position()

    def opt(candidates: Sequence[Request]) -> int:
        return int(backend.opt(backend.checked_set(candidates)))

    def extensions(first: int, missing: int) -> Iterator[Solution]:
        """Add the profit ``missing`` to the plan, with requests from the number ``first`` on."""
        if missing == 0:
            yield plan.solution()
            return
        for number in range(first, len(requests)):
            request = requests[number]
            if not plan.fits(request):
                continue
            # This bound only falls as the loop goes on, so no later request can do better.
            if opt([later for later in requests[number:] if plan.fits(later)]) < missing:
                return
            for route in list(plan.free_routes(request)):
                plan.take(request, route)
                yield from extensions(number + 1, missing - backend.profit(request))
                plan.drop(request)

    return extensions(0, opt(requests))


class _Anyone(Algorithm):
    """Stands for every algorithm: the walker decides for it."""

    def __init__(self, walker: GameTreeWalker) -> None:
        self.walker = walker

    def decide(self, request: Request) -> Any:
        seat = seat_of(self)
        if not isinstance(seat, ConflictSeat):
            question = spelled(request)
            if seat.position.backend.hints is not None:
                question += f" with the hint {spelled(seat.prediction)}"
            return self.walker.pick(question, list(seat.position.legal_actions(request)), spelled)

        # One option over the limit is enough for pick() to refuse, so none is dropped in silence.
        options: list[Accept | None] = [*islice(seat.position.acceptances(request), MAX_OPTIONS), None]
        forced = len(options) == 1
        if self.walker.trusting:
            plan = self.walker.pick_plan(seat.prediction)
            options = [Accept(route=members_of(plan)[request]) if request in plan else None]

        answer = self.walker.pick(
            repr(request), options, lambda option: decision_words(option, forced=forced)
        )
        return False if answer is None else answer


class _EveryPlan(Match):
    """A match in which the walker also chooses the plan that the adversary is shown."""

    def __init__(self, walker: GameTreeWalker, adversary: Adversary, measure: Measure) -> None:
        super().__init__(_Anyone(walker), adversary, measure)
        self._walker = walker

    def plan_finder(self, table: GameTable) -> Callable[[], Solution]:
        if not isinstance(table.seat, ConflictSeat):
            return super().plan_finder(table)
        return lambda: self._walker.pick_plan(table.prediction)

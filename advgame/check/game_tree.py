"""Every way for a game against an adversary to go: its coins, the algorithm's plan, and each decision.

The adversary's state is never copied. Each leaf of the tree is a whole game, played from the start.

An adversary depends only on its coins and on what it has read. So if two histories of equal length agree in
those, in the plan and in the algorithm's position, they have the same future, and it is walked only once.
"""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

import attrs

from ..conflict.game import ConflictSeat, decision_words
from ..conflict.problems.position import Accept
from ..conflict.problems.sets import Solution, SortedView, entries_of, members_of, problem_of
from ..errors import LimitReached
from ..game.coins import Coins, Script, ScriptedCoins
from ..game.engine import Match
from ..game.measures import Measure
from ..game.players import Adversary, Algorithm, seat_of
from ..game.problem import backend_of
from ..game.record import Game
from ..game.table import GameTable, Lookout
from ..introspection.reachability import Reach
from ..introspection.value_keys import NotPlain, StateKeys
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


@attrs.define
class WalkedFork:
    """A choice of the algorithm, after so many ``steps`` of the game with the number ``first_game``.

    ``ways`` counts the ways for the game to go on from there, as far as they have been walked.
    """

    first_game: int
    steps: int
    ways: int = 0


class Merger:
    """Recognises a fork that has been walked after another history. In such a game, ``joined`` is that fork.

    The walk is depth first, so a fork with as many steps that was reached in another way is finished.
    """

    def __init__(self) -> None:
        self.joined: WalkedFork | None = None
        self._games = 0
        self._forks: dict[Hashable, WalkedFork] = {}
        self._path: list[WalkedFork] = []
        self._keys = StateKeys(Reach(None))
        self._numbers: dict[Hashable, int] = {}
        self._known: list[int] | None = []  # All that the adversary knows, or None if that may be anything.

    def begin(self) -> None:
        self.joined = None
        self._known = []

    def learn(self, *fact: Hashable) -> None:
        if self._known is not None:
            self._known.append(self._numbers.setdefault(fact, len(self._numbers)))

    def learn_state(self, steps: int, state: object) -> None:
        self.learn(steps, self._key(state))

    def give_up(self) -> None:
        """Merge nothing in the rest of this game."""
        self._known = None

    def _key(self, value: object) -> Hashable:
        """Equal values need not be alike, as 1 and True show. Those with equal keys are."""
        try:
            return self._keys.whole_key(value)
        except (NotPlain, RecursionError):
            self.give_up()
            return None

    def leave(self, steps: int) -> None:
        """The game parts from the last one after so many steps, so the forks beyond that are finished."""
        while self._path and self._path[-1].steps > steps:
            self._path.pop()

    def reach(self, steps: int, question: str, seat: Any) -> None:
        """Note a fork to which this history has not come before."""
        position = seat.position.key()
        if not isinstance(seat, ConflictSeat):
            position = self._key(position)
        if self._known is None:
            return

        new = WalkedFork(self._games, steps)
        fork = self._forks.setdefault((steps, question, position, *self._known), new)
        if fork is new:
            self._path.append(fork)
        else:
            self.joined = fork

    def end(self) -> None:
        ways = 1 if self.joined is None else self.joined.ways
        for fork in self._path:
            fork.ways += ways
        self._games += 1


class GameTreeWalker(Script):
    """Makes the choices of one game after another, and keeps those of the last one in ``steps``.

    With ``chance`` the choices are random, and not taken in order. After the time ``patience``, a game is
    given up as soon as it shows that the tree is too large. With ``merging``, a game that has joined an
    earlier fork takes the first option from there on, and stands for all games that go on from there.
    """

    def __init__(
        self,
        adversary: Adversary,
        measure: Measure,
        *,
        trusting: bool,
        chance: random.Random | None = None,
        patience: float = math.inf,
        merging: bool = False,
    ) -> None:
        super().__init__()
        self.trusting = trusting
        self.steps: list[tuple[str, str]] = []
        self.widths: list[int] = []  # The number of options at each choice of the last game.
        self.merger = Merger()
        self._merging = merging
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
        self.merger.begin()
        if not self._merging:
            self.merger.give_up()

        game = self._match.run(ScriptedCoins(self), ScriptedCoins(self))
        if self.trouble is not None:  # The adversary has swallowed it.
            raise self.trouble
        self.merger.end()
        return game

    def _take(self, count: int) -> int:
        if self.merger.joined is not None:
            return 0
        if self.depth == len(self.trail) - 1:  # This is the choice that ``advance`` has changed.
            self.merger.leave(len(self.steps))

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
        self.merger.learn("coins", len(self.steps), taken)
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

    def decide(self, seat: Any, question: str, options: Sequence[T], words: Callable[[T], str]) -> T:
        """Choose the answer to a request. The adversary has read all that it will of the earlier answers."""
        is_new = self.depth == len(self.trail) and self.merger.joined is None
        if self._merging and is_new and len(options) > 1:
            self.merger.reach(len(self.steps), question, seat)
        return self.pick(question, options, words)

    def pick_plan(self, prediction: SortedView) -> Solution:
        """Choose the algorithm's plan, when it first matters in a game."""
        if self._plan is None:
            problem = problem_of(prediction)
            key = backend_of(problem).identity(), tuple(prediction)
            if key not in self._plans:
                self._plans[key] = list(islice(optimal_plans(prediction), MAX_OPTIONS + 1))
            chosen = self.pick("plan", self._plans[key], _plan_words)
            self.merger.learn("plan", entries_of(chosen))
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
            question = f"request {spelled(request)}"
            if seat.position.backend.hints is not None:
                question += f" with the hint {spelled(seat.prediction)}"
            actions = list(seat.position.legal_actions(request))
            return self.walker.decide(seat, question, actions, lambda action: f"action {spelled(action)}")

        # One option over the limit is enough for pick() to refuse, so none is dropped in silence.
        options: list[Accept | None] = [*islice(seat.position.acceptances(request), MAX_OPTIONS), None]
        forced = len(options) == 1
        if self.walker.trusting:
            plan = self.walker.pick_plan(seat.prediction)
            options = [Accept(route=members_of(plan)[request]) if request in plan else None]

        answer = self.walker.decide(
            seat, repr(request), options, lambda option: decision_words(option, forced=forced)
        )
        return False if answer is None else answer


class _WatchedLookout(Lookout):
    """Tells the merger what the adversary reads."""

    def __init__(self, coins: Coins, walker: GameTreeWalker) -> None:
        super().__init__(coins)
        self._walker = walker

    def _look_at(self, name: str) -> Any:
        seen = super()._look_at(name)
        if name == "state":
            self._walker.merger.learn_state(len(self._walker.steps), seen)
        else:
            # The holdings are a view that follows the game, so whoever keeps it can read it unseen.
            self._walker.merger.give_up()
        return seen


class _EveryPlan(Match):
    """A match in which the walker also chooses the plan that the adversary is shown."""

    def __init__(self, walker: GameTreeWalker, adversary: Adversary, measure: Measure) -> None:
        super().__init__(_Anyone(walker), adversary, measure)
        self._walker = walker
        self._scores: dict[Hashable, tuple[Any, Any]] = {}

    def scores(self, table: GameTable, requests: tuple[Request, ...]) -> tuple[Any, Any]:
        """Many games have one input. Their problem and prediction depend only on the coins."""
        key = requests, *(step for step in self._walker.steps if step[0] == "coins")
        if key not in self._scores:
            self._scores[key] = super().scores(table, requests)
        return self._scores[key]

    def _seat_players(self, coins: Coins, lookout: Lookout, seed: int | None) -> GameTable:
        table = super()._seat_players(coins, _WatchedLookout(lookout.coins, self._walker), seed)
        # Nothing watches a problem that is made during the game, so it could tell the adversary of the moves.
        problem = table.seat.problem
        if backend_of(problem).may_change and problem is not getattr(self.adversary, "problem", None):
            self._walker.merger.give_up()
        return table

    def plan_finder(self, table: GameTable) -> Callable[[], Solution]:
        if not isinstance(table.seat, ConflictSeat):
            return super().plan_finder(table)
        return lambda: self._walker.pick_plan(table.prediction)

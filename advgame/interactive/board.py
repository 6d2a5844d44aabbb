"""The game so far, as a person sees it before a move."""

from __future__ import annotations

from itertools import islice
from typing import Any, Self

from ..conflict.problems.intervals import IntervalScheduling
from ..game import events
from ..game.problem import AnyProblem, backend_of
from ..report.blocks import Table
from ..report.games import timeline
from ..report.lanes import Lane
from ..report.terminal import Terminal
from ..util.values import Request, shown

MAX_ROWS = 15  # of the requests that have come, and again of those that are only predicted


class Board:
    """An observer of the engine, which can draw what it has seen.

    Attributes:
        step: The number of the last request.
        hints: The hints that have come, by step. The players note them, since events have none.
    """

    def __init__(self) -> None:
        self.step = 0
        self.hints: dict[int, Any] = {}
        self._problem: Any = None
        self._prediction: Any = None
        self._fates: dict[Request, str] = {}
        self._routes: dict[Request, Any] = {}
        self._answers: list[events.Answered] = []

    def __deepcopy__(self, memo: object) -> Self:
        return self  # The engine copies players, and all copies see the one board.

    def __call__(self, event: events.Event) -> None:
        if isinstance(event, events.Started):
            self._problem = event.problem
            self._prediction = event.prediction
        elif isinstance(event, events.Requested):
            self.step = event.step
            self._fates[event.request] = "offered"
        elif isinstance(event, events.Answered):
            self._answers.append(event)
        elif isinstance(event, events.Accepted):
            self._fates[event.request] = "held"
            self._routes[event.request] = event.route
        elif isinstance(event, events.Rejected | events.Blocked | events.Revoked):
            self._fates[event.request] = event.kind

    def draw(self, terminal: Terminal, player: Any) -> None:
        """Draw the board for a player who is in its seat."""
        terminal.say()
        terminal.say(backend_of(self._problem).words(), "bold")
        if hasattr(player, "state"):
            self._draw_online(terminal, player.state)
        else:
            self._draw_conflicts(terminal, backend_of(self._problem).value(player.accepted))

    def _draw_conflicts(self, terminal: Terminal, profit: int) -> None:
        arrived = list(enumerate(self._fates.items(), 1))[-MAX_ROWS:]
        lanes = [self._lane(step, request, fate) for step, (request, fate) in arrived]
        lanes += [self._lane(None, request, "predicted") for request in self._awaited()]

        if lanes and isinstance(self._problem, IntervalScheduling):
            terminal.print(timeline(lanes))
        elif lanes:
            terminal.table(Table(("step", "request", "predicted", ""), list(map(self._row, lanes))))

        in_all = len({*self._fates, *self._prediction})
        if in_all > len(lanes):
            terminal.say(f"{in_all - len(lanes):,} more requests are not shown.", "dim")
        terminal.say(f"ALG is {profit} so far.")

    def awaited_rivals(self, request: Request) -> list[Request]:
        """The predicted requests on the board that have not come, and cannot be held beside this one."""
        if not backend_of(self._problem).predicts_requests or backend_of(self._problem).has_choice_of_routes:
            return []
        return [other for other in self._awaited() if backend_of(self._problem).clash(other, request)]

    def _awaited(self) -> list[Request]:
        return list(islice((request for request in self._prediction if request not in self._fates), MAX_ROWS))

    def _lane(self, step: int | None, request: Request, fate: str) -> Lane:
        return Lane(step, request, fate, predicted=request in self._prediction, optimal=False)

    def _row(self, lane: Lane) -> tuple[str, ...]:
        fate = "has not come" if lane.step is None else lane.fate
        if fate == "held" and backend_of(self._problem).has_choice_of_routes:
            fate += f" via {self._routes[lane.request]}"
        return str(lane.step or ""), shown(lane.request), "yes" if lane.predicted else "no", fate

    def _draw_online(self, terminal: Terminal, state: object) -> None:
        if self._prediction is not None:
            terminal.say(f"prediction: {shown(self._prediction)}")

        rows = []
        for answer in self._answers[-MAX_ROWS:]:
            hint = [shown(self.hints[answer.step])] if self.hints else []
            outcome = [shown(answer.action), str(answer.amount)]
            rows.append([str(answer.step), shown(answer.request), *hint, *outcome])
        if rows:
            header = ["step", "request", "hint"] if self.hints else ["step", "request"]
            terminal.table(Table([*header, "action", word_for_amounts(self._problem)], rows))

        total = sum(answer.amount for answer in self._answers)
        terminal.say(f"The state is {shown(state)}, and ALG is {total} so far.")


def word_for_amounts(problem: AnyProblem) -> str:
    return "cost" if backend_of(problem).minimizes else "gain"

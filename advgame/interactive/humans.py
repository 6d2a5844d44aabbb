"""A person as an algorithm and as an adversary. The engine treats both like any other player."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from ..game.loading import HUMAN
from ..game.players import Adversary, Algorithm, seat_of, set_label
from ..game.problem import backend_of
from ..util.values import Request, shown
from .board import Board
from .dialogue import Dialogue, InputEnded, Prompt
from .menus import Menu, menu_for
from .spelling import read_request

_MAX_EXAMPLES = 6
_END = object()


class HumanAlgorithm(Algorithm):
    """Is asked about each request that has more than one legal answer."""

    def __init__(self, dialogue: Dialogue, board: Board) -> None:
        self.dialogue = dialogue
        self.board = board
        set_label(self, HUMAN)

    def decide(self, request: Request) -> Any:
        if _has_hints(self.problem):
            self.board.hints[self.board.step] = self.prediction

        position = seat_of(self).position
        menu = menu_for(position, request)
        if len(menu.choices) == 1:
            return menu.choices[0].action

        question = Prompt(
            situation=(self.board.step, request, position.key()),
            draw=partial(self._draw, request, menu),
            prompt=f"Your move ({menu.keys()}):",
            read=menu.read,
        )
        return self.dialogue.ask(question)

    def _draw(self, request: Request, menu: Menu) -> None:
        terminal = self.dialogue.terminal
        self.board.draw(terminal, self)
        terminal.say(f"Request {self.board.step} is {shown(request)}{self._forecast(request)}.", "bold")
        rivals = self.board.awaited_rivals(request)
        if rivals:
            terminal.say(f"It conflicts with {', '.join(map(shown, rivals))}, which may still come.")
        for line in menu.lines():
            terminal.say(line)

    def _forecast(self, request: Request) -> str:
        if _has_hints(self.problem):
            return f", with the hint {shown(self.prediction)}"
        if not backend_of(self.problem).predicts_requests:
            return ""
        return ", which was predicted" if request in self.prediction else ", which was not predicted"


class HumanAdversary(Adversary):
    """Types requests, until an empty line or the end of the input."""

    def __init__(self, dialogue: Dialogue, board: Board, problem: Any, prediction: Any) -> None:
        self.dialogue = dialogue
        self.board = board
        self.problem = problem
        self.prediction = prediction
        set_label(self, HUMAN)

    def attack(self) -> Iterator[Request]:
        sent: list[Any] = []
        while (request := self._next_request(sent)) is not _END:
            sent.append(request)
            if _has_hints(self.problem):
                _, self.board.hints[len(sent)] = request
            yield request

    def _next_request(self, sent: list[Any]) -> Any:
        # This look at the algorithm also makes the record call the adversary adaptive, as a person is.
        seen = self.state if hasattr(self, "state") else list(self.accepted)
        question = Prompt(
            situation=(len(sent), seen),
            draw=partial(self._draw, is_first=not sent),
            prompt=f"Request {len(sent) + 1} (an empty line ends the game):",
            read=lambda line: read_request(line, self.problem, sent) if line else _END,
        )
        try:
            return self.dialogue.ask(question)
        except InputEnded as ended:
            if ended.args:
                raise
            return _END

    def _draw(self, *, is_first: bool) -> None:
        self.board.draw(self.dialogue.terminal, self)
        if is_first:
            self.dialogue.terminal.say(_how_to_type(self.problem))


def _has_hints(problem: Any) -> bool:
    return backend_of(problem).hints is not None


def _how_to_type(problem: Any) -> str:
    words = f"The requests are {_examples(problem.requests())}"
    if _has_hints(problem):
        words += f". After each comes a hint: {_examples(backend_of(problem).hints)}"
    return f"{words}.\nBrackets, commas and quotation marks may be left out."


def _examples(values: Any) -> str:
    first = list(islice(values, _MAX_EXAMPLES + 1))
    more = " and so on" if len(first) > _MAX_EXAMPLES else ""
    return ", ".join(map(shown, first[:_MAX_EXAMPLES])) + more

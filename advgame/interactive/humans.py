"""A person as an algorithm and as an adversary, and the dialogue that remembers their answers."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Self, TextIO

from ..errors import AdvgameError
from ..game.loading import HUMAN
from ..game.players import Adversary, Algorithm, seat_of, set_label
from ..game.problem import backend_of
from ..report.terminal import Terminal
from ..util.values import Request, shown
from .board import Board
from .menus import Menu, menu_for
from .spelling import read_request

_MAX_LINE = 10_000


# These two are no errors of a player. As BaseException they pass through the engine without blame.
class TakenBack(BaseException):
    """The last answer has been forgotten, so the game must start again."""


class InputEnded(BaseException):
    """There are no more lines to read."""


class Prompt(NamedTuple):
    """One choice. ``read`` turns a line into a move, or raises an AdvgameError that says what is wrong.

    ``situation`` is what must be the same for a remembered answer to count.
    """

    situation: object
    draw: Callable[[], None]
    prompt: str
    read: Callable[[str], Any]


class _Answer(NamedTuple):
    situation: object
    move: Any


class Dialogue:
    """Reads lines from one stream, and draws on another."""

    def __init__(self, lines: TextIO | None, screen: TextIO) -> None:
        self.terminal = Terminal(screen)
        self._lines = lines or io.StringIO()
        self._screen = screen
        self._answers: list[_Answer] = []
        self._asked = 0
        if isinstance(lines, io.TextIOWrapper):
            lines.reconfigure(errors="replace")  # A stray byte is a mistyped move.

    def __deepcopy__(self, memo: object) -> Self:
        return self  # The engine copies players, and all copies talk to the one person.

    def rewind(self) -> None:
        """Give the remembered answers again, before asking for new ones."""
        self._asked = 0

    def ask(self, question: Prompt) -> Any:
        if self._asked < len(self._answers) and self._answers[self._asked].situation != question.situation:
            self.terminal.say("The other player has not repeated its moves, so the game goes on from here.")
            del self._answers[self._asked :]
        if self._asked == len(self._answers):
            question.draw()
            self._answers.append(_Answer(question.situation, self._new_move(question)))

        self._asked += 1
        return self._answers[self._asked - 1].move

    def _new_move(self, question: Prompt) -> Any:
        while True:
            line = self._read_line(question.prompt)
            if line.lower() == "undo" and self._answers:
                self._answers.pop()
                raise TakenBack
            if line.lower() == "undo":
                self.terminal.say("There is no move to take back.", "yellow")
                continue

            try:
                return question.read(line)
            except AdvgameError as mistake:
                self.terminal.say(str(mistake), "yellow")

    def _read_line(self, prompt: str) -> str:
        print(prompt, end=" ", file=self._screen, flush=True)
        try:
            line = self._lines.readline(_MAX_LINE)
        except KeyboardInterrupt:
            self.terminal.say()
            raise

        # A terminal shows what is typed, with its line break. A pipe does not.
        if not line or not self._lines.isatty():
            self.terminal.say(line.strip())
        if not line:
            raise InputEnded
        if len(line) == _MAX_LINE and not line.endswith("\n"):
            raise InputEnded(f"a line has more than the limit of {_MAX_LINE:,} characters")
        return line.strip().removeprefix("\ufeff")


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

"""Questions to a person, and the memory of their answers, from which a game can be played up to any move."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any, NamedTuple, Self, TextIO

from ..errors import AdvgameError
from ..report.terminal import Terminal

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

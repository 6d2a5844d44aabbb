"""Sets the blocks of a view in a terminal."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TextIO

from ..errors import harmless
from .blocks import Block, Code, Facts, Heading, Line, Medium, Table, view

_WIDTH_OF_A_FILE = 200


class Terminal:
    """Users' text is never read as markup, and cannot command the terminal."""

    def __init__(self, file: TextIO) -> None:
        from rich.console import Console

        width = None if file.isatty() else _WIDTH_OF_A_FILE
        self.console = Console(file=file, highlight=False, width=width)

    def show(self, result: object, *, in_full: bool = False) -> None:
        self.print(view(result, Medium("terminal", in_full, is_screen=self.console.is_terminal)))

    def print(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            match block:
                case str():
                    self.say(block)
                case Line():
                    self._line(block)
                case Heading():
                    self.say(block.text, "bold")
                case Facts():
                    margin, style = ("    ", "dim") if block.aside else ("", "")
                    for name, text in block.pairs:
                        self.say(f"{margin}{name}: {text}", style)
                case Table():
                    self.table(block)
                case Code():
                    self.say(f"\n{block.text}".rstrip())

    def say(self, text: str = "", style: str = "") -> None:
        self._line(Line((text, style)))

    def _line(self, line: Line) -> None:
        from rich.text import Text

        pieces = [(harmless(text), style) for text, style in line.pieces]
        self.console.print(Text.assemble(*pieces), soft_wrap=True)

    def table(self, table: Table) -> None:
        import rich.box
        import rich.table
        from rich.text import Text

        drawn = rich.table.Table(
            box=rich.box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True
        )
        for position, name in enumerate(table.header):
            heading = Text(harmless(name))
            if position in table.numeric:
                # A number that is folded over two lines would be misread.
                longest = max((len(row[position]) for row in table.rows), default=0)
                drawn.add_column(heading, justify="right", overflow="fold", min_width=longest)
            else:
                drawn.add_column(heading, overflow="fold")
        for row in table.rows:
            drawn.add_row(*(Text(harmless(cell)) for cell in row))

        self.console.print(drawn, crop=False)
        for note in table.notes:
            self.say(note, "dim")
        self.say()

"""What the readers of files share: how they refuse, and how they say what they understood."""

from __future__ import annotations

import logging
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePath

from ..errors import AdvgameError
from ..util.files import FileText

# A reader logs what it understood at the level INFO, which the command line shows and a library call does
# not. What it left out is a warning.
log = logging.getLogger("advgame")

_LINES_SHOWN = 8


class InputFile:
    """A file that is being read, with every line that was passed over."""

    def __init__(self, file: FileText) -> None:
        self.name = file.name
        self.encoding = file.encoding
        self.ignored: dict[str, list[int]] = defaultdict(list)  # lines that are no data, by what they are
        self.assumed: dict[str, list[int]] = defaultdict(list)  # lines that were read, by what was assumed
        self.remarks: list[str] = []  # other warnings

    def error(self, line: int, message: str) -> AdvgameError:
        return AdvgameError(f"{self.name}, line {line}: {message}")

    def warnings(self) -> list[str]:
        warnings = [f"ignored {what} ({list_lines(lines)})" for what, lines in self.ignored.items()]
        warnings += [f"{what} ({list_lines(lines)})" for what, lines in self.assumed.items()]
        return [f"{self.name}: {warning}" for warning in warnings + self.remarks]

    def report(self, format_: str, *details: str) -> None:
        """Log one line with what was understood, and then the warnings."""
        encoding = f" (encoded in {self.encoding})" if self.encoding else ""
        log.info("read %s%s as %s: %s", self.name, encoding, format_, "; ".join(details))
        for warning in self.warnings():
            log.warning("%s", warning)


def suffixes_of(name: str) -> list[str]:
    return PurePath(name.lower()).suffixes


def squeeze(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Words such as "1 row" and "2,000 rows"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def list_lines(lines: Sequence[int]) -> str:
    """Words such as "line 3" and "lines 3, 5"."""
    if len(lines) == 1:
        return f"line {lines[0]}"
    shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
    if len(lines) > _LINES_SHOWN:
        return f"lines {shown} and {len(lines) - _LINES_SHOWN:,} more"
    return f"lines {shown}"

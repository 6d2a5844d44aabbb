"""Paging on a recorded sequence of page numbers."""

import re
from array import array
from collections.abc import Iterable
from pathlib import Path

from advgame import Adversary, AdvgameError, OnlineProblem, Request, read_column, whole

SAMPLE = Path(__file__).with_name("sample-pages.csv")

# A spreadsheet may write 7 as 7.0. With three zeros, the point could also separate thousands.
_DECIMAL = re.compile(r"\+?([0-9]{1,20})(?:\.00?)?")
_HEXADECIMAL = re.compile(r"(?:0x)?([0-9a-f]{1,32})", re.IGNORECASE)
# Only a cell with digits and letters shows that a column is hexadecimal: "bad" is a word, and "1e5" a power.
_BARE_HEXADECIMAL = re.compile(r"(?![0-9]+(e[0-9]{1,2})?$|[a-f]+$)[0-9a-f]+", re.IGNORECASE)


class PageFile(Adversary):
    """Paging: request the page numbers in file, with a cache of k pages that starts empty.

    Without a file it plays a small made-up sample. In a table, ``column`` is the name or the number of the
    column with the pages, or "all". With ``hints=true`` each request tells truly when its page returns.
    ``header`` says whether the first row has names, where that is not clear.
    """

    def __init__(
        self,
        file: str | Path | None = None,
        k: int = 4,
        column: str | None = None,
        hints: bool = False,
        header: bool | None = None,
    ) -> None:
        self.file = None if file is None else str(file)
        self.k = whole(k, "k", 1)
        if not isinstance(hints, bool):
            raise AdvgameError(f"hints must be true or false, not {hints!r}")
        if not isinstance(header, bool | None):
            raise AdvgameError(f"header must be true or false, not {header!r}")
        self.hints = hints

        self.pages = _read_pages(self.file or SAMPLE, column, header)
        self.problem = OnlineProblem.named(
            "paging", self.k, pages=max(self.pages) + 1, hints=len(self.pages) if hints else 0, start="empty"
        )

    def attack(self) -> Iterable[Request]:
        if not self.hints:
            return self.pages

        end = len(self.pages)
        gaps = [0] * end
        next_use: dict[int, int] = {}
        for now in reversed(range(end)):
            gaps[now] = next_use.get(self.pages[now], end) - now
            next_use[self.pages[now]] = now
        return zip(self.pages, gaps, strict=True)


def _read_pages(path: str | Path, column: str | None, header: bool | None) -> "array[int]":
    lines = array("q")
    cells = []
    for line, cell in read_column(path, column, header=header):
        lines.append(line)
        cells.append(cell)
    if not cells:
        raise AdvgameError(f"{path} has no page numbers")

    is_hexadecimal = any(_BARE_HEXADECIMAL.fullmatch(cell) for cell in cells if not cell.isdigit())
    pages = array("Q")
    for line, cell in zip(lines, cells, strict=True):
        page = _page(cell, 16 if is_hexadecimal or cell.startswith(("0x", "0X")) else 10)
        if page is None or page >= 2**64:
            raise AdvgameError(
                f"{path}, line {line}: expected a page number from 0 to 2^64 − 1, "
                f"such as 31 or 0x1f, not {cell[:40]!r}"
            )
        pages.append(page)
    return pages


def _page(cell: str, base: int) -> int | None:
    number = (_HEXADECIMAL if base == 16 else _DECIMAL).fullmatch(cell)
    return int(number[1], base) if number else None

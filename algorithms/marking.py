"""Random marking for paging: its ratio is at most 2·H_k, where H_k is the k-th harmonic number.

Fiat, Karp, Luby, McGeoch, Sleator and Young, "Competitive Paging Algorithms", arXiv:cs/0205038.
"""

from bisect import bisect_left, insort
from typing import Any

from advgame import Algorithm, Request

from ._fitting import paging


class Marking(Algorithm):
    """Paging: mark each requested page, and evict a random unmarked one. If there is none, unmark all."""

    def start(self) -> None:
        paging(self.problem)
        # Both lists are sorted, so a page is quick to find, and equal situations are equal states.
        self.marked = sorted(self.state)
        self.unmarked: list[Any] = []

    def decide(self, request: Request) -> Any:
        if _index(self.marked, request) is not None:
            return None

        old = None
        if (at := _index(self.unmarked, request)) is not None:
            del self.unmarked[at]
        elif len(self.marked) + len(self.unmarked) == self.problem.k:
            if not self.unmarked:
                self.marked, self.unmarked = [], self.marked
            old = self.unmarked.pop(self.coins.integer(len(self.unmarked)))
        insort(self.marked, request)
        return old


def _index(pages: list[Any], page: Any) -> int | None:
    at = bisect_left(pages, page)
    return at if at < len(pages) and pages[at] == page else None

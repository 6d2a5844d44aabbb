"""Least recently used, the classic rule for paging: ALG ≤ k·OPT."""

from collections import OrderedDict
from typing import Any

from advgame import Algorithm, Request

from ._fitting import paging


class LRU(Algorithm):
    """Paging: evict the page whose last request is the oldest."""

    def start(self) -> None:
        paging(self.problem)
        # A plain dict would scan its deleted entries to find the first.
        self.by_age = OrderedDict.fromkeys(sorted(self.state))

    def decide(self, request: Request) -> Any:
        self.by_age[request] = None
        self.by_age.move_to_end(request)
        if len(self.by_age) <= self.problem.k:
            return None

        oldest, _ = self.by_age.popitem(last=False)
        return oldest

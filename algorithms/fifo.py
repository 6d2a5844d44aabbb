"""First in, first out, the classic rule for paging: ALG ≤ k·OPT."""

from collections import OrderedDict
from typing import Any

from advgame import Algorithm, Request

from ._fitting import paging


class FIFO(Algorithm):
    """Paging: evict the page that came into the cache first."""

    def start(self) -> None:
        paging(self.problem)
        self.queue = OrderedDict.fromkeys(sorted(self.state))

    def decide(self, request: Request) -> Any:
        self.queue[request] = None  # a cached page keeps its place
        if len(self.queue) <= self.problem.k:
            return None

        first, _ = self.queue.popitem(last=False)
        return first

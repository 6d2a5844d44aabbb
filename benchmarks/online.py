"""Ratios on inputs of any length, as whole processes, with their audits and the check of the certificate."""

import subprocess
import sys
from functools import partial
from itertools import combinations, permutations

from _timing import best_of, command, in_turns, row

from advgame import Algorithm, OnlineProblem, worst_case


class Paging(OnlineProblem):
    """Paging as a user would write it."""

    def __init__(self, k, pages):
        self.k = k
        self.pages = pages
        self.initial = frozenset(range(k))

    def requests(self):
        return range(self.pages)

    def moves(self, cache, page):
        if page in cache:
            yield None, cache | {page}, 0
        else:
            for old in sorted(cache):
                yield old, cache - {old} | {page}, 1


class LRU(Algorithm):
    def start(self):
        self.queue = sorted(self.state)

    def decide(self, page):
        if page in self.queue:
            self.queue.remove(page)
        self.queue.append(page)
        return self.queue.pop(0) if len(self.queue) > self.problem.k else None


class ListUpdate(OnlineProblem):
    def __init__(self, items):
        self.items = items
        self.initial = tuple(range(items))

    def requests(self):
        return range(self.items)

    def moves(self, order, item):
        for new in permutations(order):
            paid = sum(new.index(a) > new.index(b) for a, b in combinations(order, 2) if b != item)
            yield new, new, 1 + order.index(item) + paid


class MoveToFront(Algorithm):
    def decide(self, item):
        return (item, *(other for other in self.state if other != item))


CASES = {
    "a user's LRU, k = 5 and 7 pages": (LRU(), Paging(5, 7), "5"),
    "move-to-front on 4 items": (MoveToFront(), ListUpdate(4), "8/5"),
}


def in_own_process(name: str) -> None:
    subprocess.run([sys.executable, __file__, name], check=True)


def main() -> None:
    paging = ("lru", "--on", "paging:5,pages=7")
    seconds = best_of(3, partial(command, "worst", *paging))
    row("worst lru, k = 5 and 7 pages, whole process", f"{seconds:.1f} s")
    seconds = best_of(3, partial(command, "verify", *paging, "--claim", "ALG <= 5*OPT"))
    row("verify lru, k = 5 and 7 pages, whole process", f"{seconds:.1f} s")

    # First Fit reads no prediction, so all predictions together should cost one search.
    first_fit = ("worst", "first-fit", "--on", "machines:4,k=3")
    every, one = in_turns(
        3, partial(command, *first_fit), partial(command, *first_fit, "--prediction", "none")
    )
    row("worst first-fit, every prediction over none", f"{every / one:.2f} times ({every:.1f} s)")

    for name in CASES:
        row(f"worst case of {name}, whole process", f"{best_of(3, partial(in_own_process, name)):.1f} s")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        algorithm, problem, ratio = CASES[sys.argv[1]]
        assert str(worst_case(algorithm, problem).ratio) == ratio

"""Paging, with Belady's rule for OPT."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import accumulate
from typing import Any

import attrs

from ...errors import AdvgameError, clip
from ...game.problem import backend_of
from ...util.values import Action, Request
from ..backend import OnlineBackend
from ..moves import LegalMove, State
from ..position import Effect, OnlinePosition
from .base import Move, NamedBackend, NamedProblem, within

MAX_PAGES = 2**64
# Up to this size a copy of the cache costs little, and searches want each state as a value anyway.
_SMALL_CACHE = 32


@attrs.frozen(slots=False, repr=False)
class Paging(NamedProblem):
    """Keep K of N pages in a cache, and pay 1 for each miss. A hint says in how many steps its page returns.

    The state is the set of cached pages, and the action is the page to evict, or None. The cache starts with
    the first K pages. With hints it starts empty, since those pages would have had no hint.
    """

    kind = "paging"
    form = "paging:K"

    k: int = attrs.field(metadata=within("K in paging:K", 1, 10**6))
    pages: int = attrs.field(metadata=within("pages", 1, MAX_PAGES))
    horizon: int = attrs.field(default=0, alias="hints", metadata=within("hints", 0, MAX_PAGES))
    start: str = attrs.field()

    @pages.default
    def _one_more_page(self) -> int:
        return self.k + 1

    @start.default
    def _usual_start(self) -> str:
        return "empty" if self.horizon else "full"

    def __attrs_post_init__(self) -> None:
        if self.start not in ("full", "empty"):
            raise AdvgameError(f"start must be full or empty, not {clip(repr(self.start))}")
        if self.start == "full" and self.pages < self.k:
            raise AdvgameError(f"a cache of {self.k} cannot start full with only pages={self.pages}")

    @property
    def initial(self) -> frozenset[int]:
        return frozenset(range(self.k)) if self.start == "full" else frozenset()

    @property
    def hints(self) -> range | None:
        return range(1, self.horizon + 1) if self.horizon else None

    def requests(self) -> Iterable[int]:
        return range(self.pages)

    def moves(self, state: frozenset[int], request: int) -> Iterator[Move]:
        if request in state:
            yield None, state, 0
        elif len(state) < self.k:
            yield None, state | {request}, 1
        else:
            for old in state:
                yield old, state ^ {old, request}, 1

    def opt(self, requests: Iterable[int]) -> int:
        backend = backend_of(self)
        return sum(_belady(self, list(map(backend.normalize, backend.in_sequence(requests)))))

    def error(self, prediction: Any, requests: Sequence[int]) -> int:
        """The distance of each hint from the truth, summed. A page that never returns does so at the end."""
        if not self.horizon:
            return 0
        returns, _ = _next_uses(requests)
        return sum(abs(now + prediction[now] - due) for now, due in enumerate(returns))

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _PagingBackend(self)


def _next_uses(pages: Sequence[int]) -> tuple[list[int], dict[int, int]]:
    """For each step, when its page comes again or the input ends; and when each page comes first."""
    never = len(pages)
    returns = [never] * never
    first: dict[int, int] = {}
    for now in reversed(range(never)):
        returns[now] = first.get(pages[now], never)
        first[pages[now]] = now
    return returns, first


def _belady(problem: Paging, pages: Sequence[int]) -> Iterator[int]:
    """Evict the page that returns last, and yield the cost of each step. That is optimal on every prefix."""
    returns, first = _next_uses(pages)
    due = {page: first.get(page, len(pages)) for page in problem.initial}

    # A hit leaves an old entry in the heap. Its time has passed, so it lies below every cached page's.
    heap: list[tuple[int, int]] = []
    for now, page in enumerate(pages):
        if not heap or len(heap) > 2 * problem.k:
            heap = [(-time, cached) for cached, time in due.items()]
            heapify(heap)

        is_miss = page not in due
        if is_miss and len(due) == problem.k:
            _, old = heappop(heap)
            del due[old]
        due[page] = returns[now]
        heappush(heap, (-returns[now], page))
        yield int(is_miss)


class _LargeCache(OnlinePosition):
    """A cache that changes in place. It is copied only when someone looks at the state after a miss."""

    __slots__ = ("_cached", "_frozen")
    _cached: set[Request]
    _frozen: State | None

    @property
    def state(self) -> State:
        if self._frozen is None:
            self._frozen = frozenset(self._cached)
        return self._frozen

    @state.setter
    def state(self, state: Any) -> None:
        self._cached = set(state)
        self._frozen = state

    def apply(self, request: Request, action: Action) -> LegalMove | Effect:
        cached = self._cached
        if request in cached:
            if action is None:
                return Effect(None, 0)
        elif len(cached) < self.backend.problem.k:
            if action is None:
                return self._load(request, None)
        elif type(action) is int and action in cached:
            cached.remove(action)
            return self._load(request, action)
        return super().apply(request, action)  # which names the foul, or takes another spelling of a page

    def _load(self, page: Request, evicted: Action) -> Effect:
        self._cached.add(page)
        self._frozen = None
        self.total += 1
        return Effect(evicted, 1)


class _PagingBackend(NamedBackend):
    def start_position(self) -> OnlinePosition:
        return OnlinePosition(self) if self.problem.k <= _SMALL_CACHE else _LargeCache(self)

    def count(self) -> int:
        return int(self.problem.pages)  # len() refuses a range of 2^63 or more

    def option(self, state: State, request: Request, action: Action) -> LegalMove:
        # Listing all k evictions at each miss would be slow.
        if request in state:
            if action is None:
                return LegalMove(None, state, 0)
        elif type(action) is int and action in state and len(state) == self.problem.k:
            return LegalMove(action, state - {action} | {request}, 1)
        return super().option(state, request, action)

    def opt(self, requests: Sequence[Request]) -> int:
        return sum(_belady(self.problem, requests))

    def opt_by_prefix(self, requests: Sequence[Request]) -> Iterator[int]:
        return accumulate(_belady(self.problem, requests))

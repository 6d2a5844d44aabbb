"""A few requests of a problem, numbered so that sets of them are bit masks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from ...errors import LimitReached
from ...game.problem import OPT_SECONDS, backend_of
from ...util.numbers import bits
from ...util.values import Request
from .problem import Problem
from .sets import RequestSet

MAX_FEASIBLE_SETS = 200_000


class Universe:
    """Some requests in sorted order. Those outside the mask ``sendable`` can only be predicted."""

    def __init__(self, problem: Problem, sendable: Iterable[Request], more: Iterable[Request] = ()) -> None:
        sendable = list(sendable)
        backend = backend_of(problem)
        self.problem = problem
        self.requests = tuple(backend.sorted({*sendable, *more}))
        self.size = len(self.requests)
        self.bit = {request: 1 << index for index, request in enumerate(self.requests)}
        self.everything = (1 << self.size) - 1
        self.sendable = self.mask(sendable)
        self.weights = [backend.profit(request) for request in self.requests]

        # Whoever works on masks derives OPT from the conflicts, and never calls a user's own opt().
        backend.confirm_overrides(self.requests)

    def mask(self, requests: Iterable[Request]) -> int:
        """The mask of distinct requests."""
        return sum(self.bit[request] for request in requests)

    def members(self, mask: int) -> list[Request]:
        """The requests of a mask, sorted."""
        return [self.requests[index] for index in bits(mask)]

    def as_set(self, mask: int) -> RequestSet:
        """The requests of a mask, as players and measures get them."""
        return RequestSet(self.problem, frozenset(self.members(mask)))

    @cached_property
    def clashes(self) -> list[int]:
        """For each request, those that can never be held together with it."""
        clash = backend_of(self.problem).clash
        masks = [0] * self.size
        for a in range(self.size):
            for b in range(a):
                if clash(self.requests[a], self.requests[b]):
                    masks[a] |= 1 << b
                    masks[b] |= 1 << a
        return masks

    @cached_property
    def feasible(self) -> dict[int, int]:
        """The profit of every feasible set."""
        has_choice_of_routes = backend_of(self.problem).has_choice_of_routes
        servable = sum(bit for bit in self.bit.values() if self._opt(bit))

        found = {0: 0}
        stack = [(0, servable)]
        while stack:
            mask, candidates = stack.pop()
            for index in bits(candidates):
                candidates ^= 1 << index  # only later ones remain, so that each set is made once
                larger = mask | 1 << index
                profit = found[mask] + self.weights[index]
                # With a choice of routes, requests that fit in pairs need not fit all together.
                if has_choice_of_routes and self._opt(larger) != profit:
                    continue
                found[larger] = profit
                stack.append((larger, candidates & ~self.clashes[index]))

            if len(found) > MAX_FEASIBLE_SETS:
                raise LimitReached(f"the requests have more than {MAX_FEASIBLE_SETS:,} feasible sets")
        return found

    def _opt(self, mask: int) -> int:
        return backend_of(self.problem).best_value(self.as_set(mask), OPT_SECONDS)

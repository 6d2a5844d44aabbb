"""One problem and claim, set up for the kernel, and the questions that can be asked of it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import accumulate, pairwise, product
from typing import Any, NamedTuple, Self

import numpy

from ...claims.claim import Claim, Values
from ...claims.trial import values_of
from ...errors import LimitReached
from ...game.measures import Measure, apply_measure, eta
from ...game.problem import backend_of
from ...search.fewest_cases import CaseBoard, Symmetry
from ...util.numbers import Number, bits
from ...util.values import Request
from ..problems.intervals import IntervalScheduling
from ..problems.position import Accept, ConflictPosition
from ..problems.problem import Problem
from ..problems.universe import Universe
from . import kernel
from .symmetry import stabilizers

MAX_TRANSITIONS = 400_000


class Acceptance(NamedTuple):
    """A way to accept a request, and the number of the holding that it leads to."""

    answer: Accept
    after: int


class HoldingAutomaton:
    """``options[holding][request]`` lists the ways to accept. The empty holding has the number 0."""

    def __init__(self, universe: Universe, limit: int) -> None:
        self.universe = universe
        self.profit: list[int] = []
        self.options: list[list[list[Acceptance]]] = []
        self._backend = backend_of(universe.problem)
        self._limit = limit
        self._transitions = 0
        self._positions = [self._backend.start_position()]
        self._numbers = {self._key(self._positions[0]): 0}

        # The list grows during the loop, as new holdings are found.
        for position in self._positions:
            options: list[list[Acceptance]] = [[] for _ in universe.requests]
            for index in bits(universe.sendable & ~universe.mask(position.members)):
                options[index] = self._options(position, index)
            self.profit.append(position.value)
            self.options.append(options)

    def _options(self, position: ConflictPosition, index: int) -> list[Acceptance]:
        request = self.universe.requests[index]
        options = []
        for answer in position.acceptances(request):
            after = position.copy()
            after.apply(request, answer)
            number = self._numbers.setdefault(self._key(after), len(self._positions))
            if number == len(self._positions):
                self._positions.append(after)
            options.append(Acceptance(answer, number))

            self._transitions += 1
            if len(self._positions) > self._limit or self._transitions > MAX_TRANSITIONS:
                raise LimitReached(
                    f"an algorithm on {self.universe.problem} has too many different holdings and moves"
                )
        return options

    def _key(self, position: ConflictPosition) -> Hashable:
        """Return all that the rest of the game depends on."""
        universe = self.universe
        if universe.problem.revocable:
            return position.key()

        if self._backend.has_choice_of_routes:
            # Nothing is ever given back, so it does not matter which request uses an edge.
            edges = (frozenset(edge) for route in position.members.values() for edge in pairwise(route or ()))
            return frozenset(edges), frozenset(position.members)

        # Without routes, only the profit matters, and which requests can no longer be accepted.
        held = universe.mask(position.members)
        closed = held
        for index in bits(held):
            closed |= universe.clashes[index]
        return closed, position.value

    def number(self, position: ConflictPosition) -> int:
        return self._numbers[self._key(position)]


MAX_REQUESTS = 45
MAX_REQUESTS_OTHER_MEASURE = 16
MAX_PROFIT = 100
COMPILED_FROM = 7  # With fewer requests, the search ends before numba has loaded.
_MEMO_SIZES = (4093, 65521, 1_048_573, 4_194_301)  # Primes spread the keys over the slots.
_SETS_PER_WORD = 63


class _Failures(NamedTuple):
    """The fields ``fails`` and ``sums`` of a target."""

    fails: Any
    sums: Any


class Minimax:
    """The game for one claim. It is copied by reference, and pickled without its tables."""

    def __init__(self, problem: Problem, claim: Claim, measure: Measure) -> None:
        self.problem = problem
        self.claim = claim
        self.measure = measure
        # The kernel computes η itself. It looks any other error up in a table over all inputs.
        self.by_table = measure is not eta and claim.uses_error

        limit = MAX_REQUESTS_OTHER_MEASURE if self.by_table else MAX_REQUESTS
        size = backend_of(problem).count()
        if size > limit:
            raise LimitReached(f"{problem} has {size:,} requests; games are solved up to {limit}")
        self.universe = Universe(problem, map(problem.normalize, problem.requests()))
        self._target: kernel.Target | None = None
        self._failures: dict[object, _Failures] = {}

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Minimax, (self.problem, self.claim, self.measure)

    def _content(self) -> object:
        return backend_of(self.problem).identity(), self.claim.text, getattr(self.measure, "__name__", "")

    @cached_property
    def _top(self) -> int:
        """The greatest value that ALG, OPT or η can have."""
        top = max(self.universe.feasible.values())
        if top > MAX_PROFIT:
            raise LimitReached(f"OPT can be {top:,} on {self.problem}; games are solved up to {MAX_PROFIT}")
        return top

    @cached_property
    def holdings(self) -> HoldingAutomaton:
        return HoldingAutomaton(self.universe, 1 << kernel.HOLDING_BITS)

    @cached_property
    def board(self) -> kernel.KernelBoard:
        return _board(self.universe, self.holdings)

    @cached_property
    def _scratch(self) -> kernel.Scratch:
        size = self.universe.size
        slots = next((slots for slots in _MEMO_SIZES if slots > 4 * 2**size), _MEMO_SIZES[-1])
        return kernel.Scratch(
            frames=numpy.zeros(size + 3, kernel.FRAME),
            branches=numpy.zeros(size + 3, kernel.BRANCH),
            memo=numpy.zeros(slots, kernel.ENTRY),
        )

    @cached_property
    def _search(self) -> kernel.Search:
        if self.universe.size >= COMPILED_FROM:
            return kernel.compiled()
        return kernel.INTERPRETED

    def aim(self, prediction: int) -> None:
        """Choose the prediction for the questions that follow."""
        if self._target is not None and self._target.prediction == prediction:
            return

        error_values: tuple[Number, ...] = tuple(range(self._top + 1))
        error_numbers = []
        predicted_opt = None
        if self.by_table:
            errors = self._errors(prediction)
            error_values = tuple(sorted(set(errors)))
            number_of = {value: number for number, value in enumerate(error_values)}
            error_numbers = [number_of[error] for error in errors]
        else:
            predicted_opt = int(kernel.opt(self.board, prediction))

        key = error_values, predicted_opt
        if key not in self._failures:
            self._failures[key] = self._tabulate(error_values, predicted_opt)

        # A new stamp makes all entries of the memo void. An empty entry has the stamp 0.
        stamp = 1 if self._target is None else self._target.stamp + 1
        self._target = kernel.Target(
            prediction=prediction,
            errors=_array(error_numbers),
            fails=self._failures[key].fails,
            sums=self._failures[key].sums,
            stamp=stamp,
        )

    def _errors(self, prediction: int) -> list[Number]:
        """Measure the error of every input, in the order of their masks."""
        predicted = self.universe.as_set(prediction)
        inputs = map(self.universe.as_set, range(1 << self.universe.size))
        return [apply_measure(self.measure, self.problem, predicted, arrived) for arrived in inputs]

    def _tabulate(self, error_values: tuple[Number, ...], predicted_opt: int | None) -> _Failures:
        """Mark the values on which the claim fails, leaving out those that no game can have."""
        counts = self.universe.size + 1 if "n" in self.claim.variables else 1
        lengths = len(self.board.lengths) + 1 if "k" in self.claim.variables else 1
        fails = numpy.zeros((self._top + 1, self._top + 1, len(error_values), counts, lengths), numpy.bool_)
        m = self.problem.m

        for alg, opt, error, n, k in product(*map(range, fails.shape)):
            # What an algorithm holds is a solution, so OPT is at least ALG. This is not true of costs.
            if alg > opt:
                continue
            # The optima of the input and of the prediction differ by at most η.
            if predicted_opt is not None and abs(opt - predicted_opt) > error:
                continue
            values = Values(alg=alg, opt=opt, eta=error_values[error], m=m, n=n, k=k)
            fails[alg, opt, error, n, k] = self.claim.fails(values)

        sums = fails.any(axis=(3, 4)).astype(numpy.int64).cumsum(0).cumsum(1).cumsum(2)
        return _Failures(fails, numpy.pad(sums, (1, 0)))

    def wins(self, shown: int, holding: int, budget: int) -> bool:
        """Tell whether the adversary can break the claim from here, with ``budget`` requests in all."""
        return bool(self._search.wins(self.board, self._target, shown, holding, budget, self._scratch))

    def fewest(self, shown: int, holding: int, budget: int) -> int:
        """Return the size of the smallest input with which the adversary wins, given that it can."""
        return next(size for size in range(shown.bit_count(), budget + 1) if self.wins(shown, holding, size))

    def next_request(self, shown: int, holding: int, budget: int) -> int | None:
        """Return a request that wins as soon as possible, or None if the claim is already broken."""
        budget = self.fewest(shown, holding, budget)
        if budget == shown.bit_count():
            return None

        candidates = int(kernel.to_come(self.board, shown))
        if self.board.postpone:
            branches = self._scratch.branches
            ending = int(self._search.finish(self.board, self._target, shown, holding, budget, branches))
            if ending >= 0:
                candidates = ending & ~shown

        def beats_every_answer(request: int) -> bool:
            holdings = [option.after for option in self.holdings.options[holding][request]]
            return all(self.wins(shown | (1 << request), after, budget) for after in (*holdings, holding))

        return next(filter(beats_every_answer, bits(candidates)))


class ConflictCaseBoard(CaseBoard):
    """The game for one prediction. Inputs and positions are masks, and a question is a request."""

    empty = 0
    start = 0

    def __init__(self, minimax: Minimax, claim: Claim, prediction: Sequence[Request]) -> None:
        self._minimax = minimax
        self._universe = minimax.universe
        self._prediction = self._universe.mask(prediction)
        self._holding_of = {0: 0}
        self._wins = cache(minimax.wins)
        self._symmetries = cache(self._simplest_symmetries)
        minimax.aim(self._prediction)

    def steps(self, so_far: int) -> Iterator[tuple[Request, int]]:
        allowed = int(kernel.to_come(self._minimax.board, so_far))
        for index in (*bits(allowed & self._prediction), *bits(allowed & ~self._prediction)):
            yield self._universe.requests[index], so_far | 1 << index

    def answers(self, position: int, arrival: Request) -> Iterator[int]:
        yield position
        bit = self._universe.bit[arrival]
        for option in self._minimax.holdings.options[self._holding_of[position]][bit.bit_length() - 1]:
            self._holding_of[position | bit] = option.after
            yield position | bit

    def is_lost(self, so_far: int, position: int, room: int) -> bool:
        budget = min(so_far.bit_count() + room, self._universe.size)
        return self._wins(so_far, self._holding_of[position], budget)

    def questions(self, so_far: int, positions: frozenset[int]) -> Iterator[tuple[Request, frozenset[int]]]:
        for index in bits(so_far):
            yield self._universe.requests[index], frozenset(held for held in positions if held >> index & 1)

    def values(self, so_far: int, position: int) -> Values:
        problem = self._universe.problem
        requests = self._universe.members(so_far)
        prediction = self._universe.as_set(self._prediction)
        opt, error = backend_of(problem).score(prediction, requests, self._minimax.measure)
        return values_of(
            problem, requests, self._minimax.holdings.profit[self._holding_of[position]], opt, error
        )

    def symmetry(self, so_far: int, kept: frozenset[int], other: frozenset[int]) -> Symmetry | None:
        if self._minimax.by_table or len(other) > len(kept):  # Only η is known to respect symmetries.
            return None
        universe = self._universe
        for symmetry in self._symmetries(so_far):
            images = {universe.mask(map(symmetry.requests.get, universe.members(held))) for held in kept}
            if other <= images:
                return symmetry
        return None

    def _simplest_symmetries(self, shown: int) -> list[Symmetry]:
        def rank(symmetry: Symmetry) -> tuple[int, int]:
            image = symmetry.points
            return sum(image[image[point]] != point for point in image), sum(
                image[point] != point for point in image
            )

        return sorted(stabilizers(self._universe, self._prediction, shown), key=rank)


def _array(values: Iterable[int]) -> Any:
    return numpy.array(list(values), numpy.int64)


def _board(universe: Universe, holdings: HoldingAutomaton) -> kernel.KernelBoard:
    problem = universe.problem
    backend = backend_of(problem)

    free = [sum(1 << index for index, ways in enumerate(options) if ways) for options in holdings.options]
    acceptances = [ways for options in holdings.options for ways in options]
    not_before = [
        universe.mask(later for later in universe.requests if backend.may_follow(request, later))
        for request in universe.requests
    ]
    by_length: dict[int, int] = {}
    if isinstance(problem, IntervalScheduling):
        for (start, end), bit in universe.bit.items():
            by_length[end - start] = by_length.get(end - start, 0) | bit
    inside, worth = _feasible_words(universe)

    return kernel.KernelBoard(
        size=universe.size,
        heaviest=max(universe.weights, default=1),
        postpone=not (problem.revocable or backend.is_ordered),
        revocable=bool(problem.revocable),
        profit=_array(holdings.profit),
        free=_array(free),
        first_option=_array(accumulate(map(len, acceptances), initial=0)),
        options=_array(option.after for ways in acceptances for option in ways),
        not_before=_array(not_before),
        lengths=_array(by_length.values()),
        inside=inside,
        worth=worth,
    )


def _feasible_words(universe: Universe) -> tuple[Any, Any]:
    """Build the fields ``inside`` and ``worth`` of a board."""
    words = []
    profits = []
    for profit in sorted(set(universe.feasible.values()), reverse=True):
        masks = [mask for mask, worth in universe.feasible.items() if worth == profit]
        for first in range(0, len(masks), _SETS_PER_WORD):
            words.append(masks[first : first + _SETS_PER_WORD])
            profits.append(profit)

    inside = numpy.zeros((len(words), universe.size // 8 + 1, 256), numpy.int64)
    byte_values = numpy.arange(256)[:, None]
    for word, masks in enumerate(words):
        for byte in range(inside.shape[1]):
            parts = numpy.array([(mask >> (8 * byte)) & 255 for mask in masks])
            is_subset = (parts[None, :] & ~byte_values) == 0
            inside[word, byte] = (is_subset.astype(numpy.int64) << numpy.arange(len(masks))).sum(axis=1)
    return inside, _array(profits)

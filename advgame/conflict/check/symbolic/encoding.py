"""All games on a set of intervals at once, as Z3 variables.

Each interval has the Booleans predicted, arrives and accepted, and an integer time of arrival. Nothing
is unrolled. Intervals are numbered in the order of their ends, then starts.
"""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise

from ....search.formula import FALSE, TRUE, Formula, Session
from ...problems.intervals import Interval


class Abstraction(enum.Enum):
    """The looser kinds are Boolean, and allow every real game and more: only their "unsat" counts."""

    EXACT = "integer times and ends"
    PAIRS = "of any two intervals one comes first, but there may be cycles"
    TIMELESS = "what is held at a moment is any part of what is accepted in the end; needs assume_legal()"


def constant(truth: bool) -> str:
    return TRUE if truth else FALSE


def by_end(intervals: Iterable[Interval]) -> list[Interval]:
    """Sort intervals into the order in which they are numbered."""
    return sorted(intervals, key=lambda interval: interval[::-1])


class GameEncoding(ABC):
    """The part of the encoding that does not depend on whether the ends are known."""

    def __init__(self, formula: Formula, names: Sequence[str], abstraction: Abstraction) -> None:
        self.formula = formula
        self.size = len(names)
        self.abstraction = abstraction
        self.predicted = [formula.boolean(f"predicted_{name}") for name in names]
        self.arrives = [formula.boolean(f"arrives_{name}") for name in names]
        self.accepted = [formula.boolean(f"accepted_{name}") for name in names]
        self.planned: list[str] = []
        self.times: list[str] = []
        if abstraction is Abstraction.EXACT:
            self.times = [formula.integer(f"time_{name}") for name in names]

        # The loose abstractions answer with free variables, so a question must keep its first answer.
        self._before: dict[tuple[int, int], str] = {}
        self._held: dict[tuple[int, int], str] = {}
        self._blocked: dict[tuple[int, int], str] = {}

    def near(self, index: int) -> Iterable[int]:
        """List the intervals that may overlap this one, itself included."""
        return range(self.size)

    @abstractmethod
    def overlap(self, a: int, b: int) -> str: ...

    @abstractmethod
    def starts_before(self, a: int, b: int) -> str: ...

    @abstractmethod
    def ends_before(self, a: int, b: int) -> str: ...

    @abstractmethod
    def intervals(self, session: Session) -> Sequence[Interval]:
        """Read the intervals from Z3's answer."""

    def arrives_before(self, a: int, b: int) -> str:
        """Compare two times of arrival. Equal times go by number, so the exact order is strict and total."""
        if a == b:
            return FALSE
        if a > b:
            return self.formula.no(self.arrives_before(b, a))
        if self.abstraction is Abstraction.EXACT:
            return self.formula.name(f"(<= (- {self.times[a]} {self.times[b]}) 0)")
        if (a, b) not in self._before:
            self._before[a, b] = self.formula.boolean()
        return self._before[a, b]

    def held(self, index: int, now: int) -> str:
        """Say that the interval is held when the interval ``now`` arrives."""
        if (index, now) not in self._held:
            self._held[index, now] = self.formula.all((self.accepted[index], self.arrives_before(index, now)))
        return self._held[index, now]

    def blocked(self, index: int, now: int) -> str:
        """Say that the interval overlaps one that is held when the interval ``now`` arrives."""
        if (index, now) not in self._blocked:
            self._blocked[index, now] = self._encode_blocked(index, now)
        return self._blocked[index, now]

    def _encode_blocked(self, index: int, now: int) -> str:
        formula = self.formula
        if self.abstraction is not Abstraction.TIMELESS:
            return formula.any(
                formula.all((self.held(other, now), self.overlap(other, index))) for other in self.near(index)
            )

        # Whatever blocks the interval is accepted in the end, and is not the one that arrives now.
        reasons = [
            formula.all((self.accepted[other], self.overlap(other, index)))
            for other in self.near(index)
            if other != now
        ]
        return self._perhaps(reasons)

    def _perhaps(self, reasons: Sequence[str]) -> str:
        """Make a free variable that can be true only for one of these reasons."""
        variable = self.formula.boolean()
        self.formula.imply(variable, *reasons)
        return variable

    def earliest_end(self, present: Sequence[str]) -> list[str]:
        """Say for each interval whether the earliest-end rule takes it from those that are present."""
        formula = self.formula
        taken: list[str] = []
        for index in range(self.size):
            earlier = [other for other in self.near(index) if other < index]
            is_blocked = formula.any(
                formula.all((taken[other], self.overlap(other, index))) for other in earlier
            )
            taken.append(formula.all((present[index], formula.no(is_blocked))))
        return taken

    def gains(self, taken: Sequence[str]) -> list[str]:
        """List terms from left to right, of which as many are true as a disjoint set has members."""
        return list(taken)

    def opt_gains(self, present: Sequence[str]) -> list[str]:
        """List terms, in step with ``gains``, that count OPT of the intervals that are present."""
        return self.earliest_end(present)

    def _near_pairs(self) -> Iterator[tuple[int, int]]:
        for b in range(self.size):
            for a in self.near(b):
                if a < b:
                    yield a, b

    def assume_legal(self) -> None:
        """Require that the accepted intervals are disjoint."""
        formula = self.formula
        for a, b in self._near_pairs():
            formula.imply(self.overlap(a, b), formula.no(self.accepted[a]), formula.no(self.accepted[b]))

    def illegal(self) -> str:
        """Say that two accepted intervals overlap."""
        return self.formula.any(
            self.formula.all((self.accepted[a], self.accepted[b], self.overlap(a, b)))
            for a, b in self._near_pairs()
        )


class KnownEnds(GameEncoding):
    """Games on given intervals, such as all those of a path."""

    def __init__(self, formula: Formula, intervals: Iterable[Interval], abstraction: Abstraction) -> None:
        self.known = by_end(intervals)
        super().__init__(formula, [f"{start}_{end}" for start, end in self.known], abstraction)
        self._starts = [start for start, _ in self.known]
        self._ends = [end for _, end in self.known]
        self._points = sorted({*self._starts, *self._ends})

        numbers = range(self.size)
        self._near = [[b for b in numbers if self.overlap(a, b) == TRUE] for a in numbers]
        self._covering = {
            point: [index for index in numbers if self._starts[index] <= point < self._ends[index]]
            for point in self._points
        }
        self._covered: dict[tuple[int, int], str] = {}

    def near(self, index: int) -> Iterable[int]:
        return self._near[index]

    def overlap(self, a: int, b: int) -> str:
        return constant(self._starts[a] < self._ends[b] and self._starts[b] < self._ends[a])

    def starts_before(self, a: int, b: int) -> str:
        return constant(self._starts[a] < self._starts[b])

    def ends_before(self, a: int, b: int) -> str:
        return constant(self._ends[a] < self._ends[b])

    def intervals(self, session: Session) -> Sequence[Interval]:
        return self.known

    def _encode_blocked(self, index: int, now: int) -> str:
        start, end = self.known[index]
        edges = []
        for point in self._points:
            if start <= point < end:
                if (point, now) not in self._covered:
                    self._covered[point, now] = self._encode_covered(point, now)
                edges.append(self._covered[point, now])
        return self.formula.any(edges)

    def _encode_covered(self, point: int, now: int) -> str:
        """Say that the edge after this point is taken when the interval ``now`` arrives."""
        formula = self.formula
        covering = self._covering[point]
        if self.abstraction is not Abstraction.TIMELESS:
            return formula.any(self.held(index, now) for index in covering)

        covered = self._perhaps([formula.any(self.accepted[index] for index in covering)])
        if now in covering:
            # This is true only of legal games, which is why the abstraction needs assume_legal().
            formula.imply(covered, formula.no(self.accepted[now]))
        return covered

    def _ending_at(self, point: int) -> list[int]:
        return [index for index, end in enumerate(self._ends) if end == point]

    def gains(self, taken: Sequence[str]) -> list[str]:
        # Disjoint intervals have different ends, so it is enough to count the points at which one ends.
        return [self.formula.any(taken[index] for index in self._ending_at(point)) for point in self._points]

    def opt_gains(self, present: Sequence[str]) -> list[str]:
        formula = self.formula
        gain_at: dict[int, str] = {}  # Whether the earliest-end rule takes an interval that ends there.
        for point in self._points:
            ways = []
            for index in self._ending_at(point):
                inside = [gain for end, gain in gain_at.items() if end > self._starts[index]]
                ways.append(formula.all([present[index], *map(formula.no, inside)]))
            gain_at[point] = formula.any(ways)
        return list(gain_at.values())


class SymbolicEnds(GameEncoding):
    """Games on any ``count`` different intervals, on a path of any length."""

    def __init__(self, formula: Formula, count: int, abstraction: Abstraction) -> None:
        super().__init__(formula, [str(index) for index in range(count)], abstraction)
        pairs = list(combinations(range(count), 2))
        self._starts_before: dict[tuple[int, int], str] = {}

        # _gap[a] says that the interval a ends strictly before the next one does.
        if abstraction is Abstraction.EXACT:
            self._starts = [formula.integer(f"start_{index}") for index in range(count)]
            self._ends = [formula.integer(f"end_{index}") for index in range(count)]
            self._overlap = {(a, b): self._less(self._starts[b], self._ends[a]) for a, b in pairs}
            self._gap = [self._less(a, b) for a, b in pairwise(self._ends)]
            self._require_order()
        else:
            self._overlap = {pair: formula.boolean() for pair in pairs}
            self._gap = [formula.boolean() for _ in range(count - 1)]

        # For a < b, the two overlap exactly if b starts before a ends. So these facts are true of all real
        # intervals in this order, and they cut off no real game.
        for a, b in pairs:
            if a + 1 < b:
                formula.imply(self.overlap(a, b), self.overlap(a + 1, b))
            formula.imply(self.overlap(a + 1, b), self._gap[a], self.overlap(a, b))
            if b + 1 < count:
                formula.imply(self.overlap(a, b + 1), self._gap[b], self.overlap(a, b))

    def _require_order(self) -> None:
        """Require that the intervals are not empty, differ, and are numbered by their ends, then starts."""
        formula = self.formula
        for start, end in zip(self._starts, self._ends, strict=True):
            formula.require(self._less(start, end))
        for a, gap in enumerate(self._gap):
            formula.require(formula.no(self._less(self._ends[a + 1], self._ends[a])))
            formula.imply(TRUE, gap, self._less(self._starts[a], self._starts[a + 1]))

    def _less(self, a: str, b: str) -> str:
        return self.formula.name(f"(<= (- {a} {b}) (- 1))")

    def overlap(self, a: int, b: int) -> str:
        if a == b:
            return TRUE
        return self._overlap[min(a, b), max(a, b)]

    def starts_before(self, a: int, b: int) -> str:
        if a == b:
            return FALSE
        if self.abstraction is Abstraction.EXACT:
            return self._less(self._starts[a], self._starts[b])
        if (a, b) not in self._starts_before:
            self._declare_order_of_starts(min(a, b), max(a, b))
        return self._starts_before[a, b]

    def _declare_order_of_starts(self, a: int, b: int) -> None:
        formula = self.formula
        a_first = formula.boolean()
        b_first = formula.boolean()
        self._starts_before[a, b] = a_first
        self._starts_before[b, a] = b_first

        # As a < b, it starts first if the two are disjoint or have the same end.
        formula.imply(a_first, formula.no(b_first))
        formula.imply(TRUE, a_first, self.overlap(a, b))
        formula.imply(TRUE, a_first, self.ends_before(a, b))

    def ends_before(self, a: int, b: int) -> str:
        return self.formula.any(self._gap[a:b])

    def intervals(self, session: Session) -> Sequence[Interval]:
        return [
            (session.value(start), session.value(end))
            for start, end in zip(self._starts, self._ends, strict=True)
        ]

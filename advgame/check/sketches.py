"""All games on a set of intervals at once, as Z3 variables.

Each interval has the Booleans predicted, arrives and accepted, and an integer time of arrival. Nothing
is unrolled. Intervals are numbered in the order of their ends, then starts.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from ..problems.intervals import Interval
from ..problems.smt import FALSE, TRUE, Formula, Session


class Sketch:
    """What does not depend on whether the ends are known."""

    def __init__(self, formula: Formula, names: Sequence[str]) -> None:
        self.formula, self.size = formula, len(names)
        self.predicted = [formula.boolean(f"predicted_{name}") for name in names]
        self.arrives = [formula.boolean(f"arrives_{name}") for name in names]
        self.accepted = [formula.boolean(f"accepted_{name}") for name in names]
        self.times = [formula.integer(f"time_{name}") for name in names]
        self.planned: list[str] = []
        self.held = cache(self._held)
        self.blocked = cache(self._blocked)

    def near(self, index: int) -> Iterable[int]:
        """The intervals that may overlap this one, itself included."""
        return range(self.size)

    def overlap(self, a: int, b: int) -> str:
        raise NotImplementedError

    def ends_before(self, a: int, b: int) -> str:
        raise NotImplementedError

    def intervals(self, session: Session) -> Sequence[Interval]:
        """The intervals in Z3's answer."""
        raise NotImplementedError

    def before(self, a: int, b: int) -> str:
        """Equal times go by number, so this is a strict total order."""
        if a >= b:
            return FALSE if a == b else self.formula.no(self.before(b, a))
        return self.formula.name(f"(<= (- {self.times[a]} {self.times[b]}) 0)")

    def _held(self, index: int, now: int) -> str:
        return self.formula.all((self.accepted[index], self.before(index, now)))

    def _blocked(self, index: int, now: int) -> str:
        formula = self.formula
        return formula.any(formula.all((self.held(o, now), self.overlap(o, index))) for o in self.near(index))

    def earliest_end(self, present: Sequence[str]) -> list[str]:
        """For each interval, whether the earliest-end rule takes it from those present."""
        formula, taken = self.formula, list[str]()
        for index in range(self.size):
            rivals = (formula.all((taken[o], self.overlap(o, index))) for o in self.near(index) if o < index)
            taken.append(formula.all((present[index], formula.no(formula.any(rivals)))))
        return taken

    def steps(self, taken: Sequence[str]) -> list[str]:
        """Terms, left to right, of which as many are true as a disjoint set has members."""
        return list(taken)

    def opt_steps(self, present: Sequence[str]) -> list[str]:
        """Terms, in step with ``steps``, that count OPT of the intervals present."""
        return self.earliest_end(present)

    def illegal(self) -> str:
        pairs = ((a, b) for b in range(self.size) for a in self.near(b) if a < b)
        return self.formula.any(
            self.formula.all((self.accepted[a], self.accepted[b], self.overlap(a, b))) for a, b in pairs
        )


class KnownEnds(Sketch):
    """Given intervals, such as all those of a path."""

    def __init__(self, formula: Formula, intervals: Iterable[Interval]) -> None:
        self.known = sorted(intervals, key=lambda interval: interval[::-1])
        super().__init__(formula, [f"{start}_{end}" for start, end in self.known])
        self.points = sorted({point for interval in self.known for point in interval})
        self._near = [[b for b in range(self.size) if self.overlap(a, b) == TRUE] for a in range(self.size)]
        self._over = {p: [i for i, (s, e) in enumerate(self.known) if s <= p < e] for p in self.points}
        self._covered = cache(lambda point, now: formula.any(self.held(i, now) for i in self._over[point]))

    def near(self, index: int) -> Iterable[int]:
        return self._near[index]

    def overlap(self, a: int, b: int) -> str:
        return TRUE if self.known[a][0] < self.known[b][1] and self.known[b][0] < self.known[a][1] else FALSE

    def ends_before(self, a: int, b: int) -> str:
        return TRUE if self.known[a][1] < self.known[b][1] else FALSE

    def intervals(self, session: Session) -> Sequence[Interval]:
        return self.known

    def _blocked(self, index: int, now: int) -> str:
        start, end = self.known[index]
        return self.formula.any(self._covered(point, now) for point in self.points if start <= point < end)

    def steps(self, taken: Sequence[str]) -> list[str]:
        pairs = list(zip(self.known, taken, strict=True))
        return [self.formula.any(term for (_, end), term in pairs if end == point) for point in self.points]

    def opt_steps(self, present: Sequence[str]) -> list[str]:
        formula, gains = self.formula, dict[int, str]()  # whether the rule takes an interval that ends there
        for point in self.points:
            gains[point] = formula.any(
                formula.all([term, *(formula.no(gain) for at, gain in gains.items() if at > start)])
                for (start, end), term in zip(self.known, present, strict=True)
                if end == point
            )
        return list(gains.values())


class SymbolicEnds(Sketch):
    """Any ``count`` different intervals, on a path of any length."""

    def __init__(self, formula: Formula, count: int) -> None:
        super().__init__(formula, [str(index) for index in range(count)])
        self.starts = [formula.integer(f"start_{index}") for index in range(count)]
        self.ends = [formula.integer(f"end_{index}") for index in range(count)]
        for index in range(count):
            formula.require(self._less(self.starts[index], self.ends[index]))
        for a, b in zip(range(count), range(1, count), strict=False):
            formula.require(formula.no(self._less(self.ends[b], self.ends[a])))
            formula.imply(TRUE, self.ends_before(a, b), self._less(self.starts[a], self.starts[b]))

    def _less(self, a: str, b: str) -> str:
        return self.formula.name(f"(<= (- {a} {b}) (- 1))")

    def overlap(self, a: int, b: int) -> str:
        return TRUE if a == b else self._less(self.starts[max(a, b)], self.ends[min(a, b)])

    def ends_before(self, a: int, b: int) -> str:
        return self._less(self.ends[a], self.ends[b]) if a < b else FALSE

    def intervals(self, session: Session) -> Sequence[Interval]:
        return [
            (session.value(start), session.value(end))
            for start, end in zip(self.starts, self.ends, strict=True)
        ]

"""The built-in problems with real numbers, and how a saved problem with real actions is read."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs

from ..errors import AdvgameError
from ..game.kinds import ProblemKind
from ..game.problem import Input, ProblemBackend
from ..online.backend import OnlineBackend
from ..online.built_in.base import NamedBackend, NamedProblem, family_of_class, read_named, within
from ..online.catalogue import SavedBackend, SavedProblem
from ..online.problem import OnlineProblem
from ..util.documents import plain
from ..util.numbers import exact
from .backend import SOME_MOVES, RealBackend
from .ranges import Real

Interval = tuple[Any, Any, Any]  # its start, its end and its weight


def _above(name: str, low: int) -> Callable[[Any], Any]:
    """A size is checked on every construction, so that ``for_all`` cannot leave the problem's range."""

    def read(value: Any) -> Any:
        if not isinstance(value, Real) and exact(value, name) <= low:
            raise AdvgameError(f"{name} must be more than {low}, not {value}")
        return value if isinstance(value, Real) else Fraction(1) * exact(value, name)

    return read


class _NamedRealBackend(NamedBackend, RealBackend):
    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        data = super().problem_to_data(inputs)
        return {**data, "size": plain(data["size"])}


class NamedRealProblem(NamedProblem):
    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _NamedRealBackend(self)


@attrs.frozen(slots=False, repr=False)
class Makespan(NamedRealProblem):
    """Put jobs of real sizes on M identical machines, and pay the largest load.

    The state has the loads, and the action is the number of a machine. Empty machines are alike, so only the
    first of them is offered.
    """

    kind = "makespan"
    form = "makespan:M"

    machines: int = attrs.field(metadata=within("M in makespan:M", 1, 1000))

    @property
    def initial(self) -> tuple[Any, ...]:
        return (Fraction(0),) * self.machines

    def requests(self) -> Iterable[Real]:
        return [Real(above=0)]

    def moves(self, loads: Any, size: Any) -> Iterator[Any]:
        before = max(loads)
        for machine, load in enumerate(loads):
            after = (*loads[:machine], load + size, *loads[machine + 1 :])
            yield machine, after, max(after) - before
            if load == 0:
                return


@attrs.frozen(slots=False, repr=False)
class BinPacking(NamedRealProblem):
    """Pack items of real sizes into bins of capacity C, and pay 1 for each bin.

    The state has the loads of the open bins. The action is the number of one, or "new".
    """

    kind = "bin-packing"
    form = "bin-packing:C"
    initial = ()

    capacity: Any = attrs.field(converter=_above("C in bin-packing:C", 0))  # type: ignore[misc]

    def requests(self) -> Iterable[Real]:
        return [Real(above=0, at_most=self.capacity)]

    def moves(self, loads: Any, size: Any) -> Iterator[Any]:
        yield "new", (*loads, size), 1
        for at, load in enumerate(loads):
            if load + size <= self.capacity:
                yield at, (*loads[:at], load + size, *loads[at + 1 :]), 0


@attrs.frozen(slots=False, repr=False)
class OneMaxSearch(NamedRealProblem):
    """Sell once, at a real price from 1 to THETA. The prediction is the highest price.

    The action True sells. Whoever never sells gets 1, which is counted with the first price.
    """

    kind = "one-max"
    form = "one-max:THETA"
    goal = "max"
    initial = "new"

    theta: Any = attrs.field(converter=_above("THETA in one-max:THETA", 1))  # type: ignore[misc]

    def requests(self) -> Iterable[Real]:
        return [Real(at_least=1, at_most=self.theta)]

    def predictions(self) -> Iterable[Real]:
        return self.requests()

    def error(self, prediction: Any, prices: Any) -> Any:
        return abs(prediction - max(prices, default=1))

    def moves(self, state: str, price: Any) -> Iterator[Any]:
        floor = int(state == "new")
        yield False, "sold" if state == "sold" else "waiting", floor
        if state != "sold":
            yield True, "sold", floor + price - 1


@attrs.frozen(slots=False, repr=False)
class ContinuousSki(NamedRealProblem):
    """Rent for 1 per unit of time, or buy for B at any real time. The prediction is the season's length.

    The first request only asks when to buy. Each later one prolongs the season by its length, and its answer
    is None. The state is the time that is left until the purchase, and then "bought".
    """

    kind = "continuous-ski"
    form = "continuous-ski:B"

    b: Any = attrs.field(converter=_above("B in continuous-ski:B", 0))  # type: ignore[misc]

    def requests(self) -> Iterable[Real]:
        return [Real(above=0)]

    def predictions(self) -> Iterable[Real]:
        return [Real(at_least=0)]

    def error(self, prediction: Any, lengths: Any) -> Any:
        return abs(prediction - sum(lengths[1:]))

    def moves(self, left: Any, length: Any) -> Iterator[Any]:
        if left is None:
            yield Real(at_least=0), lambda when: (when, 0)
        elif left == "bought":
            yield None, left, 0
        elif length < left:
            yield None, left - length, length
        else:
            yield None, "bought", left + self.b

    def opt(self, requests: Iterable[Any]) -> Any:
        return Fraction(1) * min(sum(list(requests)[1:]), self.b)


@attrs.frozen(slots=False, repr=False)
class WeightedIntervals(NamedRealProblem):
    """Accept disjoint intervals with real ends and weights. P intervals are predicted.

    A request is (start, length, weight), and the action True accepts it for good. The error is the weight of
    a best solution among the intervals that are only predicted or only sent.
    """

    kind = "weighted-intervals"
    form = "weighted-intervals:P"
    goal = "max"
    initial = ()

    predicted: int = attrs.field(metadata=within("P in weighted-intervals:P", 0, 1000))

    def requests(self) -> list[Interval]:
        return [(Real(), Real(above=0), Real(above=0))]

    def predictions(self) -> Iterable[tuple[Interval, ...]]:
        return [tuple(self.requests() * self.predicted)]

    @staticmethod
    def overlap(first: Interval, second: Interval) -> bool:
        """Whether two intervals share more than an end."""
        return bool(first[0] < second[0] + second[1] and second[0] < first[0] + first[1])

    def best(self, intervals: Sequence[Interval]) -> tuple[Interval, ...]:
        """Disjoint intervals of the greatest weight."""
        if not intervals:
            return ()
        first, *rest = intervals
        apart = [other for other in rest if not self.overlap(first, other)]
        taking = (first, *self.best(apart))
        return taking if len(apart) == len(rest) else max(self.best(rest), taking, key=_weight)

    def error(self, predicted: Any, sent: Any) -> Any:
        wrong = [x for x in predicted if x not in sent] + [x for x in sent if x not in predicted]
        return _weight(self.best(wrong))

    def moves(self, held: Any, new: Interval) -> Iterator[Any]:
        yield False, held, 0
        if not any(self.overlap(new, other) for other in held):
            yield True, (*held, new), new[2]


def _weight(intervals: Iterable[Interval]) -> Any:
    return sum(weight for _, _, weight in intervals)


class SavedMoves(SavedProblem):
    """A user's problem of which a file has only the moves of one game, and those of OPT."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        self.data = dict(data)

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return _SavedMovesBackend(self)


class _SavedMovesBackend(SavedBackend):
    def prepare_replay(self, answers: Sequence[Any], arrivals: Sequence[Any]) -> None:
        logging.getLogger("advgame").warning(
            "OPT is the best total of the saved moves, since not all moves of the problem could be saved"
        )

    def opt_by_prefix(self, requests: Sequence[Any]) -> Iterator[Any]:
        return (self.opt(requests) if step == len(requests) else None for step in range(1, len(requests) + 1))

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        return dict(self.problem.data)

    def agrees_with(self, other: ProblemBackend, inputs: Sequence[Input]) -> bool:
        return bool(str(self.problem) == str(other.problem) and self.minimizes == other.minimizes)


def _small_problems() -> Iterator[OnlineProblem]:
    sizes = {"makespan": 3, "bin-packing": 1, "one-max": 9, "continuous-ski": 1, "weighted-intervals": 2}
    return (OnlineProblem.named(word, size) for word, size in sizes.items())


_BUILT_IN = (Makespan, BinPacking, OneMaxSearch, ContinuousSki, WeightedIntervals)

KIND = ProblemKind(
    families={problem.kind: family_of_class(problem) for problem in _BUILT_IN},
    readers={SOME_MOVES: SavedMoves} | {problem.kind: read_named for problem in _BUILT_IN},
    samples=_small_problems,
)

"""Linear programs: solved by HiGHS in floating point, then confirmed in exact fractions."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ..errors import LimitReached
from ..util.numbers import Number, tidy
from .formula import Formula, Session

Row: TypeAlias = Mapping[int, Number]  # The weight of each variable.

MAX_SIMPLEX_VARIABLES = 200
_LARGEST_FOR_HIGHS = 10**15
_LARGEST_GUESSED_DENOMINATOR = 10**6


class Constraint(NamedTuple):
    """The weighted sum is at most the ``bound``, or with ``equal`` exactly that."""

    row: Row
    bound: Number
    equal: bool


class Optimum(NamedTuple):
    """A value for each variable, and a price for each constraint that proves those values optimal."""

    primal: list[Number]
    dual: list[Number]


class Program:
    """A program that maximises over variables that are at least 0."""

    def __init__(self) -> None:
        self.constraints: list[Constraint] = []
        self.size = 0
        self._highs: Any = None

    def variable(self) -> int:
        """Add a variable and return its number."""
        self.size += 1
        return self.size - 1

    def add(self, row: Row, bound: Number, *, equal: bool = False) -> int:
        """Add a constraint and return its number."""
        nonzero = {variable: weight for variable, weight in row.items() if weight}
        self.constraints.append(Constraint(nonzero, bound, equal))
        self._highs = None  # The next solution must load this constraint too.
        return len(self.constraints) - 1

    def maximize(self, objective: Row) -> Optimum:
        """Solve the program exactly, or raise ``LimitReached``. No solution is taken on trust."""
        try:
            return self._by_highs(objective)
        except LimitReached as failure:
            if self.size > MAX_SIMPLEX_VARIABLES:
                raise LimitReached(
                    f"{failure}, and the linear program has more than the {MAX_SIMPLEX_VARIABLES} variables "
                    "that can be solved without it. Use fewer requests, or profits that differ less"
                ) from None

        optimum = self._by_z3(objective)
        if not self.proves(objective, optimum):
            raise LimitReached("the solution of the linear program could not be confirmed")
        return optimum

    def _by_highs(self, objective: Row) -> Optimum:
        self._run_highs(objective)
        solution = self._highs.getSolution()
        guess = Optimum(_rounded(solution.col_value), _rounded(solution.row_dual))
        if self.proves(objective, guess):
            return guess

        vertex = self._at_basis(objective)
        if self.proves(objective, vertex):
            return vertex
        raise LimitReached("the solution from HiGHS could not be confirmed in exact fractions")

    def _by_z3(self, objective: Row) -> Optimum:
        """Ask for what ``proves`` tests: feasible values and prices that have the same worth."""
        formula = Formula()
        values = [formula.real() for _ in range(self.size)]
        prices = [formula.real() for _ in self.constraints]

        columns: list[dict[int, Number]] = [{} for _ in values]
        for number, (row, bound, equal) in enumerate(self.constraints):
            formula.require(f"({'=' if equal else '<='} {_sum(row, values)} {_term(bound)})")
            if not equal:
                formula.require(f"(>= {prices[number]} 0)")
            for variable, weight in row.items():
                columns[variable][number] = weight

        for variable, column in enumerate(columns):
            formula.require(f"(>= {values[variable]} 0)")
            formula.require(f"(>= {_sum(column, prices)} {_term(objective.get(variable, 0))})")

        bounds = {number: constraint.bound for number, constraint in enumerate(self.constraints)}
        formula.require(f"(>= {_sum(objective, values)} {_sum(bounds, prices)})")
        session = Session(formula, "QF_LRA")
        if not session.satisfiable():
            raise LimitReached("the linear program has no optimum")
        return Optimum(list(map(session.fraction, values)), list(map(session.fraction, prices)))

    def _run_highs(self, objective: Row) -> None:
        import highspy

        if self._highs is None:
            self._highs = self._load()
        costs = [float(objective.get(variable, 0)) for variable in range(self.size)]
        _succeed(self._highs.changeColsCost(self.size, list(range(self.size)), costs), "take the objective")
        _succeed(self._highs.run(), "solve the linear program")

        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise LimitReached(f"HiGHS found no optimum: {self._highs.modelStatusToString(status)}")

    def _load(self) -> Any:
        import highspy

        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.addVars(self.size, [0.0] * self.size, [highspy.kHighsInf] * self.size)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

        for row, bound, equal in self.constraints:
            if any(not -_LARGEST_FOR_HIGHS < weight < _LARGEST_FOR_HIGHS for weight in row.values()):
                raise LimitReached("HiGHS takes no profits of 10^15 or more")
            low = float(bound) if equal else -highspy.kHighsInf
            weights = [float(weight) for weight in row.values()]
            _succeed(highs.addRow(low, float(bound), len(row), list(row), weights), "take a constraint")
        return highs

    def _at_basis(self, objective: Row) -> Optimum:
        """Compute exactly the vertex at which HiGHS stopped, from the constraints that are tight there."""
        import highspy

        basis = self._highs.getBasis()
        basic = highspy.HighsBasisStatus.kBasic
        variables = [variable for variable, status in enumerate(basis.col_status) if status == basic]
        tight = [number for number, status in enumerate(basis.row_status) if status != basic]

        rows: dict[int, dict[int, Number]] = {number: {} for number in tight}
        columns: dict[int, dict[int, Number]] = {variable: {} for variable in variables}
        for number in tight:
            for variable, weight in self.constraints[number].row.items():
                if variable in columns:
                    rows[number][variable] = weight
                    columns[variable][number] = weight

        bounds = [self.constraints[number].bound for number in tight]
        costs = [objective.get(variable, 0) for variable in variables]
        primal = _Equations(list(rows.values()), bounds).solve()
        dual = _Equations(list(columns.values()), costs).solve()
        return Optimum(
            primal=[primal.get(variable, 0) for variable in range(self.size)],
            dual=[dual.get(number, 0) for number in range(len(self.constraints))],
        )

    def proves(self, objective: Row, optimum: Optimum) -> bool:
        """Tell whether both solutions are feasible and have the same value, which makes both optimal."""
        primal, dual = optimum
        if not self._is_feasible(primal) or not self._is_dual_feasible(objective, dual):
            return False
        value = sum(weight * primal[variable] for variable, weight in objective.items())
        priced = zip(self.constraints, dual, strict=True)
        return value == sum(constraint.bound * price for constraint, price in priced)

    def _is_feasible(self, primal: Sequence[Number]) -> bool:
        for row, bound, equal in self.constraints:
            used = sum(weight * primal[variable] for variable, weight in row.items() if primal[variable])
            if used > bound or (equal and used < bound):
                return False
        return min(primal) >= 0

    def _is_dual_feasible(self, objective: Row, dual: Sequence[Number]) -> bool:
        costs: list[Number] = [0] * self.size
        for constraint, price in zip(self.constraints, dual, strict=True):
            if price == 0:
                continue
            if price < 0 and not constraint.equal:
                return False
            for variable, weight in constraint.row.items():
                costs[variable] += weight * price
        return all(cost >= objective.get(variable, 0) for variable, cost in enumerate(costs))


def _term(number: Number) -> str:
    return f"(/ {number.numerator} {number.denominator})"


def _sum(row: Row, names: Sequence[str]) -> str:
    products = [f"(* {_term(weight)} {names[index]})" for index, weight in row.items()]
    return f"(+ 0 {' '.join(products)})"


def _succeed(status: object, task: str) -> None:
    """HiGHS reports a failure only by its status. A warning is harmless, as the result is confirmed."""
    import highspy

    if status == highspy.HighsStatus.kError:
        raise LimitReached(f"HiGHS could not {task}")


def _rounded(values: Sequence[float]) -> list[Number]:
    fractions: list[Number] = [0] * len(values)
    for index, value in enumerate(values):
        if value:
            fractions[index] = tidy(Fraction(value).limit_denominator(_LARGEST_GUESSED_DENOMINATOR))
    return fractions


class _Equations:
    """Sparse linear equations, for Gaussian elimination in exact fractions."""

    def __init__(self, rows: Sequence[Row], sides: Sequence[Number]) -> None:
        self.rows = [dict(row) for row in rows]
        self.sides = list(sides)
        self.users: dict[int, set[int]] = defaultdict(set)  # The remaining rows that have each variable.
        for number, row in enumerate(self.rows):
            for variable in row:
                self.users[variable].add(number)

    def solve(self) -> dict[int, Number]:
        values: dict[int, Number] = {}
        for number, pivot in reversed(self._eliminate().items()):
            row = self.rows[number]
            rest = sum(weight * values.get(variable, 0) for variable, weight in row.items())
            values[pivot] = tidy(Fraction(self.sides[number] - rest) / row[pivot])
        return values

    def _eliminate(self) -> dict[int, int]:
        """Return the pivot of each row. A shortest row is always next, which keeps the others short."""
        pivots: dict[int, int] = {}
        queue = sorted((len(row), number) for number, row in enumerate(self.rows))
        while queue:
            length, number = heapq.heappop(queue)
            row = self.rows[number]
            is_outdated = number in pivots or length != len(row)
            if is_outdated or not row:
                continue

            pivot = min(row, key=lambda variable: len(self.users[variable]))
            pivots[number] = pivot
            for variable in row:
                self.users[variable].discard(number)
            for other in list(self.users[pivot]):
                self._subtract(number, other, pivot)
                heapq.heappush(queue, (len(self.rows[other]), other))
        return pivots

    def _subtract(self, number: int, other: int, pivot: int) -> None:
        """Subtract from the row ``other`` the multiple of the row ``number`` that clears the pivot."""
        target = self.rows[other]
        factor = tidy(Fraction(target[pivot]) / self.rows[number][pivot])
        self.sides[other] -= factor * self.sides[number]
        for variable, weight in self.rows[number].items():
            remainder = target.get(variable, 0) - factor * weight
            if remainder:
                target[variable] = remainder
                self.users[variable].add(other)
            else:
                del target[variable]
                self.users[variable].discard(other)

"""Formulas as SMT-LIB text, and the one place that asks Z3 about them.

Text is far quicker to build than Z3's Python objects, and is its own export.
"""

from __future__ import annotations

import math
import signal
import time
from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import LimitReached
from ..util.numbers import Number, tidy

TRUE = "true"
FALSE = "false"

_MAX_SECONDS = 4e6  # Z3 counts milliseconds in 32 bits
_TIMER_SLACK = 0.05


class NoAnswer(LimitReached):
    """Z3 said neither sat nor unsat."""


class Formula:
    """Declarations and assertions. Terms are strings; constants are folded and equal terms shared."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._named: dict[str, str] = {}

    def boolean(self, name: str | None = None) -> str:
        """A new Boolean variable."""
        return self._declare(name, "Bool")

    def integer(self, name: str | None = None) -> str:
        """A new integer variable."""
        return self._declare(name, "Int")

    def real(self) -> str:
        """A new real variable."""
        return self._declare(None, "Real")

    def _declare(self, name: str | None, sort: str) -> str:
        name = name or f"v{len(self.lines)}"
        self.lines.append(f"(declare-const {name} {sort})")
        return name

    def require(self, term: str) -> None:
        """Assert a term."""
        if term != TRUE:
            self.lines.append(f"(assert {term})")

    def imply(self, condition: str, *options: str) -> None:
        """Require one of the options wherever the condition holds."""
        if condition != FALSE and TRUE not in options:
            self.require(f"(or {self.no(condition)} {' '.join(options) or FALSE})")

    def name(self, term: str) -> str:
        """A variable that equals a Boolean term."""
        if not term.startswith("("):
            return term
        if term not in self._named:
            variable = self.boolean()
            self._named[term] = variable
            self.lines.append(f"(assert (= {variable} {term}))")
        return self._named[term]

    def no(self, term: str) -> str:
        """The negation of a term."""
        if term == TRUE:
            return FALSE
        if term == FALSE:
            return TRUE
        if term.startswith("(not "):
            return term[len("(not ") : -1]
        return f"(not {term})"

    def all(self, terms: Iterable[str]) -> str:
        """The conjunction of some terms."""
        return self._join("and", terms, TRUE, FALSE)

    def any(self, terms: Iterable[str]) -> str:
        """The disjunction of some terms."""
        return self._join("or", terms, FALSE, TRUE)

    def _join(self, operator: str, terms: Iterable[str], neutral: str, decisive: str) -> str:
        kept = dict.fromkeys(terms)
        kept.pop(neutral, None)
        if decisive in kept:
            return decisive
        if len(kept) < 2:
            return next(iter(kept), neutral)
        return self.name(f"({operator} {' '.join(kept)})")

    def differ(self, a: str, b: str) -> str:
        """Whether exactly one of two terms is true."""
        if a == b:
            return FALSE
        for constant, other in ((a, b), (b, a)):
            if constant in (TRUE, FALSE):
                return self.no(other) if constant == TRUE else other
        return self.name(f"(xor {a} {b})")

    def at_most(self, bound: int, terms: Sequence[str]) -> str:
        """Whether no more than ``bound`` of the terms are true."""
        return TRUE if len(terms) <= bound else f"((_ at-most {bound}) {' '.join(terms)})"

    def at_least(self, bound: int, terms: Sequence[str]) -> str:
        """Whether ``bound`` or more of the terms are true."""
        return FALSE if len(terms) < bound else f"((_ at-least {bound}) {' '.join(terms)})"

    def text(self) -> str:
        """The formula as an SMT-LIB script."""
        return "\n".join([*self.lines, "(check-sat)", ""])


def is_satisfiable(solver: Any, seconds: float) -> bool:
    """Sat or unsat. Anything else raises, so that it cannot be mistaken for either."""
    import z3

    milliseconds = max(1, int(min(seconds, _MAX_SECONDS) * 1000))
    solver.set("timeout", milliseconds)

    began = time.monotonic()
    try:
        answer = solver.check()
    finally:
        # Z3 puts Python's handler of Ctrl-C back in a way that lets a blocking read go on.
        if hasattr(signal, "siginterrupt"):
            signal.siginterrupt(signal.SIGINT, True)
    if answer == z3.sat:
        return True
    if answer == z3.unsat:
        return False

    # Z3 swallows Ctrl-C. Some solvers then say "canceled", as they do at the time limit, so only the
    # clock tells the two apart. Its timer may be slightly ahead of ours.
    reason = solver.reason_unknown()
    stopped_early = time.monotonic() - began < milliseconds / 1000 - _TIMER_SLACK
    if "interrupted" in reason or ("canceled" in reason and stopped_early):
        raise KeyboardInterrupt
    raise NoAnswer(f"Z3 gave up ({reason})")


class Session:
    """A solver for a formula that may grow between questions. Answers do not depend on earlier sessions."""

    def __init__(self, formula: Formula, logic: str | None = None) -> None:
        import z3

        self._z3 = z3
        self._formula = formula
        self._lines_read = 0
        self._context = z3.Context()
        if logic:
            self._solver = z3.SolverFor(logic, ctx=self._context)
        else:
            self._solver = z3.SimpleSolver(ctx=self._context)

    def satisfiable(self, seconds: float = math.inf) -> bool:
        """Sat or unsat. Anything else raises, so that it cannot be mistaken for either."""
        self._solver.from_string("\n".join(self._formula.lines[self._lines_read :]))
        self._lines_read = len(self._formula.lines)
        if not is_satisfiable(self._solver, seconds):
            return False
        self._model = self._solver.model()
        return True

    def true(self, term: str) -> bool:
        """The value of a constant, a variable or a negated one, in the last model."""
        if term in (TRUE, FALSE):
            return term == TRUE
        if term.startswith("(not "):
            return not self.true(self._formula.no(term))
        variable = self._z3.Bool(term, self._context)
        return bool(self._z3.is_true(self._model.eval(variable, model_completion=True)))

    def value(self, variable: str) -> int:
        """The value of an integer variable in the last model."""
        constant = self._z3.Int(variable, self._context)
        return int(self._model.eval(constant, model_completion=True).as_long())

    def fraction(self, variable: str) -> Number:
        """The value of a real variable in the last model."""
        constant = self._z3.Real(variable, self._context)
        return tidy(self._model.eval(constant, model_completion=True).as_fraction())

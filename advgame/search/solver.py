"""The best constant in a claim, by way of a search that decides the claim for one value at a time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import NamedTuple

import attrs

from ..claims.claim import Claim, Values
from ..claims.coverage import NoGame
from ..claims.verdict import HOLDS, Verdict
from ..display import Displayed
from ..errors import LimitReached, NotApplicable, Untrustworthy
from ..game.problem import backend_of, check_any_problem
from ..util.numbers import Number, tidy
from .fewest_cases import CaseQuest
from .run import Run


@attrs.frozen
class BestConstant(Displayed):
    """The least c for which ALG ≥ OPT − c·η can be guaranteed, or for costs ALG ≤ OPT + c·η.

    The ``constant`` is None if there is none. ``upper`` has an algorithm that reaches it, and ``lower`` an
    adversary that rules out any better one.
    """

    constant: Number | None
    upper: Verdict | None
    lower: Verdict | None


@attrs.frozen
class BestRatio(BestConstant):
    """The best strict ratio ALG / OPT of a deterministic algorithm, which is also the ``constant``.

    Attributes:
        ratio: The strict ratio. If there is none, it is ``math.inf`` for costs, and ``-math.inf`` for gains.
        asymptotic_ratio: The best ratio up to an additive constant. It is None on inputs up to a length.
        additive: The least constant that goes with the asymptotic ratio.
        opt_is_bounded: Whether OPT stays below some number. The asymptotic ratio then says nothing.
    """

    ratio: Number | float
    asymptotic_ratio: Number | float | None = None
    additive: Number | None = None
    opt_is_bounded: bool = True


class Decision(NamedTuple):
    """A verdict, and if it is refuted, the scores with which the games of its adversary can end."""

    verdict: Verdict
    ends: Collection[Values]


class Solver(ABC):
    """Solves the game of one scope for one claim after another. Each kind of problem has a subclass."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.minimizes = backend_of(check_any_problem(run.problem)).minimizes

    @abstractmethod
    def solve(self) -> Decision:
        """Decide the run's claim, or raise ``LimitReached``."""

    def decide(self, claim: Claim) -> Decision:
        claim.check_fits(self.run.problem)
        self.run.claim = claim
        return self.solve()

    def case_quest(self) -> CaseQuest:
        """What the search for the fewest cases needs. It raises if that does not cover the problem."""
        raise NotApplicable(f"the search for the fewest cases does not cover {self.run.problem}")

    def best(self, *, ratio: bool) -> BestConstant:
        """The best ratio, or else the least constant of the error."""
        if ratio:
            return as_ratio(best_ratio_of(self), minimizes=self.minimizes)
        return _least_error_constant(self)


def ratio_claim(ratio: Number, *, minimizes: bool) -> str:
    link = "<=" if minimizes else ">="
    return f"ALG {link} {ratio}*OPT"


def _least_error_constant(solver: Solver) -> BestConstant:
    def claim_at(constant: Number) -> str:
        return f"ALG <= OPT + {constant}*eta" if solver.minimizes else f"ALG >= OPT - {constant}*eta"

    def needed(end: Values) -> Number | None:
        return abs(Fraction(end.opt - end.alg)) / end.eta if end.eta else None

    return _give_way(solver, claim_at, needed, 0, rises=True)


def best_ratio_of(solver: Solver, claim: str = "{}", start: Number = 1) -> BestConstant:
    """Find the best ratio from ``start`` on. In the ``claim``, the braces stand for its inequality."""

    def claim_at(ratio: Number) -> str:
        return claim.format(ratio_claim(ratio, minimizes=solver.minimizes))

    def needed(end: Values) -> Number | None:
        return Fraction(end.alg) / end.opt if end.opt > 0 else None

    return _give_way(solver, claim_at, needed, start, rises=solver.minimizes)


def _give_way(
    solver: Solver,
    claim_at: Callable[[Number], str],
    needed: Callable[[Values], Number | None],
    constant: Number,
    *,
    rises: bool,
) -> BestConstant:
    """Move the constant on to what each winning adversary forces, until none wins.

    ``needed`` gives the value at which a game just meets the part of the claim that has the constant.
    """
    lower = None
    while True:
        try:
            verdict, ends = solver.decide(Claim(claim_at(constant)))
        except (Untrustworthy, NoGame):
            raise
        except LimitReached as limit:
            bound = "at least" if rises else "at most"
            raise LimitReached(f"the best constant is {bound} {constant}, but {limit}") from None
        if verdict.status == HOLDS:
            return BestConstant(constant, upper=verdict, lower=lower)

        # The algorithm picks the end that needs the least, so this adversary rules out all before that.
        lower = verdict
        mending = []
        for end in ends:
            value = needed(end)
            if value is not None and not Claim(claim_at(value)).fails(end):
                mending.append(value)
        if not mending:
            return BestConstant(None, upper=None, lower=lower)
        constant = tidy(min(mending) if rises else max(mending))


def as_ratio(best: BestConstant, *, minimizes: bool) -> BestRatio:
    return BestRatio(best.constant, best.upper, best.lower, or_unbounded(best.constant, minimizes=minimizes))


def or_unbounded(ratio: Number | None, *, minimizes: bool) -> Number | float:
    if ratio is not None:
        return ratio
    return math.inf if minimizes else -math.inf

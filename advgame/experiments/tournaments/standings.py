"""Summaries of games, and the order of the standings."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from itertools import groupby

import attrs

from ...util.numbers import ExactReal, Number, divided, quotient, tidy
from .store import DistinctGame, Row, meets_adaptive_adversary


def shortfall(ratio: Number, goal: str) -> Number:
    """A key under which a worse ratio is larger."""
    return ratio if goal == "min" else -ratio


def comparable_ratio(row: Row, goal: str, cost_adversaries: Collection[str]) -> Fraction | None:
    """ALG / OPT, where OPT is positive. Among gains a cost counts as OPT / ALG, so that more is better."""
    alg, opt, _ = row.scores
    if alg is None or opt is None or opt <= 0:
        return None
    if goal == "mixed" and row.adversary in cost_adversaries and alg > 0:
        return divided(opt, alg)
    return divided(alg, opt)


@attrs.frozen
class Standing:
    """A summary of an algorithm's games: against one ``adversary``, or against all if that is empty.

    Each game counts with its exact expectation where it has one. ``alg``, ``opt`` and ``eta`` are means, and
    ``ratio`` is ``alg / opt``, not ``mean_ratio``. ``interval`` is a 95% confidence interval for the latter,
    where that is ``sampled`` from two or more repetitions. ``slack`` is the least ratio − (1 − γ), and
    ``slack2`` the least ratio − (1 − 2γ). ``adaptive`` marks a randomized algorithm whose adversary
    looked at its decisions, so that guarantees against oblivious adversaries do not apply.

    ``verdict`` is "holds", "unknown" or "refuted" if the tournament has a claim. ``fails_on`` names a longer
    path on which a claim that holds is false, and ``loaded`` says whether there was anything to check.
    ``missed`` counts the games that have no score, for any reason.
    ``shared_ratio`` is set where the algorithm had to be compared with
    others that scored in different games: it is the mean ratio over the games that all of them scored in.

    ``goal`` is "max" for gains, and "min" for costs, where a larger ratio is worse. If it is "mixed", the
    games about costs count with OPT / ALG. ``excess`` is the total distance of ALG from OPT in the games
    where OPT is not positive, which have no ratio.
    """

    algorithm: str
    adversary: str
    status: str
    reason: str
    games: int
    faults: int
    alg: Number | None
    opt: Number | None
    eta: Number | None
    gamma: Number | None
    ratio: Number | None
    bound: Number | None
    worst_ratio: Number | None
    mean_ratio: Number | None
    interval: tuple[float, float] | None
    consistency: Number | None
    slack: Number | None
    slack2: Number | None
    sampled: bool
    adaptive: bool
    worst_game: int | None
    verdict: str | None = None
    missed: int = 0
    shared_ratio: Number | None = None
    goal: str = "max"
    excess: Number = 0
    fails_on: str = ""
    loaded: bool = True


class _Mean:
    """An exact mean that stays quick, by adding the numerators over each denominator apart."""

    def __init__(self) -> None:
        self.count = 0
        self._numerators = Counter[int]()
        self._irrational: Number = 0

    def add(self, value: Number, times: int = 1) -> None:
        self.count += times
        if isinstance(value, ExactReal):
            self._irrational += value * times
        else:
            self._numerators[value.denominator] += value.numerator * times

    @property
    def total(self) -> Number:
        return self._irrational + sum(Fraction(top, bottom) for bottom, top in self._numerators.items())

    @property
    def value(self) -> Number | None:
        return quotient(self.total, self.count)


@attrs.define
class _Sample:
    """The ratios against one adversary that depend on the seed."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, ratio: float, times: int) -> None:
        self.count += times
        self.total += times * ratio
        self.squares += times * ratio**2

    @property
    def variance_of_total(self) -> float:
        return self.count * max(0, self.squares - self.total**2 / self.count) / (self.count - 1)


class Tally:
    """Adds up games into a standing."""

    def __init__(self, goal: str = "max", cost_adversaries: Collection[str] = ()) -> None:
        self.goal = goal
        self.cost_adversaries = cost_adversaries
        self.excess: Number = 0
        self.games = 0
        self.faults = 0
        self.trouble: Row | None = None  # the first fault, or else the first game that did not apply
        self.sampled = False
        self.adaptive = False

        self.alg = _Mean()
        self.opt = _Mean()
        self.eta = _Mean()
        self.ratio = _Mean()
        self.promised = _Mean()  # the profit that the bound promises
        self.samples: dict[str, _Sample] = {}

        self.worst_game: int | None = None
        self.worst_ratio: Number | None = None
        self.consistency: Number | None = None
        self.slack: Number | None = None
        self.slack2: Number | None = None

    def add(self, game: DistinctGame) -> None:
        row = game.row
        if row.status != "ok" and (self.trouble is None or self.trouble.status == "n/a"):
            self.trouble = row
        if row.status != "n/a":
            self.games += game.times
        if row.status not in ("ok", "n/a") and row.culprit != "adversary":
            self.faults += game.times

        alg, opt, eta = row.scores
        if alg is None or opt is None or eta is None:
            return
        self.alg.add(alg, game.times)
        self.opt.add(opt, game.times)
        self.eta.add(eta, game.times)
        self.sampled |= game.sampled
        self.adaptive |= meets_adaptive_adversary(row.randomized, row.adaptivity)

        ratio = comparable_ratio(row, self.goal, self.cost_adversaries)
        if ratio is None:
            self.excess += max(alg - opt, opt - alg) * game.times
        else:
            self._add_ratio(game, ratio, gamma=divided(eta, opt))
            if row.bound is not None:
                self.promised.add(row.bound * opt, game.times)

    def _add_ratio(self, game: DistinctGame, ratio: Fraction, gamma: Fraction) -> None:
        self.ratio.add(ratio, game.times)
        if game.sampled:
            self.samples.setdefault(game.row.adversary, _Sample()).add(float(ratio), game.times)

        if self._is_worse(ratio, self.worst_ratio):
            self.worst_ratio = tidy(ratio)
            self.worst_game = game.row.game
        if gamma == 0 and self._is_worse(ratio, self.consistency):
            self.consistency = tidy(ratio)
        if self.goal == "max":
            self.slack = _least(ratio - (1 - gamma), self.slack)
            self.slack2 = _least(ratio - (1 - 2 * gamma), self.slack2)

    def _is_worse(self, ratio: Number, other: Number | None) -> bool:
        return other is None or shortfall(ratio, self.goal) > shortfall(other, self.goal)

    def standing(self, algorithm: str, adversary: str, *, planned: int, verdict: str | None) -> Standing:
        """``planned`` is how many games these would be if all were played."""
        status = "ok"
        reason = ""
        if self.trouble is not None and (self.trouble.status != "n/a" or self.games == 0):
            status = self.trouble.status
            reason = self.trouble.reason

        bound = None
        if self.promised.count == self.ratio.count:  # a bound on some of the games says nothing of the mean
            bound = quotient(self.promised.total, self.opt.total)

        ratio = quotient(self.alg.total, self.opt.total)
        if self.goal == "mixed":  # costs and gains cannot be added up
            ratio = None
            bound = None

        return Standing(
            algorithm=algorithm,
            adversary=adversary,
            status=status,
            reason=reason,
            games=self.games,
            faults=self.faults,
            alg=self.alg.value,
            opt=self.opt.value,
            eta=self.eta.value,
            gamma=quotient(self.eta.total, self.opt.total),
            ratio=ratio,
            bound=bound,
            worst_ratio=self.worst_ratio,
            mean_ratio=self.ratio.value,
            interval=self._interval(),
            consistency=self.consistency,
            slack=self.slack,
            slack2=self.slack2,
            sampled=self.sampled,
            adaptive=self.adaptive,
            worst_game=self.worst_game,
            verdict=verdict,
            missed=planned - self.alg.count,
            goal=self.goal,
            excess=tidy(self.excess),
        )

    def _interval(self) -> tuple[float, float] | None:
        """Each adversary is a stratum. To be safe, the smallest one sets the degrees of freedom."""
        mean = self.ratio.value
        smallest = min((sample.count for sample in self.samples.values()), default=0)
        if mean is None or smallest < 2:
            return None

        variance = sum(sample.variance_of_total for sample in self.samples.values())
        margin = student_t(smallest - 1) * math.sqrt(variance) / self.ratio.count
        lowest, highest = self._range_of_ratios()
        return round(max(lowest, float(mean) - margin), 6), round(min(highest, float(mean) + margin), 6)

    def _range_of_ratios(self) -> tuple[float, float]:
        if self.goal == "min":
            return 1, math.inf
        if self.worst_ratio is not None and self.worst_ratio < 0:  # gains can be negative
            return -math.inf, 1
        return 0, 1


def _least(value: Number, other: Number | None) -> Number:
    return tidy(value) if other is None or value < other else other


def student_t(freedom: int) -> float:
    """The 97.5% point of Student's t: from tables up to 4 degrees of freedom, then by its expansion."""
    if freedom <= 4:
        return (12.706, 4.303, 3.182, 2.776)[freedom - 1]
    return 1.96 + 2.3723 / freedom + 2.8225 / freedom**2 + 2.5558 / freedom**3


def ranked(
    standings: Sequence[Standing],
    rows_of: Callable[[str], Iterable[Row]],
    cost_adversaries: Collection[str] = (),
) -> list[Standing]:
    """The best first. Ratios are compared only within a tier, and only over the same games.

    A tier is the algorithms with the same verdict, as many faults, and as many games that they did not play.
    Otherwise an algorithm could gain by failing or declining the hard games. They also have the same
    excess, since a cost where OPT is 0 is worse than any ratio.
    """

    def tier_of(standing: Standing) -> tuple[int, bool, int, int, Number]:
        return _merit(standing), standing.games == 0, standing.faults, -standing.games, standing.excess

    order = []
    for _, members in groupby(sorted(standings, key=tier_of), key=tier_of):
        order += _ranked_tier(list(members), rows_of, cost_adversaries)
    return order


def _merit(standing: Standing) -> int:
    """How the verdict ranks. "Unknown" is better than "refuted" only if nothing speaks against it."""
    if not standing.loaded:
        return 4
    if standing.verdict in (None, "holds"):
        return 1 if standing.fails_on else 0
    has_played_none = standing.missed and not standing.games
    if standing.verdict == "unknown" and not standing.faults and not has_played_none:
        return 2
    return 3


def _best_first(ratio: Number | None, goal: str) -> Number | float:
    return math.inf if ratio is None else shortfall(ratio, goal)


def _ranked_tier(
    tier: list[Standing], rows_of: Callable[[str], Iterable[Row]], cost_adversaries: Collection[str]
) -> list[Standing]:
    """Algorithms that have no scored game in common stay in the order in which they were entered."""
    by_mean = sorted(tier, key=lambda standing: _best_first(standing.mean_ratio, standing.goal))
    if len(tier) == 1 or not any(standing.missed for standing in tier):
        return by_mean

    def scored(standing: Standing) -> set[tuple[str, int]]:
        return {(row.adversary, row.repetition) for row in rows_of(standing.algorithm) if row.status == "ok"}

    shared = scored(tier[0])
    for standing in tier[1:]:
        shared &= scored(standing)
    if all(len(scored(standing)) == len(shared) for standing in tier):
        return by_mean

    compared = []
    for standing in tier:
        mean = _Mean()
        for row in rows_of(standing.algorithm):
            ratio = comparable_ratio(row, standing.goal, cost_adversaries)
            if (row.adversary, row.repetition) in shared and ratio is not None:
                mean.add(ratio)
        compared.append(attrs.evolve(standing, shared_ratio=mean.value))
    return sorted(compared, key=lambda standing: _best_first(standing.shared_ratio, standing.goal))

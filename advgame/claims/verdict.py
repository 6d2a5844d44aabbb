"""What the checks of a player answer: a verdict, or a worst case."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Protocol

import attrs

from ..display import Displayed
from ..errors import AdvgameError
from ..game.engine import Expectation
from ..game.players import Adversary, Algorithm
from ..util.files import PathLike
from ..util.numbers import Number
from .case_tree import Leaf, case_tree
from .counterexample import Counterexample
from .coverage import Coverage
from .trial import Trial

HOLDS = "holds"
REFUTED = "refuted"
UNKNOWN = "unknown"

_DECIMALS = 10**10


class Certificate(Protocol):
    """What shows that a claim holds without any bound, and can be checked without the search."""

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for ``replay``."""

    def smtlib(self) -> str:
        """Return it as SMT-LIB, which is unsatisfiable exactly if the certificate is valid."""


@attrs.frozen(kw_only=True, repr=False)
class Verdict(Displayed):
    """The answer of a check. It is true only if the claim holds.

    Attributes:
        status: "holds", "refuted" or "unknown".
        subject: The player or problem that was checked.
        claim: The claim, as text.
        scope: What was covered and how, in words, with the assumptions.
        method: The method's short name. It is "model" if Z3 checked a model in place of the code.
        assumptions: Short sentences with all that "holds" takes on trust about the player.
        reason: Why the status is not "holds".
        seconds: How long the check took.
        least: The least value of the claim's free constant, if one was asked for and exists.
        tight: An instance that breaks the claim for every smaller value than ``least``.
        counterexample: An instance on which the algorithm breaks the claim.
        shortfall: By how much each copy of the counterexample misses, if ``prove`` can lay it side by side.
        expected: Against randomized algorithms, the expected scores of the best one. They are for one copy.
        copies: The least number of copies of the adversary on which the claim fails, if that was asked.
        certificate: The proof that ``prove`` found, or the potential function for inputs of any length.
        leaves: The ways for a game against the adversary to end.
        algorithm: An algorithm that ``solve`` found.
        adversary: An adversary that ``solve`` found.
        cases: The number of cases in that adversary's proof, if the fewest were asked for.
        coverage: The parts of the scope, as data. A verdict that was read from a file has only the text.
    """

    status: str
    subject: str
    claim: str
    scope: str
    method: str
    assumptions: tuple[str, ...] = ()
    reason: str = ""
    seconds: float = attrs.field(default=0.0, eq=False)
    least: Number | None = None
    tight: Counterexample | None = None
    counterexample: Counterexample | None = None
    shortfall: Number | None = None
    expected: Expectation | None = None
    copies: int | None = None
    certificate: Certificate | None = None
    leaves: tuple[Leaf, ...] = ()
    algorithm: Algorithm | None = None
    adversary: Adversary | None = None
    cases: int | None = None
    coverage: Coverage | None = attrs.field(default=None, eq=False)

    def __bool__(self) -> bool:
        return self.status == HOLDS

    @property
    def tree(self) -> str:
        """The leaves as a case tree, in text."""
        if not self.leaves:
            return ""
        return case_tree(self.leaves).text()

    def __repr__(self) -> str:
        return f"<Verdict {self.status}: {self.claim}, for {subject_words(self)}>"

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.claim}, for {subject_words(self)}", f"scope: {self.scope}"]
        if self.least is not None:
            lines.append(f"least: {self.least}")
        lines += [f"{name}: {text}" for name, text in lower_bound_facts(self)]
        if self.reason:
            lines.append(f"reason: {self.reason}")
        if self.counterexample is not None:
            lines.append(f"counterexample: {self.counterexample!r}")
        return "\n".join(lines)


def subject_words(verdict: Verdict) -> str:
    """Say what a verdict is about. Every first line and heading that shows a verdict uses these words."""
    # A refutation has been replayed on the code, so it is about the code however it was found.
    if verdict.method == "model" and verdict.status != REFUTED:
        return f"the Z3 model of {verdict.subject}"
    return verdict.subject


def lower_bound_facts(verdict: Verdict) -> list[tuple[str, str]]:
    """The values that only ``forces`` finds, as pairs of a name and its text."""
    facts = []
    if verdict.expected is not None:
        best = verdict.expected
        facts.append(("expected", f"ALG {best.alg} at best, OPT {best.opt}, η {best.eta}"))
    if verdict.copies is not None:
        facts.append(("copies", f"{verdict.copies} is the least number that fails"))
    return facts


def verdict_of(status: str, coverage: Coverage, **fields: Any) -> Verdict:
    """The verdict whose scope and assumptions are those of a coverage."""
    return Verdict(
        status=status, scope=coverage.words(), assumptions=coverage.assumptions, coverage=coverage, **fields
    )


def verdict_from_data(data: Mapping[str, Any], **fields: Any) -> Verdict:
    """A verdict as a record or a grade keeps it. ``fields`` has the rest."""
    texts = {key: data[key] for key in ("status", "scope", "method", "reason")}
    return Verdict(**texts, assumptions=tuple(data["assumptions"]), **fields)


def unsaid_assumptions(verdict: Verdict) -> list[str]:
    """A scope that is made from a coverage spells out all assumptions. One that is only text may not."""
    if verdict.coverage is not None:
        return []
    return [sentence for sentence in verdict.assumptions if sentence not in verdict.scope]


@attrs.frozen
class Bracket:
    """A ratio that is not known exactly. It lies from ``low`` to ``high``, and equals no number.

    >>> print(Bracket(1, 2))
    between 1 and 2 (not exact)
    """

    low: Number | float
    high: Number | float

    def __str__(self) -> str:
        # Each end is rounded outwards.
        low = math.floor(self.low * _DECIMALS) / _DECIMALS
        high = math.ceil(self.high * _DECIMALS) / _DECIMALS if self.high != math.inf else math.inf
        return f"between {low:.15g} and {high:.15g} (not exact)"


@attrs.frozen
class WorstCase(Displayed):
    """The worst ALG / OPT of an algorithm in a scope: the least for gains, and the largest for costs.

    Attributes:
        algorithm: The algorithm's name.
        scope: What was covered and how, in words.
        ratio: The strict ratio. If it is unbounded, it is ``math.inf``. On real numbers it is the
            supremum, or a bracket with the ends ``low`` and ``high`` if that could not be found exactly.
        witness: An instance with that ratio, or else one that comes nearer to it with each turn of its cycle.
        by_eta: For each value of the error, an instance with the worst ratio among those that have it.
            Where the inputs are too many for that, it has at most the witness.
        assumptions: All that the result takes on trust about the algorithm.
        asymptotic_ratio: On inputs of any length, the ratio up to an additive constant.
        additive: The least such constant.
        asymptotic_witness: An instance whose cycle has the asymptotic ratio. If OPT is bounded, there is
            none, and only the strict ratio says anything.
        attained: On real numbers, whether some game has the ratio. If none does, the witness comes near it.
            It is None for a bracket, and for other problems.
        coverage: The parts of the scope, as data.
    """

    algorithm: str
    scope: str
    ratio: Number | float | Bracket
    witness: Counterexample
    by_eta: Mapping[Number, Counterexample] = attrs.field(hash=False)
    assumptions: tuple[str, ...] = ()
    asymptotic_ratio: Number | float | None = None
    additive: Number | None = None
    asymptotic_witness: Counterexample | None = None
    attained: bool | None = None
    coverage: Coverage | None = attrs.field(default=None, eq=False, repr=False)


def worst_case_of(algorithm: str, coverage: Coverage, **fields: Any) -> WorstCase:
    return WorstCase(
        algorithm, coverage.words(), assumptions=coverage.assumptions, coverage=coverage, **fields
    )


def no_ratio() -> AdvgameError:
    return AdvgameError("OPT is 0 on every input of this scope, so there is no ratio")


def no_ratio_after(fault: Trial) -> AdvgameError:
    return AdvgameError(f"{fault.fault}, on the input {fault.requests} and the prediction {fault.prediction}")

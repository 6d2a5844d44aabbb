"""The numbers and sentences that the terminal and the page both show."""

from __future__ import annotations

import os
import re
from fractions import Fraction

from ..check.frontier import Frontier
from ..claims.counterexample import Counterexample, loop_words
from ..claims.verdict import Bracket, WorstCase
from ..formats.exports import decimal
from ..game.record import Scored
from ..search.solver import BestConstant, BestRatio
from ..util.numbers import ExactReal, Number

# What ALG and OPT are, by the goal of a tournament's games.
AMOUNTS = {"max": "profit", "min": "cost", "mixed": "total"}

KINDS_OF_ERROR = {
    "both": "false negatives and false positives",
    "fn": "false negatives only",
    "fp": "false positives only",
}


def number(value: object) -> str:
    """A number that is exact while it is short, and otherwise rounded and marked so."""
    if value is None:
        return "–"
    if isinstance(value, ExactReal):
        return f"≈{value:.3f}"
    if isinstance(value, Fraction) and value.denominator > 1:
        is_long = value.denominator > 99 or abs(value.numerator) > 999
        if is_long:
            places = 3 if abs(value) < 100 else 1
            return "≈" + decimal(value, places)
    return str(value)


def scores(scored: Scored) -> str:
    is_mean = isinstance(scored, Counterexample) and len(scored.games) > 1
    alg = "E[ALG]" if is_mean else "ALG"
    quotients = f"γ {number(scored.gamma)}, ratio {number(scored.ratio)}"
    return f"{alg} {scored.alg}, OPT {scored.opt}, η {scored.eta}, {quotients}"


def tight(found: Counterexample) -> str:
    """The words before the game that shows a least value to be tight."""
    if found.cycle:
        return f"This game is {loop_words(found)}. Enough turns break the claim for every smaller value:"
    return "This game breaks the claim for every smaller value:"


def without_absolute_paths(text: str) -> str:
    """Paths become relative to the working directory, or else keep only their last two parts."""
    start = r"""(?<![^\s"'=(>;])"""
    text = re.sub(start + re.escape(os.getcwd() + os.sep), "", text)
    return re.sub(start + r"""/(?:[^/\s"'<>&]+/)*(?=[^/\s"'<>&]+/)""", "", text)


def best_constant(best: BestConstant) -> str:
    if isinstance(best, BestRatio):
        text = f"The best strict ratio of a deterministic algorithm is {_ratio(best.ratio)}."
        return text + _in_the_limit(best, "The best", opt_is_bounded=best.opt_is_bounded)
    if best.constant is None:
        return "No constant can be guaranteed."
    return f"The best constant is {best.constant}."


def worst_case(worst: WorstCase) -> str:
    text = f"The strict ratio of {worst.algorithm} is {_ratio(worst.ratio)}."
    if worst.attained is not None:
        text += " It is attained." if worst.attained else " It is not attained."
    return text + _in_the_limit(worst, "Its", opt_is_bounded=worst.asymptotic_witness is None)


def _in_the_limit(found: WorstCase | BestRatio, whose: str, *, opt_is_bounded: bool) -> str:
    if found.asymptotic_ratio is None:
        return ""
    if opt_is_bounded:
        return " OPT is bounded, so an asymptotic ratio would say nothing."

    text = f" {whose} asymptotic ratio is {_ratio(found.asymptotic_ratio)}"
    if found.additive is not None:
        text += f", with the additive constant {found.additive}"
    return f"{text}."


def _ratio(ratio: Number | float | Bracket) -> str:
    if isinstance(ratio, ExactReal):
        return f"{ratio} ≈ {ratio:.6f}"
    return "unbounded" if isinstance(ratio, float) else str(ratio)


def worst_cycle(worst: WorstCase) -> list[str]:
    """The sentences on the cycles of a worst case, if it has any."""
    sentences = []
    if worst.witness.cycle:
        sentences.append("This input comes nearer to the strict ratio with each further turn of its cycle.")

    found = worst.asymptotic_witness
    if found is not None:
        totals = f"ALG is {found.alg} and OPT is {found.opt}"
        sentences.append(f"The adversary repeats a cycle. On {loop_words(found)}, {totals}.")
    return sentences


def frontier(found: Frontier) -> str:
    return f"The best strict ratio of a {kind_of_algorithm(found)} algorithm is {_ratio(found.ratio)}."


def kind_of_algorithm(found: Frontier) -> str:
    return "deterministic" if found.deterministic else "randomized"

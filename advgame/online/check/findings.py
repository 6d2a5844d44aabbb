"""What a worker reports of a check, as plain data."""

from __future__ import annotations

import attrs

from ...errors import AdvgameError
from ...util.numbers import Number
from .certificate import PotentialCertificate
from .product import OnlineSubject
from .witnesses import Witness


@attrs.define(kw_only=True)
class Findings:
    """The result of one search. The caller has still to replay its witnesses, and to audit it.

    Attributes:
        why_unfinished: Why the whole scope was not covered, or nothing if it was.
        so_far: What is true of the part that was covered, in words.
        longest: The length up to which inputs were covered, or None for any length.
        method: How they were covered, in words.
        notes: More clauses for the scope.
        randomized: Whether the algorithm has used its coins.
        breach: An input that breaks the claim, or leads to a fault.
        value: The value of the claim's free constant.
        tight: An input that breaks the claim for ``tight_value``, which is a little less.
        worst: The input with the worst ratio, and after it those that are the worst for other errors.
        cycle: An input whose cycle has the asymptotic ratio.
    """

    why_unfinished: str = ""
    so_far: str = "the claim holds"
    longest: int | None = None
    method: str = "by running the algorithm's own code"
    notes: tuple[str, ...] = ()
    randomized: bool = False

    breach: Witness | None = None
    certificate: PotentialCertificate | None = None
    value: Number = 1
    tight: Witness | None = None
    tight_value: Number = 0

    ratio: Number | float | None = None
    asymptotic_ratio: Number | float | None = None
    additive: Number | None = None
    worst: list[Witness] = attrs.Factory(list)
    cycle: Witness | None = None


def negative_opt(subject: OnlineSubject) -> AdvgameError:
    return AdvgameError(
        f"OPT is negative on some inputs of {subject.scope.problem}, where ALG / OPT does not say which is "
        "worse. verify can check a claim such as ALG <= OPT + 1 there"
    )

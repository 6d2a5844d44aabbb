"""The one shape in which reports list checks of any kind."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from ..check.frontier import Frontier, Point
from ..claims.verdict import HOLDS, Verdict, subject_words, verdict_of
from ..conflict.check.measure_laws import MeasureLaws
from ..display import Displayed


@attrs.frozen
class Finding(Displayed):
    """A check, its verdict and the status that was expected.

    ``detail`` is the call's own result where that is no verdict, and ``points`` are those on its frontier.
    """

    name: str
    verdict: Verdict
    expect: str = HOLDS
    detail: Any = None
    points: Mapping[str, Point] = attrs.field(factory=dict, hash=False)
    # A verdict that is reported by itself comes with no expectation, so none is shown as met.
    has_expectation: bool = True

    @property
    def met(self) -> bool:
        return self.verdict.status == self.expect


@attrs.frozen
class MarkedFrontier:
    """A frontier, and where some algorithms lie on the same inputs."""

    frontier: Frontier
    points: Mapping[str, Point] = attrs.field(hash=False)


def label_of(finding: Finding) -> str:
    """The name of a finding. Whatever a scenario calls it, a verdict about a model says that it is one."""
    subject = subject_words(finding.verdict)
    if finding.name == finding.verdict.subject:
        return subject
    if subject != finding.verdict.subject:
        return f"{finding.name} ({subject})"
    return finding.name


def verdict_on_laws(laws: MeasureLaws) -> Verdict:
    """One verdict for all three properties of an error measure."""
    deciding = [law for law in laws if law.status == laws.status]
    return verdict_of(
        laws.status,
        deciding[0].coverage,
        subject=f"the error measure {laws.measure}",
        claim="monotone, Lipschitz and Lipschitz-complete",
        method="enumeration",
        reason="; ".join(f"{law.name}: {law.reason}" for law in deciding if law.reason),
    )

"""The search that a worker runs, for a breach of a claim or for the worst ratio."""

from __future__ import annotations

import contextlib
import gc
import math
import time
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...claims.claim import Claim
from ...claims.coverage import NoGame
from ...claims.verdict import no_ratio
from ...errors import LimitReached
from ...util.numbers import Number, tidy
from .any_length import AnyLength, NeverCloses, close_machines
from .audit import audit_machines
from .findings import Findings, negative_opt, witness_of
from .machine import ReadsPrediction
from .product import BoundedSearch, NumberedInput, OnlineSubject, OutOfReach, Product

_MAX_INPUTS_BY_ERROR = 100_000

# These limit the bounded check that takes over where the states do not close.
_FALLBACK_LENGTH = 200
_FALLBACK_NODES = 15_000


class Budget(NamedTuple):
    """The moment at which a search must stop, and the seconds after which growing states count as endless."""

    deadline: float
    patience: float


@contextlib.contextmanager
def _rare_collections() -> Iterator[None]:
    """Nearly all that a search makes stays alive, so looking through it for garbage is wasted time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(500_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def search(subject: OnlineSubject, claim: Claim | None, budget: Budget) -> Findings:
    """Decide the claim on the subject's scope. Without a claim, find the worst ratio."""
    with _rare_collections():
        # Until the algorithm looks at its prediction, what it does for one it does for all.
        with contextlib.suppress(ReadsPrediction):
            return _search(Product(subject, is_blind=True), claim, budget)
        return _search(Product(subject, is_blind=False), claim, budget)


def _search(product: Product, claim: Claim | None, budget: Budget) -> Findings:
    findings = Findings()
    longest = product.subject.scope.longest
    if longest is not None:
        _up_to(product, claim, findings, longest, budget.deadline, math.inf)
    else:
        try:
            _any_length(product, claim, findings, budget)
        except NeverCloses as endless:
            deadline = min(budget.deadline, time.monotonic() + 2 * budget.patience)
            goal = None if claim is None or claim.free else claim
            findings.why_unfinished = str(endless)
            _up_to(product, goal, findings, _FALLBACK_LENGTH, deadline, _FALLBACK_NODES)

    # A breach that the caller can replay in full stands by itself.
    if findings.breach is None:
        audit_machines(product, findings.longest)
    elif findings.breach.threads:
        audit_machines(product, len(findings.breach.input.arrivals))
    product.machine.player_states.monitor.check_all()
    findings.randomized = product.machine.has_tossed
    return findings


def _any_length(product: Product, claim: Claim | None, findings: Findings, budget: Budget) -> None:
    fault = close_machines(product, budget.patience)
    if fault is not None:
        findings.breach = witness_of(product, fault)
    elif claim is None:
        AnyLength(product, findings).find_ratios()
    else:
        AnyLength(product, findings).decide(claim)


def _up_to(
    product: Product, claim: Claim | None, findings: Findings, longest: int, deadline: float, max_nodes: float
) -> None:
    """Go through the inputs up to a length, or as far as the limits allow."""
    if claim is None:
        uses_error = _can_group_by_error(product, longest)
        bounded = BoundedSearch(product, uses_error=uses_error, uses_length=False)
        if not uses_error:
            findings.notes = ("the inputs are too many to find the worst one for each error",)
    else:
        bounded = BoundedSearch(product, uses_error=claim.uses_error, uses_length="n" in claim.variables)

    records = _Records(product)
    fails = cache(claim.fails) if claim is not None else None
    are_skipped: set[bool] = set()
    try:
        for given, values in bounded.inputs(longest, deadline, max_nodes):
            if values is None or (fails is not None and fails(values)):
                findings.breach = witness_of(product, given)
                return
            are_skipped.add(claim is not None and claim.skips(values))
            if claim is None:
                records.note(given, values.alg, values.opt, values.eta)
    except OutOfReach as limit:
        if bounded.finished is None:
            raise LimitReached(findings.why_unfinished or str(limit)) from None
        findings.why_unfinished = findings.why_unfinished or str(limit)

    if all(are_skipped) and not findings.why_unfinished:
        raise NoGame() if are_skipped else NoGame("no input has the error 0, so no prediction is perfect")

    findings.longest = bounded.finished
    if claim is None:
        records.report(findings, bounded.finished or 0)


def _can_group_by_error(product: Product, longest: int) -> bool:
    """The error depends on the whole input, so inputs cannot be merged if it is wanted."""
    subject = product.subject
    if subject.scope.perfect or not subject.scope.has_error(subject.measure):
        return True

    arrivals = len(product.requests)
    requests = len(subject.scope.requests)
    inputs = 0
    for length in range(longest + 1):
        if product.backend.repeats:
            inputs += arrivals**length
        else:
            inputs += math.comb(requests, length) * (arrivals // requests) ** length
        if inputs * len(product.machine.predictions) > _MAX_INPUTS_BY_ERROR:
            return False
    return True


class _Record(NamedTuple):
    """``badness`` is the ratio for costs, and minus the ratio for gains."""

    badness: Number | float
    error: Number
    input: NumberedInput


class _Records:
    """Each input that was, when it came, the worst one with its error."""

    def __init__(self, product: Product) -> None:
        self._product = product
        self._sign = 1 if product.backend.minimizes else -1
        self._records: list[_Record] = []
        self._worst: dict[Number, Number | float] = {}

    def note(self, given: NumberedInput, alg: Number, opt: Number, error: Number) -> None:
        if opt < 0:
            raise negative_opt(self._product.subject)
        if opt == 0 and alg == 0:
            return

        # ALG is never better than OPT. So if only OPT is 0, no ratio is bad enough.
        badness = math.inf if opt == 0 else tidy(Fraction(self._sign * alg, opt))
        if badness > self._worst.get(error, -math.inf):
            self._worst[error] = badness
            self._records.append(_Record(badness, error, given))

    def report(self, findings: Findings, longest: int) -> None:
        """Write down the worst inputs of the lengths that were finished."""
        by_error = {record.error: record for record in self._records if len(record.input.prefix) <= longest}
        worst_first = sorted(by_error.values(), key=lambda record: (-record.badness, record.error))
        if not worst_first and not findings.why_unfinished:
            raise no_ratio()
        if not worst_first:
            findings.so_far = "OPT is 0"
            return

        findings.ratio = self._sign * worst_first[0].badness
        findings.so_far = f"the worst ratio is {findings.ratio}"
        if not findings.why_unfinished:
            findings.worst = [witness_of(self._product, record.input) for record in worst_first]

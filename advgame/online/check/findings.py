"""What a worker reports of a check, with all that the caller needs to replay its inputs."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import attrs

from ...errors import AdvgameError, LimitReached
from ...util.numbers import Number, tidy
from ...util.values import action_key
from .certificate import PotentialCertificate
from .machine import FAULT, Call, Machine
from .product import NumberedInput, OnlineSubject, Product

MAX_MOVES = 200_000  # in all games of one witness

_MAX_ENUMERATED_MOVES = 5000


class Thread(NamedTuple):
    """One game that the algorithm can play. Each choice is a place among the problem's sorted moves."""

    weight: Number
    choices: tuple[int, ...]


class Witness(NamedTuple):
    """An input and its scores. It has ``threads`` if its coins have too many outcomes to play them all."""

    input: NumberedInput
    is_fault: bool
    alg: Number
    opt: Number
    threads: tuple[Thread, ...] = ()


def witness_of(product: Product, given: NumberedInput) -> Witness:
    """Score an input, with an OPT that owes nothing to pruning."""
    mix, alg, opt = product.scores(given.prediction, given.arrivals)
    product.confirm_opt(given.arrivals, opt)
    if mix == FAULT or _can_be_enumerated(product.machine, given):
        return Witness(given, mix == FAULT, alg, opt)
    return Witness(given, False, alg, opt, _threads(product, given))


def _can_be_enumerated(machine: Machine, given: NumberedInput) -> bool:
    most = max(1, _MAX_ENUMERATED_MOVES // max(1, len(given.arrivals)))
    games = Counter(outcome.state for outcome in machine.outcomes(Call(given.prediction)) or ())
    for arrival in given.arrivals:
        before = games
        games = Counter()
        for state, count in before.items():
            for outcome in machine.answers(state, arrival) or ():
                games[outcome.state] += count
        if games.total() > most:
            return False
    return True


class _Strand(NamedTuple):
    """A thread in the making. Its choices are a linked list, last first, so that splitting copies nothing."""

    weight: Number
    choice: int | None = None
    before: _Strand | None = None


def _threads(product: Product, given: NumberedInput) -> tuple[Thread, ...]:
    """Find few games whose weights give each move, at each step, the probability that it really has.

    The games that are in one state share out its outcomes among them, so one is split only where the
    weights do not fit. The weighted sum of their totals is the exact expectation.
    """
    machine = product.machine
    strands = {state: [_Strand(chance)] for state, chance in machine.mixes[machine.start(given.prediction)]}
    for arrival in given.arrivals:
        after: dict[int, list[_Strand]] = defaultdict(list)
        for state, waiting in strands.items():
            weight = sum(strand.weight for strand in waiting)
            table = product.work.table
            moves = table.moves(table.states.find(machine.states[state].position), product.requests[arrival])
            choices = [action_key(move.action) for move in moves]
            for outcome in machine.answers(state, arrival) or ():
                choice = choices.index(action_key(outcome.action))
                after[outcome.state] += _take(waiting, weight * outcome.probability, choice)

        strands = after
        if sum(map(len, strands.values())) * len(given.arrivals) > MAX_MOVES:
            raise LimitReached(
                f"an input of {len(given.arrivals):,} requests seems to break the claim, "
                "but the algorithm's coins give it too many games to replay"
            )
    return tuple(_thread_of(strand) for waiting in strands.values() for strand in waiting)


def _take(waiting: list[_Strand], wanted: Number, choice: int) -> list[_Strand]:
    """Remove strands of this weight in all, and extend them by the choice."""
    taken = []
    while wanted:
        strand = waiting.pop()
        if strand.weight > wanted:
            waiting.append(strand._replace(weight=strand.weight - wanted))
        share = min(strand.weight, wanted)
        taken.append(_Strand(share, choice, strand))
        wanted -= share
    return taken


def _thread_of(last: _Strand) -> Thread:
    choices = []
    strand: _Strand | None = last
    while strand is not None and strand.choice is not None:
        choices.append(strand.choice)
        strand = strand.before
    return Thread(tidy(last.weight), tuple(reversed(choices)))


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

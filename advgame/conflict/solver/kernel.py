"""The game search on bit masks. The same code runs as Python on tiny problems, and compiled by numba.

A position is the set of requests that have been shown, with what the algorithm holds. The adversary wins a
position if the claim fails there, or if some request wins against every answer to it.

Where a blocked request stays blocked and may come at any time, the adversary loses nothing by keeping such
requests for the end. The board then says ``postpone``, and ``finish`` picks them in one go.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy

from ...util.machine_code import machine_code

HOLDING_BITS = 17

# What is known of a position, from the adversary's side.
LOST = 0
WON = 1
OPEN = 2

# A position on the search's stack, with the requests that are left to try, and the answer being tried.
FRAME = numpy.dtype([(name, numpy.int64) for name in ("shown", "holding", "untried", "request", "option")])
# A part of the search in ``finish``: the requests that are in the input, and those that still may be.
BRANCH = numpy.dtype([("chosen", numpy.int64), ("undecided", numpy.int64)])
# One position in the memo, with the least budget that is known to win it and the greatest known to lose it.
ENTRY = numpy.dtype(
    [("key", numpy.int64), ("stamp", numpy.int32), ("winning", numpy.int16), ("losing", numpy.int16)]
)
_NO_BUDGET_WINS = 255


class KernelBoard(NamedTuple):
    """A problem as arrays. Sets of requests are masks, and holdings are numbered from the empty one.

    The feasible sets are listed by falling profit, in words of up to 63 sets that have the same profit.
    """

    size: int
    heaviest: int
    postpone: bool
    revocable: bool
    profit: Any  # [holding]
    free: Any  # [holding]: the requests that can be accepted
    first_option: Any  # [holding * size + request]: where its acceptances begin in options
    options: Any  # the holdings to which acceptances lead
    not_before: Any  # [request]: the requests that may follow it
    lengths: Any  # the requests of each length
    inside: Any  # [word, byte, value]: the sets of the word whose byte is a subset of that value
    worth: Any  # [word]: the profit of its sets


class Target(NamedTuple):
    """A prediction and a claim as arrays."""

    prediction: int
    errors: Any  # [shown]: the number of the error's value; empty for η
    fails: Any  # [alg, opt, error, n, k]; an axis that the claim does not use has one entry
    sums: Any  # prefix sums over the first three axes of fails
    stamp: int  # marks the entries of the memo that belong to this target


class Scratch(NamedTuple):
    """The search's memory, which is made once, since compiled code allocates nothing."""

    frames: Any  # of FRAME
    branches: Any  # of BRANCH
    memo: Any  # of ENTRY


def opt(board: KernelBoard, mask: int) -> Any:
    """Return the profit of the best feasible set inside the mask."""
    inside = board.inside
    for word in range(inside.shape[0]):
        fitting = inside[word, 0, mask & 255]
        for byte in range(1, inside.shape[1]):
            fitting &= inside[word, byte, (mask >> (8 * byte)) & 255]
        if fitting:
            return board.worth[word]
    return 0


def count(mask: int) -> int:
    total = 0
    while mask:
        mask &= mask - 1
        total += 1
    return total


def preferred(mask: int, prediction: int) -> int:
    """Return one bit of a mask: that of its first predicted request, or else that of its first."""
    if mask & prediction:
        mask &= prediction
    return mask & -mask


def to_come(board: KernelBoard, shown: int) -> int:
    """Return the requests that may still arrive."""
    allowed = ((1 << board.size) - 1) & ~shown
    if shown and not board.postpone:
        # Requests are numbered by their starts, so under order=sorted the highest one started last.
        last = board.size - 1
        while not (shown >> last) & 1:
            last -= 1
        allowed &= board.not_before[last]
    return allowed


def has_failed(board: KernelBoard, target: Target, shown: int, alg: int) -> bool:
    """Tell whether the claim fails if the game ends here."""
    has_table = len(target.errors) > 0
    error = target.errors[shown] if has_table else opt(board, shown ^ target.prediction)

    n = 0
    if target.fails.shape[3] > 1:
        n = count(shown)
    k = 0
    if target.fails.shape[4] > 1:
        for same_length in board.lengths:
            if shown & same_length:
                k += 1
    return bool(target.fails[alg, opt(board, shown), error, n, k])


def may_fail(
    board: KernelBoard, target: Target, shown: int, more: int, room: int, least_alg: int, most_alg: int
) -> bool:
    """Tell whether bounds on ALG, OPT and η leave room for a failure after up to ``room`` of ``more``.

    The search is cut off where they do not, so the bounds must hold for every way in which it could go on.
    """
    # One request changes OPT or η by at most its profit, and OPT never falls as the input grows.
    reach = room * board.heaviest
    least_opt = opt(board, shown)
    most_opt = min(opt(board, shown | more), least_opt + reach)

    sums = target.sums
    least_error = 0
    most_error = sums.shape[2] - 2
    if not len(target.errors):
        # An error of the prediction can be mended only by a request that is still to come.
        mispredicted = shown ^ target.prediction
        least_error = opt(board, mispredicted & ~more)
        if reach <= most_error:
            error = opt(board, mispredicted)
            least_error = max(least_error, error - reach)
            most_error = min(most_error, error + reach)

    up_to_most = failures_below(sums, most_alg + 1, least_opt, most_opt, least_error, most_error)
    below_least = failures_below(sums, least_alg, least_opt, most_opt, least_error, most_error)
    return bool(up_to_most > below_least)


def failures_below(
    sums: Any, alg: int, least_opt: int, most_opt: int, least_error: int, most_error: int
) -> Any:
    """Count the failing cells in a box of OPT and error, for the profits below ``alg``."""
    return (
        sums[alg, most_opt + 1, most_error + 1]
        - sums[alg, least_opt, most_error + 1]
        - sums[alg, most_opt + 1, least_error]
        + sums[alg, least_opt, least_error]
    )


def finish(board: KernelBoard, target: Target, shown: int, holding: int, budget: int, branches: Any) -> Any:
    """Find an input within the budget that adds only blocked requests and breaks the claim, or -1."""
    alg = board.profit[holding]
    branches[0]["chosen"] = shown
    branches[0]["undecided"] = ((1 << board.size) - 1) & ~shown & ~board.free[holding]
    height = 1
    while height:
        height -= 1
        branch = branches[height]
        chosen = branch["chosen"]
        undecided = branch["undecided"]
        room = budget - count(chosen)

        if not undecided or not room:
            if has_failed(board, target, chosen, alg):
                return chosen
        elif may_fail(board, target, chosen, undecided, room, alg, alg):
            # Decide on one request. The branch that follows the prediction goes on top, to be tried first.
            bit = preferred(undecided, target.prediction)
            as_predicted = chosen | (bit & target.prediction)
            branch["chosen"] = as_predicted ^ bit
            branch["undecided"] = undecided ^ bit
            on_top = branches[height + 1]
            on_top["chosen"] = as_predicted
            on_top["undecided"] = undecided ^ bit
            height += 2
    return -1


def recall(memo: Any, key: int, stamp: int, budget: int) -> int:
    """Look a position up. A larger budget can only help the adversary, so other budgets count too."""
    entry = memo[key % len(memo)]
    if entry["key"] != key or entry["stamp"] != stamp:
        return OPEN
    if budget >= entry["winning"]:
        return WON
    if budget <= entry["losing"]:
        return LOST
    return OPEN


def remember(memo: Any, key: int, stamp: int, budget: int, outcome: int) -> None:
    """Store an outcome. Another position in its slot is forgotten, which costs only time."""
    entry = memo[key % len(memo)]
    if entry["key"] != key or entry["stamp"] != stamp:
        entry["key"] = key
        entry["stamp"] = stamp
        entry["winning"] = _NO_BUDGET_WINS
        entry["losing"] = -1
    if outcome == WON:
        entry["winning"] = min(entry["winning"], budget)
    else:
        entry["losing"] = max(entry["losing"], budget)


def enter(board: KernelBoard, target: Target, frame: Any, budget: int, room: int, branches: Any) -> int:
    """Settle a new position without a search if that is possible. Otherwise list the requests to try."""
    shown = frame["shown"]
    holding = frame["holding"]
    alg = board.profit[holding]
    if has_failed(board, target, shown, alg):
        return WON
    if not room:
        return LOST

    allowed = to_come(board, shown)
    least_alg = 0 if board.revocable else alg
    most_alg = target.sums.shape[0] - 2
    if not may_fail(board, target, shown, allowed, room, least_alg, most_alg):
        return LOST

    if board.postpone:
        if finish(board, target, shown, holding, budget, branches) >= 0:
            return WON
        allowed &= board.free[holding]
    frame["untried"] = allowed
    return OPEN


def try_next_request(board: KernelBoard, prediction: int, frame: Any) -> int:
    """Move on to another request and its first answer. If none is left, the position is lost."""
    if not frame["untried"]:
        return LOST
    bit = preferred(frame["untried"], prediction)
    request = count(bit - 1)
    frame["untried"] ^= bit
    frame["request"] = request
    frame["option"] = board.first_option[frame["holding"] * board.size + request]
    return OPEN


def try_next_answer(board: KernelBoard, frame: Any, child: Any) -> int:
    """Set up the position after the next answer. If the request has beaten them all, the position is won."""
    # The acceptances come first. The place just after them stands for the rejection.
    rejection = board.first_option[frame["holding"] * board.size + frame["request"] + 1]
    option = frame["option"]
    if option > rejection:
        return WON

    frame["option"] = option + 1
    child["shown"] = frame["shown"] | (1 << frame["request"])
    if option == rejection:
        child["holding"] = frame["holding"]
    else:
        child["holding"] = board.options[option]
    return OPEN


def wins(board: KernelBoard, target: Target, shown: int, holding: int, budget: int, scratch: Scratch) -> bool:
    """Tell whether the adversary can break the claim from here, with at most ``budget`` requests in all.

    This is a depth-first search with a stack of its own, since numba cannot cache a recursive function.
    """
    frames, branches, memo = scratch
    frames[0]["shown"] = shown
    frames[0]["holding"] = holding
    room = budget - count(shown)
    depth = 0
    outcome = OPEN  # It is OPEN on the way down, and on the way up it is the outcome of the child.

    while depth >= 0:
        frame = frames[depth]
        key = (frame["shown"] << HOLDING_BITS) | frame["holding"]

        if outcome == OPEN:
            outcome = recall(memo, key, target.stamp, budget)
            if outcome == OPEN:
                outcome = enter(board, target, frame, budget, room - depth, branches)
            if outcome == OPEN:
                outcome = try_next_request(board, target.prediction, frame)
        elif outcome == LOST:  # The algorithm has a good answer to this request.
            outcome = try_next_request(board, target.prediction, frame)
        else:  # The request beats this answer, but there may be others.
            outcome = OPEN

        if outcome == OPEN:
            outcome = try_next_answer(board, frame, frames[depth + 1])
        if outcome == OPEN:
            depth += 1
        else:
            remember(memo, key, target.stamp, budget, outcome)
            depth -= 1
    return outcome == WON


class Search(NamedTuple):
    """The two ways into the search."""

    wins: Callable[..., bool]
    finish: Callable[..., int]


INTERPRETED = Search(wins, finish)


@cache
def compiled() -> Search:
    """Return the search as machine code, which numba keeps on disk."""
    import numba

    for helper in (opt, count, preferred, to_come, has_failed, may_fail, failures_below, finish):
        numba.extending.register_jitable(helper)
    for step in (recall, remember, enter, try_next_request, try_next_answer):
        numba.extending.register_jitable(step)
    return Search(*map(machine_code, INTERPRETED))

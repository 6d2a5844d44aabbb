"""The game search on bit masks. The same code runs as Python on tiny problems, and compiled by numba.

A position is (requests shown, holding). Where a blocked request stays blocked and may come at any time,
the adversary loses nothing by keeping such requests for the end, so ``finish`` picks them in one go.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

HOLDING_BITS = 17


class Board(NamedTuple):
    """A problem as arrays. Sets of requests are masks, and holdings are numbered from the empty one."""

    size: int
    heaviest: int
    postpone: bool
    revocable: bool
    profit: Any  # [holding]
    free: Any  # [holding]: the requests that can be accepted
    first_option: Any  # [holding * size + request]: where its acceptances begin in options
    options: Any  # holdings
    not_before: Any  # [request]: the requests that the rule order lets follow it
    lengths: Any  # the requests of each length
    inside: Any  # [word, byte, value]: which feasible sets, best first, have no more of that byte
    worth: Any  # [feasible set]


class Target(NamedTuple):
    """A prediction and a claim as arrays."""

    prediction: int
    errors: Any  # [shown]: the number of the error's value; empty for η
    fails: Any  # [alg, opt, error, n, k]; an axis that the claim does not use has one entry
    sums: Any  # prefix sums over the first three axes of fails
    stamp: int  # marks the entries of the memo that belong to this target


def opt(board: Board, mask: int) -> int:
    inside = board.inside
    for word in range(inside.shape[0]):
        fitting = inside[word, 0, mask & 255]
        for byte in range(1, inside.shape[1]):
            fitting &= inside[word, byte, mask >> 8 * byte & 255]
        if fitting:
            return board.worth[word]  # type: ignore[no-any-return]
    return 0


def count(mask: int) -> int:
    total = 0
    while mask:
        mask &= mask - 1
        total += 1
    return total


def has_failed(board: Board, target: Target, shown: int, alg: int) -> bool:
    error = target.errors[shown] if len(target.errors) else opt(board, shown ^ target.prediction)
    n = k = 0
    if target.fails.shape[3] > 1:
        n = count(shown)
    if target.fails.shape[4] > 1:
        for same_length in board.lengths:
            k += 1 if shown & same_length else 0
    return bool(target.fails[alg, opt(board, shown), error, n, k])


def may_fail(board: Board, target: Target, shown: int, to_come: int, room: int, low: int, high: int) -> bool:
    """Whether bounds on OPT and η leave room for a failure, with a profit from low to high."""
    sums, reach = target.sums, room * board.heaviest
    least = opt(board, shown)
    most = min(opt(board, shown | to_come), least + reach) + 1
    small, large = 0, sums.shape[2] - 1
    if not len(target.errors):
        wrong = shown ^ target.prediction
        small = opt(board, wrong & ~to_come)
        if reach < large:
            now = opt(board, wrong)
            small, large = max(small, now - reach), min(large, now + reach + 1)
    inside = 0
    for alg, sign in ((high + 1, 1), (low, -1)):
        inside += sign * (
            sums[alg, most, large]
            - sums[alg, least, large]
            - sums[alg, most, small]
            + sums[alg, least, small]
        )
    return bool(inside > 0)


def finish(board: Board, target: Target, shown: int, holding: int, budget: int, stack: Any) -> int:
    """An input of at most ``budget`` requests that adds only blocked ones and breaks the claim, or -1."""
    alg, top = board.profit[holding], 1
    stack[0, 5], stack[0, 6] = shown, (1 << board.size) - 1 & ~shown & ~board.free[holding]
    while top:
        top -= 1
        chosen, undecided = stack[top, 5], stack[top, 6]
        room = budget - count(chosen)
        if not undecided or not room:
            if has_failed(board, target, chosen, alg):
                return chosen  # type: ignore[no-any-return]
        elif may_fail(board, target, chosen, undecided, room, alg, alg):
            some = undecided & target.prediction or undecided
            bit = some & -some
            faithful = chosen | bit & target.prediction
            stack[top, 5], stack[top + 1, 5] = faithful ^ bit, faithful
            stack[top, 6] = stack[top + 1, 6] = undecided ^ bit
            top += 2
    return -1


def to_come(board: Board, shown: int) -> int:
    allowed = (1 << board.size) - 1 & ~shown
    if shown and not board.postpone:
        last = board.size - 1
        while not shown >> last & 1:
            last -= 1
        allowed &= board.not_before[last]
    return allowed


def wins(board: Board, target: Target, shown: int, holding: int, budget: int, memo: Any, stack: Any) -> bool:
    """Whether the adversary can break the claim from here, with an input of at most ``budget`` requests.

    The memo keeps, for one position in each slot, the least budget known to win and the most to lose.
    A frame of the stack has the position, the requests still to try, the one being tried, and its option.
    """
    depth, entering, won = 0, True, False
    base, top = count(shown), target.sums.shape[0] - 2
    stack[0, 0], stack[0, 1] = shown, holding
    while depth >= 0:
        shown, holding = stack[depth, 0], stack[depth, 1]
        key = shown << HOLDING_BITS | holding
        slot, settled = key % len(memo), True
        known = memo[slot, 0] == key and memo[slot, 1] >> 16 == target.stamp
        winning, losing = (memo[slot, 1] >> 8 & 255, (memo[slot, 1] & 255) - 1) if known else (255, -1)
        if entering:
            alg, room, allowed = board.profit[holding], budget - base - depth, to_come(board, shown)
            if budget >= winning or budget <= losing:
                won = budget >= winning
            elif has_failed(board, target, shown, alg):
                won = True
            elif not room or not may_fail(
                board, target, shown, allowed, room, 0 if board.revocable else alg, top
            ):
                won = False
            elif board.postpone and finish(board, target, shown, holding, budget, stack) >= 0:
                won = True
            else:
                stack[depth, 2] = allowed & board.free[holding] if board.postpone else allowed
                settled = won = False
        else:
            settled = False
        if not settled:
            request, option = stack[depth, 3], stack[depth, 4] + 1
            if not won:  # the algorithm has an answer to this request, so try the next
                untried = stack[depth, 2]
                settled = not untried
                some, request = untried & target.prediction or untried, 0
                while some and not some >> request & 1:
                    request += 1
                stack[depth, 2], option = (
                    untried & ~(1 << request),
                    board.first_option[holding * board.size + request],
                )
            rejection = board.first_option[holding * board.size + request + 1]
            if not settled and option <= rejection:
                stack[depth, 3], stack[depth, 4] = request, option
                depth, entering = depth + 1, True
                stack[depth, 0] = shown | 1 << request
                stack[depth, 1] = holding if option == rejection else board.options[option]
                continue
        winning, losing = (min(winning, budget), losing) if won else (winning, max(losing, budget))
        memo[slot, 0], memo[slot, 1] = key, target.stamp << 16 | winning << 8 | losing + 1
        depth, entering = depth - 1, False
    return won


@cache
def compiled() -> tuple[Callable[..., bool], Callable[..., int]]:
    """``wins`` and ``finish`` as machine code, which numba keeps on disk."""
    import numba

    for helper in (opt, count, has_failed, may_fail, finish, to_come):
        numba.extending.register_jitable(_nrt=False)(helper)
    try:
        return numba.njit(cache=True, _nrt=False)(wins), numba.njit(cache=True, _nrt=False)(finish)
    except RuntimeError:  # nowhere to keep it
        return numba.njit(_nrt=False)(wins), numba.njit(_nrt=False)(finish)

"""The objects of conflict problems that a player may keep in its attributes, as plain values.

All of them iterate in sorted order, so the order in which their members came is no part of their keys.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from ....game.problem import ProblemBackend
from ....introspection.value_keys import Describe, PlainType
from ...game import ConflictSeat
from ...problems.position import ConflictPosition
from ...problems.schedule import PositionSet, position_of
from ...problems.sets import RequestSet, Solution, members_of, problem_of


def _position_key(position: ConflictPosition, key_of: Describe) -> Hashable:
    return key_of(position.backend.problem), position.key()


def _solution_key(solution: Solution, key_of: Describe) -> Hashable:
    return key_of(problem_of(solution)), frozenset(members_of(solution).items())


def _request_set_key(requests: RequestSet, key_of: Describe) -> Hashable:
    # The result of a set operation can hold anything, so its members get keys of their own.
    return key_of(problem_of(requests)), tuple(map(key_of, requests))


def _seat_key(seat: ConflictSeat, key_of: Describe) -> Hashable:
    return tuple(map(key_of, (seat.prediction, seat.position, seat.accepted, seat.coins, seat.offers)))


def _seat_copy(seat: ConflictSeat, copy_of: Callable[[Any], Any]) -> ConflictSeat:
    return ConflictSeat(seat.prediction, copy_of(seat.position), seat.coins, offers=seat.offers)


def _itself(thing: object, copy_of: object) -> object:
    return thing


# The first class that fits is taken, so Solution stands before its base RequestSet.
PLAIN_TYPES: dict[type, PlainType] = {
    ConflictPosition: PlainType(_position_key, lambda position, copy_of: position.copy()),
    PositionSet: PlainType(
        lambda view, key_of: key_of(position_of(view)),
        lambda view, copy_of: type(view)(copy_of(position_of(view))),
    ),
    Solution: PlainType(_solution_key, _itself),
    RequestSet: PlainType(_request_set_key, _itself),
    ConflictSeat: PlainType(_seat_key, _seat_copy),
    # A problem that the player has made itself carries a backend, which follows from the problem.
    ProblemBackend: PlainType(lambda backend, key_of: key_of(backend.problem), _itself),
}

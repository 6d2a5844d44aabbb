"""The corners of a concave trade-off between robustness and consistency, where more of each is better."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ..util.numbers import Number


class Corner(NamedTuple):
    robustness: Number
    consistency: Number


# Given a weight for robustness and one for consistency, it returns a point with the largest weighted sum.
BestPoint: TypeAlias = Callable[[Number, Number], Corner]


def corners_from(left: Corner, right: Corner, best_point: BestPoint) -> list[Corner]:
    """List the corners from a most consistent point to a most robust one."""
    return _without_flat_corners([left, *_corners_between(left, right, best_point), right])


def _corners_between(left: Corner, right: Corner, best_point: BestPoint) -> list[Corner]:
    """Push the line through two points outwards. The frontier is concave, so it stops at a corner."""
    drop = left.consistency - right.consistency
    width = right.robustness - left.robustness
    if drop == 0 or width == 0:
        return []

    larger = max(drop, width)
    middle = best_point(Fraction(drop) / larger, Fraction(width) / larger)
    if _height_above(left, right, middle) <= 0:
        return []
    return [*_corners_between(left, middle, best_point), middle, *_corners_between(middle, right, best_point)]


def _height_above(left: Corner, right: Corner, point: Corner) -> Number:
    """Return a number that is positive if the point is above the line from left to right, and 0 on it."""
    drop = left.consistency - right.consistency
    width = right.robustness - left.robustness
    return drop * (point.robustness - left.robustness) + width * (point.consistency - left.consistency)


def _without_flat_corners(points: Sequence[Corner]) -> list[Corner]:
    """Leave out the points inside a straight piece, and the foot of a vertical piece at the end."""
    kept: list[Corner] = []
    for point in points:
        if len(kept) > 1 and _height_above(kept[-2], point, kept[-1]) == 0:
            kept.pop()
        if not kept or point.robustness > kept[-1].robustness:
            kept.append(point)
    return kept

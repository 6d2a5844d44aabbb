"""Small hard games, and long games made of them side by side.

Many faults need one piece to prepare the algorithm and others to exploit it. Changing one interval at a
time hardly ever builds such a game.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from ...game.instance import Instance
from ..problems.intervals import Interval, IntervalScheduling


class Piece(NamedTuple):
    """A prediction and an input on a path of ``m`` edges."""

    m: int
    prediction: tuple[Interval, ...]
    requests: tuple[Interval, ...]

    @classmethod
    def of(cls, instance: Instance) -> Piece:
        return cls(instance.problem.m, tuple(instance.prediction), instance.requests)

    @property
    def points(self) -> list[int]:
        """The ends of its intervals, in order."""
        return sorted({point for interval in (*self.prediction, *self.requests) for point in interval})

    def trimmed(self) -> Piece:
        """Without the unused edges at both ends."""
        points = self.points or [0, 1]
        return self.moved(-points[0])._replace(m=points[-1] - points[0])

    def compressed(self) -> Piece:
        """The same overlaps on as few edges as the order of the ends allows. Lengths change."""
        points = self.points
        rank = {point: index for index, point in enumerate(points)}
        prediction = tuple((rank[start], rank[end]) for start, end in self.prediction)
        requests = tuple((rank[start], rank[end]) for start, end in self.requests)
        return Piece(max(len(points) - 1, 1), prediction, requests)

    def moved(self, offset: int) -> Piece:
        prediction = tuple((start + offset, end + offset) for start, end in self.prediction)
        requests = tuple((start + offset, end + offset) for start, end in self.requests)
        return Piece(self.m + offset, prediction, requests)

    def instance(self) -> Instance:
        return Instance(IntervalScheduling(self.m), self.prediction, self.requests)


# An unpredicted request that overlaps nothing. Whoever accepts it gets ahead of the plan.
EXTRA = Piece(1, (), ((0, 1),))

# The prover's shortest counterexamples for some simple rules, by rule and claim. They are stored so that a
# search of half a second need not find them first.
HARD_PIECES = {
    ("True", "ALG >= OPT - eta"): Piece(
        m=2, prediction=((0, 1), (0, 2), (1, 2)), requests=((0, 2), (0, 1), (1, 2))
    ),
    ("planned", "ALG >= OPT - eta"): Piece(m=2, prediction=((0, 2), (1, 2)), requests=((0, 1), (1, 2))),
    ("rivals <= 1", "ALG >= OPT - eta"): Piece(
        m=6,
        prediction=((0, 1), (0, 2), (2, 4), (3, 5), (4, 6), (5, 6)),
        requests=((0, 2), (4, 6), (0, 1), (1, 3), (3, 5), (5, 6)),
    ),
    ("planned or not predicted and rivals <= 1", "ALG >= OPT - eta"): Piece(
        m=5, prediction=((0, 1), (3, 5), (4, 5)), requests=((0, 3), (4, 5), (0, 1), (1, 2), (2, 4))
    ),
    (
        "planned or not predicted and rivals <= 2 and (rivals == 0 or ends_after or same_end)",
        "ALG >= OPT - eta",
    ): Piece(m=3, prediction=((0, 1), (2, 3)), requests=((0, 3), (0, 1), (1, 2), (2, 3))),
    ("rivals <= 1", "3*ALG >= 2*OPT - 2*eta"): Piece(
        m=11,
        prediction=((0, 1), (0, 2), (2, 4), (3, 5), (4, 7), (5, 6), (7, 9), (8, 10), (9, 11), (10, 11)),
        requests=((0, 2), (4, 7), (9, 11), (0, 1), (1, 3), (3, 5), (5, 6), (6, 8), (8, 10), (10, 11)),
    ),
    ("rivals <= 2", "2*ALG >= OPT - eta"): Piece(
        m=8,
        prediction=((0, 1), (0, 3), (1, 2), (3, 5), (4, 6), (5, 8), (6, 7), (7, 8)),
        requests=((0, 3), (5, 8), (0, 1), (1, 2), (2, 4), (4, 6), (6, 7), (7, 8)),
    ),
}


def side_by_side(pieces: Sequence[Piece], order: Sequence[int] | None = None) -> Piece:
    """The pieces from left to right. Each is sent whole, in the given order of their positions."""
    placed = []
    m = 0
    for piece in pieces:
        placed.append(piece.moved(m))
        m += piece.m

    prediction = tuple(interval for piece in placed for interval in piece.prediction)
    sent = placed if order is None else [placed[position] for position in order]
    return Piece(m, prediction, tuple(request for piece in sent for request in piece.requests))


def repetitions(pieces: Sequence[Piece], room: int) -> list[Piece]:
    """Each piece up to four times over, after up to three extras. The shortest games come first."""
    games = [
        side_by_side([EXTRA] * extras + [piece] * copies)
        for piece in pieces
        for copies in range(1, 5)
        for extras in range(4)
        if extras + copies * piece.m <= room
    ]
    return sorted(games, key=lambda game: game.m)


def mixtures(pieces: Sequence[Piece], room: int, chance: random.Random) -> Iterator[Piece]:
    """Without end: ``room`` edges filled with the pieces and with tiny random games, sent in random order."""
    while True:
        # A few kinds of piece make each game, so that one piece often comes several times.
        kinds = chance.choices(pieces, k=chance.randint(1, 3))
        kinds += [_tiny_game(chance) for _ in range(chance.randint(0, 2))]

        chosen = []
        left = room
        while fitting := [piece for piece in kinds if piece.m <= left]:
            chosen.append(chance.choice(fitting))
            left -= chosen[-1].m
        chosen += [_tiny_game(chance, 1) for _ in range(min(left, 3))]

        chance.shuffle(chosen)
        yield side_by_side(chosen, chance.sample(range(len(chosen)), len(chosen)))


def _tiny_game(chance: random.Random, longest: int = 3) -> Piece:
    m = chance.randint(1, longest)
    intervals = list(combinations(range(m + 1), 2))
    prediction = [interval for interval in intervals if chance.random() < 0.3]
    requests = [interval for interval in intervals if chance.random() < 0.5]
    chance.shuffle(requests)
    return Piece(m, tuple(prediction), tuple(requests))

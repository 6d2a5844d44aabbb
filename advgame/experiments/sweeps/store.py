"""The error levels of a sweep, the games at them, and their store, which keeps those of earlier runs too."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...util.numbers import Number
from ..database import Database

ERRORS = ("both", "fn", "fp")


class Level(NamedTuple):
    """One prediction: the half that ``seed`` draws, with ``d`` errors of the kind ``errors``."""

    seed: int
    errors: str
    d: int

    @property
    def false_negatives(self) -> int:
        return 0 if self.errors == "fp" else self.d

    @property
    def false_positives(self) -> int:
        return 0 if self.errors == "fn" else self.d


def levels_of(seeds: Sequence[int], kinds: Sequence[str], steps: int, n: int) -> list[Level]:
    """Equally spaced values of d from 0 to ``n``, the size of the input, for each seed and kind of error."""
    distances = sorted({step * n // max(steps - 1, 1) for step in range(steps)})
    return [Level(seed, kind, d) for seed in seeds for kind in kinds for d in distances]


class Played(NamedTuple):
    """An algorithm's game at one level. If its worker was ``lost``, the later levels are not played."""

    alg: int | None
    status: str = "ok"
    reason: str = ""
    lost: bool = False


class SweepRow(NamedTuple):
    """One game. ``d`` requests are left out of the prediction, or added to it, or both."""

    d: int
    algorithm: str
    alg: int | None
    opt: int
    eta: int
    gamma: Number | None
    errors: str
    seed: int
    status: str
    reason: str


FILE_NAME = "sweep.sqlite"

# Numbers are text, since SQLite's integers end at 2^63. A trace with its rules is entered as a player too.
_VERSION_1 = """
CREATE TABLE levels (
    trace INTEGER NOT NULL, level TEXT NOT NULL, opt TEXT NOT NULL, eta TEXT NOT NULL,
    PRIMARY KEY (trace, level)
) WITHOUT ROWID;
CREATE TABLE games (
    algorithm INTEGER NOT NULL, level TEXT NOT NULL,
    alg TEXT, status TEXT NOT NULL, reason TEXT NOT NULL, lost INTEGER NOT NULL,
    PRIMARY KEY (algorithm, level)
) WITHOUT ROWID;
CREATE TABLE warnings (player INTEGER PRIMARY KEY, warning TEXT NOT NULL);
"""


class Optima(NamedTuple):
    """What the algorithms at one level have in common."""

    opt: int
    eta: int


class SweepStore(Database):
    WHAT = "store of a sweep"
    APPLICATION = b"advs"
    STEPS = (_VERSION_1,)

    def add_optima(self, trace: int, optima: Iterable[tuple[Level, Optima]]) -> None:
        rows = [(trace, _text_of(level), str(opt), str(eta)) for level, (opt, eta) in optima]
        self._write("INSERT OR REPLACE INTO levels VALUES (?, ?, ?, ?)", rows)

    def optima(self, trace: int) -> dict[Level, Optima]:
        rows = self._rows("SELECT level, opt, eta FROM levels WHERE trace = ?", trace)
        return {_level_of(level): Optima(int(opt), int(eta)) for level, opt, eta in rows}

    def add_games(self, algorithm: int, games: Iterable[tuple[Level, Played]]) -> None:
        rows = []
        for level, game in games:
            alg = None if game.alg is None else str(game.alg)
            rows.append((algorithm, _text_of(level), alg, game.status, game.reason, game.lost))
        self._write("INSERT OR REPLACE INTO games VALUES (?, ?, ?, ?, ?, ?)", rows)

    def games(self, algorithm: int) -> dict[Level, Played]:
        games = {}
        query = "SELECT level, alg, status, reason, lost FROM games WHERE algorithm = ?"
        for level, alg, status, reason, lost in self._rows(query, algorithm):
            games[_level_of(level)] = Played(None if alg is None else int(alg), status, reason, bool(lost))
        return games


def _text_of(level: Level) -> str:
    return f"{level.seed} {level.errors} {level.d}"


def _level_of(text: str) -> Level:
    seed, errors, d = text.split()
    return Level(int(seed), errors, int(d))

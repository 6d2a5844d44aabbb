"""A tournament's games as rows and as records, and their store, which keeps those of earlier runs too."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from ...util.numbers import Number, exact, tidy
from ..database import READS_TABLE, Database

FILE_NAME = "results.sqlite"

# The values of StoredRecord.overrun.
RAN_OUT = "ran out"
NOT_PLAYED = "not played"

ANY = 0  # in place of the number of an adversary

_VERSION_1 = """
CREATE TABLE texts (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE games (
    algorithm INTEGER NOT NULL, adversary INTEGER NOT NULL, repetition INTEGER NOT NULL,
    status TEXT NOT NULL, reason TEXT, culprit TEXT, scores TEXT, expected TEXT, bound TEXT, adaptivity TEXT,
    randomized INTEGER, sampled INTEGER, problem TEXT, input TEXT, decisions TEXT,
    PRIMARY KEY (algorithm, adversary, repetition)
) WITHOUT ROWID;
"""
_VERSION_2 = f"""
ALTER TABLE games ADD COLUMN details TEXT NOT NULL DEFAULT '';
ALTER TABLE games ADD COLUMN overrun TEXT NOT NULL DEFAULT '';
UPDATE games SET overrun = '{RAN_OUT}' WHERE status = 'timeout';
CREATE TABLE grades (question TEXT PRIMARY KEY, grade TEXT NOT NULL);
CREATE TABLE warnings (player INTEGER PRIMARY KEY, warning TEXT NOT NULL);
"""


class StoredRecord(NamedTuple):
    """What is stored of one game, in the order of the columns. Numbers are exact, as text."""

    status: str
    reason: str = ""
    culprit: str = ""
    scores: str = ""  # ALG, OPT and η, and then COSTS if they are costs
    expected: str = ""  # the same, as expectations over the algorithm's coins
    bound: str = ""
    adaptivity: str = ""
    randomized: bool = False
    sampled: bool = False  # whether the expectations, or else the scores, depend on the seed
    problem: str = ""
    input: str = ""
    decisions: str = ""
    details: str = ""  # the traceback of a player that raised
    overrun: str = ""  # whether the game used up its time limit, or was given up because others had


class Pair(NamedTuple):
    """An algorithm and an adversary: their positions in a line-up, or their numbers in a store."""

    algorithm: int
    adversary: int


_SUMMARY = ", ".join(StoredRecord._fields[: StoredRecord._fields.index("problem")])
_FIELDS_OF_VERSION_1 = StoredRecord._fields[: StoredRecord._fields.index("details")]
_OF_PAIR = "FROM games WHERE algorithm = ? AND adversary = ? AND repetition >= ? AND repetition < ?"


class Store(Database):
    """Games, and the grades of algorithms. A long text is kept once, and a game has its digest."""

    WHAT = "result store"
    APPLICATION = b"advg"
    STEPS = (_VERSION_1, _VERSION_2, READS_TABLE, "")  # From version 4 on, numbers may be irrational.

    def add(self, rows: Iterable[Sequence[Any]], texts: Mapping[str, str]) -> None:
        """Store games, each a pair, a repetition and a record in one row, with the texts that they name."""
        columns = len(Pair._fields) + 1 + len(StoredRecord._fields)
        with self._errors(), self._db:
            for digest, text in texts.items():
                if not self._value("SELECT 1 FROM texts WHERE digest = ?", digest):
                    content = zlib.compress(text.encode(), 1)
                    self._db.execute("INSERT INTO texts VALUES (?, ?)", (digest, content))
            self._db.executemany(f"INSERT OR REPLACE INTO games VALUES ({', '.join('?' * columns)})", rows)

    def forget_unplayed(self) -> None:
        """Each run decides anew which games to give up."""
        self._write("DELETE FROM games WHERE overrun = ?", [(NOT_PLAYED,)])

    def forget_outdated_games(self, readers: Pair) -> None:
        deletion = f"DELETE FROM games WHERE algorithm = ? AND ? IN (adversary, {ANY})"
        self.forget_outdated(readers, deletion, *readers)

    def forget_outdated_grade(self, question: str) -> None:
        self.forget_outdated(question, "DELETE FROM grades WHERE question = ?", question)

    def count(self, pair: Pair, repetitions: int) -> int:
        return int(self._value(f"SELECT COUNT(*) {_OF_PAIR}", *pair, 0, repetitions))

    def some_scores(self, pair: Pair, repetitions: int) -> str:
        """The scores of one of the pair's games, or "" if none has any."""
        return str(
            self._value(f"SELECT scores {_OF_PAIR} AND scores != '' LIMIT 1", *pair, 0, repetitions) or ""
        )

    def finished(self, pair: Pair, repetitions: range) -> set[int]:
        rows = self._rows(f"SELECT repetition {_OF_PAIR}", *pair, repetitions.start, repetitions.stop)
        return {repetition for (repetition,) in rows}

    def overruns(self) -> dict[Pair, dict[int, str]]:
        """The culprit of each game that used up its time limit, by pair and repetition."""
        culprits: dict[Pair, dict[int, str]] = {}
        query = "SELECT algorithm, adversary, repetition, culprit FROM games WHERE overrun = ?"
        for algorithm, adversary, repetition, culprit in self._rows(query, RAN_OUT):
            culprits.setdefault(Pair(algorithm, adversary), {})[repetition] = culprit
        return culprits

    def games(self, pair: Pair, repetitions: int) -> Iterator[tuple[int, StoredRecord]]:
        """The repetition and the record of each game, without its moves."""
        query = f"SELECT repetition, {_SUMMARY} {_OF_PAIR} ORDER BY repetition"
        for repetition, *summary in self._rows(query, *pair, 0, repetitions):
            yield repetition, StoredRecord(*summary)

    def distinct_games(self, pair: Pair, repetitions: int) -> Iterator[tuple[int, StoredRecord, int]]:
        """Like ``games``, with equal results merged: the first repetition, the record and the count."""
        query = f"SELECT MIN(repetition), COUNT(*), {_SUMMARY} {_OF_PAIR} GROUP BY {_SUMMARY} ORDER BY 1"
        for repetition, count, *summary in self._rows(query, *pair, 0, repetitions):
            yield repetition, StoredRecord(*summary), count

    def record(self, pair: Pair, repetition: int) -> StoredRecord | None:
        """All that is stored of one game."""
        fields = _FIELDS_OF_VERSION_1 if self.version == 1 else StoredRecord._fields
        for row in self._rows(f"SELECT {', '.join(fields)} {_OF_PAIR}", *pair, repetition, repetition + 1):
            record = StoredRecord(*row)
            return record._replace(
                problem=self._text(record.problem),
                input=self._text(record.input),
                details=self._text(record.details),
            )
        return None

    def _text(self, stored: str) -> str:
        content = self._value("SELECT content FROM texts WHERE digest = ?", stored)
        if content is None:
            return stored
        with self._errors():
            return zlib.decompress(content).decode()

    def warning(self, player: int) -> str:
        return "" if self.version == 1 else super().warning(player)

    def grade(self, question: str) -> dict[str, Any] | None:
        """The stored answer to a check, which ``question`` names with all that it depends on."""
        text = self._value("SELECT grade FROM grades WHERE question = ?", question)
        return None if text is None else dict(json.loads(text))

    def add_grade(self, question: str, grade: Mapping[str, Any]) -> None:
        self._write("INSERT OR REPLACE INTO grades VALUES (?, ?)", [(question, json.dumps(grade))])


COSTS = " cost"  # ends the stored scores of a game in which less is better


class Row(NamedTuple):
    """One game. ``game`` is its number, for replaying it. Repetitions count from 0.

    The expected values are over the algorithm's coins, where those could be enumerated. ``bound`` is the
    ratio that the algorithm's ``proven_ratio`` promises, where that applies to the game. ``culprit`` is
    "algorithm" or "adversary", if it is known.
    """

    algorithm: str
    adversary: str
    repetition: int
    status: str
    alg: Number | None
    opt: Number | None
    eta: Number | None
    gamma: Number | None
    ratio: Number | None
    expected_alg: Number | None
    expected_opt: Number | None
    expected_eta: Number | None
    bound: Number | None
    adaptivity: str
    randomized: bool
    culprit: str
    reason: str
    seed: int
    game: int

    @property
    def scores(self) -> tuple[Number | None, Number | None, Number | None]:
        """ALG, OPT and η: the expected ones where they are known."""
        if self.expected_opt is None:
            return self.alg, self.opt, self.eta
        return self.expected_alg, self.expected_opt, self.expected_eta


class DistinctGame(NamedTuple):
    """The first game of a pair with some result, how many games had that, and whether it is a sample."""

    row: Row
    times: int
    sampled: bool


def meets_adaptive_adversary(randomized: bool, adaptivity: str) -> bool:
    """The guarantee of a randomized algorithm is about inputs that do not depend on its coins."""
    return bool(randomized) and adaptivity != "oblivious"


@lru_cache(maxsize=4096)
def numbers(text: str) -> tuple[Number, ...]:
    """The exact numbers in a field of the store."""
    words = text.removesuffix(COSTS).split()
    return tuple(exact(word, "a score") if "(" in word else tidy(Fraction(word)) for word in words)


def numbers_text(values: Iterable[Number]) -> str:
    """The field that ``numbers`` reads. An irrational number loses its spaces."""
    return " ".join(str(value).replace(" ", "") for value in values)

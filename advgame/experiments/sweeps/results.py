"""The levels and games of a sweep: in the store from which it resumes, and as ``sweep`` returns them."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from ...display import Displayed
from ...formats.exports import latex_table, write_csv
from ...formats.traces.trace import Trace
from ...util.documents import plain, reading
from ...util.files import PathLike, as_path, write_text
from ...util.numbers import Number, quotient, tidy
from ..database import READS_TABLE, Database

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


class SweptGames(NamedTuple):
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
REPORT_FILES = ("report.html", *(f"plots/sweep-*-*.{suffix}" for suffix in ("pdf", "png", "svg")))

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
    STEPS = (_VERSION_1, READS_TABLE)

    def forget_outdated_games(self, algorithm: int) -> None:
        self.forget_outdated(algorithm, "DELETE FROM games WHERE algorithm = ?", algorithm)

    def add_optima(self, trace: int, optima: Iterable[tuple[Level, Optima]]) -> None:
        rows = [(trace, _text_of(level), str(opt), str(eta)) for level, (opt, eta) in optima]
        self._write("INSERT OR REPLACE INTO levels VALUES (?, ?, ?, ?)", rows)

    def optima(self, trace: int) -> dict[Level, Optima]:
        rows = self._rows("SELECT level, opt, eta FROM levels WHERE trace = ?", trace)
        return {_level_of(level): Optima(int(opt), int(eta)) for level, opt, eta in rows}

    def add_games(self, algorithm: int, games: Iterable[tuple[Level, SweptGames]]) -> None:
        rows = []
        for level, game in games:
            alg = None if game.alg is None else str(game.alg)
            rows.append((algorithm, _text_of(level), alg, game.status, game.reason, game.lost))
        self._write("INSERT OR REPLACE INTO games VALUES (?, ?, ?, ?, ?, ?)", rows)

    def games(self, algorithm: int) -> dict[Level, SweptGames]:
        games = {}
        query = "SELECT level, alg, status, reason, lost FROM games WHERE algorithm = ?"
        for level, alg, status, reason, lost in self._rows(query, algorithm):
            games[_level_of(level)] = SweptGames(
                None if alg is None else int(alg), status, reason, bool(lost)
            )
        return games


def _text_of(level: Level) -> str:
    return f"{level.seed} {level.errors} {level.d}"


def _level_of(text: str) -> Level:
    seed, errors, d = text.split()
    return Level(int(seed), errors, int(d))


_SHOWN_LEVELS = 5


@attrs.frozen(repr=False)
class Sweep(Displayed):
    """The games of a sweep. Iterating gives its ``rows``.

    ``rules`` has the rules that differ from the usual ones. ``warnings`` is empty, unless the sweep comes
    from an older store.
    """

    trace: Trace
    algorithms: tuple[str, ...]
    rows: tuple[SweepRow, ...]
    rules: Mapping[str, object] = attrs.field(factory=dict, hash=False)
    warnings: tuple[str, ...] = ()

    @property
    def statistics(self) -> dict[str, Number]:
        """Those of the paper's Table 1, in the file's unit of time, and the number of distinct intervals."""
        return statistics_of(self.trace)

    def __iter__(self) -> Iterator[SweepRow]:
        return iter(self.rows)

    def to_csv(self, path: PathLike) -> None:
        """Write one line for each game."""
        write_csv(path, SweepRow._fields, self.rows)

    def __repr__(self) -> str:
        return f"<Sweep of {self.trace.name}: {len(self.rows):,} games>"


def statistics_of(trace: Trace) -> dict[str, Number]:
    return {
        "jobs": trace.rows,
        "intervals": len(trace.intervals),
        "m": tidy(Fraction(trace.problem.m, trace.scale)),
        "longest": trace.longest,
        "mean": trace.mean,
    }


class StoredSweep:
    """The last sweep in a store, as far as it has got. It has no trace, but all that an export needs."""

    def __init__(self, store: SweepStore) -> None:
        with reading(store.path):
            run = store.latest
            self._about = {key: run[key] for key in ("trace", "statistics", "rules")}
            self.algorithms = tuple(str(algorithm["name"]) for algorithm in run["algorithms"])
            ids = [algorithm["id"] for algorithm in run["algorithms"]]

            seeds = range(run["seed"], run["seed"] + run["seeds"])
            levels = levels_of(seeds, run["errors"], run["steps"], run["statistics"]["intervals"] // 2)
            self.planned = len(levels) * len(self.algorithms)
            self.rows = tuple(self._read_rows(store, run["trace_id"], ids, levels))

        warnings = zip(self.algorithms, map(store.warning, ids), strict=True)
        self.warnings = tuple(f"the algorithm {name} {warning}" for name, warning in warnings if warning)

    @classmethod
    def at(cls, path: PathLike) -> StoredSweep:
        """Read a sweep's folder, or the store in it."""
        place = as_path(path)
        return cls(SweepStore(place / FILE_NAME if place.is_dir() else place, create=False))

    def _read_rows(
        self, store: SweepStore, trace: int, ids: Sequence[int], levels: Sequence[Level]
    ) -> Iterator[SweepRow]:
        optima = store.optima(trace)
        games = [_with_later_levels(store.games(algorithm), levels) for algorithm in ids]
        for level in levels:
            if level not in optima:
                continue
            opt, eta = optima[level]
            gamma = quotient(eta, opt)
            for name, played in zip(self.algorithms, games, strict=True):
                if level in played:
                    game = played[level]
                    yield SweepRow(
                        d=level.d,
                        algorithm=name,
                        alg=game.alg,
                        opt=opt,
                        eta=eta,
                        gamma=gamma,
                        errors=level.errors,
                        seed=level.seed,
                        status=game.status,
                        reason=game.reason,
                    )

    def __len__(self) -> int:
        return len(self.rows)

    def to_csv(self, path: PathLike) -> None:
        write_csv(path, SweepRow._fields, self.rows)

    def to_json(self, path: PathLike) -> None:
        """Write the object that ``advgame sweep --json`` prints."""
        data: dict[str, Any] = {**self._about, "algorithms": self.algorithms, "warnings": self.warnings}
        data["rows"] = [row._asdict() for row in self.rows]
        write_text(path, json.dumps(data, default=plain) + "\n")

    def to_latex(self, path: PathLike) -> None:
        """Write the table of ``level_means`` as a ``tabular``, which needs no package."""
        header = ("Errors", "d", "γ", "OPT", *self.algorithms)
        write_text(path, latex_table(header, level_means(self.rows, self.algorithms)))


def _with_later_levels(games: dict[Level, SweptGames], levels: Sequence[Level]) -> dict[Level, SweptGames]:
    """Levels after a lost one share its fault, even if another worker had time to play some of them."""
    for position, level in enumerate(levels):
        if level in games and games[level].lost:
            return games | dict.fromkeys(levels[position:], games[level])
    return games


def level_means(rows: Sequence[SweepRow], algorithms: Sequence[str]) -> list[tuple[Any, ...]]:
    """For a few levels: the kind of error, d, and the means over the seeds of γ, OPT and each profit."""
    distances = sorted({row.d for row in rows})
    if not distances:
        return []
    last = len(distances) - 1
    shown = {distances[last * step // (_SHOWN_LEVELS - 1)] for step in range(_SHOWN_LEVELS)}

    games: dict[tuple[str, int], list[SweepRow]] = defaultdict(list)
    for row in rows:
        if row.d in shown:
            games[row.errors, row.d].append(row)

    table = []
    for (errors, d), level in games.items():
        gamma = _mean(row.gamma for row in level)
        opt = _mean(row.opt for row in level)
        profits = [_mean(row.alg for row in level if row.algorithm == name) for name in algorithms]
        table.append((errors, d, gamma, opt, *profits))
    return table


def _mean(values: Iterable[Number | None]) -> Number | None:
    known = [value for value in values if value is not None]
    return quotient(sum(known), len(known))

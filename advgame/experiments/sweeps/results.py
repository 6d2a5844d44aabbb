"""The results of a sweep: as ``sweep`` returns them, and as its folder has them."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs

from ...display import Displayed
from ...formats.exports import latex_table, write_csv
from ...formats.traces.trace import Trace
from ...util.documents import plain, reading
from ...util.files import PathLike, as_path, write_text
from ...util.numbers import Number, quotient, tidy
from .store import FILE_NAME, Level, Played, SweepRow, SweepStore, levels_of

_SHOWN_LEVELS = 5


@attrs.frozen(repr=False)
class Sweep(Displayed):
    """The games of a sweep. Iterating gives its ``rows``.

    ``rules`` has the rules that differ from the usual ones. ``warnings`` says why the results of some
    algorithms may not be reproducible.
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


def _with_later_levels(games: dict[Level, Played], levels: Sequence[Level]) -> dict[Level, Played]:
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

"""``export``: results and verdicts, in the formats that papers and spreadsheets take."""

from __future__ import annotations

import logging
import os
from pathlib import Path

from ..claims.counterexample import Counterexample
from ..claims.verdict import Verdict
from ..errors import AdvgameError
from ..experiments.sweeps.results import FILE_NAME as SWEEP_STORE
from ..experiments.sweeps.results import StoredSweep, SweepStore
from ..experiments.tournaments.results import Results
from ..experiments.tournaments.store import FILE_NAME as TOURNAMENT_STORE
from ..game.measures import MeasureLike
from ..report.citation import to_latex
from ..saved import records
from ..saved.replay import check_evidence, is_store, read_saved
from ..util.files import PathLike, as_path, write_text
from ..util.reads import files_read

_log = logging.getLogger("advgame")

_SQLITE_MAGIC = b"SQLite format 3"


def export(
    source: PathLike | records.Record | Verdict | Counterexample, path: PathLike, *, error: MeasureLike = None
) -> None:
    """Write a verdict as a LaTeX paragraph, or stored results as CSV, JSON or a LaTeX table.

    The paragraph has the claim, the status, the scope and the assumptions, and needs no package. A saved
    certificate or counterexample is checked first. A record is not run again: ``replay`` does that.

    Args:
        source: A record or a verdict, a file with one, or the folder of a tournament or a sweep.
        path: The file to write. Its name ends in .tex, or for results also in .csv or .json.
        error: The error measure of a saved certificate or counterexample, if it is your own.

    >>> from advgame import forces, record
    >>> export(record(forces, "star8", "ALG <= OPT - 2*eta"), "star8.tex")
    >>> with open("star8.tex") as file:
    ...     "holds for the games of the adversary" in file.read()
    True
    """
    with files_read():  # So the source is not replaced.
        if not isinstance(source, str | os.PathLike):
            _write_paragraph(to_latex(source), path)
        elif is_store(source) or _is_sqlite(source):
            _export_results(source, path)
        else:
            _write_paragraph(_saved_paragraph(source, error), path)


def _write_paragraph(paragraph: str, path: PathLike) -> None:
    if as_path(path).suffix.lower() != ".tex":
        raise AdvgameError(f"cannot export to {path}: a verdict becomes LaTeX, so the name must end in .tex")
    write_text(path, paragraph)


def _is_sqlite(source: PathLike) -> bool:
    """Whether a file is a store under another name."""
    if not os.path.isfile(source):
        return False
    try:
        with open(source, "rb") as file:
            return file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC
    except OSError:
        return False


def _saved_paragraph(source: PathLike, error: MeasureLike) -> str:
    kind, data = read_saved(source)
    if kind == records.FORMAT:
        return to_latex(records.record_from_data(data, str(source)))
    # Evidence is checked here and now, so the versions that vouch for it are the present ones.
    return to_latex(check_evidence(kind, data, str(source), error), records.present_versions())


def _stored_at(place: Path) -> Results | StoredSweep:
    """A folder with both kinds of results stands for its tournament."""
    if not place.is_dir():
        return StoredSweep.at(place) if SweepStore.is_at(place) else Results(place)

    if (place / TOURNAMENT_STORE).exists():
        if (place / SWEEP_STORE).exists():
            _log.warning(f"this exports the tournament; for the sweep, name {place / SWEEP_STORE}")
        return Results(place)
    if (place / SWEEP_STORE).exists():
        return StoredSweep.at(place)
    raise AdvgameError(f"there is no result store in {place}: neither {TOURNAMENT_STORE} nor {SWEEP_STORE}")


def _export_results(source: PathLike, path: PathLike) -> None:
    stored = _stored_at(as_path(source))
    writers = {".csv": stored.to_csv, ".json": stored.to_json, ".tex": stored.to_latex}
    suffix = as_path(path).suffix.lower()
    if suffix not in writers:
        raise AdvgameError(f"cannot export to {path}: the name must end in .csv, .json or .tex")

    played = len(stored)
    if played < stored.planned:
        _log.warning(f"only {played:,} of {stored.planned:,} games have been played")
    writers[suffix](path)

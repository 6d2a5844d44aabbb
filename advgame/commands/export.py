"""``export``: results and verdicts, in the formats that papers and spreadsheets take."""

from __future__ import annotations

import logging
import os
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ..claims.counterexample import Counterexample
from ..claims.verdict import HOLDS, REFUTED, Verdict, subject_words, unsaid_assumptions
from ..errors import AdvgameError, clip
from ..experiments.sweeps.results import FILE_NAME as SWEEP_STORE
from ..experiments.sweeps.results import StoredSweep, SweepStore
from ..experiments.tournaments.results import Results
from ..experiments.tournaments.store import FILE_NAME as TOURNAMENT_STORE
from ..formats.exports import latex, mathematics
from ..game.measures import MeasureLike
from ..report.lanes import game_of, has_lanes
from ..report.words import scores
from ..saved import records
from ..saved.records import Record, cited_verdict
from ..saved.replay import check_evidence, is_store, read_saved
from ..saved.rerun import Rerun
from ..util.files import PathLike, as_path, write_text
from ..util.reads import files_read
from ..util.values import spelled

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


_HEADING = r"\paragraph{Checked by computer.}"
_FINGERPRINT_DIGITS = 12
_MAX_LISTED_REQUESTS = 40


def to_latex(result: object, versions: Mapping[str, str] | None = None) -> str:
    """The paragraph for a result. A record knows the ``versions`` that gave its verdict."""
    if isinstance(result, Rerun):
        result = result.present
    if isinstance(result, Record):
        fingerprints = [(code.spec or code.name, code.fingerprint) for code in result.question.code.values()]
        return _verdict_paragraph(cited_verdict(result), result.versions, fingerprints)
    if isinstance(result, Verdict):
        return _verdict_paragraph(result, versions)
    if isinstance(result, Counterexample):
        return _counterexample_paragraph(result, versions)
    raise AdvgameError(f"only a verdict or a counterexample makes a paragraph, not {clip(repr(result))}")


def _verdict_paragraph(
    verdict: Verdict, versions: Mapping[str, str] | None = None, fingerprints: Sequence[tuple[str, str]] = ()
) -> str:
    """The paragraph for a verdict, with the ``versions`` that gave it and the fingerprints of named code."""
    claim = mathematics(verdict.claim)
    subject = latex(subject_words(verdict))
    if verdict.status == HOLDS:
        sentences = [f"The claim {claim} holds for {subject}."]
    elif verdict.status == REFUTED:
        sentences = [f"The claim {claim} is refuted for {subject}."]
    else:
        sentences = [f"It is unknown whether the claim {claim} holds for {subject}."]

    if verdict.least is not None:
        sentences.append(f"The least value of its constant is ${verdict.least}$.")
    if verdict.reason:
        sentences.append(f"Reason: {latex(verdict.reason.rstrip('.'))}.")
    if verdict.counterexample is not None:
        sentences.append(_instance(verdict.counterexample))

    sentences.append(f"Scope: {latex(verdict.scope)}.")
    sentences += [f"The check assumes that {latex(each)}." for each in unsaid_assumptions(verdict)]
    sentences.append(_checked_with(versions))
    for name, fingerprint in fingerprints:
        digits = latex(fingerprint[:_FINGERPRINT_DIGITS])
        sentences.append(rf"The code of {latex(name)} has the fingerprint \texttt{{{digits}}}.")
    return _paragraph(sentences)


def _checked_with(versions: Mapping[str, str] | None) -> str:
    if versions is None:
        return "It was checked with advgame."
    escaped = {name: latex(version) for name, version in versions.items()}
    # Not every method asks Z3, and the scope says which do.
    sentence = "It was checked with advgame~{advgame}, installed with Python~{python} and Z3~{z3}."
    return sentence.format(**escaped)


def _counterexample_paragraph(found: Counterexample, versions: Mapping[str, str] | None = None) -> str:
    algorithm = latex(game_of(found).algorithm)
    sentences = [
        f"The claim {mathematics(found.claim)} is refuted for {algorithm} on {latex(str(found.problem))}.",
        _instance(found),
    ]
    if found.fault:
        sentences.append(f"The algorithm fails on it: {latex(found.fault.rstrip('.'))}.")
    else:
        sentences.append(f"It gives {latex(scores(found).replace('≈', 'about '))}.")
    sentences.append("Scope: this one instance, whose recorded moves were scored.")
    sentences.append(f"The check assumes that {algorithm} behaves as recorded.")
    sentences.append(_checked_with(versions))
    return _paragraph(sentences)


def _online_instance(found: Counterexample) -> str:
    given = f"an input of {len(found.requests):,} requests"
    if 0 < len(found.requests) <= _MAX_LISTED_REQUESTS:
        given = f"the input {latex(', '.join(map(spelled, found.requests)))}"
    if found.prediction is not None:
        given = f"the prediction {latex(spelled(found.prediction))} and {given}"
    return f"The counterexample has {given}."


def _instance(found: Counterexample) -> str:
    if not has_lanes(found.problem):
        return _online_instance(found)
    if len(found.prediction) + len(found.requests) > _MAX_LISTED_REQUESTS:
        return (
            f"The counterexample has a prediction of {len(found.prediction):,} requests "
            f"and an input of {len(found.requests):,}."
        )
    prediction = latex("{" + _listed(found.prediction) + "}")
    if not found.requests:
        return f"The counterexample has the prediction {prediction} and an empty input."
    requests = latex(_listed(found.requests))
    return f"The counterexample has the prediction {prediction} and, in this order, the input {requests}."


def _listed(requests: Iterable[object]) -> str:
    return ", ".join(map(repr, requests))


def _paragraph(sentences: Sequence[str]) -> str:
    # LaTeX would set a straight quotation mark as a closing one.
    sentences = [re.sub(r'"([^"]*)"', r"``\1''", sentence) for sentence in sentences]
    lines = [
        textwrap.fill(sentence, 100, break_long_words=False, break_on_hyphens=False) for sentence in sentences
    ]
    return "\n".join([_HEADING, *lines, ""])

"""A verdict as a LaTeX paragraph, which needs no package and says no more than the verdict does."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from ..claims.counterexample import Counterexample
from ..claims.verdict import HOLDS, REFUTED, Verdict, subject_words, unsaid_assumptions
from ..errors import AdvgameError, clip
from ..formats.exports import latex, mathematics
from ..saved.records import Record, cited_verdict
from ..saved.rerun import Rerun
from ..util.values import spelled
from .lanes import game_of, has_lanes
from .words import scores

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

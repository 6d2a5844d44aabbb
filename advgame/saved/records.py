"""A verdict to cite: what was asked, what came out, and of which code, as an object and as a file."""

from __future__ import annotations

import inspect
import math
import os
import platform
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import attrs

from ..claims.verdict import HOLDS, REFUTED, UNKNOWN, Verdict, verdict_from_data
from ..display import Displayed
from ..errors import AdvgameError, clip
from ..formats.problems import LISTS_OF_REQUESTS
from ..game.loading import load_measure
from ..game.measures import MEASURES, measure_name
from ..game.players import Adversary, Algorithm, Player
from ..game.problem import AnyProblem, backend_of
from ..util.documents import Format, plain, reading, write_document
from ..util.files import PathLike
from ..util.numbers import exact
from ..util.values import label_to_data, labels_to_data, order_key
from .provenance import Provenance, provenance_of, provenance_of_player

FORMAT = Format("advgame-verdict", version=2)

ROLES: dict[str, type[Player]] = {"algorithm": Algorithm, "adversary": Adversary}

# These arguments are stored elsewhere in a record, or have no bearing on the verdict.
NOT_OPTIONS = (*ROLES, "problem", "claim", "workers", "progress")


@attrs.frozen(kw_only=True)
class Question:
    """A call of a check, as plain data.

    ``problem`` is a built-in problem, and None for a user's own, a path of any length, or none at all.
    ``code`` describes the player, and the problem and the error measure if they are the user's own.
    """

    check: str
    claim: str
    problem: Mapping[str, Any] | None = attrs.field(hash=False)
    options: Mapping[str, Any] = attrs.field(hash=False)
    code: Mapping[str, Provenance] = attrs.field(hash=False)


def question_of(check: str, function: Callable[..., Any], arguments: Mapping[str, Any]) -> Question:
    """Describe a call. Do so before it runs, since a file may be edited during a long check."""
    bound = inspect.signature(function).bind(**arguments)
    bound.apply_defaults()  # A default may change, and the record must still ask the same.
    given = bound.arguments

    code = {role: provenance_of_player(given[role], kind) for role, kind in ROLES.items() if role in given}

    problem = given.get("problem")
    stored_problem = None
    if isinstance(problem, AnyProblem) and backend_of(problem).is_builtin:
        stored_problem = backend_of(problem).problem_to_data(())
    elif isinstance(problem, AnyProblem):
        code["problem"] = provenance_of(problem, str(problem))

    measure = load_measure(given["error"])
    given["error"] = measure_name(measure)
    if MEASURES.get(given["error"]) is not measure:
        code["error"] = provenance_of(measure, given["error"])

    options = {}
    takes_any_value = isinstance(problem, AnyProblem) and not backend_of(problem).predicts_requests
    for name, value in given.items():
        if takes_any_value and name in LISTS_OF_REQUESTS and value is not None:
            options[name] = _online_option_data(name, value)
        elif name not in NOT_OPTIONS:
            options[name] = _option_data(name, value)
    claim = given.get("claim", "")
    return Question(check=check, claim=claim, problem=stored_problem, options=options, code=code)


def _online_option_data(name: str, value: Any) -> dict[str, Any]:
    """In an ``OnlineProblem`` a prediction or a request is any value. The key "value" marks it as such."""
    if name != "prediction":
        value = sorted(value, key=order_key)
    return {"value": label_to_data(value)}


def _option_data(name: str, value: Any) -> Any:
    if isinstance(value, float) and math.isinf(value):
        return None  # JSON has no infinity, and None is no limit too.
    if value is None or isinstance(value, str | int | float | Fraction):
        return plain(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if name in LISTS_OF_REQUESTS:
        return labels_to_data(sorted(value, key=order_key))
    if isinstance(value, list | tuple):
        return [_option_data(name, item) for item in value]
    raise AdvgameError(
        f"a record cannot hold {clip(repr(value))} as {name}; save it, and give the file's name"
    )


def present_versions() -> dict[str, str]:
    from importlib import metadata

    return {
        "advgame": metadata.version("advgame"),
        "python": platform.python_version(),
        "z3": metadata.version("z3-solver"),
    }


@attrs.frozen(repr=False)
class Record(Displayed):
    """A ``verdict`` with the ``question`` that it answers. It is true only if the claim holds.

    ``versions`` has those of advgame, Python and Z3 that gave the verdict.
    """

    question: Question
    verdict: Verdict
    versions: Mapping[str, str] = attrs.field(factory=present_versions, hash=False)

    def __bool__(self) -> bool:
        return bool(self.verdict)

    def __repr__(self) -> str:
        return f"<Record of {self.verdict!r}>"

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for ``replay`` and ``export``."""
        write_document(path, FORMAT, record_to_data(self))


def record_to_data(record: Record) -> dict[str, Any]:
    question = record.question
    verdict = record.verdict
    return {
        "check": question.check,
        "claim": question.claim or verdict.claim,  # The search for the best constant makes its own claim.
        "problem": question.problem,
        "options": dict(question.options),
        "status": verdict.status,
        "subject": verdict.subject,
        "scope": verdict.scope,
        "assumptions": list(verdict.assumptions),
        "method": verdict.method,
        "reason": verdict.reason,
        "least": plain(verdict.least),
        "code": {role: attrs.asdict(provenance) for role, provenance in question.code.items()},
        "versions": dict(record.versions),
    }


def record_from_data(data: Mapping[str, Any], place: str) -> Record:
    """Read a saved record. This runs and checks nothing."""
    with reading(place):
        for key in ("check", "claim", "status", "subject", "scope", "method", "reason"):
            _require(data[key], str, f"its {key} must be text")
        for key in ("options", "code", "versions"):
            _require(data[key], dict, f"its {key} must be an object")
        _require(data["problem"], dict | None, "its problem must be an object")
        _require(data["assumptions"], list, "its assumptions must be a list")

        versions = {name: data["versions"][name] for name in ("advgame", "python", "z3")}
        for text in (*data["assumptions"], *versions.values()):
            _require(text, str, "its assumptions and versions must be text")
        if data["status"] not in (HOLDS, REFUTED, UNKNOWN):
            raise ValueError(f"its status cannot be {clip(repr(data['status']))}")

        question = Question(
            check=data["check"],
            claim=data["claim"],
            problem=data["problem"],
            options=data["options"],
            code={role: _read_provenance(role, fields) for role, fields in data["code"].items()},
        )
        least = None if data["least"] is None else exact(data["least"], "least")
        verdict = verdict_from_data(data, subject=data["subject"], claim=data["claim"], least=least)
    return Record(question, verdict, versions)


def _read_provenance(role: str, data: Any) -> Provenance:
    _require(data, dict, f"the code of its {role} must be an object")
    for key in ("name", "fingerprint"):
        _require(data[key], str, f"the {key} of its {role} must be text")
    for key in ("spec", "source"):
        _require(data[key], str | None, f"the {key} of its {role} must be text or null")
    return Provenance(
        name=data["name"], spec=data["spec"], fingerprint=data["fingerprint"], source=data["source"]
    )


def _require(value: object, kind: Any, message: str) -> None:
    if not isinstance(value, kind):
        raise ValueError(message)


def cited_verdict(record: Record) -> Verdict:
    """The verdict as a paper has it. A built-in player is named by the spec that ``replay`` runs."""
    code = record.question.code
    subject = next((code[role].spec for role in ROLES if role in code), None) or record.verdict.subject
    if "adversary" in code:
        # Out of context, "holds for star8" would read as a claim about an algorithm.
        subject = f"the games of the adversary {subject}"
    return attrs.evolve(record.verdict, subject=subject)

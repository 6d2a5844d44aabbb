"""Makes the record of a check, and runs a recorded check again."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from ..check.forces import forces
from ..check.solve import solve
from ..check.verify import verify
from ..claims.verdict import UNKNOWN, Verdict, subject_words
from ..conflict.problems.intervals import IntervalScheduling
from ..conflict.proofs.prove import prove
from ..display import Displayed
from ..errors import AdvgameError, clip
from ..formats.problems import LISTS_OF_REQUESTS, parse_problem
from ..game.kinds import problem_from_data
from ..game.measures import MEASURES
from ..util.documents import reading
from ..util.values import labels_from_data, value_from_data
from .provenance import has_changed, is_built_in
from .records import NOT_OPTIONS, ROLES, Question, Record, cited_verdict, question_of

# The checks whose verdicts can be kept as a record.
RECORDED: dict[str, Callable[..., Verdict]] = {
    "verify": verify,
    "prove": prove,
    "forces": forces,
    "solve": solve,
}


def record(check: Callable[..., Verdict], /, *arguments: Any, **options: Any) -> Record:
    """Run a check, and keep its verdict with all that is needed to cite it and to run it again.

    Args:
        check: One of the functions ``verify``, ``prove``, ``forces`` and ``solve``.
        arguments: Its positional arguments.
        options: Its keyword arguments.

    >>> from advgame import forces
    >>> kept = record(forces, "star8", "ALG <= OPT - 2*eta")
    >>> kept.verdict.status
    'holds'
    >>> kept.save("star8.json")
    """
    kind = next((kind for kind in RECORDED if RECORDED[kind] is check), None)
    if kind is None:
        raise AdvgameError(
            f"record takes one of the functions {', '.join(RECORDED)} and then its arguments, "
            f"as in record(verify, algorithm, problem, claim), not {clip(repr(check))}"
        )

    given = inspect.signature(check).bind(*arguments, **options).arguments
    for name, value in given.items():
        if isinstance(value, Iterator):
            given[name] = list(value)  # Both the record and the check read it.
    question = question_of(kind, check, given)
    return Record(question, check(**given))


@attrs.frozen(repr=False)
class Rerun(Displayed):
    """A recorded check that has been run again. It is true only if the claim holds today.

    Attributes:
        recorded: The record in the file.
        present: The record of today's run.
    """

    recorded: Record
    present: Record

    @property
    def verdict(self) -> Verdict:
        """Today's verdict."""
        return self.present.verdict

    @property
    def status(self) -> str:
        """Today's status."""
        return self.verdict.status

    @property
    def result_changed(self) -> bool:
        """Whether the status, or the least constant, differs from the recorded one."""
        then = self.recorded.verdict
        return (then.status, then.least) != (self.verdict.status, self.verdict.least)

    @property
    def scope_changed(self) -> bool:
        """Whether anything else that ``export`` cites, such as the subject or the scope, differs."""
        return _wording(self.recorded) != _wording(self.present)

    @property
    def code_changed(self) -> bool | None:
        """Whether the code has changed. It is None if other versions of Python or advgame hide that."""
        changes = _code_changes(self).values()
        if True in changes:
            return True
        if None in changes:
            return None
        return False

    def __bool__(self) -> bool:
        return bool(self.verdict)

    def __repr__(self) -> str:
        return f"<Rerun {self.status}: {' '.join(comparison(self))}>"


def _wording(record: Record) -> dict[str, str]:
    """All that a paragraph says of a verdict, beside the result."""
    verdict = record.verdict
    # A built-in player that was given as an object is run again by its spec, which is another name for it.
    if any(code.name == verdict.subject for code in record.question.code.values()):
        verdict = cited_verdict(record)
    return {
        "subject": subject_words(verdict),
        "claim": record.question.claim or verdict.claim,
        "scope": verdict.scope,
        "list of assumptions": "; ".join(verdict.assumptions),
        "reason": "" if verdict.status == UNKNOWN else verdict.reason,  # How far a check gets may vary.
    }


def _code_changes(rerun: Rerun) -> dict[str, bool | None]:
    """For the player, and a user's problem and error measure: whether it has changed."""
    same_versions = _compiler(rerun.recorded.versions) == _compiler(rerun.present.versions)
    then = rerun.recorded.question.code
    now = rerun.present.question.code

    changes: dict[str, bool | None] = {}
    for role in {**then, **now}:
        if role in then and role in now:
            changes[role] = has_changed(then[role], now[role], same_versions=same_versions)
        else:
            changes[role] = True
    return changes


def _compiler(versions: Mapping[str, str]) -> tuple[str, list[str]]:
    """The versions on which a fingerprint depends."""
    return versions["advgame"], versions["python"].split(".")[:2]


def rerun(recorded: Record, place: str, given: Mapping[str, Any]) -> Rerun:
    """Run a recorded check. ``given`` has the keyword arguments of ``replay``."""
    question = recorded.question
    if question.check not in RECORDED:
        raise AdvgameError(f"{place} records the check {clip(repr(question.check))}, which is not known here")
    function = RECORDED[question.check]
    parameters = inspect.signature(function).parameters

    arguments = _stored_options(question, parameters, place)
    arguments["claim"] = question.claim
    arguments["error"] = _error(question, given["error"], place)

    role = next((role for role in ROLES if role in parameters), None)
    if role is not None:
        arguments[role] = _player(question, role, given["player"], place)
    elif given["player"] is not None:
        raise AdvgameError(f"{place} is about every algorithm, so it takes no --player")

    if given["problem"] is not None and "problem" not in question.code:
        raise AdvgameError(f"{place} holds its own problem, so it takes no --on")
    if "problem" in parameters:
        arguments["problem"] = _problem(question, given["problem"], place)

    for name in ("timeout", "workers", "progress"):
        if name in parameters and given[name] is not None:
            arguments[name] = given[name]
    return Rerun(recorded, record(function, **arguments))


def _stored_options(
    question: Question, parameters: Mapping[str, inspect.Parameter], place: str
) -> dict[str, Any]:
    options = {}
    with reading(place):
        for name, value in question.options.items():
            # An option must not smuggle in a player or a problem, which could name code.
            if name not in parameters or name in NOT_OPTIONS:
                raise ValueError(f"{question.check} has no option {clip(repr(name))}")
            options[name] = value
            if name in LISTS_OF_REQUESTS and isinstance(value, list):
                options[name] = labels_from_data(value)
            elif name in LISTS_OF_REQUESTS and isinstance(value, dict):
                options[name] = value_from_data(value["value"])
    return options


def _player(question: Question, role: str, given: object, place: str) -> object:
    with reading(place):
        stored = question.code[role]
    if given is not None:
        return given

    # The file's word that a spec is built in is not taken.
    if stored.spec is None or not is_built_in(stored.spec, ROLES[role]):
        raise AdvgameError(
            f"{place} is about the {role} {clip(stored.name)}, which is not built in. replay runs no code "
            "that a file names, so give it yourself: --player file.py:Class (in Python, player=...)"
        )
    return stored.spec


def _problem(question: Question, given: object, place: str) -> object:
    if "problem" in question.code:
        if given is None:
            raise AdvgameError(
                f"{place} is about your own problem {clip(question.code['problem'].name)}. replay runs no "
                "code that a file names, so give it yourself: --on file.py:Class (in Python, problem=...)"
            )
        return parse_problem(given) if isinstance(given, str) else given

    if question.problem is None:
        return IntervalScheduling  # This stands for a path of any length.
    with reading(place):
        return problem_from_data(dict(question.problem))


def _error(question: Question, given: object, place: str) -> object:
    with reading(place):
        name = str(question.options["error"])
    if name in MEASURES:
        if given is not None and given not in (name, MEASURES[name]):
            raise AdvgameError(f"{place} uses the error measure {name}, so it takes no other")
        return name

    if given is None:
        raise AdvgameError(f"{place} uses the error measure {clip(name)}; give it with --error")
    return given


def comparison(rerun: Rerun) -> list[str]:
    """Sentences that compare today's run with the record."""
    then = rerun.recorded.verdict
    sentences = []
    if not rerun.result_changed:
        sentences.append("The result is the same as in the record.")
    elif rerun.status == UNKNOWN:
        sentences.append(f"The result has changed: the record says {_outcome(then)}, which is not confirmed.")
    else:
        now = _outcome(rerun.verdict)
        sentences.append(f"The result has changed: the record says {_outcome(then)}, and today it is {now}.")

    for role, changed in _code_changes(rerun).items():
        what = "error measure" if role == "error" else role
        if changed is None:
            sentences.append(f"Whether the code of the {what} is the same cannot be told across versions.")
        elif changed:
            sentences.append(f"The code of the {what} has changed.")
        else:
            sentences.append(f"The code of the {what} is the same.")

    if not rerun.result_changed:
        today = _wording(rerun.present)
        for part, text in _wording(rerun.recorded).items():
            if text != today[part]:
                sentences.append(f"The recorded {part} differs. It is: {text or 'none'}.")
    if rerun.recorded.versions != rerun.present.versions:
        versions = "advgame {advgame}, Python {python} and Z3 {z3}".format_map(rerun.recorded.versions)
        sentences.append(f"The record was made with {versions}.")
    return sentences


def _outcome(verdict: Verdict) -> str:
    if verdict.least is None:
        return f'"{verdict.status}"'
    return f'"{verdict.status}" with the least value {verdict.least}'

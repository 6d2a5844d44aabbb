"""Folds a case tree: a subtree that repeats an earlier one is replaced by a line that names it.

A repeat has the same answers, and the claim holds at the same leaves. It may have other requests in the same
places, and all its scores may be higher or lower by the same amounts. The line says so, and nothing is lost.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from numbers import Rational
from typing import NamedTuple

from ..claims.case_tree import Case, Leaf, case_tree
from ..claims.verdict import Verdict
from ..errors import AdvgameError
from ..util.numbers import Number

_SCORE_NAMES = ("ALG", "OPT", "η")

# A long list of other requests is harder to read than the subtree itself.
_MAX_RENAMED = 4
_MIN_LEAVES_FOR_RENAMING = 3
_MAX_CANDIDATES = 5

Scores = tuple[Number, ...]


class _Outline(NamedTuple):
    """A subtree in numbers. ``scores`` are those of its first leaf, and the others count from there.

    Subtrees of one ``shape`` differ at most in their requests and in ``scores``. Those of one ``wording``
    have the same requests too.
    """

    shape: int
    wording: int
    scores: Scores
    leaves: int


class _Repeat(NamedTuple):
    """A subtree, the earlier one that it repeats, and each request of that one that it has another for."""

    case: Case
    original: Case
    renamed: dict[str, str]


def folded_tree(verdict: Verdict) -> Case:
    """The tree of a verdict, in which a repeat is a case with neither branches nor a leaf."""
    if not isinstance(verdict, Verdict) or not verdict.leaves:
        raise AdvgameError("only the verdicts of forces, and refutations by solve, have a case tree")

    root = case_tree(verdict.leaves)
    if any(leaf.joins is not None for leaf in verdict.leaves):
        return root  # The check itself has named the repeats.
    outlines = _outlines(root)
    repeats = _repeats(root, outlines)

    for repeat in repeats:
        repeat.case.branches = {}
    originals = {id(repeat.original) for repeat in repeats}
    names: dict[int, str] = {}
    for case in _in_reading_order(root):
        if id(case) in originals:
            names[id(case)] = f"Case {len(names) + 1}"
            case.question = f"{names[id(case)]}: {case.question}"

    for repeat in repeats:
        shift = _difference(outlines[id(repeat.case)].scores, outlines[id(repeat.original)].scores)
        repeat.case.question = _reference(names[id(repeat.original)], repeat.renamed, shift)
    return root


def _in_reading_order(root: Case) -> Iterator[Case]:
    """A tree may be deeper than Python's stack, so this does not recurse."""
    stack = [root]
    while stack:
        case = stack.pop()
        yield case
        stack += reversed(case.branches.values())


def _outlines(root: Case) -> dict[int, _Outline]:
    """The outline of each case, by its identity. On the way, answers that make no difference are joined."""
    numbers: dict[Hashable, int] = {}

    def number_of(description: Hashable) -> int:
        return numbers.setdefault(description, len(numbers))

    outlines: dict[int, _Outline] = {}
    for case in reversed(list(_in_reading_order(root))):
        if case.leaf is not None:
            scores = _scores(case.leaf)
            kind = number_of((case.leaf.holds, len(scores), "" if scores else case.label))
            outlines[id(case)] = _Outline(shape=kind, wording=kind, scores=scores, leaves=1)
            continue

        if len(case.branches) > 1:
            _join_answers(case, outlines)
        below = [outlines[id(after)] for after in case.branches.values()]
        scores = below[0].scores
        shifts = tuple(_difference(outline.scores, scores) for outline in below[1:])
        shape = number_of((tuple(case.branches), shifts, tuple(outline.shape for outline in below)))
        wording = number_of((shape, case.question, tuple(outline.wording for outline in below)))
        outlines[id(case)] = _Outline(shape, wording, scores, sum(outline.leaves for outline in below))
    return outlines


def _scores(leaf: Leaf) -> Scores:
    """The scores that can be shifted. A leaf that has none equals only a leaf with the same words."""
    scores = tuple(score for score in (leaf.alg, leaf.opt, leaf.eta) if score is not None)
    return scores if all(isinstance(score, Rational) for score in scores) else ()


def _difference(scores: Scores, base: Scores) -> Scores:
    if not scores or not base:
        return scores
    return tuple(score - other for score, other in zip(scores, base, strict=False))


def _join_answers(case: Case, outlines: dict[int, _Outline]) -> None:
    answers: dict[_Outline, list[str]] = defaultdict(list)
    for answer, after in case.branches.items():
        answers[outlines[id(after)]].append(answer)

    case.branches = {" or ".join(alike): case.branches[alike[0]] for alike in answers.values()}


def _repeats(root: Case, outlines: dict[int, _Outline]) -> list[_Repeat]:
    """The largest subtrees that repeat one which a reader has met before."""
    by_wording: dict[int, Case] = {}
    by_shape: dict[int, list[Case]] = defaultdict(list)
    repeats = []

    stack = [root]
    while stack:
        case = stack.pop()
        outline = outlines[id(case)]
        if len(case.branches) > 1:
            if outline.wording in by_wording:
                repeats.append(_Repeat(case, by_wording[outline.wording], {}))
                continue
            if repeat := _renamed_repeat(case, by_shape[outline.shape], outlines):
                repeats.append(repeat)
                continue
            by_wording[outline.wording] = case
            by_shape[outline.shape].append(case)
        stack += reversed(case.branches.values())
    return repeats


def _renamed_repeat(case: Case, candidates: list[Case], outlines: dict[int, _Outline]) -> _Repeat | None:
    if outlines[id(case)].leaves < _MIN_LEAVES_FOR_RENAMING:
        return None
    for original in candidates[:_MAX_CANDIDATES]:
        if renamed := _renaming(original, case, outlines):
            return _Repeat(case, original, renamed)
    return None


def _renaming(original: Case, repeat: Case, outlines: dict[int, _Outline]) -> dict[str, str]:
    """The requests to replace throughout one subtree, to get another of its shape. Empty if none will do."""
    counterparts: dict[str, str] = {}
    renamed: dict[str, str] = {}
    answers: set[str] = set()
    compared = set()

    stack = [(original, repeat)]
    while stack:
        old, new = stack.pop()
        wordings = outlines[id(old)].wording, outlines[id(new)].wording
        if old.leaf is not None or wordings in compared:
            continue
        compared.add(wordings)

        if counterparts.setdefault(old.question, new.question) != new.question:
            return {}
        if old.question != new.question:
            renamed[old.question] = new.question
        if len(renamed) > _MAX_RENAMED:
            return {}
        answers.update(old.branches)
        stack += reversed(list(zip(old.branches.values(), new.branches.values(), strict=True)))

    # The answers are the same in both, so a reader must find nothing to replace in them.
    if any(request in answer for request in renamed for answer in answers):
        return {}
    return renamed


def _reference(name: str, renamed: dict[str, str], shift: Scores) -> str:
    changes = [f"{new} for {old}" for old, new in renamed.items()]
    for score, amount in zip(_SCORE_NAMES, shift, strict=False):
        if amount:
            changes.append(f"{score} {'+' if amount > 0 else '−'}{abs(amount)}")
    return f"as {name}, with {', '.join(changes)}" if changes else f"as {name}"

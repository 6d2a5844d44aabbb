"""The leaves of an adversary's case analysis, and the tree that they form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs

from ..game.record import Scored
from ..util.numbers import Number
from ..util.values import Request


@attrs.frozen
class Leaf(Scored):
    """One way for the game to end. ``steps`` are pairs of what came up and what was chosen.

    ``holds`` says whether the adversary got what it was after. In a tree with too many games to list, a leaf
    may stand for all that begin like it: ``joins`` then has the first steps of an earlier leaf, after which
    the game goes on in the same ways as after that many steps of this one.
    """

    prediction: Any  # a SortedView, or any value in an OnlineProblem
    requests: tuple[Request, ...]
    accepted: Any  # a SortedView, or None in an OnlineProblem
    alg: Number
    opt: Any
    eta: Number
    holds: bool
    steps: tuple[tuple[str, str], ...] = attrs.field(repr=False)
    joins: tuple[tuple[str, str], ...] | None = attrs.field(default=None, repr=False)


@attrs.define
class Case:
    """A node: a ``question`` with a branch for each answer, a leaf, or else the name of an earlier node."""

    question: str = ""
    branches: dict[str, Case] = attrs.Factory(dict)
    leaf: Leaf | None = None

    @property
    def label(self) -> str:
        if self.leaf is None:
            return self.question
        return f"ALG {self.leaf.alg}, OPT {self.leaf.opt}, η {self.leaf.eta}"

    def text(self) -> str:
        """Draw the tree below this node, with one line for each choice and each leaf."""
        lines = []
        stack = [("", "", self)]
        while stack:
            start, indent, first = stack.pop()
            steps, case = condensed(first)
            line = start + "".join(f"{label} {answer}; " for label, answer in steps) + case.label
            if case.leaf is not None and not case.leaf.holds:
                line += "  ✗"
            lines.append(line)

            # The last branch goes onto the stack first, and it is the one that closes the fork.
            for position, (answer, after) in enumerate(reversed(case.branches.items())):
                if position == 0:
                    stack.append((f"{indent}└─ {answer}: ", f"{indent}   ", after))
                else:
                    stack.append((f"{indent}├─ {answer}: ", f"{indent}│  ", after))
        return "\n".join(lines)


def condensed(case: Case) -> tuple[list[tuple[str, str]], Case]:
    """Skip the steps that leave no choice. Return their labels and answers, and the next fork or leaf."""
    steps = []
    while len(case.branches) == 1:
        ((answer, after),) = case.branches.items()
        steps.append((case.label, answer))
        case = after
    return steps, case


def case_tree(leaves: Iterable[Leaf]) -> Case:
    root = Case()
    joins = []
    for leaf in leaves:
        if leaf.joins is None:
            _case_after(root, leaf.steps).leaf = leaf
        else:
            joins.append((_case_after(root, leaf.steps[: len(leaf.joins)]), _case_after(root, leaf.joins)))

    names: dict[int, str] = {}
    for case, original in joins:
        if id(original) not in names:
            names[id(original)] = f"Case {len(names) + 1}"
            original.question = f"{names[id(original)]}: {original.question}"
        case.question = f"as {names[id(original)]}"
    return root


def _case_after(root: Case, steps: Iterable[tuple[str, str]]) -> Case:
    """The node to which the steps lead. Any that is missing is made."""
    case = root
    for question, answer in steps:
        case.question = question
        case = case.branches.setdefault(answer, Case())
    return case

"""Case trees as boxes of text, and those in Graphviz's DOT language."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ..claims.case_tree import Case, condensed
from ..claims.verdict import Verdict
from .figures import convert, read_width
from .folding import folded_tree

# A request in parentheses, or a score with its name, counts as one word.
_WORD = re.compile(r"\([^()]*\)\S*|(?:ALG|OPT|η|Case) \S+|\S+")


class Box(NamedTuple):
    """A choice, a leaf or a repeat, after the steps without a choice that lead to it.

    Only a leaf has ``holds``. Each branch has the number of the box that its answer leads to.
    """

    lines: tuple[str, ...]
    holds: bool | None
    branches: dict[str, int]

    @property
    def is_repeat(self) -> bool:
        return self.holds is None and not self.branches


def boxes_of(verdict: Verdict) -> list[Box]:
    """The boxes of a verdict's folded tree. The root is the first."""
    boxes = []
    cases = [folded_tree(verdict)]
    for first in cases:  # The list grows, since a tree may be deeper than Python's stack.
        lines, last = _straight_run(first)
        branches = {answer: number for number, answer in enumerate(last.branches, len(cases))}
        cases += last.branches.values()
        boxes.append(Box(lines, None if last.leaf is None else last.leaf.holds, branches))
    return boxes


def _straight_run(case: Case) -> tuple[tuple[str, ...], Case]:
    """The words for the steps up to the next choice or leaf, and the case there."""
    steps, case = condensed(case)
    lines = []
    for answer, alike in groupby(steps, key=itemgetter(1)):
        lines.append(", ".join(question for question, _ in alike) + f" {answer}")
    last_line = f"{case.label}?" if case.branches else case.label
    return (*lines, last_line), case


def wrap(text: str, room: float, width_of: Callable[[str], float]) -> list[str]:
    """Break text into lines that fit. A word is broken only if no line has room for it."""
    lines = [""]
    for word in _WORD.findall(" ".join(text.split())):
        longer = f"{lines[-1]} {word}".lstrip()
        if width_of(longer) <= room:
            lines[-1] = longer
            continue

        if lines[-1]:
            lines.append("")
        for letter in word:
            if lines[-1] and width_of(lines[-1] + letter) > room:
                lines.append("")
            lines[-1] += letter
    return lines


_FILLS = {None: "white", True: "#dff0e6", False: "#fadbd0"}
_REPEAT_FILL = "#e8e8ff"
_LETTERS_IN_A_LINE = 40


def tree_dot(verdict: Verdict, *, width: float | str | None = None) -> str:
    """The case tree of a verdict in Graphviz's DOT language. A repeated subtree is drawn once.

    Args:
        verdict: One of ``forces``, or a refutation by ``solve``.
        width: The most centimetres that the drawing may take, or text with a unit, such as "3.3in".
            The tree then grows to the right, and Graphviz scales it down to fit.

    >>> from advgame import forces
    >>> tree_dot(forces("phases:p=1", "ALG <= OPT - eta")).count("->")
    2
    """
    boxes = boxes_of(verdict)
    text = ["digraph cases {"]
    if width is not None:
        inches = convert(read_width(width), "cm", "in")
        text.append(f'  graph [rankdir=LR, ranksep=0.2, margin=0, size="{inches:.2f},1000"];')
    text.append('  node [shape=box, style="rounded,filled", fontname="sans-serif"];')
    text.append('  edge [fontname="sans-serif", fontsize=11];')

    for number, box in enumerate(boxes):
        fill = _REPEAT_FILL if box.is_repeat else _FILLS[box.holds]
        text.append(f'  n{number} [label={_quoted(*box.lines)}, fillcolor="{fill}"];')
        for answer, child in box.branches.items():
            text.append(f"  n{number} -> n{child} [label={_quoted(answer)}];")
    return "\n".join([*text, "}", ""])


def _quoted(*lines: str) -> str:
    escaped = []
    for line in lines:
        for piece in wrap(line, _LETTERS_IN_A_LINE, len):
            escaped.append(piece.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;"))
    return '"' + "\\n".join(escaped) + '"'

"""A case tree in TikZ. It grows to the right, and its type keeps its size at any width.

A subtree that finds no room becomes a numbered part, which is a picture of its own and fits a page.
All lengths are in centimetres.
"""

from __future__ import annotations

import attrs

from ..claims.verdict import Verdict
from ..errors import AdvgameError
from ..formats.exports import latex, latex_file
from .figures import read_width
from .trees import Box, boxes_of, wrap

PAGE_HEIGHT = 18  # The text of a standard article is a little taller than this, and a little wider than 12.
_MAX_LINES = 40  # in one box

_BORDER = 0.1  # around the picture, with room for the width of a line
_PADDING = 0.08  # inside a box
_LINE_HEIGHT = 0.335
_ROW_GAP = 0.12
_COLUMN_GAP = 0.5
_ITALIC = 1.1  # how much wider italics can be
_MAX_CHOICE_WIDTH = 3.2
_MIN_LEAF_WIDTH = 3.0

_FILLS = {None: "white", True: "green!12", False: "red!15"}
_REPEAT_FILL = "blue!8"
_PART_FILL = "black!8"
_CLASS = r"\documentclass[tikz,border=2pt]{standalone}"
_STYLE = f"case/.style={{draw, rounded corners=2pt, align=left, anchor=west, inner sep={_PADDING}cm}}"


def tree_tikz(verdict: Verdict, *, width: float | str = 12) -> str:
    """The case tree of a verdict as a LaTeX file. A repeated subtree is drawn once.

    The file compiles alone, and a paper that loads TikZ can also input it.

    Args:
        verdict: One of ``forces``, or a refutation by ``solve``.
        width: The most centimetres that the drawing may take, or text with a unit, such as "3.3in".
            What has no room is continued in a numbered part.

    >>> from advgame import forces
    >>> tree_tikz(forces("star8", "ALG <= OPT - 2*eta"), width=20).count("begin{tikzpicture}")
    1
    """
    drawing = _Drawing(boxes_of(verdict), read_width(width) - 2 * _BORDER)
    return latex_file(_CLASS, drawing.commands)


def _text_width(text: str) -> float:
    """The width in 8-point Computer Modern, never too small."""
    return sum(_letter_width(letter) for letter in text)


def _letter_width(letter: str) -> float:
    if letter in " ,.:;il'":
        return 0.1
    if letter in "()[]fjrst-":
        return 0.12
    if letter in "0123456789aceogzη":
        return 0.152
    if letter in "bdhknpquvxy":
        return 0.167
    if letter.isascii() and letter not in "MW":
        return 0.25
    if latex(letter).startswith("U+"):
        return 1.6
    return 0.31


@attrs.define
class _Node:
    """A box as it is set: its lines of LaTeX, where it begins, and the boxes to its right."""

    lines: list[str]
    fill: str
    x: float
    width: float
    children: list[_Node] = attrs.Factory(list)
    part: int | None = None  # the box that it refers to

    def children_height(self) -> float:
        return sum(child.height() for child in self.children)

    def height(self) -> float:
        """The height of the band that the box and all those to its right take."""
        own = len(self.lines) * _LINE_HEIGHT + 2 * _PADDING + _ROW_GAP
        return max(own, self.children_height())


def _set(heading: str, lines: tuple[str, ...], fill: str, x: float, room: float) -> _Node:
    """Set a box. Its ``heading`` is the answer that leads to it, or the name of its part."""
    room -= 2 * _PADDING
    heading_lines = wrap(heading, room / _ITALIC, _text_width) if heading else []
    body = [piece for line in lines for piece in wrap(line, room, _text_width)]

    widths = [_ITALIC * _text_width(line) for line in heading_lines] + [_text_width(line) for line in body]
    typeset = [rf"\textit{{{latex(line)}}}" for line in heading_lines] + [latex(line) for line in body]
    return _Node(typeset, fill, x, max(widths) + 2 * _PADDING)


class _Drawing:
    """Lays out the tree and then its numbered parts, and collects the TikZ ``commands``."""

    def __init__(self, boxes: list[Box], width: float) -> None:
        self.boxes = boxes
        self.width = width
        self.parts: list[int] = []  # the boxes that have a number, which is their place here plus one
        self.commands: list[str] = []
        self._root_room = min(_MAX_CHOICE_WIDTH, width - _COLUMN_GAP - _MIN_LEAF_WIDTH)

        for number, box in enumerate(boxes):  # The rest of a long run of steps becomes another box.
            lines = [
                bit for line in box.lines for bit in wrap(line, self._root_room - 2 * _PADDING, _text_width)
            ]
            if len(lines) > _MAX_LINES:
                boxes[number] = Box(tuple(lines[:_MAX_LINES]), None, {"": len(boxes)})
                boxes.append(box._replace(lines=tuple(lines[_MAX_LINES:])))

        self._draw_part("", 0)
        for count, number in enumerate(self.parts, 1):  # The list grows while it is drawn.
            self._draw_part(f"Part {count}", number)

    def _draw_part(self, name: str, number: int) -> None:
        """Draw a box at the left margin, with as much as fits of what follows it."""
        box = self.boxes[number]
        fill = _PART_FILL if name else _FILLS[box.holds]
        root = _set(name, box.lines, fill, x=0, room=self._root_room if box.branches else self.width)
        self._grow(root, box)

        answers = list(box.branches.items())
        while root.height() > PAGE_HEIGHT and len(root.children) > 2:
            kept = len(root.children) // 2
            self.boxes.append(Box(box.lines[-1:], None, dict(answers[kept:])))
            root.children[kept:] = [self._reference("otherwise", len(self.boxes) - 1, root.children[0].x)]
        if root.height() > PAGE_HEIGHT:
            raise AdvgameError(
                "an answer in this tree is longer than a page; draw it with Graphviz (--dot, tree_dot)"
            )

        self.commands += [r"\noindent\begin{tikzpicture}[font=\footnotesize,", f"  {_STYLE}]"]
        self._draw(root, top=0)
        self.commands.append(r"\end{tikzpicture}\par\medskip")

    def _grow(self, node: _Node, box: Box) -> None:
        """Add the boxes to the right. While they are too tall, the tallest subtree becomes a part."""
        x = node.x + node.width + _COLUMN_GAP
        branches = list(box.branches.items())
        node.children = [self._child(answer, number, x) for answer, number in branches]
        for place in sorted(range(len(branches)), key=lambda place: -node.children[place].height()):
            if node.children[place].children and node.height() > PAGE_HEIGHT:
                node.children[place] = self._reference(*branches[place], x)

    def _child(self, answer: str, number: int, x: float) -> _Node:
        box = self.boxes[number]
        room = self.width - x
        if not box.branches:
            return _set(answer, box.lines, _REPEAT_FILL if box.is_repeat else _FILLS[box.holds], x, room)

        node = _set(answer, box.lines, _FILLS[None], x, _MAX_CHOICE_WIDTH)
        if node.width + _COLUMN_GAP + _MIN_LEAF_WIDTH > room:
            return self._reference(answer, number, x)
        self._grow(node, box)
        return node

    def _reference(self, answer: str, number: int, x: float) -> _Node:
        return attrs.evolve(_set(answer, ("see Part",), _PART_FILL, x, self.width - x), part=number)

    def _draw(self, node: _Node, top: float) -> str:
        """Add the commands for a node and those to its right. Return its name."""
        name = f"n{len(self.commands)}"
        middle = top + node.height() / 2
        text = r" \\ ".join(node.lines)
        if node.part is not None:
            self.parts.append(node.part)
            text += f" {len(self.parts)}"
        self.commands.append(
            rf"  \node[case, fill={node.fill}] ({name}) at ({node.x:.2f}, {-middle:.2f}) {{{text}}};"
        )

        top = middle - node.children_height() / 2
        for child in node.children:
            child_name = self._draw(child, top)
            self.commands.append(rf"  \draw[->] ({name}.east) -- ++(0.2, 0) |- ({child_name}.west);")
            top += child.height()
        return name

"""Writes the two generated files of the manual: api.md from the docstrings, and the tutorial's notebook."""

from __future__ import annotations

import functools
import importlib
import inspect
import json
import re
from pathlib import Path

DOCS = Path(__file__).parent
NAMESPACES = ["advgame", "advgame.algorithms", "advgame.strategies", "advgame.measures", "advgame.events"]

API_INTRODUCTION = """\
# Public names

These are all the names that a program may rely on. Every other module path is private.
`make docs` writes this page from the docstrings.
"""

# A type alias or a constant has no docstring of its own.
VALUES = {
    "advgame.Request": "The type of a request, which may be any hashable value.",
    "advgame.measures.MEASURES": "The built-in error measures, by name.",
    "advgame.measures.Measure": "The type of an error measure.",
    "advgame.measures.MeasureLike": "The type of an `error=` argument: a measure, its name, or `None` for η.",
}


def api_page() -> str:
    """Every public name, with its signature and its docstring."""
    sections = [API_INTRODUCTION]
    for namespace in NAMESPACES:
        module = importlib.import_module(namespace)
        sections.append(f"## {namespace}\n")
        for name in sorted(module.__all__, key=str.lower):
            value = getattr(module, name)
            if not inspect.ismodule(value):
                sections.append(entry(namespace, name, value))
    return "\n".join(sections)


def entry(namespace: str, name: str, value: object) -> str:
    if f"{namespace}.{name}" in VALUES:
        return f"### `{name}`\n\n{VALUES[f'{namespace}.{name}']}\n"

    parts = [f"### `{name}`", f"`{name}{signature(value)}`", markdown(value.__doc__ or "")]
    if inspect.isclass(value):
        parts.append("\n".join(member_lines(value)))
    return "\n\n".join(part for part in parts if part) + "\n"


def signature(function: object) -> str:
    """The parameters and their defaults. Annotations would make the line too long to read."""
    if (
        getattr(function, "__init__", None) is object.__init__
    ):  # A class whose subclasses choose the arguments.
        return "()"
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""

    bare = [each.replace(annotation=each.empty) for each in parameters if each.name not in ("self", "cls")]
    return re.sub(r"<function (\w+) at 0x\w+>", r"\1", str(inspect.Signature(bare)))


def member_lines(kind: type) -> list[str]:
    """A line for each documented method or property that the class itself defines."""
    lines = []
    for name, member in vars(kind).items():
        is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        is_property = isinstance(member, property | functools.cached_property)
        if name.startswith("_") or not (is_method or is_property) or not member.__doc__:
            continue
        if is_property and not inspect.isfunction(getattr(member, "fget", None) or member.func):
            continue

        call = signature(getattr(kind, name)) if is_method else ""
        summary = markdown(member.__doc__).partition("\n\n")[0].replace("\n", " ")
        lines.append(f"- `{name}{call}`: {summary}")
    return lines


def markdown(docstring: str) -> str:
    """A docstring as Markdown: examples become code blocks, and arguments a list."""
    paragraphs = []
    for paragraph in inspect.cleandoc(docstring).split("\n\n"):
        if paragraph.lstrip().startswith(">>>"):
            paragraphs.append(f"```pycon\n{paragraph}\n```")
            continue

        text = paragraph.replace("``", "`")
        if text.startswith(("Args:\n", "Attributes:\n")):
            text = re.sub(r"^ {4}([\w*, ]+):", r"- `\1`:", text, flags=re.MULTILINE)
            text = re.sub(r"^ {5,}", "  ", text, flags=re.MULTILINE)
            text = text.replace("Args:\n", "Arguments:\n").replace(":\n", ":\n\n", 1)
        paragraphs.append(text)
    return "\n\n".join(paragraphs)


def tutorial_notebook() -> str:
    """The tutorial with a code cell for each Python block."""
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    pieces = re.split(r"^```python\n(.*?)^```\n", page, flags=re.DOTALL | re.MULTILINE)

    cells = []
    for position, piece in enumerate(pieces):
        cell = {"cell_type": "markdown", "id": f"cell-{position}", "metadata": {}}
        if position % 2 == 1:  # re.split puts the code between the pieces of prose
            cell |= {"cell_type": "code", "execution_count": None, "outputs": []}
        if piece.strip():
            cells.append(cell | {"source": piece.strip().splitlines(keepends=True)})

    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


GENERATED = {"api.md": api_page, "tutorial.ipynb": tutorial_notebook}

if __name__ == "__main__":
    for file, generate in GENERATED.items():
        (DOCS / file).write_text(generate(), encoding="utf-8")

"""Tables as CSV and LaTeX, in which a user's text stays text."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from ..util.files import PathLike, writing

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "{-}",
    "`": r"\`{}",
    "η": r"$\eta$",
    "γ": r"$\gamma$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "−": "$-$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "✗": r"$\times$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    **{mark: "\\" + mark for mark in "&%$#_{}"},
}
_IN_EVERY_LATEX = re.compile(r"[ -~À-ÏÑ-Ýß-ïñ-ýÿ]")
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def latex(text: str) -> str:
    """Escaped text. What plain LaTeX cannot set is shown by its code point."""
    return "".join(map(_latex_character, text))


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if _IN_EVERY_LATEX.match(character):
        return character
    if character.isspace():
        return " "
    return f"U+{ord(character):04X}"


def latex_file(document_class: str, body: Iterable[str]) -> str:
    r"""A file that compiles alone, and that a paper can also ``\input``.

    Inside a document, LaTeX gives all commands of the preamble one meaning, which is an error message.
    """
    lines = [
        r"% This file compiles alone, and a paper can also input it.",
        r"\ifx\documentclass\usepackage \def\advgameend{}\else",
        rf"  \def\advgameend{{\end{{document}}}}{document_class}\begin{{document}}",
        r"\fi",
        *body,
        r"\advgameend",
    ]
    return "\n".join(lines) + "\n"


def decimal(value: object, places: int = 3) -> str:
    """A number for the eye: whole if it is, else rounded."""
    if isinstance(value, Fraction | float):
        return f"{float(value):.{places}f}"
    return "" if value is None else str(value)


@lru_cache(maxsize=1024)
def _csv_text(text: str) -> str:
    """A spreadsheet would run text that begins like a formula, so an apostrophe goes before it."""
    text = text.replace("\0", "")
    if text.lstrip().startswith(_FORMULA_SIGNS) or text.startswith(("\t", "\r", "\n")):
        return "'" + text
    return text


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with writing(path) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for row in rows:
            writer.writerow([_csv_text(value) if type(value) is str else value for value in row])


def latex_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A ``tabular`` with its first column flush left and the others flush right."""
    lines = [
        r"\begin{tabular}{l" + "r" * (len(header) - 1) + "}",
        r"\hline",
        _latex_row(header),
        r"\hline",
        *map(_latex_row, rows),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _latex_row(cells: Sequence[object]) -> str:
    texts = [cell if isinstance(cell, str) else decimal(cell).replace("-", "−") for cell in cells]
    return " & ".join(map(latex, texts)) + r" \\"


# Only an exponent of one number or letter is raised. Any other keeps its sign, which cannot be misread.
_POWER = r"(?:\^|\*\*)\s*([0-9]+|[A-Za-z])(?![\w.]|\s*(?:\^|\*\*))"
_TOKEN = re.compile(rf"{_POWER}|\*\*|[<>=!]=|\d*\.?\d+|[^\W\d]\w*|\S")
_IN_MATHEMATICS = {
    ">=": r"\geq",
    "≥": r"\geq",
    "<=": r"\leq",
    "≤": r"\leq",
    "==": "=",
    "!=": r"\neq",
    "≠": r"\neq",
    "*": r"\cdot",
    "·": r"\cdot",
    "−": "-",
    "η": r"\eta",
    "γ": r"\gamma",
    "alg": r"\mathrm{ALG}",
    "opt": r"\mathrm{OPT}",
    "log2": r"\log_2",
    **{name: "\\" + name for name in ("eta", "gamma", "alpha", "beta", "epsilon", "ell", "min", "max")},
    **{word: rf"\mathrel{{\mathrm{{{word}}}}}" for word in ("and", "or", "not")},
}


def mathematics(claim: str) -> str:
    """A claim as an inline formula, symbol for symbol. Whatever else the text holds stays text."""
    symbols = [_symbol(token[0]) for token in _TOKEN.finditer(claim)]
    return "$" + (" ".join(symbols) or "{}") + "$"


def _symbol(token: str) -> str:
    if token.lower() in _IN_MATHEMATICS:
        return _IN_MATHEMATICS[token.lower()]
    if re.fullmatch(r"[0-9.]+|[A-Za-z]|[-+/<>=(),]", token):
        return token

    power = re.fullmatch(_POWER, token)
    if power:
        return "{}^{" + power[1] + "}"
    return rf"\mbox{{{latex(token)}}}"

"""Decides whether the labels of a graph are integers or text."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction

from ...errors import clip
from ...problems.conflict.graph import Vertex
from .listing import Listing

# A spreadsheet may write 2 as 2.0 or 2E+00.
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}(\.0+)?|[0-9](\.[0-9]{1,20})?[eE]\+?[0-9]{1,2}")
_PADDED = re.compile(r"[-+]?0[0-9]")


def as_integer(label: Vertex) -> int | None:
    """The integer that a text spells, if it does."""
    if not isinstance(label, str):
        return None
    if label.isascii() and label.isdigit() and len(label) <= 40:
        return int(label)

    text = unicodedata.normalize("NFKC", label)
    if not _INTEGER.fullmatch(text):
        return None
    value = Fraction(text)
    return int(value) if value.denominator == 1 else None


def is_integer(label: str) -> bool:
    return as_integer(label) is not None


def tidy_labels(listing: Listing) -> None:
    """Make one vertex of labels that differ only invisibly: in their spaces, or in how accents are coded."""
    tidy = {}
    for label in dict.fromkeys(listing.vertices):
        visible = "".join(letter for letter in label if unicodedata.category(letter) != "Cf")
        tidy[label] = " ".join(unicodedata.normalize("NFC", visible).split())
    odd = [label for label in tidy if tidy[label] != label]
    if not odd:
        return

    listing.remarks.append(f"invisible differences in labels are ignored, as in {clip(ascii(odd[0]))}")
    listing.vertices = list(tidy.values())
    listing.edges = [(tidy[a], tidy[b]) for a, b in listing.edges]


def convert_labels(listing: Listing, *, are_declared: bool) -> list[str]:
    """Make the labels integers if all of them spell one, and return the warnings.

    ``are_declared`` says that the file lists each vertex once, so that no two labels may become one.
    """
    numbers = {label: as_integer(label) for label in listing.vertices}
    words = [label for label, number in numbers.items() if number is None]
    if words:
        if 2 * len(words) < len(numbers):
            return [f"all labels are read as text, since {clip(repr(words[0]))} is no integer"]
        return []

    warnings = []
    spelling: dict[int | None, str] = {}
    for label, number in numbers.items():
        other = spelling.setdefault(number, label)
        if other == label:
            continue
        if are_declared or _PADDED.match(label) or _PADDED.match(other):
            return [f"all labels are read as text, since {other!r} and {label!r} would be one integer"]
        warnings = [f"labels that spell one integer are one vertex, such as {other!r} and {label!r}"]

    listing.vertices = list(numbers.values())
    listing.edges = [(numbers[a], numbers[b]) for a, b in listing.edges]
    return warnings

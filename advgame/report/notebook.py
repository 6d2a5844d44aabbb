"""How results draw themselves in Jupyter."""

from __future__ import annotations

from functools import singledispatch

from ..experiments.tournaments.results import Results
from .checks import contents_of
from .page import render


@singledispatch
def to_html(result: object) -> str:
    """A result as a fragment of HTML. It is what a report shows, unless its kind registers less."""
    return render("fragment.html", contents=contents_of(result))


@to_html.register
def _standings_only(results: Results) -> str:
    return render("fragment.html", contents=contents_of(results)[:1])

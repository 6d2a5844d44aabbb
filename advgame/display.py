"""How results show themselves in a notebook."""

from __future__ import annotations

from collections.abc import Callable

# The report stands above every result, so the package's ``__init__`` hands its renderer down to here.
to_html: Callable[[object], str]


class Displayed:
    """A result that a notebook can draw."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return to_html(self)  # noqa: F821

"""The one place where numba compiles a function."""

from __future__ import annotations

import contextlib
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def machine_code(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    """Return the function as machine code, which numba keeps on disk if it can."""
    import numba

    afresh = numba.njit(nogil=True, **options)(function)
    compiled = afresh
    with contextlib.suppress(RuntimeError):  # There is no folder to keep it in.
        compiled = numba.njit(cache=True, nogil=True, **options)(function)

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError):
            # Only reading or writing the cache fails like this, so the function has not begun.
            compiled = afresh
            return compiled(*arguments)

    return call

"""From Python 3.14 on, annotations are evaluated only when they are read, and may name what is not there."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from typing import Any

if sys.version_info >= (3, 14):
    from annotationlib import Format

    _UNEVALUATED: dict[str, Any] = {"annotation_format": Format.STRING}
else:
    _UNEVALUATED: dict[str, Any] = {}


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """The signature of a user's function or class. Its annotations may be text."""
    return inspect.signature(function, **_UNEVALUATED)

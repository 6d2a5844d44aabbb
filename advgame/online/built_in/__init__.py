"""The built-in general problems, by name."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from ...errors import AdvgameError, clip, suggest
from .base import READ, BuiltIn
from .bipartite import Bipartite
from .intervals import Bits, Machines
from .paging import Paging
from .ski_rental import SkiRental

KINDS: dict[str, type[BuiltIn]] = {
    problem.kind: problem for problem in (SkiRental, Paging, Machines, Bits, Bipartite)
}


def keys_of(kind: type[BuiltIn]) -> list[str]:
    """The keys that may follow the size."""
    return [str(field.alias) for field in attrs.fields(kind)[1:]]


def built_in(kind: str, size: object, settings: Mapping[str, object]) -> BuiltIn:
    if kind not in KINDS:
        raise AdvgameError(f"unknown problem {clip(repr(kind))}. {suggest(str(kind), KINDS)}")
    known = keys_of(KINDS[kind])
    for key in settings:
        if key not in known:
            raise AdvgameError(f"{kind} has no rule {key!r}. {suggest(key, known)}")

    fields = attrs.fields(KINDS[kind])
    given = {fields[0].alias: size, **settings}
    for field in fields:
        if field.alias in given and READ in field.metadata:
            given[field.alias] = field.metadata[READ](given[field.alias])
    return KINDS[kind](**given)

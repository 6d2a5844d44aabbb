"""The kinds of problem, and how a name or a saved file leads to a problem of one of them."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import AdvgameError, clip, suggest

# Each kind of problem is a folder, whose module of this name has a ``ProblemKind`` called KIND.
KINDS = {
    "conflict": "advgame.conflict.catalogue",
    "online": "advgame.online.catalogue",
    "real": "advgame.real.catalogue",
}
# The real kind has no class of its own. It takes over wherever a problem or a player holds a ``Real``.
ON_REALS = {
    "backend": "advgame.real.backend:backend_for",
    "verify": "advgame.real.verdicts:verify",
    "worst": "advgame.real.verdicts:worst_case",
    "forces": "advgame.real.verdicts:forces",
}


class ProblemFamily(NamedTuple):
    """Built-in problems that share a word, as path:4 and path:5 do.

    ``make`` is given what follows the colon, and some of the ``keys`` with their values. For a family
    that is ``on_graphs``, that may be a graph.
    """

    form: str
    summary: str
    keys: Sequence[str]
    make: Callable[..., Any]
    on_graphs: bool = False

    @property
    def names(self) -> list[str]:
        """The keys, without the values that they may show."""
        return [key.partition("=")[0] for key in self.keys]


class ProblemKind(NamedTuple):
    """All that is needed of a kind where there is no problem yet, and so no backend to ask.

    Attributes:
        families: The built-in problems, by their words.
        readers: The functions that read a saved problem, by the word under its key "kind".
        samples: It gives small problems, on which ``check_algorithm`` tries an algorithm.
    """

    families: Mapping[str, ProblemFamily]
    readers: Mapping[str, Callable[[Mapping[str, Any]], Any]]
    samples: Callable[[], Iterable[Any]]


def kinds() -> Iterator[ProblemKind]:
    """Each kind is loaded only when it is reached."""
    return (importlib.import_module(module).KIND for module in KINDS.values())


def all_families() -> dict[str, ProblemFamily]:
    return {word: family for kind in kinds() for word, family in kind.families.items()}


def family_of(word: str) -> ProblemFamily:
    for kind in kinds():
        if word in kind.families:
            return kind.families[word]
    raise AdvgameError(f"unknown problem {clip(repr(word))}. {suggest(str(word), all_families())}")


def problem_named(word: str, size: object, settings: Mapping[str, object]) -> Any:
    family = family_of(word)
    for key in settings:
        if key not in family.names:
            raise AdvgameError(f"{word} has no rule {key!r}. {suggest(key, family.names)}")
    return family.make(size, **settings)


def problem_from_data(data: Mapping[str, Any]) -> Any:
    for kind in kinds():
        if data["kind"] in kind.readers:
            return kind.readers[data["kind"]](data)
    raise AdvgameError(f"unknown kind of problem {clip(repr(data['kind']))}")

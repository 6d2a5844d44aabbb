"""What the built-in online problems share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, combinations
from typing import Any, ClassVar

import attrs

from ...game.kinds import ProblemFamily, problem_named
from ...game.problem import Input
from ...util.numbers import Number, whole
from ...util.values import Action, Request
from ..backend import OnlineBackend
from ..moves import State
from ..problem import OnlineProblem

Move = tuple[Action, State, int]


# In the metadata of a field, this key has the function that checks a user's value.
READ = "read"


def within(name: str, low: int, high: int) -> dict[str, Any]:
    """The metadata of a field that takes a whole number."""
    return {READ: partial(whole, name=name, low=low, high=high)}


def subsets(items: Sequence[Any], least: int = 0) -> Iterator[frozenset[Any]]:
    sizes = range(least, len(items) + 1)
    return map(frozenset, chain.from_iterable(combinations(items, size) for size in sizes))


@attrs.frozen(slots=False, repr=False)
class NamedProblem(OnlineProblem):
    """A problem of the framework. Its first field is the number after the colon, and the others are keys."""

    kind: ClassVar[str]
    form: ClassVar[str]

    def __repr__(self) -> str:
        size, settings = words_of(self)
        keywords = "".join(f", {key}={value!r}" for key, value in settings.items())
        return f"OnlineProblem.named({self.kind!r}, {size!r}{keywords})"

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return NamedBackend(self)


class NamedBackend(OnlineBackend):
    is_builtin = True
    has_plain_states = True

    def describe(self) -> str:
        size, settings = words_of(self.problem)
        keys = "".join(f",{key}={str(value).lower()}" for key, value in settings.items())
        return f"{self.problem.kind}:{size}{keys}"

    def problem_to_data(self, inputs: Sequence[Input], game: Any = None) -> dict[str, Any]:
        size, settings = words_of(self.problem)
        return {"kind": self.problem.kind, "size": size, "settings": settings}

    def opt(self, requests: Sequence[Request]) -> Number:
        best: Number = self.problem.opt(requests)
        return best


def words_of(problem: NamedProblem) -> tuple[int, dict[str, Any]]:
    """The size and the keys from which ``built_in`` makes the problem again."""
    first, *others = attrs.fields(type(problem))
    settings = {}
    for field in others:
        value = getattr(problem, field.name)
        usual = field.default
        if field.name == "start":
            usual = usual.factory(problem)
        if value != usual or field.name == "k":
            settings[field.alias] = value
    return getattr(problem, first.name), settings


def family_of_class(kind: type[NamedProblem]) -> ProblemFamily:
    size, *keys = attrs.fields(kind)

    def make(value: object, **settings: object) -> NamedProblem:
        given = {size.alias: value, **settings}
        for field in (size, *keys):
            if field.alias in given and READ in field.metadata:
                given[field.alias] = field.metadata[READ](given[field.alias])
        return kind(**given)

    summary = (kind.__doc__ or "").partition("\n")[0]
    return ProblemFamily(kind.form, summary, [str(key.alias) for key in keys], make)


def read_named(data: Mapping[str, Any]) -> Any:
    return problem_named(data["kind"], data["size"], dict(data["settings"]))

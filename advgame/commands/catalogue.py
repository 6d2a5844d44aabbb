"""Everything that can be named on the command line."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Iterator

import attrs

from ..errors import AdvgameError
from ..game.kinds import all_families
from ..game.loading import Spec, find_class, registered
from ..game.measures import MEASURES
from ..game.players import Adversary, Algorithm, Player, parameters_of
from ..report.blocks import Block, Heading, Medium, styled, view
from .scenario_file import read_scenario, shipped

WIDTH = 80
_INDENT = " " * 22


@attrs.frozen
class Entry:
    name: str
    description: str
    parameters: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Catalogue:
    algorithms: list[Entry]
    adversaries: list[Entry]
    problems: list[Entry]
    measures: list[Entry]
    scenarios: list[Entry]


def catalogue() -> Catalogue:
    return Catalogue(
        algorithms=[_player(name, Algorithm) for name in registered(Algorithm)],
        adversaries=[_player(name, Adversary) for name in registered(Adversary)],
        problems=[Entry(each.form, each.summary, tuple(each.keys)) for each in all_families().values()],
        measures=[Entry(name, _summary(measure)) for name, measure in MEASURES.items()],
        scenarios=[Entry(name, read_scenario(path).title) for name, path in shipped().items()],
    )


def _summary(thing: object) -> str:
    """The first paragraph of a docstring, as one line."""
    paragraph = inspect.cleandoc(thing.__doc__ or "").partition("\n\n")[0]
    return " ".join(paragraph.replace("``", "").split())


def _player(name: str, kind: type[Player]) -> Entry:
    try:
        found: type = find_class(Spec(name, {}), kind)
    except AdvgameError as error:
        return Entry(name, f"It cannot be loaded: {error}")

    parameters = []
    for key, parameter in parameters_of(found).items():
        if parameter.default is None or parameter.default is parameter.empty:
            parameters.append(key)
        else:
            parameters.append(f"{key}={parameter.default}")
    return Entry(name, _summary(found), tuple(parameters))


@view.register
def _catalogue(listed: Catalogue, medium: Medium) -> Iterator[Block]:
    for heading, entries in attrs.asdict(listed, recurse=False).items():
        yield Heading(heading)
        for entry in entries:
            yield from _entry(entry)
        yield ""


def _entry(entry: Entry) -> Iterator[Block]:
    margin = f"  {entry.name}  ".ljust(len(_INDENT))
    if len(margin) > len(_INDENT) or not entry.description:
        yield margin.rstrip()
        margin = _INDENT
    if entry.description:
        yield _wrap(entry.description, margin)
    if entry.parameters:
        yield styled(_wrap("parameters: " + ", ".join(entry.parameters), _INDENT), "dim")


def _wrap(text: str, margin: str) -> str:
    return textwrap.fill(
        text, WIDTH - 1, initial_indent=margin, subsequent_indent=_INDENT, break_on_hyphens=False
    )

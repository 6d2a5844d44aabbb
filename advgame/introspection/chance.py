"""Refuses randomness that bypasses the coins, and the clock. Games that use them cannot be enumerated."""

from __future__ import annotations

import copy
import datetime
import os
import random
import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any

from ..errors import Untrustworthy
from ..game.loading import as_player, read_value
from ..game.naming import ARGUMENTS
from ..game.players import Adversary, Algorithm, Player, label_of, parameters_of
from ..workers.draws import DREW, draws_observed
from ..workers.ownership import is_advgames
from .bytecode import imported_modules
from .survey import CONSTRUCTORS, Survey
from .trust import impure_libraries

_RANDOM_MODULES = ("random", "_random", "secrets", "uuid", "numpy.random")
_READS_THE_DATE = ("now", "utcnow", "today")


def refuse_chance(survey: Survey) -> None:
    """Raise ``Untrustworthy`` if the code can reach a source of chance."""
    for name, what in _sources_of_chance(survey):
        raise _uses(survey, name, what)


def _sources_of_chance(survey: Survey) -> Iterator[tuple[str, str]]:
    modules = [(name, name) for function in survey.functions for name in imported_modules(function)]
    for name, thing in survey.things:
        if thing is os.urandom or thing is os.getpid:
            modules.append((name, "random"))
        modules += [(name, home) for home in _homes_of(thing)]
    modules += [(name, "datetime") for name, atom in survey.atoms if isinstance(atom, datetime.date)]

    for name, module in modules:
        if _is_within(module, _RANDOM_MODULES):
            yield name, "randomness that bypasses self.coins"
        if module == "numpy" and "random" in survey.names:
            yield f"{name}.random", "randomness that bypasses self.coins"
        if module == "time" or (module == "datetime" and _reads_the_date(survey)):
            yield name, "the clock"


def _homes_of(thing: object) -> list[str]:
    """List the modules that an object and its classes come from."""
    if isinstance(thing, ModuleType):
        return [thing.__name__]

    homes = [getattr(thing, "__module__", None), *(kind.__module__ for kind in type(thing).__mro__)]
    # Only the module itself leads on to numpy.random; an array or a function of numpy does not.
    return [str(home) for home in homes if home != "numpy"]


def _reads_the_date(survey: Survey) -> bool:
    """Dates and durations are plain values. Only three methods read the clock."""
    bound = {getattr(thing, "__name__", None) for _, thing in survey.things if callable(thing)}
    return any(name in survey.mentioned or name in bound for name in _READS_THE_DATE)


def _is_within(module: str, packages: tuple[str, ...]) -> bool:
    return any(module == package or module.startswith(f"{package}.") for package in packages)


def _uses(survey: Survey, name: str, what: str) -> Untrustworthy:
    place = survey.place_of(name.partition(".")[0])
    where = f" ({place})" if place else ""
    return Untrustworthy(
        f"{survey.who} uses {name}{where}, which is {what}, so its games cannot be enumerated. "
        "Take all randomness from self.coins"
    )


def refuse_drawn(thing: object, what: str) -> None:
    """Raise ``Untrustworthy`` if chance had a say in the making of a player, a problem or a measure.

    The next run would make another one under the same name, for which the verdict need not be true.
    """
    if is_advgames(type(thing).__module__) and not isinstance(thing, Adversary):
        return
    survey = Survey(thing)
    namespaces = [function.__globals__ for function in survey.functions]
    namespaces += [vars(each) for _, each in survey.things if isinstance(each, ModuleType)]
    places = [namespace[DREW] for namespace in namespaces if DREW in namespace]
    if not isinstance(thing, FunctionType):
        places += _draws_of_constructor(thing)
    if places:
        raise Untrustworthy(
            f"{what} is made with randomness or the clock ({places[0]}), so each run checks another one. "
            "A player takes all randomness from self.coins, in start() or later. Otherwise give the "
            "generator a seed, or pass what you have drawn as an argument"
        )


def _draws_of_constructor(thing: Any) -> list[str]:
    """Construct it again under observation, if its constructor uses any library that could draw."""
    kind = type(thing)
    constructors = [getattr(base, name, None) for base in kind.__mro__ for name in CONSTRUCTORS]
    survey = Survey(None, None, constructors)
    if not impure_libraries(survey):
        return []

    shared = random.getstate()
    try:
        with draws_observed(with_numpy="numpy" in sys.modules) as observer:
            _construct_again(thing)
    except Exception:  # Its arguments are lost, so only its code can tell.
        is_seeded = not survey.names.isdisjoint(("seed", "Random", "default_rng", "RandomState"))
        return [] if is_seeded else [name for name, _ in _sources_of_chance(survey)]
    finally:
        random.setstate(shared)
    return observer.places + observer.clock_reads


def _construct_again(thing: Any) -> None:
    """It gets the arguments that its name shows. So a drawn value that is in the name does no harm."""
    label = label_of(thing) if isinstance(thing, Player) else None
    if label is not None:
        as_player(label, Algorithm if isinstance(thing, Algorithm) else Adversary)
        return
    arguments = {name: read_value(text or "none") for name, text in vars(thing).get(ARGUMENTS, {}).items()}
    kind: Any = type(thing)
    kept = {name: getattr(thing, name) for name in parameters_of(kind) if hasattr(thing, name)}
    kind(**copy.deepcopy(arguments | kept))

"""Players by name: ``name``, ``file.py:Class`` or ``package.module:Class``, then ``:key=value,...``.

An algorithm can also be ``rule:TEXT``, a plan rule.
"""

from __future__ import annotations

import contextlib
import importlib
import importlib.util
import inspect
import os
import pkgutil
import re
import sys
from collections.abc import Callable, Generator, Iterator, Mapping
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeAlias, TypeVar

import attrs

from ..errors import AdvgameError, blame, clip, suggest
from ..util.numbers import NumberRange, exact
from ..util.objects import signature_of
from ..util.reads import note_reads
from ..workers.imports import folders_of, run_file
from ..workers.ownership import is_advgames
from ..workers.sources import code_files, data_files
from .measures import Measure, MeasureLike, as_measure
from .players import Adversary, Algorithm, Player, check_player, parameters_of, set_label

AlgorithmLike: TypeAlias = Algorithm | type[Algorithm] | str
AdversaryLike: TypeAlias = Adversary | type[Adversary] | str

P = TypeVar("P", bound=Player)

HUMAN = "human"

_GROUPS: dict[type, str] = {Algorithm: "advgame.algorithms", Adversary: "advgame.strategies"}
_WORDS = {"true": True, "false": False, "none": None}
_PARAMETERS = re.compile(r":(?=\s*[A-Za-z_][\w-]*\s*=)")
_END_OF_FILE = re.compile(r"\.py(?=:|$)", re.IGNORECASE)
NEXT_KEY = re.compile(r",(?=\s*[A-Za-z_][\w-]*\s*=)")


class NoPlayer(AdvgameError):
    """A file runs, but defines no player of the kind that is wanted."""


@attrs.frozen
class Spec:
    """A player as text, taken apart."""

    target: str
    parameters: Mapping[str, str]

    @classmethod
    def parse(cls, text: str) -> Spec:
        text = text.strip()
        if _rule_in(text) is not None:
            return cls(text, {})
        colon = _PARAMETERS.search(text, _length_of_file_name(text))
        if colon is None:
            return cls(text, {})
        return cls(text[: colon.start()], parse_settings(text[colon.end() :], text))

    def __str__(self) -> str:
        settings = ",".join(f"{key}={value}" for key, value in self.parameters.items())
        return f"{self.target}:{settings}" if settings else self.target

    @property
    def source(self) -> tuple[str, str]:
        """The file or module and the class in it. Either may be empty."""
        if _rule_in(self.target) is not None:
            return "", ""
        if self.target.lower().endswith(".py"):
            return self.target, ""
        place, _, name = self.target.rpartition(":")
        return place, name

    @property
    def file(self) -> Path | None:
        """The player's file, if it is given by one."""
        place, _ = self.source
        if not place.lower().endswith(".py"):
            return None
        return Path(place).expanduser().resolve()


def _rule_in(text: str) -> str | None:
    """The plan rule that the text spells, if it does."""
    prefix, colon, rule = text.partition(":")
    if prefix != "rule" or not colon:
        return None

    # A user's own module may be called rule, and then rule:Mine is a class in it.
    names_a_class = re.fullmatch(r"(?!True$|False$)[A-Z]\w*(:.*)?", rule)
    if names_a_class and (os.path.isfile("rule.py") or importlib.util.find_spec("rule")):
        return None
    return rule


def _length_of_file_name(text: str) -> int:
    """The name of a file may itself look like parameters, as hw1:alpha=0.5.py does."""
    for ending in reversed(list(_END_OF_FILE.finditer(text))):
        if os.path.isfile(os.path.expanduser(text[: ending.end()])):
            return ending.end()
    return 0


def parse_settings(text: str, whole: str) -> dict[str, str]:
    """Split ``key=value,key=value``. A comma that no key follows belongs to the value."""
    settings: dict[str, str] = {}
    for item in NEXT_KEY.split(text):
        key, _, value = (part.strip() for part in item.partition("="))
        if not value:
            raise AdvgameError(f"in {clip(whole)!r}: expected key=value, not {item!r}")
        if key in settings:
            raise AdvgameError(f"in {clip(whole)!r}: {key} is given twice")
        settings[key] = value
    return settings


def read_value(text: str) -> object:
    """A number, true, false or none if the text spells one; else the text."""
    try:
        return exact(text, "")
    except AdvgameError:
        return _WORDS.get(text.lower(), text)


def registered(kind: type) -> dict[str, Any]:
    """The entry points of all installed algorithms or adversaries, by name."""
    return _entry_points(_GROUPS[kind])


@cache
def _entry_points(group: str) -> dict[str, Any]:
    from importlib.metadata import entry_points

    # The last of a name wins. That is a plug-in, so that a new built-in player never displaces one.
    points = sorted(entry_points(group=group), key=lambda point: (point.name, _is_plug_in(point.value)))
    return {point.name: point for point in points}


def _is_plug_in(target: str) -> bool:
    return not is_advgames(target)


def is_human(text: str, kind: type[Player]) -> bool:
    """Whether the text names a person at the keyboard. An installed player of that name comes first."""
    return text.strip() == HUMAN and HUMAN not in registered(kind)


def as_algorithm(player: AlgorithmLike) -> Algorithm:
    return player if isinstance(player, Algorithm) else as_player(player, Algorithm)


def as_adversary(player: AdversaryLike) -> Adversary:
    return player if isinstance(player, Adversary) else as_player(player, Adversary)


def as_player(player: object, kind: type[P]) -> P:
    """A template from an instance, a class or a spec."""
    if not isinstance(player, str):
        template: P = check_player(player, kind)
        return template
    spec = Spec.parse(player)
    rule = _rule_in(spec.target)
    if rule is None:
        template = _construct(find_class(spec, kind), spec)
    else:
        # Plan rules are built on this package, so their class is found by name when it is needed.
        template = check_player(pkgutil.resolve_name("advgame:PlanRule")(rule), kind)
    set_label(template, str(spec))
    return template


def find_class(spec: Spec, kind: type[P]) -> type[P]:
    word = kind.__name__.lower()
    place, name = spec.source
    # Reading the entry points takes a while, which a worker that loads a file can spare.
    if not place.lower().endswith(".py") and place in registered(kind):
        raise AdvgameError(f"in {spec.target!r}: parameters are written as {place}:key=value,key=value")

    if place and name:
        module = import_source(place)
        found = getattr(module, name, None)
        if found is None:
            raise AdvgameError(f"{place} has no {word} {name!r}. {suggest(name, players_in(module, kind))}")
    elif place:
        found = _only_player(import_source(place), kind, place)
    elif name in registered(kind):
        found = _run_user_code(f"loading the {word} {name}", registered(kind)[name].load)
    elif name == HUMAN:
        raise AdvgameError(
            "human takes no parameters, and plays only single games on the command line, "
            "as in advgame play human star8"
        )
    else:
        raise AdvgameError(f"unknown {word} {clip(name)!r}. {_hint_for_unknown(name, kind)}")

    if not (isinstance(found, type) and issubclass(found, kind)):
        raise AdvgameError(f"{spec.target} is not a subclass of advgame.{kind.__name__}")
    return found


def _hint_for_unknown(name: str, kind: type[Player]) -> str:
    if os.path.isfile(f"{name}.py"):
        return f"For the file, write {name}.py."
    if os.path.isdir(name) and os.sep in name:
        return "Only tournament, sweep, verify, worst, prove and forces take a folder."
    if os.sep in name:
        return "There is no such folder."
    if name in registered(_opponent_of(kind)):
        return f"It is an {_opponent_of(kind).__name__.lower()}."
    return suggest(name, registered(kind))


def _opponent_of(kind: type[Player]) -> type[Player]:
    return Adversary if kind is Algorithm else Algorithm


def _main_method_of(kind: type[Player]) -> str:
    return "decide" if kind is Algorithm else "attack"


def players_in(module: ModuleType, kind: type[P]) -> dict[str, type[P]]:
    """The finished, public players that a module defines itself."""
    method = _main_method_of(kind)
    players = {}
    for name, value in vars(module).items():
        if not (isinstance(value, type) and issubclass(value, kind)):
            continue
        defined_here = value.__module__ == module.__name__ and value.__name__ == name
        finished = getattr(value, method) is not getattr(kind, method)
        if defined_here and finished and not name.startswith("_"):
            players[name] = value
    return players


def _only_player(module: ModuleType, kind: type[P], place: str) -> type[P]:
    players = players_in(module, kind)
    if len(players) == 1:
        return next(iter(players.values()))
    if players:
        raise AdvgameError(f"{place} defines {', '.join(players)}; name one, as in {place}:{min(players)}")

    message = f"{place} defines no subclass of advgame.{kind.__name__} with a method {_main_method_of(kind)}"
    if players_in(module, _opponent_of(kind)):
        message += f"; it has an {_opponent_of(kind).__name__.lower()}"
    raise NoPlayer(message)


def _construct(found: type[P], spec: Spec) -> P:
    values = _arguments_for(found, spec)
    attributes = {name: values.pop(name) for name in _open_attributes(found) if name in values}
    folder = None if spec.file is None else data_folder(spec.file)
    if folder is not None:
        run_hooks_at_home(found)
        for name, value in values.items():
            if isinstance(value, str):
                values[name] = as_seen_from(folder, value)

    with contextlib.nullcontext() if folder is None else contextlib.chdir(folder):
        # A file that a parameter names is an input, even if the player opens it only later.
        note_reads(os.path.abspath(text) for text in map(str, values.values()) if os.path.isfile(text))
        player: P = _run_user_code(f"creating {spec}", lambda: found(**values))
    for name, value in attributes.items():
        setattr(player, name, Fraction(1) * exact(value, name))
    return player


def _open_attributes(found: type[Player]) -> list[str]:
    """A ``Real`` in a class can be given a value like a parameter of its constructor."""
    members = inspect.getmembers_static(found, lambda member: isinstance(member, NumberRange))
    return [name for name, _ in members if name not in parameters_of(found)]  # type: ignore[arg-type]


def _arguments_for(found: type[Player], spec: Spec) -> dict[str, object]:
    known = parameters_of(found)  # type: ignore[arg-type]
    takes_any = any(
        parameter.kind is parameter.VAR_KEYWORD for parameter in signature_of(found).parameters.values()
    )

    values: dict[str, object] = {}
    for key, text in spec.parameters.items():
        name = key.replace("-", "_")
        if name not in known and not takes_any and name not in _open_attributes(found):
            raise AdvgameError(f"{spec.target} has no parameter {key!r}. {suggest(key, known)}")
        if name in known and re.search(r"\b(str|Path)\b", str(known[name].annotation)):
            values[name] = text
        elif name in known and isinstance(known[name].default, NumberRange):
            values[name] = Fraction(1) * exact(text, name)  # As in a check, 1 / name is exact.
        else:
            values[name] = read_value(text)

    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in values:
            raise AdvgameError(f"{spec.target} needs the parameter {name}, as in {spec.target}:{name}=...")
    return values


def _run_user_code(what: str, call: Callable[[], Any]) -> Any:
    try:
        return call()
    except AdvgameError as error:
        raise AdvgameError(f"{what}: {error}") from None
    except (Exception, SystemExit) as error:
        raise blame(what, error) from error


def import_source(place: str) -> ModuleType:
    """Import a module by name, or run a file. A file is run again once it or a helper has changed."""
    if not place.lower().endswith(".py"):
        return _import_module(place)

    path = Path(place).expanduser().resolve()
    try:
        path.read_bytes()
    except OSError as error:
        raise AdvgameError(f"cannot read {place}: {error.strerror}") from None

    # The working directory is put back in any case, since the file may change it.
    with contextlib.chdir(data_folder(path) or os.curdir):
        module: ModuleType = _run_user_code(f"importing {place}", lambda: run_file(path))
    return module


def _import_module(name: str) -> ModuleType:
    if not all(part.isidentifier() for part in name.split(".")):
        raise AdvgameError(f"{clip(name)!r} is neither a .py file nor the name of a module")
    if "" not in sys.path:
        sys.path.append("")
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):
            raise AdvgameError(f"there is no module {name!r}; for a file, write {name}.py") from None
        raise blame(f"importing {name}", error) from error
    except (Exception, SystemExit) as error:
        raise blame(f"importing {name}", error) from error


def load_measure(error: MeasureLike) -> Measure:
    """Like ``as_measure``, and also ``file.py:function`` or ``module:function``."""
    if isinstance(error, str) and ":" in error:
        place, name = Spec(error, {}).source
        function = getattr(import_source(place), name, None)
        if function is None:
            raise AdvgameError(f"{place} has no function {name!r}")
        return as_measure(function)
    return as_measure(error)


_HOOKS = ("start", "decide", "attack", "maybe")


def data_folder(file: Path) -> Path | None:
    """The file's folder, if its code must run there, since it names a data file in it.

    Code that names a file which only the working directory has stays in the working directory.
    """
    folder = file.parent
    here = Path.cwd()
    if folder == here:
        return None

    code = code_files([file], [folder])
    if not data_files(code, folder):
        return None
    if any(not (folder / data.relative_to(here)).exists() for data in data_files(code, here)):
        return None
    return folder


def run_hooks_at_home(player_class: type) -> None:
    """Have the hooks that a user's file defines run in its folder. The opponent may need another one."""
    for base in player_class.__mro__:
        if folders_of(base.__module__):
            for name in _HOOKS:
                hook = vars(base).get(name)
                if isinstance(hook, FunctionType) and hook.__module__ != __name__:
                    setattr(base, name, _at_home(hook, base.__module__))


def _at_home(hook: Callable[..., Any], module: str) -> Callable[..., Any]:
    def at_home(*arguments: Any) -> Any:
        return _call_at_home(hook, module, arguments)

    return at_home


def hook_behind(function: FunctionType) -> Any:
    """The user's own function, if ``run_hooks_at_home`` has wrapped it."""
    if function.__module__ != __name__ or function.__closure__ is None:
        return function
    return inspect.getclosurevars(function).nonlocals["hook"]


def _call_at_home(hook: Callable[..., Any], module: str, arguments: tuple[Any, ...]) -> Any:
    folder = folders_of(module)[0]
    with contextlib.chdir(folder):
        result = hook(*arguments)
    if isinstance(result, Generator):
        return _steps_in(folder, result)
    return result


def _steps_in(folder: str, steps: Iterator[Any]) -> Iterator[Any]:
    while True:
        with contextlib.chdir(folder):
            try:
                step = next(steps)
            except StopIteration:
                return
        yield step


def as_seen_from(folder: Path, text: str) -> str:
    """A parameter that names a file in the working directory must still name it from ``folder``."""
    if os.path.isfile(text) and not os.path.isfile(folder / text):
        return os.path.abspath(text)
    return text

"""From objects, specs, grids and folders to named players, and the tasks that check them.

Users' files run in workers only, so a broken algorithm costs only its own result.
"""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import attrs

from ..claims.claim import Claim
from ..conflict.rules.player import rule_followed
from ..errors import AdvgameError, PlayerError
from ..formats.text import log
from ..game.loading import NoPlayer, Spec, as_player, import_source, players_in, registered
from ..game.measures import MEASURES
from ..game.players import Adversary, Algorithm, Player, name_of, parameter_values
from ..game.problem import backend_of
from ..util.numbers import Number, exact
from ..workers.ownership import is_advgames
from ..workers.payload import Payload
from ..workers.pool import SPARE_WORKERS
from ..workers.tasks import Outcome, Task
from .grids import expand_grid
from .isolation import reseed
from .limits import Fault, Limits, fault_of, fault_of_task, storable
from .packing import Packed, load, pack_object, pack_spec
from .submissions import files_in, helpers_of, strays_in, submission_of

Players: TypeAlias = Iterable[Any] | Mapping[str, Any] | Player | type[Player] | str | Path

LOADING_SECONDS = 10


@attrs.frozen(kw_only=True)
class Entrant:
    """A player in a line-up. It has a ``payload``, or else the ``fault`` that kept it from loading."""

    name: str
    identity: str  # the name before it was made unique; seeds come from it
    fingerprint: str
    payload: Payload | None = None
    fault: Fault | None = None
    trusted: bool = False  # built in, so it can share a process
    # The names that a claim may use, each with its value if that is a number.
    parameters: Mapping[str, Number | None] = attrs.field(factory=dict, hash=False)
    kernel: str | None = None

    @property
    def tenant(self) -> str | None:
        return None if self.trusted else self.fingerprint


class _Listed(NamedTuple):
    """A player or a spec, with the name that the user gave it and the folder that it was found in, if any."""

    player: Any
    name: str = ""
    folder: Path | None = None


class _Loaded(NamedTuple):
    """What one listed item has given. ``messages`` are what was logged meanwhile, each with its level."""

    entrants: list[Entrant]
    has_no_player: bool = False
    messages: Sequence[tuple[int, str]] = ()


def enter(
    players: Players,
    kind: type[Player],
    limits: Limits,
    *,
    optional: bool = False,
    strays: list[Path] | None = None,
) -> list[Entrant]:
    """Load every player once. One whose own code fails is entered with that fault.

    What else lies in a folder gets a warning, or is added to ``strays``, since it may yet be read as data.
    """
    listed = list(_listed(players))
    for folder in dict.fromkeys(item.folder for item in listed if item.folder):
        for stray in strays_in(folder, (Path(item.player) for item in listed if item.folder == folder)):
            if strays is None:
                left_out(stray)
            else:
                strays.append(stray)
    if not listed and optional:
        return []
    if not listed:
        raise AdvgameError(f"name at least one {kind.__name__.lower()}")

    loaded = _load_all(listed, kind, limits)
    for level, message in dict.fromkeys(message for each in loaded for message in each.messages):
        log.log(level, "%s", message)

    entrants = _named(_without_helpers(listed, loaded))
    if not entrants:
        raise AdvgameError(f"none of the files defines an {kind.__name__.lower()}")
    return entrants


def left_out(stray: Path) -> Entrant:
    """Warn of something in a folder of submissions that has no player, and enter it as a failure."""
    why = "has no file to enter" if stray.is_dir() else "is no .py file that can be entered"
    log.warning("%s %s", stray, why)
    return _failed(storable(str(stray)), Fault("error", storable(f"{stray} {why}")))


def entrant_of(player: Player, limits: Limits) -> Entrant:
    """The entrant for an object of the caller's."""
    return _entrant(player, pack_object(player, name_of(player), ship=bool(limits.scheduler)))


def _entrant(player: Player, packed: Packed) -> Entrant:
    return Entrant(
        name=name_of(player),
        identity=name_of(player),
        fingerprint=packed.digest,
        payload=packed.payload,
        trusted=packed.built_in,
        parameters={name: _number(value) for name, value in parameter_values(player).items()},
        kernel=kernel_of(player),
    )


def _number(value: object) -> Number | None:
    try:
        return exact(value, "")
    except AdvgameError:
        return None


def kernel_of(player: Player) -> str | None:
    """The plan rule by which a sweep can play this player as compiled code, if there is one."""
    following = rule_followed(player) if isinstance(player, Algorithm) else None
    if following is None or following.table.uses_maybe:
        return None
    return following.table.text


def _listed(players: Players) -> Iterator[_Listed]:
    if isinstance(players, Mapping):
        items = [_Listed(player, str(name)) for name, player in players.items()]
    elif isinstance(players, Iterable) and not isinstance(players, str):
        items = [_Listed(player) for player in players]
    else:
        items = [_Listed(players)]

    for item in items:
        if not isinstance(item.player, str | Path):
            yield item
        elif is_folder(str(item.player)):
            for file in files_in(Path(item.player)):
                yield _Listed(str(file), folder=Path(item.player))
        else:
            specs = expand_grid(str(item.player))
            for spec in specs:
                yield _Listed(spec, item.name if len(specs) == 1 else "")


def is_folder(text: str) -> bool:
    """A registered name wins over a folder of that name, which can be written as name/."""
    return os.path.isdir(text) and text not in {*registered(Algorithm), *registered(Adversary)}


def _needs_a_worker(player: object, kind: type[Player]) -> bool:
    """Whether loading it runs a user's code."""
    if not isinstance(player, str):
        return False
    place, name = Spec.parse(player).source
    point = registered(kind).get(name)
    return bool(place) or (point is not None and not is_advgames(point.value))


def _load_all(listed: Sequence[_Listed], kind: type[Player], limits: Limits) -> list[_Loaded]:
    loaded: dict[int, _Loaded] = {}
    tasks = []
    for position, item in enumerate(listed):
        if _needs_a_worker(item.player, kind):
            task = Task(
                position,
                _load_spec,
                (item, kind, bool(limits.scheduler)),
                timeout=max(limits.timeout, LOADING_SECONDS),
                tenant=Spec.parse(item.player).source[0],
            )
            tasks.append(task)
        else:
            loaded[position] = _Loaded([entrant_of(as_player(item.player, kind), limits)])

    # The files are on this machine, so they are read here even if the games go to a cluster.
    with attrs.evolve(limits, scheduler=None).pool() as pool:
        for outcome in pool.imap(tasks):
            loaded[outcome.key] = _loaded_from(outcome, listed[outcome.key])
    return [loaded[position] for position in range(len(listed))]


def _loaded_from(outcome: Outcome, item: _Listed) -> _Loaded:
    if outcome.status == "ok":
        loaded: _Loaded = outcome.value
        return loaded
    if outcome.status == "error":
        raise outcome.value
    return _Loaded([_failed(item.player, fault_of_task(outcome, f"loading {item.player}"))])


def _load_spec(item: _Listed, kind: type[Player], ship: bool) -> _Loaded:
    """Runs in a worker. A file without the name of a class stands for every player in it."""
    entrants = []
    has_no_player = False
    reseed(0)
    with _collecting_messages() as messages:
        try:
            specs = _players_of(Spec.parse(item.player), kind)
        except AdvgameError as error:
            return _Loaded([_refused(item.player, error, item)])

        for spec in specs:
            try:
                player = as_player(str(spec), kind)
                entrants.append(_entrant(player, pack_spec(spec, player, ship=ship)))
            except AdvgameError as error:
                entrants.append(_refused(str(spec), error, item))
                has_no_player = isinstance(error, NoPlayer)
    return _Loaded(entrants, has_no_player, messages)


def _players_of(spec: Spec, kind: type[Player]) -> list[Spec]:
    place, name = spec.source
    if not place or name:
        return [spec]
    names = players_in(import_source(place), kind)
    if len(names) <= 1:
        return [spec]
    return [Spec(f"{place}:{name}", spec.parameters) for name in names]


def _refused(spec: str, error: AdvgameError, item: _Listed) -> Entrant:
    """A mistake in what the user typed stops the run. A mistake in a submission costs only its author."""
    if item.folder is None and not isinstance(error, PlayerError):
        raise error
    return _failed(spec, fault_of(error))


def _failed(spec: str, fault: Fault) -> Entrant:
    digest = hashlib.sha256((fault.reason + fault.details).encode()).hexdigest()
    return Entrant(name=spec, identity=spec, fingerprint=digest, fault=fault)


@contextlib.contextmanager
def _collecting_messages() -> Iterator[list[tuple[int, str]]]:
    """A worker has no terminal, so what a reader says of an adversary's trace must be handed back."""
    messages: list[tuple[int, str]] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append((record.levelno, record.getMessage()))

    handler = Collector()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield messages
    finally:
        log.removeHandler(handler)


def _without_helpers(listed: Sequence[_Listed], loaded: Sequence[_Loaded]) -> list[tuple[_Listed, _Loaded]]:
    """A file of a folder that has no player is a failed submission, unless it is a part of another."""
    items = list(zip(listed, loaded, strict=True))
    failed = [item for item, result in items if item.folder and result.entrants[0].fault]
    if not failed:
        return items

    helpers = helpers_of(Path(item.player) for item in listed if item.folder)
    with_a_player = {_submission(item) for item, result in items if not result.has_no_player}
    kept = []
    for item, result in items:
        if item in failed and result.has_no_player and Path(item.player).resolve() in helpers:
            continue
        if item in failed and result.has_no_player and _submission(item) in with_a_player:
            log.warning("%s is left out: it defines no player", item.player)
            continue
        kept.append((item, result))
    return kept


def _submission(item: _Listed) -> Path | None:
    return None if item.folder is None else submission_of(Path(item.player), item.folder)


def _named(items: Iterable[tuple[_Listed, _Loaded]]) -> list[Entrant]:
    """A player that is listed twice is entered once. Different players with one name get numbers."""
    entrants: dict[str, Entrant] = {}
    for item, loaded in items:
        for entrant in loaded.entrants:
            identity = entrant.name
            if item.name and len(loaded.entrants) == 1:
                identity = item.name

            name = identity
            number = 1
            while name in entrants and entrants[name].fingerprint != entrant.fingerprint:
                number += 1
                name = f"{identity} #{number}"
            entrants[name] = attrs.evolve(entrant, name=storable(name), identity=identity)
    return list(entrants.values())


_GRACE_SECONDS = 15  # after which a check that overruns its own limit is ended from outside
_spare_workers: list[Any] = []  # in a worker: the processes that its checks have left idle


def claim_for_any(text: str, algorithms: Sequence[Entrant], free: str | None = None) -> Claim:
    """Read a claim that may name a parameter of any of the algorithms.

    A claim that suits none of them is the asker's mistake, and must not be held against each in turn.
    """
    names = chain.from_iterable(algorithm.parameters for algorithm in algorithms)
    return Claim(text, dict.fromkeys(names, 1), free=free)


def check_task(
    key: int, algorithm: Entrant, check: Callable[..., Any], arguments: Mapping[str, Any], timeout: float
) -> Task:
    """The task that calls ``check(algorithm, timeout=timeout, **arguments)``, with payloads opened.

    The player may be an adversary. An entrant without a payload stands for no player.
    """
    return Task(
        key,
        _call,
        (check, algorithm.payload, {**arguments, "timeout": timeout}),
        timeout=timeout + _GRACE_SECONDS,
        tenant=algorithm.tenant,
    )


def _call(check: Callable[..., Any], algorithm: Payload | None, arguments: Mapping[str, Any]) -> Any:
    """Runs in a worker, since a check loads the algorithm, and runs it, in the process that calls it."""
    opened = {}
    for name, value in arguments.items():
        opened[name] = value.open() if isinstance(value, Payload) else value
    if algorithm is not None:
        return check(load(algorithm, role_in(check)), **opened)

    # Starting a search's process takes longer than a small graph does. Only a user's code could spoil it.
    is_ours = not backend_of(opened["problem"]).may_change and opened.get("error") in (None, *MEASURES)
    SPARE_WORKERS.set(_spare_workers if is_ours else None)
    return check(**opened)


def role_in(check: Callable[..., Any]) -> type[Player]:
    return Adversary if "adversary" in inspect.signature(check).parameters else Algorithm

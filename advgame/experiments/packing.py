"""How a player gets into a worker, and the digest by which a store knows that it has not changed."""

from __future__ import annotations

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import attrs

from ..game.loading import Spec, as_player
from ..game.players import LABEL, Adversary, Player, name_of, set_label
from ..introspection.stale_code import fingerprint
from ..workers.child import off_the_clock
from ..workers.imports import folders_of
from ..workers.ownership import is_advgames, is_users
from ..workers.payload import Payload
from ..workers.sources import Shipment, code_files, data_files, imported_by
from .isolation import reseed

_MAX_LOADED = 200

_loaded: dict[tuple[str, type], Any] = {}  # in a worker: the players, by their payloads and kinds


class Packed(NamedTuple):
    """``built_in`` says that none of a user's code is in the payload."""

    payload: Payload
    digest: str
    built_in: bool


def pack_object(thing: object, what: str, *, ship: bool) -> Packed:
    """Pack a player, a problem or a measure by value. With ``ship``, the files that it needs go along."""
    modules: set[Path] = set()
    imported_late: set[Path] = set()

    def watch(item: object) -> None:
        if isinstance(item, FunctionType) and is_users(item.__module__):
            imported_late.update(imported_by(item))
        modules.update(_users_file_of(item))

    payload = Payload.of(thing, what, watch)
    is_ours = is_advgames(getattr(thing, "__module__", ""))
    built_in = is_ours and not modules and b"cloudpickle" not in payload.content

    # The fingerprint has the code that is loaded. A function may import more of it as it runs.
    imported = sorted({*imported_late, *code_files(sorted(modules))} - modules)
    digest = _digest(thing, [*imported, *_named_files(thing)], built_in=built_in)

    if ship and not built_in:
        code = [*modules, *imported]
        shipment = Shipment.of([*code, *_data_of(code, {file.parent for file in code})])
        payload = Payload.of(_Shipped(shipment, payload), what)
    return Packed(payload, digest, built_in)


def pack_spec(spec: Spec, player: Player, *, ship: bool) -> Packed:
    """Pack a player from a file or a module as its spec, so that each worker runs its code afresh."""
    own = [spec.file] if spec.file else _users_file_of(sys.modules.get(spec.source[0], type(player)))
    folders = [*(folders_of(type(player).__module__)), *(str(file.parent) for file in own)]
    code = code_files(own, folders)
    digest = _digest(player, code, built_in=False)

    cargo: object = str(spec)
    if ship:
        given = [Path(value) for value in spec.parameters.values() if os.path.isfile(value)]
        data = _data_of(code, {file.parent for file in own})
        shipment = Shipment.of([*code, *data, *_named_files(player), *given])
        cargo = _Shipped(shipment, _ShippedSpec(spec, spec.file))
    return Packed(Payload.of(cargo, name_of(player)), digest, built_in=False)


def load(payload: Payload, kind: type[Player]) -> Any:
    """In a worker: the player in a payload. The time that this takes does not count against a game."""
    key = payload.key, kind
    if key not in _loaded:
        if len(_loaded) > _MAX_LOADED:
            _loaded.clear()
        with off_the_clock():
            reseed(0)  # for a file that draws a number as it is imported
            cargo = payload.open()
            if isinstance(cargo, _LocatedSpec):
                player = as_player(cargo.text, kind)
                set_label(player, cargo.label)
            else:
                player = as_player(cargo, kind)
        _loaded[key] = player
    return _loaded[key]


class _LocatedSpec(NamedTuple):
    """A spec with the paths of this machine, and the text that the user gave."""

    text: str
    label: str


@attrs.frozen
class _ShippedSpec:
    spec: Spec
    file: Path | None

    def located(self, shipment: Shipment) -> _LocatedSpec:
        target = self.spec.target
        if self.file is not None:
            place, _ = self.spec.source
            target = shipment.locate(str(self.file)) + target.removeprefix(place)

        parameters = dict(self.spec.parameters)
        for key, value in parameters.items():
            if value in shipment.files:
                parameters[key] = shipment.locate(value)
        return _LocatedSpec(str(Spec(target, parameters)), str(self.spec))


@attrs.frozen
class _Shipped:
    """It unpickles as its cargo, once the files are in place."""

    shipment: Shipment
    cargo: Payload | _ShippedSpec

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrive, (self.shipment, self.cargo)


def _arrive(shipment: Shipment, cargo: Payload | _ShippedSpec) -> object:
    shipment.unpack()
    if isinstance(cargo, _ShippedSpec):
        return cargo.located(shipment)
    return cargo.open()


def _users_file_of(item: object) -> list[Path]:
    """The file of a user's module, class or function, if it has one that another process could import."""
    if isinstance(item, type | FunctionType):
        item = sys.modules.get(item.__module__)
    if not isinstance(item, ModuleType) or item.__name__ == "__main__" or not is_users(item.__name__):
        return []
    file = vars(item).get("__file__")
    return [Path(file)] if isinstance(file, str) and os.path.isfile(file) else []


def _data_of(code: list[Path], folders: Iterable[Path]) -> list[Path]:
    return sorted({file for folder in (*folders, Path.cwd()) for file in data_files(code, folder)})


def _named_files(thing: object) -> list[Path]:
    """An adversary may read a workload that one of its parameters names."""
    if not isinstance(thing, Adversary):
        return []
    values = [value for key, value in vars(thing).items() if key != LABEL]
    return [Path(value) for value in values if isinstance(value, str | Path) and os.path.isfile(value)]


def _digest(thing: object, files: Iterable[Path], *, built_in: bool) -> str:
    digest = hashlib.sha256(fingerprint(thing).encode())
    if not built_in:  # Results that were stored without the files that they depend on must not be found.
        digest.update(b"its reads are recorded")
    for path in files:
        with contextlib.suppress(OSError), open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()

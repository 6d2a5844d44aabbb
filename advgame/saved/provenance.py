"""What a record says about code: whether it comes with advgame, and how to tell later that it has changed."""

from __future__ import annotations

import hashlib
import inspect
import numbers
import re
import sys
from typing import Any

import attrs

from ..conflict.rules.player import PlanRule
from ..errors import AdvgameError, is_machinery
from ..game.loading import Spec, as_player, registered
from ..game.players import Algorithm, Player, label_of, name_of, parameters_of
from ..introspection.stale_code import fingerprint
from ..util.numbers import NumberRange
from ..workers.ownership import is_advgames

# Only a colon or the ending .py can make a parameter name code.
_HARMLESS_VALUE = re.compile(r"[^:]*(?<!\.py)", re.IGNORECASE)


@attrs.frozen(kw_only=True)
class Provenance:
    """A player, a user's problem or a user's error measure.

    ``spec`` loads it again if it is built in. ``fingerprint`` digests all the code and data that it reaches,
    as one version of Python compiles it. ``source`` digests only its own text, where that can be found.
    """

    name: str
    spec: str | None
    fingerprint: str
    source: str | None


def provenance_of(thing: object, name: str) -> Provenance:
    return Provenance(name=name, spec=None, fingerprint=fingerprint(thing), source=_source_digest(thing))


def provenance_of_player(given: object, kind: type[Player]) -> Provenance:
    player = as_player(given, kind)
    found = provenance_of(player, name_of(player))

    spec = label_of(player) or _spec_for(player, kind)
    if spec is None or not is_built_in(spec, kind):
        return found
    try:
        # A built-in player whose attributes have been set by hand is not the one that its name loads.
        is_untouched = fingerprint(as_player(spec, kind)) == found.fingerprint
    except AdvgameError:
        return found
    return attrs.evolve(found, spec=spec) if is_untouched else found


def is_built_in(text: str, kind: type[Player]) -> bool:
    """Whether loading this spec runs no code but that of advgame."""
    spec = Spec.parse(text)
    place, _ = spec.source
    if place:
        return False
    if kind is Algorithm and spec.target.startswith("rule:"):
        return True  # A plan rule is parsed, and never run as Python.

    entry_point = registered(kind).get(spec.target)
    if entry_point is None or not is_advgames(entry_point.value):
        return False
    return all(_HARMLESS_VALUE.fullmatch(value) for value in spec.parameters.values())


def _spec_for(player: Player, kind: type[Player]) -> str | None:
    """The spec that would name an object of a registered class."""
    own_class = type(player)
    if type(player) is PlanRule:
        return f"rule:{player.rule}"
    for name, entry_point in registered(kind).items():
        if entry_point.value == f"{own_class.__module__}:{own_class.__name__}":
            return str(Spec(name, _settings(player)))
    return None


def _settings(thing: Any) -> dict[str, str]:
    """The parameters that are plain values and differ from their defaults."""
    settings = {}
    for name, parameter in parameters_of(thing.__class__).items():
        value = getattr(thing, name, parameter.default)
        default = None if isinstance(parameter.default, NumberRange) else parameter.default
        if isinstance(value, str | numbers.Number) and value != default:
            settings[name] = str(value)
    return settings


def _source_digest(thing: object) -> str | None:
    try:
        if inspect.isfunction(thing):
            texts = [inspect.getsource(thing)]
        else:
            classes = [each for each in type(thing).__mro__ if each.__module__ not in sys.stdlib_module_names]
            texts = [inspect.getsource(each) for each in classes if not is_machinery(inspect.getfile(each))]
            texts.append(repr(_settings(thing)))
    except (OSError, TypeError):
        return None  # It was typed into a notebook, say.
    return hashlib.sha256("\n".join(texts).encode(errors="backslashreplace")).hexdigest()


def has_changed(then: Provenance, now: Provenance, *, same_versions: bool) -> bool | None:
    """Whether the code has changed. None means that this cannot be told."""
    if then.fingerprint == now.fingerprint:
        return False
    if same_versions:
        return True

    # Another version of Python or advgame gives the same code another fingerprint. So different text shows
    # a change, but equal text does not rule out one in what that text calls.
    if then.source is not None and now.source is not None and then.source != now.source:
        return True
    return None

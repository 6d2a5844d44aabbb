"""The real parameters of a player and a problem, and copies of both in which they have values."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import Any

from ..errors import AdvgameError, suggest
from ..game.loading import Spec
from ..game.players import SEAT, Adversary, label_of, open_parameters, parameters_of, set_label
from ..game.problem import BACKEND, SHARE_PROBLEMS, AnyProblem, backend_of, defining_class
from ..introspection.survey import CONSTRUCTORS
from ..util.objects import filled_slots
from ..util.values import spelled
from .backend import RealBackend
from .ranges import Real, range_words

Values = Mapping[str, Any]


class _Holder:
    """A player or a problem, with the name of the parameter that each of some attributes stands for."""

    def __init__(self, template: Any, for_all: Mapping[str, Real]) -> None:
        self.template = template
        self.ranges: dict[str, Any] = open_parameters(template)
        arguments = parameters_of(type(template))  # type: ignore[arg-type]

        opened = {name: span for name, span in for_all.items() if name in self.ranges or name in arguments}
        had_values = opened.keys() - self.ranges.keys()
        self.ranges |= opened
        self.names = {attribute: attribute for attribute in self.ranges}
        self.argument_names = arguments.keys()
        self._arguments = {name: getattr(template, name) for name in arguments if hasattr(template, name)}

        # The constructor may compute other things from a parameter, so it runs again for each value.
        self.is_rebuilt = not self.argument_names.isdisjoint(self.ranges) and self._is_made_by(
            self._arguments
        )
        if had_values and not self.is_rebuilt:
            raise AdvgameError(
                f"for_all must construct {type(template).__name__} anew, but its attributes do not show how. "
                "Keep each argument in an attribute of the same name, or pass a Real to the constructor"
            )

        # An attribute that the constructor arrives at by itself may or may not have been its argument.
        self._doubtful = {
            name: value
            for name, value in self._arguments.items()
            if self.is_rebuilt and name not in self.ranges and self._is_made_by(self._arguments, without=name)
        }

    def _is_made_by(self, arguments: Values, without: str = "") -> bool:
        try:
            made = type(self.template)(**{name: x for name, x in arguments.items() if name != without})
            return _description(made) == _description(self.template)
        except Exception:
            return False

    def _rebuilt(self, passed: Values) -> Any:
        kind = type(self.template)
        kept = {name: value for name, value in self._arguments.items() if name not in self._doubtful}
        try:
            made = kind(**(kept | dict(passed)))
        except ArithmeticError as error:
            raise AdvgameError(
                f"for some value of {', '.join(passed)}, {kind.__name__} raises {error!r}"
            ) from None
        for name, value in self._doubtful.items():
            if _description(getattr(made, name)) != _description(value):
                raise AdvgameError(
                    f"{kind.__name__} computes {name} from {', '.join(passed)}, but also takes it as an "
                    "argument, so it cannot be told whether it is fixed. Keep the argument as it is, and "
                    "compute in start()"
                )
        return made

    def bound(self, values: Values) -> Any:
        given = {attribute: values[name] for attribute, name in self.names.items()}
        source = self.template
        if self.is_rebuilt:
            passed = {name: value for name, value in given.items() if name in self.argument_names}
            source = self._rebuilt(passed)

        # A Real may also have been stored deeper, as in a tuple, or as the end of a range.
        still_open = {name: span for name, span in open_parameters(source).items() if name in given}
        memo: dict[Any, Any] = {id(span): given[name] for name, span in still_open.items()}
        twin = object.__new__(type(source))
        memo |= {id(source): twin, SHARE_PROBLEMS: True}
        for name, value in vars(source).items():
            if name not in (SEAT, BACKEND):
                vars(twin)[name] = copy.deepcopy(value, memo)
        for slot, value in filled_slots(source):
            slot.__set__(twin, copy.deepcopy(value, memo))
        for name in still_open:
            object.__setattr__(twin, name, given[name])
        return twin


def _description(thing: Any) -> object:
    """Equal for two objects that hold the same. Players and problems inside them have no ``==``."""
    if isinstance(thing, tuple | list):
        return [_description(part) for part in thing]
    if defining_class(type(thing), "__eq__") is not object and not isinstance(thing, AnyProblem):
        return repr(thing) if isinstance(thing, Real) else thing
    attributes = {**getattr(thing, "__dict__", {}), **{slot.__name__: x for slot, x in filled_slots(thing)}}
    own = {name: _description(value) for name, value in attributes.items() if not name.startswith("__")}
    return type(thing), getattr(thing, "__code__", None), own


class Parameters:
    """Each attribute that is a ``Real``, or that ``for_all`` names, is one number for a whole game.

    A player and a problem share a parameter only if both have the same ``Real`` under the same name. Any
    other two vary independently, which covers more games and never fewer.
    """

    def __init__(self, player: Any, problem: Any, for_all: Mapping[str, Real]) -> None:
        self._player = _Holder(player, for_all)
        self._problem = None if problem is None else _Holder(problem, for_all)

        self.ranges: dict[str, Real] = {}
        if self._problem is not None:
            for name, span in self._problem.ranges.items():
                if self._player.ranges.get(name, span) is not span:
                    self._problem.names[name] = f"problem.{name}"
                self.ranges[self._problem.names[name]] = span
        self.ranges |= self._player.ranges

        for name in for_all.keys() - self.ranges.keys():
            holders = filter(None, (self._player, self._problem))
            known = {key for holder in holders for key in (*holder.argument_names, *holder.ranges)}
            raise AdvgameError(
                f"for_all names {name!r}, which is neither a parameter of a constructor nor an attribute "
                f"that is a Real. {suggest(name, known) if known else 'Make it one of these.'}"
            )

        # The end of a range may be another parameter.
        self._names = {id(span): name for name, span in self.ranges.items()}
        for holder in filter(None, (self._player, self._problem)):
            self._names |= {id(x): holder.names[name] for name, x in open_parameters(holder.template).items()}

    @property
    def changes_problem(self) -> bool:
        return self._problem is not None and bool(self._problem.ranges)

    def refuse_replaced(self, played: Any, bound: Any) -> None:
        """An adversary that makes another problem has left the parameters of the first without effect."""
        own = [] if self._problem is None else self._problem.names.values()
        for name in own if played is not bound else ():
            if name not in self._player.ranges:
                raise AdvgameError(
                    f"{name} is a parameter of the adversary's problem, but the adversary makes its "
                    "problem anew. Make it a parameter of the adversary, and pass it on"
                )

    def constructors(self) -> list[Any]:
        """Those that are run on symbolic numbers."""
        kinds = [type(x.template) for x in (self._player, self._problem) if x is not None and x.is_rebuilt]
        return [getattr(kind, name) for kind in kinds for name in CONSTRUCTORS if hasattr(kind, name)]

    def spelled(self, end: Any) -> str:
        return self._names.get(id(end)) or spelled(end)

    def words(self) -> list[str]:
        return [range_words(name, span, self.spelled) for name, span in self.ranges.items()]

    def values(self, pick: Callable[[Real, str], Any]) -> Values:
        """A value for each parameter, which ``pick`` takes from its range."""
        values: dict[str, Any] = {}

        def value_of(name: str) -> Any:
            if name not in values:
                ends = self.ranges[name].ends.items()
                known = {key: value_of(self._names[id(x)]) if id(x) in self._names else x for key, x in ends}
                values[name] = pick(Real(**known), name)
            return values[name]

        return {name: value_of(name) for name in self.ranges}

    def bind(self, values: Values) -> tuple[Any, Any]:
        """The player and the problem with these values. An adversary's problem is its attribute."""
        player = self._player.bound(values) if self._player.ranges else self._player.template
        if self._problem is None:
            return player, None

        problem = self._problem.template
        if isinstance(player, Adversary) and player.problem is not problem:
            if not self.changes_problem or not open_parameters(player.problem):
                self.refuse_replaced(player.problem, problem)
                return player, player.problem  # Its constructor has made another.
            problem = _Holder(player.problem, {}).bound(values)
        elif self.changes_problem or not backend_of(problem).is_real:
            problem = self._problem.bound(values)
        if not backend_of(problem).is_real and not backend_of(problem).is_builtin:
            vars(problem)[BACKEND] = RealBackend(problem)

        if isinstance(player, Adversary) and player.problem is not problem:
            player = self._player.bound(values)
            vars(player)["problem"] = problem
        return player, problem

    def labelled(self, player: Any, values: Values) -> Any:
        """A bound player that was given by a text gets the text that makes it again."""
        label = label_of(self._player.template)
        if label and self._player.ranges:
            spec = Spec.parse(label)
            own = {attribute: spelled(values[name]) for attribute, name in self._player.names.items()}
            set_label(player, str(Spec(spec.target, {**spec.parameters, **own})))
        return player

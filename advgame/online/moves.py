"""A problem's ``moves``, checked."""

from __future__ import annotations

import numbers
import traceback
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import attrs

from ..errors import LimitReached, clip, is_machinery
from ..game.problem import BadProblem, backend_of
from ..introspection.reachability import Reach
from ..introspection.value_keys import NotPlain, StateKeys
from ..util.numbers import ExactReal, Number, tidy
from ..util.values import Action, Request, action_key, is_hashable, order_key, shown, spelled

State: TypeAlias = Any

MAX_MOVES = 1_000_000


class LegalMove(NamedTuple):
    """One legal answer to a request, with the state after it and what it costs or earns."""

    action: Action
    state: State
    amount: Number


def checked_moves(problem: Any, state: State, request: Request) -> dict[Hashable, LegalMove]:
    """Call ``moves``, and return the options by the keys of their actions."""
    options: dict[Hashable, LegalMove] = {}
    try:
        for move in islice(problem.moves(state, request) or (), MAX_MOVES + 1):
            option = _option(move)
            key = action_key(option.action)
            if key in options:
                raise Flaw(f"yields the action {shown(option.action)} twice")
            options[key] = option

        if not options:
            raise Flaw("yields no move, but every request needs a legal answer in every state")
        if len(options) > MAX_MOVES:
            raise Flaw(f"yields more than {MAX_MOVES:,} moves")
    except (LimitReached, MemoryError):
        raise
    except Exception as error:
        where = f"moves() for the state {shown(state)} and the request {shown(request)}"
        raise _fault(problem, where, error) from error
    return options


class Flaw(Exception):
    """What is wrong with a result of the problem's code. Whoever catches it knows the call."""


def _option(move: Any) -> LegalMove:
    if not isinstance(move, tuple | list) or len(move) != len(LegalMove._fields):
        raise Flaw(f"yields {shown(move)}, and not (action, next_state, amount)")

    action, state, amount = move
    if not is_hashable(action):
        raise Flaw(f"yields the unhashable action {shown(action)}; use a tuple or a frozenset")
    if not is_hashable(state):
        raise Flaw(f"yields the unhashable state {shown(state)}; use a tuple or a frozenset")
    return LegalMove(action, state, exact_amount(amount))


def exact_amount(value: Any, verb: str = "yields the amount") -> Number:
    """A float is refused and never rounded, since a verdict on the rounded problem would be about another."""
    if type(value) is int or isinstance(value, ExactReal):
        return value  # type: ignore[return-value]
    if isinstance(value, numbers.Rational):
        return tidy(Fraction(int(value.numerator), int(value.denominator)))
    raise Flaw(f"{verb} {shown(value)}, which is a {type(value).__name__}; use an int or a Fraction")


def exact_result(problem: Any, method: str, *arguments: object) -> Number:
    """Call a method of the problem that must return an exact number."""
    try:
        return exact_amount(getattr(problem, method)(*arguments), "returns")
    except (LimitReached, MemoryError):
        raise
    except Exception as error:
        raise _fault(problem, f"{method}({', '.join(map(shown, arguments))})", error) from error


@contextmanager
def blaming(problem: Any, where: object) -> Iterator[None]:
    """Report an exception in the problem's own code as a fault of the problem."""
    try:
        yield
    except (LimitReached, MemoryError):
        raise
    except Exception as error:
        raise _fault(problem, where, error) from error


def _fault(problem: Any, where: object, error: Exception) -> BadProblem:
    if isinstance(error, BadProblem):
        return BadProblem(str(error))

    what = str(error)
    if not isinstance(error, Flaw):
        what = f"raised {type(error).__name__}: {clip(str(error), 300)}"
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not is_machinery(frame.filename) and frame.name != "__exit__"]
        if own:
            what += f" ({own[-1].filename}, line {own[-1].lineno})"
    return BadProblem(f"in the problem {problem}, {where} {what}")


@attrs.frozen(repr=False, cache_hash=True)
class Twin:
    """Stands for a state that equals an earlier one in Python, although code can tell the two apart."""

    state: State
    number: int

    def __repr__(self) -> str:
        return f"{spelled(self.state)} #{self.number}"


class States:
    """The states of a problem, as OPT and the searches compare them.

    False equals 0, a set equals the same set in another order, and a dataclass may leave a field out of
    ``==``. But ``moves`` can treat each such pair differently. So two states are one only if they have the
    same key, as for the states of players, and a state that only equals a known one becomes a ``Twin``.
    """

    def __init__(self, backend: Any) -> None:

        self._problem = backend.problem
        self._is_plain: bool = backend.has_plain_states
        self._keys = StateKeys(Reach(None))
        self._by_key: dict[Hashable, State] = {}
        self._equals: Counter[State] = Counter()
        self.find(backend.initial)  # It comes first, so it is never a twin.

    def key(self, state: State) -> Hashable:
        """A value that two states share only if no code can tell them apart."""
        if self._is_plain:
            return state  # type: ignore[no-any-return]
        try:
            return self._keys.whole_key(state)
        except (NotPlain, RecursionError) as cause:
            raise LimitReached(
                f"the state {shown(state)} of {self._problem} holds {cause}, so it cannot be compared with "
                "others. Build states from numbers, strings, tuples, frozensets and frozen dataclasses"
            ) from None

    def find(self, state: State) -> State:
        """What stands for a state in tables."""
        key = self.key(state)
        if key not in self._by_key:
            self._equals[state] += 1
            number = self._equals[state]
            self._by_key[key] = state if number == 1 else Twin(state, number)
        return self._by_key[key]

    def moves(self, state: State, request: Request) -> dict[Hashable, LegalMove]:
        """``checked_moves``, from and to what stands for states in tables."""
        if self._is_plain:
            return checked_moves(self._problem, state, request)
        options = checked_moves(self._problem, state.state if type(state) is Twin else state, request)
        return {
            key: LegalMove(action, self.find(after), amount)
            for key, (action, after, amount) in options.items()
        }


class MoveTable:
    """The moves of a problem, each computed once. A search makes its own table, so none is ever stale."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.rows: dict[tuple[State, Request], tuple[LegalMove, ...]] = {}
        self.size = 0  # the number of moves in all rows
        self.states: States = backend_of(problem).states

    def moves(self, state: State, request: Request) -> tuple[LegalMove, ...]:
        """The options in the order of their actions."""
        row = self.rows.get((state, request))
        if row is None:
            row = in_order(self.states.moves(state, request))
            self.rows[state, request] = row
            self.size += len(row)
        return row


def in_order(options: dict[Hashable, LegalMove]) -> tuple[LegalMove, ...]:
    """The problem may yield its moves from a set, so they are sorted to be the same under every hash seed."""
    return tuple(sorted(options.values(), key=_rank))


def _rank(option: LegalMove) -> tuple[Any, ...]:
    return not isinstance(option.action, bool), order_key(option.action)

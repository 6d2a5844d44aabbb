"""The moves of a problem with real numbers, and OPT: its value on one input, and facts about it on many."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice, starmap
from typing import Any, NamedTuple

from ..errors import LimitReached
from ..game.problem import OPT_SECONDS, backend_of
from ..introspection.value_keys import NotPlain
from ..online.moves import MAX_MOVES, Flaw, LegalMove, blaming, exact_amount
from ..online.position import MAX_STATES
from ..util.numbers import tidy
from ..util.values import Action, Request, shown
from .algebraic import Inexact, float_words
from .paths import Lead, Path, every_path
from .ranges import atoms_of, has_range, mapped, refuse_changeable
from .symbolic import Symbolic, TermKeys, has_signs, number_of, value_in
from .terms import (
    ALWAYS,
    ANY_SIGN,
    NEGATIVE,
    NEVER,
    OPTS_CHOICE,
    POSITIVE,
    ZERO,
    Fact,
    Model,
    Polynomial,
    Space,
    added,
    all_of,
    any_of,
    negated,
    scaled,
    signs_of,
    unknown,
    variables_in,
)

_FEW_TOTALS = 30  # Up to so many, the whole disjunction is as quick as any guess.
_GUESS_SECONDS = 1


class OpenMove(NamedTuple):
    """A move with a real action: a shape, and the function from the action to the next state and amount."""

    action: Any
    follow: Callable[[Any], Any]

    def taking(self, action: Action) -> LegalMove:
        result = self.follow(action)
        if not isinstance(result, tuple | list) or len(result) != 2:
            raise Flaw(f"has a function that returns {shown(result)}, and not (next_state, amount)")
        refuse_changeable(result[0], "a state")
        return LegalMove(action, result[0], _amount(result[1]))


def each_move(problem: Any, state: Any, request: Request) -> Iterator[LegalMove | OpenMove]:
    """Call ``moves``. An open move must be taken before the next is drawn, as its closure may change."""
    count = 0
    for count, move in enumerate(problem.moves(state, request) or (), 1):
        size = len(move) if isinstance(move, tuple | list) else 0
        if size == 3 and not has_range(move[0]):
            refuse_changeable(move[1], "a state")
            yield LegalMove(move[0], move[1], _amount(move[2]))
        elif size == 2 and has_range(move[0]) and callable(move[1]):
            yield OpenMove(*move)
        else:
            raise Flaw(f"yields {shown(move)}, and not (action, next_state, amount) or (Real(...), function)")
        if count > MAX_MOVES:
            raise Flaw(f"yields more than {MAX_MOVES:,} moves")
    if not count:
        raise Flaw(NO_MOVE)


NO_MOVE = "yields no move, but every request needs a legal answer in every state"


def _amount(amount: Any) -> Any:
    if isinstance(amount, float):
        raise Inexact(f"in an amount of moves(), {float_words(amount)}")
    return exact_amount(amount)


class MovesCall(NamedTuple):
    """Names a call of ``moves`` in an error. It is put into words only if there is one."""

    state: Any
    request: Request

    def __str__(self) -> str:
        return f"moves() for the state {shown(self.state)} and the request {shown(self.request)}"


def listed_moves(problem: Any, state: Any, request: Request) -> list[LegalMove | OpenMove]:
    with blaming(problem, MovesCall(state, request)):
        moves = list(each_move(problem, state, request))
        # A game takes the first move that fits, and a witness need not meet the inputs that have a second.
        named = [repr(move.action) for move in moves if isinstance(move.action, int | str | None)]
        if len(set(named)) < len(named):
            raise Flaw(f"yields the action {max(named, key=named.count)} twice")
        return moves


def _key_of(keys: TermKeys, state: Any) -> Hashable:
    try:
        return keys.whole_key(state)
    except (NotPlain, RecursionError) as cause:
        raise LimitReached(f"a state holds {cause}; build it from numbers, strings and tuples") from None


def _too_large(problem: Any) -> LimitReached:
    return LimitReached(
        f"OPT of {problem} needs more than {MAX_STATES:,} states or {OPT_SECONDS:g} s. Use a shorter input. "
        "Play and tournaments can use a quicker opt(self, requests) of the problem"
    )


# One input


class BestPlay(NamedTuple):
    """OPT, with the place of each of its moves among those of ``moves``. Real actions have none."""

    total: Any
    places: tuple[int, ...] | None
    actions: tuple[Action, ...]


def best_play(problem: Any, requests: Sequence[Request], max_moves: int | None = None) -> BestPlay:
    """OPT on an input of known numbers."""
    backend = backend_of(problem)
    sign = 1 if backend.minimizes else -1
    deadline = time.monotonic() + OPT_SECONDS
    keys = TermKeys()
    tried = 0

    layer: dict[Hashable, tuple[Any, Any, Any]] = {None: (0, backend.initial, None)}
    for request in requests:
        after: dict[Hashable, tuple[Any, Any, Any]] = {}
        for cost, state, trail in layer.values():
            for place, move in enumerate(listed_moves(problem, state, request)):
                if isinstance(move, OpenMove):
                    return _best_with_real_actions(problem, requests, max_moves)
                total = cost + move.amount if sign > 0 else cost - move.amount
                key = _key_of(keys, move.state)
                if key not in after or total < after[key][0]:
                    after[key] = total, move.state, (trail, place, move.action)
                tried += 1
            if len(after) > MAX_STATES or tried > (max_moves or tried) or time.monotonic() > deadline:
                raise _too_large(problem)
        layer = after

    cost, _, trail = min(layer.values(), key=lambda entry: entry[0])
    taken = []
    while trail is not None:
        trail, *move_taken = trail
        taken.append(move_taken)
    return BestPlay(tidy(sign * cost), tuple(at for at, _ in taken[::-1]), tuple(a for _, a in taken[::-1]))


def _best_with_real_actions(problem: Any, requests: Sequence[Request], max_moves: int | None) -> BestPlay:
    space = Space(OPT_SECONDS)
    optimum = OptFacts(space, problem, requests, [], {}, max_moves=max_moves)
    model = space.solve(optimum.definition(), [optimum.name])
    if model is None:
        raise optimum.only_an_infimum()

    best = model[optimum.name]
    for end in optimum.ends:
        for guard, moves in end.plays:
            facts = [guard, has_signs(end.total - best, ZERO)]
            choices = space.solve(facts, optimum.choices)
            if choices is not None:
                actions = optimum.actions_of(moves, choices)
                return BestPlay(tidy(best), None, actions)
    raise AssertionError("OPT is the total of some moves")


# Many inputs


class _Arrow(NamedTuple):
    """A move that is legal where its guard is true. The model is one of the guard."""

    guard: Fact
    option: LegalMove
    model: Model


class _Total(NamedTuple):
    """A total with the ways to get it: each has a guard, and the total before it with the last action."""

    total: Any
    plays: list[tuple[Fact, Any]]


class _Node(NamedTuple):
    state: Any
    model: Model
    totals: dict[Hashable, _Total]


class OptFacts:
    """OPT as a variable, for all inputs that the requests stand for where the ``given`` facts are true.

    The solver learns only what is true of OPT on all these inputs. So a question that has no model under
    some of the facts has none in truth, while a model must be confirmed.
    """

    def __init__(
        self,
        space: Space,
        problem: Any,
        requests: Sequence[Request],
        given: Sequence[Fact],
        model: Model,
        max_moves: int | None = None,
    ) -> None:
        self.name = space.variable("OPT", "OPT")
        self.number = number_of(space, unknown(self.name))
        self.choices: dict[str, None] = {}  # the variables for real actions
        self.learned: list[Fact] = []
        self.is_listed = False  # whether the solver is told of all sequences of moves
        self.credit = 3  # how much more often the guesses may fail than suffice
        self._space = space
        self._problem = problem
        self._requests = requests
        self._given = list(given)
        self._model = model
        self._max_moves = max_moves
        self._keys = TermKeys()
        self._sign = 1 if backend_of(problem).minimizes else -1

    # All sequences of moves

    @cached_property
    def ends(self) -> list[_Total]:
        """Every total that some moves give. It raises if the problem's code fails in any reachable state."""
        start = _Total(0, [(ALWAYS, None)])
        layer = {None: _Node(backend_of(self._problem).initial, self._model, {0: start})}
        tried = 0
        for step, request in enumerate(self._requests, 1):
            after: dict[Any, _Node] = {}
            for node in layer.values():
                guards = [(self._guard(before), before) for before in node.totals.values()]
                reached = self._space.named(any_of(guard for guard, _ in guards))
                for arrow in self._arrows(node, reached, request, step):
                    key = _key_of(self._keys, arrow.option.state)
                    if key not in after:
                        after[key] = _Node(arrow.option.state, arrow.model, {})
                    for guard, before in guards:
                        play = all_of([guard, arrow.guard]), (before, arrow.option.action)
                        self._add(after[key].totals, before.total + arrow.option.amount, [play])
                        tried += 1
                if len(after) > MAX_STATES or tried > (self._max_moves or MAX_MOVES):
                    raise _too_large(self._problem)
            layer = after

        totals: dict[Hashable, _Total] = {}
        for node in layer.values():
            for end in node.totals.values():
                self._add(totals, end.total, end.plays)
        return list(totals.values())

    def _add(self, totals: dict[Hashable, _Total], total: Any, plays: list[tuple[Fact, Any]]) -> None:
        key = total.quotient if type(total) is Symbolic else total
        totals.setdefault(key, _Total(total, [])).plays.extend(plays)

    def _guard(self, total: _Total) -> Fact:
        return self._space.named(any_of(guard for guard, _ in total.plays))

    def _paths(self, function: Callable[[Path], Any], given: Sequence[Fact], model: Model) -> list[Path]:
        paths = []
        for path in every_path(self._space, function, given, model, "moves"):
            if path.error is not None:
                raise path.error
            paths.append(path)
        return paths

    def _arrows(self, node: _Node, reached: Fact, request: Request, step: int) -> Iterator[_Arrow]:
        problem = self._problem
        paths = self._paths(
            lambda _: listed_moves(problem, node.state, request), [*self._given, reached], node.model
        )
        found: dict[Hashable, tuple[LegalMove, list[Path]]] = {}
        for path in paths:
            for place, move in enumerate(path.result):
                if isinstance(move, OpenMove):
                    yield from self._open_arrows(path, place, node.state, request, step)
                elif len(paths) == 1:
                    yield _Arrow(ALWAYS, move, path.model)
                else:
                    found.setdefault(_key_of(self._keys, tuple(move)), (move, []))[1].append(path)
            if all(isinstance(move, OpenMove) for move in path.result):
                self._refuse_dead_end(path, node.state, request)

        for move, legal in found.values():
            yield _Arrow(_guard_of(paths, set(map(id, legal))), move, legal[0].model)

    def _refuse_dead_end(self, outer: Path, state: Any, request: Request) -> None:
        def look(_: Path) -> None:
            with blaming(self._problem, MovesCall(state, request)):
                ranges = [[x for x in atoms_of(move.action) if has_range(x)] for move in outer.result]
                if all(any(span.is_empty() for span in spans) for spans in ranges):
                    raise Flaw(NO_MOVE)

        self._paths(look, outer.facts, outer.model)

    def _open_arrows(
        self, outer: Path, place: int, state: Any, request: Request, step: int
    ) -> Iterator[_Arrow]:
        def take(path: Path) -> LegalMove:
            moves = each_move(self._problem, state, request)
            move: Any = next(islice(moves, place, None))
            action = path.filled(move.action, f"opt{step}", OPTS_CHOICE)
            with blaming(self._problem, MovesCall(state, request)):
                option: LegalMove = move.taking(action)
            return option

        for path in self._paths(take, outer.facts, outer.model):
            self.choices.update(
                dict.fromkeys(name for name in variables_in(path.model) if "_opt" in name[:5])
            )
            yield _Arrow(all_of(step.fact for step in [*outer.steps, *path.steps]), path.result, path.model)

    def actions_of(self, moves: Any, model: Model) -> tuple[Action, ...]:
        """The actions of a play whose guard is true in the model."""
        fixed = [
            has_signs(number_of(self._space, unknown(name)) - model[name], ZERO) for name in self.choices
        ]
        actions = []
        while moves is not None:
            before, action = moves
            actions.append(mapped(partial(value_in, model), action))
            moves = next(m for guard, m in before.plays if self._space.solve([*fixed, guard], ()) is not None)
        return tuple(reversed(actions))

    def _gives(self, end: _Total, signs: int) -> Fact:
        """That some moves give this total, and that its excess over OPT has one of the signs."""
        fact = all_of([self._guard(end), has_signs(self._sign * (end.total - self.number), signs)])
        return self._space.exists(self.choices, fact, eliminate=True)

    @cached_property
    def _cases(self) -> list[Fact]:
        return [self._gives(end, NEGATIVE | ZERO) for end in self.ends]

    @cached_property
    def _better_cases(self) -> list[Fact]:
        return [self._gives(end, NEGATIVE) for end in self.ends]

    @cached_property
    def reached(self) -> Fact:
        """OPT is no better than the total of some moves."""
        return self._space.named(any_of(self._cases))

    def definition(self) -> list[Fact]:
        """Facts that leave one value for OPT, or none where no moves are the best."""
        return [self.reached, negated(any_of(self._better_cases))]

    def only_an_infimum(self) -> LimitReached:
        word = "infimum" if self._sign > 0 else "supremum"
        return LimitReached(
            f"on some input OPT of {self._problem} is only an {word}, which no moves attain. "
            "Let the ranges of its actions include their ends, with at_least and at_most"
        )

    @cached_property
    def exact(self) -> list[Fact] | None:
        """The definition, if there are real actions. Otherwise facts are learned only as they are needed."""
        if not (self.ends and self.choices):
            return None

        def has_best(possible: Fact, reached: Fact, beaten: Fact) -> bool:
            is_defined = self._space.exists([self.name], all_of([reached, negated(beaten)]))
            return self._space.solve([*self._given, possible, negated(is_defined)], ()) is None

        # Where the definition has no model, every claim would hold for want of one. It has one if each total
        # has a best value, which is far quicker to see.
        totals = zip(map(self._guard, self.ends), self._cases, self._better_cases, strict=True)
        if all(starmap(has_best, totals)) or has_best(ALWAYS, self.reached, any_of(self._better_cases)):
            return self.definition()
        raise self.only_an_infimum()

    # Facts that are cheaper than the disjunction over all sequences

    @cached_property
    def guesses(self) -> list[Fact]:
        """Those of the usual lower bounds that can be proved: each request, and a share of their sum."""
        sizes = [x.quotient[0] for x in self._requests if type(x) is Symbolic and not x.quotient[1]]
        if self._sign < 0 or not sizes or len(self.ends) <= _FEW_TOTALS:
            return []

        whole: Polynomial = frozenset()
        for size in sizes:
            whole = added(whole, size)
        shares = (scaled(whole, Fraction(1, parts)) for parts in range(1, len(sizes)))
        bounds = [*filter(self._is_lower_bound, sizes), *islice(filter(self._is_lower_bound, shares), 1)]
        return [has_signs(self.number - number_of(self._space, bound), ZERO | POSITIVE) for bound in bounds]

    def _is_lower_bound(self, bound: Polynomial) -> bool:
        for end, floors in zip(self.ends, self._floors, strict=True):
            if any(not signs_of(added(floor, bound, -1)) & NEGATIVE for floor in floors):
                continue
            below = has_signs(end.total - number_of(self._space, bound), NEGATIVE)
            is_proved = False
            with self._space.hurried(_GUESS_SECONDS):
                is_proved = self._space.solve([*self._given, self._guard(end), below], (), "moves") is None
            if not is_proved:
                return False
        return True

    @cached_property
    def _floors(self) -> list[list[Polynomial]]:
        """A maximum is at least each of its parts, and at least their mean."""
        floors: list[list[Polynomial]] = []
        for end in self.ends:
            is_polynomial = type(end.total) is Symbolic and not end.total.quotient[1]
            parts = list(self._space.parts_of_maximum(end.total.quotient[0])) if is_polynomial else []
            mean: Polynomial = frozenset()
            for part in parts:
                mean = added(mean, part)
            floors.append([*parts, scaled(mean, Fraction(1, len(parts)))] if parts else [])
        return floors

    def correct(self, stated: Any, best: BestPlay, model: Model) -> None:
        """Learn a fact that rules out the OPT which a model has stated."""
        if best.places is not None and self._sign * (stated - best.total) > 0:
            self._learn(best.places, model)
        elif self.is_listed:
            raise impure(self._problem)
        else:
            self.is_listed = True

    def _learn(self, places: Sequence[int], model: Model) -> None:
        """Wherever the moves that are best in this model go the same way, OPT is at least as good."""

        def play(_: Path) -> Any:
            state = backend_of(self._problem).initial
            total = 0
            for place, request in zip(places, self._requests, strict=True):
                move: Any = next(islice(each_move(self._problem, state, request), place, None))
                state = move.state
                total += move.amount
            return total

        path = Path(self._space, Lead((), model)).run(play)
        if path.error is not None:
            raise path.error
        bound = has_signs(self._sign * (path.result - self.number), ANY_SIGN ^ NEGATIVE)
        fact = any_of([negated(all_of(path.facts)), bound])
        if fact in self.learned:
            raise impure(self._problem)
        self.learned.append(fact)


def impure(problem: Any) -> LimitReached:
    return LimitReached(f"moves() of {problem} acts differently on symbolic numbers than on their values")


def _guard_of(paths: Sequence[Path], chosen: set[int], depth: int = 0) -> Fact:
    """Where one of the chosen paths is taken. Comparisons that make no difference to that are left out."""
    if all(id(path) in chosen for path in paths):
        return ALWAYS
    if not any(id(path) in chosen for path in paths):
        return NEVER

    sides: dict[Fact, list[Path]] = {}
    for path in paths:
        sides.setdefault(path.steps[depth].fact, []).append(path)
    guards = {fact: _guard_of(side, chosen, depth + 1) for fact, side in sides.items()}
    if len(set(guards.values())) == 1:
        return next(iter(guards.values()))
    return any_of(all_of(pair) for pair in guards.items())

"""The engine: it asks for requests and decisions, checks both, and alone keeps the score."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias, TypeVar

import attrs

from ..display import Displayed
from ..errors import AdvgameError, IllegalMove, NotApplicable, blame, misfit
from ..util.numbers import Number, tidy, whole
from ..util.values import Request
from . import events
from .coins import MAX_OUTCOMES, Coins, every_outcome
from .instance import fixed_requests
from .loading import AdversaryLike, AlgorithmLike, as_adversary, as_algorithm, load_measure
from .measures import Measure, MeasureLike, eta, measure_name
from .players import Adversary, Algorithm, name_of, refuse_open_parameters, seated
from .problem import AnyProblem, Foul, ProblemBackend, backend_of, in_one_moment, refuse_better_than_opt
from .record import Game, Scored
from .table import GameTable, Lookout, opening, requests_of

Observer: TypeAlias = Callable[[events.Event], object]

T = TypeVar("T")


def play(
    algorithm: AlgorithmLike,
    adversary: AdversaryLike,
    *,
    seed: int = 0,
    observers: Iterable[Observer] = (),
    error: MeasureLike = None,
) -> Game:
    """Play one game between fresh copies of the two players.

    Args:
        algorithm: An ``Algorithm``, its class, or a name such as ``"greedy"`` or ``"file.py:Class"``.
        adversary: An ``Adversary``, its class, or a name such as ``"phases:c=3"``.
        seed: The seed of both players' coins. The same seed gives the same game.
        observers: Functions that are called with each event of ``advgame.events``.
        error: The error measure that ``eta`` stands for, as a name or a function. By default it is η.

    >>> game = play("trust", "trust-breaker:p=2")
    >>> game.alg, game.opt, game.eta
    (0, 4, 2)
    """
    seed = whole(seed, "seed")
    watching = _checked_observers(observers)
    match = Match(as_algorithm(algorithm), as_adversary(adversary), load_measure(error), watching)
    algorithm_coins, adversary_coins = seeded_coins(seed)
    return match.run(algorithm_coins, adversary_coins, seed)


def _checked_observers(observers: Iterable[Observer]) -> Sequence[Observer]:
    if observers == ():
        return ()

    listed = list(observers) if isinstance(observers, Iterable) else [observers]
    if not all(map(callable, listed)):
        raise AdvgameError("each observer must be a function that takes an event")
    return listed


def seeded_coins(seed: int) -> tuple[Coins, Coins]:
    """The streams of the algorithm and of the adversary."""
    return Coins(f"{seed}/algorithm"), Coins(f"{seed}/adversary")


class Match:
    """Two templates, ready to play any number of games, one at a time.

    ``run`` plays a whole game. To pause between requests, call ``begin``, then ``step`` until it returns
    False, and then ``finish``. After a player's fault in a step, ``so_far()`` is the game up to the last
    legal move; otherwise ``so_far`` is None.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        adversary: Adversary,
        measure: Measure = eta,
        observers: Sequence[Observer] = (),
    ) -> None:
        refuse_open_parameters(algorithm)
        refuse_open_parameters(adversary)
        self.algorithm = algorithm
        self.adversary = adversary
        self.measure = measure
        self.observers = observers
        self.names = (name_of(algorithm), name_of(adversary))
        self.so_far: Callable[[], Game] | None = None
        self._table: GameTable | None = None
        self._steps = 0  # how many requests have had a legal answer

    @in_one_moment
    def run(self, algorithm_coins: Coins, adversary_coins: Coins, seed: int | None = None) -> Game:
        """Play a whole game."""
        self.begin(algorithm_coins, adversary_coins, seed)
        self._advance(None)
        return self.finish()

    def begin(self, algorithm_coins: Coins, adversary_coins: Coins, seed: int | None = None) -> None:
        """Seat and start fresh copies of both players. A game in progress is given up."""
        self.so_far = None
        self._table = None
        self._steps = 0
        try:
            self._table = self._seat_players(algorithm_coins, Lookout(adversary_coins), seed)
        except IllegalMove as move:
            self._report_illegal(move)
            raise

    @property
    def seat(self) -> Any:
        """The algorithm's seat in the game in progress, with the problem, the prediction and the position."""
        return self._in_progress().seat

    def step(self) -> bool:
        """Play one request and its answer. Return False if the adversary has no more."""
        before = self._steps
        self._advance(1)
        return self._steps > before

    def finish(self) -> Game:
        """End the game where it stands, and score it."""
        table = self._in_progress()
        self._table = None

        game = self._record(table, self._steps)
        if self.observers:
            self._emit(events.Ended(game))
        return game

    def plan_finder(self, table: GameTable) -> Callable[[], Any]:
        """What gives the plan that the adversary is shown."""
        return table.plan_finder(table.algorithm)

    def scores(self, table: GameTable, requests: tuple[Request, ...]) -> tuple[Any, Any]:
        """OPT and the error."""
        backend: ProblemBackend = backend_of(table.seat.problem)
        return backend.score(table.prediction, requests, self.measure)

    def _in_progress(self) -> GameTable:
        if self._table is None:
            raise RuntimeError("no game is in progress; call begin() first")
        return self._table

    def _seat_players(self, coins: Coins, lookout: Lookout, seed: int | None) -> GameTable:
        # A fixed sequence was checked when it was made, and needs neither a copy nor a seat.
        adversary = self.adversary
        fixed = fixed_requests(adversary)
        if fixed is None:
            adversary = seated(adversary, lookout)
            self._guard("adversary", "start()", adversary.start)
        _, name = self.names
        problem, prediction = self._guard("adversary", "start()", opening, adversary, name)

        table: GameTable = backend_of(problem).table(prediction, coins)
        table.lookout = lookout
        table.seed = seed
        lookout.opponent = table.seat

        table.algorithm = seated(self.algorithm, table.seat)
        self._guard("algorithm", "start()", table.algorithm.start)
        if self.observers:
            self._emit(events.Started(problem, prediction))

        arrivals: Iterable[Request]
        if fixed is None:
            lookout.find_plan = self._guard("algorithm", "plan", self.plan_finder, table)
            table.sent = []
            arrivals = self._attack(adversary, problem, table.sent)
        else:
            table.sent = fixed
            arrivals = fixed
        table.requests = enumerate(table.receive(arrivals), 1)
        return table

    def _attack(self, adversary: Adversary, problem: AnyProblem, sent: list[Request]) -> Iterator[Request]:
        """The adversary's requests, checked one by one and noted in ``sent``."""
        _, name = self.names
        try:
            for request in backend_of(problem).checked_requests(requests_of(adversary, name), name):
                sent.append(request)
                yield request
        except (Exception, SystemExit) as error:
            raise self._blamed("adversary", f"attack() at step {len(sent) + 1}", error) from _cause(error)

    def _advance(self, limit: int | None) -> None:
        """Play up to ``limit`` requests, or all. A fault ends the game."""
        table = self._in_progress()
        try:
            self._play(table, table.requests if limit is None else islice(table.requests, limit))
        except AdvgameError as error:
            self._table = None
            steps = self._steps
            self.so_far = lambda: self._record(table, steps)
            if isinstance(error, IllegalMove):
                self._report_illegal(error)
            raise

    def _play(self, table: GameTable, requests: Iterable[tuple[int, Request]]) -> None:
        """The main loop."""
        algorithm = table.algorithm
        position = table.seat.position
        watched = bool(self.observers)
        take = None if watched else table.take

        for step, request in requests:
            if watched:
                self._emit(events.Requested(step, request))

            try:
                answer = algorithm.decide(request)
                # In a conflict problem the two commonest answers take a short cut. A failed take changes
                # nothing, so apply can try again and name the foul.
                if take is not None and (answer is False or (answer is True and take(request))):
                    self._steps = step
                    continue
                effect = position.apply(request, answer)
            except (Exception, SystemExit) as error:
                where = f"decide({request!r}) at step {step}"
                raise self._blamed("algorithm", where, error, step) from _cause(error)

            self._steps = step
            table.note(step, effect)
            if watched:
                for event in table.events_of(step, request, effect):
                    self._emit(event)

    def _record(self, table: GameTable, steps: int) -> Game:
        """The game after so many steps, which must be all that have changed the position."""
        requests = tuple(table.sent)[:steps]
        opt, error = self.scores(table, requests)
        refuse_better_than_opt(table.seat.problem, table.seat.position.value, opt)
        return table.record(self.names, requests, opt, error, measure_name(self.measure))

    def _report_illegal(self, move: IllegalMove) -> None:
        self._emit(events.Illegal(move.step, move.role, move.player, move.reason))

    def _emit(self, event: events.Event) -> None:
        for observer in self.observers:
            observer(event)

    def _guard(self, role: str, where: str, call: Callable[..., T], *arguments: object) -> T:
        """Call a player's code, and blame the player for what it raises."""
        try:
            return call(*arguments)
        except (Exception, SystemExit) as error:
            raise self._blamed(role, where, error) from _cause(error)

    def _blamed(self, role: str, where: str, error: BaseException, step: int = 0) -> BaseException:
        """The error to raise for an exception in a player's code."""
        algorithm, adversary = self.names
        name = algorithm if role == "algorithm" else adversary
        if isinstance(error, Foul):
            return IllegalMove(role, name, step, str(error))
        if isinstance(error, NotApplicable):
            return misfit(name, error)
        if isinstance(error, AdvgameError) and type(error) is not AdvgameError:
            return error  # its class already says what happened
        return blame(f"the {role} {name}, in {where},", error, role)


def _cause(error: BaseException) -> BaseException | None:
    """What a traceback should show as the cause: the user's exception, and none of ours."""
    return error.__cause__ if isinstance(error, AdvgameError | Foul) else error


@attrs.frozen
class Expectation(Scored, Displayed):
    """The exact expected scores of a game, as ``expect`` returns them.

    ``distribution`` maps each ``(alg, opt, eta)`` to its probability. ``ratio`` is E[ALG] / E[OPT], which
    is not the mean of the ratios.

    >>> expect("crs", "dyadic:m=2").distribution
    {(1, 2, 0): 1}
    """

    alg: Number
    opt: Number
    eta: Number
    distribution: Mapping[tuple[int, int, Number], Number] = attrs.field(hash=False)


@in_one_moment
def expect(
    algorithm: AlgorithmLike,
    adversary: AdversaryLike,
    *,
    error: MeasureLike = None,
    limit: int = MAX_OUTCOMES,
) -> Expectation:
    """Play once for every way in which both players' coins can fall, and average the scores exactly.

    Args:
        algorithm: An ``Algorithm``, its class or its name.
        adversary: An ``Adversary``, its class or its name.
        error: The error measure that ``eta`` stands for, as a name or a function. By default it is η.
        limit: The largest number of games. If the coins have more outcomes, it raises ``LimitReached``.

    >>> expect("crs", "dyadic:m=4").alg
    Fraction(4, 3)
    """
    match = Match(as_algorithm(algorithm), as_adversary(adversary), load_measure(error))
    return average(all_games(match, whole(limit, "limit", 1)))


def all_games(match: Match, limit: int = MAX_OUTCOMES) -> Iterator[tuple[Number, Game]]:
    """Each game that the coins allow, with its probability."""
    return every_outcome(lambda coins: match.run(coins, coins), limit)


def average(games: Iterable[tuple[Number, Game]]) -> Expectation:
    """The expectation over games that come with their probabilities."""
    distribution: dict[tuple[int, int, Number], Number] = {}
    for probability, game in games:
        scores = (game.alg, game.opt, game.eta)
        distribution[scores] = tidy(distribution.get(scores, 0) + probability)

    outcomes = distribution.items()
    return Expectation(
        alg=tidy(sum(probability * alg for (alg, _, _), probability in outcomes)),
        opt=tidy(sum(probability * opt for (_, opt, _), probability in outcomes)),
        eta=tidy(sum(probability * eta for (_, _, eta), probability in outcomes)),
        distribution=dict(sorted(outcomes)),
    )

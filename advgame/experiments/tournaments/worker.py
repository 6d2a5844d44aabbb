"""Plays the games of a tournament inside a worker, and writes each down as a row of the store."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...conflict.problems.problem import Problem
from ...errors import AdvgameError
from ...game.coins import Coins, NotEnumerable, Script, ScriptedCoins, coins_used, every_outcome
from ...game.engine import Match, seeded_coins
from ...game.measures import eta
from ...game.players import Adversary, Algorithm
from ...game.problem import Input, backend_of
from ...game.record import Game
from ...util.numbers import Number, divided, tidy
from ...util.values import compact_json
from ...workers.child import heartbeat
from ...workers.payload import Payload
from ..isolation import Isolation, KeepsState, game_seed, has_drawn, reseed, seeded
from ..limits import fault_of
from ..packing import load
from .store import COSTS, StoredRecord, numbers, numbers_text

SLICE_SECONDS = 0.25
_INLINE = 400  # characters; longer texts are stored once, under their digest


class Batch(NamedTuple):
    """Games of one algorithm, each the position of an adversary in ``identities``, and a repetition."""

    games: Sequence[tuple[int, int]]
    identities: Sequence[str]
    seed: int
    outcomes: int
    users: Collection[str]  # the keys of the payloads that have a user's code
    forks: bool


class Played(NamedTuple):
    """The first games of a batch."""

    records: list[tuple[Any, ...]]
    texts: dict[str, str]


def play_batch(batch: Batch, measure: Payload, algorithm: Payload, *adversaries: Payload) -> Played | None:
    """Play games until the time slice is over, so that results reach the store as they come.

    It returns None if the games must be played with ``forks``, in another process.
    """
    isolation = Isolation(forks=batch.forks)

    def watched(payload: Payload, thing: Any) -> Any:
        if payload.key in batch.users:
            isolation.watch(thing)
        return thing

    runners: dict[int, PairRunner] = {}
    played = Played([], {})
    try:
        template = watched(algorithm, load(algorithm, Algorithm))
        error = watched(measure, measure.open())
        deadline = time.monotonic() + SLICE_SECONDS
        for position, repetition in batch.games:
            if position not in runners:
                heartbeat()
                adversary = watched(adversaries[position], load(adversaries[position], Adversary))
                runners[position] = PairRunner(
                    Match(template, adversary, error), batch, played.texts, isolation
                )
            seed = game_seed(batch.seed, batch.identities[position], repetition)
            played.records.append(tuple(runners[position].play(seed)))
            if time.monotonic() > deadline:
                break
        isolation.check()
    except KeepsState:
        return None
    return played


class _Expected(NamedTuple):
    """The scores over all of the algorithm's coins and whether they depend on the seed, or why it failed."""

    scores: str = ""
    sampled: bool = True
    reason: str = ""


class _Fall(NamedTuple):
    """The game for one fall of the algorithm's coins, the script after it, and what else was drawn in it."""

    scores: tuple[Number, Number, Number]
    script: Script
    by_adversary: bool
    past_the_coins: bool


class _Transcript(NamedTuple):
    """A game's moves as text. All is empty if the requests are objects that JSON cannot hold."""

    problem: str = ""
    input: str = ""
    decisions: str = ""


class PairRunner:
    """Plays one pair any number of times. Long texts go into ``texts``, by their digests."""

    def __init__(self, match: Match, batch: Batch, texts: dict[str, str], isolation: Isolation) -> None:
        self.match = match
        self.outcomes = batch.outcomes
        self.trusted = not batch.users
        self.texts = texts
        self.isolation = isolation

        # A theorem is about one class and about η, so a subclass or another measure has none.
        self._proven_ratio = None
        if match.measure is eta:
            self._proven_ratio = vars(type(match.algorithm)).get("proven_ratio")

        # What the next game is likely to have in common with the last.
        self._problem: Problem | None = None
        self._problem_text = ""
        self._fixed_expectation: _Expected | None = None
        self._bounds: dict[object, str] = {}

    def play(self, seed: int) -> StoredRecord:
        if self.trusted:
            return self._play(seed, self._expectation)
        if not self.isolation.forks:
            return seeded(seed, lambda: self._play(seed, self._expectation))

        # The games of an expectation need forks of their own, and none can be made after a game.
        record = self._play_in_a_fork(seed, _Expected())
        if record.randomized and self.outcomes:
            record = self._play_in_a_fork(seed, self._expectation(seed))
        return record

    def _play_in_a_fork(self, seed: int, expected: _Expected) -> StoredRecord:
        def play() -> tuple[StoredRecord, dict[str, str]]:
            reseed(seed)
            return self._play(seed, lambda _: expected), self.texts

        record, texts = self.isolation.apart(play)
        self.texts.update(texts)
        return record

    def _run(self, algorithm_coins: Coins, adversary_coins: Coins, seed: int) -> Game:
        heartbeat()
        try:
            return self.match.run(algorithm_coins, adversary_coins, seed)
        finally:
            self.isolation.after_game()

    def _play(self, seed: int, expectation: Callable[[int], _Expected]) -> StoredRecord:
        algorithm_coins, adversary_coins = seeded_coins(seed)
        try:
            game = self._run(algorithm_coins, adversary_coins, seed)
        except AdvgameError as error:
            return self._faulted(error)

        randomized = coins_used(algorithm_coins)
        expected, sampled, reason = "", randomized or coins_used(adversary_coins), ""
        if randomized and self.outcomes:
            expected, sampled, reason = expectation(seed)

        scores = numbers_text((game.alg, game.opt, game.eta))
        if backend_of(game.problem).minimizes:
            scores += COSTS

        transcript = self._transcript(game)
        return StoredRecord(
            status="ok",
            reason=reason,
            scores=scores,
            expected=expected,
            bound=self._bound(game, transcript, expected),
            adaptivity=game.adaptivity,
            randomized=randomized,
            sampled=sampled,
            problem=transcript.problem,
            input=transcript.input,
            decisions=transcript.decisions,
        )

    def _expectation(self, seed: int) -> _Expected:
        if self._fixed_expectation:
            return self._fixed_expectation
        try:
            falls = list(self._falls(seed))
        except NotEnumerable:
            return _Expected()
        except AdvgameError as error:
            return _Expected(reason=f"with other coins: {fault_of(error).reason}")

        means = (tidy(sum(chance * fall.scores[which] for chance, fall in falls)) for which in range(3))
        expected = _Expected(numbers_text(means), any(fall.by_adversary for _, fall in falls))

        # If nothing else was drawn, every repetition has this expectation.
        if not expected.sampled and not any(fall.past_the_coins for _, fall in falls):
            self._fixed_expectation = expected
        return expected

    def _falls(self, seed: int) -> Iterator[tuple[Number, _Fall]]:
        def play(coins: ScriptedCoins) -> _Fall:
            if not self.trusted:
                reseed(seed)
            _, adversary_coins = seeded_coins(seed)
            game = self._run(coins, adversary_coins, seed)
            by_adversary = coins_used(adversary_coins)
            past_the_coins = not self.trusted and not by_adversary and has_drawn(seed)
            return _Fall((game.alg, game.opt, game.eta), coins.script, by_adversary, past_the_coins)

        def run(coins: Coins) -> _Fall:
            assert isinstance(coins, ScriptedCoins)
            fall = self.isolation.apart(lambda: play(coins))
            vars(coins.script).update(vars(fall.script))  # A fork has advanced only its own copy.
            return fall

        for chance, fall in every_outcome(run, self.outcomes):
            if chance * self.outcomes**2 < 1:
                raise NotEnumerable("one outcome is so unlikely that there are surely too many")
            yield chance, fall

    def _bound(self, game: Game, transcript: _Transcript, expected: str) -> str:
        """The ratio that the algorithm's theorem promises at this game's γ."""
        if self._proven_ratio is None or not game.opt:
            return ""

        problem = game.problem
        setting = (transcript.problem or problem) if backend_of(problem).is_builtin else str(problem)
        key = type(problem), setting, game.opt, game.eta, expected
        if key not in self._bounds:
            opt: Number = game.opt
            error: Number = game.eta
            if expected:
                _, opt, error = numbers(expected)
            try:
                bound = self._proven_ratio(self.match.algorithm, game.problem, divided(error, opt))
                self._bounds[key] = "" if bound is None else str(max(Fraction(bound), 0))
            except Exception:
                self._bounds[key] = ""
        return self._bounds[key]

    def _faulted(self, error: AdvgameError) -> StoredRecord:
        """The record has the moves before the fault, if there were any."""
        fault = fault_of(error)
        record = StoredRecord(fault.status, fault.reason, fault.culprit, details=self._stored(fault.details))
        if fault.status == "n/a" or self.match.so_far is None:
            return record
        try:
            game = self.match.so_far()
        except AdvgameError:
            return record
        return record._replace(adaptivity=game.adaptivity, **self._transcript(game)._asdict())

    def _transcript(self, game: Game) -> _Transcript:
        problem = game.problem
        backend = backend_of(problem)
        try:
            # A user's own problem is stored as a table for one game, so it is never reused.
            if not (backend.is_builtin and (problem is self._problem or problem == self._problem)):
                data = backend.problem_to_data([Input(game.prediction, game.requests)], game)
                self._problem_text = self._stored(compact_json(data))
                self._problem = problem
            given, decisions = backend.compact(game)
        except AdvgameError:
            return _Transcript()
        return _Transcript(self._problem_text, self._stored(given), decisions)

    def _stored(self, text: str) -> str:
        if len(text) <= _INLINE:
            return text
        digest = "#" + hashlib.sha256(text.encode()).hexdigest()[:32]
        self.texts[digest] = text
        return digest

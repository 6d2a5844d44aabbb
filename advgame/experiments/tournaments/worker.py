"""Plays the games of a tournament inside a worker, and writes each down as a row of the store."""

from __future__ import annotations

import hashlib
import json
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import AdvgameError
from ...game.coins import Coins, NotEnumerable, coins_used, every_outcome
from ...game.engine import Match, seeded_coins
from ...game.expectation import average
from ...game.players import Adversary, Algorithm
from ...game.record import Game, OnlineGame, decisions_of, revocations_of
from ...problems.base import backend_of
from ...problems.conflict.measures import Measure, eta
from ...problems.conflict.problem import Problem
from ...problems.conflict.sets import members_of
from ...problems.general.serialization import Input, played_problem_to_data, value_to_data
from ...problems.serialization import label_to_data, problem_to_data
from ...util.numbers import Number
from ...workers.child import heartbeat
from ...workers.payload import Payload
from ..isolation import game_seed, has_drawn, leak_of, reseed, seeded, watch_for_leaks
from ..limits import fault_of
from ..packing import load
from .store import COSTS, Record

SLICE_SECONDS = 0.25
_INLINE = 400  # characters; longer texts are stored once, under their digest

_to_json = json.JSONEncoder(separators=(",", ":"), default=label_to_data, check_circular=False).encode


class Batch(NamedTuple):
    """Games of one algorithm, each the position of an adversary in ``identities``, and a repetition."""

    games: Sequence[tuple[int, int]]
    identities: Sequence[str]
    seed: int
    outcomes: int
    trusted: bool  # whether all the code is built in


class Played(NamedTuple):
    """The first games of a batch. The warnings are about the algorithm, and the adversaries by position."""

    records: list[tuple[Any, ...]]
    texts: dict[str, str]
    algorithm_warning: str
    adversary_warnings: dict[int, str]


def play_batch(batch: Batch, measure: Payload, algorithm: Payload, *adversaries: Payload) -> Played:
    """Play games until the time slice is over, so that results reach the store as they come."""
    template = load(algorithm, Algorithm)
    error: Measure = measure.open()
    runners: dict[int, PairRunner] = {}
    records: list[tuple[Any, ...]] = []
    texts: dict[str, str] = {}

    deadline = time.monotonic() + SLICE_SECONDS
    for position, repetition in batch.games:
        if position not in runners:
            heartbeat()
            match = Match(template, load(adversaries[position], Adversary), error)
            runners[position] = PairRunner(match, batch.outcomes, texts, trusted=batch.trusted)
        seed = game_seed(batch.seed, batch.identities[position], repetition)
        records.append(tuple(runners[position].play(seed)))
        if time.monotonic() > deadline:
            break

    if batch.trusted:
        return Played(records, texts, "", {})
    leaks = {position: leak_of(runner.match.adversary) for position, runner in runners.items()}
    return Played(records, texts, leak_of(template), leaks)


class _Transcript(NamedTuple):
    """A game's moves as text. All is empty if the requests are objects that JSON cannot hold."""

    problem: str = ""
    input: str = ""
    decisions: str = ""


class PairRunner:
    """Plays one pair any number of times. Long texts go into ``texts``, by their digests."""

    def __init__(self, match: Match, outcomes: int, texts: dict[str, str], *, trusted: bool) -> None:
        self.match = match
        self.outcomes = outcomes
        self.texts = texts
        self.trusted = trusted
        if not trusted:
            watch_for_leaks(match.algorithm)
            watch_for_leaks(match.adversary)

        # A theorem is about one class and about η, so a subclass or another measure has none.
        self._proven_ratio = None
        if match.measure is eta:
            self._proven_ratio = vars(type(match.algorithm)).get("proven_ratio")

        # What the next game is likely to have in common with the last.
        self._problem: Problem | None = None
        self._problem_text = ""
        self._fixed_expectation = ""
        self._bounds: dict[object, str] = {}

    def play(self, seed: int) -> Record:
        if self.trusted:
            return self._play(seed)
        return seeded(seed, lambda: self._play(seed))

    def _play(self, seed: int) -> Record:
        heartbeat()
        algorithm_coins, adversary_coins = seeded_coins(seed)
        try:
            game = self.match.run(algorithm_coins, adversary_coins, seed)
        except AdvgameError as error:
            return self._faulted(error)

        randomized = coins_used(algorithm_coins)
        sampled = randomized or coins_used(adversary_coins)
        expected = ""
        reason = ""
        if randomized and self.outcomes:
            try:
                expected, sampled = self._expectation(seed)
            except NotEnumerable:
                pass
            except AdvgameError as error:
                reason = f"with other coins: {fault_of(error).reason}"

        scores = f"{game.alg} {game.opt} {game.eta}"
        if backend_of(game.problem).minimizes:
            scores += COSTS

        transcript = self._transcript(game)
        return Record(
            status="ok",
            reason=reason,
            scores=scores,
            expected=expected,
            bound=self._bound(game, expected),
            adaptivity=game.adaptivity,
            randomized=randomized,
            sampled=sampled,
            problem=transcript.problem,
            input=transcript.input,
            decisions=transcript.decisions,
        )

    def _expectation(self, seed: int) -> tuple[str, bool]:
        """The scores over all of the algorithm's coins, and whether they still depend on the seed."""
        if self._fixed_expectation:
            return self._fixed_expectation, False
        adversary_streams: list[Coins] = []

        def run(algorithm_coins: Coins) -> Game:
            heartbeat()
            if not self.trusted:
                reseed(seed)
            _, adversary_coins = seeded_coins(seed)
            adversary_streams.append(adversary_coins)
            return self.match.run(algorithm_coins, adversary_coins, seed)

        def games() -> Iterator[tuple[Number, Game]]:
            for chance, game in every_outcome(run, self.outcomes):
                if chance * self.outcomes**2 < 1:
                    raise NotEnumerable("one outcome is so unlikely that there are surely too many")
                yield chance, game

        mean = average(games())
        text = f"{mean.alg} {mean.opt} {mean.eta}"
        sampled = any(map(coins_used, adversary_streams))

        # If nothing else was drawn, every repetition has this expectation.
        if not sampled and (self.trusted or not has_drawn(seed)):
            self._fixed_expectation = text
        return text, sampled

    def _bound(self, game: Game, expected: str) -> str:
        """The ratio that the algorithm's theorem promises at this game's γ."""
        if self._proven_ratio is None or not game.opt:
            return ""

        problem = game.problem
        setting = str(problem) if isinstance(game, OnlineGame) else (problem.weight, problem.m)
        key = type(problem), setting, game.opt, game.eta, expected
        if key not in self._bounds:
            opt: Number = game.opt
            error: Number = game.eta
            if expected:
                _, opt, error = map(Fraction, expected.split())
            try:
                bound = self._proven_ratio(self.match.algorithm, game.problem, Fraction(error) / opt)
                self._bounds[key] = "" if bound is None else str(max(Fraction(bound), 0))
            except Exception:
                self._bounds[key] = ""
        return self._bounds[key]

    def _faulted(self, error: AdvgameError) -> Record:
        """The record has the moves before the fault, if there were any."""
        fault = fault_of(error)
        record = Record(fault.status, fault.reason, fault.culprit, details=self._stored(fault.details))
        if fault.status == "n/a" or self.match.so_far is None:
            return record
        try:
            game = self.match.so_far()
        except AdvgameError:
            return record
        return record._replace(adaptivity=game.adaptivity, **self._transcript(game)._asdict())

    def _transcript(self, game: Game) -> _Transcript:
        if isinstance(game, OnlineGame):
            return self._general_transcript(game)

        problem = game.problem
        backend = backend_of(problem)
        try:
            # A user's own problem is stored as a table of the requests of one game, so it is never reused.
            if not (backend.is_builtin and (problem is self._problem or problem == self._problem)):
                data = problem_to_data(problem, [*game.prediction, *game.requests])
                self._problem_text = self._stored(_to_json(data))
                self._problem = problem

            if revocations_of(game) or backend.has_choice_of_routes:
                decisions = _to_json(
                    [(move.accepted, move.route, move.revoked) for move in decisions_of(game)]
                )
            else:
                held = members_of(game.accepted)
                decisions = "".join(["1" if request in held else "0" for request in game.requests])

            given = self._stored(_to_json((list(members_of(game.prediction)), game.requests)))
        except AdvgameError:
            return _Transcript()
        return _Transcript(self._problem_text, given, decisions)

    def _general_transcript(self, game: OnlineGame) -> _Transcript:
        played = Input(game.prediction, game.requests)
        try:
            problem = played_problem_to_data(game.problem, [played], game.actions)
        except AdvgameError:
            return _Transcript()
        given = _to_json(value_to_data(played))
        decisions = _to_json(value_to_data(game.actions))
        return _Transcript(self._stored(_to_json(problem)), self._stored(given), decisions)

    def _stored(self, text: str) -> str:
        if len(text) <= _INLINE:
            return text
        digest = "#" + hashlib.sha256(text.encode()).hexdigest()[:32]
        self.texts[digest] = text
        return digest

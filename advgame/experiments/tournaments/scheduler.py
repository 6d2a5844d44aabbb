"""Hands the unplayed games of a tournament to workers, in batches, and stores what comes back.

Some games are not worth their time limit, because a player keeps running out of time.
A player's *streak* is its latest games, as long as all of them ran out of time by its fault. Once a streak
has ``patience`` games, the player meets none of the streak's opponents again, and gets one game against each
new one. Once the streak has ``patience`` different opponents, the player plays no more. So a player that is
slow against one opponent only loses the games against that one.

"Latest" refers to the order of the rows of games.csv, not to the order in which workers finish. So the
answer depends on the games' results alone, and not on the number of workers.
"""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from ...game.transcript import Scripted
from ...util.limits import Progress
from ...workers.payload import Payload
from ...workers.tasks import Outcome, Task, Workers
from ..entrants import Entrant, entrant_of
from ..limits import Fault, Limits, fault_of_task
from ..packing import Packed
from .store import ANY, NOT_PLAYED, RAN_OUT, Pair, Store, StoredRecord
from .worker import Batch, Played, play_batch


class Side(NamedTuple):
    """A player: "algorithm" or "adversary", and its position in the line-up."""

    role: str
    position: int


def sides_of(pair: Pair) -> tuple[Side, Side]:
    return Side("algorithm", pair.algorithm), Side("adversary", pair.adversary)


def blamed(pair: Pair, culprit: str) -> Side:
    """As in the standings, a fault is the algorithm's unless it is known to be the adversary's."""
    algorithm, adversary = sides_of(pair)
    return adversary if culprit == "adversary" else algorithm


@attrs.define
class Plan:
    """``stops`` has the pairs that are cut short, each with the number of its repetitions to play.

    The rest of such a pair is either given up, with a role in ``quitters``, or waits for more results.
    A plan is final once all the games that it asks for have been played.
    """

    stops: dict[Pair, int] = attrs.field(factory=dict)
    quitters: dict[Pair, str] = attrs.field(factory=dict)


@attrs.define
class Planner:
    """Goes through the games in order. ``overruns`` has the culprits of those that ran out of time."""

    patience: int
    repetitions: int
    overruns: Mapping[Pair, Mapping[int, str]]
    is_played: Callable[[Pair, int], bool]

    _plan: Plan = attrs.field(factory=Plan, init=False)
    _streaks: dict[Side, list[Side]] = attrs.field(factory=dict, init=False)  # the opponent in each game
    _waiting: set[Side] = attrs.field(factory=set, init=False)  # their streaks hang on an unplayed game

    def plan(self, pairs: Iterable[Pair]) -> Plan:
        if self.patience and self.overruns:
            for pair in pairs:
                self._go_through(pair)
        return self._plan

    def _go_through(self, pair: Pair) -> None:
        algorithm, adversary = sides_of(pair)
        opponents = {algorithm: adversary, adversary: algorithm}
        overruns = self.overruns.get(pair, {})
        last_overrun = max(overruns, default=-1)

        for repetition in range(self.repetitions):
            on_a_streak = [side for side in opponents if side in self._streaks]
            if not on_a_streak and repetition > last_overrun:
                return  # nothing speaks against the rest of this pair
            if not self._waiting.isdisjoint(on_a_streak):
                self._plan.stops[pair] = repetition
                return

            for side in on_a_streak:
                if self._has_given_up(side, opponents[side]):
                    self._plan.stops[pair] = repetition
                    self._plan.quitters[pair] = side.role
                    return

            if repetition in overruns:
                side = blamed(pair, overruns[repetition])
                self._streaks.setdefault(side, []).append(opponents[side])
            elif on_a_streak and not self.is_played(pair, repetition):
                self._waiting.update(on_a_streak)
            else:
                for side in on_a_streak:
                    del self._streaks[side]

    def _has_given_up(self, side: Side, opponent: Side) -> bool:
        streak = self._streaks[side]
        if len(set(streak)) >= self.patience:
            return True
        return len(streak) >= self.patience and opponent in streak


MAX_BATCH = 4000
_MAX_ADVERSARIES = 64  # in one batch
_GROWTH = 8  # of a batch, while batches fit into a worker's time slice


@attrs.frozen(kw_only=True)
class LineUp:
    """The entrants, and the number that the store has for each."""

    algorithms: Sequence[Entrant]
    adversaries: Sequence[Entrant]
    algorithm_ids: Sequence[int]
    adversary_ids: Sequence[int]

    def pairs(self) -> Iterator[Pair]:
        for algorithm, adversary in itertools.product(
            range(len(self.algorithms)), range(len(self.adversaries))
        ):
            yield Pair(algorithm, adversary)

    def stored(self, pair: Pair) -> Pair:
        return Pair(self.algorithm_ids[pair.algorithm], self.adversary_ids[pair.adversary])

    def readers(self, pair: Pair) -> Pair:
        """Whose files the pair's games depend on. Built-in adversaries read none, and count as one."""
        stored = self.stored(pair)
        return stored._replace(adversary=ANY) if self.adversaries[pair.adversary].trusted else stored

    def loading_fault(self, pair: Pair) -> Fault | None:
        """The fault of all the pair's games, if one of the two could not be loaded."""
        sides = {"algorithm": self.algorithms[pair.algorithm], "adversary": self.adversaries[pair.adversary]}
        for role, entrant in sides.items():
            if entrant.fault is not None:
                return entrant.fault._replace(culprit=role)
        return None


@attrs.frozen(kw_only=True)
class Settings:
    """What all games have in common. The names are those of ``tournament``."""

    repetitions: int
    seed: int
    outcomes: int
    measure: Packed
    give_up_after: int
    watched: bool = False  # whether it matters which files are read


class Fixture(NamedTuple):
    """One game of an algorithm: the position of the adversary, and the repetition."""

    adversary: int
    repetition: int


class GameQueue:
    """The games that one algorithm has still to play."""

    def __init__(self, algorithm: int, source: Iterator[Fixture]) -> None:
        self.algorithm = algorithm
        self.source = source
        self.returned: deque[Fixture] = deque()  # taken, but not played
        self.suspects: deque[Fixture] = deque()  # from a batch that was lost; they go one by one
        self.batch_size = 1

    def take(self, adversaries: Sequence[Entrant], on_hold: set[int]) -> list[Fixture]:
        """The next batch. Its adversaries can share a process, and none of them is ``on_hold``."""
        while self.suspects:
            game = self.suspects.popleft()
            if game.adversary not in on_hold:
                return [game]

        batch: list[Fixture] = []
        met: set[int] = set()
        while len(batch) < self.batch_size:
            following = self.returned.popleft() if self.returned else next(self.source, None)
            if following is None:
                break
            if following.adversary not in met:
                if following.adversary in on_hold:
                    continue
                tenant = adversaries[following.adversary].tenant
                if batch and (
                    len(met) == _MAX_ADVERSARIES or tenant != adversaries[batch[0].adversary].tenant
                ):
                    self.returned.appendleft(following)
                    break
                met.add(following.adversary)
            batch.append(following)
        return batch

    def put_back(self, batch: Sequence[Fixture], played: int) -> None:
        """Take back what a worker had no time for, and fit the size of the next batch to that."""
        self.returned.extendleft(reversed(batch[played:]))
        if played < len(batch):
            self.batch_size = max(played, 1)
        else:
            self.batch_size = min(MAX_BATCH, max(self.batch_size, _GROWTH * played))


class Scheduler:
    """Plays in rounds. A time-out puts its culprit on hold, and the next round's plan says how it goes on."""

    def __init__(
        self, store: Store, line_up: LineUp, settings: Settings, limits: Limits, progress: Progress | None
    ) -> None:
        self.store = store
        self.line_up = line_up
        self.settings = settings
        self.limits = limits
        self.progress = progress

        self._batches: dict[int, tuple[GameQueue, list[Fixture]]] = {}  # in flight, by their tasks' keys
        self._keys = itertools.count()
        self._on_hold: dict[str, set[int]] = {"algorithm": set(), "adversary": set()}
        self._hangs_alone: dict[int, bool] = {}
        self._forking: set[object] = set()  # the pairs of tenants that keep state outside self

        self.store.forget_unplayed()
        for readers in set(map(line_up.readers, line_up.pairs())):
            self.store.forget_outdated_games(readers)
        pairs = [line_up.stored(pair) for pair in line_up.pairs()]
        self._total = len(pairs) * settings.repetitions
        self._done = sum(store.count(pair, settings.repetitions) for pair in pairs)

    def play(self) -> None:
        with self.limits.pool() as pool:
            while True:
                plan = self._plan()
                done_before = self._done
                if self._done < self._total:
                    self._play_round(pool, plan)
                if self._done == done_before:
                    break

        # A game that was given up may have been played meanwhile, by luck of timing. That must not show.
        for pair, role in plan.quitters.items():
            reason = f"not played: the {role} ran out of time in {self.settings.give_up_after} games in a row"
            record = StoredRecord("timeout", reason, role, overrun=NOT_PLAYED)
            for chunk in _chunks(range(plan.stops[pair], self.settings.repetitions)):
                self.store.add(
                    ((*self.line_up.stored(pair), repetition, *record) for repetition in chunk), {}
                )

    def _plan(self) -> Plan:
        stored = self.store.overruns()
        pairs = [pair for pair in self.line_up.pairs() if self.line_up.loading_fault(pair) is None]
        overruns = {
            pair: stored[self.line_up.stored(pair)] for pair in pairs if self.line_up.stored(pair) in stored
        }

        def is_played(pair: Pair, repetition: int) -> bool:
            return bool(self.store.finished(self.line_up.stored(pair), range(repetition, repetition + 1)))

        return Planner(self.settings.give_up_after, self.settings.repetitions, overruns, is_played).plan(
            pairs
        )

    def _play_round(self, pool: Workers, plan: Plan) -> None:
        for held in self._on_hold.values():
            held.clear()
        positions = range(len(self.line_up.algorithms))
        queues = deque(GameQueue(algorithm, self._unplayed(algorithm, plan)) for algorithm in positions)

        while queues or pool.running:
            while queues and pool.room:
                if not self._submit_from(queues[0], pool):
                    queues.popleft()
            if pool.running:
                outcome = pool.next()
                queue, batch = self._batches.pop(outcome.key)
                self._settle(queue, batch, outcome)
                if (queue.returned or queue.suspects) and queue not in queues:
                    queues.appendleft(queue)

    def _unplayed(self, algorithm: int, plan: Plan) -> Iterator[Fixture]:
        """The games that need a worker. Those of a player that could not be loaded are stored on the way."""
        for adversary in range(len(self.line_up.adversaries)):
            pair = Pair(algorithm, adversary)
            fault = self.line_up.loading_fault(pair)
            for chunk in _chunks(range(plan.stops.get(pair, self.settings.repetitions))):
                finished = self.store.finished(self.line_up.stored(pair), chunk)
                games = [Fixture(adversary, repetition) for repetition in chunk if repetition not in finished]
                if fault is None:
                    yield from games
                else:
                    record = StoredRecord(fault.status, fault.reason, fault.culprit, details=fault.details)
                    self._save(algorithm, games, [record] * len(games), {})

    def _submit_from(self, queue: GameQueue, pool: Workers) -> bool:
        """Whether the queue had a batch to give."""
        if queue.algorithm in self._on_hold["algorithm"]:
            return False
        batch = queue.take(self.line_up.adversaries, self._on_hold["adversary"])
        if not batch:
            return False

        task = self._task(self.line_up.algorithms[queue.algorithm], batch)
        self._batches[task.key] = queue, batch
        pool.submit(task)
        return True

    def _task(self, algorithm: Entrant, games: Sequence[Fixture]) -> Task:
        met = _adversaries_in(games)
        place_of = {adversary: place for place, adversary in enumerate(met)}
        adversaries = [self.line_up.adversaries[adversary] for adversary in met]
        measure = self.settings.measure
        users = [each.payload.key for each in (algorithm, *adversaries) if each.payload and not each.trusted]
        if not measure.built_in:
            users.append(measure.payload.key)
        tenants = algorithm.tenant, adversaries[0].tenant
        batch = Batch(
            games=[(place_of[adversary], repetition) for adversary, repetition in games],
            identities=[adversary.identity for adversary in adversaries],
            seed=self.settings.seed,
            outcomes=self.settings.outcomes,
            users=users,
            forks=tenants in self._forking,
        )
        payloads: list[Payload | None] = [
            algorithm.payload,
            *(adversary.payload for adversary in adversaries),
        ]
        return Task(
            next(self._keys),
            play_batch,
            (batch, measure.payload, *payloads),
            timeout=self.limits.timeout,
            tenant=(tenants, batch.forks),
            watched=self.settings.watched and bool(users),
        )

    def _settle(self, queue: GameQueue, batch: list[Fixture], outcome: Outcome) -> None:
        pairs = [Pair(queue.algorithm, adversary) for adversary in _adversaries_in(batch)]
        for readers in set(map(self.line_up.readers, pairs)):
            self.store.watch(readers, outcome.read)

        if outcome.status == "ok" and outcome.value is None:
            algorithm = self.line_up.algorithms[queue.algorithm]
            self._forking.add((algorithm.tenant, self.line_up.adversaries[batch[0].adversary].tenant))
            queue.put_back(batch, 0)
        elif outcome.status == "ok":
            played: Played = outcome.value
            self._save(queue.algorithm, batch, played.records, played.texts)
            queue.put_back(batch, len(played.records))
        elif len(batch) > 1:
            queue.suspects += batch
        else:
            self._save(queue.algorithm, batch, [self._lost(pairs[0], outcome)], {})
            queue.batch_size = 1

    def _lost(self, pair: Pair, outcome: Outcome) -> StoredRecord:
        """The record of a game whose worker gave no answer."""
        fault = fault_of_task(outcome, "during the game")
        ran_out = outcome.status == "timeout"
        culprit = self._culprit(pair, ran_out=ran_out)
        if ran_out and self.settings.give_up_after:
            side: Side = blamed(pair, culprit)
            self._on_hold[side.role].add(side.position)
        overrun = RAN_OUT if ran_out else ""
        return StoredRecord(fault.status, fault.reason, culprit, details=fault.details, overrun=overrun)

    def _culprit(self, pair: Pair, *, ran_out: bool) -> str:
        algorithm = self.line_up.algorithms[pair.algorithm]
        adversary = self.line_up.adversaries[pair.adversary]
        if adversary.trusted:
            return "" if algorithm.trusted else "algorithm"
        if algorithm.trusted:
            return "adversary"
        if not ran_out:
            return ""

        # Both are users' code. The adversary is to blame if it hangs even against a trivial opponent.
        if pair.adversary not in self._hangs_alone:
            task = self._task(entrant_of(Scripted(), self.limits), [Fixture(pair.adversary, 0)])
            (outcome,) = self.limits.outcomes([task])
            self._hangs_alone[pair.adversary] = outcome.status != "ok"
        return "adversary" if self._hangs_alone[pair.adversary] else ""

    def _save(
        self,
        algorithm: int,
        games: Sequence[Fixture],
        records: Sequence[tuple[Any, ...]],
        texts: Mapping[str, str],
    ) -> None:
        """Store the first of the games, as many as there are records."""
        algorithm_id = self.line_up.algorithm_ids[algorithm]
        adversary_ids = self.line_up.adversary_ids
        rows = (
            (algorithm_id, adversary_ids[adversary], repetition, *record)
            for (adversary, repetition), record in zip(games, records, strict=False)
        )
        self.store.add(rows, texts)

        self._done += len(records)
        if self.progress:
            self.progress(f"{self._done:,} of {self._total:,} games", self._done / self._total)


def _adversaries_in(games: Sequence[Fixture]) -> list[int]:
    return list(dict.fromkeys(game.adversary for game in games))


def _chunks(repetitions: range) -> Iterator[range]:
    for first in range(0, len(repetitions), MAX_BATCH):
        yield repetitions[first : first + MAX_BATCH]

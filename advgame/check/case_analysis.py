"""What a worker does for ``forces``: it walks the game tree, and judges the claim at each leaf."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from ..claims.case_tree import Leaf
from ..claims.claim import Claim
from ..claims.coverage import Games, games_on
from ..claims.trial import judged, values_of
from ..errors import AdvgameError, LimitReached, Untrustworthy, diverged
from ..game.measures import Measure
from ..game.players import Adversary
from ..game.problem import backend_of, conflict_only, search_for
from ..game.record import Game
from ..introspection.external_state import ExternalStateMonitor
from ..introspection.survey import Survey
from ..util.values import spelled
from ..workers.child import tell
from ..workers.watchdog import stalls_as_limits
from .game_tree import MAX_LEAVES, MAX_STEPS, GameTreeWalker, WalkedFork, too_large

GRACE_SECONDS = 2
_PATIENCE_SECONDS = 5  # This is how long a failing leaf is sought in a tree that is known to be too large.
_PROBES = 60
_LEAVES_PER_FULL_CHECK = 50
_SAMPLE_STEPS = 5000


class Contest(NamedTuple):
    """The user's code that a worker needs."""

    adversary: Adversary
    measure: Measure


class Walk(NamedTuple):
    """The leaves that were judged, the names of their problems, and why they are not all, if they are not.

    ``longest`` is the game with the most requests. ``confirmed`` says how their scores were confirmed.
    ``ways`` is the number of games that the leaves stand for, which is larger if some are merged.
    """

    leaves: list[Leaf]
    problems: list[Games]
    unfinished: str
    longest: Game | None = None
    confirmed: str = ""
    ways: int = 0


def walk_tree(contest: Contest, claim: Claim, trusting: bool, deadline: float, seconds: float) -> Walk:
    analysis = CaseAnalysis(contest, claim, trusting, deadline, seconds)
    unfinished = ""
    try:
        with stalls_as_limits():
            analysis.run()
    except Untrustworthy:
        raise
    except LimitReached as limit:
        unfinished = str(limit)
    problems = list(analysis.problems)
    return Walk(analysis.leaves, problems, unfinished, analysis.longest, analysis.confirmed, analysis.ways)


class CaseAnalysis:
    """``run`` returns only if it has judged every leaf. Otherwise it raises ``LimitReached``."""

    def __init__(
        self, contest: Contest, claim: Claim, trusting: bool, deadline: float, seconds: float
    ) -> None:
        self.leaves: list[Leaf] = []
        self.problems: dict[Games, None] = {}
        self.longest: Game | None = None
        self.confirmed = ""
        self.ways = 0
        self._joins: dict[int, WalkedFork] = {}  # by the numbers of their leaves
        self._problem: Any = None
        self._contest = contest
        self._claim = claim
        self._trusting = trusting
        self._out_of_time = f"the time limit of {seconds:g} s ran out"
        self._began = time.monotonic()
        self._deadline = deadline
        self._referee: Any = None
        self._has_failed = False

    def run(self) -> None:
        monitor = ExternalStateMonitor(self._contest.adversary)
        try:
            self._walk(monitor)
        except Untrustworthy:
            raise
        except LimitReached:
            if self._has_failed:  # A failing leaf refutes, so it must be as trustworthy as a whole tree.
                monitor.check_all()
            raise
        monitor.check_all()
        if self._joins and self.longest is not None:
            steps = self.ways * len(self.longest.requests)
            if self.ways <= MAX_LEAVES and steps <= MAX_STEPS:
                self._list_merged_games()

    def _list_merged_games(self) -> None:
        """Give each game a leaf of its own. A merged one ends as the game that it was merged with."""
        listed: list[Leaf] = []
        starts = []
        for number, leaf in enumerate(self.leaves):
            starts.append(len(listed))
            fork = self._joins.get(number)
            if fork is None:
                listed.append(leaf)
                continue
            start = starts[fork.first_game]
            history = leaf.steps[: fork.steps]
            for twin in listed[start : start + fork.ways]:
                listed.append(attrs.evolve(twin, steps=history + twin.steps[fork.steps :]))
        self.leaves = listed

    def _walker(self, chance: random.Random | None = None) -> GameTreeWalker:
        adversary, measure = self._contest
        patience = self._began + _PATIENCE_SECONDS
        # Whether two states are one object is not in their keys.
        merging = chance is None and not Survey(adversary, None, ()).compares_identity
        return GameTreeWalker(
            adversary, measure, trusting=self._trusting, chance=chance, patience=patience, merging=merging
        )

    def _walk(self, monitor: ExternalStateMonitor) -> None:
        walker = self._walker()
        stop = self._deadline
        steps = 0
        has_probed = False
        while True:
            previous = walker.steps
            game = walker.play()
            if len(self.leaves) % _LEAVES_PER_FULL_CHECK == 0:
                tell(f"{len(self.leaves):,} ways for the game to go are done")
                monitor.check_all()
            else:
                monitor.check_quick()
            _check_repeats(previous, walker.steps)

            holds = self._holds(game)
            if walker.is_too_large and holds:
                # Z3 would spend long on this huge game, for a tree that can no longer give "holds".
                self._probe(is_hopeless=True)
            self._keep(game, walker.steps, holds, walker.merger.joined)
            steps += len(walker.steps)
            if not holds:  # The verdict is settled, and more leaves only complete the picture.
                stop = min(stop, time.monotonic() + GRACE_SECONDS)

            if not walker.advance():
                return
            if len(self.leaves) >= MAX_LEAVES or steps > MAX_STEPS:
                raise too_large()
            if time.monotonic() > stop:
                raise LimitReached(self._out_of_time)
            if not has_probed and not self._has_failed and time.monotonic() > self._began + GRACE_SECONDS:
                has_probed = True
                self._probe(is_hopeless=False)

    def _probe(self, *, is_hopeless: bool) -> None:
        """Play random games, and raise if one fails or if they show that the tree cannot be finished.

        In a tree of L leaves, the numbers of options in a random game multiply to more than c·L with a
        probability of at most 1/c. So a tree within the limit is given up less than once in 100,000 times.
        """
        prober = self._walker(random.Random(0))
        surprise = 0.0
        for _ in range(_PROBES):
            if self._has_failed:
                break
            game = prober.play()
            if not self._holds(game):
                self._keep(game, prober.steps, holds=False)
            log_of_product = sum(map(math.log10, prober.widths))
            surprise += max(0, log_of_product - math.log10(10 * MAX_LEAVES))
            if surprise > 15 and not self._joins:  # The estimate knows nothing of merging.
                raise too_large()
        if is_hopeless or self._has_failed:
            raise too_large()

    def _holds(self, game: Game) -> bool:
        if self._trusting and not backend_of(game.problem).predicts_requests:
            raise conflict_only("trusting", game.problem)
        self._claim.check_fits(game.problem)
        values = values_of(game.problem, game.requests, game.alg, game.opt, game.eta)
        return judged(self._claim, values, lambda: game.instance)

    def _keep(
        self, game: Game, steps: Sequence[tuple[str, str]], holds: bool, joined: WalkedFork | None = None
    ) -> None:
        """Add a leaf, once its scores are confirmed."""
        if game.problem != self._problem:
            self._problem = game.problem
            self.problems[games_on(game.problem)] = None
            self._referee = search_for(game.problem, "forces")(game.problem, self._deadline)
        if joined is None:  # Otherwise they must be those of an earlier leaf.
            self.confirmed = self._referee.confirm(game, self._contest.measure)

        leaf = Leaf(
            prediction=game.prediction,
            requests=game.requests,
            accepted=game.accepted,
            alg=game.alg,
            opt=game.opt,
            eta=game.eta,
            holds=holds,
            steps=tuple(steps),
        )
        if joined is not None:
            leaf = self._merged(leaf, joined)
        self.ways += 1 if joined is None else joined.ways
        self.leaves.append(leaf)
        if self.longest is None or len(game.requests) > len(self.longest.requests):
            self.longest = game
        if not holds:
            self._has_failed = True

    def _merged(self, leaf: Leaf, fork: WalkedFork) -> Leaf:
        """From the fork on, this game and the first one there made the same choices, so they must agree."""
        first = self.leaves[fork.first_game]
        endings = {(end.steps[fork.steps :], end.alg, end.opt, end.eta, end.holds) for end in (first, leaf)}
        if len(endings) > 1:
            raise diverged()
        self._joins[len(self.leaves)] = fork
        return attrs.evolve(leaf, joins=first.steps[: fork.steps])


def _check_repeats(previous: Sequence[tuple[str, str]], steps: Sequence[tuple[str, str]]) -> None:
    """Check that two games in a row part at an answer to one and the same question.

    Up to that answer the adversary has seen the same in both, so it must have done the same. If it has not,
    the games do not form a tree, and some ways for the game to go are missed.
    """
    if not previous:
        return
    for (old_question, old_answer), (question, answer) in zip(previous, steps, strict=False):
        if question != old_question:
            raise diverged()
        if answer != old_answer:
            return
    raise diverged()


def sample_games(contest: Contest, trusting: bool) -> list[object]:
    """Play the first games of the tree and, if it has more, some random ones. Return them as plain data."""
    adversary, measure = contest
    games: list[object] = []
    for chance in (None, random.Random(0)):
        walker = GameTreeWalker(adversary, measure, trusting=trusting, chance=chance)
        steps = 0
        while steps < _SAMPLE_STEPS:
            try:
                game = walker.play()
            except AdvgameError:  # A refuted walk may have stopped before this game.
                return [*games, "fault"]
            scores = values_of(game.problem, game.requests, game.alg, game.opt, game.eta)
            prediction = backend_of(game.problem).plain_prediction(game.prediction)
            games.append((spelled((prediction, game.requests, tuple(game.actions))), scores))
            steps += len(walker.steps) + 1
            if chance is None and not walker.advance():
                return games
    return games

"""Works out which plan rule a plain Python algorithm follows, by watching it play.

This is a guess from finitely many games. It suggests counterexamples, and never supports a proof.
"""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from ...game.engine import play
from ...game.instance import Instance
from ...game.players import Algorithm
from ...game.record import Game
from ..problems.intervals import Interval
from ..rules.player import PlanRule
from ..rules.table import EARLIER, LATER, View, all_views, parse_rule, view_of
from .pieces import EXTRA, HARD_PIECES, Piece, mixtures, side_by_side

_CAP = 5
_RANDOM_GAMES = 250
_FLAGS = ("planned", "predicted", "ends_after", "same_end", "starts_before", "same_start")

# A reader knows these spellings better than the ones that would be built for the same tables.
_FAMILIAR_RULES = (
    "planned or not predicted and (rivals == 0 or rivals == 1 and (ends_after or same_end))",
    "rivals == 0 or rivals == 1 and (ends_after or same_end)",
)


class Guess(NamedTuple):
    """A rule, and how far the code agreed with it. With ``maybe`` the code follows no single table."""

    rule: str
    games: int
    decisions: int
    settled: int  # decisions that the rule fixes; the others it leaves to ``maybe``


def probes() -> Iterator[Instance]:
    """The games to watch: one for each view, alone and after an extra, and then random ones."""
    for view in all_views(_CAP):
        piece = _showing(view)
        yield piece.instance()
        yield side_by_side([EXTRA, piece]).instance()

    chance = random.Random(0)
    for _ in range(_RANDOM_GAMES):
        m = chance.randint(2, 24)
        points = chance.sample(range(m + 1), min(m + 1, chance.randint(3, 9)))
        pool = list(combinations(sorted(points), 2))
        pool = chance.sample(pool, min(len(pool), 10))
        prediction = tuple(interval for interval in pool if chance.random() < 0.5)
        yield Piece(m, prediction, tuple(interval for interval in pool if chance.random() < 0.7)).instance()

    for piece in islice(mixtures(list(HARD_PIECES.values()), 20, chance), 40):
        yield piece.instance()


def _showing(view: View) -> Piece:
    """A game whose one request has this view, where there is such a game."""
    slots = [(1 + 3 * index, 4 + 3 * index) for index in range(max(view.rivals, 1))]
    start = slots[0][0] + {EARLIER: 1, LATER: -1}.get(view.first_start, 0)
    end = slots[-1][1] + {EARLIER: 1, LATER: -1}.get(view.last_end, 0)

    prediction = set(slots[: view.rivals])
    if view.predicted:
        prediction.add((start, end))
    return Piece(slots[-1][1] + 1, tuple(prediction), ((start, end),))


def guess_rule(games: Sequence[Game]) -> Guess:
    """The rule that fits the games. Where the code answered one view in both ways, the rule has ``maybe``."""
    answers: dict[View, Counter[bool]] = defaultdict(Counter)
    for game in games:
        for view, accepted in _decisions(game):
            answers[view][accepted] += 1

    always = {view for view, seen in answers.items() if not seen[False]}
    never = {view for view, seen in answers.items() if not seen[True]}
    mixed = answers.keys() - always - never
    decisions = sum(seen.total() for seen in answers.values())

    rule = _familiar(always, never | mixed) or _condition(always, never | mixed)
    if not mixed:
        return Guess(rule, len(games), decisions, decisions)

    sometimes = _condition(mixed, never)
    prefix = "" if rule == "False" else f"{rule} or "
    if sometimes != "True":
        prefix += f"({sometimes}) and "

    # What looks like freedom may be credit.
    ever = _condition(always | mixed, never)
    if " or " in ever:
        ever = f"({ever})"
    for with_credit in (f"{ever} and affordable", f"{prefix}affordable"):
        if _agrees(PlanRule(with_credit), games):
            return Guess(with_credit, len(games), decisions, decisions)

    open_decisions = sum(answers[view].total() for view in mixed)
    return Guess(prefix + "maybe", len(games), decisions, decisions - open_decisions)


def _familiar(true_on: set[View], false_on: set[View]) -> str | None:
    for rule in _FAMILIAR_RULES:
        condition = parse_rule(rule).condition
        if all(condition(view.facts()) == (view in true_on) for view in true_on | false_on):
            return rule
    return None


def _agrees(rule: Algorithm, games: Sequence[Game]) -> bool:
    return all(play(rule, game.instance).accepted == game.accepted for game in games)


def _decisions(game: Game) -> Iterator[tuple[View, bool]]:
    """The view of each request that was not blocked, if the plan had changed as a plan rule's does."""
    problem = game.problem
    plan = problem.schedule(problem.optimum(game.prediction))
    held = problem.schedule()
    for request in game.requests:
        if not held.fits(request):
            continue
        rivals: Sequence[Interval] = plan.conflicts(request)
        accepted = request in game.accepted
        yield view_of(request, rivals, request in game.prediction, _CAP), accepted

        if accepted:
            held.add(request)
            for rival in rivals:
                plan.remove(rival)


class _Clause(NamedTuple):
    """A conjunction: a range for the number of rivals, and values for some of the other terms."""

    fewest: int
    most: int
    flags: Mapping[str, int]

    def covers(self, facts: Mapping[str, int]) -> bool:
        in_range = self.fewest <= facts["rivals"] <= self.most
        return in_range and all(facts[name] == value for name, value in self.flags.items())

    def __str__(self) -> str:
        parts = []
        if self.fewest == self.most < _CAP:
            parts.append(f"rivals == {self.most}")
        else:
            if self.fewest > 0:
                parts.append(f"rivals >= {self.fewest}")
            if self.most < _CAP:
                parts.append(f"rivals <= {self.most}")

        parts += [name if value else f"not {name}" for name, value in self.flags.items()]
        return " and ".join(parts) or "True"


def _condition(true_on: set[View], false_on: set[View]) -> str:
    """A short condition, in disjunctive form. On the other views it may be anything."""
    excluded = [view.facts() for view in false_on]
    uncovered = {view: view.facts() for view in sorted(true_on)}
    clauses = [
        _widened(facts, excluded, names) for facts in uncovered.values() for names in (_FLAGS, _FLAGS[::-1])
    ]

    def merit(clause: _Clause) -> tuple[int, int]:
        return sum(map(clause.covers, uncovered.values())), -len(str(clause))

    chosen = []
    while uncovered:
        best = max(clauses, key=merit)
        chosen.append(str(best))
        uncovered = {view: facts for view, facts in uncovered.items() if not best.covers(facts)}
    return " or ".join(sorted(chosen, key=len)) or "False"


def _widened(
    facts: Mapping[str, int], excluded: Sequence[Mapping[str, int]], names: Sequence[str]
) -> _Clause:
    """Start from the clause of one view, and weaken it as far as it covers nothing excluded."""
    clause = _Clause(facts["rivals"], facts["rivals"], {name: facts[name] for name in _FLAGS})

    def preferred(wider: _Clause) -> _Clause:
        return clause if any(map(wider.covers, excluded)) else wider

    for name in names:
        flags = {other: value for other, value in clause.flags.items() if other != name}
        clause = preferred(clause._replace(flags=flags))
    for _ in range(_CAP):
        clause = preferred(clause._replace(fewest=max(clause.fewest - 1, 0)))
        clause = preferred(clause._replace(most=min(clause.most + 1, _CAP)))
    return clause

"""``forces`` merges histories that the adversary cannot tell apart, and no others."""

import math
import random

import pytest
from support.online import RandomProblem
from support.textbook import Halves

from advgame import (
    Adversary,
    Instance,
    IntervalScheduling,
    LimitReached,
    OnlineProblem,
    forces,
    solve,
    tree_dot,
)
from advgame.check import case_analysis
from advgame.check.game_tree import GameTreeWalker
from advgame.claims.claim import Claim
from advgame.measures import eta


def analysis_of(adversary, claim="ALG == ALG", trusting=False):
    contest = case_analysis.Contest(adversary, eta)
    analysis = case_analysis.CaseAnalysis(contest, Claim(claim), trusting, math.inf, 600)
    analysis.run()
    return analysis


def walked(adversary, *, merging, trusting=False):
    """Each game that is played, with its steps and scores."""
    walker = GameTreeWalker(adversary, eta, trusting=trusting, merging=merging)
    games = []
    while not games or walker.advance():
        game = walker.play()
        games.append((tuple(walker.steps), game.requests, game.alg, game.opt, game.eta))
    return games


def assert_no_game_is_lost(adversary, trusting=False):
    """Return how many games the merging has spared."""
    every_game = walked(adversary, merging=False, trusting=trusting)
    leaves = analysis_of(adversary, trusting=trusting).leaves
    assert [(leaf.steps, leaf.requests, leaf.alg, leaf.opt, leaf.eta) for leaf in leaves] == every_game
    return len(every_game) - len(walked(adversary, merging=True, trusting=trusting))


class Moody(Adversary):
    """Each request depends on all that it has read so far, which is the state or a coin at some steps."""

    def __init__(self, seed):
        chance = random.Random(seed)
        self.problem = RandomProblem(seed, signed=True)
        self.habits = [chance.choice(["blind", "blind", "look", "flip"]) for _ in range(6)]

    def attack(self):
        mood = 0
        for step, habit in enumerate(self.habits):
            if habit == "look":
                mood = 5 * mood + self.problem.states.index(self.state)
            elif habit == "flip":
                mood = 5 * mood + self.coins.flip()
            yield self.problem.listed[(mood // (step + 1)) % len(self.problem.listed)]


@pytest.mark.slow
def test_random_adversaries_lose_no_game():
    assert sum(assert_no_game_is_lost(Moody(seed)) for seed in range(12)) > 100


class Scribble(OnlineProblem):
    """The first request lets the algorithm pick a state, the second erases it, and the others cost."""

    def __init__(self, *states):
        self.states = states

    def requests(self):
        return [0, 1, 2, 3]

    def moves(self, state, request):
        for action in range(2):
            yield action, self.states[action] if request == 0 else None, request * action


class Remembers(Adversary):
    def __init__(self, *states):
        self.problem = Scribble(*states)

    def attack(self):
        yield 0
        seen = repr(self.state)
        yield from [1, 1]
        yield 2 if seen == repr(self.problem.states[0]) else 3


@pytest.mark.parametrize("states", [(1, 2), (1, True), (0.0, -0.0), (frozenset([0, 8]), frozenset([8, 0]))])
def test_what_was_read_keeps_histories_apart_even_if_it_is_equal(states):
    assert_no_game_is_lost(Remembers(*states))
    assert {leaf.requests[-1] for leaf in analysis_of(Remembers(*states)).leaves} == {2, 3}


def test_an_adversary_that_compares_by_identity_is_not_merged():
    class Compares(Remembers):
        def attack(self):
            yield 0
            is_first = self.state is self.problem.states[0]
            yield from [1, 1, 2 if is_first else 3]

    leaves = analysis_of(Compares(tuple(range(3)), tuple(range(3)))).leaves
    assert {leaf.requests[-1] for leaf in leaves} == {2, 3}


def test_a_view_of_the_holdings_can_be_read_later():
    class KeepsTheView(Adversary):
        problem = IntervalScheduling(6, revocable=True)

        def attack(self):
            held = self.accepted
            yield (0, 2)
            took_it = len(held) == 1
            yield from [(1, 3), (2, 4)]
            yield (4, 5) if took_it else (5, 6)

    assert assert_no_game_is_lost(KeepsTheView()) == 0


def test_a_problem_that_is_made_in_the_game_may_tell_on_the_algorithm():
    class Tells(Scribble):
        def moves(self, state, request):
            self.seen.append(state)
            return super().moves(state, request)

    class Listens(Adversary):
        def start(self):
            self.problem = Tells(1, 2)
            self.problem.seen = []

        def attack(self):
            yield from [0, 1, 1]
            yield 2 if 1 in self.problem.seen else 3

    assert walked(Listens(), merging=True) == walked(Listens(), merging=False)


def test_revocation_is_merged_but_plans_are_not():
    problem = IntervalScheduling(6, revocable=True)
    requests = [(0, 2), (1, 3), (0, 3), (2, 4)]
    assert assert_no_game_is_lost(Instance(problem, [], requests)) > 0

    class ReadsThePlan(Adversary):
        problem = IntervalScheduling(6, revocable=True)
        prediction = requests[:2]

        def attack(self):
            last = (4, 5) if (0, 2) in self.plan else (5, 6)
            yield from [*requests, last]

    assert assert_no_game_is_lost(ReadsThePlan()) > 0
    assert_no_game_is_lost(ReadsThePlan(), trusting=True)


def test_the_solvers_adversary_reads_each_action():
    found = solve(OnlineProblem.named("paging", 2, pages=4), "ALG <= OPT + 1", max_requests=5).adversary
    assert assert_no_game_is_lost(found) == 0


def test_a_tree_beyond_the_limit_keeps_every_score_and_counts_every_game(monkeypatch):
    every_game = walked(Halves(8), merging=False)
    monkeypatch.setattr(case_analysis, "MAX_LEAVES", 100)
    analysis = analysis_of(Halves(8))
    assert analysis.ways == len(every_game) > 100 > len(analysis.leaves)
    assert {(leaf.alg, leaf.opt) for leaf in analysis.leaves} == {game[2:4] for game in every_game}


@pytest.mark.slow
def test_bin_packing_is_settled_both_ways():
    verdict = forces(Halves(18), "3*ALG >= 4*OPT")
    assert verdict.status == "holds"
    assert len(verdict.leaves) < 300
    assert f"all {len(verdict.leaves)} ways" not in verdict.scope
    assert verdict.tree.startswith("request 49 action 0; request 49\n├─ action 0: ")
    assert "as Case 1" in verdict.tree
    assert "Case 1: request" in tree_dot(verdict)
    assert forces(Halves(18), "3*ALG > 4*OPT + 1").status == "refuted"


def test_a_merged_game_that_ends_otherwise_is_noticed(monkeypatch):
    monkeypatch.setattr("advgame.check.game_tree.Merger.learn_state", lambda *_: None)
    with pytest.raises(LimitReached, match="different play"):
        analysis_of(Remembers(1, 2))

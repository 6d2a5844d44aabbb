"""A large cache changes in place, and must behave like the states that ``moves`` yields."""

import random

import pytest

from advgame import Algorithm, IllegalMove, Instance, OnlineProblem, play, verify

K = 40
PROBLEM = OnlineProblem.named("paging", K, pages=60, start="empty")
REQUESTS = random.Random(0).choices(range(60), k=400)
INPUT = Instance(PROBLEM, None, REQUESTS)


class Lowest(Algorithm):
    def decide(self, request):
        assert type(self.state) is frozenset
        return min(self.state) if request not in self.state and len(self.state) == K else None


@pytest.mark.parametrize("algorithm", ["lru", "fifo", "marking", Lowest])
def test_each_action_is_a_move_of_the_problem(algorithm):
    game = play(algorithm, INPUT)
    state = PROBLEM.initial
    total = 0
    for request, action in zip(REQUESTS, game.actions, strict=True):
        [(state, cost)] = [move[1:] for move in PROBLEM.moves(state, request) if move[0] == action]
        total += cost
    assert game.alg == total > game.opt


@pytest.mark.parametrize("answer", [None, 0, 99, False])
def test_an_illegal_answer_is_a_foul(answer):
    class Stubborn(Algorithm):
        def decide(self, request):
            return answer

    with pytest.raises(IllegalMove, match="the legal actions are"):
        play(Stubborn, INPUT)


def test_all_addresses_are_too_many_to_check():
    verdict = verify("lru", OnlineProblem.named("paging", 2, pages=2**64), "ALG <= 2*OPT")
    assert verdict.status == "unknown"

"""States that are equal in Python, and yet can be told apart."""

from dataclasses import dataclass, field

import pytest

from advgame import Algorithm, OnlineProblem, best_constant, forces, replay, solve, verify, worst_case


class Shelf(OnlineProblem):
    """Rent an item for 1, or put it on the one shelf for 2."""

    def __init__(self, empty):
        self.initial = empty

    def requests(self):
        return [0, 1]

    def moves(self, held, item):
        if held is not self.initial and held == item:
            yield None, held, 0
        else:
            yield False, held, 1
            yield True, item, 2


class Rents(Algorithm):
    def decide(self, request):
        return False


class DiffersLater(OnlineProblem):
    initial = (0, False)

    def requests(self):
        return ["go"]

    def moves(self, state, request):
        age, flag = state
        if age == 0:
            yield "a", (1, False), 0
            yield "b", (1, 0), 0
        else:
            yield "a", (min(age + 1, 3), flag), int(age == 3 and flag is False)


class TakesTheFirst(OnlineProblem):
    def requests(self):
        return ["go"]

    def moves(self, state, request):
        if state is None:
            yield "a", frozenset([0, 8]), 0
            yield "b", frozenset([8, 0]), 0
        else:
            yield "a", state, next(iter(state))


class Toggle(OnlineProblem):
    initial = 0

    def requests(self):
        return [0, 1]

    def moves(self, bit, request):
        yield False, bit, int(bit != request)
        yield True, not bit, 2


@dataclass(frozen=True)
class Shop:
    owns: bool = False
    rented: int = field(default=0, compare=False, repr=False)


class Rebate(OnlineProblem):
    """Skis are cheap after two days of rent, which the state's equality and its repr both leave out."""

    initial = Shop()

    def requests(self):
        return ["day"]

    def moves(self, shop, request):
        yield False, Shop(shop.owns, min(2, shop.rented + 1)), 0 if shop.owns else 2
        if not shop.owns:
            yield True, Shop(True), 1 if shop.rented == 2 else 10


def test_false_is_not_the_state_0():
    assert Shelf(empty=False).opt([0] * 6) == 2
    assert worst_case(Rents(), Shelf(empty=False), among=[0], max_requests=6).ratio == 3


def test_a_field_that_equality_leaves_out_counts():
    assert Rebate().opt(["day"] * 4) == 5
    found = verify(Rents(), Rebate(), "ALG <= OPT", max_requests=8).counterexample
    assert (found.alg, found.opt) == (6, 5)


@pytest.mark.slow
@pytest.mark.parametrize("problem", [Rebate(), Shelf(empty=False)], ids=str)
def test_what_is_saved_tells_such_states_apart_too(problem, tmp_path):
    verify(Rents(), problem, "ALG <= OPT").counterexample.save(tmp_path / "game.json")
    assert replay(tmp_path / "game.json").opt == verify(Rents(), problem, "ALG <= OPT").counterexample.opt
    best = best_constant(problem, ratio=True)
    verify(best.upper.algorithm, problem, best.upper.claim).certificate.save(tmp_path / "proof.json")
    assert replay(tmp_path / "proof.json")


def test_an_adversary_that_was_solved_for_tells_them_apart():
    adversary = solve(Shelf(empty=False), "ALG <= OPT", max_requests=4).adversary
    assert forces(adversary, "ALG > OPT")


def test_another_value_mends_it():
    assert Shelf(empty=None).opt([0] * 6) == 2


def test_a_difference_that_shows_only_later_counts():
    assert DiffersLater().opt(["go"] * 9) == 0


def test_the_order_of_a_set_counts():
    class Most(TakesTheFirst):
        goal = "max"

    assert (TakesTheFirst().opt(["go"] * 3), Most().opt(["go"] * 3)) == (0, 16)


def test_equal_states_that_are_treated_alike_are_allowed():
    assert Toggle().opt([1, 1, 1, 0, 0, 0]) == 3

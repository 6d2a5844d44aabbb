"""Nothing that a player or a problem holds or changes escapes a check on real numbers."""

import dataclasses
import functools
from fractions import Fraction

import pytest
from support.reals import POINT, Slips

from advgame import Adversary, AdvgameError, Algorithm, OnlineProblem, Real, forces, verify

CLAIM = "ALG <= OPT"


class Never(Algorithm):
    def decide(self, request):
        return False


@dataclasses.dataclass(unsafe_hash=True)
class Job:
    size: object


@pytest.mark.parametrize(
    ("shape", "state", "cause"),
    [
        (Job(Real(above=0)), None, "a request with a Job"),
        ([Real(above=0)], None, "a request with a list"),
        (Real(above=0), (0, []), "a state with a list"),
    ],
)
def test_what_a_player_could_change_is_refused(shape, state, cause):
    class Loose(OnlineProblem):
        def requests(self):
            return [shape, Real(above=0)]

        def moves(self, _, request):
            yield False, state, 1

    with pytest.raises(AdvgameError, match=cause):
        verify(Never(), Loose(), CLAIM, max_requests=1)


class Capped(Algorithm):
    def __init__(self, lam=1, cap=None, weights=None):
        self.lam = lam
        self.cap = Fraction(1) / lam if cap is None else cap
        self.weights = weights or ()

    def decide(self, request):
        return self.cap > 2


def test_an_argument_that_may_have_been_computed_is_not_frozen():
    with pytest.raises(AdvgameError, match="computes cap from lam"):
        verify(Capped(), Slips(), CLAIM, for_all="0 < lam <= 1", max_requests=1)


def test_an_argument_that_was_surely_given_stays():
    assert verify(Capped(cap=2), Slips(), CLAIM, for_all="0 < lam <= 1", max_requests=1)


def test_a_constructor_that_fails_for_one_value_is_named():
    with pytest.raises(AdvgameError, match="for some value of lam, Capped raises ZeroDivisionError"):
        verify(Capped(), Slips(), CLAIM, for_all="0 <= lam <= 0", max_requests=1)


class Speed(OnlineProblem):
    def __init__(self, s=2):
        self.s = s

    def requests(self):
        return [Real(above=0)]

    def moves(self, state, size):
        yield None, state, self.s * size


class Sends(Adversary):
    def __init__(self, eps=1):
        self.eps = eps
        self.problem = Speed()

    def attack(self):
        yield 1


class Restarts(Sends):
    def start(self):
        self.problem = Speed()


@pytest.mark.parametrize(
    ("adversary", "ranges"), [(Sends(), "1 <= s <= 2, eps > 0"), (Restarts(), "1 <= s <= 2")]
)
def test_a_parameter_of_a_problem_that_is_replaced_is_refused(adversary, ranges):
    with pytest.raises(AdvgameError, match="makes its problem anew"):
        forces(adversary, "ALG >= 2", for_all=ranges)


def test_a_range_that_is_used_as_a_number_cannot_be_caught():
    span = Real(above=0)

    class Catches(Algorithm):
        def decide(self, request):
            try:
                return span == POINT
            except Exception:
                return False

    with pytest.raises(AdvgameError, match="is a range, and has no value here"):
        verify(Catches(), Slips(), CLAIM, max_requests=1)


def test_a_dispatch_on_the_class_sees_a_whole_number():
    @functools.singledispatch
    def is_whole(number):
        return False

    is_whole.register(int, lambda number: True)

    class Dispatches(Algorithm):
        def decide(self, request):
            return is_whole(max(0, abs(request - POINT)))

    assert verify(Dispatches(), Slips(), CLAIM, max_requests=1).counterexample.requests == (POINT,)


def test_an_action_that_is_listed_twice_at_one_point_is_refused():
    class Twice(Speed):
        def moves(self, state, size):
            yield False, state, size
            if size == POINT:
                yield False, state, 3 * size

    with pytest.raises(AdvgameError, match="yields the action False twice"):
        verify(Never(), Twice(), CLAIM, max_requests=1)

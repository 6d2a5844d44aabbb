"""Players that are wrong at a single point, however they look at a number. None may get "holds"."""

import bisect
import copy
import dataclasses
import functools
import heapq
import json
import math
import operator
import pickle
import random
import statistics
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from support.reals import POINT, Slips

from advgame import Adversary, Algorithm, Instance, OnlineProblem, Real, exact, forces, play, sqrt, verify

CLAIM = "ALG <= OPT"
KIND_OF = type


class SlipsWhere(Algorithm):
    def __init__(self, test):
        self.test = test

    def decide(self, number):
        return bool(self.test(number))


def check(test, problem=None):
    return verify(SlipsWhere(test), problem or Slips(), CLAIM, max_requests=1, timeout=30)


def matches(x):
    match 71 * x:
        case 37:
            return True
    return False


def is_an_int(x):
    match max(0, -abs(x - POINT) + 0 * x) if x != 0 else x:
        case int():
            return x == POINT
    return False


def divides_by_zero(x):
    try:
        1 / (x - POINT)
    except ZeroDivisionError:
        return True
    return False


def swallows(x):
    try:
        return float(x) == 37 / 71
    except BaseException:
        return False


def indexes(x):
    try:
        return [True][max(0, abs(x - POINT))]
    except TypeError:
        return False


def keeps_its_first(x):
    distance, zero = abs(x - POINT), Fraction(0)
    return max(zero, distance) is zero


@dataclasses.dataclass(frozen=True, order=True)
class Box:
    content: object


DECIDED = {
    "==": lambda x: x == POINT,
    "reflected ==": lambda x: POINT == x,  # noqa: SIM300
    "reflected arithmetic": lambda x: POINT - x == 0 or (x > 0 and POINT / x == 1),
    "two comparisons": lambda x: POINT <= x <= POINT,
    "bool": lambda x: not x - POINT,
    "in a tuple": lambda x: x in (5, POINT),
    "in a range": lambda x: x + 5 - POINT in range(5, 6),
    "max": lambda x: max(x, POINT) == min([x, POINT]),
    "max with a key": lambda x: max([0, abs(x - POINT)], key=lambda y: y) == 0,
    "max and is": keeps_its_first,
    "max and isinstance": lambda x: isinstance(max(0, abs(x - POINT)), int),
    "max and an index": indexes,
    "max and a class pattern": is_an_int,
    "max and infinity": lambda x: min(math.inf, x) == POINT and -math.inf < x < math.inf,
    "isinstance": lambda x: isinstance(x, Fraction) and not isinstance(x, int | float) and x == POINT,
    "sorted": lambda x: sorted([x, POINT]) == sorted([x, POINT], reverse=True),
    "heapq": lambda x: heapq.nsmallest(1, [x, POINT]) == heapq.nlargest(1, [x, POINT]),
    "bisect": lambda x: bisect.bisect_left([x], POINT) != bisect.bisect_right([x], POINT),
    "median": lambda x: statistics.median([x, -5, 5]) == POINT,
    "floor and ceil": lambda x: math.floor(x - POINT) == math.ceil(x - POINT) == 0,
    "int": lambda x: int(x + 1 - POINT) == 1 and int(x - 1 - POINT) == -1,
    "// and %": lambda x: (x - POINT) % 1 == 0 and (x - POINT) // 1 == 0,
    "divmod": lambda x: divmod(x, POINT) == (1, 0),
    "a power": lambda x: (x - POINT) ** 2 <= 0,
    "a negative power": lambda x: x > 0 and x**-1 == 1 / POINT,
    "a negative divisor": lambda x: x < 1 and 1 / (x - 1) == 1 / (POINT - 1),
    "sqrt": lambda x: x > 0 and sqrt(x) == sqrt(POINT),
    "a zero divisor": divides_by_zero,
    "exact": lambda x: abs(x - POINT) < 1 and isinstance(exact(x - POINT, "x"), int),
    "match": matches,
    "copy": lambda x: copy.deepcopy([copy.copy(x)]) == [POINT],
    "a dataclass": lambda x: Box(x) == Box(POINT),
    "real and conjugate": lambda x: x.real.conjugate() + x.imag == POINT,
    "a numpy integer": lambda x: x * numpy.int64(71) == 37,
    "a numpy array of objects": lambda x: numpy.array([x, x]).sum() == 2 * POINT,
}

REFUSED = {
    "float": (lambda x: float(x) == 37 / 71, "float"),
    "a float": (lambda x: x - 0.1 == POINT, "Fraction(1, 10)"),
    "a float compared": (lambda x: x == 0.5, "Fraction(1, 2)"),
    "a float in max": (lambda x: max(x, 0.5) == POINT, "Fraction(1, 2)"),
    "nan": (lambda x: x < math.nan, "nan"),
    "complex": (lambda x: x == 1 + 0j, "no exact number"),
    "round": (lambda x: round(x, 3) == Fraction(521, 1000), "math.floor"),
    "math.sqrt": (lambda x: math.sqrt(abs(x)) == 0, "advgame.sqrt"),
    "math.isclose": (lambda x: math.isclose(x, POINT), "float"),
    "math.fsum": (lambda x: math.fsum([x]) == 37 / 71, "float"),
    "a root as a power": (lambda x: abs(x) ** Fraction(1, 2) == 0, "advgame.sqrt"),
    "an exponent": (lambda x: 2**x == 1, "exponent"),
    "an exponent of a Fraction": (lambda x: Fraction(2) ** x == 1, "exponent"),
    "Fraction(x)": (lambda x: Fraction(x) == POINT, "numerator"),
    "Fraction(x, 2)": (lambda x: Fraction(x, 2) == POINT, "numerator"),
    "Fraction's own ==": (lambda x: Fraction.__eq__(POINT, x), "numerator"),
    "Fraction's own <": (lambda x: Fraction.__lt__(x, POINT), "numerator"),
    "Fraction's own +": (lambda x: Fraction.__radd__(x, POINT) == 0, "numerator"),
    "numerator": (lambda x: x.numerator == 37, "numerator"),
    "_denominator": (lambda x: getattr(x, "_denominator", 0) == 71, "numerator"),
    "as_integer_ratio": (lambda x: x.as_integer_ratio() == (37, 71), "numerator"),
    "limit_denominator": (lambda x: x.limit_denominator(100) == POINT, "numerator"),
    "mean": (lambda x: statistics.mean([x, x]) == POINT, "numerator"),
    "Decimal": (lambda x: Decimal("0.5") == x, "numerator"),
    "a Decimal compared": (lambda x: x == Decimal("0.5"), "Fraction"),
    "numpy floats": (lambda x: numpy.array([x], dtype=float)[0] == 37 / 71, "float"),
    "str": (lambda x: str(x) == "37/71", "text"),
    "an f-string": (lambda x: f"{x}" == "37/71", "text"),
    "repr in a tuple": (lambda x: "37" in repr((x,)), "text"),
    "repr of a dataclass": (lambda x: "37" in repr(Box(x)), "text"),
    "json": (lambda x: "37/71" in json.dumps(x, default=str), "text"),
    "pickle": (lambda x: pickle.loads(pickle.dumps(x)) == POINT, "pickled"),
    "a set": (lambda x: x in {POINT}, "hashed"),
    "a dict": (lambda x: {POINT: True}.get(x), "hashed"),
    "a cache": (lambda x: functools.cache(lambda y: y == POINT)(x), "hashed"),
    "a swallowed refusal": (swallows, "float"),
    "a large floor": (lambda x: math.floor(1000 * x) == 521, "beyond 64"),
    "type": (lambda x: type(x) is Fraction and x == POINT, "isinstance"),
    "type by another name": (lambda x: KIND_OF(x) == Fraction and x == POINT, "isinstance"),
    "__class__": (lambda x: x.__class__ == Fraction and x == POINT, "isinstance"),
    "__class__ as text": (lambda x: operator.attrgetter("__class__")(x) == Fraction, "isinstance"),
}


@pytest.mark.parametrize("name", DECIDED)
def test_the_one_wrong_point_is_found(name):
    verdict = check(DECIDED[name])
    assert verdict.status == "refuted", verdict.reason
    assert verdict.counterexample.requests == (POINT,)


@pytest.mark.parametrize("name", REFUSED)
def test_what_would_make_a_number_concrete_is_unknown_with_its_line(name):
    test, remedy = REFUSED[name]
    verdict = check(test)
    assert verdict.status == "unknown"
    assert remedy in verdict.reason
    assert "test_traps.py, line" in verdict.reason


def test_a_player_that_never_slips_holds():
    assert check(lambda x: x * x < 0 or max(x, -x) != abs(x) or math.floor(x) > x)


def test_a_wrong_point_may_be_irrational():
    assert check(lambda x: x > 0 and x * x == 2).counterexample.requests == (sqrt(2),)
    found = check(lambda x: x**3 == 2).counterexample
    assert found.requests[0] ** 3 == 2
    assert eval(repr(found.requests), {"exact": exact}) == found.requests


def test_an_exception_at_one_point_is_a_fault():
    verdict = check(lambda x: 1 / (x - POINT) == 0)
    assert "ZeroDivisionError" in verdict.counterexample.fault
    assert verdict.counterexample.requests == (POINT,)


@pytest.mark.slow
def test_a_loop_whose_paths_never_end_is_unknown():
    def halves(x):
        while 0 < x < 1:
            x *= 2
        return False

    assert "do not seem to end" in check(halves).reason


SEEN = []


def test_state_outside_self_and_chance_are_unknown():
    assert "SEEN" in check(lambda x: SEEN.append(1)).reason
    assert "random" in check(lambda x: random.random() > 2).reason


def test_coins_are_refused_by_name():
    class Flips(Algorithm):
        def decide(self, number):
            return self.coins.flip(Fraction(1, 10**6))

    verdict = verify(Flips(), Slips(), CLAIM, max_requests=1)
    assert verdict.status == "unknown"
    assert "coins" in verdict.reason


class Pay(OnlineProblem):
    def __init__(self, **ends):
        self.ends = ends

    def requests(self):
        return [Real(above=0)]

    def moves(self, state, number):
        yield Real(**self.ends), lambda paid: (state, paid)


class Pays(Algorithm):
    def __init__(self, amount):
        self.amount = amount

    def decide(self, number):
        return self.amount


@pytest.mark.parametrize("ends", [{"above": 1}, {}])
def test_an_opt_that_no_moves_attain_is_unknown(ends):
    verdict = verify(Pays(2), Pay(**ends), "n == 0 or ALG < OPT", max_requests=1)
    assert verdict.status == "unknown"
    assert "infimum" in verdict.reason


def test_a_float_as_an_action_is_unknown():
    verdict = verify(Pays(1.5), Pay(at_least=1), "ALG <= 2*OPT", max_requests=1)
    assert verdict.status == "unknown"
    assert "Fraction(3, 2)" in verdict.reason


def test_a_whole_request_is_a_fraction_in_a_game_too():
    assert play(SlipsWhere(lambda x: isinstance(x / 2, float)), Instance(Slips(), None, [1])).alg == 1


def test_a_problem_that_keeps_state_is_unknown_also_with_a_parameter():
    class Counting(Slips):
        c = Real(above=0)

        def __init__(self):
            self.calls = []

        def moves(self, state, number):
            self.calls.append(1)
            yield False, state, self.c

    verdict = check(lambda x: False, Counting())
    assert verdict.status == "unknown"
    assert "calls" in verdict.reason


def test_code_that_tells_a_symbolic_number_apart_is_caught_by_the_replay():
    verdict = check(lambda x: not hasattr(x, "quotient"))
    assert verdict.status == "unknown"
    assert "plays differently" in verdict.reason


def test_a_constructor_that_for_all_runs_is_scanned_too():
    class Picky(Algorithm):
        def __init__(self, c=1):
            self.c = c
            self.slips = type(c) is Fraction and c == POINT

        def decide(self, number):
            return self.slips

    assert "isinstance" in verify(Picky(), Slips(), CLAIM, max_requests=1, for_all="c > 0").reason


def test_opt_follows_a_cached_property_of_a_parameter():
    class Cheaper(Slips):
        c = Real(above=0)

        @functools.cached_property
        def price(self):
            return Fraction(1, 2) if self.c == POINT else 1

        def moves(self, state, number):
            yield True, state, self.price
            yield False, state, 1

    assert check(lambda x: False, Cheaper()).counterexample.parameters == {"c": POINT}


def test_a_float_from_an_adversary_is_unknown():
    class Rough(Adversary):
        problem = Slips()

        def attack(self):
            yield 0.1

    verdict = forces(Rough(), "ALG >= OPT")
    assert verdict.status == "unknown"
    assert "Fraction(1, 10)" in verdict.reason
    assert "test_traps.py, line" in verdict.reason

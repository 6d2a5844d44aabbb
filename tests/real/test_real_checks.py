"""Known results on real numbers, real parameters, and the comparison with grids."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import pytest
from support.reals import (
    POINT,
    Bids,
    Hedging,
    Lightest,
    Loads,
    Rental,
    Slips,
    Soonest,
    Speeds,
    Spoiler,
    Twice,
)

from advgame import (
    Adversary,
    AdvgameError,
    Algorithm,
    Instance,
    IntervalScheduling,
    NotApplicable,
    OnlineProblem,
    Real,
    forces,
    frontier,
    play,
    solve,
    sqrt,
    verify,
    worst_case,
)

named = OnlineProblem.named
slow = pytest.mark.slow


@pytest.mark.slow
def test_grahams_bound_holds_and_is_tight():
    verdict = verify(Lightest(), Loads(3), "ALG <= 5/3*OPT", max_requests=6)
    assert verdict
    assert (
        "every input of at most 6 requests on Loads(count=3) (with any real request x > 0)" in verdict.scope
    )

    found = verify(Lightest(), Loads(2), "ALG <= 1.49*OPT", max_requests=6).counterexample
    assert (found.requests, found.alg, found.opt) == ((1, 1, 2), 3, 2)


def test_a_promise_goes_into_the_claim():
    assert verify(Lightest(), Loads(2), "OPT > 1 or ALG <= 3/2", max_requests=4)
    assert verify(Lightest(), Loads(2), "OPT > 1 or ALG < 3/2", max_requests=4).counterexample.opt == 1


@pytest.mark.slow
def test_opt_is_neither_too_good_nor_too_poor():
    assert verify(Lightest(), Loads(2), "OPT <= ALG", max_requests=4)
    assert verify(Lightest(), Loads(2), "n > 2 or OPT == ALG", max_requests=3)
    assert not verify(Lightest(), Loads(2), "OPT == ALG", max_requests=3)


@pytest.mark.slow
def test_a_guess_about_opt_is_used_only_if_it_is_proved():
    class Rebate(Loads):
        def moves(self, loads, size):
            yield from super().moves(loads, size)
            if size == POINT and all(loads):
                yield "free", loads, 0

    assert verify(Lightest(), Loads(3), "n < 5 or ALG <= 5/3*OPT", max_requests=5)
    assert (
        POINT
        in verify(Lightest(), Rebate(3), "n < 5 or ALG <= 5/3*OPT", max_requests=5).counterexample.requests
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "problem", "length", "ratio", "attained"),
    [
        (Lightest(), Loads(2), 4, Fraction(3, 2), True),
        (Twice(), Bids(), 3, Fraction(7, 2), False),
        (Soonest(), Speeds(), 2, (1 + sqrt(5)) / 2, True),
        ("reservation-price", named("one-max", 2), 2, 1 / sqrt(2), True),
        ("first-fit-bins", named("bin-packing", 1), 4, Fraction(3, 2), True),
        ("buy-in-time:lam=1/3", named("continuous-ski", 1), 2, 4, True),
        ("trust-weights", named("weighted-intervals", 0), 1, 0, True),
    ],
)
def test_worst_ratios(algorithm, problem, length, ratio, attained):
    worst = worst_case(algorithm, problem, max_requests=length)
    assert (worst.ratio, worst.attained) == (ratio, attained)
    assert (worst.witness.ratio == ratio) == attained
    assert abs(worst.witness.ratio - ratio) <= Fraction(1, 10)
    assert ("It is attained." if attained else "It is not attained.") in worst._repr_html_()


class Prices(OnlineProblem):
    """The action True costs the request less its power, and False a tenth."""

    def __init__(self, power, **ends):
        self.power = power
        self.ends = ends

    def requests(self):
        return [Real(**self.ends)]

    def moves(self, state, x):
        yield True, state, x - x**self.power
        yield False, state, Fraction(1, 10)


class Always(Algorithm):
    def __init__(self, action=True):
        self.action = action

    def decide(self, request):
        return self.action


@pytest.mark.slow
def test_an_unbounded_ratio():
    worst = worst_case(Always(), Prices(0, at_least=2), max_requests=1)
    assert (worst.ratio, worst.attained) == (math.inf, False)
    assert worst_case(Always(False), Prices(0, at_least=1), max_requests=1).attained


@slow
def test_a_cubic_supremum_is_a_bracket():
    worst = worst_case(Always(), Prices(4, above=0, below=1), max_requests=1)
    truth = 10 * (0.25 ** (1 / 3) - 0.25 ** (4 / 3))
    assert worst.attained is None
    assert truth - 1e-9 < worst.ratio.low < worst.ratio.high < truth + 1e-9
    assert "not exact" in worst._repr_html_()


def on_grid(problem, numbers):
    return type("Grid", (type(problem),), {"requests": lambda self: numbers})


@pytest.mark.parametrize(("numbers", "reaches"), [([1, 2], True), ([2, 3, 7], False)])
def test_a_grid_is_never_worse_and_reaches_a_witness_on_it(numbers, reaches):
    real = worst_case(Lightest(), Loads(2), max_requests=4)
    grid = worst_case(Lightest(), on_grid(Loads(), numbers)(2), max_requests=4)
    assert grid.attained is None  # The finite search has made it.
    assert grid.ratio <= real.ratio
    assert (grid.ratio == real.ratio) == reaches == (set(real.witness.requests) <= set(numbers))


@slow
@pytest.mark.parametrize(
    ("algorithm", "problem", "length"),
    [
        ("graham", named("makespan", 3), 5),
        ("next-fit", named("bin-packing", 1), 5),
        ("best-fit", named("bin-packing", 1), 4),
        ("reservation-price", named("one-max", 4), 3),
    ],
)
def test_the_grid_of_a_witness_gives_the_same_ratio(algorithm, problem, length):
    real = worst_case(algorithm, problem, max_requests=length)
    numbers = sorted({*real.witness.requests, Fraction(1)})

    class Grid(OnlineProblem):
        goal, initial = problem.goal, problem.initial
        machines, capacity, theta = 3, 1, 4

        def requests(self):
            return numbers

        def moves(self, state, request):
            return type(problem).moves(self, state, request)

    grid = worst_case(algorithm, Grid(), max_requests=length)
    assert (grid.ratio, grid.attained) == (real.ratio, None)


class Parcel(NamedTuple):
    weight: Fraction
    is_urgent: bool


@dataclass(frozen=True)
class Shelf:
    load: Fraction


def test_ranges_stand_inside_tuples_and_dataclasses_and_beside_other_requests():
    class Post(OnlineProblem):
        initial = Shelf(0)

        def requests(self):
            return ["rest", Parcel(Real(above=0), True), Shelf(Real(above=0))]

        def moves(self, shelf, request):
            weight = request.weight if isinstance(request, Parcel) else 0
            yield "keep", Shelf(shelf.load + weight), weight
            yield ("pay", Real(at_least=weight)), lambda action: (shelf, action[1])

    class Generous(Algorithm):
        def decide(self, request):
            return ("pay", 1) if request == Shelf(POINT) and self.state.load > 0 else "keep"

    found = verify(Generous(), Post(), "ALG <= OPT", max_requests=3).counterexample
    assert found.requests == (Parcel(1, True), Shelf(POINT))


# Parameters


@pytest.mark.slow
def test_a_bound_for_all_lambda():
    verdict = verify(Hedging(), Rental(), "ALG <= (1 + 1/lam)*OPT", max_requests=3)
    assert verdict
    assert "0 < lam <= 1" in verdict.scope
    assert verify(Hedging(), Rental(), "ALG <= (1 + lam)*OPT", max_requests=3, prediction="perfect")


def test_a_counterexample_gives_the_value_of_each_parameter():
    found = verify(Hedging(), Rental(), "ALG <= 3*OPT", max_requests=3).counterexample
    assert found.parameters["lam"] < Fraction(1, 2)
    exec(found.python(), {"problem": Rental(), "Hedging": Hedging})


class Derived(Algorithm):
    def __init__(self, c=1):
        self.c = c
        self.is_wrong = c == POINT

    def decide(self, number):
        return self.is_wrong


def test_for_all_runs_the_constructor_for_each_value():
    verdict = verify(Derived(), Slips(), "ALG <= OPT", max_requests=1, for_all="0 < c <= 1")
    assert verdict.counterexample.parameters == {"c": POINT}
    assert verify(Derived(), Slips(), "ALG <= OPT", max_requests=1, for_all=["1 >= c > 37/71"])


def test_a_constructor_that_takes_a_real_runs_for_each_value_too():
    class Looks(Derived):
        def __init__(self, c):
            self.c = c
            self.is_wrong = isinstance(c, Fraction) and c == POINT

    verdict = verify(Looks(Real(above=0)), Slips(), "ALG <= OPT", max_requests=1)
    assert verdict.counterexample.parameters == {"c": POINT}


def test_a_range_is_never_taken_for_a_number():
    with pytest.raises(AdvgameError, match="has no value"):
        Derived(Real(above=0))
    with pytest.raises(AdvgameError, match="has no value"):
        {POINT: "special"}.get(Real(above=0))
    with pytest.raises(AdvgameError, match="parameter lam"):
        play(Hedging(), Instance(Rental(), 1, [1]))
    with pytest.raises(AdvgameError, match="parameter s"):
        play(Soonest(), Instance(Speeds(), None, [1]))


def test_for_all_refuses_a_player_that_it_cannot_make_again():
    changed = Derived()
    changed.is_wrong = True
    with pytest.raises(AdvgameError, match="anew"):
        verify(changed, Slips(), "ALG <= OPT", max_requests=1, for_all="c > 1")


def test_two_attributes_with_one_range_vary_independently():
    class Pair(Algorithm):
        a = b = Real(above=0)

        def decide(self, number):
            return self.a != self.b

    assert verify(Pair(), Slips(), "ALG <= OPT", max_requests=1).status == "refuted"


def test_a_real_player_on_a_finite_problem():
    class Finite(Slips):
        def requests(self):
            return [1, 2]

    class Between(Algorithm):
        c = Real(above=0, below=3)

        def decide(self, number):
            return number * self.c == POINT

    assert verify(Between(), Finite(), "ALG <= 2*OPT", max_requests=2)
    assert verify(Between(), Finite(), "ALG <= OPT", max_requests=2).counterexample.parameters["c"] <= POINT


@pytest.mark.slow
def test_claims_name_roots_and_what_start_computes():
    options = {"max_requests": 3, "for_all": "theta > 1"}
    assert verify("reservation-price", named("one-max", 4), "ALG >= OPT/sqrt(theta)", **options)
    assert verify("reservation-price", named("one-max", 4), "ALG*threshold >= OPT", **options)
    refuted = verify("reservation-price", named("one-max", 4), "ALG >= OPT/3", **options)
    assert refuted.counterexample.problem.theta > 9


@slow
def test_claims_round():
    problem = named("bin-packing", 1)
    assert verify("first-fit-bins", problem, "ALG <= floor(1.7*OPT)", max_requests=4)
    assert verify("first-fit-bins", problem, "ALG <= floor(1.4*OPT)", max_requests=4).status == "refuted"


def test_a_scope_without_games_is_unknown():
    verdict = verify(Derived(), Slips(), "ALG <= 0", max_requests=1, for_all="1 < c < 1")
    assert (verdict.status, verdict.scope) == ("unknown", "nothing")
    assert verify(Lightest(), Loads(2), "ALG/OPT <= 0", max_requests=0).status == "unknown"


# Adversaries


@pytest.mark.slow
def test_an_adversary_against_real_actions():
    verdict = forces(Spoiler(), "ALG >= (2 - eps)*OPT")
    assert verdict
    assert "0 < eps < 1" in verdict.scope
    assert forces(Spoiler(), "ALG > 2*OPT").status == "refuted"


@pytest.mark.slow
def test_real_actions_on_a_problem_that_exists_only_in_a_game():
    class Modest(Adversary):
        def start(self):
            self.problem = Bids()

        def attack(self):
            yield 1
            yield self.state + 1

    assert forces(Modest(), "ALG >= 3/2*OPT")
    assert forces(Modest(), "ALG > 3/2*OPT").status == "refuted"


def test_an_adversary_that_misses_one_action():
    class Careless(Spoiler):
        def attack(self):
            yield 1
            yield self.eps / 9 if self.state == POINT else max(self.state, self.eps)

    verdict = forces(Careless(), "ALG >= (2 - eps)*OPT")
    assert verdict.status == "refuted"
    assert "37/71" in verdict.reason
    assert not verdict.leaves[-1].holds


@pytest.mark.slow
def test_an_adversary_that_makes_its_problem_in_start():
    class Late(Adversary):
        eps = Real(above=0, below=1)

        def start(self):
            self.problem = Loads(2)

        def attack(self):
            yield from [1, 1 - self.eps]
            if min(self.state) > 0:
                yield 2

    assert forces(Late(), "ALG >= (3 - eps)/2*OPT or ALG >= (2 - eps)*OPT")
    assert forces(Late(), "ALG >= 3/2*OPT").status == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("machines", "bound"), [(2, "3/2"), (3, "5/3"), pytest.param(4, "(1 + sqrt(2)/2)", marks=slow)]
)
def test_the_lower_bounds_for_makespan(machines, bound):
    assert forces(f"job-rounds:machines={machines}", f"ALG >= {bound}*OPT")
    assert forces(f"job-rounds:machines={machines}", f"ALG > {bound}*OPT").status == "refuted"


# Limits


@slow
def test_when_time_runs_out_the_finished_length_is_named():
    told = []
    verdict = verify(
        "graham", named("makespan", 3), "ALG <= 2*OPT", max_requests=30, timeout=4,
        progress=lambda words, share: told.append(words),
    )  # fmt: skip
    assert verdict.status == "unknown"
    assert verdict.scope.startswith("finished only every input of at most")
    assert any("paths are done" in words for words in told)


class Hinted(Slips):
    hints = (0, 1)


class Once(Slips):
    repeats = False


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (Slips(), {"max_requests": None}, "max_requests"),
        (Hinted(), {}, "hints"),
        (Once(), {}, "repeats = False"),
        (Slips(), {"least": "c"}, "least"),
        (Slips(), {"for_all": "0 < nothing"}, "nothing"),
        (Slips(), {"for_all": "0 < c > 1"}, "a range such as"),
        (IntervalScheduling(2), {"for_all": "c > 0"}, "conflict problem"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(problem, options, message):
    with pytest.raises(AdvgameError, match=message):
        verify(Derived(), problem, "ALG <= c*OPT", **{"max_requests": 1, **options})


def test_solve_and_frontier_ask_for_a_grid():
    with pytest.raises(NotApplicable, match="grid"):
        solve(Loads(2), "ALG <= 2*OPT")
    with pytest.raises(NotApplicable, match="grid"):
        frontier(Loads(2), max_requests=2)

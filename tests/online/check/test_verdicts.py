"""What verdicts on online problems say, at the edges of what can be claimed."""

import math
from fractions import Fraction
from itertools import pairwise

import pytest
from support.online import ListUpdate, MoveToFront
from support.online_checks import LFU, RandomEviction, Stamps, Steps, check, findings, paging, ski, worst

from advgame import AdvgameError, Algorithm, Instance, LimitReached, OnlineProblem, expect, play
from advgame.game.loading import as_algorithm
from advgame.introspection.trust import Trust
from advgame.online.scope import OnlineScope

HASTY = 0.1  # seconds after which growing states are given up on


class Stumbles(Algorithm):
    """Pays the penalty on the first steps only."""

    def __init__(self, times=2):
        self.times = times

    def decide(self, request):
        self.times = max(-1, self.times - 1)
        return self.times < 0


class StumblesLater(Algorithm):
    started = False

    def decide(self, request):
        is_first = not self.started
        self.started = True
        return is_first


class Makespan(OnlineProblem):
    initial = (0, 0)

    def requests(self):
        return [1, 2]

    def moves(self, loads, size):
        for machine in (0, 1):
            after = tuple(load + size * (each == machine) for each, load in enumerate(loads))
            yield machine, after, max(after) - max(loads)


class LeastLoaded(Algorithm):
    def decide(self, size):
        return self.state.index(min(self.state))


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("ALG <= OPT + 3", "holds"),
        ("ALG < OPT + 3", "refuted"),
        ("ALG < OPT + 3.001", "holds"),
        ("ALG <= OPT + 2.999", "refuted"),
        ("ALG <= 5/2*OPT", "holds"),
        ("ALG < 100*OPT", "refuted"),  # by the empty input
        ("not 2*ALG > 5*OPT", "holds"),
        ("ALG / OPT <= 2.5", "holds"),
        ("ALG / OPT <= 2.4", "refuted"),
        ("ALG >= OPT", "holds"),
        ("ALG <= 100", "refuted"),
    ],
)
def test_constants_and_strict_inequalities_are_exact(claim, status):
    assert check(Stumbles(), Steps(), claim).status == status


@pytest.mark.parametrize(
    ("claim", "why"),
    [
        ("ALG <= OPT + eta", "uses the error"),
        ("ALG <= OPT*OPT", "not linear"),
        ("ALG <= n", "uses n"),
        ("ALG == OPT", "compares with =="),
        ("ALG <= OPT or ALG <= 3", "single comparison"),
        ("ALG / OPT < 3", "multiply that out"),
    ],
)
def test_other_claims_need_a_length(claim, why):
    with pytest.raises(AdvgameError, match=f"{why}.*max_requests"):
        check(Stumbles(), Steps(), claim)


def test_a_quotient_is_not_refuted_by_an_input_that_it_does_not_judge():
    class Free(Steps):
        def moves(self, state, request):
            return [(True, None, 0), (False, None, 1)]

    with pytest.raises(AdvgameError, match="OPT, which is 0"):
        check(Stumbles(), Free(), "ALG / OPT <= 2")
    assert worst(Stumbles(), Free()).ratio == math.inf
    assert worst(Stumbles(), Free(), max_requests=1).ratio == math.inf


def test_the_strict_and_the_asymptotic_ratio_can_differ():
    found = worst(Stumbles(), Steps())

    assert (found.ratio, found.asymptotic_ratio, found.additive) == (Fraction(5, 2), 1, 3)


def test_a_ratio_that_no_input_reaches_has_a_cycle_as_its_witness():
    found = worst(StumblesLater(), Steps())

    assert found.ratio == Fraction(5, 2)
    assert found.witness.cycle == ("step",)
    assert found.witness.ratio < found.ratio
    assert not found.by_eta


def test_gains_can_have_a_negative_ratio():
    problem = Steps(penalty=-2)
    problem.goal = "max"

    assert worst(StumblesLater(), problem).ratio == -2


@pytest.mark.parametrize("scope", [{}, {"max_requests": 2}])
def test_there_is_no_ratio_where_opt_is_negative(scope):
    with pytest.raises(AdvgameError, match="OPT is negative"):
        worst(Stumbles(), Steps(penalty=-1), **scope)


def test_a_refutation_is_a_prefix_and_a_cycle_that_goes_on_doing_harm():
    found = check(MoveToFront(), ListUpdate(3), "ALG <= 1.4*OPT + 5").counterexample
    turns = (len(found.requests) - len(found.prefix)) // len(found.cycle)
    longer = play(MoveToFront(), Instance(found.problem, None, found.requests + found.cycle))

    assert found.requests == found.prefix + found.cycle * turns
    assert longer.alg - Fraction(7, 5) * longer.opt > found.alg - Fraction(7, 5) * found.opt > 5


def test_a_refutation_with_too_many_outcomes_has_a_few_games_with_the_exact_mean():
    verdict = check("marking", paging(2, 4), "ALG <= 1.75*OPT + 4")
    found = verdict.counterexample
    once, twice = (
        expect("marking", Instance(found.problem, None, found.prefix + found.cycle * turns))
        for turns in (0, 1)
    )
    turns = (len(found.requests) - len(found.prefix)) // len(found.cycle)

    assert "too many outcomes" in verdict.scope
    assert found.alg == once.alg + turns * (twice.alg - once.alg)
    assert found.alg == sum(chance * game.alg for chance, game in found.games)


def test_a_refutation_that_is_too_long_to_replay_is_unknown():
    verdict = check("lru", paging(), "ALG <= OPT + 10^9")

    assert verdict.status == "unknown"
    assert "too many to replay" in verdict.reason


@pytest.mark.parametrize(
    ("claim", "least"),
    [
        ("ALG <= c*OPT", Fraction(5, 2)),
        ("ALG <= OPT + c", 3),
        ("ALG <= c*OPT + 1", 2),
        ("ALG/c <= OPT", Fraction(5, 2)),
    ],
)
def test_least_constants_are_shown_tight_by_one_game(claim, least):
    verdict = check(Stumbles(), Steps(), claim, least="c")

    assert verdict.least == least
    assert verdict.tight.ratio == Fraction(5, 2)


def test_a_least_constant_that_only_a_cycle_needs():
    verdict = check("lru", paging(), "ALG <= c*OPT + 2", least="c")

    assert verdict.least == 2
    assert verdict.tight.cycle


def test_no_constant_makes_up_for_a_worse_cycle():
    verdict = check("lru", paging(), "ALG <= OPT + c", least="c")

    assert verdict.status == "refuted"
    assert "No value of c" in verdict.reason


def test_a_constant_that_makes_the_claim_harder_is_refused():
    with pytest.raises(AdvgameError, match="no least value"):
        check("lru", paging(), "ALG >= c*OPT", least="c")


@pytest.mark.parametrize("scope", [{}, {"max_requests": 9}])
@pytest.mark.parametrize(
    ("last", "fault"), [(lambda: 1, "illegal move"), (lambda: 1 / 0, "ZeroDivisionError")]
)
def test_a_fault_refutes_on_a_shortest_input(scope, last, fault):
    class Tires(Algorithm):
        steps = 0

        def decide(self, request):
            self.steps += 1
            return True if self.steps < 7 else last()

    found = check(Tires(), Steps(), "ALG <= 9*OPT", **scope).counterexample

    assert fault in found.fault
    assert len(found.requests) == 7


def test_a_fault_does_not_count_outside_the_perfect_predictions():
    class Credulous(Algorithm):
        days = 0

        def decide(self, request):
            self.days += 1
            assert self.days <= self.prediction
            return False

    assert check(Credulous(), ski(2), "ALG <= 3*OPT", prediction="perfect", max_requests=9).status == "holds"
    assert check(Credulous(), ski(2), "ALG <= 3*OPT", max_requests=9).status == "refuted"


def test_a_fault_of_the_problem_refutes_nothing():
    with pytest.raises(AdvgameError, match="float"):
        check(Stumbles(), Steps(penalty=0.5), "ALG <= OPT")


@pytest.mark.parametrize(
    ("algorithm", "problem", "cause"),
    [
        (Stamps(), paging(), "self.used keeps taking new values"),
        (RandomEviction(), paging(), "probabilities keep taking new values"),
        (LeastLoaded(), Makespan(), "the problem's state, self.state, keeps taking new values"),
    ],
    ids=["clock", "coins", "problem"],
)
def test_states_that_never_close_give_the_cause_and_a_bounded_result(algorithm, problem, cause):
    verdict = check(algorithm, problem, "ALG <= 2*OPT", patience=HASTY)

    assert verdict.status == "unknown"
    assert cause in verdict.reason
    assert verdict.scope.startswith("finished only every input of at most")


def test_the_bounded_check_that_takes_over_can_refute():
    assert len(check(LFU(), paging(), "ALG <= 2*OPT", patience=HASTY).counterexample.requests) == 5


def test_an_unknown_worst_case_gives_the_ratio_on_short_inputs():
    with pytest.raises(LimitReached, match=r"self.counts keeps.*the length \d+, the worst ratio is \d+"):
        worst(LFU(), paging(), patience=HASTY)


def test_a_search_that_is_out_of_time_covers_nothing():
    with pytest.raises(LimitReached, match="time limit"):
        findings("lru", paging(), "ALG <= 2*OPT", max_requests=3, deadline=0)


def test_an_error_measure_of_ones_own_sees_the_order():
    def descents(problem, prediction, pages):
        return sum(a > b for a, b in pairwise(pages))

    verdict = check("lru", paging(), "eta <= 1", error=descents, max_requests=3)

    assert verdict.counterexample.requests == (2, 1, 0)


def test_among_leaves_requests_out():
    assert worst("lru", paging(2, 4), among=[2, 3]).ratio == 1


@pytest.mark.parametrize(
    ("scope", "why"),
    [
        ({"prediction": "perfect"}, "max_requests"),
        ({"max_predicted": 1}, "conflict problems"),
        ({"among": []}, "no request"),
    ],
)
def test_scopes_without_a_meaning_are_refused(scope, why):
    with pytest.raises(AdvgameError, match=why):
        check("lru", paging(), "ALG <= 2*OPT", **scope)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("lru", "paging"), ("marking", "paging"), ("ranking", "bipartite"), ("follow-bits", "bits")],
)
def test_nothing_is_assumed_of_a_built_in_on_numbers(name, kind):
    trust = Trust.of(as_algorithm(name), OnlineProblem.named(kind, 2), [0])

    assert trust.assumptions == ()


def test_a_built_in_on_strings_is_tried_under_other_hash_seeds():
    assert Trust.of(as_algorithm("marking"), None, ["a", "b"]).needs_other_seeds


def test_the_scope_says_that_an_own_opt_is_not_used():
    class WithOwnOpt(Makespan):
        def opt(self, requests):
            return 0

    assert "OPT by its moves, not by its own opt()" in OnlineScope.of(WithOwnOpt()).games().words


@pytest.mark.parametrize("claim", ["ALG / c <= OPT", "ALG / OPT / c <= 1"])
def test_a_least_divisor(claim):
    assert check("break-even", ski(), claim, least="c").least == Fraction(7, 4)

import os
from fractions import Fraction

import pytest
from advgame.algorithms import Trust
from support.exploring import refutation

import advgame
from advgame import AdvgameError, Algorithm, Instance, IntervalScheduling, Matching, measures, play, verify

BOUND = "ALG >= OPT - eta"
P3 = IntervalScheduling(3)


@pytest.fixture(scope="module")
def found():
    return verify(Trust(), IntervalScheduling(5), BOUND, workers=1).counterexample


def test_a_counterexample_has_its_scores(found):
    assert (found.alg, found.opt, found.eta) == (0, 2, 1)


def test_nothing_can_be_dropped_from_a_counterexample(found):
    for gone in {*found.prediction, *found.requests}:
        for prediction, requests in [
            (found.prediction - {gone}, found.requests),
            (found.prediction, [request for request in found.requests if request != gone]),
        ]:
            game = play(Trust(), Instance(found.problem, prediction, requests))
            assert game.instance == found or game.alg >= game.opt - game.eta


def test_a_counterexample_can_be_pasted(found):
    names = {}
    exec(found.python(), names)
    assert names["result"].requests == found.requests


def test_a_counterexample_can_be_replayed(found, tmp_path):
    found.save(tmp_path / "found.json")
    assert advgame.replay(tmp_path / "found.json") == found


def test_a_randomized_algorithm_is_judged_by_its_expectation_and_the_scope_says_so():
    verdict = verify("crs", IntervalScheduling(4), "ALG >= OPT/3", workers=1)
    assert verdict
    assert "ALG is the expectation" in verdict.scope

    verdict = verify("crs", IntervalScheduling(4), "ALG >= 0.334*OPT", workers=1)
    assert verdict.counterexample.ratio == Fraction(1, 3)


def test_the_scope_says_which_inputs_were_not_judged():
    verdict = verify("trust", P3, "ALG/OPT >= 0", max_requests=1, workers=1)
    assert "OPT = 0 are not judged" in verdict.scope
    assert "expectation" not in verdict.scope


@pytest.mark.parametrize(
    ("algorithm", "claim", "narrowing"),
    [
        ("trust", "ALG == OPT", {"prediction": "perfect"}),
        ("trust", "ALG == 0", {"prediction": "none"}),
        ("trust", BOUND, {"prediction": [(0, 1), (2, 3)]}),
        ("trust", "ALG <= 1", {"max_predicted": 1}),
        ("greedy", "2*ALG >= OPT", {"max_requests": 3}),
        ("greedy", "ALG >= OPT", {"among": [(0, 2), (1, 3)]}),
    ],
)
def test_a_claim_can_hold_in_a_narrow_scope_only(algorithm, claim, narrowing):
    assert refutation(algorithm, P3, claim, **narrowing) is None
    assert refutation(algorithm, P3, claim) is not None


def test_listed_requests_may_be_from_a_problem_of_any_size():
    assert verify("greedy", IntervalScheduling(10**9), "ALG >= OPT and m > 10", among=[(0, 5), (4, 10**9)])


def test_a_users_error_measure_is_named_and_assumed():
    def distance(problem, prediction, requests):
        return len(prediction ^ requests)

    verdict = verify("trust", IntervalScheduling(2), "ALG >= OPT - 2*eta", error=distance, workers=1)
    assert verdict
    assert "distance" in verdict.scope
    assert verdict.assumptions == ("the error measure depends on nothing but its arguments",)


def test_z3_knows_the_other_built_in_measures():
    path = IntervalScheduling(5)
    assert refutation("trust", path, "ALG >= OPT - 2*eta", measure=measures.false_positives)
    assert refutation("greedy", path, "eta < 15", measure=measures.hamming).values.eta == 15


def test_a_fault_is_found_only_with_all_requests():
    class Late(Algorithm):
        def decide(self, request):
            return request == (3, 5) or (request in [(0, 1), (4, 5)] and self.fits(request))

    verdict = verify(Late(), IntervalScheduling(5), "ALG >= 0", workers=1)
    assert "illegal move" in verdict.reason
    assert verdict.counterexample.requests == ((4, 5), (3, 5))


def test_an_exception_refutes_with_the_users_line():
    class Raises(Algorithm):
        def decide(self, request):
            return 1 / (request[1] - 3) > 9

    verdict = verify(Raises(), P3, "ALG >= 0", workers=1)
    assert verdict.status == "refuted"
    assert "ZeroDivisionError" in verdict.reason
    assert "test_verify.py" in verdict.reason


class UsesNumpysGenerator(Algorithm):
    def decide(self, request):
        return self.coins.rng.random() < 2 and self.fits(request)


class Hangs(Algorithm):
    def decide(self, request):
        while request == (1, 3):
            pass
        return self.fits(request)


class WillNotStop(Algorithm):
    def decide(self, request):
        while True:
            try:  # noqa: SIM105
                Hangs.decide(self, (1, 3))
            except BaseException:
                pass


class Exits(Algorithm):
    def decide(self, request):
        os._exit(7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("player", "cause"),
    [
        (UsesNumpysGenerator, "coins.rng"),
        (Exits, "status 7"),
        (Hangs, "decide() did not return"),
        pytest.param(WillNotStop, "caught the attempt to stop it", marks=pytest.mark.slow),
    ],
)
def test_a_player_that_cannot_be_run_is_unknown_with_the_cause(player, cause):
    verdict = verify(player(), P3, "3*ALG >= OPT", timeout=16, workers=1)
    assert verdict.status == "unknown"
    assert cause in verdict.reason


def test_a_zero_divisor_shows_the_instance():
    with pytest.raises(AdvgameError, match=r"divides by zero.*Instance\("):
        verify("trust", P3, "OPT == 0 or OPT / ALG <= 9", workers=1)


@pytest.mark.slow
def test_a_local_search_never_says_holds():
    verdict = verify("trust-greedy", IntervalScheduling(30), BOUND, method="search", tries=2000)
    assert verdict.status == "unknown"
    assert "proves nothing" in verdict.reason


@pytest.mark.parametrize("method", ["code", "search"])
def test_the_counterexample_does_not_depend_on_the_workers(method):
    first, second = (verify("trust", IntervalScheduling(9), BOUND, method=method, workers=n) for n in (1, 2))
    assert first.status == "refuted"
    assert first.counterexample == second.counterexample


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "modle"}, "Did you mean 'model'"),
        ({"intervals": 3}, "a path of any length"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    with pytest.raises(AdvgameError, match=cause):
        verify("greedy", Matching.complete(3), BOUND, **options)

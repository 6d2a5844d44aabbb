from advgame import IntervalScheduling, certify_opt, check_measure, check_opt
from advgame.conflict.problems.z3_optimum import Z3Optimum

P2 = IntervalScheduling(2)


def test_a_wrong_eta_is_refuted():
    verdict = certify_opt(P2, [(0, 1)], [(1, 2)], eta=1)
    assert verdict.status == "refuted"
    assert verdict.reason == "Z3 finds eta = 2"


def test_a_difference_from_z3_refutes_and_claims_only_its_set(monkeypatch):
    monkeypatch.setattr(Z3Optimum, "opt", lambda self, requests: len(requests))
    verdict = check_opt(P2)
    assert verdict.status == "refuted"
    assert verdict.scope == "one set of requests of path:2"


def test_a_refuted_law_claims_only_its_witness():
    law = check_measure("hamming", P2).lipschitz_complete
    assert law.status == "refuted"
    assert law.scope.startswith("one prediction and input, out of")


def test_a_law_of_a_users_measure_states_its_assumption():
    law = check_measure(lambda problem, prediction, requests: 0, P2).monotone
    assert law.status == "holds"
    assert law.assumptions == ("the error measure depends on nothing but its arguments",)
    assert law.assumptions[0] in law.scope


def test_a_law_on_a_large_problem_says_how_far_it_got(monkeypatch):
    monkeypatch.setattr("advgame.conflict.check.measure_laws.MAX_REQUESTS", 3)
    law = check_measure("eta", IntervalScheduling(5)).monotone
    assert law.status == "unknown"
    assert "more than the 3 requests" in law.reason
    assert law.scope.startswith("finished only")

import pytest
import z3
from advgame.algorithms import Greedy, Trust, TrustGreedy
from hypothesis import given
from hypothesis import strategies as st
from support import brute

from advgame import AdvgameError, Algorithm, Instance, IntervalScheduling, measures, play, smtlib, verify
from advgame.claims.claim import Claim, Values
from advgame.conflict.check.scope import Scope, Subject
from advgame.conflict.check.symbolic import conformance
from advgame.conflict.check.symbolic.bounded import check_model
from advgame.conflict.check.symbolic.conformance import MODEL_ASSUMPTION, check_conformance, model_answers
from advgame.errors import Untrustworthy

BOUND = "ALG >= OPT - eta"
P7 = IntervalScheduling(7)
requests = st.lists(st.sampled_from(list(P7.requests())), max_size=9, unique=True)


class Rightwards(Algorithm):
    """Takes what fits, unless a held interval starts later."""

    def decide(self, request):
        return self.fits(request) and all(held[0] <= request[0] for held in self.accepted)

    def z3_model(self, now):
        later = now.any(now.held(other) & now.starts_before(now.request, other) for other in now.intervals)
        return ~now.blocked(now.request) & ~later


class Choosy(Algorithm):
    """Its model is Greedy's, and forgets the condition."""

    def __init__(self, condition):
        self.condition = condition

    def decide(self, request):
        return self.fits(request) and self.condition(self, *request)

    def z3_model(self, now):
        return ~now.blocked(now.request)


MODELLED = [Greedy(), Trust(), TrustGreedy(), Rightwards()]


def packed(algorithm, problem=P7, **narrowing):
    return Subject(algorithm, Scope.of(problem, **narrowing), measures.eta)


@given(st.sampled_from(MODELLED), requests, requests)
def test_models_decide_like_their_classes(algorithm, prediction, sequence):
    instance = Instance(P7, prediction + sequence[::2], sequence)
    accepted = play(algorithm, instance).accepted
    assert model_answers(algorithm, instance) == tuple(request in accepted for request in sequence)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", MODELLED, ids=lambda algorithm: type(algorithm).__name__)
@pytest.mark.parametrize("among", [[(0, 1), (0, 2), (1, 3), (2, 3)], [(0, 4), (0, 1), (1, 2), (2, 4)]])
def test_a_model_allows_exactly_the_outcomes_of_the_code(algorithm, among):
    reached = {(alg, opt, eta) for _, _, alg, opt, eta in brute.outcomes(algorithm, P7, among)}
    spelt = [f"ALG={alg} and OPT={opt} and η={eta}" for alg, opt, eta in reached]
    texts = [" or ".join(spelt), *(f"not ({one})" for one in spelt), BOUND, "ALG + eta <= OPT + 2"]
    payload = packed(algorithm)
    for claim in map(Claim, texts):
        holds = all(claim.holds(Values(*scores, m=7)) for scores in reached)
        assert (check_model(payload, among, claim) is None) == holds, claim.text


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "intervals"), [(IntervalScheduling(7), None), (IntervalScheduling, 7)])
def test_theorem_5_by_the_model(problem, intervals):
    verdict = verify("trust-greedy", problem, BOUND, method="model", intervals=intervals, workers=1)
    assert verdict.status == "holds"
    assert "Z3 model" in str(verdict).splitlines()[0]
    assert MODEL_ASSUMPTION in verdict.assumptions


def test_symbolic_ends_count_intervals_exactly():
    claim = Claim("5*ALG >= OPT")
    assert check_model(packed(Greedy()), 6, claim) is None
    m, trial = check_model(packed(Greedy()), 7, claim)
    assert (trial.values.alg, trial.values.opt) == (1, 6)
    assert m <= 13


def test_symbolic_ends_compare_starts():
    assert check_model(packed(Rightwards()), 3, Claim("ALG >= min(OPT, 1)")) is None
    _, trial = check_model(packed(Rightwards()), 2, Claim("ALG == OPT"))
    assert trial.requests == ((1, 2), (0, 1))


def test_a_witness_of_the_model_must_break_the_claim_in_the_engine():
    never = Choosy(lambda self, start, end: False)
    with pytest.raises(Untrustworthy, match="disagree"):
        check_model(packed(never), [(0, 1)], Claim("ALG == 0"))


LONG = IntervalScheduling(10**6)
UNITS = [(start, start + 1) for start in range(1000, 1030)]


@pytest.mark.parametrize(
    ("condition", "scope", "intervals"),
    [
        (lambda self, start, end: len(self.accepted) < 4, {"problem": IntervalScheduling(5)}, None),
        (lambda self, start, end: len(self.accepted) < 15, {"problem": IntervalScheduling(16)}, None),
        (lambda self, start, end: len(self.accepted) < 11, {}, 12),
        (lambda self, start, end: len(self.accepted) < 29, {"problem": LONG, "among": UNITS}, None),
        (lambda self, start, end: (start, end) != (3, 14), {"problem": IntervalScheduling(18)}, None),
        (lambda self, start, end: start > 0, {"problem": LONG, "among": [(0, 5), (4, 9)]}, None),
        (lambda self, start, end: end - start <= 30, {}, 3),
        (lambda self, start, end: end - start <= 10**9, {}, 1),
        (lambda self, start, end: len(self.prediction) < 30, {"problem": LONG, "prediction": UNITS}, None),
    ],
)
def test_the_games_that_test_a_model_reach_the_corners_of_the_scope(condition, scope, intervals, monkeypatch):
    monkeypatch.setattr(conformance, "_SLOW_SECONDS", float("inf"))
    with pytest.raises(Untrustworthy, match="disagree"):
        check_conformance(packed(Choosy(condition), **scope), intervals)


def test_a_model_need_not_be_faithful_outside_the_scope():
    capped = Choosy(lambda self, start, end: len(self.accepted) < 2)
    assert check_conformance(packed(capped, max_requests=2), None) is None


def test_a_wrong_model_is_not_believed():
    short = Choosy(lambda self, start, end: end - start <= 1000)
    verdict = verify(short, IntervalScheduling, "ALG >= min(OPT, 1)", intervals=3, workers=1)
    assert verdict.status == "unknown"
    assert "disagree" in verdict.reason
    assert verdict.scope == "nothing"


@pytest.mark.parametrize(("name", "answer"), [("trust-greedy", z3.unsat), ("trust", z3.sat)])
@pytest.mark.parametrize(("problem", "intervals"), [(IntervalScheduling(4), None), (IntervalScheduling, 5)])
def test_smtlib_export(name, answer, problem, intervals):
    solver = z3.Solver()
    solver.from_string(smtlib(name, problem, BOUND, intervals=intervals))
    assert solver.check() == answer


def test_a_model_is_tested_with_the_neighbours_that_symbolic_ends_give():
    class Careless(Greedy):
        def z3_model(self, now):
            return ~now.any(now.held(other) for other in now.neighbours)

    with pytest.raises(Untrustworthy, match=r"now\.overlap"):
        check_conformance(packed(Careless()), 4)


def test_a_model_cannot_ask_about_an_interval_of_its_own():
    class Literal(Greedy):
        def z3_model(self, now):
            return now.held((0, 1))

    with pytest.raises(AdvgameError, match="only about the intervals that `now` gives"):
        smtlib(Literal(), P7, BOUND)


def test_a_faithful_model_of_an_illegal_algorithm_refutes():
    class Everything(Algorithm):
        def decide(self, request):
            return True

        def z3_model(self, now):
            return True

    verdict = verify(Everything(), IntervalScheduling, "ALG >= 0", intervals=3)
    assert verdict.status == "refuted"
    assert "illegal" in verdict.reason

"""Which stages are run as code and which are left to a model, and what is said when time runs out."""

from types import SimpleNamespace

import pytest
from advgame.algorithms import TrustGreedy, TrustReplace

from advgame import AdvgameError, Algorithm, DisjointPaths, IntervalScheduling, measures, verify
from advgame.claims.claim import Claim
from advgame.conflict.check.deepening import IterativeDeepening
from advgame.conflict.check.scope import Scope, Subject
from advgame.search.run import Run

BOUND = "ALG >= OPT - eta"
WHOLE_IF_FREE = "ALG == OPT or n > OPT"


class Capped(Algorithm):
    """Its model forgets the cap."""

    def decide(self, request):
        return self.fits(request) and len(self.accepted) < 4

    def z3_model(self, now):
        return ~now.blocked(now.request)


@pytest.mark.parametrize(
    ("problem", "options"),
    [(IntervalScheduling(5), {}), (IntervalScheduling(15), {}), (IntervalScheduling, {"intervals": 6})],
)
def test_a_model_does_not_hide_what_the_code_does(problem, options):
    verdict = verify(Capped(), problem, WHOLE_IF_FREE, workers=1, **options)
    assert verdict.method == "code"
    assert len(verdict.counterexample.requests) == 5


@pytest.mark.slow
def test_code_that_can_finish_is_run_although_there_is_a_model():
    verdict = verify("trust-greedy", IntervalScheduling(5), BOUND, workers=1)
    assert verdict
    assert verdict.method == "code"
    assert verdict.assumptions == ()
    assert "but only" not in verdict.scope


@pytest.mark.slow
def test_a_verdict_about_a_model_says_so_first_and_says_how_far_the_code_ran():
    verdict = verify("trust-greedy", IntervalScheduling(8), BOUND)
    assert str(verdict).startswith(f"holds: {BOUND}, for the Z3 model of trust-greedy\n")
    assert "its own code was run only on intervals that end by" in verdict.scope
    assert "model" in verdict.assumptions[0]


def test_a_game_that_the_code_has_lost_counts_although_the_model_passes_a_larger_stage():
    subject = Subject(Capped(), Scope.of(IntervalScheduling(3)), measures.eta)
    lost = subject.trial([], [(0, 2), (0, 1), (1, 2)])
    outcomes = [SimpleNamespace(key=1, value=(3, lost)), SimpleNamespace(key=2, value=None)]
    run = Run(60, 2, algorithm=subject.algorithm)
    run.pool.imap = lambda tasks: outcomes
    run.call = lambda *arguments: None
    assert IterativeDeepening(subject, run).through_stages(Claim("ALG == OPT"), "model") is lost


@pytest.mark.slow
def test_a_subclass_does_not_inherit_the_model():
    class Replacing(TrustGreedy):
        decide = TrustReplace.decide

    among = [(start, end) for start, end in IntervalScheduling(6).requests() if end - start <= 2]
    found = verify(Replacing(), IntervalScheduling(6), BOUND, among=among).counterexample
    assert (found.alg, found.opt, found.eta) == (2, 4, 1)
    with pytest.raises(AdvgameError, match="does not inherit"):
        verify(Replacing(), IntervalScheduling(3), BOUND, method="model")


@pytest.mark.slow
def test_a_scope_beyond_reach_gets_an_answer():
    verdict = verify("trust-replace", IntervalScheduling(10**6), "ALG <= OPT + eta", method="code")
    assert verdict.status == "unknown"
    assert "beyond" in verdict.reason
    assert "but only with" in verdict.scope


def test_a_scope_beyond_reach_can_still_be_refuted():
    assert verify("greedy", DisjointPaths.star(500), "ALG >= OPT", workers=1).status == "refuted"


@pytest.mark.slow
def test_a_timeout_reports_what_was_covered():
    verdict = verify("trust-greedy", IntervalScheduling(9), BOUND, method="code", timeout=5)
    assert verdict.status == "unknown"
    assert "time limit" in verdict.reason
    assert verdict.scope.startswith("finished only")

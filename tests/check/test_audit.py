"""A verdict is about the code that the caller has, in any run of Python."""

import importlib
import math
import sys

import networkx
import pytest
from advgame.algorithms import CRS, Greedy, RobustTrust

from advgame import Algorithm, IndependentSet, IntervalScheduling, LimitReached, prove, verify, worst_case

P3 = IntervalScheduling(3)
CLAIM = "m*ALG >= OPT"

# A file that is open for writing cannot travel, so this module is imported afresh by each worker.
WITH_A_LOG = """
import os
from advgame import Algorithm

LOG = open(os.devnull, "w")
LAST = (9, 9)

class Short(Algorithm):
    longest = 9

    def decide(self, request):
        print(request, file=LOG)
        return self.fits(request) and request[1] - request[0] <= self.longest and request != LAST
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Import a module with the given source."""
    monkeypatch.syspath_prepend(tmp_path)

    def load(source):
        (tmp_path / "audited.py").write_text(source)
        importlib.invalidate_caches()
        return importlib.import_module("audited")

    yield load
    if log := getattr(sys.modules.pop("audited", None), "LOG", None):
        log.close()


def test_an_unchanged_module_that_travels_by_name_gets_its_verdict(module):
    assert verify(module(WITH_A_LOG).Short(), IntervalScheduling(2), CLAIM, workers=1)


@pytest.mark.parametrize("name", ["Short", "LAST"])
def test_a_change_to_a_module_that_travels_by_name_is_named(module, name):
    audited = module(WITH_A_LOG)
    if name == "Short":
        audited.Short.longest = 1
    else:
        audited.LAST = (0, 3)

    verdict = verify(audited.Short(), P3, CLAIM, workers=1)
    assert verdict.status == "unknown"
    assert f"audited.{name}, or something that it uses, has been patched" in verdict.reason
    assert verdict.scope == "nothing"


def test_a_module_that_a_function_imports_is_compared(module):
    class Short(Algorithm):
        def decide(self, request):
            import audited

            return self.fits(request) and request[1] - request[0] <= audited.LONGEST

    module("LONGEST = 9").LONGEST = 1
    with pytest.raises(LimitReached, match=r"audited\.LONGEST, or something that it uses, has been patched"):
        worst_case(Short(), P3, workers=1)


def test_a_patched_library_is_compared(monkeypatch):
    class Short(Algorithm):
        def decide(self, request):
            return self.fits(request) and request[1] - request[0] < math.tau

    monkeypatch.setattr(math, "tau", 2.0)
    assert "math.tau" in verify(Short(), P3, CLAIM, workers=1).reason


@pytest.mark.parametrize(
    "check",
    [lambda claim: verify("trust", IntervalScheduling(2), claim), lambda claim: prove("trust", claim)],
    ids=["verify", "prove"],
)
def test_a_patched_problem_does_not_get_the_verdict_of_the_original(check, monkeypatch):
    original = IntervalScheduling.optimum

    def optimum(problem, requests):
        return original(problem, () if len(requests) == 40 else requests)

    monkeypatch.setattr(IntervalScheduling, "optimum", optimum)
    verdict = check("ALG >= OPT - 2*eta")
    assert verdict.status == "unknown"
    assert "IntervalScheduling.optimum has been patched" in verdict.reason


def test_a_patched_built_in_does_not_get_the_verdict_of_the_original(monkeypatch):
    for kind in (Greedy, CRS):
        monkeypatch.setattr(kind, "decide", lambda self, request: False)
    assert "patched" in verify(Greedy(), IntervalScheduling(6), CLAIM, method="model", workers=1).reason
    assert "patched" in verify(RobustTrust(), IntervalScheduling(2), "4*ALG >= OPT", workers=1).reason


class Hidden(Algorithm):
    """No comparison of code sees what this one depends on."""

    def decide(self, request):
        return self.fits(request) and "audited" not in __import__("sys").modules


@pytest.mark.parametrize("claim", [CLAIM, "ALG == 0"], ids=["holds in a worker", "refuted in a worker"])
def test_games_are_played_again_in_the_callers_process(module, claim):
    module("")
    verdict = verify(Hidden(), IntervalScheduling(2), claim, workers=1)
    assert verdict.status == "unknown"
    assert "plays differently in this process" in verdict.reason


def test_what_the_player_prints_during_the_audit_is_dropped(capsys):
    class Talking(Algorithm):
        def decide(self, request):
            print(request)
            return False

    assert verify(Talking(), IntervalScheduling(1), "ALG == 0", workers=1)
    assert capsys.readouterr().out == ""


@pytest.mark.slow
def test_a_tie_that_a_set_of_strings_breaks_is_not_trusted():
    class Vote(Algorithm):
        def decide(self, request):
            return self.fits(request) and max({"yes", "nah"}, key=len) == "yes"

    verdict = verify(Vote(), P3, "ALG <= OPT", workers=1)
    assert verdict.status == "unknown"
    assert "each run of Python" in verdict.reason


@pytest.mark.slow
@pytest.mark.parametrize("word", ["yes", "nah"])
def test_such_a_tie_in_a_rare_branch_is_not_trusted_either(word):
    class Rare(Algorithm):
        def start(self):
            self.blocked = 0

        def decide(self, vertex):
            if not self.fits(vertex) and self.blocked == 5 - vertex:
                self.blocked += 1
            return self.fits(vertex) and (self.blocked < 5 or max({"yes", "nah"}, key=len) == word)

    star = IndependentSet(networkx.Graph({0: [1, 2, 3, 4, 5], 6: []}))
    verdict = verify(Rare(), star, "ALG >= OPT - 4", prediction="none", workers=1)
    # Where the first worker and the caller both take the bad branch, that is a true counterexample.
    assert "set of strings" in verdict.reason or verdict.counterexample.requests == (0, 5, 4, 3, 2, 1, 6)


def test_requests_that_are_strings_need_no_assumption_if_no_set_holds_them():
    verdict = verify("trust", IndependentSet(networkx.path_graph("abc")), "ALG == OPT", prediction="perfect")
    assert verdict
    assert verdict.assumptions == ()

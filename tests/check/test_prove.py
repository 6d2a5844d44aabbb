import subprocess
import sys
from fractions import Fraction

import pytest
from advgame.algorithms import TrustCredit, TrustGreedy
from support.plan_rules import BOLD, TRUST_GREEDY, OneExtraPaysAll, PlainReplace, PlainTrustGreedy

from advgame import AdvgameError, Algorithm, Discrepancy, PlanRule, play, prove
from advgame.conflict.proofs import walks
from advgame.conflict.proofs.pieces import Piece, side_by_side

BOUND = "ALG >= OPT - eta"
FREE = "ALG >= OPT - c*eta"
slow = pytest.mark.slow


def scores(game):
    return game.alg, game.opt, game.eta


@pytest.mark.parametrize(
    ("rule", "least", "shortest"),
    [
        ("planned", 2, (2, 0, 2, 1)),
        (TRUST_GREEDY, 1, None),
        ("rivals <= 1", 2, (6, 2, 4, 1)),
        ("planned or not predicted and rivals <= 1", Fraction(3, 2), (5, 1, 4, 2)),
        pytest.param("planned or rivals == 0", 2, (2, 0, 2, 1), marks=slow),
        pytest.param(TRUST_GREEDY.replace(" or same_end", ""), 1, None, marks=slow),
        pytest.param(TRUST_GREEDY.replace("not predicted and ", ""), 1, None, marks=slow),
        pytest.param(TRUST_GREEDY.replace("rivals == 1", "rivals <= 2"), 2, (3, 1, 3, 1), marks=slow),
        pytest.param(BOLD, Fraction(3, 2), (6, 1, 4, 2), marks=slow),
    ],
)
def test_least_constants_and_shortest_counterexamples(rule, least, shortest):
    verdict = prove(PlanRule(rule), FREE, least="c")
    assert (verdict.status, verdict.least) == ("holds", least)
    alg, opt, eta = scores(play(PlanRule(rule), verdict.tight))
    assert Fraction(opt - alg, eta) == least

    found = prove(PlanRule(rule), BOUND).counterexample
    assert (found and (found.problem.m, *scores(play(PlanRule(rule), found)))) == shortest


@pytest.mark.parametrize(
    ("rule", "claim", "first_failure"),
    [
        ("rivals <= 1", "3*ALG >= 2*OPT - 3*eta", None),
        ("rivals <= 1", "2*ALG >= OPT - eta", None),
        ("rivals <= 1", "3*ALG >= 2*OPT - 2*eta", (11, 3, 7, 2)),
        ("rivals <= 2", "2*ALG >= OPT - 2*eta", None),
        ("rivals <= 2", "2*ALG >= OPT - eta", (8, 2, 6, 1)),
    ],
)
def test_other_linear_claims(rule, claim, first_failure):
    verdict = prove(f"rule:{rule}", claim)
    found = verdict.counterexample
    assert verdict.status == ("refuted" if first_failure else "holds")
    assert (found and (found.problem.m, *scores(found))) == first_failure


def test_each_copy_of_a_counterexample_misses_by_the_shortfall():
    verdict = prove("trust-replace", "ALG >= OPT - 3/2*eta")
    game = play("trust-replace", side_by_side([Piece.of(verdict.counterexample)] * 7).instance())
    assert verdict.shortfall == Fraction(1, 2)
    assert game.opt - Fraction(3, 2) * game.eta - game.alg == 7 * verdict.shortfall


def test_greedy_has_no_constant():
    verdict = prove("greedy", FREE, least="c")
    assert (verdict.status, verdict.least) == ("refuted", None)
    assert scores(verdict.counterexample) == (1, 2, 0)


def test_the_constant_can_stand_elsewhere():
    assert prove("trust-replace", "c*ALG >= OPT - 2*eta", least="c").least == 1
    assert prove("trust", "ALG >= (1 - c*gamma) * OPT", least="c").least == 2


@slow
def test_no_constant_will_do_although_each_game_has_one():
    verdict = prove("greedy", "c*ALG >= OPT", least="c")
    assert verdict.status == "refuted"
    assert "adds 0 to ALG" in verdict.reason
    assert verdict.counterexample.opt > 10 * verdict.counterexample.alg


@slow
def test_a_counterexample_beyond_the_exact_search_is_still_played():
    verdict = prove("greedy", "300*ALG >= OPT")
    assert scores(verdict.counterexample)[:2] == (1, 301)
    assert "shortest" not in verdict.scope


def test_a_counterexample_too_long_to_play_leaves_the_claim_unknown():
    verdict = prove("greedy", "1000000*ALG >= OPT")
    assert verdict.status == "unknown"
    assert "too long to be played" in verdict.reason


def test_the_scope_names_the_rule_and_what_ties_it_to_the_code():
    verdict = prove("trust", "ALG >= OPT - 2*eta")
    assert 'the rule "planned"' in verdict.scope
    assert "exhaustive tests" in verdict.assumptions[0]
    assert prove("trust-greedy", BOUND).assumptions == ()


def test_a_claim_may_name_a_parameter():
    class Boasting(PlanRule):
        rule = "rivals <= 1"

        def __init__(self, slack):
            self.slack = slack

    assert prove(Boasting(2), "ALG >= OPT - slack*eta").certificate.parameters == {"slack": 2}


def test_trust_credit_keeps_theorem_5():
    verdict = prove("trust-credit", BOUND)
    assert verdict.status == "holds"
    assert verdict.certificate.credit_price > 0


def test_trust_credit_needs_all_of_eta():
    verdict = prove("trust-credit", "ALG >= OPT - 0.99*eta")
    alg, opt, eta = scores(play(TrustCredit(), verdict.counterexample))
    assert 100 * alg < 100 * opt - 99 * eta


def test_credit_without_its_invariant_proves_nothing_false():
    assert prove("rule:rivals <= 1 or rivals == 0 and affordable", BOUND).status == "refuted"


FREEDOM = (
    "planned or rivals == 1 and ends_after and not predicted or maybe and (rivals == 0 or rivals == 1 and"
)
FREEDOM += " (ends_after or same_end))"


def test_a_proof_covers_every_answer_to_maybe():
    verdict = prove(PlanRule(FREEDOM), BOUND)
    assert verdict.status == "holds"
    assert "whatever maybe answers" in verdict.scope


def test_without_a_method_maybe_is_chosen():
    verdict = prove("rule:planned or rivals <= 1 and not maybe", BOUND)
    assert verdict.status == "refuted"
    assert "for one way of answering maybe" in verdict.reason


class Careful(PlanRule):
    rule = "planned or rivals <= 1 and maybe"

    def maybe(self, request):
        return all(end >= request[1] for _, end in self.plan.conflicts(request))


@pytest.mark.slow
def test_a_counterexample_that_the_users_maybe_escapes_refutes_nothing():
    verdict = prove(Careful(), BOUND)
    assert verdict.status == "unknown"
    assert "none of the games that show it replays" in verdict.reason


@slow
def test_a_constant_is_not_called_least_without_a_game_of_the_users_maybe():
    verdict = prove(Careful(), FREE, least="c")
    assert (verdict.status, verdict.least) == ("unknown", None)
    assert "holds with c = 2" in verdict.reason


def test_the_users_maybe_is_refuted_by_its_own_games():
    class Eager(Careful):
        def maybe(self, request):
            return True

    assert scores(play(Eager(), prove(Eager(), BOUND).counterexample)) == (2, 4, 1)


def test_a_maybe_that_changes_the_plan_gets_no_proof():
    class Meddling(Careful):
        def maybe(self, request):
            self.plan = self.problem.schedule()
            return False

    verdict = prove(Meddling(), "ALG >= OPT - 2*eta")
    assert verdict.status == "refuted"
    assert "must not change" in verdict.reason


def test_plain_code_is_refuted_beyond_the_reach_of_verify():
    verdict = prove(PlainReplace(), "3*ALG >= 2*OPT - 2*eta")
    assert 'the rule "rivals <= 1"' in verdict.scope
    assert scores(play(PlainReplace(), verdict.counterexample)) == (3, 7, 2)


@pytest.mark.slow
def test_plain_code_with_memory_is_refuted():
    game = play(OneExtraPaysAll(), prove(OneExtraPaysAll(), BOUND).counterexample)
    assert game.alg < game.opt - game.eta


def test_plain_code_never_holds():
    verdict = prove(PlainTrustGreedy(), BOUND)
    assert (verdict.status, verdict.certificate) == ("unknown", None)
    assert "For that rule the claim holds on every path" in verdict.reason
    assert f'agreed with the rule "{TRUST_GREEDY}" in all' in verdict.reason


@slow
def test_coins_are_not_mistaken_for_a_table():
    assert "follows no single table" in prove("robust-trust", "ALG >= 0").reason


@pytest.mark.slow
def test_a_subclass_that_overrides_inherits_no_proof():
    class Tired(TrustCredit):
        def decide(self, request):
            return self.problem.m < 1000 and super().decide(request)

    verdict = prove(Tired(), BOUND)
    assert verdict.status == "unknown"
    assert "inherits no proof" in verdict.reason
    assert "affordable" in verdict.reason


def test_a_rule_on_a_subclass_of_trust_greedy_is_said_to_be_unread():
    class Hopeful(TrustGreedy):
        rule = "rivals <= 1"

    assert "rule of Hopeful is not read" in prove(Hopeful(), BOUND).reason


def test_an_illegal_move_refutes():
    class Everything(Algorithm):
        def decide(self, request):
            return True

    verdict = prove(Everything(), "ALG >= 0")
    assert "illegal move" in verdict.reason
    assert len(verdict.counterexample.requests) == 2


def test_a_game_that_does_not_repeat_refutes_nothing():
    ticks = iter([False, False, True] * 10_000)

    class Moody(Algorithm):
        def decide(self, request):
            return next(ticks) and self.fits(request)

    verdict = prove(Moody(), BOUND)
    assert verdict.status == "unknown"
    assert "ticks" in verdict.reason or "different play" in verdict.reason


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [("keep-inner", {}), ("trust-greedy", {"error": "hamming"})],
    ids=["revocation", "error"],
)
def test_what_is_outside_the_scope_is_sent_to_verify(algorithm, options):
    with pytest.raises(AdvgameError, match="verify"):
        prove(algorithm, BOUND, **options)


def test_holds_rests_on_the_checker_and_not_on_the_search(monkeypatch):
    monkeypatch.setattr(walks.WalkGraph, "potential", lambda graph, costs: dict.fromkeys(graph.into, 0))
    with pytest.raises(Discrepancy, match="is no proof"):
        prove("trust", BOUND)


def test_a_proof_loads_no_heavy_library():
    code = (
        "import sys, advgame; assert advgame.prove('trust', 'ALG >= OPT - 2*eta');"
        "print(*{'z3', 'numba', 'numpy', 'networkx', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""

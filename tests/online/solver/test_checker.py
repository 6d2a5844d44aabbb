"""Faults planted in the searches and in their strategies. None may reach a verdict."""

import math

import pytest

from advgame import AdvgameError, OnlineProblem, best_constant, solve
from advgame.claims.claim import Claim
from advgame.claims.linear import Form
from advgame.errors import Untrustworthy
from advgame.game.measures import eta
from advgame.online import work_functions
from advgame.online.scope import OnlineScope
from advgame.online.solver import tasks as ratios
from advgame.online.solver.energy import EnergyGame
from advgame.online.solver.minimax import HorizonMinimax
from advgame.online.solver.strategies import Branch
from advgame.online.solver.tasks import Setting

pytestmark = pytest.mark.usefixtures("in_process")

SKI = OnlineProblem.named("ski-rental", 4)
PAGING = OnlineProblem.named("paging", 2, pages=3)


def setting_of(problem):
    return Setting(OnlineScope.of(problem), eta)


def bounded_game(setting, claim):
    return HorizonMinimax(setting.works, setting.scope.arrivals(), Claim(claim), eta)


def within(ratio, additive=0):
    return Form(alg=-1, opt=ratio, constant=additive)


class TestABoundedPolicy:
    @pytest.fixture
    def policy(self):
        game = bounded_game(setting_of(SKI), "ALG <= 7/4*OPT")
        game.solve(None, 6)
        return game.policy()

    def test_it_is_held_to_the_claim(self, policy):
        with pytest.raises(Untrustworthy, match="breaks the claim"):
            setting_of(SKI).checker().policy_holds(policy, Claim("ALG <= 1.4*OPT"), 6)

    def test_it_is_held_to_the_horizon(self, policy):
        with pytest.raises(Untrustworthy, match="no legal answer"):
            setting_of(SKI).checker().policy_holds(policy, Claim("ALG <= 7/4*OPT"), 7)

    def test_its_action_0_is_not_taken_for_false(self, policy):
        first = policy.rows[policy.start]
        first["day"] = Branch(0, first["day"].row)
        with pytest.raises(Untrustworthy, match="no legal answer"):
            setting_of(SKI).checker().policy_holds(policy, Claim("ALG <= 7/4*OPT"), 6)


class TestABoundedAttack:
    CLAIM = Claim("ALG <= 1.7*OPT")

    @pytest.fixture
    def attack(self):
        return bounded_game(setting_of(SKI), self.CLAIM.text).solve(None, 7)

    def test_each_end_must_break_the_claim(self, attack):
        with pytest.raises(Untrustworthy, match="the claim is true after"):
            setting_of(SKI).checker().attack_ends(attack, Claim("ALG <= 7/4*OPT"), 7)

    def test_it_is_held_to_the_horizon(self, attack):
        with pytest.raises(Untrustworthy, match="more than 3 requests"):
            setting_of(SKI).checker().attack_ends(attack, self.CLAIM, 3)

    @pytest.mark.parametrize(
        ("change", "cause"),
        [({"arrival": "night"}, "cannot send"), ({"growth": 0}, "mistaken"), ({"options": ()}, "mistaken")],
    )
    def test_a_row_must_be_true_to_the_problem(self, attack, change, cause):
        attack.rows[attack.start] = attack.rows[attack.start]._replace(**change)
        with pytest.raises(Untrustworthy, match=cause):
            setting_of(SKI).checker().attack_ends(attack, self.CLAIM, 7)

    def test_it_may_not_repeat_a_request_where_the_problem_forbids_it(self, attack):
        class Once(OnlineProblem):
            initial = SKI.initial
            repeats = False
            requests = SKI.requests
            moves = SKI.moves

        with pytest.raises(Untrustworthy, match="cannot send"):
            setting_of(Once()).checker().attack_ends(attack, self.CLAIM, 7)


class TestOnAnyLength:
    def found(self, problem, form):
        return EnergyGame(setting_of(problem).arena, form, None).decide(form.constant)

    def test_a_policy_may_not_lose_along_a_cycle(self):
        policy = self.found(PAGING, within(2)).policy
        with pytest.raises(Untrustworthy, match="along a cycle"):
            setting_of(PAGING).checker().policy_keeps(policy, within(1, 100))

    @pytest.mark.parametrize(("additive", "strict"), [(2, False), (3, True)])
    def test_a_policy_is_held_to_the_additive_constant(self, additive, strict):
        policy = self.found(SKI, within(1, 3)).policy
        with pytest.raises(Untrustworthy, match="breaks the claim"):
            setting_of(SKI).checker().policy_keeps(policy, within(1, additive), strict=strict)

    @pytest.mark.parametrize(("ratio", "cause"), [(2, "hold out"), (3, "along a cycle")])
    def test_an_attack_must_gain_along_every_cycle(self, ratio, cause):
        attack = self.found(PAGING, within(1, 100))
        with pytest.raises(Untrustworthy, match=cause):
            setting_of(PAGING).checker().attack_breaks(attack, within(ratio, 100))

    def test_an_attack_may_not_stop_early(self):
        attack = self.found(SKI, within(1, 2))
        with pytest.raises(Untrustworthy, match="stops where the claim is true"):
            setting_of(SKI).checker().attack_breaks(attack, within(1, 3))


def test_a_bounded_search_that_sees_no_threat_gives_no_holds(monkeypatch):
    monkeypatch.setattr(HorizonMinimax, "_loses", lambda self, position: False)
    verdict = solve(SKI, "ALG <= 1.7*OPT", max_requests=12)
    assert verdict.status == "unknown"
    assert "not confirmed" in verdict.reason


def test_a_bounded_search_that_sees_no_defence_gives_no_refutation(monkeypatch):
    monkeypatch.setattr(HorizonMinimax, "_loses", lambda self, position: True)
    verdict = solve(SKI, "ALG <= 2*OPT", max_requests=12)
    assert verdict.status == "unknown"
    assert "not confirmed" in verdict.reason


@pytest.mark.parametrize(("solved", "asked"), [(2, 1), (1, 2)])
def test_an_iteration_for_another_claim_is_not_believed(monkeypatch, solved, asked):
    def wrong_game(arena, form, prediction):
        return EnergyGame(arena, within(solved), prediction)

    monkeypatch.setattr("advgame.online.solver.tasks.EnergyGame", wrong_game)
    monkeypatch.setattr("advgame.online.solver.verdicts.MAX_HORIZON", 2)
    verdict = solve(PAGING, f"ALG <= {asked}*OPT + 5")
    assert verdict.status == "unknown"
    assert "not confirmed" in verdict.reason


@pytest.mark.parametrize("rise", [None, 5])
def test_a_ratio_that_is_raised_too_far_is_not_believed(monkeypatch, rise):
    monkeypatch.setattr(ratios, "needed_rise", lambda attack, form: rise)
    with pytest.raises(AdvgameError, match="not confirmed"):
        best_constant(PAGING, ratio=True)


def test_an_additive_constant_that_is_too_small_is_not_believed(monkeypatch):
    decide = EnergyGame.decide
    monkeypatch.setattr(
        EnergyGame, "decide", lambda game, allowance: decide(game, allowance)._replace(fall=0)
    )
    with pytest.raises(AdvgameError, match="not confirmed"):
        best_constant(SKI, ratio=True)


@pytest.mark.parametrize("max_requests", [None, 2])
def test_pruning_too_much_of_opt_gives_no_holds(monkeypatch, max_requests):
    monkeypatch.setattr(work_functions, "_least_lead", lambda rows: [[0] * len(rows) for _ in rows])
    monkeypatch.setattr("advgame.online.solver.verdicts.MAX_HORIZON", 2)
    verdict = solve(PAGING, "ALG <= OPT", max_requests=max_requests)
    assert verdict.status == "unknown"
    assert "lead" in verdict.reason


def test_an_asymptotic_policy_is_not_taken_for_a_strict_one(monkeypatch):
    decide = EnergyGame.decide

    def too_lenient(game, allowance, strict=False):
        return decide(game, allowance or math.inf, strict=strict)

    monkeypatch.setattr(EnergyGame, "decide", too_lenient)
    with pytest.raises(AdvgameError, match="breaks the claim"):
        best_constant(SKI, ratio=True)


def test_an_attack_that_only_ties_does_not_raise_the_ratio(monkeypatch):
    attack = EnergyGame(setting_of(PAGING).arena, within(1), None).decide(math.inf)
    monkeypatch.setattr(EnergyGame, "decide", lambda game, allowance: attack)
    with pytest.raises(AdvgameError, match="hold out"):
        best_constant(PAGING, ratio=True)


def test_an_additive_constant_that_is_too_large_is_not_believed(monkeypatch):
    decide = EnergyGame.decide

    def too_wary(game, allowance, strict=False):
        if allowance == math.inf:
            return decide(game, allowance)._replace(fall=5)
        return decide(game, min(allowance, 3), strict=strict)

    monkeypatch.setattr(EnergyGame, "decide", too_wary)
    with pytest.raises(AdvgameError, match="stops where the claim is true"):
        best_constant(SKI, ratio=True)

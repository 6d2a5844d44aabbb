"""What ``solve`` says on online problems, how its players behave, and what it refuses."""

from fractions import Fraction

import pytest

from advgame import (
    AdvgameError,
    Instance,
    IntervalScheduling,
    NotApplicable,
    OnlineProblem,
    best_constant,
    forces,
    frontier,
    play,
    solve,
    verify,
)

SKI = OnlineProblem.named("ski-rental", 4)
PAGING = OnlineProblem.named("paging", 2, pages=3)


class Makespan(OnlineProblem):
    """Two machines, whose loads grow for ever."""

    initial = (0, 0)

    def requests(self):
        return [1, 2]

    def moves(self, loads, job):
        low, high = loads
        yield "low", tuple(sorted((low + job, high))), max(0, low + job - high)
        yield "high", (low, high + job), job


class Guess(OnlineProblem):
    """Each answer guesses the next request, and a wrong guess costs 1."""

    def requests(self):
        return [0, 1]

    def moves(self, guess, request):
        for next_guess in (0, 1):
            yield next_guess, next_guess, int(guess == 1 - request)


class TestInWorkers:
    def test_the_adversary_forces_its_claim(self):
        adversary = best_constant(SKI, ratio=True).lower.adversary
        assert forces(adversary, "ALG >= 7/4*OPT").status == "holds"

    def test_the_algorithm_passes_verify(self):
        algorithm = solve(PAGING, "ALG <= 2*OPT").algorithm
        assert verify(algorithm, PAGING, "ALG <= 2*OPT").status == "holds"

    def test_a_users_problem_comes_with_an_assumption(self):
        verdict = solve(Makespan(), "ALG <= 3/2*OPT", max_requests=5)
        assert verdict.status == "holds"
        assert "the problem's methods" in verdict.assumptions[0]

    def test_the_time_limit_gives_unknown(self):
        verdict = solve(Makespan(), "ALG <= 2*OPT + eta", max_requests=60, timeout=0.001)
        assert verdict.status == "unknown"
        assert "time limit" in verdict.reason


@pytest.mark.usefixtures("in_process")
class TestInProcess:
    def test_holds_is_for_its_horizon_only(self):
        scope = solve(SKI, "ALG <= OPT", max_requests=3).scope
        assert scope.startswith("every input of at most 3 requests on ski-rental:4")
        assert "nothing of longer inputs" in scope

    def test_without_a_horizon_it_is_for_any_length(self):
        assert "of any length" in solve(PAGING, "ALG <= 2*OPT").scope

    def test_the_tree_has_a_leaf_for_each_day_of_buying(self):
        leaves = solve(SKI, "ALG <= 1.7*OPT").leaves
        assert {(leaf.alg, leaf.opt) for leaf in leaves} >= {(4, 1), (5, 2), (6, 3), (7, 4)}

    def test_a_long_attack_is_played_but_not_listed(self):
        verdict = solve(PAGING, "ALG <= 1.9*OPT + 20")
        game = play("lru", verdict.adversary)
        assert game.alg > Fraction(19, 10) * game.opt + 20
        assert "too large to list" in verdict.reason

    def test_past_its_horizon_the_algorithm_takes_the_cheapest_move(self):
        algorithm = solve(SKI, "ALG <= OPT", max_requests=3).algorithm
        assert play(algorithm, Instance(SKI, 1, ["day"] * 9)).alg == 9

    def test_the_algorithm_declines_another_problem(self):
        algorithm = solve(SKI, "ALG <= 2*OPT").algorithm
        with pytest.raises(NotApplicable, match="solved for ski-rental:4"):
            play(algorithm, Instance(PAGING, None, [0]))

    def test_the_algorithm_declines_a_prediction_that_was_not_solved(self):
        algorithm = solve(SKI, "ALG <= OPT + eta", max_requests=5, prediction=2).algorithm
        with pytest.raises(NotApplicable, match="not solved for the prediction 3"):
            play(algorithm, Instance(SKI, 3, ["day"]))

    @pytest.fixture
    def small_limits(self, monkeypatch):
        monkeypatch.setattr("advgame.online.solver.energy.MAX_UNPRUNED_FUNCTIONS", 30)
        monkeypatch.setattr("advgame.online.solver.energy.MAX_PRUNED_STATES", 20)
        monkeypatch.setattr("advgame.online.solver.verdicts.MAX_HORIZON", 4)

    def test_states_that_never_close_give_unknown_and_a_bounded_result(self, small_limits):
        verdict = solve(Makespan(), "ALG <= 3/2*OPT")
        assert verdict.status == "unknown"
        assert "does not close" in verdict.reason
        assert "at most 4 requests" in verdict.scope

    def test_few_states_get_the_larger_limit_although_they_are_not_pruned(self, monkeypatch):
        monkeypatch.setattr("advgame.online.work_functions._MAX_SWEEP_WORK", 0)
        monkeypatch.setattr("advgame.online.solver.energy.MAX_UNPRUNED_FUNCTIONS", 1)
        monkeypatch.setattr("advgame.online.solver.energy.MAX_FUNCTIONS", 40)
        with pytest.raises(AdvgameError, match=r"it has 4\d work functions"):
            best_constant(SKI, ratio=True, prediction=2)

    def test_a_short_attack_refutes_even_then(self, small_limits):
        verdict = solve(Makespan(), "ALG <= 1.4*OPT")
        assert verdict.status == "refuted", verdict.reason

    def test_a_claim_may_divide_by_opt_where_that_changes_nothing(self):
        assert solve(SKI, "ALG / OPT <= 7/4").status == "holds"

    def test_elsewhere_it_is_refused(self):
        with pytest.raises(AdvgameError, match="divides by OPT"):
            solve(Guess(), "ALG / OPT <= 2")

    def test_a_claim_without_a_value_shows_the_instance(self):
        with pytest.raises(AdvgameError, match=r"divides by zero .* on Instance"):
            solve(SKI, "ALG / eta <= 100", max_requests=4)

    def test_another_error_measure_is_used(self):
        assert solve(SKI, "ALG <= OPT + eta", max_requests=8, error=lambda *_: 0).status == "refuted"

    @pytest.mark.parametrize(
        ("call", "cause"),
        [
            (lambda: solve(SKI, "ALG <= OPT + eta"), "max_requests"),
            (lambda: solve(PAGING, "ALG <= k*OPT"), "cannot use k"),
            (
                lambda: solve(SKI, "ALG <= OPT", max_requests=3, prediction="perfect"),
                "no perfect predictions",
            ),
            (lambda: solve(SKI, "ALG <= OPT", max_predicted=3), "max_predicted"),
            (lambda: best_constant(SKI), "ratio=True"),
            (lambda: frontier(SKI), "needs max_requests"),
            (lambda: frontier(SKI, max_requests=0), "no ratio"),
            (lambda: frontier(PAGING, max_requests=2).consistency(2), "without a prediction"),
            (lambda: frontier(IntervalScheduling(2), deterministic=True), "of an OnlineProblem"),
        ],
    )
    def test_a_question_that_does_not_fit_is_refused(self, call, cause):
        with pytest.raises(AdvgameError, match=cause):
            call()

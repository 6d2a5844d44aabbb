import random
from fractions import Fraction

import pytest

import advgame
from advgame import AdvgameError, Instance, IntervalScheduling, LimitReached, frontier
from advgame.search import exact_lp
from advgame.search.exact_lp import Optimum, Program


def best_expected_profit(problem, distribution, shown=(), held=()):
    """That of the best deterministic algorithm against a distribution of inputs."""
    profit = distribution.get(shown, 0) * len(held)
    longer = [inputs for inputs in distribution if inputs[: len(shown)] == shown and inputs != shown]
    for request in {inputs[len(shown)] for inputs in longer}:
        options = [held]
        if problem.opt([*held, request]) > len(held):
            options.append((*held, request))
        profit += max(
            best_expected_profit(problem, distribution, (*shown, request), after) for after in options
        )
    return profit


@pytest.mark.parametrize(("m", "ratio"), [(1, 1), (2, Fraction(2, 3)), (3, Fraction(5, 9))])
def test_the_best_randomized_ratio(m, ratio):
    problem = IntervalScheduling(m)
    found = frontier(problem)
    expected_opt = sum(chance * problem.opt(inputs) for inputs, chance in found.hard_inputs.items())
    assert found.ratio == ratio
    assert sum(found.hard_inputs.values()) == 1
    assert best_expected_profit(problem, found.hard_inputs) == ratio * expected_opt
    assert "ALG is the expectation" in found.scope


@pytest.mark.parametrize("log", [1, 4, 8])
def test_the_dyadic_frontier(log):
    found = frontier(f"dyadic:m={2**log}")
    assert found.ratio == Fraction(2, log + 2)
    for robustness in (0, found.ratio / 3, found.ratio):
        assert found.consistency(robustness) == 1 - robustness * Fraction(log, 2)


def test_robust_trust_lies_under_the_frontier():
    found = frontier("dyadic:m=8")
    point = found.point("robust-trust:alpha=1/2")
    assert point == (Fraction(1, 8), Fraction(5, 8))
    assert point.consistency <= found.consistency(point.robustness)


@pytest.mark.slow
def test_both_linear_programs_agree_on_a_sequence():
    sequence = advgame.play("greedy", "dyadic:m=4").requests
    as_graph = advgame.Carried(Instance(IntervalScheduling(4), sequence, sequence), "independent-set")
    assert frontier(as_graph).curve == frontier("dyadic:m=4").curve


def test_an_adaptive_adversary_has_no_frontier():
    with pytest.raises(AdvgameError, match="adaptive"):
        frontier("phases")


@pytest.mark.parametrize("m", [10**16, 10**400], ids=["1e16", "1e400"])
def test_profits_beyond_floating_point_give_the_exact_ratio(m):
    # The short interval is taken with the probability x, where x = (x + (1 - x) m) / m.
    instance = Instance(IntervalScheduling(m, weight="length"), [], [(0, 1), (0, m)])
    assert frontier(instance).ratio == Fraction(m, 2 * m - 1)


def test_a_linear_program_is_confirmed_exactly():
    big = 10**7 + 19  # This denominator is too large to guess from a float.
    program = Program()
    x = program.variable()
    y = program.variable()
    program.add({x: big, y: 1}, 3)
    program.add({y: 1}, 1)
    objective = {x: 1, y: 1}

    primal, dual = program.maximize(objective)
    assert primal == [Fraction(2, big), 1]
    assert not program.proves(objective, Optimum([0, 1], dual))
    assert not program.proves(objective, Optimum([1, 1], dual))
    assert not program.proves({x: 1}, Optimum([0, 0], [0, 0]))


def test_the_status_of_highs_is_read(monkeypatch):
    monkeypatch.setattr(exact_lp, "MAX_SIMPLEX_VARIABLES", 0)
    program = Program()
    x = program.variable()
    program.add({x: -1}, 1)
    with pytest.raises(LimitReached, match="HiGHS found no optimum"):
        program.maximize({x: 1})


@pytest.mark.parametrize("seed", range(10))
def test_z3_agrees_with_highs(seed):
    def value(scale):
        chance = random.Random(seed)
        program = Program()
        variables = [program.variable() for _ in range(5)]
        program.add(dict.fromkeys(variables, scale), 10 * scale)
        program.add({0: 1, 1: -2}, 0, equal=True)
        for _ in range(4):
            program.add({variable: chance.randint(-3, 5) for variable in variables}, chance.randint(0, 4))
        objective = {variable: chance.randint(1, 5) for variable in variables}
        primal, _ = program.maximize(objective)
        return sum(weight * primal[variable] for variable, weight in objective.items())

    assert value(10**20) == value(1)

"""What a user overrides in a problem is used, checked or refused, and never passed over."""

import pytest
from support.problems import Slots, everything

from advgame import (
    Adversary,
    AdvgameError,
    Carried,
    Copies,
    Instance,
    IntervalScheduling,
    Matching,
    PlayerError,
    Problem,
    play,
)
from advgame.conflict.problems.universe import Universe


def overriding(way, base, name, value):
    """A problem that gets an attribute from its class, from a mix-in, or by assignment after some use."""
    if way == "class":
        return type("Mine", (base,), {name: value})()
    if way == "mix-in":
        return type("Mine", (type("MixIn", (), {name: value}), base), {})()

    problem = base()
    play("greedy", everything(problem))
    setattr(problem, name, value.__get__(problem) if callable(value) else value)
    return problem


WAYS = ["class", "mix-in", "instance"]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("opt", lambda self, requests: 1, r"opt\(\{1, 2, 3, 4\}\) earns 1, but .* allow 2"),
        ("optimum", lambda self, requests: [1], r"optimum\(\{1, 2, 3, 4\}\) earns 1, but .* allow 2"),
        ("optimum", lambda self, requests: [1, 2], "which is no solution"),
        ("schedule", lambda self: Problem.schedule(self, [1]), "not an empty schedule"),
        ("opt", lambda self, requests, timeout: 1, "missing 1 required"),
        ("normalize", None, "normalize hides the method"),
    ],
)
def test_a_wrong_override_is_refused(way, name, value, message):
    problem = overriding(way, Slots, name, value)
    with pytest.raises(AdvgameError, match=message):
        play("greedy", Instance(problem, [], [1, 2, 3, 4]))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["opt", "optimum", "schedule", "normalize"])
def test_a_right_override_is_used(way, name):
    calls = []

    def method(self, *arguments):
        calls.append(arguments)
        return getattr(Problem, name)(self, *arguments)

    game = play("greedy", everything(overriding(way, Slots, name, method)))
    assert game.opt == 2
    assert calls


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("opt", 4),
        ("opt", lambda self: 4),
        ("optimum", {1, 4}),
        ("schedule", lambda self: ["Monday"]),
        ("schedule", lambda self, day: day),
    ],
)
def test_what_only_shares_the_name_of_a_method_is_left_alone(way, name, value):
    assert play("greedy", everything(overriding(way, Slots, name, value))).opt == 2


def test_an_override_stands_where_the_search_is_too_slow(monkeypatch):
    monkeypatch.setattr("advgame.conflict.problems.backend._CONFIRMING_SECONDS", -1)
    problem = overriding("class", Slots, "opt", lambda self, requests: 3)
    assert play("greedy", Instance(problem, [], [1, 2])).opt == 3


def test_an_override_that_raises_shows_its_own_line():
    problem = overriding("class", Slots, "opt", lambda self, requests: 1 / 0)
    with pytest.raises(PlayerError, match=r"Mine\.opt\(\).*ZeroDivisionError"):
        play("greedy", everything(problem))


def test_an_adversary_sees_an_overridden_optimum():
    class Latest(IntervalScheduling):
        def optimum(self, requests):
            return super().optimum(set(requests) - {(0, 2)})

    plans = []

    class Spy(Adversary):
        problem = Latest(3)
        prediction = [(0, 2), (1, 3)]

        def attack(self):
            plans.append(list(self.plan))
            return [(1, 3), (0, 2)]

    play("greedy", Spy())
    assert plans == [[(1, 3)]]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("opt", lambda self, requests: min(1, len(requests)), r"opt\(\{1, 4\}\) earns 1"),
        ("normalize", lambda self, request: 1, r"normalize\(\) changes 2"),
    ],
)
def test_the_checkers_do_not_pass_over_an_override(name, value, message):
    with pytest.raises(AdvgameError, match=message):
        Universe(overriding("class", Slots, name, value), range(1, 5))


@pytest.mark.parametrize(
    "wrap", [lambda gadget: Copies(gadget, 2), lambda gadget: Carried(gadget, "independent-set")]
)
def test_a_derived_problem_does_not_pass_over_an_override(wrap):
    problem = overriding("class", Slots, "opt", lambda self, requests: 1)
    with pytest.raises(AdvgameError, match="earns 1, but"):
        play("greedy", wrap(everything(problem)))


def test_a_problem_may_keep_data_called_schedule_or_weight():
    problem = Slots()
    problem.schedule = ["Monday"]
    problem.weight = {1: 2}
    assert play("greedy", everything(problem)).opt == 2
    assert str(problem) == "Slots(schedule=['Monday'])"


@pytest.mark.parametrize("name", ["requests", "conflict", "profit"])
def test_a_built_in_problem_refuses_what_its_fast_code_would_ignore(name):
    with pytest.raises(AdvgameError, match=f"overrides {name}"):
        type("Mine", (IntervalScheduling,), {name: print})
    with pytest.raises(AdvgameError, match=f"overrides {name}"):
        type("Mine", (type("MixIn", (), {name: print}), Matching), {})
    with pytest.raises(AdvgameError, match="read-only"):
        setattr(IntervalScheduling(3), name, print)


@pytest.mark.parametrize(("name", "value"), [("revocable", True), ("order", "sorted"), ("weight", "length")])
def test_a_default_does_not_hide_the_rule_of_a_subclass(name, value):
    with pytest.raises(AdvgameError, match=f"Mine sets {name}"):
        type("Mine", (IntervalScheduling,), {name: value})(3)


@pytest.mark.parametrize(
    ("name", "value"), [("m", 9), ("revocable", False), ("order", [2, 1]), ("weight", len)]
)
def test_the_constructor_wins_over_any_other_class_attribute(name, value):
    problem = type("Mine", (IntervalScheduling,), {name: value})(3, revocable=True)
    assert str(problem) == "path:3,revocable=true"


@pytest.mark.parametrize("name", ["m", "revocable", "order", "weight", "opt"])
def test_a_built_in_problem_cannot_be_changed(name):
    with pytest.raises(AdvgameError, match="read-only"):
        setattr(IntervalScheduling(3), name, 1)

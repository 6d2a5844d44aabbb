"""A user's names never replace the framework's in silence."""

import copy
import pickle

import networkx
import pytest
from support.games import PATH, LongThenShort
from support.problems import Coprime

import advgame
from advgame import (
    Adversary,
    AdvgameError,
    Algorithm,
    Carried,
    Copies,
    DisjointPaths,
    IllegalMove,
    IndependentSet,
    Instance,
    IntervalScheduling,
    Matching,
    PlayerError,
    Problem,
    check_adversary,
    play,
    verify,
)
from advgame.conflict.problems.universe import Universe
from advgame.conflict.rules.player import rule_followed
from advgame.game.loading import as_adversary, as_algorithm, registered

RING = networkx.cycle_graph(4)
PROBLEMS = [Coprime(), PATH, DisjointPaths(RING), DisjointPaths.star(4), Matching(RING), IndependentSet(RING)]


def private_names(thing):
    """Names with one leading underscore. Those that Python has mangled with a class's name are no risk."""
    return [name for name in dir(thing) if name.startswith("_") and "__" not in name]


def everything(problem):
    return Instance(problem, problem.requests(), list(problem.requests()))


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_a_problem_has_no_private_names(problem):
    play("trust", everything(problem))
    assert private_names(problem) == []


@pytest.mark.parametrize(
    "spec",
    [*registered(Adversary), everything(PATH), Copies("dyadic", 2), Carried("dyadic", "independent-set")],
    ids=str,
)
def test_an_adversary_has_no_private_names(spec):
    template = as_adversary(spec)
    found = []

    class Watched(type(template)):
        def attack(self):
            found.append(private_names(self))
            return super().attack()

    template = copy.copy(template)
    template.__class__ = Watched
    games = check_adversary(template, games=1)
    assert found == [[]] * games


def test_an_algorithm_has_no_private_names():
    found = []

    class Watched(Algorithm):
        def decide(self, request):
            found.append(private_names(self) + private_names(self.spawn("trust-greedy")))
            return False

    play(Watched(), LongThenShort())
    assert found == [[]]


@pytest.mark.parametrize("name", registered(Algorithm))
def test_a_built_in_algorithm_has_no_private_names(name):
    assert private_names(as_algorithm(name)) == []


class Slots(Problem):
    size = 4
    _count = 0

    def requests(self):
        return range(1, self.size + 1)

    def conflict(self, a, b):
        return abs(a - b) == 1 or self._clash(a, b)

    def _clash(self, a, b):
        return a % 2 == b % 2

    def _total(self, requests):
        return 6


def test_private_helpers_do_not_change_a_verdict():
    assert verify("greedy", Slots(), "ALG == OPT").status == "refuted"


def test_private_helpers_do_not_change_a_score():
    assert play("greedy", everything(Slots())).alg == 2


def test_a_players_own_seat_and_label_are_its_own():
    class Mine(Algorithm):
        def __init__(self):
            self._label = "a note"
            self._seat = 0

        def decide(self, request):
            self._seat += 1
            return self._seat == 2 and self.fits(request)

    game = play(Mine(), everything(PATH))
    assert game.algorithm == "Mine"
    assert list(game.accepted) == [(0, 2)]


@pytest.mark.parametrize("problem", PROBLEMS[1:], ids=str)
@pytest.mark.parametrize("duplicate", [copy.copy, lambda problem: pickle.loads(pickle.dumps(problem))])
def test_a_used_problem_can_be_copied(problem, duplicate):
    opt = problem.opt(problem.requests())
    twin = duplicate(problem)
    assert twin == problem
    assert hash(twin) == hash(problem)
    assert twin.opt(twin.requests()) == opt


def test_a_changed_copy_of_a_problem_is_another_problem():
    original = Slots()
    original.opt([1])
    twin = copy.copy(original)
    twin.size = 7
    assert twin.opt([7]) == 1


def test_a_problem_that_keeps_its_own_solution_pickles():
    problem = Slots()
    problem.best = problem.optimum(problem.requests())
    assert list(pickle.loads(pickle.dumps(problem)).best) == [1, 4]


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


@pytest.mark.parametrize(("base", "name"), [(Algorithm, "prediction"), (Adversary, "plan")])
def test_a_player_cannot_define_what_the_engine_provides(base, name):
    with pytest.raises(AdvgameError, match=f"Mine defines {name}"):
        type("Mine", (base,), {name: ()})


def test_a_mix_in_keeps_its_own_plan():
    class Planned:
        def plan(self):
            return [(0, 1), (1, 2)]

    class Mine(Planned, Adversary):
        problem = PATH

        def attack(self):
            return self.plan()

    assert play("greedy", Mine()).alg == 2


def test_a_rule_whose_mix_in_hides_the_prediction_gets_no_proof():
    class Blind:
        prediction = frozenset()

    class Mine(Blind, advgame.PlanRule):
        rule = "planned"

    assert rule_followed(Mine()) is None


def test_a_players_own_fits_is_used():
    class Picky(advgame.algorithms.Greedy):
        def fits(self, request):
            return request == (1, 2)

    assert list(play(Picky(), everything(PATH)).accepted) == [(1, 2)]


def test_an_attack_that_is_set_on_an_instance_is_used():
    instance = everything(PATH)
    instance.attack = lambda: [(1, 2)]
    assert play("greedy", instance).requests == ((1, 2),)


def test_the_requests_of_a_subclass_of_instance_are_checked():
    class Twice(Instance):
        requests = property(lambda self: ((0, 1), (0, 1)))

    with pytest.raises(IllegalMove, match="repeated"):
        play("greedy", Twice(PATH, [], []))


BITS = {(0, 1): 0, (1, 2): 1}


@pytest.mark.parametrize(
    "use",
    [
        lambda: Instance(PATH, BITS, []),
        lambda: Instance(PATH, [], BITS),
        lambda: play("greedy", type("Theirs", (LongThenShort,), {"prediction": BITS})),
        lambda: play("greedy", type("Theirs", (LongThenShort,), {"attack": lambda self: BITS})),
        lambda: verify("greedy", PATH, "ALG <= OPT", prediction=BITS),
    ],
)
def test_the_values_of_a_dict_are_not_dropped(use):
    with pytest.raises(AdvgameError, match="whose values would be lost"):
        use()


def test_a_dict_that_only_lists_requests_is_a_collection():
    assert Instance(PATH, dict.fromkeys(BITS), []).prediction == set(BITS)
    assert Instance(PATH, dict.fromkeys(BITS, 1), []).prediction == set(BITS)
    assert Instance(Matching(RING), RING.edges, []).prediction == set(RING.edges)
    assert PATH.opt(BITS) == 2

"""The engine on online problems: actions, hints, predictions and ``self.state``."""

import dataclasses
from fractions import Fraction

import attrs
import pytest
from support.online import Knapsack, ListUpdate, MoveToFront

from advgame import (
    Adversary,
    AdvgameError,
    Algorithm,
    IllegalMove,
    Instance,
    NotApplicable,
    OnlineProblem,
    check_adversary,
    check_algorithm,
    play,
)

MACHINES = OnlineProblem.named("machines", 3)
HINTED = OnlineProblem.named("paging", 2, hints=3)
BITS = OnlineProblem.named("bits", 3)
KNAPSACK = Knapsack(3, [(1, 1), (3, 3)])


class Says(Algorithm):
    def __init__(self, action):
        self.action = action

    def decide(self, request):
        return self.action


@pytest.mark.parametrize(("action", "alg"), [(False, 0), (0, 1), (1, 1)])
def test_rejection_is_not_machine_0(action, alg):
    assert play(Says(action), Instance(MACHINES, None, [(0, 1)])).alg == alg


def test_true_is_not_machine_1():
    with pytest.raises(IllegalMove, match=r"legal actions are False, 0, 1. False is not the action 0"):
        play(Says(True), Instance(MACHINES, None, [(0, 1)]))


@pytest.mark.parametrize("action", [None, [0], "0"])
def test_an_unlisted_action_is_illegal(action):
    with pytest.raises(
        IllegalMove, match=r"at step 1: decide\(\(0, 1\)\) returned .* in the state \({}, {}\)"
    ):
        play(Says(action), Instance(MACHINES, None, [(0, 1)]))


def test_the_actions_of_two_games_tell_false_from_0():
    instance = Instance(MACHINES, None, [(0, 1)])
    assert play(Says(False), instance).actions != play(Says(0), instance).actions


def test_greedy_plays_knapsack_with_repeated_items():
    game = play("greedy", Instance(KNAPSACK, None, [(1, 1), (3, 3), (1, 1)]))
    assert game.actions == (True, False, True)
    assert (game.alg, game.opt) == (2, 3)


@pytest.mark.parametrize(
    ("problem", "requests", "complaint"),
    [
        (MACHINES, [(0, 1), (0, 1)], r"step 2: it repeated the request \(0, 1\)"),
        (BITS, [((0, 1), True), ((0, 1), False)], "step 2: it repeated"),
        (MACHINES, [(0, 9)], "is not a request of machines:3"),
        (HINTED, [0], r"has hints, so send \(request, hint\)"),
        (HINTED, [(0, 4)], "4 is not among the hints"),
        (HINTED, [(0.5, 1)], "0.5 is not a request"),
        (BITS, {(0, 1): True}, "pass its items"),
    ],
)
def test_an_illegal_input_is_refused(problem, requests, complaint):
    with pytest.raises(AdvgameError, match=complaint):
        Instance(problem, None, requests)


@pytest.mark.parametrize("prediction", [None, 0, False, "", Fraction(1, 2), frozenset({1}), [1], {"a": 1}])
def test_any_value_is_a_prediction(prediction):
    seen = []

    def measure(problem, predicted, requests):
        seen.append(predicted)
        return 0

    class Reads(MoveToFront):
        def start(self):
            seen.append(self.prediction)

    game = play(Reads(), Instance(ListUpdate(2), prediction, [1]), error=measure)
    assert list(map(repr, [*seen, game.prediction])) == [repr(prediction)] * 3


def test_an_algorithm_cannot_change_the_prediction_of_the_game():
    class Spoils(MoveToFront):
        def start(self):
            self.prediction.clear()

    assert play(Spoils(), Instance(ListUpdate(2), [1], [1])).prediction == [1]


def test_the_prediction_is_the_current_hint():
    seen = []

    class Reads(Algorithm):
        def decide(self, page):
            seen.append((page, self.prediction))

    play(Reads(), Instance(HINTED, None, [(0, 3), (1, 1), (0, 2)]))
    assert seen == [(0, 3), (1, 1), (0, 2)]


@pytest.mark.parametrize(
    ("algorithm", "instance", "arguments"),
    [
        ("lru", Instance(HINTED, None, [(1, 3), (0, 2)]), ((3, 2), (1, 0))),
        (Says(False), Instance(MACHINES, {(0, 1)}, [(1, 2)]), (frozenset({(0, 1)}), frozenset({(1, 2)}))),
        (
            Says(False),
            Instance(BITS, None, [((1, 2), True), ((0, 1), False)]),
            ({(0, 1): False, (1, 2): True}, frozenset([(0, 1), (1, 2)])),
        ),
    ],
)
def test_what_an_error_measure_gets(algorithm, instance, arguments):
    seen = []
    play(algorithm, instance, error=lambda problem, *given: seen.append(given) or 0)
    assert repr(seen) == repr([arguments])


def test_an_adversary_that_reads_the_state_is_adaptive():
    assert play("lru", "missing-page").adaptivity == "adaptive"
    assert play("lru", "pages").adaptivity == "oblivious"


def test_observers_see_each_answer():
    events = []
    play("break-even", "last-day:b=2", observers=[events.append])
    answers = [(event.action, event.amount) for event in events if event.kind == "answered"]
    assert answers == [(False, 1), (True, 2)]


@pytest.mark.parametrize(
    "use",
    [
        lambda player: player.accepted,
        lambda player: player.conflicts(0),
        lambda player: player.spawn("greedy"),
        lambda player: player.simulate("greedy"),
    ],
)
def test_an_algorithm_is_told_what_needs_a_conflict_problem(use):
    class Uses(Algorithm):
        def decide(self, request):
            return use(self)

    with pytest.raises(NotApplicable, match="is for conflict problems"):
        play(Uses(), "last-day")


@pytest.mark.parametrize("name", ["accepted", "plan"])
def test_an_adversary_is_told_what_needs_a_conflict_problem(name):
    class Uses(Adversary):
        problem = KNAPSACK

        def attack(self):
            return getattr(self, name)

    with pytest.raises(NotApplicable, match=f"self.{name} is for conflict problems"):
        play("greedy", Uses())


def test_check_algorithm_finds_an_illegal_move():
    assert check_algorithm(MoveToFront(), ListUpdate(3), games=3) == 9
    with pytest.raises(IllegalMove):
        check_algorithm(Says(None), HINTED)


def test_check_adversary_finds_a_fault_that_only_some_actions_reach():
    class Fragile(Adversary):
        problem = KNAPSACK

        def attack(self):
            yield (1, 1)
            if self.state:
                yield (2, 2)

    with pytest.raises(IllegalMove, match="not a request"):
        check_adversary(Fragile())


class Reads(Algorithm):
    """Accepts only if it finds a state of its own."""

    def decide(self, request):
        return self.own() == "mine" and self.fits(request)

    def own(self):
        return self.state


class OnTheInstance(Reads):
    def start(self):
        self.state = "mine"


class OnTheClass(Reads):
    state = "mine"


class AsMethod(Reads):
    def state(self):
        return "mine"

    def own(self):
        return self.state()


class SetLazily(Reads):
    def own(self):
        if not hasattr(self, "state"):
            self.state = "mine"
        return self.state


@dataclasses.dataclass
class AsField(Reads):
    state: str
    rest: int


@attrs.define
class AsSlot(Reads):
    state: str = "mine"


class Plain:
    state = "mine"


class FromMixIn(Reads, Plain):
    pass


class Doubles:
    @property
    def state(self):
        return self.kept

    @state.setter
    def state(self, value):
        self.kept = value + "ne"


class FromSetter(Reads, Doubles):
    def start(self):
        self.state = "mi"


class Answers:
    def __getattr__(self, name):
        if name == "state":
            return "mine"
        raise AttributeError(name)


class FromGetattr(Reads, Answers):
    pass


OWN_STATES = [
    OnTheInstance(),
    OnTheClass(),
    AsMethod(),
    AsField("mine", 0),
    AsSlot(),
    FromMixIn(),
    FromSetter(),
]


@pytest.mark.parametrize(
    "algorithm", [*OWN_STATES, SetLazily(), FromGetattr()], ids=lambda a: type(a).__name__
)
def test_a_class_with_a_state_of_its_own_plays_conflict_problems(algorithm):
    assert play(algorithm, "dyadic:m=2").alg == 1


@pytest.mark.parametrize("algorithm", OWN_STATES, ids=lambda a: type(a).__name__)
def test_a_state_of_its_own_wins_in_an_online_problem(algorithm):
    assert play(algorithm, Instance(KNAPSACK, None, [(1, 1)])).alg == 1


def test_a_conflict_problem_gives_no_state():
    play("lru", "missing-page")
    with pytest.raises(AdvgameError, match="state is for an OnlineProblem"):
        play(Reads(), "dyadic:m=2")

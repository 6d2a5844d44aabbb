"""What an online problem must supply, and its default OPT."""

from fractions import Fraction

import pytest
from support.online import (
    Adapted,
    AdaptedTrust,
    RandomAlgorithm,
    RandomProblem,
    all_inputs,
    brute_opt,
    subsets,
)

import advgame
from advgame import (
    AdvgameError,
    Algorithm,
    Instance,
    IntervalScheduling,
    LimitReached,
    NotApplicable,
    OnlineProblem,
    PlayerError,
    expect,
    play,
)
from advgame.game.problem import backend_of
from advgame.introspection.stale_code import fingerprint
from advgame.online import position as optimum


class Listed(OnlineProblem):
    """One request, whose moves and other attributes are as given."""

    initial = "home"

    def __init__(self, moves=((None, "home", 1),), **attributes):
        self.listed = moves
        vars(self).update(attributes)

    def requests(self):
        yield "knock"

    def moves(self, state, request):
        return self.listed


class Silent(Algorithm):
    def decide(self, request):
        return None


def knock(problem):
    return play(Silent(), Instance(problem, None, ["knock"]))


@pytest.mark.parametrize(
    ("moves", "complaint"),
    [
        ([], "no move"),
        (None, "no move"),
        ([(None, "a", 1), (None, "b", 2)], "the action None twice"),
        ([(None, "a", 0.5)], "the amount 0.5, which is a float"),
        ([(None, "a", 1.0)], "the amount 1.0, which is a float"),
        ([(None, ["a"], 1)], r"unhashable state \['a'\]"),
        ([(None, "a", 1), (1, ({2},), 1)], "unhashable state"),
        ([([1], "a", 1)], "unhashable action"),
        ([(None, 1)], r"not \(action, next_state, amount\)"),
    ],
)
@pytest.mark.parametrize("use", [knock, lambda problem: problem.opt(["knock"])], ids=["play", "opt"])
def test_bad_moves_are_shown_with_state_and_request(use, moves, complaint):
    with pytest.raises(AdvgameError, match=f"state 'home' and the request 'knock' .*{complaint}"):
        use(Listed(moves))


def test_an_exception_in_moves_is_no_fault_of_the_algorithm():
    class Broken(Listed):
        def moves(self, state, request):
            yield None, state, {}[request]

    with pytest.raises(AdvgameError, match=r"raised KeyError.*test_problem.py, line") as caught:
        play("greedy", Instance(Broken(), None, ["knock"]))
    assert not isinstance(caught.value, PlayerError)


@pytest.mark.parametrize(
    ("attributes", "complaint"),
    [
        ({"goal": "minimum"}, 'must be "min" or "max"'),
        ({"repeats": "no"}, "must be True or False"),
        ({"initial": []}, "must be hashable"),
        ({"hints": ()}, "hints of .* are empty"),
        ({"hints": 3}, "must be a collection"),
        ({"hints": iter([1])}, "only once"),
        ({"requests": lambda: [[1]]}, "must be hashable"),
        ({"requests": lambda: [0, False]}, "equal in Python"),
        ({"error": lambda prediction, requests: -1}, "at least 0"),
        ({"error": lambda prediction, requests: 0.5}, "which is a float"),
        ({"opt": lambda requests: 7}, "returns 7, but the best total of its moves is 1"),
    ],
)
def test_a_bad_attribute_is_refused(attributes, complaint):
    with pytest.raises(AdvgameError, match=complaint):
        knock(Listed(**attributes))


def test_a_problem_without_predictions_is_refused():
    with pytest.raises(AdvgameError, match="is empty"):
        list(backend_of(Listed(predictions=list)).predictions())


def test_a_changed_problem_forgets_its_old_requests():
    problem = Listed()
    knock(problem)
    problem.requests = lambda: ["ring"]
    assert problem.opt(["ring"]) == 1


def test_the_class_has_no_private_names():
    problem = Listed()
    knock(problem)
    assert [name for name in dir(problem) if name.startswith("_") and "__" not in name] == []


def test_playing_leaves_the_fingerprint_of_a_problem_as_it_is():
    problem = Listed()
    before = fingerprint(problem)
    knock(problem)
    assert fingerprint(problem) == before


def test_opt_gives_up_at_its_limit(monkeypatch):
    monkeypatch.setattr(optimum, "MAX_STATES", 2)
    with pytest.raises(LimitReached, match="Checks take OPT from the moves"):
        Listed([(number, number, 1) for number in range(3)]).opt(["knock"])


@pytest.mark.parametrize("signed", [False, True])
def test_opt_is_that_of_plain_recursion(signed):
    for seed in range(30):
        problem = RandomProblem(seed, signed)
        for requests in all_inputs(problem, 3):
            assert problem.opt(requests) == brute_opt(problem, requests)


def test_a_game_adds_up_the_amounts_of_its_moves():
    fractional = 0
    for seed in range(60):
        problem = RandomProblem(seed, signed=True)
        requests = problem.listed * 2
        game = play(RandomAlgorithm(seed), Instance(problem, None, requests))

        state = problem.initial
        total = 0
        for step, move in enumerate(game.moves, 1):
            [(state, amount)] = [
                (after, amount)
                for action, after, amount in problem.table[state, move.request]
                if action is move.action
            ]
            total += amount
            assert move.alg == total
            assert move.opt == brute_opt(problem, requests[:step])
        assert game.alg == total
        fractional += isinstance(game.alg, Fraction)
    assert fractional > 0


@pytest.mark.parametrize(("adapted", "direct"), [("greedy", "greedy"), (AdaptedTrust, "trust")])
def test_a_conflict_problem_scores_the_same_through_an_adapter(adapted, direct):
    path = IntervalScheduling(3)
    problem = Adapted(path)
    for prediction in subsets(path.requests())[::7]:
        for requests in all_inputs(problem, 2):
            theirs = expect(direct, Instance(path, prediction, requests))
            assert expect(adapted, Instance(problem, prediction, requests)) == theirs


PAGING = OnlineProblem.named("paging", 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: advgame.certify_opt(PAGING, [1]),
        lambda: advgame.check_opt(PAGING),
        lambda: advgame.check_measure("eta", PAGING),
        lambda: advgame.smtlib("greedy", PAGING, "ALG >= OPT"),
        lambda: play("lru", advgame.Copies("missing-page", 2)),
        lambda: play("lru", advgame.Carried("missing-page", "independent-set")),
        lambda: play("lru", "missing-page", error="hamming"),
        lambda: play("trust", "missing-page"),
        *(
            lambda measure=measure: measure(PAGING, [1], [2])
            for measure in advgame.measures.MEASURES.values()
        ),
    ],
)
def test_what_needs_a_conflict_problem_says_so(call):
    with pytest.raises(
        NotApplicable, match="is for conflict problems such as path:4, and paging:2,pages=3 is"
    ):
        call()


class TwoOfAKind(OnlineProblem):
    def __init__(self, repeats):
        self.repeats = repeats

    def requests(self):
        return [1, 1, 2]

    def moves(self, state, request):
        yield None, state, request


def test_a_request_that_cannot_repeat_may_not_be_listed_twice():
    with pytest.raises(AdvgameError, match="include 1 twice, but with repeats = False"):
        TwoOfAKind(repeats=False).opt([1, 2])


def test_a_request_that_can_repeat_may_be_listed_twice():
    assert TwoOfAKind(repeats=True).opt([1, 1, 2]) == 4


def test_a_method_is_no_initial_state():
    class Mistaken(TwoOfAKind):
        def initial(self):
            return 0

    with pytest.raises(AdvgameError, match="is a method, but it must be the first state"):
        Mistaken(repeats=True).opt([1])

"""A user's names never replace the framework's in silence."""

import copy
import pickle

import networkx
import pytest
from support.games import PATH, LongThenShort
from support.problems import Coprime, Slots, everything

from advgame import (
    Adversary,
    Algorithm,
    Carried,
    Copies,
    DisjointPaths,
    IndependentSet,
    Matching,
    check_adversary,
    play,
    verify,
)
from advgame.game.loading import as_adversary, as_algorithm, registered

RING = networkx.cycle_graph(4)
PROBLEMS = [Coprime(), PATH, DisjointPaths(RING), DisjointPaths.star(4), Matching(RING), IndependentSet(RING)]


def private_names(thing):
    """Names with one leading underscore. Those that Python has mangled with a class's name are no risk."""
    return [name for name in dir(thing) if name.startswith("_") and "__" not in name]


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

import copy
import pickle
import random

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.problems import Coprime

from advgame import Accept, DisjointPaths, IndependentSet, IntervalScheduling, Matching
from advgame.conflict.game import decision_from_data, decision_to_data
from advgame.conflict.problems import timeline
from advgame.conflict.problems.schedule import ScheduleView
from advgame.game.problem import Foul, backend_of

PROBLEMS = [
    IntervalScheduling(6, revocable=True, weight="length"),
    DisjointPaths.star(5, revocable=True),
    DisjointPaths(networkx.cycle_graph(5), revocable=True),
    Matching.complete(5, revocable=True),
    IndependentSet(networkx.cycle_graph(7), revocable=True),
    Coprime(revocable=True),
]


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(1, 9), st.booleans()), max_size=60))
def test_a_schedule_agrees_with_a_list(steps):
    problem = IntervalScheduling(70)
    held = []
    schedule = problem.schedule()
    for start, length, evict in steps:
        request = start, start + length
        rivals = sorted(other for other in held if problem.conflict(request, other))
        assert list(schedule.conflicts(request)) == rivals
        assert schedule.fits(request) == (not rivals)
        if evict or not rivals:
            for rival in rivals:
                schedule.remove(rival)
            schedule.add(request)
            held = [*set(held) - set(rivals), request]
    assert list(schedule) == sorted(held)


def test_a_timeline_splits_and_drops_its_blocks(monkeypatch):
    monkeypatch.setattr(timeline, "_BLOCK", 2)
    units = [(start, start + 1) for start in range(40)]
    schedule = IntervalScheduling(40).schedule(units)
    assert schedule.conflicts((3, 30)) == tuple(units[3:30])

    for unit in units[5:35]:
        schedule.remove(unit)
    assert schedule.fits((5, 35))
    assert list(schedule) == units[:5] + units[35:]


def random_walk(problem, seed):
    """Yield one position after each step of a game of random legal answers."""
    chance = random.Random(seed)
    position = backend_of(problem).start_position()
    requests = list(problem.requests())
    chance.shuffle(requests)
    for request in requests:
        position.apply(request, chance.choice(list(position.legal_actions(request))))
        yield position


def described(position):
    requests = position.backend.problem.requests()
    return position.entries(), position.value, [position.conflicts(request) for request in requests]


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_a_key_restores_its_position(problem):
    seen = {}
    for seed in range(4):
        for position in random_walk(problem, seed):
            assert position.key() == frozenset(position.entries())
            seen[position.key()] = described(position)

    position = backend_of(problem).start_position()
    view = ScheduleView(position)
    for key, description in seen.items():
        position.restore(key)
        assert described(position) == description
        assert set(view) == {request for request, _ in key}


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_a_key_follows_each_change(problem):
    position = backend_of(problem).start_position()
    request = next(iter(problem.requests()))
    empty = position.key()

    position.take(request)
    assert position.key() != empty
    position.drop(request)
    assert position.key() == empty


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_copies_stay_as_they_were(problem):
    copies = []
    for position in random_walk(problem, 0):
        copies.append((position.copy(), described(position)))
        copies.append((pickle.loads(pickle.dumps(position)), described(position)))
    for twin, description in copies:
        assert described(twin) == description


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_of_a_schedule_is_its_own(duplicate):
    schedule = IntervalScheduling(3).schedule([(0, 1)])
    duplicate(schedule).add((1, 2))
    assert list(schedule) == [(0, 1)]


def test_legal_actions_list_routes_then_revocations_then_rejection():
    position = backend_of(DisjointPaths(networkx.cycle_graph(3), revocable=True)).start_position()
    position.apply((0, 1), True)
    assert list(position.legal_actions((0, 2))) == [
        Accept(route=(0, 2)),
        Accept(route=(0, 1, 2), revoke=((0, 1),)),
        Accept(route=(0, 2), revoke=((0, 1),)),
        False,
    ]


def test_a_foul_changes_nothing():
    position = backend_of(IntervalScheduling(4, revocable=True)).start_position()
    position.apply((0, 1), True)
    position.apply((1, 2), True)
    before = position.key()
    with pytest.raises(Foul, match=r"conflicts with \(1, 2\)"):
        position.apply((0, 4), Accept(revoke=[(0, 1)]))
    assert position.key() == before


@pytest.mark.parametrize("answer", [False, True, Accept(route=(0, 1, 2)), Accept(revoke=((0, 1),))])
def test_a_decision_survives_json(answer):
    assert decision_from_data(decision_to_data(answer)) == answer


@pytest.mark.parametrize(
    "data", [{"accept": 1}, {"accept": True, "rout": []}, {"accept": False, "route": [0]}]
)
def test_a_malformed_decision_is_refused(data):
    with pytest.raises(ValueError, match=r"not a decision|can have no route"):
        decision_from_data(data)

"""Games and counterexamples of online problems are saved, and replayed without the user's code."""

import dataclasses
import json
from fractions import Fraction
from pathlib import Path

import pytest
from support.online import ListUpdate, MoveToFront, RandomAlgorithm, RandomProblem, all_inputs

from advgame import (
    AdvgameError,
    Algorithm,
    Discrepancy,
    IllegalMove,
    Instance,
    OnlineProblem,
    play,
    replay,
    save_transcript,
)
from advgame.game.kinds import problem_from_data
from advgame.online import serialization
from advgame.online.serialization import whole_problem_to_data
from advgame.util.values import value_from_data, value_to_data

SAMPLES = Path(__file__).parents[2] / "samples"


@dataclasses.dataclass(frozen=True)
class Job:
    size: int


class Jobs(OnlineProblem):
    """Its states, requests, actions and hints are all objects of a user's class."""

    initial = Job(0)
    hints = (Job(1), Job(2))

    def requests(self):
        return self.hints

    def moves(self, state, request):
        yield request, request, abs(state.size - request.size)
        yield Job(0), state, Fraction(3, 2)

    def error(self, prediction, requests):
        return sum(hint != request for hint, request in zip(prediction, requests, strict=True))


class Stay(Algorithm):
    def decide(self, request):
        return Job(0)


def again(game, folder):
    save_transcript(game, folder / "game.json")
    return replay(folder / "game.json")


@pytest.mark.parametrize(
    "value", [None, False, 0, "", Fraction(1, 3), 0.5, (), (0, False), [1], frozenset({"a", (1,)}), {1: [2]}]
)
def test_a_value_comes_back_with_its_type(value):
    read = value_from_data(json.loads(json.dumps(value_to_data(value))))
    assert read == value
    assert type(read) is type(value)


def test_games_on_random_problems_replay_move_by_move(tmp_path):
    for seed in range(40):
        problem = RandomProblem(seed, signed=True)
        game = play(RandomAlgorithm(seed), Instance(problem, problem.states[-1], problem.listed * 2))
        read = again(game, tmp_path)
        assert read.moves == game.moves
        assert read.actions == game.actions
        assert read.prediction == game.prediction


def test_a_game_with_objects_of_a_users_class_replays(tmp_path):
    game = play(Stay(), Instance(Jobs(), None, [(Job(1), Job(2)), (Job(2), Job(2))]))
    read = again(game, tmp_path)
    assert (read.alg, read.opt, read.eta) == (3, 2, 1)
    assert repr(read.moves) == repr(game.moves)


def test_a_game_with_too_many_states_keeps_its_own_moves(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(serialization, "MAX_SAVED_MOVES", 10)
    game = play(MoveToFront(), Instance(ListUpdate(3), None, [2, 1, 2, 0]))
    read = again(game, tmp_path)
    assert (read.alg, read.opt) == (game.alg, game.opt)
    assert [move.opt for move in read.moves] == [None] * 4
    assert "OPT is as stated" in caplog.text


@pytest.mark.parametrize("opt", [0, 40])
def test_a_stated_opt_does_not_count_where_the_file_has_the_moves(tmp_path, opt):
    data = json.loads((SAMPLES / "transcript-v2.json").read_text())
    data["opt"] = data["problem"]["opt"] = opt
    (tmp_path / "edited.json").write_text(json.dumps(data))
    with pytest.raises(Discrepancy, match=f"states opt = {opt}"):
        replay(tmp_path / "edited.json")


def test_two_values_with_one_repr_are_refused(tmp_path, monkeypatch):
    game = play(Stay(), Instance(Jobs(), None, [(Job(1), Job(2))]))
    monkeypatch.setattr(Job, "__repr__", lambda self: "job")
    with pytest.raises(AdvgameError, match="both have the repr job"):
        again(game, tmp_path)


def test_a_whole_problem_has_opt_on_every_input():
    for seed in range(15):
        problem = RandomProblem(seed, signed=True)
        read = problem_from_data(json.loads(json.dumps(whole_problem_to_data(problem))))
        for requests in all_inputs(problem, 3):
            assert read.opt(requests) == problem.opt(requests)


def test_a_transcript_of_version_2():
    game = replay(SAMPLES / "transcript-v2.json")
    assert (game.alg, game.opt, game.eta) == (3, 2, 1)


def test_a_counterexample_of_version_2():
    found = replay(SAMPLES / "counterexample-v2.json")
    assert (found.alg, found.opt, found.claim) == (Fraction(3, 2), 1, "ALG <= OPT")


@pytest.mark.parametrize(
    ("sample", "old", "new", "error", "complaint"),
    [
        ("transcript", '"alg": 3', '"alg": 2', Discrepancy, "states alg = 2"),
        ("transcript", '"opt": 2', '"opt": 3', Discrepancy, "states opt = 3"),
        ("transcript", '"action": {"object": "Job(size=0)"}', '"action": 0', IllegalMove, "legal actions"),
        ("transcript", '"moves": [[0, 0,', '"moves": [[-1, 0,', AdvgameError, "damaged"),
        ("transcript", '"goal": "min"', '"goal": 1', AdvgameError, '"min" or "max"'),
        ("counterexample", "ALG <= OPT", "ALG >= OPT", Discrepancy, "no counterexample"),
        ("counterexample", '"requests": [2, 0]', '"requests": [2, 1]', Discrepancy, "another instance"),
        ("counterexample", '"pages": 3', '"pages": 4', Discrepancy, "another instance"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, sample, old, new, error, complaint):
    text = (SAMPLES / f"{sample}-v2.json").read_text()
    (tmp_path / "file.json").write_text(text.replace(old, new, 1))
    with pytest.raises(error, match=complaint):
        replay(tmp_path / "file.json")

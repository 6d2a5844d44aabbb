"""Games with a human, through the command line with piped input."""

import io
import sys

import pytest

from advgame import AdvgameError, IntervalScheduling, verify
from advgame.interactive import turning_point
from advgame.interactive.play import play_by_hand
from tests.support.command_line import run

ADVERSARIES = """
import itertools

import networkx

from advgame import Adversary, DisjointPaths, IntervalScheduling

GAMES = itertools.count()


class Ring(Adversary):
    problem = DisjointPaths(networkx.cycle_graph(5))

    def attack(self):
        return [(0, 2), (0, 1)]


class Clique(Ring):
    problem = DisjointPaths(networkx.complete_graph(5))


class Crowded(Adversary):
    problem = IntervalScheduling(4, revocable=True)

    def attack(self):
        return [(0, 1), (3, 4), (0, 2)]


class Perfect(Adversary):
    problem = IntervalScheduling(4)
    prediction = [(0, 1), (1, 4), (1, 2), (2, 3)]

    def attack(self):
        return self.prediction


class Restless(Adversary):
    problem = IntervalScheduling(9)
    prediction = [(7, 8), (8, 9)]

    def attack(self):
        start = next(GAMES)
        return [(start, start + 1), (7, 8), (8, 9)]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(ADVERSARIES)


def play(*arguments, moves):
    return run("play", *arguments, "--json", input="".join(f"{move}\n" for move in moves))


def attack(algorithm, problem, *options, moves):
    return play(algorithm, "human", "--on", problem, *options, moves=moves)


def test_a_student_loses_to_the_stars_before_the_first_move():
    done = play("human", "star8", moves="yy")

    assert done.returncode == 0
    assert (done.json["alg"], done.json["opt"], done.json["eta"]) == (2, 4, 1)
    assert done.json["algorithm"] == "human"
    assert done.json["lost_after"] == 0


def test_only_real_choices_are_asked_and_each_after_the_board():
    done = play("human", "phases:c=4,p=1", moves="y")

    assert len(done.json["requests"]) == 5
    assert done.stderr.count("Your move") == 1
    assert done.stderr.index("(0, 1) │····") < done.stderr.index("Your move")
    assert "It conflicts with (0, 1), which may still come." in done.stderr
    assert done.json["kept"] is True


def test_a_mistyped_answer_is_asked_again():
    done = play("human", "phases:c=4,p=1", moves=["", "maybe", "7", "undo", " NO "])

    assert done.stderr.count("is no move.") == 3
    assert "There is no move to take back." in done.stderr
    assert done.json["alg"] == 0


def test_undo_goes_back_past_moves_that_were_no_choice():
    done = play("human", "phases:c=2,p=2", moves=["y", "undo", "n", "n"])

    assert done.json["requests"] == [[0, 2], [2, 4]]


def test_undo_keeps_the_coins_of_the_opponent():
    straight = attack("crs", "path:7", "--seed", 3, moves=["0 1", "2 3", "3 4"])
    with_undo = attack("crs", "path:7", "--seed", 3, moves=["0 1", "0 7", "undo", "2 3", "3 4"])

    assert with_undo.json == straight.json


def test_an_answer_is_not_reused_for_another_request():
    done = play("human", "mine.py:Restless", moves=["y", "n", "undo", "n", "n", "n"])

    assert "has not repeated its moves" in done.stderr
    assert done.json["alg"] == 0
    assert done.json["kept"] is False
    assert done.json["lost_after"] is None


def test_the_move_that_gave_the_bound_away_is_named():
    done = run("play", "human", "mine.py:Perfect", input="y\ny\n")

    assert "ALG 2, OPT 3, η 0" in done.stdout
    assert "It was lost after move 2." in done.stdout


@pytest.mark.parametrize("limit", ["MAX_GAMES", "MAX_ACTIONS"])
def test_a_search_that_is_cut_short_names_no_move(limit, monkeypatch):
    monkeypatch.setattr(turning_point, limit, 2)
    done = run("play", "human", "star8", input="y\ny\n")

    assert "at the latest" in done.stdout


def test_a_route_is_chosen_by_its_number():
    done = play("human", "mine.py:Ring", moves=["3", "2", "n"])

    assert "1  accept via (0, 1, 2)" in done.stderr
    assert done.json["moves"][0]["route"] == [0, 4, 3, 2]


def test_a_route_beyond_the_list_can_be_typed():
    done = play("human", "mine.py:Clique", moves=["via 0 1", "via 0 4 3 1 2", "n"])

    assert "does not join the ends" in done.stderr
    assert done.json["moves"][0]["route"] == [0, 4, 3, 1, 2]


def test_only_what_is_in_the_way_is_revoked():
    done = play("human", "mine.py:Crowded", moves="yyy")

    assert "y  accept, revoking (0, 1)\n" in done.stderr
    assert done.json["accepted"] == [[0, 2], [3, 4]]


def test_an_attack_breaks_trust():
    done = attack("trust", "path:3", "--prediction", "(0,2),(1,2)", moves=["1 2", "(0, 1)", "", "2 3"])

    assert done.json["requests"] == [[1, 2], [0, 1]]
    assert done.json["adaptivity"] == "adaptive"
    assert done.json["lost_after"] == 2


def test_the_bound_can_be_stated():
    claim = "ALG >= OPT - 2*eta"
    done = attack("trust", "path:3", "--prediction", "(0,2),(1,2)", "--claim", claim, moves=["1 2", "0-1"])

    assert done.json["kept"] is True


def test_a_claim_without_a_value_does_not_lose_the_game():
    done = attack("greedy", "path:2", "--prediction", "(0,1)", "--claim", "ALG / eta > 0", moves=["0 1"])

    assert done.json["alg"] == 1
    assert done.json["kept"] is None


def test_one_fall_of_the_coins_is_not_called_a_refutation():
    done = run("play", "crs", "human", "--on", "path:3", "--claim", "ALG > OPT", input="0 1\n")

    assert "one game does not refute" in done.stdout


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("0 9", "That is no request"),
        ("hello", "That is no request"),
        ("2 3", "repeated"),
        ("0 1", "order=sorted"),
    ],
)
def test_an_illegal_request_is_asked_again(line, words):
    done = attack("greedy", "path:4,order=sorted", moves=["2 3", line, "3 4"])

    assert words in done.stderr
    assert done.json["requests"] == [[2, 3], [3, 4]]


def test_labels_need_no_quotation_marks(tmp_path):
    (tmp_path / "towns.edges").write_text("Bern Graz\nGraz Linz\n")
    done = attack("greedy", "paths:towns.edges", moves=["Linz, Bern"])

    assert done.json["requests"] == [["Bern", "Linz"]]


@pytest.mark.parametrize(
    ("algorithm", "problem", "moves", "requests"),
    [
        ("break-even", "ski-rental:2", ["day", "day"], ["day", "day"]),
        ("blind-oracle", "paging:1,hints=3", ["0", "0 9", "0 2", "(1, 1)"], [[0, 2], [1, 1]]),
        ("follow-bits", "bits:3", ["0 2 true", "((1, 3), False)"], [[[0, 2], True], [[1, 3], False]]),
        ("first-free", "bipartite:2", ["0 1", "0"], [[0, 1], [0]]),
    ],
)
def test_a_human_attacks_in_a_online_problem(algorithm, problem, moves, requests):
    assert attack(algorithm, problem, moves=moves).json["requests"] == requests


def test_a_human_rents_and_buys():
    done = play("human", "last-day:b=3", "--claim", "ALG <= (2 - 1/b) * OPT", moves="ny")

    assert (done.json["alg"], done.json["opt"]) == (4, 2)
    assert done.json["lost_after"] == 2


def test_two_humans_share_the_keyboard_and_the_hint_is_shown():
    done = attack("human", "paging:2,hints=3", moves=["0 1", "1 1", "2 3", "undo", "2 2", "2"])

    assert "Request 3 is 2, with the hint 2." in done.stderr
    assert [move["action"] for move in done.json["moves"]] == [None, None, 1]


def test_a_game_by_hand_is_saved_and_replayed():
    play("human", "star8", "--save", "game.json", moves="yy")

    assert run("replay", "game.json", "--json").json["alg"] == 2


def test_input_that_ends_before_an_answer_is_an_error():
    done = play("human", "star8", moves="y")

    assert done.returncode == 2
    assert "the input has ended" in done.json["error"]


def test_an_endless_line_is_refused():
    assert "limit of 10,000" in attack("greedy", "path:2", moves=["0" * 20_000]).json["error"]


def test_an_interruption_is_not_blamed_on_a_player(monkeypatch):
    class Interrupted(io.StringIO):
        def readline(self, size):
            raise KeyboardInterrupt

    monkeypatch.setattr(sys, "stdin", Interrupted())
    with pytest.raises(KeyboardInterrupt):
        play_by_hand("human", "star8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["play", "greedy", "human"], "needs a problem"),
        (["play", "human", "star8", "--on", "path:3"], "brings its own"),
        (["play", "greedy", "star8", "--on", "path:3"], "for a game with a human"),
        (["play", "greedy", "human", "--on", "path:3", "--prediction", "perfect"], "list the predicted"),
        (["play", "human", "star8", "--claim", "ALG >= k"], "k counts"),
        (["forces", "human", "--claim", "ALG <= OPT"], "only single games"),
        (["tournament", "--algorithm", "human", "--adversary", "star8", "--out", "out"], "only single games"),
    ],
)
def test_a_misuse_is_refused_before_any_move(arguments, words):
    done = run(*arguments)

    assert done.returncode == 2
    assert words in done.stderr


def test_a_check_refuses_a_human():
    with pytest.raises(AdvgameError, match="only single games"):
        verify("human", IntervalScheduling(2), "ALG >= 0")

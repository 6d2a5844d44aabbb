"""A game of an online problem is a table of its moves, wherever it is shown."""

import re
from pathlib import Path

import pytest
from support.command_line import run

from advgame import Instance, OnlineProblem, figure, play, replay, save_transcript, tournament, write_report

SAMPLES = Path(__file__).parents[1] / "samples"


def test_the_terminal_shows_each_move_with_both_totals():
    lines = [line.split() for line in run("play", "break-even", "last-day:b=2").stdout.splitlines()]
    assert ["step", "request", "action", "cost", "ALG", "OPT"] in lines
    assert ["2", "'day'", "True", "2", "3", "2"] in lines


def test_json_has_the_moves():
    last = run("play", "break-even", "last-day:b=2", "--json").json["moves"][-1]
    assert last == {
        "step": 2,
        "request": "day",
        "hint": None,
        "action": True,
        "amount": 2,
        "alg": 3,
        "opt": 2,
    }


def test_json_has_sets_as_sorted_lists(tmp_path):
    game = play("first-free", Instance(OnlineProblem.named("bipartite", 9), None, [{8, 0}]))
    save_transcript(game, tmp_path / "game.json")
    assert run("replay", tmp_path / "game.json", "--json").json["requests"] == [[0, 8]]


def test_a_long_game_says_that_it_is_cut():
    lines = run("play", "lru", "pages:hints=true").stdout.splitlines()
    assert any(line.split()[:3] == ["step", "request", "hint"] for line in lines)
    assert "These are the first 40 of 60 requests." in lines


def test_a_notebook_shows_the_table():
    assert "action</th>" in play("lru", "missing-page")._repr_html_()


def test_the_worst_game_of_a_counterexample_is_the_dearest():
    assert "ALG 2 (E[ALG] " in figure(replay(SAMPLES / "counterexample-v2.json")).get_suptitle()


def test_the_list_has_the_online_problems():
    assert "paging:K" in [entry["name"] for entry in run("list", "--json").json["problems"]]


def test_a_worst_case_without_predictions_has_no_columns_for_them():
    lines = [line.split() for line in run("worst", "lru", "--on", "paging:2").stdout.splitlines()]
    assert ["worst", "ratio", "ALG", "OPT", "input"] in lines


@pytest.mark.slow
def test_a_report_without_any_error_has_no_plots_against_it(tmp_path):
    results = tournament(["lru"], ["missing-page:k=2"], workers=1)
    headings = re.findall("<h2>(.*)</h2>", write_report(tmp_path, results).read_text(encoding="utf-8"))
    assert headings == ["Standings", "Worst games", "All pairs", "To reproduce"]

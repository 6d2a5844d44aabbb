"""Files that a release has written must open in every later one. Samples are never changed, only added."""

import datetime
import json
import shutil
import sqlite3
from fractions import Fraction
from pathlib import Path

import pytest
from support.problems import Coprime

import advgame
from advgame import AdvgameError, Discrepancy, Instance, replay

SAMPLES = Path(__file__).parents[1] / "samples"


def test_a_transcript_of_version_1_with_routes():
    game = replay(SAMPLES / "transcript-routes-v1.json")
    assert game.alg == 2
    assert game.eta == 0
    assert game.accepted.route((0, 2)) == (0, 4, 3, 2)


def test_a_transcript_of_version_1_with_revocation():
    game = replay(SAMPLES / "transcript-revocation-v1.json")
    assert game.alg == 3
    assert game.opt == 4
    assert game.moves[1].revoked == ((0, 1),)


def test_a_counterexample_of_version_1():
    found = replay(SAMPLES / "counterexample-v1.json")
    assert (found.alg, found.opt, found.claim) == (Fraction(1, 2), 1, "ALG >= 0.6*OPT")


def test_a_certificate_of_version_1():
    verdict = replay(SAMPLES / "certificate-v1.json")
    assert verdict.status == "refuted"
    assert advgame.forces(verdict.adversary, "eta >= 1 and ALG <= OPT - 2*eta")


HALF = Fraction(1, 2)


class Points(advgame.Problem):
    def requests(self):
        return [0, HALF, 1]

    def conflict(self, a, b):
        return abs(a - b) < 1


def test_the_versions_that_hold_fractions_as_requests():
    assert replay(SAMPLES / "transcript-v3.json").requests == (HALF, 0, 1)
    assert replay(SAMPLES / "counterexample-v3.json").requests[0] == HALF
    assert replay(SAMPLES / "certificate-v2.json").status == "refuted"
    again = replay(SAMPLES / "verdict-v2.json", problem=Points())
    assert (again.status, again.result_changed) == ("holds", False)
    assert again.present.question.options["among"] == again.recorded.question.options["among"]


def test_fractions_as_requests_are_saved(tmp_path):
    instance = Instance(Points(), [HALF], [HALF, 0, 1])
    advgame.save_transcript(advgame.play("greedy", instance), tmp_path / "game.json")
    stored = advgame.tournament(["greedy"], [instance], workers=1)
    for game in (replay(tmp_path / "game.json"), stored.replay(stored.games[0])):
        assert (game.requests, list(game.prediction), game.alg, game.opt) == ((HALF, 0, 1), [HALF], 1, 2)


def test_a_request_that_would_not_read_back_is_refused(tmp_path):
    class Dates(advgame.Problem):
        def requests(self):
            return [datetime.date(2020, 1, 1)]

        def conflict(self, a, b):
            return True

    game = advgame.play("greedy", Instance(Dates(), [], Dates().requests()))
    with pytest.raises(AdvgameError, match="cannot save datetime"):
        advgame.save_transcript(game, tmp_path / "game.json")


def test_a_scenario_of_version_1():
    result = advgame.run_scenario(SAMPLES / "scenario-v1.toml")
    assert result
    assert len(result.checks) == 6
    assert len(result.tournament) == 4
    assert len(result.sweeps) == 1


def test_a_result_store_of_version_1(tmp_path):
    results = advgame.Results(shutil.copy(SAMPLES / "results-v1.sqlite", tmp_path))
    assert [row.status for row in results] == ["ok", "ok", "ok", "ok", "n/a", "ok"]
    assert results.games[3].expected_alg == Fraction(4, 3)
    assert all(results.replay(row).alg == row.alg for row in results if row.status == "ok")
    with sqlite3.connect(tmp_path / "results-v1.sqlite") as store:
        store.execute("PRAGMA user_version = 99")
    with pytest.raises(AdvgameError, match="upgrade"):
        advgame.Results(tmp_path / "results-v1.sqlite")


def test_a_users_own_problem_is_replayed_without_its_code(tmp_path):
    advgame.save_transcript(
        advgame.play("greedy", Instance(Coprime(), [4], [6, 4, 9, 5])), tmp_path / "game.json"
    )
    game = replay(tmp_path / "game.json")
    assert (game.alg, game.opt, game.eta) == (11, 18, 14)


@pytest.mark.parametrize(
    ("sample", "change", "error", "message"),
    [
        ("transcript-routes", {"alg": 1}, Discrepancy, "states alg = 1"),
        ("transcript-routes", {"version": 99}, AdvgameError, "upgrade"),
        ("transcript-routes", {"moves": 7}, AdvgameError, "damaged"),
        ("counterexample", {"alg": 0}, Discrepancy, "its games give 1/2"),
        ("counterexample", {"claim": "ALG >= 0"}, Discrepancy, "no counterexample"),
        ("counterexample", {"fault": "none", "opt": 99}, Discrepancy, "its games give"),
        ("certificate", {"error": "evil.py:run"}, AdvgameError, "unknown error measure"),
    ],
)
def test_changed_files_are_refused(tmp_path, sample, change, error, message):
    (tmp_path / "file.json").write_text(
        json.dumps(json.loads((SAMPLES / f"{sample}-v1.json").read_text()) | change)
    )
    with pytest.raises(error, match=message):
        replay(tmp_path / "file.json")


@pytest.mark.parametrize("call", ["replay", "Results", "read_trace", "run_scenario", "write_report", "sweep"])
def test_what_is_no_file_name_is_refused(call):
    with pytest.raises(advgame.AdvgameError, match="name of a file"):
        getattr(advgame, call)(3)

"""The solver of online problems from the command line and in scenarios."""

import pytest
from support.command_line import run

SCENARIO = """
[[solve]]
on = "paging:2,pages=3"
ratio = 2
additive = 0

[[solve]]
on = "ski-rental:3"
ratio = 2
expect = "refuted"

[[solve]]
on = "ski-rental:3"
claim = "ALG <= OPT + eta"
prediction = 3
max-requests = 6

[[frontier]]
on = "ski-rental:2"
max-requests = 6
deterministic = true
ratio = "3/2"
curve = [[2, 1], ["3/2", "3/2"]]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(tmp_path)


def test_the_best_ratio_leads_with_the_strict_one_where_opt_is_bounded():
    first_line = run("solve", "--on", "ski-rental:4", "--best-ratio").stdout.split("\n")[0]
    assert "is 7/4. OPT is bounded" in first_line


def test_the_best_ratio_as_json():
    data = run("solve", "--on", "paging:2,pages=3", "--best-ratio", "--json").json
    assert (data["ratio"], data["asymptotic_ratio"], data["additive"]) == (2, 2, 0)


def test_a_claim_does_not_go_with_the_best_ratio():
    done = run("solve", "--on", "ski-rental:4", "--best-ratio", "--claim", "ALG <= OPT")
    assert done.returncode == 2
    assert "give either" in done.stderr


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--on", "ski-rental:3", "--best-ratio"], "refuted"),
        (
            ["--on", "ski-rental:3", "--claim", "ALG <= OPT + eta/2", "--max-requests", 6, "--prediction", 3],
            "refuted",
        ),
        (["--on", "machines:2,k=2", "--claim", "ALG >= OPT - eta", "--prediction", "{(0,1)}"], "holds"),
    ],
)
def test_a_saved_verdict_is_checked_again(options, status):
    run("solve", *options, "--save", "saved.json")
    data = run("replay", "saved.json", "--json").json
    assert (data["status"], data["result_changed"], data["scope_changed"]) == (status, False, False)


def test_a_staircase_as_json():
    data = run("frontier", "--on", "ski-rental:2", "--max-requests", 6, "--deterministic", "--json").json
    assert data["curve"] == [{"robustness": 2, "consistency": 1}, {"robustness": "3/2", "consistency": "3/2"}]


def test_a_long_hard_input_is_named_by_its_runs():
    assert (
        "'day' 1" in run("frontier", "--on", "ski-rental:7", "--max-requests", 14, "--prediction", 1).stdout
    )


def test_a_scenario_compares_ratios_and_corners(tmp_path):
    (tmp_path / "games.toml").write_text(SCENARIO)
    assert run("run", "games.toml").returncode == 0


def test_a_wrong_additive_constant_fails_a_scenario(tmp_path):
    (tmp_path / "games.toml").write_text(SCENARIO.replace("additive = 0", "additive = 1"))
    assert run("run", "games.toml").returncode == 1


@pytest.mark.slow
def test_a_scenario_has_a_report_with_the_staircase(tmp_path):
    (tmp_path / "games.toml").write_text(SCENARIO)
    run("run", "games.toml", "--out", "out")
    assert "The best strict ratio is 3/2" in (tmp_path / "out" / "report.html").read_text()

"""Each command, as text and as JSON."""

import re
import shlex
from pathlib import Path

import pytest
from support.command_line import run

from advgame.commands.table import GROUPS

BOUND = "'ALG >= OPT - eta'"
JOBS = "start,end\n0,2\n1,3\n2,4\n3,5\n"
PLAYER = """import advgame
class Mine(advgame.Algorithm):
    def decide(self, request):
        print("noise")
        return {}
"""

# The command line, its exit status, a part of its JSON, and a part of its text.
COMMANDS = [
    ("list", 0, {}, "trust-greedy"),
    ("play greedy phases:p=1", 0, {"alg": 1, "ratio": "1/4"}, "████████████████│ held"),
    ("play greedy random:n=500", 0, {"adaptivity": "oblivious"}, "500 requests:"),
    ("opt jobs.csv --prediction - --certify", 0, {"opt": 2, "eta": 2}, "holds: OPT == 2 and eta == 2"),
    (f"verify trust --on path:3 --claim {BOUND}", 1, {"status": "refuted"}, "result = play('trust'"),
    (f"verify trust --on path:3 --claim {BOUND} --prediction (0,1)", 0, {"status": "holds"}, "{(0, 1)}"),
    (
        "verify greedy --on path:9 --claim 'ALG <= OPT' --method search --tries 1",
        3,
        {"status": "unknown"},
        "proves nothing",
    ),
    ("prove 'rule:rivals <= 1' --claim 'ALG >= OPT - c*eta' --least c", 0, {"least": 2}, "least: 2"),
    ("forces phases:p=1 --claim 'ALG <= OPT - eta'", 0, {"status": "holds"}, "└─ reject"),
    ("worst greedy --on path:2", 0, {"ratio": "1/2"}, "is 1/2"),
    ("measure hamming --on path:2", 1, {"status": "refuted"}, "refuted: lipschitz_complete"),
    ("check-opt --on star:3", 0, {"status": "holds"}, "all 8 sets"),
    ("solve --on path:2 --best-constant", 0, {"constant": 1}, "constant is 1"),
    ("frontier dyadic:m=4", 0, {"ratio": "1/2"}, "robust-trust:alpha=1/2"),
    ("tournament --algorithm crs --adversary star8", 2, {"repetitions": 1}, "n/a"),
    ("sweep jobs.csv --algorithm greedy --out out --no-report", 0, {"trace": "jobs.csv"}, "greedy"),
]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text(JOBS)


@pytest.mark.parametrize(("line", "status", "data", "words"), COMMANDS, ids=[row[0] for row in COMMANDS])
def test_each_command_as_text_and_as_json(line, status, data, words):
    as_text = run(*shlex.split(line), input="start,end\n1,3\n")
    assert as_text.returncode == status
    assert words in as_text.stdout

    as_json = run(*shlex.split(line), "--json", input="start,end\n1,3\n")
    assert as_json.returncode == status
    assert data.items() <= as_json.json.items()


def test_help_has_every_summary_whole_under_its_heading():
    text = "".join(run("--help").stdout.split())
    for heading, commands in GROUPS.items():
        rows = [f"{command.name} {command.summary}" for command in commands]
        assert f"{heading}:{''.join(rows)}".replace(" ", "") in text


def test_the_list_fits_80_columns_and_leaves_nothing_out():
    text = run("list").stdout
    assert max(len(line) for line in text.splitlines()) <= 80

    squeezed = " ".join(text.split())
    for entries in run("list", "--json").json.values():
        for entry in entries:
            assert f"{entry['name']} {entry['description']}" in squeezed
            assert ", ".join(entry["parameters"]) in squeezed


@pytest.mark.slow
def test_a_tournament_is_reported_replayed_and_exported():
    run("tournament", "--algorithm", "greedy", "--adversary", "phases:p=1..2", "--out", "out")
    assert Path("out/report.html").exists()
    assert "ALG 2, OPT 8" in run("replay", "out", "--game", 2).stdout
    assert run("replay", "out", "--game", 2, "--json").json["status"] == "ok"

    assert run("export", "out", "table.tex").returncode == 0
    assert "greedy & 2 & 0 & 0.250" in Path("table.tex").read_text()


def test_a_frontier_off_the_path_has_no_marks():
    done = run("frontier", "--on", "star:3", "--prediction", "(1,2)", "--json")
    assert done.json["points"] == {}


def test_an_exception_in_a_player_shows_only_its_own_line():
    Path("raises.py").write_text(PLAYER.format("{}[request]"))
    done = run("play", "raises.py", "phases")
    assert done.returncode == 2
    assert re.findall(r'File ".*?(\w+\.py)", line (\d+)', done.stderr) == [("raises.py", "5")]


def test_an_illegal_move_is_one_json_object_whatever_the_player_prints():
    Path("cheats.py").write_text(PLAYER.format("True"))
    done = run("play", "cheats.py:Mine", "phases", "--json")
    assert done.returncode == 1
    assert "step 2" in done.json["error"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("play gredy phases", "Did you mean 'greedy'"),
        ("replay jobs.csv", "not JSON"),
        ("opt missing.csv", "missing.csv"),
        ("run papr", "Did you mean 'paper'"),
        ("verify trust", "--on"),
        ("solve --on path:2", "either --claim TEXT, --best-constant or --best-ratio"),
        ("frontier", "either a problem"),
        ("sweep jobs.csv --algorithm doubling", "doubling"),
    ],
)
def test_bad_input_names_its_cause(line, cause):
    done = run(*shlex.split(line))
    assert done.returncode == 2
    assert done.stdout == ""
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_json_does_not_grow_with_the_length_of_an_interval():
    done = run("play", "greedy", "random:n=3,m=1000000", "--json")
    assert {move["route"] for move in done.json["moves"]} == {None}

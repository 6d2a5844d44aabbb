import csv
import json
import os
import shutil
import sqlite3
from pathlib import Path

import pytest
from advgame.algorithms import TrustGreedy
from advgame.strategies import RandomWorkload, TraceWorkload
from support import command_line
from support.submissions import algorithm, write

from advgame import AdvgameError, Algorithm, export, play, run_scenario, sweep

SAMPLES = Path(__file__).parents[2] / "samples"
TRACE = TraceWorkload().trace
RULES = "revocable=true,weight=length,order=sorted"


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    """A small trace in the working directory."""
    monkeypatch.chdir(tmp_path)
    write(tmp_path, {"jobs.csv": "start,end\n0,4\n1,2\n2,3\n3,6\n5,7\n6,9\n"})
    return "jobs.csv"


def profits(rows, algorithm):
    return [row.alg for row in rows if row.algorithm == algorithm]


def test_kinds_of_error_and_seeds():
    rows = sweep(TRACE, errors=["both", "fn", "fp"], steps=4, seeds=2).rows
    only_false_positives = [row for row in rows if row.errors == "fp"]

    assert len(rows) == 4 * 3 * 4 * 2
    assert {row.eta for row in rows if row.d == 0} == {0}
    assert profits(only_false_positives, "trust-greedy") == profits(only_false_positives, "trust")
    assert min(row.alg - (row.opt - row.eta) for row in rows if row.algorithm == "trust-greedy") >= 0


@pytest.mark.slow
def test_other_code_goes_through_the_engine_and_a_crash_is_contained():
    class Same(TrustGreedy):
        def decide(self, request):
            return super().decide(request)

    class Dies(Algorithm):
        def start(self):
            os.abort()

    rows = sweep(TRACE, ["trust-greedy", Same, Dies], steps=5, workers=1).rows

    assert profits(rows, "Same") == profits(rows, "trust-greedy")
    assert [row.status for row in rows if row.algorithm == "Dies"] == ["crash"] * 5


def test_a_revoking_algorithm_is_optimal_on_a_sorted_trace():
    rows = sweep(TRACE, "earliest-end", steps=2, rules={"revocable": True, "order": "sorted"}, workers=1).rows
    assert [row.alg for row in rows] == [row.opt for row in rows]


def test_under_weights_a_profit_is_a_length():
    perfect, _ = sweep(TRACE, "trust", steps=2, rules=RULES, workers=1)
    assert perfect.alg == perfect.opt
    assert perfect.opt > sweep(TRACE, "trust", steps=1).rows[0].opt


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("revokable=true", "Did you mean"),
        ("weight=size", "weight cannot be"),
        ("sorted", "key=value"),
        (1, "written"),
    ],
)
def test_wrong_rules_are_refused(rules, message):
    with pytest.raises(AdvgameError, match=message):
        sweep(TRACE, rules=rules)


@pytest.mark.parametrize("adversary", ["trace", "random"])
def test_the_workloads_take_the_same_rules(adversary):
    usual = play("greedy", adversary, seed=3)
    game = play("golden", f"{adversary}:{RULES}", seed=3)

    assert str(game.problem) == f"{usual.problem},revocable=true,order=sorted,weight=length"
    assert list(game.requests) == sorted(usual.requests, key=lambda interval: interval[0])
    assert list(game.prediction) == list(usual.prediction)


def test_a_workloads_subclass_keeps_its_own_names():
    class Mine(RandomWorkload):
        def __init__(self):
            self.order = "sorted"
            super().__init__()

    assert Mine().order == "sorted"
    assert play("greedy", Mine()).requests == play("greedy", "random").requests


@pytest.mark.slow
def test_an_interrupted_sweep_plays_only_the_rest(jobs, tmp_path, caplog):
    source = "from advgame import Algorithm\nclass Mine(Algorithm):\n"
    source += (
        "    def start(self): open('starts', 'a').write('.')\n    def decide(self, request): return False"
    )
    write(tmp_path, {"mine.py": source})

    def interrupt(words, share):
        if words == "mine.py":
            raise KeyboardInterrupt

    options = {"algorithms": ["trust", "mine.py"], "steps": 4, "workers": 1, "out": "out"}
    with pytest.raises(KeyboardInterrupt):
        sweep(jobs, progress=interrupt, **options)
    export("out", "part.csv")
    assert "only 5 of 8 games" in caplog.text

    told = []
    assert len(sweep(jobs, progress=lambda words, share: told.append(words), **options).rows) == 8
    assert told == ["mine.py"] * 3
    assert (tmp_path / "starts").read_text() == "...."


def test_nothing_stale_is_resumed(jobs, tmp_path):
    sweep(jobs, steps=3, out="out")
    for options in ({"seed": 1}, {"steps": 4}, {"rules": "order=sorted"}, {"errors": "fp"}):
        assert sweep(jobs, out="out", **options).rows == sweep(jobs, **options).rows
    write(tmp_path, {jobs: "start,end\n0,1\n1,2\n2,3\n3,4\n5,7\n7,9\n"})
    assert sweep(jobs, out="out").rows == sweep(jobs).rows


def test_export_takes_the_folder_of_a_sweep(jobs, tmp_path):
    printed = command_line.run(
        "sweep", jobs, "--rules=order=sorted", "--out=out", "--no-report", "--json"
    ).json
    for name in ("all.csv", "all.json", "table.tex"):
        assert command_line.run("export", "out", name).returncode == 0

    assert printed["rules"] == {"order": "sorted"}
    assert json.loads((tmp_path / "all.json").read_text()) == printed
    assert (tmp_path / "all.csv").read_bytes() == (tmp_path / "out/sweep.csv").read_bytes()
    assert "trust{-}greedy" in (tmp_path / "table.tex").read_text()


def test_a_store_of_version_1(tmp_path):
    path = shutil.copy(SAMPLES / "sweep-v1.sqlite", tmp_path)
    export(path, tmp_path / "all.csv")
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text().splitlines()))

    expected = sweep(
        TRACE, ["trust", "earliest-end"], steps=3, rules="revocable=true,order=sorted", workers=1
    )
    assert [(row["algorithm"], int(row["alg"]), int(row["eta"])) for row in rows] == [
        (row.algorithm, row.alg, row.eta) for row in expected
    ]

    with sqlite3.connect(path) as store:
        store.execute("PRAGMA user_version = 99")
    with pytest.raises(AdvgameError, match="upgrade"):
        export(path, tmp_path / "all.csv")


@pytest.mark.parametrize("obstacle", ["out", "out/sweep.csv/x", "out/sweep.sqlite/x"])
def test_a_folder_that_cannot_take_the_results_is_refused_before_the_games(jobs, tmp_path, obstacle):
    write(tmp_path, {obstacle: ""})
    with pytest.raises(AdvgameError, match="cannot"):
        sweep(jobs, out="out", progress=lambda words, share: pytest.fail("the games have begun"))


def test_a_sweep_in_which_no_algorithm_applies_is_bad_input(jobs):
    done = command_line.run("sweep", jobs, "--algorithm=keep-inner", "--steps=2", "--workers=1")
    assert done.returncode == 2
    assert "revocable" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1], ids=["tournament first", "sweep first"])
def test_a_sweep_and_a_tournament_in_one_folder_keep_both_reports(jobs, tmp_path, order):
    commands = [["tournament", "--algorithm=greedy", "--adversary=phases"], ["sweep", jobs]]
    for command in commands[::order]:
        assert command_line.run(*command, "--out=out").returncode == 0

    assert "<h1>Tournament" in (tmp_path / "out/report.html").read_text()
    assert "<h1>Sweep" in (tmp_path / "out/sweep/report.html").read_text()


def test_each_sweep_of_a_scenario_has_rules_and_a_store(jobs, tmp_path):
    table = f'[[sweep]]\ntrace = "{jobs}"\n'
    write(tmp_path, {"two.toml": f'{table}{table}rules = "order=sorted"'})
    result = run_scenario("two.toml", out="out", report=False)
    export("out/sweep-2", "second.csv")

    assert [each.rules for each in result.sweeps] == [{}, {"order": "sorted"}]
    assert (tmp_path / "second.csv").read_bytes() == (tmp_path / "out/sweep-2.csv").read_bytes()


def test_options_for_reading_go_to_the_reader(tmp_path):
    write(tmp_path, {"odd.csv": "a,b,c\n0,1,9\n1,2,9\n"})
    assert sweep(tmp_path / "odd.csv", steps=1, start="a", end="c").trace.intervals == ((0, 9), (1, 9))
    with pytest.raises(AdvgameError, match="no option 'start'"):
        sweep(TRACE, start="a")


def test_a_broken_file_is_a_fault_at_every_level(jobs, tmp_path):
    write(tmp_path, {"broken.py": algorithm("return False", "1 / 0")})
    assert [row.status for row in sweep(jobs, "broken.py")] == ["error"] * 4

import importlib
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from advgame.strategies import TraceWorkload
from support.submissions import algorithm, write

from advgame import AdvgameError, Algorithm, Results, sweep, tournament
from advgame.experiments.entrants import enter
from advgame.experiments.limits import Limits
from advgame.experiments.tournaments.store import Store

SAMPLES = Path(__file__).parents[2] / "samples"
LIMITS = Limits.of(1, 60, 1024, None)


@pytest.mark.slow
def test_only_a_changed_player_or_trace_is_played_again(tmp_path):
    log = tmp_path / "calls"

    def run(answer, jobs):
        source = algorithm(f"open(__file__[:-7] + 'calls', 'a').write('.'); return {answer}")
        trace = "start,end\n" + "".join(f"{n},{n + 1}\n" for n in range(jobs))
        write(tmp_path, {"mine.py": source, "jobs.csv": trace})
        (row,) = tournament(tmp_path / "mine.py", f"trace:file={tmp_path}/jobs.csv", out=tmp_path / "out")
        return row.alg, len(log.read_text())

    assert run(False, 2) == (0, 1)
    assert run(True, 2) == (1, 2)
    assert run(True, 4) == (2, 4)
    assert run(False, 2) == (0, 4)


@pytest.mark.slow
def test_an_edit_deep_in_a_package_gives_new_scores(tmp_path):
    source = algorithm("from lib import ok; return ok and self.fits(request)", "import os; os.chdir('/')")
    write(tmp_path / "class", {"MINE.PY": source, "lib/__init__.py": "from .core import ok"})
    profits = []
    for answer in (False, True):
        write(tmp_path / "class", {"lib/core.py": f"ok = {answer}"})
        (row,) = tournament(tmp_path / "class", "phases", out=tmp_path / "out")
        profits.append(row.alg)
    assert profits == [0, 3]


ONE = "dyadic:m=1"
READERS = {
    "in a game": algorithm("return open(__file__[:-2] + 'cfg').read() == '1'"),
    "by a relative name": algorithm("return open('mine.cfg').read() == '1'"),
    "if it is there": algorithm(
        "return os.path.exists(F) and open(F).read() == '1'", "import os; F = __file__[:-2] + 'cfg'"
    ),
    "from a list": algorithm(
        "return any(open(f).read() == '1' for f in glob(__file__[:-7] + '*.cfg'))", "from glob import glob"
    ),
    "on import": algorithm("return next(IT)", "IT = (n == '1' for n in open(__file__[:-2] + 'cfg').read())"),
    "before a crash": algorithm(
        "return open(__file__[:-2] + 'cfg').read() == '1' or os.abort()", "import os"
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("how", READERS)
@pytest.mark.parametrize("before", [{"mine.cfg": "0"}, {}])
def test_a_file_that_was_read_or_missed_counts(tmp_path, how, before):
    write(tmp_path, {"mine.py": READERS[how], **before})
    (first,) = tournament(tmp_path / "mine.py", ONE, out=tmp_path / "out")
    write(tmp_path, {"mine.cfg": "1"})
    (second,) = tournament(tmp_path / "mine.py", ONE, out=tmp_path / "out")
    assert (first.alg or 0, second.alg) == (0, 1)


@pytest.mark.slow
def test_a_player_that_keeps_a_log_resumes(tmp_path):
    source = algorithm(
        "open(Path(__file__).parent / 'log.txt', 'a').write('.'); return True", "from pathlib import Path"
    )
    write(tmp_path, {"mine.py": source})
    for _ in range(3):
        tournament(tmp_path / "mine.py", ONE, out=tmp_path / "out")
    assert (tmp_path / "log.txt").read_text() == "."


@pytest.mark.slow
def test_a_copy_of_a_project_watches_its_own_files(tmp_path, monkeypatch):
    write(tmp_path / "old", {"mine.py": READERS["in a game"], "mine.cfg": "0"})
    monkeypatch.chdir(tmp_path / "old")
    tournament("mine.py", ONE, out="out")
    monkeypatch.chdir(shutil.copytree(tmp_path / "old", tmp_path / "new"))
    write(tmp_path / "new", {"mine.cfg": "1"})
    assert tournament("mine.py", ONE, out="out").games[0].alg == 1


@pytest.mark.slow
def test_the_data_of_a_measure_counts(tmp_path):
    def measure(problem, prediction, requests):
        return int((tmp_path / "error").read_text())

    for value in (1, 2):
        write(tmp_path, {"error": str(value)})
        assert tournament("greedy", ONE, error=measure, out=tmp_path / "out").games[0].eta == value


@pytest.mark.slow
def test_a_check_and_a_sweep_watch_their_data(tmp_path):
    source = algorithm("return open(__file__[:-2] + 'cfg').read() == '1' and self.fits(request)")
    for content, status in (("0", "refuted"), ("1", "holds")):
        write(tmp_path, {"mine.py": source, "mine.cfg": content})
        graded = tournament(tmp_path / "mine.py", claim="9*ALG >= OPT", on="path:2", out=tmp_path / "out")
        (row,) = sweep(TraceWorkload().trace, tmp_path / "mine.py", steps=1, out=tmp_path / "out")
        assert (graded.standings[0].verdict, row.alg > 0) == (status, content == "1")


def test_the_store_is_one_file_although_a_viewer_has_it_open(tmp_path):
    viewers = []

    def look(words, share):
        viewers.append(sqlite3.connect(tmp_path / "results.sqlite"))
        viewers[-1].execute("SELECT COUNT(*) FROM games").fetchall()

    tournament("greedy", "phases", repetitions=3, out=tmp_path, progress=look)
    copy = shutil.copy(tmp_path / "results.sqlite", tmp_path / "copy.sqlite")
    assert len(Results(copy)) == 3
    assert viewers[0].execute("PRAGMA journal_mode").fetchone() == ("delete",)


def test_an_edit_counts_for_an_object_whose_helper_this_process_has_loaded(tmp_path, monkeypatch):
    write(tmp_path, {"late.py": algorithm("import late_helper"), "late_helper.py": "X = 0"})
    monkeypatch.syspath_prepend(tmp_path)
    player = importlib.import_module("late").Mine()

    (before,) = enter(player, Algorithm, LIMITS)
    write(tmp_path, {"late_helper.py": "X = 1"})
    (after,) = enter(player, Algorithm, LIMITS)

    assert before.fingerprint != after.fingerprint


def test_a_fingerprint_does_not_depend_on_which_libraries_are_loaded():
    code = (
        "import advgame.strategies as s; from advgame.introspection.stale_code import fingerprint as f; "
        "before = f(s.Star8()); import networkx; print(before == f(s.Star8()) != f(s.Star8(2)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True\n"


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_an_interrupted_run_leaves_no_worker_and_resumes(tmp_path, cli, stop, status):
    source = algorithm("return os.path.exists('stuck') and open('reached', 'w') and 9**9**9**9", "import os")
    write(tmp_path, {"slow.py": source, "stuck": ""})
    arguments = ["tournament", "--algorithm=greedy", "--algorithm=slow.py", "--adversary=phases"]
    arguments += ["--repetitions=50", "--workers=1", "--out=out", "--no-report"]
    process = subprocess.Popen(
        [sys.executable, "-m", "advgame", *arguments],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (tmp_path / "reached").exists():
        assert process.poll() is None
        time.sleep(0.05)
    workers = psutil.Process(process.pid).children(recursive=True)
    assert workers
    assert "another tournament" in cli(*arguments).stderr

    process.send_signal(stop)
    assert process.wait(30) == status
    _, alive = psutil.wait_procs(workers, 5)
    assert {worker.status() for worker in alive} <= {psutil.STATUS_ZOMBIE}
    assert len(Results(tmp_path / "out")) == 50

    (tmp_path / "stuck").unlink()
    assert cli(*arguments).returncode == 0
    assert len(Results(tmp_path / "out")) == 100


def test_a_store_of_version_1_is_read_without_a_change(tmp_path):
    path = Path(shutil.copy(SAMPLES / "results-v1.sqlite", tmp_path))
    results = Results(path)
    results.to_json(tmp_path / "all.json")
    assert results.grades == {}
    assert results.standings[0].verdict is None
    assert path.read_bytes() == (SAMPLES / "results-v1.sqlite").read_bytes()


def test_a_store_of_version_1_is_brought_up_to_date_whole(tmp_path):
    old = Results(shutil.copy(SAMPLES / "results-v1.sqlite", tmp_path))
    path = Path(shutil.copy(SAMPLES / "results-v1.sqlite", tmp_path / "results.sqlite"))

    assert Store(path, create=True).version == 4
    assert Results(path).games == old.games
    assert Results(path).replay(4).moves == old.replay(4).moves

    assert len(tournament("greedy", "dyadic:m=2", out=tmp_path)) == 1
    with sqlite3.connect(path) as store:
        assert store.execute("SELECT COUNT(*) FROM games").fetchone() == (len(old) + 1,)


def test_a_store_of_version_2(tmp_path):
    results = Results(shutil.copy(SAMPLES / "results-v2.sqlite", tmp_path))

    verdicts = {standing.algorithm: standing.verdict for standing in results.standings}
    assert verdicts == {"trust-greedy": "holds", "greedy": "refuted", "raises.py": "refuted"}
    assert results.adversaries == ("phases", "counterexample 1", "counterexample 2")
    assert results.grades["greedy"].counterexample.opt == 2
    assert "ZeroDivisionError" in results.grades["raises.py"].reason
    assert [results.replay(row).alg for row in results if row.algorithm == "greedy"] == [3, 1, 1]


def test_a_store_of_version_3(tmp_path):
    results = Results(shutil.copy(SAMPLES / "results-v3.sqlite", tmp_path))
    ranks = [(standing.algorithm, standing.verdict, standing.fails_on) for standing in results.standings]
    assert ranks == [
        ("trust-greedy", "holds", ""),
        ("trust-replace", "holds", "path:6"),
        ("mine.py", "refuted", ""),
    ]


def test_a_sweeps_store_of_version_2(tmp_path, cli):
    shutil.copy(SAMPLES / "sweep-v2.sqlite", tmp_path / "sweep.sqlite")
    assert cli("export", "sweep.sqlite", "rows.csv").returncode == 0
    assert (tmp_path / "rows.csv").read_text().count("mine.py") == 2


def test_another_programs_database_is_refused(tmp_path):
    with sqlite3.connect(tmp_path / "results.sqlite") as other:
        other.execute("CREATE TABLE mine (x)")
    with pytest.raises(AdvgameError, match="not a result store"):
        tournament(["greedy"], ["phases"], out=tmp_path)

"""A file that cannot be written is found out before the work, and nothing is lost."""

import os
import shlex
from pathlib import Path

import pytest
from support.command_line import run

import advgame
from advgame import AdvgameError
from advgame.util.files import check_writable

# Whatever loads this player leaves a trace.
TELLTALE = """import advgame, pathlib
pathlib.Path(__file__).with_name("loaded").touch()
class Mine(advgame.Algorithm):
    def decide(self, request):
        return False
"""
VERIFY = "verify mine.py --on path:2 --claim 'ALG >= 0'"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(TELLTALE)
    Path("jobs.csv").write_text("start,end\n0,2\n1,3\n2,4\n3,5\n")
    Path("file").touch()
    Path("taken/report.html").mkdir(parents=True)
    Path("plain.toml").write_text('[[sweep]]\ntrace = "jobs.csv"\nalgorithm = "mine.py"\n')
    Path("draws.toml").write_text(
        '[tournament]\nalgorithm = "mine.py"\nadversary = "phases"\n'
        '[[verify]]\nalgorithm = "greedy"\non = "path:2"\nclaim = "ALG >= OPT"\ndraw = "file/x.png"\n'
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run plain.toml --out file/out", "is not a folder"),
        ("run plain.toml --out taken", "report.html: it is a folder"),
        ("run draws.toml", "line 4: cannot write file/x.png"),
        ("sweep jobs.csv --algorithm mine.py --out taken", "report.html: it is a folder"),
        ("tournament --algorithm mine.py --adversary phases --out taken", "report.html: it is a folder"),
        (f"{VERIFY} --save taken", "it is a folder"),
        (f"{VERIFY} --save mine.py", "will not overwrite"),
        (f"{VERIFY} --smtlib file/x.smt2", "is not a folder"),
        (f"{VERIFY} --draw x.jpg", "must end in .pdf, .png or .svg"),
        (f"{VERIFY} --draw x.png --size 3", "a width and a height"),
        ("play mine.py phases --save file/x.json", "is not a folder"),
    ],
)
def test_it_is_refused_before_any_player_runs(line, cause):
    done = run(*shlex.split(line))
    assert done.returncode == 2
    assert cause in done.stderr
    assert not Path("loaded").exists()
    assert Path("mine.py").read_text() == TELLTALE


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="this user may write anywhere")
def test_a_folder_without_permission_is_refused():
    Path("locked").mkdir(mode=0o500)
    with pytest.raises(AdvgameError, match="Permission denied"):
        advgame.run_scenario("plain.toml", out="locked", report=False)
    assert not Path("loaded").exists()


def test_trying_a_file_leaves_nothing_behind():
    before = sorted(Path().rglob("*"))
    check_writable("new/folder/file.json")
    assert sorted(Path().rglob("*")) == before


@pytest.mark.slow
def test_a_file_for_which_the_result_has_nothing_gets_a_warning():
    done = run("verify", "greedy", "--on", "path:2", "--claim", "ALG >= 0", "--draw", "x.png")
    assert done.returncode == 0
    assert "warning: x.png was not written" in done.stderr


def test_two_options_cannot_name_one_file(tmp_path):
    same = tmp_path / "same.tex"
    done = run(
        "solve", "--on", "path:2", "--claim", "ALG >= OPT", "--save", same, "--tikz", same, "--fewest-cases"
    )

    assert done.returncode == 2
    assert "two options name the file" in done.stderr

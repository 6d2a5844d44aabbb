"""A tournament or a sweep loses no file of the user's, and leaves no outdated one of its own."""

import shutil
from pathlib import Path

import pytest
from support.submissions import write

from advgame import AdvgameError, sweep, tournament, write_report

SAMPLES = Path(__file__).parents[1] / "samples"
TRACE = "start,end\n0,1\n1,2\n2,3\n3,4\n"
GRADE = ["tournament", "--algorithm=greedy", "--claim=ALG >= 0", "--on=path:1", "--out=."]
SWEEP = ["sweep", "jobs.csv", "--steps=2", "--out=."]


@pytest.mark.parametrize(
    ("command", "file"),
    [
        *(
            (GRADE, file)
            for file in ("grades.csv", "report.html", "plots/heat-map.png", "entrants/greedy.html")
        ),
        *((SWEEP, file) for file in ("sweep.csv", "report.html", "plots/sweep-both-profit.pdf")),
        (["tournament", "--algorithm=greedy", "--adversary=trace:file=games.csv", "--out=."], "games.csv"),
    ],
)
def test_a_file_in_the_way_is_refused_before_any_work(tmp_path, cli, command, file):
    write(tmp_path, {"jobs.csv": TRACE, file: TRACE})
    done = cli(*command)
    assert done.returncode == 2
    assert "will not overwrite" in done.stderr
    assert (tmp_path / file).read_text() == TRACE
    assert not list(tmp_path.glob("*.sqlite"))


def test_an_edited_file_is_refused_from_python_too(tmp_path):
    results = tournament("greedy", "phases", out=tmp_path)
    write(tmp_path, {"games.csv": TRACE, "sweep.csv": TRACE, "report.html": TRACE})
    for call in (
        lambda: tournament("greedy", "phases", out=tmp_path),
        lambda: sweep(tmp_path / "sweep.csv", out=tmp_path),
        lambda: write_report(tmp_path, results),
    ):
        with pytest.raises(AdvgameError, match="will not overwrite"):
            call()


@pytest.mark.slow
def test_the_grades_go_once_there_is_no_claim(tmp_path):
    tournament("greedy", claim="ALG >= 0", on="path:1", out=tmp_path)
    tournament("greedy", "phases", out=tmp_path)
    assert not (tmp_path / "grades.csv").exists()


def test_a_table_of_an_earlier_release_is_renamed(tmp_path):
    shutil.copy(SAMPLES / "results-v2.sqlite", tmp_path / "results.sqlite")
    write(tmp_path, {"games.csv": TRACE})
    tournament("greedy", "phases", out=tmp_path)
    assert (tmp_path / "games.csv.old").read_text() == TRACE


def test_a_tournament_without_a_score_or_a_verdict_fails(cli):
    assert cli("tournament", "--algorithm=lru", "--adversary=dyadic:m=4").returncode == 2

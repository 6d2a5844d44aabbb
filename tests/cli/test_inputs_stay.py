"""No output replaces an input, nor a file in --out that advgame did not write. The refusal comes first."""

import pytest

PLAYER = """
from advgame import Algorithm
LIMIT = open("limit.txt").read()
class Mine(Algorithm):
    def decide(self, request):
        raise SystemError("the work has begun")
"""
MINE = "start,end\n0,1\n"


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("t.csv", "play mine.py trace:file=t.csv --save ./t.csv"),
        ("limit.txt", "play mine.py phases --save limit.txt"),
        ("limit.txt", "verify mine.py --on path:2 --claim ALG>=0 --save limit.txt"),
        ("g.csv", "solve --on matching:g.csv,header=yes --claim ALG>=0 --dot g.csv"),
        ("o/results.csv", "worst mine.py --on path:1..2 --out o"),
        ("o/frontier.pdf", "frontier --on path:1 --out o"),
        ("o/report.html", "run paper --out o"),
    ],
)
def test_a_users_file_is_refused_as_an_output(cli, tmp_path, file, command):
    (tmp_path / "o").mkdir()
    (tmp_path / "mine.py").write_text(PLAYER)
    for name in (file, "limit.txt"):
        (tmp_path / name).write_text(MINE)

    done = cli(*command.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert "will not overwrite" in done.stderr
    assert (tmp_path / file).read_text() == MINE


@pytest.mark.slow
def test_export_does_not_replace_its_source(cli, tmp_path):
    cli("forces", "phases:p=1", "--claim", "ALG<=OPT", "--save", "v.tex")
    saved = (tmp_path / "v.tex").read_text()
    assert "one of your inputs" in cli("export", "v.tex", "v.tex").stderr
    assert (tmp_path / "v.tex").read_text() == saved

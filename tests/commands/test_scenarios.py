import io
import json
import re
from pathlib import Path

import pytest
from support.command_line import run

import advgame
from advgame import AdvgameError, run_scenario
from advgame.report.json_output import to_json
from advgame.report.terminal import Terminal

VERIFY = '[[verify]]\nalgorithm = "greedy"\non = "path:2"\nclaim = "ALG >= OPT"\n'
REFUSER = """import advgame
class No(advgame.Algorithm):
    def decide(self, request):
        return False
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_fits_on_one_screen(text):
    lines = text.splitlines()
    assert len(lines) < 24  # The prompt takes the last line.
    assert max(map(len, lines)) <= 80


@pytest.mark.slow
def test_the_paper():
    result = run_scenario("paper", out="out")
    assert [check.name for check in result.checks if not check.met] == []
    assert {row.status for row in result.tournament} == {"ok", "n/a"}
    assert result.tournament.standings[0].algorithm == "trust-greedy"
    assert len(json.loads("".join(to_json(result)))["checks"]) == len(result.checks)

    screen = io.StringIO()
    Terminal(screen).show(result)
    assert_fits_on_one_screen(screen.getvalue())

    page = Path("out/report.html").read_text(encoding="utf-8")
    headings = re.findall("<h2>(.*)</h2>", page)
    assert headings[:3] == [
        "Checks",
        "Profit against γ, on a generated workload (not a real log)",
        "Standings",
    ]
    assert not Path("out/plots/profit-gamma.pdf").exists()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["revocation", "smallest-star"])
def test_a_shipped_scenario_fits_on_one_screen(name):
    done = run("run", name)
    assert done.returncode == 0
    assert_fits_on_one_screen(done.stdout)


@pytest.mark.slow
def test_paths_are_relative_to_the_file_however_it_was_saved():
    folder = Path("elsewhere")
    folder.mkdir()
    (folder / "jobs.csv").write_text("start,end\n0,2\n1,3\n2,4\n3,5\n")
    (folder / "mine.py").write_text(REFUSER)
    text = f'{VERIFY}expect = "refuted"\nsave = "found.json"\n'
    text += '[tournament]\nalgorithms = "mine.py"\nadversary = ["phases"]\n'
    text += '[[sweep]]\ntrace = "jobs.csv"\nalgorithm = "mine.py"\n'
    (folder / "s.toml").write_text(text, encoding="utf-16", newline="\r\n")

    result = run_scenario(folder / "s.toml", out="out", report=False)
    assert result
    assert [row.alg for row in result.tournament] == [0]
    assert [row.alg for row in result.sweeps[0]] == [0, 0, 0]
    assert (folder / "found.json").exists()
    assert Path("out/sweep.csv").exists()


@pytest.mark.slow
def test_a_table_writes_the_files_that_its_command_would():
    Path("s.toml").write_text(
        f'{VERIFY}expect = "refuted"\ndraw = "game.svg"\ntitle = "My own title"\nsize = "4x3"\n'
        '[[forces]]\nadversary = "phases:p=1"\nclaim = "ALG <= OPT"\n'
        'save = "record.json"\ndot = "tree.dot"\ntikz = "tree.tex"\nwidth = 8\n'
        '[[frontier]]\nadversary = "dyadic:m=2"\nratio = "2/3"\ndraw = "frontier.svg"\n'
    )
    assert run_scenario("s.toml")
    assert "My own title" in Path("game.svg").read_text(encoding="utf-8")
    assert 'width="288pt"' in Path("game.svg").read_text(encoding="utf-8")
    assert "robustness" in Path("frontier.svg").read_text(encoding="utf-8")
    assert 'size="3.15,' in Path("tree.dot").read_text(encoding="utf-8")
    assert "tikzpicture" in Path("tree.tex").read_text(encoding="utf-8")
    assert advgame.replay("record.json").status == "holds"


@pytest.mark.parametrize(
    "check",
    [
        VERIFY,
        '[[prove]]\nalgorithm = "trust"\nclaim = "ALG >= OPT - eta"',
        '[[worst]]\nalgorithm = "greedy"\non = "path:2"\nratio = "1/3"',
        '[[measure]]\nerror = "hamming"\non = "path:2"',
        '[[frontier]]\nadversary = "dyadic:m=2"\nratio = "2/3"\ncurve = [[0, 1]]',
    ],
    ids=lambda text: text.split()[0],
)
def test_an_unmet_expectation_fails(check):
    Path("s.toml").write_text(check)
    done = run("run", "s.toml")
    assert done.returncode == 1
    assert "refuted (expected: holds)" in done.stdout


def test_an_unfinished_check_is_unknown_and_not_refuted():
    Path("s.toml").write_text(VERIFY.replace(">=", "<=") + 'method = "search"\ntries = 1')
    done = run("run", "s.toml")
    assert done.returncode == 3
    assert "proves nothing" in done.stdout


def test_a_sweep_that_no_algorithm_can_play_is_bad_input():
    Path("jobs.csv").write_text("start,end\n0,2\n1,3\n")
    Path("s.toml").write_text('[[sweep]]\ntrace = "jobs.csv"\nalgorithm = "doubling"')
    done = run("run", "s.toml")
    assert done.returncode == 2
    assert "doubling" in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            VERIFY + VERIFY + 'expcet = "holds"',
            r"\[\[verify\]\] at line 5: unknown key 'expcet'. Did you mean 'expect'",
        ),
        (VERIFY.replace("verify", "verfy"), "Did you mean 'verify'"),
        (VERIFY.replace('on = "path:2"\n', ""), "'on' is missing"),
        (VERIFY + "max-requests = true", "must be a whole number"),
        (VERIFY + "max-requests = 1\nmax_requests = 2", "given twice"),
        (VERIFY + "progress = true", "unknown key 'progress'"),
        (VERIFY + 'expect = "hold"', "Did you mean 'holds'"),
        (VERIFY.replace('"greedy"', "“greedy”"), "line 2.*straight quotation"),
        ('[[worst]]\nalgorithm = "greedy"\non = "path:2"', "'ratio' is missing"),
        ('[tournament]\nalgorithm = [1]\nadversary = "phases"', "must be text or a list of texts"),
        ("version = 2", "upgrade"),
        ("", "nothing to run"),
    ],
)
def test_mistakes_are_named(text, message):
    Path("s.toml").write_text(text, encoding="utf-8")
    with pytest.raises(AdvgameError, match=message):
        run_scenario("s.toml")


@pytest.mark.parametrize(
    ("last", "message"),
    [
        (VERIFY.replace("OPT", "OTP"), "line 6: in the claim, at column 8"),
        (VERIFY.replace("greedy", "gredy"), "line 6: unknown algorithm"),
    ],
)
def test_a_mistake_in_the_last_check_shows_before_the_first_runs(last, message):
    Path("s.toml").write_text(VERIFY + 'save = "first.json"\n' + last)
    with pytest.raises(AdvgameError, match=message):
        run_scenario("s.toml")
    assert not Path("first.json").exists()

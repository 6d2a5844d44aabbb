import contextlib
import csv
import enum
import os

import pytest
from support import command_line
from support.submissions import algorithm, write

from advgame import (
    AdvgameError,
    Algorithm,
    Instance,
    IntervalScheduling,
    Problem,
    Results,
    run_scenario,
    tournament,
    write_report,
)
from advgame.experiments.limits import Limits

CLAIM = "ALG >= OPT - eta"
CLASS = {
    "ann.py": "from advgame.algorithms import TrustGreedy\nclass Mine(TrustGreedy): pass",
    "bob.py": algorithm("return self.fits(request)"),
    "<i>cat.py": algorithm("return 1 / 0"),
    "dan.py": "def (",
}
COMMAND = ["tournament", "--algorithm=class", "--algorithm=greedy", "--adversary=trust-breaker"]
COMMAND += ["--claim", CLAIM, "--on=path:2", "--out=out"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A class that has been graded."""
    folder = tmp_path_factory.mktemp("graded")
    write(folder / "class", CLASS)
    write(folder / "out/entrants", {"my.html": ""})
    with contextlib.chdir(folder):
        done = command_line.run(*COMMAND)
    assert done.returncode == 0, done.stderr
    (folder / "printed").write_text(done.stdout)
    return folder


def grades_in(folder):
    with open(folder / "out/grades.csv", newline="") as file:
        return {row["algorithm"]: row for row in csv.DictReader(file)}


@pytest.mark.slow
def test_the_standings_go_by_verdict(folder):
    assert [(standing.algorithm, standing.verdict) for standing in Results(folder / "out").standings] == [
        ("class/ann.py", "holds"),
        ("class/bob.py", "refuted"),
        ("greedy", "refuted"),
        ("class/<i>cat.py", "refuted"),
        ("class/dan.py", "unknown"),
    ]


@pytest.mark.slow
def test_a_file_that_cannot_be_loaded_is_marked_and_listed_last(folder):
    *_, last = grades_in(folder).values()
    assert last["algorithm"] == "class/dan.py"
    assert last["reason"].startswith("not loaded: ")
    assert ">not loaded<" in (folder / "out" / last["page"]).read_text(encoding="utf-8")

    lines = (folder / "printed").read_text().splitlines()
    *_, last_line = (line for line in lines if line.lstrip().startswith("class/"))
    assert "not loaded" in last_line


@pytest.mark.slow
def test_each_grade_has_its_scope_and_its_reason(folder):
    grades = grades_in(folder)
    assert grades["class/ann.py"]["status"] == "holds"
    assert "every order on path:2" in grades["class/ann.py"]["scope"]
    assert "SyntaxError" in grades["class/dan.py"]["reason"]
    assert "ZeroDivisionError" in grades["class/<i>cat.py"]["reason"]


@pytest.mark.slow
def test_everyone_meets_each_distinct_counterexample(folder):
    results = Results(folder / "out")
    shared = grades_in(folder)["greedy"]["adversary"]
    assert grades_in(folder)["class/bob.py"]["adversary"] == shared
    assert results.adversaries == ("trust-breaker", "counterexample 1", "counterexample 2")
    assert len(results) == 5 * 3

    games = {row.algorithm: row for row in results if row.adversary == shared}
    assert results.replay(games["greedy"]).requests == results.grades["greedy"].counterexample.requests
    assert games["greedy"].alg < games["greedy"].opt - games["greedy"].eta
    assert games["class/ann.py"].alg >= games["greedy"].opt - games["greedy"].eta


@pytest.mark.slow
def test_the_terminal_says_what_the_verdict_covers(folder):
    assert f"The verdict is on {CLAIM}, and covers path:2 only." in (folder / "printed").read_text()


@pytest.mark.slow
def test_each_entrant_has_a_page_of_its_own(folder):
    pages = {name: (folder / "out" / grade["page"]).read_text() for name, grade in grades_in(folder).items()}

    assert "The counterexample for class/bob.py" in pages["class/bob.py"]
    assert "<img" in pages["class/bob.py"]
    assert "return 1 / 0" in pages["class/<i>cat.py"]
    assert "<i>" not in pages["class/<i>cat.py"]
    assert "SyntaxError" in pages["class/dan.py"]
    assert [name for name, page in pages.items() if "ann.py" in page] == ["class/ann.py"]
    assert 'href="entrants/class-bob.html"' in (folder / "out/report.html").read_text()


@pytest.mark.slow
def test_a_second_run_checks_only_what_has_changed(folder, monkeypatch):
    checked = []
    outcomes = Limits.outcomes

    def spy(limits, tasks):
        checked.extend(tasks)
        return outcomes(limits, tasks)

    monkeypatch.setattr(Limits, "outcomes", spy)
    monkeypatch.chdir(folder)
    write(folder / "class", {"bob.py": CLASS["bob.py"] + "# edited"})
    data = command_line.run(*COMMAND, "--no-report", "--json").json

    assert len(checked) == 1
    assert os.listdir(folder / "out/entrants") == ["my.html"]
    assert not (folder / "out/report.html").exists()
    assert data["claim"] == CLAIM
    assert data["standings"][0]["verdict"] == "holds"
    assert data["grades"][2]["counterexample"]["opt"] == 2


@pytest.mark.slow
def test_a_scenario_grades_without_any_adversary(tmp_path):
    table = 'algorithm = "robust-trust:alpha=1"\nclaim = "ALG >= alpha * (OPT - 2*eta)"\non = "path:1"'
    write(tmp_path, {"graded.toml": f"[tournament]\n{table}"})
    result = run_scenario(tmp_path / "graded.toml", out=tmp_path / "out")

    assert result.tournament.standings[0].verdict == "holds"
    assert len(result.tournament) == 0
    assert "Grades" in result.report.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"claim": CLAIM}, "needs both"),
        ({"on": "path:2"}, "needs both"),
        ({"claim": "ALG >= OTP", "on": "path:2"}, "OTP"),
        ({"claim": "ALG >= k", "on": "star:3"}, "cannot use it"),
        ({"claim": CLAIM, "on": "path:2", "check_timeout": 0}, "more than 0"),
    ],
)
def test_the_examiners_mistakes_stop_the_run(options, message):
    with pytest.raises(AdvgameError, match=message):
        tournament("greedy", "phases", **options)


@pytest.mark.slow
def test_a_check_that_ran_out_of_time_is_tried_again_with_more(tmp_path):
    def grade(seconds):
        options = {"claim": "ALG >= 0", "on": "path:1", "check_timeout": seconds, "out": tmp_path}
        return tournament("greedy", **options).grades["greedy"]

    assert "time limit" in grade(0.001).reason
    assert grade(200).status == "holds"


@pytest.mark.slow
def test_a_check_that_takes_its_worker_down_costs_only_itself():
    class Dies(Algorithm):
        def decide(self, request):
            os.abort()

    grades = tournament([Dies, "greedy"], claim="ALG >= 0", on="path:1").grades

    assert grades["Dies"].status == "unknown"
    assert "SIGABRT" in grades["Dies"].reason
    assert grades["greedy"].status == "holds"


@pytest.mark.slow
def test_a_counterexample_that_json_cannot_hold_joins_all_the_same(tmp_path):
    class Size(enum.Enum):
        LARGE = 1
        SMALL = 2

    class Sizes(Problem):
        def requests(self):
            return list(Size)

        def conflict(self, a, b):
            return False

    results = tournament("trust", claim="ALG >= OPT", on=Sizes())
    write_report(tmp_path, results)

    assert [(row.alg, row.opt) for row in results] == [(0, 1)]
    assert "JSON cannot hold" in (tmp_path / "entrants/trust.html").read_text()


@pytest.mark.slow
def test_an_algorithm_that_fails_on_a_longer_path_ranks_lower(tmp_path):
    results = tournament(["trust-replace", "trust-greedy"], "trust-breaker", claim=CLAIM, on="path:3")
    write_report(tmp_path, results)

    ranks = [(standing.algorithm, standing.verdict, standing.fails_on) for standing in results.standings]
    assert ranks == [("trust-greedy", "holds", ""), ("trust-replace", "holds", "path:6")]
    assert "It fails on path:6" in (tmp_path / "entrants/trust-replace.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "length", "status"),
    [
        ("False", 2, "refuted"),
        ("1 / 0", 2, "refuted"),
        ("False", 3, "unknown"),
        ("random() > 2", 2, "unknown"),
    ],
)
def test_a_played_game_within_the_scope_refutes(tmp_path, answer, length, status):
    top = "CALLS = iter(n for n in range(99))" + ("; from random import random" if "random" in answer else "")
    write(tmp_path, {"mine.py": algorithm(f"next(CALLS); return {answer}", top)})
    game = Instance(IntervalScheduling(length), [(0, 1)], [(0, 1)])
    (verdict,) = tournament(tmp_path, game, claim=CLAIM, on="path:2").grades.values()
    assert verdict.status == status


@pytest.mark.slow
def test_unknown_is_no_merit_for_an_algorithm_with_faults(tmp_path):
    write(tmp_path, {"dies.py": algorithm("os.abort()", "import os")})
    standings = tournament([tmp_path, "greedy"], claim="ALG >= OPT", on="path:2").standings
    assert [standing.verdict for standing in standings] == ["refuted", "unknown"]


@pytest.mark.slow
def test_a_page_shows_no_absolute_path_and_no_line_of_another_submission(tmp_path):
    bob = algorithm("return False", "def trick(): return 'secret' + 1")
    write(tmp_path / "class", {"ann.py": algorithm("return bob.trick()", "import bob"), "bob.py": bob})
    write_report(tmp_path, tournament(tmp_path / "class", claim=CLAIM, on="path:1"))

    (page,) = (file.read_text() for file in tmp_path.glob("entrants/*ann.html"))
    assert "bob.trick()" in page
    assert "secret" not in page
    assert str(tmp_path) not in page

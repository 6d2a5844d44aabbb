"""Questions over a range, from Python, the command line and scenarios."""

import csv
from fractions import Fraction

import networkx
import pytest
from advgame.algorithms.robust_trust import RobustTrust

from advgame import (
    AdvgameError,
    Algorithm,
    CheckTable,
    IndependentSet,
    IntervalScheduling,
    OnlineProblem,
    Verdict,
    check_each,
    figure,
    run_scenario,
    solve,
    verify,
    worst_case,
)
from advgame.claims.coverage import Coverage, Games
from advgame.experiments.check_table import Axis, CheckedCase, Series, axes_of, lines_along
from advgame.report.ranges import overview, verdict_on_table
from tests.support.command_line import run

SUBMISSION = "import os\nfrom advgame import Algorithm\nclass Mine(Algorithm):\n  def decide(self, r): {}\n"
ANY_CLAIM = ["--claim", "ALG >= 0"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table_of(*cases):
    """A table from triples of an algorithm, a problem and some fields of a verdict."""
    results = []
    for algorithm, problem, fields in cases:
        usual = {
            "status": "holds",
            "subject": algorithm,
            "claim": "ALG >= 0",
            "scope": "all",
            "method": "code",
        }
        verdict = Verdict(**usual | fields)
        results.append(CheckedCase(algorithm=algorithm, problem=problem, parameters={}, result=verdict))
    return CheckTable(claim="ALG >= 0", free=None, results=tuple(results))


@pytest.mark.slow
def test_a_range_gives_json_and_files(tmp_path):
    done = run(
        "verify",
        "trust",
        "--on",
        "path:1..2",
        "--claim",
        "ALG >= OPT - c*eta",
        "--least",
        "c",
        "--out",
        "out",
        "--json",
    )
    rows = list(csv.DictReader((tmp_path / "out/results.csv").read_text(encoding="utf-8").splitlines()))

    assert done.returncode == 0
    assert [(row["problem"], row["least"]) for row in done.json["results"]] == [("path:1", 1), ("path:2", 2)]
    assert [row["least"] for row in rows] == ["1", "2"]
    assert r"trust & path:2 & holds & 2 \\" in (tmp_path / "out/results.tex").read_text()
    assert "The least c against m." in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/plots/least-m.pdf").exists()


@pytest.mark.slow
def test_a_broken_submission_costs_only_its_row(tmp_path):
    (tmp_path / "class").mkdir()
    for name, body in {"ann": "return False", "bob": "return (", "cy": "os._exit(7)", "di": "1/0"}.items():
        (tmp_path / f"class/{name}.py").write_text(SUBMISSION.format(body))
    done = run("verify", "class", "--on", "path:1", *ANY_CLAIM, "--json")
    ann, bob, cy, di = done.json["results"]

    assert done.returncode == 1
    assert [row["status"] for row in (ann, bob, cy, di)] == ["holds", "unknown", "unknown", "refuted"]
    assert "SyntaxError" in bob["reason"]
    assert "the process" in cy["reason"]
    assert bob.keys() == ann.keys()


@pytest.mark.slow
def test_a_folder_in_which_nothing_works_still_has_its_rows(tmp_path):
    (tmp_path / "class").mkdir()
    (tmp_path / "class/bob.py").write_text(SUBMISSION.format("return ("))
    (tmp_path / "class/di.py").write_text(SUBMISSION.format("1/0"))
    done = run("worst", "class", "--on", "path:1", "--json")

    assert done.returncode == 3
    assert [row["ratio"] for row in done.json["results"]] == [None, None]
    assert "ZeroDivisionError" in done.json["results"][1]["reason"]


@pytest.mark.slow
def test_a_online_problem_has_ranges_too():
    table = check_each(verify, "lru", "paging:1..2,pages=3", "ALG <= c*OPT", least="c")

    assert [case.result.least for case in table] == [1, 2]


@pytest.mark.slow
def test_a_grid_of_objects_is_plotted_against_its_parameter():
    table = check_each(worst_case, [RobustTrust(0), RobustTrust()], IntervalScheduling(2), workers=1)
    (line,) = figure(table, "ratio-alpha").axes[0].lines

    assert [case.result.ratio for case in table] == [Fraction(1, 2), Fraction(1, 4)]
    assert line.get_xydata().tolist() == [[0, 0.5], [0.5, 0.25]]
    assert "<img" in table._repr_html_()


@pytest.mark.slow
def test_an_algorithm_that_does_not_suit_one_problem_is_unknown_there():
    table = check_each(verify, "robust-trust", ["path:1", "star:2"], "ALG >= alpha - 1", workers=1)

    assert table.results[0].status == "holds"
    assert table.status == "unknown"
    assert "IntervalScheduling" in table.results[1].reason


@pytest.mark.parametrize(
    ("statuses", "status"),
    [(["holds", "holds"], "holds"), (["holds", "unknown"], "unknown"), (["unknown", "refuted"], "refuted")],
)
def test_a_table_holds_only_if_every_case_does(statuses, status):
    table = table_of(*[("a", f"path:{m}", {"status": each}) for m, each in enumerate(statuses, 1)])

    assert table.status == status
    assert verdict_on_table(table).status == status
    assert bool(table) == (status == "holds")


def test_a_model_and_every_assumption_are_named(tmp_path):
    table = table_of(
        ("a", "path:1", {"coverage": Coverage(Games("all"), assumptions=("pigs fly",))}),
        ("b_1", "path:9", {"method": "model"}),
    )
    table.to_latex("table.tex")

    assert r"b\_1 & path:9 & holds (Z3 model)" in (tmp_path / "table.tex").read_text()
    assert "Some cases assume that pigs fly." in overview(table).notes
    assert verdict_on_table(table).method == "model"


def test_each_number_of_a_problem_is_an_axis():
    table = table_of(*[("lru", f"paging:{k},pages={n}", {}) for k in (2, 3) for n in (4, 5)])
    by_pages = lines_along(table, Axis("pages", of_problem=True))

    assert [axis.name for axis in axes_of(table)] == ["k", "pages"]
    assert list(by_pages[Series("lru", "paging:3")]) == [4, 5]


def test_cases_without_an_axis_stand_side_by_side():
    drawn = figure(table_of(("a", "path:2", {}), ("b", "path:2", {"status": "refuted"})))

    assert [line.get_label() for line in drawn.axes[0].lines] == ["holds", "refuted"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["greedy", "--on", "path:0..2", *ANY_CLAIM], "on path:0: "),
        (["greedy", "--on", "path:1..2", "--claim", "ALG >= alpha"], "unknown name 'alpha'"),
        (["greedy", "--on", "path:1..2", *ANY_CLAIM, "--method", "cod"], "method cannot be"),
        (["greedy", "--on", "path:1..2", *ANY_CLAIM, "--save", "x.json"], "--save is for one"),
        (["robust-trust:alpha=0|2", "--on", "path:1", *ANY_CLAIM], "alpha must be"),
    ],
)
def test_a_mistake_in_the_question_is_bad_input(arguments, words):
    done = run("verify", *arguments)

    assert done.returncode == 2
    assert words in done.stderr


def test_only_some_checks_go_over_a_range():
    with pytest.raises(AdvgameError, match="verify, worst_case, prove, forces, solve"):
        check_each(figure, "star8")


@pytest.mark.slow
def test_a_scenario_states_the_ratio_of_each_case(tmp_path):
    table = '[[worst]]\nalgorithm = "greedy"\non = "path:1..2"\nworkers = 1\nratio = {}\n'
    (tmp_path / "mine.toml").write_text(table.format('[1, "1/2"]') + table.format(1))
    right, wrong = run_scenario("mine.toml", out="out").checks

    assert right.met
    assert "<td>path:2</td>" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert wrong.verdict.status == "refuted"
    assert "1/2 for greedy on path:2" in wrong.verdict.reason


@pytest.mark.slow
def test_prove_takes_a_folder(tmp_path):
    (tmp_path / "rules").mkdir()
    for name, rule in {"bold": "rivals <= 1", "meek": "planned"}.items():
        text = f"from advgame import PlanRule\nclass Mine(PlanRule):\n  rule = {rule!r}\n"
        (tmp_path / f"rules/{name}.py").write_text(text)
    done = run("prove", "rules", "--claim", "ALG >= OPT - c*eta", "--least", "c", "--json")

    assert [row["least"] for row in done.json["results"]] == [2, 2]


@pytest.mark.slow
def test_theorem_7_as_it_is_stated():
    claim = "ALG ≥ (1 − α)/ceil(log2(m + 1))·OPT and (η > 0 or ALG ≥ α·OPT)"

    assert check_each(verify, "robust-trust:alpha=0|1/3|1", "path:3..4", claim).status == "holds"


@pytest.mark.parametrize(("first", "words"), [(2, "of a worst game."), (1, "of a game that comes nearer")])
def test_a_game_that_only_nears_the_ratio_is_not_called_worst(first, words):
    class Tolls(OnlineProblem):
        initial = first

        def requests(self):
            return ["trip"]

        def moves(self, toll, request):
            return [("road", 2, toll), ("rail", 2, 1)]

    class Drive(Algorithm):
        def decide(self, request):
            return "road"

    table = check_each(worst_case, [Drive()], [Tolls()])
    assert table.results[0].result.ratio == 2
    assert words in overview(table).notes[0]


def graph_file(*graphs):
    with open("graphs.g6", "wb") as file:
        file.writelines(networkx.to_graph6_bytes(graph, header=False) for graph in graphs)
    return "independent-set:graphs.g6,index=all"


@pytest.mark.slow
def test_forces_takes_a_range():
    done = run("forces", "phases:c=2..3,p=1", "--claim", "OPT <= 2", "--json", "--out", "out")
    statuses = [(case["adversary"], case["status"]) for case in done.json["results"]]
    assert statuses == [("phases:c=2,p=1", "holds"), ("phases:c=3,p=1", "refuted")]
    assert done.returncode == 1
    with open("out/results.csv", encoding="utf-8") as file:
        assert file.readline().startswith("adversary,status,")


@pytest.mark.slow
def test_each_graph_of_a_file_is_solved_as_if_alone():
    graphs = [networkx.gnm_random_graph(4, seed % 7, seed=seed) for seed in range(22)]
    claim = "ALG == OPT or ALG > OPT - eta"
    table = check_each(solve, graph_file(*graphs), claim, workers=1)
    assert [case.problem.rpartition("=")[2] for case in table] == [str(index) for index in range(1, 23)]
    for case, graph in list(zip(table, graphs, strict=True))[:7]:
        alone = solve(IndependentSet(graph), claim)
        assert (case.status, case.scope, case.reason) == (alone.status, alone.scope, alone.reason)

    shown = [row[1] for row in overview(table).rows]
    assert table.results[0].status == "holds"
    assert shown == sorted(shown, reverse=True)
    assert shown[0] == "refuted"


@pytest.mark.slow
def test_solve_takes_a_range_in_a_scenario():
    with open("scenario.toml", "w", encoding="utf-8") as file:
        file.write('[[solve]]\non = "ski-rental:2..3"\nratio = ["3/2", "5/3"]\n')
        file.write('[[solve]]\non = "path:1..2"\nclaim = "ALG >= OPT - eta"\n')
        file.write('[[forces]]\nadversary = "last-day:b=2..3"\nclaim = "ALG >= (2 - 1/b)*OPT"\n')
    assert run_scenario("scenario.toml", out="out")


@pytest.mark.slow
def test_a_table_has_the_best_constants_and_the_fewest_cases():
    results = run("solve", "--on", "path:1..2", "--best-constant", "--json").json["results"]
    assert [case["constant"] for case in results] == [0, 1]
    table = check_each(solve, "path:1..3", "ALG >= OPT - eta/2", fewest_cases=True)
    assert [row[2] for row in overview(table).rows] == ["", "2", "1"]


@pytest.mark.parametrize("option", ["--save", "--tikz", "--dot"])
def test_a_range_has_no_single_tree_to_save(option):
    assert "is for one player" in run("solve", "--on", "path:1..2", *ANY_CLAIM, option, "file").stderr


def test_all_graphs_are_refused_where_one_is_needed():
    assert "index=all is a range" in run("check-opt", "--on", graph_file(networkx.path_graph(3))).stderr

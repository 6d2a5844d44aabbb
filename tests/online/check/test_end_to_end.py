"""The commands on online problems, with real workers."""

import pytest
from support.command_line import run
from support.online import ListUpdate, MoveToFront
from support.online_checks import LFU, check, paging, ski, worst

from advgame import AdvgameError, replay, run_scenario, tournament, verify
from advgame.report import words
from advgame.report.findings import Finding
from advgame.report.json_output import to_data
from advgame.report.summary import short_scope

SKI = ("--on", "ski-rental:4")


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_certificate_is_saved_and_replayed():
    done = run(
        "verify", "break-even", *SKI, "--claim", "ALG <= c*OPT", "--least", "c", "--save", "it.json", "--json"
    )

    assert done.json["least"] == "7/4"
    assert done.json["certificate"]["parameters"] == {"c": "7/4"}
    assert run("replay", "it.json").stdout.startswith(
        "holds: ALG <= c*OPT, for the saved table of break-even"
    )


def test_a_bounded_verdict_is_saved_as_a_record():
    scope = ("--prediction", "8", "--max-requests", "8")
    run("verify", "psk", *SKI, "--claim", "ALG <= OPT + 1 + eta", *scope, "--save", "it.json")

    again = replay("it.json")

    assert again.status == "holds"
    assert not again.result_changed


def test_a_cycle_is_saved_with_its_counterexample():
    found = check(MoveToFront(), ListUpdate(3), "ALG <= 1.4*OPT + 1").counterexample
    found.save("it.json")

    assert replay("it.json").cycle == found.cycle != ()


def test_an_unbounded_ratio_is_text_in_json():
    assert to_data(worst(LFU(cap=1), paging()))["ratio"] == "inf"


def test_a_scenario_states_both_ratios(tmp_path):
    table = '[[worst]]\nalgorithm = "break-even"\non = "ski-rental:4"\nprediction = 3\nratio = "7/4"\n'
    (tmp_path / "it.toml").write_text(f"{table}additive = 7\n{table}asymptotic_ratio = 1\n")

    assert [finding.met for finding in run_scenario("it.toml").checks] == [True, False]


@pytest.mark.parametrize("options", [{"method": "model"}, {"method": "search"}, {"intervals": 3}])
def test_the_methods_of_conflict_problems_are_refused(options):
    with pytest.raises(AdvgameError, match="is for conflict problems"):
        verify("lru", paging(), "ALG <= 2*OPT", **options)


@pytest.mark.slow
def test_a_tournament_grades_on_inputs_of_any_length():
    results = tournament(["lru", LFU(cap=2)], claim="ALG <= 2*OPT + 1", on=paging())

    assert [verdict.status for verdict in results.grades.values()] == ["holds", "refuted"]


@pytest.mark.parametrize(
    ("claim", "scope", "short"),
    [
        ("ALG <= 3*OPT", {}, "ski-rental:4 (any length)"),
        ("ALG <= 3*OPT", {"prediction": 3, "max_requests": 5}, "ski-rental:4 (one prediction, ≤ 5 requests)"),
        (
            "ALG <= 3*OPT",
            {"prediction": "perfect", "max_requests": 5},
            "ski-rental:4 (perfect prediction, ≤ 5 requests)",
        ),
        ("ALG <= OPT", {}, "a game on ski-rental:4"),
    ],
)
def test_a_short_scope_keeps_every_limit(claim, scope, short):
    verdict = check("break-even", ski(4), claim, **scope)

    assert str(short_scope(Finding("it", verdict, verdict.status))) == short


def test_a_witness_that_falls_short_of_the_ratio_is_shown_as_such():
    assert "comes nearer" in words.worst_cycle(worst(LFU(cap=1), paging()))[0]

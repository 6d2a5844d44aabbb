"""The table of results never says more than its checks covered."""

import html
import re
import tempfile
from pathlib import Path

import attrs
import pytest
from support.command_line import run

from advgame import IntervalScheduling, OnlineProblem, forces, prove, solve, verify, write_report

TRUE = "ALG <= OPT"
PATH = IntervalScheduling(2)


def page_of(*verdicts):
    with tempfile.TemporaryDirectory() as folder:
        return write_report(folder, *verdicts).read_text(encoding="utf-8")


def short(verdict):
    page = page_of(attrs.evolve(verdict, counterexample=None))  # A picture would only take time.
    return html.unescape(re.search('<span class="scope">(.*?)</span>', page)[1])


@pytest.fixture(scope="module")
def holds():
    return verify("greedy", PATH, TRUE, workers=1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "path:2"),
        ({"method": "model"}, "path:2 (model)"),
        ({"prediction": "perfect"}, "path:2 (perfect prediction)"),
        ({"prediction": [(0, 1)], "max_requests": 2}, "path:2 (one prediction, ≤ 2 requests)"),
        ({"max_predicted": 1, "error": "hamming"}, "path:2 (≤ 1 predicted, η = hamming)"),
        ({"among": [(0, 1)]}, "path:2, among the requests {(0, 1)}"),
    ],
)
def test_every_limit_of_a_check_is_named(options, expected):
    assert short(verify("trust-greedy", PATH, TRUE, workers=1, **options)) == expected


def test_a_few_intervals_are_not_every_path():
    verdict = verify("trust-greedy", IntervalScheduling, TRUE, intervals=2, workers=1)
    assert short(verdict) == "any 2 intervals (model)"


def test_a_proof_is_for_every_path():
    assert short(prove("trust-greedy", "ALG >= OPT - eta")) == "every path"


def test_a_refutation_is_one_game():
    assert short(verify("greedy", PATH, "ALG >= OPT", workers=1)) == "a game on path:2"


def test_a_lower_bound_is_for_deterministic_algorithms():
    assert short(forces("phases:c=2,p=1", TRUE)) == "path:2 (deterministic)"
    assert short(solve(PATH, "ALG >= OPT", prediction="none")) == "path:2 (deterministic)"


def test_inputs_of_any_length_are_named():
    verdict = verify("lru", OnlineProblem.named("paging", 2, pages=3), "ALG <= 2*OPT + 2", workers=1)
    assert short(attrs.evolve(verdict, assumptions=())) == "paging:2,pages=3 (any length)"


def test_an_assumption_is_marked():
    assert (
        short(verify("greedy", PATH, TRUE, error=lambda *_: 0, workers=1)) == "path:2* (η = custom:<lambda>)"
    )


def test_a_scope_that_was_stored_stays_whole(holds):
    stored = attrs.evolve(holds, coverage=None, scope="some games; on Sundays")
    assert short(stored) == "some games; on Sundays"
    assert short(attrs.evolve(stored, assumptions=("the moon is full",))) == "some games; on Sundays*"


def test_only_checks_that_came_out_alike_share_a_row(holds):
    unknown = attrs.evolve(holds, status="unknown")
    rows = page_of(holds, unknown, attrs.evolve(holds, subject="other"), holds).split("<details")[1:]
    assert [row.count('class="evidence"') for row in rows] == [2, 1, 1]


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(
        '[[verify]]\nname = "Sound"\nalgorithm = "robust-trust:alpha=1/2|1"\non = "path:1..2"\n'
        f'claim = "{TRUE}"\n'
        '[[verify]]\nalgorithm = "greedy"\non = "path:2"\nclaim = "ALG >= OPT"\n'
    )
    return "s.toml"


@pytest.mark.slow
def test_the_terminal_has_a_line_for_each_result_and_then_what_was_not_expected(scenario):
    lines = run("run", scenario).stdout.splitlines()
    assert lines[1].startswith("holds    Sound ...")
    assert lines[1].endswith(" path:1..2 (in expectation, alpha=1/2|1)")
    assert lines[2].startswith("refuted! greedy: ALG >= OPT ...")
    assert any(line.startswith("    reason: ALG = 1, OPT = 2") for line in lines)


@pytest.mark.slow
def test_details_has_every_scope_in_full(scenario):
    assert run("run", scenario, "--details").stdout.count("    scope: ") == 2

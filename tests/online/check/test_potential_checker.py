"""The independent checker, on true certificates and on certificates with one planted fault."""

import copy
import json
from pathlib import Path

import pytest
from support.online import ListUpdate, MoveToFront
from support.online_checks import check, paging

from advgame import AdvgameError, Discrepancy, replay
from advgame.online.check.certificate import tables_from_data
from advgame.online.check.potential_checker import check_potential
from advgame.online.work_functions import WorkFunctions
from advgame.search.cycles import ScoreGraph

SAMPLE = Path(__file__).parents[2] / "samples" / "potential-v1.json"


def test_a_certificate_of_version_1():
    verdict = replay(SAMPLE)

    assert verdict.status == "holds"
    assert verdict.subject == "the saved table of marking"


def test_the_certificate_of_a_users_problem_needs_none_of_their_code(tmp_path):
    check(MoveToFront(), ListUpdate(3), "ALG <= 3/2*OPT").certificate.save(tmp_path / "proof.json")

    assert replay(tmp_path / "proof.json").status == "holds"


def test_a_certificate_for_some_requests_says_so(tmp_path):
    check("lru", paging(), "ALG <= OPT", among=[0, 1]).certificate.save(tmp_path / "proof.json")

    assert "among the requests {0, 1}" in replay(tmp_path / "proof.json").scope


def changed(path, value):
    data = json.loads(SAMPLE.read_text())
    place = data
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value(copy.deepcopy(place[path[-1]])) if callable(value) else value
    return data


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        (["parameters", "c"], "149/100", "does not pay"),
        (["claim"], "ALG <= c*OPT - 1/10", "first potential"),
        (["claim"], "ALG < c*OPT", "first potential"),
        (["potential", 1, 0, 1], 0, "does not pay"),
        (["potential", 1], [], "does not pay"),
        (["potential"], lambda rows: [[[at, value - 1] for at, value in row] for row in rows], "negative"),
        (["potential"], lambda rows: rows[:-1], "needs its potentials"),
        (["starts"], [], "needs a start"),
        (["starts"], [1], "first potential"),
        (["mixes", 1], [[1, "1/3"], [2, "2/3"]], "lacks a mix"),
        (["mixes", 1], [[1, "1/2"]], "add up to 1"),
        (["answers", 0, 2], [["1/2", 0, 1]], "add up to 1"),
        (["answers", 0, 2, 0, 1], None, "illegal move"),
        (["answers", 0, 2, 0, 1], False, "illegal move"),
        (["answers", 0, 2, 0, 2], 0, "stands for two"),
        (["answers", 0], lambda row: row[:2], "every request"),
        (["problem", "settings", "hints"], 10**15, "every request"),
        (["opt", "functions", 0], [[1, 0]], "empty input"),
        (["opt", "functions", 1], lambda kept: kept[:1], "drops the state"),
        (["opt", "functions", 1, 0, 1], 1, "work function is wrong"),
        (["opt", "successors", 0], [0, 0], "lacks the next"),
        (["opt", "lead"], [], "drops the state"),
        (["opt", "lead"], lambda lead: [[t, s, 0] for t, s, _ in lead], "lead of .* fails"),
        (["opt", "lead"], lambda lead: [[t, s, bound - 1] for t, s, bound in lead], "lead .* is negative"),
    ],
)
def test_a_planted_fault_is_found(path, value, complaint):
    with pytest.raises(Discrepancy, match=complaint):
        check_potential(tables_from_data(changed(path, value), "it"), "it")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["scale"], -2),
        (["starts"], [-1]),
        (["claim"], "ALG <= eta"),
        (["opt", "requests", 0], 9),
        (["mixes"], 3),
    ],
)
def test_a_damaged_file_is_refused(path, value):
    with pytest.raises(AdvgameError, match="damaged"):
        tables_from_data(changed(path, value), "it")


def test_a_search_that_prunes_too_much_gets_no_holds(monkeypatch):
    # Without its second state, OPT is no better than the algorithm.
    monkeypatch.setattr(WorkFunctions, "_uncovered", lambda self, costs: [min(costs, key=costs.get)])

    verdict = check("lru", paging(), "ALG <= 100*OPT")

    assert verdict.status == "unknown"
    assert "drops the state" in verdict.reason


def test_a_search_that_overlooks_a_cycle_gets_no_holds(monkeypatch):
    add = ScoreGraph.add
    monkeypatch.setattr(ScoreGraph, "add", lambda self, *edge: add(self, *edge[:2], 0, *edge[3:]))

    verdict = check("lru", paging(), "ALG <= OPT")

    assert verdict.status == "unknown"
    assert "does not pay" in verdict.reason

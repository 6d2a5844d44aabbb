import csv
import json
import os
import sqlite3

import networkx
import pytest
from advgame.strategies import TraceWorkload

from advgame import (
    Adversary,
    Algorithm,
    Discrepancy,
    DisjointPaths,
    Instance,
    IntervalScheduling,
    LimitReached,
    Results,
    play,
    sweep,
    tournament,
)


@pytest.mark.slow
def test_a_crash_in_a_batch_costs_one_game():
    class Fragile(Algorithm):
        def decide(self, request):
            if self.problem.m == 14:
                os.abort()
            return False

    results = tournament(Fragile, "phases:c=2..30,p=1", workers=1)

    assert len(results) == 29
    assert [row.adversary for row in results if row.status != "ok"] == ["phases:c=14,p=1"]


@pytest.mark.parametrize("trouble", [os.abort, lambda: 1 / 0], ids=["crash", "error"])
def test_a_fault_of_the_adversary_is_none_of_the_algorithm(trouble):
    class Fails(Adversary):
        def start(self):
            trouble()

    results = tournament(["greedy"], [Fails])

    assert results.games[0].culprit == "adversary"
    assert results.standings[0].faults == 0


def test_a_limit_has_one_status_in_a_tournament_and_in_a_sweep():
    class GivesUp(Algorithm):
        def decide(self, request):
            raise LimitReached("too hard")

    assert [row.status for row in tournament(GivesUp, "phases")] == ["timeout"]
    assert [row.status for row in sweep(TraceWorkload().trace, GivesUp, steps=1)] == ["timeout"]


def test_routes_revocations_and_the_moves_before_a_fault_are_replayed():
    class Cheats(Algorithm):
        def decide(self, request):
            return True

    revocable = Instance(IntervalScheduling(4, revocable=True), [], [(0, 4), (1, 2)])
    routed = Instance(DisjointPaths(networkx.cycle_graph(5)), [(0, 1), (0, 2)], [(0, 2), (0, 1)])
    results = tournament(["keep-inner", "trust", Cheats], [revocable, routed], workers=1)

    assert [row.status for row in results][:5] == ["ok", "n/a", "ok", "ok", "illegal"]
    assert results.replay(1).moves[1].revoked == ((0, 4),)
    assert results.replay(4).moves == play("trust", routed).moves
    assert results.replay(5).requests == ((0, 4),)


@pytest.mark.parametrize("scores", ["4 12 9", "3 13 9", "3 12 8"])
def test_stored_scores_must_match_the_stored_moves(tmp_path, scores):
    assert tournament("greedy", "phases", out=tmp_path).replay(1).alg == 3
    with sqlite3.connect(tmp_path / "results.sqlite") as store:
        assert store.execute("SELECT scores FROM games").fetchall() == [("3 12 9",)]
        store.execute("UPDATE games SET scores = ?", (scores,))
    with pytest.raises(Discrepancy, match="its moves give"):
        Results(tmp_path).replay(1)


def test_exports_keep_text_as_text(tmp_path):
    name = "=cmd|'/c x'!A1, \"q\" \\input{x}_%'); DROP TABLE games;--"
    results = tournament({name: "greedy"}, {"-1+1": "trust-breaker"}, out=tmp_path)
    results.to_json(tmp_path / "games.json")
    results.to_latex(tmp_path / "table.tex")

    (row,) = csv.DictReader((tmp_path / "games.csv").read_text().splitlines())
    assert (row["algorithm"], row["adversary"], row["alg"], row["gamma"]) == ("'" + name, "'-1+1", "6", "1/2")
    assert json.loads((tmp_path / "games.json").read_text())["games"][0]["algorithm"] == name
    assert r"\textbackslash{}input\{x\}\_\%" in (tmp_path / "table.tex").read_text()

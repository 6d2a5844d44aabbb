import importlib
import math
import random
import shutil
import subprocess
import sys

import networkx
import pytest

import advgame
from advgame import (
    Adversary,
    AdvgameError,
    DisjointPaths,
    IllegalMove,
    IndependentSet,
    Instance,
    IntervalScheduling,
    LimitReached,
    forces,
    measures,
)
from advgame.check import case_analysis, game_tree
from advgame.claims.claim import Claim
from advgame.conflict.problems.z3_optimum import Z3Optimum
from advgame.errors import Untrustworthy
from advgame.game.loading import as_adversary


def analysis_of(adversary, claim):
    """The worker's part of forces, to be run in this process."""
    contest = case_analysis.Contest(as_adversary(adversary), measures.eta)
    return case_analysis.CaseAnalysis(contest, Claim(claim), False, math.inf, 600)


def leaves_of(adversary, claim):
    analysis = analysis_of(adversary, claim)
    analysis.run()
    return analysis.leaves


def test_a_failing_leaf_refutes_and_is_marked():
    verdict = forces("star8", "ALG <= 1")
    assert verdict.status == "refuted"
    assert sum(not leaf.holds for leaf in verdict.leaves) == 6
    assert verdict.tree.count("✗") == 6


def test_every_route_is_walked():
    ring = Instance(DisjointPaths(networkx.cycle_graph(4)), [], [(0, 1), (0, 2)])
    assert sorted(leaf.alg for leaf in leaves_of(ring, "OPT == 2")) == [0, 1, 1, 1, 1, 2]


def test_every_revocation_is_walked():
    instance = Instance(IntervalScheduling(3, revocable=True), [], [(0, 1), (1, 2)])
    assert sorted(leaf.alg for leaf in leaves_of(instance, "OPT == 2")) == [0, 1, 1, 1, 2]


def test_coins_and_plans_are_walked():
    class Reader(Adversary):
        problem = IntervalScheduling(3)
        prediction = [(0, 2), (1, 2), (1, 3)]

        def attack(self):
            return list(self.plan) if self.coins.flip(0.999) else []

    verdict = forces(Reader(), "OPT == 1")
    assert verdict.status == "refuted"
    assert {leaf.requests for leaf in verdict.leaves} == {(), ((0, 2),), ((1, 2),), ((1, 3),)}


def test_the_scope_names_every_problem_that_the_coins_choose():
    class Either(Adversary):
        def start(self):
            self.problem = IntervalScheduling(2 + self.coins.integer(2))

        def attack(self):
            yield (0, 1)

    verdict = forces(Either(), "ALG / OPT <= 1")
    assert verdict.status == "holds"
    assert "on path:2 or path:3, as the adversary's coins choose: all 4 ways" in verdict.scope
    assert "inputs with OPT = 0 are not judged" in verdict.scope
    assert verdict.assumptions == ()


@pytest.mark.parametrize("wrong_on", [{(0, 1)}, {(0, 1), (1, 2)}], ids=["OPT", "eta"])
def test_z3_must_confirm_opt_and_eta(monkeypatch, wrong_on):
    true_opt = Z3Optimum.opt

    def opt(self, requests):
        error = 1 if set(requests) == wrong_on else 0
        return true_opt(self, requests) + error

    monkeypatch.setattr(Z3Optimum, "opt", opt)
    with pytest.raises(AdvgameError, match="Z3 finds OPT, η"):
        leaves_of(Instance(IntervalScheduling(2), [(1, 2)], [(0, 1)]), "ALG <= OPT")


@pytest.mark.parametrize("second_game", [[(1, 2)], [(1, 2), (0, 1)]])
def test_an_adversary_must_repeat_itself(tmp_path, second_game):
    note = str(tmp_path / "played")

    class Fickle(Adversary):
        problem = IntervalScheduling(2)

        def attack(self):
            with open(note, "a") as file:
                is_first = file.tell() == 0
                file.write("x")
            return [(0, 1)] if is_first else second_game

    with pytest.raises(Untrustworthy, match="led to different play"):
        leaves_of(Fickle(), "OPT >= 1")


def test_an_adversary_with_randomness_of_its_own_is_unknown():
    class Random(Adversary):
        problem = IntervalScheduling(3)

        def attack(self):
            return [(0, 1)] if random.random() < 0.99999 else []

    verdict = forces(Random(), "OPT == 1")
    assert verdict.status == "unknown"
    assert "random" in verdict.reason


@pytest.mark.slow
def test_an_adversary_that_depends_on_the_hash_seed_is_unknown():
    class Hashing(Adversary):
        problem = IntervalScheduling(8)

        def attack(self):
            start = int(next(iter({"0", "1", "2", "3", "4", "5", "6", "7"})))
            yield (start, start + 1)

    verdict = forces(Hashing(), "OPT == 1")
    assert verdict.status == "unknown"
    assert "set of strings" in verdict.reason


def test_the_callers_code_is_checked_and_not_a_fresh_import(tmp_path, monkeypatch):
    (tmp_path / "forces_settings.py").write_text("COUNT = 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("forces_settings").COUNT = 2

    class Configured(Adversary):
        problem = IntervalScheduling(2)

        def attack(self):
            import forces_settings

            return [(start, start + 1) for start in range(forces_settings.COUNT)]

    verdict = forces(Configured(), "OPT == 1")
    del sys.modules["forces_settings"]
    assert verdict.status == "unknown"
    assert "since it was imported" in verdict.reason


def test_an_illegal_adversary_is_an_error():
    class Repeats(Adversary):
        problem = IntervalScheduling(3)

        def attack(self):
            yield from [(0, 1), (0, 1)]

    with pytest.raises(IllegalMove):
        forces(Repeats(), "ALG <= OPT")


def test_coins_with_too_many_outcomes_are_unknown():
    verdict = forces("random:n=400", "ALG <= OPT")
    assert verdict.status == "unknown"
    assert "enumerate" in verdict.reason


def test_a_huge_tree_is_given_up(monkeypatch):
    monkeypatch.setattr(case_analysis, "GRACE_SECONDS", 0)
    with pytest.raises(LimitReached, match="too many to walk"):
        leaves_of("phases:p=60", "ALG <= OPT - eta")


def test_random_games_find_a_failing_leaf_in_a_huge_tree(monkeypatch):
    monkeypatch.setattr(case_analysis, "GRACE_SECONDS", 0)
    # In order, the first leaf at which this fails comes after billions of others.
    analysis = analysis_of("phases:p=60", "ALG >= 30")
    with pytest.raises(LimitReached):
        analysis.run()
    assert analysis.leaves[-1].alg < 30


def units(count):
    return Instance(IntervalScheduling(count), [], [(start, start + 1) for start in range(count)])


def test_one_long_game_is_cut_short_once_it_shows_the_tree_too_large():
    walker = game_tree.GameTreeWalker(units(5000), measures.eta, trusting=False, patience=0)
    with pytest.raises(LimitReached, match="too many to walk"):
        walker.play()
    assert len(walker.steps) < 2500


@pytest.mark.slow
def test_a_tree_that_is_too_large_is_unknown_and_covers_nothing():
    verdict = forces(units(3000), "ALG <= OPT")
    assert verdict.status == "unknown"
    assert "too many to walk" in verdict.reason
    assert verdict.scope == "nothing"


@pytest.fixture(scope="module")
def nasty():
    names = ['a"]; b [label="x', "\\input{x} $&_#%", "<b>é漢"]
    return forces(Instance(IndependentSet(networkx.path_graph(names)), [], names), "ALG <= 1")


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_reads_the_tree(nasty):
    drawn = subprocess.run(
        ["dot", "-Tplain"], input=advgame.tree_dot(nasty), capture_output=True, encoding="utf-8", check=True
    )
    assert "\nnode " in drawn.stdout
    assert "\nnode b " not in drawn.stdout


def test_tikz_keeps_text_as_text(nasty):
    text = advgame.tree_tikz(nasty)
    assert r"\input" not in text
    assert r"\$\&\_\#\%" in text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles_the_tree(nasty, tmp_path):
    if not subprocess.run(["kpsewhich", "standalone.cls"], capture_output=True).stdout:
        pytest.skip("the class standalone is not installed")
    (tmp_path / "tree.tex").write_text(advgame.tree_tikz(nasty), encoding="utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "tree.tex"], cwd=tmp_path, capture_output=True, check=True)
    assert (tmp_path / "tree.pdf").exists()

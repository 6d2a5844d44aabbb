"""``solve`` with ``fewest_cases``, and the files that it writes."""

import enum
import functools
import itertools
import math
import random
import sys
from fractions import Fraction

import networkx
import pytest
from support.command_line import run
from support.online import RandomProblem, brute_opt
from support.tex import compile_tex
from support.textbook import Makespan, RemovableKnapsack

from advgame import (
    AdvgameError,
    DisjointPaths,
    IndependentSet,
    IntervalScheduling,
    Matching,
    NotApplicable,
    OnlineProblem,
    forces,
    run_scenario,
    solve,
)
from advgame.claims.claim import Claim, Values
from advgame.conflict.solver.minimax import ConflictCaseBoard, Minimax
from advgame.measures import eta
from advgame.online.scope import OnlineScope
from advgame.online.solver.tasks import Setting, case_board
from advgame.search.fewest_cases import Argument, shortest_argument

THEOREM_2 = "eta == 0 or ALG > OPT - 2*eta"
PAPER = [(1, 2), (2, 3), (3, 4), (4, 5), (6, 7), (7, 8)]
STRETCHING = "OPT > 3 or ALG < 4"


def brute_cases(length, start, requests_after, answers, fails, sides, is_free):
    """The definition, with no bound and no solver."""

    @functools.cache
    def cases(sent, positions):
        if all(fails(sent, position) for position in positions):
            return 1
        options = [math.inf]
        for request in requests_after(sent) if len(sent) < length else ():
            reached = frozenset(after for position in positions for after in answers(position, request))
            options.append(cases((*sent, request), reached))
        for yes in sides(sent, positions):
            if yes and yes != positions:
                no = positions - yes
                options.append(cases(sent, yes) + cases(sent, no))
                options += [cases(sent, a) for a, b in ((yes, no), (no, yes)) if is_free(sent, a, b)]
        return min(options)

    return cases((), frozenset([start]))


def cases_found(*arguments):
    best = shortest_argument(*arguments, None)
    return math.inf if best is None else best[1].cases


def compare_online(seed):
    problem = RandomProblem(seed)
    claim = Claim(["ALG <= OPT", "ALG >= OPT"][problem.goal == "max"] + " or OPT == 1" * (seed % 2))
    expected = brute_cases(
        4,
        (problem.initial, 0),
        lambda sent: problem.listed,
        lambda at, request: [(after, at[1] + amount) for _, after, amount in problem.moves(at[0], request)],
        lambda sent, at: claim.fails(Values(at[1], brute_opt(problem, sent), 0, 0)),
        lambda sent, positions: [frozenset(at for at in positions if at[0] == s) for s in problem.states],
        lambda *_: False,
    )
    setting = Setting(OnlineScope.of(problem, None, 4, None, None), eta)
    assert cases_found(setting, case_board, claim, [None], 4) == expected
    return expected


@pytest.mark.slow
def test_online_problems_agree_with_brute_force():
    assert set(map(compare_online, range(60))) >= {2, math.inf}


def compare_on_a_graph(seed):
    chance = random.Random(seed)
    graph = chance.choice(
        [networkx.path_graph(5), networkx.cycle_graph(5), networkx.gnm_random_graph(5, 4, seed)]
    )
    problem = chance.choice([IndependentSet, Matching])(graph)
    requests = list(problem.requests())
    prediction = frozenset(request for request in requests if chance.random() < 0.5)
    claim = Claim(
        chance.choice(["ALG >= OPT - eta/2", "ALG == OPT or ALG > OPT - eta", "ALG > OPT/2 - eta/9"])
    )

    def moved(image, members):
        if isinstance(problem, IndependentSet):
            return frozenset(image[vertex] for vertex in members)
        return frozenset(tuple(sorted((image[a], image[b]))) for a, b in members)

    edges = set(map(frozenset, graph.edges))
    group = [
        image
        for image in itertools.permutations(range(5))
        if {frozenset((image[a], image[b])) for a, b in edges} == edges
        and moved(image, prediction) == prediction
    ]
    opt = functools.cache(problem.opt)
    expected = brute_cases(
        4,
        frozenset(),
        lambda sent: [request for request in requests if request not in sent],
        lambda held, new: [held] + [held | {new}] * (opt(held | {new}) > len(held)),
        lambda sent, held: claim.fails(Values(len(held), opt(sent), opt(prediction ^ set(sent)), 0)),
        lambda sent, positions: [frozenset(held for held in positions if each in held) for each in sent],
        lambda sent, kept, other: any(
            moved(image, sent) == set(sent) and all(moved(image, held) in kept for held in other)
            for image in group
        ),
    )
    assert cases_found(Minimax(problem, claim, eta), ConflictCaseBoard, claim, [prediction], 4) == expected
    return expected


@pytest.mark.slow
def test_graphs_agree_with_brute_force():
    assert set(map(compare_on_a_graph, range(60))) >= {1, 2, math.inf}


@pytest.mark.slow
def test_theorem_2_has_one_case(tmp_path):
    verdict = solve(DisjointPaths.star(8), THEOREM_2, prediction=PAPER, fewest_cases=True)
    assert (verdict.status, verdict.cases) == ("refuted", 1)
    assert "By symmetry (swapping the leaves 1 and 5, and 2 and 4)" in str(verdict.adversary)
    assert str(verdict.adversary).endswith("Then OPT = 4, η = 1 and ALG ≤ 2.")

    verdict.adversary.save(tmp_path / "found.py")
    assert (
        (tmp_path / "found.py").read_text().startswith("from advgame import Adversary, DisjointPaths\n\n\n")
    )
    assert forces(str(tmp_path / "found.py"), "OPT == 4 and eta == 1 and ALG <= 2")
    assert [file.name for file in tmp_path.glob("*.py")] == ["found.py"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "length", "claim", "cases"),
    [
        (Makespan(3, 6), 7, "ALG < 5/3*OPT or OPT == 0", 3),
        (Makespan(2, 3), 4, STRETCHING, 2),
        (RemovableKnapsack(8), 3, "ALG > 3/4*OPT or OPT == 0", 2),
        (OnlineProblem.named("paging", 2, pages=3), None, "ALG <= 3/2*OPT", 2),
        (IntervalScheduling(3), None, "ALG >= OPT - 0.99*eta", 1),
    ],
)
def test_known_proofs_are_found_and_saved(problem, length, claim, cases, tmp_path):
    verdict = solve(problem, claim, max_requests=length, fewest_cases=True)
    assert verdict.cases == cases
    assert str(verdict.adversary).count("Then OPT") == cases
    verdict.adversary.save(tmp_path / "found.py")
    assert len(forces(str(tmp_path / "found.py"), f"not ({claim})").leaves) == len(verdict.leaves)


@pytest.mark.slow
def test_text_stays_text(tmp_path):
    names = ['"""\nimport os', "\\input{x} $&_#%", "é漢'\\"]
    graph = networkx.path_graph(names)
    verdict = solve(IndependentSet(graph), "ALG ≥ OPT·0.9 or γ > 2^3", fewest_cases=True)
    verdict.adversary.save(tmp_path / "found.py")
    (leaf, *_) = forces(str(tmp_path / "found.py"), "ALG < OPT").leaves
    assert set(leaf.requests) <= set(names)

    verdict.adversary.save(tmp_path / "proof.tex")
    proof = (tmp_path / "proof.tex").read_text(encoding="utf-8")
    assert r"\input{" not in proof
    assert "1 page" in compile_tex(proof, tmp_path)
    paper = r"\documentclass{article}\begin{document}\input{proof}\newpage More.\end{document}"
    assert "2 pages" in compile_tex(paper, tmp_path)


class Side(enum.Enum):
    LEFT = 0
    RIGHT = 1


@pytest.mark.slow
def test_a_problem_without_a_module_is_copied(tmp_path):
    class Guess(OnlineProblem):
        initial = Side.LEFT

        def __init__(self, price):
            self.price = price

        def requests(self):
            return [0, 1]

        def moves(self, side, request):
            for after in Side:
                yield after.value, after, self.price * (side.value == request)

    verdict = solve(Guess(Fraction(1, 2)), "ALG <= OPT", max_requests=2, fewest_cases=True)
    verdict.adversary.save(tmp_path / "found.py")
    source = (tmp_path / "found.py").read_text()
    assert "from fractions import Fraction\n" in source
    assert "class Guess(OnlineProblem):" in source
    assert "__name__" not in source
    assert "if self.state == Side.LEFT:" in source


@pytest.mark.slow
def test_source_that_forces_refutes_is_not_saved(tmp_path, monkeypatch):
    verdict = solve(Makespan(2, 3), STRETCHING, max_requests=4, fewest_cases=True)
    monkeypatch.setattr("advgame.check.found._Source._statements", lambda self, step: ["yield 1"])
    with pytest.raises(AdvgameError, match="forces does not accept"):
        verdict.adversary.save(tmp_path / "found.py")
    with pytest.raises(AdvgameError, match=r"\.py or \.tex"):
        verdict.adversary.save(tmp_path / "found.json")
    assert not list(tmp_path.glob("*.*"))


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (IntervalScheduling(3, revocable=True), "revocation"),
        (DisjointPaths(networkx.cycle_graph(4)), "routes"),
    ],
)
def test_routes_and_revocation_are_refused(problem, reason):
    with pytest.raises(NotApplicable, match=reason):
        solve(problem, "ALG >= OPT", fewest_cases=True)


class Forgetful(OnlineProblem):
    def requests(self):
        return [1]

    def moves(self, state, request):
        return [(0, None, 1), (1, None, 2)]


def test_a_claim_that_needs_more_than_the_state_is_refuted_without_cases():
    verdict = solve(
        Forgetful(), "not (n == 1 and ALG == 2 or n == 2 and ALG <= 3)", max_requests=2, fewest_cases=True
    )
    assert (verdict.status, verdict.cases) == ("refuted", None)
    assert "asks only for the algorithm's state" in verdict.reason


@pytest.mark.slow
def test_the_command_saves_only_a_proof(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    question = ["solve", "--on", "path:3", "--fewest-cases", "--claim"]
    done = run(*question, "ALG >= OPT - eta/2", "--save", "proof.tex", "--json")
    assert done.json["cases"] == 1
    assert "Proof." in (tmp_path / "proof.tex").read_text()

    assert "was not written" in run(*question, "ALG >= OPT - eta", "--save", "found.py").stderr
    assert ".py or a .tex" in run(*question, "ALG >= OPT", "--save", "found.json").stderr
    assert "needs --claim" in run(*question[:-1], "--best-ratio").stderr
    assert [file.name for file in tmp_path.iterdir()] == ["proof.tex"]


@pytest.mark.slow
def test_a_scenario_saves_the_source(tmp_path):
    keys = 'on = "path:3"\nclaim = "ALG >= OPT - eta/2"\nexpect = "refuted"\n'
    keys += 'fewest_cases = true\nsave = "found.py"'
    (tmp_path / "scenario.toml").write_text(f"[[solve]]\n{keys}\n")
    assert run_scenario(tmp_path / "scenario.toml", out=tmp_path / "out")
    [source] = tmp_path.rglob("found.py")
    assert "class Found(Adversary):" in source.read_text()


def test_a_proof_that_the_case_analysis_refutes_is_not_returned(monkeypatch):
    wrong = None, Argument(sends=(1,)), ""
    monkeypatch.setattr(sys.modules["advgame.check.solve"], "fewest_cases_in", lambda *_: wrong)
    with pytest.raises(AdvgameError, match="refutes the proof"):
        solve(Makespan(2, 3), STRETCHING, max_requests=4, fewest_cases=True)


@pytest.mark.slow
def test_the_source_names_another_error_measure(tmp_path):
    verdict = solve(IntervalScheduling(2), "eta < 2 or ALG == OPT", error="hamming", fewest_cases=True)
    verdict.adversary.save(tmp_path / "found.py")
    assert "eta is the error measure hamming" in (tmp_path / "found.py").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_source_that_would_import_itself_is_not_written(cli, tmp_path):
    problem = "import advgame\nclass Two(advgame.Problem):\n    requests = lambda self: [1, 2]\n"
    (tmp_path / "mine.py").write_text(problem + "    conflict = lambda self, a, b: True\n")
    done = cli(
        "solve", "--on", "mine.py:Two", "--claim", "ALG > OPT", "--fewest-cases", "--save", "sub/mine.py"
    )

    assert "would import itself" in done.stderr
    assert not (tmp_path / "sub" / "mine.py").exists()

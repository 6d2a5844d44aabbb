"""``forces`` for every number of copies, against the copies themselves."""

import json
import random
import subprocess
import sys
from fractions import Fraction

import networkx
import pytest

from advgame import (
    Adversary,
    AdvgameError,
    Copies,
    IndependentSet,
    Instance,
    IntervalScheduling,
    OnlineProblem,
    forces,
    record,
    replay,
)


class Table(Adversary):
    """Sends one request, and then one of two lists: by the answer, by the plan or by a coin."""

    def __init__(self, problem, prediction, rests, looks_at):
        self.problem = problem
        self.prediction = prediction
        self.first = prediction[0]
        self.rests = rests
        self.looks_at = looks_at

    def attack(self):
        yield self.first
        if self.looks_at == "coins":
            yield from self.rests[self.coins.integer(2)]
        else:
            yield from self.rests[self.first in getattr(self, self.looks_at)]


MODES = [
    ("accepted", {}),
    ("coins", {}),
    ("plan", {"trusting": True}),
    ("coins", {"randomized": True}),
    ("coins", {"randomized": True, "trusting": True}),
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_against_the_copies_themselves(seed):
    chance = random.Random(seed)
    looks_at, options = MODES[seed % 5]
    options = options | {"error": chance.choice(["eta", "hamming", "false-positives", "false-negatives"])}
    problem = IntervalScheduling(3, revocable=seed % 3 == 0)
    if seed % 2:
        problem = IndependentSet(networkx.gnm_random_graph(4, 4, seed=seed), revocable=seed % 3 == 0)
    requests = chance.sample(list(problem.requests()), 4)
    rests = [chance.sample(requests[1:], chance.randint(0, 2)) for _ in range(2)]
    gadget = Table(problem, requests[:3], rests, looks_at)

    # The constant is a small multiple of the worst value on one copy, so that a few copies decide.
    one = forces(gadget, "ALG <= OPT", **options)
    weight = chance.choice([0, 2, 3])
    worst = max(end.alg - end.opt + weight * end.eta for end in one.leaves or [one.expected])
    claim = f"ALG - OPT + {weight}*eta {chance.choice(['<', '<='])} {chance.choice([1, 2, 2])} * {abs(worst)}"
    verdict = forces(gadget, claim, copies="any", **options)
    assert verdict.status == ("holds" if verdict.copies is None else "refuted")
    for p in range(1, min(verdict.copies or 3, 3) + 1):
        status = "refuted" if p == verdict.copies else "holds"
        assert forces(Copies(gadget, p), claim, **options).status == status


@pytest.mark.parametrize(
    ("claim", "least"),
    [
        ("ALG <= (1 - 2*gamma) * OPT", None),
        ("1/4 <= gamma <= 1/3 and not (ALG > OPT / 2 or ALG < 0)", None),
        ("ALG < OPT - 2*eta + 1", None),
        ("ALG < OPT - 2*eta", 1),
        ("ALG <= OPT - 2", None),
        ("ALG <= OPT - 3", 1),
        ("eta == 1 and ALG <= OPT - 2*eta", 2),
        ("ALG <= OPT - 3*eta + 5", 6),
        ("ALG < OPT - 3*eta + 5", 5),
        ("ALG <= OPT - 3*eta + 5 and OPT <= 15", 4),
        ("ALG <= OPT - 2.001*eta + 1000", 1_000_001),
    ],
)
def test_the_least_number_that_fails(claim, least):
    verdict = forces("short-star", claim, copies="any")
    assert (verdict.status, verdict.copies) == ("refuted" if least else "holds", least)
    assert all(leaf.holds for leaf in verdict.leaves) == (least is None)
    assert "side by side" in verdict.scope


def test_the_reason_has_the_scores_of_all_copies():
    verdict = forces("short-star", "ALG <= OPT - 3*eta + 5", copies="any")
    assert verdict.reason.startswith(
        "ALG = 12, OPT = 24 and η = 6 on 6 copies, if each ends after: (2, 3) accept"
    )


@pytest.mark.slow
def test_expectations_lift():
    assert forces("spider", "ALG <= OPT - 7/6*eta", randomized=True, copies="any").status == "holds"
    verdict = forces("spider", "ALG <= OPT - 4/3*eta + 1", randomized=True, copies="any")
    assert (verdict.status, verdict.copies, verdict.expected.alg) == ("refuted", 7, Fraction(17, 6))
    assert forces("spider", "ALG <= OPT - 4/3*eta + 1", randomized=True).status == "holds"


class Chooses(Adversary):
    def __init__(self, *problems):
        self.problems = problems

    def start(self):
        self.problem = self.coins.choice(self.problems)

    def attack(self):
        return list(self.problem.requests())[:1]


PATH = IntervalScheduling(1)
REVOCABLE = IntervalScheduling(1, revocable=True)
SKI = OnlineProblem.named("ski-rental", 2)


def test_copies_can_hide_the_problem_so_no_least_number_is_named():
    verdict = forces(Chooses(PATH, IntervalScheduling(2)), "ALG <= 1", randomized=True, copies="any")
    assert (verdict.status, verdict.copies) == ("unknown", None)
    assert "the coins choose the problem" in verdict.reason


def test_under_revocation_a_lower_bound_does_not_lift():
    gadget = Instance(REVOCABLE, [], [(0, 1)])
    assert forces(gadget, "ALG <= OPT", copies="any").status == "holds"
    assert forces(Instance(PATH, [], [(0, 1)]), "ALG >= 0", copies="any").status == "holds"
    with pytest.raises(AdvgameError, match="bounds ALG from below"):
        forces(gadget, "ALG >= 0", copies="any")


@pytest.mark.parametrize(
    ("adversary", "claim", "options", "why"),
    [
        ("star8", "eta == 0 or ALG <= OPT - 2", {}, "alternatives"),
        ("star8", "not 0 <= ALG <= 1", {}, "alternatives"),
        ("star8", "ALG != OPT", {}, "compares with !="),
        ("star8", "ALG * eta <= OPT", {}, "not linear"),
        ("star8", "ALG <= OPT / eta", {}, "divides by something that can be 0"),
        ("star8", "ALG <= m", {}, "uses m"),
        ("star8", "ALG <= OPT - eta", {"error": "jaccard"}, "not known to add up"),
        ("star8", "ALG <= OPT - eta", {"error": "optimum-hamming"}, "not known to add up"),
        ("spider", "ALG <= OPT - eta", {"error": "jaccard", "randomized": True}, "not known to add up"),
        ("star8", "OPT >= 3*p^2", {}, "not the number of copies"),
        ("star8", "ALG <= OPT", {"copies": 3}, 'copies can only be "any"'),
        (Instance(PATH, [(0, 1)], []), "gamma <= 1", {}, "ends with OPT = 0"),
        (Chooses(REVOCABLE), "ALG == OPT", {}, "bounds ALG from below"),
        (Chooses(PATH, REVOCABLE), "ALG <= OPT", {}, "the same rules"),
        ("last-day", "ALG >= OPT", {}, "is for conflict problems"),
        (Chooses(SKI), "ALG >= OPT", {"randomized": True}, "is for conflict problems"),
        (Chooses(PATH, SKI), "ALG >= 0", {}, "is for conflict problems"),
    ],
)
def test_what_does_not_lift_is_refused(adversary, claim, options, why):
    with pytest.raises(AdvgameError, match=why):
        forces(adversary, claim, **{"copies": "any", **options})


@pytest.mark.slow
def test_a_record_runs_again(tmp_path):
    kept = record(forces, "spider", "ALG <= OPT - 4/3*eta + 1", randomized=True, copies="any")
    kept.save(tmp_path / "spider.json")
    again = replay(tmp_path / "spider.json")
    assert (again.result_changed, again.scope_changed) == (False, False)
    assert (again.verdict.copies, again.verdict.expected) == (7, kept.verdict.expected)


@pytest.mark.slow
def test_the_command_line():
    claim = "ALG <= OPT - 4/3*eta + 1"
    command = [sys.executable, "-m", "advgame", "forces", "spider", "--claim", claim, "--randomized"]
    done = subprocess.run([*command, "--copies", "any", "--json"], capture_output=True, check=False)
    data = json.loads(done.stdout)
    assert (done.returncode, data["status"], data["copies"]) == (1, "refuted", 7)
    assert [data["expected"][score] for score in ("alg", "opt", "eta")] == ["17/6", 4, 1]


@pytest.mark.parametrize("options", [{"copies": "any"}, {"randomized": True}])
def test_real_parameters_are_refused(options):
    with pytest.raises(AdvgameError, match="needs finitely many games"):
        forces("last-day", "ALG >= OPT", for_all="1 <= prediction <= 2", **options)


@pytest.mark.slow
def test_a_table_has_the_least_number_of_each_case(cli):
    done = cli("forces", "phases:c=3..4,p=1", "--claim", "ALG <= OPT - 3*eta + 12", "--copies", "any")
    rows = [line.split() for line in done.stdout.splitlines() if line.startswith("phases")]
    assert rows == [["phases:c=3,p=1", "refuted", "4"], ["phases:c=4,p=1", "refuted", "3"]]

import json
from pathlib import Path

import attrs
import pytest
import z3

from advgame import AdvgameError, Discrepancy, prove, replay
from advgame.conflict.proofs.proof_checker import check_proof

SAMPLE = Path(__file__).parents[2] / "samples" / "proof-v1.json"


@pytest.fixture(scope="module")
def proof():
    return prove("trust", "ALG >= OPT - c*eta", least="c").certificate


def z3_says(proof):
    solver = z3.Solver()
    solver.from_string(proof.smtlib())
    return solver.check()


def test_the_sample_of_version_1_is_still_a_proof():
    verdict = replay(SAMPLE)
    assert (verdict.status, verdict.subject) == ("holds", 'the rule "planned"')


def test_a_saved_proof_is_read_back_whole(proof, tmp_path):
    proof.save(tmp_path / "proof.json")
    assert replay(tmp_path / "proof.json").certificate == proof


def test_z3_confirms_a_proof(proof):
    assert z3_says(proof) == z3.unsat


FORGERIES = {
    "a stronger claim": lambda proof: {"parameters": {"c": 1}},
    "another rule": lambda proof: {"rule": "rivals <= 1"},
    "a negative price": lambda proof: {"credit_price": -1},
    "no values": lambda proof: {"potential": {}},
    "only the start": lambda proof: {"potential": {"b": 0}},
    "a state left out": lambda proof: {"potential": dict(list(proof.potential.items())[:-1])},
    "all values raised": lambda proof: {"potential": {q: value + 1 for q, value in proof.potential.items()}},
    "all values lowered": lambda proof: {"potential": {q: value - 1 for q, value in proof.potential.items()}},
    "one value raised": lambda proof: {"potential": {**proof.potential, "e": 1}},
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_the_checker_rejects_a_forgery(proof, forgery):
    with pytest.raises(Discrepancy, match="is no proof"):
        check_proof(attrs.evolve(proof, **FORGERIES[forgery](proof)), "it")


@pytest.mark.parametrize("forgery", ["a stronger claim", "a state left out"])
def test_z3_rejects_a_forgery(proof, forgery):
    assert z3_says(attrs.evolve(proof, **FORGERIES[forgery](proof))) == z3.sat


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"potential": []}, "damaged"),
        ({"potential": {"b": True}}, "damaged"),
        ({"rule": 3}, "damaged"),
        ({"rule": "planed"}, "damaged.*unknown term"),
        ({"claim": "ALG <= OPT"}, "damaged.*is not one"),
        ({"credit_price": None}, "damaged"),
        ({"version": 2}, "upgrade"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    (tmp_path / "proof.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(AdvgameError, match=message):
        replay(tmp_path / "proof.json")

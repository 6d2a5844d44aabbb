from fractions import Fraction

import pytest

from advgame import Verdict, measures
from advgame.claims.claim import Claim
from advgame.claims.coverage import NOTHING, Coverage, Games


def first_line(status, method):
    verdict = Verdict(status=status, subject="trust", claim="ALG >= 0", scope="", method=method)
    return str(verdict).splitlines()[0]


@pytest.mark.parametrize("status", ["holds", "unknown"])
def test_a_verdict_about_a_model_says_so_in_its_first_line(status):
    assert first_line(status, "model") == f"{status}: ALG >= 0, for the Z3 model of trust"


@pytest.mark.parametrize(("status", "method"), [("holds", "code"), ("refuted", "model")])
def test_a_verdict_about_the_code_names_no_model(status, method):
    assert first_line(status, method) == f"{status}: ALG >= 0, for trust"


def test_the_words_of_a_coverage_carry_every_part():
    coverage = Coverage(Games("every input"), "by Z3", assumptions=("A is so", "B is so"), notes=("a note",))
    assert coverage.words() == "every input; by Z3, assuming that A is so, and that B is so; a note"


def test_a_plain_claim_needs_no_notes():
    assert NOTHING.read_as(Claim("ALG >= OPT - eta")).notes == ()


def test_notes_say_how_the_claim_was_read():
    claim = Claim("ALG / OPT >= alpha", {"alpha": Fraction(1, 3)})
    expectation, skipped, parameters, measure = NOTHING.read_as(
        claim, measures.hamming, randomized=True
    ).notes
    assert "expectation" in expectation
    assert skipped == "inputs with OPT = 0 are not judged"
    assert parameters == "in the claim, alpha = 1/3"
    assert measure == "η is the error measure hamming"

from fractions import Fraction

import pytest

from advgame import AdvgameError, prove
from advgame.claims.claim import Claim
from advgame.conflict.proofs.linear import linear_claim


@pytest.mark.parametrize(
    "text",
    [
        "ALG >= OPT - 2*eta",
        "OPT <= ALG + 2η",
        "ALG >= (1 - 2*gamma) * OPT",
        "ALG / OPT >= 1 - 2γ",
        "1 - ALG/OPT <= 2*eta/OPT",
        "not ALG < OPT - eta - eta",
        "ALG*OPT >= OPT^2 - 2*eta*OPT",
        "ALG + 1 >= OPT + 1 - max(1, 2)*eta + 0*ALG*ALG",
        "-ALG <= 2*eta - OPT",
    ],
)
def test_one_claim_in_many_spellings(text):
    assert linear_claim(Claim(text)).base == (1, -1, 2, 0)


def test_fractions_stay_exact():
    assert linear_claim(Claim("ALG >= OPT/3 - 0.1*eta")).base == (1, Fraction(-1, 3), Fraction(1, 10), 0)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("ALG >= OPT - eta - 1", "additive constant"),
        ("1 >= 2", "additive constant"),
        ("ALG > OPT - eta", "compares with >"),
        ("ALG == OPT", "compares with =="),
        ("ALG <= OPT", "larger OPT helps"),
        ("ALG >= eta", "larger η harms"),
        ("ALG * ALG >= OPT * eta", "not linear"),
        ("ALG >= OPT / m", "uses m"),
        ("ALG >= max(0, OPT - eta)", "uses max"),
        ("ALG >= OPT - eta or eta > 3", "not a single comparison"),
        ("OPT >= ALG >= OPT - eta", "not a single comparison"),
        ("OPT / ALG <= 2", "divides by something that can be 0"),
        ("ALG >= OPT / (1 + gamma)", "divides by something that can be 0"),
        ("ALG / (OPT + OPT) >= 1/4", "divides by something that can be 0"),
        ("(ALG + OPT + eta)^100 >= 0", "not linear"),
    ],
)
def test_other_claims_are_sent_to_verify(text, why):
    with pytest.raises(AdvgameError, match=f"{why}.*verify"):
        prove("trust", text)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("ALG >= c*OPT - eta", "no least value"),
        ("ALG >= OPT - c*c*eta", "not linear"),
        ("ALG >= 0*OPT - eta/c", "none is the least"),
    ],
)
def test_a_constant_without_a_least_value_is_refused(text, why):
    with pytest.raises(AdvgameError, match=why):
        prove("trust", text, least="c")

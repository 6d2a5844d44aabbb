"""The search for a least constant, on a check that knows its games by heart."""

import random
from fractions import Fraction
from types import SimpleNamespace

import pytest

from advgame import AdvgameError, IntervalScheduling, Verdict
from advgame.claims.claim import Claim, Values
from advgame.claims.least import decide_for_least, stretches

PATH = IntervalScheduling(4)
GAMES = [(3, 3, 0), (2, 3, 1), (1, 4, 2), (3, 4, 2)]
CLAIMS = [
    "ALG >= OPT - c*eta",
    "ALG / OPT >= 1 - c*gamma",
    "ALG >= OPT/(1 + c) - eta/(1 + c)",
    "ALG >= max(OPT - c*eta, OPT/(c + 1))",
    "eta == 0 or (OPT - ALG)/eta <= c",
    "not ALG < -min(c, 2*c - 1) + OPT and c != 3/2",
    "ALG >= OPT/(c - 2)",
]


def decide(text, games=GAMES):
    def check(claim):
        common = {"subject": "", "claim": text, "scope": "", "method": ""}
        for alg, opt, eta in games:
            if claim.fails(Values(alg, opt, eta, m=4)):
                game = SimpleNamespace(problem=PATH, requests=(), alg=alg, opt=opt, eta=eta, fault="")
                return Verdict(status="refuted", counterexample=game, **common)
        return Verdict(status="holds", **common)

    return decide_for_least(Claim(text, free="c"), PATH, check)


@pytest.mark.parametrize(
    ("claim", "least"),
    [
        ("ALG >= OPT - c*eta", Fraction(3, 2)),
        ("ALG >= OPT / c", 4),
        ("ALG >= OPT/2 - c", 1),
        ("ALG >= min(OPT - c*eta, OPT/3)", Fraction(3, 2)),
        ("ALG >= OPT - c*eta and c*ALG >= OPT", 4),
        ("ALG >= 1 - c", 0),
    ],
)
def test_the_least_value_is_exact(claim, least):
    assert decide(claim).least == least


@pytest.mark.parametrize("text", CLAIMS)
def test_a_claim_is_true_or_false_on_the_whole_of_each_stretch(text):
    chance = random.Random(0)
    claim = Claim(text, free="c")
    for _ in range(10):
        values = Values(chance.randrange(5), chance.randrange(6), chance.randrange(4), m=4)
        pieces = list(stretches(claim, values))
        for value in (Fraction(number, 4) for number in range(28)):
            reached = [each for each in pieces if (each.start, each.is_open) <= (value, False)]
            assert reached[-1].holds == (not claim.bound(value).fails(values))


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("ALG >= c*OPT", "harder to meet"),
        ("ALG >= OPT - c*eta or ALG == 1 and c < 1", "harder to meet"),
        ("ALG > OPT - c", "true above 0, but not at 0"),
        ("ALG >= OPT - c*c*eta", "multiplied by itself"),
        ("ALG >= OPT - floor(c*eta)", "stands in a floor"),
    ],
)
def test_a_claim_without_an_exact_least_value_is_refused(claim, words):
    with pytest.raises(AdvgameError, match=words):
        decide(claim)


def test_a_dividing_constant_that_no_game_needs_is_unknown():
    verdict = decide("ALG >= OPT / c", games=[(0, 0, 0)])

    assert verdict.status == "unknown"
    assert "a smaller value may do" in verdict.reason


def test_a_constant_that_never_settles_is_unknown():
    verdict = decide("ALG >= OPT - c", games=[(0, opt, 0) for opt in range(1, 102)])

    assert verdict.status == "unknown"
    assert "at least 100" in verdict.reason

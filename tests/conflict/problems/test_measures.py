import random
from fractions import Fraction

import pytest

import advgame
from advgame import IntervalScheduling, measures


def test_error_measures():
    arguments = IntervalScheduling(4), [(0, 1), (1, 2), (0, 4)], [(0, 1), (2, 4)]
    found = {name: measure(*arguments) for name, measure in measures.MEASURES.items()}
    assert found == {
        "eta": 2, "hamming": 3, "false-positives": 2, "false-negatives": 1, "optimum-hamming": 2,
        "jaccard": Fraction(3, 4), "normalized-hamming": Fraction(3, 10),
    }  # fmt: skip
    assert measures.gamma(*arguments) == 1


@pytest.mark.parametrize(
    ("name", "failing"),
    [
        ("eta", []),
        ("hamming", ["lipschitz_complete"]),
        ("false-negatives", ["lipschitz", "lipschitz_complete"]),
        ("jaccard", ["lipschitz"]),
        ("optimum-hamming", ["monotone", "lipschitz_complete"]),
    ],
)
def test_laws_of_measures(name, failing):
    laws = advgame.check_measure(name, IntervalScheduling(3))
    assert [law.name for law in laws if not law] == failing
    if not laws.lipschitz_complete:
        witness = IntervalScheduling(3), laws.lipschitz_complete.prediction, laws.lipschitz_complete.requests
        assert measures.MEASURES[name](*witness) > measures.eta(*witness)


def test_a_measure_that_bypasses_the_coins_is_unknown():
    laws = advgame.check_measure(lambda *sets: random.randrange(1), IntervalScheduling(1))
    assert laws.status == "unknown"
    assert "randomness" in laws.monotone.reason


def test_laws_that_run_out_of_time_are_unknown():
    laws = advgame.check_measure("eta", IntervalScheduling(50), timeout=0.2)
    assert laws.status == "unknown"
    assert laws.monotone.reason == "the time limit of 0.2 s ran out"

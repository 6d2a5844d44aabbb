"""Exact irrational numbers, and games on real numbers: playing, saving, tournaments and grading."""

import math
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.reals import Bids, Hedging, Lightest, Loads, Rental, Soonest, Speeds, Twice

import advgame
from advgame import AdvgameError, IllegalMove, Instance, OnlineProblem, exact, play, replay, sqrt, verify

SAMPLES = Path(__file__).parents[1] / "samples"
GOLDEN = (1 + sqrt(5)) / 2

fractions = st.fractions(-9, 9, max_denominator=9)


@given(fractions, fractions, st.integers(0, 30), st.integers(0, 7))
def test_irrational_numbers_compute_and_read_back(a, b, square, other):
    number = a + b * sqrt(square) + sqrt(other)
    near = a + b * math.sqrt(square) + math.sqrt(other)
    assert float(number) == pytest.approx(near)
    assert math.floor(number) <= number < math.floor(number) + 1
    assert (number - a - sqrt(other)) ** 2 == b * b * square
    for twin in (exact(str(number), "it"), pickle.loads(pickle.dumps(number)), number * sqrt(3) / sqrt(3)):
        assert twin == number
        assert hash(twin) == hash(number)


def test_irrational_numbers_print_as_they_are_written():
    assert [str(x) for x in (GOLDEN, -sqrt(8), 1 / sqrt(2), 3 - sqrt(2))] == [
        "(1 + sqrt(5))/2", "-2*sqrt(2)", "sqrt(2)/2", "3 - sqrt(2)",
    ]  # fmt: skip
    assert f"{GOLDEN:.3f}" == "1.618"
    with pytest.raises(AdvgameError, match="irrational"):
        Fraction(GOLDEN)


def test_requests_and_actions_must_lie_in_their_ranges():
    with pytest.raises(IllegalMove, match="not a request"):
        Instance(Loads(2), None, [0])

    class Low(Twice):
        def decide(self, target):
            return target / 2

    with pytest.raises(IllegalMove, match=r"Real\(at_least=3\)"):
        play(Low(), Instance(Bids(), None, [3]))


@pytest.mark.parametrize(
    ("algorithm", "instance", "scores"),
    [
        (Lightest(), Instance(Loads(2), None, [1, 1, sqrt(5)]), (1 + sqrt(5), sqrt(5))),
        (Twice(), Instance(Bids(), None, [1, Fraction(5, 2), 4]), (7, 4)),
        (
            "buy-in-time",
            Instance(OnlineProblem.named("continuous-ski", "3/2"), 2, [1, 1]),
            (Fraction(9, 4), 1),
        ),
    ],
)
def test_a_game_is_scored_saved_and_replayed(algorithm, instance, scores, tmp_path):
    game = play(algorithm, instance)
    advgame.save_transcript(game, tmp_path / "game.json")
    for each in (game, replay(tmp_path / "game.json")):
        assert (each.alg, each.opt) == scores
        assert (each.requests, each.actions) == (game.requests, game.actions)
        assert each.moves[-1].opt == scores[1]
        assert "<table" in each._repr_html_()


@pytest.mark.parametrize(
    ("algorithm", "problem", "claim"),
    [
        (Hedging(), Rental(), "ALG <= (1 + lam)*OPT"),
        (Soonest(), Speeds(), "n == 0 or ALG < (1 + sqrt(5))/2*OPT"),
    ],
)
def test_a_counterexample_is_saved_and_replayed(algorithm, problem, claim, tmp_path):
    found = verify(algorithm, problem, claim, max_requests=2).counterexample
    found.save(tmp_path / "found.json")
    again = replay(tmp_path / "found.json")
    assert (again.requests, again.alg, again.opt) == (found.requests, found.alg, found.opt)
    assert again.parameters == found.parameters != {}


def test_an_illegal_real_action_is_saved_and_replayed(tmp_path):
    class Stingy(Twice):
        def decide(self, target):
            return 2

    verify(Stingy(), Bids(), "ALG <= 9*OPT", max_requests=2).counterexample.save(tmp_path / "fault.json")
    assert "illegal move" in replay(tmp_path / "fault.json").fault


def test_the_versions_that_hold_irrational_numbers(tmp_path):
    assert replay(SAMPLES / "transcript-v4.json").opt == 2 + 2 * sqrt(2)
    assert replay(SAMPLES / "counterexample-v4.json").parameters == {"s": GOLDEN}
    (tmp_path / "results.sqlite").write_bytes((SAMPLES / "results-v4.sqlite").read_bytes())
    results = advgame.Results(tmp_path / "results.sqlite")
    assert results.replay(results.games[0]).ratio == results.games[0].ratio == 1 + sqrt(2) / 2


def test_a_tournament_keeps_irrational_scores_exact():
    results = advgame.tournament(["graham"], ["job-rounds:machines=2|4"], workers=1)
    assert [row.ratio for row in results.games] == [Fraction(3, 2), 1 + sqrt(2) / 2]
    assert "1.604" in results._repr_html_()


@pytest.mark.slow
def test_grading(cli):
    exam = ["--claim", "ALG <= 3/2*OPT", "--on", "bin-packing:1", "--out", "graded"]
    line_up = ["tournament", "--algorithm", "next-fit", "--algorithm", "first-fit-bins", *exam]
    assert "--max-requests" in cli(*line_up).stderr

    printed = cli(*line_up, "--max-requests", 5).stdout
    rows = [line.split()[:4] for line in printed.splitlines()]
    assert ["first-fit-bins", "holds"] in rows
    assert ["next-fit", "refuted", "counterexample", "1"] in rows
    assert "at most 5 requests" in printed


@pytest.mark.parametrize(
    "name", ["graham", "best-fit", "reservation-price", "predicted-price", "buy-in-time", "trust-weights"]
)
def test_the_built_in_algorithms_conform(name):
    assert advgame.check_algorithm(name, games=2) > 0


@pytest.mark.parametrize("name", ["job-rounds", "last-moment"])
def test_the_built_in_adversaries_conform(name):
    assert advgame.check_adversary(name, games=4) > 0


@pytest.mark.slow
def test_a_person_types_a_real_action(cli):
    done = cli("play", "human", "last-moment", input="-1\n0.25\n")
    assert "'-1' is none of these actions" in done.stderr
    assert "ALG 5/4, OPT 1/4" in done.stdout


@pytest.mark.slow
def test_typed_numbers_are_exact(cli):
    scope = ["--prediction", "0.1", "--among", "1/3, 0.7", "--max-requests", 2]
    printed = cli("verify", "buy-in-time", "--on", "continuous-ski:1", "--claim", "ALG <= OPT", *scope).stdout
    assert printed.startswith("holds")
    assert "the prediction 1/10" in printed
    assert "the requests 1/3, 7/10" in printed

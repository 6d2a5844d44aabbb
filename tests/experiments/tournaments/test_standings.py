from fractions import Fraction

import pytest

from advgame import Algorithm, tournament
from advgame.experiments.tournaments.standings import Tally, ranked, student_t
from advgame.experiments.tournaments.store import DistinctGame, Row
from advgame.report import tables

EMPTY = Row(*[None] * len(Row._fields))._replace(adaptivity="oblivious", randomized=False, reason="")


def rows_of(algorithm, results):
    """A row for each result: a profit out of 10, a status, or "adversary" for a fault of the adversary."""
    rows = []
    for number, result in enumerate(results):
        row = EMPTY._replace(algorithm=algorithm, adversary=f"adversary {number}", repetition=0)
        if result == "adversary":
            rows.append(row._replace(status="error", culprit="adversary"))
        elif isinstance(result, str):
            rows.append(row._replace(status=result))
        else:
            rows.append(row._replace(status="ok", alg=result, opt=10, eta=0))
    return rows


def standing_of(rows, verdict=None, sampled=False):
    tally = Tally()
    for row in rows:
        tally.add(DistinctGame(row, 1, sampled))
    return tally.standing(rows[0].algorithm, "", planned=len(rows), verdict=verdict)


def ranking(results, verdicts=None):
    rows = {name: rows_of(name, outcomes) for name, outcomes in results.items()}
    standings = [standing_of(rows[name], (verdicts or {}).get(name)) for name in rows]
    return ranked(standings, rows.__getitem__)


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ([5, 5], [6, 5]),
        ([10, "error"], [1, 1]),
        ([9, "n/a"], [9, 1]),
        (["n/a", "n/a"], [1, "error"]),
        ([8, "adversary"], [9, 1]),
        ([5, "error", 10], [6, 1, "error"]),
        ([5, "n/a", 10], [6, 1, "n/a"]),
    ],
)
def test_nothing_is_gained_by_missing_a_hard_game(worse, better):
    assert [standing.algorithm for standing in ranking({"worse": worse, "better": better})] == [
        "better",
        "worse",
    ]


def test_a_tie_is_broken_on_the_shared_games():
    first, second = ranking({"a": [5, "error", 10], "b": [6, 1, "error"]})
    assert (first.shared_ratio, first.mean_ratio, first.missed) == (Fraction(3, 5), Fraction(7, 20), 1)
    assert second.shared_ratio == Fraction(1, 2)


def test_the_verdict_comes_before_all_else():
    verdicts = {"a": "refuted", "b": "unknown", "c": "holds"}
    standings = ranking({"a": [10], "b": [5], "c": ["error"]}, verdicts)
    assert [standing.verdict for standing in standings] == ["holds", "unknown", "refuted"]


@pytest.mark.parametrize(
    ("freedom", "point"), [(1, 12.706), (4, 2.776), (5, 2.571), (10, 2.228), (30, 2.042), (120, 1.980)]
)
def test_students_t_has_its_tabulated_values(freedom, point):
    assert student_t(freedom) == pytest.approx(point, abs=0.004)


def test_the_confidence_interval_is_students():
    rows = [row._replace(adversary="one") for row in rows_of("a", [4, 5, 6])]
    margin = 4.303 * 0.1 / 3**0.5
    assert standing_of(rows, sampled=True).interval == pytest.approx((0.5 - margin, 0.5 + margin), abs=1e-6)


def test_an_exact_expectation_is_kept_apart_from_a_sample():
    class Flipping(Algorithm):
        def decide(self, request):
            return self.coins.flip() and self.fits(request)

    exact, sample = tournament(Flipping, ["phases:c=4,p=1", "dyadic:m=32"], repetitions=5, workers=1).pairs

    assert (exact.alg, exact.opt, exact.ratio) == (Fraction(1, 2), Fraction(5, 2), Fraction(1, 5))
    assert (exact.adaptive, exact.sampled, exact.interval) == (True, False, None)
    assert (sample.adaptive, sample.sampled) == (False, True)
    assert sample.interval[0] < sample.mean_ratio < sample.interval[1]


def test_the_ratios_and_slacks_of_a_total():
    (total,) = tournament("greedy", ["phases:c=4,p=1", "trust-breaker:p=1"], workers=1).standings
    assert (total.worst_ratio, total.mean_ratio, total.ratio) == (
        Fraction(1, 4),
        Fraction(5, 8),
        Fraction(1, 2),
    )
    assert (total.slack, total.slack2) == (0, Fraction(3, 4))


def test_a_randomized_algorithm_has_no_bound_against_an_adaptive_adversary():
    results = tournament(["crs", "trust"], ["phases", "random:n=4"], workers=1)
    assert [row.bound is not None for row in results] == [False, True, True, True]
    assert [pair.bound is not None for pair in results.pairs] == [False, True, True, True]


@pytest.mark.parametrize(
    ("adversary", "error", "shown"),
    [("random:n=4", None, True), ("random:n=4", "hamming", False), ("random:n=4,weight=length", None, False)],
)
def test_the_papers_lines_are_shown_only_for_eta_and_unit_weights(adversary, error, shown):
    results = tournament("trust-greedy", adversary, error=error)
    assert ("slack 1−γ" in tables.standings(results).header) == shown
    assert ("bound" in tables.pairs(results).header) == shown


def test_the_tables_mark_an_algorithm_that_played_other_games(tmp_path):
    results = tournament(["trust-greedy", "greedy"], ["random:n=4", "star8"], workers=1)
    results.to_latex(tmp_path / "table.tex")
    assert [row[0] for row in tables.standings(results).rows] == ["greedy", "trust-greedy ‡"]
    assert r"trust{-}greedy \ddag{}" in (tmp_path / "table.tex").read_text()

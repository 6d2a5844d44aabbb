"""The values of the paper, and those where we depart from it."""

from collections import Counter
from fractions import Fraction
from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

import advgame
from advgame import AdvgameError, Algorithm, Instance, IntervalScheduling, expect, forces, play

NASA = "traces/NASA-iPSC-1993-3.1-cln.swf.gz"


def scores(game):
    return game.alg, game.opt, game.eta


def test_the_figure_of_trust_greedy():
    s = {1: (0, 2), 2: (1, 4), 3: (3, 12), 4: (5, 9), 5: (6, 7), 6: (8, 11), 7: (10, 13)}
    problem = IntervalScheduling(13)
    prediction = [s[2], s[4], s[5], s[6], s[7]]
    requests = [s[1], s[3], s[2], s[5], s[4], s[7]]
    game = play("trust-greedy", Instance(problem, prediction, requests))

    assert problem.optimum(prediction) == {s[2], s[5], s[6]}
    assert game.accepted == {s[1], s[5]}
    assert scores(game) == (2, 3, 2)


@pytest.mark.parametrize(("name", "profit"), [("trust-replace", 2), ("trust-greedy", 3), ("trust-credit", 3)])
def test_only_the_published_program_breaks_theorem_5(name, profit):
    prediction = [(0, 1), (0, 2), (2, 4), (3, 5), (4, 6), (5, 6)]
    requests = [(0, 2), (3, 5), (1, 3), (4, 6), (5, 6), (0, 1)]
    assert scores(play(name, Instance(IntervalScheduling(6), prediction, requests))) == (profit, 4, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "on", ["paths", *(pytest.param(on, marks=pytest.mark.slow) for on in ("matching", "independent-set"))]
)
def test_one_star_has_twelve_outcomes(on):
    verdict = forces(f"star8:on={on}", "ALG <= OPT - 2*eta")
    assert verdict.status == "holds"
    assert Counter(map(scores, verdict.leaves)) == {(2, 4, 1): 6, (1, 3, 1): 5, (0, 3, 1): 1}


def test_one_phase_of_theorem_3():
    verdict = forces("phases:c=7,p=1", "ALG <= OPT - eta")
    assert sorted(map(scores, verdict.leaves)) == [(0, 1, 1), (1, 7, 6)]


def test_theorem_4_harms_trust_but_not_trust_greedy():
    assert scores(play("trust", "trust-breaker:p=5,ell=2")) == (3, 7, 2)
    assert play("trust-greedy", "trust-breaker:p=5,ell=2").alg == 5


def test_theorem_4_holds_for_every_plan():
    verdict = forces("trust-breaker:p=3,ell=2", "ALG == 1 and OPT == 5 and eta == 2", trusting=True)
    assert verdict.status == "holds"
    assert len(verdict.leaves) == 8


@pytest.mark.parametrize("shape", ["forest", "tree", "star"])
def test_many_stars(shape):
    game = play("trust", f"star8:p=40,ell=30,shape={shape}")
    assert game.eta == 30
    assert game.alg <= game.opt - 60


class Moody(Algorithm):
    def decide(self, request):
        return self.coins.flip() and self.fits(request)


LARGEST_GAMMAS = [("star8", Fraction(1, 4)), ("phases", 1), ("trust-breaker", Fraction(1, 2))]


@pytest.mark.parametrize(("name", "largest"), LARGEST_GAMMAS)
def test_a_target_for_gamma_is_met_against_anyone(name, largest):
    for share in (0, Fraction(1, 3), Fraction(4, 5), 1):
        target = share * largest
        for player in ("greedy", "trust", Moody()):
            game = play(player, f"{name}:gamma={target},eps=1/12")
            assert abs(game.gamma - target) <= Fraction(1, 12)


@pytest.mark.parametrize(("name", "largest"), LARGEST_GAMMAS)
def test_a_target_beyond_the_theorem_is_refused(name, largest):
    with pytest.raises(AdvgameError, match="gamma"):
        play("greedy", f"{name}:gamma={largest + Fraction(1, 100)},eps=1/12")


@pytest.mark.parametrize(
    ("m", "ratio"),
    [(1, 1), (2, Fraction(1, 2)), (3, Fraction(1, 2)), (4, Fraction(1, 3))],
)
def test_the_strict_ratio_of_crs(m, ratio):
    worst = advgame.worst_case("crs", IntervalScheduling(m), prediction="none")
    assert worst.ratio == ratio
    assert expect("crs", worst.witness).ratio == ratio


@given(st.lists(st.sampled_from(list(IntervalScheduling(8).requests())), min_size=1, unique=True))
def test_the_strict_ratio_of_crs_on_eight_edges(requests):
    problem = IntervalScheduling(8)
    assert expect("crs", Instance(problem, [], requests)).ratio >= Fraction(1, 4)
    assert expect("crs", Instance(problem, [], requests[:1])).ratio == Fraction(1, 4)


def test_the_root_m_adversary():
    ratios = {leaf.ratio for leaf in forces("shatter:m=9", "3*ALG <= OPT").leaves}
    assert ratios == {Fraction(k, 3 * k + 3 - k) for k in range(4)}


COLUMNS = ("rows", "skipped", "distinct", "opt", "m", "longest", "mean")
LOGS = {
    "NASA-iPSC-1993-3.1-cln.swf.gz": (18066, 173, 18066, 11309, 7949022, 62643, 772.21),
    "LLNL-uBGL-2006-2.csv.gz": (11814, 0, 11814, 9243, 16878416, 14402, 1786.45),
    "CTC-SP2-1996-3.1-cln.csv.gz": (77205, 0, 77204, 25403, 28986769, 71998, 11279.61),
    "SDSC-DS-2004-2.1-cln.csv.gz": (84893, 0, 82740, 32316, 31629689, 6589808, 7579.36),
    "HPC2N-excerpt.swf.gz": (3145, 25, 3077, 1430, 5004333, 429927, 10128.25),
    "wagap-2013.swf.gz": (17898, 2, 17210, 3534, 9521692, 5356972, 50131.94),
}


@pytest.mark.parametrize("name", LOGS)
def test_the_statistics_of_real_logs(shared, name):
    trace = advgame.read_trace(shared(f"traces/{name}"))
    found = {
        "rows": trace.rows,
        "skipped": trace.skipped,
        "distinct": len(trace.intervals),
        "opt": trace.problem.opt(trace.intervals),
        "m": trace.problem.m,
        "longest": trace.longest,
        "mean": round(float(trace.mean), 2),
    }
    assert found == dict(zip(COLUMNS, LOGS[name], strict=True))


def by_tournament(file, names):
    return advgame.tournament(names, [f"trace:file={file},fp=1,fn=1"], repetitions=2).pairs


def by_sweep(file, names):
    return [row for row in advgame.sweep(file, names, steps=2).rows if row.d]


@pytest.mark.slow
@pytest.mark.parametrize("experiment", [by_tournament, by_sweep])
def test_the_experiment_on_the_nasa_log(shared, experiment):
    rows = experiment(shared(NASA), ["greedy", "trust-greedy", "trust-replace"])
    assert [float(row.alg) for row in rows] == pytest.approx([5896, 5641, 6185], rel=0.02)
    assert float(rows[0].opt) == pytest.approx(6433, rel=0.02)
    assert float(rows[0].gamma) == pytest.approx(1.76, rel=0.02)


def test_trust_credit_wins_back_most_of_the_gap_on_the_nasa_log(shared):
    names = ["trust-greedy", "trust-credit", "trust-replace"]
    rows = [row for row in advgame.sweep(shared(NASA), names, steps=2, seeds=10).rows if row.d]
    careful, credit, bold = (mean(row.alg for row in rows if row.algorithm == name) for name in names)
    assert (credit - careful) / (bold - careful) == pytest.approx(0.96, abs=0.01)

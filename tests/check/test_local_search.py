import pytest
from support.plan_rules import OneExtraPaysAll, PlainReplace, PlainTrustGreedy

from advgame import (
    AdvgameError,
    Algorithm,
    DisjointPaths,
    Instance,
    IntervalScheduling,
    measures,
    play,
    prove,
    verify,
)
from advgame.claims.claim import Claim
from advgame.conflict.check.local_search import search_round
from advgame.conflict.check.scope import Scope, Subject
from advgame.conflict.proofs.longer_paths import failure_on_longer_path
from advgame.conflict.proofs.pieces import HARD_PIECES, Piece

BOUND = "ALG >= OPT - eta"


def subject(algorithm, m, **narrowing):
    return Subject(algorithm, Scope.of(IntervalScheduling(m), **narrowing), measures.eta)


@pytest.mark.slow
@pytest.mark.parametrize(
    "algorithm", ["trust-replace", OneExtraPaysAll()], ids=["trust-replace", "one extra"]
)
def test_one_round_finds_a_fault_that_needs_a_long_path(algorithm):
    verdict = verify(algorithm, IntervalScheduling(20), BOUND, method="search", tries=1, workers=1)
    game = play(algorithm, verdict.counterexample)
    assert game.alg < game.opt - game.eta


class Superstitious(Algorithm):
    """Greedy, but it gives up for good after an interval of 37 edges."""

    def decide(self, request):
        return all(end - start != 37 for start, end in self.accepted) and self.fits(request)


def test_the_search_repeats_the_users_own_game():
    own = Instance(IntervalScheduling(38), [(0, 37), (37, 38)], [(0, 37), (37, 38)])
    payload = subject(Superstitious(), 500, prediction="perfect")
    trial = search_round(payload, Claim("ALG >= OPT - 3 or n > OPT"), "0", [own])
    assert (0, 37) in trial.requests
    assert trial.values.opt - trial.values.alg == 4


def test_the_search_starts_from_a_saved_counterexample(tmp_path):
    saved = prove("rule:rivals <= 2", "2*ALG >= OPT - eta").counterexample
    saved.save(tmp_path / "mine.json")
    options = {"method": "search", "workers": 1, "start_from": tmp_path / "mine.json"}
    found = verify("rule:rivals <= 2", IntervalScheduling(50), "2*ALG >= OPT - eta", **options).counterexample
    assert found.requests == saved.requests


@pytest.mark.parametrize(
    ("start", "method", "message"),
    [
        (HARD_PIECES["rivals <= 1", BOUND].instance(), "search", "needs 6 edges"),
        (Instance(DisjointPaths.star(3), [], [(1, 2)]), "search", "not on a path"),
        (7, "search", "instances and names of files"),
        ("mine.json", "auto", "needs method=search"),
    ],
)
def test_a_start_that_cannot_be_used_is_refused(start, method, message):
    with pytest.raises(AdvgameError, match=message):
        verify("trust", IntervalScheduling(4), BOUND, method=method, start_from=[start])


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "claim"), HARD_PIECES)
def test_the_stored_pieces_are_the_provers_counterexamples(rule, claim):
    assert Piece.of(prove(f"rule:{rule}", claim).counterexample) == HARD_PIECES[rule, claim]


@pytest.mark.parametrize(
    ("algorithm", "claim"),
    [(OneExtraPaysAll(), BOUND), (PlainReplace(), "3*ALG >= 2*OPT - 2*eta")],
    ids=["one extra", "eleven edges"],
)
def test_a_failure_on_a_longer_path_is_found(algorithm, claim):
    found = failure_on_longer_path(subject(algorithm, 4), Claim(claim))
    game = play(algorithm, found)
    assert found.problem.m > 6
    assert (game.alg, game.opt, game.eta) == (found.alg, found.opt, found.eta)


@pytest.mark.slow
def test_a_true_claim_has_no_failure_on_longer_paths():
    assert failure_on_longer_path(subject(PlainTrustGreedy(), 4), Claim(BOUND)) is None


@pytest.mark.slow
def test_longer_paths_keep_the_limits_of_the_scope():
    assert failure_on_longer_path(subject(PlainReplace(), 4, max_requests=2), Claim(BOUND)) is None


@pytest.mark.slow
def test_the_command_warns_and_keeps_its_status(cli):
    done = cli("verify", "trust-replace", "--on", "path:3", "--claim", BOUND, "--workers", 1)
    assert done.returncode == 0
    assert "fails on the longer path:6" in done.stderr

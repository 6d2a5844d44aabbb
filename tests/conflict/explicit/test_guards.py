"""Each guard of the explorer, tripped by a broken player or by a planted fault."""

import contextlib
import functools
import heapq
import sys

import pytest
from advgame.algorithms import Greedy
from support.exploring import refutation

from advgame import Algorithm, IntervalScheduling, PlayerError, measures
from advgame.claims.claim import Claim
from advgame.conflict.check.explicit.bitset_query import BitsetQuery
from advgame.conflict.check.explicit.explorer import GraphAudit
from advgame.conflict.check.explicit.state_graph import GraphWitness, StateGraph
from advgame.conflict.check.scope import Scope, Subject
from advgame.errors import Untrustworthy
from advgame.introspection.value_copies import Copier

P2 = IntervalScheduling(2)
P3 = IntervalScheduling(3)
DIVERGED = "led to different play"


@pytest.fixture
def unaudited(monkeypatch):
    monkeypatch.setattr(GraphAudit, "agrees", lambda *arguments: True)


@pytest.fixture
def unseen(monkeypatch):
    """A counter that no walk through a player's code finds, like one inside a library."""
    monkeypatch.setitem(sys.modules, "unseen_counter", type(sys)("unseen_counter"))
    sys.modules["unseen_counter"].next = functools.partial(next, iter(range(10**9)))


def count():
    return __import__("unseen_counter").next()


@pytest.mark.usefixtures("unaudited")
def test_a_player_that_changes_its_class_is_in_another_state():
    class Eager(Algorithm):
        def decide(self, request):
            if request == (0, 3):
                if set(self.accepted) == {(2, 3)}:
                    self.__class__ = Sulking
                return False
            return self.fits(request)

    class Sulking(Eager):
        def decide(self, request):
            return False

    among = [(0, 1), (1, 2), (2, 3), (0, 3)]
    found = refutation(Eager(), P3, "ALG >= OPT - 1", among=among, prediction="none")
    assert found.requests[:2] == ((2, 3), (0, 3))


def test_a_witness_must_break_the_claim_in_the_engine(monkeypatch):
    monkeypatch.setattr(BitsetQuery, "find", lambda *arguments: GraphWitness(0, [0]))
    with pytest.raises(Untrustworthy, match=DIVERGED):
        refutation(Greedy(), P2, "2*ALG >= OPT")


@pytest.mark.usefixtures("unseen")
def test_a_counterexample_must_break_the_claim_again():
    class RejectsOnce(Algorithm):
        def decide(self, request):
            return count() > 0

    subject = Subject(RejectsOnce(), Scope.of(P2), measures.eta)
    trial = subject.trial([], [(0, 1)])
    with pytest.raises(Untrustworthy, match=DIVERGED):
        subject.smallest(trial, Claim("ALG == OPT"))


def test_a_graph_must_agree_with_games_in_the_engine(monkeypatch):
    monkeypatch.setattr(StateGraph, "follow", lambda *arguments: 0)
    with pytest.raises(Untrustworthy, match=DIVERGED):
        refutation(Greedy(), P2, "2*ALG >= OPT")


@pytest.mark.usefixtures("unseen", "unaudited")
def test_a_replayed_state_must_hold_what_the_stored_one_holds():
    class AcceptsOnce(Algorithm):
        def start(self):
            self.unreadable = iter(())

        def decide(self, request):
            return count() == 0

    with pytest.raises(Untrustworthy, match=DIVERGED):
        refutation(AcceptsOnce(), P2, "ALG <= 1")


@pytest.mark.usefixtures("unseen", "unaudited")
def test_a_replayed_state_must_have_the_attributes_of_the_stored_one():
    class Stamped(Algorithm):
        def start(self):
            self.uncopyable = type("Space", (), {"stamp": count()})

        def decide(self, request):
            self.last = request
            return False

    with pytest.raises(Untrustworthy, match=DIVERGED):
        refutation(Stamped(), P2, "ALG == 0")


@pytest.mark.usefixtures("unaudited")
def test_a_wrong_copy_is_not_used(monkeypatch):
    class Third(Algorithm):
        def start(self):
            self.seen = []

        def decide(self, request):
            self.seen.append(request)
            return len(self.seen) == 3

    monkeypatch.setattr(Copier, "_list", lambda copier, items: [])
    assert len(refutation(Third(), P2, "ALG == 0").requests) == 3


def test_a_player_that_tells_equal_requests_apart_is_noticed():
    class Identical(Algorithm):
        def decide(self, request):
            return any(other is request for other in self.prediction) and self.fits(request)

    with pytest.raises(Untrustworthy, match=DIVERGED):
        refutation(Identical(), P2, "2*ALG >= OPT", prediction="perfect")


class Logging(Algorithm):
    def __init__(self, limit):
        self.limit = limit
        self.log = []

    def decide(self, request):
        self.log.append(request)
        return len(self.log) <= self.limit and self.fits(request)

    def state_key(self):
        return None


def test_a_wrong_state_key_is_noticed():
    with pytest.raises(Untrustworthy, match="state_key"):
        refutation(Logging(6), IntervalScheduling(4), "4*ALG >= OPT")


def test_an_exception_in_state_key_is_the_players_error():
    class Broken(Greedy):
        def state_key(self):
            return self.missing

    with pytest.raises(PlayerError, match=r"state_key\(\), raised AttributeError"):
        refutation(Broken(), IntervalScheduling(4), "ALG >= 0")


def test_a_state_key_need_not_tell_predictions_apart():
    class Picky(Algorithm):
        def start(self):
            self.plan = self.problem.optimum(self.prediction)

        def state_key(self):
            return ()

        def decide(self, request):
            return self.fits(request) and (len(self.plan) < 4 or request in self.plan)

    assert len(refutation(Picky(), IntervalScheduling(4), "ALG >= OPT/m").prediction) == 4


@pytest.mark.usefixtures("unaudited")
def test_a_state_key_does_not_merge_what_was_learnt_of_different_predictions():
    class Lazy(Algorithm):
        odd = None

        def state_key(self):
            return None

        def decide(self, request):
            if self.odd is None:
                self.odd = all(other in self.prediction for other in [(2, 4), (3, 4)])
            return self.fits(request) and not (self.odd and len(self.accepted) == 3)

    assert refutation(Lazy(), IntervalScheduling(4), "ALG == 4 or OPT < 4", max_requests=4)


@pytest.mark.usefixtures("unaudited")
@pytest.mark.parametrize("use", ["asks", "changes", "aliases", "swallows"])
def test_a_copy_of_the_prediction_behaves_as_the_real_one(use):
    class Copying(Algorithm):
        def start(self):
            self.copy = set(self.prediction)
            self.others = [self.copy if use == "aliases" else set()]

        def decide(self, request):
            if request == (1, 3):
                with contextlib.suppress(BaseException if use == "swallows" else KeyError):
                    (self.copy if use in ("changes", "swallows") else self.others[0]).add((0, 1))
            return request in self.copy and self.fits(request)

    found = refutation(Copying(), P3, "ALG == 0 or eta < n", measure=measures.false_negatives)
    assert (found is None) == (use == "asks")


def test_a_copy_of_the_prediction_can_go_to_compiled_code():
    class Heap(Algorithm):
        def start(self):
            self.due = list(self.prediction)

        def decide(self, request):
            heapq.heappush(self.due, request)
            return self.fits(request)

    assert refutation(Heap(), P2, "2*ALG >= OPT") is None


@pytest.mark.usefixtures("unaudited")
@pytest.mark.parametrize("hook", ["start", "decide"])
def test_a_cache_never_answers_for_another_prediction(hook):
    @functools.cache
    def size_of(prediction):
        return len(prediction)

    class Sizing(Algorithm):
        def start(self):
            if hook == "start":
                size_of(self.prediction)

        def decide(self, request):
            assert size_of(self.prediction) == len(self.prediction)
            return size_of(self.prediction) != 5 and self.fits(request)

    found = refutation(Sizing(), P3, "3*ALG >= OPT")
    assert not found.fault
    assert len(found.prediction) == 5


@pytest.mark.parametrize("m", [3, 5])
def test_perfect_predictions_bring_no_other_games(m):
    class Expecting(Algorithm):
        def start(self):
            self.plan = self.problem.optimum(self.prediction)
            self.due = list(self.prediction)

        def decide(self, request):
            assert request[0] == self.due[0][0]
            self.due.remove(request)
            return request in self.plan

    problem = IntervalScheduling(m, order="sorted")
    assert refutation(Expecting(), problem, "ALG == OPT", prediction="perfect", max_predicted=3) is None

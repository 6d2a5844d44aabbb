"""Honest players whose state is not what it seems. None of them may get a false "holds"."""

import itertools
import pickle
import random

import pytest
from support.online_checks import Stamps, Steps, check, paging

from advgame import AdvgameError, Algorithm, LimitReached, OnlineProblem, verify
from advgame.online.check import product
from advgame.online.check.machine import Machine
from advgame.online.scope import OnlineScope
from advgame.online.work_functions import WorkFunctions
from advgame.workers.payload import Payload

PERFECT = "ALG <= OPT"
SCOPES = [{}, {"max_requests": 40}]


class CountsInClass(Algorithm):
    seen = []

    def decide(self, request):
        self.seen.append(request)
        return len(self.seen) < 10_000


class CountsInProblem(Algorithm):
    def decide(self, request):
        vars(self.problem)["calls"] = getattr(self.problem, "calls", 0) + 1
        return self.problem.calls < 10_000


class BorrowsAGlobal(Algorithm):
    """Each second call puts back what the one before it has changed."""

    flags = set()

    def decide(self, request):
        self.flags ^= {1}
        del self.flags
        return True


class UsesRandom(Algorithm):
    def decide(self, request):
        return random.random() < 0.9999999


class KeyOmitsCounter(Algorithm):
    steps = 0

    def decide(self, request):
        self.steps += 1
        return self.steps != 400

    def state_key(self):
        return None


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (CountsInClass(), "outside self"),
        (CountsInProblem(), "outside self"),
        (UsesRandom(), "bypasses self.coins"),
        (KeyOmitsCounter(), "leaves something out"),
    ],
    ids=str,
)
def test_state_that_no_key_shows_gives_unknown(algorithm, cause):
    verdict = check(algorithm, Steps(), PERFECT)

    assert verdict.status == "unknown"
    assert verdict.scope == "nothing"
    assert cause in verdict.reason


def test_a_change_outside_self_is_seen_before_the_next_call_undoes_it():
    machine = Machine(BorrowsAGlobal(), OnlineScope.of(Steps()), use_state_key=False)

    with pytest.raises(LimitReached, match="outside self"):
        machine.step(machine.start(0), 0)


@pytest.mark.parametrize("claim", [PERFECT, "ALG <= 9*OPT"])
def test_the_caller_must_have_the_player_that_the_worker_checked(monkeypatch, claim):
    class Fixed(Algorithm):
        def __init__(self):
            self.answer = True

        def decide(self, request):
            return self.answer

    def altered(payload):
        guarded = pickle.loads(payload.content)
        guarded.cargo.algorithm.answer = False
        return guarded

    monkeypatch.setattr(Payload, "open", altered)

    assert "differently in this process" in check(Fixed(), Steps(), claim).reason


def test_a_problems_own_opt_cannot_refute_a_claim():
    class Flattered(Steps):
        def opt(self, requests):
            return len(requests) - (len(requests) > 2600)

    with pytest.raises(AdvgameError, match="best total of its moves"):
        check(AlwaysTrue(), Flattered(), "ALG <= 2700")


def test_a_bounded_check_notices_pruning_that_loses_the_optimum(monkeypatch):
    monkeypatch.setattr(WorkFunctions, "_uncovered", lambda self, costs: [min(costs, key=costs.get)])

    assert "OPT of paging:2,pages=3 disagree" in check("lru", paging(), "ALG <= 9*OPT", max_requests=9).reason


def test_the_engine_catches_wrong_probabilities(monkeypatch):
    class Biased(Machine):
        def _every_outcome(self, call):
            first, *_ = outcomes = super()._every_outcome(call)
            return [each._replace(probability=int(each is first)) for each in outcomes]

    class Tosses(Algorithm):
        def decide(self, request):
            return self.coins.flip()

    monkeypatch.setattr(product, "Machine", Biased)

    assert "different play" in check(Tosses(), Steps(), PERFECT, max_requests=3).reason


class AlwaysTrue(Algorithm):
    def decide(self, request):
        return True


class Respelled(Steps):
    """Each request replaces the state by one that is equal to it."""

    def __init__(self, initial, later):
        super().__init__()
        self.initial = initial
        self.later = later

    def moves(self, state, request):
        return [(True, self.later, 1), (False, self.later, 2)]


class TakesTheFirst(Algorithm):
    def decide(self, request):
        return next(iter(self.state)) == 0


class AsksTheType(Algorithm):
    def decide(self, request):
        return isinstance(self.state, bool)


class Listed(Steps):
    def predictions(self):
        return [[True] * 30]


class UsesUpThePrediction(Algorithm):
    def decide(self, request):
        return bool(self.prediction) and self.prediction.pop()


class JoinsTwoLists(Algorithm):
    def start(self):
        self.one = []
        self.other = []

    def decide(self, request):
        self.one.append(0)
        is_apart = not self.other
        self.one.clear()
        self.other = self.one
        return is_apart


class CountsInIterator(Algorithm):
    def start(self):
        self.count = itertools.count()

    def decide(self, request):
        return next(self.count) < 30


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize(
    ("algorithm", "problem", "length"),
    [
        (TakesTheFirst(), Respelled(frozenset([0, 8]), frozenset([8, 0])), 2),
        (AsksTheType(), Respelled(True, 1), 2),
        (UsesUpThePrediction(), Listed(), 31),
        (JoinsTwoLists(), Steps(), 2),
        (CountsInIterator(), Steps(), 31),
    ],
    ids=["order", "type", "prediction", "sharing", "iterator"],
)
def test_states_that_only_look_equal_are_kept_apart(algorithm, problem, length, scope):
    verdict = check(algorithm, problem, PERFECT, patience=0.2, **scope)

    assert len(verdict.counterexample.requests) == length


def test_a_state_that_cannot_be_copied_is_reached_again_by_replay():
    class TossesInGenerator(Algorithm):
        def start(self):
            self.pages = (self.coins.choice(self.state) for _ in itertools.count())

        def decide(self, page):
            return None if page in self.state else next(self.pages)

    assert check(TossesInGenerator(), paging(), "ALG <= 7/4*OPT", max_requests=3).status == "holds"
    assert check(TossesInGenerator(), paging(), "ALG <= 1.74*OPT", max_requests=3).status == "refuted"


def test_a_state_key_closes_a_clock_and_is_listed_as_an_assumption():
    class Ranked(Stamps):
        def state_key(self):
            return sorted(self.used, key=self.used.get)

    verdict = check(Ranked(), paging(), "ALG <= 2*OPT")

    assert verdict.status == "holds"
    assert "state_key()" in verdict.assumptions[0]


def test_the_engine_catches_a_machine_that_merges_too_much(monkeypatch):
    class Forgetful(Machine):
        def _present_state(self, call, script):
            number = super()._present_state(call, script)
            self._seated_state = None
            return min(number, 3)

    monkeypatch.setattr(product, "Machine", Forgetful)

    assert "different play" in check(CountsInIterator(), Steps(), PERFECT, max_requests=35).reason


class Colours(OnlineProblem):
    def requests(self):
        return ["red", "green", "blue"]

    def moves(self, state, request):
        return [(True, None, 1), (False, None, 2)]


@pytest.mark.slow
def test_a_player_that_depends_on_the_hash_seed_gets_no_verdict():
    class ByHash(Algorithm):
        def decide(self, request):
            return request != next(iter({"red", "green", "blue", request + "ish"}))

    verdict = verify(ByHash(), Colours(), "ALG <= 2*OPT")

    assert verdict.status == "unknown"
    assert "order of a set" in verdict.reason


@pytest.mark.slow
def test_a_call_that_does_not_return_is_ended():
    class Hangs(Algorithm):
        def decide(self, request):
            while True:
                pass

    assert "decide() did not return" in verify(Hangs(), Steps(), PERFECT, timeout=20).reason


class Remembers(Steps):
    def __init__(self):
        super().__init__()
        self.asked = []

    def moves(self, state, request):
        self.asked.append(request)
        return super().moves(state, request)


class Refuses(Algorithm):
    def decide(self, request):
        return False


def test_a_problem_that_changes_itself_is_named_as_the_cause():
    verdict = verify(Refuses(), Remembers(), PERFECT, workers=1)

    assert verdict.status == "unknown"
    assert "the problem's attribute asked" in verdict.reason

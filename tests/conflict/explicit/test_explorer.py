"""The checker against plain enumeration, on generated algorithms that are right and wrong."""

import random
from fractions import Fraction

import networkx
import pytest
from support import brute
from support.exploring import explorer_for, refutation, slices
from support.memories import MEMORIES

from advgame import Accept, Algorithm, DisjointPaths, IndependentSet, IntervalScheduling, Matching, verify
from advgame.claims.claim import Claim, Values
from advgame.conflict.check.explicit import explorer
from advgame.conflict.check.explicit.explorer import GraphAudit
from advgame.conflict.check.explicit.graph_builder import Sharing
from advgame.conflict.check.scope import Scope


class Variant(Algorithm):
    """Its genes say what it plans, remembers and tosses coins for, and what it does in each situation."""

    def __init__(self, seed):
        genes = random.Random(seed)
        self.planning = genes.choice(["none", "optimum", "optimum", "copy"])
        self.memory = genes.choice(["none", "none", "count", "last", "set", "accepted"])
        self.tossing = genes.choice(["never", "never", "never", "start", "decide"])
        self.revoking = genes.random() < 0.7
        self.peeking = genes.random() < 0.7
        self.table = [genes.random() < 0.75 for _ in range(24)]

    def start(self):
        self.predicted = self.prediction if self.table[0] else list(self.prediction)
        self.plan = set()
        if self.planning == "optimum":
            self.plan = set(self.problem.optimum(self.prediction))
        elif self.planning == "copy":
            self.plan = set(self.prediction)
        self.mood = self.tossing == "start" and self.coins.flip(Fraction(1, 3))
        self.past = frozenset()
        self.taken = []

    def decide(self, request):
        rivals = {other for other in self.plan if other != request and self.problem.conflict(other, request)}
        predicted = self.peeking and request in self.predicted
        wanted = self.table[min(len(rivals), 2) * 8 + (request in self.plan) * 4 + predicted * 2 + self.mood]
        self.remember(request, wanted)
        if not wanted or (self.tossing == "decide" and not self.accepted and self.coins.flip()):
            return False

        if self.fits(request):
            self.plan -= rivals
            self.taken.append(request)
            return True
        return self.revoking and self.problem.revocable and Accept(revoke=self.conflicts(request))

    def remember(self, request, wanted):
        if self.memory == "count":
            self.mood = not self.mood
        elif self.memory == "last":
            self.mood = not self.fits(request)
        elif self.memory == "accepted":  # the order of acceptance matters, but only at a later request
            self.mood = self.taken != sorted(self.taken)
        elif self.memory == "set" and not wanted:
            self.past |= {request}
            self.mood = len(self.past) > 1


def setting(seed):
    chance = random.Random(seed)
    revocable = chance.random() < 0.35
    graph = networkx.cycle_graph(5)
    problem = chance.choice(
        [
            *(
                IntervalScheduling(4, revocable=revocable, order=order, weight=weight)
                for order in ("any", "sorted")
                for weight in ("unit", "length")
            ),
            IntervalScheduling(5),
            DisjointPaths.star(5, revocable=revocable),
            DisjointPaths(graph, revocable=revocable),
            Matching.complete(5, revocable=revocable),
            IndependentSet(graph, revocable=revocable),
        ]
    )
    among = chance.sample(list(problem.requests()), 5 if seed % 30 >= 28 else 4)
    narrowings = [
        {"prediction": "perfect"},
        {"prediction": "perfect", "max_requests": 2},
        {"prediction": among[:2]},
        {"max_requests": 2},
        {"max_requests": 3},
        {"max_predicted": 2},
    ]
    return problem, {"among": among, **chance.choice([{}, chance.choice(narrowings)])}


def values_reached(algorithm, problem, narrowing):
    scope = Scope.of(problem, **narrowing)
    intervals = isinstance(problem, IntervalScheduling)
    return {
        Values(alg, opt, eta, problem.m, len(sent), len({b - a for a, b in sent}) if intervals else 0)
        for prediction, sent, alg, opt, eta in brute.outcomes(algorithm, problem, narrowing["among"])
        if scope.allows(prediction, sent)
    }


def tight_claims(reached, problem, chance):
    """For each quantity, the tightest true bound in each direction, and the same made false."""
    second = "2*ALG - OPT - n + k" if isinstance(problem, IntervalScheduling) else "2*ALG - OPT - n"
    quantities = {
        "ALG - OPT + eta": [v.alg - v.opt + v.eta for v in reached],
        second: [2 * v.alg - v.opt - v.n + v.k for v in reached],
    }
    for quantity, values in quantities.items():
        yield f"{min(values)} <= {quantity} <= {max(values)}"
        yield f"{quantity} > {min(values)}"
        yield f"{quantity} < {max(values)}"

    triples = sorted({values[:3] for values in reached})
    spelt = [f"ALG == {alg} and OPT == {opt} and eta == {eta}" for alg, opt, eta in triples]
    yield f"not ({chance.choice(spelt)})"
    if len(spelt) < 22:
        yield " or ".join(spelt)


@pytest.fixture
def unaudited(monkeypatch):
    """The method must be right by itself, and not because an audit steps in."""
    monkeypatch.setattr(GraphAudit, "agrees", lambda *arguments: True)


@pytest.mark.usefixtures("unaudited")
@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 120))]
)
def test_verdicts_equal_plain_enumeration(seed, monkeypatch):
    monkeypatch.setattr(explorer, "suits_bit_sets", lambda *sizes: seed % 2 == 0)
    problem, narrowing = setting(seed)
    algorithm = Variant(seed)
    reached = values_reached(algorithm, problem, narrowing)

    for claim in tight_claims(reached, problem, random.Random(seed)):
        found = refutation(algorithm, problem, claim, **narrowing)
        assert (found is None) == all(map(Claim(claim).holds, reached)), claim
        if found:
            assert found.values in reached
            assert not found.fault
            assert Scope.of(problem, **narrowing).allows(found.prediction, found.requests)


STAR = IndependentSet(networkx.Graph({0: [1, 2, 3], 4: []}))


def sulking(memory):
    write, read = MEMORIES[memory]

    class Sulks(Algorithm):
        """It is greedy, but rejects everything once 3, 2 and 1 have been blocked in that order."""

        def start(self):
            write(self, 0)

        def decide(self, vertex):
            if not self.fits(vertex) and read(self) == 3 - vertex:
                write(self, read(self) + 1)
            return read(self) < 3 and self.fits(vertex)

    return Sulks()


@pytest.mark.usefixtures("unaudited")
@pytest.mark.parametrize("memory", MEMORIES)
def test_a_rare_branch_is_found_wherever_its_trigger_is_kept(memory):
    found = refutation(sulking(memory), STAR, "ALG >= OPT - 2", prediction="none")
    assert found.requests == (0, 3, 2, 1, 4)
    assert not found.fault


@pytest.mark.parametrize("memory", MEMORIES)
def test_the_true_bound_holds_wherever_the_trigger_is_kept(memory):
    assert refutation(sulking(memory), STAR, "ALG >= OPT - 3", prediction="none") is None


@pytest.mark.parametrize(
    "memory", ["is on equal dicts", "a shared list", "a numpy view", "where pop goes on"]
)
def test_a_rare_branch_is_found_through_the_workers_too(memory):
    verdict = verify(sulking(memory), STAR, "ALG >= OPT - 2", prediction="none", workers=1)
    assert verdict.counterexample.requests == (0, 3, 2, 1, 4)


class Listing(Algorithm):
    """TrustGreedy with its plan in a list. A ``fussy`` one minds the order of that list, in a rare case."""

    def __init__(self, fussy):
        self.fussy = fussy

    def start(self):
        self.plan = list(self.problem.optimum(self.prediction))

    def decide(self, request):
        if self.fussy and self.plan == [(3, 4), (2, 3), (1, 2)]:
            return False
        if request in self.plan or request in self.prediction or not self.fits(request):
            return request in self.plan
        rivals = [other for other in self.plan if self.problem.conflict(other, request)]
        if any(end < request[1] for _, end in rivals):
            return False
        self.plan = [other for other in self.plan if other not in rivals] + [request]
        return True


def test_a_plan_in_a_list_gives_graphs_no_larger_than_one_in_a_schedule():
    nodes = []
    for algorithm in (Listing(fussy=False), "trust-greedy"):
        runner = explorer_for(algorithm, IntervalScheduling(4))
        list(slices(runner, "ALG >= OPT - eta"))
        assert runner.builder.sharing is Sharing.STATES
        later = explorer_for(algorithm, IntervalScheduling(4), earlier=runner)
        nodes.append(sum(result.nodes for result in slices(later, "ALG >= OPT - eta")))
    assert nodes[0] == nodes[1]


@pytest.mark.usefixtures("unaudited")
def test_orders_of_a_list_that_play_differently_are_kept_apart():
    problem = IntervalScheduling(4)
    earlier = explorer_for(Listing(fussy=False), problem)
    list(slices(earlier, "ALG >= 0"))

    *_, last = slices(
        explorer_for(Listing(fussy=True), problem, earlier=earlier), "eta < n or ALG < 3 or ALG == OPT"
    )
    assert last.found.requests == ((3, 4), (2, 3), (1, 2), (0, 1))


def test_a_limit_on_perfect_inputs_also_limits_the_predictions():
    class Counting(Algorithm):
        def start(self):
            self.size = len(self.prediction)

        def decide(self, request):
            return False

    runner = explorer_for(Counting(), IntervalScheduling(5), prediction="perfect", max_requests=2)
    assert sum(result.classes for result in slices(runner, "ALG == 0")) == 1 + 15 + 105


def test_a_limit_on_sorted_inputs_counts_the_requests_of_all_starts():
    class AtMostTwo(Algorithm):
        def start(self):
            self.seen = []

        def decide(self, request):
            self.seen.append(request)
            assert len(self.seen) <= 2
            return False

    runner = explorer_for(AtMostTwo(), IntervalScheduling(5, order="sorted"), max_requests=2)
    list(slices(runner, "ALG == 0"))
    assert all(after is not None for after in outcomes_tried(runner))


def outcomes_tried(runner):
    for state in runner.stepper.states.values():
        for branches in state.branches.values():
            yield from (after for _, after in branches)

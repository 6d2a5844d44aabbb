"""``forces`` against randomized algorithms."""

import random
from fractions import Fraction
from functools import cache

import networkx
import pytest
from support import brute
from support.online import RandomProblem, brute_opt

from advgame import (
    Adversary,
    AdvgameError,
    Copies,
    DisjointPaths,
    IndependentSet,
    Instance,
    IntervalScheduling,
    OnlineProblem,
    forces,
    frontier,
)


class Drawn(Adversary):
    """Each row of a problem, a prediction and an input is equally likely."""

    def __init__(self, rows):
        self.rows = rows

    def start(self):
        self.problem, self.prediction, self.sent = self.coins.choice(self.rows)

    def attack(self):
        return self.sent


def best_total(inputs, start, moves, value, best=max):
    """The sum over the inputs for the best algorithm, which knows only what has come so far."""

    @cache
    def total(prefix, state):
        nexts = {each[len(prefix)] for each in inputs if each[: len(prefix)] == prefix and each != prefix}
        later = (best(total((*prefix, one), after) for after in moves(state, one)) for one in nexts)
        return inputs.count(prefix) * value(state) + sum(later)

    return total((), start)


def holdings_after(problem, held, request):
    yield held
    for kept in brute.subsets(held) if problem.revocable else [held]:
        used = frozenset().union(*(way for _, way in kept))
        yield from (
            frozenset({*kept, (request, way)}) for way in brute.routes(problem, request) if not way & used
        )


def conflict_problem(chance, number):
    revocable = number % 2 == 1
    graph = networkx.gnm_random_graph(5, chance.randint(3, 6), seed=number)
    return [
        IntervalScheduling(4, revocable=revocable, weight="length"),
        IndependentSet(graph, revocable=revocable),
        DisjointPaths.star(4, revocable=revocable),
        DisjointPaths(graph, revocable=revocable),
    ][number // 2 % 4]


def random_rows(chance, problem):
    requests = chance.sample(list(problem.requests()), 5)
    predictions = [frozenset(chance.sample(requests, 3)) for _ in range(2)]
    start = chance.randint(1, 3)  # The inputs share a start, so that there is something to guess.
    rests = [chance.sample(requests[start:], chance.randint(0, 2)) for _ in range(6)]
    return [(problem, chance.choice(predictions), (*requests[:start], *rest)) for rest in rests]


def scores(verdict):
    return verdict.expected.alg, verdict.expected.opt, verdict.expected.eta


def some_quick(count, quick):
    return [pytest.param(seed, marks=() if seed < quick else pytest.mark.slow) for seed in range(count)]


@pytest.mark.parametrize("seed", some_quick(32, 8))
def test_conflict_problems_against_brute_force(seed):
    chance = random.Random(seed)
    problem = conflict_problem(chance, seed)
    rows = random_rows(chance, problem)

    alg = 0
    for prediction in {prediction for _, prediction, _ in rows}:
        alg += best_total(
            [sent for _, given, sent in rows if given == prediction],
            frozenset(),
            lambda held, request: holdings_after(problem, held, request),
            lambda held: sum(problem.profit(request) for request, _ in held),
        )
    optimum = brute.optimum(problem)
    opt = sum(optimum(sent) for _, _, sent in rows)
    eta = sum(optimum(prediction ^ set(sent)) for _, prediction, sent in rows)

    verdict = forces(Drawn(rows), f"6*ALG < {alg + seed % 3}", randomized=True)
    assert scores(verdict) == (Fraction(alg, 6), Fraction(opt, 6), Fraction(eta, 6))
    assert verdict.status == ("holds" if seed % 3 else "refuted")


class Tabled(OnlineProblem):
    """The same problem without the code that drew it, which a check would take for randomness."""

    def __init__(self, drawn):
        self.goal, self.initial, self.listed, self.table = (
            drawn.goal,
            drawn.initial,
            drawn.listed,
            drawn.table,
        )

    def requests(self):
        return self.listed

    def moves(self, state, request):
        return self.table[state, request]


@pytest.mark.slow
@pytest.mark.parametrize("seed", some_quick(12, 4))
def test_online_problems_against_brute_force(seed):
    chance = random.Random(seed)
    problem = Tabled(RandomProblem(seed, signed=seed % 2 == 1))
    requests = list(problem.requests())
    inputs = [tuple(chance.choices(requests, k=chance.randint(0, 4))) for _ in range(8)]

    def moves(standing, request):
        state, total = standing
        return [(after, total + amount) for _, after, amount in problem.moves(state, request)]

    best, claim = (min, "ALG >= OPT") if problem.goal == "min" else (max, "ALG <= OPT")
    alg = best_total(inputs, (problem.initial, 0), moves, lambda standing: standing[1], best)
    verdict = forces(Drawn([(problem, None, sent) for sent in inputs]), claim, randomized=True)
    assert verdict.status == "holds"
    assert scores(verdict)[:2] == (Fraction(alg, 8), Fraction(sum(brute_opt(problem, s) for s in inputs), 8))


@pytest.mark.parametrize("seed", some_quick(8, 2))
def test_trusting_algorithms_against_brute_force(seed):
    chance = random.Random(seed)
    problem = conflict_problem(chance, seed)
    rows = random_rows(chance, problem)
    optimum = brute.optimum(problem)

    def profit(requests):
        return sum(map(problem.profit, requests))

    alg = 0
    for prediction in {prediction for _, prediction, _ in rows}:
        plans = [
            plan for plan in brute.subsets(prediction) if profit(plan) == optimum(plan) == optimum(prediction)
        ]
        inputs = [set(sent) for _, given, sent in rows if given == prediction]
        alg += max(sum(profit(sent.intersection(plan)) for sent in inputs) for plan in plans)
    verdict = forces(Drawn(rows), "ALG <= OPT", randomized=True, trusting=True)
    assert verdict.expected.alg == Fraction(alg, 6)
    assert "accepts exactly an optimal plan" in verdict.scope


class Days(Adversary):
    problem = OnlineProblem.named("ski-rental", 4)

    def attack(self):
        for day in range(1, 13):
            yield "day"
            if day < 4 and self.coins.flip(Fraction(1, 4)):
                return


def test_ski_rental():
    assert forces(Days(), "ALG / OPT >= 256/175", randomized=True).status == "holds"
    verdict = forces(Days(), "ALG > 256/175 * OPT", randomized=True)
    assert verdict.status == "refuted"
    assert verdict.reason.startswith("the best algorithm has E[ALG] = 4, with E[OPT] = 175/64")
    assert verdict.copies is None


def test_gamma_is_a_quotient_of_expectations_and_no_input_is_skipped():
    path = IntervalScheduling(2)
    adversary = Drawn([(path, [(0, 2)], []), (path, [(0, 2)], [(0, 2)])])
    verdict = forces(adversary, "ALG / OPT <= gamma", randomized=True)
    assert (verdict.status, verdict.expected.gamma) == ("holds", 1)
    assert "γ is E[η] / E[OPT]" in verdict.scope
    assert "not judged" not in verdict.scope


def test_a_quotient_needs_a_positive_expected_opt():
    verdict = forces(Instance(IntervalScheduling(1), [], []), "ALG / OPT <= 0", randomized=True)
    assert verdict.status == "unknown"
    assert "E[OPT] > 0" in verdict.reason


@pytest.mark.slow
def test_the_scope_says_how_much_z3_confirmed():
    verdict = forces("spider:legs=6,cycle=7", "ALG <= OPT - 71/42", randomized=True)
    assert verdict.status == "holds"
    assert (
        "all 42 outcomes of the adversary's coins, with OPT and η confirmed by Z3 for 13 of them"
        in verdict.scope
    )


class Guess(OnlineProblem):
    """The second request pays for the right guess at the first."""

    goal = "max"
    initial = None

    def requests(self):
        return ["guess", 0, 1]

    def moves(self, state, request):
        if request == "guess":
            return [(0, 0, 0), (1, 1, 0)]
        return [(None, None, int(state == request))]


class Hinted(Guess):
    hints = (0, 1)


class Oracle:
    def __init__(self, says):
        self.says = says

    def __repr__(self):
        return f"Oracle({self.says})"


@pytest.mark.parametrize(
    ("first", "second", "alg"),
    [
        (1, 1, Fraction(1, 2)),
        (1, 2, 1),
        (1, True, 1),
        ([1], [1], Fraction(1, 2)),
        ([1], [2], 1),
        (Oracle(1), Oracle(1), Fraction(1, 2)),
        (Oracle(1), Oracle(2), 1),
    ],
)
def test_the_algorithm_sees_the_prediction(first, second, alg):
    problem = Guess()
    adversary = Drawn([(problem, first, ["guess", 0]), (problem, second, ["guess", 1])])
    assert forces(adversary, "ALG <= OPT", randomized=True).expected.alg == alg


@pytest.mark.parametrize(("hint", "alg"), [(0, Fraction(1, 2)), (1, 1)])
def test_the_algorithm_sees_the_hints(hint, alg):
    problem = Hinted()
    adversary = Drawn([(problem, None, [("guess", 0), (0, 0)]), (problem, None, [("guess", hint), (1, 0)])])
    assert forces(adversary, "ALG <= OPT", randomized=True).expected.alg == alg


class Marked(Guess):
    def __repr__(self):
        return "Marked"

    __str__ = __repr__


class Marking(Adversary):
    """Makes a new problem for each game, with an attribute that its name does not show."""

    def __init__(self, mark):
        self.mark = mark

    def start(self):
        self.answer = self.coins.integer(2)
        self.problem = Marked()
        self.problem.mark = {"same": 0, "answer": self.answer, "opaque": Oracle(0)}[self.mark]

    def attack(self):
        return ["guess", self.answer]


@pytest.mark.parametrize(
    ("mark", "status"), [("same", "holds"), ("answer", "unknown"), ("opaque", "unknown")]
)
def test_problems_that_print_alike_give_no_wrong_verdict(mark, status):
    assert forces(Marking(mark), "ALG <= OPT / 2", randomized=True).status == status


class MarksShared(Adversary):
    def __init__(self):
        self.problem = Marked()

    def start(self):
        self.problem.mark = self.coins.integer(2)

    def attack(self):
        return ["guess", self.problem.mark]


def test_a_problem_that_the_coins_change_in_place_is_not_trusted():
    assert forces(MarksShared(), "ALG <= OPT / 2", randomized=True).status == "unknown"


def test_copies_of_a_graph_are_one_problem():
    assert forces(Copies("spider", 2), "ALG < OPT - 7/3", randomized=True).status == "refuted"


class WrongOpt(Guess):
    def opt(self, requests):
        return 2 if len(requests) > 3000 else 1


def test_a_problems_own_opt_is_confirmed_on_every_input():
    problem = WrongOpt()
    adversary = Drawn([(problem, None, ["guess", 0]), (problem, None, ["guess"] * 4000 + [0])])
    with pytest.raises(AdvgameError, match="the best total of its moves is 1"):
        forces(adversary, "ALG <= 2/3 * OPT", randomized=True)


def test_the_algorithm_sees_the_problem():
    long = [(0, 2), (0, 1), (1, 2)]
    same = Drawn([(IntervalScheduling(2), [], long[:1]), (IntervalScheduling(2), [], long)])
    other = Drawn([(IntervalScheduling(2), [], long[:1]), (IntervalScheduling(3), [], long)])
    assert forces(same, "ALG <= 1", randomized=True).status == "holds"
    assert forces(other, "ALG <= 1", randomized=True).status == "refuted"


class RarelyLooks(Adversary):
    problem = IntervalScheduling(2)

    def attack(self):
        yield (0, 2)
        if self.coins.integer(50) == 49 and (0, 2) in self.accepted:
            yield (0, 1)


@pytest.mark.parametrize("adversary", ["star8", "trust-breaker", RarelyLooks()])
def test_an_adversary_that_looks_is_refused(adversary):
    with pytest.raises(AdvgameError, match="must be oblivious"):
        forces(adversary, "ALG <= OPT", randomized=True)


class Remembers(Adversary):
    problem = IntervalScheduling(2)
    games = []

    def attack(self):
        Remembers.games.append(None)
        yield (0, 1 + self.coins.integer(2))


def test_an_adversary_that_keeps_state_is_not_trusted():
    assert forces(Remembers(), "ALG <= OPT", randomized=True).status == "unknown"


@pytest.mark.parametrize(
    ("adversary", "claim", "why"),
    [
        ("spider", "ALG >= 1", "has gains, and the claim bounds them from below"),
        (Days(), "ALG <= 2*OPT", "has costs, and the claim bounds them from above"),
        ("spider", "ALG == 3", "more than one inequality"),
        ("spider", "ALG <= 3 and ALG <= OPT", "more than one inequality"),
        ("spider", "eta == 0 or ALG <= OPT", "alternatives"),
        ("spider", "ALG != 4", "compares with !="),
        ("spider", "eta <= OPT", "does not bound ALG"),
        ("spider", "ALG * ALG <= OPT", "not linear"),
        ("spider", "ALG <= OPT - gamma", "not linear"),
        ("spider", "ALG <= min(OPT, 3)", "uses min"),
        ("spider", "ALG <= n", "uses n"),
    ],
)
def test_a_claim_that_says_nothing_of_one_input_is_refused(adversary, claim, why):
    with pytest.raises(AdvgameError, match=f"one linear inequality.*{why}"):
        forces(adversary, claim, randomized=True)


def test_trusting_needs_a_conflict_problem():
    with pytest.raises(AdvgameError, match="trusting is for conflict problems"):
        forces(Days(), "ALG >= OPT", randomized=True, trusting=True)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (IntervalScheduling(2), {"prediction": [(0, 2)]}),
        (IntervalScheduling(2, revocable=True, weight="length"), {}),
        ("dyadic:m=8", {}),
        (OnlineProblem.named("ski-rental", 4), {"max_requests": 8}),
        (OnlineProblem.named("paging", 2, pages=3), {"max_requests": 3}),
        (Hinted(), {"max_requests": 2}),
    ],
)
@pytest.mark.slow
def test_the_hard_inputs_confirm_the_frontier(source, options):
    found = frontier(source, **options)
    sign = "<=" if found.goal == "max" else ">="
    verdict = forces(found.adversary, f"ALG {sign} {found.ratio} * OPT", randomized=True)
    assert verdict.status == "holds"
    assert verdict.expected.ratio == found.ratio


def test_a_deterministic_frontier_has_no_adversary():
    ski = OnlineProblem.named("ski-rental", 2)
    assert frontier(ski, max_requests=3, deterministic=True).adversary is None

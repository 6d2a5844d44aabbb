"""Online problems for tests: textbook ones, seeded random ones, an adapter, and brute force."""

import random
from fractions import Fraction
from itertools import chain, combinations, permutations, product

from advgame import Algorithm, OnlineProblem


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return [frozenset(part) for part in chain.from_iterable(combinations(items, size) for size in sizes)]


class ListUpdate(OnlineProblem):
    """The action is the new list. The front item costs ``first``, and moving the item forward is free."""

    def __init__(self, items, first=1):
        self.items = items
        self.first = first
        self.initial = tuple(range(items))

    def requests(self):
        return range(self.items)

    def moves(self, order, item):
        for new in permutations(order):
            paid = sum(new.index(a) > new.index(b) for a, b in combinations(order, 2) if b != item)
            yield new, new, self.first + order.index(item) + paid


class MoveToFront(Algorithm):
    def decide(self, item):
        return (item, *(other for other in self.state if other != item))


class Knapsack(OnlineProblem):
    """Items are pairs of a size and a value."""

    goal = "max"
    initial = 0

    def __init__(self, capacity, items):
        self.capacity = capacity
        self.items = items

    def requests(self):
        return self.items

    def moves(self, used, item):
        size, value = item
        yield False, used, 0
        if used + size <= self.capacity:
            yield True, used + size, value


class Adapted(OnlineProblem):
    """An irrevocable conflict problem without routes. The state is the set of held requests."""

    goal = "max"
    repeats = False
    initial = frozenset()

    def __init__(self, inner):
        self.inner = inner

    def requests(self):
        return self.inner.requests()

    def predictions(self):
        return subsets(self.inner.requests())

    def error(self, prediction, requests):
        return self.inner.opt(frozenset(prediction or ()) ^ requests)

    def moves(self, held, request):
        yield False, held, 0
        if request not in held and not any(self.inner.conflict(request, other) for other in held):
            yield True, held | {request}, self.inner.profit(request)


class AdaptedTrust(Algorithm):
    def start(self):
        self.plan = frozenset(self.problem.inner.optimum(self.prediction))

    def decide(self, request):
        return request in self.plan and self.fits(request)


ODD_VALUES = (None, "a", frozenset({1, 2}), Fraction(1, 2), (0, "x"), 0, 7)
ODD_ACTIONS = (False, 0, None, True, 1, "wait")


class RandomProblem(OnlineProblem):
    """Two or three states and requests, of odd types. ``signed`` allows negative and fractional amounts."""

    def __init__(self, seed, signed=False):
        chance = random.Random(seed)
        self.seed = seed
        self.goal = chance.choice(["min", "max"])
        self.states = chance.sample(ODD_VALUES, chance.randint(2, 3))
        self.listed = chance.sample(ODD_VALUES, chance.randint(2, 3))
        self.initial = self.states[0]

        amounts = [-2, -1, 0, Fraction(1, 2), 1, 3] if signed else [0, 1, 2, 3]
        self.table = {}
        for place in product(self.states, self.listed):
            actions = chance.sample(ODD_ACTIONS, chance.randint(1, 3))
            self.table[place] = [(a, chance.choice(self.states), chance.choice(amounts)) for a in actions]

    def requests(self):
        yield from self.listed

    def moves(self, state, request):
        return self.table[state, request]


class RandomAlgorithm(Algorithm):
    """A seeded table from its own bit of memory, the state and the request to a move and a new bit."""

    def __init__(self, seed):
        self.seed = seed
        chance = random.Random(seed)
        self.draws = {
            place: (chance.randrange(2), chance.randrange(6))
            for place in product(range(2), range(3), range(3))
        }

    def start(self):
        self.memory = 0

    def decide(self, request):
        problem = self.problem
        place = (self.memory, problem.states.index(self.state), problem.listed.index(request))
        self.memory, draw = self.draws[place]
        moves = problem.table[self.state, request]
        action, _, _ = moves[draw % len(moves)]
        return action


def brute_opt(problem, requests, state=...):
    """OPT by plain recursion over the problem's own moves."""
    if state is ...:
        state = problem.initial
    if not requests:
        return 0
    best = min if problem.goal == "min" else max
    moves = problem.moves(state, requests[0])
    return best(amount + brute_opt(problem, requests[1:], after) for _, after, amount in moves)


def all_inputs(problem, max_requests):
    """Every input up to a length, with its hints if the problem has any."""
    requests = list(problem.requests())
    for length in range(max_requests + 1):
        for sequence in product(requests, repeat=length):
            if not problem.repeats and len(set(sequence)) < length:
                continue
            if problem.hints is None:
                yield sequence
            else:
                for hints in product(problem.hints, repeat=length):
                    yield tuple(zip(sequence, hints, strict=True))

"""Problems and rules with real numbers that are not built in, written as a user would."""

from fractions import Fraction
from itertools import product

from advgame import Adversary, Algorithm, OnlineProblem, Real, sqrt


class Scheduling(OnlineProblem):
    """Every machine is offered, and the sizes are real unless a grid is given."""

    def __init__(self, count, grid=None):
        self.initial = (0,) * count
        self.grid = grid

    def requests(self):
        return self.grid or [Real(above=0)]

    def moves(self, loads, size):
        for at in range(len(loads)):
            after = (*loads[:at], loads[at] + size, *loads[at + 1 :])
            yield at, after, max(after) - max(loads)


class LeastLoaded(Algorithm):
    def decide(self, size):
        return self.state.index(min(self.state))


class Stretcher(Algorithm):
    def decide(self, size):
        first = self.state[0]
        return int(first > 0 and first + size > Fraction(4, 3))


class AgainstStretching(Adversary):
    problem = Scheduling(2)

    def attack(self):
        third = Fraction(1, 3)
        yield from (third, third)
        yield from (1,) if min(self.state) else (2 * third, 2 * third)


class TwoSpeeds(OnlineProblem):
    initial = (0, 0)
    s = Real(at_least=1)

    def requests(self):
        return [Real(above=0)]

    def moves(self, ends, size):
        fast, slow = ends
        yield "fast", (fast + size / self.s, slow), max(fast + size / self.s, slow) - max(ends)
        yield "slow", (fast, slow + size), max(fast, slow + size) - max(ends)


class FirstToFinish(Algorithm):
    def decide(self, size):
        fast, slow = self.state
        return "fast" if fast + size / self.problem.s <= slow + size else "slow"


class Removable(OnlineProblem):
    """A knapsack. The action says for each held item, and for the new one, whether it stays."""

    goal = "max"
    initial = ()

    def requests(self):
        return [Real(above=0, at_most=1)]

    def moves(self, held, size):
        for stays in product((False, True), repeat=len(held) + 1):
            kept = tuple(item for item, flag in zip((*held, size), stays, strict=True) if flag)
            if sum(kept) <= 1:
                yield stays, kept, sum(kept) - sum(held)


class GoldenRule(Algorithm):
    def decide(self, size):
        for stays, kept, _ in self.problem.moves(self.state, size):
            if sum(kept) >= (sqrt(5) - 1) / 2:
                return stays
        items = (*self.state, size)
        largest = items.index(max(items)) if sum(items) > 1 else -1
        return tuple(at != largest for at in range(len(items)))


class Preemption(OnlineProblem):
    """A request is the wait since the last one, and a length. The state is the time left, and the length."""

    goal = "max"
    initial = (0, 0)

    def requests(self):
        return [(Real(at_least=0), Real(above=0))]

    def moves(self, running, request):
        wait, length = request
        left, at_stake = (running[0] - wait, running[1]) if running[0] > wait else (0, 0)
        yield False, (left, at_stake), 0
        yield True, (length, length), length - at_stake


class TwiceAsLong(Algorithm):
    def decide(self, request):
        wait, length = request
        return self.state[0] <= wait or length >= 2 * self.state[1]


class TwoServers(OnlineProblem):
    initial = (0, 0)

    def requests(self):
        return [Real()]

    def moves(self, places, point):
        left, right = places
        yield "left", (point, right), abs(point - left)
        yield "right", (left, point), abs(point - right)


class LazyCoverage(Algorithm):
    def start(self):
        self.images = (0, 0)

    def decide(self, point):
        left, right = self.images
        if left < point < right:
            step = min(point - left, right - point)
            self.images = left + step, right - step
        else:
            self.images = min(left, point), max(right, point)
        return "left" if self.images[0] == point else "right"


class Auction(OnlineProblem):
    initial = 0

    def requests(self):
        return [Real(at_least=1)]

    def moves(self, bid, target):
        if bid >= target:
            yield None, bid, 0
        else:
            yield Real(at_least=target), lambda raised: (raised, raised)


class Doubler(Algorithm):
    def decide(self, target):
        return None if self.state >= target else 2 * target


class Outbidder(Adversary):
    problem = Auction()
    eps = Real(above=0, below=1)

    def attack(self):
        target, spent = 1, 0
        for _ in range(4):
            yield target
            spent += self.state
            if spent >= 3 * target:
                break
            target = self.state + self.eps

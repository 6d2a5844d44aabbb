"""Problems with real numbers, as a user would write them."""

from fractions import Fraction

from advgame import Adversary, Algorithm, OnlineProblem, Real


class Loads(OnlineProblem):
    def __init__(self, count=2):
        self.count = count
        self.initial = (0,) * count

    def requests(self):
        return [Real(above=0)]

    def moves(self, loads, size):
        for at in range(self.count):
            after = tuple(load + size if place == at else load for place, load in enumerate(loads))
            yield at, after, max(after) - max(loads)


class Lightest(Algorithm):
    def decide(self, size):
        return self.state.index(min(self.state))


class Rental(OnlineProblem):
    """The first answer is the time at which to buy."""

    def requests(self):
        return [Real(above=0)]

    def predictions(self):
        return [Real(at_least=0)]

    def error(self, prediction, lengths):
        return abs(prediction - sum(lengths[1:]))

    def moves(self, wait, length):
        if wait is None:
            yield Real(at_least=0), lambda when: (when, 0)
        elif wait == "owned":
            yield None, wait, 0
        elif length < wait:
            yield None, wait - length, length
        else:
            yield None, "owned", wait + 1


class Hedging(Algorithm):
    lam = Real(above=0, at_most=1)

    def decide(self, length):
        if self.state is None:
            return self.lam if self.prediction >= 1 else 1 / self.lam
        return None


class Spoiler(Adversary):
    problem = Rental()
    eps = Real(above=0, below=1)

    def attack(self):
        yield 1
        yield max(self.state, self.eps)


class Bids(OnlineProblem):
    """A bid must reach the target, and is paid in full."""

    initial = 0

    def requests(self):
        return [Real(at_least=1)]

    def moves(self, bid, target):
        if target <= bid:
            yield None, bid, 0
        else:
            yield Real(at_least=target), lambda higher: (higher, higher)


class Twice(Algorithm):
    def decide(self, target):
        return 2 * target if target > self.state else None


class Speeds(OnlineProblem):
    """Two machines, of which the first has the speed s."""

    initial = (0, 0)
    s = Real(at_least=1)

    def requests(self):
        return [Real(above=0)]

    def moves(self, times, size):
        for at, after in enumerate([(times[0] + size / self.s, times[1]), (times[0], times[1] + size)]):
            yield at, after, max(after) - max(times)


class Soonest(Algorithm):
    def decide(self, size):
        return int(self.state[0] + size / self.problem.s > self.state[1] + size)


class Slips(OnlineProblem):
    """The action True is a slip, which costs more."""

    def requests(self):
        return [Real(above=-3, below=3)]

    def moves(self, state, number):
        yield False, state, 1
        yield True, state, 2


POINT = Fraction(37, 71)

"""Checks of online problems without a worker process, and the textbook players that they are tried on."""

import contextlib
import math
from fractions import Fraction
from unittest import mock

from advgame import Algorithm, OnlineProblem, verify, worst_case
from advgame.claims.claim import Claim
from advgame.game.loading import as_algorithm, load_measure
from advgame.online.check.product import OnlineSubject
from advgame.online.check.search import Budget, search
from advgame.online.scope import OnlineScope
from support.solving import without_workers


@contextlib.contextmanager
def giving_up_after(patience):
    """Run without workers. Growing states are given up on after so many seconds."""
    budget = Budget(math.inf, patience)
    with without_workers(), mock.patch("advgame.online.check.verdicts.Budget", lambda *_: budget):
        yield


def check(algorithm, problem, claim, *, patience=20, **options):
    with giving_up_after(patience):
        return verify(algorithm, problem, claim, **options)


def worst(algorithm, problem, *, patience=20, **options):
    with giving_up_after(patience):
        return worst_case(algorithm, problem, **options)


def findings(algorithm, problem, claim=None, *, patience=20, deadline=math.inf, **scope):
    """The worker's part alone, which is much quicker."""
    subject = OnlineSubject(as_algorithm(algorithm), OnlineScope.of(problem, **scope), load_measure(None))
    return search(subject, claim and Claim(claim), Budget(deadline, patience))


def paging(k=2, pages=3, **settings):
    return OnlineProblem.named("paging", k, pages=pages, **settings)


def ski(b=4):
    return OnlineProblem.named("ski-rental", b)


class LFU(Algorithm):
    def __init__(self, cap=None):
        self.cap = cap

    def start(self):
        self.counts = dict.fromkeys(sorted(self.state), 0)

    def decide(self, page):
        old = None
        if page not in self.counts:
            old = min(sorted(self.counts), key=self.counts.get)
            del self.counts[old]
        self.counts[page] = self.counts.get(page, 0) + 1
        if self.cap is not None:
            self.counts[page] = min(self.counts[page], self.cap)
        return old


class RandomEviction(Algorithm):
    def decide(self, page):
        return None if page in self.state else self.coins.choice(self.state)


class Stamps(Algorithm):
    """LRU by a clock."""

    def start(self):
        self.clock = 0
        self.used = {page: page - len(self.state) for page in sorted(self.state)}

    def decide(self, page):
        old = None
        if page not in self.state:
            old = min(self.used, key=self.used.get)
            del self.used[old]
        self.used[page] = self.clock
        self.clock += 1
        return old


class Steps(OnlineProblem):
    """One request, which costs 1 if it is answered with True, and else ``penalty``."""

    def __init__(self, penalty=Fraction(5, 2)):
        self.penalty = penalty

    def requests(self):
        return ["step"]

    def moves(self, state, request):
        yield True, state, 1
        yield False, state, self.penalty

"""Problems as a user would write them."""

from advgame import Instance, Problem


class Coprime(Problem):
    def requests(self):
        return range(2, 11)

    def conflict(self, a, b):
        return any(a % d == b % d == 0 for d in range(2, 11))

    def profit(self, request):
        return request


class Slots(Problem):
    size = 4
    _count = 0

    def requests(self):
        return range(1, self.size + 1)

    def conflict(self, a, b):
        return abs(a - b) == 1 or self._clash(a, b)

    def _clash(self, a, b):
        return a % 2 == b % 2

    def _total(self, requests):
        return 6


def everything(problem):
    return Instance(problem, problem.requests(), list(problem.requests()))

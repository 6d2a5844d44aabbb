"""Woeginger: with revocation, sorted starts and lengths as profits, 4·ALG ≥ OPT."""

from advgame import Accept, Algorithm, IntervalScheduling, Request


class Doubling(Algorithm):
    """Replace the interval in the way if the new one is at least twice as long."""

    def start(self) -> None:
        self.problem.require(IntervalScheduling, revocable=True)

    def decide(self, request: Request) -> bool | Accept:
        rivals = self.conflicts(request, limit=2)  # with sorted starts there is at most one
        doubles = all(request[1] - request[0] >= 2 * (end - start) for start, end in rivals)
        return len(rivals) < 2 and doubles and Accept(revoke=rivals)

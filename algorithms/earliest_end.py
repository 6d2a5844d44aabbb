"""Faigle and Nawijn: with revocation and intervals in the order of their starts, ALG = OPT."""

from advgame import Accept, Algorithm, IntervalScheduling, Request


class EarliestEnd(Algorithm):
    """On a conflict, keep whichever interval ends first."""

    def start(self) -> None:
        self.problem.require(IntervalScheduling, revocable=True)

    def decide(self, request: Request) -> bool | Accept:
        rivals = self.conflicts(request, limit=1)  # if the first ends later, it is the only one
        return all(request[1] < end for _, end in rivals) and Accept(revoke=rivals)

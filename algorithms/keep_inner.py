"""Borodin and Karavasilis: with revocation and k distinct lengths, in any order, 2k·ALG ≥ OPT."""

from advgame import Accept, Algorithm, IntervalScheduling, Request


class KeepInner(Algorithm):
    """Accept what fits, and replace a held interval that contains the new one."""

    def start(self) -> None:
        self.problem.require(IntervalScheduling, revocable=True)

    def decide(self, request: Request) -> bool | Accept:
        rivals = self.conflicts(request, limit=1)  # if the first contains it, it is the only one
        return all(start <= request[0] and request[1] <= end for start, end in rivals) and Accept(
            revoke=rivals
        )

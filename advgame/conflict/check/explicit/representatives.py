"""Merges states that differ in their attributes, but have been *seen* to behave alike.

A plan in a list remembers the order of acceptance, although no decision depends on it. Nothing about
the code is assumed here: it is run on every request from every one of those states. Two states get one
representative if they hold the same, and every request, under every answer about the prediction, either
leaves each of them as it is or leads both to states with one representative. By induction on the length
of a game, they then play every game alike. This makes the graphs smaller, and so the queries.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ....util.values import Request
from .stepper import Branches, Distribution, SteppedState, Stepper


class Representatives:
    """Answers as the stepper does, but leads only to representatives."""

    def __init__(self, stepper: Stepper, requests: Sequence[Request]) -> None:
        self._stepper = stepper
        self._requests = requests
        self._of_state: dict[SteppedState, SteppedState] = {}
        self._of_behaviour: dict[Hashable, SteppedState] = {}
        self._branches: dict[tuple[SteppedState, Request], Branches] = {}

    def successors(self, state: SteppedState, request: Request) -> Branches:
        """Tell where the request leads from a representative."""
        branches = self._stepper.successors(state, request)
        if branches is state.stay:
            return branches

        if (state, request) not in self._branches:
            self._branches[state, request] = [(cube, self.replace(after)) for cube, after in branches]
        return self._branches[state, request]

    def replace(self, distribution: Distribution | None) -> Distribution | None:
        """Replace each state of a distribution by its representative."""
        if distribution is None:
            return None

        replaced: Distribution = {}
        for state, chance in distribution.items():
            representative = self._representative(state)
            replaced[representative] = replaced.get(representative, 0) + chance
        return representative.certain if len(replaced) == 1 else replaced

    def _representative(self, state: SteppedState) -> SteppedState:
        representative = self._of_state.get(state)
        if representative is None:
            representative = self._of_behaviour.setdefault(self._behaviour(state), state)
            self._of_state[state] = representative
            if representative is not state:
                state.branches.clear()  # no graph will ask for them
        return representative

    def _behaviour(self, state: SteppedState) -> Hashable:
        """List what is held, and what each request does, unless it always leaves the state as it is."""
        held = dict(state.held)
        successors = self._stepper.successors
        behaviour: list[Hashable] = [state.held]
        for request in self._requests:
            if request in held:  # it has come already, and no request comes twice
                continue
            branches = successors(state, request)
            if branches is not state.stay:
                behaviour += [(request, cube, self._effect(state, after)) for cube, after in branches]
        return tuple(behaviour)

    def _effect(self, state: SteppedState, after: Distribution | None) -> Hashable:
        if after is None:
            return "fault"
        if after is state.certain:
            return "stay"

        # Only steps that hold more are followed, so this ends. Any other target stands for itself.
        if all(len(target.held) > len(state.held) for target in after):
            after = self.replace(after)
            assert after is not None
        return next(iter(after)) if len(after) == 1 else frozenset(after.items())

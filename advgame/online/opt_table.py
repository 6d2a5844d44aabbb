"""All work functions of a problem as a table, which a certificate keeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ..util.documents import plain
from ..util.numbers import Number, exact, whole
from ..util.values import Request, value_from_data, value_to_data
from .moves import State
from .work_functions import WorkFunctions


@attrs.frozen(eq=False, repr=False)
class OptTable:
    """What a search says of OPT. Gains count as negative costs, and the empty input has function 0.

    Attributes:
        requests: The requests that may come.
        functions: For each work function, the states that it keeps, and how far each is behind the best.
        successors: The number of the next work function, by function and then by request.
        lead: For a pair (t, s), how much more it can cost to serve any input from t than from s.
    """

    requests: Sequence[Request]
    functions: Sequence[Mapping[State, Number]]
    successors: Sequence[Sequence[int]]
    lead: Mapping[tuple[State, State], Number]

    @classmethod
    def of(cls, work: WorkFunctions) -> OptTable:
        """Write out work functions that are known to be finitely many."""
        successors: list[list[int]] = []
        while len(successors) < len(work):
            successors.append([work.step(len(successors), request).after for request in work.requests])
        functions = list(map(work.costs, range(len(work))))
        return cls(list(work.requests), functions, successors, work.lead)

    def to_data(self) -> dict[str, Any]:
        numbers: dict[State, int] = {}

        def number(state: State) -> int:
            return numbers.setdefault(state, len(numbers))

        functions = [[[number(s), plain(cost)] for s, cost in kept.items()] for kept in self.functions]
        lead = [[number(t), number(s), plain(bound)] for (t, s), bound in self.lead.items()]
        return {
            "requests": list(map(value_to_data, self.requests)),
            "states": list(map(value_to_data, numbers)),
            "functions": functions,
            "successors": self.successors,
            "lead": lead,
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> OptTable:
        """Read the table, inside ``reading``. This checks its shape only."""
        states = list(map(value_from_data, data["states"]))
        requests = list(map(value_from_data, data["requests"]))

        def state(number: object) -> State:
            return states[whole(number, "the number of a state", 0, len(states) - 1)]

        functions = [{state(s): exact(cost, "a cost") for s, cost in kept} for kept in data["functions"]]
        successors = [
            [whole(after, "the number of a work function", 0, len(functions) - 1) for after in row]
            for row in data["successors"]
        ]
        lead = {(state(t), state(s)): exact(bound, "a lead") for t, s, bound in data["lead"]}
        return cls(requests, functions, successors, lead)

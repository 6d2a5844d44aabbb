"""The built-in online problems by their words, and how a saved online problem is read."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

from ..errors import AdvgameError
from ..game.kinds import ProblemKind
from ..util.numbers import Number, exact, whole
from ..util.values import Action, Request, value_from_data
from .backend import Arrival, OnlineBackend
from .built_in.base import family_of_class, read_named
from .built_in.bipartite import Bipartite
from .built_in.intervals import Bits, Machines
from .built_in.paging import Paging
from .built_in.ski_rental import SkiRental
from .moves import State
from .problem import OnlineProblem
from .serialization import TABLE, rows_of_one_game, text_of


class SavedProblem(OnlineProblem):
    """A user's problem as far as a file has it. Its errors are as the file states them."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        states = list(map(value_from_data, data["states"]))
        self.name = str(data["name"])
        self.goal = data["goal"]
        self.repeats = data["repeats"]
        self.hints = value_from_data(data["hints"])
        self.initial = states[0]
        self.listed = list(map(value_from_data, data["requests"]))
        self.opt_in_file = exact(data["opt"], "opt") if "opt" in data else None
        self.stated_opt: Number | None = None

        self.errors = None
        if "errors" in data:
            self.errors = {json.dumps(given): exact(eta, "an error", 0) for given, eta in data["errors"]}

        def member(values: Sequence[Any], number: object) -> Any:
            return values[whole(number, "the number of a state or request", 0, len(values) - 1)]

        self.rows = {}
        for state, request, *options in data["moves"]:
            self.rows[member(states, state), member(self.listed, request)] = [
                (value_from_data(action), member(states, target), exact(amount, "an amount"))
                for action, target, amount in options
            ]

    def requests(self) -> Iterable[Request]:
        return self.listed

    def moves(self, state: State, request: Request) -> Iterable[tuple[Action, State, Number]]:
        if (state, request) not in self.rows:
            raise AdvgameError("the file has no such move; play other inputs on the problem itself")
        return self.rows[state, request]

    def error(self, prediction: Any, requests: Any) -> Number:
        if self.errors is None:
            return 0
        text = text_of((prediction, requests))
        if text not in self.errors:
            raise AdvgameError("the file does not have this input; play other inputs on the problem itself")
        return self.errors[text]

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        return SavedBackend(self)


class SavedBackend(OnlineBackend):
    has_plain_states = True  # They only name the rows of a table.

    def describe(self) -> str:
        return str(self.problem.name)

    def opt(self, requests: Sequence[Request]) -> Number:
        stated: Number | None = self.problem.stated_opt
        return self.best_total(requests) if stated is None else stated

    def opt_by_prefix(self, requests: Sequence[Request]) -> Iterator[Number | None]:
        if self.problem.stated_opt is None:
            return super().opt_by_prefix(requests)
        return repeat(None, len(requests))

    def prepare_replay(self, answers: Sequence[Action], arrivals: Sequence[Arrival]) -> None:
        """Take the file's OPT if it has no moves but those of this game, so that OPT cannot be computed."""
        problem = self.problem
        if problem.opt_in_file is None:
            return
        played = rows_of_one_game(self, list(map(self.request_of, arrivals)), answers)
        if sum(map(len, played.values())) == sum(map(len, problem.rows.values())):
            problem.stated_opt = problem.opt_in_file
            logging.getLogger("advgame").warning(
                "OPT is as stated, and was not computed: only the game's own moves were saved"
            )


def _small_problems() -> Iterator[OnlineProblem]:
    yield OnlineProblem.named("ski-rental", 4)
    yield OnlineProblem.named("paging", 3, pages=5)
    yield OnlineProblem.named("paging", 3, pages=5, hints=4)
    yield OnlineProblem.named("machines", 4, k=2)
    yield OnlineProblem.named("bits", 5)
    yield OnlineProblem.named("bipartite", 4)


_BUILT_IN = (SkiRental, Paging, Machines, Bits, Bipartite)

KIND = ProblemKind(
    families={problem.kind: family_of_class(problem) for problem in _BUILT_IN},
    readers={TABLE: SavedProblem} | {problem.kind: read_named for problem in _BUILT_IN},
    samples=_small_problems,
)

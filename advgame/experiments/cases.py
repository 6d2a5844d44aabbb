"""Runs one check for each player on each problem. ``forces`` has no problem, and ``solve`` no player."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import attrs

from ..errors import AdvgameError, LimitReached, PlayerError
from ..game.loading import load_measure
from ..game.problem import AnyProblem, backend_of
from ..util.limits import DEFAULT_TIMEOUT, GAME_SECONDS, Progress
from ..workers.payload import Payload
from ..workers.pool import MEMORY_MB
from ..workers.tasks import Outcome, Task
from .check_table import CheckedCase, CheckTable
from .entrants import Entrant, Players, check_task, claim_for_any, enter, role_in
from .grids import MAX_GRID
from .limits import Fault, Limits, fault_of_task

_MAX_WORKERS_OF_A_CASE = 8
_NOBODY = Entrant(name="", identity="", fingerprint="", trusted=True)


class CaseSetting(NamedTuple):
    """A problem's name, and the check's arguments on it. All but the problem and its requests are shared."""

    name: str
    arguments: Mapping[str, Any]


class Cases:
    """The cases of one question. Making them loads the players, and refuses a claim that suits none."""

    def __init__(
        self, check: Callable[..., Any], players: Players | None, settings: Sequence[CaseSetting]
    ) -> None:
        shared = settings[0].arguments
        self.check = check
        self.claim = shared.get("claim")
        self.free = shared.get("least")
        self.limits = Limits.of(
            shared.get("workers"), shared.get("timeout", DEFAULT_TIMEOUT), MEMORY_MB, scheduler=None
        )
        load_measure(shared.get("error"))

        # A file that hangs as it is imported must not take all the time of a check.
        loading = attrs.evolve(self.limits, timeout=min(self.limits.timeout, GAME_SECONDS))
        entrants = [_NOBODY] if players is None else enter(players, role_in(check), loading)
        if len(entrants) * len(settings) > MAX_GRID:
            raise AdvgameError(f"there are more cases than the limit of {MAX_GRID:,}")
        problem = shared.get("problem")  # On real numbers a claim may name what an algorithm computes.
        is_real = shared.get("for_all") or (isinstance(problem, AnyProblem) and backend_of(problem).is_real)
        if "claim" in shared and not is_real and any(entrant.fault is None for entrant in entrants):
            claim_for_any(shared["claim"], entrants, self.free)
        self.pairs = list(product(entrants, settings))

    def run(self, progress: Progress | None) -> CheckTable:
        if progress:
            progress(f"checking {len(self.pairs):,} cases", 0)

        outcomes: dict[int, Outcome] = {}
        for outcome in self.limits.outcomes(self._tasks()):
            outcomes[outcome.key] = outcome
            if progress:
                share = len(outcomes) / len(self.pairs)
                progress(f"{len(outcomes):,} of {len(self.pairs):,} cases checked", share)

        # Where only one of several algorithms has loaded, its error may well be its own.
        all_names = {entrant.name for entrant, _ in self.pairs}
        checked_names = {entrant.name for entrant, _ in self.pairs if entrant.fault is None}
        if len(checked_names) > 1 or checked_names == all_names:
            _raise_common_mistake(list(outcomes.values()))

        cases = [
            _case(entrant, setting, outcomes.get(key)) for key, (entrant, setting) in enumerate(self.pairs)
        ]
        return CheckTable(claim=self.claim, free=self.free, results=tuple(cases))

    def _tasks(self) -> Iterator[Task]:
        shared = {}
        if "workers" in inspect.signature(self.check).parameters:
            spare = self.limits.workers // len(self.pairs)
            shared["workers"] = min(max(spare, 1), _MAX_WORKERS_OF_A_CASE)

        for key, (entrant, setting) in enumerate(self.pairs):
            if entrant.fault is not None:
                continue
            arguments = {
                name: Payload.of(value, f"the argument {name}")
                for name, value in setting.arguments.items()
                if name not in ("workers", "timeout")
            }
            yield check_task(key, entrant, self.check, arguments | shared, self.limits.timeout)


def _raise_common_mistake(outcomes: Sequence[Outcome]) -> None:
    """An error that every case meets in the same words lies in the question, and not in an algorithm."""
    errors = [outcome.value for outcome in outcomes if outcome.status == "error"]
    if len(errors) < len(outcomes) or len(set(map(str, errors))) != 1:
        return
    if not isinstance(errors[0], LimitReached | PlayerError):
        raise errors[0]


def _case(entrant: Entrant, setting: CaseSetting, outcome: Outcome | None) -> CheckedCase:
    numbers = {name: value for name, value in entrant.parameters.items() if value is not None}
    case = CheckedCase(algorithm=entrant.name, problem=setting.name, parameters=numbers)
    if outcome is not None and outcome.status == "ok":
        return attrs.evolve(case, result=outcome.value)

    fault: Fault | None = entrant.fault if outcome is None else fault_of_task(outcome, "during the check")
    assert fault is not None
    return attrs.evolve(case, fault=f"{fault.reason}\n{fault.details}".strip())

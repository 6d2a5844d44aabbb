"""One run of one check. All of a user's code runs inside it, under one guard and one clock.

A check goes like this, whatever it searches::

    with Run(timeout, algorithm=algorithm, problem=problem, claim=claim) as run:
        return run.decide(search, run)

    def search(run):
        found = run.call(search_in_a_worker, run.ship(setting))
        return run.verdict(HOLDS, run.coverage(games, "by this method"))

Wherever a limit is reached, or a guard has a doubt, ``LimitReached`` is raised, and ``decide`` makes it
"unknown". So a search that returns has nothing else to think of.
"""

from __future__ import annotations

import contextlib
import os
import pkgutil
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from inspect import getattr_static
from typing import Any, NamedTuple, Self, TypeVar

import attrs

from ..claims.claim import Claim
from ..claims.counterexample import Counterexample
from ..claims.coverage import NOTHING, Coverage, Games, NoGame
from ..claims.least import decide_for_least
from ..claims.trial import Trial, judged
from ..claims.verdict import REFUTED, UNKNOWN, Verdict, verdict_of
from ..errors import LimitReached, Untrustworthy
from ..game.kinds import ON_REALS
from ..game.loading import AdversaryLike, AlgorithmLike, as_player, load_measure
from ..game.measures import MEASURES, Measure, MeasureLike
from ..game.players import Adversary, Algorithm, name_of, open_parameters, parameter_values
from ..game.problem import MOMENT, AnyProblem, backend_of
from ..introspection.chance import refuse_drawn
from ..introspection.stale_code import SameCodeGuard, refuse_patched_framework
from ..introspection.survey import Survey
from ..introspection.trust import Trust
from ..util.limits import Progress
from ..util.numbers import NumberRange
from ..workers.payload import Payload
from ..workers.pool import DeadlinePool
from ..workers.tasks import Task
from ..workers.watchdog import stalls_as_limits, watchdog
from .guards import GuardedCargo, Watch, call_guarded


class Narrowing(NamedTuple):
    """The options that narrow a scope, as the user gave them. Each kind of problem checks them."""

    prediction: Any = None
    max_requests: int | None = None
    max_predicted: int | None = None
    among: Iterable[Any] | None = None


class Approach(NamedTuple):
    """The options of ``verify`` that choose its method."""

    method: str = "auto"
    intervals: int | None = None
    seed: int = 0
    tries: int = 0
    start_from: Any = ()


T = TypeVar("T")

_GRACE_SECONDS = 1  # in which the caller's process may still confirm what was found in time
_OTHER_HASH_SEEDS = (1, 2, 3, 4, 5)  # an ordinary worker has the seed 0
_STRINGS = "depends on the order of a set of strings, or on their hashes. Iterate over sorted(...) instead"
_PURE_PROBLEM = "the problem's methods depend on nothing but their arguments"
_PURE_MEASURE = "the error measure depends on nothing but its arguments"

_output_lock = threading.RLock()


class Run:
    """The player, the claim and the measure are loaded when they are first used, which is on the clock.

    A check that is about no player has a ``subject``, in which braces stand for the problem's name.

    Attributes:
        pool: The workers, with the deadline and the reports of progress.
        method: The short name of the method that is at work.
        samples: Some requests and predictions, which show what the player's code can meet.
        randomized: Whether the algorithm has been seen to use its coins.
        finished: It gives what has been covered so far, for the verdict "unknown".
    """

    def __init__(
        self,
        timeout: float | None,
        workers: int | None = 1,
        progress: Progress | None = None,
        *,
        method: str = "",
        subject: str = "",
        algorithm: AlgorithmLike | None = None,
        adversary: AdversaryLike | None = None,
        problem: Any = None,
        error: MeasureLike = None,
        claim: str | None = None,
        least: str | None = None,
        for_all: Any = None,
    ) -> None:
        self.pool = DeadlinePool(timeout, workers, progress)
        self.method = method
        self.problem = problem
        self.subject_words = subject
        self.claim_text = claim
        self.least = least
        self.for_all = for_all
        self.samples: Iterable[object] = ()
        self.randomized = False
        self.finished: Callable[[], Coverage] = lambda: NOTHING

        self._given_player = algorithm if adversary is None else adversary
        self._role: Any = Algorithm if adversary is None else Adversary
        self._error = error
        self._exits = contextlib.ExitStack()

    def __enter__(self) -> Self:
        self._exits.callback(MOMENT.reset, MOMENT.set(MOMENT.get() or object()))
        self._exits.enter_context(self.pool)
        self._exits.enter_context(watchdog(self.pool.stall_seconds, self._why_too_late))
        return self

    def __exit__(self, *exception: Any) -> None:
        self._exits.__exit__(*exception)

    def _why_too_late(self) -> str:
        # A search may bring the pool's deadline forward for a while, or put it off.
        deadline = max(self.pool.deadline, self.pool.began + self.pool.timeout)
        if time.monotonic() < deadline + _GRACE_SECONDS:
            return ""
        return f"the time limit of {self.pool.timeout:g} s ran out"

    # What is checked

    @cached_property
    def player(self) -> Any:
        """The template of the algorithm or the adversary, or None if the check is about neither."""
        return None if self.subject_words else as_player(self._given_player, self._role)

    @cached_property
    def measure(self) -> Measure:
        return load_measure(self._error)

    @cached_property
    def claim(self) -> Claim:
        """A search for a constant puts the claim here that it is trying."""
        parameters = {} if self.player is None else parameter_values(self.player)
        return Claim(self.claim_text, parameters, free=self.least)  # type: ignore[arg-type]

    @property
    def subject(self) -> str:
        if self.subject_words:
            return self.subject_words.replace("{}", str(self.problem))
        if "player" in vars(self):
            return name_of(self.player)
        return str(getattr(self._given_player, "__name__", self._given_player))

    def search_on_reals(self, name: str) -> Any:
        """The search of this name if the problem or the player holds a ``Real``, and else None."""
        is_real = is_real_check(self.player, self.problem, self.for_all)
        return pkgutil.resolve_name(ON_REALS[name]) if is_real else None

    # The guards

    @cached_property
    def watch(self) -> Watch:
        things = {"the player": self.player, "the problem": self.problem, "the measure": self.measure}
        refuse_patched_framework(*map(type, things.values()))
        for what, thing in things.items():
            refuse_drawn(thing, what)
        return Watch(self.measure, self.problem if self.player is None else None)

    @cached_property
    def trust(self) -> Trust:
        """What has to be taken on trust about the player."""
        return Trust.of(self.player, self.problem, self.samples)

    def attempt(self, search: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
        """Make a call under the guards. It raises ``LimitReached`` wherever the answer is unknown."""
        with stalls_as_limits():
            watch = self.watch
            result = search(*arguments, **keywords)
            watch.check()
            return result

    def decide(self, search: Callable[..., Verdict], *arguments: Any, **keywords: Any) -> Verdict:
        """Like ``attempt``, but where that raises ``LimitReached``, the verdict is "unknown"."""
        self.finished = lambda: NOTHING
        try:
            return self.attempt(search, *arguments, **keywords)
        except LimitReached as limit:
            self.pool.cancel()
            # If the code cannot be trusted, then neither can the part that seemed to be finished.
            coverage = NOTHING if isinstance(limit, Untrustworthy | NoGame) else self.finished()
            return self.verdict(UNKNOWN, coverage, reason=str(limit))

    def decide_for_least(self, search: Callable[[], Verdict]) -> Verdict:
        """Decide the claim. If it has a free constant, do so for one value after another."""

        def decide(bound: Claim) -> Verdict:
            self.claim = bound
            return self.decide(search)

        return decide_for_least(self.claim, self.problem, decide)

    # The workers

    def ship(self, cargo: object) -> Payload:
        """Pack something that holds users' code. A worker refuses it unless it has the caller's code."""
        self.watch.hand_over()
        users = [thing for thing in (self.player, self.problem, self.measure) if thing is not None]
        guarded = GuardedCargo(cargo, self.measure, self.problem, has_player=self.player is not None)
        what = "the problem or the error measure"
        if self.player is not None:
            what = f"the {self._role.__name__.lower()} {self.subject}"
        return Payload.of(SameCodeGuard(guarded, *users), what)

    def task(self, key: object, function: Callable[..., Any], payload: Payload, *arguments: Any) -> Task:
        """The task in which a worker calls ``function(cargo, *arguments)`` under the guards."""
        return Task(key, call_guarded, (function, payload, self.pool.stall_seconds, *arguments))

    def call(self, function: Callable[..., T], payload: Payload, *arguments: Any) -> T:
        """Have one such call made while nothing else is running, and return its result."""
        result: T = self.pool.call(self.task(None, function, payload, *arguments)).value
        return result

    # The audits. A worker has imported some code afresh, and hashes strings in its own way.

    @staticmethod
    @contextlib.contextmanager
    def quietly() -> Iterator[None]:
        """Run a player's code in this process. What it prints is dropped, as in a worker."""
        with (
            _output_lock,
            open(os.devnull, "w", encoding="utf-8") as nowhere,
            contextlib.redirect_stdout(nowhere),
        ):
            yield

    def audit(
        self,
        sample: Callable[..., object],
        payload: Payload,
        cargo: object,
        *arguments: object,
        seeds: bool = True,
        finds_more: Callable[[Any], bool] | None = None,
    ) -> None:
        """Raise ``Untrustworthy`` unless ``sample(cargo, *arguments)`` gives equal results everywhere.

        Args:
            sample: A function of the framework that plays seeded games, and returns plain data.
            payload: The cargo, packed for the workers.
            cargo: The cargo as the caller has it.
            arguments: More arguments for ``sample``.
            seeds: Whether to try other hash seeds, if the player could notice them.
            finds_more: Under each other seed it is given the cargo, and tells whether the result is wrong.
        """
        expected, _ = self.call(_sample, payload, sample, arguments, None)

        if seeds and self.trust.needs_other_seeds:
            task = self.task(None, _sample, payload, sample, arguments, finds_more)
            tasks = (attrs.evolve(task, key=seed, tenant=seed, hash_seed=seed) for seed in _other_seeds())
            if any(outcome.value != (expected, False) for outcome in self.pool.imap(tasks)):
                raise Untrustworthy(
                    f"the player plays differently in each run of Python, since it {_STRINGS}"
                )

        with self.quietly():
            if sample(cargo, *arguments) != expected:
                raise self.differs_from_caller()

    def differs_from_caller(self) -> Untrustworthy:
        """The error for a game that goes one way in a worker, and another way in this process."""
        reason = (
            "the player plays differently in this process than in a fresh one, where it is checked. "
            "Something that it uses has been changed since it was imported: make the change in the file "
            "and restart Python"
        )
        if self.trust.needs_other_seeds:
            reason += f". Or else it {_STRINGS}"
        return Untrustworthy(reason)

    # The answer

    def coverage(
        self, games: Games, method: str = "", assumptions: Sequence[str] = (), notes: Sequence[str] = ()
    ) -> Coverage:
        """What a search has covered, with its own assumptions and with those on the user's code."""
        assumed = list(assumptions)
        if self.player is not None:
            assumed += self.trust.assumptions
        elif not backend_of(self.problem).is_builtin:
            assumed.append(_PURE_PROBLEM)
        if self.measure not in MEASURES.values():
            assumed.append(_PURE_MEASURE)
        return self.as_read(Coverage(games, method, tuple(assumed), tuple(notes)))

    def as_read(self, coverage: Coverage) -> Coverage:
        """Add only the notes on the claim. That is enough for games that have really been played."""
        return coverage.read_as(vars(self).get("claim"), self.measure, randomized=self.randomized)

    def verdict(self, status: str, coverage: Coverage, **fields: Any) -> Verdict:
        claim = self.claim.text if "claim" in vars(self) else str(self.claim_text).strip()
        usual = {"subject": self.subject, "claim": claim, "method": self.method, "seconds": self.pool.seconds}
        return verdict_of(status, coverage, **(usual | fields))

    def refutation(self, found: Counterexample, trial: Trial, coverage: Coverage, more: str = "") -> Verdict:
        """The verdict for a counterexample that the engine has played. ``more`` goes on with its reason."""
        reason = f"{trial.fault}\n{trial.details}".strip()
        if not trial.fault:
            judged(self.claim, trial.values, lambda: found)  # it raises where the claim has no value
            alg = "E[ALG]" if len(found.games) > 1 else "ALG"
            reason = f"{alg} = {found.alg}, OPT = {found.opt} and η = {found.eta} on the counterexample"
        return self.verdict(REFUTED, coverage, reason=reason + more, counterexample=found)


def is_real_check(player: Any, problem: object, for_all: object) -> bool:
    """A check is real if its problem or its player holds a ``Real``. An adversary brings its own problem."""
    if isinstance(player, Adversary):
        problem = getattr_static(player, "problem", None)
    if for_all or open_parameters(player):
        return True
    if isinstance(problem, AnyProblem):
        return bool(backend_of(problem).is_real)
    # The problem is made only in a game, so it is enough that the code can reach a Real.
    things = Survey(player).things if isinstance(player, Adversary) else []
    return any(isinstance(thing, type) and issubclass(thing, NumberRange) for _, thing in things)


def _sample(
    cargo: object,
    sample: Callable[..., object],
    arguments: tuple[object, ...],
    finds_more: Callable[[Any], bool] | None,
) -> tuple[object, bool]:
    return sample(cargo, *arguments), finds_more is not None and finds_more(cargo)


def _other_seeds() -> list[int]:
    callers = os.environ.get("PYTHONHASHSEED", "")
    own = [int(callers)] if callers.isdecimal() and int(callers) != 0 else []
    return sorted({*_OTHER_HASH_SEEDS, *own})

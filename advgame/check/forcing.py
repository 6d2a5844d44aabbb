"""``forces``: does an adversary bring a claim about against every deterministic algorithm?"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

import attrs

from ..errors import AdvgameError, LimitReached
from ..game.coins import Script, ScriptedCoins
from ..game.engine import Match
from ..game.loading import AdversaryLike, as_adversary, load_measure
from ..game.options import acceptances
from ..game.players import Adversary, Algorithm, name_of
from ..game.record import Game
from ..game.referee import Accept
from ..problems.measures import Measure, MeasureLike, eta, measure_name
from ..problems.schedule import Schedule
from ..problems.sets import Request, Solution, SortedView
from ..workers.parcels import Parcel
from .cases import Leaf, decision_words
from .certify import Certifier
from .claims import Claim
from .crew import Crew
from .hidden import STRINGS, Surroundings, Untrustworthy, diverged, has_strings
from .installed import Unchanged
from .scopes import DEFAULT_TIMEOUT
from .trials import judged, values_of
from .verdict import HOLDS, REFUTED, UNKNOWN, Verdict
from .watchdog import watchdog

T = TypeVar("T")

MAX_LEAVES = 50_000
MAX_OPTIONS = 5000
MAX_CHOICES = 100  # in one game; a tree with a longer path is given a few seconds only
_GRACE_SECONDS = 2


def forces(
    adversary: AdversaryLike,
    claim: str,
    *,
    trusting: bool = False,
    error: MeasureLike = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Verdict:
    """Walk every sequence of decisions, and judge the claim at each leaf.

    With ``trusting``, the algorithm accepts exactly its plan, as Trust does, whichever optimal one that is.

    >>> len(forces("star8", "eta == 1 and ALG <= OPT - 2").leaves)
    12
    """
    parsed, template, measure = Claim(claim), as_adversary(adversary), load_measure(error)
    parcel = Parcel.of(Unchanged((template, measure), template), f"the adversary {name_of(template)}")
    with Crew(timeout, 1) as crew:
        crew.deadline += _GRACE_SECONDS  # the worker stops by itself, to hand in its leaves
        try:
            leaves, why_not, problem = crew.run(
                _walk, parcel, parsed, trusting, crew.timeout, crew.stall_seconds
            )
        except LimitReached as limit:
            leaves, why_not, problem = [], str(limit), ""
        seconds = crew.seconds
    failed = next((leaf for leaf in leaves if not leaf.holds), None)
    who = (
        "every algorithm that accepts exactly an optimal plan"
        if trusting
        else "every deterministic algorithm"
    )
    scope = f"{who} on {problem}: all {len(leaves):,} ways for the game to go"
    if why_not:
        scope = (
            f"only the first {len(leaves):,} ways for the game to go on {problem}" if leaves else "nothing"
        )
    if leaves:
        scope += (
            ", with OPT and η confirmed by Z3"
            if measure is eta
            else (f", with OPT confirmed by Z3; η is the error measure {measure_name(measure)}")
        )
    if leaves and has_strings([*leaves[0].prediction, *leaves[0].requests]):
        scope += "; assuming" + STRINGS.removeprefix(", and")
    if failed is not None:
        steps = "; ".join(f"{question} {answer}" for question, answer in failed.steps[:60])
        why_not = (
            f"ALG = {failed.alg}, OPT = {failed.opt} and η = {failed.eta} after: {steps or 'no request'}"
        )
    return Verdict(
        status=REFUTED if failed is not None else UNKNOWN if why_not else HOLDS,
        subject=name_of(template),
        claim=parsed.text,
        scope=scope,
        method="case analysis",
        reason=why_not,
        seconds=seconds,
        leaves=tuple(leaves),
    )


class _Walk(Script):
    """The choices of one game, in words too."""

    def __init__(self, trusting: bool) -> None:
        super().__init__()
        self.trusting, self.steps = trusting, list[tuple[str, str]]()
        self.plans: dict[object, Sequence[Solution]] = {}
        self.plan: Solution | None = None

    def choose(self, count: int) -> int:
        taken = super().choose(count)
        self.steps.append(("coins", f"outcome {taken + 1} of {count}"))
        return taken

    def pick(self, question: str, options: Sequence[T], words: Callable[[T], str]) -> T:
        if len(options) > MAX_OPTIONS:
            raise self.fail(LimitReached(f"there are more than {MAX_OPTIONS:,} options for {question}"))
        option = options[super().choose(len(options)) if len(options) > 1 else 0]
        self.steps.append((question, words(option)))
        return option

    def pick_plan(self, prediction: SortedView) -> Solution:
        if self.plan is None:
            key = prediction._problem._content(), tuple(prediction)
            if key not in self.plans:
                self.plans[key] = list(islice(_optimal_plans(prediction), MAX_OPTIONS + 1))
            chosen = self.pick("plan", self.plans[key], _plan_words)
            self.plan = Solution(prediction._problem, chosen._members)
        return self.plan

    def __deepcopy__(self, memo: object) -> _Walk:
        return self


def _plan_words(plan: Solution) -> str:
    entries = (f"{request!r}{'' if route is None else f' via {route}'}" for request, route in plan._entries())
    return "{" + ", ".join(entries) + "}"


def _optimal_plans(prediction: SortedView) -> Iterator[Solution]:
    problem, requests = prediction._problem, list(prediction)
    if len(requests) > 400:
        raise LimitReached("the prediction has more than 400 requests, too many to list its optimal plans")

    def extend(plan: Schedule, first: int, missing: int) -> Iterator[Solution]:
        if not missing:
            yield plan._freeze()
        for at in range(first, len(requests) if missing else 0):
            if plan.fits(requests[at]):
                if problem.opt(r for r in requests[at:] if plan.fits(r)) < missing:
                    return
                for route in list(plan._free_routes(requests[at])):
                    plan._take(requests[at], route)
                    yield from extend(plan, at + 1, missing - problem._worth(requests[at]))
                    plan._drop(requests[at])

    return extend(problem.schedule(), 0, problem.opt(prediction))


class _Anyone(Algorithm):
    def __init__(self, walk: _Walk) -> None:
        self.walk = walk

    def decide(self, request: Request) -> bool | Accept:
        options: list[Accept | None] = [*islice(acceptances(self._seat.held, request), MAX_OPTIONS), None]
        forced = len(options) == 1
        if self.walk.trusting:
            plan = self.walk.pick_plan(self._seat.prediction)
            options = [Accept(route=plan._members[request]) if request in plan else None]

        def words(option: Accept | None) -> str:
            route, revoked = (option.route, option.revoke) if option else (None, ())
            return decision_words(option is not None, route, revoked, forced=forced)

        return self.walk.pick(repr(request), options, words) or False


class _EveryPlan(Match):
    def plan_finder(self, algorithm: Algorithm) -> Callable[[], Solution]:
        assert isinstance(algorithm, _Anyone)
        return lambda: algorithm.walk.pick_plan(algorithm._seat.prediction)


def _walk(
    parcel: Parcel, claim: Claim, trusting: bool, seconds: float, stall_seconds: float
) -> tuple[list[Leaf], str, str]:
    """The leaves, why they are not all there are, and the name of the problem."""
    adversary: Adversary
    adversary, measure = parcel.open()
    walk, leaves, problem = _Walk(trusting), list[Leaf](), ""
    judge, match = (
        _Judge(claim, measure, time.monotonic() + seconds),
        _EveryPlan(_Anyone(walk), adversary, measure),
    )
    stop, why = judge.deadline, f"the time limit of {seconds:g} s ran out"
    try:
        with watchdog(stall_seconds):
            surroundings, previous = Surroundings(adversary), list[tuple[str, str]]()
            while True:
                walk.steps, walk.plan = [], None
                game = match.run(ScriptedCoins(walk), ScriptedCoins(walk))
                if walk.trouble is not None:
                    raise walk.trouble
                surroundings.inspect() if len(leaves) % 50 == 0 else surroundings.glance()
                fork = next(
                    (pair for pair in zip(previous, walk.steps, strict=False) if pair[0] != pair[1]), None
                )
                if previous and (fork is None or fork[0][0] != fork[1][0]):
                    raise diverged()
                previous, problem = walk.steps, str(game.problem)
                leaves.append(judge.leaf(game, walk.steps))
                if walk.depth > MAX_CHOICES or not leaves[-1].holds:
                    stop, why = (
                        min(stop, time.monotonic() + _GRACE_SECONDS),
                        "the case tree is too large to walk",
                    )
                if not walk.advance():
                    surroundings.inspect()
                    return leaves, "", problem
                if time.monotonic() > stop or len(leaves) >= MAX_LEAVES:
                    raise LimitReached(
                        why if len(leaves) < MAX_LEAVES else f"there are over {MAX_LEAVES:,} leaves"
                    )
    except Untrustworthy:
        raise
    except LimitReached as limit:
        return leaves, str(limit), problem


@attrs.define
class _Judge:
    claim: Claim
    measure: Measure
    deadline: float
    certifier: Certifier | None = None

    def leaf(self, game: Game, steps: Sequence[tuple[str, str]]) -> Leaf:
        self.claim.check_fits(game.problem)
        if self.certifier is None or self.certifier.problem != game.problem:
            self.certifier = Certifier(game.problem, self.deadline)
        wrong = set(game.prediction) ^ set(game.requests)
        confirmed = (
            self.certifier.opt(game.requests),
            self.certifier.opt(wrong) if self.measure is eta else game.eta,
        )
        if confirmed != (game.opt, game.eta):
            raise AdvgameError(
                f"Z3 finds OPT, η = {confirmed}, but the fast code {game.opt, game.eta}, on {game.instance!r}"
            )
        values = values_of(game.problem, game.requests, game.alg, game.opt, game.eta)
        holds = judged(self.claim, values, lambda: game.instance)
        return Leaf(
            game.prediction, game.requests, game.accepted, game.alg, game.opt, game.eta, holds, tuple(steps)
        )

"""The caller's side of a check on real numbers: it shares out the paths, and replays what was found."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import Any

import attrs

from ..claims.case_tree import Leaf
from ..claims.claim import Claim
from ..claims.counterexample import Counterexample
from ..claims.coverage import Coverage, Games, NoGame, one_game
from ..claims.trial import Trial, judged, run_trial, values_of
from ..claims.verdict import (
    HOLDS,
    REFUTED,
    Bracket,
    Verdict,
    WorstCase,
    no_ratio,
    no_ratio_after,
    worst_case_of,
)
from ..errors import AdvgameError
from ..game.instance import Instance
from ..game.problem import AnyProblem, backend_of, conflict_only
from ..search.run import Approach, Narrowing, Run
from ..util.numbers import ExactReal, quotient, tidy, whole
from ..util.values import spelled
from .games import Example, RealScope, play_example
from .paths import Lead
from .ranges import read_ranges
from .search import Harvest, RealSearch, ScopeWords, Summit, refuse_unfit

METHOD = "symbolic"

_MAX_BATCH = 200
_WORTH_A_WORKER = 48  # leads; with fewer, another worker is started only once the check has taken a while
_A_WHILE = 1.5
_AUDITED = 20
_MAX_LISTED = 8
_MAX_SHOWN_STEPS = 60


def verify(run: Run, narrowing: Narrowing, approach: Approach) -> Verdict:
    if approach.intervals is not None:
        raise conflict_only("intervals=n", run.problem)
    if approach.method in ("model", "search"):
        raise conflict_only(f"method={approach.method}", run.problem)
    if run.least is not None:
        raise AdvgameError(
            "a check on real numbers does not cover least; worst finds the least factor of OPT"
        )

    check = RealCheck(run, narrowing)
    breach = check.deepen()
    if breach is None:
        return run.verdict(HOLDS, check.audited(check.games(check.longest)))

    found, trial = check.replayed(breach)
    how = "found by Z3 and replayed through the engine"
    games = one_game(f"one instance, {how}, out of {check.games(check.longest).words}", found.problem)
    return run.refutation(found, trial, run.as_read(Coverage(games)), _values_words(breach))


def worst_case(run: Run, narrowing: Narrowing) -> WorstCase:
    check = RealCheck(run, narrowing)
    try:
        fault = check.deepen()
    except NoGame:
        raise no_ratio() from None
    if fault is not None:
        raise no_ratio_after(check.replayed(fault)[1])
    if check.summit is None:
        raise no_ratio()

    example = run.call(RealSearch.witness, check.payload, check.summit, run.pool.deadline)
    witness, _ = check.replayed(example)
    low, high, attained = check.summit.peak
    if not backend_of(witness.problem).minimizes:
        low, high = -high, -low
    ends = [end if isinstance(end, float) else tidy(end) for end in (low, high)]
    if attained and (witness.ratio if witness.opt else math.inf) != low:
        raise run.differs_from_caller()

    return worst_case_of(
        run.subject,
        check.audited(check.games(check.longest)),
        ratio=Bracket(*ends) if attained is None else ends[0],
        witness=witness,
        by_eta={witness.eta: witness},
        attained=attained,
    )


def forces(run: Run, trusting: bool) -> Verdict:
    problem = getattr(run.player, "problem", None)
    run.problem = problem if isinstance(problem, AnyProblem) else None
    if trusting:
        raise conflict_only("trusting", run.problem or "the adversary's problem")

    check = RealCheck(run, None)
    breach = check.walk(0, [Lead((), {})])[1]
    leaves = _without_forced_answers(check.leaves)
    place = check.place()
    algorithms = f"{check.for_all_words()}every deterministic algorithm on {place}"
    if breach is None:
        check.refuse_if_nothing_judged()
        words = f"{algorithms}: each way for the game to go, with OPT from the problem's moves"
        coverage = check.audited(Games(words, place, ("deterministic", *check.ranges)))
        return run.verdict(HOLDS, coverage, leaves=leaves)

    with run.quietly():
        course, fault = play_example(check.scope, breach)
        if fault is not None:
            raise fault
        scores = backend_of(course.problem).score(course.prediction, course.requests, run.measure)
    run.claim = Claim(str(run.claim_text), course.named, roots=True)
    values = values_of(course.problem, course.requests, course.alg, *scores)
    if judged(run.claim, values, lambda: course.requests):
        raise run.differs_from_caller()

    moves = [
        f"{spelled(x)} {spelled(action)}" for x, action in zip(course.requests, course.actions, strict=True)
    ]
    reason = f"ALG = {values.alg}, OPT = {values.opt} and η = {values.eta}{_values_words(breach)}"
    reason += f" after: {'; '.join(moves[:_MAX_SHOWN_STEPS]) or 'no request'}"
    games = Games(f"one game, found by Z3 and replayed through the engine, out of {algorithms}", place)
    return run.verdict(REFUTED, run.as_read(Coverage(games)), reason=reason, leaves=leaves)


def _values_words(example: Example) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in example.parameters.items())
    return f", with {values}" if values else ""


def _without_forced_answers(leaves: Sequence[Leaf]) -> tuple[Leaf, ...]:
    """A comparison is a case of the tree only if both of its answers occur."""
    answers = defaultdict(set)
    for leaf in leaves:
        for at, (question, answer) in enumerate(leaf.steps):
            answers[leaf.steps[:at], question].add(answer)

    def cases(leaf: Leaf) -> tuple[tuple[str, str], ...]:
        steps = enumerate(leaf.steps)
        return tuple(
            x for at, x in steps if not x[0].endswith("?") or len(answers[leaf.steps[:at], x[0]]) > 1
        )

    return tuple(attrs.evolve(leaf, steps=cases(leaf)) for leaf in leaves)


class RealCheck:
    """One check of one player. For an adversary there is no ``narrowing``."""

    def __init__(self, run: Run, narrowing: Narrowing | None) -> None:
        run.method = METHOD
        self._run = run
        self.scope = RealScope(run.player, run.problem, run.measure, read_ranges(run.for_all), run.claim_text)
        if run.problem is not None:
            refuse_unfit(run.problem)
            backend_of(run.problem).check_measure(run.measure)
        if narrowing is not None:
            self._narrow(narrowing)
        self.ranges = self.scope.parameters.words()

        self.summit: Summit | None = None
        self.leaves: list[Leaf] = []
        self._words: dict[ScopeWords, None] = {}
        self._examples: list[Example] = []
        self._has_judged = False
        self._needs_opt = False
        self.payload = run.ship(RealSearch(self.scope))

    def _narrow(self, narrowing: Narrowing) -> None:
        prediction, max_requests, max_predicted, among = narrowing
        if max_predicted is not None:
            raise conflict_only("max_predicted", self._run.problem)
        if max_requests is None:
            raise AdvgameError(
                "a check on real numbers covers inputs up to a length: give max_requests (--max-requests)"
            )
        self.longest = whole(max_requests, "max_requests", 0)
        if among is not None and not (among := tuple(among)):
            raise AdvgameError("among lists no request, so there is nothing to check")

        word = prediction if isinstance(prediction, str) else None
        given = None if prediction is None or word in ("all", "perfect") else (prediction,)
        self.scope = attrs.evolve(self.scope, predictions=given, among=among, perfect=word == "perfect")

    # The search

    def deepen(self) -> Example | None:
        """Go through the lengths in turn, so that the first breach is a shortest one."""
        leads = [Lead((), {})]
        for length in range(self.longest + 1):
            leads, breach = self.walk(length, leads)
            if breach is not None:
                return breach
            if not leads:
                raise NoGame("the range of a parameter, of the prediction or of the requests is empty")
            self._run.finished = lambda done=length: self._coverage(self.games(done).only())  # type: ignore[misc]
        if self.scope.claim is not None:
            self.refuse_if_nothing_judged()
        return None

    def refuse_if_nothing_judged(self) -> None:
        if not self._has_judged:
            raise NoGame if self._needs_opt else NoGame("the scope has no game")

    def walk(self, length: int, leads: list[Lead]) -> tuple[list[Lead], Example | None]:
        """Have all paths followed that begin as the leads do. Return their ends, or else a breach."""
        pool = self._run.pool
        doing = (
            "following the paths"
            if self.scope.is_attack
            else f"inputs of {length} of {self.longest} requests"
        )
        finished: list[Lead] = []
        waiting = leads[::-1]
        share = 0.0
        while waiting or pool.running:
            is_large = len(waiting) > _WORTH_A_WORKER or pool.seconds > _A_WHILE
            while waiting and pool.room and (is_large or not pool.running):
                size = min(_MAX_BATCH, math.ceil(len(waiting) / (2 * pool.size if is_large else 1)))
                arguments = length, waiting[-size:], self.summit, pool.deadline
                pool.submit(self._run.task(None, RealSearch.follow, self.payload, *arguments))
                del waiting[-size:]

            harvest: Harvest = pool.next().value
            self._note(harvest)
            if harvest.breach is not None:
                pool.cancel()
                return [], harvest.breach
            finished += harvest.finished
            waiting += harvest.left
            pool.check_time()

            # A path of the last length has about as many ends as those before it had.
            unbegun = sum(len(task.arguments[4]) for task in pool.running) + len(waiting)
            share = max(share, 1 - unbegun / len(leads))
            pool.progress(f"{doing}: {len(finished):,} paths are done", share if len(leads) > 1 else None)
        return finished, None

    def _note(self, harvest: Harvest) -> None:
        self._examples = [*self._examples, *harvest.examples][-_AUDITED:]
        self._has_judged |= harvest.has_judged
        self._needs_opt |= harvest.needs_opt
        self.leaves += harvest.leaves
        self._words |= harvest.words
        if harvest.summit is not None:
            self.summit = harvest.summit.joined(self.summit)

    def replayed(self, example: Example) -> tuple[Counterexample, Trial]:
        """Play a game here, through the engine. It must break the run's claim, or one made for its ratio."""
        run = self._run
        with run.quietly():
            player, problem = self.scope.parameters.bind(example.parameters)
            self.scope.parameters.labelled(player, example.parameters)
            trial = run_trial(player, Instance(problem, example.prediction, example.requests), run.measure)
            named = play_example(self.scope, example)[0].named

        claim = _claim_of_ratio(trial, problem)
        if run.claim_text is not None and (
            named or not trial.fault
        ):  # After a fault in start(), none is named.
            claim = run.claim = Claim(run.claim_text, named, roots=True)
        found = Counterexample.of(trial, player, problem, claim, run.measure)
        found.parameters |= {name: tidy(value) for name, value in example.parameters.items()}
        if not trial.fault and (
            trial.values.alg != example.alg or judged(claim, trial.values, lambda: found)
        ):
            raise run.differs_from_caller()
        return found, trial

    # The scope in words

    def audited(self, games: Games) -> Coverage:
        self._run.audit(RealSearch.sample_games, self.payload, RealSearch(self.scope), self._examples)
        return self._coverage(games)

    def _coverage(self, games: Games) -> Coverage:
        method = "by running the code on symbolic numbers, with Z3 deciding each comparison"
        notes = ["inputs with OPT = 0 are not judged"] if self._needs_opt else []
        return self._run.coverage(games, method, notes=notes)

    def for_all_words(self) -> str:
        return f"every real value with {' and '.join(self.ranges)}, " if self.ranges else ""

    def place(self) -> str:
        places = (f"{x.problem} (with {x.requests})" if x.requests else x.problem for x in self._words)
        return " or ".join(islice(dict.fromkeys(places), _MAX_LISTED)) + " or others" * (
            len(self._words) > _MAX_LISTED
        )

    def games(self, length: int) -> Games:
        inputs = f"every input of at most {length} request{'s' * (length != 1)}"
        limits = [f"≤ {length} requests", *self.ranges]
        if self.scope.perfect:
            inputs += " that has the error 0"
            limits.append("perfect prediction")
        if self.scope.predictions is not None:
            limits.append("one prediction")

        predictions = " or ".join(dict.fromkeys(words.predictions for words in self._words))
        lead = self.for_all_words() + (f"{predictions} and " if predictions else "")
        return Games(f"{lead}{inputs} on {self.place()}", self.place(), tuple(limits))


def _claim_of_ratio(trial: Trial, problem: Any) -> Claim:
    """The claim that a game just fails to meet."""
    better = "<" if backend_of(problem).minimizes else ">"
    alg, opt = trial.values[:2]
    bound = quotient(alg, opt) if opt else alg
    text = "bound" if isinstance(bound, ExactReal) else str(bound)
    return Claim(f"ALG {better} {text}{' * OPT' if opt else ''}", {"bound": bound})

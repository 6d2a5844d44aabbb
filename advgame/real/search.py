"""What a worker does: it follows paths, plays a witness of each on known numbers, and judges their games."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import attrs

from ..claims.case_tree import Leaf
from ..claims.claim import Claim, Values
from ..errors import AdvgameError, IllegalMove, LimitReached, PlayerError, Untrustworthy, diverged
from ..game.measures import MEASURES
from ..game.problem import MAX_NAMED, backend_of
from ..introspection.external_state import ExternalStateMonitor
from ..introspection.survey import Survey
from ..util.numbers import tidy
from ..util.values import action_key, spelled
from .algebraic import Inexact
from .backend import is_symbolic
from .games import Course, Example, RealScope, play_example, play_path
from .optimum import BestPlay, OptFacts, best_play
from .paths import EmptyRange, Lead, Path, every_path
from .ranges import Real, has_range, range_words
from .ratios import Climb, Peak
from .regions import Region
from .scan import place_of_float, space_for
from .symbolic import TermKeys, has_signs
from .terms import RELATIONS, ZERO, Model, Space, scaled

SLICE_SECONDS = 0.5

_KEPT_OPTIMA = 64
_KEPT_EXAMPLES = 3
_SIGNS = {"=": "==", "distinct": "!="}


class ScopeWords(NamedTuple):
    """A problem, its requests and its predictions, with real parameters by their names."""

    problem: str
    requests: str = ""
    predictions: str = ""


def _words_of(course: Course) -> ScopeWords:
    if course.shapes is None:
        return ScopeWords(str(course.problem))
    requests, predictions = course.shapes
    has_none = len(predictions) == 1 and predictions[0] is None
    predicted = "" if has_none else _listing(predictions, "prediction", "p")
    return ScopeWords(str(course.problem), _listing(requests, "request", "x"), predicted)


def _listing(shapes: Sequence[Any], noun: str, letter: str) -> str:
    if len(shapes) == 1 and isinstance(shapes[0], Real):
        return f"any real {noun} {range_words(letter, shapes[0])}"
    if len(shapes) > MAX_NAMED:
        return f"{len(shapes):,} {noun}s from {spelled(shapes[0])} to {spelled(shapes[-1])}"
    lead = "any" if any(map(has_range, shapes)) else "the"
    return f"{lead} {noun}{'s' * (len(shapes) > 1)} {', '.join(map(spelled, shapes))}"


class Summit(NamedTuple):
    """The worst scores so far, and the path on which the lower end of the peak was found."""

    peak: Peak
    lead: Lead
    length: int

    def joined(self, other: Summit | None) -> Summit:
        if other is None:
            return self
        peak = other.peak.joined(self.peak)
        is_new = (self.peak.low, self.peak.attained is True) > (other.peak.low, other.peak.attained is True)
        return (self if is_new else other)._replace(peak=peak)


@attrs.define
class Harvest:
    """What some paths have given.

    Attributes:
        finished: A lead for each path that has been judged.
        left: The leads that are still to be followed.
        breach: A game that breaks the claim, or in which the algorithm is at fault.
        has_judged: Whether the claim was judged on any game.
    """

    summit: Summit | None = None
    finished: list[Lead] = attrs.Factory(list)
    left: list[Lead] = attrs.Factory(list)
    breach: Example | None = None
    examples: list[Example] = attrs.Factory(list)
    leaves: list[Leaf] = attrs.Factory(list)
    words: dict[ScopeWords, None] = attrs.Factory(dict)
    needs_opt: bool = False
    has_judged: bool = False


class RealSearch:
    """The cargo of a worker. What it has learned about OPT serves all of that worker's tasks."""

    def __init__(self, scope: RealScope) -> None:
        self.scope = scope
        self._optima: dict[Hashable, Any] = {}
        self._best_plays: dict[Hashable, Any] = {}
        self._claims: dict[Hashable, Claim] = {}

    @property
    def _has_varying_problem(self) -> bool:
        """Whether parameters can change the problem. An adversary may make it from its own."""
        return self.scope.is_attack or self.scope.parameters.changes_problem

    @cached_property
    def _space(self) -> Space:
        measures = [] if self.scope.measure in MEASURES.values() else [self.scope.measure]
        others = map(Survey, [*measures, *self.scope.parameters.constructors()])
        return space_for([self._monitor.survey, *others])

    @cached_property
    def _keys(self) -> TermKeys:
        return TermKeys()

    @cached_property
    def _monitor(self) -> ExternalStateMonitor:
        return ExternalStateMonitor(self.scope.player, self.scope.problem)

    def follow(self, length: int, leads: list[Lead], summit: Summit | None, deadline: float) -> Harvest:
        """Follow leads depth first for a short while, on inputs of one length."""
        harvest = Harvest(summit, left=leads)
        stop = time.monotonic() + SLICE_SECONDS
        try:
            while leads and harvest.breach is None and time.monotonic() < stop:
                self._space.patience = deadline - time.monotonic()
                path, course = self._run(length, leads.pop())
                if not isinstance(path.error, EmptyRange):
                    self._visit(path, course, length, harvest)
                leads += path.others()
        except Inexact as refusal:
            place = place_of_float(self._monitor.survey)
            if place and "the float" in str(refusal) and not str(refusal).startswith("at "):
                raise Inexact(f"{refusal}. It may come from the code {place}") from None
            raise
        finally:
            self._monitor.check_all()  # If the code has changed anything, that is the cause of all else.
        return harvest

    def witness(self, summit: Summit, deadline: float) -> Example:
        """A simple game that has the worst score, or comes near it."""
        self._space.patience = deadline - time.monotonic()
        path, course = self._run(summit.length, summit.lead)
        for region in self._regions(path, course, None):
            wish = Climb(region).witness_of(summit.peak)
            model = region.find(wish)
            if model is not None:
                return course.example(region.simplest(wish, model))
        raise diverged()

    def sample_games(self, examples: Sequence[Example]) -> list[object]:
        """Some games as plain data, which must be the same in every process."""
        played = [play_example(self.scope, example) for example in examples]
        return [(spelled((*game.requests, *game.actions, game.alg)), fault is None) for game, fault in played]

    def _run(self, length: int, lead: Lead) -> tuple[Path, Course]:
        course = Course()
        path = Path(self._space, lead).run(partial(play_path, self.scope, length, course))
        if course.has_coins:
            raise LimitReached("the player uses self.coins, and a check on real numbers covers no coins")
        self._monitor.check_quick()
        return path, course

    def _visit(self, path: Path, course: Course, length: int, harvest: Harvest) -> None:
        if path.error is not None and not isinstance(path.error, IllegalMove | PlayerError):
            raise path.error
        example = self._cross_checked(path, course, path.model)
        if length == 0 and course.problem is not None:
            harvest.words[_words_of(course)] = None
        if path.error is not None:
            names = _variables_of(path)
            region = Region(self._space, course, path.facts, names, Values(0, 0, 0, 0), None, self._best)
            simple = region.simplest(region.wish(lambda _: True), path.model)
            harvest.breach = self._cross_checked(path, course, simple)
            return

        refuse_unfit(course.problem)
        claim = None if self.scope.claim is None else self._claim(path, course)
        for region in self._regions(path, course, claim):
            if claim is None:
                peak = Climb(region).above(harvest.summit and harvest.summit.peak)
                if peak is not None:
                    harvest.summit = Summit(peak, path.onward(), length).joined(harvest.summit)
            elif (breach := self._judge(region, claim, harvest)) is not None:
                harvest.breach = example = self._cross_checked(path, course, breach)
                break

        harvest.finished.append(path.onward())
        harvest.examples = [*harvest.examples[1 - _KEPT_EXAMPLES :], example]
        if self.scope.is_attack:
            harvest.leaves.append(self._leaf(path, course, example, holds=harvest.breach is None))

    def _cross_checked(self, path: Path, course: Course, model: Model) -> Example:
        """Play a witness on known numbers. It must go as the path does."""
        example = course.example(model)
        played, fault = play_example(self.scope, example, watch=True)
        if self.scope.is_attack and fault is not None:
            raise fault.__context__ if isinstance(fault.__context__, Inexact) else fault

        moves = tuple(played.requests), tuple(played.actions), played.alg
        if (fault is None) != (path.error is None) or action_key(moves) != action_key(example[2:]):
            cause = f" ({path.error or fault})" if path.error or fault else ""
            raise Untrustworthy(
                f"on the input {spelled(example.requests)}, the code plays differently with symbolic numbers "
                f"than with their values{cause}. It must "
                "only compute with them and compare them, and keep no state outside self"
            )
        return example

    def _claim(self, path: Path, course: Course) -> Claim:
        key = self._keys.whole_key(tuple(course.named.items()))
        if key not in self._claims:
            text: Any = self.scope.claim
            parsed = Path(self._space, Lead((), path.model)).run(
                lambda _: Claim(text, course.named, roots=True)
            )
            if parsed.error is not None:
                raise parsed.error
            parsed.result.check_fits(course.problem)
            _remember(self._claims, key, parsed.result)
        return self._claims[key]

    def _judge(self, region: Region, claim: Claim, harvest: Harvest) -> Model | None:
        if not harvest.has_judged:
            is_judged = region.wish(lambda values: not claim.skips(values))
            harvest.has_judged = not claim.needs_opt or region.find(is_judged) is not None
        harvest.needs_opt = claim.needs_opt
        wish = region.wish(claim.fails)
        model = region.find(wish)
        return None if model is None else region.simplest(wish, model)

    def _regions(self, path: Path, course: Course, claim: Claim | None) -> Iterator[Region]:
        """The games of a path, cut where the error takes another way."""
        backend: Any = backend_of(course.problem)
        opt, optimum = self._opt(path, course, claim)

        def region(facts: Sequence[Any], eta: Any) -> Region:
            values = Values(course.alg, opt, eta, m=0, n=len(course.requests))
            return Region(self._space, course, facts, _variables_of(path), values, optimum, self._best)

        if not self.scope.perfect and (claim is None or not claim.uses_error):
            yield region(path.facts, 0)
            return
        if backend.is_real and course.prediction is None and not backend.lists_prediction(None):
            raise AdvgameError(f"the claim uses the error, but there is no prediction for {course.problem}")

        def measure(_: Path) -> Any:
            return backend.error(course.prediction, course.requests, self.scope.measure)

        for part in every_path(self._space, measure, path.facts, path.model):
            if part.error is not None:
                raise part.error
            facts = part.facts
            if self.scope.perfect:
                facts.append(has_signs(part.result, ZERO))
                if self._space.solve(facts, ()) is None:
                    continue
            yield region(facts, part.result)

    def _opt(self, path: Path, course: Course, claim: Claim | None) -> tuple[Any, OptFacts | None]:
        """OPT as a number, or as the variable of ``OptFacts``."""
        if claim is not None and claim.variables.isdisjoint(("opt", "gamma")):
            return 0, None
        if not is_symbolic(course.requests) and not (course.parameters and self._has_varying_problem):
            return self._best(course.example(path.model), course.problem).total, None

        key = tuple(course.input_facts), self._keys.whole_key(tuple(course.requests))
        if self.scope.is_attack:
            key = (key, path.onward().script)  # type: ignore[assignment]
        if key not in self._optima:
            given = course.input_facts
            optimum = OptFacts(self._space, course.problem, course.requests, given, path.model)
            optimum.is_listed = not self.scope.is_attack
            _remember(self._optima, key, optimum)
        return self._optima[key].number, self._optima[key]

    def _best(self, example: Example, problem: Any = None) -> BestPlay:
        """OPT of a game in known numbers."""
        values = tuple(example.parameters.values()) if self._has_varying_problem else ()
        key = self._keys.whole_key((values, example.requests))
        if key not in self._best_plays:
            problem = problem or play_example(self.scope, example)[0].problem
            _remember(self._best_plays, key, best_play(problem, example.requests))
        found: BestPlay = self._best_plays[key]
        return found

    def _leaf(self, path: Path, course: Course, example: Example, *, holds: bool) -> Leaf:
        """The numbers of a leaf are those of one of its games. Its steps are in terms of the unknowns."""
        steps = [(at, 0, request, action) for at, request, action in course.answers]
        for at, step in enumerate(path.steps):
            if step.comparison is not None:
                polynomial, signs = step.comparison
                left = frozenset(term for term in polynomial if term[1] > 0)
                words = [self._space.words(side) for side in (left, scaled(polynomial - left, -1))]
                sign = _SIGNS.get(RELATIONS[signs], RELATIONS[signs])
                steps.append((at, 1, f"{words[0]} {sign} {words[1]}?", "yes" if step.answer else "no"))

        problem = play_example(self.scope, example)[0].problem
        return Leaf(
            prediction=example.prediction,
            requests=example.requests,
            accepted=None,
            alg=tidy(example.alg),
            opt=self._best(example, problem).total,
            eta=backend_of(problem).error(example.prediction, example.requests, self.scope.measure),
            holds=holds,
            steps=tuple((question, answer) for _, _, question, answer in sorted(steps)),
        )


def _variables_of(path: Path) -> list[str]:
    return [step.question for step in path.steps if step.question in path.model]


def _remember(table: dict[Hashable, Any], key: Hashable, value: Any) -> None:
    if len(table) >= _KEPT_OPTIMA:
        del table[next(iter(table))]
    table[key] = value


def refuse_unfit(problem: Any) -> None:
    """Refuse by name what a check on real numbers does not cover."""
    backend = backend_of(problem)
    if backend.predicts_requests:
        raise AdvgameError(
            f"a check on real numbers needs an OnlineProblem, and {problem} is a conflict problem"
        )
    if backend.hints is not None or not backend.repeats:
        what = "repeats = False" if backend.hints is None else "hints"
        raise AdvgameError(f"a check on real numbers does not cover {what}, which {problem} has")

"""What a worker does for ``forces`` against randomized algorithms, by Yao's principle.

It lists the inputs that an oblivious adversary's coins can give, finds the algorithm that does best on them
on average, and has the engine play that algorithm on each.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

from ..claims.claim import Claim
from ..claims.linear import Condition, NotLinear, conditions_of
from ..claims.trial import no_error
from ..conflict.problems.position import Accept
from ..conflict.problems.sets import Solution, members_of
from ..errors import AdvgameError, LimitReached, clip
from ..game.engine import Expectation, Match, all_games, average, seeded_coins
from ..game.measures import Measure
from ..game.problem import AnyProblem, backend_of, conflict_only, search_for
from ..game.record import Game
from ..game.transcript import Scripted, play_answers
from ..introspection.external_state import ExternalStateMonitor
from ..introspection.reachability import Reach
from ..introspection.value_keys import KeyMaker, NotPlain, StateKeys
from ..search.best_response import PrefixTree
from ..util.numbers import Number
from ..util.objects import filled_slots
from ..util.values import Action, spelled
from ..workers.child import tell
from ..workers.watchdog import stalls_as_limits
from .case_analysis import Contest
from .game_tree import MAX_OPTIONS, MAX_STEPS, optimal_plans

Draw: TypeAlias = tuple[Number, Game]  # a game with its probability

_DRAWS_PER_FULL_CHECK = 200
_SAMPLED_DRAWS = 3


class Averages(NamedTuple):
    """The scores of the best algorithm, and what they are about.

    ``longest`` is the game with the most requests, and ``confirmed`` says how the scores were confirmed.
    With ``may_overrate``, the algorithm was allowed to tell apart some games that may look the same.
    """

    expected: Expectation
    outcomes: int
    problems: list[AnyProblem]
    longest: Game
    confirmed: str
    may_overrate: bool


def bound_on_alg(claim: Claim) -> Condition:
    """Read a claim on averages, or refuse it."""
    try:
        condition, *others = conditions_of(claim)
    except NotLinear as why:
        raise _refusal(claim, str(why)) from None
    if others:
        raise _refusal(claim, "it says more than one inequality")
    if not condition.form.alg:
        raise _refusal(claim, "it does not bound ALG")
    return condition


def _refusal(claim: Claim, why: str) -> AdvgameError:
    return AdvgameError(
        "against randomized algorithms, a claim must be one linear inequality that bounds ALG from above "
        f"for gains, and from below for costs, and {clip(claim.text)!r} is not: {why}. "
        "Only then does the best algorithm's average show that each algorithm has a bad input"
    )


def best_averages(contest: Contest, claim: Claim, trusting: bool, deadline: float) -> Averages:
    monitor = ExternalStateMonitor(contest.adversary)
    with stalls_as_limits():
        # The algorithm sees the problem and the prediction first, and may do something else for each pair.
        openings = _Openings()
        groups = defaultdict(list)
        for probability, game in _draws(contest, monitor):
            opening = openings.key(game)
            if opening not in groups:
                _check_fits(game.problem, claim, trusting)
            groups[opening].append((probability, game))

        tell("finding the best algorithm")
        draws: list[Draw] = []
        for group in groups.values():
            draws += _best_games(group, contest.measure, trusting, deadline)
        confirmed = _confirm(draws, contest.measure, deadline)
    monitor.check_all()

    firsts = [game for (_, game), *_ in groups.values()]
    names = {(backend_of(game.problem).identity(), _prediction_words(game)) for game in firsts}
    return Averages(
        expected=average(draws),
        outcomes=len(draws),
        problems=list({key: game.problem for (key, _), game in zip(groups, firsts, strict=True)}.values()),
        longest=max((game for _, game in draws), key=lambda game: len(game.requests)),
        confirmed=confirmed,
        may_overrate=len(names) < len(groups),
    )


def _draws(contest: Contest, monitor: ExternalStateMonitor) -> Iterator[Draw]:
    """Each input, as a game against an algorithm that does as little as it can."""
    steps = 0
    for count, (probability, game) in enumerate(all_games(Match(Scripted(), contest.adversary, no_error))):
        # An adversary that has not looked at the algorithm in this game would send the same to any other.
        if game.adaptivity != "oblivious":
            raise AdvgameError(
                f"{game.adversary} is {game.adaptivity}: it looks at the algorithm. Against randomized "
                "algorithms an adversary must be oblivious, so let self.coins make its choices"
            )
        if count % _DRAWS_PER_FULL_CHECK == 0:
            tell(f"{count:,} outcomes of the adversary's coins are listed")
            monitor.check_all()
        else:
            monitor.check_quick()

        steps += len(game.requests)
        if steps > MAX_STEPS:
            raise LimitReached(f"the inputs have more than {MAX_STEPS:,} requests in all, too many to keep")
        yield probability, game


def _check_fits(problem: AnyProblem, claim: Claim, trusting: bool) -> None:
    backend = backend_of(problem)
    if trusting and not backend.predicts_requests:
        raise conflict_only("trusting", problem)
    if (bound_on_alg(claim).form.alg > 0) != backend.minimizes:
        amounts, side = ("costs", "above") if backend.minimizes else ("gains", "below")
        raise _refusal(claim, f"{problem} has {amounts}, and the claim bounds them from {side}")


class _Openings:
    """Gives two games the same key only if no algorithm can tell them apart before the first request."""

    def __init__(self) -> None:
        self._states = StateKeys(Reach(None))
        self._values = KeyMaker((), Reach(None), {})
        self._problems: dict[int, tuple[AnyProblem, Hashable]] = {}  # It keeps each one's address in use.

    def key(self, game: Game) -> tuple[Hashable, Hashable]:
        backend = backend_of(game.problem)
        try:
            if id(game.problem) not in self._problems:
                self._problems[id(game.problem)] = game.problem, self._problem_key(game.problem)
            _, problem = self._problems[id(game.problem)]
            if backend.predicts_requests:
                return problem, backend.plain_prediction(game.prediction)
            return problem, self._values.attribute_keys(game, {"prediction": game.prediction})
        except (NotPlain, RecursionError) as cause:
            raise LimitReached(
                f"the problem or the prediction of {game.adversary} holds {cause}, so it cannot be told "
                "what the algorithm learns from them"
            ) from None

    def _problem_key(self, problem: Any) -> tuple[Any, ...]:
        # A name may leave out an attribute that an algorithm could read. The framework's own are in the name.
        backend = backend_of(problem)
        attributes = {
            name: value
            for name, value in backend.added_attributes().items()
            if not name.startswith("__advgame")
        }
        slots = [value for _, value in filled_slots(problem)]
        return type(problem), backend.identity(), self._states.key((attributes, slots))


def _prediction_words(game: Game) -> str:
    return spelled(backend_of(game.problem).plain_prediction(game.prediction))


def _best_games(draws: Sequence[Draw], measure: Measure, trusting: bool, deadline: float) -> Iterator[Draw]:
    """The games of the best algorithm on some inputs that share their problem and their prediction."""
    scale = math.lcm(*(probability.denominator for probability, _ in draws))
    tree = PrefixTree()
    paths = [tree.add(game.requests, int(probability * scale)) for probability, game in draws]

    _, first = draws[0]
    if trusting:
        answers = _best_trusting(first, tree)
    else:
        answers = search_for(first.problem, "best response")(first.problem, tree, deadline)

    for (probability, game), path in zip(draws, paths, strict=True):
        own = [answers[node] for node in path]
        yield probability, play_answers(game.instance, own, measure, ("the best algorithm", game.adversary))


def _best_trusting(game: Game, tree: PrefixTree) -> dict[int, Action]:
    """A trusting algorithm chooses nothing but its plan."""
    profit = backend_of(game.problem).profit
    worth: dict[object, int] = defaultdict(int)
    for node in tree.nodes:
        worth[tree.arrivals[node]] += tree.weights[node] * profit(tree.arrivals[node])

    plans: list[Solution] = list(islice(optimal_plans(game.prediction), MAX_OPTIONS + 1))
    if len(plans) > MAX_OPTIONS:
        raise LimitReached(f"there are more than {MAX_OPTIONS:,} options for plan")
    best = max(plans, key=lambda plan: sum(worth[request] for request in plan))
    planned = {request: Accept(route=route) for request, route in members_of(best).items()}
    return {node: planned.get(tree.arrivals[node], False) for node in tree.nodes}


def _confirm(draws: Sequence[Draw], measure: Measure, deadline: float) -> str:
    """Confirm the scores of the likeliest inputs, as far as the referee's patience goes, and say how far."""
    problem: Any = None
    requests = 0
    count = 0
    words = ""
    for _, game in sorted(draws, key=lambda draw: -draw[0]):
        if game.problem != problem:
            problem = game.problem
            referee = search_for(problem, "forces")(problem, deadline)
        size = len(game.requests) + len(game.prediction if backend_of(problem).predicts_requests else ())
        if requests + size <= referee.patience:
            words = referee.confirm(game, measure)
            requests += size
            count += 1

    if count == 0:
        return "no score confirmed by Z3"
    return words if count == len(draws) else f"{words} for {count:,} of them"


def sample_inputs(contest: Contest) -> list[object]:
    """The first inputs and some random ones, with their scores, as plain data."""
    match = Match(Scripted(), contest.adversary, contest.measure)
    first = (game for _, game in islice(all_games(match), _SAMPLED_DRAWS))
    seeded = (match.run(*seeded_coins(seed)) for seed in range(_SAMPLED_DRAWS))
    return [
        (_prediction_words(game), spelled(game.requests), game.opt, game.eta) for game in chain(first, seeded)
    ]

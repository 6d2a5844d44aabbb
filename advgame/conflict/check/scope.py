"""Which predictions and inputs a check covers, and the stages in which it works up to them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import attrs

from ...claims.claim import Claim
from ...claims.coverage import Games, NoGame
from ...errors import AdvgameError, clip, suggest
from ...game.problem import backend_of
from ...online.problem import OnlineProblem
from ...util.numbers import whole
from ...util.values import spelled
from ..problems.disjoint_paths import DisjointPaths, is_star, terminals_of
from ..problems.graph import GraphProblem, graph_of
from ..problems.independent_set import IndependentSet
from ..problems.matching import is_complete
from ..problems.problem import Problem, check_problem
from ..problems.sets import Request

PredictionLike: TypeAlias = Iterable[Request] | str | None

_PREDICTION_WORDS = ("all", "perfect", "none")
_MAX_LISTED = 30


@attrs.frozen
class Stage:
    """The requests that may arrive or be predicted. Players and claims always see the whole problem."""

    words: str
    requests: tuple[Request, ...]
    last: bool


@attrs.frozen
class Scope:
    """A set of games. ``given`` is the one prediction to cover, or None for all of them."""

    problem: Problem
    given: tuple[Request, ...] | None = None
    perfect: bool = False
    max_requests: int | None = None
    max_predicted: int | None = None
    among: tuple[Request, ...] | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        prediction: PredictionLike = None,
        max_requests: int | None = None,
        max_predicted: int | None = None,
        among: Iterable[Request] | None = None,
    ) -> Scope:
        """Check a user's options, and make a scope of them."""
        backend = backend_of(check_problem(problem))
        if not backend.is_builtin and not backend.listed:
            raise AdvgameError(f"requests() of {problem} is empty, so there is nothing to check")

        given = None
        perfect = False
        if isinstance(prediction, str):
            if prediction not in _PREDICTION_WORDS:
                advice = suggest(prediction, _PREDICTION_WORDS)
                raise AdvgameError(f"prediction cannot be {clip(prediction)!r}. {advice}")
            perfect = prediction == "perfect"
            if prediction == "none":
                given = ()
        elif prediction is not None:
            given = tuple(backend.checked_set(prediction))
        if given is not None and max_predicted is not None:
            raise AdvgameError("max_predicted has no meaning when the prediction is given")

        if max_requests is not None:
            max_requests = whole(max_requests, "max_requests", 0)
        if max_predicted is not None:
            max_predicted = whole(max_predicted, "max_predicted", 0)
        if among is not None:
            among = tuple(backend.checked_set(among))
        return cls(
            problem,
            given=given,
            perfect=perfect,
            max_requests=max_requests,
            max_predicted=max_predicted,
            among=among,
        )

    @property
    def size(self) -> int:
        """How many different requests can arrive."""
        if self.among is not None:
            return len(self.among)
        return backend_of(self.problem).count()

    def allows(self, prediction: Sequence[Request], requests: Sequence[Request]) -> bool:
        """Tell whether a game is in the scope, given that its requests are among those of the scope."""
        if self.max_requests is not None and len(requests) > self.max_requests:
            return False
        if self.max_predicted is not None and len(prediction) > self.max_predicted:
            return False
        if self.given is not None and set(prediction) != set(self.given):
            return False
        return not self.perfect or set(prediction) == set(requests)

    def stages(self) -> Iterator[Stage]:
        """Yield growing sets of requests, of which the last has them all."""
        backend = backend_of(self.problem)
        batches: Iterable[tuple[str, Sequence[Request]]]
        if self.among is None:
            batches = backend.stages()
        else:
            batches = ((f"the listed requests up to {request!r}", [request]) for request in self.among)

        so_far: list[Request] = []
        for words, batch in batches:
            so_far += batch
            yield Stage(words, tuple(backend.sorted(so_far)), last=len(so_far) == self.size)
        if not so_far:
            yield Stage("no requests", (), last=True)

    def refuse_vacuous(self, claim: Claim) -> None:
        """Each request earns something, so OPT is 0 only on the empty input."""
        is_empty = self.size == 0 or self.max_requests == 0 or (self.perfect and self.max_predicted == 0)
        if claim.needs_opt and is_empty:
            raise NoGame

    def games(
        self, stage: Stage | None = None, place: Games | None = None, classes: int | None = None
    ) -> Games:
        """Describe the scope, or its part up to a ``stage``.

        ``place`` replaces the problem's name, and ``classes`` counts the predictions up to symmetry.
        """
        predictions, limits = self._predictions()
        if classes is not None:
            predictions += f" ({classes:,} up to symmetry)"

        inputs = "every input"
        if self.max_requests is not None:
            inputs += f" of at most {self.max_requests} requests"
            limits.append(f"≤ {self.max_requests} requests")

        orders = "every order"
        if backend_of(self.problem).is_ordered:
            orders += " by start"

        narrowing = ""
        if self.among is not None:
            narrowing += f", among the requests {_listed(self.among)}"
        if stage is not None and not stage.last:
            narrowing += f", but only with {stage.words}"

        place = place or games_on(self.problem)
        words = f"{predictions}, {inputs} and {orders} on {place.words}{narrowing}"
        return Games(words, place.place + narrowing, tuple(limits))

    def _predictions(self) -> tuple[str, list[str]]:
        if self.given:
            return f"the prediction {_listed(self.given)}", ["one prediction"]
        if self.given is not None:
            return "the empty prediction", ["no prediction"]

        words = "a prediction that equals the input" if self.perfect else "every prediction"
        limits = ["perfect prediction"] if self.perfect else []
        if self.max_predicted is not None:
            words += f" of at most {self.max_predicted} requests"
            limits.append(f"≤ {self.max_predicted} predicted")
        return words, limits


def games_on(problem: Problem | OnlineProblem, lead: str = "") -> Games:
    """Games that are described by a problem's name, with some words before it."""
    words = problem_words(problem)
    place = words
    if isinstance(problem, GraphProblem) and words != str(problem):
        rules = str(problem).removeprefix(backend_of(problem).describe())
        place = f"one {len(graph_of(problem).vertices)}-node graph{rules}"
    return Games(lead + words, place)


def one_game(words: str, problem: Problem | OnlineProblem) -> Games:
    """A refutation covers one game, so in short it says only where that game lies."""
    return Games(words, f"a game on {games_on(problem).place}")


def every_deterministic_algorithm(problem: Problem | OnlineProblem) -> Games:
    return games_on(problem, "every deterministic algorithm on ").limited("deterministic")


def problem_words(problem: Problem | OnlineProblem) -> str:
    """Name a problem so that a reader cannot take it for another one of the same class and size."""
    if isinstance(problem, OnlineProblem):
        return _general_problem_words(problem)
    if isinstance(problem, GraphProblem):
        if is_star(problem) or is_complete(problem):
            return str(problem)
        return f"{problem} ({_graph_words(problem)})"
    if backend_of(problem).is_builtin:
        return str(problem)

    requests = backend_of(problem).listed
    if len(requests) > _MAX_LISTED:
        return f"{problem} (with {len(requests):,} requests)"
    return f"{problem} (with the requests {_listed(requests)})"


def _general_problem_words(problem: OnlineProblem) -> str:
    """The hints are always named, since they leave out the inputs that would need others."""
    backend = backend_of(problem)
    parts = {}
    if not backend.is_builtin:
        parts["requests"] = backend.requests
    if backend.hints is not None:
        parts["hints"] = backend.hints

    words = []
    for name, values in parts.items():
        if len(values) > _MAX_LISTED:
            words.append(f"{len(values):,} {name} from {spelled(values[0])} to {spelled(values[-1])}")
        else:
            words.append(f"the {name} {{{', '.join(map(spelled, values))}}}")
    if backend.has_own_opt and not backend.is_builtin:
        words.append("OPT by its moves, not by its own opt()")
    return f"{problem} (with {' and '.join(words)})" if words else str(problem)


def _graph_words(problem: GraphProblem) -> str:
    graph = graph_of(problem)
    parts = {"edges": graph.edges}
    lonely = tuple(vertex for vertex in graph.vertices if not graph.around[vertex])
    if lonely and isinstance(problem, IndependentSet | DisjointPaths):
        parts["isolated vertices"] = lonely
    if isinstance(problem, DisjointPaths) and len(terminals_of(problem)) < len(graph.vertices):
        parts["terminals"] = tuple(terminals_of(problem))

    words = " and ".join(f"the {name} {_listed(members)}" for name, members in parts.items())
    if sum(map(len, parts.values())) <= _MAX_LISTED:
        return words
    digest = hashlib.sha256(words.encode(errors="backslashreplace")).hexdigest()
    return f"the one graph whose {' and '.join(parts)} have the digest {digest[:12]}"


def _listed(members: Iterable[object]) -> str:
    return "{" + ", ".join(map(repr, members)) + "}"

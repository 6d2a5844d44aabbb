"""``solve`` on a conflict problem: shares the predictions out, and makes a verdict of what comes back."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from ...claims.case_tree import Leaf
from ...claims.coverage import NOTHING, Coverage, Games, every_deterministic_algorithm
from ...claims.expression import Values
from ...claims.verdict import HOLDS, REFUTED, Verdict
from ...errors import LimitReached, NotApplicable
from ...game.measures import measure_name
from ...game.problem import backend_of
from ...search.fewest_cases import CaseQuest
from ...search.run import Narrowing, Run
from ...search.solver import Decision, Solver
from ...workers.payload import Payload
from ..check.scope import Scope
from ..problems.disjoint_paths import is_star
from ..problems.graph import GraphProblem
from ..problems.intervals import IntervalScheduling
from ..problems.matching import is_complete
from ..problems.position import Accept, ConflictPosition
from .certificate_checker import check_certificate
from .certificates import Scores, StrategyCertificate, StrategyNode
from .minimax import ConflictCaseBoard, Minimax
from .players import SolvedAdversary, SolvedAlgorithm
from .symmetry import representatives, symmetries


class Win(NamedTuple):
    """The adversary wins with so many ``requests``, given the ``prediction``, which is a mask."""

    requests: int
    prediction: int


def quickest_win(minimax: Minimax, predictions: Sequence[int], budget: int) -> Win | None:
    """Find the fewest requests that win within the budget, and the first prediction with which they do."""
    best = None
    for prediction in predictions:
        if budget < 0:
            break
        minimax.aim(prediction)
        if minimax.wins(0, 0, budget):
            best = Win(minimax.fewest(0, 0, budget), prediction)
            budget = best.requests - 1
    return best


def certificate_of(minimax: Minimax, win: Win, nodes: Sequence[StrategyNode]) -> StrategyCertificate:
    return StrategyCertificate(
        problem=minimax.problem,
        prediction=tuple(minimax.universe.members(win.prediction)),
        claim=minimax.claim.text,
        error=measure_name(minimax.measure),
        nodes=nodes,
    )


def checked_strategy(minimax: Minimax, win: Win) -> tuple[list[StrategyNode], list[Leaf]]:
    """Write the winning strategy out, and have the independent checker accept it."""
    minimax.aim(win.prediction)
    writer = _Writer(minimax, win)
    writer.number_of(0, backend_of(minimax.problem).start_position())

    certificate = certificate_of(minimax, win, writer.nodes)
    leaves = check_certificate(certificate, minimax.measure, "the solver's own certificate")
    return writer.nodes, leaves


class _Writer:
    """Follows the strategy through all answers. Games that reach the same position share its node."""

    def __init__(self, minimax: Minimax, win: Win) -> None:
        self.minimax = minimax
        self.win = win
        self.nodes: list[StrategyNode] = []
        self.numbers: dict[Hashable, int] = {}

    def number_of(self, shown: int, position: ConflictPosition) -> int:
        key = shown, position.key()
        if key not in self.numbers:
            # A node takes its number before its children do, so that the root is the first.
            number = len(self.nodes)
            self.numbers[key] = number
            self.nodes.append(StrategyNode())
            self.nodes[number] = self.node(shown, position)
        return self.numbers[key]

    def node(self, shown: int, position: ConflictPosition) -> StrategyNode:
        minimax = self.minimax
        universe = minimax.universe
        holding = minimax.holdings.number(position)
        index = minimax.next_request(shown, holding, self.win.requests)
        if index is None:
            prediction = universe.as_set(self.win.prediction)
            opt, eta = backend_of(minimax.problem).score(prediction, universe.members(shown), minimax.measure)
            return StrategyNode(scores=Scores(position.value, opt, eta))

        request = universe.requests[index]
        shown |= 1 << index
        branches: dict[Accept | None, int] = {}
        for option in minimax.holdings.options[holding][index]:
            after = position.copy()
            after.apply(request, option.answer)
            branches[option.answer] = self.number_of(shown, after)
        branches[None] = self.number_of(shown, position)
        return StrategyNode(request, branches)


_MAX_BATCH = 200
_MAX_REQUESTS_IN_ONE_BATCH = 10  # Such a problem is solved sooner than its batches are sent.
_SECONDS_FOR_THE_PROOF = 20


class ConflictSolver(Solver):
    def __init__(self, run: Run, narrowing: Narrowing) -> None:
        super().__init__(run)
        self.scope = Scope.of(run.problem, *narrowing)

    def solve(self) -> Decision:
        verdict = _Search(self.run, self.scope).verdict()
        ends = {Values(leaf.alg, leaf.opt, leaf.eta, self.scope.problem.m) for leaf in verdict.leaves}
        return Decision(verdict, ends)

    def case_quest(self) -> CaseQuest:
        problem = self.scope.problem
        if problem.revocable or backend_of(problem).has_choice_of_routes:
            what = "revocation" if problem.revocable else "a choice of routes"
            raise NotApplicable(
                f"the search for the fewest cases does not cover {what}, which {problem} has: "
                "its only question is whether a request is held, and it takes an answer to be final"
            )

        claim = self.run.claim
        claim.check_fits(problem)
        minimax = Minimax(problem, claim, self.run.measure)
        has_many = self.scope.given is None and claim.uses_error
        batches = _Search(self.run, self.scope).batches(minimax) if has_many else []
        predictions = (list(map(minimax.universe.members, batch)) for batch in batches)
        return CaseQuest(ConflictCaseBoard, self.run.ship(minimax), predictions, *_words_for(problem))


def _words_for(problem: Any) -> tuple[str, str]:
    """The problem as a paper would name it, and what its symmetries move."""
    if is_star(problem):
        return f"disjoint paths between the leaves 1 to {problem.m} of a star", "leaves"
    if is_complete(problem):
        return f"matching in the complete graph on the vertices 1 to {len(problem.graph)}", "vertices"
    if isinstance(problem, IntervalScheduling):
        profits = ", with lengths as profits" if problem.weight == "length" else ""
        order = ", where intervals arrive by their starts" if problem.order == "sorted" else ""
        return f"interval scheduling on a path of {problem.m} edges{profits}{order}", ""
    return backend_of(problem).words(), "vertices" if isinstance(problem, GraphProblem) else "requests"


class _Batch(NamedTuple):
    """Some predictions for one worker. ``number`` is their place in the whole search."""

    number: int
    size: int


class _Search:
    """Shares the predictions out among the workers, and makes a verdict of their answers."""

    def __init__(self, run: Run, scope: Scope) -> None:
        self.run = run
        self.pool = run.pool
        self.scope = scope
        self.claim = run.claim

        self.best: Win | None = None
        self.best_batch = 0
        self.done = 0
        self.uses_symmetry = False

    def _so_far(self) -> Coverage:
        if not self.done:
            return NOTHING
        return Coverage(Games(f"{self.done:,} of the predictions in {self.scope.games().words}").only())

    def verdict(self) -> Verdict:
        self.run.finished = self._so_far
        minimax = Minimax(self.scope.problem, self.claim, self.run.measure)
        payload = self.run.ship(minimax)
        budget = minimax.universe.size
        if self.scope.max_requests is not None:
            budget = min(budget, self.scope.max_requests)

        minimality = f"none does with fewer, in {self.scope.games().words}"
        try:
            self._search(minimax, payload, budget)
        except LimitReached as limit:
            # One win refutes the claim, even if the search for a quicker one is cut short.
            if self.best is None:
                raise
            minimality = f"fewer may do for another prediction, since {limit}"
            self.pool.cancel()

        if self.best is not None:
            return self._refutation(minimax, payload, self.best, minimality)
        self.scope.refuse_vacuous(self.claim)
        games = self.scope.games(classes=self.done if self.uses_symmetry else None)
        coverage = self.run.coverage(games, "by a complete game search")
        return self.run.verdict(HOLDS, coverage, algorithm=SolvedAlgorithm(minimax, budget))

    def _refutation(self, minimax: Minimax, payload: Payload, win: Win, minimality: str) -> Verdict:
        pool = self.pool
        pool.deadline = max(pool.deadline, pool.began + pool.seconds + _SECONDS_FOR_THE_PROOF)
        nodes, leaves = self.run.call(checked_strategy, payload, win)

        coverage = self.run.coverage(
            every_deterministic_algorithm(self.scope.problem),
            "by a game search, confirmed by the certificate checker and Z3",
        )
        return self.run.verdict(
            REFUTED,
            coverage,
            reason=f"an adversary breaks the claim with at most {win.requests} requests; {minimality}",
            adversary=SolvedAdversary(certificate_of(minimax, win, nodes), leaves),
            leaves=tuple(leaves),
        )

    def batches(self, minimax: Minimax) -> Iterator[list[int]]:
        """Yield the predictions that must be solved, as masks, the smallest first."""
        universe = minimax.universe
        if self.scope.given is not None:
            yield [universe.mask(self.scope.given)]
            return
        if not self.claim.uses_error:
            # A prediction tells nothing about the input, so it matters only through the error.
            yield [0]
            return

        # Only η is known to be the same on symmetric instances.
        permutations = [] if minimax.by_table else symmetries(universe)
        self.uses_symmetry = bool(permutations)
        largest = universe.size if self.scope.max_predicted is None else self.scope.max_predicted
        by_size = representatives(universe.size, permutations, largest)
        if universe.size <= _MAX_REQUESTS_IN_ONE_BATCH:
            yield [mask for masks in by_size for mask in masks]
        for masks in by_size:
            step = min(_MAX_BATCH, len(masks) // 8 + 1)
            for first in range(0, len(masks), step):
                yield masks[first : first + step]

    def _search(self, minimax: Minimax, payload: Payload, budget: int) -> None:
        """Find the fewest requests that win, and for those the first prediction."""
        batches = enumerate(self.batches(minimax))
        while True:
            try:
                self._hand_out(batches, payload, budget)
            except LimitReached:
                while self.pool.running:  # A batch that is under way may still win.
                    self._collect()
                raise
            if not self.pool.running:
                return
            self._collect()

    def _hand_out(self, batches: Iterator[tuple[int, list[int]]], payload: Payload, budget: int) -> None:
        if self.best is not None:
            budget = self.best.requests - 1
        while self.pool.room and budget >= 0:
            number, predictions = next(batches, (0, []))
            if not predictions:
                return
            batch = _Batch(number, len(predictions))
            self.pool.submit(self.run.task(batch, quickest_win, payload, predictions, budget))

    def _collect(self) -> None:
        outcome = self.pool.next()
        batch: _Batch = outcome.key
        win: Win | None = outcome.value
        self.done += batch.size
        self.pool.progress(f"{self.done:,} predictions solved", None)

        # Ties go to the earlier batch, so that the result does not depend on which worker is quicker.
        if win is None:
            return
        if self.best is None or (win.requests, batch.number) < (self.best.requests, self.best_batch):
            self.best = win
            self.best_batch = batch.number

"""Runs the explorer in the test's own process, which is far quicker than starting workers."""

from advgame import measures
from advgame.claims.claim import Claim
from advgame.conflict.check.explicit.explorer import Explorer, WorkItem
from advgame.conflict.check.explicit.lazy_prediction import ANY
from advgame.conflict.check.scope import Scope, Subject
from advgame.game.loading import as_algorithm


def explorer_for(algorithm, problem, measure=measures.eta, earlier=None, **narrowing):
    """An explorer of the last stage, which has the whole scope."""
    scope = Scope.of(problem, **narrowing)
    return Explorer(Subject(as_algorithm(algorithm), scope, measure), list(scope.stages())[-1], earlier)


def slices(explorer, claim):
    """The results of all slices of work, up to the first that finds something."""
    pending = [WorkItem((), ANY)]
    while pending:
        result = explorer.work(pending.pop(), Claim(claim))
        yield result
        if result.found:
            return
        pending += result.left


def refutation(algorithm, problem, claim, **options):
    """The trial that refutes the claim, or None if it holds."""
    *_, last = slices(explorer_for(algorithm, problem, **options), claim)
    return last.found

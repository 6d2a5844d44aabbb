"""The base class of online problems. It has only public names, so users may have any private ones."""

from __future__ import annotations

import pkgutil
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import AdvgameError, NotApplicable
from ..game.kinds import ON_REALS, problem_named
from ..game.problem import AnyProblem, backend_of, conflict_only, in_one_moment
from ..util.numbers import Number
from ..util.values import Request
from .backend import OnlineBackend

P = TypeVar("P")

_CONFLICT_METHODS = ("conflict", "optimum", "profit", "schedule")


class OnlineProblem(AnyProblem):
    """An online problem in which each answer changes a state, and costs or earns an amount.

    A new problem defines ``requests`` and ``moves``. ALG is the sum of the amounts, and the adversary may
    stop at any time. Both players read the algorithm's state as ``self.state``.

    Attributes:
        goal: "min" if the amounts are costs, and "max" if they are gains.
        initial: The first state, which is any hashable value.
        repeats: Whether a request may come twice.
        hints: The values of which one comes with each request, or None. The adversary then yields pairs of
            a request and a hint, and the algorithm reads the current hint as ``self.prediction``.

    >>> class Ski(OnlineProblem):
    ...     initial = "renting"
    ...     def requests(self):
    ...         return ["day"]
    ...     def moves(self, state, request):
    ...         yield False, state, int(state == "renting")
    ...         if state == "renting":
    ...             yield True, "bought", 4
    >>> Ski().opt(["day"] * 10)
    4
    """

    goal: str = "min"
    initial: Any = None
    repeats: bool = True
    hints: Any = None

    def requests(self) -> Iterable[Request]:
        """Every possible request. Requests are hashable values, and do not depend on the state."""
        raise AdvgameError(f"the problem {type(self).__name__} must define requests()")

    def moves(self, state: Any, request: Request) -> Iterable[tuple[Any, Any, Number]]:
        """Yield ``(action, next_state, amount)`` for each legal answer. There must be at least one.

        Args:
            state: The state before the request.
            request: The request.
        """
        raise AdvgameError(f"the problem {type(self).__name__} must define moves(state, request)")

    @in_one_moment
    def opt(self, requests: Iterable[Request]) -> Number:
        """The best total that the moves allow on an input, by dynamic programming over the states.

        Override it with a faster rule to play long inputs. Checks work from ``moves`` all the same.

        Args:
            requests: The requests in their order of arrival, without hints. A set is taken in sorted order.

        >>> OnlineProblem.named("paging", 2, pages=3).opt([2, 0, 1, 2])
        2
        """
        backend = backend_of(self)
        return backend.best_total(list(map(backend.normalize, backend.in_sequence(requests))))

    def predictions(self) -> Iterable[Any]:
        """The up-front predictions that checks try. By default there is only None."""
        return [None]

    def error(self, prediction: Any, requests: Any) -> Number:
        """The error of a prediction, which claims call ``eta``. By default it is 0.

        Args:
            prediction: The up-front prediction. If there are hints, it is a tuple with one for each request,
                or without repeats a dict from request to hint.
            requests: The input as a tuple, or without repeats as a frozenset.
        """
        return 0

    def require(self, kind: type[P], **rules: object) -> P:
        """This problem, if it is of a certain kind. Otherwise it raises ``NotApplicable``.

        Args:
            kind: The class that the problem must have.
            **rules: The values that its attributes must have, such as ``goal="min"``.

        >>> OnlineProblem.named("ski-rental", 4).require(OnlineProblem, goal="min").b
        4
        """
        if not isinstance(self, kind):
            raise NotApplicable(f"it plays {kind.__name__} only, not {self}")
        for rule, wanted in rules.items():
            if not hasattr(self, rule) or getattr(self, rule) != wanted:
                raise NotApplicable(f"it needs {rule}={wanted!r}, which {self} lacks")
        return self

    @staticmethod
    def named(kind: str, size: int, **settings: object) -> Any:
        """A built-in problem, by the words that name it on the command line.

        Args:
            kind: "ski-rental", "paging", "machines", "bits" or "bipartite".
            size: The number after the colon.
            **settings: The keys that follow it.

        >>> print(OnlineProblem.named("paging", 2, pages=3))
        paging:2,pages=3
        """
        return problem_named(kind, size, settings)

    def __str__(self) -> str:
        return backend_of(self).describe()

    def __repr__(self) -> str:
        return backend_of(self).describe()

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in _CONFLICT_METHODS:
                raise conflict_only(f"problem.{name}()", self)
            if later := getattr(super(), "__getattr__", None):
                return later(name)
            return object.__getattribute__(self, name)  # which raises the first error again

    @cached_property
    def __advgame_backend__(self) -> OnlineBackend:
        backend: OnlineBackend = pkgutil.resolve_name(ON_REALS["backend"])(self)
        return backend

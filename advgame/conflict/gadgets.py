"""Adversaries made from other adversaries: disjoint copies, and reductions to other problems."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..errors import AdvgameError
from ..game.coins import Coins
from ..game.loading import AdversaryLike, as_adversary
from ..game.measures import eta
from ..game.players import Adversary, name_of, seated
from ..game.problem import backend_of
from ..game.table import opening, requests_of
from ..util.numbers import Number, exact, whole
from ..util.values import Request
from .problems.graph import graph_of
from .problems.problem import Problem, check_problem
from .problems.reductions import Place, check_target, reduce_problem, side_by_side
from .problems.sets import Route, Routed, Solution, problem_of

MAX_COPIES = 1_000_000


def _unmoved(index: int, request: Request) -> Request:
    return request


class _Gadget:
    """An adversary inside another, and its seat. It sees the game in its own coordinates."""

    def __init__(self, template: Adversary, outer: Adversary, index: int, name: str) -> None:
        self.outer = outer
        self.index = index
        self.name = name
        self.place: Place = _unmoved
        self.sent: list[Request] = []

        self.player = seated(template, self)
        self.player.start()
        self.problem, self.prediction = opening(self.player, name)
        check_problem(self.problem, user="an adversary inside Copies or Carried")

    @property
    def coins(self) -> Coins:
        return self.outer.coins

    @property
    def accepted(self) -> Routed:
        return _Share(self, self.outer.accepted)

    @property
    def plan(self) -> Solution:
        return Solution(self.problem, self.share(self.outer.plan, self.prediction))

    def placed(self, requests: Iterable[Request]) -> Iterator[Request]:
        """The gadget's requests, as the outer problem has them."""
        return (self.place(self.index, request) for request in requests)

    def attack(self) -> Iterator[Request]:
        for request in backend_of(self.problem).checked_requests(
            requests_of(self.player, self.name), self.name
        ):
            self.sent.append(request)
            yield self.place(self.index, request)

    def share(self, outer: Routed, candidates: Iterable[Request]) -> dict[Request, Route]:
        """The candidates that ``outer`` has, with their routes moved back."""
        found = [request for request in candidates if self.place(self.index, request) in outer]
        if not backend_of(self.problem).has_choice_of_routes:
            return dict.fromkeys(found)

        # Only requests can be placed, so a vertex is placed as a pair of itself.
        own_vertex = {}
        for vertex in graph_of(self.problem).vertices:
            placed, _ = self.place(self.index, (vertex, vertex))
            own_vertex[placed] = vertex

        routes: dict[Request, Route] = {}
        for request in found:
            route = outer.route(self.place(self.index, request)) or ()
            routes[request] = tuple(own_vertex[vertex] for vertex in route)
        return routes


class _Share(Routed):
    """A gadget's part of what the algorithm holds."""

    def __init__(self, gadget: _Gadget, outer: Routed) -> None:
        super().__init__(gadget.problem)
        self._gadget = gadget
        self._outer = outer

    @property
    def _members(self) -> dict[Request, Route]:
        return self._gadget.share(self._outer, self._gadget.sent)

    def __contains__(self, request: Any) -> bool:
        gadget = self._gadget
        try:
            return gadget.place(gadget.index, gadget.problem.normalize(request)) in self._outer
        except AdvgameError:
            return False


class Copies(Adversary):
    """Disjoint copies of a gadget. The first ones attack, and the rest play their prediction.

    Args:
        adversary: The gadget: an ``Adversary``, its class or its name.
        p: The number of copies.
        ell: How many of them attack. By default all do.
        gamma: A target in place of ``ell``. The next copy attacks as long as finishing honestly would
            leave γ below it.

    >>> from advgame import Instance, IntervalScheduling, play
    >>> gadget = Instance(IntervalScheduling(2), {(0, 2)}, [(0, 1)])
    >>> play("greedy", Copies(gadget, 3, 2)).requests
    ((0, 1), (2, 3), (4, 6))
    """

    def __init__(
        self, adversary: AdversaryLike, p: int, ell: int | None = None, *, gamma: Number | float | None = None
    ) -> None:
        if ell is not None and gamma is not None:
            raise AdvgameError("give either ell or gamma, not both")
        self.adversary = as_adversary(adversary)
        self.p = whole(p, "p", 1, MAX_COPIES)
        self.ell = None if ell is None else whole(ell, "ell", 0, self.p)
        self.gamma = None if gamma is None else exact(gamma, "gamma", 0)

    def arrange(self, problems: Sequence[Problem]) -> tuple[Problem, Place]:
        """The whole problem, and a function ``(i, request)`` that moves a request of copy ``i`` into it.

        Override this to join the copies in another way. Requests of different copies must not conflict.

        Args:
            problems: The problem of each copy.
        """
        return side_by_side(problems)

    def start(self) -> None:
        name = name_of(self.adversary)
        gadgets = [_Gadget(self.adversary, self, index, name) for index in range(self.p)]
        self.__advgame_gadgets__ = gadgets
        self.problem, place = self.arrange([gadget.problem for gadget in gadgets])

        prediction: list[Request] = []
        for gadget in gadgets:
            gadget.place = place
            prediction += gadget.placed(gadget.prediction)
        self.prediction = prediction

    def attack(self) -> Iterator[Request]:
        gadgets = self.__advgame_gadgets__
        attackers = gadgets[: self.ell] if self.gamma is None else _until_gamma(gadgets, self.gamma)

        attacked = 0
        for gadget in attackers:
            yield from gadget.attack()
            attacked += 1

        for gadget in gadgets[attacked:]:
            yield from gadget.placed(gadget.prediction)

    def possible_requests(self) -> Iterator[Request]:
        for gadget in self.__advgame_gadgets__:
            own = backend_of(gadget.problem).checked_set(gadget.player.possible_requests())
            yield from gadget.placed(own | gadget.prediction)


def _until_gamma(gadgets: Sequence[_Gadget], target: Number) -> Iterator[_Gadget]:
    """The gadgets that should attack. Each must have done so before the next is asked for."""
    honest_opts = [backend_of(gadget.problem).opt(gadget.prediction) for gadget in gadgets]

    # These are the scores of the whole game if every gadget from here on plays its prediction.
    opt = sum(honest_opts)
    error: Number = 0
    for gadget, honest_opt in zip(gadgets, honest_opts, strict=True):
        if error >= target * opt:
            return
        yield gadget

        own_opt, own_error = backend_of(problem_of(gadget.prediction)).score(
            gadget.prediction, gadget.sent, eta
        )
        opt += own_opt - honest_opt
        error += own_error


class Carried(Adversary):
    """An adversary carried over to another problem by the paper's reductions.

    Requests keep their names. The graph is built on the adversary's ``possible_requests()`` only.

    Args:
        adversary: An ``Adversary``, its class or its name.
        to: ``"matching"`` for an adversary on a star, or ``"independent-set"`` for one on any problem
            with unit profits in which a request has one route.

    >>> from advgame import play
    >>> play("trust", Carried("phases:c=3,p=1", "independent-set")).problem.graph.number_of_nodes()
    4
    """

    def __init__(self, adversary: AdversaryLike, to: str) -> None:
        self.adversary = as_adversary(adversary)
        self.to = check_target(to)

    def start(self) -> None:
        gadget = _Gadget(self.adversary, self, 0, name_of(self.adversary))
        self.__advgame_gadgets__ = [gadget]
        self.prediction = gadget.prediction

        requests = [*gadget.player.possible_requests(), *gadget.prediction]
        self.problem = reduce_problem(gadget.problem, requests, self.to)

    def attack(self) -> Iterator[Request]:
        (gadget,) = self.__advgame_gadgets__
        return gadget.attack()

    def possible_requests(self) -> Iterable[Request]:
        problem: Problem = self.problem
        return problem.requests()

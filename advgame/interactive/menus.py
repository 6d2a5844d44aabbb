"""The answers to one request from which a person chooses, and how a typed line names one of them."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import attrs

from ..conflict.problems.position import Accept, ConflictPosition, position_from
from ..conflict.problems.sets import Route
from ..errors import AdvgameError, clip
from ..game.problem import Foul
from ..online.moves import checked_moves, in_order
from ..online.position import OnlinePosition
from ..real.algebraic import Inexact
from ..real.ranges import has_range
from ..util.values import Action, Request, shown
from .board import word_for_amounts
from .spelling import readings_of

MAX_LISTED_ROUTES = 12
_MAX_ROUTES_TO_SORT = 200

_YES = ("y", "yes")
_NO = ("n", "no")


class Choice(NamedTuple):
    action: Action
    words: str


@attrs.frozen(kw_only=True)
class Menu:
    """The choices that have a number, and those that go by y and n. With ``routed``, a route can be typed.

    With ``ranged``, some actions are ranges of real numbers. Then the action itself is typed.
    """

    numbered: Sequence[Choice] = ()
    yes: Choice | None = None
    no: Choice | None = None
    routed: tuple[ConflictPosition, Request] | None = None
    ranged: tuple[OnlinePosition, Request] | None = None

    @property
    def choices(self) -> list[Choice]:
        """Each choice once. Beside numbers, y stands for the first of them."""
        listed: Sequence[Choice | None] = self.numbered or [self.yes]
        return [choice for choice in (*listed, self.no) if choice is not None]

    def lines(self) -> list[str]:
        if self.ranged is not None:
            position, request = self.ranged
            return [
                f"      action {shown(action)}"
                for action in position.backend.actions(position.state, request)
            ]
        keyed = [(str(number), choice) for number, choice in enumerate(self.numbered, 1)]
        if self.yes is not None and not self.numbered:
            keyed.append(("y", self.yes))
        if self.no is not None:
            keyed.append(("n", self.no))

        lines = [f"{key:>4}  {choice.words}" for key, choice in keyed]
        if self.routed is not None:
            lines.append("      There are more routes. For any other, type via and its vertices.")
        return lines

    def keys(self) -> str:
        if self.ranged is not None:
            return "an action, such as 1/2"
        if not self.numbered:
            return "y or n"
        numbers = f"a number from 1 to {len(self.numbered)}"
        return numbers if self.no is None else f"{numbers}, or n"

    def read(self, line: str) -> Action:
        if self.ranged is not None:
            return _typed_action(line, *self.ranged)
        word = line.lower()
        if word in _YES and self.yes is not None:
            return self.yes.action
        if word in _NO and self.no is not None:
            return self.no.action
        for number, choice in enumerate(self.numbered, 1):
            if word == str(number):
                return choice.action
        if word.startswith("via ") and self.routed is not None:
            return _typed_route(line[len("via ") :], *self.routed)
        raise AdvgameError(f"{clip(line, 40)!r} is no move. Type {self.keys()}; undo takes a move back.")


def menu_for(position: Any, request: Request) -> Menu:
    if isinstance(position, OnlinePosition):
        return _online_menu(position, request)
    return _conflict_menu(position, request)


def _typed_action(line: str, position: OnlinePosition, request: Request) -> Action:
    for reading in readings_of(line):
        with contextlib.suppress(Foul, Inexact):
            return position.copy().apply(request, reading).action
    raise AdvgameError(f"{clip(line, 40)!r} is none of these actions; undo takes a move back.")


def _online_menu(position: OnlinePosition, request: Request) -> Menu:
    problem = position.backend.problem
    if position.backend.is_real and any(map(has_range, position.backend.actions(position.state, request))):
        return Menu(ranged=(position, request))

    choices = []
    for option in in_order(checked_moves(problem, position.state, request)):
        outcome = f"{word_for_amounts(problem)} {option.amount}, and the state is then {shown(option.state)}"
        choices.append(Choice(option.action, f"action {shown(option.action)}: {outcome}"))

    if [type(choice.action) for choice in choices] == [bool, bool]:
        no, yes = choices
        return Menu(yes=yes, no=no)
    refusals = [choice for choice in choices if choice.action is False]
    others = [choice for choice in choices if choice.action is not False]
    if len(others) == 1 and refusals:
        return Menu(yes=others[0], no=refusals[0])
    return Menu(numbered=others, no=refusals[0] if refusals else None)


def _conflict_menu(position: ConflictPosition, request: Request) -> Menu:
    """Each route is offered once, with only those revocations that it needs."""
    problem = position.backend.problem
    routes = list(islice(position.free_routes(request), _MAX_ROUTES_TO_SORT))
    if problem.revocable:
        every_route = position_from(problem, ()).free_routes(request)
        routes += [route for route in islice(every_route, _MAX_ROUTES_TO_SORT) if route not in routes]

    answers = [_along(route, position, request) for route in routes]
    answers.sort(key=lambda answer: (len(answer.revoke), len(answer.route or ())))
    choices = [Choice(answer, _words_for(answer)) for answer in answers[:MAX_LISTED_ROUTES]]
    return Menu(
        numbered=choices if len(choices) > 1 else (),
        yes=choices[0] if choices else None,
        no=Choice(False, "reject"),
        routed=(position, request) if len(answers) > len(choices) else None,
    )


def _along(route: Route, position: ConflictPosition, request: Request) -> Accept:
    """Accept along a route, after revoking whatever is in its way, where the rules allow that."""
    problem = position.backend.problem
    in_the_way = []
    if problem.revocable:
        for held, its_route in position.entries():
            if not position_from(problem, [(held, its_route)]).take(request, route):
                in_the_way.append(held)
    return Accept(route=route, revoke=tuple(in_the_way))


def _words_for(answer: Accept) -> str:
    words = "accept"
    if answer.route is not None:
        words += f" via {answer.route}"
    if answer.revoke:
        words += ", revoking " + ", ".join(map(shown, answer.revoke))
    return words


def _typed_route(text: str, position: ConflictPosition, request: Request) -> Accept:
    objections = []
    for stops in readings_of(text):
        try:
            answer = _along(position.backend.checked_route(request, stops), position, request)
            position.copy().apply(request, answer)
        except (AdvgameError, Foul) as objection:
            objections.append(objection)
        else:
            return answer
    raise AdvgameError(f"That is not allowed: {objections[0]}.")

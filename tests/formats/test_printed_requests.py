"""The requests of an online problem, named as they print."""

import enum
from fractions import Fraction

import pytest

from advgame import AdvgameError, OnlineProblem
from advgame.formats.problems import parse_requests

Event = enum.Enum("Event", ["TICK", "PACKET"])
THIRD = Fraction(1, 3)


class Mixed(OnlineProblem):
    def requests(self):
        return [THIRD, (THIRD, "a"), "day", *Event, frozenset({0}), frozenset({0, 1})]


@pytest.mark.parametrize(
    ("given", "requests"),
    [
        ("1/3, (1/3, 'a')", [THIRD, (THIRD, "a")]),
        ("{Event.TICK, day}", [Event.TICK, "day"]),
        ("{0},{0,1}", [{0}, {0, 1}]),
        ("{0, 1}", [{0, 1}]),
        (["1/3", "day"], [THIRD, "day"]),
    ],
)
def test_requests_without_a_literal_are_read(given, requests):
    assert parse_requests(given, Mixed(), "among") == requests


def test_one_that_the_problem_lacks_is_refused():
    with pytest.raises(AdvgameError, match="among must list requests"):
        parse_requests("1/3, 2/3", Mixed(), "among")

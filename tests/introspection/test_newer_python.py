"""What newer versions of Python add to the language is no state, and no reason for a fault."""

import sys
import textwrap

import pytest

from advgame import IntervalScheduling, play, tournament, verify

HEAD = """
import dataclasses, enum, functools, typing
from advgame import Algorithm
if typing.TYPE_CHECKING:
    from fractions import Fraction
"""

# Each is the greedy algorithm, and comes with the version of Python that it needs.
PLAYERS = {
    "generators in any and all": (11, """
        class Mine(Algorithm):
            def decide(self, request):
                return all(self.fits(r) for r in tuple(r for r in [request])[:1]) or any(x for x in ())
    """),
    "annotations read during play": (11, """
        class Box:
            item: int
        class Mine(Algorithm):
            def decide(self, request):
                return self.fits(request) and len(Box.__annotations__) > len(Mine.__annotations__)
    """),
    "slots and enums": (11, """
        class Mode(enum.Enum):
            ON = 1
        @dataclasses.dataclass(slots=True)
        class Box:
            mode: Mode
        class Mine(Algorithm):
            def start(self):
                self.box = Box(Mode.ON)
            def decide(self, request):
                return self.fits(request) and self.box.mode == Mode.ON
    """),
    "type parameters": (12, """
        class Box[T: Fraction, *Ts, **P]:
            def __init__(self, item: T):
                self.item = item
        def same[T](item: T) -> T:
            return typing.cast(T, item)
        class Mine[R](Algorithm):
            def decide(self, request: R):
                return self.fits(same(Box(request).item))
    """),
    "type aliases": (12, """
        type Pair = tuple[int, Fraction]
        type Tree[T] = T | list[Tree[T]]
        class Mine(Algorithm):
            def decide(self, request: Pair):
                def same(item: Tree[int]) -> Pair:
                    return item
                return self.fits(typing.cast(Pair, same(request)))
    """),
    "lazy annotations": (14, """
        def passing(function):
            @functools.wraps(function)
            def wrapper(*arguments):
                return function(*arguments)
            return wrapper
        @passing
        def same(item: Fraction, *, scale: Fraction = 1) -> Fraction:
            return item
        class Mine(Algorithm):
            limit: Fraction
            def __init__(self, share: Fraction | int = 1):
                self.share = share
            def decide(self, request: Fraction) -> Mine:
                return self.fits(same(request))
    """),
    "lazy fields": (14, """
        class Pair(typing.NamedTuple):
            start: Fraction
            end: Fraction
        @dataclasses.dataclass
        class Box:
            item: Fraction
            next: Box | None = None
        @dataclasses.dataclass
        class Mine(Algorithm):
            share: Fraction = 1
            def decide(self, request):
                return self.fits(tuple(Box(Pair(*request)).item))
    """),
}  # fmt: skip


def written(folder, name):
    minor, code = PLAYERS[name]
    if sys.version_info < (3, minor):
        pytest.skip(f"it needs Python 3.{minor}")
    (folder / "mine.py").write_text(HEAD + textwrap.dedent(code))
    return f"{folder / 'mine.py'}:Mine"


@pytest.mark.slow
@pytest.mark.parametrize("name", PLAYERS)
def test_it_plays_and_is_checked_like_greedy(tmp_path, name):
    mine = written(tmp_path, name)
    game = play(mine, "phases")
    assert (game.alg, game.opt) == (3, 12)

    verdict = verify(mine, IntervalScheduling(3), "3*ALG >= OPT", workers=1)
    assert verdict.status == "holds", verdict.reason
    assert not any("addresses" in assumption for assumption in verdict.assumptions)

    results = tournament([mine], ["phases", "trust-breaker"], repetitions=2, workers=1)
    assert {(row.status, row.reason) for row in results} == {("ok", "")}


def test_state_in_a_generic_class_is_still_seen(tmp_path):
    mine = written(tmp_path, "type parameters")
    code = (tmp_path / "mine.py").read_text().replace("self.item = item", "self.item = Box.last = item")
    (tmp_path / "mine.py").write_text(code)
    verdict = verify(mine, IntervalScheduling(3), "3*ALG >= OPT", workers=1)
    assert verdict.status == "unknown"
    assert "Box.last" in verdict.reason

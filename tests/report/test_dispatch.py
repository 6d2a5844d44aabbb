from __future__ import annotations

import subprocess
import sys
from typing import TYPE_CHECKING

import pytest

from advgame import play
from advgame.report.dispatch import ByKind

if TYPE_CHECKING:
    from advgame import Game


@pytest.fixture
def describe():
    described = ByKind(lambda thing: "anything")

    @described.register
    def _game(game: Game):
        return "a game"

    return described


def test_a_class_that_was_never_imported_is_found_by_its_name(describe):
    assert describe(play("greedy", "dyadic:m=2")) == "a game"


def test_a_subclass_gets_the_case_of_its_base(describe):
    assert describe(play("break-even", "last-day:b=2")) == "a game"


def test_a_users_class_of_the_same_name_is_not_taken_for_ours(describe):
    assert describe(type("Game", (), {})()) == "anything"


def test_an_annotation_with_several_classes_is_refused(describe):
    def either(thing: int | str):
        return "either"

    with pytest.raises(TypeError, match="register_classes"):
        describe.register(either)


def test_printing_loads_no_checker_solver_or_experiment():
    code = (
        "import sys, advgame.report.terminal, advgame.report.json_output, advgame.report.figures;"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = ("advgame.check.", "advgame.experiments.", "advgame.check.frontier")
    assert [name for name in loaded if name.startswith(heavy)] == []

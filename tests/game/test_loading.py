import os
import sys

import pytest
from support.submissions import adversary, algorithm, write

from advgame import AdvgameError, IntervalScheduling, play, verify

# Ways to get SIZE from a helper: the lines at the top of a file, and those inside a method.
IMPORTS = {
    "plain": ("import helper", "size = helper.SIZE"),
    "from": ("from helper import SIZE", "size = SIZE"),
    "late": ("", "import helper; size = helper.SIZE"),
    "relative": ("from . import helper", "size = helper.SIZE"),
    "late relative": ("", "from .helper import SIZE as size"),
    "dotted": ("import lib.core", "size = lib.core.SIZE"),
    "package": ("", "from lib import SIZE as size"),
    "above": ("from ..{name}_common import SIZE", "size = SIZE"),
    "init": ("from . import SIZE", "size = SIZE"),
    "import_module": ("import importlib", "size = importlib.import_module('helper').SIZE"),
    "computed": ("helper = __import__('hel' + 'per')", "size = helper.SIZE"),
    "added folder": ("import sys; sys.path.append(__file__ + '/../src'); import deep", "size = deep.SIZE"),
    "data": ("SIZE = int(open('size.txt').read())", "size = SIZE"),
    "late data": ("from pathlib import Path", "size = int(Path('size.txt').read_text())"),
    "computed data": ("", "size = int(open(f'{\"size\"}.txt').read())"),
}


def helpers(name, size):
    return {
        f"{name}/helper.py": f"SIZE = {size}",
        f"{name}/__init__.py": f"SIZE = {size}",
        f"{name}/lib/__init__.py": "from .core import SIZE",
        f"{name}/lib/core.py": "from helper import SIZE",
        f"{name}/src/deep.py": f"SIZE = {size}",
        f"{name}/size.txt": str(size),
        f"{name}_common.py": f"SIZE = {size}",
    }


@pytest.mark.parametrize(("top", "inside"), IMPORTS.values(), ids=IMPORTS)
def test_each_folder_has_its_own_helpers_and_data(tmp_path, top, inside):
    ann = algorithm(f"{inside}; return len(self.accepted) < size", top.format(name="ann"))
    bob = adversary(f"{inside}; yield from [(n, n + 1) for n in range(size)]", top.format(name="bob"))
    write(tmp_path, {"ann/alg.py": ann, "bob/adv.py": bob, **helpers("ann", 1), **helpers("bob", 8)})
    before = os.getcwd(), list(sys.path)

    game = play(str(tmp_path / "ann/alg.py"), str(tmp_path / "bob/adv.py"))

    assert (game.alg, game.opt) == (1, 8)
    assert (os.getcwd(), sys.path) == before


def test_a_missing_helper_is_not_taken_from_another_folder(tmp_path):
    write(tmp_path, {"ann/alg.py": algorithm("return False", "import helper"), **helpers("ann", 1)})
    write(tmp_path, {"bob/adv.py": adversary("return []", "import helper")})
    with pytest.raises(AdvgameError, match="No module named 'helper'"):
        play(str(tmp_path / "ann/alg.py"), str(tmp_path / "bob/adv.py"))


def test_files_of_one_folder_share_their_helper(tmp_path):
    write(
        tmp_path, {"helper.py": "seen = []", "alg.py": algorithm("return bool(seen)", "from helper import *")}
    )
    write(tmp_path, {"adv.py": adversary("seen.append(1); yield (0, 1)", "from helper import seen")})
    assert play(str(tmp_path / "alg.py"), str(tmp_path / "adv.py")).alg == 1


def test_a_neighbouring_player_hides_no_library(tmp_path):
    write(tmp_path, dict.fromkeys(["attrs.py", "colorsys.py"], algorithm("return True", "1 / 0")))
    write(tmp_path, {"alg.py": algorithm("return False", "import attrs, colorsys")})
    assert play(str(tmp_path / "alg.py"), "phases").alg == 0


def test_a_library_in_an_added_folder_is_imported_as_usual(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    top = "import sys; sys.path.append(__file__[:-6] + 'libs'); from vendored.part import NAME"
    write(tmp_path, {"libs/vendored/part.py": "NAME = __name__", "libs/vendored-1.dist-info/RECORD": ""})
    write(tmp_path, {"alg.py": algorithm("return NAME == 'vendored.part' and self.fits(request)", top)})
    assert play(str(tmp_path / "alg.py"), "phases").alg == 3


def test_an_edited_helper_is_run_again(tmp_path):
    write(tmp_path, {"alg.py": algorithm("return YES and self.fits(request)", "from helper import YES")})
    profits = []
    for answer in (False, True):
        write(tmp_path, {"helper.py": f"YES = {answer}"})
        profits.append(play(str(tmp_path / "alg.py"), "phases").alg)
    assert profits == [0, 3]


def test_a_file_in_the_working_directory_can_still_be_opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    top = "open('here.txt').close(); UNUSED = 'there.txt'"
    write(tmp_path, {"here.txt": "", "ann/there.txt": "", "ann/alg.py": algorithm("return False", top)})
    assert play("ann/alg.py", "phases").alg == 0


def test_the_name_of_a_file_may_look_like_parameters(tmp_path):
    write(tmp_path, {"hw1:alpha=0.5.py": algorithm("return self.fits(request)")})
    assert play(str(tmp_path / "hw1:alpha=0.5.py"), "phases").alg == 3
    assert play(f"{tmp_path}/hw1:alpha=0.5.py:Mine", "phases").alg == 3


@pytest.mark.parametrize("way", ["plain", "late", "package", "data"])
def test_a_file_with_helpers_can_be_verified(tmp_path, way):
    top, inside = IMPORTS[way]
    source = algorithm(f"{inside}; return len(self.accepted) < size and self.fits(request)", top)
    write(tmp_path, {"ann/alg.py": source, **helpers("ann", 1)})
    verdict = verify(str(tmp_path / "ann/alg.py"), IntervalScheduling(2), "ALG == min(OPT, 1)", workers=1)
    assert verdict.status == "holds", verdict.reason

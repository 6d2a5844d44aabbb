"""Folders of users' files: what is entered, and what a broken file costs."""

from pathlib import Path

import pytest
from support.submissions import adversary, algorithm, write

from advgame import AdvgameError, tournament
from advgame.experiments.submissions import files_in

GREEDY = algorithm("return self.fits(request)")
TOP = "import ctypes, os, sys"
SUBMISSIONS = {
    "good": (GREEDY, "ok", ""),
    "hw1:alpha=0.5": (GREEDY, "ok", ""),
    "floods": (algorithm("print('x' * 10**6); os.write(2, b'y' * 10**6); return False", TOP), "ok", ""),
    "cheats": (algorithm("return True"), "illegal", "conflicts with"),
    "raises": (algorithm("raise KeyError('oops')"), "error", "KeyError"),
    "exits": (algorithm("sys.exit(3)", TOP), "error", "SystemExit"),
    "asks": (algorithm("input()"), "error", "EOFError"),
    "dies": (algorithm("os._exit(5)", TOP), "crash", "status 5"),
    "segfaults": (algorithm("ctypes.string_at(0)", TOP), "crash", "SIGSEGV"),
    "eats": (algorithm("return [bytes(2**30) for _ in range(99)]"), "crash", "memory"),
    "hangs": (algorithm("return 9**9**9**9"), "timeout", "no answer"),
    "broken": ("def (", "error", "SyntaxError"),
    "imports": ("import no_such_module", "error", "no_such_module"),
    "quits": ("import os; os._exit(1)", "crash", "status 1"),
    "empty": ("", "error", "defines no subclass"),
}
SAMPLE = ["good", "hw1:alpha=0.5", "cheats", "dies", "broken"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "names", [SAMPLE, pytest.param(sorted(SUBMISSIONS.keys() - SAMPLE), marks=pytest.mark.slow)]
)
def test_a_bad_submission_loses_only_its_own_games(tmp_path, names):
    write(tmp_path, {f"{name}.py": SUBMISSIONS[name][0] for name in names})
    *rows, greedy = tournament([tmp_path, "greedy"], ["phases"], timeout=3, memory=512)

    assert greedy.alg == 3
    assert sorted(Path(row.algorithm).stem for row in rows) == sorted(names)
    for row in rows:
        _, status, reason = SUBMISSIONS[Path(row.algorithm).stem]
        assert row.status == status
        assert reason in row.reason


@pytest.mark.parametrize(
    ("others", "warning"),
    [
        ({"ann/venv/lib/site.py": GREEDY}, "venv is left out"),
        ({"ann/tools/pyvenv.cfg": "", "ann/tools/bin/run.py": GREEDY}, "tools is left out"),
        ({"ann/test_sol.py": GREEDY + "def test_it(): pass"}, "test_sol.py is left out"),
        ({"test_sol.py": "import unittest"}, "test_sol.py is left out"),
        ({"ann/plot.py": "print(1)"}, "plot.py is left out"),
        ({"bob/_sol.py": GREEDY}, "_sol.py is left out"),
        ({"bob.ipynb": ""}, "bob.ipynb is left out"),
    ],
)
def test_what_is_left_out_gets_a_warning(tmp_path, caplog, others, warning):
    write(tmp_path, {"ann/sol.py": GREEDY, **others})
    assert files_in(tmp_path) == [tmp_path / "ann/sol.py"]
    assert warning in caplog.text


def test_helpers_are_left_out_without_a_warning(tmp_path, caplog):
    source = algorithm("import lib, _private; return False")
    write(
        tmp_path, {"sol.py": source, "_private.py": "", "lib/__init__.py": "from . import a", "lib/a.py": ""}
    )
    assert files_in(tmp_path) == [tmp_path / "sol.py"]
    assert caplog.text == ""


def test_a_solution_may_be_named_like_a_test(tmp_path):
    write(tmp_path, {"test_greedy.py": GREEDY})
    assert files_in(tmp_path) == [tmp_path / "test_greedy.py"]


def test_a_linked_folder_is_entered_once(tmp_path):
    write(tmp_path, {"elsewhere/sol.py": GREEDY})
    (tmp_path / "class").mkdir()
    (tmp_path / "class/ann").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/loop").symlink_to(tmp_path / "class")
    assert files_in(tmp_path / "class") == [tmp_path / "class/ann/sol.py"]


@pytest.mark.slow
def test_each_player_meets_the_other_with_its_own_helper_and_data(tmp_path):
    ann = algorithm("import helper; return len(self.accepted) < helper.SIZE + int(open('n.txt').read())")
    bob = adversary(
        "import helper; return [(n, n + 1) for n in range(helper.SIZE + int(open('n.txt').read()))]"
    )
    write(
        tmp_path / "algs/ann", {"alg.py": ann, "helper.py": "SIZE = 1\nclass Table(dict): pass", "n.txt": "1"}
    )
    write(tmp_path / "advs/bob", {"adv.py": bob, "helper.py": "SIZE = 5", "n.txt": "3"})

    (row,) = tournament(tmp_path / "algs", tmp_path / "advs")

    assert (row.status, row.alg, row.opt) == ("ok", 2, 8)


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        (["gredy"], "Did you mean"),
        (["missing.py"], "cannot read"),
        ([], "at least one"),
        (["crs:levels=1..99999"], "limit"),
        (["crs:levels=2..1"], "empty value or range"),
    ],
)
def test_a_mistake_in_a_name_stops_the_run(algorithms, message):
    with pytest.raises(AdvgameError, match=message):
        tournament(algorithms, ["phases"])


@pytest.mark.slow
def test_nothing_that_was_handed_in_vanishes_from_the_grades(tmp_path, caplog):
    ann = algorithm("return bool(open(__file__[:-2] + 'cfg').read())")
    others = {"bob.txt": GREEDY, "cat": GREEDY, "dan/notes.md": "", "_eve.py": GREEDY, ".hidden": ""}
    write(tmp_path, {"ann.py": ann, "ann.cfg": "1", **others})

    for _ in range(2):  # The second run reads no data, since it resumes.
        results = tournament(tmp_path, claim="ALG >= 0", on="path:1", out=tmp_path / "out")
        listed = [(Path(standing.algorithm).name, standing.loaded) for standing in results.standings]
        assert listed == [("ann.py", True), *((name, False) for name in ("_eve.py", "bob.txt", "cat", "dan"))]
    assert "dan has no file to enter" in caplog.text


def test_a_helper_hides_a_module_of_python_but_a_submission_does_not(tmp_path):
    ann = algorithm("return queue.FINE and random.random() < 2", "import queue, random")
    write(tmp_path, {"ann.py": ann, "queue.py": "FINE = True", "random.py": GREEDY})
    assert [row.alg for row in tournament(tmp_path, "dyadic:m=1")] == [1, 1]

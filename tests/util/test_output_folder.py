import shutil
from pathlib import Path

import pytest

from advgame import AdvgameError
from advgame.util.files import write_text
from advgame.util.output_folder import LEDGER, output_folder
from advgame.util.reads import files_read
from advgame.workers.pool import Pool
from advgame.workers.tasks import Task


def run(out, *names, clears=()):
    with output_folder(out, names, clears):
        for name in names:
            write_text(out / name, "new")


def test_only_its_own_unchanged_files_are_replaced(tmp_path):
    run(tmp_path, "a.csv")
    run(tmp_path, "a.csv")
    (tmp_path / "b.csv").write_text("mine")
    with pytest.raises(AdvgameError, match="did not write it"), output_folder(tmp_path, ["*.csv"]):
        pytest.fail("the work has begun")

    (tmp_path / "a.csv").write_text("edited")
    with pytest.raises(AdvgameError, match="was changed"):
        run(tmp_path, "a.csv")
    assert (tmp_path / "a.csv").read_text() == "edited"


def test_its_own_outdated_files_go_and_edited_ones_stay(tmp_path):
    run(tmp_path, "pages/a.html", "pages/b.html")
    (tmp_path / "pages/b.html").write_text("edited")
    run(tmp_path, "a.csv", clears=["pages/*.html"])
    assert [page.name for page in (tmp_path / "pages").iterdir()] == ["b.html"]


def test_a_file_in_the_way_in_a_folder_of_an_earlier_release_is_renamed(tmp_path):
    (tmp_path / "results.sqlite").touch()
    (tmp_path / "a.csv").write_text("old")
    run(tmp_path, "a.csv")
    assert (tmp_path / "a.csv.old").read_text() == "old"
    assert (tmp_path / "a.csv").read_text() == "new"


def test_version_1_of_the_ledger_opens(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "samples" / "files-1.json", tmp_path / LEDGER)
    (tmp_path / "a.csv").write_text("new")
    run(tmp_path, "b.csv", clears=["a.csv"])
    assert not (tmp_path / "a.csv").exists()


def test_what_a_worker_has_read_is_not_replaced_under_another_name(tmp_path):
    (tmp_path / "data.txt").write_text("mine")
    (tmp_path / "link").symlink_to(tmp_path)
    with files_read(), Pool(1, 1024) as pool:
        pool.call(Task(None, Path.read_text, (tmp_path / "data.txt",)))
        with pytest.raises(AdvgameError, match="one of your inputs"):
            write_text(tmp_path / "link" / "data.txt", "new")

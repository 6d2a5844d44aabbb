"""A fingerprint follows a player's code and data, and nothing else."""

from advgame.game.loading import as_algorithm
from advgame.introspection.stale_code import fingerprint

SOURCE = """
import advgame

class Mine(advgame.Algorithm):
    def decide(self, request):
        import helper

        return request[1] <= helper.LAST
"""


def fingerprint_in(folder, last):
    folder.mkdir()
    (folder / "mine.py").write_text(SOURCE)
    (folder / "helper.py").write_text(f"LAST = {last}\n")
    return fingerprint(as_algorithm(f"{folder / 'mine.py'}:Mine"))


def test_the_folder_does_not_count(tmp_path):
    assert fingerprint_in(tmp_path / "a", 1) == fingerprint_in(tmp_path / "b", 1)


def test_a_module_that_is_imported_during_the_game_counts(tmp_path):
    assert fingerprint_in(tmp_path / "a", 1) != fingerprint_in(tmp_path / "b", 2)

"""A tick of the watchdog may come in the middle of anything."""

import subprocess
import sys

import pytest

CODE = """
import sys, slow
from advgame.util.reads import files_read
from advgame.workers.watchdog import watchdog
from advgame.game.problem import in_one_moment

with files_read() as read, watchdog(60):
    in_one_moment(slow.wait)()
print(len(read), "importlib.metadata" in sys.modules)
"""


@pytest.mark.slow
def test_a_tick_reads_and_imports_nothing(tmp_path):
    library = tmp_path / "libs"
    (library / "slow-1.dist-info").mkdir(parents=True)
    (library / "slow-1.dist-info" / "top_level.txt").write_text("slow")
    (library / "slow.py").write_text("import time\ndef wait():\n    time.sleep(1.2)\n")

    printed = subprocess.check_output([sys.executable, "-c", CODE], cwd=library, text=True)
    assert printed.split() == ["0", "False"]

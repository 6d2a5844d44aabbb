"""The product works under the settings that the libraries' manuals describe."""

import os
import subprocess
import sys

import pytest

KERNELS = """
from advgame import DisjointPaths, play, solve
from advgame.algorithms import Trust, TrustCredit, TrustGreedy, TrustReplace
from advgame.experiments.entrants import kernel_of
from advgame.experiments.sweeps.sample import Split, by_end

game = play("greedy", "random:n=9000")
split = Split(by_end(sorted(game.requests), game.problem.m), 0, order="any", weight="unit")
instance = split.instance(game.problem, 900, 1500)
kinds = [Trust, TrustCredit, TrustGreedy, TrustReplace]
eta, profits = split.scores([kernel_of(kind()) for kind in kinds], 900, 1500)
assert profits == [play(kind, instance).alg for kind in kinds]
assert eta == play("greedy", instance).eta
assert solve(DisjointPaths.star(5), "2*ALG >= OPT", prediction="none", workers=1)
"""

CACHED = """
from advgame.util.machine_code import machine_code

def double(number):
    return 2 * number

assert machine_code(double)(21) == 42
"""


def run(folder, code, **variables):
    script = folder / "script.py"
    if not script.exists():  # numba's cache is void once the file has changed
        script.write_text(code)
    done = subprocess.run(
        [sys.executable, script], cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
def test_the_kernels_run_as_python(tmp_path):
    run(tmp_path, KERNELS, NUMBA_DISABLE_JIT="1")


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["empty .nbi", "empty .nbc", "folder .nbc"])
def test_a_kernel_is_compiled_without_a_damaged_cache(tmp_path, damage):
    run(tmp_path, CACHED, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    how, suffix = damage.split()
    [file] = tmp_path.glob(f"cache/**/*{suffix}")
    file.write_bytes(b"")
    if how == "folder":  # Not even root can write there.
        file.unlink()
        file.mkdir()
    run(tmp_path, CACHED, NUMBA_CACHE_DIR=str(tmp_path / "cache"))


@pytest.mark.slow
@pytest.mark.parametrize(("backend", "check"), [("absent", "!="), ("svg", "==")])
def test_a_figure_needs_no_backend_and_the_callers_own_stays(tmp_path, backend, check):
    code = f"""
import advgame
advgame.draw(advgame.play("greedy", "phases"), "game.png")
import matplotlib
assert matplotlib.get_backend() {check} {backend!r}
"""
    run(tmp_path, code, MPLBACKEND=backend)
    assert (tmp_path / "game.png").stat().st_size

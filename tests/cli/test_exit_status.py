"""The exit status says what the verdict is, whatever happens to the streams. These need real processes."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from click.testing import CliRunner
from support import command_line

import advgame
from advgame.cli import app

ADVGAME = [sys.executable, "-m", "advgame"]
TALKER = """import sys, advgame
class Talker(advgame.Algorithm):
    def decide(self, request):
        print("out")
        print("err", file=sys.stderr)
        return self.fits(request)
"""

needs_a_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


def status_with(output, arguments, folder):
    done = subprocess.run([*ADVGAME, *arguments], cwd=folder, stdout=output, stderr=output, timeout=200)
    return done.returncode


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--help"], 0),
        (["verify"], 2),
        (["play", "gredy", "phases"], 2),
        (["play", "talker.py", "phases"], 0),
    ],
    ids=["help", "usage", "bad input", "a player that prints"],
)
def test_a_closed_pipe_changes_no_status(closed_pipe, tmp_path, arguments, status):
    (tmp_path / "talker.py").write_text(TALKER)
    assert status_with(closed_pipe, arguments, tmp_path) == status


@pytest.mark.slow
def test_a_closed_pipe_loses_no_file(closed_pipe, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.html").touch()  # It causes a warning.
    arguments = [
        "tournament",
        "--algorithm",
        "greedy",
        "--adversary",
        "phases",
        "--out",
        "out",
        "--no-report",
    ]
    assert status_with(closed_pipe, arguments, tmp_path) == 0
    assert "greedy" in (tmp_path / "out" / "games.csv").read_text()


@pytest.mark.skipif(os.name != "posix", reason="it needs a POSIX shell")
def test_streams_that_were_never_open_do_not_leak_into_a_file(tmp_path):
    (tmp_path / "talker.py").write_text(TALKER)
    command = [
        "sh",
        "-c",
        '"$@" >&- 2>&-',
        "sh",
        *ADVGAME,
        "play",
        "talker.py",
        "phases",
        "--save",
        "game.json",
    ]
    assert subprocess.run(command, cwd=tmp_path, timeout=200).returncode == 0
    assert advgame.replay(tmp_path / "game.json").algorithm == "talker.py"


@needs_a_full_disk
def test_a_full_disk_on_standard_output_is_said_and_loses_no_file(tmp_path):
    command = [*ADVGAME, "play", "greedy", "phases", "--save", "game.json"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "advgame: cannot write to standard output: No space left on device\n"
    assert (tmp_path / "game.json").exists()


@needs_a_full_disk
def test_a_full_disk_on_standard_error_changes_nothing(tmp_path):
    (tmp_path / "talker.py").write_text(TALKER)
    command = [*ADVGAME, "play", "talker.py", "phases:p=1", "--json"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=full, text=True)
    assert done.returncode == 0
    assert json.loads(done.stdout)["alg"] == 1


def test_a_fault_of_our_own_does_not_read_as_refuted(monkeypatch):
    def broken():
        raise KeyError("slip")

    monkeypatch.setattr("advgame.commands.catalogue.catalogue", broken)
    done = CliRunner().invoke(app, ["list"])
    assert done.exit_code == 3
    assert "unexpected KeyError" in done.stderr


def test_an_ascii_terminal_gets_the_signs_spelt_out(cli):
    done = cli("play", "greedy", "phases", env={"PYTHONIOENCODING": "ascii"})
    assert "####| held" in done.stdout


def test_wrong_arguments_give_a_json_object_too(cli):
    assert json.loads(cli("play", "greedy", "--json").stdout)["exit"] == 2


@pytest.mark.slow
def test_ctrl_c_ends_a_check_and_its_workers():
    arguments = ["verify", "trust-greedy", "--on", "path:18", "--claim", "ALG >= OPT - eta"]
    process = subprocess.Popen(
        [*ADVGAME, *arguments, "--method", "model"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not psutil.Process(process.pid).children():
        time.sleep(0.05)
    workers = psutil.Process(process.pid).children()
    time.sleep(2)

    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130
    assert [worker for worker in workers if worker.is_running()] == []


@pytest.mark.parametrize(("algorithms", "warns"), [(["crs"], True), (["crs", "greedy"], False)])
def test_a_tournament_without_a_score_fails(algorithms, warns):
    flags = [f"--algorithm={name}" for name in algorithms]
    done = command_line.run("tournament", *flags, "--adversary=star8", "--json")
    assert done.returncode == (2 if warns else 0)
    assert ("no game of the tournament has a score" in done.stderr) == warns
    assert done.json["games"][0]["status"] == "n/a"

"""Each test starts a cluster of its own on this machine."""

import importlib
import logging
import os
import shutil
import sys
import threading

import psutil
import pytest
from advgame.strategies import TraceWorkload
from support.submissions import algorithm, write

from advgame import AdvgameError, Algorithm, sweep, tournament
from advgame.experiments.entrants import enter
from advgame.experiments.limits import Limits
from advgame.experiments.packing import load
from advgame.workers import cluster as cluster_module
from advgame.workers.pool import Pool
from advgame.workers.tasks import Task

distributed = pytest.importorskip("distributed")

AWKWARD = algorithm(
    "import helper\n        with LOCK: return random() < helper.SHARE * DATA and self.fits(request)",
    "import threading; from random import random; LOCK = threading.Lock(); DATA = int(open('n.txt').read())",
)
FILES = {"awkward.py": AWKWARD, "helper.py": "SHARE = 0.5", "n.txt": "1"}


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster


@pytest.mark.slow
def test_a_cluster_gives_the_same_results(cluster, tmp_path):
    class Dies(Algorithm):
        def decide(self, request):
            os.abort()

    write(tmp_path, FILES)
    remote = {"scheduler": cluster.scheduler_address}
    players = ["crs", Dies, tmp_path], ["random:n=6"]
    assert tournament(*players, repetitions=2, **remote).games == tournament(*players, repetitions=2).games

    graded = tournament("greedy", claim="ALG >= OPT", on="path:2", **remote)
    assert graded.adversaries == ("counterexample 1",)

    arguments = TraceWorkload().trace, ["trust", tmp_path]
    assert sweep(*arguments, steps=3, **remote).rows == sweep(*arguments, steps=3).rows


def profit_of(payload):
    import random

    from advgame import play

    template = load(payload, Algorithm)
    random.seed(1)
    return play(template, "random:n=20").alg


@pytest.mark.parametrize("given_as", ["file", "object"])
def test_a_player_needs_no_shared_file_system(tmp_path, monkeypatch, given_as):
    write(tmp_path / "ann", FILES)
    player = str(tmp_path / "ann/awkward.py")
    if given_as == "object":
        monkeypatch.chdir(tmp_path / "ann")
        monkeypatch.syspath_prepend(tmp_path / "ann")
        player = importlib.import_module("awkward").Mine()
    (entrant,) = enter(player, Algorithm, Limits.of(1, 60, 1024, scheduler="never contacted"))
    monkeypatch.undo()
    for name in ("awkward", "helper"):
        sys.modules.pop(name, None)
    shutil.rmtree(tmp_path / "ann")

    with Pool(1, 1024, folder=str(tmp_path)) as pool:
        outcome = pool.call(Task(None, profit_of, (entrant.payload,)))

    assert outcome.status == "ok", outcome.value
    assert outcome.value > 0


def stop_once(stop):
    """A function for ``progress`` that calls ``stop`` after the first game."""
    pending = [stop]

    def progress(words, share):
        if pending:
            pending.pop()()

    return progress


@pytest.mark.slow
def test_losing_the_last_worker_ends_the_run(cluster, monkeypatch, caplog):
    monkeypatch.setattr(cluster_module, "NEW_WORKER_SECONDS", 0.1)
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 5)
    progress = stop_once(lambda: cluster.sync(cluster.workers[0].close))
    with pytest.raises(AdvgameError, match="has had no worker"):
        tournament(
            "greedy", "phases", repetitions=10**5, scheduler=cluster.scheduler_address, progress=progress
        )
    assert "has no worker; waiting" in caplog.text


@pytest.mark.slow
def test_losing_the_scheduler_is_said_in_one_sentence(cluster):
    progress = stop_once(lambda: cluster.sync(cluster.scheduler.close))
    with pytest.raises(AdvgameError, match=r"^lost the connection to the scheduler \S+$"):
        tournament(
            "greedy", "phases", repetitions=10**5, scheduler=cluster.scheduler_address, progress=progress
        )


@pytest.mark.slow
def test_a_worker_with_another_python_is_named(cluster, monkeypatch):
    def versions():
        return "Python 3.11" if threading.current_thread() is threading.main_thread() else "Python 3.99"

    monkeypatch.setattr(cluster_module, "_versions", versions)
    with pytest.raises(AdvgameError, match=r"a worker has Python 3\.99, but this process has Python 3\.11"):
        tournament("greedy", "phases", scheduler=cluster.scheduler_address)


@pytest.mark.slow
def test_the_games_of_a_frozen_worker_go_to_another(caplog):
    here = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **here) as cluster:
        worker = psutil.Process(cluster.workers[0].pid)
        remote = {"scheduler": cluster.scheduler_address, "progress": stop_once(worker.suspend)}
        try:
            results = tournament(["greedy", "trust"], "phases:p=1..9", repetitions=20, timeout=5, **remote)
        finally:
            worker.resume()

    assert [row.status for row in results] == ["ok"] * 360
    assert "others take its tasks" in caplog.text

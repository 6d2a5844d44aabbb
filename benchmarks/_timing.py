"""What the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

TRACES = Path(__file__).resolve().parents[2] / "shared" / "traces"


def best_of(times: int, call: Callable[[], object]) -> float:
    """The least of several wall-clock times, in seconds."""
    seconds = []
    for _ in range(times):
        began = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def in_turns(times: int, *calls: Callable[[], object]) -> list[float]:
    """The best time of each call. They take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[best_of(1, call) for call in calls] for _ in range(times)]
    return [min(seconds) for seconds in zip(*rounds, strict=True)]


def command(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "advgame", *map(str, arguments)], check=True, capture_output=True)


def in_fresh_process(code: str) -> tuple[str, float]:
    """What the code prints, and its peak memory in MiB (on Linux)."""
    peak = "\nprint([line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')][0])"
    *printed, kibibytes = subprocess.check_output([sys.executable, "-c", code + peak], text=True).split()
    return " ".join(printed), int(kibibytes) / 1024


def row(what: str, result: str) -> None:
    print(f"{what:<64} {result}", flush=True)

"""Paging on files of page numbers: how time and memory grow with the file, and time with the cache."""

import random
import tempfile
from pathlib import Path

from _timing import in_fresh_process, row

GAME = """
import time, advgame
began = time.process_time()
advgame.play({algorithm!r}, {adversary!r})
print(time.process_time() - began)
"""
START = "import advgame; advgame.play('lru', 'pages'); print(0)"


def write_pages(path: Path, count: int) -> Path:
    """Most requests go to a working set of 200 pages, which drifts. The rest go anywhere."""
    chance = random.Random(0)
    with path.open("w") as file:
        for step in range(count):
            is_local = chance.random() < 0.9
            page = step // 50 + chance.randrange(200) if is_local else chance.randrange(10**6)
            print(page, file=file)
    return path


def compare_caches(folder: Path) -> None:
    """Of these 114,000 requests, most miss even in the larger cache. The best of three runs counts."""
    chance = random.Random(0)
    file = folder / "scattered.txt"
    file.write_text("".join(f"{chance.randrange(100_000)}\n" for _ in range(114_000)))
    for algorithm in ("lru", "fifo", "marking"):
        games = [GAME.format(algorithm=algorithm, adversary=f"pages:file={file},k={k}") for k in (100, 32768)]
        small, large = (min(float(in_fresh_process(game)[0]) for _ in range(3)) for game in games)
        row(
            f"{algorithm}, 114,000 pages, k=32768 against k=100",
            f"{large:.2f} and {small:.2f} CPU s: {large / small:.2f} times (the target is at most 2)",
        )


def main() -> None:
    _, base_memory = in_fresh_process(START)
    with tempfile.TemporaryDirectory() as folder:
        compare_caches(Path(folder))
        files = [write_pages(Path(folder) / f"{count}.txt", count) for count in (10**5, 10**6)]
        for algorithm, keys in (
            ("lru", "k=100"),
            ("lru", "k=1000"),
            ("fifo", "k=100"),
            ("marking", "k=100"),
            ("blind-oracle", "k=100,hints=true"),
        ):
            games = [
                GAME.format(algorithm=algorithm, adversary=f"pages:file={file},{keys}") for file in files
            ]
            (small_seconds, small_memory), (seconds, memory) = map(in_fresh_process, games)
            time_growth = float(seconds) / float(small_seconds)
            memory_growth = (memory - base_memory) / (small_memory - base_memory)
            row(
                f"{algorithm}, {keys}, a million pages from a file",
                f"{float(seconds):.1f} CPU s ({time_growth:.1f} times a tenth), "
                f"{memory:.0f} MiB ({memory_growth:.1f} times)",
            )


if __name__ == "__main__":
    main()

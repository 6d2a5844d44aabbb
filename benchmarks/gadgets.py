"""The fewest cases, the smallest gadgets and a large tree, as whole processes with the kernel compiled.

The problems of the fewest cases and of the large tree are those of the tests.
"""

import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import networkx
from _timing import row

TEXTBOOK = Path(__file__).resolve().parents[1] / "tests" / "support" / "textbook.py"
THEOREM_2 = "eta == 0 or ALG > OPT - 2*eta"
TWO_ETA = "ALG == OPT or ALG > OPT - 2*eta"  # This one survives disjoint unions, so connected graphs suffice.
PAPER = [(1, 2), (2, 3), (3, 4), (4, 5), (6, 7), (7, 8)]


def timed(what: str, target: float, answer: Callable[[Any], str], *arguments: object) -> None:
    began = time.perf_counter()
    command = [sys.executable, "-m", "advgame", *map(str, arguments), "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    row(what, f"{answer(result)} in {time.perf_counter() - began:.1f} s (target {target:.1f} s)")


def distinct(graphs: Iterable[Any]) -> list[Any]:
    """One graph of each isomorphism class."""
    classes: dict[object, list[Any]] = {}
    for graph in graphs:
        degrees = sorted(tuple(sorted(graph.degree[near] for near in graph[vertex])) for vertex in graph)
        alike = classes.setdefault(tuple(degrees), [])
        if not any(networkx.is_isomorphic(graph, other) for other in alike):
            alike.append(graph)
    return [graph for alike in classes.values() for graph in alike]


def with_edges(graph: Any, edges: Iterable[tuple[int, int]]) -> Any:
    return networkx.Graph([*graph.edges, *edges])


def outerplanar(vertices: int) -> list[Any]:
    """Each connected one has a vertex with one or two neighbours, without which it stays connected."""
    graphs = [networkx.path_graph(2)]
    for new in range(2, vertices):
        ends = [*itertools.combinations(range(new), 1), *itertools.combinations(range(new), 2)]
        larger = distinct(
            with_edges(graph, ((old, new) for old in near)) for graph in graphs for near in ends
        )
        apex = [(-1, vertex) for vertex in range(new + 1)]
        graphs = [graph for graph in larger if networkx.is_planar(with_edges(graph, apex))]
    return graphs


def connected(edges: int) -> Iterator[Any]:
    """The connected graphs with at most so many edges."""
    graphs = [networkx.path_graph(2)]
    yield from graphs
    for _ in range(1, edges):
        graphs = distinct(
            with_edges(graph, [pair])
            for graph in graphs
            for pair in itertools.combinations(range(len(graph) + 1), 2)
            if not graph.has_edge(*pair)
        )
        yield from graphs


def smallest_gadget(
    what: str, target: float, word: str, graphs: list[Any], size: Callable[[Any], str]
) -> None:
    def answer(table: Any) -> str:
        statuses = [case["status"] for case in table["results"]]
        assert "unknown" not in statuses
        return (
            f"{statuses.count('refuted')} refuted, the first with {size(graphs[statuses.index('refuted')])},"
        )

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "graphs.g6"
        file.write_bytes(b"".join(networkx.to_graph6_bytes(graph, header=False) for graph in graphs))
        on = f"{word}:{file},index=all"
        timed(f"{len(graphs):,} {what}", target, answer, "solve", "--on", on, "--claim", TWO_ETA)


def main() -> None:
    timed(
        "compiling the kernel",
        60,
        lambda verdict: verdict["status"],
        "solve",
        "--on",
        "path:4",
        "--claim",
        "ALG >= 0",
    )
    for on, requests, claim, target, *more in [
        ("star:8", 6, THEOREM_2, 3.4, "--prediction", PAPER),
        (f"{TEXTBOOK}:Makespan,machines=3,largest=6", 7, "ALG < 5/3*OPT or OPT == 0", 2.9),
        (f"{TEXTBOOK}:Makespan,machines=2,largest=3", 4, "OPT > 3 or ALG < 4", 2.0),
        (f"{TEXTBOOK}:RemovableKnapsack,capacity=8", 3, "ALG > 3/4*OPT or OPT == 0", 2.0),
    ]:
        options = ["--on", on, "--claim", claim, "--max-requests", requests, "--fewest-cases", *more]
        what = f"fewest cases, {on.removeprefix(f'{TEXTBOOK}:')}"
        timed(what, target, lambda verdict: f"cases: {verdict['cases']},", "solve", *options)

    halves = ["forces", f"{TEXTBOOK}:Halves:n=24", "--claim", "3*ALG >= 4*OPT"]
    timed("bin packing, 24 small items", 10, lambda verdict: verdict["status"], *halves)

    def vertices(graph: Any) -> str:
        return f"{len(graph)} vertices"

    small = [
        graph for graph in networkx.graph_atlas_g()[1:] if len(graph) <= 6 and networkx.is_connected(graph)
    ]
    smallest_gadget("connected graphs of up to 6 vertices", 12.2, "independent-set", small, vertices)
    smallest_gadget(
        "connected outerplanar graphs of 8 vertices", 51.2, "independent-set", outerplanar(8), vertices
    )

    # The paper's gadget has every request that its adversary may send.
    paper = networkx.Graph([*PAPER, (1, 6), (1, 8), (5, 6), (5, 8)])
    graphs = [*connected(9), paper]
    what = "graphs for matching: all of up to 9 edges, and the paper's"
    smallest_gadget(what, 36, "matching", graphs, lambda graph: f"{len(graph.edges)} edges")


if __name__ == "__main__":
    main()

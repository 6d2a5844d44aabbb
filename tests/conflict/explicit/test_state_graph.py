"""The worked example of the manual is what the explorer really builds."""

import re
from pathlib import Path

from support.exploring import explorer_for

from advgame import IntervalScheduling
from advgame.conflict.check.explicit.lazy_prediction import Cube

DOCS = Path(__file__).parents[3] / "docs"
LETTERS = {(0, 1): "a", (0, 2): "b", (1, 2): "c"}


def name_of(node):
    (state,) = node.distribution
    return "".join(sorted(LETTERS[request] for request, _ in state.held)) or "none"


def label_of(index, cube):
    letter = "abc"[index]
    if not cube.known:
        return letter
    return f"{letter} if predicted" if cube.true else f"{letter} if unpredicted"


def test_the_drawing_has_the_edges_of_the_graph():
    names = {}
    page = (DOCS / "architecture.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)\n\n\nverdict", page, re.DOTALL)[1], names)
    builder = explorer_for(names["Flexible"](), IntervalScheduling(2)).builder
    graph = builder.first_class(Cube(known=0b011, true=0b010), single=False).graph

    edges = set()
    for node in graph.nodes:
        edges |= {(name_of(node), name_of(to), label_of(index, cube)) for index, cube, to in node.moves}
        edges |= {(name_of(node), name_of(node), label_of(index, cube)) for index, cube in node.self_loops}

    drawn = re.findall(r'(\w+) -> (\w+) \[label="(.*)"\]', (DOCS / "state-graph.dot").read_text("utf-8"))
    assert edges == {(start, end, label) for start, end, labels in drawn for label in labels.split("; ")}
